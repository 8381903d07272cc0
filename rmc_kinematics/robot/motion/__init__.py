"""Paths of the tool, and their timing. Nothing here knows of collisions.

`following.py` is `Robot.ik_path`: one configuration for each given pose.

`cartesian.py` is `Robot.cartesian_path`. It reads its options by `request.py`, and then takes three steps:

    tool_path.py   the tool's path: straight lines, whose bends `blending.py` rounds
    joint_path.py  the joints' path along it, by `continuation.py` with its `predictor.py` and `corrector.py`
    timing.py      the quickest motion along that, within the joints' speeds and accelerations

Both use `damping.py` to pass a singularity smoothly, and `stop_reasons.py` to say why a path cannot start or go on.
"""

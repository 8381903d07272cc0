"""The robot model, with forward kinematics, Jacobians, inverse kinematics and paths.

Each module builds only on those above it:

    joint.py         one joint, and small helpers for 4x4 transforms
    tree.py          a robot's joints as a checked tree of frames
    joint_values.py  joint values as a caller gives them: in order, or by name
    locking.py       turning moving joints into fixed ones
    tips.py          guessing which frame of a URDF is the tool
    chain.py         forward kinematics and the Jacobian between two frames
    differential.py  what follows from a Jacobian: its damped inverse, rank and condition number
    dh/              Denavit-Hartenberg tables
    ik/              inverse kinematics
    motion/          paths and timed trajectories
    model.py         `Robot`, the public face of all of these
    survey.py        the poses of all frames, sample configurations and the reach, for pictures and checks

`mobility.py` is Gruebler's formula, and needs no robot.

Lengths are in metres and angles in radians. `a_T_b` is the 4x4 pose of frame b in frame a. `q` holds one value for each
of the n independent joints. A function whose first argument is `m: Math` is a formula: it works on single numbers and
takes sin, sqrt and the like from `m`, so that `compute/` can record it once for each robot and then run it quickly. A
formula cannot use `if` on a value that is known only at run time, and uses `m.where` instead.
"""

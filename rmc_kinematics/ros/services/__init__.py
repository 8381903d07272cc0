"""The services of the `rmc_kinematics` node. The files in srv/ describe the fields of each.

rotations.py        conversions and interpolation, which need no robot
kinematics.py       forward kinematics, the Jacobian and inverse kinematics
paths.py            `cartesian_path`
request_inputs.py   resolves a request's frames, and completes its joint values from the latest joint states
locks.py            applies the parameter `locked_joints`
thread.py           runs the handlers on a thread of their own, so that they do not delay TF
"""

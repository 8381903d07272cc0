"""The robot model, with forward kinematics, Jacobians and inverse kinematics."""

"""Inverse kinematics along a path: a UR5e draws a circle, first pose by pose and then as a timed trajectory."""

import sys

import numpy as np

import rmc_kinematics as rk

arm = rk.load_robot("ur5e")

# A horizontal circle of radius 0.1 m, with the tool pointing down. A pose is a 4x4 matrix in the base frame.
angles = np.linspace(0.0, 2.0 * np.pi, 101)
points = np.column_stack([0.4 + 0.1 * np.cos(angles), 0.2 + 0.1 * np.sin(angles), np.full_like(angles, 0.3)])
poses = rk.make_pose(points, euler=[180, 0, 0], degrees=True)

# Of the eight solutions for the first pose, take the one nearest to an elbow-up configuration.
elbow_up = np.radians([0, -90, 90, -90, -90, 0])
first = arm.ik(poses[0], seed=elbow_up)
if not first.success:
    sys.exit(first.message)
start = first.solutions[0]

# ik_path stays on that branch. It stops, and says why, where a joint would jump or pass a limit.
path = arm.ik_path(poses, start)
if not path.success:
    sys.exit(path.message)
print(path.message)
largest_step = np.degrees(np.abs(np.diff(path.q, axis=0)).max())
largest_error = np.linalg.norm(arm.fk(path.q)[:, :3, 3] - points, axis=1).max()
print(f"No joint moves more than {largest_step:.1f} degrees between two poses.")
print(f"The tool is within {largest_error:.0e} m of each point.")

# cartesian_path adds the timing, within the joints' limits of speed and acceleration.
trajectory = arm.cartesian_path(poses, start, duration=4.0)
if not trajectory.success:
    sys.exit(trajectory.message)
print(f"As a trajectory it has {len(trajectory.times)} points and takes {trajectory.times[-1]:.1f} s.")

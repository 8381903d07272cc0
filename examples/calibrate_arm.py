"""Calibration: fit a UR5e's DH table to the positions of a marker, as a laser tracker would measure them.

The "real" arm and its measurements are simulated, so that the result can be compared with the truth. With your own arm,
fill `q` and `measured` from your instrument. This needs SciPy.
"""

import numpy as np

import rmc_kinematics as rk

random = np.random.default_rng(1)
nominal = rk.load_robot("ur5e")

# The real arm's lengths are off by about 1 mm, and its angles by about 2 mrad.
table = dict(nominal.dh_table())
for column, error in (("a", 0.001), ("d", 0.001), ("alpha", 0.002), ("theta", 0.002)):
    table[column] = table[column] + random.normal(0.0, error, 6)
real = rk.robot_from_dh(**table)

# The calibration is told neither where the tracker stands nor where the marker sits on the tool.
tracker_T_base = rk.make_pose([2.0, 0.5, -0.3], euler=[0, 0, 140], degrees=True)
tool_T_marker = rk.make_pose([0.04, 0.02, 0.1])


def true_positions(q):
    return (tracker_T_base @ real.fk(q) @ tool_T_marker)[:, :3, 3]


# 60 configurations in radians, and the marker's position in metres, with 0.05 mm of noise.
q = random.uniform(-np.pi, np.pi, (60, 6))
measured = true_positions(q) + random.normal(0.0, 0.00005, (60, 3))

result = rk.calibrate(nominal, q, positions=measured)
print(result.message)

# result.robot is the corrected arm, and rk.convert_robot(result.robot, "calibrated.yaml") would save it.
new_q = random.uniform(-np.pi, np.pi, (1000, 6))
errors = np.linalg.norm(result.predict(new_q)[:, :3, 3] - true_positions(new_q), axis=1)
print(f"At 1,000 new configurations the mean error is {1000.0 * errors.mean():.3f} mm.")

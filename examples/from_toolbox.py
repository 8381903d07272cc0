"""Take a DH model from Peter Corke's Robotics Toolbox, and save it as a robot file for the node.

pip install roboticstoolbox-python
python3 from_toolbox.py
ros2 launch rmc_kinematics view.launch.py robot:=irb140.yaml
"""

import numpy as np
import roboticstoolbox as rtb

import rmc_kinematics as rk

# Any DHRobot will do. The Toolbox does not record a unit of length, so say which one the model is in.
model = rtb.models.DH.IRB140()
arm = rk.robot_from_toolbox(model, length_unit="m")

q = np.radians([10, -20, 30, 40, 50, 60])
difference = np.abs(arm.fk(q) - model.fkine(q).A).max()
print(f"Our tool pose and the Toolbox's differ by {difference:.0e}.")
print(f"Inverse kinematics finds {arm.ik(arm.fk(q), seed=q).message}.")

rk.convert_robot(arm, "irb140.yaml", convention="standard")
print("Wrote irb140.yaml.")

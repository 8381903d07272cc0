"""All that touches ROS 2. Nothing outside this package imports ROS.

node/           the `rmc_kinematics` node, which turns joint states into TF and the tool topics
services/       that node's services
joint_states/   decoding joint states and keeping each joint's latest value, for the node, its services and the view
view/           RViz, the browser's live view, and the demo
record/         `rmc record`, which saves samples for a calibration
install/        `rmc setup`, which builds the messages and services without colcon

The modules beside these folders are shared by them. Only `messages` is public.
"""

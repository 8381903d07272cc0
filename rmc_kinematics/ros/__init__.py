"""All that touches ROS 2. Nothing outside this package imports ROS.

node/           the `rmc_kinematics` node, which turns joint states into TF and the tool topics
services/       that node's services
joint_states/   decoding joint states and keeping each joint's latest value, for the node, its services and the view
view/           RViz, the browser's live view, and the demo
record/         `rmc record`, which saves samples for a calibration
launching/      the code behind the launch files
install/        `rmc setup`, which builds the messages and services without colcon

These folders share the modules beside them, of which only `messages` is public:

messages.py     converts poses and quaternions between messages and arrays
parameters.py   declares and checks the node's parameters
topics.py       stamps, headers and quality of service
process.py      runs a node until Ctrl-C
log.py          throttles a node's warnings
listening.py    makes a node that publishes nothing
isolation.py    keeps the demo and the tests away from real robots
"""

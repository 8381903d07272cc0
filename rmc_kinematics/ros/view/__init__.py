"""Show a running robot, in RViz or in a browser. launching/view.py starts the parts that serve RViz.

rviz.py                fits RViz's configuration to a robot
markers.py             the node `view_markers`, which draws the joints and the frames' names
sweep.py               the node `demo_sweep`, which moves the joints
first_description.py   the node `first_description`, which waits for a URDF on behalf of the launch file
follower.py            the base class of those three nodes
live.py                `rmc view --live`, which shows TF in a browser
demo.py                `rmc demo`
signals.py             holds back Ctrl-C in those two, while rclpy takes a message or a process starts
"""

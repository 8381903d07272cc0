"""The `rmc_kinematics` node: joint states come in, and TF and the tool topics go out.

node.py                   wires everything together, and handles changes of parameters
robot_selection.py        decides which robot the parameters select, and loads it
stream.py                 takes one joint state from its bytes to the topics. Start here to follow a message
shortcut.py               does the same in one step, for the messages that a driver sends nearly all the time
rate_limit.py             implements `publish_frequency`
tf_output.py              computes and serializes /tf
tool_output.py            computes and serializes ~/tool_pose and ~/tool_twist
prepared.py               fills stamps and numbers into messages that were serialized beforehand
outputs.py                holds the publishers
diagnostics.py            builds the report on /diagnostics
duplicate_publishers.py   detects two publishers of the same joints
"""

"""Turn `sensor_msgs/JointState` messages into the joint values of one robot.

decoding.py   reads the names and numbers from a message's serialized bytes
mapping.py    maps a message's list of names to the robot's joints, mimic joints included
tracker.py    checks the values, and keeps the latest one of each joint
"""

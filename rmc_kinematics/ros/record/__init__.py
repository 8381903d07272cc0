"""`rmc record` saves samples for a calibration from a running system. It publishes nothing.

session.py      listens, reads the keyboard, and saves a sample for each Enter
stillness.py    decides from the recent joint states whether the arm is at rest
transforms.py   looks up the marker's pose in TF, and checks that it was measured while the arm was at rest
"""

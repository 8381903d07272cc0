"""What people look at. Nothing here imports ROS.

body.py, description.py, meshes.py   shapes for a robot, and the URDF that RViz draws
camera.py, names.py, sweep.py        the viewpoint, the frames' labels, and the demo's motion
summary.py, number_text.py           text for the terminal
plot.py, error_plot.py, pictures.py  figures by matplotlib
browser/                             the view in a browser
formulas/                            transforms and Jacobians as text, LaTeX or code
"""

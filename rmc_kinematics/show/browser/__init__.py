"""A robot in a browser. The page and its 3D view are those of viser, a library that Python drives over a websocket.

    server.py, origin_check.py   the web server, and whom it answers
    page.py, panels.py           what every view shows, and the HTML of its side panel
    scene.py, visuals.py         the 3D picture, and the meshes of a URDF
    workbench.py, sliders.py     moving a robot from a file, which watched_file.py reads again when it is saved

`ros/view/live.py` uses the same page to follow a running system.
"""

LOCAL = "127.0.0.1"
DEFAULT_PORT = 8080

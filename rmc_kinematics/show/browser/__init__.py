"""A robot in a browser, by viser. `page.py` has what all views share, and `workbench.py` moves a robot from a file."""

LOCAL = "127.0.0.1"
DEFAULT_PORT = 8080

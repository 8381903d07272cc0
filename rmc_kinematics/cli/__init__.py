"""The `rmc` command.

`main.py` builds the parser from the modules that have an `add_commands`, most of which are named after their command.
`arguments.py`, `joint_values.py` and `printing.py` have what the commands share, and `asking.py` asks about a file.
"""

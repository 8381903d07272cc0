"""Read and write the YAML robot file, which docs/robot-file.md describes.

`nodes.py` parses the YAML, `numbers.py` evaluates its numbers, `reader.py` builds the robot, and `writer.py` does the
reverse.
"""

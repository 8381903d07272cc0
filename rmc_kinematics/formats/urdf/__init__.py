"""Read and write URDF.

`reader.py` leads the reading: `xacro_expansion.py` expands any xacro, `elements.py` parses the XML, `joints.py` reads
the tree of joints, and `tip.py` guesses its tip. `writer.py` writes a new URDF, and `editing.py` changes an existing
one. Where the URDF specification leaves a case open, the reader does what urdfdom, the parser of ROS, does.
"""

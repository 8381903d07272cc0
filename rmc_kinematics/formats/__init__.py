"""Reading and writing robots: the YAML robot file, typed DH tables and URDF."""

"""The YAML robot file."""

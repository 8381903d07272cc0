"""English words that several steps of the reader look for."""

# Units that the reader does not convert. A value in one of them must not pass for a number without a unit.
UNSUPPORTED_UNITS = {"ft", "feet", "foot", "dm", "km", "um", "mum", "yd", "mil", "gon", "turn", "turns"}

# Patterns for the labels of rows that are not joints.
TOOL_LABEL = r"tool\d?|tcp|flange|ee|eef|e\.e\.?|end(?:.?effector)?|effector|gripper|tip"
BASE_LABEL = r"base(?:.?link)?|world|ground"
# Among labels like these, `base` is the name of the first joint.
BODY_PART = r"shoulder|elbow|wrist|forearm"

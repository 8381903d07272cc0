"""Assembling the DH `Table` from the results of the reader's steps, and naming its joints and frames."""

from ..formats.splitting import read_name
from ..robot.dh import FixedFrame, Row, Table
from .kinds import JointRow
from .kinds.variables import subscript_of
from .si_values import SIValues


def _default_joint_names(joints: list[JointRow]) -> list[str]:
    """Return a name for each row. A joint is numbered as its variable is, so q2 is joint_2 even after a fixed row.

    If not every joint has a variable with a number of its own, the joints are counted from 1.
    """
    numbers = [subscript_of(joint.variable) for joint in joints if joint.kind != "fixed"]
    if None in numbers or len(set(numbers)) < len(numbers):
        numbers = list(range(1, len(numbers) + 1))
    joint_numbers = iter(numbers)
    return [
        f"fixed_{row_number}" if joint.kind == "fixed" else f"joint_{next(joint_numbers)}"
        for row_number, joint in enumerate(joints, 1)
    ]


def _name_in_table(joint: JointRow, role: str, delimiter: str) -> str:
    """Return a row's cell in the column `name` or `frame`, or "" if it has none or only a dash."""
    text = joint.row.texts.get(role, "")
    return "" if text in ("-", "–", "—") else read_name(text, delimiter)


def assemble_table(
    joints: list[JointRow], values: SIValues, convention: str, names: dict[str, str], delimiter: str
) -> Table:
    """Return the DH table. `names` has the `robot name`, and may have the `base frame`. `delimiter` is the grid's."""
    rows = []
    for index, (joint, default_name) in enumerate(zip(joints, _default_joint_names(joints))):
        row = Row(
            name=_name_in_table(joint, "name", delimiter) or default_name,
            frame=_name_in_table(joint, "frame", delimiter) or f"link_{index + 1}",
            kind=joint.kind,
            a=values.parameters[index, "a"],
            alpha=values.parameters[index, "alpha"],
            d=values.parameters[index, "d"],
            theta=values.parameters[index, "theta"],
            direction=joint.direction,
            limits=values.limits[index],
        )
        rows.append(row)
    return Table(
        name=names["robot name"],
        convention=convention,
        rows=tuple(rows),
        base_frame=names.get("base frame", "base_link"),
        base=values.base,
        tool=None if values.tool is None else FixedFrame("tool", values.tool),
        length_unit=values.length_unit,
        angle_unit=values.angle_unit,
    )

"""Deciding whether a table is in modified or in standard DH. The transform of row i is

    standard   Rot_z(theta_i) Trans_z(d_i) Trans_x(a_i) Rot_x(alpha_i)
    modified   Rot_x(alpha_i-1) Trans_x(a_i-1) Rot_z(theta_i) Trans_z(d_i)

So a header shows modified DH if the subscripts of a and alpha are one behind those of d and theta. A plain i on all
four shows nothing, since books use it for both conventions.
"""

from dataclasses import replace
from typing import NamedTuple

from ..errors import KinematicsError
from ..formats.notation.arithmetic import no_symbols, quoting_errors, value_of
from ..formats.options import Options
from ..formats.remarks import Doubt, Origin, Remark, ask_setting
from ..formats.source import errors_at_line
from .columns import ColumnLayout
from .document import Statement
from .kinds import JointRow
from .rows import ParsedRow

# The other steps go on with this convention while the question about it is open.
_PLACEHOLDER = "modified"


class _HeaderEvidence(NamedTuple):
    """What in the header shows modified DH, and what is wrong with its subscripts. Either may be empty."""

    sign_of_modified: str = ""
    problem: str = ""


def _header_evidence(layout: ColumnLayout) -> _HeaderEvidence:
    """Compare the subscripts of a and alpha with those of d and theta."""
    subscript = {role: column.subscript for role, column in layout.by_role.items()}
    on_a_and_alpha = {subscript["a"], subscript["alpha"]}
    on_d_and_theta = {subscript["d"], subscript.get("theta", "")}

    a_and_alpha_disagree = on_a_and_alpha == {"i", "i-1"}
    d_or_theta_is_behind = "i-1" in on_d_and_theta and "i-1" not in on_a_and_alpha
    if a_and_alpha_disagree or d_or_theta_is_behind:
        problem = "its subscripts fit neither convention (modified DH has i-1 on both a and alpha only)"
        return _HeaderEvidence(problem=problem)
    if on_d_and_theta == {"i-1"}:
        return _HeaderEvidence(problem="every column has the subscript i-1, which fits neither convention")

    problem = "d or theta has the subscript i-1, which was taken for a slip" if "i-1" in on_d_and_theta else ""
    if layout.is_khalil:
        return _HeaderEvidence("Khalil's notation", problem)
    if "i-1" in on_a_and_alpha:
        return _HeaderEvidence("the subscript i-1", problem)
    if "i+1" in on_d_and_theta and "i+1" not in on_a_and_alpha:
        return _HeaderEvidence("the subscript i+1", problem)
    return _HeaderEvidence()


def read_convention(
    layout: ColumnLayout, header_line: int, stated: Statement | None, options: Options
) -> tuple[str, list[Remark]]:
    """Return the convention with its remarks. `stated` is what the text says.

    The option comes first, but must not contradict all that the file says. Then come the header and a statement
    without a doubt, which must agree. A doubtful statement is the last resort before a question.
    """
    header = _header_evidence(layout)
    doubts: list[Remark] = [Doubt(header_line, header.problem)] if header.problem else []
    # Each convention that the file certainly gives, with its place.
    certain = {}
    if stated and not stated.doubt:
        certain[stated.value] = f"line {stated.line}"
    if header.sign_of_modified:
        certain["modified"] = f"{header.sign_of_modified} on line {header_line}"

    if given := options.convention:
        if certain and given not in certain:
            convention, place = certain.popitem()
            raise KinematicsError(f"{place} says {convention}, which contradicts {options.spell('convention', given)}")
        return given, [*doubts, Origin("convention", given, "the option")]
    if len(certain) > 1:
        cause = f"{certain['standard']} says standard DH, which contradicts {certain['modified']}"
        return _PLACEHOLDER, [ask_setting("convention", cause)]
    if certain:
        convention, place = certain.popitem()
        return convention, [*doubts, Origin("convention", convention, place)]
    if stated:
        doubt = Doubt(stated.line, f"the convention was taken to be {stated.value}, but {stated.doubt}", "convention")
        return stated.value, [*doubts, doubt, Origin("convention", stated.value, f"line {stated.line}")]
    return _PLACEHOLDER, [ask_setting("convention", header.problem)]


def is_staggered(rows: list[ParsedRow], layout: ColumnLayout) -> bool:
    """Return whether a table in modified DH has a_i and alpha_i in row i, and not in row i + 1 where they act.

    Such a table starts with a row 0, and has two empty corners:

        i   a_i   alpha_i   d_i   theta_i
        0   0     0         -     -
        1   0.3   90        0.4   q1
        2   -     -         0.1   q2
    """
    first, last = rows[0], rows[-1]
    has_row_zero = len(rows) > 1 and "0" in first.labels
    corners = [*first.cells["d"], *first.cells["theta"], *last.cells["a"], *last.cells["alpha"]]
    return has_row_zero and all(cell.is_blank for cell in corners) and layout.by_role["a"].subscript != "i-1"


def _refuse_offset_in_row_zero(row: ParsedRow) -> None:
    """Refuse a value in the column `offset`, which would be lost with row 0. Its cell has joined those of theta."""
    for cell in row.cells["theta"]:
        with errors_at_line(cell.line, cell.column.label), quoting_errors(cell.text):
            if any(cell.names()) or any(value_of(term, no_symbols).number != 0.0 for term in cell.terms):
                raise KinematicsError("row 0 has no joint, so it cannot have an offset")


def unstaggered(joints: list[JointRow]) -> list[JointRow]:
    """Return the rows of a staggered table without row 0, each with the a and alpha of the row above it."""
    _refuse_offset_in_row_zero(joints[0].row)
    result = []
    for above, joint in zip(joints, joints[1:]):
        cells = {**joint.row.cells, "a": above.row.cells["a"], "alpha": above.row.cells["alpha"]}
        result.append(replace(joint, row=replace(joint.row, cells=cells)))
    return result

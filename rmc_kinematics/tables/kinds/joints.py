"""Running the rules over a table, and taking each joint's variable out of its row.

A revolute joint has theta = direction * q + offset, and a prismatic joint has d = direction * q + offset. So the cell
`-q2 + 90` gives the direction -1, and leaves the constant 90 in the row.
"""

from dataclasses import dataclass, replace

from ...errors import KinematicsError, listed, quoted
from ...formats.notation.arithmetic import read_number
from ...formats.options import Options, type_letters
from ...formats.remarks import Doubt, Question, Remark
from ...formats.source import SourceError, errors_at_line
from ...formats.symbols import Symbols
from ..columns import ColumnLayout
from ..rows import ParsedCell, ParsedRow
from .clues import ROTATING_KINDS, RowClues, gather_clues
from .row_rules import ROW_RULES, KindDecision, RowRule
from .table_clues import TableClues
from .table_rules import TableRule, is_revolute_by_default, rules_for
from .variables import Q_NAME, THETA_NAME, VariableCandidate, VariableFinder, stem_of, subscript_of

_MOST_DOUBTS_IN_A_MESSAGE = 3


@dataclass(frozen=True)
class JointRow:
    """A row with its kind."""

    # Its cells hold only constants, and a cell from the column `offset` has joined those of theta or d.
    row: ParsedRow
    kind: str
    # The rule that decided the kind.
    rule: RowRule | TableRule
    # The name of the joint variable, or "" if the table shows none.
    variable: str = ""
    # 1.0, or -1.0 for a joint that is reversed.
    direction: float = 1.0
    # A `d3` without a value that was taken for a length, only because nothing showed the row to be prismatic.
    possible_d_variable: str = ""

    @property
    def shows_its_kind(self) -> bool:
        """Whether the kind comes from the row itself or from the option, and not from the rest of the table."""
        return self.rule in ROW_RULES

    @property
    def is_revolute_by_default(self) -> bool:
        """Whether the row was taken to be revolute only because nothing said otherwise."""
        return self.rule is is_revolute_by_default


def _decide_kinds(
    rows: list[RowClues], layout: ColumnLayout, symbols: Symbols
) -> list[tuple[KindDecision, RowRule | TableRule]]:
    """Return the decision on each row, with the rule that made it."""
    decided: dict[int, tuple[KindDecision, RowRule | TableRule]] = {}
    for clues in rows:
        for row_rule in ROW_RULES:
            if decision := row_rule(clues):
                decided[clues.index] = decision, row_rule
                break

    decided_kinds = {index: decision.kind for index, (decision, _) in decided.items()}
    table = TableClues(rows, decided_kinds, layout, symbols)
    for clues in table.undecided_rows:
        may_be_blank = clues.is_base or clues.is_tool or "0" in clues.row.labels
        if clues.row.is_blank and not may_be_blank:
            raise SourceError(clues.line, "the row has no DH values")
        for table_rule in rules_for(table):
            if decision := table_rule(clues, table):
                decided[clues.index] = decision, table_rule
                break
    return [decided[clues.index] for clues in rows]


# Separating the variable from the constants


def _joint_variable(clues: RowClues, kind: str) -> VariableCandidate | None:
    """Return the candidate that is the row's variable, given its kind. In a fixed row it is one that is locked."""
    if kind == "prismatic" or (kind == "fixed" and clues.has_certain_d_variable):
        return clues.d_variable
    return clues.theta_variable


def _without_variable(cell: ParsedCell, variable: VariableCandidate | None) -> ParsedCell:
    if variable is None or cell is not variable.cell:
        return cell
    return replace(cell, terms=tuple(term for term in cell.terms if term is not variable.term))


def _constant_part(row: ParsedRow, kind: str, variable: VariableCandidate | None) -> ParsedRow:
    """Return the row without its joint variable, and with its offset among the cells of theta or d."""
    if kind == "fixed" and variable and variable.has_nonzero_value_in_cell:
        variable = None  # `q4 = 90°` locks the joint at 90°, so q4 stays in the cell as a constant
    cells = {
        parameter: [_without_variable(cell, variable) for cell in of_parameter]
        for parameter, of_parameter in row.cells.items()
    }
    if row.offset:
        cells["d" if kind == "prismatic" else "theta"].append(row.offset)
    return replace(row, cells=cells, offset=None)


def _parameters_that_may_hold(name: str) -> tuple[str, ...]:
    """Return the DH parameters in which a joint variable of this name can stand, or () for any other name."""
    if Q_NAME.fullmatch(name):
        return "theta", "d"
    if THETA_NAME.fullmatch(name) and len(stem_of(name)) > 1:  # a `t1` may be a thickness
        return ("theta",)
    return ()


def _refuse_remaining_variable(cell: ParsedCell, parameter: str, symbols: Symbols) -> None:
    """Refuse a variable that is left after the row's own was taken out: a `q2` in a, or the one in `2*q2`."""
    if cell.content.is_variable and parameter in ("a", "alpha"):
        raise cell.error(f"{quoted(cell.text)} cannot vary in {parameter}")
    for name in cell.names():
        allowed_parameters = _parameters_that_may_hold(name)
        if not allowed_parameters or symbols.is_given(name):
            continue
        if parameter not in allowed_parameters:
            raise cell.error(f"{quoted(cell.text)} cannot vary in {parameter}; a constant needs its number")
        is_a_term_by_itself = any(term.signed_name() for term in cell.terms if name in term.names())
        if not is_a_term_by_itself and not symbols.is_defined(name):
            raise cell.error(f"{quoted(cell.text)} scales its joint variable, which a table cannot do")


def _direction(clues: RowClues, variable: VariableCandidate | None, layout: ColumnLayout) -> float:
    """Return 1.0 or -1.0, from a column of directions, or else from the sign of the variable."""
    sign = variable.sign if variable else 1.0
    if clues.row.texts.get("direction", "").strip() in ("-", "−"):
        raise SourceError(clues.line, "a dash could be no direction or a reversed one; write 1 or -1")
    text = clues.row.clean_text("direction")
    if not text:
        return sign
    with errors_at_line(clues.line, layout.by_role["direction"].label):
        direction = 1.0 if text == "+" else read_number(text)
        if abs(direction) != 1.0 or sign < 0.0:
            raise KinematicsError("a direction must be 1 or -1, and cannot stand beside a negated variable")
    return direction


def _joint_row(
    clues: RowClues, kind: str, rule: RowRule | TableRule, layout: ColumnLayout, symbols: Symbols
) -> JointRow:
    """Split a row of known kind into its variable, its direction and its constants."""
    variable = _joint_variable(clues, kind)
    constants = _constant_part(clues.row, kind, variable)
    for parameter, cells in constants.cells.items():
        for cell in cells:
            _refuse_remaining_variable(cell, parameter, symbols)
    if kind == "fixed":
        return JointRow(constants, kind, rule)
    possible_d_variable = ""
    if rule is is_revolute_by_default and clues.d_variable and not clues.d_variable.has_value:
        possible_d_variable = clues.d_variable.name
    direction = _direction(clues, variable, layout)
    return JointRow(constants, kind, rule, clues.name_of(variable), direction, possible_d_variable)


# Checks and remarks


def _refuse_repeated_variables(joints: list[JointRow]) -> None:
    """Refuse a `q2` in two rows. A name without a number, such as `q` or `theta`, may stand in every row."""
    seen: set[str] = set()
    for joint in joints:
        if joint.variable in seen:
            cause = f"{joint.variable} is used twice; coupled joints need a robot file's `mimic`"
            raise SourceError(joint.row.line.number, cause)
        if joint.variable[-1:].isdigit():
            seen.add(joint.variable)


def _doubts_of_variables(rows: list[RowClues], joints: list[JointRow]) -> list[Doubt]:
    """Return a doubt for each joint such as `q2 = 30`, whose number is dropped, and one if they are out of order."""
    doubts = []
    for clues, joint in zip(rows, joints):
        variable = _joint_variable(clues, joint.kind)
        if joint.kind != "fixed" and variable and variable.has_nonzero_value_in_cell:
            text = f"the number in {quoted(variable.cell.text)} was taken for an example"
            doubts.append(Doubt(clues.line, f"{text}; if it is an offset, write {variable.name} + that"))
    numbers = [number for joint in joints if (number := subscript_of(joint.variable)) is not None]
    if numbers != sorted(numbers):
        doubts.append(Doubt(0, "the joint variables are not numbered in row order; q follows the rows"))
    return doubts


def _remarks_on_decisions(rows: list[RowClues], decisions: list[KindDecision]) -> list[Remark]:
    """Return the first question about a row, and one doubt that sums up the others. `types` settles both."""
    remarks: list[Remark] = []
    if questions := [decision.question for decision in decisions if decision.question]:
        how = f"Give a letter for each of the {len(rows)} rows: R for revolute, P for prismatic, F for fixed."
        remarks.append(Question("types", questions[0], details=(how,)))

    # Where every joint angle has a value in its cell, the table shows a pose, and `q1 = 0` is no sign of a fixed row.
    shows_a_pose = all(clues.theta_variable.value_in_cell for clues in rows if clues.theta_variable)
    doubts = []
    for clues, decision in zip(rows, decisions):
        is_part_of_the_pose = shows_a_pose and clues.theta_variable and decision.kind in ROTATING_KINDS
        if decision.doubt and not is_part_of_the_pose:
            doubts.append(decision.doubt)
    if doubts:
        causes = listed(dict.fromkeys(doubts), _MOST_DOUBTS_IN_A_MESSAGE)
        letters = type_letters([decision.kind for decision in decisions])
        remarks.append(Doubt(0, f"{causes}, so the rows are {letters}", "types"))
    return remarks


def read_kinds(
    rows: list[ParsedRow], layout: ColumnLayout, symbols: Symbols, options: Options, defined_is_constant: bool = False
) -> tuple[list[JointRow], list[Remark]]:
    """Return the rows with their kinds, and the remarks on them.

    With `defined_is_constant`, no symbol that has a value is a joint variable. That holds for a Robotics Toolbox robot,
    where a `d3 = 0.2` in a prismatic joint's offset is a length.
    """
    if options.types and len(options.types) != len(rows):
        raise KinematicsError(f"the option types has {len(options.types)} letters, but the table has {len(rows)} rows")
    all_clues = gather_clues(rows, layout, VariableFinder(rows, symbols, defined_is_constant), options.types)
    decisions, joints = [], []
    for clues, (decision, rule) in zip(all_clues, _decide_kinds(all_clues, layout, symbols)):
        decisions.append(decision)
        joints.append(_joint_row(clues, decision.kind, rule, layout, symbols))
    _refuse_repeated_variables(joints)
    return joints, [*_doubts_of_variables(all_clues, joints), *_remarks_on_decisions(all_clues, decisions)]

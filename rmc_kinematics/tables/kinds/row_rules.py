"""The rules for a row that shows its own kind.

Each rule is named for the case that it recognises. It returns its decision, or None to leave the row to the next rule
in `ROW_RULES`. A row that none of them decides goes to `table_rules.py`.
"""

from collections.abc import Callable
from typing import NamedTuple

from ...errors import quoted
from ...formats.options import type_letters
from ...formats.source import SourceError
from .clues import RowClues
from .variables import is_zero, subscript_of

# After six joints, one more row is more often a tool than a joint.
JOINTS_OF_A_WHOLE_ARM = 6


class KindDecision(NamedTuple):
    """A row's kind. `doubt` says what was assumed. `question` says what must be asked, and makes the kind a guess."""

    kind: str
    doubt: str = ""
    question: str = ""


def _is_same_motion(kind: str, other_kind: str) -> bool:
    """Return whether two kinds are the same, where continuous counts as revolute."""
    return type_letters([kind]) == type_letters([other_kind])


def is_given_by_option(clues: RowClues) -> KindDecision | None:
    """The option `types` decides. It is refused if it contradicts all that the row shows.

    But its F may lock a joint variable, in a row that does not state its kind.
    """
    given, evidence = clues.kind_by_option, clues.evidence
    if not given:
        return None
    agrees_with_row = not evidence or any(_is_same_motion(given, shown.kind) for shown in evidence)
    locks_a_variable = given == "fixed" and not clues.stated_kinds
    if not agrees_with_row and not locks_a_variable:
        kind, text = evidence[0]
        cause = f"{quoted(text)} makes the joint {kind}, which contradicts the option types ({given})"
        raise SourceError(clues.line, cause)
    if given == "revolute" and any(stated.kind == "continuous" for stated in clues.stated_kinds):
        return KindDecision("continuous")
    return KindDecision(given)


def is_tool_with_idle_variable(clues: RowClues) -> KindDecision | None:
    """A gripper's row is fixed if it has `q7 = 0`, or `q7` beside the type `fixed`."""
    if not (clues.is_tool and clues.theta_variable):
        return None
    if is_zero(clues.theta_variable.value_in_cell) or clues.is_stated_fixed:
        return KindDecision("fixed")
    return None


def contradicts_itself(clues: RowClues) -> KindDecision | None:
    """The user is asked about a row that shows two kinds, such as the type `P` and a `q1` in theta."""
    if not clues.evidence:
        return None
    first, *others = clues.evidence
    for other in others:
        if not _is_same_motion(first.kind, other.kind):
            question = (
                f"on line {clues.line}, {quoted(first.text)} says {first.kind}, "
                f"which contradicts {quoted(other.text)}, which says {other.kind}"
            )
            return KindDecision("revolute", question=question)
    return None


def has_unknown_type(clues: RowClues) -> KindDecision | None:
    """The user is asked about a type such as `1`, which some programs use for revolute and others for prismatic."""
    if not clues.unknown_type:
        return None
    question = f"the type {quoted(clues.unknown_type)} on line {clues.line} is not revolute, prismatic or fixed"
    guess = clues.evidence[0].kind if clues.evidence else "revolute"
    return KindDecision(guess, question=question)


def has_stated_kind(clues: RowClues) -> KindDecision | None:
    """A row has the kind that it states, as by the type `prismatic` or the label `3 (P)`."""
    return KindDecision(clues.stated_kinds[0].kind) if clues.stated_kinds else None


def has_variable_in_theta(clues: RowClues) -> KindDecision | None:
    """A row is revolute if theta holds `q2 - 90`, `theta2` or a range. A tool's `q7`, or `q2 = 0`, leaves a doubt."""
    variable = clues.theta_variable
    if not variable:
        return None
    doubt = ""
    if clues.is_tool and (subscript_of(variable.name) or 0) > JOINTS_OF_A_WHOLE_ARM:
        doubt = f"line {clues.line} seems to be the tool, but has the variable {variable.name}"
    elif is_zero(variable.value_in_cell):
        doubt = f"{quoted(variable.cell.text)} on line {clues.line} was taken for a joint that turns"
    return KindDecision("revolute", doubt)


def has_certain_variable_in_d(clues: RowClues) -> KindDecision | None:
    """A row is prismatic if d holds `q3`, `d3*` or a range."""
    return KindDecision("prismatic") if clues.has_certain_d_variable else None


def has_q_in_column_of_variables(clues: RowClues) -> KindDecision | None:
    """A row is revolute if its only sign of a joint is a `q2` in a column that lists the variables."""
    return KindDecision("revolute") if clues.listed_variable else None


RowRule = Callable[[RowClues], KindDecision | None]
ROW_RULES: list[RowRule] = [
    is_given_by_option,
    is_tool_with_idle_variable,
    contradicts_itself,
    has_unknown_type,
    has_stated_kind,
    has_variable_in_theta,
    has_certain_variable_in_d,
    has_q_in_column_of_variables,
]

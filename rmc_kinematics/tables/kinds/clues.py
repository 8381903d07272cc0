"""Gathering what each row shows of its kind: a type, a label, or a joint variable. The rules judge these clues."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from ...errors import quoted
from ...formats.notation.units import WORDS, read_choice
from ...formats.source import SourceError
from ..cells import parse_symbol
from ..columns import ColumnLayout
from ..rows import ParsedRow
from ..translation import to_english
from ..vocabulary import BASE_LABEL, TOOL_LABEL
from .variables import D_NAME, Q_NAME, THETA_NAME, VariableCandidate, VariableFinder

# A continuous joint is a revolute joint without limits.
ROTATING_KINDS = ("revolute", "continuous")

# Khalil's sigma, as `1` or as a spreadsheet's `1.0`.
_SIGMA = re.compile(r"([012])(?:[.,]0*)?")
_KIND_OF_SIGMA = {"0": "revolute", "1": "prismatic", "2": "fixed"}
# `revolute joint`, `p (slide)`
_TYPE_WITH_SECOND_WORD = re.compile(r"(\w+) (?:joint|\(\w+\))")
# `3 (p)`, `prismatic 3`
_KIND_IN_LABEL = re.compile(r"\(([rpf])\)|\b(revolute|prismatic)\b")
# `base`, `0 (base)`, `base 0`. The label `base -> 1` is not the base, but the transform across the first joint.
_LABEL_OF_BASE_ROW = re.compile(rf"(?:0\W*)?(?:{BASE_LABEL})(?:\W*0)?\W*")


class KindEvidence(NamedTuple):
    """A kind, and the text in the row that shows it."""

    kind: str
    text: str


@dataclass(frozen=True)
class RowClues:
    """All that one row shows of its kind."""

    index: int
    row: ParsedRow
    # The kinds that its type, its labels and its listed variable state.
    stated_kinds: list[KindEvidence]
    # The kind that the option `types` gives it, or "".
    kind_by_option: str
    theta_variable: VariableCandidate | None
    d_variable: VariableCandidate | None
    # Its cell in a column that lists each row's joint variable, or "".
    listed_variable: str
    # Its type, if that is not understood, and otherwise "".
    unknown_type: str
    # Whether it is labelled as the tool and is not the first row, or as the base and is the first of several.
    is_tool: bool
    is_base: bool
    is_last: bool

    @property
    def line(self) -> int:
        return self.row.line.number

    @property
    def is_first_or_last(self) -> bool:
        return self.index == 0 or self.is_last

    @property
    def has_certain_d_variable(self) -> bool:
        return self.d_variable is not None and self.d_variable.is_certain

    @property
    def has_d_without_value(self) -> bool:
        """Whether d holds a possible variable such as `d3`, to which the file gives no value."""
        return self.d_variable is not None and not self.d_variable.has_value

    @property
    def is_stated_fixed(self) -> bool:
        return any(stated.kind == "fixed" for stated in self.stated_kinds)

    @property
    def evidence(self) -> list[KindEvidence]:
        """Everything in the row itself that gives it a kind. A mere `d3` does not."""
        evidence = list(self.stated_kinds)
        if self.theta_variable:
            evidence.append(KindEvidence("revolute", self.theta_variable.cell.text))
        if self.d_variable and self.d_variable.is_certain:
            evidence.append(KindEvidence("prismatic", self.d_variable.cell.text))
        return evidence

    def name_of(self, variable: VariableCandidate | None) -> str:
        """Return the candidate's name, or else the listed variable, or else "q". With no candidate it may be empty."""
        if variable:
            return variable.name or self.listed_variable or "q"
        return self.listed_variable

    @property
    def angle_name(self) -> str:
        """The name of the joint angle, if the row is revolute."""
        return self.name_of(self.theta_variable)


def _kind_of_type(text: str, layout: ColumnLayout) -> str:
    """Return the kind that a cell of the type column names, or "" if it is not understood."""
    if "sigma" in layout.by_role["type"].words and (sigma := _SIGMA.fullmatch(text)):
        return _KIND_OF_SIGMA[sigma[1]]
    if phrase := _TYPE_WITH_SECOND_WORD.fullmatch(text):
        text = phrase[1]
    return WORDS["type"].get(text, "")


def _listed_variable(row: ParsedRow, layout: ColumnLayout) -> str:
    """Return the row's cell in a column that lists the joint variables, or "" if it has none."""
    text = row.clean_text("variable")
    if text in ("", "0"):
        return ""
    name = parse_symbol(text)
    if not any(pattern.fullmatch(name) for pattern in (Q_NAME, THETA_NAME, D_NAME)):
        cause = f"{quoted(text)} is not a bare joint variable such as theta1 or d3"
        raise SourceError(row.line.number, cause, layout.by_role["variable"].label)
    return name


def _stated_kinds(row: ParsedRow, listed_variable: str, layout: ColumnLayout) -> tuple[list[KindEvidence], str]:
    """Return the kinds that the row states, and its type if that is not understood."""
    stated, unknown_type = [], ""
    if type_text := to_english(row.clean_text("type")):
        if kind := _kind_of_type(type_text, layout):
            stated.append(KindEvidence(kind, type_text))
        else:
            unknown_type = type_text
    for label in row.labels:
        if match := _KIND_IN_LABEL.search(label):
            stated.append(KindEvidence(read_choice("type", match[1] or match[2]), label))
    # A listed q could be either kind.
    if D_NAME.fullmatch(listed_variable):
        stated.append(KindEvidence("prismatic", listed_variable))
    elif THETA_NAME.fullmatch(listed_variable):
        stated.append(KindEvidence("revolute", listed_variable))
    return stated, unknown_type


def _is_a_constant_angle(in_theta: VariableCandidate, in_d: VariableCandidate | None, kinds: set[str]) -> bool:
    """Return whether a `theta3` is a constant. `kinds` are those that the option gives the row, or that it states."""
    if in_theta.is_certain:
        return False
    variable_is_in_d = in_d is not None and (in_d.is_certain or ("prismatic" in kinds and not in_d.has_value))
    is_said_not_to_rotate = any(kind not in ROTATING_KINDS for kind in kinds)
    return variable_is_in_d or (in_theta.has_value and is_said_not_to_rotate)


def gather_clues(
    rows: list[ParsedRow], layout: ColumnLayout, finder: VariableFinder, types: tuple[str, ...]
) -> list[RowClues]:
    """Return the clues of each row. `types` has the kind of each row by the option, or is empty."""
    all_clues = []
    for index, row in enumerate(rows):
        kind_by_option = types[index] if types else ""
        listed_variable = _listed_variable(row, layout)
        stated_kinds, unknown_type = _stated_kinds(row, listed_variable, layout)

        in_theta, in_d = finder.find(row, "theta"), finder.find(row, "d")
        if in_theta and in_d and in_theta.is_certain and in_d.is_certain:
            raise in_d.cell.error(f"the row has two variables, {in_theta.name} and {in_d.name}")
        kinds = {kind_by_option} if kind_by_option else {stated.kind for stated in stated_kinds}
        if in_theta and _is_a_constant_angle(in_theta, in_d, kinds):
            in_theta = None

        clues = RowClues(
            index=index,
            row=row,
            stated_kinds=stated_kinds,
            kind_by_option=kind_by_option,
            theta_variable=in_theta,
            d_variable=in_d,
            listed_variable=listed_variable,
            unknown_type=unknown_type,
            is_tool=index > 0 and row.is_labelled(TOOL_LABEL),
            is_base=index == 0 and len(rows) > 1 and any(map(_LABEL_OF_BASE_ROW.fullmatch, row.labels)),
            is_last=index == len(rows) - 1,
        )
        all_clues.append(clues)
    return all_clues

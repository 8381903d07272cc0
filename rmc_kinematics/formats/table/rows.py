"""Turning the lines of a table into DH rows."""

import math
import re
from dataclasses import dataclass, field

from ...errors import KinematicsError, listed, quoted
from ...robot.dh import Row
from ..arithmetic import read_infinity, read_number
from ..source import SourceError, at
from ..units import WORDS, read_choice
from .cells import Numbers, is_no_limit, read_name, simplify, split_range
from .grid import Grid, Line
from .header import DH_UNITS, Header
from .settings import Cell, Settings

_SETTING = {"a": "length_unit", "alpha": "angle_unit", "d": "length_unit", "theta": "angle_unit"}
_TERMS = (*DH_UNITS, "theta_offset", "d_offset")


@dataclass
class Draft:
    """A row whose units are not yet settled. Each DH value is the sum of its cells."""

    line: Line
    terms: dict[str, list[Cell]] = field(default_factory=lambda: {role: [] for role in DH_UNITS})
    variable: str | None = None
    kind: str | None = None
    direction: float = 1.0
    name: str = ""


class RowReader:
    def __init__(self, grid: Grid, warnings: list[str]) -> None:
        self.grid, self.warnings = grid, warnings
        with at(grid.header.number):
            self.header = Header(grid.header.cells)
        self.columns = self.header.columns
        unused = {index for index, cell in enumerate(grid.header.cells) if cell} - {
            c.index for c in self.columns.values()
        }
        grid.rows = [
            line for line in grid.rows if any(cell for index, cell in enumerate(line.cells) if index not in unused)
        ]
        if not grid.rows:
            raise SourceError(grid.header.number, "the table has no rows")
        for line in grid.rows:
            self._check_width(line)
        self._assign_by_content()
        self._check_order()
        numeric = [self.text(line, role) for line in grid.rows for role in (*_TERMS, "offset", "lower", "upper")]
        self.numbers = Numbers(map(simplify, numeric), grid.delimiter)
        if self.header.unknown:
            warnings.append(f"these columns were not used: {listed(quoted(c.heading) for c in self.header.unknown)}")

    def text(self, line: Line, role: str) -> str:
        column = self.columns.get(role)
        return line.cells[column.index] if column and column.index < len(line.cells) else ""

    def _check_width(self, line: Line) -> None:
        headings = self.grid.header.cells
        needed = max(column.index for role, column in self.columns.items() if role in _TERMS) + 1
        if self.grid.delimiter == " ":
            needed = len(headings)
        named = max(index for index, cell in enumerate(headings) if cell) + 1
        if len(line.cells) < needed or any(line.cells[named:]):
            hint = "; is there a decimal comma?" if self.grid.delimiter == "," and len(line.cells) > named else ""
            raise SourceError(line.number, f"this row has {len(line.cells)} cells, but the header has {named}{hint}")

    def _assign_by_content(self) -> None:
        """A column called Joint or Link may hold names, types, or only labels such as `2` and `1->2`."""
        for role, names in (("joint", "name"), ("link", "frame")):
            cells = [read_name(self.text(line, role), self.grid.delimiter) for line in self.grid.rows]
            if role not in self.columns or not any(cells):
                continue
            typed = all(
                cell.lower() in ("r", "p", "f", "revolute", "prismatic", "fixed", "continuous") for cell in cells
            )
            if typed and "type" not in self.columns:
                self.columns["type"] = self.columns.pop(role)
                continue
            named_joints = role == "joint" and not typed and not re.fullmatch(r"[\d\s.,>→-]+", cells[0])
            distinct_words = all(map(str.isidentifier, cells)) and len({*cells, "base_link"}) == len(cells) + 1
            if named_joints or distinct_words:
                self.columns.setdefault(names, self.columns[role])

    def _check_order(self) -> None:
        for role in ("label", "joint", "link"):
            numbered = [
                (int(text), line)
                for line in self.grid.rows
                if re.fullmatch("[0-9]{1,4}", text := self.text(line, role))
            ]
            for (before, _), (after, line) in zip(numbered, numbered[1:]):
                if after < before:
                    raise SourceError(line.number, f"row {after} follows row {before}; rows must run from base to tool")
                if after > before + 1 and len(numbered) == len(self.grid.rows):
                    self.warnings.append(f"line {line.number}: row {after} follows row {before}; is one missing?")

    def cell(self, line: Line, role: str, setting: str, part: str | None = None) -> Cell:
        column, text = self.columns[role], self.text(line, role)
        with at(line.number, column.label):
            value = self.numbers.read(simplify(text) if part is None else part, text, setting == "length_unit")
        return Cell(line.number, column, text, value, setting)

    def draft(self, line: Line) -> Draft:
        draft = Draft(line)
        for role in (role for role in _TERMS if role in self.columns):
            parameter = role.removesuffix("_offset")
            cell = self.cell(line, role, _SETTING[parameter])
            draft.terms[parameter].append(cell)
            if cell.value.variable:
                self._take_variable(draft, cell, parameter)
        for role in ("type", "variable", "direction"):
            if role in self.columns:
                with at(line.number, self.columns[role].label):
                    self._take_statement(draft, role, simplify(self.text(line, role)))
        return draft

    @staticmethod
    def _take_variable(draft: Draft, cell: Cell, parameter: str) -> None:
        variable = cell.value.variable or ""
        if parameter not in ("theta", "d") or not variable.startswith(("q", "th" if parameter == "theta" else "d")):
            raise cell.error(f"{quoted(cell.text)} cannot vary in {parameter}; a constant needs its number")
        if draft.variable:
            raise cell.error(f"the row has two variables, {draft.variable} and {variable}; a constant needs its number")
        if abs(cell.value.coefficient) != 1.0:
            raise cell.error(f"{quoted(cell.text)} scales its joint variable, which a table cannot do")
        draft.variable, draft.direction = variable, cell.value.coefficient
        draft.kind = "revolute" if parameter == "theta" else "prismatic"

    def _take_statement(self, draft: Draft, role: str, text: str) -> None:
        """A cell that states the row's type or direction, which must agree with its variable."""
        if not text:
            return
        if role == "direction":
            sign = {"+": 1.0, "+1": 1.0}.get(text) or read_number(text)
            if abs(sign) != 1.0 or draft.direction < 0.0:
                raise KinematicsError("a direction must be 1 or -1, and cannot stand beside a negated variable")
            draft.direction = sign
            return
        if role == "variable":
            variable = self.numbers.read(text, text, False)
            if not variable.variable or variable.number or variable.coefficient != 1.0:
                raise KinematicsError(f"{quoted(text)} is not a bare joint variable such as theta1 or d3")
            kind = {"t": "revolute", "d": "prismatic"}.get(variable.variable[0], draft.kind or "revolute")
            draft.variable = draft.variable or variable.variable
        elif "sigma" in self.columns[role].words and text in ("0", "1", "2"):
            kind = ("revolute", "prismatic", "fixed")[int(text)]
        else:
            first = text.split()[0]
            kind = read_choice(
                "type", first if re.fullmatch(r"\w+ (joint|\(\w+\))", text) and first in WORDS["type"] else text
            )
        if draft.kind and {kind, draft.kind} != {"revolute", "continuous"} and kind != draft.kind:
            raise KinematicsError(f"{quoted(text)} contradicts the rest of the row, which makes the joint {draft.kind}")
        draft.kind = "continuous" if "continuous" in (kind, draft.kind) else kind

    def settle_kinds(self, drafts: list[Draft]) -> None:
        """Where some rows have a variable, those without are fixed. A table with no sign of types is all revolute."""
        has_variables, seen = any(draft.variable for draft in drafts), set()
        for draft in drafts:
            line = draft.line
            if draft.kind is None and not any(cell.text for cells in draft.terms.values() for cell in cells):
                raise SourceError(line.number, "the row has no DH values")
            if draft.kind is None and not has_variables and "type" in self.columns and not self.text(line, "type"):
                raise SourceError(line.number, "the row has no joint type", self.columns["type"].label)
            draft.kind = draft.kind or ("fixed" if has_variables or "type" in self.columns else "revolute")
            if draft.variable in seen:
                raise SourceError(
                    line.number, f"{draft.variable} is used twice; coupled joints need a robot file's `mimic`"
                )
            if draft.variable and draft.variable[-1].isdigit():
                seen.add(draft.variable)
            if "offset" in self.columns:
                parameter = "d" if draft.kind == "prismatic" else "theta"
                draft.terms[parameter].append(self.constant(line, "offset", _SETTING[parameter]))

    def name_joints(self, drafts: list[Draft]) -> None:
        """A joint without a name is numbered as its variable is, so that q2 is joint_2 even after a fixed row."""
        moving = [draft for draft in drafts if draft.kind != "fixed"]
        numbers = [int(digits[0]) for draft in moving if (digits := re.search(r"\d{1,6}", draft.variable or ""))]
        if numbers != sorted(numbers):
            self.warnings.append("the joint variables are not numbered in row order; q follows the rows")
        for draft, number in zip(moving, numbers if len(set(numbers)) == len(moving) else range(1, len(moving) + 1)):
            draft.name = f"joint_{number}"

    def constant(self, line: Line, role: str, setting: str, part: str | None = None) -> Cell:
        cell = self.cell(line, role, setting, part)
        if cell.value.variable:
            raise cell.error(f"{quoted(cell.text)} must be a number")
        return cell

    def limits(self, draft: Draft, settings: Settings) -> tuple[float, float]:
        line, bounds = draft.line, [-math.inf, math.inf]
        parts = [(role, simplify(self.text(line, role))) for role in ("lower", "upper")]
        if whole := simplify(self.text(line, "range")):
            with at(line.number, self.columns["range"].label):
                parts = [("range", part) for part in split_range(whole)]
        for side, (role, text) in enumerate(parts):
            if not is_no_limit(text) and draft.kind != "fixed":
                setting = "length_unit" if draft.kind == "prismatic" else "angle_unit"
                bounds[side] = read_infinity(text) or settings.in_si(self.constant(line, role, setting, text))
        if draft.kind == "continuous" and bounds != [-math.inf, math.inf]:
            raise SourceError(line.number, "a continuous joint cannot have limits")
        return bounds[0], bounds[1]

    def row(self, draft: Draft, number: int, settings: Settings) -> Row:
        cells = (self.text(draft.line, role) for role in ("name", "frame"))
        name, frame = ("" if cell in ("-", "–", "—") else read_name(cell, self.grid.delimiter) for cell in cells)
        a, alpha, d, theta = (sum(map(settings.in_si, draft.terms[role]), 0.0) for role in DH_UNITS)
        names = name or draft.name or f"fixed_{number}", frame or f"link_{number}"
        direction = 1.0 if draft.kind == "fixed" else draft.direction
        return Row(*names, draft.kind or "fixed", a, alpha, d, theta, direction, self.limits(draft, settings))

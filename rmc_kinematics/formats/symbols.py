"""Find the values of a file's symbols, such as L1 or d4.

A value comes from the user's option `values`, or else from a definition in the file. A definition may use other
symbols, as in `L3 = L1 + L2`, so values are resolved recursively and on demand.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..errors import KinematicsError, listed, quoted, unknown
from .notation.arithmetic import Quantity, quoting_errors, value_of
from .notation.expression import MAX_DEPTH, Expression, parse
from .notation.units import ANGLE_UNITS, LENGTH_UNITS, SCALE
from .remarks import Origin, Question

# These keep the question about missing symbols short: how many it locates, asks for, and explains on further lines.
_MOST_PLACES = 3
_MOST_SYMBOLS_ASKED = 100
_MOST_DETAILS = 9
# Two definitions of a symbol agree if they differ only by rounding.
_AGREE_WITHIN = 1e-12
# This arbitrary number stands for a symbol that has no value, so that reading can go on and find further questions.
PLACEHOLDER = 0.1


class Definition(NamedTuple):
    """The equation `name = expression` on a `line` of the file. The line is 0 if the user gave it as an option.

    `unit` is for a bare number that stands under a heading such as `Value [mm]`.
    """

    name: str
    expression: Expression
    line: int = 0
    unit: str | None = None


class NoValue(Exception):
    """An expression holds a symbol that has no value, or has values that disagree."""


class _Candidate(NamedTuple):
    """The value of one definition, and its line."""

    value: Quantity
    line: int

    def description(self) -> str:
        amount = f"{self.value.number:g} {self.value.unit or ''}".strip()
        return f"{amount} on line {self.line}"


class _Resolution(NamedTuple):
    """The `value` of a symbol and the `line` that gives it, or else the `conflict` between its definitions, if any."""

    value: Quantity | None = None
    line: int = 0
    conflict: str = ""


def key_of(name: str) -> str:
    """Return the key under which a symbol is looked up. L_1 and L1 are one symbol."""
    return name.replace("_", "")


def _agree(one: Quantity, other: Quantity) -> bool:
    """Return whether two values are the same length or the same angle. A bare number may be in the other's unit."""
    units = {one.unit, other.unit}
    if units <= set(LENGTH_UNITS) or units <= {"pi", *ANGLE_UNITS}:
        return one.power == other.power and math.isclose(one.in_si, other.in_si, abs_tol=_AGREE_WITHIN)
    is_length_and_angle = units <= SCALE.keys()
    if is_length_and_angle:
        return one.number == other.number == 0.0
    return math.isclose(one.number, other.number, abs_tol=_AGREE_WITHIN)


def _choose(candidates: Sequence[_Candidate]) -> _Resolution:
    """Take the first value that has a unit, or else the first of all, provided that the others agree with it."""
    if not candidates:
        return _Resolution()
    with_unit = [candidate for candidate in candidates if candidate.value.unit is not None]
    chosen = (with_unit or candidates)[0]
    for other in candidates:
        if not _agree(chosen.value, other.value):
            return _Resolution(conflict=f"{chosen.description()} and {other.description()}")
    return _Resolution(chosen.value, chosen.line)


def _definitions_in_option(values: Mapping[str, str]) -> Iterator[Definition]:
    for name, text in values.items():
        with quoting_errors(f"{name}={text}"):
            symbol = parse(name)
            if not symbol.is_name:
                raise KinematicsError(f"{quoted(name)} is not the name of a symbol")
            expression = parse(text)
        yield Definition(symbol.text, expression)


class Symbols:
    """The symbol table of one robot.

    `used` are the names in the DH table, `definitions` are the file's, and `values` is the user's option. A name in
    another letter case counts as the same symbol, unless the table uses both.
    """

    def __init__(self, used: Iterable[str], definitions: Iterable[Definition], values: Mapping[str, str]) -> None:
        # Except for `_by_lower_case`, every dictionary here is indexed by `_key`.
        self._used = {key_of(name): name for name in used}
        self._by_lower_case = {key.lower(): key for key in self._used}
        self._in_file: dict[str, list[Definition]] = {}
        for definition in definitions:
            self._in_file.setdefault(self._key(definition.name), []).append(definition)
        self._in_option = {self._key(definition.name): definition for definition in _definitions_in_option(values)}
        if len(self._in_option) < len(values):
            raise KinematicsError(f"values names one symbol in two ways: {listed(values)}")
        self._refuse_unused_option_values()

        self._resolved: dict[str, _Resolution] = {}
        # The stack of symbols that are being resolved, which shows a circular definition.
        self._resolving: list[str] = []
        # Why a definition in the file could not be evaluated. It is reported only if the symbol is needed.
        self._errors: dict[str, str] = {}

    def _key(self, name: str) -> str:
        key = key_of(name)
        if key in self._used:
            return key
        return self._by_lower_case.get(key.lower(), key)

    def _reachable_names(self) -> dict[str, str]:
        """Return the names that the table uses, directly or through the definitions of other symbols."""
        reached = dict(self._used)
        queue = list(reached)
        for key in queue:
            definitions = list(self._in_file.get(key, ()))
            if key in self._in_option:
                definitions.append(self._in_option[key])
            for definition in definitions:
                for name in definition.expression.names():
                    if self._key(name) not in reached:
                        reached[self._key(name)] = name
                        queue.append(self._key(name))
        return reached

    def _refuse_unused_option_values(self) -> None:
        """A misspelt name would otherwise silently leave the file's own value in force."""
        reachable = self._reachable_names()
        for key, definition in self._in_option.items():
            if key not in reachable:
                raise KinematicsError(f"values: {unknown('symbol', definition.name, reachable.values())}")

    def _resolve(self, name: str) -> _Resolution:
        """Work out a symbol's value once. The user's option overrides the file."""
        key = self._key(name)
        if key in self._resolving or len(self._resolving) > MAX_DEPTH:
            return _Resolution()
        if key not in self._resolved:
            definitions = [self._in_option[key]] if key in self._in_option else self._in_file.get(key, [])
            self._resolving.append(key)
            try:
                self._resolved[key] = _choose(self._candidates(definitions))
            finally:
                self._resolving.pop()
        return self._resolved[key]

    def _candidates(self, definitions: Sequence[Definition]) -> list[_Candidate]:
        """Evaluate those of a symbol's definitions that can be evaluated."""
        candidates = []
        for name, expression, line, unit in definitions:
            try:
                with quoting_errors(f"the value of {name}"):
                    value = value_of(expression, self.value, is_partial=True)
            except NoValue:
                # An equation with unknowns in it, as from a section on inverse kinematics, defines nothing.
                continue
            except KinematicsError as error:
                is_from_option = line == 0
                if is_from_option:
                    raise
                self._errors[self._key(name)] = f"line {line}: {error}"
                continue
            candidates.append(_Candidate(Quantity(value.number, value.unit or unit, value.power), line))
        return candidates

    def value(self, name: str) -> Quantity:
        """Return a symbol's value, or raise `NoValue`."""
        value = self._resolve(name).value
        if value is None:
            raise NoValue(name)
        return value

    def is_used(self, name: str) -> bool:
        """Return whether the DH table has this name."""
        return self._key(name) in self._used

    def is_given(self, name: str) -> bool:
        """Return whether the symbol has a value from the user's option."""
        return self._key(name) in self._in_option and self._resolve(name).value is not None

    def is_defined(self, name: str) -> bool:
        """Return whether the symbol has a value, or has several that disagree."""
        resolution = self._resolve(name)
        return resolution.value is not None or bool(resolution.conflict)

    def line_of(self, name: str) -> int:
        """Return the line of the file that gives the value in use, or 0 if none does."""
        return self._resolve(name).line

    def unit_in_file(self, name: str) -> str | None:
        """Return the unit of the file's own value, even if the user overrides that value."""
        candidates = self._candidates(self._in_file.get(self._key(name), ()))
        return candidates[0].value.unit if candidates else None

    def as_text(self, names: Iterable[str]) -> dict[str, str]:
        """Return the values of those symbols that have one, as in {"L1": "200 mm"}."""
        texts = {}
        for name in names:
            value = self._resolve(name).value
            if value is not None:
                unit = "rad" if value.unit == "pi" else value.unit
                power = "" if value.power == 1.0 else f"^{value.power:g}"
                texts[name] = f"{value.number:.10g} {unit or ''}{power}".strip()
        return texts

    def origins(self, names: Iterable[str]) -> list[Origin]:
        """Return where each of these symbols got its value."""
        origins = []
        for name, text in self.as_text(names).items():
            line = self.line_of(name)
            origins.append(Origin(name, text, f"line {line}" if line else "the option"))
        return origins

    def ask_for_missing(self, places: Mapping[str, str]) -> list[Question]:
        """Return one question about all the symbols that lack a value, or none. `places` says where each is used."""
        missing = [name for name in places if self._resolve(name).value is None]
        if not missing:
            return []
        causes = []
        undefined = [f"{quoted(name)} ({places[name]})" for name in missing if not self.is_defined(name)]
        if undefined:
            causes.append(f"there is no value for {listed(undefined, _MOST_PLACES)}")
        for name in missing:
            if conflict := self._resolve(name).conflict:
                causes.append(f"{name} has two values, {conflict}")
            elif error := self._errors.get(self._key(name)):
                causes.append(error)
        cause, *details = causes
        symbols = tuple(missing[:_MOST_SYMBOLS_ASKED])
        return [Question("values", cause, symbols=symbols, details=tuple(details[:_MOST_DETAILS]))]

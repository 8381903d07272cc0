"""Evaluate the numbers of a robot file, which may be arithmetic with symbols, such as `L1 + 25` or `-pi/2`."""

from collections.abc import Iterator
from contextlib import suppress

from ...errors import KinematicsError, quoted
from ..notation.arithmetic import Quantity, no_symbols, number_in, quoting_errors, read_infinity, value_of
from ..notation.expression import Expression, parse, sum_of
from ..notation.units import ANGLE_UNITS, LENGTH_UNITS, to_si
from ..source import SourceError, Symbolic, errors_at_line
from ..symbols import PLACEHOLDER, Definition, NoValue, Symbols
from .nodes import Node

DH_KEYS = ("a", "alpha", "d", "theta", "beta")
_NUMERIC_KEYS = (*DH_KEYS, "limits", "velocity", "direction", "multiplier", "offset", "xyz", "rpy")
_KEYS_THAT_MAY_BE_INFINITE = ("limits", "velocity")


def key_name(key: Node) -> str:
    """Return a mapping's key in lower case, without checking it."""
    return (key.scalar or "").strip().lower()


def symbols_in(node: Node, is_numeric: bool = False) -> Iterator[str]:
    """Yield the names in all the numbers below a node. A number that cannot be parsed is reported when it is read."""
    if node.is_mapping:
        for key, value in node.pairs():
            yield from symbols_in(value, key_name(key) in _NUMERIC_KEYS)
    elif node.scalar is None:
        for child in node.children:
            yield from symbols_in(child, is_numeric)
    elif is_numeric:
        with suppress(KinematicsError):
            yield from parse(node.scalar).names()


def definitions_in(values: Node) -> Iterator[Definition]:
    """Yield the definitions under the file's key `values`."""
    if not values.is_mapping:
        raise SourceError(values.line, "`values` must be a mapping, such as {L1: 200, d4: 280}")
    for key, value in values.pairs():
        name, text = key.text("a key of `values`"), value.text(f"the value of {key.scalar}")
        with errors_at_line(key.line, "`values`"), quoting_errors(f"{name}: {text}"):
            symbol, expression = parse(name), parse(text)
            if not symbol.is_name:
                raise KinematicsError(f"{name} is not the name of a symbol")
            if not any(expression.names()):
                # This refuses a constant such as 1/0, even if nothing uses it.
                value_of(expression, no_symbols)
        yield Definition(symbol.text, expression, key.line)


def _constant_in_si(value: Quantity, unit: str | None, text: str) -> float:
    """Convert a value that must be in the file's `unit`, which is None for a pure number."""
    number = number_in(value, unit, text)
    return to_si(number, unit) if unit else number


def _symbol_in_si(value: Quantity, unit: str | None, text: str) -> float:
    """Convert the value of a term with symbols. It may be in another unit of the same dimension as the file's."""
    own_unit = "rad" if value.unit == "pi" else value.unit
    for units in (LENGTH_UNITS, ANGLE_UNITS):
        if own_unit in units and unit in units:
            return to_si(value.number, own_unit)
    return _constant_in_si(value, unit, text)


class NumberReader:
    """Reads numbers in metres and radians, and notes where they use symbols.

    If `is_symbolic`, the symbols of DH parameters need no values, since the caller wants formulas.
    """

    def __init__(self, symbols: Symbols, is_symbolic: bool) -> None:
        self._symbols = symbols
        self._is_symbolic = is_symbolic
        # The first use of each symbol that needs a value, for the question if it has none.
        self.places: dict[str, str] = {}
        # The DH parameters that have symbols, as `Source.symbolic` holds them.
        self.symbolic: dict[tuple[int, str], Symbolic] = {}

    def read(self, node: Node, key: str, unit: str | None, row_index: int | None = None) -> float:
        """Return the number under `key`, which is written in `unit`. Only a DH parameter has a `row_index`."""
        text = node.text(f"`{key}`")
        if key in _KEYS_THAT_MAY_BE_INFINITE and (infinity := read_infinity(text)):
            return infinity
        with errors_at_line(node.line, f"`{key}`"):
            with quoting_errors(text):
                terms = parse(text).terms()
            # The formulas show a symbol as such, unless the user's option gives it a value.
            open_terms = [term for term in terms if not all(map(self._symbols.is_given, term.names()))]
            if open_terms and row_index is not None:
                constant = self._sum([term for term in terms if term not in open_terms], unit, text)
                self.symbolic[row_index, key] = Symbolic(constant, tuple(open_terms), is_in_si=unit in ("m", "rad"))
            needs_values = row_index is None or not self._is_symbolic
            if needs_values:
                for term in terms:
                    for name in term.names():
                        self.places.setdefault(name, f"line {node.line}, `{key}`: {quoted(text)}")
            return self._sum(terms, unit, text)

    def lacks_a_value(self, node: Node) -> bool:
        """Return whether a number that has been read holds a symbol with no value."""
        names = set(symbols_in(node, is_numeric=True))
        return len(self._symbols.as_text(names)) < len(names)

    def _sum(self, terms: list[Expression], unit: str | None, text: str) -> float:
        """Add terms up in metres or radians. `text` is for errors."""
        constant_terms = [term for term in terms if not any(term.names())]
        with quoting_errors(text):
            constant = value_of(sum_of(constant_terms), no_symbols) if constant_terms else Quantity()
        result = _constant_in_si(constant, unit, text)
        for term in terms:
            if term in constant_terms:
                continue
            try:
                with quoting_errors(text):
                    value = value_of(term, self._symbols.value)
            except NoValue:
                result += PLACEHOLDER
            else:
                result += _symbol_in_si(value, unit, text)
        return result

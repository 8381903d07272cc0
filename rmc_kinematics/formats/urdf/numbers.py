"""Read and write the numbers in the attributes of a URDF, which are in metres and radians."""

import math
import re
from collections.abc import Iterable

from ...errors import quoted
from ..source import SourceError
from .elements import Element

# URDF has no way to say that a prismatic joint has no limit. This is the number that SDFormat uses for it.
NO_LIMIT = 1e16
# `-1.5`, `.5e-3` or `inf`. Python's `float` alone would also take `nan` and `1_000`.
_DECIMAL = re.compile(r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|inf)")
# No more characters than this are parsed, since the time that `_DECIMAL` takes to fail is quadratic in the length.
MAX_TEXT_LENGTH = 1000


def parse_numbers(text: str, count: int) -> list[float] | None:
    """Return the numbers of a text such as `0 0 1`, or None unless it is exactly `count` numbers."""
    words = text.split()
    if len(words) != count or not all(map(_DECIMAL.fullmatch, words)):
        return None
    return list(map(float, words))


def read_numbers(element: Element | None, attribute: str, default: tuple[float, ...]) -> list[float]:
    """Return an attribute's numbers, which must be as many as in `default`. Only a <limit> may have infinite ones."""
    if element is None or attribute not in element.attributes:
        return list(default)
    text = element.attributes[attribute]
    numbers = parse_numbers(text, len(default)) if len(text) < MAX_TEXT_LENGTH else None
    if numbers is not None and (element.tag == "limit" or all(map(math.isfinite, numbers))):
        return numbers
    wanted = "a finite number" if len(default) == 1 else f"{len(default)} finite numbers with spaces between them"
    raise SourceError(element.line, f"`{attribute}` of <{element.tag}> must be {wanted}, not {quoted(text)}")


def number_list(values: Iterable[float]) -> str:
    """Return numbers as an attribute's text, such as `0 0.25 1`, which reads back exactly."""
    # Adding 0.0 turns -0.0 into 0.0.
    return " ".join(repr(float(value) + 0.0).removesuffix(".0") for value in values)

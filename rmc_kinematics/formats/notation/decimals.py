"""Tell decimal points and decimal commas from thousands separators, by looking at all the numbers of a table."""

import re
from collections.abc import Iterable

from ...errors import KinematicsError, quoted
from .expression import MAX_LENGTH, Expression, parse

_NUMBER = re.compile(
    r"""(?<![\w.,])                                             # not the 1 of `L1`
        (?:[0-9]{1,3}(?:[ '’][0-9]{3}(?![0-9]))+ | [0-9]*)      # 1 234 or 1'234, or else 1234
        (?:[.,][0-9]+)*                                         # ,567.5""",
    re.VERBOSE,
)
# `1,234` or `1.234`, whose mark could be either a decimal mark or a thousands separator.
THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
# `1,234,567` or `1.234,5`, whose first mark separates thousands.
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")


def _decimal_mark_shown_by(number: str) -> str:
    """Return the decimal mark that a number proves, or an empty text for `12` or the ambiguous `1,234`."""
    if THOUSANDS.fullmatch(number):
        return ""
    marks = re.findall("[.,]", number)
    if len(marks) > 1 and len(set(marks)) == 1:
        # A mark that is repeated, as in `1.234.567`, separates thousands. So the other one is the decimal mark.
        return "," if marks[0] == "." else "."
    return marks[-1] if marks else ""


class DecimalMarks:
    """Reads the numbers of one table, given the `texts` of all its cells and the `delimiter` between them."""

    def __init__(self, texts: Iterable[str], delimiter: str) -> None:
        self._delimiter = delimiter
        numbers = (number for text in texts for number in _NUMBER.findall(text[:MAX_LENGTH]))
        self._proven_marks = {_decimal_mark_shown_by(number) for number in numbers} - {""}

    def _is_decimal_mark(self, mark: str, is_length: bool) -> bool:
        """Decide whether the mark of an ambiguous number, such as `1,234`, is a decimal mark."""
        if self._proven_marks:
            return self._proven_marks == {mark}
        if self._delimiter == ";":
            # Semicolons suggest a locale with decimal commas, where `1.234` could be 1234 mm. No angle is so large.
            return mark == "," or not is_length
        return mark == "."

    def _with_point(self, number: str, is_length: bool) -> str:
        """Rewrite one number, such as `1.234,5` as `1234.5`. Refuse it if the table leaves its meaning open."""
        if ambiguous := THOUSANDS.fullmatch(number):
            mark = ambiguous[1]
            if not self._is_decimal_mark(mark, is_length):
                as_decimal, as_thousands = f"{number}0", number.replace(mark, "")
                raise KinematicsError(f"{number} could be a decimal or thousands; write {as_decimal} or {as_thousands}")
        elif grouped := _GROUPED.fullmatch(number):
            number = number.replace(grouped[1], "")
        if len(re.findall("[.,]", number)) > 1:
            raise KinematicsError(f"{quoted(number)} has more than one decimal mark")
        return re.sub("[ '’]", "", number).replace(",", ".")

    def with_points(self, text: str, is_length: bool) -> str:
        """Return the text with a point for each decimal mark, and with no thousands separators."""
        if len(text) > MAX_LENGTH:  # The parser refuses it.
            return text
        return _NUMBER.sub(lambda match: self._with_point(match[0], is_length), text)

    def parse(self, text: str, is_length: bool) -> Expression:
        """Return the syntax tree of one of the table's cells."""
        return parse(self.with_points(text, is_length))

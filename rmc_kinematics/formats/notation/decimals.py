"""Decimal points, decimal commas and thousands separators."""

import re
from collections.abc import Iterable

from ...errors import KinematicsError, quoted
from .expression import MAX_LENGTH, Expression, parse

_NUMBER = re.compile(r"(?<![\w.,])(?:[0-9]{1,3}(?:[ '’][0-9]{3}(?![0-9]))+|[0-9]*)(?:[.,][0-9]+)*")
THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")


class DecimalMarks:
    """The decimal mark of one table. `1,234` and `1.234` are decimals only if nothing suggests thousands."""

    def __init__(self, texts: Iterable[str], delimiter: str) -> None:
        self._delimiter = delimiter
        self._decimal_marks = {
            mark
            for text in texts
            for number in _NUMBER.findall(text[:MAX_LENGTH])
            if not THOUSANDS.fullmatch(number) and (mark := self._decimal_mark(number))
        }

    @staticmethod
    def _decimal_mark(number: str) -> str:
        marks = re.findall("[.,]", number)
        if len(marks) > 1 and len(set(marks)) == 1:
            return "," if marks[0] == "." else "."
        return marks[-1] if marks else ""

    def _is_decimal(self, mark: str, is_length: bool) -> bool:
        if self._decimal_marks:
            return self._decimal_marks == {mark}
        if self._delimiter == ";":
            return mark == "," or not is_length
        return mark == "."

    def _with_point(self, number: str, is_length: bool) -> str:
        if doubtful := THOUSANDS.fullmatch(number):
            if not self._is_decimal(doubtful[1], is_length):
                whole = number.replace(doubtful[1], "")
                raise KinematicsError(f"{number} could be a decimal or thousands; write {number}0 or {whole}")
        elif grouped := _GROUPED.fullmatch(number):
            number = number.replace(grouped[1], "")
        if len(re.findall("[.,]", number)) > 1:
            raise KinematicsError(f"{quoted(number)} has more than one decimal mark")
        return re.sub("[ '’]", "", number).replace(",", ".")

    def with_points(self, text: str, is_length: bool) -> str:
        """The text with a point for each decimal mark, and with no thousands separators."""
        if len(text) > MAX_LENGTH:
            return text
        return _NUMBER.sub(lambda match: self._with_point(match[0], is_length), text)

    def parse(self, text: str, is_length: bool) -> Expression:
        return parse(self.with_points(text, is_length))

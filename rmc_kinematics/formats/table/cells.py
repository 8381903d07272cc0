"""Reading single cells: names, numbers with either decimal mark, and ranges."""

import re
from collections.abc import Iterable

from ...errors import KinematicsError, quoted
from ..arithmetic import MAX_LENGTH, Value, plain, read_value

_NUMBER = re.compile(r"(?<![\w.,])(?:[0-9]{1,3}(?:[ '’][0-9]{3}(?![0-9]))+|[0-9]*)(?:[.,][0-9]+)*")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_NO_LIMIT = {"", "-", "--", "none", "n/a", "na", "unlimited", "continuous", "endless", "no limit"}
_RANGE_SIGNS = (
    r"(?:≤|<=?|leq?)\s*[a-z]\w*\s*(?:≤|<=?|leq?)",
    r"\.{2,3}",
    r"\bto\b",
    "~",
    ";",
    r",\s",
    r"\s/\s",
    ",",
    r"(?<=[\d°])\s*-\s*(?=[-+]?\d)",
    "/",
    r"\s+",
)


def read_name(cell: str, delimiter: str) -> str:
    """Undo what keeps a name as text: Markdown's quoting, or a spreadsheet's leading apostrophe."""
    if delimiter != "|":
        return re.sub(r'^="(.*)"$|^\'', lambda match: match[1] or "", cell)
    if wrapped := re.fullmatch(r"(`|\*\*)(.+)\1", cell):
        cell = wrapped[2]
    return re.sub(r"\\([!-/:-@\[-`{-~])", r"\1", cell)


def simplify(cell: str) -> str:
    """A numeric cell in plain ASCII. Nothing, or a lone dash, gives an empty text."""
    if len(cell) > MAX_LENGTH:
        return cell
    text = plain(read_name(cell, ","))
    return "" if text in ("-", "--") else text


def split_range(text: str) -> tuple[str, str]:
    """The two limits in a simplified cell such as `±170`, `[-45, 225]` or `0 .. 300`."""
    if text in _NO_LIMIT:
        return "", ""
    if both := re.fullmatch(r"(?:±|\+/?-)\s*(.+)", text):
        return ("-inf", "inf") if both[1] == "inf" else (f"-({both[1]})", both[1])
    inner = text[1:-1].strip() if text[0] in "[(" and text[-1] in "])" and "(" not in text[1:3] else text
    for sign in _RANGE_SIGNS:
        parts = [part.strip() for part in re.split(sign, inner[:MAX_LENGTH])]
        if len(parts) == 2 and all(parts) and not (sign == "/" and "pi" in inner):
            # Data sheets put the positive end first, as in +165° to -165°.
            return (parts[1], parts[0]) if parts[0][0] + parts[1][0] == "+-" else (parts[0], parts[1])
    raise KinematicsError(f"cannot read {quoted(text)} as a range, such as ±170 or -45 .. 225")


def is_no_limit(text: str) -> bool:
    return text in _NO_LIMIT


class Numbers:
    """Reads the numbers of one table. `1,234` and `1.234` are decimals only if nothing suggests thousands."""

    def __init__(self, texts: Iterable[str], delimiter: str) -> None:
        self._semicolons = delimiter == ";"
        self._decimal_marks = {
            mark
            for text in texts
            for number in _NUMBER.findall(text[:MAX_LENGTH])
            if not _THOUSANDS.fullmatch(number) and (mark := self._decimal_mark(number))
        }

    @staticmethod
    def _decimal_mark(number: str) -> str:
        marks = re.findall("[.,]", number)
        if len(marks) > 1 and len(set(marks)) == 1:
            return "," if marks[0] == "." else "."
        return marks[-1] if marks else ""

    def _with_point(self, number: str, is_length: bool) -> str:
        if doubtful := _THOUSANDS.fullmatch(number):
            mark = doubtful[1]
            usual = mark == "," if self._semicolons and is_length else mark == "." or self._semicolons
            if self._decimal_marks != {mark} and (self._decimal_marks or not usual):
                whole = number.replace(mark, "")
                raise KinematicsError(f"{number} could be a decimal or thousands; write {number}0 or {whole}")
        elif grouped := _GROUPED.fullmatch(number):
            number = number.replace(grouped[1], "")
        if len(re.findall("[.,]", number)) > 1:
            raise KinematicsError(f"{quoted(number)} has more than one decimal mark")
        return re.sub("[ '’]", "", number).replace(",", ".")

    def read(self, text: str, cell: str, is_length: bool) -> Value:
        """`text` is the simplified `cell`, or a part of it."""
        if not text:
            return Value()
        if re.fullmatch(r"\([\d\s.,°]+\)", text):
            raise KinematicsError(f"{quoted(cell)} may be a spreadsheet's negative number; write it with its sign")
        if len(text) <= MAX_LENGTH:
            text = _NUMBER.sub(lambda match: self._with_point(match[0], is_length), text)
        return read_value(text, cell)

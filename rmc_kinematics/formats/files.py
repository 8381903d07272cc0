"""Read, decode and write files. The readers and writers of each format work on text, and leave the bytes to this
module.
"""

import codecs
import os
import re
import secrets
from contextlib import suppress
from pathlib import Path

from ..errors import KinematicsError
from .source import LimitError, SourceError

MEGABYTE = 1_000_000

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
# A file cannot say which of these it is in. They are tried in this order.
CODE_PAGES = ("cp1252", "cp1253", "cp437", "mac_roman", "cp932", "gbk", "cp949", "cp1251")
# `<?xml version="1.0" encoding="ISO-8859-1"?>`
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]{1,30})[\"']")
# The line ends of Windows (also when converted twice), of old Macs and of Unicode.
_OTHER_LINE_ENDS = re.compile("\r\r?\n|[\r\x85\u2028\u2029]")
BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"


def check_size(size: int, limit: int) -> None:
    """Refuse a file of more than `limit` bytes."""
    if size > limit:
        raise LimitError(f"it is larger than {limit // MEGABYTE} MB")


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the content of a regular file of at most `limit` bytes."""
    try:
        if path.exists() and not path.is_file():
            raise KinematicsError("it is not a regular file")
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise KinematicsError(f"cannot read it: {error.strerror}") from None
    check_size(len(data), limit)
    return data


def _evident_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark, the zero bytes or an XML declaration shows, if any does."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16 every other byte of ASCII text is 0. A fifth of all bytes is taken as proof, rather than half of
    # them, which leaves room for other characters.
    even_zeros, odd_zeros = data[0::2].count(0), data[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(data) / 5:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    declared = _XML_ENCODING.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def tidy_text(text: str) -> str:
    """Return the text with Unix line ends, and without a byte-order mark or DOS's end-of-file character."""
    return _OTHER_LINE_ENDS.sub("\n", text.lstrip(BYTE_ORDER_MARK).removesuffix(_DOS_END_OF_FILE))


def _in_each_code_page(data: bytes) -> dict[str | None, str]:
    texts: dict[str | None, str] = {}
    for code_page in CODE_PAGES:
        with suppress(UnicodeError):
            texts[code_page] = tidy_text(data.decode(code_page))
    return texts


def decode(data: bytes) -> dict[str | None, str]:
    """Return {None: text} if a file's encoding is certain, and else its text in each code page that can decode it."""
    encoding = _evident_encoding(data)
    if not encoding and b"\0" in data:
        raise KinematicsError("it has NUL bytes, so it is not a text file (save a spreadsheet as .xlsx or as CSV)")
    try:
        return {None: tidy_text(data.decode(encoding or "utf-8"))}
    except (LookupError, UnicodeError) as error:
        if not encoding and (texts := _in_each_code_page(data)):
            return texts
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise SourceError(line, f"it is not valid {encoding or 'utf-8'} text") from None


def _rename_if_free(partial: Path, path: Path) -> None:
    """Give `partial` the name `path`, unless that is taken. A hard link checks and writes in one atomic step."""
    try:
        os.link(partial, path)
    except OSError:
        if os.path.lexists(path):
            raise FileExistsError from None
        partial.replace(path)  # a file system without hard links


def write_whole(path: Path, content: bytes, overwrite: bool) -> None:
    """Write beside `path` and then rename, so that the file is either complete or untouched."""
    partial = path.with_name(f".rmc-{secrets.token_hex(6)}.partial")
    try:
        try:
            with partial.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if overwrite:
                partial.replace(path)
            else:
                _rename_if_free(partial, path)
        finally:
            partial.unlink(missing_ok=True)
    except FileExistsError:
        raise KinematicsError(f"{path} exists; it is replaced only with --force (in Python, overwrite=True)") from None
    except OSError as error:
        raise KinematicsError(f"cannot write {path}: {error.strerror}") from None

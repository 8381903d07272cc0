"""The comments of YAML and of Python, which may name a table's convention, units or columns."""

import re

from ..document import Text

_COMMENT = re.compile(r"(?:^|\s)#(.*)")


def hash_comments(text: str) -> list[Text]:
    """Return the text after the # of each line that has a comment: `a: 5  # in mm` gives `in mm`."""
    comments = []
    for number, line in enumerate(text.split("\n"), 1):
        if comment := _COMMENT.search(line):
            comments.append(Text(number, comment[1].strip()))
    return comments

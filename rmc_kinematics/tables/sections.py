"""Giving each table of a document the text that belongs to it, and its title.

A section is the text from one heading to the next. The later steps trust the text of a table's own section more than
the rest of the file, which may describe another robot.
"""

import re
from dataclasses import replace

from .document import Document, Text
from .finding import CandidateTable

# A line number beyond the end of any file.
_END_OF_FILE = 10**9
_LONGEST_TITLE = 300
# A title is looked for in this many lines of text above the table.
_TITLE_WITHIN = 20
# `\subsection*{Title}`
_LATEX_SECTION = re.compile(r"section\*?\{([^{}]*)")
_HTML_TAG_OR_BOLD = re.compile(r"<[^<>]*>|\*\*")


def _without_markup(title: str) -> str:
    """Return `UR5` for `## **UR5**:` or for `\\section{UR5}`."""
    if latex := _LATEX_SECTION.search(title):
        return latex[1].strip()
    return _HTML_TAG_OR_BOLD.sub("", title[:_LONGEST_TITLE]).strip("#=*:| ")


def _title_from(lines_above: list[Text]) -> str:
    """Return the last of these lines that holds no Markdown link or picture, without its markup."""
    for line in reversed(lines_above[-_TITLE_WITHIN:]):
        if "](" not in line.content:
            return _without_markup(line.content)
    return ""


def _enclosing_headings(headings_above: list[Text]) -> list[Text]:
    """Return the last heading, then the heading that it stands under, and so on up to the top level."""
    enclosing: list[Text] = []
    for heading in reversed(headings_above):
        if not enclosing or heading.level < enclosing[-1].level:
            enclosing.append(heading)
    return enclosing


def _section_around(line: int, headings: list[Text]) -> range:
    """Return the line numbers from the heading above a line up to the heading below it."""
    above = [heading.number for heading in headings if heading.number < line]
    below = [heading.number for heading in headings if heading.number > line]
    return range(above[-1] if above else 0, min(below, default=_END_OF_FILE))


def _share_of_section(table: CandidateTable, section: range, neighbours: list[CandidateTable]) -> range:
    """Return a table's part of a section with other tables in it. The text between two tables introduces the second."""
    line = table.header.number
    start = max((other.last_line + 1 for other in neighbours if other.header.number < line), default=section.start)
    has_table_below = any(other.header.number > line for other in neighbours)
    return range(start, table.last_line + 1 if has_table_below else section.stop)


def _text_about_all_tables(tables: list[CandidateTable], text: list[Text], headings: list[Text]) -> list[Text]:
    """Return all the text if there is one table, and otherwise the text before the first table's section."""
    if len(tables) == 1:
        return text
    first_table = min(table.header.number for table in tables)
    first_section = max((heading.number for heading in headings if heading.number < first_table), default=0)
    return [line for line in text if line.number < first_section]


def _with_surrounding_text(table: CandidateTable, tables: list[CandidateTable], text: list[Text]) -> CandidateTable:
    """Return a table of a text file with the text above and below it, and with a title from that text."""
    header_line = table.header.number
    headings = [line for line in text if line.level]
    headings_above = [heading for heading in headings if heading.number < header_line]
    whole_section = _section_around(header_line, headings)
    neighbours = [
        other
        for other in tables
        if other is not table and whole_section.start < other.header.number < whole_section.stop
    ]
    section = _share_of_section(table, whole_section, neighbours)
    section_text = [line for line in text if line.number in section]

    # A table that is alone in its section is named by the heading. Any other is named by the line before it.
    if headings_above and not neighbours:
        title_lines = headings_above[-1:]
    else:
        title_lines = [line for line in section_text if line.number < header_line]

    caption = [Text(header_line, table.grid.title)] if table.grid.title else []
    outer_headings = [heading for heading in _enclosing_headings(headings_above) if heading.number < section.start]
    return replace(
        table,
        near_text=[*table.near_text, *caption, *section_text, *outer_headings],
        far_text=_text_about_all_tables(tables, text, headings),
        section=section,
        title=table.title or table.grid.title or _title_from(title_lines),
    )


def with_text_and_title(table: CandidateTable, tables: list[CandidateTable], document: Document) -> CandidateTable:
    """Return the table with its text, its section and its title. `tables` are all that the document has."""
    if table.grid.text is None:
        return _with_surrounding_text(table, tables, document.text)
    # A grid from a spreadsheet, a data file or a script brings its own text.
    near_text = table.near_text + table.grid.text
    return replace(table, near_text=near_text, far_text=document.text, title=table.title or table.grid.title)

"""Reading DH tables from other people's documents, data and code. All the guessing about a robot is in this folder.

First `sources/` or `code/` cuts a file into a `Document` of cells and text. Then `reader.py` runs these steps:

    finding.py      finds the grids that are DH tables; sections.py gives each its text, and choosing.py picks one
    statements.py   reads what the text says of the convention and the units
    columns.py      gives each column its role; headings.py reads one heading
    rows.py         parses the cells as arithmetic; cell_content.py parses one cell
    definitions.py  collects the values that the file gives to symbols such as L1
    kinds/          decides which rows are revolute, prismatic or fixed
    convention.py   decides between modified and standard DH
    si_values.py    converts every number to metres or radians; units.py finds the unit that it is in
    speeds.py       reads the joints' speed limits
    checks/         warns of what was left unread, and of what looks implausible

A step returns its result with remarks (see formats/remarks.py): a `Question` that the user must answer, a `Doubt`
that becomes a warning, or the `Origin` of a setting. After a question a step goes on with a placeholder where it can,
so that one message lists all that is open.
"""

from .code import read_matlab, read_python
from .reader import read_document
from .sources.data import read_data
from .sources.spreadsheet import read_spreadsheet
from .sources.text import read_text_file

__all__ = ["read_data", "read_document", "read_matlab", "read_python", "read_spreadsheet", "read_text_file"]

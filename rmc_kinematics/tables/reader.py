"""Reading a robot from a `Document`, by running the steps in their order. docs/tables.md says what is understood."""

from dataclasses import replace

from ..errors import KinematicsError
from ..formats.options import SETTINGS, Options
from ..formats.remarks import Doubt, OpenQuestions, Origin, Question, Remark, ask_setting, doubt_messages, raise_if_open
from ..formats.source import LimitError, Source, SourceError, errors_at_line, source_from_table
from ..formats.symbols import Symbols
from ..robot.dh import Table
from .amounts import ANGLE, LENGTH, UNITS_OF_SETTING
from .assembly import assemble_table
from .checks import check_table
from .choosing import choose_table, describe_table, likeliest_tables
from .columns import ColumnLayout, read_columns
from .convention import is_staggered, read_convention, unstaggered
from .definitions import doubts_of_values, read_symbols
from .document import Document
from .finding import CandidateTable, find_tables
from .kinds import JointRow, read_kinds
from .rows import read_rows
from .sections import with_text_and_title
from .si_values import SIValues, convert_to_si, gather_amounts
from .speeds import with_speeds
from .statements import Statements, read_statements

# These keep the messages short.
_MOST_TABLES_LISTED = 12
_LONGEST_FAULT_QUOTED = 120
_MOST_SYMBOLS_IN_A_HINT = 3


def read_document(document: Document, name: str, options: Options) -> Source:
    """Return the robot in a document. It is called `name`, unless the file gives it a name.

    Raise `OpenQuestions` if the file leaves something open that the options do not settle.
    """
    found = find_tables(document, columns_given=bool(options.columns))
    tables = likeliest_tables([with_text_and_title(table, found, document) for table in found])
    table = choose_table(tables, options)
    if table is None:
        raise OpenQuestions([_ask_which_table(tables, document, options)], spell=options.spell)
    return _read_table(table, tables, document, name, options)


def _read_table(
    table: CandidateTable, tables: list[CandidateTable], document: Document, name: str, options: Options
) -> Source:
    """Return the robot of `table`, which is one of the document's `tables`."""
    grid, header_line = table.grid, table.header.number
    if not table.rows:
        raise SourceError(header_line, "the table has no rows")

    # Without the roles of the columns no cell can be read, so a question about them is raised at once.
    statements = read_statements(table, document)
    stated_convention = statements.settings.get("convention")
    with errors_at_line(header_line):
        layout = read_columns(table, stated_convention, options.columns)
    if layout.question:
        raise_if_open([layout.question, *_ask_for_unstated_settings(layout, statements, options)], options)

    # The questions of the next steps are collected, and raised together.
    parsed = read_rows(table, layout)
    symbols = read_symbols(parsed, table, tables, document, options)
    joints, kind_remarks = read_kinds(parsed.rows, layout, symbols, options, defined_is_constant=grid.is_toolbox_robot)
    convention, remarks = read_convention(layout, header_line, stated_convention, options)
    if convention == "modified" and joints[0].kind == "fixed" and is_staggered(parsed.rows, layout):
        joints = unstaggered(joints)
        text = "row 0 has no d or theta and the last row no a or alpha, so each a and alpha went to the next row"
        remarks.append(Doubt(header_line, text))
    amounts = gather_amounts(joints, layout, parsed.marks, grid, symbols)
    # Code converts its columns one by one, often after the table. There one column's unit says nothing of another's.
    columns_share_unit = document.kind != "code"
    values = convert_to_si(amounts, grid, statements.settings, symbols, options, columns_share_unit)
    remarks += [*values.remarks, *symbols.origins(values.symbol_places)]
    remarks += [*grid.doubts, *layout.doubts, *parsed.doubts, *kind_remarks]
    remarks += _ask_for_missing_values(symbols, values, joints)
    raise_if_open(remarks, options)

    # The robot is settled. The last steps can only add warnings.
    dh_table = assemble_table(joints, values, convention, {"robot name": name, **statements.names}, grid.delimiter)
    dh_table, speed_doubts = with_speeds(dh_table, joints, layout)
    remarks += speed_doubts
    remarks += doubts_of_values(list(values.symbol_places), symbols, table, tables, document)
    remarks += check_table(dh_table, joints, layout, symbols, table, tables, document)
    return _build_source(dh_table, joints, values, symbols, remarks, options)


def _is_settled_by_option(remark: Remark, options: Options) -> bool:
    """Return whether a remark is a doubt whose option the user has given. `values` may be about other symbols."""
    if not isinstance(remark, Doubt) or remark.option in ("", "values"):
        return False
    return bool(getattr(options, remark.option))


def _build_source(
    dh_table: Table, joints: list[JointRow], values: SIValues, symbols: Symbols, remarks: list[Remark], options: Options
) -> Source:
    """Build the robot, and sort the remarks into warnings, minor assumptions and origins."""
    remarks = [remark for remark in remarks if not _is_settled_by_option(remark, options)]
    row_lines = [joint.row.line.number for joint in joints]
    tool_line = row_lines[-1]
    warnings = doubt_messages(remarks, options, is_minor=False)
    return replace(
        source_from_table(dh_table, [*row_lines, tool_line], options, warnings),
        symbolic=values.symbolic,
        values=symbols.as_text(values.symbol_places),
        origins=[remark for remark in remarks if isinstance(remark, Origin)],
        assumptions=doubt_messages(remarks, options, is_minor=True),
    )


# Questions


def _ask_which_table(tables: list[CandidateTable], document: Document, options: Options) -> Question:
    """Return the question for the option `table`. It says what else each table needs, so one more try is enough."""
    entries = []
    for number, table in enumerate(tables[:_MOST_TABLES_LISTED], 1):
        entry = describe_table(number, table)
        try:
            _read_table(table, tables, document, "robot", options)
        except OpenQuestions as error:
            needs = [options.spell(question.option, question.blank_answer()) for question in error.questions]
            entry += f", which also needs {' '.join(needs)}"
        except LimitError:
            raise
        except KinematicsError as error:
            entry += f", which has a fault: {str(error)[:_LONGEST_FAULT_QUOTED]}"
        entries.append(entry)
    choices = tuple(str(number) for number in range(1, len(entries) + 1))
    return Question("table", f"it has {len(tables)} DH tables", choices, details=tuple(entries))


def _ask_for_unstated_settings(layout: ColumnLayout, statements: Statements, options: Options) -> list[Question]:
    """Return a question for each setting that no option, text or heading gives. The cells are not looked at."""
    known = {setting for setting in SETTINGS if getattr(options, setting)} | statements.settings.keys()
    for column in layout.columns:
        if column.subscript == "i-1":
            known.add("convention")
        for unit in column.units:
            known.add(LENGTH if unit in UNITS_OF_SETTING[LENGTH] else ANGLE)
    return [ask_setting(setting) for setting in SETTINGS if setting not in known]


def _ask_for_missing_values(symbols: Symbols, values: SIValues, joints: list[JointRow]) -> list[Question]:
    """Return the question about symbols without a value, if there are any.

    Such a `d3` may be the variable of a prismatic joint. No value would be right then, so `types` is offered too.
    """
    questions = symbols.ask_for_missing(values.symbol_places)
    names = [joint.possible_d_variable for joint in joints if joint.possible_d_variable]
    if not names:
        return questions
    either = " or ".join(names[:_MOST_SYMBOLS_IN_A_HINT])
    hint = f"If {either} is the variable of a prismatic joint, give the option types instead."
    return [question._replace(details=(*question.details, hint), or_option="types") for question in questions]

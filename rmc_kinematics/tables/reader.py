"""Reading a DH table from a document: the steps in their order. docs/tables.md describes what is understood."""

import re
from dataclasses import replace

from ..errors import KinematicsError
from ..formats.options import SETTINGS, Options
from ..formats.remarks import Doubt, OpenQuestions, Origin, Question, Remark, ask_setting, doubt_messages, raise_if_open
from ..formats.source import LimitError, Source, SourceError, at, source_from_table
from ..formats.splitting import read_name
from ..robot.dh import Row, Table, Tool
from .accounting import account_for_the_rest
from .choosing import chosen_table, describe, likeliest
from .columns import Layout, read_columns
from .convention import is_staggered, read_convention, unstaggered
from .definitions import doubts_of_values, read_symbols
from .document import Document
from .finding import Candidate, find_tables
from .headings import DH_UNITS
from .kinds import JointRow, read_kinds
from .numbers import Numbers, read_numbers
from .rows import read_rows
from .sections import with_text
from .speeds import with_speeds
from .statements import Statements, read_statements

_MOST_TABLES_LISTED = 12


def read_document(document: Document, name: str, options: Options) -> Source:
    """`name` is the robot's, if the file gives none."""
    found = find_tables(document, bool(options.columns))
    tables = likeliest([with_text(table, found, document) for table in found])
    table = chosen_table(tables, options)
    if table is None:
        raise OpenQuestions([_ask_which_table(tables, document, options)], spell=options.spell)
    return _read_table(table, tables, document, name, options)


def _ask_which_table(tables: list[Candidate], document: Document, options: Options) -> Question:
    """The list of tables says what else each one needs, so that one more try is enough."""
    entries = []
    for number, table in enumerate(tables[:_MOST_TABLES_LISTED], 1):
        entry = describe(number, table)
        try:
            _read_table(table, tables, document, "robot", options)
        except OpenQuestions as more:
            needs = (options.spell(question.option, question.blank_answer()) for question in more.questions)
            entry += f", which also needs {' '.join(needs)}"
        except LimitError:
            raise
        except KinematicsError as error:
            entry += f", which has a fault: {str(error)[:120]}"
        entries.append(entry)
    choices = tuple(str(number) for number in range(1, len(entries) + 1))
    return Question("table", f"it has {len(tables)} DH tables", choices, details=tuple(entries))


def _read_table(table: Candidate, tables: list[Candidate], document: Document, name: str, options: Options) -> Source:
    header_line = table.header.number
    if not table.rows:
        raise SourceError(header_line, "the table has no rows")
    statements = read_statements(table, document)
    with at(header_line):
        layout = read_columns(table, statements, options.columns)
    if not layout.by_role:
        raise_if_open([*layout.remarks, *_settings_in_sight(layout, table, statements, options)], options)

    rows = read_rows(table, layout)
    symbols = read_symbols(rows, table, tables, document, options)
    joints, of_kinds = read_kinds(
        rows.rows, layout, symbols, options, values_make_constants=table.grid.is_toolbox_robot
    )
    convention, of_convention = read_convention(layout, header_line, statements.settings.get("convention"), options)
    if convention == "modified" and joints[0].kind == "fixed" and is_staggered(rows.rows, layout):
        moved = unstaggered([joint.row for joint in joints])
        joints = [replace(joint, row=row) for joint, row in zip(joints[1:], moved)]
        text = "row 0 has no d or theta and the last row no a or alpha, so each a and alpha went to the next row"
        of_convention.append(Doubt(header_line, text))
    numbers = read_numbers(joints, rows, layout, table.grid, document, statements, symbols, options)

    remarks: list[Remark] = [*of_convention, *numbers.remarks, *symbols.origins(numbers.places)]
    remarks += [*table.grid.doubts, *layout.remarks, *rows.doubts, *of_kinds]
    remarks += _with_types_as_a_way_out(symbols.ask_for_missing(numbers.places), joints)
    raise_if_open(remarks, options)

    dh_table = _dh_table(joints, numbers, convention, table, {"robot name": name, **statements.names})
    dh_table, doubts_of_speeds = with_speeds(dh_table, joints, layout)
    remarks += doubts_of_speeds
    remarks += doubts_of_values(list(numbers.places), symbols, table, tables, document)
    remarks += account_for_the_rest(dh_table, joints, layout, symbols, table, tables, document)
    remarks = [remark for remark in remarks if not _is_settled(remark, options)]
    lines = [joint.row.line.number for joint in joints]
    source = source_from_table(dh_table, [*lines, lines[-1]], options, doubt_messages(remarks, options, is_minor=False))
    return replace(
        source,
        symbolic=numbers.symbolic,
        values=symbols.as_text(numbers.places),
        origins=[remark for remark in remarks if isinstance(remark, Origin)],
        assumptions=doubt_messages(remarks, options, is_minor=True),
    )


def _settings_in_sight(layout: Layout, table: Candidate, statements: Statements, options: Options) -> list[Question]:
    """While the columns are open, no cell can be read. These are the settings that nothing in sight gives."""
    shown = {setting for setting in SETTINGS if getattr(options, setting)} | statements.settings.keys()
    for column in layout.columns:
        if column.subscript == "i-1":
            shown.add("convention")
        shown |= {"length_unit" if unit in DH_UNITS["a"] else "angle_unit" for unit in column.units}
    return [ask_setting(setting) for setting in SETTINGS if setting not in shown]


def _with_types_as_a_way_out(questions: list[Question], joints: list[JointRow]) -> list[Question]:
    """A `d3` that has no value may be the variable of a prismatic joint, and then no value is the right answer."""
    may_slide = [joint.possible_slide for joint in joints if joint.possible_slide]
    if not may_slide:
        return questions
    hint = f"If {' or '.join(may_slide[:3])} is the variable of a prismatic joint, give the option types instead."
    return [question._replace(details=(*question.details, hint), or_option="types") for question in questions]


def _is_settled(remark: Remark, options: Options) -> bool:
    """A doubt is, once the user has given its option. `values` has many answers, so giving some settles nothing."""
    return isinstance(remark, Doubt) and remark.option not in ("", "values") and bool(getattr(options, remark.option))


def _default_joint_names(joints: list[JointRow]) -> list[str]:
    """A joint without a name is numbered as its variable is, so that q2 is joint_2 even after a fixed row."""
    moving = [joint for joint in joints if joint.kind != "fixed"]
    numbers = [int(digits[0]) for joint in moving if (digits := re.search(r"\d{1,6}", joint.variable))]
    if len(set(numbers)) != len(moving):
        numbers = list(range(1, len(moving) + 1))
    names = []
    for row_number, joint in enumerate(joints, 1):
        names.append(f"fixed_{row_number}" if joint.kind == "fixed" else f"joint_{numbers.pop(0)}")
    return names


def _dh_table(
    joints: list[JointRow], numbers: Numbers, convention: str, table: Candidate, names: dict[str, str]
) -> Table:
    def name_in(joint: JointRow, role: str) -> str:
        text = joint.row.texts.get(role, "")
        return "" if text in ("-", "–", "—") else read_name(text, table.grid.delimiter)

    rows = []
    for index, (joint, default_name) in enumerate(zip(joints, _default_joint_names(joints))):
        name, frame = name_in(joint, "name") or default_name, name_in(joint, "frame") or f"link_{index + 1}"
        a, alpha, d, theta = (numbers.parameters[index, parameter] for parameter in DH_UNITS)
        rows.append(Row(name, frame, joint.kind, a, alpha, d, theta, joint.direction, numbers.limits[index]))
    tool = None if numbers.tool is None else Tool("tool", numbers.tool)
    base_frame = names.get("base frame", "base_link")
    units = numbers.length_unit, numbers.angle_unit
    return Table(names["robot name"], convention, tuple(rows), base_frame, numbers.base, tool, *units)

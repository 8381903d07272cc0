"""Build a robot from the parsed YAML of a robot file. docs/robot-file.md describes the keys."""

from collections.abc import Sequence
from dataclasses import replace

from ...compute.arrays import Array
from ...robot.dh import FixedFrame, Row, Table
from ...robot.joint import IDENTITY, Mimic
from ...robot.tree import MAX_JOINTS, check_name
from ...spatial.poses import make_pose
from ..notation.units import SCALE, read_choice
from ..options import SETTINGS, Options
from ..remarks import Origin, Remark, ask_setting, raise_if_open
from ..source import Source, SourceError, errors_at_line, source_from_table
from ..symbols import Symbols
from .nodes import Node
from .numbers import DH_KEYS, NumberReader, definitions_in, key_name, symbols_in

_FILE_KEYS = ("name", *SETTINGS, "values", "base_frame", "base", "joints", "tool", "frames")
_ROW_KEYS = ("name", "frame", "type", *DH_KEYS, "limits", "velocity", "parent", "direction", "mimic")
_KEYS_FORBIDDEN_BY_TYPE = {"fixed": ("limits", "velocity", "direction", "mimic"), "continuous": ("limits",)}
# Other people's data also uses `frames`, `velocity` and `beta`, with other meanings, so they do not identify our file.
_TYPICAL_FILE_KEYS = set(_FILE_KEYS) - {"frames"}
_TYPICAL_ROW_KEYS = set(_ROW_KEYS) - {"velocity", "beta"}
# While a setting is missing, reading goes on with these, so that all the questions can be asked at once.
_PLACEHOLDER_SETTINGS = {"convention": "modified", "length_unit": "m", "angle_unit": "rad"}

# The values of a mapping, by their keys.
Fields = dict[str, Node]


def _keys(node: Node) -> set[str]:
    return {key_name(key) for key, _ in node.pairs()} - {"<<"}


def is_robot_file(root: Node) -> bool:
    """Return whether YAML is meant as our robot file, even with a misspelt key, and is not someone else's data."""
    keys = _keys(root)
    has_typical_keys = root.is_mapping and keys <= _TYPICAL_FILE_KEYS
    joints = next((value for key, value in root.pairs() if key_name(key) == "joints"), None)
    if joints is None:
        return has_typical_keys
    # Two of our three settings beside `joints` are proof enough, whatever else the file has.
    if len(keys & set(SETTINGS)) >= 2:
        return True
    has_typical_rows = not joints.is_mapping and all(_keys(row) <= _TYPICAL_ROW_KEYS for row in joints.children)
    return has_typical_keys and has_typical_rows


def _name(fields: Fields, key: str, default: str = "") -> str:
    """Return the name of a robot, a joint or a frame under `key`."""
    if key not in fields:
        return default
    name = fields[key].text(f"`{key}`")
    with errors_at_line(fields[key].line):
        check_name(name, "given")
    return name


def _choice(node: Node, setting: str) -> str:
    with errors_at_line(node.line):
        return read_choice(setting, node.text(f"`{setting}`"))


def _joint_type(fields: Fields) -> str:
    """Return a row's type, and refuse the keys that make no sense for it."""
    kind = _choice(fields["type"], "type") if "type" in fields else "revolute"
    for key in _KEYS_FORBIDDEN_BY_TYPE.get(kind, ()):
        if key in fields:
            raise SourceError(fields[key].line, f"a {kind} joint cannot have `{key}`")
    return kind


class _RowReader:
    """Reads the rows and the poses of a file that is written in the given units."""

    def __init__(self, numbers: NumberReader, length_unit: str, angle_unit: str) -> None:
        self._numbers = numbers
        self._length_unit = length_unit
        self._angle_unit = angle_unit

    def _number(
        self, fields: Fields, key: str, unit: str | None, default: float = 0.0, row_index: int | None = None
    ) -> float:
        if key not in fields:
            return default
        return self._numbers.read(fields[key], key, unit, row_index)

    def _vector(self, fields: Fields, key: str, unit: str, count: int) -> list[float]:
        if key not in fields:
            return [0.0] * count
        return [self._numbers.read(item, key, unit) for item in fields[key].items(f"`{key}`", count)]

    def pose(self, fields: Fields) -> Array:
        """Return the 4x4 pose of `xyz` and `rpy`, which mean what they do in URDF."""
        xyz = self._vector(fields, "xyz", self._length_unit, 3)
        rpy = self._vector(fields, "rpy", self._angle_unit, 3)
        return make_pose(xyz, euler=rpy)

    def fixed_frame(self, node: Node, what: str, required: tuple[str, ...] = ()) -> FixedFrame:
        """Read `tool`, or an entry of `frames`."""
        fields = node.fields(what, ("frame", "xyz", "rpy", "parent"), required=required)
        return FixedFrame(_name(fields, "frame", "tool"), self.pose(fields), _name(fields, "parent") or None)

    def row(self, node: Node, index: int) -> Row:
        """Read the entry of `joints` at `index`, which counts from 0."""
        fields = node.fields("a row of `joints`", _ROW_KEYS)
        kind = _joint_type(fields)
        row = Row(
            kind=kind,
            a=self._number(fields, "a", self._length_unit, row_index=index),
            alpha=self._number(fields, "alpha", self._angle_unit, row_index=index),
            d=self._number(fields, "d", self._length_unit, row_index=index),
            theta=self._number(fields, "theta", self._angle_unit, row_index=index),
            name=_name(fields, "name", f"joint_{index + 1}"),
            frame=_name(fields, "frame", f"link_{index + 1}"),
            parent=_name(fields, "parent") or None,
            beta=self._number(fields, "beta", self._angle_unit, row_index=index),
        )
        joint_unit = self._length_unit if kind == "prismatic" else self._angle_unit
        if "limits" in fields:
            lower, upper = self._vector(fields, "limits", joint_unit, 2)
            row = replace(row, limits=(lower, upper))
        if "velocity" in fields:
            row = replace(row, velocity=self._velocity(fields["velocity"], joint_unit))
        if "direction" in fields:
            row = replace(row, direction=self._direction(fields["direction"]))
        if "mimic" in fields:
            row = replace(row, mimic=self._mimic(fields["mimic"], joint_unit))
        return row

    def _velocity(self, node: Node, joint_unit: str) -> float:
        velocity = self._numbers.read(node, "velocity", joint_unit)
        if velocity <= 0.0:
            raise SourceError(node.line, "`velocity` must be more than 0; leave it out if it is not known")
        return velocity

    def _direction(self, node: Node) -> float:
        direction = self._numbers.read(node, "direction", None)
        if self._numbers.lacks_a_value(node):
            return 1.0  # The user will be asked for the symbol.
        if abs(direction) != 1.0:
            raise SourceError(node.line, "`direction` must be 1 or -1")
        return direction

    def _mimic(self, node: Node, joint_unit: str) -> Mimic:
        """The multiplier stays in the file's units, since the type of the mimicked joint may not be known yet."""
        fields = node.fields("`mimic`", ("joint", "multiplier", "offset"), required=("joint",))
        multiplier = self._number(fields, "multiplier", None, default=1.0)
        offset = self._number(fields, "offset", joint_unit)
        return Mimic(_name(fields, "joint"), multiplier, offset)


def mimic_scale(table: Table, row: Row, kinds: dict[str, str]) -> float:
    """Return the factor that converts a mimic's multiplier to SI units, as from mm per degree to m per radian.

    In q = multiplier * q_mimicked + offset, the multiplier has the unit of q divided by that of q_mimicked. `kinds`
    has the type of each joint.
    """

    def scale_of(kind: str) -> float:
        return SCALE[table.length_unit if kind == "prismatic" else table.angle_unit]

    mimicked_kind = kinds.get(row.mimic.joint, row.kind) if row.mimic else row.kind
    return scale_of(row.kind) / scale_of(mimicked_kind)


def _with_si_multipliers(table: Table) -> Table:
    kinds = {row.name: row.kind for row in table.rows}
    rows = []
    for row in table.rows:
        if row.mimic:
            multiplier = row.mimic.multiplier * mimic_scale(table, row, kinds)
            row = replace(row, mimic=replace(row.mimic, multiplier=multiplier))
        rows.append(row)
    return replace(table, rows=tuple(rows))


def _settings(fields: Fields, options: Options) -> tuple[dict[str, str], list[Remark]]:
    """Return the convention and the units, with the origin of each, or a question if nothing gives it."""
    settings = dict(_PLACEHOLDER_SETTINGS)
    remarks: list[Remark] = []
    for setting in SETTINGS:
        if node := fields.get(setting):
            settings[setting] = _choice(node, setting)
            with errors_at_line(node.line):
                options.confirm(setting, settings[setting])
            remarks.append(Origin(setting, settings[setting], f"line {node.line}"))
        elif given := getattr(options, setting):
            settings[setting] = given
            remarks.append(Origin(setting, given, "the option"))
        else:
            remarks.append(ask_setting(setting, f"the robot file lacks {setting}"))
    return settings, remarks


def _symbols(fields: Fields, options: Options) -> Symbols:
    used: list[str] = []
    for key in ("base", "joints", "tool", "frames"):
        if key in fields:
            used += symbols_in(fields[key])
    definitions = definitions_in(fields["values"]) if "values" in fields else ()
    return Symbols(used, definitions, options.values)


def _joint_nodes(fields: Fields) -> Sequence[Node]:
    nodes = fields["joints"].items("`joints`")
    if not 0 < len(nodes) <= MAX_JOINTS:
        raise SourceError(fields["joints"].line, f"`joints` has {len(nodes)} rows; the limits are 1 to {MAX_JOINTS}")
    return nodes


def _frame_nodes(fields: Fields) -> Sequence[Node]:
    if "frames" not in fields:
        return ()
    nodes = fields["frames"].items("`frames`")
    if len(nodes) > MAX_JOINTS:
        raise SourceError(fields["frames"].line, f"`frames` has more than {MAX_JOINTS} rows, which is the limit")
    return nodes


def _table(
    fields: Fields, default_name: str, settings: dict[str, str], numbers: NumberReader
) -> tuple[Table, list[int]]:
    """Return the file's table, and the line of each row and then of each fixed frame."""
    reader = _RowReader(numbers, settings["length_unit"], settings["angle_unit"])
    joint_nodes = _joint_nodes(fields)
    rows = tuple(reader.row(node, index) for index, node in enumerate(joint_nodes))
    lines = [node.line for node in joint_nodes]

    base, tool = IDENTITY, None
    if "base" in fields:
        base = reader.pose(fields["base"].fields("`base`", ("xyz", "rpy")))
    if "tool" in fields:
        tool = reader.fixed_frame(fields["tool"], "`tool`")
        lines.append(fields["tool"].line)
    frames = []
    for node in _frame_nodes(fields):
        frames.append(reader.fixed_frame(node, "a row of `frames`", required=("frame", "parent")))
        lines.append(node.line)

    table = Table(
        name=_name(fields, "name", default_name),
        convention=settings["convention"],
        rows=rows,
        base_frame=_name(fields, "base_frame", "base_link"),
        base=base,
        tool=tool,
        length_unit=settings["length_unit"],
        angle_unit=settings["angle_unit"],
        frames=tuple(frames),
    )
    return _with_si_multipliers(table), lines


def read_robot_file(root: Node, name: str, options: Options) -> Source:
    """Return the robot of a parsed robot file. It is called `name` if the file does not name it."""
    options.refuse_table_options("a robot file")
    fields = root.fields("the robot file", _FILE_KEYS, required=("joints",))
    settings, remarks = _settings(fields, options)
    symbols = _symbols(fields, options)
    numbers = NumberReader(symbols, options.symbolic)
    table, lines = _table(fields, name, settings, numbers)
    raise_if_open([*remarks, *symbols.ask_for_missing(numbers.places)], options)
    options.confirm_types([row.kind for row in table.rows])

    source = source_from_table(table, lines, options, warnings=[])
    origins = [remark for remark in remarks if isinstance(remark, Origin)] + symbols.origins(numbers.places)
    return replace(source, symbolic=numbers.symbolic, values=symbols.as_text(numbers.places), origins=origins)

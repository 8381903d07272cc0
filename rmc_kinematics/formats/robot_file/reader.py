"""Reading the robot file. docs/robot-file.md describes it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ...compute.arrays import Array
from ...errors import KinematicsError, quoted
from ...robot.dh import Row, Table, Tool
from ...robot.joint import IDENTITY, Mimic
from ...robot.tree import MAX_JOINTS, check_name
from ...spatial.poses import make_pose
from ..notation.arithmetic import Value, no_symbols, number_in, read_infinity, reading, value_of
from ..notation.expression import Expression, parse, total
from ..notation.units import ANGLE_UNITS, LENGTH_UNITS, SCALE, read_choice, to_si
from ..options import SETTINGS, Options
from ..remarks import Origin, Remark, ask_setting, raise_if_open
from ..source import Source, SourceError, Symbolic, at, source_from_table
from ..symbols import PLACEHOLDER, Definition, NoValue, Symbols
from .nodes import Node

_FILE_KEYS = ("name", *SETTINGS, "values", "base_frame", "base", "joints", "tool", "frames")
_DH_KEYS = ("a", "alpha", "d", "theta", "beta")
_ROW_KEYS = ("name", "frame", "type", *_DH_KEYS, "limits", "velocity", "parent", "direction", "mimic")
# Other people's data has these keys too, with meanings of its own. So they are ours only in a file with our settings.
_KEYS_THAT_MARK_A_FILE = set(_FILE_KEYS) - {"frames"}
_KEYS_THAT_MARK_A_ROW = set(_ROW_KEYS) - {"velocity", "beta"}
_NUMERIC_KEYS = (*_DH_KEYS, "limits", "velocity", "direction", "multiplier", "offset", "xyz", "rpy")
Fields = dict[str, Node]


def _keys(node: Node) -> set[str]:
    return {(key.scalar or "").strip().lower() for key, _ in node.pairs()} - {"<<"}


def is_robot_file(root: Node) -> bool:
    """Whether YAML is meant as our robot file, even if it has a misspelt key, and not as someone else's data."""
    keys = _keys(root)
    joints = next((value for key, value in root.pairs() if (key.scalar or "").strip().lower() == "joints"), None)
    if joints is None:
        return keys <= _KEYS_THAT_MARK_A_FILE and root.is_mapping
    has_only_our_keys = keys <= _KEYS_THAT_MARK_A_FILE and all(
        _keys(row) <= _KEYS_THAT_MARK_A_ROW for row in joints.children
    )
    return len(keys & set(SETTINGS)) >= 2 or (has_only_our_keys and not joints.is_mapping)


def _name(fields: Fields, key: str, default: str = "") -> str:
    if key not in fields:
        return default
    with at(fields[key].line):
        check_name(fields[key].text(f"`{key}`"), "given")
    return fields[key].text(key)


def _choice(node: Node, setting: str) -> str:
    with at(node.line):
        return read_choice(setting, node.text(f"`{setting}`"))


def _symbols_in(node: Node, is_numeric: bool = False) -> Iterator[str]:
    """The names in all the numbers of a file. A number that cannot be read is reported later, with its key."""
    if node.is_mapping:
        for key, value in node.pairs():
            yield from _symbols_in(value, (key.scalar or "").strip().lower() in _NUMERIC_KEYS)
    elif node.scalar is None:
        for child in node.children:
            yield from _symbols_in(child, is_numeric)
    elif is_numeric:
        with suppress(KinematicsError):
            yield from parse(node.scalar).names()


def _definitions(node: Node) -> Iterator[Definition]:
    if not node.is_mapping:
        raise SourceError(node.line, "`values` must be a mapping, such as {L1: 200, d4: 280}")
    for key, value in node.pairs():
        name, text = key.text("a key of `values`"), value.text(f"the value of {key.scalar}")
        with at(key.line, "`values`"), reading(f"{name}: {text}"):
            symbol, expression = parse(name), parse(text)
            if not symbol.is_name:
                raise KinematicsError(f"{name} is not the name of a symbol")
            if not any(expression.names()):
                value_of(expression, no_symbols)
        yield Definition(symbol.text, expression, key.line)


class _Reader:
    def __init__(self, length_unit: str, angle_unit: str, symbols: Symbols, is_symbolic: bool) -> None:
        self.length_unit, self.angle_unit = length_unit, angle_unit
        self._symbols, self._is_symbolic = symbols, is_symbolic
        # Where each symbol stands, and the DH values that have symbols.
        self.places: dict[str, str] = {}
        self.symbolic: dict[tuple[int, str], Symbolic] = {}

    def _sum(self, terms: list[Expression], unit: str | None, text: str) -> float:
        """In metres or radians. Typed numbers must be in the file's unit, but a symbol may have its own."""
        typed = [term for term in terms if not any(term.names())]
        with reading(text):
            value = value_of(total(typed), no_symbols) if typed else Value()
        number = number_in(value, unit, text)
        result = to_si(number, unit) if unit else number
        for term in (term for term in terms if term not in typed):
            try:
                with reading(text):
                    value = value_of(term, self._symbols.value)
            except NoValue:
                result += PLACEHOLDER
                continue
            own = "rad" if value.unit == "pi" else value.unit or unit
            if own != unit and not any({own, unit} <= kind.keys() for kind in (LENGTH_UNITS, ANGLE_UNITS)):
                number_in(value, unit, text)
            result += to_si(value.number, own) if own else value.number
        return result

    def number(self, node: Node, key: str, unit: str | None, row: int | None = None) -> float:
        """A DH value is given with the index of its `row`, so that its symbols are kept."""
        text = node.text(f"`{key}`")
        if key in ("limits", "velocity") and (infinite := read_infinity(text)):
            return infinite
        with at(node.line, f"`{key}`"):
            with reading(text):
                terms = parse(text).terms()
            kept = [term for term in terms if not all(map(self._symbols.is_given, term.names()))]
            if kept and row is not None:
                constant = self._sum([term for term in terms if term not in kept], unit, text)
                self.symbolic[row, key] = Symbolic(constant, tuple(kept), unit in ("m", "rad"))
            if row is None or not self._is_symbolic:
                for name in (name for term in terms for name in term.names()):
                    self.places.setdefault(name, f"line {node.line}, `{key}`: {quoted(text)}")
            return self._sum(terms, unit, text)

    def unit_of(self, kind: str) -> str:
        return self.length_unit if kind == "prismatic" else self.angle_unit

    def pose(self, fields: Fields) -> Array:
        xyz, rpy = (
            [self.number(item, key, unit) for item in fields[key].items(f"`{key}`", 3)] if key in fields else [0.0] * 3
            for key, unit in (("xyz", self.length_unit), ("rpy", self.angle_unit))
        )
        return make_pose(xyz, euler=rpy)

    def fixed_frame(self, node: Node, what: str, required: tuple[str, ...] = ()) -> Tool:
        fields = node.fields(what, ("frame", "xyz", "rpy", "parent"), required=required)
        return Tool(_name(fields, "frame", "tool"), self.pose(fields), _name(fields, "parent") or None)

    def row(self, node: Node, number: int) -> Row:
        fields = node.fields("a row of `joints`", _ROW_KEYS)
        kind = _choice(fields["type"], "type") if "type" in fields else "revolute"
        for key in {"fixed": ("limits", "velocity", "direction", "mimic"), "continuous": ("limits",)}.get(kind, ()):
            if key in fields:
                raise SourceError(fields[key].line, f"a {kind} joint cannot have `{key}`")
        units = {"a": self.length_unit, "alpha": self.angle_unit, "d": self.length_unit, "theta": self.angle_unit}
        a, alpha, d, theta = (
            self.number(fields[key], key, unit, number - 1) if key in fields else 0.0 for key, unit in units.items()
        )
        names = _name(fields, "name", f"joint_{number}"), _name(fields, "frame", f"link_{number}")
        row = Row(*names, kind, a, alpha, d, theta, parent=_name(fields, "parent") or None)
        if "beta" in fields:
            row = replace(row, beta=self.number(fields["beta"], "beta", self.angle_unit, number - 1))
        if "limits" in fields:
            lower, upper = (
                self.number(item, "limits", self.unit_of(kind)) for item in fields["limits"].items("`limits`", 2)
            )
            row = replace(row, limits=(lower, upper))
        if "velocity" in fields:
            row = replace(row, velocity=self.number(fields["velocity"], "velocity", self.unit_of(kind)))
            if not row.velocity > 0.0:
                raise SourceError(
                    fields["velocity"].line, "`velocity` must be more than 0; leave it out if it is not known"
                )
        if "direction" in fields:
            row = replace(row, direction=self.number(fields["direction"], "direction", None))
            if abs(row.direction) != 1.0:
                raise SourceError(fields["direction"].line, "`direction` must be 1 or -1")
        if "mimic" in fields:
            mimic = fields["mimic"].fields("`mimic`", ("joint", "multiplier", "offset"), required=("joint",))
            multiplier = self.number(mimic["multiplier"], "multiplier", None) if "multiplier" in mimic else 1.0
            offset = self.number(mimic["offset"], "offset", self.unit_of(kind)) if "offset" in mimic else 0.0
            row = replace(row, mimic=Mimic(_name(mimic, "joint"), multiplier, offset))
        return row


def mimic_scale(table: Table, row: Row, kinds: dict[str, str]) -> float:
    """What takes a row's multiplier from the file's units to metres and radians, as from mm per degree."""
    source = kinds.get(row.mimic.joint, row.kind) if row.mimic else row.kind
    own, other = (SCALE[table.length_unit if kind == "prismatic" else table.angle_unit] for kind in (row.kind, source))
    return own / other


def _with_si_multipliers(table: Table) -> Table:
    kinds = {row.name: row.kind for row in table.rows}
    rows = (
        replace(row, mimic=replace(row.mimic, multiplier=row.mimic.multiplier * mimic_scale(table, row, kinds)))
        if row.mimic
        else row
        for row in table.rows
    )
    return replace(table, rows=tuple(rows))


def _settings(fields: Fields, options: Options) -> tuple[list[str], list[Remark]]:
    """One that the file lacks may come from the options. Until it does, any will do to read on."""
    settings = []
    remarks: list[Remark] = []
    for setting, stand_in in zip(SETTINGS, ("modified", "m", "rad")):
        value = getattr(options, setting)
        if setting in fields:
            value = _choice(fields[setting], setting)
            with at(fields[setting].line):
                options.confirm(setting, value)
            remarks.append(Origin(setting, value, f"line {fields[setting].line}"))
        elif value:
            remarks.append(Origin(setting, value, "the option"))
        else:
            remarks.append(ask_setting(setting, f"the robot file lacks {setting}"))
        settings.append(value or stand_in)
    return settings, remarks


def read_robot_file(root: Node, name: str, options: Options) -> Source:
    """`name` is used if the file has none."""
    options.refuse_table_options("a robot file")
    fields = root.fields("the robot file", _FILE_KEYS, required=("joints",))
    (convention, length_unit, angle_unit), remarks = _settings(fields, options)
    with_numbers = [fields[key] for key in ("base", "joints", "tool", "frames") if key in fields]
    used = [name for node in with_numbers for name in _symbols_in(node)]
    symbols = Symbols(used, _definitions(fields["values"]) if "values" in fields else (), options.values)
    reader, nodes = _Reader(length_unit, angle_unit, symbols, options.symbolic), fields["joints"].items("`joints`")
    if not 0 < len(nodes) <= MAX_JOINTS:
        raise SourceError(fields["joints"].line, f"`joints` has {len(nodes)} rows; the limits are 1 to {MAX_JOINTS}")
    rows = tuple(reader.row(node, number) for number, node in enumerate(nodes, 1))
    base = reader.pose(fields["base"].fields("`base`", ("xyz", "rpy"))) if "base" in fields else IDENTITY
    lines, tool = [node.line for node in nodes], None
    if "tool" in fields:
        tool = reader.fixed_frame(fields["tool"], "`tool`")
        lines.append(fields["tool"].line)
    frame_nodes = fields["frames"].items("`frames`") if "frames" in fields else []
    if len(frame_nodes) > MAX_JOINTS:
        raise SourceError(fields["frames"].line, f"`frames` has more than {MAX_JOINTS} rows, which is the limit")
    frames = tuple(reader.fixed_frame(node, "a row of `frames`", ("frame", "parent")) for node in frame_nodes)
    lines += [node.line for node in frame_nodes]
    name, base_frame = _name(fields, "name", name), _name(fields, "base_frame", "base_link")
    table = Table(name, convention, rows, base_frame, base, tool, length_unit, angle_unit, frames)
    raise_if_open([*remarks, *symbols.ask_for_missing(reader.places)], options)
    options.confirm_types([row.kind for row in rows])
    source = source_from_table(_with_si_multipliers(table), lines, options, [])
    origins = [remark for remark in remarks if isinstance(remark, Origin)] + symbols.origins(reader.places)
    return replace(source, symbolic=reader.symbolic, values=symbols.as_text(reader.places), origins=origins)

"""The HTML of the side panel. Every text goes through `escape`, so a robot's names and messages stay text."""

from collections.abc import Iterable
from html import escape

import numpy as np

from ...compute.arrays import Array
from ...spatial import conversions
from ..summary import Summary

MOST_ROWS = 200
_COLOURS = {"error": "#ff8787", "warning": "#ffd43b", "note": "inherit"}


def _panel(name: str, inner: str) -> str:
    return f'<div id="rmc-{name}" style="font-size: 12px; padding: 0 10px 8px; overflow-x: auto">{inner}</div>'


def _paragraphs(texts: Iterable[str], kind: str = "note") -> str:
    style = f"margin: 4px 0; overflow-wrap: anywhere; white-space: pre-wrap; color: {_COLOURS[kind]}"
    return "".join(f'<p style="{style}">{escape(text)}</p>' for text in texts)


def _table(rows: Iterable[Iterable[str]]) -> str:
    cell = '<td style="padding: 0 6px 0 0; text-align: right; white-space: nowrap">{}</td>'
    return (
        "<table>"
        + "".join(f"<tr>{''.join(cell.format(escape(text)) for text in row)}</tr>" for row in rows)
        + "</table>"
    )


def message(name: str, text: str, kind: str = "note") -> str:
    return _panel(name, _paragraphs([text], kind)) if text else ""


def understood(summary: Summary, warnings: list[str]) -> str:
    more = len(summary.cells) - 1 - MOST_ROWS
    notes = [f"and {more} more rows: see rmc check", *summary.notes] if more > 0 else summary.notes
    table = _table(summary.cells[: MOST_ROWS + 1])
    return _panel(
        "table", _paragraphs(warnings, "warning") + _paragraphs([summary.heading]) + table + _paragraphs(notes)
    )


def tool_pose(tip: str, base: str, base_T_tip: Array) -> str:
    def line(label: str, values: Array, digits: int) -> list[str]:
        return [label, *(f"{value:.{digits}f}" for value in np.round(np.atleast_1d(values), digits) + 0.0)]

    rotation = base_T_tip[:3, :3]
    axis, angle = conversions.axis_angle_from_matrix(rotation)
    rows = [
        line("position, m", base_T_tip[:3, 3], 4),
        line("quaternion x y z w", conversions.quaternion_from_matrix(rotation), 4),
        line("roll pitch yaw, deg", conversions.euler_from_matrix(rotation, "sxyz", degrees=True), 2),
        line("Euler rzyz, deg", conversions.euler_from_matrix(rotation, "rzyz", degrees=True), 2),
        line("rotation vector, rad", conversions.rotvec_from_matrix(rotation), 4),
        line("axis, angle in deg", axis, 4) + line("", np.degrees(angle), 2)[1:],
        *(line("" if number else "matrix", row, 4) for number, row in enumerate(rotation)),
    ]
    return _panel("pose", _paragraphs([f"{tip} in {base}"]) + _table(rows))

"""The HTML of the side panel. Every text goes through `escape`, so a robot's names and messages stay text."""

from collections.abc import Iterable
from html import escape

import numpy as np

from ...compute.arrays import Array
from ...spatial import conversions
from ..number_text import rounded
from ..summary import Summary

# A longer table would make the page slow, and nobody would read it there.
MOST_ROWS = 200
_COLOURS = {"error": "#ff8787", "warning": "#ffd43b", "note": "inherit"}


def _panel(name: str, inner: str) -> str:
    return f'<div id="rmc-{name}" style="font-size: 12px; padding: 0 10px 8px; overflow-x: auto">{inner}</div>'


def _paragraphs(texts: Iterable[str], kind: str = "note") -> str:
    style = f"margin: 4px 0; overflow-wrap: anywhere; white-space: pre-wrap; color: {_COLOURS[kind]}"
    return "".join(f'<p style="{style}">{escape(text)}</p>' for text in texts)


def _table_row(texts: Iterable[str]) -> str:
    style = "padding: 0 6px 0 0; text-align: right; white-space: nowrap"
    cells = "".join(f'<td style="{style}">{escape(text)}</td>' for text in texts)
    return f"<tr>{cells}</tr>"


def _table(rows: Iterable[Iterable[str]]) -> str:
    return f"<table>{''.join(map(_table_row, rows))}</table>"


def message(name: str, text: str, kind: str = "note") -> str:
    return _panel(name, _paragraphs([text], kind)) if text else ""


def robot_summary(summary: Summary, warnings: list[str]) -> str:
    header, *rows = summary.cells
    notes = summary.notes
    if len(rows) > MOST_ROWS:
        notes = [f"and {len(rows) - MOST_ROWS} more rows: see rmc check", *notes]
    table = _table([header, *rows[:MOST_ROWS]])
    return _panel(
        "table", _paragraphs(warnings, "warning") + _paragraphs([summary.heading]) + table + _paragraphs(notes)
    )


def _fixed_point(values: Array, decimals: int) -> list[str]:
    """Trailing zeros stay, so that the columns keep still while the arm moves."""
    return [f"{rounded(value, decimals):.{decimals}f}" for value in np.atleast_1d(values)]


def tool_pose(tip: str, base: str, base_T_tip: Array) -> str:
    rotation = base_T_tip[:3, :3]
    axis, angle = conversions.axis_angle_from_matrix(rotation)
    rows = [
        ["position, m", *_fixed_point(base_T_tip[:3, 3], 4)],
        ["quaternion x y z w", *_fixed_point(conversions.quaternion_from_matrix(rotation), 4)],
        ["roll pitch yaw, deg", *_fixed_point(conversions.euler_from_matrix(rotation, "sxyz", degrees=True), 2)],
        ["Euler rzyz, deg", *_fixed_point(conversions.euler_from_matrix(rotation, "rzyz", degrees=True), 2)],
        ["rotation vector, rad", *_fixed_point(conversions.rotvec_from_matrix(rotation), 4)],
        ["axis, angle in deg", *_fixed_point(axis, 4), *_fixed_point(np.degrees(angle), 2)],
        ["matrix", *_fixed_point(rotation[0], 4)],
        ["", *_fixed_point(rotation[1], 4)],
        ["", *_fixed_point(rotation[2], 4)],
    ]
    return _panel("pose", _paragraphs([f"{tip} in {base}"]) + _table(rows))

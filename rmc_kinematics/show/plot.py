"""The picture of `rmc plot`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d import proj3d

from ..compute.arrays import Array
from ..robot.model import Robot, tree_of
from ..robot.survey import frame_poses
from .pictures import picture_format, save_picture

_AXIS_COLOURS = {"x": "#d62728", "y": "#2a9d2a", "z": "#1f5fd6"}
_JOINT_COLOUR = "#f08c1a"
_REVOLUTE_MARKER, _PRISMATIC_MARKER = "o", "s"
# As fractions of the arm's largest extent: a frame's drawn axes, the margin, and the least half side of the box.
_AXIS_LENGTH, _MARGIN, _LEAST_HALF_SIDE = 0.09, 0.13, 0.25

_POINTS_PER_INCH = 72.0
# The width and height of a label such as x3, in points.
_LABEL_SIZE = (14.0, 10.0)
# Where a label may stand, best first: its distance in points from the end of its axis, and its angle to that axis.
_LABEL_SPOTS = [(distance, angle) for distance in (8.0, 14.0, 21.0) for angle in (0.0, 0.7, -0.7, 1.4, -1.4)]
# A label avoids only this many of the latest ones, so that a robot with thousands of frames takes linear time.
_LABELS_AVOIDED = 200
# The list of frames beside the plot has this many lines at most, and its font shrinks to fit this height in points.
_MOST_LISTED_FRAMES = 60
_LIST_HEIGHT = 280.0


def _free_offset(start: Array, end: Array, other_labels: list[Array]) -> Array:
    """Return where to put the label of an axis, relative to its `end`. All positions are on the page, in points."""
    along = end - start
    heading = np.arctan2(along[1], along[0])
    offsets = [
        distance * np.array([np.cos(heading + angle), np.sin(heading + angle)]) for distance, angle in _LABEL_SPOTS
    ]
    others = np.reshape(other_labels[-_LABELS_AVOIDED:], (-1, 2))
    for offset in offsets:
        overlaps = (np.abs(end + offset - others) <= _LABEL_SIZE).all(axis=1)
        if not overlaps.any():
            return offset
    return offsets[0]


def _draw_frames(chart: Any, poses: list[Array], axis_length: float) -> None:
    """Draw the three axes of each frame, and label them with the frame's number, as in x3."""
    projection = chart.get_proj()

    def projected(point: Array) -> Any:
        return proj3d.proj_transform(*point, projection)[:2]

    def on_page(point: Array) -> Array:
        return chart.transData.transform(projected(point)) * _POINTS_PER_INCH / chart.figure.dpi

    labels: list[Array] = []
    for number, pose in enumerate(poses):
        origin = pose[:3, 3]
        for column, (name, colour) in enumerate(_AXIS_COLOURS.items()):
            end = origin + axis_length * pose[:3, column]
            chart.plot(*np.transpose([origin, end]), color=colour, linewidth=1.8, zorder=3)
            offset = _free_offset(on_page(origin), on_page(end), labels)
            labels.append(on_page(end) + offset)
            chart.annotate(
                f"{name}{number}",
                projected(end),
                offset,
                textcoords="offset points",
                color=colour,
                fontsize=9,
                ha="center",
                va="center",
                zorder=5,
                bbox={"boxstyle": "round,pad=0.05", "facecolor": "white", "edgecolor": "none", "alpha": 0.75},
            )


def _draw_links(chart: Any, robot: Robot, poses: dict[str, Array]) -> None:
    for joint in tree_of(robot).joints:
        parent, child = poses[joint.parent][:3, 3], poses[joint.child][:3, 3]
        chart.plot(*np.transpose([parent, child]), color="0.68", linewidth=7, solid_capstyle="round", zorder=1)
        if joint.moves:
            marker = _PRISMATIC_MARKER if joint.slides else _REVOLUTE_MARKER
            chart.plot(*np.transpose([child]), marker=marker, color=_JOINT_COLOUR, markersize=10, zorder=2)


def _fit_view(chart: Any, points: Array, extent: float) -> None:
    """Fit the chart's box around the points, with one scale for all three directions."""
    centre = 0.5 * (points.min(axis=0) + points.max(axis=0))
    half_sides = np.maximum(0.5 * np.ptp(points, axis=0) + _MARGIN * extent, _LEAST_HALF_SIDE * extent)
    for name, middle, half in zip("xyz", centre, half_sides):
        chart.set(**{f"{name}lim": (middle - half, middle + half), f"{name}label": f"{name} (m)"})
        getattr(chart, f"{name}axis").set_major_locator(MaxNLocator(4))
    chart.set_box_aspect(half_sides)
    chart.view_init(elev=20, azim=-62)
    chart.apply_aspect()


def _literal(text: str) -> str:
    """Keep matplotlib from reading what stands between two dollar signs as a formula."""
    return text.replace("$", r"\$")


def _add_captions(figure: Figure, title: str, frames: Sequence[str]) -> None:
    """Add the title, the list of the frames' numbers and names, and the legend of the joints."""
    lines = [f"{number:>2}  {name}" for number, name in enumerate(frames[:_MOST_LISTED_FRAMES])]
    font_size = min(10.0, _LIST_HEIGHT / len(lines))
    if len(frames) > _MOST_LISTED_FRAMES:
        lines.append("...")
    figure.text(0.78, 0.88, _literal("\n".join(lines)), va="top", family="monospace", fontsize=font_size)
    figure.text(0.03, 0.95, _literal(title), fontsize=14)
    markers = {"revolute": _REVOLUTE_MARKER, "prismatic": _PRISMATIC_MARKER}
    keys = [Line2D([], [], marker=marker, color=_JOINT_COLOUR, linestyle="") for marker in markers.values()]
    figure.legend(keys, list(markers), loc="upper right", frameon=False, fontsize=9, ncol=2)


def plot(robot: Robot, labelled: Sequence[str], q: Array, path: Path, overwrite: bool) -> None:
    """Draw the robot at `q` to a PNG or SVG file. The frames in `labelled` get axes, and are numbered from 0."""
    # A wrong file name is refused before the work.
    picture_format(path)
    poses = frame_poses(robot, q)
    points = np.array([pose[:3, 3] for pose in poses.values()])
    extent = float(np.ptp(points, axis=0).max()) or 1.0
    # In an SVG, text stays text and is not turned into outlines.
    with rc_context({"svg.fonttype": "none", "grid.color": "0.88"}):
        figure = Figure(figsize=(9.0, 6.5), dpi=110)
        chart = figure.add_axes((0.0, 0.04, 0.72, 0.96), projection="3d", computed_zorder=False, proj_type="ortho")
        _draw_links(chart, robot, poses)
        # The labels are placed on the page, so the view must be settled first.
        _fit_view(chart, points, extent)
        _draw_frames(chart, [poses[frame] for frame in labelled], _AXIS_LENGTH * extent)
        _add_captions(figure, robot.name, labelled)
        save_picture(figure, path, overwrite)

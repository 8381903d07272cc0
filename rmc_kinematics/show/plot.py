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

_AXES = {"x": "#d62728", "y": "#2a9d2a", "z": "#1f5fd6"}
# In points: the room that a label needs, and the distances and turns from an axis's end at which it may stand.
_LABEL_SIZE = (14.0, 10.0)
_LABEL_SPOTS = [(distance, turn) for distance in (8.0, 14.0, 21.0) for turn in (0.0, 0.7, -0.7, 1.4, -1.4)]
_MOST_NAMES = 60


def _draw_frames(axes: Any, poses: list[Array], length: float) -> None:
    """Each axis is labelled with its frame's number, at the nearest spot that no other label has taken."""
    projection, taken = axes.get_proj(), np.full((1, 2), np.inf)

    def on_page(point: Array) -> Array:
        return axes.transData.transform(proj3d.proj_transform(*point, projection)[:2]) * 72.0 / axes.figure.dpi

    for number, pose in enumerate(poses):
        for column, (name, colour) in enumerate(_AXES.items()):
            origin, end = pose[:3, 3], pose[:3, 3] + length * pose[:3, column]
            axes.plot(*np.transpose([origin, end]), color=colour, linewidth=1.8, zorder=3)
            tip = on_page(end)
            heading = np.arctan2(*(tip - on_page(origin))[::-1])
            offsets = np.array([[r * np.cos(heading + turn), r * np.sin(heading + turn)] for r, turn in _LABEL_SPOTS])
            free = (np.abs((tip + offsets)[:, None] - taken) > _LABEL_SIZE).any(axis=2).all(axis=1)
            offset = offsets[np.argmax(free)]
            taken = np.vstack([taken[-200:], tip + offset])
            axes.annotate(
                f"{name}{number}",
                proj3d.proj_transform(*end, projection)[:2],
                offset,
                textcoords="offset points",
                color=colour,
                fontsize=9,
                ha="center",
                va="center",
                zorder=5,
                bbox={"boxstyle": "round,pad=0.05", "facecolor": "white", "edgecolor": "none", "alpha": 0.75},
            )


def plot(robot: Robot, labelled: Sequence[str], q: Array, path: Path, overwrite: bool) -> None:
    picture_format(path)
    poses = frame_poses(robot, q)
    points = np.array([pose[:3, 3] for pose in poses.values()])
    span = float(np.ptp(points, axis=0).max()) or 1.0
    centre = 0.5 * (points.min(axis=0) + points.max(axis=0))
    # A name is text, even with a dollar sign in it, and stays text in an SVG.
    with rc_context({"svg.fonttype": "none", "grid.color": "0.88"}):
        figure = Figure(figsize=(9.0, 6.5), dpi=110)
        axes: Any = figure.add_axes((0.0, 0.04, 0.72, 0.96), projection="3d", computed_zorder=False, proj_type="ortho")
        for joint in tree_of(robot).joints:
            ends = np.transpose([poses[joint.parent][:3, 3], poses[joint.child][:3, 3]])
            axes.plot(*ends, color="0.68", linewidth=7, solid_capstyle="round", zorder=1)
            if joint.moves:
                axes.plot(*ends[:, 1:], marker="s" if joint.slides else "o", color="#f08c1a", markersize=10, zorder=2)
        halves = np.maximum(0.5 * np.ptp(points, axis=0) + 0.13 * span, 0.25 * span)
        for name, middle, half in zip(_AXES, centre, halves):
            axes.set(**{f"{name}lim": (middle - half, middle + half), f"{name}label": f"{name} (m)"})
            getattr(axes, f"{name}axis").set_major_locator(MaxNLocator(4))
        axes.set_box_aspect(halves)
        axes.view_init(elev=20, azim=-62)
        axes.apply_aspect()
        _draw_frames(axes, [poses[frame] for frame in labelled], 0.09 * span)
        names = [f"{number:>2}  {name}" for number, name in enumerate(labelled)]
        if len(names) > _MOST_NAMES:
            names[_MOST_NAMES:] = ["..."]
        text = "\n".join(names).replace("$", r"\$")
        figure.text(
            0.78, 0.88, text, va="top", family="monospace", fontsize=min(10.0, 280.0 / len(names[:_MOST_NAMES]))
        )
        figure.text(0.03, 0.95, robot.name.replace("$", r"\$"), fontsize=14)
        keys = [Line2D([], [], marker=marker, color="#f08c1a", linestyle="") for marker in "os"]
        figure.legend(keys, ["revolute", "prismatic"], loc="upper right", frameon=False, fontsize=9, ncol=2)
        save_picture(figure, path, overwrite)

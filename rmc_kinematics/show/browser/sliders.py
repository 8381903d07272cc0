"""A slider for each joint, in degrees or in the table's unit of length."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import viser

from ...compute.arrays import Array
from ...formats.notation.units import SCALE
from ...formats.source import Source
from ...robot.model import tree_of
from ...robot.survey import working_ranges
from .page import JOINTS


def _decimals(unit: str, travel: float) -> int:
    """Return a slider's decimals: one for degrees, and for a length four significant digits of its travel."""
    if unit == "deg":
        return 1
    return 3 - math.floor(math.log10(travel or 1.0))


class Sliders:
    """`on_move` gets a joint's index and its value in radians or metres, when a person moves its slider."""

    def __init__(self, server: viser.ViserServer, source: Source, on_move: Callable[[int, float], None]) -> None:
        robot, length_unit = source.robot, source.table.length_unit if source.table else "m"
        units = [length_unit if kind == "prismatic" else "deg" for kind in robot.joint_types]
        self._scales, self._on_move = np.array([SCALE[unit] for unit in units]), on_move
        self._ranges = np.where(np.isfinite(robot.limits), robot.limits, working_ranges(robot))
        self._folder = server.gui.add_folder("Joints", order=JOINTS)
        # Each joint's slider and its number of decimals, by the joint's index in q.
        self._sliders: dict[int, tuple[Any, int]] = {}
        with self._folder:
            for index in tree_of(robot).indices_base_to_tip:
                name, unit = robot.joint_names[index], units[index]
                lower, upper = (self._ranges[index] / self._scales[index]).tolist()
                digits = _decimals(unit, upper - lower)
                lower, upper = round(lower, digits), round(upper, digits)
                hint = None if np.isfinite(robot.limits[index]).all() else "This joint can go further than its slider."
                slider = server.gui.add_slider(
                    f"{name} [{unit}]",
                    min=lower,
                    max=upper,
                    step=10.0**-digits,
                    initial_value=lower,
                    hint=hint,
                    disabled=lower == upper,
                )
                slider.on_update(partial(self._moved, index))
                self._sliders[index] = slider, digits

    def _moved(self, index: int, event: Any) -> None:
        # viser also reports what `show` sets, with no client.
        if event.client is not None and math.isfinite(value := float(event.target.value)):
            self._on_move(index, float(np.clip(value * self._scales[index], *self._ranges[index])))

    def show(self, q: Array) -> None:
        values = (q / self._scales).tolist()
        for index, (slider, digits) in self._sliders.items():
            slider.value = round(values[index], digits)

    def remove(self) -> None:
        self._folder.remove()

"""Where a robot is first seen from, and how far away the camera must be for it to fill the picture."""

import math
from typing import NamedTuple

import numpy as np

from ..compute.arrays import Array

# The camera's azimuth from the base's x axis and its elevation, in radians. No axis of the base then hides another.
YAW, PITCH = -1.0, 0.35
# The picture's axes, as unit vectors in the base frame.
TO_CAMERA = np.array([math.cos(YAW) * math.cos(PITCH), math.sin(YAW) * math.cos(PITCH), math.sin(PITCH)])
RIGHT = np.array([-math.sin(YAW), math.cos(YAW), 0.0])
UP = np.cross(TO_CAMERA, RIGHT)

# RViz's field of view from top to bottom, which the browser copies.
FIELD_OF_VIEW = math.radians(45.0)
# The picture is taken to be at least this much wider than high.
_ASPECT_RATIO = 1.25


class Camera(NamedTuple):
    """The camera looks at the point `focus` in the base frame, from `distance` metres along TO_CAMERA."""

    focus: Array
    distance: float


def camera_for(points: Array, margin: float) -> Camera:
    """Return the nearest camera that sees all `points` (N, 3), each with `margin` metres around it.

    A point that lies h above the focus, and z nearer to the camera, is in view if distance >= z + h / tan(fov / 2).
    """
    camera_R_base = np.array([RIGHT, UP, TO_CAMERA])
    in_camera_axes = points @ camera_R_base.T
    focus = 0.5 * (in_camera_axes.min(axis=0) + in_camera_axes.max(axis=0))
    right, up, nearer = (in_camera_axes - focus).T
    # The half height of picture that each point needs, to fit both sideways and upwards.
    half_heights = np.maximum((np.abs(right) + margin) / _ASPECT_RATIO, np.abs(up) + margin)
    distances = nearer + half_heights / math.tan(0.5 * FIELD_OF_VIEW)
    return Camera(focus @ camera_R_base, float(distances.max()))

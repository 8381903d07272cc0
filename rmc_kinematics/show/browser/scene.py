"""The picture of one robot: its URDF's visuals or the generated shapes, and its frames with their names."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import viser

from ...compute.arrays import Array
from ...robot.model import Robot
from ...spatial.conversions import quaternion_from_matrix
from ...spatial.quaternions import wxyz_from_quaternion
from ..body import AXIS_LENGTH, COLOURS, Shape, arm_size, body, helper_frames
from ..camera import FIELD_OF_VIEW, TO_CAMERA, camera_for
from ..names import name_starts, named_frames
from .visuals import Part, Visuals

# As fractions of the arm's size, chosen by eye.
_AXIS_RADIUS = 0.0035
_LEADER_LINE_WIDTH = 0.0012
_CAMERA_MARGIN = 0.3


def placement(pose: Array) -> dict[str, Any]:
    """Return the keyword arguments that give one of viser's nodes a pose."""
    return {"position": pose[:3, 3], "wxyz": wxyz_from_quaternion(quaternion_from_matrix(pose[:3, :3]))}


def place(node: Any, pose: Array) -> None:
    for name, value in placement(pose).items():
        setattr(node, name, value)


class Scene:
    """viser's nodes are numbered and not named after frames, since a slash in a name would mean a child."""

    def __init__(self, server: viser.ViserServer, robot: Robot, visuals: Visuals) -> None:
        self._server = server
        self.size = arm_size(robot)
        self._root = server.scene.add_frame("/robot", show_axes=False)
        self._add_grid()
        self._frames = self._add_frames(robot)
        # The switch shows either the URDF's visuals, or the generated shapes that stand in for them.
        self._stand_in_nodes = self._add_generated_shapes(robot, visuals)
        self._urdf_nodes = [
            self._add_part(f"{self._frames[link].name}/part{number}", part)
            for link, parts in visuals.parts.items()
            for number, part in enumerate(parts)
        ]
        self._named = named_frames(robot)
        self._labels = {
            frame: server.scene.add_label(f"/robot/name{number}", frame, anchor="center-left", visible=False)
            for number, frame in enumerate(self._named)
        }
        self._leader_lines = server.scene.add_line_segments(
            "/robot/lines",
            np.zeros((len(self._named), 2, 3)),
            colors=(130, 130, 135),
            thickness=_LEADER_LINE_WIDTH * self.size,
        )

    def _add_grid(self) -> None:
        """Draw a floor that reaches as far as the arm. A cell is the power of ten nearest to a tenth of that."""
        cell = 10.0 ** round(math.log10(0.1 * self.size))
        half_width = 10 * cell * math.ceil(self.size / (10 * cell))
        greys = {"cell_color": (70, 70, 75), "section_color": (100, 100, 105)}
        width = 2 * half_width
        self._server.scene.add_grid("/robot/grid", width, width, cell_size=cell, section_size=5 * cell, **greys)

    def _add_frames(self, robot: Robot) -> dict[str, Any]:
        """Add a node for each frame, which stays hidden until the frame has a pose."""
        helpers, radius = helper_frames(robot), _AXIS_RADIUS * self.size
        return {
            frame: self._server.scene.add_frame(
                f"/robot/frame{number}",
                show_axes=frame not in helpers,
                axes_length=AXIS_LENGTH * self.size,
                axes_radius=radius,
                origin_radius=radius,
                visible=False,
            )
            for number, frame in enumerate(robot.frames)
        }

    def _add_generated_shapes(self, robot: Robot, visuals: Visuals) -> list[Any]:
        """Add all the shapes of `body`, and return those that are hidden while the URDF's visuals are shown."""
        stand_ins = []
        for number, shape in enumerate(body(robot)):
            node = self._add_shape(f"{self._frames[shape.frame].name}/shape{number}", shape)
            # A link whose own visuals cannot be drawn always keeps its generated shapes.
            if visuals.parts and shape.frame not in visuals.faults:
                stand_ins.append(node)
        return stand_ins

    def _add_shape(self, name: str, shape: Shape) -> Any:
        looks = {"color": COLOURS[shape.kind][:3], "cast_shadow": False, **placement(shape.pose)}
        if shape.kind == "prismatic":
            return self._server.scene.add_box(name, dimensions=(shape.width, shape.width, shape.length), **looks)
        return self._server.scene.add_cylinder(name, radius=0.5 * shape.width, height=shape.length, **looks)

    def _add_part(self, name: str, part: Part) -> Any:
        if part.colour is None:
            return self._server.scene.add_mesh_trimesh(name, part.mesh, cast_shadow=False)
        *rgb, opacity = part.colour
        looks = {"color": tuple(rgb), "opacity": opacity if opacity < 1.0 else None, "cast_shadow": False}
        return self._server.scene.add_mesh_simple(name, part.mesh.vertices, part.mesh.faces, flat_shading=True, **looks)

    def show_visuals(self, is_on: bool) -> None:
        """Switch between the URDF's visuals and the generated shapes, which do not hide the frames."""
        with self._server.atomic():
            for node in self._urdf_nodes:
                node.visible = is_on
            for node in self._stand_in_nodes:
                node.visible = not is_on

    def remove(self) -> None:
        self._root.remove()

    def show(self, base_T: Mapping[str, Array]) -> None:
        """Put each frame at its pose, and hide those that have none. The base frame must have one."""
        named = [frame for frame in self._named if frame in base_T]
        origins = np.array([base_T[frame][:3, 3] for frame in named])
        starts = name_starts(origins, self.size)
        # A line leads from each frame to its label. Those of frames with no pose keep the length 0.
        segments = np.zeros((len(self._named), 2, 3), np.float32)
        segments[: len(named), 0], segments[: len(named), 1] = origins, starts
        with self._server.atomic():
            for frame, node in self._frames.items():
                node.visible = frame in base_T
                if node.visible:
                    place(node, base_T[frame])
            for frame, label in self._labels.items():
                label.visible = frame in base_T
            for frame, start in zip(named, starts):
                self._labels[frame].position = start
            self._leader_lines.points = segments

    def aim_camera(self, base_T: Mapping[str, Array]) -> None:
        """Aim at the frames in `base_T`, in the pages that are open and in those to come."""
        origins = np.array([pose[:3, 3] for pose in base_T.values()])
        focus, distance = camera_for(origins, _CAMERA_MARGIN * self.size)
        for camera in (self._server.initial_camera, *(client.camera for client in self._server.get_clients().values())):
            camera.position, camera.look_at = focus + distance * TO_CAMERA, focus
            camera.fov, camera.near, camera.far = FIELD_OF_VIEW, 0.01 * self.size, 1000.0 * self.size

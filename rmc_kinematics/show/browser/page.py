"""What every view shows: the picture, a message, the tool's pose, and the robot as it was understood."""

import sys
from collections.abc import Mapping

import viser

from ...compute.arrays import Array
from ...formats.source import Source
from ...robot.survey import frame_poses
from ..description import has_our_body
from ..meshes import mesh_warning
from ..summary import summary
from . import panels
from .scene import Scene
from .visuals import Visuals, read_visuals

# The side panel's parts come in the order of these numbers.
MESSAGE, VISUALS_SWITCH, JOINTS, INVERSE_KINEMATICS, POSE, TABLE = range(6)
# A new robot keeps the camera if its size is within this factor of the last one's, as after an edit of its file.
_SIMILAR_SIZE = 2.0


class Page:
    """The page of one server. `draw` builds a robot's picture, `show` moves it, and `say` sets the message."""

    def __init__(self, server: viser.ViserServer) -> None:
        self.server, gui = server, server.gui
        self.scene: Scene | None = None
        self._tip = self._base_frame = ""
        self._message = gui.add_html("", order=MESSAGE)
        self._switch = gui.add_checkbox("The URDF's visuals", True, visible=False, order=VISUALS_SWITCH)
        self._switch.on_update(self._on_switch)
        with gui.add_folder("Tool", order=POSE):
            self._pose = gui.add_html("")
        with gui.add_folder("As understood", order=TABLE):
            self._table = gui.add_html("")

    def _on_switch(self, _: object) -> None:
        if self.scene:
            self.scene.show_visuals(self._switch.value)

    def say(self, text: str, kind: str = "note") -> None:
        """Set the message at the top of the panel. `kind` is note, warning or error, and "" removes the message."""
        self._message.content = panels.message("message", text, kind)

    def draw(self, source: Source, q: Array) -> Scene:
        """Replace the robot that is drawn. `q` is the configuration to aim the camera at."""
        visuals = Visuals() if has_our_body(source.urdf or "") else read_visuals(source)
        warnings = list(source.warnings)
        if visuals.faults:
            warnings.append(mesh_warning(visuals.faults))
            print(f"warning: {warnings[-1]}", file=sys.stderr)
        self._tip, self._base_frame = source.robot.tip, source.robot.base_frame
        # The switch's callback runs on another thread, and must not find the old scene while that is removed.
        old, self.scene = self.scene, None
        if old:
            old.remove()
        self.scene = scene = Scene(self.server, source.robot, visuals)
        scene.show_visuals(self._switch.value)
        self._switch.visible = bool(visuals.parts)
        keeps_camera = old is not None and 1.0 / _SIMILAR_SIZE < scene.size / old.size < _SIMILAR_SIZE
        if not keeps_camera:
            scene.aim_camera(frame_poses(source.robot, q))
        self._table.content = panels.robot_summary(summary(source), warnings)
        self._pose.content = ""
        return scene

    def show(self, base_T: Mapping[str, Array]) -> None:
        """Move the picture. `base_T` has the pose in the base frame of each frame whose pose is known."""
        assert self.scene, "a robot is drawn first"
        self.scene.show(base_T)
        tip, base = self._tip, self._base_frame
        if tip in base_T:
            self._pose.content = panels.tool_pose(tip, base, base_T[tip])
        else:
            self._pose.content = panels.message("pose", f"There is no transform for {tip} yet.")

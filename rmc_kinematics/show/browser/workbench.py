"""A robot from a file, moved by sliders or by a handle at its tool, and read again whenever the file is saved.

viser calls back on threads of its own. The callbacks here only queue a task, and the main thread does all the work, so
nothing needs a lock. A task replaces a waiting one of the same key, so a drag that comes faster than IK does not lag.
"""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

import numpy as np

from ...compute.arrays import Array
from ...errors import KinematicsError
from ...formats.source import Source
from ...robot.ik.result import IKResult
from ...robot.survey import frame_poses
from ...spatial.poses import make_pose
from ...spatial.quaternions import quaternion_from_wxyz
from ..sweep import plan_sweep
from . import panels
from .page import INVERSE_KINEMATICS, Page
from .scene import place
from .sliders import Sliders
from .watched_file import WatchedFile

_SECONDS_BETWEEN_POLLS = 0.3
# As a fraction of the arm's size.
_HANDLE_SIZE = 0.16
# The menu of what the handle sets, with the `mask` of IK for each. "pointing" leaves the tool free to roll.
_MASKS = {"pose": "pose", "position and pointing": "pointing", "position": "position"}
_HELP = "Drag the handle at the tool."


def _default_goal(number_of_joints: int) -> str:
    """Choose the most from the menu that the joints can meet: a pose takes six, and position and pointing five."""
    if number_of_joints >= 6:
        return "pose"
    if number_of_joints == 5:
        return "position and pointing"
    return "position"


class Workbench:
    def __init__(self, page: Page, file: WatchedFile, source: Source) -> None:
        self._page, self._file = page, file
        self._tasks: dict[object, Callable[[], None]] = {}
        self._has_tasks = threading.Event()
        gui = page.server.gui
        with gui.add_folder("Inverse kinematics", order=INVERSE_KINEMATICS):
            self._goal_menu = gui.add_dropdown("The handle sets", list(_MASKS))
            self._ik_message = gui.add_html("")
            next_button = gui.add_button("Next solution")
        next_button.on_click(lambda _: self._queue("next", self._step_to_next_solution))

        # The configuration that is shown. If it came from IK, that result, and the index of the solution in it.
        self._q = plan_sweep(source.robot).centre
        self._ik_result: IKResult | None = None
        self._solution_index = 0
        self._set_robot(source, self._q)

    def _queue(self, key: object, task: Callable[[], None]) -> None:
        self._tasks[key] = task
        self._has_tasks.set()

    def _on_slider(self, index: int, value: float) -> None:
        self._queue(index, partial(self._move_joint, index, value))

    def _on_drag(self, event: Any) -> None:
        # viser also reports where we put the handle ourselves, with no client.
        if event.client is not None:
            self._queue("drag", partial(self._solve, self._handle.position, self._handle.wxyz))

    def _set_robot(self, source: Source, q: Array) -> None:
        """Draw a robot at `q`, and give it its sliders and its handle."""
        server = self._page.server
        self._robot = source.robot
        size = self._page.draw(source, q).size
        self._sliders = Sliders(server, source, self._on_slider)
        self._handle = server.scene.add_transform_controls("/handle", scale=_HANDLE_SIZE * size, depth_test=False)
        self._handle.on_update(self._on_drag)
        self._goal_menu.value = _default_goal(len(q))
        self._move_arm_and_handle(q)

    def _set_ik_message(self, text: str, kind: str = "note") -> None:
        self._ik_message.content = panels.message("answer", text, kind)

    def _move_arm(self, q: Array) -> None:
        self._q = q
        self._sliders.show(q)
        self._page.show(frame_poses(self._robot, q))

    def _move_arm_and_handle(self, q: Array) -> None:
        self._ik_result = None
        self._move_arm(q)
        place(self._handle, self._robot.fk(q))
        self._set_ik_message(_HELP)

    def _move_joint(self, index: int, value: float) -> None:
        # The task may be from a slider of the robot before a reload, which had more joints.
        if index < len(self._q):
            q = self._q.copy()
            q[index] = value
            self._move_arm_and_handle(q)

    def _solve(self, position: Array, wxyz: Array) -> None:
        """Solve IK from the present joints. A goal that cannot be met leaves the arm and the handle where they are."""
        goal = make_pose(position, quaternion=quaternion_from_wxyz(wxyz))
        self._ik_result = self._robot.ik(goal, self._q, mask=_MASKS[self._goal_menu.value])
        self._solution_index = 0
        self._show_solution(self._ik_result)

    def _step_to_next_solution(self) -> None:
        if self._ik_result is None or not self._ik_result.success:
            # There are no solutions to step through, so find those for the pose that the tool has.
            self._move_arm_and_handle(self._q)
            self._solve(self._handle.position, self._handle.wxyz)
        if self._ik_result is not None and self._ik_result.success:
            self._solution_index = (self._solution_index + 1) % len(self._ik_result.solutions)
            self._show_solution(self._ik_result)

    def _show_solution(self, result: IKResult) -> None:
        if result.success:
            self._move_arm(result.solutions[self._solution_index])
            # This reads "Number 2 of 8 solutions in closed form".
            self._set_ik_message(f"Number {self._solution_index + 1} of {result.message}")
        else:
            self._set_ik_message(f"No solution: {result.message}", "error")

    def _reload(self) -> None:
        """Show the file's new robot. It keeps the configuration if its joints are the same."""
        source = self._file.read()
        new, old = source.robot, self._robot
        if (new.joint_names, new.joint_types) == (old.joint_names, old.joint_types):
            lower, upper = new.limits.T
            q = np.clip(self._q, lower, upper)
        else:
            q = plan_sweep(new).centre
        self._sliders.remove()
        self._handle.remove()
        self._set_robot(source, q)
        self._page.say("")

    def _run_queued_tasks(self) -> None:
        while self._tasks:
            # The keys are copied, since viser's threads may add one meanwhile.
            oldest_key = list(self._tasks)[0]
            task = self._tasks.pop(oldest_key)
            try:
                task()
            except KinematicsError as error:
                self._set_ik_message(str(error), "error")

    def run(self) -> NoReturn:
        while True:
            self._has_tasks.wait(_SECONDS_BETWEEN_POLLS)
            self._has_tasks.clear()
            self._run_queued_tasks()
            try:
                if self._file.poll():
                    self._reload()
            except KinematicsError as error:
                self._page.say(f"{error}\nThe last good robot is shown.", "error")

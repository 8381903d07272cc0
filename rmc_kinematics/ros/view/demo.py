"""Run `rmc demo`: start the real node and a sweep as two processes, and watch them as any ROS user would."""

import json
import math
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import Quaternion
from rclpy.signals import SignalHandlerOptions
from tf2_msgs.msg import TFMessage

import rmc_kinematics.srv as srv

from ...compute.arrays import Array
from ...errors import KinematicsError
from ...robot.model import Robot, tree_of
from ...spatial.conversions import euler_from_matrix
from ..isolation import isolate
from ..messages import pose_from_msg
from ..topics import LATCHED, TF_QUEUE_DEPTH
from .signals import signals_deferred

# The demo gives up if TF or the service takes longer than this to appear.
_TIMEOUT_SECONDS = 30.0
_SECONDS_BETWEEN_CHECKS = 0.05
# A demo that runs forever prints the tool's pose less often.
_SECONDS_BETWEEN_LINES = 0.5
_SECONDS_BETWEEN_LINES_FOREVER = 1.0
# The room in a printed number for its sign, three digits and the point.
_WIDTH_BEFORE_DECIMALS = 5

# The child processes, by the names that an error calls them.
_Processes = dict[str, subprocess.Popen[bytes]]


def _vector_text(values: Array, decimals: int) -> str:
    """Format numbers in columns of a fixed width: "[   0.307    0.000    0.590]". Adding zero avoids "-0.000"."""
    width = _WIDTH_BEFORE_DECIMALS + decimals
    return "[" + " ".join(f"{round(value, decimals) + 0.0:{width}.{decimals}f}" for value in values) + "]"


class _Watcher:
    """A node that listens to TF and calls a service, and prints what it gets."""

    def __init__(self, robot: Robot, processes: _Processes) -> None:
        self._robot = robot
        self._processes = processes
        self._frames_to_tip = [joint.child for joint in tree_of(robot).lineage(robot.tip)]
        self._transforms: dict[str, Any] = {}
        self.node = rclpy.create_node("rmc_demo")
        self.node.create_subscription(TFMessage, "/tf", self._on_transforms, TF_QUEUE_DEPTH)
        self.node.create_subscription(TFMessage, "/tf_static", self._on_transforms, LATCHED)

    def _on_transforms(self, message: TFMessage) -> None:
        self._transforms.update({stamped.child_frame_id: stamped.transform for stamped in message.transforms})

    def check_processes(self) -> None:
        """Raise an error if a child process has ended."""
        for name, process in self._processes.items():
            if process.poll() is not None:
                raise KinematicsError(f"{name} ended with status {process.returncode}")

    def wait(self, done: Callable[[], bool], what: str) -> None:
        """Spin until `done()` holds. `what` names the awaited thing for the error after a timeout."""
        deadline = time.monotonic() + _TIMEOUT_SECONDS
        while not done():
            self.check_processes()
            if time.monotonic() > deadline:
                raise KinematicsError(
                    f"{what} did not come within {_TIMEOUT_SECONDS:.0f} s; is UDP on localhost blocked?"
                )
            with signals_deferred():
                rclpy.spin_once(self.node, timeout_sec=_SECONDS_BETWEEN_CHECKS)

    def print_tool_pose(self) -> None:
        """Print base_T_tip, as the product of the latest transforms on the chain."""
        self.wait(lambda: all(frame in self._transforms for frame in self._frames_to_tip), "TF")
        pose = np.eye(4)
        for frame in self._frames_to_tip:
            pose = pose @ pose_from_msg(self._transforms[frame])
        rpy = euler_from_matrix(pose[:3, :3], degrees=True)
        position, angles = _vector_text(pose[:3, 3], decimals=3), _vector_text(rpy, decimals=1)
        print(f"/tf: {self._robot.tip}  xyz {position} m  rpy {angles} deg", flush=True)

    def print_service_call(self) -> None:
        """Have the node convert a quarter turn about z to Euler angles, and print its answer."""
        client = self.node.create_client(srv.QuaternionToEuler, "/rmc_kinematics/quaternion_to_euler")
        self.wait(client.service_is_ready, "the service")
        request = srv.QuaternionToEuler.Request(quaternion=Quaternion(z=0.7071, w=0.7071), degrees=True)
        future = client.call_async(request)
        self.wait(future.done, "the service's answer")
        answer = future.result()
        print(f"{client.srv_name}: quaternion [0 0 0.7071 0.7071]")
        print(f"  -> success {answer.success}, rpy {_vector_text(answer.euler.angles, 1)} deg", flush=True)

    def pause(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() >= until, "the next moment")


def _show_in_browser(robot: Robot, watcher: _Watcher) -> None:
    # These need viser, which is optional, so they are imported only for `--view`.
    from ...show.browser.page import Page
    from ...show.browser.server import announce, serving
    from .live import follow

    watcher.node.destroy_node()
    with serving() as server:
        page = Page(server)
        announce(server, opens_browser=True)
        follow(page, robot.tip, check=watcher.check_processes)


def _ignore_ctrl_c() -> None:
    """Run in each child before it starts. A terminal sends it Ctrl-C too, and a starting Python prints a traceback."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _start_python(*arguments: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen([sys.executable, *arguments], stdin=subprocess.DEVNULL, preexec_fn=_ignore_ctrl_c)


def _ros_arguments(parameters: dict[str, str]) -> list[str]:
    """Return arguments such as `--ros-args -p robot:="ur5e"`. JSON's quotes keep ROS from reading text as a number."""
    arguments = ["--ros-args"]
    for name, value in parameters.items():
        arguments += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return arguments


def _stop(processes: _Processes) -> None:
    """End the child processes and wait for them. A second Ctrl-C cannot interrupt this and leave them running."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    for process in processes.values():
        process.terminate()
    for process in processes.values():
        process.wait()


def _print_tool_poses(watcher: _Watcher, seconds: float) -> None:
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        watcher.pause(_SECONDS_BETWEEN_LINES_FOREVER if math.isinf(seconds) else _SECONDS_BETWEEN_LINES)
        watcher.print_tool_pose()
    print("Done. --view shows it in a browser, and --forever keeps it running for other ROS tools.")


def run_demo(robot: Robot, parameters: dict[str, str], seconds: float, domain: int | None, has_view: bool) -> None:
    """Run the demo for `seconds`, or with `has_view` in a browser until Ctrl-C.

    `parameters` are the node's, and make it load `robot`.
    """
    domain = isolate(domain)
    print(f"Starting the node and a moving {robot.name}, on this machine only, with ROS_DOMAIN_ID={domain}", flush=True)
    # Both signals raise KeyboardInterrupt, so that the children are stopped in either case.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    processes: _Processes = {}
    try:
        with signals_deferred():  # A child that has started but is not in `processes` yet would be left running.
            processes["the node"] = _start_python("-m", "rmc_kinematics", "node", *_ros_arguments(parameters))
            processes["the sweep"] = _start_python("-m", "rmc_kinematics.ros.view.sweep")
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        watcher = _Watcher(robot, processes)
        watcher.print_tool_pose()
        watcher.print_service_call()
        if has_view:
            _show_in_browser(robot, watcher)
        else:
            _print_tool_poses(watcher, seconds)
    except KeyboardInterrupt:
        pass
    finally:
        _stop(processes)
        rclpy.try_shutdown()

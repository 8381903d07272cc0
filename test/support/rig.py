"""A test's side of DDS: it starts nodes as processes, sends them joint states, and listens."""

import itertools
import subprocess
import sys
import time

import numpy as np
import rclpy
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

import rmc_kinematics.srv
from support import ROOT, pose_of

LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NODE = [sys.executable, str(ROOT / "scripts" / "kinematics_node")]
PATIENCE = 20.0
_numbers = itertools.count(1)


def seconds(message):
    return message.header.stamp.sec


def matrix(message):
    """Of a Transform or a Pose."""
    p, q = (
        (message.position, message.orientation)
        if hasattr(message, "position")
        else (message.translation, message.rotation)
    )
    assert abs(q.x**2 + q.y**2 + q.z**2 + q.w**2 - 1) < 1e-14
    return pose_of([p.x, p.y, p.z], [q.x, q.y, q.z, q.w])


def compose(transforms, frame):
    """The root above `frame`, and the frame's pose in it, as tf2 would find them."""
    by_child, pose = {stamped.child_frame_id: stamped for stamped in transforms}, np.eye(4)
    while frame in by_child:
        frame, pose = by_child[frame].header.frame_id, matrix(by_child[frame].transform) @ pose
    return frame, pose


def joint_state(names, positions, stamp=(1, 0), velocities=()):
    message = JointState(
        name=list(names), position=[float(x) for x in positions], velocity=[float(x) for x in velocities]
    )
    message.header.stamp.sec, message.header.stamp.nanosec = stamp
    return message


class Process:
    def __init__(self, command, log_path, **options):
        self._log_path = log_path
        with log_path.open("w") as log:
            self.popen = subprocess.Popen(
                command, stdout=log, stderr=subprocess.STDOUT, stdin=subprocess.DEVNULL, **options
            )

    @property
    def log(self):
        return self._log_path.read_text()


class Rig:
    def __init__(self, folder):
        self.folder, self.processes, self._clients, self._publishers = folder, [], {}, {}
        self.node = rclpy.create_node(f"rig_{next(_numbers)}")
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.tf = self.listen(TFMessage, "/tf", 5000)
        self.static = self.listen(TFMessage, "/tf_static", LATCHED)

    def close(self):
        for process in self.processes:
            process.popen.terminate()
        try:
            for process in self.processes:
                process.popen.wait(PATIENCE)
        finally:
            for process in self.processes:
                process.popen.kill()
            self.executor.shutdown()
            self.node.destroy_node()

    def run(self, *command, **options):
        self.processes.append(Process(list(map(str, command)), self.folder / f"{next(_numbers)}.log", **options))
        return self.processes[-1]

    def launch(self, *ros_arguments, **parameters):
        path = self.folder / f"{next(_numbers)}.yaml"
        values = {
            name: value if isinstance(value, bool | int | float) else str(value) for name, value in parameters.items()
        }
        path.write_text(yaml.safe_dump({"/**": {"ros__parameters": {"use_sim_time": False, **values}}}, width=10**9))
        return self.run(*NODE, "--ros-args", "--params-file", path, *ros_arguments)

    def start(self, namespace="", **parameters):
        """A node that is known to hear this rig and to be heard by it."""
        process = self.launch("-r", f"__ns:=/{namespace}", **parameters)
        self.connect(namespace)
        return process

    def connect(self, namespace="", topic="joint_states"):
        """A best-effort message is lost until both sides have found each other, which only a reply can show."""
        reports, space = self.listen(DiagnosticArray, "/diagnostics"), f"/{namespace}/".replace("//", "/")

        def heard():
            self.send([], [], topic=space + topic)
            ours = [
                status for report in reports for status in report.status if f"/{status.name}".startswith(f"{space}rmc_")
            ]
            return any(float(value.value) > 0 for status in ours for value in status.values if value.key == "rate")

        self.wait(heard)

    def listen(self, kind, topic, qos=100):
        messages = []
        self.node.create_subscription(kind, topic, lambda message: messages.append(message), qos)
        return messages

    def wait(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline, "timed out; the logs:\n" + "\n".join(p.log for p in self.processes)
            self.executor.spin_once(timeout_sec=0.01)
        return result

    def pause(self, duration):
        until = time.monotonic() + duration
        while (left := until - time.monotonic()) > 0:
            self.executor.spin_once(timeout_sec=left)

    def publisher(self, topic="/joint_states"):
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(JointState, topic, 100)
        return self._publishers[topic]

    def send(self, *contents, topic="/joint_states", **more):
        self.publisher(topic).publish(joint_state(*contents, **more))

    def exchange(self, *contents, **more):
        """Send one joint state, and return the transforms of the next TF message."""
        count = len(self.tf)
        self.send(*contents, **more)
        self.wait(lambda: len(self.tf) > count)
        return self.tf[count].transforms

    def repeat_until(self, condition, *contents, **more):
        def attempt():
            self.send(*contents, **more)
            self.pause(0.02)
            return condition()

        return self.wait(attempt)

    def diagnostics(self, condition, keep_sending=lambda: None):
        """The first report from now on, as a dictionary, for which `condition` holds."""
        reports = self.listen(DiagnosticArray, "/diagnostics")

        def matching():
            keep_sending()
            self.pause(0.02)
            for status in (status for report in reports for status in report.status):
                values = {
                    "level": ord(status.level),
                    "message": status.message,
                    **{v.key: v.value for v in status.values},
                }
                if condition(values):
                    return values

        return self.wait(matching)

    def request(self, name, kind=None, node="/rmc_kinematics", **fields):
        kind = kind or getattr(rmc_kinematics.srv, name.title().replace("_", ""))
        if (node, name) not in self._clients:
            client = self._clients[node, name] = self.node.create_client(kind, f"{node}/{name}")
            self.wait(client.service_is_ready)
        return self._clients[node, name].call_async(kind.Request(**fields))

    def call(self, name, kind=None, **fields):
        future = self.request(name, kind, **fields)
        self.wait(future.done)
        return future.result()

    def set(self, **values):
        parameters = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
        return self.call("set_parameters_atomically", SetParametersAtomically, parameters=parameters).result

    def get_text(self, name):
        return self.call("get_parameters", GetParameters, names=[name]).values[0].string_value

"""A node that calls our services: it finds the joints for a tool pose, and then checks them by forward kinematics.

    ros2 launch rmc_kinematics kinematics.launch.py robot:=ur5e
    python3 call_services.py

Beside a running arm, start the node with description_topic:=/robot_description in place of robot:=ur5e. This script
only asks questions, and moves nothing.
"""

import sys

import rclpy
from geometry_msgs.msg import Point
from rclpy.node import Node

from rmc_kinematics.msg import EulerAngles
from rmc_kinematics.srv import EulerToQuaternion, ForwardKinematics, InverseKinematics

TIMEOUT_SECONDS = 10.0


class KinematicsClient(Node):
    def __init__(self):
        super().__init__("kinematics_client")

    def call(self, service_type, name, request):
        """Call a service of the kinematics node, and return its response if that is a success."""
        client = self.create_client(service_type, f"rmc_kinematics/{name}")
        if not client.wait_for_service(TIMEOUT_SECONDS):
            sys.exit(f"nobody serves {client.srv_name}; start the node first")
        future = client.call_async(request)
        # Inside a callback this would wait for ever. There, use future.add_done_callback.
        rclpy.spin_until_future_complete(self, future, timeout_sec=TIMEOUT_SECONDS)
        response = future.result()
        if response is None:
            sys.exit(f"{name} gave no response")
        # Every response starts with these two fields.
        if not response.success:
            sys.exit(f"{name} failed: {response.message}")
        return response


def main():
    rclpy.init()
    node = KinematicsClient()

    # Roll, pitch and yaw of a tool that points down.
    pointing_down = EulerAngles(angles=[180.0, 0.0, 0.0], degrees=True)
    converted = node.call(EulerToQuaternion, "euler_to_quaternion", EulerToQuaternion.Request(euler=pointing_down))

    # With no seed, the solution nearest to the latest joint states comes first.
    request = InverseKinematics.Request()
    request.goal.pose.position = Point(x=0.4, y=0.2, z=0.3)
    request.goal.pose.orientation = converted.quaternion
    ik = node.call(InverseKinematics, "inverse_kinematics", request)
    print(ik.message)
    joints = ik.solutions[0]
    for name, position in zip(joints.name, joints.position):
        print(f"  {name} = {position:.4f}")

    request = ForwardKinematics.Request(joint_names=joints.name, positions=joints.position)
    fk = node.call(ForwardKinematics, "forward_kinematics", request)
    tool = fk.pose.pose.position
    print(f"The tool is then at ({tool.x:.3f}, {tool.y:.3f}, {tool.z:.3f}) in {fk.pose.header.frame_id}")


if __name__ == "__main__":
    main()

"""Plan a straight move of the tool, and send it to a joint_trajectory_controller once you have agreed.

    python3 send_trajectory.py 0 0 0.05

That moves the tool 5 cm along its own z axis, if its frame is tool0. THIS MOVES A REAL ARM, and nothing has checked
for collisions. Look at the line in RViz before you answer, and keep the emergency stop at hand.
"""

import argparse
import sys
import time

import rclpy
from geometry_msgs.msg import Point, Pose
from rclpy.duration import Duration
from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectory

from rmc_kinematics.srv import CartesianPath

TIMEOUT_SECONDS = 10.0
# In radians or metres. An arm that is further than this from a trajectory's first point would jump to it.
GREATEST_START_ERROR = 0.002


def plan(node: Node, offset: list[float], tool: str) -> CartesianPath.Response:
    """With no seed it starts from the latest joint states. With no duration it uses the node's speed_scale."""
    client = node.create_client(CartesianPath, "rmc_kinematics/cartesian_path")
    if not client.wait_for_service(TIMEOUT_SECONDS):
        sys.exit(f"nobody serves {client.srv_name}; start the node first")
    x, y, z = offset
    request = CartesianPath.Request(waypoints=[Pose(position=Point(x=x, y=y, z=z))], frame=tool, frame_id=tool)
    future = client.call_async(request)
    rclpy.spin_until_future_complete(node, future, timeout_sec=TIMEOUT_SECONDS)
    reply = future.result()
    if reply is None or not reply.success:
        sys.exit(f"nothing was sent: {reply.message if reply else 'no reply came'}")
    return reply


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("offset", nargs=3, type=float, metavar="METRES", help="x, y and z in the tool's own axes")
    parser.add_argument("--tool", default="tool0", help="the tool's frame (%(default)s)")
    parser.add_argument("--controller", default="joint_trajectory_controller", help="its name (%(default)s)")
    arguments = parser.parse_args()

    rclpy.init(args=[])
    node = rclpy.create_node("send_trajectory")
    publisher = node.create_publisher(JointTrajectory, f"{arguments.controller}/joint_trajectory", 1)
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while publisher.get_subscription_count() == 0:
        if time.monotonic() > deadline:
            sys.exit(f"no controller listens on {publisher.topic_name}")
        time.sleep(0.1)

    shown = plan(node, arguments.offset, arguments.tool)
    print(f"Planned {shown.message}")
    if input("Move the arm? [y/N] ").strip().lower() != "y":
        sys.exit("nothing was sent")

    # The arm may have been moved while the question waited. A fresh plan starts where it is now.
    fresh = plan(node, arguments.offset, arguments.tool)
    starts = zip(shown.trajectory.points[0].positions, fresh.trajectory.points[0].positions)
    if max(abs(before - now) for before, now in starts) > GREATEST_START_ERROR:
        sys.exit("nothing was sent: the arm has moved since the path was shown")
    # A trajectory with no stamp starts at once.
    publisher.publish(fresh.trajectory)
    if not publisher.wait_for_all_acked(Duration(seconds=TIMEOUT_SECONDS)):
        sys.exit("the controller did not confirm that it got the trajectory")
    print("Sent.")


if __name__ == "__main__":
    main()

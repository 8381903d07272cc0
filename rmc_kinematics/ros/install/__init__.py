"""`rmc setup` builds the ROS interfaces where no colcon build provides them."""

# Frozen: every key of the first robot file format. Later releases must read this file as it is.
name: every key
convention: standard
length_unit: cm
angle_unit: deg
base_frame: floor
base: {xyz: [10, 0, 5], rpy: [0, 0, 90]}
joints:
  - {name: turn, frame: column, type: continuous, a: 20, alpha: 90, d: 30, theta: 10}
  - {name: lift, frame: arm, type: revolute, a: 40, direction: -1, limits: [-120, 2*45]}
  - {name: follow, frame: hand, alpha: -90, mimic: {joint: lift, multiplier: -0.5, offset: 15}}
  - {name: palm_mount, frame: palm, type: fixed, d: 7}
  - {name: right, frame: right_finger, type: prismatic, alpha: 90, mimic: {joint: left, multiplier: 2, offset: 1}}
  - {name: left, frame: left_finger, parent: palm, type: prismatic, theta: 180, limits: [0, 4]}
  - {name: pan, frame: camera, parent: floor, a: 5, d: 100, limits: [-inf, 90]}
tool: {frame: tcp, parent: palm, xyz: [0, 1, 12], rpy: [0, 30, 0]}

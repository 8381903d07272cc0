convention: standard
length_unit: mm
angle_unit: deg
joints:
  - {name: shoulder, a: 400, alpha: 0.2, d: 100, beta: -0.5}
  - {name: elbow, a: 300}
tool: {frame: tool0, xyz: [0, 0, 50]}
frames:
  - {frame: marker, parent: tool0, xyz: [10, 20, 30], rpy: [0, 0, 90]}

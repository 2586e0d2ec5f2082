# An empty groove, whose sides are too steep to rest on alone.
version: 1
friction: 0.3
objects:
- {name: left_side, fixed: true, box: [0.2, 0.4, 0.02], position: [-0.077782, 0, 0.06364], rpy: [0, 0.785398, 0]}
- {name: right_side, fixed: true, box: [0.2, 0.4, 0.02], position: [0.077782, 0, 0.06364], rpy: [0, -0.785398, 0]}

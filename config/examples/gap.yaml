# Two blocks with a gap between them, for example:plank to bridge.
version: 1
friction: 0.5
objects:
- {name: floor, fixed: true, box: [2, 2, 0.02], position: [0, 0, -0.01]}
- {name: left, mass: 1.0, box: [0.08, 0.1, 0.1], position: [-0.12, 0, 0.05]}
- {name: right, mass: 1.0, box: [0.08, 0.1, 0.1], position: [0.12, 0, 0.05]}

# One 1 kg cube on a floor.
version: 1
friction: 0.5
objects:
- {name: floor, fixed: true, box: [2, 2, 0.02], position: [0, 0, -0.01]}
- {name: cube, mass: 1.0, box: [0.1, 0.1, 0.1], position: [0, 0, 0.05]}

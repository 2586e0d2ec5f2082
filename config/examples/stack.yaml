# Three 1 kg cubes, one on another.
version: 1
friction: 0.5
objects:
- {name: floor, fixed: true, box: [2, 2, 0.02], position: [0, 0, -0.01]}
- {name: bottom, mass: 1.0, box: [0.1, 0.1, 0.1], position: [0, 0, 0.05]}
- {name: middle, mass: 1.0, box: [0.1, 0.1, 0.1], position: [0, 0, 0.15]}
- {name: top, mass: 1.0, box: [0.1, 0.1, 0.1], position: [0, 0, 0.25]}

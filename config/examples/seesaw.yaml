# A seesaw whose ballast is free to go first, which would leave two weights that each hold the other.
version: 1
friction: 0.5
objects:
- {name: floor, fixed: true, box: [2, 2, 0.02], position: [0, 0, -0.01]}
- {name: pillar, mass: 1.0, box: [0.08, 0.1, 0.08], position: [0, 0, 0.04]}
- {name: plank, mass: 0.2, box: [0.4, 0.1, 0.02], position: [0, 0, 0.09]}
- {name: ballast, mass: 2.0, box: [0.07, 0.07, 0.1], position: [0, 0, 0.15]}
- {name: left, mass: 0.3, box: [0.05, 0.05, 0.05], position: [-0.16, 0, 0.125]}
- {name: right, mass: 0.3, box: [0.05, 0.05, 0.05], position: [0.16, 0, 0.125]}

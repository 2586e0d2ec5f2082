# A slab on two loose legs, which rock together.
version: 1
friction: 0.5
objects:
- {name: floor, fixed: true, box: [2, 2, 0.02], position: [0, 0, -0.01]}
- {name: left_leg, mass: 0.5, box: [0.04, 0.2, 0.2], position: [-0.15, 0, 0.1]}
- {name: right_leg, mass: 0.5, box: [0.04, 0.2, 0.2], position: [0.15, 0, 0.1]}
- {name: slab, mass: 1.0, box: [0.4, 0.2, 0.02], position: [0, 0, 0.21]}

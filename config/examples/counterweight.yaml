# A plank whose counterweight is the highest object, and yet must not be the first to go.
version: 1
friction: 0.5
objects:
- {name: floor, fixed: true, box: [2, 2, 0.02], position: [0, 0, -0.01]}
- {name: pillar, mass: 1.0, box: [0.1, 0.1, 0.1], position: [0, 0, 0.05]}
- {name: plank, mass: 0.2, box: [0.36, 0.1, 0.02], position: [0.03, 0, 0.11]}
- {name: counterweight, mass: 0.6, box: [0.06, 0.06, 0.1], position: [-0.06, 0, 0.17]}
- {name: load, mass: 0.3, box: [0.05, 0.05, 0.05], position: [0.18, 0, 0.145]}

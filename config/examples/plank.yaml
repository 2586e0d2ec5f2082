# A plank on a floor, to use as an item.
version: 1
friction: 0.5
objects:
- {name: floor, fixed: true, box: [2, 2, 0.02], position: [0, 0, -0.01]}
- {name: plank, mass: 0.3, box: [0.3, 0.06, 0.02], position: [0, 0, 0.01]}

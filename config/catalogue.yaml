# What MoveIt and detectors do not say about their objects. docs/manipulation.md explains each key.
version: 1
supports: [table]
objects:
- {name: table, fixed: true, friction: 0.6}
- {name: "carton_*", mass: 0.8, center_of_mass: [0, 0, -0.01]}
- {class: can, mass: 0.4, cylinder: {radius: 0.037, height: 0.11}}

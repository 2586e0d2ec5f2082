# An empty Euro pallet. Its top is at z = 0, with one corner at the origin.
version: 1
frame: pallet
objects:
  - {name: pallet, box: [1.2, 0.8, 0.144], fixed: true, position: [0.6, 0.4, -0.072]}

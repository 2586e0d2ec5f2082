# An empty floor, to build a scene on in the viewer.
version: 1
objects:
- {name: floor, fixed: true, box: [0.8, 0.6, 0.02], position: [0, 0, -0.01]}

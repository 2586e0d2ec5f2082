# An arch of seven blocks, none of which can be lifted away.
version: 1
friction: 0.7
objects:
- {name: floor, fixed: true, box: [2, 2, 0.02], position: [0, 0, -0.01]}
- {name: left_1, mass: 1.0, mesh: voussoir.obj, rpy: [0, -1.346397, 0]}
- {name: left_2, mass: 1.0, mesh: voussoir.obj, rpy: [0, -0.8975979, 0]}
- {name: left_3, mass: 1.0, mesh: voussoir.obj, rpy: [0, -0.448799, 0]}
- {name: keystone, mass: 1.0, mesh: voussoir.obj, rpy: [0, 0, 0]}
- {name: right_3, mass: 1.0, mesh: voussoir.obj, rpy: [0, 0.448799, 0]}
- {name: right_2, mass: 1.0, mesh: voussoir.obj, rpy: [0, 0.8975979, 0]}
- {name: right_1, mass: 1.0, mesh: voussoir.obj, rpy: [0, 1.346397, 0]}

# The slant with a second cube behind the first. The paper gives no dimensions: these are ours.
# The slope is 1 in 2, and falls toward -y.
version: 1
friction: 1.2
objects:
- {name: tray, fixed: true, box: [0.5, 0.5, 0.02], position: [0, 0, -0.01]}
- {name: slant, mass: 1.0, mesh: slant.obj}
- {name: cube, mass: 1.0, box: [0.1, 0.1, 0.1], position: [0, -0.02236068, 0.11972136], rpy: [0.46364761, 0, 0]}
- {name: second_cube, mass: 1.0, box: [0.1, 0.1, 0.1], position: [0, 0.06708204, 0.16444272], rpy: [0.46364761, 0, 0]}

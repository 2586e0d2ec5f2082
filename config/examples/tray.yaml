# A robot's tray, whose load is tracked through TF. The demo broadcasts the poses given here.
version: 1
frame: tray
friction: 0.5
objects:
- {name: tray, fixed: true, box: [0.44, 0.3, 0.01], position: [0, 0, -0.005]}
- {name: carton, frame: carton, mass: 0.8, box: [0.16, 0.12, 0.08], position: [-0.1, 0.04, 0.04]}
- {name: tea, frame: tea, mass: 0.2, box: [0.07, 0.07, 0.1], position: [-0.1, 0.04, 0.13]}
- {name: book, frame: book, mass: 0.5, box: [0.13, 0.19, 0.025], position: [0.12, -0.02, 0.0125], rpy: [0, 0, 0.2]}
- {name: can, frame: can, mass: 0.4, cylinder: {radius: 0.037, height: 0.11}, position: [0.125, -0.04, 0.08]}

# A robot's table: boxes, a bottle, a mug, cans in a tote and a ball in a bowl.
version: 1
friction: 0.5
friction_pairs:
- {objects: [bench, tote], friction: 0.35}
objects:
- name: bench
  fixed: true
  box: [0.9, 0.6, 0.03]
  position: [0, 0, -0.015]

- {name: carton, mass: 1.8, box: [0.24, 0.18, 0.12], position: [-0.27, 0.15, 0.06], rpy: [0, 0, 0.12]}
- {name: book, mass: 0.6, box: [0.21, 0.14, 0.03], position: [-0.25, 0.13, 0.135], rpy: [0, 0, -0.25]}
- {name: tea, mass: 0.15, box: [0.07, 0.07, 0.1], position: [-0.27, 0.14, 0.2], rpy: [0, 0, 0.3]}

- name: bottle
  mass: 0.8
  center_of_mass: [0, 0, 0.085]   # three quarters full
  parts:
  - {cylinder: {radius: 0.037, height: 0.19}, position: [0, 0, 0.095]}
  - {cylinder: {radius: 0.015, height: 0.06}, position: [0, 0, 0.22]}
  position: [-0.02, 0.2, 0]

- name: tote
  mass: 0.7
  parts:
  - {box: [0.3, 0.22, 0.008], position: [0, 0, 0.004]}
  - {box: [0.3, 0.008, 0.072], position: [0, -0.106, 0.044]}
  - {box: [0.3, 0.008, 0.072], position: [0, 0.106, 0.044]}
  - {box: [0.008, 0.204, 0.072], position: [-0.146, 0, 0.044]}
  - {box: [0.008, 0.204, 0.072], position: [0.146, 0, 0.044]}
  position: [0.25, 0.13, 0]
- {name: can, mass: 0.45, cylinder: {radius: 0.037, height: 0.11}, position: [0.18, 0.15, 0.063]}
- {name: tin, mass: 0.85, cylinder: {radius: 0.05, height: 0.12}, position: [0.31, 0.16, 0.068]}

- name: bowl
  mass: 0.35
  mesh: bowl.obj                  # concave; its frame is at the middle of its foot
  position: [-0.2, -0.15, 0]
- {name: ball, mass: 0.16, sphere: {radius: 0.038}, position: [-0.2, -0.15, 0.04569]}

- name: mug
  mass: 0.33
  mesh: {file: mug.stl, scale: 0.001}   # drawn in millimetres
  position: [0.03, -0.17, 0]
  rpy: [0, 0, 0.3]

- {name: plank, mass: 0.25, box: [0.22, 0.07, 0.014], position: [0.28, -0.17, 0.057]}
- {name: block_a, mass: 0.12, box: [0.04, 0.09, 0.05], position: [0.21, -0.17, 0.025]}
- {name: block_b, mass: 0.12, box: [0.04, 0.09, 0.05], position: [0.35, -0.17, 0.025]}

# The scene that the trackers were given before they wrote the state_*.cdr files beside this one.
frame: deck
gravity: [0, 0.5, -9.79]
friction: 0.45
contact_tolerance: 0.0015
friction_pairs:
- {objects: [tray, wedge], friction: 0.8}
- {objects: [boîte, can], friction: 0.3}
objects:
- {name: tray, fixed: true, box: [1.2, 0.8, 0.02], position: [0, 0, -0.01], friction: 0.6}
- {name: boîte, box: [0.2, 0.1, 0.12], mass: 1.5, position: [-0.3, 0.2, 0.06], center_of_mass: [0.01, 0, -0.02]}
- {name: can, cylinder: {radius: 0.03, height: 0.11}, density: 900, position: [-0.3, 0.2, 0.175], frame: can_link}
- {name: wedge, mesh: wedge.obj, mass: 0.4, position: [0.3, 0.2, 0], rpy: [0, 0, 0.4], friction: 0}
- name: trophy
  mass: 2
  center_of_mass: [0, 0, 0.03]
  position: [0.3, -0.2, 0]
  parts:
  - {box: [0.15, 0.15, 0.04], position: [0, 0, 0.02]}
  - {sphere: {radius: 0.02}, position: [-0.04, 0, 0.06]}
  - {mesh: wedge.obj, position: [0, 0, 0.04], rpy: [0, 0, -0.7]}

# Cartons on a deck that drives along +x, under two straps.
friction: 0.5
straps:
- {from: [-0.2, -0.5, 0], to: [-0.2, 0.5, 0], tension: 100}
- {from: [0.2, -0.5, 0], to: [0.2, 0.5, 0], tension: 100}
objects:
- {name: deck, fixed: true, box: [1.2, 1.1, 0.05], position: [0, 0, -0.025]}
- {name: tins, box: [0.4, 0.6, 0.25], position: [-0.205, 0, 0.125], mass: 20, max_top_load: 2000}
- {name: flour, box: [0.4, 0.6, 0.25], position: [0.205, 0, 0.125], mass: 12, max_top_load: 450}
- {name: cereal, box: [0.7, 0.5, 0.2], position: [0, 0, 0.35], mass: 5, max_top_load: 600}

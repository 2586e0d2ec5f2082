# A mixed order on a floor, for `robustness load --items`. The cereal and the eggs have crush limits.
version: 1
objects:
  - {name: floor, box: [4, 3, 0.1], fixed: true, position: [1.2, 1, -0.05]}
  - {name: water_1, box: [0.4, 0.3, 0.28], mass: 12, position: [0, 0, 0.14]}
  - {name: water_2, box: [0.4, 0.3, 0.28], mass: 12, position: [0.7, 0, 0.14]}
  - {name: water_3, box: [0.4, 0.3, 0.28], mass: 12, position: [1.4, 0, 0.14]}
  - {name: water_4, box: [0.4, 0.3, 0.28], mass: 12, position: [2.1, 0, 0.14]}
  - {name: flour_1, box: [0.6, 0.4, 0.2], mass: 15, position: [0, 0.6, 0.1]}
  - {name: flour_2, box: [0.6, 0.4, 0.2], mass: 15, position: [0.7, 0.6, 0.1]}
  - {name: flour_3, box: [0.6, 0.4, 0.2], mass: 15, position: [1.4, 0.6, 0.1]}
  - {name: cereal_1, box: [0.6, 0.4, 0.35], mass: 4, max_top_load: 150, position: [0, 1.2, 0.175]}
  - {name: cereal_2, box: [0.6, 0.4, 0.35], mass: 4, max_top_load: 150, position: [0.7, 1.2, 0.175]}
  - {name: cereal_3, box: [0.6, 0.4, 0.35], mass: 4, max_top_load: 150, position: [1.4, 1.2, 0.175]}
  - {name: eggs_1, box: [0.4, 0.3, 0.2], mass: 5, max_top_load: 30, position: [0, 1.8, 0.1]}
  - {name: eggs_2, box: [0.4, 0.3, 0.2], mass: 5, max_top_load: 30, position: [0.7, 1.8, 0.1]}

# Known answers, in newtons and m/s^2. W is a weight, g is 9.81.
# `both` holds for every method, and a method's name for that one. `elastic` shares the value of `equilibrium` unless it
# has its own. A pair is a range.
- scene: scenes/cube.yaml
  topic: method
  stable: true
  checks:
  - object: cube1
    point: [-0.05, 0, 0.05]
    direction: [1, 0, 0]
    both: 4.905
    why: slips at mu W
  - object: cube1
    point: [0, 0, 0.1]
    direction: [0, 0, -1]
    both: .inf
    why: pressed into the floor
  - object: cube1
    point: [0, 0, 0.1]
    direction: [0, 0, 1]
    both: 9.81
    why: lifts at W
  - object: cube1
    point: [-0.05, 0, 0.05]
    direction: [1, 0, -1]
    both: 13.873
    why: mu W / (cos 45 - mu sin 45)
  - object: cube1
    point: [0, 0, 0.1]
    direction: [0.3, 0, -1]
    both: .inf
    why: inside the friction cone and the footprint
  - object: cube1
    point: [-0.05, 0.025, 0.05]
    direction: [1, 0, 0]
    equilibrium: 4.419
    elastic: [3.5, 3.8]
    why: slides and spins at once; MuJoCo, on four corners, gives 4.39, and Drake's pressure field 3.51
  - object: cube1
    point: [-0.05, 0.05, 0]
    direction: [1, 0, 0]
    elastic: 2.819
    why: even pressure; the least over pivots of the friction's moment over the lever. Drake gives 2.71
  - acceleration: [1, 0, 0]
    both: 4.905
    why: mu g
  - acceleration: [1, 2, 0]
    both: 4.905
    why: the cone is round
  - acceleration: [0, 0, -1]
    both: 9.81
    why: free fall
  - acceleration: [0, 0, 1]
    both: .inf
    why: only presses harder
- scene: scenes/tall_box.yaml
  topic: method
  stable: true
  checks:
  - object: box
    point: [-0.05, 0, 0.3]
    direction: [1, 0, 0]
    both: 1.635
    why: W 0.05 / 0.3
  - object: box
    point: [-0.05, 0, 0.03]
    direction: [1, 0, 0]
    both: 7.848
    why: slips at mu W
  - acceleration: [1, 0, 0]
    both: 3.27
    why: g 0.05 / 0.15
  - acceleration: [1, 1, 0]
    both: 4.6245
    why: over an edge, not the corner
- scene: scenes/stack.yaml
  topic: method
  stable: true
  checks:
  - object: cube3
    point: [-0.05, 0, 0.25]
    direction: [1, 0, 0]
    both: 4.905
    why: the top one slips
  - object: cube2
    point: [-0.05, 0, 0.18]
    direction: [1, 0, 0]
    both: 8.175
    why: 'all three topple: 3 W 0.05 / 0.18'
  - object: cube1
    point: [-0.05, 0, 0.05]
    direction: [1, 0, 0]
    both: 14.715
    why: all three slip
  - object: cube1
    point: [0, 0, 0.05]
    direction: [0, 0, 1]
    both: 29.43
    why: lifts all three
  - acceleration: [1, 0, 0]
    both: 3.27
    why: g 0.05 / 0.15
- scene: scenes/table.yaml
  topic: method
  stable: true
  checks:
  - object: slab
    point: [0, -0.1, 0.21]
    direction: [0, 1, 0]
    both: 4.905
    why: the slab slips on both legs
  - object: slab
    point: [0.2, 0, 0.22]
    direction: [0, 0, -1]
    both: 55.59
    why: 'the slab tips on the edge of a leg: W 0.17 / 0.03'
  - object: slab
    point: [-0.2, 0, 0.21]
    direction: [1, 0, 0]
    equilibrium: 2.943
    graph: 4.905
    why: 'both legs rock: (1 + 0.5) g 0.04 / 0.2; MuJoCo gives 2.94. No single cut moves that way'
  - acceleration: [1, 0, 0]
    equilibrium: 1.962
    graph: 4.905
    why: 'both legs rock: g 0.04 / 0.2; MuJoCo gives 1.96'
  - acceleration: [0, 1, 0]
    both: 4.905
    why: mu g
- scene: scenes/slant_20.yaml
  topic: method
  stable: true
  checks:
  - acceleration: [-1, 0, 0]
    both: 1.129
    why: g tan(atan mu - 20 deg)
  - acceleration: [1, 0, 0]
    both: 10.361
    why: g tan(atan mu + 20 deg)
  - acceleration: [0, 1, 0]
    both: 3.1602
    why: g sqrt((mu cos 20)^2 - (sin 20)^2)
- {scene: scenes/slant_26.yaml, topic: method, stable: true}
- scene: scenes/slant_27.yaml
  topic: method
  stable: false
  checks:
  - acceleration: [1, 0, 0]
    both: 0.0
    why: nothing is sustainable
- scene: scenes/overhang.yaml
  topic: method
  stable: false
  checks:
  - object: top
    point: [0.11, 0, 0.15]
    direction: [-1, 0, 0]
    both: 0.0
    why: falls unaided
- {scene: scenes/floating.yaml, topic: method, stable: false}
- scene: scenes/row.yaml
  topic: method
  stable: true
  checks:
  - object: left
    point: [-0.15, 0, 0.02]
    direction: [1, 0, 0]
    both: 14.715
    why: pushes all three
  - object: left
    point: [-0.05, 0, 0.02]
    direction: [-1, 0, 0]
    both: 4.905
    why: leaves alone
  - object: middle
    point: [0, -0.05, 0.02]
    direction: [0, 1, 0]
    both: 4.905
    why: the neighbours do not squeeze it
  - object: middle
    point: [0, 0, 0.1]
    direction: [0, 0, 1]
    both: 9.81
    why: lifts at W
- scene: scenes/cantilever.yaml
  topic: method
  stable: true
  checks:
  - object: tip
    point: [0.27, 0, 0.16]
    direction: [0, 0, -1]
    both: 6.5995
    why: g (2 x 0.09 - 0.2 x 0.05 - 0.1 x 0.22) / 0.22
  - object: counterweight
    point: [-0.04, 0, 0.15]
    direction: [0, 0, 1]
    both: 16.132
    why: the plank tips before its whole weight is lifted
- scene: scenes/stack_tiny.yaml
  topic: method
  stable: true
  checks:
  - object: cube2
    point: [-0.005, 0, 0.018]
    direction: [1, 0, 0]
    both: 8.175e-05
    why: 3 W 0.5 / 1.8
  - acceleration: [1, 0, 0]
    both: 3.27
    why: g / 3
- scene: scenes/stack_huge.yaml
  topic: method
  stable: true
  checks:
  - object: cube2
    point: [-1.5, 0, 5.4]
    direction: [1, 0, 0]
    both: 163500.0
    why: 3 W 0.5 / 1.8
  - acceleration: [1, 0, 0]
    both: 3.27
    why: g / 3
- scene: scenes/stack_far.yaml
  topic: method
  stable: true
  checks:
  - object: cube2
    point: [999.95, -2000, 30.18]
    direction: [1, 0, 0]
    both: 8.175
    why: 3 W 0.05 / 0.18
  - acceleration: [1, 0, 0]
    both: 3.27
    why: g / 3
- scene: scenes/slot.yaml
  topic: equilibrium
  stable: true
  checks:
  - object: book
    point: [0, 0, 0.2]
    direction: [0, 0, 1]
    equilibrium: 9.81
    why: the walls do not grip it
  - object: book
    point: [0, -0.1, 0.02]
    direction: [0, 1, 0]
    equilibrium: 4.905
    why: mu W
  - acceleration: [1, 0, 0]
    equilibrium: .inf
    why: held by a wall
- {scene: scenes/hanging.yaml, topic: equilibrium, stable: false}
- scene: scenes/v_groove.yaml
  topic: equilibrium
  stable: true
  checks:
  - object: block
    point: [0, 0, 0]
    direction: [0, 0, -1]
    equilibrium: .inf
    why: wedges in
  - object: block
    point: [0, 0, 0]
    direction: [0, 0, 1]
    equilibrium: 9.81
    why: lifts at W
  - acceleration: [0, 1, 0]
    equilibrium: [4.1204, 4.4066]
    why: between sqrt 2 mu g and that over sqrt(1 - mu^2)
- {scene: scenes/ladder_70.yaml, topic: equilibrium, stable: true}
- {scene: scenes/ladder_35.yaml, topic: equilibrium, stable: false}
- scene: scenes/wall_21.yaml
  topic: equilibrium
  stable: true
  checks:
  - object: brick_5_0
    point: [-0.1, 0, 0.52]
    direction: [1, 0, 0]
    equilibrium: 4.905
    why: the top brick slips
- scene: scenes/wall_55.yaml
  topic: equilibrium
  stable: true
  checks:
  - object: brick_9_0
    point: [-0.1, 0, 0.92]
    direction: [1, 0, 0]
    equilibrium: 4.905
    why: the top brick slips
- scene: scenes/wall_300.yaml
  topic: equilibrium
  stable: true
  checks:
  - object: brick_23_0
    point: [-0.1, 0, 2.32]
    direction: [1, 0, 0]
    equilibrium: 4.905
    why: the top brick slips
- scene: scenes/bottle.yaml
  topic: geometry
  stable: true
  checks:
  - acceleration: [1, 0, 0]
    both: 2.6929
    why: g r / (h / 2) in every direction
  - acceleration: [0.97, 0.243, 0]
    both: 2.6929
    why: g r / (h / 2) in every direction
  - acceleration: [-0.6, 0.8, 0]
    both: 2.6929
    why: g r / (h / 2) in every direction
- scene: scenes/lying_can.yaml
  topic: geometry
  stable: true
  checks:
  - acceleration: [1, 0, 0]
    both: [0.0, 0.1]
    why: rolls
  - acceleration: [0, 1, 0]
    equilibrium: 4.905
    why: slides along its axis
- scene: scenes/ball.yaml
  topic: geometry
  stable: true
  checks:
  - acceleration: [1, 0, 0]
    both: [0.0, 0.1]
    why: rolls
  - object: ball
    point: [0, 0, 0.1]
    direction: [0, 0, 1]
    both: 2.943
    why: lifts at W
- scene: scenes/tripod.yaml
  topic: geometry
  stable: true
  checks:
  - object: plate
    point: [-0.15, 0, 0.02]
    direction: [0, 0, -1]
    both: 4.905
    why: W 0.05 / 0.1
- scene: scenes/gate.yaml
  topic: geometry
  stable: true
  checks:
  - object: gate
    point: [-0.1, 0, 0.21]
    direction: [1, 0, 0]
    both: 4.6714
    why: W 0.1 / 0.21
  - acceleration: [0, 1, 0]
    both: 2.4525
    why: g 0.05 / 0.2
  - object: under
    point: [0, 0, 0.1]
    direction: [0, 0, 1]
    both: 9.81
    why: lifts at W
- scene: scenes/corner.yaml
  topic: geometry
  stable: true
  checks:
  - object: box
    point: [0.1, 0, 0.05]
    direction: [1, 0, 0]
    both: .inf
    why: against the wall
  - object: box
    point: [0.2, 0, 0.02]
    direction: [-1, 0, 0]
    equilibrium: 4.905
    why: away from it
- {scene: scenes/edge_touch.yaml, topic: geometry, stable: false}
- scene: scenes/stack_noisy.yaml
  topic: geometry
  stable: true
  checks:
  - acceleration: [1, 0, 0]
    both: [2.943, 3.597]
    why: within 10% of g / 3
  - acceleration: [-1, 0, 0]
    both: [2.943, 3.597]
    why: within 10% of g / 3
  - acceleration: [0, 1, 0]
    both: [2.943, 3.597]
    why: within 10% of g / 3
  - acceleration: [0, -1, 0]
    both: [2.943, 3.597]
    why: within 10% of g / 3
- scene: scenes/rod.yaml
  topic: elastic
  stable: true
  checks:
  - {object: rod, point: [0.5, -0.01, 0], direction: [0, 1, 0], elastic: 2.033, why: (sqrt 2 - 1) mu W}
- scene: scenes/three_supports.yaml
  topic: elastic
  stable: true
  checks:
  - {acceleration: [1, 0, 0], elastic: 4.905, why: 'equal shares, so the mean friction'}
- scene: scenes/light_end.yaml
  topic: elastic
  stable: true
  checks:
  - {object: plank, point: [0.4, -0.025, 0], direction: [0, 1, 0], elastic: [1.8, 2.0], why: a light seat still grips; Drake gives 1.89}

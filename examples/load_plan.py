"""In which order do three cartons go into a space that fits only one stack?

$ python examples/load_plan.py
order: water, cereal, eggs
the load takes 4.88 m/s^2
every step stands: True
"""

from robustness_ros import tasks
from robustness_ros.scene import Box, Scene, SceneObject

pallet = SceneObject("pallet", Box((0.6, 0.4, 0.1)), fixed=True, position=(0.3, 0.2, -0.05))
carton = Box((0.6, 0.4, 0.3))
items = [
    SceneObject("eggs", carton, mass=4, max_top_load=10),
    SceneObject("cereal", carton, mass=6, max_top_load=60),
    SceneObject("water", carton, mass=20),
]

space = [(0, 0, 0), (0.6, 0.4, 1.0)]
plan = tasks.plan_load(Scene([pallet], friction=0.5), items, region=space, upright=True, min_acceleration=1.5)
print(f"order: {', '.join(plan.order)}")
print(f"the load takes {plan.acceleration:.2f} m/s^2")
print(f"every step stands: {tasks.check_loading(plan.scene, plan.order).safe}")

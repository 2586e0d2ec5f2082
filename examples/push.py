"""How hard can a robot push a slab that lies on two loose legs, and what gives way?

$ python examples/push.py
sideways: 2.943 N, and the mode is TOPPLE
sideways, held down with 20 N: 6.943 N
"""

from robustness_ros.analysis import Analysis, Load
from robustness_ros.scene import Box, Scene, SceneObject

leg = Box((0.04, 0.2, 0.2))
scene = Scene(
    [
        SceneObject("floor", Box((1, 1, 0.02)), fixed=True, position=(0, 0, -0.01)),
        SceneObject("left", leg, mass=0.5, position=(-0.15, 0, 0.1)),
        SceneObject("right", leg, mass=0.5, position=(0.15, 0, 0.1)),
        SceneObject("slab", Box((0.4, 0.2, 0.02)), mass=1, position=(0, 0, 0.21)),
    ],
    friction=0.5,
)
analysis = Analysis(scene)

points = [[-0.2, 0, 0.21]]
directions = [[1, 0, 0]]
collapse = analysis.explain("slab", points, directions)[0]
print(f"sideways: {collapse.limit:.3f} N, and the mode is {collapse.mode.name}")

hand = Load("slab", force=[0, 0, -20], point=[0, 0, 0.22])
held = analysis.robustness("slab", points, directions, standing=[hand])[0]
print(f"sideways, held down with 20 N: {held:.3f} N")

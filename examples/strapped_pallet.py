"""How tight must a strap be for a crate to survive a lorry's braking at 0.8 g?

$ python examples/strapped_pallet.py
at 100 N, the crate takes 7.33 m/s^2
the strap presses on it with 194 N
braking needs a tension of 122 N
"""

from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Scene, SceneObject, Strap

TENSION = 100  # newtons that remain once the load has settled
BRAKING = [-0.8 * 9.81, 0, 0]

pallet = SceneObject("pallet", Box((1.2, 0.8, 0.144)), fixed=True, position=(0, 0, -0.072))
crate = SceneObject("crate", Box((0.8, 0.6, 0.4)), mass=40, position=(0, 0, 0.2), max_top_load=500)
strap = Strap((0, -0.4, 0), (0, 0.4, 0), TENSION)
analysis = Analysis(Scene([pallet, crate], friction=0.5, straps=[strap]))

limit = analysis.max_acceleration([BRAKING])[0]
print(f"at {TENSION} N, the crate takes {limit:.2f} m/s^2")
print(f"the strap presses on it with {analysis.top_loads['crate']:.0f} N")

needed = tasks.least_tension(analysis, [BRAKING]).factor * TENSION
print(f"braking needs a tension of {needed:.0f} N")

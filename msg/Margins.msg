# Safety margins, which apply to every answer about a revision.

float64 friction_scale 1.0   # multiplies every friction coefficient
float64 patch_inset          # metres by which each contact patch shrinks
float64 fixed_above_mass     # kg above which an object counts as fixed; 0: none does

"""The `graph` method, as Nadeau and Kelly give it in "Robustness Assessment of Assemblies in Frictional Contact".

Sections, equations and algorithms in this folder are those of that paper (arXiv 2411.09810).

| step | in the paper | here |
|---|---|---|
| forces at rest | section IV, equations 8 to 11 | `least_squares.py` |
| cuts of the contact interface graph | sections V-A and V-C1 | `cuts.py` |
| slipping | section V-B, equations 14 to 22 | `slipping.py` |
| toppling | section V-C, equations 23 to 26 | `toppling.py` |
| the least of the two; accelerations | equations 13 and 27, algorithms 1 and 3 | `method.py` |

It uses 20 points of each patch, and a group may also spin about its centre of friction. It departs from the paper's
text in three ways:

- The flow network for slipping is directed, so a contact that is pushed shut takes more than one that is pulled open.
- When a cut turns, a contact point that slides, or that lifts at under 20 degrees, resists with friction along its own
  path.
- The octagon that stands in for each friction cone is turned to have a corner where friction is needed. Otherwise it
  would refuse some scenes that stand.

A pile with over 20,000 connected groups or 2,000 cuts raises `SceneError`. Its half-spaces can lie far inside its
single answers, which need not form a convex set. Where several loads grow together, `equilibrium` answers in its place.
"""

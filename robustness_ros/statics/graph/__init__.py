"""The `graph` method, as Nadeau and Kelly give it in "Robustness Assessment of Assemblies in Frictional Contact".

Sections, equations and algorithms in this folder are those of that paper (arXiv 2411.09810).

| step | in the paper | here |
|---|---|---|
| forces at rest | section IV, equations 8 to 11 | `least_squares.py` |
| cuts of the contact interface graph | sections V-A and V-C1 | `cuts.py` |
| slipping | section V-B, equations 14 to 22 | `slipping.py` |
| toppling | section V-C, equations 23 to 26 | `toppling.py` |
| the least of the two; accelerations | equations 13 and 27, algorithms 1 and 3 | `method.py` |
"""

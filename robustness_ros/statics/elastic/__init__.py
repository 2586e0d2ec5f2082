"""The `elastic` method: each patch is a bed of springs with Coulomb friction, loaded until the pile gives way.

| step | here |
|---|---|
| springs under each patch | `beds.py` |
| the equations, and one Newton round on them | `newton.py` and `patches.py`, on the arrays of `state.py` |
| the sparse solve | `block_lu.py`, on the layout of `pattern.py`, with the arithmetic in `blocks.py` |
| from free fall to rest | `continuation.py` |
| from rest to collapse | `loading.py`, for each load of `solutions.py` |
| the same in small steps, where that is in doubt | `ramp.py`, which shares `stages.py` with it |
| many answers from few solves | `refinement.py`, on the triangles of `mesh.py`, with `interpolation.py` |
| queries in newtons and metres | `model.py`, `method.py` |
"""

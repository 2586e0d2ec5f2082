"""The largest input that is accepted. Past any of these, a scene is refused before the costly work."""

MAX_SCENE_BYTES = 16 * 2**20
MAX_MESH_BYTES = 256 * 2**20
MAX_OBJECTS = 10_000
MAX_STRAPS = 1_000
MAX_PARTS = 10_000  # shapes in one object, or separate bodies in one mesh
MAX_TRIANGLES = 2_000_000  # in one mesh
MAX_SCENE_TRIANGLES = 10_000_000  # in all the distinct meshes of one file
MAX_POLYGON_CORNERS = 5_000  # in one face that is not convex
MAX_NESTING = 32  # lists and mappings inside each other
MAX_VALUES = 1_000_000  # in one scene file, with its aliases written out

# Past these, the powers of length in an inertia leave the range of a float.
MAX_MAGNITUDE = 1e30
MIN_MAGNITUDE = 1e-30

# What MoveIt and detectors do not say about their objects.
#
# supports   Names. The objects that stand on these count.
# region     {lower: [x, y, z], upper: [x, y, z]} in the scene frame. The objects that reach into it count.
# objects    Entries, each with a `name` or a `class`. A name may be a pattern with *, ? and [...]. A class is a
#            detection's class_id, or a collision object's type.key.
# default    A `mass` or a `density`, a `friction` and `upright`, for all other objects. The status message names
#            those that get it.
#
# An object takes the entry of its exact name, else the first pattern that fits, else that of its class.
#
# With neither `supports` nor `region`, everything counts. Otherwise, whatever touches a movable object that counts
# does too, so a stack is never cut in half. Touching means within 5 mm sideways and 50 mm up or down. An object that
# hangs higher above a support does not count, and the status message names it. One in a strap's way counts even
# outside the region. The scene file's own objects always count, and a fixed one takes the place of a source's object
# of the same name.
#
# An entry takes `mass` or `density`, `fixed`, `center_of_mass`, `friction`, `max_top_load`, `loose` and a shape, as in
# a scene file. With no shape, the source's is used. It has two more keys:
#
# symmetry   For a mesh or parts, how many orientations look alike about each axis through its middle: {z: any} for a
#            bottle, {x: 2, z: 2} for a carton. It is checked against the shape.
# upright    true: a detected object stands with its z axis along the scene frame's. Use it for a detector that gives
#            only positions, which must be those of the shapes' origins. With no yaw, a box counts as the cylinder
#            that fits in it, and a mesh must be round.
#
# A size, a mass or a density that seems to be in millimetres, grams or g/cm^3 gets a warning in the tracker's log.
version: 1
supports: [table]
objects:
- {name: table, fixed: true, friction: 0.6}
- {name: "carton_*", mass: 0.8, center_of_mass: [0, 0, -0.01]}
- {class: can, mass: 0.4, cylinder: {radius: 0.037, height: 0.11}}

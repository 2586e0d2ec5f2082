"""From poses that a camera measured to the nearest poses at which the objects rest on each other.

- It closes the gaps under objects, undoes overlaps, and lays faces flat on each other. A gap beside an object stays
  open unless the object leans across it, or a strap draws it shut.
- A pile that is already at rest keeps its poses exactly.
- An object moves sideways only out of an overlap, off a false ledge, or up to what it leans on.
- Noise can make a carton seem to rest on the rim of the column beside it, which would tie the columns together and
  raise the limits. So an object is moved off a ledge that the noise could explain, if its other supports reach under
  its centre of mass. With the default noise that covers ledges up to about 14 mm wide on average, and 7 mm in a pile
  whose faces already touch exactly.
- No object is moved or turned by more than 4.5 standard deviations. One that would need more, or that has no support
  within reach, keeps its pose and is reported.
"""

from robustness_ros.tasks.settling.settler import Move, Settler, Settling, settle, settle_with_report

__all__ = ["Move", "Settler", "Settling", "settle", "settle_with_report"]

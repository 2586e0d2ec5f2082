"""What `update_scene` may not ask."""

from robustness_ros.errors import QueryError
from robustness_ros.scene import Scene
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.fields import within
from robustness_ros.scene.straps import check_anchors, strap_place
from robustness_ros.srv import UpdateScene

_DEVIATIONS = 4.0  # of a measured position's noise, by which an anchor may seem to be inside an object


def check_edit(
    request: UpdateScene.Request, planned: set[str], detected: set[str], marked: frozenset[str]
) -> None:
    """Refuse what only the source or the catalogue can change."""
    added = {item.name for item in request.add}
    released = set(request.release)
    faults = {
        "is in both hold and release": released.intersection(request.hold),
        "is in both remove and release": released.intersection(request.remove, marked | detected) - added,
        "is in both remove and hold": planned.union(detected).intersection(request.remove, request.hold),
        "is in both fix and release": released.intersection(request.fix),
        "is in the planning scene; change it there": planned
        & {*request.remove, *added, *(released - marked)},
        "is detected; add gives its pose only together with release": (detected & added) - released,
        "comes from a source; fix it in the catalogue": planned.union(detected).intersection(request.fix),
    }
    for fault, names in faults.items():
        if names:
            raise QueryError(f"object {shown(min(names))} {fault}")


def check_new_anchors(
    request: UpdateScene.Request, edited: Scene, counted: Scene | None, noise: float
) -> None:
    """Refuse a request that anchors a strap inside a movable object.

    Args:
        edited: the tracker's own scene after the request. A pose there means nothing if TF gives it.
        counted: what counted before the request.
        noise: of the positions, in metres.
    """
    if not request.straps:
        return
    changed = {*request.remove, *request.fix, *request.hold, *(item.name for item in request.add)}
    added = {item.name for item in request.add}.difference(request.hold)
    present = [item for item in edited.objects if item.name in added and not item.frame]
    if counted is not None:
        present += [item for item in counted.objects if item.name not in changed]
    for number, strap in enumerate(edited.straps, 1):
        with within(strap_place(number)):
            check_anchors(strap, present, edited.contact_tolerance + _DEVIATIONS * noise)

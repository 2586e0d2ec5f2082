"""What `update_scene` may not ask."""

from robustness_ros.errors import QueryError
from robustness_ros.scene.checks import shown
from robustness_ros.srv import UpdateScene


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

"""What to tell a user about loose contents."""

from collections.abc import Collection, Sequence

from robustness_ros.analysis.loose.heaps import Heap, heaps_of
from robustness_ros.contact import Interface
from robustness_ros.contact.strap_paths import StrapPath
from robustness_ros.scene import Scene
from robustness_ros.statics.collapse import listed


def loose_warnings(scene: Scene, movable: Collection[str], heaps: Sequence[Heap], method: str) -> list[str]:
    """Where the key `loose` has no effect, or a method cannot follow it."""
    free = {name for heap in heaps for name in heap.names}
    found = []
    if names := [name for name in sorted(movable) if scene.object(name).loose and name not in free]:
        found.append(
            f"The key `loose` has no effect on {listed(names)}. A loose object needs walls all round that keep it in, "
            "must lie on their floor or on other loose objects, and must have no strap and no ordinary object on it."
        )
    if method == "graph" and (names := sorted({name for heap in heaps for name in heap.neighbours})):
        found.append(
            f"The graph method cannot let loose contents press on {listed(names)}, and gives limits of zero. "
            "Use the default method."
        )
    return found


def loose_remedy(
    scene: Scene,
    interfaces: Sequence[Interface],
    movable: Collection[str],
    paths: Sequence[StrapPath],
    moved: set[str],
) -> str:
    """A sentence for those of the objects that the slightest load moves that would be contained, or nothing."""
    unmarked = {name for name in moved if not scene.object(name).loose}
    loose = {name for name in movable if scene.object(name).loose} | unmarked
    heaps = heaps_of(scene, interfaces, movable, loose, paths) if unmarked else []
    names = sorted(name for heap in heaps for name in heap.names if name in unmarked)
    if not names:
        return ""
    return f"If {listed(names)} may shift in {'its' if len(names) == 1 else 'their'} container, add `loose: true`."

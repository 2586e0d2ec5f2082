"""Whether a load can be built in a given order."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from robustness_ros.analysis import Analysis
from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.errors import SolverError
from robustness_ros.scene import Scene
from robustness_ros.statics.collapse import listed
from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.tasks.crushing import overload_of, overloaded_by
from robustness_ros.tasks.geometry.upright_scene import UprightScene
from robustness_ros.tasks.loading.order import Order, checked_order

_RUN = 16  # steps that one thread takes in a row, each from the last


@dataclass(frozen=True)
class LoadingCheck:
    """The verdict on every state of a loading.

    Attributes:
        safe: whether each item can come down from above, and each state stands with nothing crushed.
        first_failure: the name of the first item that fails. None if none does, or if the fault is there before the
            first item or comes with the straps.
        step: that item's place in the order, from 1; or None.
        moving: what falls then.
        overloaded: what is crushed then.
        blocking: what is in that item's way down.
        reason: the fault in words; empty if the loading is safe.
    """

    safe: bool
    first_failure: str | None = None
    step: int | None = None
    moving: tuple[str, ...] = ()
    overloaded: tuple[str, ...] = ()
    blocking: tuple[str, ...] = ()
    reason: str = ""


def check_loading(
    scene: Scene | Analysis,
    order: Iterable[str] | None = None,
    *,
    already_there: Iterable[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> LoadingCheck:
    """Check every state on the way to a finished load. Its straps go on after the last item.

    Args:
        scene: the finished load: a Scene, or an Analysis, which brings its method and its margins.
        order: the names of the items, first down first. By default, the order of the scene's objects.
        already_there: the movable objects that are in place before the first item. The order of a `LoadPlan` knows
            its own.
        progress: called with the number of steps checked and their total.

    Returns:
        Whether the loading is safe, and if not, the first item that fails and why.
    """
    whole = scene if isinstance(scene, Analysis) else Analysis(scene)
    states = _States(whole, checked_order(whole.scene, order, already_there))
    total = len(states.order)
    start = states.after(0, whole)
    if not start.stable:
        return LoadingCheck(False, moving=start.falling, reason=f"Before the first item: {start.verdict}")
    runs = [range(first, min(first + _RUN, total + 1)) for first in range(1, total + 1, _RUN)]
    with side_by_side(states.first_fault, runs, worthwhile=True) as faults:
        for run, fault in zip(runs, faults, strict=True):
            if fault is not None:
                return fault
            if progress:
                progress(run[-1], total)
    if whole.scene.straps and (fault := _fault_of(start, whole)):
        return replace(fault, reason=f"Once the straps are on, {fault.reason}.")
    return LoadingCheck(True)


class _States:
    """The contacts are found once, for the finished load. A pile that a step leaves alone is not solved again."""

    def __init__(self, whole: Analysis, order: Order) -> None:
        self.order = order
        self._whole = whole
        self._interfaces = whole.interfaces
        self._unstrapped = replace(whole.scene, straps=())
        self._upright = UprightScene(whole.scene)

    def after(self, step: int, earlier: Analysis) -> Analysis:
        """With so many items down."""
        absent = set(self.order[step:])
        present = [
            face for face in self._interfaces if face.first not in absent and face.second not in absent
        ]
        return earlier.updated(self._unstrapped.without(*absent), present)

    def first_fault(self, steps: range) -> LoadingCheck | None:
        # An analysis serves one thread, so each run starts from one of its own.
        blank = Analysis(self._unstrapped, self._whole.method, self._whole.margins)
        before = self.after(steps[0] - 1, blank)
        for step in steps:
            checkpoint()
            name = self.order[step - 1]
            try:
                fault = self._way_down(step)
                if fault is None:
                    after = self.after(step, before)
                    fault = _fault_of(before, after)
                    before = after
            except SolverError as error:
                fault = LoadingCheck(False, reason=f"the state could not be verified ({error})")
            if fault is not None:
                reason = f"At step {step}, with {name!r}, {fault.reason}."
                return replace(fault, first_failure=name, step=step, reason=reason)
        return None

    def _way_down(self, step: int) -> LoadingCheck | None:
        item = self._whole.scene.object(self.order[step - 1])
        later = self.order[step:]
        blocking = [name for name in self._upright.in_the_way_up(item) if name not in later]
        if not blocking:
            return None
        reason = f"{listed(blocking)} would be in its way down"
        return LoadingCheck(False, blocking=tuple(blocking), reason=reason)


def _fault_of(before: Analysis, after: Analysis) -> LoadingCheck | None:
    """Its reason is a clause."""
    if moving := after.piles.endangered_since(before.piles):
        outcome = "would have no margin at all" if after.stable else "would fall"
        return LoadingCheck(False, moving=moving, reason=f"{listed(list(moving))} {outcome}")
    if overloaded := overloaded_by(before, after):
        return LoadingCheck(False, overloaded=tuple(overloaded), reason=overload_of(after, overloaded[0]))
    return None

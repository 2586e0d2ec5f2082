"""A scene and some items as the packer's tables, and its blocks as a scene again."""

from collections.abc import Iterable, Sequence

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.scene import SceneObject
from robustness_ros.scene.mass import distribution
from robustness_ros.tasks.geometry.upright_scene import TOUCH
from robustness_ros.tasks.loading.forms import Form, forms_of
from robustness_ros.tasks.loading.ground import Ground
from robustness_ros.tasks.loading.order import Order
from robustness_ros.tasks.loading.packing import Tables, pack
from robustness_ros.tasks.loading.records import BLOCK, FORM, GENE, Rules


class Problem:
    """
    Attributes:
        before: the analysis of what is there already.
        items: all that are to be placed.
        kinds: how many of them differ.
        volumes: (items,) cubic metres.
        forms: FORM, by item.
        ground: BLOCK.
    """

    def __init__(
        self,
        before: Analysis,
        items: Sequence[SceneObject],
        region: np.ndarray | None,
        upright: bool,
        clearance: float,
    ) -> None:
        scene = before.scene
        self.before = before
        self.items = items
        self.kinds = len(set(map(_kind_of, items)))
        self.volumes = np.array(
            [max(distribution(item.shape).volume, scene.contact_tolerance**3) for item in items]
        )
        self._clearance = clearance
        self._forms = _forms_by_item(
            items, upright, scene.contact_tolerance, float(np.linalg.norm(scene.gravity))
        )
        self.forms = np.array([form.record for form in self._forms], FORM)

        names = [*(item.name for item in items), *scene.names]
        self._owners = {name: column for column, name in enumerate(names)}
        self._ground = Ground(scene, region, self._owners, float(self.forms["size"].max(initial=0)))
        self.ground = self._ground.blocks
        self._gravity = self._ground.axes @ scene.gravity
        whole = scene.with_objects(*items)
        own = np.array([whole.friction_between(name, name) for name in names])
        self._frictions = np.minimum.outer(own[: len(items)], own)
        self._frictions *= before.margins.friction_scale

    @property
    def most_acceleration(self) -> float:
        """m/s^2, at which the item with the least grip slides off anything."""
        return float(self._frictions.max(axis=1).min() * -self._gravity[2] - np.hypot(*self._gravity[:2]))

    @property
    def has_seats(self) -> bool:
        return bool(np.isfinite(self.ground["seat"]["lower"]).any())

    def close(self, names: Iterable[str]) -> bool:
        """Put nothing more on these objects of the scene. Returns whether that changes anything."""
        columns = [self._owners[name] for name in names if name in self.before.scene.names]
        is_change = bool((self._frictions[:, columns] >= 0).any())
        self._frictions[:, columns] = -1.0
        return is_change

    def setting(self, acceleration: float) -> tuple[Tables, Rules]:
        """For a load that is to take so many m/s^2."""
        down = float(-self._gravity[2])
        x, y = (self._gravity[:2] / down).tolist()
        lower, upper = map(tuple, self._ground.region.tolist())
        rules = Rules(
            lower=lower,
            upper=upper,
            slope=(x, y),
            lean=acceleration / down,
            inset=float(self.before.margins.patch_inset),
            clearance=self._clearance,
            slack=TOUCH * self.before.scene.contact_tolerance,
        )
        grips = self._frictions >= rules.lean + np.hypot(x, y)
        return Tables(self.forms, grips, len(self.ground)), rules

    def placed(self, blocks: np.ndarray) -> list[SceneObject]:
        """The items of some blocks, at their poses."""
        return [
            self.items[block["owner"]].moved(
                self._forms[block["form"]].pose_at(block["lower"], self._ground.axes)
            )
            for block in blocks
        ]

    def order_of(self, items: Iterable[SceneObject]) -> Order:
        there = (item.name for item in self.before.scene.objects if not item.fixed)
        return Order((item.name for item in items), there)

    def fits_alone(self, item: int, acceleration: float) -> bool:
        """Whether the packer finds a place for an item with no other."""
        rows = np.flatnonzero(self.forms["item"] == item)
        if not len(rows):
            return False
        gene = np.array([(rows[0], len(rows), -1, 0)], GENE)
        blocks = np.concatenate([self.ground, np.zeros(2, BLOCK)], dtype=BLOCK)
        return pack(gene, 0, blocks, len(self.ground), *self.setting(acceleration))[0] > len(self.ground)

    def is_too_large(self, item: int) -> bool:
        """Whether an item fits the region in none of its forms."""
        sizes = self.forms["size"][self.forms["item"] == item]
        room = np.diff(self._ground.region, axis=0) + TOUCH * self.before.scene.contact_tolerance
        return bool(len(sizes)) and not (sizes <= room).all(axis=1).any()


def _kind_of(item: SceneObject) -> tuple:
    """The same for items that have the same forms."""
    return item.shape, item.mass, item.density, item.center_of_mass, item.max_top_load


def _forms_by_item(items: Sequence[SceneObject], upright: bool, tolerance: float, g: float) -> list[Form]:
    known: dict[tuple, list[Form]] = {}
    found = []
    for index, item in enumerate(items):
        kind = _kind_of(item)
        if kind not in known:
            known[kind] = forms_of(item, upright, tolerance, g)
        for form in known[kind]:
            found.append(form._replace(record=form.record.copy()))
            found[-1].record["item"] = index
    return found

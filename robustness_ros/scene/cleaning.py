"""Turn the triangles of a file into a surface whose faces share vertices and point outward.

Cleaning a clean surface changes nothing, so a mesh survives a file or a message unchanged.
"""

from collections.abc import Iterable

import numpy as np
from scipy.spatial import cKDTree

from robustness_ros.errors import SceneError
from robustness_ros.scene import topology
from robustness_ros.scene.limits import MAX_PARTS
from robustness_ros.scene.overlap import protrudes

# Vertices within this fraction of the mesh's size are one: a few steps of the float32 that most formats use.
_MERGE_FRACTION = 1e-6
# But at most this fraction of a typical face, or one stray vertex far away would collapse the rest.
_MERGE_FRACTION_OF_FACE = 1e-2
# A body whose holes are under this fraction of its area has an inside of its own.
_SMALL_HOLES = 0.25
# A volume under this fraction of area^1.5 is rounding noise: the surface is a sheet, and has no outside.
FLAT_VOLUME = 1e-9
# Points of a body that must all lie in another for it to count as inside.
_NESTING_SAMPLES = 8
# Its outermost corners along these must too, less this fraction of the way to its middle.
_DIRECTIONS = np.array([(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1), (1, 1, -1), (1, -1, 1), (1, -1, -1)])
_TIP_INSET = 1e-3


def merged(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Join vertices that coincide, and drop collapsed faces, repeated faces and unused vertices."""
    vertices, faces = compacted(vertices, faces)
    first, rows = _distinct_rows(vertices)
    face_size = np.median(np.ptp(vertices[faces], axis=1).max(axis=1))
    reach = min(_MERGE_FRACTION * np.ptp(vertices, axis=0).max(), _MERGE_FRACTION_OF_FACE * face_size)
    pairs = cKDTree(vertices[first]).query_pairs(reach, output_type="ndarray")
    labels = topology.components(len(first), *pairs.T)[rows]
    faces = np.unique(labels, return_index=True)[1][labels[faces]]
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    return compacted(vertices, _without_repeats(vertices, faces) if len(faces) else faces)


def compacted(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same triangles with only the vertices that they use."""
    used, renumbered = np.unique(faces.ravel(), return_inverse=True)
    return vertices[used], renumbered.reshape(-1, 3)


def outward(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """The faces, wound so that each points out of the material: into a cavity, on a cavity's wall."""
    faces = _without_clashes_at_walls(vertices, _flipped(faces, _against_neighbours(vertices, faces)))
    shells, loose = split_bodies(vertices, faces)
    surfaces = [capped(vertices, faces[shell]) for shell in shells]
    inverted = [_faces_inward(surface) for surface in surfaces]
    flip = np.zeros(len(faces), dtype=bool)
    turns = [inverted[outer] for outer in holders(surfaces, largest=True)]
    for shell, turn in zip(shells, turns, strict=True):
        flip[shell] = turn
    cavities = {k for k, turn in enumerate(turns) if turn != inverted[k]}
    for k in _in_cavities(surfaces, cavities) if len(cavities) > 1 else ():
        flip[shells[k]] = inverted[k]
    # Beside closed bodies, scraps have no inside to go by, and follow the rest of the file.
    flip[loose] = all(turns) if shells else _faces_inward(vertices[faces])
    return _flipped(faces, flip)


def split_bodies(vertices: np.ndarray, faces: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """The face indices of each body that is closed or nearly so, and those of all the rest."""
    labels = topology.body_labels(faces)
    is_loose = np.bincount(labels)[labels] < 4
    shells = []
    candidates = np.flatnonzero(~is_loose)
    bodies = topology.groups(labels[candidates]) if len(candidates) else []
    if len(bodies) > MAX_PARTS:
        raise SceneError(f"mesh has more separate bodies than the limit of {MAX_PARTS:,}")
    for members in bodies:
        body = candidates[members]
        holes = topology.areas(topology.hole_caps(vertices, faces[body])).sum()
        if holes <= _SMALL_HOLES * topology.areas(vertices[faces[body]]).sum():
            shells.append(body)
        else:
            is_loose[body] = True
    return shells, np.flatnonzero(is_loose)


def capped(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """The triangles (F + B, 3, 3) of a surface with its holes closed."""
    return np.concatenate([vertices[faces], topology.hole_caps(vertices, faces)])


def holders(surfaces: list[np.ndarray], largest: bool) -> list[int]:
    """For each closed surface (F, 3, 3), the index of the largest or the smallest one around it, or else its own."""
    boxes = _boxes_of(surfaces)
    sizes = (boxes[:, 1] - boxes[:, 0]).sum(axis=1)
    result = []
    for index, surface in enumerate(surfaces):
        around = _boxes_around(boxes, index, 0.0, -sizes if largest else sizes)
        result.append(_first_holder(surfaces, index, around, _spread_over(surface) if around else ()))
    return result


def _in_cavities(surfaces: list[np.ndarray], cavities: set[int]) -> list[int]:
    """Those of the cavities that lie right inside another one, where they can only be loose bodies.

    Such a body may rest on the cavity's wall, so its box gets some slack, and no points of it are tried.
    """
    boxes = _boxes_of(surfaces)
    volumes = np.abs([topology.signed_volume(surface) for surface in surfaces])
    loose: list[int] = []
    for index in sorted(cavities, key=lambda index: -volumes[index]):
        slack = _MERGE_FRACTION * np.ptp(boxes[index], axis=0).max()
        around = [k for k in _boxes_around(boxes, index, slack, volumes) if volumes[k] > volumes[index]]
        holder = _first_holder(surfaces, index, around, ()) if cavities.intersection(around) else index
        if holder != index and holder in cavities and holder not in loose:
            loose.append(index)
    return loose


def _boxes_of(surfaces: list[np.ndarray]) -> np.ndarray:
    """(N, 2, 3) lower and upper corners."""
    corners = [(surface.min(axis=(0, 1)), surface.max(axis=(0, 1))) for surface in surfaces]
    return np.array(corners).reshape(-1, 2, 3)


def _boxes_around(boxes: np.ndarray, index: int, slack: float, ranks: np.ndarray) -> list[int]:
    """The boxes that enclose one of them once it is shrunk by the slack, in the order of their ranks."""
    lower, upper = boxes[index]
    around = np.flatnonzero(((boxes[:, 0] < lower + slack) & (boxes[:, 1] > upper - slack)).all(axis=1))
    return around[np.argsort(ranks[around], kind="stable")].tolist()


def _first_holder(
    surfaces: list[np.ndarray], index: int, candidates: list[int], samples: Iterable[np.ndarray]
) -> int:
    """The first candidate that holds a surface, or else its own index.

    Samples of that surface rule most out. They miss a hole that passes through it.
    """
    for other in candidates:
        outer = surfaces[other]
        if all(topology.encloses(outer, point) for point in samples) and not protrudes(
            surfaces[index], outer
        ):
            return other
    return index


def _spread_over(surface: np.ndarray) -> np.ndarray:
    """Points of a body: on some of its triangles, and just inside its outermost corners."""
    corners = surface.reshape(-1, 3)
    along = corners @ _DIRECTIONS.T
    tips = corners[np.unique([along.argmin(axis=0), along.argmax(axis=0)])]
    middles = surface[:: max(len(surface) // _NESTING_SAMPLES, 1)].mean(axis=1)
    return np.concatenate([middles, tips + _TIP_INSET * (corners.mean(axis=0) - tips)])


def _distinct_rows(array: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each distinct row first is, and which of them each row equals. np.unique is slow on rows."""
    order = np.lexsort(array.T)
    is_new = np.r_[True, (array[order[1:]] != array[order[:-1]]).any(axis=1)]
    rows = np.empty(len(array), dtype=np.int64)
    rows[order] = np.cumsum(is_new) - 1
    return order[is_new], rows


def _faces_inward(triangles: np.ndarray) -> bool:
    return topology.signed_volume(triangles) < -FLAT_VOLUME * topology.areas(triangles).sum() ** 1.5


def _flipped(faces: np.ndarray, which: np.ndarray) -> np.ndarray:
    return np.where(which[:, None], faces[:, ::-1], faces)


def _without_repeats(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """Keep one of each face.

    Copies are the wall between two bodies if the surface is closed without them, however each body is wound,
    and then all go. Otherwise they are a repeat, or the two sides of a double-sided export.
    """
    first, rows = _distinct_rows(np.sort(faces, axis=1))
    if len(first) == len(faces):
        return faces
    copies = np.bincount(rows)[np.argsort(first)]
    faces = faces[np.sort(first)]
    keep = np.ones(len(faces), dtype=bool)
    labels = topology.body_labels(faces)
    fewest = np.full(labels.max() + 1, copies.max())
    np.minimum.at(fewest, labels, copies)
    is_wall = copies >= 2 * fewest[labels]
    for label in np.unique(labels[is_wall]):
        body = np.flatnonzero(labels == label)
        if topology.is_sealed(faces[body[~is_wall[body]]]):
            keep[body] = ~_inside_at_wall(vertices, faces[body], is_wall[body])
    return faces[keep]


def _inside_at_wall(vertices: np.ndarray, faces: np.ndarray, is_wall: np.ndarray) -> np.ndarray:
    """(F,) the faces that are buried where two bodies share a wall: the wall, unless one body lies in the other."""
    sheets = topology.sheet_labels(faces)
    sides = [sheets == label for label in np.unique(sheets[~is_wall])]
    if len(sides) == 2:
        bodies = [faces[side | is_wall] for side in sides]
        surfaces = [vertices[_flipped(body, _against_neighbours(vertices, body))] for body in bodies]
        inner = int(abs(topology.signed_volume(surfaces[1])) < abs(topology.signed_volume(surfaces[0])))
        middle = surfaces[inner].mean(axis=(0, 1))
        if topology.encloses(surfaces[1 - inner], middle) and not protrudes(
            surfaces[inner], surfaces[1 - inner]
        ):
            return sides[inner]
    return is_wall


def _without_clashes_at_walls(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """Where bodies that share a wall or a loop of edges are wound against each other, wind them alike.

    Such edges cut the surface into sheets. A sheet faces outward if a ray from its back crosses the surface an odd
    number of times. One with material on both sides is a wall, and goes.
    """
    sheets = topology.sheet_labels(faces)
    if not sheets.any():
        return faces
    flip = np.zeros(len(faces), dtype=bool)
    keep = np.ones(len(faces), dtype=bool)
    for body in topology.groups(topology.body_labels(faces)):
        if np.ptp(sheets[body]) == 0 or not topology.is_sealed(faces[body]):
            continue
        members = [body[group] for group in topology.groups(sheets[body])]
        surfaces = [capped(vertices, faces[sheet]) for sheet in members]
        is_alike = not (
            any(map(_faces_inward, surfaces)) and any(_faces_inward(s[:, ::-1]) for s in surfaces)
        )
        if is_alike and not len(topology.open_edges(faces[body])):
            continue
        triangles = vertices[faces[body]]
        for sheet in members:
            own = vertices[faces[sheet]]
            front, back = topology.material_beside(triangles, own[topology.areas(own).argmax()])
            flip[sheet] = front and not back
            keep[sheet] = front != back
        if not keep[body].any() or len(topology.open_edges(_flipped(faces[body], flip[body])[keep[body]])):
            flip[body] = False
            keep[body] = True
    return _flipped(faces, flip)[keep]


def _against_neighbours(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """Which faces (F,) are wound against the greater part of the surface that they belong to."""
    count = len(faces)
    _, rows, senses = topology.edge_table(faces)
    one, other = topology.face_pairs(rows)
    clash = senses[one] == senses[other]
    if not clash.any():
        return np.zeros(count, dtype=bool)
    # Node f is face f as it is, and node F + f is that face turned over. Linked nodes agree.
    first = one // 3
    second = other // 3 + count * clash
    turned_first = first + count
    turned_second = (second + count) % (2 * count)
    sides = topology.components(2 * count, np.r_[first, turned_first], np.r_[second, turned_second])
    as_is = sides[:count]
    turned = sides[count:]
    votes = np.bincount(as_is, topology.areas(vertices[faces]), 2 * count)
    return (votes[turned] > votes[as_is]) | ((votes[turned] == votes[as_is]) & (turned < as_is))

import numpy as np
import pytest
from mesh_samples import at_unit_density, block, inverted, signed_volume, together
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from robustness_ros.scene import Mesh, SceneError, Sphere, triangulate
from robustness_ros.scene.topology import components

OUTER = block((0, 0, 0), (3, 3, 3))
INNER = block((1, 1, 1), (2, 2, 2))


def volume(surface):
    mesh = Mesh(*surface)
    assert mesh.closed
    assert Mesh(mesh.vertices, mesh.faces) == mesh
    return pytest.approx(signed_volume(mesh.vertices, mesh.faces), rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_a_shuffled_soup_with_random_winding_and_rounding_is_rebuilt(seed):
    rng = np.random.default_rng(seed)
    vertices, faces = triangulate(Sphere(1.0), 12)
    soup = rng.permuted(rng.permutation(faces), axis=1)
    points = vertices[soup].reshape(-1, 3) + rng.uniform(-1e-7, 1e-7, (soup.size, 3))
    assert volume((points, np.arange(soup.size).reshape(-1, 3))) == signed_volume(vertices, faces)


@pytest.mark.parametrize(
    ("surface", "expected"),
    [
        pytest.param(inverted(block()), 1, id="inverted"),
        pytest.param(together(block(), block()), 1, id="every face twice"),
        pytest.param(together(block(), inverted(block())), 1, id="double-sided"),
        pytest.param(together(block(), inverted(block((5, 0, 0), (7, 1, 1)))), 3, id="one of two inverted"),
        pytest.param(together(block(), block((0, 0, 1), (1, 1, 2))), 2, id="stacked"),
        pytest.param(together(block(), block((1, 0, 0), (2, 1, 1))), 2, id="side by side"),
        pytest.param(together(block(), inverted(block((1, 1, 0), (2, 2, 1)))), 2, id="sharing an edge"),
        pytest.param(together(OUTER, inverted(INNER)), 26, id="cavity"),
        pytest.param(together(inverted(OUTER), INNER), 26, id="inverted, with a cavity"),
    ],
)
def test_faces_end_up_pointing_out_of_the_material(surface, expected):
    assert volume(surface) == expected


def test_a_wall_between_two_bodies_goes():
    vertices, faces = block()
    mirrored = inverted((vertices * [1, 1, -1], faces))
    mesh = Mesh(*together(block(), mirrored))
    assert mesh.closed and len(mesh.faces) == 20


def test_an_open_sheet_keeps_its_side():
    vertices, faces = block()
    for side in (faces[:2], faces[2:4]):
        mesh = Mesh(vertices, side)
        assert not mesh.closed
        assert (mesh.vertices[mesh.faces] == vertices[side]).all()


def test_one_stray_face_far_away_does_not_collapse_the_rest():
    stray = (np.eye(3) + 1e8, np.array([[0, 1, 2]]))
    assert len(Mesh(*together(block(), stray)).faces) == 13


@pytest.mark.parametrize(
    ("vertices", "faces", "cause"),
    [
        (np.eye(3), [], "no faces"),
        (np.eye(3), [[0, 1, 3]], "names a vertex"),
        (np.eye(3), [[0, 1, -1]], "names a vertex"),
        (np.eye(3), [[0, 1, 2, 0]], r"\(F, 3\)"),
        (np.eye(3) * np.nan, [[0, 1, 2]], "NaN"),
        (np.zeros((3, 3)), [[0, 1, 2]], "no triangle with an area"),
        ([[0, 0, 0], [1, 0]], [[0, 1, 2]], "rows of three"),
    ],
)
def test_bad_arrays_are_refused(vertices, faces, cause):
    with pytest.raises(SceneError, match=cause):
        Mesh(vertices, faces)


@pytest.mark.parametrize("seed", range(30))
def test_bodies_that_touch_add_up_however_each_is_wound_and_cut(seed):
    rng = np.random.default_rng(seed)
    cells = rng.permutation(list(np.ndindex(3, 2, 2)))[: rng.integers(2, 9)]
    sizes = rng.uniform(0.5, 2, 3)
    bodies = []
    for cell in cells:
        vertices, faces = block((-0.5,) * 3, (0.5,) * 3)
        # Mirroring a cube turns it inside out, and changes the diagonals of its faces.
        bodies.append(((vertices * rng.choice((-1, 1), 3) + cell) * sizes, faces))
    assert volume(together(*bodies)) == len(cells) * sizes.prod()


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        pytest.param(block((3, 1, 1), (4, 2, 2)), 28, id="on part of a face"),
        pytest.param(block((3, 0, 0), (4, 1, 3)), 30, id="along an edge of a face"),
        pytest.param(block((2, 1, 1), (4, 2, 2)), 28, id="sunk into it"),
    ],
)
def test_a_body_wound_inside_out_is_added_to_its_neighbour(other, expected):
    for surface in (together(OUTER, inverted(other)), together(inverted(OUTER), other)):
        assert at_unit_density(Mesh(*surface)).mass == pytest.approx(expected)


@pytest.mark.parametrize("count", [1, 12, 90, 400])
def test_components_are_numbered_as_scipy_numbers_them(count):
    first, second = np.random.default_rng(count).integers(count, size=(2, count // 2))
    links = coo_matrix((np.ones(len(first)), (first, second)), shape=(count, count))
    assert (components(count, first, second) == connected_components(links, directed=False)[1]).all()

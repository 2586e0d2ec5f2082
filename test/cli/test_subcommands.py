"""The examples are 1 kg cubes of 0.1 m and a slab on two legs, all with friction 0.5."""

from pathlib import Path

import numpy as np
import pytest
import trimesh

from robustness_ros.cli.report import printable, table
from robustness_ros.scene import load_scene

G = 9.81


def close(value):
    return pytest.approx(value, rel=0.01)


def test_check(robustness):
    found = robustness("check example:stack --weakest --contacts --json").json
    assert found["stable"] is True and found["mass"] == 3
    assert sorted(abs(np.sum(c["forces"], axis=0)[2]) for c in found["contacts"]) == close([G, 2 * G, 3 * G])
    assert found["weakest"]["top"]["force"] <= 0.5 * G
    assert "29.43 N" in robustness("check example:stack --contacts").out


@pytest.mark.parametrize("method", ["equilibrium", "graph"])
def test_query_says_how_much_and_what_gives(robustness, method):
    code, out, _ = robustness(f"query example:cube --point -5e-2 0 .02 --direction 2 0 -0. --method {method}")
    assert code == 0 and "cube at" in out and "4.905 N" in out and "slides" in out


def test_query_of_several_points_with_infinity_in_strict_json(robustness):
    line = (
        "query example:stack --point 0 0 0.3 --direction 0 0 -1 --point 0.05 0 0.3 --direction -1 0 0 --json"
        " --method equilibrium"
    )
    found = robustness(line).json
    assert [result["force"] for result in found["results"]] == ["Infinity", close(3 * G * 0.05 / 0.3)]
    assert (found["object"], found["mode"], len(found["moving"])) == ("top", "topple", 3)
    assert found["motions"][0]["axis_point"] == pytest.approx([-0.05, 0, 0], abs=1e-4)


@pytest.mark.parametrize(
    ("options", "key", "expected"),
    [
        ("--point -0.05 0 0.02 --direction 1 0 0 --friction-scale 0.5", "force", 0.25 * G),
        ("--point -0.05 0 0.1 --direction 1 0 0 --patch-inset 0.01", "force", G * 0.04 / 0.1),
        ("--point -0.05 0 0.02 --direction 1 0 0 --hold cube 0 0 -10", "force", 0.5 * (G + 10)),
        ("--point -0.05 0 0.1 --direction 1 0 0 --hold-torque cube 0 0.2 0", "force", (G * 0.05 - 0.2) / 0.1),
        ("--torque cube 0 2 0", "factor", G * 0.05 / 2),
        ("--force cube 1 0 0 -0.05 0 0.02 --force cube 0 0 1", "factor", 0.5 * G / 1.5),
    ],
)
def test_margins_and_loads(robustness, options, key, expected):
    assert robustness(f"query example:cube {options} --json").json[key] == close(expected)


def test_heavy_objects_can_count_as_fixed(robustness):
    line = "query example:cube --point -0.05 0 0.02 --direction 1 0 0 --fixed-above-mass 0.5"
    assert "infinite" in robustness(line).out


@pytest.mark.parametrize(("name", "magic"), [(None, b"\x89PNG"), ("a.glb", b"glTF"), ("a.PLY", b"ply")])
def test_map(robustness, name, magic):
    found = robustness(
        f"map example:table --method equilibrium --resolution 5 --json {f'-o {name}' if name else ''}"
    ).json
    assert Path(name or "table_map.png").read_bytes().startswith(magic)
    assert found["least_force"]["slab"] == pytest.approx(1.5 * G * 0.04 / 0.2, rel=0.03)


def test_msa(robustness):
    found = robustness("msa example:table --half-spaces --json").json
    assert len(found["magnitudes"]) == 100
    assert found["horizontal_limit"] == close(0.2 * G) and found["horizontal_limit"] <= 0.2 * G
    inside, outside = np.outer([1.9, 2.0], np.array(found["A"])[:, 0])
    assert (inside <= found["b"]).all() and not (outside <= found["b"]).all()
    line = "msa example:table --direction 1 0 0 --method graph --safety-factor 0.5 --json"
    assert robustness(line).json["magnitudes"] == [close(0.25 * G)]


def test_place_plans_and_saves_a_scene_that_stands(robustness):
    found = robustness("place example:table --item example:cube --count 2 --save new.yaml --json").json
    assert len(found["placements"]) == 2
    assert load_scene("new.yaml").object("cube").position == tuple(found["placements"][0]["position"])
    assert robustness("check new.yaml").code == 0


def test_place_checks_given_poses(robustness):
    line = "place example:stack --object top --pose 0 0 0.2 --pose 0.09 0 0.25"
    refused = robustness(f"{line} --json -o poses.png")
    assert refused.code == 1
    assert [(p["collides"], p["stable"]) for p in refused.json["placements"]] == [
        (True, False),
        (False, False),
    ]
    assert robustness(f"{line} --pose 0 0 0.25 0 0 0 1").code == 0


def test_place_says_why_there_is_no_pose(robustness):
    code, out, _ = robustness("place example:table --item example:cube --region 0 0 5 1 1 6 -o none.png")
    assert code == 1 and "no placement" in out and "region" in out


def test_disassemble(robustness):
    assert robustness("disassemble example:stack").out == "1. top\n2. middle\n3. bottom\n"
    assert robustness("disassemble example:stack --target middle --json").json["order"] == ["top", "middle"]


def test_disassemble_exits_1_when_stuck(robustness, floating):
    lid = "- {name: lid, fixed: true, box: [1, 1, 0.02], position: [0, 0, 0.13]}\n"
    Path("shut.yaml").write_text(Path(floating).read_text().replace("0.3]", "0.05]") + lid)
    code, out, _ = robustness("disassemble shut.yaml -o stuck.png")
    assert code == 1 and "stuck" in out and "lid" in out


def test_import(robustness):
    def box(name, size, z):
        return f"* {name}\n1\nbox\n{size}\n0 0 {z}\n0 0 0 1\n0 0 0 0\n"

    Path("cell.scene").write_text(
        f"cell\n{box('table', '1 1 0.1', -0.05)}{box('brick', '0.2 0.1 0.1', 0.05)}.\n"
    )
    assert "give --fixed" in robustness("import cell.scene --density 500").err
    line = "import cell.scene --density 500 --fixed table --friction 0.3"
    assert "brick  1 kg" in robustness(line).out
    assert robustness("msa cell.yaml --direction 1 0 0 --json").json["magnitudes"] == [close(0.3 * G)]
    assert "--overwrite" in robustness(line).err
    assert robustness(f"{line} --overwrite").code == 0


def test_examples_are_copied_whole_and_never_over_an_edit(robustness):
    listed = robustness("examples mine --json").json["examples"]
    assert {"cube", "stack", "table", "workbench"} <= listed.keys()
    for name, example in listed.items():
        assert example["description"] and load_scene(f"mine/{name}.yaml") == load_scene(example["path"])
    Path("mine/cube.yaml").write_text("edited")
    assert robustness("examples mine").code == 2
    assert Path("mine/cube.yaml").read_text() == "edited"


def test_the_workbench_stands_with_no_warning(robustness):
    code, _, err = robustness("check example:workbench")
    assert (code, err) == (0, "")


def test_a_map_never_replaces_a_mesh_of_its_scene(robustness, tmp_path):
    scan = trimesh.creation.box((0.1, 0.1, 0.1)).export(file_type="ply")
    (tmp_path / "mug.ply").write_bytes(scan)
    (tmp_path / "mug.yaml").write_text("objects: [{name: mug, mass: 1, mesh: mug.ply}]")
    outcome = robustness("map mug.yaml -o ./mug.ply")
    assert outcome.code == 2 and "is a mesh of this scene" in outcome.err
    assert (tmp_path / "mug.ply").read_bytes() == scan
    assert robustness("map example:cube --resolution 2 -o mug.ply").code == 0


def test_an_unstable_scene_has_contacts_but_no_forces(robustness, floating, tmp_path):
    with (tmp_path / floating).open("a") as file:
        file.write("- {name: cube, mass: 1, box: [0.1, 0.1, 0.1], position: [0.5, 0, 0.05]}")
    (contact,) = robustness("check floating.yaml --contacts --json").json["contacts"]
    assert len(contact["points"]) == 4 and contact["forces"] is None


def test_columns_line_up_whatever_the_script():
    assert table([["箱子", "1"], ["e\u0301", "2"], ["\u202e", "3"]]) == [
        "箱子    1",
        "e\u0301       2",
        "\u202e  3",
    ]
    assert printable("\u202e") == r"\u202e"


def test_the_upper_bound_stands_beside_the_default_answer(robustness):
    twist = robustness("query example:cube --torque cube 0 0 1 --json").json
    assert twist["upper_bound"] == close(0.5 * G * 0.05 * np.sqrt(2))
    assert twist["factor"] == pytest.approx(0.5 * G * 0.1 * (np.sqrt(2) + np.arcsinh(1)) / 6, rel=0.01)
    push = "query example:cube --point -0.05 0.04 0.01 --direction 1 0 0"
    assert "upper bound" in robustness(push).out and "upper bound" in robustness("msa example:cube").out
    assert "upper bound" not in robustness(f"{push} --method equilibrium").out
    (result,) = robustness("msa example:table --direction 1 0 0 --json").json["results"]
    assert result["upper_bound"] == close(0.2 * G)

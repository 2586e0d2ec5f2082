import json
from pathlib import Path

import pytest
import yaml
from mesh_samples import block, obj

from robustness_ros.scene import (
    Box,
    Cylinder,
    FrictionPair,
    Mesh,
    Part,
    Parts,
    Pose,
    Scene,
    SceneError,
    SceneObject,
    SceneWarning,
    Sphere,
    limits,
    load_scene,
)

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = """\
# Un plateau chargé
version: 1
frame: tray
gravity: [0, 0, -9.8]
friction: 0.5
friction_pairs: [{objects: [tray, mug], friction: 0.3}]
contact_tolerance: 0.002
objects:
- {name: tray, fixed: true, box: [0.4, 0.3, 0.02], position: [0, 0, -0.01]}
- name: mug
  frame: mug
  parts:
  - cylinder: {radius: 0.04, height: 0.1}
  - {sphere: {radius: 0.01}, position: [0.1, 0, 0], rpy: [0, 0, 1.5]}
  mass: 0.3
  center_of_mass: [0, 0, 0.04]
  orientation: [0, 0, 0, 1]
  friction: 0.4
"""
MUG = Parts([Part(Cylinder(0.04, 0.1)), Part(Sphere(0.01), Pose.from_rpy((0.1, 0, 0), (0, 0, 1.5)))])
EXPECTED = Scene(
    [
        SceneObject("tray", Box((0.4, 0.3, 0.02)), fixed=True, position=(0, 0, -0.01)),
        SceneObject("mug", MUG, frame="mug", mass=0.3, center_of_mass=(0, 0, 0.04), friction=0.4),
    ],
    frame="tray",
    gravity=(0, 0, -9.8),
    friction_pairs=[FrictionPair(("tray", "mug"), 0.3)],
    contact_tolerance=0.002,
)


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "cell.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_scene(tmp_path / "cell.yaml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_read_alike(read, encoding, newline):
    assert read(CLEAN.replace("\n", newline).encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.5", "5e-1"),
        ("0.5", "+.5"),
        ("0.5", '"0.5"'),
        ("-9.8", "\N{MINUS SIGN}98E-1"),
        ("true", "Yes"),
        ("frame: tray", "frame: /tray"),
        ("version: 1", "---\nversion: 1.0"),
        ("friction: 0.4\n", "friction: 0.4\n  density: null\n---\n"),
        ("  mass: 0.3", "  <<: {mass: 0.3, friction: 9}"),
    ],
)
def test_other_spellings_read_alike(read, old, new):
    assert read(CLEAN.replace(old, new)) == EXPECTED


def test_json_with_tabs_and_escapes(read):
    text = json.dumps(yaml.safe_load(CLEAN), indent="\t")
    assert read(text) == EXPECTED
    assert read(text.replace('"mug"', r'"\ud83c\udf75"')).names[1] == "\N{TEACUP WITHOUT HANDLE}"


@pytest.mark.parametrize(
    "name", ["007", "no", "null", "1e3", "1.10", "12:30", "2024-01-01", "Tasse à thé", "杯"]
)
def test_names_stay_as_typed(read, name):
    scene = read(CLEAN.replace("name: mug", f"name: {name}").replace("tray, mug]", f"tray, {name}]"))
    assert scene.names == ("tray", name)
    assert scene.friction_between("tray", name) == 0.3


def test_a_name_in_a_legacy_code_page_is_read_and_the_guess_stated(read):
    with pytest.warns(SceneWarning, match="Windows-1252.*'Würfel'"):
        assert read(CLEAN.replace("mug", "Würfel").encode("cp1252")).names[1] == "Würfel"


def test_a_friction_pair_finds_a_name_whose_accent_is_stored_differently(read):
    scene = read(CLEAN.replace("name: mug", "name: the\u0301").replace("tray, mug]", "tray, th\u00e9]"))
    assert scene.friction_between(*scene.names) == 0.3


def test_anchors_share_values(read):
    scene = read("objects:\n- &brick {name: a, mass: 2, box: [1, 1, 1]}\n- {<<: *brick, name: b}")
    assert scene.objects[1] == SceneObject("b", Box((1, 1, 1)), mass=2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  mass:", "  masss:", r"object 'mug': unknown key 'masss' \(line 15\); did you mean 'mass'"),
        ("  mass:", "  weight:", "object 'mug': .*did you mean 'mass'"),
        ("center_", "centre_", "object 'mug': .*did you mean 'center_of_mass'"),
        ("height", "length", "object 'mug': part 1: cylinder: .*did you mean 'height'"),
        ("gravity", "Gravity", "unknown key 'Gravity'.*did you mean 'gravity'"),
        ("fixed: true", "fixed:true", "object 'tray': .*space after the colon"),
        ("  mass: 0.3", "  mass: 0.3\n  mass: 3", "object 'mug': the key 'mass' is repeated"),
        ("frame: tray", "friction: 1", "the key 'friction' is repeated"),
        ("name: mug", "name: tray", "object 'tray': name is repeated"),
        ("name: tray, ", "", "object number 1: the key name is missing"),
        ("mass: 0.3", "mass: -1", "object 'mug': mass must be positive"),
        ("mass: 0.3", "mass: .nan", "object 'mug': mass must be a finite"),
        ("mass: 0.3", "mass: 1e999", "object 'mug': mass must be a finite"),
        ("mass: 0.3", "mass: 300 g", "object 'mug': mass .*leave the unit out"),
        ("mass: 0.3", "mass: 0,3", "object 'mug': mass .*decimal comma"),
        ("mass: 0.3", "mass:", "object 'mug': mass must be a number, but is empty"),
        ("  mass: 0.3\n", "", "object 'mug': needs mass"),
        ("mass: 0.3", "mass: 1\n  density: 1", "object 'mug': has both mass and density"),
        ("radius: 0.04", "radius: 0,04", "object 'mug': part 1: cylinder: radius .*decimal comma"),
        ("[0.4, 0.3, 0.02]", "[0,4, 0,3, 0,02]", "object 'tray': box must have 3 .*decimal comma"),
        ("[0.4, 0.3, 0.02]", "[0.4, 0, 0.02]", "object 'tray': box must be positive"),
        ("[0.4, 0.3, 0.02]", "0.4 0.3 0.02", "object 'tray': box must be a list"),
        ("box: [0.4, 0.3, 0.02], ", "", "object 'tray': needs a shape"),
        ("fixed: true", "fixed: true, sphere: {radius: 1}", "object 'tray': has both box and sphere"),
        ("fixed: true", "fixed: maybe", "object 'tray': fixed must be true or false"),
        ("-0.01]", "NaN]", "object 'tray': position must be a finite"),
        ("[0, 0, 0, 1]", "[0, 0, 0, 0]", "object 'mug': orientation is a zero quaternion"),
        ("[0, 0, 0, 1]", "[0, 0, 1]", "object 'mug': orientation must have 4"),
        ("mass: 0.3", "mass: 1\n  rpy: [0, 0, 0]", "object 'mug': has both orientation and rpy"),
        ("friction: 0.4", "friction: -0.4", "object 'mug': friction must not be negative"),
        ("tray, mug]", "tray, mugs]", "friction_pairs: unknown object 'mugs'; did you mean 'mug'"),
        ("[0, 0, -0.01]", "[1,0, 0,0, 0,0]", "object 'tray': position must have 3.*decimal comma"),
        ("frame: mug", 'frame: "C:\\Users"', "line 11.*write a path with /"),
        ("# Un plateau chargé", "// a tray", "line 2.*comments start with #"),
        ("0.002", "-1", "contact_tolerance must be positive"),
        ("version: 1", "version: 2\njoints: []", "version 2 is newer.*upgrade"),
        ("frame: tray", "frame:\xa0tray", "line 4.*no-break spaces"),
        ("  mass", "\tmass", "line 15.*spaces, not tabs"),
        ("mass: 0.3", "mass: !!python/tuple [1]", "line 15: the tag .* is not allowed"),
        ("friction: 0.4\n", "friction: 0.4\n---\nversion: 1", "line 20: a second document"),
        (CLEAN, "", "the file is empty"),
        (CLEAN, "- a\n- b", "expected keys such as version and objects, but found a list"),
        (CLEAN, '{"objects": [], "objects": []}', "the key 'objects' is repeated"),
        (CLEAN, "\x89PNG\0\0\0\rIHDR", "the file is not text"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_names_the_file_the_object_and_the_key(read, old, new, message):
    with pytest.raises(SceneError, match=f"cell.yaml: {message}"):
        read(CLEAN.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.5]", "90]", "not degrees"),
        ("0, 0, 1]", "0, 1, 1.57]", "x y z w"),
        ("0.04]", "40]", "outside"),
        ("0.002", "2", "contact_tolerance is 2 m"),
    ],
)
def test_a_legal_but_unlikely_value_gets_a_warning(read, old, new, message):
    with pytest.warns(SceneWarning, match=f"cell.yaml: object 'mug': .*{message}"):
        read(CLEAN.replace(old, new))


def test_one_pasted_byte_leaves_the_names_of_a_utf8_file(tmp_path):
    (tmp_path / "a.yaml").write_bytes(
        b"# 20 \xb0C\n" + "objects: [{name: 杯, mass: 1, box: [1, 1, 1]}]".encode()
    )
    with pytest.warns(SceneWarning, match="not UTF-8"):
        assert load_scene(tmp_path / "a.yaml").names == ("杯",)


def test_an_error_that_shows_guessed_letters_says_so(tmp_path):
    (tmp_path / "a.yaml").write_bytes("objects: [{name: a, mass: 1, mesh: чашка.stl}]".encode("cp1251"))
    with pytest.raises(SceneError, match=r"no such file.*not UTF-8"):
        load_scene(tmp_path / "a.yaml")


def test_a_missing_file_suggests_its_neighbour(read, tmp_path):
    read(CLEAN)
    with pytest.raises(SceneError, match=r"no such file; did you mean 'cell\.yaml'"):
        load_scene(tmp_path / "cell.yml")
    with pytest.raises(SceneError, match="cannot be read"):
        load_scene(tmp_path)


def test_mesh_addresses(read, tmp_path, monkeypatch):
    file = tmp_path / "install" / "share" / "kitchen" / "my cube.obj"
    file.parent.mkdir(parents=True)
    file.write_text(obj(*block()))
    (tmp_path / "package.xml").write_text("<package><name>unbuilt</name></package>")
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path / 'other'}:{tmp_path / 'install'}")
    relative = str(file.relative_to(tmp_path))

    def shape(address):
        return read(f"objects: [{{name: a, mass: 1, mesh: '{address}'}}]").objects[0].shape

    packaged = ["package://kitchen/my cube.obj", f"package://unbuilt/{relative}"]
    for address in [relative, relative.replace("/", "\\"), file, file.as_uri(), *packaged]:
        assert shape(address) == Mesh(*block())
    assert load_scene((tmp_path / "cell.yaml").as_uri()).names == ("a",)
    with pytest.raises(SceneError, match="package 'garage' is not in AMENT_PREFIX_PATH"):
        shape("package://garage/a.obj")
    with pytest.raises(SceneError, match="only paths"):
        shape("model://cube/a.obj")


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(20))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("objects: " + "[" * 5000 + "]" * 5000, "nested deeper than the limit of 32"),
        ('{"objects": ' + "[" * 5000 + "]" * 5000 + "}", "nested deeper than the limit of 32"),
        (ALIASES, "limit of 1,000,000, with its aliases"),
        ("objects: &loop [*loop]", "no finished anchor"),
        ("objects: [" + "{}, " * 10_001 + "]", "limit of 10,000"),
        ("#" * (limits.MAX_SCENE_BYTES + 1), "limit of 16 MiB"),
        ('{"objects": [' + "1," * 7_000_000 + "1]}", "limit of 1,000,000"),
        (
            "objects: [{parts: [&b {parts: [&a {box: x}" + ", *a" * 100 + "]}" + ", *b" * 100 + "]}]",
            "limit of 10,000",
        ),
    ],
    ids=["yaml depth", "json depth", "aliases", "cycle", "objects", "bytes", "values", "parts"],
)
def test_limits(read, content, message):
    with pytest.raises(SceneError, match=message):
        read(content)


def test_the_example_in_the_manual_is_read(read, tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "scenes.md").read_text(encoding="utf-8")
    (tmp_path / "mug.obj").write_text(obj(*block(upper=(80, 80, 95))))
    assert read(page.split("```yaml\n")[1].split("```")[0]).names == ("tray", "mug", "hammer")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"```yaml\n{CLEAN}```\n", "line 1 has a code fence"),
        (f"Here it is:\n\n~~~\n{CLEAN}~~~\n", "line 3 has a code fence"),
        (CLEAN.replace("  mass", "\xa0\xa0mass"), "line 15 has no-break spaces"),
        (CLEAN.replace(" ", "\xa0"), "line . has no-break spaces"),
        ("objects:\xa0[]", "line 1 has no-break spaces"),
        (CLEAN.replace("mass: 0.3", "mass:\u2009 0.3\u2009kg"), "line 15 has typographic spaces"),
        (CLEAN.replace("mass:", "mass\u200b:"), "line 15 has an invisible character"),
        (CLEAN.replace("  mass", "&nbsp; mass"), "line 15 has HTML entities"),
        (CLEAN.replace("- name", "\u2013 name"), r"line \d+ has a typographic dash"),
        ("{\u201cobjects\u201d: []}", "line 1 has curly quotes"),
    ],
    ids=lambda value: value[-16:],
)
def test_a_scene_pasted_from_a_web_page_gets_the_cause_named(read, text, cause):
    with pytest.raises(SceneError, match=f"cell.yaml: .*; {cause}"):
        read(text)


def test_a_name_in_curly_quotes_is_kept_with_a_warning(read):
    with pytest.warns(SceneWarning, match="line 1 has curly quotes"):
        scene = read("frame: \u201ctray\u201d\nobjects: [{name: floor, fixed: true, box: [1, 1, 1]}]")
    assert scene.frame == "\u201ctray\u201d"


def test_a_no_break_space_in_a_comment_is_not_blamed(read):
    with pytest.raises(SceneError, match=r"mass must be positive, not -3$"):
        read(CLEAN.replace("mass: 0.3", "mass: -3  # 3\xa0kg"))

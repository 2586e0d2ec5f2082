"""The real command, in a real browser."""

import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from matplotlib.image import imread
from pytest import approx
from scenes import G

from robustness_ros.drawing.colors import FIXED_COLOR, STRAP_COLOR
from robustness_ros.drawing.solids import ACTIVE_COLOR
from robustness_ros.scene import Box, Scene, SceneObject, Strap, load_scene, save_scene

pytest.importorskip("viser", reason="the viewer needs viser")
playwright = pytest.importorskip("playwright.sync_api", reason="the browser is driven by playwright")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no Chromium on the PATH")

NAME = "a/<b id=injected>*b*</b>"
SCENE = Scene(
    [
        SceneObject("floor", Box((1, 1, 0.02)), fixed=True, position=(0, 0, -0.01)),
        SceneObject(NAME, Box((0.1, 0.1, 0.1)), mass=1, position=(0, 0, 0.05)),
    ],
    friction=0.9,
)


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        flags = ["--enable-unsafe-swiftshader", "--disable-quic"]
        launched = driver.chromium.launch(executable_path=CHROMIUM, args=flags)
        playwright.expect.set_options(timeout=60_000)
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    opened = browser.new_page(viewport={"width": 1000, "height": 640})
    opened.set_default_timeout(120_000)  # The first run compiles.
    yield opened
    opened.close()


@pytest.fixture
def view(page, tmp_path):
    """Runs the command with some arguments, opens its page, and returns the process."""
    with ExitStack() as running:

        def start(*arguments):
            options = ["--port", "0", "--no-browser", "--json"]
            process = subprocess.Popen(
                [sys.executable, "-m", "robustness_ros.cli", "view", *arguments, *options],
                cwd=tmp_path,
                env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])},
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
                preexec_fn=lambda: signal.signal(
                    signal.SIGINT, signal.SIG_DFL
                ),  # A background job ignores it.
            )
            running.enter_context(process)
            running.callback(process.kill)
            url = json.loads(process.stdout.readline())["url"]
            page.goto(f"{url}?fixedDpr=0.4")  # Fewer pixels, as they are drawn in software.
            page.wait_for_selector("#acceleration")
            for notice in page.locator(".mantine-Notification-closeButton").all():  # of software rendering
                notice.click()
            return process

        yield start


def pixel_of(page, point, middle=(0, 0, 0.05), size=(0.1, 0.1, 0.1)):
    """Where a pinhole camera sees a scene point, given the box around the movable objects."""
    from robustness_ros.viewer.stage import CAMERA, FIELD_OF_VIEW

    away = -np.array(CAMERA) / np.linalg.norm(CAMERA)
    right = np.cross(away, (0, 0, 1)) / np.linalg.norm(away[:2])
    ray = (np.array(point) - middle) / np.linalg.norm(size) - CAMERA
    box = page.locator("canvas").first.bounding_box()
    offset = np.array([right, np.cross(away, right)]) @ ray / (ray @ away) / np.tan(FIELD_OF_VIEW / 2)
    return ((box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) + offset * box["height"] / 2).tolist()


def assert_color_at(page, pixel, color, tolerance=3):
    """The 3D view may be a few frames behind the text."""
    x, y = pixel
    for _ in range(20):
        seen = 255 * imread(io.BytesIO(page.screenshot()))[int(y), int(x), :3]
        if np.allclose(seen, color, atol=tolerance):
            break
    assert seen == approx(color, abs=tolerance)


def first_key_color(page):
    return numbers(page.locator("#legend span span").first.get_attribute("style"))[:3]


def choose(page, label, option):
    page.get_by_label(label, exact=True).first.click()
    page.get_by_role("option", name=option, exact=True).click()


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def field(page, label):
    """viser does not tie a text box to its label."""
    return page.get_by_text(label, exact=True).locator("xpath=following::input[1]")


def type_in(page, label, text):
    field(page, label).fill(text)
    pause_as_a_person_would(page)


def pause_as_a_person_would(page):
    """Of the changes that are made within 50 ms of one, viser's page sends only the last."""
    page.wait_for_timeout(150)


def saved(page, tmp_path, name):
    press(page, "Save scene")
    playwright.expect(page.locator("#saved")).to_have_text(f"Wrote {name}")
    return load_scene(tmp_path / name)


def expect_number(page, key, value):
    """Waits for an answer to be within a per cent."""
    near = f"Math.abs(parseFloat(document.getElementById('{key}')?.innerText) / {value} - 1) < 0.01"
    page.wait_for_function(near, polling=50)


def numbers(text):
    return [float(word) for word in re.findall(r"-?\d+\.?\d*", text)]


def test_click_drag_change_the_friction_and_save(view, page, tmp_path):
    asked = []
    page.context.on("request", lambda request: asked.append(request.url))
    page.on("websocket", lambda socket: asked.append(socket.url))
    save_scene(SCENE, tmp_path / "cube.yaml")
    viewer = view("cube.yaml")
    playwright.expect(page).to_have_title("cube - robustness")

    # The top takes any push, and has the colour that the legend gives for that.
    assert_color_at(page, pixel_of(page, (0.02, 0.02, 0.1)), first_key_color(page))

    # Pushed high up, the cube topples when F h = m g w / 2.
    page.mouse.click(*pixel_of(page, (0, -0.05, 0.08)))
    force = page.locator("#force")
    (newtons,) = numbers(force.inner_text())
    push = page.locator("#push").inner_text()
    assert push.startswith(f"{NAME!r} at ") and not page.locator("#injected").count()
    assert numbers(push) == pytest.approx([0, -0.05, 0.08, 0, 1, 0], abs=0.001)
    assert newtons == pytest.approx(9.81 * 0.05 / numbers(push)[2], rel=0.01)
    assert "topples" in page.locator("#collapse").inner_text()

    # Pulled straight out, it topples the other way at the same force. Pushed down, nothing gives.
    choose(page, "Push", "-z")
    playwright.expect(force).to_have_text("infinite")
    choose(page, "Push", "as typed")
    type_in(page, "Along x y z", "0 0 0")
    playwright.expect(page.locator("#unaimed")).to_be_visible()
    type_in(page, "Along x y z", "0 -3 0")
    playwright.expect(page.locator("#push")).to_contain_text("along (0 -1 0)")
    expect_number(page, "force", newtons)
    choose(page, "Push", "into the surface")
    playwright.expect(page.locator("#push")).to_contain_text("along (0 1 0)")

    page.mouse.move(*pixel_of(page, (0, 0, 0.1)))
    page.mouse.down()
    page.mouse.move(*pixel_of(page, (0.03, 0.02, 0.1)), steps=2)
    playwright.expect(page.locator("#verdict")).to_contain_text("Let go")
    assert not force.count() and not page.locator("#acceleration").count()
    page.mouse.up()
    assert numbers(force.inner_text()) == pytest.approx([newtons], rel=0.01)

    # With little friction, it slides at mu m g, and the carrier may accelerate at mu g.
    page.locator("input[inputmode=decimal], input[inputmode=numeric]").first.fill("0.2")
    playwright.expect(page.locator("#collapse")).to_contain_text("slides")
    for answer in (force, page.locator("#acceleration")):
        assert numbers(answer.inner_text()) == pytest.approx([0.2 * 9.81], rel=0.01)

    scene = saved(page, tmp_path, "cube_edited.yaml")
    assert scene.friction == 0.2
    assert scene.object(NAME).position == approx((0.03, 0.02, 0.05), abs=0.002)
    assert load_scene(tmp_path / "cube.yaml") == SCENE

    assert {urlsplit(address).hostname for address in asked if address[:5] not in ("blob:", "data:")} == {
        "127.0.0.1"
    }
    viewer.send_signal(signal.SIGINT)
    assert viewer.communicate(timeout=60) == ("", "") and viewer.returncode == 130
    playwright.expect(page.locator("#verdict")).to_have_text("The viewer has stopped.")


def test_build_a_stack_from_nothing_carry_it_and_play_a_trip(view, page, tmp_path):
    view()
    press(page, "Build", "tab")
    type_in(page, "Size (m)", "0.1 0.1")
    press(page, "Add")
    playwright.expect(page.locator("#refused")).to_contain_text("the size must be 3 numbers")
    type_in(page, "Size (m)", "0.1 0.1 0.1")
    press(page, "Add")
    expect_number(page, "acceleration", 0.5 * G)
    type_in(page, "Size (m)", "0.1 0.1 0.3")
    type_in(page, "Name", NAME)
    choose(page, "Put it", "on the selected one")
    press(page, "Add")
    expect_number(page, "acceleration", G * 0.05 / 0.15)
    type_in(page, "Mass (kg)", "9")
    press(page, "Apply")
    expect_number(page, "acceleration", G * 0.05 / (0.1 * 0.05 + 0.9 * 0.25))

    def seen(point):
        return pixel_of(page, point, (0, 0, -0.01), (0.8, 0.6, 0.02))

    assert_color_at(page, seen((0, 0, 0.4)), first_key_color(page))  # So the new bodies are there to grab.
    page.mouse.move(*seen((0, -0.05, 0.05)))
    page.mouse.down()
    page.mouse.move(*seen((0.2, -0.05, 0.05)), steps=2)
    playwright.expect(page.locator("#verdict")).to_contain_text("Moving 'box_1', with its load")
    page.mouse.up()
    playwright.expect(page.locator("#verdict")).to_have_text("The scene stands.")
    press(page, "Remove")
    expect_number(page, "acceleration", G * 0.05 / 0.15)
    press(page, "Undo")
    expect_number(page, "acceleration", G * 0.05 / 0.23)
    scene = saved(page, tmp_path, "floor_edited.yaml")
    assert scene.object("box_1").position == approx((0.2, 0, 0.05), abs=0.005)
    assert scene.object(NAME).position == approx((0.2, 0, 0.25), abs=0.005)
    assert scene.object(NAME).mass == 9

    # One metre a second squared, and from half a second on, three.
    rows = [f"{t},{t**2 / 2 + max(t - 0.5, 0) ** 2}" for t in np.linspace(0, 1, 21).tolist()]
    press(page, "Play", "tab")
    for name, lines in (("bad.csv", ["time,x", "0,zero"]), (f"{NAME[2:-4]}.csv", ["time,x", *rows])):
        file = {"name": name, "mimeType": "text/csv", "buffer": "\n".join(lines).encode()}
        page.locator("input[type=file]").set_input_files(file)
        playwright.expect(page.locator("#unopened, #trip_file")).to_contain_text([name])
    expect_number(page, "margin", G * 0.05 / 0.23 / 3)
    playwright.expect(page.locator("#trip")).to_contain_text("gives way at 0.5")
    playwright.expect(page.locator("#trip_collapse")).to_contain_text("topple")
    page.locator("input[inputmode=decimal]:visible, input[inputmode=numeric]:visible").fill("0.2")
    expect_number(page, "margin", G * 0.05 / 0.23 / 1)
    press(page, "Play")
    playwright.expect(page.get_by_text("Margin at 1.00 s")).to_be_visible()
    assert not page.locator("#injected").count()


def test_a_strap_is_drawn_a_crushed_object_is_red_and_saving_keeps_the_keys(view, page, tmp_path):
    from robustness_ros.viewer.meshes import on_screen

    crushed = replace(SCENE.object(NAME), max_top_load=10)
    scene = replace(SCENE.with_objects(crushed), straps=[Strap((0.03, -0.15, 0), (0.03, 0.15, 0), 10)])
    save_scene(scene, tmp_path / '"><b id=injected>.yaml')
    (tmp_path / "trip.csv").write_text("time,x\n0,0\n1,0.5\n2,2")
    view('"><b id=injected>.yaml', "--trajectory", "trip.csv")
    playwright.expect(page).to_have_title('"><b id=injected> - robustness')
    choose(page, "Colours", "crush limits")
    playwright.expect(page.locator("#crush")).to_have_text(f"{NAME!r} bears 14.1 N of 10 N")
    assert_color_at(page, pixel_of(page, (-0.02, 0.02, 0.1)), first_key_color(page))
    assert_color_at(page, pixel_of(page, (0.03, 0.02, 0.1)), 255 * on_screen(STRAP_COLOR), tolerance=45)

    # The cube goes on unharmed, and the strap then crushes it.
    top = pixel_of(page, (-0.02, 0.02, 0.1))
    press(page, "Load", "tab")
    page.get_by_role("checkbox", name="Step through").check()
    playwright.expect(page.locator("#loading")).to_contain_text("Once the straps are on")
    playwright.expect(page.locator("#step")).to_have_text("Step 2 of 2: the straps")
    press(page, "Back")
    playwright.expect(page.locator("#step")).to_have_text(f"Step 1 of 2: {NAME!r}")
    assert_color_at(page, top, 255 * on_screen(ACTIVE_COLOR))
    press(page, "Back")
    assert_color_at(page, top, 255 * on_screen(FIXED_COLOR))
    page.get_by_role("checkbox", name="Step through").uncheck()

    press(page, "Build", "tab")
    choose(page, "Object", repr(NAME))
    playwright.expect(field(page, "Top load (N)")).to_have_value("10")
    type_in(page, "Top load (N)", "20")
    page.get_by_label("Loose").check()
    pause_as_a_person_would(page)
    press(page, "Apply")
    playwright.expect(page.locator("#crush")).to_contain_text("of 20 N")
    type_in(page, "New file", "kept.yaml")
    assert saved(page, tmp_path, "kept.yaml") == scene.with_objects(
        replace(crushed, max_top_load=20, loose=True)
    )
    press(page, "Play", "tab")
    playwright.expect(page.locator("#trip")).to_contain_text("The load stays put")
    assert not page.locator("#injected").count()

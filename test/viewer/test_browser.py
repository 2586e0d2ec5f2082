"""The real command, in a real browser."""

import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from matplotlib.image import imread

from robustness_ros.scene import Box, Scene, SceneObject, load_scene, save_scene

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


@pytest.fixture
def viewer(tmp_path):
    save_scene(SCENE, tmp_path / "cube.yaml")
    with subprocess.Popen(
        [
            sys.executable,
            *["-m", "robustness_ros.cli", "view", "cube.yaml", "--port", "0", "--no-browser", "--json"],
        ],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it.
    ) as process:
        yield process
        process.kill()


@pytest.fixture
def page():
    with playwright.sync_playwright() as driver:
        flags = ["--enable-unsafe-swiftshader", "--disable-quic"]
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=flags)
        page = browser.new_page(viewport={"width": 900, "height": 520})
        page.set_default_timeout(120_000)  # The first run compiles.
        playwright.expect.set_options(timeout=60_000)
        yield page
        browser.close()


def pixel_of(page, point):
    """Where a pinhole camera sees a scene point."""
    from robustness_ros.viewer.stage import CAMERA, FIELD_OF_VIEW

    away = -np.array(CAMERA) / np.linalg.norm(CAMERA)
    right = np.cross(away, (0, 0, 1)) / np.linalg.norm(away[:2])
    ray = (np.array(point) - (0, 0, 0.05)) / (0.1 * np.sqrt(3)) - CAMERA
    box = page.locator("canvas").first.bounding_box()
    offset = np.array([right, np.cross(away, right)]) @ ray / (ray @ away) / np.tan(FIELD_OF_VIEW / 2)
    return ((box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) + offset * box["height"] / 2).tolist()


def numbers(text):
    return [float(word) for word in re.findall(r"-?\d+\.?\d*", text)]


def test_click_drag_change_the_friction_and_save(viewer, page, tmp_path):
    url = json.loads(viewer.stdout.readline())["url"]
    asked = []
    page.context.on("request", lambda request: asked.append(request.url))
    page.on("websocket", lambda socket: asked.append(socket.url))
    page.goto(f"{url}?fixedDpr=0.4")  # Fewer pixels, as they are drawn in software.
    page.wait_for_selector("#legend")
    for notice in page.locator(".mantine-Notification-closeButton").all():  # of software rendering
        notice.click()

    # The top takes any push, and has the colour that the legend gives for that.
    key = numbers(page.locator("#legend span span").first.get_attribute("style"))[:3]
    x, y = pixel_of(page, (0, 0, 0.1))
    for _ in range(20):
        seen = 255 * imread(io.BytesIO(page.screenshot()))[int(y), int(x), :3]
        if np.allclose(seen, key, atol=3):
            break
    assert seen == pytest.approx(key, abs=3)

    # Pushed high up, the cube topples when F h = m g w / 2.
    page.mouse.click(*pixel_of(page, (0, -0.05, 0.08)))
    force = page.locator("#force")
    (newtons,) = numbers(force.inner_text())
    push = page.locator("#push").inner_text()
    assert push.startswith(f"{NAME!r} at ") and not page.locator("#injected").count()
    assert numbers(push) == pytest.approx([0, -0.05, 0.08, 0, 1, 0], abs=0.001)
    assert newtons == pytest.approx(9.81 * 0.05 / numbers(push)[2], rel=0.01)
    assert "topples" in page.locator("#collapse").inner_text()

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

    page.get_by_role("button", name="Save scene").click()
    playwright.expect(page.locator("#saved")).to_have_text("Wrote cube_edited.yaml")
    saved = load_scene(tmp_path / "cube_edited.yaml")
    assert saved.friction == 0.2 and saved.object(NAME).position == pytest.approx(
        (0.03, 0.02, 0.05), abs=0.002
    )
    assert load_scene(tmp_path / "cube.yaml") == SCENE

    assert {urlsplit(address).hostname for address in asked if address[:5] not in ("blob:", "data:")} == {
        "127.0.0.1"
    }
    viewer.send_signal(signal.SIGINT)
    assert viewer.communicate(timeout=60) == ("", "") and viewer.returncode == 130
    playwright.expect(page.locator("#verdict")).to_have_text("The viewer has stopped.")

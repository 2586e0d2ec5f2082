import socket
import sys

import pytest


def test_without_viser_the_error_says_what_to_install(robustness, monkeypatch):
    monkeypatch.setitem(sys.modules, "viser", None)
    code, out, err = robustness("view example:cube")
    assert (code, out, err.count("\n")) == (2, "", 1) and "pip install viser" in err


def test_a_bad_scene_and_a_taken_port_each_end_with_one_error(robustness):
    pytest.importorskip("viser", reason="the viewer needs viser")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for scene, cause in (
            ("missing.yaml", "no such file"),
            ("example:cube", f"port {port}: Address already"),
        ):
            code, out, err = robustness(f"view {scene} --port {port} --no-browser")
            assert (code, out, err.count("\n")) == (2, "", 1) and cause in err


def test_a_resolution_that_would_take_too_much_memory_is_refused(robustness):
    pytest.importorskip("viser", reason="the viewer needs viser")
    code, out, err = robustness("view example:workbench --resolution 256 --port 0 --no-browser")
    assert (code, out, err.count("\n")) == (2, "", 1) and "1 GB" in err


@pytest.mark.parametrize("content, cause", [(None, "no such file"), ("time,x\n0,0\n1,far", "line 3")])
def test_a_bad_trajectory_ends_with_one_error(robustness, tmp_path, content, cause):
    pytest.importorskip("viser", reason="the viewer needs viser")
    if content:
        (tmp_path / "trip.csv").write_text(content)
    code, out, err = robustness(f"view --trajectory {tmp_path / 'trip.csv'} --port 0 --no-browser")
    assert (code, out, err.count("\n")) == (2, "", 1) and cause in err

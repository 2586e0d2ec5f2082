"""Interpreted functions give the answers of their machine code."""

import numpy as np
import pytest
from scenes import CASES, case, noisy

from robustness_ros.analysis import Analysis, Margins
from robustness_ros.compiling import compiled
from robustness_ros.compiling.interpreter import GivenUp, interpret
from robustness_ros.compiling.kernel import Kernel
from robustness_ros.scene import load_scene
from robustness_ros.tasks import settle
from robustness_ros.tasks.precompile import ask_everything


@compiled
def fill_and_divide(values, divisor):
    for k in range(len(values)):
        values[k] = 1.0
    return 1.0 / divisor, values[0] > 0


@compiled
def endless(values):
    while True:
        for k in range(len(values)):
            values[k] += 1.0


def interpreted(kernel, *arguments, **options):
    return interpret(kernel.py_func, arguments, options, lambda: True)


def test_results_are_python_numbers():
    found = interpreted(fill_and_divide, np.zeros(2), np.float64(0))
    assert found == (np.inf, True)
    assert list(map(type, found)) == [float, bool]


def test_a_call_that_is_given_up_leaves_its_arrays_as_they_were():
    values = np.zeros(3)
    with pytest.raises(GivenUp):
        interpreted(fill_and_divide, values, 0.0)
    assert not values.any()
    with pytest.raises(GivenUp):
        interpret(endless.py_func, (values[1:],), {}, lambda: False)
    assert not values.any()


def test_an_error_of_the_one_who_is_asked_ends_the_call():
    with pytest.raises(KeyError):
        interpret(endless.py_func, (np.zeros(1),), {}, {}.popitem)


def test_every_kernel_can_be_interpreted(monkeypatch):
    finished = set()

    def noted(kernel, *arguments):
        result = interpreted(kernel, *arguments)
        finished.add(kernel.__module__.split(".")[1])
        return result

    monkeypatch.setattr(Kernel, "__call__", noted)
    ask_everything()
    assert finished >= {"contact", "statics", "tasks"}


@pytest.mark.parametrize("name", ["bottle", "table", "v_groove", "lying_can", "overhang", "tray"])
def test_the_answers_are_the_same(monkeypatch, name):
    scene = load_scene(CASES.parents[1] / "config/examples/tray.yaml") if name == "tray" else case(name)

    def answers():
        analysis = Analysis(scene, margins=Margins(patch_inset=0.001))
        limits = analysis.max_acceleration([[1, 0.1, 0], [0, -1, 0]])
        corners = [face.points for face in analysis.interfaces]
        positions = [item.position for item in settle(noisy(scene, np.random.default_rng(0))).objects]
        return np.concatenate([[analysis.stable], limits, *corners, *positions], axis=None)

    by_machine_code = answers()
    monkeypatch.setattr(Kernel, "__call__", interpreted)
    assert answers() == pytest.approx(by_machine_code, rel=1e-6, abs=1e-12)

"""The fingerprint changes with whatever goes into the machine code, and with nothing else."""

import pytest

from robustness_ros.compiling.fingerprint import fingerprint

SOURCE = '''
import types
from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled as renamed, compiled_step

elsewhere = types.ModuleType("elsewhere")
elsewhere.GAIN = 1.5
LIMIT = 0.25
TABLE = np.array([1.0, 2.0])
UNUSED = 7

class Pair(NamedTuple):
    low: float
    high: float

@compiled_step
def step(x, scale=3.0):
    return x * scale + LIMIT

@renamed
def inner(x):
    return sum([step(x) * TABLE[k] for k in range(2)])

@renamed
def outer(x):
    """Words."""
    return Pair(inner(x), np.sin(x) * elsewhere.GAIN).low  # a remark

@renamed
def unrelated(x):
    return x - 9
'''


def fingerprint_of(source):
    namespace = {"__name__": __name__}
    exec(source, namespace)
    return fingerprint(namespace["outer"])


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("scale + LIMIT", "scale - LIMIT", True),
        ("scale=3.0", "scale=4.0", True),
        ("LIMIT = 0.25", "LIMIT = 0.26", True),
        ("GAIN = 1.5", "GAIN = 2.5", True),
        ("[1.0, 2.0]", "[1.0, 2.1]", True),
        ("range(2)", "range(1)", True),
        ("np.sin", "np.cos", True),
        ("low: float\n    high: float", "high: float\n    low: float", True),
        ("# a remark", "# @compiled", False),
        ("Words.", "Other words.", False),
        ("UNUSED = 7", "\n\nUNUSED = 8", False),
        ("x - 9", "x - 8", False),
    ],
)
def test_an_edit_counts_if_it_is_compiled_in(old, new, matters):
    assert old in SOURCE
    assert (fingerprint_of(SOURCE.replace(old, new)) != fingerprint_of(SOURCE)) == matters


def test_the_compiler_and_its_settings_count(monkeypatch):
    found = [fingerprint_of(SOURCE)]
    monkeypatch.setattr("numba.__version__", "99")
    found.append(fingerprint_of(SOURCE))
    monkeypatch.setenv("NUMBA_OPT", "1")
    found.append(fingerprint_of(SOURCE))
    assert len(set(found)) == 3

import json
from typing import NamedTuple

import pytest

from robustness_ros.cli import main
from robustness_ros.drawing import page


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def robustness(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder, with small pictures."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(page, "_DOTS_PER_INCH", 30)

    def run(line, *words):
        return Outcome(main([*line.split(), *words]), *capsys.readouterr())

    return run


@pytest.fixture
def floating(tmp_path):
    (tmp_path / "floating.yaml").write_text(
        "objects:\n"
        "- {name: floor, fixed: true, box: [2, 2, 0.02], position: [0, 0, -0.01]}\n"
        "- {name: stray, mass: 1, box: [0.1, 0.1, 0.1], position: [0, 0, 0.3]}\n"
    )
    return "floating.yaml"

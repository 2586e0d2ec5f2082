"""The example on the placement page."""

import re

from scenes import CASES


def test_the_example_runs(capsys, monkeypatch):
    root = CASES.parents[1]
    monkeypatch.chdir(root)
    exec(re.findall(r"```python\n(.*?)```", (root / "docs" / "placement.md").read_text(), re.DOTALL)[0], {})
    lines = capsys.readouterr().out.splitlines()
    assert "('left', 'right')" in lines[0] and lines[-1] == "('plank', 'left')"
    assert [line.split()[:2] for line in lines[1:4]] == [
        ["False", "True"],
        ["True", "False"],
        ["False", "False"],
    ]

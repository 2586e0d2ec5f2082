"""The README's example and the library's page run as printed, and every link in the manual leads somewhere."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_examples(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)), names)
    return names


def test_the_readme_prints_what_it_says(monkeypatch, capsys):
    run_examples("README.md", monkeypatch)
    printed = [float(word) for word in re.findall(r"\d+\.\d+", capsys.readouterr().out)]
    # The legs rock when F h = (m_slab + m_leg) g w, or at a = g w / h. Lengthwise, the table slides at mu g.
    assert printed == pytest.approx([1.5 * 9.81 * 0.04 / 0.2, 9.81 * 0.04 / 0.2, 0.5 * 9.81], rel=1e-3)


def test_the_library_page_runs(monkeypatch):
    names = run_examples("docs/python.md", monkeypatch)
    assert names["newtons"][1] == float("inf") and names["later"].stable and len(names["maps"]) == 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, _, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(#([^)\s]+))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)$", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def reference(page):
    """A page as the site shows it."""
    fill = runpy.run_path(str(ROOT / "scripts" / "site_reference.py"))["on_page_markdown"]
    return fill((ROOT / "docs" / page).read_text())


def test_the_site_fills_in_flags_and_launch_arguments():
    assert "--friction-scale FACTOR" in reference("command.md").partition("### robustness place")[2]
    assert "| `single_process` | true |" in reference("ros.md")


def test_the_readme_and_the_site_list_every_page():
    readme = (ROOT / "README.md").read_text()
    site = (ROOT / "mkdocs.yml").read_text()
    names = [page.name for page in (ROOT / "docs").glob("*.md")]
    assert [name for name in names if f"(docs/{name})" not in readme or f": {name}" not in site] == []


def test_the_page_on_poses_runs(monkeypatch):
    assert run_examples("docs/poses.md", monkeypatch)["report"].moves["top"] == pytest.approx(
        (0.004, 0.02), abs=1e-5
    )


def test_the_messages_on_the_status_page_are_in_the_code():
    page = (ROOT / "docs" / "status.md").read_text()
    quoted = re.findall(r"`(.*?)`", " ".join(re.findall(r"^\| (`.*?) \|", page, re.MULTILINE)))
    code = "".join(file.read_text() for file in (ROOT / "robustness_ros").rglob("*.py"))
    assert len(quoted) > 30 and [text for text in quoted if text not in code] == []


def test_the_page_on_risk_prints_what_it_says(monkeypatch):
    risk = run_examples("docs/risk.md", monkeypatch)["risk"]
    assert risk.max_acceleration([1, 0, 0]) == pytest.approx(3.4, abs=0.1)
    assert risk.what_to_measure()[0].describe() == "the friction of cube on floor: 1.4 m/s^2"

import re
import subprocess
import sys
from pathlib import Path

import pytest

from robustness_ros.analysis import Analysis
from robustness_ros.cli import progress, resolution
from robustness_ros.errors import SolverError

ROOT = Path(__file__).parents[2]
PUSH = "--point -0.05 0 0.05 --direction 1 0 0"


def test_help_loads_no_numerical_library():
    code = (
        "import sys; from robustness_ros.cli import main; main(['--help']); sys.exit('numpy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0 and "disassemble" in done.stdout


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("check missing.yaml", "missing.yaml: no such file"),
        ("check .", "cannot be read"),
        ("check example:tabel", "did you mean 'table'"),
        ("check example:cube --method paper", "equilibrium"),
        ("check example:cube --friction-scale 2", "friction_scale"),
        ("check example:cube --patch-inset -1e-3", "patch_inset"),
        (f"query example:cube --object cub {PUSH}", "did you mean 'cube'"),
        ("query example:cube --point 0 0 0.1", "--direction"),
        ("query example:cube --point 0 0 nan --direction 1 0 0", "not a finite number"),
        ("query example:cube --point -0,05 0 0 --direction 1 0 0", "decimal point"),
        ("query example:cube --point 0 0 0.1 --direction 0 0 0", "zero"),
        ("query example:cube --object cube --point 50 0 0 --direction 1 0 0", "in metres"),
        (f"query example:cube {PUSH} {PUSH} --point 0 0 0", "once for each of the 3"),
        (f"query example:cube {PUSH} --torque cube 0 0 1", "drop --object"),
        ("query example:cube --force cube 1 0", "OBJECT FX FY FZ"),
        ("query example:cube --torque cube 0 0 x", "not a finite number"),
        (f"query example:cube {PUSH} --hold cube 0 0 -1 --method graph", "equilibrium"),
        ("map example:cube -o map.docx", ".png"),
        ("map example:cube -o nowhere/map.png", "does not exist"),
        ("map example:cube --resolution 0", "whole number"),
        ("map example:workbench --resolution 256", "allows a resolution of up to"),
        ("msa example:cube --safety-factor 1.5", "at most 1"),
        ("place example:cube", "--item"),
        ("place example:cube --item example:stack", "--object"),
        ("place example:cube --object cube --pose 0 0", "X Y Z"),
        ("disassemble example:stack --target tpo", "did you mean 'top'"),
        ("import missing.scene --density 1", "no such file"),
    ],
)
def test_bad_input_gets_one_line_and_exit_code_2(robustness, line, cause):
    code, out, err = robustness(line)
    assert (code, out) == (2, "")
    assert err.startswith("robustness: error: ") and err.count("\n") == 1 and cause in err


def test_an_output_that_cannot_be_written_is_bad_input(robustness):
    Path("map.ply").mkdir()
    code, _, err = robustness("map example:cube --resolution 2 -o map.ply")
    assert code == 2 and "map.ply" in err


def test_a_failed_solver_gives_no_number(robustness, monkeypatch):
    def fail(*_, **__):
        raise SolverError("no progress")

    monkeypatch.setattr(Analysis, "explain", fail)
    assert robustness(f"query example:cube {PUSH} --json") == (3, "", "robustness: error: no progress\n")


@pytest.mark.parametrize("fault", [KeyError("a bug"), MemoryError(), SystemExit(1), BaseException("a panic")])
def test_an_internal_error_is_no_verdict(robustness, monkeypatch, fault):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(Analysis, "explain", fail)
    code, out, err = robustness(f"query example:cube {PUSH} --json")
    assert (code, out) == (4, "")
    assert err.splitlines()[-1].startswith(f"robustness: internal error: {type(fault).__name__}")


def test_the_version_is_the_packages(robustness):
    (version,) = re.findall("<version>(.*)</version>", (ROOT / "package.xml").read_text())
    assert robustness("--version") == (0, f"robustness {version}\n", "")


def test_the_default_resolution_is_lowered_to_fit(robustness, monkeypatch):
    monkeypatch.setattr(resolution, "_MOST_VERTICES", 6 * 5**2)
    code, _, err = robustness("map example:cube -o map.ply")
    assert code == 0 and "a resolution of 5," in err


def test_control_characters_reach_the_terminal_escaped(robustness):
    assert r"\x1b[2J" in robustness("check", "\x1b[2J.yaml").err


@pytest.mark.parametrize(
    "line", ["check", "query --point 0 0 0.35 --direction 0 0 -1", "map", "msa", "disassemble"]
)
def test_an_unstable_scene_exits_1_and_names_what_falls(robustness, floating, line):
    code, out, _ = robustness(line, floating, "-o", "out.png")
    assert code == 1 and "stray" in out and "250 mm" in out
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_warnings_go_to_stderr_and_into_the_json(robustness):
    robustness("examples .")
    Path("big.yaml").write_text("objects: [{name: mug, mass: 1, mesh: mug.stl}]")
    outcome = robustness("check big.yaml --json")
    assert outcome.err == f"robustness: warning: {outcome.json['warnings'][0]}\n"
    assert "scale: 0.001" in outcome.err


def test_a_long_run_shows_progress_on_stderr(robustness, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    outcome = robustness("map example:cube --resolution 2 -o map.ply --json")
    assert re.fullmatch(r"(mapping: \d+ of \d+\n)+", outcome.err) and outcome.json["stable"]


def test_every_command_in_the_manual_and_the_help_runs(robustness):
    pages = [ROOT / "docs" / "command.md", *(ROOT / "robustness_ros" / "cli").glob("*.py")]
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    lines = sorted(set(re.findall(r"^ *robustness ((?!view)\w+ example:.*)", text, re.MULTILINE)))
    assert len(lines) > 10
    assert {line: robustness(line).code for line in lines} == dict.fromkeys(lines, 0)


def test_the_tutorial_gives_the_answers_that_it_promises(robustness):
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    Path("load.yaml").write_text(page.split("```yaml\n")[1].split("```")[0])
    lines = re.findall(r"^robustness ((?!view)\w+ load.yaml.*)", page, re.MULTILINE)
    answers = {line.split()[0]: robustness(f"{line} --json").json for line in lines}
    # The bottle tips about an edge that is 0.04 m from its middle.
    assert answers["query"]["force"] == pytest.approx(9.81 * 0.04 / 0.3, rel=1e-3)
    assert answers["msa"]["horizontal_limit"] == pytest.approx(9.81 * 0.04 / 0.15, rel=0.02)
    assert answers["check"]["stable"] and Path("load.png").exists()

"""After `precompile`, no question waits for the compiler."""

import gc
import os
import subprocess
import sys

import numpy as np
from scenes import CASES, cube, noisy

from robustness_ros import tasks
from robustness_ros.analysis import Analysis, Margins
from robustness_ros.compiling.kernel import Kernel
from robustness_ros.scene import load_scene
from robustness_ros.tasks.precompile import precompile

ROOT = CASES.parents[1]
EXAMPLES = ROOT / "config" / "examples"


def loaded_code():
    functions = [item for item in gc.get_objects() if type(item) is Kernel]
    return {(item.__name__, str(types)) for item in functions for types in item.signatures}


def code_that_precompile_misses():
    precompile()
    before = loaded_code()
    assert before
    workbench, tray = (load_scene(EXAMPLES / f"{name}.yaml") for name in ("workbench", "tray"))
    for scene in (workbench, tray, load_scene(CASES / "bins" / "bin_2.yaml")):
        settled = tasks.settle_with_report(noisy(scene, np.random.default_rng(0))).scene
        assert Analysis(scene).stable and Analysis(settled).interfaces
    for method in ("elastic", "equilibrium", "graph"):
        analysis = Analysis(tray, method, Margins(patch_inset=0.002))
        tasks.heat_map(analysis, 4)
        analysis.explain_acceleration([1, 0, 0])
    tasks.drive_limits(Analysis(tray))
    tasks.weakest_points(Analysis(tray))
    tasks.plan_disassembly(workbench)
    tasks.plan_placement(workbench, cube(), count=1)
    tasks.assess_risk(Analysis(tray), samples=30).max_acceleration([1, 0, 0], 0.5)
    return sorted(loaded_code() - before)


def test_no_kind_of_question_needs_further_code():
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(CASES.parent), str(ROOT), *sys.path])}
    assert subprocess.check_output([sys.executable, __file__], env=environment, text=True) == "[]\n"


if __name__ == "__main__":
    print(code_that_precompile_misses())

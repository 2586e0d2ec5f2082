"""How soon the viewer's heat map follows a drag on the workbench.

    python -m benchmarks.viewer

Each movable object is dragged by a centimetre. The time runs from letting go until the new map has been handed to the
server for the page, and is compared with a first map of the whole scene. The browser's own drawing is not in it.
"""

import argparse
import threading
import time
from collections.abc import Callable

import numpy as np
import viser

from benchmarks.measuring import duration, print_table, timed
from robustness_ros.analysis import Analysis
from robustness_ros.cli.examples import scene_path
from robustness_ros.scene import Pose, load_scene
from robustness_ros.tasks import heat_map
from robustness_ros.tasks.precompile import precompile
from robustness_ros.viewer.layers import Coloring, Layers
from robustness_ros.viewer.session import Session
from robustness_ros.viewer.stage import Stage
from robustness_ros.viewer.state import State

RESOLUTION = 16  # the command's default
LAYERS = Layers(Coloring.PUSH, contacts=True, names=True, selected=None)
SHIFT = Pose((0.01, 0, 0))


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    precompile()
    scene = load_scene(scene_path("example:workbench"))
    whole, _ = timed(lambda analysis: heat_map(analysis, RESOLUTION), lambda: Analysis(scene), repeats=3)
    server = viser.ViserServer("127.0.0.1", 0, verbose=False)
    stage = Stage(server, scene)
    changes = threading.Semaphore(0)
    session = Session(Analysis(scene), RESOLUTION, changes.release)

    def drawn_until(is_done: Callable[[State], bool]) -> None:
        while True:
            state = session.state
            stage.show(state, LAYERS, None)
            if is_done(state) or not state.missing:
                return
            changes.acquire()

    rows = []
    seconds = []
    for item in (item for item in scene.objects if not item.fixed):
        drawn_until(lambda state: False)
        session.hold(item.name, SHIFT @ item.pose)
        stage.show(session.state, LAYERS, None)
        start = time.perf_counter()
        start_of_work = time.process_time()
        session.release(climbs=True)
        drawn_until(lambda state: state.maps is not None)
        seconds.append(time.perf_counter() - start)
        work = time.process_time() - start_of_work
        mapped = "yes" if session.state.maps else "no: " + session.state.verdict.text
        rows.append([item.name, duration(seconds[-1]), duration(work), f"{seconds[-1] / whole:.2f}", mapped])
        session.undo()
    session.close()
    server.stop()
    print_table(["dragged", "time", "processor time", "over a whole map", "mapped"], rows)
    print(
        f"median {duration(np.median(seconds))}, longest {duration(max(seconds))}; a whole map {duration(whole)}"
    )


if __name__ == "__main__":
    main()

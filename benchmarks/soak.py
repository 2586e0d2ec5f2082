"""Runs the three nodes on loopback under 100 Hz TF of ten moving objects, with four clients. Use `make soak`.

Two kinds of motion take turns: one object steps twice a second, or all ten glide without a pause.
Exits 1 if a request is lost or answered wrongly, memory grows, or a node does not exit cleanly.
"""

import argparse
import math
import multiprocessing
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from robustness_ros.msg import AccelerationLimits, ContactGraph, Status
from robustness_ros.nodes.demo.broadcast import links_of, tf_message
from robustness_ros.nodes.demo.client import PATIENCE, Client, wait_for
from robustness_ros.nodes.demo.local import Processes, isolate
from robustness_ros.scene import Box, Scene, SceneObject, save_scene
from robustness_ros.srv import QueryRobustness

PHASES = ("one object steps", "all ten glide")
STILL = "none, and one client"
PHASE_TIME = 15.0  # seconds
STEP_PERIOD = 0.5  # seconds
TF_RATE = 100.0  # Hz
CLIENTS, QUERY_RATE = 4, 10.0  # Hz, each
ALONE = 500  # queries of one client, before anything moves
LOST_AFTER = 60.0  # seconds
ORBIT, ORBIT_RATE = 0.02, 0.5  # each object circles its home: metres, and rad/s
PATIENT = {"pose_timeout": 10.0, "tracker_timeout": 10.0, "max_age": 60.0}
MEMORY_GROWTH = 0.05  # the fraction that still counts as flat

TRAY = SceneObject("tray", Box((0.9, 0.5, 0.02)), fixed=True, position=(0, 0, -0.01))
HOMES = [(0.15 * (k % 5 - 2), 0.2 * (k // 5) - 0.1, 0.1) for k in range(10)]
BOXES = [
    SceneObject(f"box{k}", Box((0.06, 0.06, 0.2)), mass=1.0, position=home, frame=f"box{k}")
    for k, home in enumerate(HOMES)
]
SCENE = Scene([TRAY, *BOXES], frame="tray")
TIPPING_FORCE = 9.81 * 0.03 / 0.2  # at a box's top


def phase_at(seconds):
    return STILL if seconds < 0 else PHASES[int(seconds / PHASE_TIME) % 2]


class World:
    """Broadcasts the boxes, and times each new revision's limits from the newest pose that they are for."""

    def __init__(self, node):
        self.start = math.inf
        self.statuses, self.sent = Counter(), 0
        self._angles, self._steps = np.zeros(len(BOXES)), 0
        self._first_sent, self._posed_at, self._limits_at = {}, {}, {}
        self._clock, self._tf = node.get_clock(), node.create_publisher(TFMessage, "/tf", 100)
        self._message = tf_message(links_of(SCENE), self._clock.now().to_msg())
        node.create_timer(1 / TF_RATE, self._broadcast)
        node.create_subscription(ContactGraph, "contact_graph", self._note_graph, 100)
        node.create_subscription(AccelerationLimits, "acceleration_limits", self._note_limits, 100)

    def _broadcast(self):
        now = time.monotonic()
        if now > self.start:
            self.sent += 1
            if phase_at(now - self.start) == PHASES[1]:
                self._angles += ORBIT_RATE / TF_RATE
            elif (steps := int((now - self.start) / STEP_PERIOD)) > self._steps:
                self._steps = steps
                self._angles[steps % len(BOXES)] += ORBIT_RATE * STEP_PERIOD
        stamp = self._clock.now().to_msg()
        for link, (x, y, _), angle in zip(
            self._message.transforms, HOMES, self._angles.tolist(), strict=True
        ):
            place = link.transform.translation
            link.header.stamp, place.x, place.y = (
                stamp,
                x + ORBIT * math.cos(angle),
                y + ORBIT * math.sin(angle),
            )
            self._first_sent.setdefault(_key(place.x, place.y), now)
        self._tf.publish(self._message)

    def _note_graph(self, graph):
        places = [_key(item.pose.position.x, item.pose.position.y) for item in graph.objects[1:]]
        if graph.status.code == Status.OK:
            self._posed_at[graph.revision] = max(self._first_sent.get(place, 0.0) for place in places)

    def _note_limits(self, limits):
        now = time.monotonic()
        if now > self.start:
            self.statuses[limits.status.code] += 1
        if limits.status.code == Status.OK:
            self._limits_at.setdefault(limits.revision, now)

    def timed(self):
        """Seconds from a pose to its limits, by phase."""
        delays = defaultdict(list)
        for revision, arrived in dict(self._limits_at).items():
            if (posed := self._posed_at.get(revision, 0.0)) > self.start:
                delays[phase_at(posed - self.start)].append(arrived - posed)
        return delays


def _key(x, y):
    return round(x, 8), round(y, 8)


def ask(index, ready, go, duration, results):
    """One client, in a process of its own. Its rows are (seconds into the run, seconds taken, outcome)."""
    rows, rng = [], np.random.default_rng(index)
    with Client(f"client{index}") as client:

        def query(timeout=LOST_AFTER):
            request = QueryRobustness.Request(
                header=Header(frame_id=BOXES[rng.integers(len(BOXES))].frame),
                points=[Point(x=-0.03, z=0.1)],
                directions=[Vector3(x=1.0)],
            )
            try:
                answer = client.call(QueryRobustness, "query_robustness", request, timeout)
            except TimeoutError:
                return "lost"
            if answer.status.code != Status.OK:
                return "refused"
            return "right" if math.isclose(answer.results[0].force, TIPPING_FORCE, rel_tol=0.01) else "wrong"

        # A request is lost if the server has not discovered its client yet.
        wait_for(lambda: query(5.0) == "right", "the first answer")
        ready.wait()
        for _ in range(ALONE * (index == 0)):
            sent, outcome = time.monotonic(), query()
            rows.append((-1.0, time.monotonic() - sent, outcome))
        ready.wait()
        go.wait()
        start = time.monotonic()
        for turn in range(int(duration * QUERY_RATE)):
            time.sleep(max(0.0, start + (turn + rng.random()) / QUERY_RATE - time.monotonic()))
            if (sent := time.monotonic()) > start + duration:
                break
            outcome = query()
            rows.append((sent - start, time.monotonic() - sent, outcome))
    results.put(rows)


def megabytes(nodes):
    """The resident memory of the nodes and their workers."""
    pids, total = {str(process.pid) for process in nodes.running.values()}, 0
    for file in Path("/proc").glob("[0-9]*/status"):
        try:
            fields = dict(line.split(":\t", 1) for line in file.read_text().splitlines() if ":\t" in line)
        except OSError:
            continue
        if {fields["Pid"], fields["PPid"]} & pids:
            total += int(fields.get("VmRSS", "0").split()[0])
    return total / 1024


def soak(nodes, duration):
    context = multiprocessing.get_context("spawn")
    ready, go, results = context.Barrier(CLIENTS + 1), context.Event(), context.Queue()
    with Client("world") as client:
        world = World(client.node)
        for index in range(CLIENTS):
            context.Process(target=ask, args=(index, ready, go, duration, results), daemon=True).start()
        client.watch(AccelerationLimits, "acceleration_limits")
        client.expect("acceleration_limits", lambda limits: limits.status.code == Status.OK)
        ready.wait(PATIENCE)  # for the clients' first answers
        ready.wait(PATIENCE)  # for the queries of one client alone
        world.start, memory = time.monotonic(), []
        go.set()
        while time.monotonic() < world.start + duration:
            memory.append(megabytes(nodes))
            time.sleep(1.0)
        rate = world.sent / (time.monotonic() - world.start)
        rows = [row for _ in range(CLIENTS) for row in results.get(timeout=2 * LOST_AFTER)]
    return world, rate, rows, memory


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10.0, help="from 0.5 to 60; default 10")
    parser.add_argument("--patient", action="store_true", help="longer timeouts, for a busy computer")
    arguments = parser.parse_args()
    minutes, parameters = arguments.minutes, PATIENT if arguments.patient else {}
    if not 0.5 <= minutes <= 60:
        parser.error("--minutes must be from 0.5 to 60")
    isolate()
    with tempfile.TemporaryDirectory() as name:
        file = Path(name, "scene.yaml")
        save_scene(SCENE, file)
        with Processes(Path(name), {"scene_file": str(file), **parameters}) as nodes:
            world, rate, rows, memory = soak(nodes, 60 * minutes)
            clean = not any(nodes.stop().values()) and "Traceback" not in nodes.output()
            if not clean:
                print(nodes.output(), nodes.stop(), file=sys.stderr)

    print("| delay | motion | count | median, ms | 95%, ms | worst, ms |\n|---|---|---|---|---|---|")
    queries = {phase: [taken for at, taken, _ in rows if phase_at(at) == phase] for phase in (STILL, *PHASES)}
    for what, delays in (("pose to new limits", world.timed()), ("query", queries)):
        for phase in PHASES if delays is not queries else queries:
            spread = 1000 * np.percentile(delays[phase] or [math.nan], [50, 95, 100])
            print(f"| {what} | {phase} | {len(delays[phase])} | {' | '.join(f'{ms:.1f}' for ms in spread)} |")
    outcomes = Counter(outcome for *_, outcome in rows)
    early, late = (float(np.median(np.array_split(memory, 5)[fifth])) for fifth in (1, 4))
    counts = ", ".join(f"{outcomes[kind]} {kind}" for kind in ("right", "wrong", "refused", "lost"))
    limits = sum(world.statuses.values())
    print(f"\n{minutes:g} minutes of TF at {rate:.0f} Hz. Queries: {counts}.")
    print(f"Limits: {limits} messages, {limits - world.statuses[Status.OK]} of them not OK.")
    print(
        f"Memory of the nodes and their workers: {early:.0f} MB in the second fifth, {late:.0f} MB in the last."
    )
    print("The nodes exited cleanly." if clean else "The nodes did not exit cleanly.")
    return int(not clean or outcomes["lost"] + outcomes["wrong"] > 0 or late > early * (1 + MEMORY_GROWTH))


if __name__ == "__main__":
    sys.exit(main())

"""Runs the three nodes on loopback under 100 Hz TF of ten objects, with four clients. Use `make soak`.

The scene first stands still. Then two kinds of motion take turns: one object steps twice a second, or all ten glide.
Exits 1 if a request is lost or answered wrongly, memory grows, or a node does not exit cleanly.

The harness shares the cores with the nodes, so it sends and keeps messages as bytes, and reads them afterwards.
It imports only what every release has, so that `--against` can run it on another checkout.
"""

import argparse
import math
import os
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import rclpy
import yaml
from geometry_msgs.msg import Point, TransformStamped, Vector3
from rclpy.executors import SingleThreadedExecutor
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from robustness_ros.msg import AccelerationLimits, ContactGraph, Status
from robustness_ros.nodes.demo.local import NODES, Processes, isolate
from robustness_ros.srv import QueryRobustness

PHASES = ("one object steps", "all ten glide")
STILL = "none, and one client"
PHASE_TIME = 15.0  # seconds
IDLE_TIME = 8.0  # seconds
CALM_TIME = 3.0  # seconds
STEP_PERIOD = 0.49  # seconds; no multiple of the tracker's period, so that steps fall all over it
TF_RATE = 100.0  # Hz
CAMERA_RATE = 30.0  # Hz
CLIENTS = 4
QUERY_RATE = 10.0  # Hz, of each client
ALONE = 200  # queries of one client, before anything moves
LOST_AFTER = 60.0  # seconds
START_TIMEOUT = 180.0  # seconds
ORBIT = 0.02  # metres: each object circles its home
ORBIT_RATE = 0.5  # rad/s
PATIENT = {"pose_timeout": 10.0, "tracker_timeout": 10.0, "max_age": 60.0}
MEMORY_GROWTH = 0.05  # the fraction that still counts as flat

NAMES = [f"box{k}" for k in range(10)]
HOMES = np.array([(0.15 * (k % 5 - 2), 0.2 * (k // 5) - 0.1) for k in range(10)])
TRAY = {"name": "tray", "box": [0.9, 0.5, 0.02], "fixed": True, "position": [0, 0, -0.01]}
BOXES = [
    {"name": name, "frame": name, "box": [0.06, 0.06, 0.2], "mass": 1.0, "position": [*home, 0.1]}
    for name, home in zip(NAMES, HOMES.tolist(), strict=True)
]
SCENE = {"version": 1, "frame": "tray", "objects": [TRAY, *BOXES]}
TIPPING_FORCE = 9.81 * 0.03 / 0.2  # at a box's top


def phase_at(seconds):
    return STILL if seconds < 0 else PHASES[int(seconds / PHASE_TIME) % 2]


class World:
    """Broadcasts the boxes, and keeps what the nodes publish. They move from the time `start` on."""

    def __init__(self, node):
        self.start = math.inf
        self.rate = TF_RATE
        self.running = True
        # Each entry begins with its time.
        self.sent = []
        self._graphs = []
        self._limits = []
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        for kind, topic, kept in (
            (ContactGraph, "contact_graph", self._graphs),
            (AccelerationLimits, "acceleration_limits", self._limits),
        ):
            node.create_subscription(kind, topic, self._keeper(kept), 100, raw=True)

    def _keeper(self, kept):
        return lambda data: self.running and kept.append((time.monotonic(), data))

    def broadcast(self):
        data, stamps, places = _template()
        angles = np.zeros(len(NAMES))
        steps = 0
        last = time.monotonic()
        while self.running:
            time.sleep(-time.monotonic() % (1 / self.rate))
            now = time.monotonic()
            if phase_at(now - self.start) == PHASES[1]:
                angles += ORBIT_RATE * (now - last)
            elif now > self.start and (due := int((now - self.start) / STEP_PERIOD)) > steps:
                steps = due
                angles[steps % len(NAMES)] += ORBIT_RATE * STEP_PERIOD
            last = now
            stamp = divmod(time.time_ns(), 10**9)
            for k, ((x, y), angle) in enumerate(zip(HOMES.tolist(), angles.tolist(), strict=True)):
                struct.pack_into("<iI", data, stamps[k], *stamp)
                struct.pack_into(
                    "<2d", data, places[k], x + ORBIT * math.cos(angle), y + ORBIT * math.sin(angle)
                )
            self.sent.append((now, angles.copy()))
            self._tf.publish(bytes(data))

    def has_limits(self):
        return any(
            deserialize_message(data, AccelerationLimits).status.code == Status.OK
            for _, data in self._limits[-1:]
        )

    def outcome(self):
        """By phase: the seconds from a revision's newest pose to its first limits, and the status codes."""
        graphs = (deserialize_message(data, ContactGraph) for _, data in self._graphs)
        sent = [np.array(column) for column in zip(*self.sent, strict=True)]
        posed_at = {
            graph.revision: _posed_at(graph, *sent) for graph in graphs if graph.status.code == Status.OK
        }
        delays = defaultdict(list)
        codes = defaultdict(list)
        newest = self.start
        for arrived, data in self._limits:
            limits = deserialize_message(data, AccelerationLimits)
            codes[phase_at(arrived - self.start)].append(limits.status.code)
            if limits.status.code == Status.OK and posed_at.get(limits.revision, 0.0) > newest:
                newest = posed_at[limits.revision]
                delays[phase_at(newest - self.start)].append(arrived - newest)
        return delays, codes


def _template():
    """A serialised TFMessage of the boxes, and where each one's stamp and position are in it."""
    links = [TransformStamped(header=Header(frame_id="tray"), child_frame_id=name) for name in NAMES]
    marks = range(123456789, 123456789 + len(links))
    for link, mark in zip(links, marks, strict=True):
        link.header.stamp.sec = mark
        link.transform.translation = Vector3(x=float(mark), z=0.1)
    data = bytearray(serialize_message(TFMessage(transforms=links)))
    return data, *([data.index(struct.pack(form, mark)) for mark in marks] for form in ("<i", "<d"))


def _posed_at(graph, times, angles):
    """When the newest of a graph's poses was first broadcast. A filtered pose counts as the nearest true one."""
    published = graph.header.stamp.sec + graph.header.stamp.nanosec / 1e9 - time.time() + time.monotonic()
    count = max(np.searchsorted(times, published), 1)
    offsets = np.array([(item.pose.position.x, item.pose.position.y) for item in graph.objects[1:]]) - HOMES
    behind = (angles[count - 1] - np.arctan2(offsets[:, 1], offsets[:, 0]) + 0.5) % (2 * np.pi) - 0.5
    return times[np.abs(angles[:count] - (angles[count - 1] - behind)).argmin(axis=0)].max()


class Asker:
    """One client. Its rows are (when it asked, seconds taken, outcome)."""

    def __init__(self, node, seed):
        self.rows = []
        self._rng = np.random.default_rng(seed)
        self._client = node.create_client(QueryRobustness, "query_robustness")

    def ask(self, timeout=LOST_AFTER):
        request = QueryRobustness.Request(
            header=Header(frame_id=NAMES[self._rng.integers(len(NAMES))]),
            points=[Point(x=-0.03, z=0.1)],
            directions=[Vector3(x=1.0)],
        )
        sent = time.monotonic()
        done = threading.Event()
        outcome = "lost"
        future = self._client.call_async(request)
        future.add_done_callback(lambda _: done.set())
        if future.done() or done.wait(timeout):
            answer = future.result()
            outcome = "refused"
            if answer.status.code == Status.OK:
                outcome = (
                    "right" if math.isclose(answer.results[0].force, TIPPING_FORCE, rel_tol=0.01) else "wrong"
                )
        self.rows.append((sent, time.monotonic() - sent, outcome))
        return outcome

    def keep_asking(self, start, duration):
        for turn in range(int(duration * QUERY_RATE)):
            time.sleep(max(0.0, start + (turn + self._rng.random()) / QUERY_RATE - time.monotonic()))
            if time.monotonic() > start + duration:
                return
            self.ask()


class Meter:
    """What the nodes and their workers use."""

    def __init__(self, nodes):
        self._nodes = {str(process.pid) for process in nodes.running.values()}

    def _processes(self):
        for folder in Path("/proc").glob("[0-9]*"):
            try:
                fields = (folder / "stat").read_text().rpartition(")")[2].split()
            except OSError:
                continue
            if {folder.name, fields[1]} & self._nodes:
                yield folder, fields

    def megabytes(self):
        """The proportional set size, in which processes split the pages that they share."""
        texts = [(folder / "smaps_rollup").read_text() for folder, _ in self._processes()]
        return sum(int(text.partition("\nPss:")[2].split()[0]) for text in texts if text) / 1024

    def cpu_seconds(self):
        return sum(int(fields[11]) + int(fields[12]) for _, fields in self._processes()) / os.sysconf(
            "SC_CLK_TCK"
        )

    def load(self, seconds):
        """The percentage of one core, over the next seconds."""
        before = self.cpu_seconds()
        time.sleep(seconds)
        return 100 * (self.cpu_seconds() - before) / seconds


def wait_until(ready, what):
    deadline = time.monotonic() + START_TIMEOUT
    while not ready():
        if time.monotonic() > deadline:
            sys.exit(f"error: waited {START_TIMEOUT:g} s for {what}")
        time.sleep(0.2)


def soak(world, askers, meter, duration):
    """Prints the figures, and returns whether all went well."""
    wait_until(world.has_limits, "the first limits")
    for asker in askers:  # a request is lost if the server has not discovered its client yet
        wait_until(lambda asker=asker: asker.ask(2.0) == "right", "the first answer")
        asker.rows.clear()
    wait_until(lambda: meter.load(CALM_TIME) < 50, "the first heat map")
    idle = {}
    for world.rate in (CAMERA_RATE, TF_RATE):
        idle[world.rate] = meter.load(IDLE_TIME)
    idle_memory = meter.megabytes()
    for _ in range(ALONE):
        askers[0].ask()

    world.start = time.monotonic()
    memory = []
    used = (meter.cpu_seconds(), time.process_time())
    threads = [threading.Thread(target=asker.keep_asking, args=(world.start, duration)) for asker in askers]
    for thread in threads:
        thread.start()
    for tenth in range(1, 11):
        time.sleep(max(0.0, world.start + tenth * duration / 10 - time.monotonic()))
        memory.append(meter.megabytes())
    loads = 100 * (np.array([meter.cpu_seconds(), time.process_time()]) - used) / duration
    world.running = False
    rate = sum(at > world.start for at, _ in world.sent) / duration
    for thread in threads:
        thread.join()

    rows = [row for asker in askers for row in asker.rows]
    delays, codes = world.outcome()
    print("| delay | motion | count | median, ms | 95%, ms | worst, ms |\n|---|---|---|---|---|---|")
    queries = {
        p: [taken for at, taken, _ in rows if phase_at(at - world.start) == p] for p in (STILL, *PHASES)
    }
    for what, phases, seconds in (("pose to new limits", PHASES, delays), ("query", queries, queries)):
        for phase in phases:
            spread = 1000 * np.percentile(seconds[phase] or [math.nan], [50, 95, 100])
            print(
                f"| {what} | {phase} | {len(seconds[phase])} | {' | '.join(f'{ms:.1f}' for ms in spread)} |"
            )
    outcomes = Counter(outcome for *_, outcome in rows)
    counts = ", ".join(f"{outcomes[kind]} {kind}" for kind in ("right", "wrong", "refused", "lost"))
    print(f"\nIdle: {idle_memory:.0f} MB (PSS); of one core,", end=" ")
    print(" and ".join(f"{load:.1f}% with TF at {hertz:g} Hz" for hertz, load in idle.items()) + ".")
    print(f"{duration:g} s of motion, with TF at {rate:.0f} Hz. Queries: {counts}.")
    for phase in PHASES:
        print(f"Limits while {phase}: {codes[phase].count(Status.OK)} of {len(codes[phase])} messages OK.")
    print(f"Of one core, the nodes took {loads[0]:.0f}% and the harness {loads[1]:.0f}%.")
    early = np.median(memory[5:7])
    late = np.median(memory[8:])
    print(f"Memory (PSS): {early:.0f} MB just past half-time, {late:.0f} MB at the end.")
    return outcomes["lost"] + outcomes["wrong"] == 0 and late <= early * (1 + MEMORY_GROWTH)


def run(executables, parameters, duration):
    isolate()
    rclpy.init()
    node = rclpy.create_node("soak", start_parameter_services=False)
    executor = SingleThreadedExecutor()
    world = World(node)
    askers = [Asker(node, seed) for seed in range(CLIENTS)]
    executor.add_node(node)
    threads = [threading.Thread(target=work, daemon=True) for work in (world.broadcast, executor.spin)]
    with tempfile.TemporaryDirectory() as name:
        file = Path(name, "scene.yaml")
        file.write_text(yaml.safe_dump(SCENE))
        with Processes(Path(name), {"scene_file": str(file), **parameters}, executables) as nodes:
            for thread in threads:
                thread.start()
            good = soak(world, askers, Meter(nodes), duration)
            clean = not any(nodes.stop().values()) and "Traceback" not in nodes.output()
            if not clean:
                print(nodes.output(), nodes.stop(), file=sys.stderr)
    executor.shutdown()
    threads[1].join()
    print("The nodes exited cleanly." if clean else "The nodes did not exit cleanly.")
    return int(not (good and clean))


def run_in(checkout, arguments):
    """This file, in the environment that another checkout builds for itself."""
    paths = ("PYTHONPATH", "LD_LIBRARY_PATH", "AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH", "COLCON_PREFIX_PATH")
    ours = str(Path(__file__).resolve().parents[1] / ".workspace")
    environment = dict(os.environ)
    environment.pop("_ROS_WHEELS_BOOTSTRAP_COMPLETE", None)  # or the other's wheels would not set their paths
    for name in environment.keys() & {"PATH", *paths}:
        environment[name] = ":".join(
            part for part in environment[name].split(":") if not part.startswith(ours)
        )
    command = [checkout.resolve() / "scripts" / "with-ros", "python", Path(__file__).resolve(), *arguments]
    subprocess.run(command, env=environment, cwd=tempfile.gettempdir(), check=False)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--minutes", type=float, default=10.0, help="of motion, from 0.5 to 60; default 10")
    parser.add_argument("--patient", action="store_true", help="longer timeouts, for a busy computer")
    parser.add_argument(
        "--separate", action="store_true", help="a process for each node, not robustness_suite"
    )
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="a node parameter")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="first measure it, with --separate")
    arguments = parser.parse_args()
    if not 0.5 <= arguments.minutes <= 60:
        parser.error("--minutes must be from 0.5 to 60")
    if not all("=" in setting for setting in arguments.set):
        parser.error("--set takes NAME=VALUE")
    parameters = dict(PATIENT if arguments.patient else {})
    parameters |= {
        name: yaml.safe_load(value) for name, value in (text.split("=", 1) for text in arguments.set)
    }
    if arguments.against:
        if not (arguments.against / "scripts" / "with-ros").is_file():
            parser.error(f"{arguments.against} is not a checkout of robustness_ros")
        print(f"## {arguments.against}\n", flush=True)
        options = [f"--set={name}={value}" for name, value in parameters.items()]
        options += [f"--minutes={arguments.minutes}", "--separate"]
        run_in(arguments.against, options)
        print("\n## This checkout\n")
    return run(NODES if arguments.separate else ["robustness_suite"], parameters, 60 * arguments.minutes)


if __name__ == "__main__":
    sys.exit(main())

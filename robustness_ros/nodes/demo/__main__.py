"""Starts the three nodes, broadcasts a loaded tray on TF, and plays their client."""

from __future__ import annotations

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from robustness_ros.errors import RobustnessError
from robustness_ros.msg import AccelerationLimits, ContactGraph, Robustness, Status
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.demo.client import Client, wait_for
from robustness_ros.nodes.demo.local import Processes, example, isolate
from robustness_ros.nodes.demo.picture import save_picture
from robustness_ros.nodes.demo.tray import MOVED, broadcast_tray
from robustness_ros.scene import Pose
from robustness_ros.srv import QueryRobustness

_MODES = {getattr(Robustness, name): name.lower() for name in ("SLIDE", "LIFT", "TOPPLE", "SPIN", "FALL")}
_PARAMETERS = {
    "output_frame": "base_link",
    # One colour scale for both pictures.
    "heat_map_low": 0.25,
    "heat_map_high": 4.0,
    # Patient, as the computer may be slow or busy.
    **dict.fromkeys(["pose_timeout", "tracker_timeout"], 5.0),
    **dict.fromkeys(["max_age", "heat_map_max_age"], 60.0),
}
_NEAR = 0.004  # metres between a filtered pose and the true one
_FIRST_FRAMES = 1.0  # seconds, in which the tracker finds out that the poses are noisy
_RESEND_AFTER = 10.0  # seconds. A request is lost if the server has not discovered its client yet


def main() -> int:
    parser = argparse.ArgumentParser(prog="make demo", description=__doc__)
    parser.add_argument("picture", nargs="?", type=Path, default=Path("demo.png"), help="where to save it")
    picture = parser.parse_args().picture
    isolate()
    parameters = {"scene_file": str(example("tray")), **_PARAMETERS}
    with tempfile.TemporaryDirectory() as folder, Processes(Path(folder), parameters) as nodes:
        print(f"Started {', '.join(nodes.running)}, on loopback only.", flush=True)
        try:
            with Client("demo") as client:
                save_picture(_play(client), "The markers that the demo received", picture)
        except (OSError, RobustnessError) as error:
            print(f"{nodes.output()}error: {error}", file=sys.stderr)
            return 1
        except KeyboardInterrupt:
            return 0
        print(f"\nSaved the markers as {picture}.")
        if any(nodes.stop().values()):
            print(f"{nodes.output()}error: a node did not exit cleanly", file=sys.stderr)
            return 1
    print("The nodes have exited cleanly.")
    return 0


def _play(client: Client) -> dict[str, MarkerArray]:
    client.watch(AccelerationLimits, "acceleration_limits")
    client.watch(MarkerArray, "robustness_markers")
    client.watch(ContactGraph, "contact_graph")
    broadcaster, home, edge = broadcast_tray(client.node)
    print("\nBroadcasting a loaded tray on TF, with 2 mm and 1 degree of noise.", flush=True)
    before = _report(client, home)
    broadcaster.move(MOVED, edge)
    print("\nMoving the tea tin to the edge of the carton.", flush=True)
    after = _report(client, edge)
    return {"The tin in the middle of the carton": before, "The tin moved to the edge": after}


def _report(client: Client, tin: Pose) -> MarkerArray:
    """Wait for the scene that has the tin at a pose, with its noise averaged out, and print its answers."""

    def tracked(graph: ContactGraph) -> bool:
        places = [geometry.xyz(item.pose.position) for item in graph.objects if item.name == MOVED]
        return graph.status.code == Status.OK and np.allclose(places, [tin.position], atol=_NEAR)

    def drawn(array: MarkerArray) -> bool:
        maps = [geometry.array(marker.points) for marker in array.markers if marker.ns == "heat_map"]
        return any(np.allclose((m.min(axis=0) + m.max(axis=0)) / 2, tin.position, atol=_NEAR) for m in maps)

    client.expect("contact_graph", tracked)
    time.sleep(_FIRST_FRAMES)
    revision = client.expect("contact_graph", lambda graph: tracked(graph) and not graph.averaging).revision
    limits = client.expect(
        "acceleration_limits", lambda m: m.status.code == Status.OK and m.revision >= revision
    )
    request = QueryRobustness.Request(
        header=Header(frame_id=MOVED),
        points=[Point(x=-0.035, z=0.0)],
        directions=[Vector3(x=1.0)],
    )

    def answer() -> QueryRobustness.Response | None:
        try:
            response = client.call(QueryRobustness, "query_robustness", request, _RESEND_AFTER)
        except TimeoutError:
            return None
        return response if response.status.code == Status.OK and response.revision >= revision else None

    (result,) = wait_for(answer, "an answer").results
    box = limits.drive
    print(
        f"  A push on the tin's side, along x: {result.force:.2f} N, then {' and '.join(result.moving)}",
        end="",
    )
    print(f" would {_MODES[result.mode]}.")
    print(f"  Safe acceleration in any horizontal direction: {limits.horizontal_limit:.2f} m/s^2", end="")
    print(f" (at best {max(limits.magnitudes):.2f}).")
    print(
        f"  For the base, all at once: x {box.x:.2f} m/s^2, y {box.y:.2f} m/s^2, yaw {box.yaw:.2f} rad/s^2."
    )
    return client.expect("robustness_markers", drawn)


if __name__ == "__main__":
    sys.exit(main())

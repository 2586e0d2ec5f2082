"""Starts the three nodes, broadcasts a loaded tray on TF, and plays their client."""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from robustness_ros.errors import RobustnessError
from robustness_ros.msg import AccelerationLimits, Robustness, Status
from robustness_ros.nodes.demo.client import Client, wait_for
from robustness_ros.nodes.demo.local import Processes, example, isolate
from robustness_ros.nodes.demo.picture import save_picture
from robustness_ros.nodes.demo.tray import MOVED, broadcast_tray
from robustness_ros.srv import QueryRobustness

_MODES = {getattr(Robustness, name): name.lower() for name in ("SLIDE", "LIFT", "TOPPLE", "SPIN", "FALL")}


def main() -> int:
    parser = argparse.ArgumentParser(prog="make demo", description=__doc__)
    parser.add_argument("picture", nargs="?", type=Path, default=Path("demo.png"), help="where to save it")
    picture = parser.parse_args().picture
    isolate()
    parameters = {"scene_file": str(example("tray")), "output_frame": "base_link"}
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
    broadcaster, _, edge = broadcast_tray(client.node)
    print("\nBroadcasting a loaded tray on TF.", flush=True)
    revision, before = _report(client, 0, None)
    broadcaster.move(MOVED, edge)
    print("\nMoving the tea tin to the edge of the carton.", flush=True)
    _, after = _report(client, revision, before)
    return {"The tin in the middle of the carton": before, "The tin moved to the edge": after}


def _report(client: Client, old_revision: int, old_markers: MarkerArray | None) -> tuple[int, MarkerArray]:
    """Wait for a newer scene, and print its answers."""
    limits = client.expect(
        "acceleration_limits", lambda m: m.status.code == Status.OK and m.revision > old_revision
    )
    request = QueryRobustness.Request(
        header=Header(frame_id=MOVED),
        points=[Point(x=-0.035, z=0.0)],
        directions=[Vector3(x=1.0)],
    )

    def answer() -> QueryRobustness.Response | None:
        response = client.call(QueryRobustness, "query_robustness", request)
        return (
            response if response.status.code == Status.OK and response.revision >= limits.revision else None
        )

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
    markers = client.expect(
        "robustness_markers", lambda m: m is not old_markers and any(k.ns == "heat_map" for k in m.markers)
    )
    return limits.revision, markers


if __name__ == "__main__":
    sys.exit(main())

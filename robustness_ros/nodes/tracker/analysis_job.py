"""The tracker's slow work, which its worker does: settle the measured scene, and analyse it."""

from __future__ import annotations

from numpy.typing import ArrayLike

from robustness_ros.analysis import Analysis
from robustness_ros.msg import ContactGraph
from robustness_ros.nodes.conversions.graph_messages import graph_message
from robustness_ros.nodes.runtime.status import make_status
from robustness_ros.tasks.settling import Settler

# What the worker keeps between jobs, so that only a pile that changed is settled and analysed again.
_settler = Settler()
_last: list[Analysis] = []


def settled_graph(
    measured: Analysis, position: ArrayLike, angle: ArrayLike, averaging: list[str]
) -> ContactGraph:
    """The contact graph of the scene once settled, with each object's noise in metres and radians."""
    settling = _settler.settle(measured.scene, position, angle)
    # Taken out, as a job that is interrupted leaves it half updated.
    last = _last.pop() if _last else measured
    alike = (last.method, last.margins) == (measured.method, measured.margins)
    analysis = (last if alike else measured).updated(settling.scene)
    graph = graph_message(analysis)
    graph.averaging = averaging
    graph.status = make_status(
        graph.status.code, " ".join([graph.status.message, *settling.warnings]).strip()
    )
    _last.append(analysis)
    return graph

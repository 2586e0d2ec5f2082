"""The contact interface graph (CIG): objects as nodes, with all the fixed ones merged."""

from collections.abc import Collection, Sequence

import networkx as nx

from robustness_ros.contact.interface import Interface

FIXED = ""  # the node of all fixed objects; no object can have this name


def contact_graph(movable: Collection[str], interfaces: Sequence[Interface]) -> nx.Graph:
    """An edge for each pair that touches. Its `interfaces` are indices into the given sequence."""
    graph = nx.Graph()
    graph.add_nodes_from([FIXED, *sorted(movable)])
    for index, interface in enumerate(interfaces):
        a, b = (name if name in movable else FIXED for name in (interface.first, interface.second))
        if a != b:
            graph.add_edge(a, b)
            graph.edges[a, b].setdefault("interfaces", []).append(index)
    return graph


def independent_groups(graph: nx.Graph) -> list[tuple[list[str], list[int]]]:
    """The names and interface indices of each pile. No force passes between piles, as the fixed node takes it."""
    movable = graph.copy()
    movable.remove_node(FIXED)
    return [
        (names, sorted(index for *_, indices in graph.edges(names, data="interfaces") for index in indices))
        for names in sorted(sorted(names) for names in nx.connected_components(movable))
    ]

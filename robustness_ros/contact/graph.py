"""The contact interface graph (CIG): objects as nodes, with all the fixed ones merged."""

from collections.abc import Collection, Sequence

import networkx as nx

from robustness_ros.contact.interface import Interface

FIXED = ""
"""The contact graph's node for all fixed objects. No object can have this name."""


def contact_graph(movable: Collection[str], interfaces: Sequence[Interface]) -> nx.Graph:
    """An edge for each pair that touches. Its `interfaces` are indices into the given sequence."""
    pairs: dict[frozenset[str], tuple[str, str, dict[str, list[int]]]] = {}
    for index, interface in enumerate(interfaces):
        a = interface.first if interface.first in movable else FIXED
        b = interface.second if interface.second in movable else FIXED
        if a != b:
            pairs.setdefault(frozenset((a, b)), (a, b, {"interfaces": []}))[2]["interfaces"].append(index)
    graph = nx.Graph()
    graph.add_nodes_from([FIXED, *sorted(movable)])
    graph.add_edges_from(pairs.values())
    return graph


def independent_groups(graph: nx.Graph) -> list[tuple[list[str], list[int]]]:
    """The names and interface indices of each pile. No force passes between piles, as the fixed node takes it."""
    neighbours = dict(graph.adjacency())
    seen = {FIXED}
    groups = []
    for start in sorted(neighbours):
        names = [] if start in seen else [start]
        indices = set()
        seen.add(start)
        for name in names:  # which grows as the pile is walked
            for other, edge in neighbours[name].items():
                indices.update(edge["interfaces"])
                if other not in seen:
                    seen.add(other)
                    names.append(other)
        if names:
            groups.append((sorted(names), sorted(indices)))
    return groups

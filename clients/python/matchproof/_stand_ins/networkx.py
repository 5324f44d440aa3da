"""Stand-ins for networkx's weighted matchings. They take its graphs, and do not import it."""

import sys
from typing import Any, Literal

from .._problem import Pairing
from . import solved

Matching = set[tuple[Any, Any]]


def matching_of(
    graph: Any, weight: Any, objective: Literal["min", "max"], size: Literal["maximum", "any"]
) -> Matching:
    if graph.is_multigraph() or graph.is_directed():
        kind = "multigraph" if graph.is_multigraph() else "directed"
        raise sys.modules["networkx"].NetworkXNotImplemented(f"not implemented for {kind} type")
    nodes = list(graph)
    positions = {node: at for at, node in enumerate(nodes)}
    edges = [
        (positions[a], positions[b], data.get(weight, 1) + 0)  # Adding 0 makes a number of a boolean.
        for a, b, data in graph.edges(data=True)
        if positions[a] != positions[b]
    ]
    if not edges:
        return set()
    problem = Pairing(edges=edges, members=len(nodes), objective=objective, size=size)
    return {(nodes[a], nodes[b]) for a, b, _ in solved(problem._fields).pairs}


def max_weight_matching(G: Any, maxcardinality: bool = False, weight: Any = "weight") -> Matching:  # noqa: N803
    """As `networkx.max_weight_matching`: the heaviest matching, or the heaviest of the largest."""
    return matching_of(G, weight, "max", "maximum" if maxcardinality else "any")


def min_weight_matching(G: Any, weight: Any = "weight") -> Matching:  # noqa: N803
    """As `networkx.min_weight_matching`: the lightest of the largest matchings."""
    return matching_of(G, weight, "min", "maximum")

"""networkx graphs, read without importing networkx."""

import sys
from collections.abc import Mapping
from typing import Any


def graph_of(given: Any) -> Any:
    """The networkx graph that `given` is, or whose edges it shows."""
    networkx = sys.modules.get("networkx")
    for graph in (given, getattr(getattr(given, "_viewer", given), "_graph", None)):
        if networkx is not None and isinstance(graph, networkx.Graph):
            return graph
    return None


def graph_triples(given: Any, graph: Any) -> list[Any]:
    triples = list(graph.edges(data=True) if given is graph or hasattr(given, "_graph") else given)
    if all(len(edge) == 2 or edge[2] == {} for edge in triples):
        return [(a, b, 1) for a, b, *_ in triples]
    triples = [(a, b, data.get("weight") if isinstance(data, Mapping) else data) for a, b, data in triples]
    if (triples and all(value is None for *_, value in triples)) or (
        given is graph and any(value is None for *_, value in triples)
    ):
        raise ValueError(
            'Edges of this graph have no value. Name it, as in graph.edges(data="cost", default=0).'
        )
    return triples


def stated_rows(graph: Any, rows: Any, cols: Any) -> set[Any] | None:
    """The nodes that are rows, by `rows`, `cols` or the attribute `bipartite`, if one of those says."""
    sides = dict(graph.nodes(data="bipartite"))
    if isinstance(rows, list):
        return set(rows)
    if isinstance(cols, list):
        return set(sides) - set(cols)
    return {node for node, side in sides.items() if side == 0} if set(sides.values()) == {0, 1} else None


def oriented(triples: list[Any], on_rows: set[Any] | None) -> list[Any]:
    """Puts each edge's row first. An undirected graph lists the ends in either order."""
    on_rows = {a for a, _, _ in triples} if on_rows is None else on_rows
    for a, b, _ in triples:
        if (a in on_rows) == (b in on_rows):
            raise ValueError(
                f"The graph is undirected, and {a!r} and {b!r} would be on the same side. List one side's "
                "nodes in rows=. If there are no sides, use matchproof.pair."
            )
    return [(a, b, value) if a in on_rows else (b, a, value) for a, b, value in triples]


def sided_triples(given: Any, graph: Any, rows: Any, cols: Any) -> tuple[list[Any], list[list[Any]]]:
    """The edges, each from its row to its column, and the nodes of the two sides."""
    triples = graph_triples(given, graph)
    sides = [list(dict.fromkeys(edge[end] for edge in triples)) for end in (0, 1)]
    if not graph.is_directed():
        on_rows = stated_rows(graph, rows, cols)
        triples = oriented(triples, on_rows)
        if on_rows is not None:
            # A node with no edge is then known to be on one side too.
            sides = [[node for node in graph if (node in on_rows) == is_row] for is_row in (True, False)]
    # Integer nodes are sorted, so that nodes 0, 1, 2 and so on get those same positions.
    return triples, [sorted(side) if set(map(type, side)) == {int} else side for side in sides]

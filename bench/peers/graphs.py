"""Sparse assignment, loads and points by each peer. A graph is `starts`, `cols` and `values`, by row."""

from typing import Any

import numpy as np
from protocol import Arrays, Prepared, serve


def as_integers(values: Any, largest: float) -> Any:
    if np.abs(values).max() <= largest and (values == np.rint(values)).all():
        return values.astype(np.int64)
    return np.rint(values * (largest / np.abs(values).max())).astype(np.int64)


def rows_of(arrays: Arrays) -> Any:
    starts = arrays["starts"]
    return np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))


def total_of(arrays: Arrays, col_of_row: Any) -> float:
    return float(arrays["values"][np.asarray(col_of_row)[rows_of(arrays)] == arrays["cols"]].sum())


def scipy_sparse(arrays: Arrays, _options: dict[str, Any]) -> Prepared:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    graph = csr_array((arrays["values"], arrays["cols"], arrays["starts"]))
    return lambda: min_weight_full_bipartite_matching(graph), lambda pairs: total_of(arrays, pairs[1])


def lap_sparse(arrays: Arrays, _options: dict[str, Any]) -> Prepared:
    from lap import lapmod

    starts, cols, values = arrays["starts"], arrays["cols"], arrays["values"]
    return (
        lambda: lapmod(len(starts) - 1, values, starts, cols, return_cost=False),
        lambda mates: total_of(arrays, mates[0]),
    )


def ortools_sparse(arrays: Arrays, _options: dict[str, Any]) -> Prepared:
    """On integers up to 1e7, as it scales them up by the size. Building its graph is not timed."""
    from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

    solver = SimpleLinearSumAssignment()
    solver.add_arcs_with_cost(rows_of(arrays), arrays["cols"], as_integers(arrays["values"], 1e7))
    rows = range(len(arrays["starts"]) - 1)
    return solver.solve, lambda _: total_of(arrays, [solver.right_mate(row) for row in rows])


def ortools_loads(arrays: Arrays, options: dict[str, Any]) -> Prepared:
    """The largest total score, on integers up to 1e9. Building its graph is not timed."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    scores = arrays["scores"]
    rows, cols = scores.shape
    each, least, most = options["rowLoad"], options["colMin"], options["colMax"]
    col_nodes = np.arange(rows, rows + cols, dtype=np.int32)
    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(
        np.repeat(np.arange(rows, dtype=np.int32), cols),
        np.tile(col_nodes, rows),
        np.ones(rows * cols, dtype=np.int64),
        -as_integers(scores.ravel(), 1e9),
    )
    # Each column keeps its least load, and passes the rest on to one sink.
    solver.add_arcs_with_capacity_and_unit_cost(
        col_nodes,
        np.full(cols, rows + cols, dtype=np.int32),
        np.full(cols, most - least, dtype=np.int64),
        np.zeros(cols, dtype=np.int64),
    )
    for node, supply in enumerate([each] * rows + [-least] * cols + [least * cols - each * rows]):
        solver.set_node_supply(node, supply)
    return solver.solve, lambda _: float(scores.ravel() @ solver.flows(arcs))


def scipy_points(arrays: Arrays, options: dict[str, Any]) -> Prepared:
    """Each row gets a column of its own for staying alone. Under `maximum` that costs more than any path."""
    from scipy.sparse import eye_array, hstack
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching
    from scipy.spatial import KDTree

    rows, cols, limit = arrays["rows"], arrays["cols"], options["limit"]
    penalty = options.get("rowPenalty")

    def solve() -> Any:
        near = KDTree(rows).sparse_distance_matrix(KDTree(cols), limit, output_type="coo_matrix")
        alone = eye_array(len(rows)) * (penalty or limit * len(rows))
        return min_weight_full_bipartite_matching(hstack([near, alone], format="csr"))

    def total(pairs: Any) -> float:
        real = pairs[1] < len(cols)
        distances = np.linalg.norm(rows[pairs[0][real]] - cols[pairs[1][real]], axis=1)
        return float(distances.sum() + (penalty or 0) * (~real).sum())

    return solve, total


serve(
    {
        "scipy-sparse": scipy_sparse,
        "lap-sparse": lap_sparse,
        "ortools-sparse": ortools_sparse,
        "ortools-loads": ortools_loads,
        "scipy-points": scipy_points,
    }
)

"""The other libraries. Each function solves a problem on the clock, and gives its total."""

import ctypes
import heapq
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from problem import Clock, Graph, Problem


def as_integers(values: Any, largest: float = 1e9) -> Any:
    most = np.abs(values).max()
    is_whole = most <= largest and (values == np.rint(values)).all()
    return (values if is_whole else np.rint(values * (largest / most))).astype(np.int64)


def matrices_of(problem: Problem, clock: Clock) -> Any:
    """A stack of matrices. That of points is made on the clock."""
    if problem.values is not None:
        return problem.values if problem.values.ndim == 3 else problem.values[None]
    from scipy.spatial.distance import cdist

    points = problem.options["points"]
    with clock.listing():
        return cdist(points["rows"], points["cols"], points["metric"])[None]


def arcs_of(problem: Problem) -> tuple[Any, Any, Any]:
    """The row, column and value of each allowed pair."""
    values = problem.values
    if isinstance(values, Graph):
        return values.rows(), values.cols, values.values
    if "limit" in problem.options:
        cells = np.flatnonzero(values <= problem.options["limit"])
        return *np.divmod(cells, values.shape[1]), values.ravel()[cells]
    rows, cols = (np.arange(count, dtype=np.int32) for count in values.shape)
    return np.repeat(rows, len(cols)), np.tile(cols, len(rows)), values.ravel()


def scipy(problem: Problem, clock: Clock) -> float:
    from scipy.optimize import linear_sum_assignment
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    if isinstance(problem.values, Graph):
        graph = csr_array(problem.values[:3], shape=problem.values.shape)
        with clock.solving():
            pairs = min_weight_full_bipartite_matching(graph)
        return graph[pairs].sum()
    matrices = matrices_of(problem, clock)
    with clock.solving():
        found = [linear_sum_assignment(matrix) for matrix in matrices]
    return sum(matrix[pairs].sum() for matrix, pairs in zip(matrices, found, strict=True))


def lap(problem: Problem, clock: Clock) -> float:
    from lap import lapjv

    with clock.solving():
        return lapjv(problem.values, extend_cost=len(set(problem.values.shape)) > 1)[0]


def pot(problem: Problem, clock: Clock) -> float:
    from ot import emd2

    (matrix,) = matrices_of(problem, clock)
    supply, demand = (problem.options.get(f"{side}_load", np.ones(len(matrix))) for side in ("row", "col"))
    with clock.solving():
        return emd2(supply.astype(float), demand.astype(float), matrix, numItermax=2**31 - 1)


def ortools_assignment(problem: Problem, clock: Clock) -> float:
    """It multiplies the values by the number of rows, so those of a large graph get fewer digits."""
    from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

    count = problem.values.shape[0]
    with clock.listing():
        rows, cols, values = arcs_of(problem)
        costs = as_integers(values, 1e9 if count <= 10_000 else 1e7)
    solver = SimpleLinearSumAssignment()
    solver.add_arcs_with_cost(rows, cols, costs)
    with clock.solving():
        solver.solve()
    return values[np.array([solver.right_mate(row) for row in range(count)])[rows] == cols].sum()


class Network:
    """A problem with loads as a flow, with its arcs sorted by tail.

    A vertex keeps its least load, and has an arc from the source or to the sink for the rest.
    `pairs` is the number of pairs in our answer, which spares the peer a search for it.
    """

    def __init__(self, problem: Problem, clock: Clock) -> None:
        options, shape = problem.options, problem.values.shape
        row_min, row_max, col_min, col_max = (
            np.broadcast_to(options.get(f"{side}_{end}", options.get(f"{side}_load", default)), count)
            for side, count in zip(("row", "col"), shape, strict=True)
            for end, default in (("min", 0), ("max", 1))
        )
        source, is_free = sum(shape), options.get("size") == "any"
        pairs = row_max.sum() if is_free else options["pairs"]
        if pairs == row_max.sum() and not is_free:
            row_min = row_max
        if pairs == col_max.sum() and not is_free:
            col_min = col_max
        loose_rows, loose_cols = np.flatnonzero(row_min < row_max), np.flatnonzero(col_min < col_max)
        with clock.listing():
            rows, cols, self.values = arcs_of(problem)
            heads, costs = shape[0] + cols, problem.sign * as_integers(self.values)
        arcs = [
            (rows, heads, row_max[rows] if "pair_load" in options else 1, costs),
            (shape[0] + loose_cols, source + 1, (col_max - col_min)[loose_cols], 0),
            (source, loose_rows, (row_max - row_min)[loose_rows], 0),
            ([source], source + 1, pairs if is_free else 0, 0),
        ]
        self.arcs = np.hstack([np.broadcast_arrays(*part) for part in arcs]).astype(np.int64)
        self.supplies = np.hstack([row_min, -col_min, pairs - row_min.sum(), col_min.sum() - pairs])

    def total(self, flows: Any) -> float:
        return self.values @ flows[: len(self.values)]


def ortools_flow(problem: Problem, clock: Clock) -> float:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    network, solver = Network(problem, clock), SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(*network.arcs[:2].astype(np.int32), *network.arcs[2:])
    solver.set_nodes_supplies(np.arange(len(network.supplies), dtype=np.int32), network.supplies)
    with clock.solving():
        solver.solve()
    return network.total(solver.flows(arcs))


def lemon_library() -> Any:
    library = ctypes.CDLL(str(Path(sys.prefix) / "lib" / "lemon-peers.so"))
    library.open_run.restype = library.open_pairing.restype = ctypes.c_void_p
    library.solve_run.restype = ctypes.c_bool
    return library


def lemon_flow(problem: Problem, clock: Clock, by_scaling: bool = False) -> float:
    lemon, network = lemon_library(), Network(problem, clock)
    flows = np.zeros_like(network.arcs[0])
    lists = (part.ctypes for part in (*network.arcs, network.supplies))
    run = ctypes.c_void_p(lemon.open_run(by_scaling, len(network.supplies), len(flows), *lists))
    with clock.solving():
        is_solved = lemon.solve_run(run)
    if not is_solved:
        raise RuntimeError("LEMON found no solution.")
    lemon.close_run(run, flows.ctypes)
    return network.total(flows)


def lemon_pairing(problem: Problem, clock: Clock) -> float:
    """For as many pairs as can be, but not everyone, each weight is raised above any difference of totals."""
    lemon, graph, size = lemon_library(), problem.values, problem.options["size"]
    with clock.listing():
        weights = -problem.sign * as_integers(graph.values)
        weights += np.abs(weights).max() * graph.shape[0] if size == "maximum" else 0
        lists = [graph.rows().astype(np.int64), graph.cols.astype(np.int64), weights]
    run = ctypes.c_void_p(lemon.open_pairing(graph.shape[0], len(weights), *(part.ctypes for part in lists)))
    is_chosen = np.zeros(len(weights), dtype=bool)
    with clock.solving():
        lemon.solve_pairing(run, size == "full", is_chosen.ctypes)
    lemon.close_pairing(run)
    return graph.values[is_chosen].sum()


def deferred_acceptance(problem: Problem, clock: Clock) -> float:
    """As one would write it in Python, with a heap for each column. Both sides prefer low values."""
    wishes, ranks, places = problem.values, problem.options["col_values"].values, problem.options["col_max"]
    with clock.listing():
        order = np.lexsort((wishes.values, wishes.rows()))
        cols, ranks, starts = wishes.cols[order].tolist(), ranks[order].tolist(), wishes.starts.tolist()
    with clock.solving():
        held: list[list[tuple[float, int]]] = [[] for _ in range(wishes.shape[1])]
        next_wish, free = starts[:-1], list(range(wishes.shape[0]))
        while free:
            row = free.pop()
            at = next_wish[row]
            if at == starts[row + 1]:
                continue
            next_wish[row] += 1
            heapq.heappush(held[cols[at]], (-ranks[at], row))
            if len(held[cols[at]]) > places:
                free.append(heapq.heappop(held[cols[at]])[1])
    return wishes.values[order][[next_wish[row] - 1 for heap in held for _, row in heap]].sum()


def highs(problem: Problem, clock: Clock) -> dict[str, float]:
    """The plain integer program, for rows that each get one column. It gives its gap too."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array, diags_array, hstack

    options, (row_count, col_count) = problem.options, problem.values.shape
    with clock.listing():
        rows, cols, values = arcs_of(problem)
        demands = options["pair_demand"].ravel() if "pair_demand" in options else np.ones(len(values))
        pairs = np.arange(len(values))
        once, loads = csr_array((np.ones(len(pairs)), (rows, pairs))), csr_array((demands, (cols, pairs)))
        costs, rules = problem.sign * values, [(once, 1, 1), (loads, 0, options["col_max"])]
        if options.get("col_or_none"):
            # One more variable for each column says whether it is open.
            least, most = (
                diags_array(np.full(col_count, -1.0 * options[end])) for end in ("col_min", "col_max")
            )
            costs, none = np.r_[costs, np.zeros(col_count)], csr_array((row_count, col_count))
            rules = [
                (hstack([once, none]), 1, 1),
                (hstack([loads, least]), 0, np.inf),
                (hstack([loads, most]), -np.inf, 0),
            ]
    settings = {"mip_rel_gap": 0, "time_limit": options.get("time_limit_ms", 60_000) / 1000}
    constraints = [LinearConstraint(*rule) for rule in rules]
    with clock.solving():
        found = milp(costs, constraints=constraints, integrality=1, bounds=Bounds(0, 1), options=settings)
    return {
        "total": problem.sign * round(found.fun),
        "gap": round(found.fun) - np.ceil(found.mip_dual_bound - 1e-6),
    }


def scipy_study(problem: Problem, clock: Clock) -> float:
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    with clock.solving():
        units = np.column_stack([problem.values[name] for name in problem.options["covariates"]])
        groups = [units[problem.values["treated"] == flag] for flag in (1, 0)]
        pooled = sum((len(group) - 1) * np.cov(group.T) for group in groups) / (len(units) - 2)
        whitening = np.linalg.cholesky(np.linalg.inv(pooled))
        matrix = cdist(
            np.repeat(groups[0], problem.options["ratio"], axis=0) @ whitening, groups[1] @ whitening
        )
        return matrix[linear_sum_assignment(matrix)].sum()


class Peer(NamedTuple):
    solve: Callable[[Problem, Clock], float | dict[str, float]]
    # One of those that install-peers.sh makes.
    environment: str = "peers-scipy"
    # How far its total may be from ours. It is wider for a peer that gets rounded values.
    tolerance: float = 1e-9


PEERS = {
    "SciPy": Peer(scipy),
    "SciPy study": Peer(scipy_study, tolerance=1e-8),
    "HiGHS": Peer(highs),
    "Python": Peer(deferred_acceptance),
    "lap": Peer(lap),
    "POT": Peer(pot, "peers-ortools", 1e-7),
    "OR-Tools assignment": Peer(ortools_assignment, "peers-ortools", 1e-5),
    "OR-Tools flow": Peer(ortools_flow, "peers-ortools", 1e-6),
    "LEMON simplex": Peer(lemon_flow, tolerance=1e-6),
    "LEMON scaling": Peer(lambda problem, clock: lemon_flow(problem, clock, True), tolerance=1e-6),
    "LEMON matching": Peer(lemon_pairing, tolerance=1e-6),
}

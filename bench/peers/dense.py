"""Dense assignment by each peer. `matrices` is a stack of problems, solved one after another."""

from typing import Any

import numpy as np
from protocol import Arrays, Prepared, serve


def scipy_solver(arrays: Arrays, _options: dict[str, Any]) -> Prepared:
    from scipy.optimize import linear_sum_assignment

    matrices = list(arrays["matrices"])
    return (
        lambda: [linear_sum_assignment(matrix) for matrix in matrices],
        lambda results: sum(matrices[k][pairs].sum() for k, pairs in enumerate(results)),
    )


def lap_solver(arrays: Arrays, _options: dict[str, Any]) -> Prepared:
    from lap import lapjv

    matrices = list(arrays["matrices"])
    extend = matrices[0].shape[0] != matrices[0].shape[1]

    def total_of(matrix: Any, col_of_row: Any) -> float:
        rows = np.flatnonzero(col_of_row >= 0)
        return float(matrix[rows, col_of_row[rows]].sum())

    return (
        lambda: [lapjv(matrix, extend_cost=extend, return_cost=False)[0] for matrix in matrices],
        lambda results: sum(total_of(matrices[k], cols) for k, cols in enumerate(results)),
    )


def ortools_solver(arrays: Arrays, _options: dict[str, Any]) -> Prepared:
    """Square problems only, on integers up to 1e9. Building its graph is not timed."""
    from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

    matrices = list(arrays["matrices"])
    size = len(matrices[0])
    indices = np.arange(size, dtype=np.int32)

    def build(matrix: Any) -> Any:
        largest = np.abs(matrix).max()
        is_small_integers = largest <= 1e9 and (matrix == np.rint(matrix)).all()
        costs = matrix if is_small_integers else np.rint(matrix * (1e9 / largest))
        solver = SimpleLinearSumAssignment()
        solver.add_arcs_with_cost(
            np.repeat(indices, size),
            np.tile(indices, size),
            costs.astype(np.int64).ravel(),
        )
        return solver

    def total_of(matrix: Any, solver: Any) -> float:
        return float(matrix[indices, [solver.right_mate(row) for row in range(size)]].sum())

    solvers = [build(matrix) for matrix in matrices]
    return (
        lambda: [solver.solve() for solver in solvers],
        lambda _: sum(total_of(matrices[k], solver) for k, solver in enumerate(solvers)),
    )


def pot_solver(arrays: Arrays, _options: dict[str, Any]) -> Prepared:
    """Transport of unit masses. A rectangle gets one more vertex, which takes the surplus at no cost."""
    from ot import emd

    stack = arrays["matrices"]
    _, rows, cols = stack.shape
    supply, demand = np.ones(rows), np.ones(cols)
    if rows < cols:
        stack, supply = (
            np.pad(stack, ((0, 0), (0, 1), (0, 0))),
            np.append(supply, cols - rows),
        )
    if rows > cols:
        stack, demand = (
            np.pad(stack, ((0, 0), (0, 0), (0, 1))),
            np.append(demand, rows - cols),
        )
    matrices = list(stack)
    return (
        lambda: [emd(supply, demand, matrix, numItermax=2**31 - 1) for matrix in matrices],
        lambda plans: sum((matrices[k] * plan).sum() for k, plan in enumerate(plans)),
    )


serve(
    {
        "scipy": scipy_solver,
        "lap": lap_solver,
        "ortools": ortools_solver,
        "pot": pot_solver,
    }
)

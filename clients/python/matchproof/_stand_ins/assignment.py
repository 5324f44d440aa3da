"""Stand-ins for SciPy's and lap's functions. Their messages are the originals', as callers match on them."""

import math
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._answer import Answer
from .._arguments.matrix import is_sparse, sparse_edges
from .._errors import InfeasibleError, MatchproofError, ServiceError, warn
from .._frame import row_indices
from . import Floats, solved

Ends = tuple[NDArray[np.intp], NDArray[np.intp]]
Assignment = NDArray[np.int32]
Size = Literal["full", "maximum", "any"]

LAPMOD_LARGEST = 1_000_000


def with_headroom(costs: Floats, penalty: float | None) -> tuple[Floats, float | None, float]:
    """The costs and the penalty, scaled so that no sum overflows, and a number that dwarfs every sum."""
    largest = max(float(np.abs(costs[np.isfinite(costs)]).max(initial=0)), abs(penalty or 0))
    terms = 4 * sum(costs.shape)
    scale = math.ldexp(1, min(0, 1000 - math.frexp(largest)[1] - 2 * terms.bit_length()))
    with np.errstate(under="ignore"):
        return costs * scale, penalty and penalty * scale, max(largest * scale, 1) * terms


def within_range(fields: dict[str, Any]) -> Answer | None:
    """The answer, or None if float64 cannot hold its total or its duals."""
    try:
        answer: Answer = solved(fields)
    except ServiceError as error:
        if error.code != "numeric_range":
            raise
        return None
    return answer


def best_pairs(costs: NDArray[Any], size: Size, penalty: float | None = None, maximize: bool = False) -> Ends:
    rules = {"size": size} if penalty is None else {"size": size, "rowPenalty": penalty}
    if answer := within_range({"objective": "max" if maximize else "min", **rules, "matrix": costs}):
        return answer.row_indices, answer.col_indices
    # The total overflows. The originals still answer, so the costs are scaled down by a power of two.
    scaled, penalty, huge = with_headroom(costs * np.float64(-1 if maximize else 1), penalty)
    rules = rules if penalty is None else {**rules, "rowPenalty": penalty}
    if (answer := within_range({**rules, "matrix": scaled})) is None:
        # No float64 duals prove it. One huge pair in a new row and column widens the tolerance until some do.
        padded = np.pad(scaled, (0, 1), constant_values=math.inf)
        padded[-1, -1] = -max(huge, 2.0**53)
        answer = solved({**rules, "matrix": padded})
    is_real = answer.row_indices < len(costs)
    return answer.row_indices[is_real], answer.col_indices[is_real]


def linear_sum_assignment(cost_matrix: ArrayLike, maximize: bool = False) -> Ends:
    """As `scipy.optimize.linear_sum_assignment`: the row and column indices of an optimal assignment."""
    if isinstance(cost_matrix, np.ndarray):
        costs = np.asarray(cost_matrix)
        if costs.dtype.kind not in "biuf" or costs.itemsize > 8:
            costs = costs.astype(np.float64, casting="safe")
    else:
        costs = np.asarray(cost_matrix, dtype=np.float64)
    if costs.ndim != 2:
        raise ValueError(f"expected a matrix (2-D array), got a {costs.ndim} array")
    if costs.size == 0:
        return np.zeros(0, np.intp), np.zeros(0, np.intp)
    try:
        return best_pairs(costs, "full", maximize=bool(maximize))
    except InfeasibleError as error:
        raise ValueError("cost matrix is infeasible") from error
    except MatchproofError:
        # Huge integers and invalid cells are sought only after a refusal, to spare good matrices a pass.
        if costs.dtype.kind in "iu" and max(int(costs.max()), -int(costs.min())) > 2**53:
            return linear_sum_assignment(costs.astype(np.float64), maximize)  # SciPy rounds them.
        if not (costs.max() < math.inf if maximize else costs.min() > -math.inf):
            raise ValueError("matrix contains invalid numeric entries") from None
        raise


def lap_pairs(costs: Floats, cost_limit: float) -> Ends:
    if costs.size == 0 or cost_limit == -math.inf:
        return np.zeros(0, np.intp), np.zeros(0, np.intp)
    penalty = cost_limit if cost_limit < math.inf else None
    if not costs.min() > -math.inf:
        costs, penalty, huge = with_headroom(costs, penalty)
        costs = np.nan_to_num(costs, nan=math.inf, posinf=math.inf, neginf=-huge)
    if penalty is not None:
        return best_pairs(costs, "any", penalty)
    if costs.max() < math.inf:
        return best_pairs(costs, "full")
    # lap fills the smaller side even where that takes infinite costs.
    rows, cols = best_pairs(costs, "maximum")
    missing = min(costs.shape) - len(rows)
    spare_rows = np.setdiff1d(np.arange(costs.shape[0]), rows)[:missing]
    spare_cols = np.setdiff1d(np.arange(costs.shape[1]), cols)[:missing]
    return np.concatenate((rows, spare_rows)), np.concatenate((cols, spare_cols))


@overload
def lapjv(
    cost: NDArray[Any], extend_cost: bool = ..., cost_limit: float = ..., return_cost: Literal[True] = ...
) -> tuple[float, Assignment, Assignment]: ...
@overload
def lapjv(
    cost: NDArray[Any], extend_cost: bool = ..., cost_limit: float = ..., *, return_cost: Literal[False]
) -> tuple[Assignment, Assignment]: ...
@overload
def lapjv(
    cost: NDArray[Any], extend_cost: bool = ..., cost_limit: float = ..., return_cost: bool = ...
) -> tuple[Any, ...]: ...
def lapjv(
    cost: NDArray[Any], extend_cost: bool = False, cost_limit: float = math.inf, return_cost: bool = True
) -> tuple[Any, ...]:
    """As `lap.lapjv`: the total, each row's column and each column's row, with -1 where there is none."""
    if not isinstance(cost, np.ndarray):
        raise TypeError(
            f"Argument 'cost' has incorrect type (expected numpy.ndarray, got {type(cost).__name__})"
        )
    if cost.ndim != 2:
        raise ValueError("2-dimensional array expected")
    costs = np.asarray(cost, dtype=np.float64)
    if costs.shape[0] != costs.shape[1] and not extend_cost:
        raise ValueError(
            "Square cost array expected. If cost is intentionally non-square, pass extend_cost=True."
        )
    rows, cols = lap_pairs(costs, float(cost_limit))
    col_of_row, row_of_col = (np.full(count, -1, dtype=np.int32) for count in costs.shape)
    col_of_row[rows], row_of_col[cols] = cols, rows
    if not return_cost:
        return col_of_row, row_of_col
    return float(costs[rows, cols].sum()), col_of_row, row_of_col


def full_sparse(shape: tuple[int, int], edges: dict[str, Any]) -> Answer:
    """Raises InfeasibleError unless the smaller side can be filled."""
    if answer := within_range({"rows": shape[0], "cols": shape[1], "edges": edges}):
        return answer
    # The costs are scaled, and one huge pair is added, for the same reasons as in `best_pairs`.
    scaled, _, huge = with_headroom(edges["value"], None)
    rows, cols = np.append(row_indices(edges), shape[0]), np.append(edges["col"], shape[1])
    padded = {"row": rows, "col": cols, "value": np.append(scaled, -max(huge, 2.0**53))}
    wider: Answer = solved({"rows": shape[0] + 1, "cols": shape[1] + 1, "edges": padded})
    return wider


def lapmod(
    n: int,
    cc: NDArray[Any],
    ii: NDArray[Any],
    kk: NDArray[Any],
    fast: bool = True,
    return_cost: bool = True,
    fp_version: int = 3,
) -> tuple[Any, ...]:
    """As `lap.lapmod`, on compressed rows. `fast` and `fp_version` change nothing here."""
    if n == 0:
        raise ValueError("Cost matrix has zero rows.")
    if len(kk) == 0:
        raise ValueError("Cost matrix has zero columns.")
    costs = np.asarray(cc, dtype=np.float64)
    if costs.min() < 0:
        raise ValueError("Cost matrix values must be non-negative.")
    if not costs.max() < LAPMOD_LARGEST:
        raise ValueError(f"Cost matrix values must be less than {LAPMOD_LARGEST}")
    edges = {"rowStart": np.asarray(ii, dtype=np.intp), "col": np.asarray(kk, dtype=np.intp), "value": costs}
    answer = solved({"rows": int(n), "cols": int(n), "size": "maximum", "edges": edges})
    # lap fills every row even where that takes pairs that are not listed, and then the total is infinite.
    col_of_row = np.empty(n, dtype=np.int32)
    col_of_row[answer.row_indices] = answer.col_indices
    col_of_row[answer.unmatched_rows] = answer.unmatched_cols
    ends = col_of_row, np.argsort(col_of_row).astype(np.int32)
    return (np.float64(math.inf if answer.unmatched_rows else answer.total), *ends) if return_cost else ends


def min_weight_full_bipartite_matching(biadjacency: Any, maximize: bool = False) -> Ends:
    """As `scipy.sparse.csgraph.min_weight_full_bipartite_matching`. As there, a stored 0 is no pair."""
    if not is_sparse(biadjacency):
        raise TypeError("graph must be sparse")
    if biadjacency.format not in ("csr", "csc", "coo"):
        raise TypeError("graph must be in CSC, CSR, or COO format.")
    count, _ = shape = biadjacency.shape
    edges = sparse_edges(biadjacency.astype(np.float64, copy=False))
    if not edges["value"].all():
        warn(UserWarning("explicit zero weights are removed before matching"))
    costs = edges["value"] = -edges["value"] if maximize else edges["value"]
    if not (is_pair := (costs != 0) & (costs < math.inf)).all():
        edges = {"row": row_indices(edges)[is_pair], "col": edges["col"][is_pair], "value": costs[is_pair]}
    if edges["value"].min(initial=0) == -math.inf:
        costs, _, huge = with_headroom(edges["value"], None)
        edges["value"] = np.nan_to_num(costs, neginf=-huge)
    try:
        answer = full_sparse(shape, edges)
    except InfeasibleError as error:
        raise ValueError("no full matching exists") from error
    is_real = answer.row_indices < count
    return answer.row_indices[is_real], answer.col_indices[is_real]

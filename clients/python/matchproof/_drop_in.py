"""Stand-ins for SciPy's and lap's functions. Their messages are the originals', as callers match on them."""

import math
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._blocks import Floats
from ._client import solve
from ._errors import InfeasibleError, ServiceError

Ends = tuple[NDArray[np.intp], NDArray[np.intp]]
Assignment = NDArray[np.int32]
Size = Literal["full", "maximum", "any"]


def with_headroom(costs: Floats, penalty: float | None) -> tuple[Floats, float | None, float]:
    """Scaled by a power of two if sums could overflow, and with a number that dwarfs every sum."""
    largest = max(float(np.abs(costs[np.isfinite(costs)]).max(initial=0)), abs(penalty or 0))
    terms = 4 * sum(costs.shape)
    scale = math.ldexp(1, min(0, 1000 - math.frexp(largest)[1] - 2 * terms.bit_length()))
    with np.errstate(under="ignore"):
        return costs * scale, penalty and penalty * scale, max(largest * scale, 1) * terms


def best_pairs(costs: Floats, size: Size, penalty: float | None = None, maximize: bool = False) -> Ends:
    try:
        answer = solve(costs, objective="max" if maximize else "min", size=size, row_penalty=penalty)
        return answer.row_indices, answer.col_indices
    except ServiceError as error:
        if error.code != "numeric_range":
            raise
    # The originals answer all the same. So scale the total into range, and add one pair, apart from the rest,
    # that is as large as the duals have to be: the tolerance of a proof grows with the chosen values.
    scaled, penalty, huge = with_headroom(-costs if maximize else costs, penalty)
    padded = np.pad(scaled, (0, 1), constant_values=math.inf)
    padded[-1, -1] = -max(huge, 2.0**53)
    answer = solve(padded, size=size, row_penalty=penalty)
    is_real = answer.row_indices < len(costs)
    return answer.row_indices[is_real], answer.col_indices[is_real]


def linear_sum_assignment(cost_matrix: ArrayLike, maximize: bool = False) -> Ends:
    """As `scipy.optimize.linear_sum_assignment`: the row and column indices of an optimal assignment."""
    if isinstance(cost_matrix, np.ndarray):
        costs = np.asarray(cost_matrix).astype(np.float64, casting="safe", copy=False)
    else:
        costs = np.asarray(cost_matrix, dtype=np.float64)
    if costs.ndim != 2:
        raise ValueError(f"expected a matrix (2-D array), got a {costs.ndim} array")
    if costs.size == 0:
        return np.zeros(0, np.intp), np.zeros(0, np.intp)
    if not (costs.max() < math.inf if maximize else costs.min() > -math.inf):
        raise ValueError("matrix contains invalid numeric entries")
    try:
        return best_pairs(costs, "full", maximize=bool(maximize))
    except InfeasibleError as error:
        raise ValueError("cost matrix is infeasible") from error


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

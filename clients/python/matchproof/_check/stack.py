"""A short cut for a batch of bare matrices, whose answers are all checked at once. It only ever accepts."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .tables import BLOCK_CELLS

PROBLEM_FIELDS = {"matrix", "objective", "size", "timeLimitMs"}
# A sum of a few integers below this is not rounded.
EXACT = 2.0**51
ROUNDING = 2.0**-51


def proven_in_stack(fields: dict[str, Any], answers: dict[str, Any]) -> list[bool]:
    """For each answer of a frame, whether it is proven. The others need the whole check."""
    stack, objective = fields["matrix"], fields.get("objective", "min")
    _, row_count, col_count = stack.shape
    is_proven, size = np.zeros(len(stack), bool), min(row_count, col_count)
    if not (size and fields.keys() <= PROBLEM_FIELDS and fields.get("size", "full") == "full"):
        return [False] * len(stack)
    plain = {"status": "optimal", "objective": objective, "size": "full", "shape": [row_count, col_count]}
    is_plain = [{key: kind[key] for key in kind if key != "stats"} == plain for kind in answers["kinds"]]
    fits = np.array(is_plain)[answers["kind"]] & (answers["sizeDual"] == 0)
    lengths = {"pairs": size, "rowDuals": row_count, "colDuals": col_count}
    lengths |= {"unmatchedRows": row_count - size, "unmatchedCols": col_count - size}
    for name, length in lengths.items():
        fits &= np.diff(answers[name]["start"]) == length

    def lines(at: NDArray[Any], name: str, key: str = "value") -> Any:
        return answers[name][key][answers[name]["start"][at, None] + np.arange(lengths[name])]

    fitting, sign = np.flatnonzero(fits), {"min": 1.0, "max": -1.0}[objective]
    step = max(1, 2 * BLOCK_CELLS // (row_count * col_count))
    for at in (fitting[start : start + step] for start in range(0, len(fitting), step)):
        rows = np.hstack((lines(at, "pairs", "row"), lines(at, "unmatchedRows")))
        cols = np.hstack((lines(at, "pairs", "col"), lines(at, "unmatchedCols")))
        if all((np.sort(ends) == np.arange(ends.shape[1])).all() for ends in (rows, cols)):
            numbers = (sign * lines(at, name) for name in ("pairs", "rowDuals", "colDuals"))
            with np.errstate(all="ignore"):
                costs = np.multiply(stack[at], sign, dtype=np.float64)
                is_proven[at] = are_proven(costs, rows, cols, sign * answers["total"][at], *numbers)
    return list(is_proven.tolist())


def are_proven(costs: Any, rows: Any, cols: Any, total: Any, stated: Any, u: Any, v: Any) -> Any:
    """Each argument has a line for each problem. `rows` and `cols` list the pairs, and then the unmatched."""
    size, line = stated.shape[1], np.arange(len(costs))[:, None]
    is_true = (costs[line, rows[:, :size], cols[:, :size]] == stated).all(axis=1)
    are_whole = (np.floor(stated) == stated).all(axis=1)
    if are_whole.any():
        are_whole = (np.floor(costs) == costs).all(axis=(1, 2))
    costs -= v[:, None, :]
    costs -= u[:, :, None]
    gap = np.maximum(stated - v[line, cols[:, :size]] - u[line, rows[:, :size]], 0).sum(axis=1)
    gap -= np.minimum(costs, 0, out=costs).sum(axis=(1, 2))
    for duals, ends in ((u, rows), (v, cols)):
        if duals.shape[1] > size:
            gap += np.maximum(duals, 0).sum(axis=1) - np.minimum(duals[line, ends[:, size:]], 0).sum(axis=1)
    magnitude, duals = np.abs(stated).sum(axis=1), np.hstack((u, v))
    fault = np.maximum(gap, np.abs(total - stated.sum(axis=1)))
    # Only a difference that is close to its row's dual counts, so that dual bounds its rounding.
    doubt = ROUNDING * (v.shape[1] + 1) * (np.abs(u).sum(axis=1) + magnitude)
    is_close = (magnitude > 1e-280) & (fault + doubt < 0.99e-9 * magnitude)
    # Where every value is an integer the tolerance is 0, and then nothing here may have been rounded.
    is_exact = (fault == 0) & (np.floor(duals) == duals).all(axis=1)
    is_small = (magnitude < EXACT) & (np.abs(duals).max(axis=1) < EXACT)
    return is_true & is_small & np.where(are_whole, is_exact, is_close)

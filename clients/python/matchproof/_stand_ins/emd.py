"""Stand-ins for POT's `emd` and `emd2`. Loads are integers, so real weights are scaled and rounded."""
# ruff: noqa: N803 (the names of the arguments are POT's)

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._answer import Answer
from . import Floats, solved

Indices = NDArray[np.int64]

# This is so far below 2^53 that a weight of a whole number of units still rounds to that number.
MOST_UNITS = 2**48


def units_of(weights: Floats, total: int) -> Indices:
    """Integers that add up to `total`, each within one of its share. A weight of 0 stays 0."""
    shares = weights / math.fsum(weights.tolist()) * total
    units = np.floor(shares).astype(np.int64)
    units[np.argsort(units - shares, kind="stable")[: total - units.sum()]] += 1
    return units


def loads_of(a: Floats, b: Floats) -> tuple[Indices, Indices]:
    """The weights as integers. Their total is chosen so that equal weights, counts and decimals are exact."""
    common = 1
    counts = [int(side.sum()) for side in (a, b) if (side == np.floor(side)).all()]
    for divisor in (*counts, int(np.count_nonzero(a)), int(np.count_nonzero(b)), 10**6, 9 * 7):
        common = wider if (wider := math.lcm(common, divisor)) <= MOST_UNITS else common
    rows, cols = (units_of(side, MOST_UNITS // common * common) for side in (a, b))
    shared = np.gcd.reduce(np.concatenate((rows, cols)))
    return rows // shared, cols // shared


class Plan:
    def __init__(self, a: ArrayLike, b: ArrayLike, costs: ArrayLike, check_marginals: bool) -> None:
        self.costs = np.asarray(costs, dtype=np.float64)
        given = next(array for array in (*map(np.asarray, (a, b, costs)), self.costs[None]) if len(array))
        self.dtype = given.dtype if given.dtype.kind == "f" else np.dtype(np.float64)
        self.a, self.b = (
            np.asarray(side, dtype=np.float64) if np.size(side) else np.full(count, 1 / count)
            for side, count in zip((a, b), self.costs.shape, strict=True)
        )
        if self.a.shape + self.b.shape != self.costs.shape:
            raise AssertionError("Dimension mismatch, check dimensions of M with a and b")
        if check_marginals and not abs(self.a.sum() - self.b.sum()) < 1.5e-6:
            raise AssertionError("a and b vector must have the same sum")
        if not all(side.min() >= 0 and 0 < side.sum() < math.inf for side in (self.a, self.b)):
            raise ValueError("Weights must be finite and at least 0, and some on each side must be above 0.")
        self.loads = rows, cols = loads_of(self.a, self.b)
        loads = {
            "rowLoad": rows,
            "colLoad": cols,
            "pairLoad": "unlimited" if min(rows.max(), cols.max()) > 1 else 1,
        }
        self.answer: Answer = solved({**loads, "size": "full", "matrix": self.costs})
        self.b = self.b * (math.fsum(self.a.tolist()) / math.fsum(self.b.tolist()))
        self.rows, self.cols = ends = self.answer.row_indices, self.answer.col_indices
        # Rounding matters most to the lighter end of a pair, so that end's unit gives the mass.
        is_row_lighter = rows[ends[0]] <= cols[ends[1]]
        units = self.a[ends[0]] / rows[ends[0]], self.b[ends[1]] / cols[ends[1]]
        self.masses = self.answer.counts * np.where(is_row_lighter, *units)
        self.add_tiny_weights()
        self.cost = math.fsum((self.masses * self.costs[self.rows, self.cols]).tolist())

    def add_tiny_weights(self) -> None:
        """A weight that was rounded to no unit goes whole to where its reduced cost is least."""
        rows, cols = (
            np.flatnonzero((side > 0) & (load == 0))
            for side, load in zip((self.a, self.b), self.loads, strict=True)
        )
        if len(rows) + len(cols):
            u, v = (
                np.where(load > 0, y, -math.inf) for y, load in zip(self.duals(), self.loads, strict=True)
            )
            self.rows = np.concatenate((self.rows, rows, (self.costs[:, cols] - u[:, None]).argmin(axis=0)))
            self.cols = np.concatenate((self.cols, (self.costs[rows] - v).argmin(axis=1), cols))
            self.masses = np.concatenate((self.masses, self.a[rows], self.b[cols]))

    def matrix(self) -> NDArray[Any]:
        plan = np.zeros(self.costs.shape, self.dtype)
        plan[self.rows, self.cols] = self.masses
        return plan

    def duals(self) -> tuple[Floats, Floats]:
        """Lowers our duals until, like POT's, they exceed no cost. Ours may, on a pair that fills one end."""
        certificate = self.answer._body["certificate"]
        rows, cols = self.answer.row_indices, self.answer.col_indices
        u, v = (np.array(certificate[key], dtype=np.float64) for key in ("rowDuals", "colDuals"))
        has_rows, has_cols = self.loads[0] > 0, self.loads[1] > 0
        takes_row = self.answer.counts == self.loads[0][rows]
        u[rows[takes_row]] = (self.costs[rows, cols] - v[cols])[takes_row]
        v = np.minimum(
            np.where(has_cols, v, math.inf), (self.costs[has_rows] - u[has_rows, None]).min(axis=0)
        )
        u[~has_rows] = (self.costs[~has_rows] - v).min(axis=1)
        return u, v

    def log(self, center_dual: bool) -> dict[str, Any]:
        u, v = self.duals()
        shift = (self.b @ v - self.a @ u) / (self.a.sum() + self.b.sum()) if center_dual else 0
        u, v = (u + shift).astype(self.dtype), (v - shift).astype(self.dtype)
        return {"u": u, "v": v, "warning": None, "result_code": 1}


def emd(
    a: ArrayLike,
    b: ArrayLike,
    M: ArrayLike,
    numItermax: int = 100000,
    log: bool = False,
    center_dual: bool = True,
    numThreads: int | str = 1,
    check_marginals: bool = True,
) -> Any:
    """As `ot.emd`: the plan that moves the weights `a` onto `b` at the least cost. It never stops short."""
    plan = Plan(a, b, M, check_marginals)
    return (plan.matrix(), {"cost": plan.cost, **plan.log(center_dual)}) if log else plan.matrix()


def emd2(
    a: ArrayLike,
    b: ArrayLike,
    M: ArrayLike,
    processes: int = 1,
    numItermax: int = 100000,
    log: bool = False,
    return_matrix: bool = False,
    center_dual: bool = True,
    numThreads: int | str = 1,
    check_marginals: bool = True,
) -> Any:
    """As `ot.emd2`: the cost of that plan, or a list with one for each column of a 2-D `b`."""

    def result_for(target: ArrayLike) -> Any:
        plan = Plan(a, target, M, check_marginals)
        if not (log or return_matrix):
            return plan.cost
        return [plan.cost, {**({"G": plan.matrix()} if return_matrix else {}), **plan.log(center_dual)}]

    return [*map(result_for, np.asarray(b).T)] if np.ndim(b) == 2 else result_for(b)

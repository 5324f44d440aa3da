"""Reduced costs in float64, each with a bound on its error."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import verify
from .tables import Block, is_whole
from .tree import Floats, Indices, Screen

# The rounding error of any sum here is less than this share of the sizes of its terms.
SUM_ERROR = 2.0**-42
# This is more than a product can lose to underflow.
UNDERFLOW = 1e-300
# Multiples of GRAIN add without rounding, as long as their sizes stay below EXACT_SIZE.
GRAIN = 2.0**-4
EXACT_SIZE = 2.0**48


def rounding_error(a: Any, b: Any) -> Any:
    """What rounding takes from a + b, by Knuth's two-sum. It is exact, or NaN on overflow."""
    b_part = (a + b) - a
    return (a - ((a + b) - b_part)) + (b - b_part)


def error_of_sum(terms: list[Any]) -> Any:
    size = sum(map(np.abs, terms))
    is_exact = size < EXACT_SIZE
    for term in terms:
        is_exact = is_exact & (np.floor(term / GRAIN) == term / GRAIN)
    return np.where(is_exact, 0, size * 2.0**-52 * len(terms))


class QuotaDuals(NamedTuple):
    """`table` has a line for each vertex under `each`, or else one. Its last column is for no group."""

    end: int
    group_of: Indices
    table: Floats

    def at(self, pairs: Block) -> Any:
        return self.table[pairs[1 - self.end] if len(self.table) > 1 else 0, self.group_of[pairs[self.end]]]


def quota_duals_of(problem: verify.Problem, duals: verify.Duals) -> list[QuotaDuals]:
    found: dict[int, QuotaDuals] = {}
    codes = [{group: code for code, group in enumerate(quota.groups)} for quota in problem.quotas]
    for (at, group, vertex), dual in duals.quotas.items():
        if at not in found:
            quota = problem.quotas[at]
            group_of = np.full(problem.sides[quota.end].count, -1)
            group_of[[*quota.group_of]] = [*map(codes[at].get, quota.group_of.values())]
            found[at] = QuotaDuals(quota.end, group_of, np.zeros((len(quota.vertices), len(codes[at]) + 1)))
        found[at].table[vertex or 0, codes[at][group]] = dual
    return [*found.values()]


class SetDuals:
    """What a pairing's sets add to a reduced cost, which is never below 0. See `verify.Sets`."""

    def __init__(self, sets: verify.Sets) -> None:
        self.positions: Indices = np.array(sets.positions, dtype=np.int64)
        # Each exact sum is split into the nearest float and the remainder. A sum that would overflow is
        # cut short, and is then still so large that its duals are not used.
        sums = [min(held, verify.ONE << 1023) for held in sets.held]
        self.held = np.array([held / verify.ONE for held in sums])
        self.remainders = np.array([(held - verify.exact(held / verify.ONE)) / verify.ONE for held in sums])
        table = [np.array([*sets.joins, len(sets.parent)], dtype=np.int32)]
        while (span := 1 << (len(table) - 1)) < len(sets.joins):
            table.append(np.maximum(table[-1], np.roll(table[-1], -span)))
        self.widest_joins = np.array(table)

    def spanning(self, first: Indices, last: Indices) -> Any:
        """The smallest set with all these positions, or for a single one, some set that holds it."""
        last = np.maximum(last, first + 1)
        k = np.frexp(last - first)[1] - 1
        return np.maximum(self.widest_joins[k, first + 1], self.widest_joins[k, last + 1 - (1 << k)])

    def around(self, pairs: Block) -> Any:
        a, b = self.positions[pairs.rows], self.positions[pairs.cols]
        return self.spanning(np.minimum(a, b), np.maximum(a, b))

    def within(self, first: Indices, last: Indices) -> Floats:
        return np.asarray(self.held[self.spanning(first, last)])


class Pricing:
    """One set of duals. A *suspect* is a pair whose reduced cost may be below 0.

    `scale` multiplies every cost, and is 0 in a ray.
    """

    def __init__(
        self, problem: verify.Problem, duals: verify.Duals, is_ray: bool, sets: verify.Sets | None = None
    ) -> None:
        rows, self.cols, self.scale = np.asarray(duals.rows), np.asarray(duals.cols), int(not is_ray)
        # The size's dual is added to each row's. `remainders` has what that sum loses to rounding.
        self.rows, self.remainders = rows + duals.size, rounding_error(rows, duals.size)
        self.quotas, self.sets = quota_duals_of(problem, duals), SetDuals(sets) if sets else None
        parts: list[Any] = [rows, self.cols, duals.size, *(quota.table for quota in self.quotas)]
        parts += [self.sets.held] if self.sets else []
        self.size = float(sum(np.abs(part).max(initial=0) for part in parts))
        self.adds_exactly = self.size < EXACT_SIZE and all(is_whole(part / GRAIN) for part in parts)
        if self.sets and self.sets.remainders.any():
            self.adds_exactly = False
        # Larger duals could overflow, and a ray has no tolerance for rounding.
        self.is_usable = self.adds_exactly if is_ray else self.size < 1e290
        # A pair is a suspect if its cost, less its other duals, is at most its row's threshold.
        self.thresholds, self.is_widened = self.rows, False
        # Small whole duals fit a narrow type, which is compared faster.
        is_narrow = self.size < 2**31 and all(map(is_whole, parts))
        dtype: Any = np.float64 if not is_narrow else np.int16 if self.size < 2**15 else np.int32
        self.narrow_rows, self.narrow_cols = self.rows.astype(dtype), self.cols.astype(dtype)
        if self.quotas and not self.adds_exactly:
            self.widen(0)

    def widen(self, by: Any) -> None:
        """Makes suspects of the pairs with a reduced cost up to `by`, which may be one for each row."""
        self.thresholds = self.rows + by + SUM_ERROR * (self.size + np.abs(by)) + UNDERFLOW
        self.is_widened = True

    def suspects(self, block: Block, demands: Any = None) -> NDArray[np.bool_]:
        """With `demands`, a column's dual is a price for each unit of its pairs' demand."""
        is_exact = self.adds_exactly and not self.is_widened
        rows, cols = (self.narrow_rows, self.narrow_cols) if is_exact else (self.thresholds, self.cols)
        threshold: Any = rows[block.rows]
        dual: Any = cols[block.cols]
        if demands is not None:
            margin = SUM_ERROR * (np.abs(dual * demands) + self.size) + UNDERFLOW
            dual = np.where(dual == 0, 0, dual * demands + margin)
        for quota in self.quotas:
            dual = dual + quota.at(block)
        if not self.scale:
            return np.asarray(threshold > -dual)
        costs = block.costs
        if is_exact:
            return np.asarray(costs < threshold + dual)
        work = costs - dual
        suspects: NDArray[np.bool_] = work <= threshold
        has_many_ties = not self.is_widened and np.count_nonzero(suspects) > suspects.size // 16
        if has_many_ties and not self.remainders[block.rows].any():
            # If the first difference rounds to a tie, one of the other two is exact. They share one array,
            # as fresh memory would cost more than the arithmetic.
            suspects = work < threshold
            suspects |= np.subtract(costs, threshold, out=work) < dual
            suspects |= costs < np.add(threshold, dual, out=work)
        return suspects

    def screen(self, limits: Floats) -> Screen:
        """The duals for a search of points, with each quota at the most that it can take off a pair."""
        rounded_up = np.where(self.remainders > 0, np.nextafter(self.thresholds, math.inf), self.thresholds)
        sides = [rounded_up, self.cols]
        for end, group_of, table in self.quotas:
            if len(table) > 1:
                sides[1 - end] = sides[1 - end] + table.max(axis=1)
            else:
                sides[end] = sides[end] + table[0, group_of]
        return Screen(sides[0], sides[1], limits, self.scale, self.sets)

    def may_have_suspects(self) -> bool:
        """A ray has none if even its largest duals add up to no more than 0."""
        if self.scale:
            return True
        rows, cols, *_ = self.screen(self.rows)
        return bool(rows.max(initial=-math.inf) + cols.max(initial=-math.inf) > 0)

    def reduced_costs(self, pairs: Block) -> tuple[Floats, Floats]:
        """The reduced costs, and for each its error beyond a few roundings of the result itself."""
        costs = pairs.costs if self.scale else np.zeros(len(pairs.rows))
        col, row, remainder = self.cols[pairs.cols], self.rows[pairs.rows], self.remainders[pairs.rows]
        reduced = (costs - col - row) + (rounding_error(costs, -col) - remainder)
        error = np.where(remainder == 0, 0, np.abs(row) * 2.0**-100 + 5e-324)
        others = [quota.at(pairs) for quota in self.quotas]
        if self.sets:
            around = self.sets.around(pairs)
            others += [-self.sets.held[around], -self.sets.remainders[around]]
        if others:
            reduced = reduced - sum(others)
            has_others = sum(map(np.abs, others)) > 0
            error += np.where(has_others, error_of_sum([costs, col, row, remainder, *others]), 0)
        return reduced, error

    def sum_of(self, terms: Floats, amounts: Floats) -> tuple[float, float]:
        """The sum and its error. Each term is a whole multiple of a sum of duals and of `amounts`."""
        size = float(np.abs(terms).sum())
        is_exact = self.adds_exactly and size < EXACT_SIZE and is_whole(self.scale * amounts / GRAIN)
        return float(terms.sum()), 0 if is_exact or not size else SUM_ERROR * size + UNDERFLOW

    def gains(self, pairs: Block, most_uses: Floats) -> tuple[float, float]:
        """The sum of these pairs' terms in the bound, and its error."""
        reduced, errors = self.reduced_costs(pairs)
        may_gain = ~(reduced >= errors)
        total, error = self.sum_of((np.minimum(reduced, 0) * most_uses)[may_gain], pairs.costs[may_gain])
        return total, error + 2 * float((errors * most_uses)[may_gain].sum())

"""Reduced costs in float64, each with a bound on its error."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import verify
from .blocks import Block, is_whole
from .claim import Duals
from .problem import InDoubtError, Problem
from .tree import Floats, Indices, Screen

# A comparison closer than this, relatively, is left to fractions. The errors here are far smaller.
MARGIN = 2.0**-16
# The error of a sum of up to a thousand numbers, relative to their sizes.
SUM_ERROR = 2.0**-42
# Multiples of this add without rounding, while their sizes stay below 2^53 of it.
GRAIN = 2.0**-4


def need_within(amount: Any, doubt: Any, most: Any, fault: str) -> None:
    verify.need(not np.any(amount - doubt > most * (1 + MARGIN)), fault)
    if not np.all(amount + doubt <= most * (1 - MARGIN)):
        raise InDoubtError


def rounding_error(a: Any, b: Any) -> Any:
    """What rounding takes from a + b, by Knuth's two-sum. It is exact, or NaN on overflow."""
    b_part = (a + b) - a
    return (a - ((a + b) - b_part)) + (b - b_part)


def error_of_sum(terms: list[Any]) -> Any:
    size = sum(map(np.abs, terms))
    is_exact = size < 2**52 * GRAIN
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


class SetDuals:
    """The sets of a pairing, which only ever raise a reduced cost. See `verify.Sets`."""

    def __init__(self, sets: verify.Sets) -> None:
        self.parent, self.duals, self.room = sets.parent, np.array(sets.duals), np.array(sets.sizes) // 2
        self.positions: Indices = np.array(sets.positions, dtype=np.int64)
        if not sum(sets.duals) < 1e300:
            raise InDoubtError
        # Each exact sum is held as a float and the remainder.
        self.held = np.array([float(held) for held in sets.held])
        self.lacks = np.array([float(held - Fraction(float(held))) for held in sets.held])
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

    def gap(self, chosen: Block) -> Any:
        inside = np.bincount(self.around(chosen), minlength=len(self.duals)).tolist()
        for at, parent in enumerate(self.parent):
            inside[parent] += inside[at]
        return (self.duals * (self.room - inside)).sum()


class Pricing:
    """For a ray `scale` is 0, which sets every cost to 0."""

    def __init__(self, problem: Problem, duals: Duals, scale: int = 1) -> None:
        self.rows, self.cols, self.scale = duals.rows, duals.cols, scale
        self.high, self.low = self.rows + duals.size, rounding_error(self.rows, duals.size)
        self.quotas = [
            QuotaDuals(problem.quotas[at].end, problem.quotas[at].group_of, np.pad(table, ((0, 0), (0, 1))))
            for at, table in duals.quotas.items()
        ]
        parts: tuple[Any, ...] = (self.rows, self.cols, duals.size, *(quota.table for quota in self.quotas))
        self.sets = SetDuals(duals.sets) if duals.sets else None
        parts += (self.sets.held,) if self.sets else ()
        self.size = float(sum(np.abs(part).max(initial=0) for part in parts))
        # A pair is a suspect if its cost less its column's and its quotas' duals is at most this of its row.
        self.threshold = self.high
        # Such duals add without rounding, so no tie is a suspect. Whole ones also fit a narrow type.
        self.sums_exactly = self.size < 2**52 * GRAIN and all(is_whole(part / GRAIN) for part in parts)
        is_narrow = self.size < 2**31 and all(map(is_whole, parts))
        dtype: Any = np.float64 if not is_narrow else np.int16 if self.size < 2**15 else np.int32
        self.exact_rows, self.exact_cols = self.high.astype(dtype), self.cols.astype(dtype)
        if self.quotas and scale and not self.sums_exactly:
            self.widen(0)

    def widen(self, by: Any) -> None:
        """Makes suspects of the pairs with a reduced cost up to `by`, which may be one for each row."""
        self.sums_exactly = False
        self.threshold = self.high + by + SUM_ERROR * (self.size + np.abs(by)) + 1e-300

    def reduced(self, pairs: Block, saved: Any = 0) -> tuple[Floats, Floats]:
        """The reduced costs less `saved`, and for each its error beyond a few roundings of itself."""
        costs = pairs.costs if self.scale else np.zeros(len(pairs.rows))
        col, high, low = self.cols[pairs.cols], self.high[pairs.rows], self.low[pairs.rows]
        reduced = (costs - col - high) + (rounding_error(costs, -col) - low)
        error = np.where(low == 0, 0, np.abs(high) * 2.0**-100 + 5e-324)
        if self.quotas or self.sets or np.any(saved):
            others = [saved, *(quota.at(pairs) for quota in self.quotas)]
            if self.sets:
                around = self.sets.around(pairs)
                others += [-self.sets.held[around], -self.sets.lacks[around]]
            reduced = reduced - sum(others)
            error += np.where(
                sum(map(np.abs, others)) == 0, 0, error_of_sum([costs, col, high, low, *others])
            )
        return reduced, error

    def suspects(self, block: Block) -> NDArray[np.bool_]:
        """Which pairs may have a reduced cost below 0."""
        rows, cols = (self.exact_rows, self.exact_cols) if self.sums_exactly else (self.threshold, self.cols)
        threshold: Any = rows[block.rows]
        dual: Any = cols[block.cols]
        for quota in self.quotas:
            dual = dual + quota.at(block)
        if not self.scale:
            return np.asarray(threshold > -dual)
        if self.sums_exactly:
            return np.asarray(block.costs < threshold + dual)
        costs = block.costs
        suspects: NDArray[np.bool_] = costs - dual <= threshold
        is_plain = self.threshold is self.high
        if is_plain and np.count_nonzero(suspects) > suspects.size // 16 and not self.low[block.rows].any():
            # There are many ties. If the first difference rounds to a tie, one of the other two is exact.
            suspects = (costs - dual < threshold) | (costs - threshold < dual) | (costs < threshold + dual)
        return suspects

    def screen(self, limits: Floats) -> Screen:
        """The duals for a search of points, with each quota at the most that it can take off a pair."""
        sides = [np.where(self.low > 0, np.nextafter(self.threshold, math.inf), self.threshold), self.cols]
        for end, group_of, table in self.quotas:
            if len(table) > 1:
                sides[1 - end] = sides[1 - end] + table.max(axis=1)
            else:
                sides[end] = sides[end] + table[0, group_of]
        return Screen(sides[0], sides[1], limits, self.scale, self.sets)

    def has_suspects(self) -> bool:
        """Whether any pair can have a reduced cost below 0 under a ray."""
        rows, cols, *_ = self.screen(self.rows)
        return bool(rows.max(initial=-math.inf) + cols.max(initial=-math.inf) > 0)

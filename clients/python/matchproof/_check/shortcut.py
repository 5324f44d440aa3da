"""A short cut for an optimal answer to a problem with no rule beyond loads, penalties and allowed pairs.

verify.py spends a few microseconds on each vertex, which a long list of edges would notice. This does the
same work in arrays. It only ever accepts, and whatever it is not sure of goes to verify.py.
"""

import math
from itertools import chain
from typing import Any

import numpy as np

from .. import verify
from .._frame import listed
from .pricing import UNDERFLOW, Pricing
from .scan import ArrayScan, floats
from .tables import Block, are_indices, is_among, is_whole
from .tree import Floats

PLAIN_FIELDS = verify.IGNORED_FIELDS | {
    *("matrix", "edges", "points", "rows", "cols", "type", "objective", "size", "limit", "forbidden"),
    *("rowLoad", "colLoad", "rowPenalty", "colPenalty", "pairLoad", "onTimeLimit"),
    *("rowAttributes", "colAttributes", "same", "different", "within"),
    *("members", "penalty", "memberAttributes"),
}


class NotPlainError(Exception):
    """The short cut cannot accept this answer."""


def expect(holds: Any) -> None:
    if not np.all(holds):
        raise NotPlainError


def numbers(given: Any, count: int) -> Floats:
    expect(isinstance(given, np.ndarray) and given.shape == (count,) and given.dtype.kind in "iuf")
    expect(np.isfinite(given))
    return np.asarray(given, np.float64)


class PlainAnswer:
    """An answer that came in arrays, and whose pairs are allowed and keep the loads."""

    def __init__(self, scan: ArrayScan, answer: Any) -> None:
        self.scan, self.problem, self.answer = scan, scan.problem, answer
        problem, table, given = scan.problem, scan.table, answer.get("pairs")
        self.is_pairing = isinstance(problem, verify.Pairing)
        verify.check_header(problem, verify.header_of_pairing(answer) if self.is_pairing else answer)
        expect(answer.get("status") == "optimal" and {"limit", "alternates"}.isdisjoint(answer))
        counted = set() if problem.pair_load == 1 else {"count"}
        expect(isinstance(given, dict) and given.keys() == {*problem.ENDS, "value", *counted})
        rows, cols = table.checked_ends(*(given[end] for end in problem.ENDS))
        expect(not self.is_pairing or rows == given["a"])
        values = numbers(given["value"], len(rows))
        self.pairs, self.keys = Block(rows, cols, problem.sign * values), np.sort(table.keys(rows, cols))
        expect(len(rows) and (np.diff(self.keys) > 0).all() and not is_among(self.keys, scan.banned).any())
        expect(np.abs(table.values_at(rows, cols) - values) <= table.allowance)
        expect(scan.are_allowed(self.pairs, floats(problem.limits)))

        self.uses = numbers(given["count"], len(rows)) if counted else np.ones(len(rows))
        self.count = float(self.uses.sum())
        expect(is_whole(self.uses) and 1 <= self.uses.min() <= self.uses.max() <= problem.pair_load)
        expect(self.count < 2**53 and (isinstance(problem.size, str) or self.count == problem.size))
        self.lows = [floats(side.low) for side in problem.sides]
        self.penalties = [floats(side.penalty) for side in problem.sides]
        self.amounts, self.charges = np.concatenate((self.pairs.costs, *self.penalties)), []
        of_rows, of_cols = map(np.bincount, (rows, cols), (self.uses, self.uses), table.shape)
        by_key = {"unmatchedRows": of_rows, "unmatchedCols": of_cols}
        if self.is_pairing:
            by_key = {"unmatched": of_rows + of_cols}
        for end, (key, loads) in enumerate(by_key.items()):
            high = scan.highs[end]
            expect((self.lows[end] <= loads) & (loads <= high) & (high < 2**53))
            expect(are_indices(answer.get(key), len(loads)))
            expect(np.array_equal(np.sort(answer[key]), np.flatnonzero(loads == 0)))
            self.charges.append(self.penalties[end] * (high - loads))

    def least_excess(self, given: Any, pair_count: float, paid: Floats, is_ray: bool) -> float:
        """A number that the bound of these duals, less `paid`, is surely not below."""
        problem, sign = self.problem, 1 if is_ray else self.problem.sign
        keys = ("duals", "sets") if self.is_pairing else ("rowDuals", "colDuals")
        expect(isinstance(given, dict) and given.keys() <= {*keys, "sizeDual", "sizeProof"})
        rows = sign * numbers(given.get(keys[0]), problem.rows.count)
        cols = rows if self.is_pairing else sign * numbers(given.get(keys[1]), problem.cols.count)
        size = sign * verify.number(given.get("sizeDual"), "sizeDual")
        expect(size == 0 or problem.size not in ("full", "any"))
        terms, sets = [np.array([size * pair_count]), -paid], None
        if self.is_pairing:
            sets = verify.Sets(listed(given.get("sets")), problem.rows.count)
            of_sets = numbers(given["sets"]["duals"], len(sets.parent))
            expect(not is_ray or is_whole(of_sets))
            terms.append(-of_sets * (np.array(sets.sizes[:-1]) // 2))
        expect(not is_ray or all(map(is_whole, (rows, cols, size))))
        pricing = Pricing(problem, verify.Duals(rows, cols, size, {}), is_ray, sets)  # type: ignore[arg-type]
        expect(pricing.is_usable)
        for end, duals in enumerate((rows, cols)[: len(problem.sides)]):
            low, high, penalty = self.lows[end], self.scan.highs[end], pricing.scale * self.penalties[end]
            terms += [duals * low, np.minimum(duals, penalty) * (high - low)]
        total, error = pricing.sum_of(products := np.concatenate(terms), self.amounts)
        if 1e-10 * np.abs(paid).sum() < error < math.inf:
            # The duals dwarf the total. An exact sum leaves only the one rounding of each product.
            total, error = math.fsum(products.tolist()), 2.0**-51 * float(np.abs(products).sum()) + UNDERFLOW
        blocks = chain([self.pairs], self.scan.suspects(pricing, problem.limits, self.keys))
        gains, error_of_gains = self.scan.sum_of_gains(pricing, blocks)
        return total + gains - 2 * (error + error_of_gains)

    def check(self) -> None:
        paid = np.concatenate((self.pairs.costs * self.uses, *self.charges))
        magnitude, certificate = np.abs(paid).sum(), self.answer.get("certificate")
        # Where all that the answer shows is whole, the tolerance may be 0, and then the total is exact.
        is_exact = is_whole(self.amounts)
        expect(magnitude < 2**53 if is_exact else 1e-280 < magnitude < 1e290)
        tolerance = 0 if is_exact else 0.99e-9 * magnitude
        total = self.problem.sign * verify.number(self.answer.get("total"), "total")
        expect(abs(total - paid.sum()) <= tolerance)
        expect(self.least_excess(certificate, self.count, paid, is_ray=False) >= -tolerance)
        if self.problem.size == "maximum":
            expect(self.least_excess(certificate.get("sizeProof"), self.count + 1, paid[:0], is_ray=True) > 0)


def is_plainly_proven(fields: dict[str, Any], scan: ArrayScan, answer: Any) -> bool:
    problem = scan.problem
    try:
        expect(fields.keys() <= PLAIN_FIELDS and not isinstance(problem, verify.Stable))
        expect(problem.load_scale == 1)
        expect(not (problem.demands or problem.is_tightest or problem.rows.steps or problem.cols.steps))
        PlainAnswer(scan, answer).check()
    except (NotPlainError, verify.RefusalError):
        return False
    return True

"""An answer as arrays, with everything but its sums checked. All of it is in its form under `min`."""

import math
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from .. import verify
from .._answer import column
from .._frame import listed
from .blocks import Block, is_among, is_whole
from .problem import Problem, expect, indices, number, numbers
from .tree import Floats

DUAL_FIELDS = {
    "rowDuals",
    "colDuals",
    "sizeDual",
    "quotaDuals",
    "duals",
    "sets",
    "sizeProof",
    "limitProof",
    "stages",
}


class Duals(NamedTuple):
    """`quotas` has a table for each quota with duals. `worst_costs` are the limits that they hold under."""

    rows: Floats
    cols: Floats
    size: float
    quotas: dict[int, Floats]
    sets: verify.Sets | None
    pair_count: float
    worst_costs: Floats


def optional(pairs: Any, name: str) -> Any:
    """A field that each pair may have, or None if none has it."""
    values = pairs.get(name) if isinstance(pairs, dict) else [pair.get(name) for pair in pairs]
    return None if isinstance(values, list) and values.count(None) == len(values) else values


class Proof(NamedTuple):
    """A certificate or one of its rays, as it came. `pair_count` is None where the size is free."""

    given: Any
    pair_count: float | None
    worst_costs: Floats
    or_more: bool = False  # It must rule out every larger size too.

    def allows_size_dual(self, dual: float) -> bool:
        return dual == 0 or (self.pair_count is not None and (dual > 0 or not self.or_more))


class Claim:
    """An infeasible answer has only a ray. It counts the locked pairs, so those stand as its chosen ones."""

    def __init__(self, problem: Problem, answer: Any) -> None:
        self.problem, self.certificate, self.rays = problem, answer["certificate"], list[Proof]()
        self.proof: Proof | None = None
        self.gap_and_bound: tuple[float, float] | None = None
        self.check_header(answer)
        if answer["status"] == "infeasible":
            size = None if isinstance(problem.size, str) else problem.size
            self.rays.append(Proof(self.certificate, size, problem.worst_costs))
            self.chosen, self.uses = problem.costs.at(problem.locked), np.ones(len(problem.locked))
            expect(np.isfinite(self.chosen.costs))
            return
        self.read_solution(answer)
        if answer["status"] == "feasible":
            expect(problem.may_stop_short or any(a.crosses(b) for a, b in combinations(problem.quotas, 2)))
            gap, bound = (number(answer[name]) * problem.load_scale for name in ("gap", "bound"))
            self.gap_and_bound = gap, problem.sign * bound

    def check_header(self, answer: Any) -> None:
        problem = self.problem
        true: dict[str, Any] = {"objective": problem.objective, "size": problem.size}
        if problem.is_pairing:
            true["members"] = problem.rows.ids
        else:
            true |= {"shape": [*problem.costs.shape], "rows": problem.rows.ids, "cols": problem.cols.ids}
        expect(all(answer.get(key) in (None, value) for key, value in true.items()))
        expect(bool not in map(type, [answer.get("size"), *(answer.get("shape") or [])]))

    def read_duals(self, given: Any, pair_count: float, worst_costs: Floats, is_ray: bool = False) -> Duals:
        problem, sign = self.problem, 1 if is_ray else self.problem.sign
        expect(given.keys() <= DUAL_FIELDS)
        names = ("duals", "duals") if problem.is_pairing else ("rowDuals", "colDuals")
        rows, cols = (
            sign * numbers(given[name], count) for name, count in zip(names, problem.costs.shape, strict=True)
        )
        quotas: dict[int, Floats] = {}
        entries = [] if given.get("quotaDuals") is None else given["quotaDuals"]
        owners = indices(column(entries, "quota"), len(problem.quotas)).tolist()
        expect(type(entries) is list)
        for at in set(owners):
            quota, own = (
                problem.quotas[at],
                [entry for entry, owner in zip(entries, owners, strict=True) if owner == at],
            )
            vertices = indices(column(own, "vertex"), quota.shape[0]) if quota.each else 0
            keys = vertices * quota.shape[1] + np.array([quota.groups[name] for name in column(own, "group")])
            expect((np.diff(np.sort(keys)) > 0).all() and (quota.each or optional(own, "vertex") is None))
            quotas[at] = np.zeros(quota.shape)
            quotas[at].flat[keys] = sign * numbers(column(own, "dual"))
        sets = verify.Sets(listed(given["sets"]), problem.rows.count) if problem.is_pairing else None
        return Duals(rows, cols, sign * number(given["sizeDual"]), quotas, sets, pair_count, worst_costs)

    def read_ray(self, given: Any, pair_count: float, worst_costs: Floats) -> Duals:
        ray = self.read_duals(given, pair_count, worst_costs, is_ray=True)
        expect(
            [*map(is_whole, (*ray[:3], *ray.quotas.values(), np.array(ray.sets.duals if ray.sets else 0)))]
        )
        return ray

    def allows(self, pairs: Block, worst_costs: Floats) -> Any:
        problem, keys = self.problem, self.problem.keys(*pairs)
        is_open = (pairs.costs <= worst_costs[pairs.rows]) & ~is_among(keys, problem.forbidden)
        is_open &= problem.meets_conditions(pairs)
        return (is_open | is_among(keys, problem.locked)) & np.isfinite(pairs.costs)

    def read_pairs(self, given: Any, worst_costs: Floats) -> Block:
        """Distinct, allowed pairs, at the costs that the answer states."""
        problem, ends = self.problem, []
        expect(isinstance(given, list | dict))
        for name, side in zip(
            "ab" if problem.is_pairing else ("row", "col"), (problem.rows, problem.cols), strict=True
        ):
            ends.append(indices(column(given, name), side.count))
            ids = optional(given, f"{name}Id")
            expect(ids is None or ids == [(side.ids or [])[at] for at in ends[-1].tolist()])
        pairs = Block(ends[0], ends[1], problem.sign * numbers(column(given, "value"), len(ends[0])))
        keys = problem.keys(*pairs)
        expect(len(ends[0]) == len(ends[1]) and (not problem.is_pairing or (ends[0] < ends[1]).all()))
        expect(np.diff(np.sort(keys)) > 0)
        error = np.abs(problem.costs.at(keys).costs - problem.costs.allowance - pairs.costs)
        expect((error <= problem.costs.allowance / 2) & self.allows(pairs, worst_costs))
        return pairs

    def read_solution(self, answer: Any) -> None:
        problem, certificate = self.problem, answer["certificate"]
        self.total = problem.sign * number(answer["total"]) * problem.load_scale
        self.chosen = self.read_pairs(answer["pairs"], problem.worst_costs)
        keys, counts = (
            problem.keys(*self.chosen),
            None if problem.is_pairing else optional(answer["pairs"], "count"),
        )
        self.uses = np.ones(len(keys)) if counts is None else np.rint(numbers(counts) * problem.load_scale)
        expect(counts is None or self.uses / problem.load_scale == numbers(counts))
        expect(counts is not None or problem.pair_load == 1 or not len(keys))
        expect(len(self.uses) == len(keys) and ((self.uses >= 1) & (self.uses <= problem.pair_load)).all())
        pair_count, is_locked = float(self.uses.sum()), is_among(keys, problem.locked)
        expect(pair_count < 2**53 and (isinstance(problem.size, str) or pair_count == problem.size))
        expect(np.count_nonzero(is_locked) == len(problem.locked))
        self.check_loads(answer)

        worst_costs, has_limit = problem.worst_costs, problem.is_tightest and not is_locked.all()
        if has_limit:
            worst_costs = np.full(problem.rows.count, problem.sign * number(answer["limit"]))
            expect(worst_costs[0] == self.chosen.costs[~is_locked].max())
        expect(has_limit or answer.get("limit") is None)
        unused = problem.costs.at(problem.keep[~is_among(problem.keep, np.sort(keys))])
        lenient = unused._replace(costs=unused.costs - 2 * problem.costs.allowance)
        self.dropped = unused.where(self.allows(lenient, worst_costs))
        alternates = answer["alternates"] if problem.alternates else []
        expect(problem.alternates or answer.get("alternates") in (None, []))
        self.alternates, self.at_least = (
            self.read_pairs(alternates, worst_costs),
            numbers(column(alternates, "atLeast")),
        )
        expect(~is_among(problem.keys(*self.alternates), np.sort(keys)))
        expect(np.bincount(self.alternates.rows) <= problem.alternates)

        self.pair_count, self.worst_costs = pair_count, worst_costs
        self.proof = Proof(certificate, None if problem.size in ("full", "any") else pair_count, worst_costs)
        is_optimal = answer["status"] == "optimal"
        if problem.size == "maximum" and (is_optimal or certificate.get("sizeProof") is not None):
            self.rays.append(
                Proof(certificate["sizeProof"], pair_count + 1, problem.worst_costs, or_more=True)
            )
        if has_limit and (is_optimal or certificate.get("limitProof") is not None):
            self.rays.append(
                Proof(certificate["limitProof"], pair_count, np.nextafter(worst_costs, -math.inf))
            )

    def check_loads(self, answer: Any) -> None:
        problem = self.problem
        self.loads = [
            np.bincount(ends, self.uses, count)
            for ends, count in zip(self.chosen[:2], problem.costs.shape, strict=True)
        ]
        self.loads = [self.loads[0] + self.loads[1]] if problem.is_pairing else self.loads
        names = ["unmatched"] if problem.is_pairing else ["unmatchedRows", "unmatchedCols"]
        for side, load, name in zip(problem.sides, self.loads, names, strict=True):
            expect((side.low <= load) & (load <= side.high))
            expect(np.array_equal(np.sort(indices(answer[name], side.count)), np.flatnonzero(load == 0)))
        self.counts = [quota.counts(self.chosen, self.uses) for quota in problem.quotas]
        for quota, (keys, counts) in zip(problem.quotas, self.counts, strict=True):
            groups = keys % max(1, quota.shape[1])
            expect((quota.min[groups] <= counts) & (counts <= quota.max[groups]))
            expect(np.count_nonzero(quota.min[groups]) == quota.shape[0] * np.count_nonzero(quota.min))

    def count_table(self, at: int) -> Floats:
        """Every count of a quota, in the shape of its duals."""
        shape = self.problem.quotas[at].shape
        return np.bincount(*self.counts[at], minlength=math.prod(shape)).astype(np.float64).reshape(shape)

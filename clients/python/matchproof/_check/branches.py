"""Certificates with knapsacks or branches. It only ever accepts, as each bound here is rounded down."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import verify
from .._frame import listed
from .blocks import Block, is_among
from .claim import Claim, Proof
from .pricing import Pricing
from .problem import Problem, expect, indices, number
from .sums import Loads, Sums, closeness
from .tree import Floats, Indices

ROUNDING = 2.0**-52
MOST_KNAPSACK_LOADS = 4_000_000
Choices = dict[tuple[int | None, int], bool]


def thousandths(amounts: Floats) -> Floats:
    whole = np.rint(amounts * 1000)
    expect((np.abs(amounts * 1000 - whole) <= whole * 2**-49) & (whole < 2**53))
    return whole


def has_branches(certificate: Any) -> bool:
    proofs = certificate, certificate.get("sizeProof"), certificate.get("limitProof")
    return any(proof is not None and proof.get("branch") is not None for proof in proofs)


def knapsack(costs: Floats, demands: Indices, low: int, high: float, may_be_empty: bool) -> float:
    """The least sum of costs over the sets whose demand is from `low` to `high`, or else infinity."""
    fits = demands <= high
    if low <= 0 and (costs[fits] >= 0).all():
        return 0.0 if may_be_empty and high >= 0 else float(costs[fits].min(initial=math.inf))
    # From here on the best set is not empty. A pair that costs something is taken only to reach `low`.
    free = np.minimum(costs[demands == 0], 0).sum()
    fits &= (demands > 0) & ((costs < 0) | (low > 0))
    costs, unit = costs[fits], max(1, int(np.gcd.reduce(demands[fits])))
    steps = demands[fits] // unit
    fewest, most = max(0, -(-low // unit)), int(min(high, unit * int(steps.sum())) // unit)
    if fewest > most:
        return math.inf
    if (steps == 1).all():
        least_at = np.append(0, np.sort(costs).cumsum())[: most + 1]
    else:
        expect(most <= MOST_KNAPSACK_LOADS)
        least_at = np.append(0, np.full(most, math.inf))
        for cost, step in zip(costs.tolist(), steps.tolist(), strict=True):
            np.minimum(least_at[step:], least_at[:-step] + cost, out=least_at[step:])
    return float(free + least_at[fewest:].min())


class Demands:
    """Amounts are in thousandths."""

    def __init__(self, problem: Problem, fields: dict[str, Any]) -> None:
        expect("colPenalty" not in fields and not fields.keys() >= {"rowDemand", "pairDemand"})
        cols, load, opened = problem.cols, fields.get("colLoad", {}), fields.get("colsOpen", {})
        is_range = isinstance(load, dict) and "default" not in load and "byId" not in load
        load = load if is_range else {"min": load, "max": load}
        expect(load.keys() <= {"min", "max", "orNone"} and opened.keys() <= {"min", "max"})
        self.is_tightest = isinstance(load.get("max"), str) and load["max"] == "tightest"
        self.low = thousandths(cols.amounts(load.get("min"), 0))
        self.high = self.low + math.inf if self.is_tightest else thousandths(cols.amounts(load.get("max"), 1))
        self.or_none = cols.amounts(verify.as_numbers(listed(load.get("orNone", False))), 0) == 1
        self.open_costs = cols.amounts(fields.get("colOpenCost"), 0)
        self.open = number(opened.get("min", 0)), min(cols.count, number(opened.get("max", cols.count)))
        self.problem, self.of_rows = problem, problem.rows.amounts(fields.get("rowDemand"), 1)
        given = self.of_pairs = fields.get("pairDemand")
        if given is not None:
            expect(not isinstance(given, str) or (given == "values" and not problem.costs.metric))
            self.of_pairs = problem.costs if isinstance(given, str) else problem.second_values(given, 1)

    def of(self, pairs: Block) -> Floats:
        if self.of_pairs is None:
            return thousandths(self.of_rows[pairs.rows])
        return thousandths(self.of_pairs.sign * self.of_pairs.at(self.problem.keys(*pairs)).costs)


class Tree:
    """The bound of one proof. It holds every pair that is allowed under the proof's limits, by column."""

    def __init__(self, sums: Sums, demands: Demands | None, proof: Proof, col_max: float | None) -> None:
        self.problem = problem = sums.problem
        self.claim, self.demands, self.proof = sums.claim, demands, proof
        found = problem.costs.at(problem.locked), *sums.open_pairs(None, proof.worst_costs, problem.locked)
        pairs = Block._make(map(np.concatenate, zip(*found, strict=True)))
        self.keys = pairs.cols * problem.rows.count + pairs.rows
        order = np.argsort(self.keys)
        self.pairs, self.keys = Block._make(part[order] for part in pairs), self.keys[order]
        self.starts = np.searchsorted(self.pairs.cols, np.arange(problem.cols.count + 1))
        self.is_locked, self.saved = (
            is_among(problem.keys(*self.pairs), problem.locked),
            sums.saved(self.pairs),
        )
        self.sizes = demands.of(self.pairs) if demands else np.full(len(order), 1000.0)
        self.high = (
            None if demands is None else demands.high if col_max is None else demands.low * 0 + col_max
        )
        expect(self.sizes.sum() < 2**53 and not problem.costs.allowance)

    def leaves(self) -> Iterator[tuple[Any, Choices]]:
        pending: list[tuple[Any, Choices]] = [(self.proof.given, {})]
        while pending:
            node, choices = pending.pop()
            if node.get("branch") is None:
                yield node, choices
                continue
            row, col = node["branch"].get("row"), node["branch"]["col"]
            indices([0 if row is None else row], self.problem.rows.count)
            indices([col], self.problem.cols.count)
            expect((row, col) not in choices)
            pending += [(node[way], {**choices, (row, col): way == "yes"}) for way in ("yes", "no")]

    def bound(self, are_rays: bool) -> float:
        """The least bound among the leaves. That of a ray is infinite."""
        least = math.inf
        for leaf, choices in self.leaves():
            is_ray = are_rays or leaf.get("ray") is True
            bound = self.leaf_bound(leaf, choices, is_ray)
            expect(bound > (0 if is_ray else -math.inf))
            least = least if is_ray else min(least, bound)
        return least

    def states(self, choices: Choices) -> tuple[Any, Any, Indices]:
        """The pairs that are taken, those that are free, and 1 or -1 for a column that must open or close."""
        is_taken, is_free = self.is_locked.copy(), ~self.is_locked
        col_states = np.zeros(self.problem.cols.count, np.int64)
        for (row, col), is_yes in choices.items():
            if row is None:
                col_states[col] = 1 if is_yes else -1
            else:
                at = self.keys.searchsorted(key := col * self.problem.rows.count + row)
                expect(self.keys[at] == key and is_free[at])
                is_taken[at], is_free[at] = is_yes, False
        return is_taken, is_free, col_states

    def leaf_bound(self, leaf: Any, choices: Choices, is_ray: bool) -> float:
        problem, demands, pairs, scale = self.problem, self.demands, self.pairs, int(not is_ray)
        sign, prices = 1 if is_ray else problem.sign, listed(leaf["colDuals"])
        is_knapsack = np.array([price is None for price in prices], dtype=bool)
        given = {name: leaf[name] for name in leaf if name not in ("ray", "openDual", "colMaxProof")}
        given["colDuals"] = [0 if price is None else price for price in prices]
        read = self.claim.read_ray if is_ray else self.claim.read_duals
        duals = read(given, self.proof.pair_count or 0, self.proof.worst_costs)
        opening = sign * number(0 if leaf.get("openDual") is None else leaf["openDual"])
        expect(demands is not None or not (opening or is_knapsack.any()))
        expect((opening.is_integer() or not is_ray) and self.proof.allows_size_dual(duals.size))

        taken_off = [scale * self.saved, duals.rows[pairs.rows], duals.cols[pairs.cols] * self.sizes / 1000]
        taken_off += (
            [duals.size, *(quota.at(pairs) for quota in Pricing(problem, duals).quotas)]
            if duals.quotas
            else [duals.size]
        )
        reduced, magnitude = (
            scale * pairs.costs - sum(taken_off),
            scale * np.abs(pairs.costs) + sum(map(np.abs, taken_off)),
        )
        # A column's pairs are added up one after another, and each of those sums may be rounded.
        reduced -= ROUNDING * (8 + len(taken_off) + np.diff(self.starts)[pairs.cols]) * magnitude
        expect(magnitude.max(initial=0) < 1e290)

        terms = [np.array([duals.size * duals.pair_count, scale * self.saved.sum()])]
        terms += Loads(problem.rows, problem.rows.low).least_terms(duals.rows, scale)
        for at, table in duals.quotas.items():
            terms.append(
                (table * np.where(table >= 0, problem.quotas[at].min, problem.quotas[at].max)).ravel()
            )
        if demands:
            terms.append(np.array([opening * demands.open[opening < 0]]))
        terms.append(self.column_terms(reduced, duals.cols, is_knapsack, choices, scale, opening))
        every = np.concatenate(terms)
        finite = np.abs(every[np.isfinite(every)]).sum()
        expect(finite < 1e290)
        return float(math.fsum(every.tolist()) - 8 * ROUNDING * finite)

    def column_terms(
        self, reduced: Floats, prices: Floats, is_knapsack: Any, choices: Choices, scale: int, opening: float
    ) -> Floats:
        """The terms of each column and of its pairs, as one."""
        side, demands, (is_taken, is_free, col_states) = self.problem.cols, self.demands, self.states(choices)

        def by_col(amounts: Any) -> Floats:
            return np.bincount(self.pairs.cols, amounts, side.count).astype(np.float64)

        is_gain, has_taken = is_free & (reduced < 0), by_col(is_taken) > 0
        gains, parts = by_col(reduced * is_gain), [by_col(reduced * is_taken)]
        if demands is None or self.high is None:
            parts += [gains, *Loads(side, side.low).least_terms(prices, scale)]
            may_close, if_closed = side.low == 0, scale * sum(Loads(side, 0 * side.low).charges())
        else:
            low, high = (load - by_col(self.sizes * is_taken) for load in (demands.low, self.high))
            wanted = by_col(self.sizes * is_gain)
            # Where the pairs that gain fit the column, they are its best set.
            for col in np.flatnonzero(is_knapsack & ~((gains < 0) & (low <= wanted) & (wanted <= high))):
                own = slice(*self.starts[col : col + 2])
                items = reduced[own][is_free[own]], self.sizes[own][is_free[own]].astype(np.int64)
                gains[col] = knapsack(*items, int(low[col]), high[col], has_taken[col])
            loads = np.where(prices < 0, self.high, demands.low) / 1000
            parts += [gains, prices * loads, scale * demands.open_costs, np.full(side.count, -opening)]
            may_close, if_closed = (demands.low == 0) | demands.or_none, np.zeros(side.count)
        sizes = sum(np.abs(np.where(np.isfinite(part), part, 0)) for part in parts)
        if_open = np.where(col_states < 0, math.inf, sum(parts) - 8 * ROUNDING * sizes)
        return np.minimum(if_open, np.where(may_close & ~has_taken & (col_states <= 0), if_closed, math.inf))


def check_demands(demands: Demands, claim: Claim) -> float:
    """Gives the greatest load."""
    is_open = claim.loads[1] > 0
    loads = np.bincount(claim.chosen.cols, demands.of(claim.chosen), len(is_open))
    expect((demands.or_none & ~is_open) | ((demands.low <= loads) & (loads <= demands.high)))
    expect(demands.open[0] <= is_open.sum() <= demands.open[1])
    return float(loads.max(initial=0))


def check_branches(fields: dict[str, Any], claim: Claim, answer: Any) -> None:
    problem, sums, col_max = claim.problem, Sums(claim), None
    expect(problem.pair_load == 1 and not (problem.alternates or problem.goals or problem.is_pairing))
    demands = Demands(problem, fields) if problem.has_demands else None
    if demands and claim.proof:
        greatest = check_demands(demands, claim)
        if demands.is_tightest:
            col_max, least = greatest, float(thousandths(np.array(number(answer["colMaxBound"]))))
            expect([number(answer["colMax"]), answer["colMaxBound"]] == [col_max / 1000, least / 1000])
            expect(least == col_max or (least < col_max and claim.gap_and_bound is not None))
            if least:
                proof = claim.proof._replace(
                    given=claim.certificate["colMaxProof"], worst_costs=problem.worst_costs
                )
                Tree(sums, demands, proof, least - 1).bound(are_rays=True)
    for ray in claim.rays:
        Tree(sums, demands, ray, None if ray.or_more else col_max).bound(are_rays=True)
    if not claim.proof:
        return

    tree = Tree(sums, demands, claim.proof, col_max)
    least, open_costs = (
        tree.bound(are_rays=False),
        demands.open_costs if demands else np.zeros(problem.cols.count),
    )
    charges = np.append(sums.charges, open_costs[claim.loads[1] > 0])
    total, magnitude = math.fsum(charges.tolist()), float(np.abs(charges).sum())
    tolerance = sums.tolerance(magnitude, open_costs)
    gap = total - (least if tolerance else math.ceil(least))
    expect(abs(claim.total - total) <= 0.99 * tolerance and math.isfinite(gap))
    if claim.gap_and_bound is None:
        expect(gap <= 0.99 * tolerance)
    else:
        errors = np.abs(np.subtract(claim.gap_and_bound, (gap, total - gap)))
        expect(errors <= closeness(np.array([gap, abs(total - gap) + gap]), tolerance) / 2)

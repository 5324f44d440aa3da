"""The sums of a certificate, in float64.

The gap is summed as terms that are never negative, each with its exact sign, so nothing cancels. Where
rounding or overflow could still change the verdict, the sums are in doubt.
"""

import math
import sys
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import chain
from typing import Any

import numpy as np

from .. import verify
from .blocks import BLOCK_CELLS, Block, is_among, is_whole
from .claim import Claim, Duals
from .pricing import Pricing, need_within
from .problem import InDoubtError, Side, expect
from .stages import Stages
from .tree import Floats

SMALLEST_SCALE = 1e-280


class Loads:
    """One side's loads. Their units fall into runs, each with one penalty for a unit that is lacking."""

    def __init__(self, side: Side, held: Any) -> None:
        steps: list[tuple[Any, float, float]] = [(step, at, at + 1) for at, step in enumerate(side.steps)]
        # Each run has its penalty, the units that a vertex holds and could do without, and those it lacks.
        self.held, self.runs = held, []
        for penalty, start, end in (*steps, (side.penalty, len(steps), math.inf)):
            low, load, high = (np.clip(loads, start, end) for loads in (side.low, held, side.high))
            self.runs.append((penalty, load - low, high - load))

    def least_terms(self, duals: Floats, scale: int) -> list[Floats]:
        """Where each vertex holds its least load, these add up to its term of the bound."""
        return [
            duals * self.held,
            *(np.minimum(duals, scale * penalty) * lacking for penalty, _, lacking in self.runs),
        ]

    def charges(self) -> list[Floats]:
        return [penalty * lacking for penalty, _, lacking in self.runs]

    def gaps(self, duals: Floats) -> Any:
        slopes = ((duals - penalty, spare, lacking) for penalty, spare, lacking in self.runs)
        return sum(slope * np.where(slope > 0, spare, -lacking) for slope, spare, lacking in slopes)


class Sums:
    def __init__(self, claim: Claim) -> None:
        self.problem, self.claim, self.costs = claim.problem, claim, claim.problem.costs
        self.taken, self.uses = claim.chosen, claim.uses
        self.is_locked = is_among(self.keys(self.taken), self.problem.locked)
        self.stages: Stages | None = None
        if claim.proof:
            self.dropped, self.loads = claim.dropped, [*map(Loads, self.problem.sides, claim.loads)]

    def check(self) -> None:
        claim = self.claim
        if claim.proof:
            duals = claim.read_duals(claim.certificate, claim.pair_count, claim.worst_costs)
            expect(claim.proof.allows_size_dual(duals.size))
            claims_goals = not claim.gap_and_bound or claim.certificate.get("stages") is not None
            if self.problem.goals and claims_goals:
                self.check_stages()
            self.check_solution(duals)
        for proof in claim.rays:
            ray = claim.read_ray(proof.given, proof.pair_count or 0, proof.worst_costs)
            expect(proof.pair_count is not None or ray.size == 0)
            self.check_ray(ray)

    def check_stages(self) -> None:
        allowed = partial(self.open_pairs, None, self.claim.worst_costs, self.keys(self.taken))
        self.stages = Stages(self.claim, allowed())
        leads = self.stages.leads(self.taken)
        expect(self.is_locked | (leads == 0) | ((leads < 0) & (self.uses == self.most_uses(self.taken))))
        for pairs in chain([self.dropped], allowed()):
            expect((self.stages.leads(pairs) >= 0) | (self.most_uses(pairs) == 0))

    def is_open(self, pairs: Block) -> Any:
        """Which pairs the stages have left for the total to decide."""
        return self.stages.leads(pairs) == 0 if self.stages else np.ones(len(pairs.rows), bool)

    def keys(self, pairs: Block) -> Any:
        return self.problem.keys(pairs.rows, pairs.cols)

    def saved(self, pairs: Block) -> Any:
        """What using each pair saves of the charges for changes."""
        return self.problem.keep_penalty * is_among(self.keys(pairs), self.problem.keep)

    def most_uses(self, pairs: Block) -> Floats:
        room = np.minimum(self.problem.rows.high[pairs.rows], self.problem.cols.high[pairs.cols])
        return np.minimum(room, self.problem.pair_load)

    def quota_ends(self, duals: Duals) -> Iterator[tuple[int, Floats, Floats]]:
        """For each quota with duals: its position, the duals, and the end of its range that each prices."""
        for at, table in duals.quotas.items():
            quota = self.problem.quotas[at]
            yield at, table, np.where(table >= 0, quota.min, quota.max)

    def open_pairs(self, pricing: Pricing | None, limits: Floats, *apart: Any) -> Iterator[Block]:
        """The allowed pairs that `pricing` suspects, or all of them, but for those with keys in `apart`."""
        keys, worst = (
            np.sort(np.concatenate((*apart, self.problem.forbidden))),
            np.minimum(limits, sys.float_info.max),
        )
        # Suspects under a solution's duals are few, so without limits it is quicker to sift them afterwards.
        sifts_first = not (pricing and pricing.scale and np.isinf(limits).all())
        found: list[Block] = []

        def sifted() -> Block:
            pairs = Block._make(map(np.concatenate, zip(*found, strict=True)))
            found.clear()
            return pairs.where((pairs.costs < math.inf) & ~is_among(self.keys(pairs), keys))

        count = 0
        for block in self.costs.blocks(pricing.screen(worst) if pricing else None):
            wanted: Any = pricing.suspects(block) if pricing else True
            wanted = wanted & (block.costs <= worst[block.rows]) if sifts_first else wanted
            wanted = wanted & self.problem.meets_conditions(block) if self.problem.conditions else wanted
            found.append(
                block.where(wanted & (block.rows < block.cols) if self.problem.is_pairing else wanted)
            )
            count += len(found[-1].rows) + 1
            if count > BLOCK_CELLS // 4:
                count = 0
                yield sifted()
        if found:
            yield sifted()

    def gap(self, duals: Duals) -> tuple[float, float]:
        """The gap, and the most by which it can be off besides its relative error."""
        problem, pricing = self.problem, Pricing(self.problem, duals)
        gap: Any = 0
        for end, side in enumerate(self.loads):
            gap += side.gaps(duals[end]).sum(where=~self.stages.vertices[end] if self.stages else True)  # type: ignore[arg-type]
        gap += pricing.sets.gap(self.taken) if pricing.sets else 0
        for at, table, ends in self.quota_ends(duals):
            is_open = ~self.stages.counts[at] if self.stages else True
            gap += (table * (self.claim.count_table(at) - ends)).sum(where=is_open)

        saved = self.saved(self.taken)
        reduced, error = pricing.reduced(self.taken, saved)
        spare = np.where(saved > 0, 0, self.most_uses(self.taken) - self.uses)
        gap += np.where(reduced > 0, reduced * self.uses, -reduced * spare)[
            ~self.is_locked & self.is_open(self.taken)
        ].sum()
        doubt = (error * (self.uses + spare)).sum()

        reduced, error = pricing.reduced(self.dropped.where(self.is_open(self.dropped)), problem.keep_penalty)
        gap, doubt = gap - np.minimum(0, reduced).sum(), doubt + error.sum()
        for pairs in self.open_pairs(
            pricing, duals.worst_costs, self.keys(self.taken), self.keys(self.dropped)
        ):
            (reduced, error), most = pricing.reduced(pairs), self.most_uses(pairs) * self.is_open(pairs)
            gap -= (np.minimum(0, reduced) * most).sum()
            doubt += (error * most)[reduced < error].sum()
        if not np.isfinite(gap + doubt + pricing.low.sum()):
            raise InDoubtError
        return float(gap), float(doubt)

    @cached_property
    def charges(self) -> Floats:
        kept = [self.problem.keep_penalty * len(self.dropped.rows)]
        return np.concatenate(
            (self.taken.costs * self.uses, kept, *(run for side in self.loads for run in side.charges()))
        )

    def tolerance(self, magnitude: float, other_charges: Any = ()) -> float:
        problem = self.problem
        penalties = [problem.keep_penalty, *other_charges, *problem.rows.steps, *problem.cols.steps]
        known: Any = (
            self.taken.costs,
            self.dropped.costs,
            penalties,
            *(side.penalty for side in problem.sides),
        )
        amounts = np.abs(np.concatenate(known))
        whole, smallest = magnitude < 2**53 and is_whole(amounts), amounts[amounts > 0].min(initial=math.inf)
        if whole and self.costs.are_surely_whole():
            return 0.0
        # A magnitude above 0 is at least the smallest value, so only one of 0 needs a search for that.
        others = self.open_pairs(None, self.claim.worst_costs)
        while (whole or not magnitude) and (pairs := next(others, None)):
            amounts = np.abs(pairs.costs)
            whole, smallest = whole and is_whole(amounts), amounts[amounts > 0].min(initial=smallest)
        if not whole and not SMALLEST_SCALE < (magnitude or smallest) < math.inf:
            raise InDoubtError
        return 0.0 if whole else (magnitude or float(smallest)) / 1e9

    def check_solution(self, duals: Duals) -> None:
        magnitude = float(np.abs(self.charges).sum())
        if not magnitude < sys.float_info.max / 2:
            raise InDoubtError
        total, (gap, doubt) = math.fsum(self.charges[self.charges != 0].tolist()), self.gap(duals)
        # Under loads with decimals, the stated total was rounded once more.
        total_error = max(
            0, abs(self.claim.total - total) - (self.problem.load_scale > 1) * abs(total) / 2**52
        )
        if gap + doubt + total_error == 0 and not (self.claim.gap_and_bound or self.problem.alternates):
            return
        tolerance = self.tolerance(magnitude)
        if self.claim.gap_and_bound:
            (stated_gap, stated_bound), bound = self.claim.gap_and_bound, total - gap
            doubt += 2.0**-46 * gap
            need_within(abs(stated_gap - gap), doubt, closeness(gap, tolerance), "gap is false")
            # A total of integers is exact.
            doubt += 2.0**-51 * (abs(bound) + (magnitude if tolerance else 0))
            need_within(
                abs(stated_bound - bound), doubt, closeness(abs(bound) + gap, tolerance), "bound is false"
            )
        else:
            need_within(gap, doubt, tolerance, f"the gap {gap} is more than the tolerance {tolerance}")
        need_within(total_error, 0, tolerance, "total is not what the pairs and penalties come to")
        if self.problem.alternates:
            self.check_alternates(duals, tolerance)

    def check_alternates(self, duals: Duals, tolerance: float) -> None:
        problem, pricing, listed = self.problem, Pricing(self.problem, duals), self.claim.alternates

        def prices_of(pairs: Block) -> tuple[Floats, Floats]:
            price, error = pricing.reduced(pairs, self.saved(pairs))
            return price, error + 2.0**-50 * np.abs(price)

        price, error = prices_of(listed)
        true, stated = np.maximum(0, price), self.claim.at_least
        need_within(
            np.abs(stated - true), error, closeness(true, tolerance), "an alternate's atLeast is false"
        )

        worst, worst_error = np.full(problem.rows.count, -math.inf), np.zeros(problem.rows.count)
        np.maximum.at(worst, listed.rows, price)
        np.maximum.at(worst_error, listed.rows, error)
        is_full = np.bincount(listed.rows, minlength=len(worst)) == problem.alternates
        pricing.widen(np.where(is_full, worst + worst_error, math.inf))
        dropped = self.dropped.where(
            (self.dropped.costs <= duals.worst_costs[self.dropped.rows])
            & ~np.isin(self.keys(self.dropped), self.keys(listed))
        )
        for pairs in chain(
            [dropped], self.open_pairs(pricing, duals.worst_costs, self.keys(self.taken), self.keys(listed))
        ):
            fault, (price, error), last = "alternates leaves out a pair", prices_of(pairs), worst[pairs.rows]
            verify.need(is_full[pairs.rows].all(), fault)
            need_within(last - price, error + worst_error[pairs.rows], closeness(last, tolerance), fault)

    def check_ray(self, ray: Duals) -> None:
        """Its bound is a sum of integers, which is exact while their sizes add up to less than 2^53."""
        pricing = Pricing(self.problem, ray, scale=0)
        if not pricing.size < 2**50:
            raise InDoubtError
        locked = self.taken.where(self.is_locked)
        terms = [
            np.array([ray.size * ray.pair_count]),
            *((table * ends).ravel() for _, table, ends in self.quota_ends(ray)),
            *(
                np.minimum(y * side.low, y * side.high)
                for y, side in zip((pricing.rows, pricing.cols), self.problem.sides, strict=False)
            ),
            pricing.reduced(locked)[0],
            *([-pricing.sets.duals * pricing.sets.room] if pricing.sets else []),
        ]
        if pricing.has_suspects():
            # A chosen pair is allowed at the value that the answer states.
            chosen = self.taken.where(
                ~self.is_locked & (self.taken.costs <= ray.worst_costs[self.taken.rows])
            )
            for pairs in chain([chosen], self.open_pairs(pricing, ray.worst_costs, self.keys(self.taken))):
                terms.append(
                    (np.minimum(0, pricing.reduced(pairs)[0]) * self.most_uses(pairs)).sum(keepdims=True)
                )
        every_term = np.concatenate(terms)
        if not np.abs(every_term).sum() < 2**53:
            raise InDoubtError
        verify.need(every_term.sum() > 0, "the bound of the ray is not above 0")


def closeness(true: Any, tolerance: float) -> Any:
    return (tolerance or 1e-6) + 1e-9 * np.abs(true)

"""The stages of goals, whose duals are small integers and add without rounding.

A stage's gap is a sum of terms that are never below 0, so it is 0 only if each is. Where the stages price a
pair, a load or a count, the answer must have it at the bound that the first such price asks for. It then adds
nothing to the gap of the total.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .blocks import Block, is_among
from .claim import Claim
from .pricing import Pricing
from .problem import expect
from .tree import Floats

MOST_VALUES = 100


def first_priced(stages: Iterable[Any], shape: Any) -> Floats:
    """For each vector of stages, its first entry that is not 0."""
    lead = np.zeros(shape)
    for entries in stages:
        lead = np.where(lead == 0, entries, lead)
    return lead


class Stages:
    def __init__(self, claim: Claim, allowed: Iterator[Block]) -> None:
        """`allowed` has all the allowed pairs but the chosen ones."""
        problem, given = claim.problem, claim.certificate["stages"]
        self.problem, costs = problem, np.unique(claim.chosen.costs)
        if set(problem.goals) - {"fewest-changes"}:
            for pairs in allowed:
                costs = np.union1d(costs, pairs.costs[~is_among(pairs.costs, costs)])
                expect(len(costs) <= MOST_VALUES)
            expect(len(costs) <= MOST_VALUES and not problem.costs.allowance)
        # In each stage, a pair is worth something if it has that cost, or with None, if it is kept.
        stages_of: dict[str, list[tuple[float | None, int]]] = {
            "fewest-changes": [(None, -1)],
            "most-best": [(cost, -1) for cost in costs],
            "fewest-worst": [(cost, 1) for cost in costs[::-1]],
        }
        self.worths = [stage for goal in problem.goals for stage in stages_of[goal]]
        expect(type(given) is list and len(given) == len(self.worths))
        duals = [claim.read_ray(stage, claim.pair_count, claim.worst_costs) for stage in given]
        self.pricings = [Pricing(problem, stage, scale=0) for stage in duals]
        expect([pricing.size < 2**42 for pricing in self.pricings])
        expect(problem.size not in ("full", "any") or not any(stage.size for stage in duals))

        self.vertices, self.counts = [], []
        for end, (side, load) in enumerate(zip(problem.sides, claim.loads, strict=True)):
            lead = first_priced((stage[end] for stage in duals), side.count)
            expect((lead == 0) | (load == np.where(lead > 0, side.low, side.high)))
            self.vertices.append(lead != 0)
        for at, quota in enumerate(problem.quotas):
            lead = first_priced((stage.quotas.get(at, 0) for stage in duals), quota.shape)
            expect((lead == 0) | (claim.count_table(at) == np.where(lead > 0, quota.min, quota.max)))
            self.counts.append(lead != 0)

    def leads(self, pairs: Block) -> Floats:
        """For each pair, the first of its reduced costs in the stages that is not 0."""
        lead, open_at = np.zeros(len(pairs.rows)), np.arange(len(pairs.rows))
        for (cost, worth), pricing in zip(self.worths, self.pricings, strict=True):
            counts = (
                is_among(self.problem.keys(*pairs), self.problem.keep)
                if cost is None
                else pairs.costs == cost
            )
            reduced = worth * counts - pricing.high[pairs.rows] - pricing.cols[pairs.cols]
            lead[open_at] = reduced = reduced - sum(quota.at(pairs) for quota in pricing.quotas)
            pairs, open_at = pairs.where(reduced == 0), open_at[reduced == 0]
        return lead

"""A stable matching has no duals. None of the pairs that a row would rather have may block it."""

import math
from typing import Any

import numpy as np

from .._frame import listed
from .blocks import is_among, is_whole
from .claim import Claim
from .problem import Problem, expect, number, numbers

OWN_FIELDS = {"type", "colValues", "priority", "colObjective", "favour"}
SHARED_FIELDS = {
    *("matrix", "edges", "rows", "cols", "objective", "colLoad", "colAttributes", "quotas", "forbidden"),
    *("ends", "twoSides", "draw", "whyNot", "timeLimitMs"),
}


def check_stable(fields: dict[str, Any], answer: Any) -> None:
    expect(fields.keys() <= OWN_FIELDS | SHARED_FIELDS and ("colValues" in fields) != ("priority" in fields))
    problem = Problem({"size": "any", **{name: fields[name] for name in fields.keys() & SHARED_FIELDS}})
    expect(answer["status"] == "stable" and not (problem.has_demands or problem.cols.low.any()))
    expect(len({quota["cols"] for quota in fields.get("quotas", [])}) <= 1)
    expect([not (quota.each or quota.min.any()) for quota in problem.quotas])
    claim, sign = Claim(problem, answer), {"min": 1, "max": -1}[fields["colObjective"]]
    if "priority" in fields:
        priority = sign * numbers(problem.rows.amounts(fields["priority"], math.nan))
    else:
        col_costs = problem.second_values(fields["colValues"], sign)

    def ranks_of(pairs: Any) -> Any:
        """How the columns value the rows, where lower is better and infinity is not acceptable."""
        return priority[pairs.rows] if "priority" in fields else col_costs.at(problem.keys(*pairs)).costs

    def worst_of(holders: Any, count: int) -> Any:
        """For each column or group, the worst rank that it holds. The last entry is for no group."""
        worst = np.full(count + 1, -math.inf)
        np.maximum.at(worst, holders, held_ranks)
        return worst

    chosen = claim.chosen
    held_ranks = numbers(ranks_of(chosen))
    own_costs, own_cols = np.full(problem.rows.count, math.inf), np.full(problem.rows.count, -1)
    own_costs[chosen.rows], own_cols[chosen.rows] = chosen.costs, chosen.cols
    is_full, worst = claim.loads[1] == problem.cols.high, worst_of(chosen.cols, problem.cols.count)[:-1]
    cutoffs, has_cutoff = listed(answer["certificate"]["cutoffs"]), is_full & (claim.loads[1] > 0)
    expect(type(cutoffs) is list and [cutoff is not None for cutoff in cutoffs] == has_cutoff.tolist())
    expect(numbers([cutoff for cutoff in cutoffs if cutoff is not None]) == sign * worst[has_cutoff])

    # A row needs a rank below this bar to enter a group from outside. It is infinite while there is room.
    groups = []
    for at, quota in enumerate(problem.quotas):
        bars = worst_of(quota.group_of[chosen.cols], quota.shape[1])
        bars[np.append(claim.count_table(at)[0] < quota.max, True)] = math.inf
        groups.append((np.append(quota.group_of, -1), bars))
    for block in problem.costs.blocks():
        wanted = block.where(block.costs < own_costs[block.rows])
        wanted = wanted.where(~is_among(problem.keys(*wanted), problem.forbidden))
        bar = np.full(len(wanted.rows), math.inf)
        for group_of, bars in groups:
            group = group_of[wanted.cols]
            bar = np.minimum(bar, np.where(group == group_of[own_cols[wanted.rows]], math.inf, bars[group]))
        expect(ranks_of(wanted) >= np.where(is_full[wanted.cols], worst[wanted.cols], bar))

    magnitude = np.abs(chosen.costs).sum()
    tolerance = 0 if magnitude < 2**53 and is_whole(chosen.costs) else 0.99e-9 * magnitude
    expect(
        abs(problem.sign * number(answer["total"]) - math.fsum(chosen.costs.tolist())) <= tolerance < math.inf
    )

"""The passes of verify.py that visit every pair, in NumPy. It hands back only the few pairs that matter."""

import math
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from .. import verify
from ..verify import Claim, Leaf, Pair
from .pricing import Pricing
from .tables import BLOCK_CELLS, Block, ends_of, in_arrays, is_among, is_whole
from .tree import Floats, Indices, Screen

# Exact arithmetic takes about ten minutes over so many pairs.
MOST_EXACT_PAIRS = 2 * 10**8
MOST_KNAPSACK_LOADS = 4_000_000


def floats(amounts: list[Any]) -> Floats:
    """Most lists of amounts repeat one number, and that is found much faster than a list is converted."""
    if amounts and amounts.count(amounts[0]) == len(amounts):
        return np.full(len(amounts), float(amounts[0]))
    return np.array(amounts, np.float64)


def pairs_in(blocks: Iterable[Block]) -> Iterable[Pair]:
    return chain.from_iterable(map(Block.pairs, blocks))


def joined(blocks: Iterable[Block]) -> Iterator[Block]:
    """Joins small flat blocks, as each step of NumPy has a fixed cost."""
    found: list[Block] = []
    count = 0
    for block in blocks:
        found.append(block)
        count += len(block.rows) + 1
        if count > BLOCK_CELLS // 4:
            yield Block._make(map(np.concatenate, zip(*found, strict=True)))
            found, count = [], 0
    if found:
        yield Block._make(map(np.concatenate, zip(*found, strict=True)))


class ArrayScan(verify.Scan):
    """While `may_round` holds, it adds in float64 and rounds down, so that no bound comes out too high.

    `doubt` is the most that this has taken off the bounds, in multiples of 1 / `verify.ONE`.
    """

    def __init__(self, problem: verify.Problem) -> None:
        super().__init__(problem)
        self.table = in_arrays(problem.values, problem, problem.sign)
        self.banned = np.sort(np.append(self.table.banned, self.keys(problem.forbidden)))
        self.highs = floats(problem.rows.high), floats(problem.cols.high)
        self.conditions = [
            condition._replace(rows=np.array(condition.rows), cols=np.array(condition.cols))  # type: ignore[arg-type]
            for condition in problem.conditions
        ]
        self.may_round, self.doubt = True, 0

    def keys(self, pairs: Iterable[Pair]) -> Indices:
        return self.table.keys(*ends_of(pairs))

    @cached_property
    def classes(self) -> Indices | None:
        """A number for each row and then each column, which both ends of a pair share under `same`."""
        codes = [np.append(rows, cols) for rule, rows, cols, _ in self.conditions if rule == "same"]
        return np.unique(codes, axis=1, return_inverse=True)[1].ravel() if codes else None

    def are_allowed(self, pairs: Block, limits: Floats) -> Any:
        """This leaves the bans aside, as they are slow to look up."""
        is_allowed = pairs.costs <= limits[pairs.rows]
        for condition in self.conditions:
            is_allowed &= condition.allows(pairs.rows, pairs.cols)
        return is_allowed & (pairs.rows < pairs.cols) if self.table.is_pairing else is_allowed

    def sift(
        self,
        limits: list[float],
        apart: Indices,
        wanted: Callable[[Block], Any] | None = None,
        screen: Callable[[Floats], Screen] | None = None,
    ) -> Iterator[Block]:
        """The allowed pairs that are wanted, without the keys in `apart`, in flat blocks."""
        left_out = np.sort(np.append(self.banned, apart)) if len(apart) else self.banned
        finite_limits = np.minimum(floats(limits), sys.float_info.max)
        # Where the rules allow nearly every pair, it is quicker to apply them to the few wanted ones alone.
        has_limits = finite_limits.min(initial=math.inf) < sys.float_info.max
        has_rules = has_limits or self.conditions or self.table.is_pairing

        def wanted_in(block: Block) -> Block:
            mask = wanted(block) if wanted else np.ones(block.costs.shape, bool)
            return block.where(mask & self.are_allowed(block, finite_limits) if has_rules else mask)

        blocks = self.table.blocks(screen and screen(finite_limits), self.classes)
        for pairs in joined(map(wanted_in, blocks)):
            is_left_out = is_among(self.table.keys(pairs.rows, pairs.cols), left_out)
            yield pairs.where(self.are_allowed(pairs, finite_limits) & ~is_left_out)

    def suspects(self, pricing: Pricing, limits: list[float], apart: Indices) -> Iterator[Block]:
        if pricing.may_have_suspects():
            yield from self.sift(limits, apart, pricing.suspects, pricing.screen)

    def pricing_of(self, leaf: Leaf) -> Pricing | None:
        """None where float64 cannot price the pairs."""
        pricing = Pricing(self.problem, leaf.duals, leaf.is_ray, leaf.sets)
        return pricing if pricing.is_usable and not leaf.rests else None

    def sum_of_gains(self, pricing: Pricing, blocks: Iterable[Block]) -> tuple[float, float]:
        """The sum of these pairs' terms in the bound, and its error."""
        totals, error = [0.0], 0.0
        for pairs in blocks:
            room = np.minimum(self.highs[0][pairs.rows], self.highs[1][pairs.cols])
            total, own_error = pricing.gains(pairs, np.minimum(room, self.problem.pair_load))
            totals.append(total)
            error += own_error
        total, own_error = pricing.sum_of(np.array(totals), np.array(totals))
        return total, error + own_error

    def others(self, apart: Collection[Pair]) -> Iterable[Pair]:
        fits = self.table.is_edge_list or math.prod(self.table.shape) <= MOST_EXACT_PAIRS
        verify.need(fits, "float64 cannot confirm it, and it has too many pairs for exact arithmetic")
        return super().others(apart)

    def are_costs_whole(self, claim: Claim) -> bool:
        if self.table.is_surely_whole():
            return True
        special = self.special_pairs(claim)
        others = (is_whole(pairs.costs) for pairs in self.sift(claim.limits, self.keys(special)))
        return all(map(float.is_integer, self.costs(claim, special))) and all(others)

    def smallest_costs(self, claim: Claim, count: int) -> list[float]:
        special = self.special_pairs(claim)
        costs = np.unique([*self.costs(claim, special)])
        for pairs in self.sift(claim.limits, self.keys(special)):
            costs = np.union1d(costs, pairs.costs[~is_among(pairs.costs, costs)])
            costs = np.sort(costs[np.argsort(np.abs(costs))[:count]])
        return sorted(costs.tolist(), key=abs)[:count]

    def gains(self, leaf: Leaf, apart: Collection[Pair]) -> int | None:
        if leaf.stages or not self.may_round or not (pricing := self.pricing_of(leaf)):
            return None
        total, error = self.sum_of_gains(pricing, self.suspects(pricing, leaf.limits, self.keys(apart)))
        if not math.isfinite(total - error) or (leaf.is_ray and error):
            return None
        self.doubt += 2 * verify.exact(error)
        return verify.exact(total) - verify.exact(error)

    def gaining(self, leaf: Leaf, apart: Collection[Pair], whole_cols: set[int]) -> Iterable[Pair]:
        pricing = self.pricing_of(leaf)
        stages = [(stage, Pricing(self.problem, stage.duals, is_ray=True)) for stage in leaf.stages]
        if not pricing or not all(own.is_usable for _, own in stages):
            return self.others(apart)
        if stages:
            allowed = self.sift(leaf.limits, self.keys(apart))
            return pairs_in(block for pairs in allowed for block in gaining_in_stages(pairs, stages, pricing))
        if not self.problem.demands:
            return pairs_in(self.suspects(pricing, leaf.limits, self.keys(apart)))
        is_whole_col = np.isin(np.arange(self.problem.cols.count), [*whole_cols])

        def wanted(block: Block) -> Any:
            demands = self.demands_at(block.rows, block.cols) if pricing.cols.any() else None
            suspects = pricing.suspects(block, demands) | is_whole_col[block.cols]
            # verify.py refuses a pair that has no demand.
            return suspects if demands is None else suspects | np.isinf(demands)

        return pairs_in(self.sift(leaf.limits, self.keys(apart), wanted))

    def knapsack(self, items: list[tuple[int, int]], low: int, high: int, may_be_empty: bool) -> int | None:
        """The table has a place for each load, and holds costs that are rounded down to fit in int64."""
        items = [(cost, demand) for cost, demand in items if demand <= high]
        gaining = [(cost, demand) for cost, demand in items if cost < 0]
        if gaining and low <= sum(demand for _, demand in gaining) <= high:
            return sum(cost for cost, _ in gaining)
        step = math.gcd(*(demand for _, demand in items)) or 1
        top = min(high, sum(demand for _, demand in items)) // step
        # The table counts the empty set too, which is right only where that cannot be the best.
        if not (self.may_round and items and (gaining or low > 0) and top <= MOST_KNAPSACK_LOADS):
            return super().knapsack(items, low, high, may_be_empty)
        unit = verify.THOUSAND << (sum(abs(cost) for cost, _ in items) // verify.THOUSAND >> 59).bit_length()
        least = np.append(0, np.full(top, 1 << 62))
        for cost, demand in items:
            reached = least[demand // step :]
            np.minimum(reached, least[: len(reached)] + cost // unit, out=reached)
        self.doubt += sum(cost % unit for cost, _ in items)
        best = int(least[max(0, -(-low // step)) :].min(initial=1 << 62))
        return best * unit if best < 1 << 61 else None

    @cached_property
    def demands_at(self) -> Callable[[Indices, Indices], Any]:
        demands = self.problem.demands
        assert demands
        if demands.of_pairs:
            return in_arrays(demands.of_pairs, self.problem, 1).values_at
        of_rows = floats(demands.of_rows) / verify.THOUSAND
        return lambda rows, _: of_rows[rows]

    def cheaper(self, leaf: Leaf, apart: Collection[Pair], bars: list[float]) -> Iterable[Pair]:
        if self.problem.demands or not (pricing := self.pricing_of(leaf)):
            return self.others(apart)
        pricing.widen(np.array(bars))
        return pairs_in(self.suspects(pricing, leaf.limits, self.keys(apart)))

    def envied(self, own_costs: list[float], bars: list[float]) -> Iterator[Pair]:
        problem, own, worst = self.problem, np.array(own_costs), np.array(bars)
        assert isinstance(problem, verify.Stable)
        priority = problem.col_sign * floats(problem.priority)
        ranks = in_arrays(problem.col_values, problem, problem.col_sign) if problem.col_values else None
        for pairs in self.sift(problem.limits, self.keys(()), lambda block: block.costs < own[block.rows]):
            rank = ranks.at(pairs.rows, pairs.cols).costs if ranks else priority[pairs.rows]
            yield from pairs.where(rank < worst[pairs.cols]).pairs()


def gaining_in_stages(
    pairs: Block, stages: list[tuple[verify.Stage, Pricing]], of_total: Pricing
) -> Iterator[Block]:
    """The first stage in which a pair's reduced cost is not 0 decides, and else the total does.

    None of these pairs is kept, so only a stage of ranks gives one a value.
    """
    for stage, pricing in stages:
        reduced = stage.worth * (pairs.costs == stage.cost) if stage.cost is not None else 0
        reduced = reduced - pricing.rows[pairs.rows] - pricing.cols[pairs.cols]
        reduced -= sum(quota.at(pairs) for quota in pricing.quotas)
        yield pairs.where(reduced < 0)
        pairs = pairs.where(reduced == 0)
    yield pairs.where(of_total.suspects(pairs))

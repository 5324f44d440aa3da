"""The NumPy check. That it agrees with the other checkers on forgeries is tested in test/verify/."""

import itertools

import numpy as np
import pytest

from matchproof import ProofError, solve, verify
from matchproof._blocks import blocks_of
from matchproof._check import check_answer

METRICS = ["euclidean", "sqeuclidean", "manhattan", "cosine", "iou", "haversine"]


def points_for(metric, random, count):
    points = random.integers(1, 30, (count, 2 if metric in ("iou", "haversine") else 3)) / 10
    return np.hstack((points, points + random.random((count, 2)))) if metric == "iou" else points


@pytest.mark.parametrize("metric", METRICS)
def test_the_sweep_finds_every_pair_of_points_within_a_limit_once_and_to_the_same_bits(random, metric):
    points = {side: points_for(metric, random, 150).tolist() for side in ("rows", "cols")}
    request = {"points": {**points, "metric": metric}, "size": "any"}
    limit = sorted(cost for _, cost in verify.Problem(request).costs({}))[400]
    problem = verify.Problem({**request, "limit": limit + (1e-3 if metric == "haversine" else 0)})
    cells = itertools.chain.from_iterable(np.broadcast(*block) for block in blocks_of(problem))
    found = sorted(((row, col), cost) for row, col, cost in cells if cost <= problem.worst_cost)
    pairs, costs = zip(*problem.costs({}), strict=True)
    assert [pair for pair, _ in found] == list(pairs)
    assert [cost for _, cost in found] == pytest.approx(
        costs, rel=0, abs=1e-7 if metric == "haversine" else 0
    )


@pytest.mark.parametrize("options", [{}, {"size": "maximum", "limit": 0.3}, {"size": 7, "objective": "max"}])
@pytest.mark.parametrize("draw", [lambda u: u, lambda u: np.floor(9 * u), lambda u: np.ceil(9 * u) / 10])
def test_ordinary_answers_and_forgeries_need_no_fractions(random, monkeypatch, options, draw):
    monkeypatch.delattr(verify, "judge")
    cost = draw(random.random((300, 280)))
    answer = solve(cost, **options).json
    pairs = {(pair["row"], pair["col"]) for pair in answer["pairs"]}
    cost[next((299, col) for col in range(280) if (299, col) not in pairs)] = (
        99 if "objective" in options else -99
    )
    with pytest.raises(ProofError, match="gap"):
        check_answer(options, cost, answer)

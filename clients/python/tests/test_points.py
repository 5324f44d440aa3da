"""The check of points, which leaves most pairs unvisited."""

import numpy as np
import pytest
from forging import only_sifted

from matchproof import ProofError, solve, verify
from matchproof._check import check_answer, problem_of
from matchproof._check.tree import Screen

SPACES = [
    *((metric, size) for metric in ("euclidean", "sqeuclidean", "manhattan") for size in (1, 2, 3, 9)),
    *(("cosine", 3), ("cosine", 9), ("haversine", 2), ("iou", 4)),
]
CLOUDS = {
    "uniform": lambda points, side: points,
    "shifted": lambda points, side: points + side,
    "grid": lambda points, side: np.ceil(4 * points),
    "far": lambda points, side: 1e9 + points,
    "tiny": lambda points, side: 1e-60 * points,
    "outliers": lambda points, side: points**-4,
}


def cloud(random, metric, size, kind, side, count):
    points = CLOUDS[kind](random.random((count, size)), side)
    if metric == "iou":
        points[:, 2:] = points[:, :2] + 0.2 * random.random((count, 2)) * np.ptp(points[:, 0])
    return (points * [90, 180] + [90, 180]) % [180, 360] - [90, 180] if metric == "haversine" else points


def costs_of(fields):
    return problem_of(fields).values


def matrix_of(costs, screen=None):
    """With NaN for a pair that is not visited."""
    matrix, visits = np.full(costs.shape, np.nan), np.zeros(costs.shape)
    with np.errstate(all="ignore"):
        for rows, cols, found in (block.where(block.costs < np.inf) for block in costs.blocks(screen)):
            matrix[rows, cols] = found
            np.add.at(visits, (rows, cols), 1)
    assert visits.max() <= 1
    return matrix


@pytest.mark.parametrize("objective", ["min", "max"])
@pytest.mark.parametrize(("metric", "size"), SPACES)
def test_no_pair_is_passed_over_that_breaks_its_duals_by_the_last_bit(
    random, monkeypatch, metric, size, objective
):
    monkeypatch.setattr("matchproof._check.points.FEW_PAIRS", 0)
    for kind in CLOUDS:
        rows, cols = (cloud(random, metric, size, kind, side, count) for side, count in enumerate((150, 333)))
        costs = costs_of({"points": {"rows": rows, "cols": cols, "metric": metric}, "objective": objective})
        matrix = matrix_of(costs)
        ends = zip(rows.tolist(), cols.tolist(), strict=False)
        exact = [costs.sign * verify.distance(metric, a, b) + costs.allowance for a, b in ends]
        assert matrix.diagonal() == pytest.approx(exact, rel=0, abs=1e-7 if metric == "haversine" else 0)
        # These duals slope as an optimum's do, and each row's best pair is just below them.
        col_duals = matrix[random.integers(150)] * random.random()
        row_duals = np.nextafter((matrix - col_duals).min(axis=1), np.inf)
        limits = np.sort(matrix, axis=1)[:, 20]
        for screen, wanted in [
            (Screen(row_duals, col_duals, limits + np.inf), matrix - col_duals < row_duals[:, None]),
            (Screen(np.ones(150), np.zeros(333), limits, scale=0), matrix <= limits[:, None]),
        ]:
            assert (matrix_of(costs, screen)[wanted] == matrix[wanted]).all()


@pytest.mark.parametrize(("metric", "size"), [space for space in SPACES if space[1] > 1])
@only_sifted()
def test_a_forgery_that_breaks_one_distant_pair_is_caught(random, metric, size):
    rows, cols = (cloud(random, metric, size, "uniform", side, 600) for side in (0, 1))
    fields = {"points": {"rows": rows, "cols": cols, "metric": metric}}
    matrix = matrix_of(costs_of(fields))
    for row in random.integers(600, size=2).tolist():
        # Its row is left one far column, whose duals then exceed the cost of every nearer pair. All but the
        # farthest of those are banned in the problem that is checked, so that it alone shows the forgery.
        order = np.argsort(matrix[row], kind="stable").tolist()
        answer = solve(**fields, forbidden=[(row, col) for col in order[:-1]]).json
        duals = answer["certificate"]
        reduced = matrix[row] - duals["colDuals"] - duals["rowDuals"][row]
        broken = [col for col in order[:-1] if reduced[col] < -1e-6 * answer["total"]][-1]
        check_answer({**fields, "forbidden": [[row, col] for col in order[:-1]]}, answer)
        with pytest.raises(ProofError, match="gap"):
            check_answer({**fields, "forbidden": [[row, col] for col in order[:-1] if col != broken]}, answer)


@pytest.mark.parametrize("count", [4000, 32000])
def test_the_pairs_visited_grow_in_step_with_the_points(random, count):
    """A shift is the optimum under squared distance, and its duals are planes."""
    rows, shift = random.random((count, 2)), np.array([0.3, 0.1])
    costs = costs_of({"points": {"rows": rows, "cols": rows + shift, "metric": "sqeuclidean"}})
    screen = Screen(-2 * rows @ shift, 2 * (rows + shift) @ shift - shift @ shift, np.full(count, np.inf))
    assert sum(block.costs.size for block in costs.blocks(screen)) < 300 * count


def test_points_travel_as_arrays_and_may_be_numbers_or_none_at_all(relay):
    answer = relay.client.solve(points={"rows": [1, 5], "cols": np.array([6, 0, 9]), "metric": "euclidean"})
    assert (answer.pairs, relay.requests[0].fields["points"]["rows"].shape) == ([(0, 1, 1), (1, 0, 1)], (2,))
    assert solve(points={"rows": [], "cols": [[1, 2]], "metric": "euclidean"}).unmatched_cols == [0]

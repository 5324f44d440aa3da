"""Goals, draws, stable matching, demands and conditions: as arguments, in the answer, and in both checks."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from forging import is_accepted, mangled, only_sifted

import matchproof
from matchproof import InfeasibleError, Pairing, Problem, QuestionError, StableProblem, solve, stable, verify
from matchproof._check.scan import ArrayScan
from matchproof._child import children

RANKS = pd.DataFrame([[1, 2, 3], [1, 3, 2], [2, 1, 3]], index=[7, 8, 9], columns=["art", "bio", "chem"])
MARKS = pd.Series({9: 50, 8: 90, 7: 70})


def test_the_fewest_changes_are_listed_by_label_with_those_who_left(either_way):
    answer = solve(RANKS, keep=[(7, "chem"), (8, "art"), (5, "bio")])
    assert answer.changes == ([(9, "bio")], [("5", "bio")])
    charged = solve(RANKS, keep=[(7, "chem")], keep_penalty=0.5)
    assert (charged.breakdown, charged.changes.dropped) == ({"values": 4, "changes": 0.5}, [(7, "chem")])


def test_why_not_says_what_a_wish_would_cost_and_who_would_move(either_way):
    wish, banned = solve(RANKS, why_not=[(8, "art"), (9, "art")], forbidden=[(9, "art")]).why_not
    assert (wish[:3], sorted(wish.moves)) == ((8, "art", 1), [(7, "art", "chem"), (8, "chem", "art")])
    assert (banned.cost, banned.reason is not None, "art" in banned.message) == (None, True, True)


def test_a_goal_by_rank_a_draw_and_a_bound_for_each_group(either_way):
    assert sorted(solve([[1, 2], [2, 9]], goals="most-best").to_frame()["value"]) == [1, 9]
    ties = pd.DataFrame(np.ones((5, 5)), index=[*"abcde"], columns=[*"vwxyz"])
    first, shuffled = (solve(frame, draw="spring") for frame in (ties, ties.iloc[::-1]))
    assert (first.draw, sorted(first.pairs)) == ("spring", sorted(shuffled.pairs))
    quota = {"cols": "teacher", "max": pd.Series({1: 1, 2: 3})}
    assert solve(RANKS, col_max=3, col_attributes={"teacher": [1, 1, 2]}, quotas=[quota]).total == 6


@pytest.mark.parametrize(
    "side",
    [
        {"priority": MARKS},
        {"col_values": np.array([[70], [90], [50]]).repeat(3, axis=1)},
        {"col_values": pd.DataFrame(dict.fromkeys(["chem", "art", "bio"], MARKS))},
        {"col_values": {(row, col): mark for row, mark in MARKS.items() for col in RANKS}},
        {"col_values": [(row, col, mark) for row, mark in MARKS.items() for col in RANKS]},
        {
            "col_values": pd.DataFrame(
                [(r, c, m) for r, m in MARKS.items() for c in RANKS], columns=["row", "col", "mark"]
            )
        },
        {"col_values": scipy.sparse.csr_array(np.array([[70], [90], [50]]).repeat(3, axis=1))},
    ],
)
def test_stable_matching_takes_the_columns_side_in_any_form(either_way, side):
    answer = stable(RANKS, col_objective="max", **side)
    assert (answer.status, answer.pairs) == ("stable", [(7, "bio", 2), (8, "art", 1), (9, "chem", 3)])
    assert answer.cutoffs == {"art": 90, "bio": 70, "chem": 50}


def test_stable_matching_asks_which_way_marks_go_and_takes_files_jobs_and_batches(client):
    with pytest.raises(QuestionError, match="col_objective='max'"):
        stable(RANKS, priority=MARKS)
    wishes, picks = (
        b"who,first,second\nann,art,bio\nbo,art,bio\n",
        b"course,first,second\nart,bo,ann\nbio,ann,bo\n",
    )
    problem = StableProblem(wishes, layout="choices", col_choices=picks)
    for answer in (
        stable(problem),
        client.stable(problem),
        client.submit(problem).result(),
        client.solve_batch([problem])[0],
    ):
        assert answer.pairs == [("ann", "bio", 2), ("bo", "art", 1)]


def test_demands_closing_and_the_makespan(either_way):
    hours = pd.Series({9: 2, 8: 3.5, 7: 3})
    assert solve(RANKS, row_demand=hours, col_max=6).total == 4
    assert solve(RANKS, col_min=2, col_max=3, col_or_none=True).unmatched_cols == ["bio", "chem"]
    opened = solve(RANKS, col_max=3, col_open_cost=0.25, cols_open_max=2)
    assert opened.breakdown == {"values": 3, "opening": 0.5}
    for demand in ("values", RANKS.iloc[::-1], RANKS.to_csv().encode()):
        makespan = solve(RANKS, pair_demand=demand, col_max="tightest")
        assert (makespan.col_max, makespan.col_max_bound, makespan.total) == (2, 2, 3)
    with pytest.raises(InfeasibleError, match=r"8\.5"):
        solve(RANKS, row_demand=hours, col_max=[4, 4, 0])


def test_conditions_and_further_tables(either_way):
    people = pd.DataFrame({"zone": ["n", "s", "s"], "age": [30, 40.5, 50]}, index=[7, 8, 9])
    places = pd.DataFrame({"zone": ["s", "n", "s"], "age": [49, 31, 41]}, index=RANKS.columns)
    sides = {"row_attributes": people, "col_attributes": places}
    assert [solve(RANKS, **sides, **rule).total for rule in ({"same": "zone"}, {"within": {"age": 1}})] == [
        6,
        6,
    ]
    assert solve(RANKS, **sides, different=["zone"], size="maximum").total == 2
    rooms = matchproof.pair(1 - np.eye(4), member_attributes={"year": [1, 2, 1, 2]}, same="year")
    assert [pair[:2] for pair in rooms.pairs] == [(0, 2), (1, 3)]
    assert solve(RANKS, add=[RANKS, RANKS], weights=[1, 2, 0.5]).total == 14


REMOVABLE = {
    "forbidden",
    "locked",
    "quotas",
    "same",
    "different",
    "within",
    "colsOpen",
    "colOpenCost",
    "goals",
}


def engine_accepts(problem, answer):
    try:
        [reply] = children.exchange({"task": "verify", "body": {"problem": problem, "answer": answer}})
    except ValueError:  # JSON has no NaN.
        return verify.verify(problem, answer).valid
    return json.loads(bytes(reply["bytes"]))["valid"]


def ranks(random, shape=(6, 4)):
    return np.where(random.random(shape) < 0.2, np.inf, random.integers(1, 5, shape))


def some(random, options):
    return {name: value for name, value in options.items() if random.random() < 0.4}


def groups(random):
    bounds = {"default": 3, "byId": {"1": int(random.integers(0, 3))}}
    return {"col_attributes": {"g": [1, 1, "x", None]}, "quotas": [{"cols": "g", "max": bounds}]}


def with_goals(random):
    goals = [["most-best"], ["fewest-worst"], ["fewest-changes", "most-best"]][random.integers(3)]
    rules = some(
        random, {"objective": "max", "row_penalty": 0.5, "limit": "tightest", "row_max": 2, "alternates": 2}
    )
    keep = {"keep": [(0, 0), (1, 2), (3, 3)], **some(random, {"keep_penalty": 1.5})}
    values = random.integers(1, 5, (6, 4))
    return Problem(
        values, goals=goals, col_max=2, size="maximum", locked=[(5, 1)], **keep, **rules, **groups(random)
    )


def with_cutoffs(random):
    side = {"priority": random.integers(0, 4, 6)}
    if random.random() < 0.5:
        side = {"col_values": ranks(random)[:, [0, 0, 2, 3]]}
    rules = groups(random) if random.random() < 0.6 else some(random, {"favour": "cols"})
    return StableProblem(
        ranks(random),
        col_objective="min",
        col_max=random.integers(0, 3, 4),
        forbidden=[(0, 0)],
        **side,
        **rules,
    )


def with_demands(random):
    sizes = [{"row_demand": random.integers(0, 9, 6) / 2}, {"pair_demand": random.integers(1, 5, (6, 4))}][
        random.integers(2)
    ]
    rules = {"objective": "max", "col_min": 3, "col_open_cost": 1.5, "cols_open_max": 3, "size": "maximum"}
    rules |= {"row_penalty": 4, "locked": [(0, 0)], "keep": {"pairs": [(1, 1), (2, 0)], "penalty": 2}}
    most = [4, 5, 6, "tightest"][random.integers(4)]
    quotas = groups(random) if random.random() < 0.3 else {}
    return Problem(
        random.integers(1, 9, (6, 4)),
        col_max=most,
        col_or_none=True,
        **sizes,
        **some(random, rules),
        **quotas,
    )


def with_crossing_quotas(random):
    attributes = {
        f"{a}{b}": [1 if col in (a, b) else None for col in range(3)] for a, b in combinations(range(3), 2)
    }
    quotas = [{"cols": name, "each": True, "max": 1} for name in attributes]
    rules = {"size": ["any", "maximum", 4][random.integers(3)], "objective": "max"}
    return Problem(
        random.integers(5, 9, (3, 3)), row_max=2, col_max=3, col_attributes=attributes, quotas=quotas, **rules
    )


def with_conditions(random):
    def attributes(count):
        return {
            "zone": random.integers(0, 2, count),
            "team": [*"abcabc"][:count],
            "age": random.random(count),
        }

    rules = some(random, {"different": "team", "within": {"age": 0.5}}) | {"same": "zone", "size": "maximum"}
    if random.random() < 0.3:
        points = {"members": random.random((6, 2)), "metric": "euclidean"}
        return Pairing(points=points, member_attributes=attributes(6), **rules)
    points = {"rows": random.random((6, 2)), "cols": random.random((4, 2)), "metric": "manhattan"}
    values = (
        {"points": points}
        if random.random() < 0.5
        else {"edges": [(*at, 1 + sum(at) % 3) for at in np.ndindex(6, 4)]}
    )
    return Problem(
        **values, row_attributes=attributes(6), col_attributes=attributes(4), locked=[(0, 0)], **rules
    )


@pytest.mark.parametrize(
    "make", [with_goals, with_cutoffs, with_demands, with_crossing_quotas, with_conditions]
)
def test_all_three_checkers_agree_on_forgeries_and_the_arrays_sift_the_pairs_of_the_truth(
    client, random, make
):
    verdicts = set()
    for _ in range(8):
        problem = make(random)
        with only_sifted():
            bundle = client.bundle(problem)
        fields, whole, answer = problem._fields, bundle["problem"], bundle["answer"]
        assert verify.verify(whole, answer).valid
        # With one rule fewer the answer is still consistent, so only the sums can refuse it.
        looser = [{key: whole[key] for key in whole if key != name} for name in whole.keys() & REMOVABLE]
        cases = [(each, each, answer) for each in looser]
        cases += [(fields, whole, mangled(answer, random)) for _ in range(20)]
        for arrays, lists, forged in cases:
            judged = verify.verify(lists, forged)
            verdict = judged.valid
            assert (is_accepted(arrays, forged), engine_accepts(lists, forged)) == (verdict, verdict), judged
            verdicts.add(verdict)
    assert verdicts == {True, False}


@pytest.mark.parametrize("sizes", [[1], [0, 2], [0, 1, 2, 3, 5, 9]])
def test_both_knapsacks_find_the_least_set_as_a_search_of_all_sets_does(random, sizes):
    scan = ArrayScan(verify.Problem({"matrix": [[0]]}))
    for _ in range(400):
        count, may_be_empty = random.integers(7), bool(random.integers(2))
        costs, demands = random.integers(-6, 7, count), 500 * random.choice(sizes, count)
        low, high = 500 * int(random.integers(-3, 6)), int(500 * random.integers(12) - 1)
        sets = (
            list(some)
            for size in range(1 - may_be_empty, count + 1)
            for some in combinations(range(count), size)
        )
        least = min((costs[some].sum() for some in sets if low <= demands[some].sum() <= high), default=None)
        items = [*zip(map(verify.exact, costs.tolist()), demands.tolist(), strict=True)]
        for knapsack in (verify.knapsack, scan.knapsack):
            assert knapsack(items, low, high, may_be_empty) == (least and verify.exact(float(least)))


def test_a_missing_leaf_a_false_ray_and_a_knapsack_one_short_are_refused():
    # Both jobs are cheap in the first column, which has room for one of them.
    problem = {"matrix": [[1, 5], [2, 9]], "rowDemand": 2, "colLoad": {"max": 3}}
    pairs = [{"row": 0, "col": 1, "value": 5}, {"row": 1, "col": 0, "value": 2}]
    answer = {"status": "optimal", "total": 7, "pairs": pairs, "unmatchedRows": [], "unmatchedCols": []}
    leaf = {"rowDuals": [5, 6], "colDuals": [None, None], "sizeDual": 0}
    ray = {**leaf, "rowDuals": [1, 1], "ray": True}
    branch = {"branch": {"row": 0, "col": 0}, "yes": leaf, "no": leaf}
    closed = {"branch": {"col": 1}, "yes": branch, "no": ray}
    for most, certificate, is_valid in [
        (3, leaf, True),
        (3, closed, True),
        (4, leaf, False),
        (3, {**leaf, "colDuals": [-2, 0]}, False),
        (3, {**branch, "no": None}, False),
        (3, {**branch, "no": ray}, False),
        (3, {**closed, "yes": ray}, False),
    ]:
        case = {**problem, "colLoad": {"max": most}}, {**answer, "certificate": certificate}
        assert (verify.verify(*case).valid, is_accepted(*case), engine_accepts(*case)) == (is_valid,) * 3


def test_two_way_ratings_a_column_of_demands_and_a_further_array(either_way):
    ratings = np.array([[0, 1, 4, 3], [2, 0, 2, 9], [4, 2, 0, 8], [3, 9, 8, 0]])
    with pytest.raises(matchproof.ServiceError, match="mutual='sum'") as caught:
        matchproof.pair(ratings)
    assert matchproof.pair(ratings, **caught.value.fault["choices"][0]["set"]).total == 10
    jobs = pd.DataFrame({"Hours": [3, 4], "x": [1, 2], "y": [2, 2]}, index=[*"ab"])
    assert solve(jobs, row_demand="Hours", col_max=5).pairs == [("a", "x", 1), ("b", "y", 2)]
    assert solve(np.eye(2), add=np.array([[0, 5], [5, 0]])).total == 2

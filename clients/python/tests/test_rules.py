"""Each rule as an argument, in the answer, and in the NumPy check."""

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
from forging import is_accepted, mangled, only_sifted, search_small_trees

from matchproof import (
    InfeasibleError,
    MatchproofWarning,
    Problem,
    ProofError,
    emd,
    emd2,
    solve,
    verify,
)
from matchproof._frame import listed

MINUTES = pd.DataFrame([[1, 2, 9], [2, 8, 6]], index=[7, 8], columns=[*"xyz"])


def test_keep_takes_an_answer_and_passes_over_those_who_left():
    before = solve(MINUTES, objective="max")
    assert solve(MINUTES, keep=before, keep_penalty=99).pairs == before.pairs
    assert solve(MINUTES, keep={"pairs": [(7, "x"), (0, "z")], "penalty": 2}).total == 6
    with pytest.raises(TypeError, match="keep_penalty"):
        solve(MINUTES, keep_penalty=1)


def test_a_limit_may_be_by_row_or_the_tightest():
    assert solve(MINUTES, limit=pd.Series({8: 6, 7: 1}), size="full").total == 7
    answer = solve([[1, 5], [5, 8]], limit="tightest")
    assert (answer.limit, answer.total, answer.status, answer.bound, answer.gap) == (5, 10, "optimal", 10, 0)


def test_steps_and_the_ends_of_loads():
    answer = solve([[1, 1, 1], [2, 2, 2]], row_max=3, col_min=1, row_penalty={"steps": [9, 3, 0]}, size="any")
    assert (answer.total, [pair.row for pair in answer.pairs].count(0)) == (7, 2)


def test_pairs_have_a_count_only_above_a_pair_load_of_one():
    answer = solve(MINUTES, row_load=[5 * 10**12, 1], col_max=[1, 5 * 10**12, 0], pair_load="unlimited")
    assert answer.pairs == [(7, "y", 2, 5 * 10**12), (8, "x", 2, 1)]
    assert [pair.count for pair in answer.pairs] == answer.counts.tolist()
    assert list(pd.DataFrame(solve(MINUTES).pairs)) == ["row", "col", "value"]


def test_alternates_are_by_label():
    alternates = solve(MINUTES, alternates=2).alternates
    assert sorted(alternate[:3] for alternate in alternates) == [
        (7, "x", 1),
        (7, "z", 9),
        (8, "y", 8),
        (8, "z", 6),
    ]


@pytest.mark.parametrize(
    "attributes",
    [
        pd.DataFrame({"site": [np.nan, 1, 1]}, index=[*"zyx"]),
        {"site": [1, 1, None]},
        {"site": {"x": "1", "y": 1, "z": None}},
    ],
)
def test_attributes_go_by_label_and_are_compared_as_text(attributes):
    assert solve(MINUTES, col_attributes=attributes, quotas=[{"cols": "site", "is": 1, "max": 1}]).total == 7
    with pytest.raises(InfeasibleError, match="site"):
        solve(MINUTES, col_attributes=attributes, quotas=[{"cols": "site", "max": 0}])


def test_the_warnings_of_an_answer_are_raised_at_the_callers_line_and_kept(relay):
    warnings = [{"code": "sentinel_chosen", "message": "An answer from an earlier release."}]
    relay.tricks.append(lambda request: request.reply({**request.answer(), "warnings": warnings}))
    with pytest.warns(MatchproofWarning, match="sentinel_chosen") as caught:
        answer = relay.client.solve([[1]])
    assert (answer.warnings[0].code, caught[0].filename) == ("sentinel_chosen", __file__)


ATTRIBUTES = {"col_attributes": {"site": [*"aabbccd"], "rank": ["s", None, "s", None, "s", None, None]}}
RULES = {
    "keep": {"keep": [(0, 0), (1, 1), (2, 2), (3, 3)], "keep_penalty": 2},
    "limits": {"limit": [3, 5, 7, 9, 4], "size": "maximum"},
    "tightest": {"limit": "tightest", "locked": [(0, 0)]},
    "steps": {"row_max": 3, "row_penalty": {"steps": [9, 4]}},
    "pair_load": {"row_load": [4, 9, 1, 0, 5], "col_max": 6, "pair_load": 3},
    "decimals": {"row_load": [0.4, 1.1, 0.25, 0, 5], "col_max": 1.3, "pair_load": "unlimited"},
    "quotas": {**ATTRIBUTES, "quotas": [{"cols": "site", "min": 1, "max": 2}]},
    "each": {**ATTRIBUTES, "row_load": 3, "col_max": 4, "quotas": [{"cols": "site", "each": True, "max": 1}]},
    "crossing": {
        **ATTRIBUTES,
        "row_load": 3,
        "col_max": 3,
        "quotas": [{"cols": "site", "each": True, "max": 1}, {"cols": "rank", "each": True, "min": 1}],
    },
    "alternates": {"alternates": 2, "keep": [(0, 0), (1, 1)], "keep_penalty": 1, "on_time_limit": "best"},
}


@pytest.mark.parametrize("draw", [lambda u: 9 * u, lambda u: np.ceil(9 * u)], ids=["floats", "integers"])
@pytest.mark.parametrize("rule", RULES)
def test_the_check_has_the_exact_verdict_on_forgeries_and_sifts_the_pairs_of_the_truth(
    client, random, rule, draw
):
    cost = draw(random.random((5, 7)))
    problem = Problem(cost, **RULES[rule])
    with only_sifted():
        answer = client.solve(problem).json
    verdicts = set()
    for _ in range(150):
        forged, changed = mangled(answer, random), cost.copy()
        if random.random() < 0.3:
            forged = answer
            changed[random.integers(5), random.integers(7)] -= 3
        verdict = verify.verify({**listed(problem._fields), "matrix": changed.tolist()}, forged).valid
        assert is_accepted({**problem._fields, "matrix": changed}, forged) == verdict
        verdicts.add(verdict)
    assert verdicts == {True, False}


@pytest.mark.parametrize("rule", RULES)
def test_the_trees_keep_that_verdict_under_each_rule(random, monkeypatch, rule):
    search_small_trees(monkeypatch)
    points = {"rows": (4 * random.random((5, 2))).tolist(), "cols": (4 * random.random((7, 2))).tolist()}
    problem = Problem(points={**points, "metric": "euclidean"}, **RULES[rule])
    answer, fields = solve(problem).json, listed(problem._fields)
    for forged in (mangled(answer, random) for _ in range(60)):
        assert is_accepted(fields, forged) == verify.verify(fields, forged).valid


def test_a_feasible_answer_is_accepted_with_its_true_bound_and_only_where_it_was_allowed(relay):
    def settle(bound):
        pairs = [{"row": 0, "col": 1, "value": 5}, {"row": 1, "col": 0, "value": 5}]
        changes = {"status": "feasible", "pairs": pairs, "total": 10, "bound": bound, "gap": 10 - bound}
        return lambda request: request.reply({**request.answer(), **changes})

    relay.tricks += [settle(2), settle(3), settle(2)]
    answer = relay.client.solve([[1, 5], [5, 1]], on_time_limit="best")
    assert (answer.status, answer.total, answer.bound, answer.gap) == ("feasible", 10, 2, 8)
    for on_time_limit in ("best", None):
        with pytest.raises(ProofError):
            relay.client.solve([[1, 5], [5, 1]], on_time_limit=on_time_limit)


def least_cost(a, b, costs):
    sums = np.vstack((np.kron(np.eye(len(a)), np.ones(len(b))), np.kron(np.ones(len(a)), np.eye(len(b)))))
    return scipy.optimize.linprog(costs.ravel(), A_eq=sums, b_eq=np.concatenate((a, b))).fun


def test_emd_moves_real_weights_at_the_least_cost_and_gives_duals_below_every_cost(random):
    for _ in range(15):
        a, b = (random.random(count) * (np.arange(count) != 2) for count in random.integers(1, 12, 2))
        b, costs = b * a.sum() / b.sum(), random.random((len(a), len(b)))
        plan, log = emd(a, b, costs, log=True)
        assert np.abs(np.concatenate((plan.sum(axis=1) - a, plan.sum(axis=0) - b))).max() < 1e-14 * a.sum()
        totals = [(plan * costs).sum(), log["cost"], a @ log["u"] + b @ log["v"], emd2(a, b, costs)]
        assert totals == pytest.approx([least_cost(a, b, costs)] * 4)
        assert (costs - log["u"][:, None] - log["v"]).min() > -1e-12


def test_emd_does_not_round_equal_weights_or_counts():
    costs = np.abs(np.arange(3)[:, None] - np.arange(6) // 2)
    assert (emd([], [], costs) == (costs == 0) / 6).all()
    assert emd([3, 8], [10, 1], [[0, 1], [1, 0]]).tolist() == [[3, 0], [7, 1]]
    assert emd2([1, 0], [[1, 0], [0, 1]], [[0, 4], [1, 0]]) == [0, 4]


@pytest.mark.parametrize(
    ("a", "kind", "message"),
    [
        ([1, 1], AssertionError, "same sum"),
        ([1], AssertionError, "Dimension"),
        ([2, -1], ValueError, "at least 0"),
    ],
)
def test_emd_refuses_bad_weights(a, kind, message):
    with pytest.raises(kind, match=message):
        emd(a, [0.5, 0.5], np.eye(2))


@pytest.mark.parametrize("tiny", [1e-12, 1e-20, 1e-300])
def test_emd_moves_a_tiny_weight_whole_and_to_its_best_place(tiny):
    a, b, costs = np.array([0.7, tiny, 0.3 - tiny]), np.array([0.4, 0.6]), np.array([[0, 1], [9, 2], [1, 0]])
    for plan in (emd(a, b, costs), emd(b, a, costs.T).T):
        assert plan[1].tolist() == [0, pytest.approx(tiny, rel=1e-12, abs=0)]
        assert plan.sum(axis=0) == pytest.approx(b, rel=0, abs=1e-14)

"""The NumPy check. That it agrees with the other checkers on forgeries is tested in test/verify/."""

import copy

import numpy as np
import pytest
from forging import is_accepted, mangled, only_sifted

from matchproof import Problem, ProofError, pair, solve, verify
from matchproof._answer import BatchBody, as_json
from matchproof._check import check_answer, problem_of, proven_in_stack
from matchproof._check.scan import ArrayScan
from matchproof._check.shortcut import is_plainly_proven
from matchproof._child import children
from matchproof._frame import listed


@pytest.mark.parametrize("options", [{}, {"size": "maximum", "limit": 0.3}, {"size": 7, "objective": "max"}])
@pytest.mark.parametrize("draw", [lambda u: u, lambda u: np.floor(9 * u), lambda u: np.ceil(9 * u) / 10])
@only_sifted()
def test_a_forgery_is_refused_with_no_visit_to_every_pair(random, options, draw):
    cost = draw(random.random((300, 280)))
    answer = solve(cost, **options).json
    pairs = {(pair["row"], pair["col"]) for pair in answer["pairs"]}
    cost[next((299, col) for col in range(280) if (299, col) not in pairs)] = (
        99 if "objective" in options else -99
    )
    with pytest.raises(ProofError, match="gap"):
        check_answer({**options, "matrix": cost}, answer)


PLAIN_RULES = [
    {},
    {"objective": "max", "size": 3},
    {"limit": 3, "size": "maximum", "forbidden": [(0, 0), (1, 2)]},
    {"row_max": 2, "row_penalty": [4, 9, 1, 2, 3], "col_penalty": 1},
    {"row_load": [4, 9, 1, 0, 5], "col_max": 6, "pair_load": 3},
    {
        "row_attributes": {"a": [*"xxyyz"]},
        "col_attributes": {"a": [*"xyxyxyy"]},
        "same": "a",
        "size": "maximum",
    },
]


def as_arrays(answer):
    """A JSON answer in the form that a frame gives it, where its numbers allow that."""
    if isinstance(answer, dict):
        return {name: as_arrays(value) for name, value in answer.items()}
    if isinstance(answer, list) and answer and isinstance(answer[0], dict):
        return {name: as_arrays([entry[name] for entry in answer]) for name in answer[0]}
    is_numbers = isinstance(answer, list) and set(map(type, answer)) <= {int, float}
    return np.array(answer, None if answer else int) if is_numbers else answer


def is_short_cut(fields, answer):
    with np.errstate(all="ignore"):
        return is_plainly_proven(fields, ArrayScan(problem_of(fields)), answer)


@pytest.mark.parametrize("draw", [lambda u: 9 * u, lambda u: np.ceil(9 * u)], ids=["floats", "integers"])
@pytest.mark.parametrize("rules", PLAIN_RULES)
def test_the_short_cut_accepts_honest_answers_and_nothing_that_the_exact_check_refuses(random, rules, draw):
    problem = Problem(draw(random.random((5, 7))), **rules)
    honest, verdicts = solve(problem), set()
    assert is_short_cut(problem._fields, honest._body)
    for _ in range(100):
        fields, forged = copy.deepcopy(problem._fields), honest.json
        if random.random() < 0.4:
            fields["matrix"][random.integers(5), random.integers(7)] -= random.choice([1, 3, 1e-7])
        else:
            forged = mangled(forged, random)
        arrays = {**as_arrays(forged), "shape": forged["shape"]}
        is_proven = is_short_cut(fields, arrays)
        assert not is_proven or verify.verify(listed(fields), forged)
        verdicts.add(is_proven)
    assert verdicts == {True, False}


@pytest.mark.parametrize("draw", [lambda u: 9 * u, lambda u: np.ceil(9 * u)], ids=["floats", "integers"])
@pytest.mark.parametrize(
    "rules", [{}, {"objective": "max", "size": 3}, {"size": "any", "penalty": 2}, {"limit": 3}]
)
def test_the_short_cut_does_so_for_pairings_too(random, rules, draw):
    # Three triangles with cheap sides need sets in their proof.
    upper = np.triu(draw(random.random((9, 9))) + 2 * (np.arange(9)[:, None] // 3 != np.arange(9) // 3), 1)
    request = {"type": "pairing", "matrix": upper + upper.T, **rules}
    honest, verdicts = pair(request["matrix"], **rules), set()
    assert is_short_cut(request, honest._body)
    for _ in range(200):
        fields, forged = copy.deepcopy(request), honest.json
        if random.random() < 0.4:
            a, b = random.choice(9, 2, replace=False)
            fields["matrix"][[a, b], [b, a]] -= random.choice([1, -1, 3, 1e-7])
        else:
            forged = mangled(forged, random)
        is_proven = is_short_cut(fields, as_arrays(forged))
        assert not is_proven or verify.verify(listed(fields), forged)
        verdicts.add(is_proven)
    assert verdicts == {True, False}


def test_the_short_cut_takes_duals_that_dwarf_the_total(random):
    cost = random.random((5, 5))
    answer = solve(cost).json
    for key, shift in (("rowDuals", 1e4), ("colDuals", -1e4)):
        answer["certificate"][key] = [dual + shift for dual in answer["certificate"][key]]
    assert is_short_cut({"matrix": cost}, {**as_arrays(answer), "shape": answer["shape"]})


def test_an_answer_that_only_rounding_would_fail_is_accepted():
    # Each pair falls short of its duals by 1e15, where float64 is too coarse for the tolerance.
    pairs = [{"row": 0, "col": 0, "value": 0.1}]
    certificate = {"rowDuals": [1e15], "colDuals": [0], "sizeDual": 0}
    answer = {"status": "optimal", "total": 0.1, "pairs": pairs, "unmatchedRows": [], "unmatchedCols": []}
    assert is_accepted({"matrix": np.array([[0.1]])}, {**answer, "certificate": certificate})


def batch_frame(stack, objective):
    head = {"task": "batch", "body": {"objective": objective, "matrix": stack}}
    return children.exchange(head)[0]["answers"]


@pytest.mark.parametrize("objective", ["min", "max"])
@pytest.mark.parametrize("shape", [(4, 4), (3, 5), (5, 3)])
@pytest.mark.parametrize("draw", [lambda u: u, lambda u: np.ceil(9 * u), lambda u: (9 * u).astype("u1")])
def test_a_stack_accepts_honest_answers_and_nothing_that_the_exact_check_refuses(
    random, objective, shape, draw
):
    stack = draw(random.random((2, *shape)))
    honest = batch_frame(stack, objective)
    stack, verdicts = stack[: len(honest["kind"])], set()
    fields = {"objective": objective, "matrix": stack}
    assert all(proven_in_stack(fields, honest))
    for _ in range(100):
        forged = copy.deepcopy(honest)
        columns = [forged["total"], forged["sizeDual"], forged["pairs"]["row"], forged["pairs"]["col"]]
        columns += [
            whole["value"] for whole in forged.values() if isinstance(whole, dict) and len(whole["value"])
        ]
        column = columns[random.integers(len(columns))]
        column[random.integers(len(column))] += random.choice([1, -1, 1e-7, -1e-7, 1e-11])
        for at, is_proven in enumerate(proven_in_stack(fields, forged)):
            answer = as_json(BatchBody(forged, forged["kinds"][forged["kind"][at]], at))
            assert not is_proven or verify.verify({**fields, "matrix": stack[at].tolist()}, answer)
            verdicts.add(is_proven)
    assert verdicts == {True, False}


@pytest.mark.parametrize("objective", ["min", "max"])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "f4", "f8"])
@only_sifted()
def test_every_block_of_a_matrix_is_read(random, order, dtype, objective):
    cost = np.array(random.integers(50, 200, (600, 500)), dtype, order=order)
    answer = solve(cost, objective=objective)
    check_answer({"matrix": cost, "objective": objective}, answer._body)
    for row, col in [(0, 1), (300, 250), (599, 499)]:
        forged = cost.copy(order)
        forged[row, col - ((row, col) in [pair[:2] for pair in answer.pairs])] = (
            0 if objective == "min" else 255
        )
        with pytest.raises(ProofError, match="gap"):
            check_answer({"matrix": forged, "objective": objective}, answer._body)


@pytest.mark.parametrize(
    "fields", [{"fairness": 1}, {"objective": "median"}, {"size": "most"}, {"type": "flow"}]
)
def test_what_the_check_does_not_know_is_refused(fields):
    cost = np.eye(2)
    with pytest.raises(ProofError):
        check_answer({**fields, "matrix": cost}, solve(cost).json)


@pytest.mark.parametrize("metric", ["manhattan", "euclidean"])
def test_a_gap_is_within_the_tolerance_only_if_some_value_is_no_integer(metric):
    # The chosen pair is 3 long under both metrics. The other is 9 long, or the root of 41.
    fields = {"points": {"rows": [[0, 0]], "cols": [[3, 0], [4, 5]], "metric": metric}}
    answer = solve(**fields).json
    answer["certificate"] = {"rowDuals": [3 - 2**-40], "colDuals": [0, 0], "sizeDual": 0}
    assert is_accepted(fields, answer) == verify.verify(fields, answer).valid == (metric == "euclidean")


def test_edges_by_columns_may_name_ids():
    fields = {"edges": {"row": ["a", "b", "a"], "col": [0, 1, 1], "value": [1, 2, 0]}}
    answer = solve(edges=[("a", 0, 1), ("b", 1, 2), ("a", 1, 0)]).json
    assert (is_accepted(fields, answer), is_accepted(fields, {**answer, "total": 2})) == (True, False)

"""The NumPy check. That it agrees with the other checkers on forgeries is tested in test/verify/."""

import copy

import numpy as np
import pytest

from matchproof import ProofError, solve, verify
from matchproof._answer import BatchBody, as_json
from matchproof._check import check_answer, proven_in_stack
from matchproof._child import children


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
        check_answer({**options, "matrix": cost}, answer)


def batch_frame(stack, objective):
    head = {"task": "batch", "body": {"objective": objective, "matrix": stack}}
    return children.exchange(head)[0]["answers"]


@pytest.mark.parametrize("objective", ["min", "max"])
@pytest.mark.parametrize("shape", [(4, 4), (3, 5), (5, 3)])
@pytest.mark.parametrize("draw", [lambda u: u, lambda u: np.ceil(9 * u), lambda u: (9 * u).astype("u1")])
def test_the_short_cut_accepts_honest_answers_and_nothing_that_fractions_refuse(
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
def test_every_block_of_a_matrix_is_read(random, monkeypatch, order, dtype, objective):
    monkeypatch.delattr(verify, "judge")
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

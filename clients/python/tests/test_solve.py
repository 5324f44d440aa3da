import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.sparse
import scipy.spatial

from matchproof import InfeasibleError, Problem, QuestionError, ServiceError, pair, solve, solve_batch

pytestmark = pytest.mark.usefixtures("either_way")

INF = np.inf
FRAME = pd.DataFrame([[12, 30, 9], [14, 11, 25]], index=[1, 0], columns=["x", "é\n", ("a", 1)])


def best_total(cost, maximize=False):
    return cost[scipy.optimize.linear_sum_assignment(cost, maximize)].sum()


@pytest.mark.parametrize("dtype", [bool, "i1", ">u2", "i8", "f2", "f4", ">f8", np.longdouble, object])
@pytest.mark.parametrize("view", [lambda a: a, np.asfortranarray, lambda a: a[::-1, ::2]])
def test_an_array_of_any_real_type_and_layout_is_solved(random, dtype, view):
    cost = view(random.integers(0, 50, (5, 8)).astype(dtype))
    assert solve(cost, objective="max").total == best_total(cost.astype(float), True)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("options", [{}, {"forbidden": []}], ids=["npy", "form"])
def test_a_matrix_of_several_chunks_and_many_ties_is_solved_and_checked(random, order, options):
    cost = np.asarray(random.integers(1, 5, (400, 500)) / 10, order=order)
    answer = solve(cost, **options)
    assert cost[answer.row_indices, answer.col_indices].sum() == pytest.approx(best_total(cost))


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
def test_an_empty_matrix_keeps_its_shape(shape):
    for answer in [
        solve(np.zeros(shape)),
        *solve_batch([np.zeros(shape)]),
        *solve_batch(np.zeros((1, *shape))),
    ]:
        assert (answer.pairs, len(answer.unmatched_rows), len(answer.unmatched_cols)) == ([], *shape)


@pytest.mark.parametrize(
    ("values", "options"),
    [
        ([[None, 5], [Decimal(7), 1]], {}),
        (np.array([[INF, 5], [7, 1]]), {}),
        (np.array([[-INF, 5], [7, 100]]), {"objective": "max"}),
        (np.array([[np.nan, 5], [7, 1]]), {"nan": "forbid"}),
        (np.ma.masked_equal([[0, 5], [7, 1]], 0), {}),
        (pd.DataFrame([[None, 5], [7, 1]], dtype="Int64"), {"nan": "forbid"}),
        (scipy.sparse.csr_array([[0, 5], [7, 1]]), {}),
        (scipy.sparse.lil_matrix([[INF, 5], [7, 1]]), {}),
        (None, {"edges": np.array([[0, 1, 5], [1, 0, 7], [1, 1, 1], [0, 0, INF]])}),
        (np.array([[0, 5], [7, 1]]), {"forbidden": np.array([[0, 0]])}),
    ],
)
def test_every_way_to_say_not_allowed_works_alone_and_in_a_batch(values, options):
    problem = Problem(values, **options)
    assert solve(problem).pairs == solve_batch([problem])[0].pairs == [(0, 1, 5), (1, 0, 7)]


def test_a_stored_zero_is_a_pair_and_repeated_entries_add_up():
    matrix = scipy.sparse.coo_array(([0, 2, 3], ([0, 1, 1], [1, 0, 0])), shape=(2, 3))
    answer = solve(matrix, rows=["a", "b"])
    assert (answer.pairs, answer.unmatched_cols, matrix.nnz) == ([("a", 1, 0), ("b", 0, 5)], [2], 3)


def test_labels_of_any_type_come_back_and_a_number_among_them_is_no_position():
    answer = solve(FRAME, locked=[(0, "x")])
    assert (answer.pairs, answer.unmatched_cols) == ([(1, ("a", 1), 9), (0, "x", 14)], ["é\n"])
    assert solve(FRAME, warm_start=answer).total == 20


def test_a_series_is_aligned_by_label_and_a_list_by_position():
    assert solve(FRAME, row_load=pd.Series({0: 2, 1: 0})).unmatched_rows == [1]
    assert solve(FRAME, row_load={"max": np.array([2, 0])}).unmatched_rows == [0]
    assert solve(FRAME, row_penalty={"default": 1, "byId": {0: 99}}).pairs == [(0, "é\n", 11)]


def test_a_dict_gives_an_amount_for_each_label():
    assert solve(FRAME, row_load={0: 2, 1: 0}).unmatched_rows == [1]
    assert solve(FRAME, col_max={"x": 0}, row_max={1: 0}).pairs == [(0, "é\n", 11)]
    with pytest.raises(TypeError, match="contradict"):
        solve(FRAME, row_load={0: 2}, row_max=2)


def test_a_graph_may_stand_in_the_place_of_the_values():
    graph = nx.Graph([("a", "x", {"weight": 2}), ("x", "b", {"weight": 1}), ("a", "y", {"weight": 4})])
    assert solve(graph, rows=["a", "b"]).pairs == [("a", "y", 4), ("b", "x", 1)]


def test_the_ends_in_a_frame_of_edges_are_labels():
    edges = pd.DataFrame({"courier": [90412, 90413, 90412], "order": [7731, 7731, 5], "minutes": [1, 2, 4.5]})
    assert solve(edges=edges).pairs == [(90412, 5, 4.5), (90413, 7731, 2)]
    assert solve(edges=iter([("a", "x", 1)]), locked=[("a", "x")]).pairs == [("a", "x", 1)]


def test_a_vertex_stays_in_the_problem_though_none_of_its_edges_is_allowed():
    edges = [("ann", "x", 1), ("bo", "y", INF), ("cy", "y", 2)]
    assert solve(edges=edges).unmatched_rows == ["bo"]
    assert solve(edges=[("ann", 0, 1), ("ann", 1, INF)]).unmatched_cols == [1]
    assert pair(edges=edges).unmatched == ["bo"]
    with pytest.raises(InfeasibleError, match="bo"):
        solve(edges=edges, row_load=1, size="any")


def test_numbers_are_ids_in_every_list_of_pairs_once_the_question_is_answered():
    edges = [(7, 9, 4), (1, 0, 1), (0, 1, 5), (0, 0, 3), (1, 1, 6)]
    with pytest.raises(QuestionError) as caught:
        solve(edges=edges)
    as_ids = caught.value.questions[0]["choices"][0]["set"]
    assert solve(edges=edges, **as_ids).total == solve(edges=np.array(edges, float), **as_ids).total == 10
    assert solve(edges=edges, forbidden=[(1, 0)], **as_ids).pairs == [
        ("7", "9", 4),
        ("1", "1", 6),
        ("0", "0", 3),
    ]


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "manhattan", "cosine"])
def test_points_give_the_total_of_their_distance_matrix(random, metric):
    rows, cols = pd.DataFrame(random.random((30, 12)), index=range(100, 130)), random.random((40, 12))
    answer = solve(points={"rows": rows, "cols": cols, "metric": metric})
    distances = scipy.spatial.distance.cdist(rows, cols, metric.replace("manhattan", "cityblock"))
    assert (answer.total, answer.pairs[0].row) == (pytest.approx(best_total(distances)), 100)


def test_an_infeasible_problem_raises_its_conflict_by_label():
    with pytest.raises(InfeasibleError, match="x") as caught:
        solve(pd.DataFrame([[1, INF], [2, INF]], index=[7, 8], columns=["x", "y"]), row_load=1, size="any")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.rows, error.cols) == ([7, 8], ["x"])


@pytest.mark.parametrize(
    ("values", "options", "kind", "message"),
    [
        (np.array([[1, np.nan]]), {}, ServiceError, r"invalid_input.*NaN"),
        (np.array([[1, 2**53 + 1]]), {}, ServiceError, "invalid_input"),
        ([[1]], {"limit": 3}, ServiceError, "ambiguous_input"),
        ([[1]], {"row_penalty": [np.nan]}, ServiceError, r"row_penalty\[0\]"),
        ([[1], [2]], {"rows": [1, "1"]}, ServiceError, "invalid_input"),
        ([[1]], {"maximize": True}, TypeError, "Unknown option 'maximize'"),
        ([[1]], {"timeLimitMs": 5}, TypeError, "Did you mean time_limit_ms"),
        ([[1]], {"row_load": 1, "row_max": 2}, TypeError, "contradict"),
        ([[1]], {"edges": []}, TypeError, "exactly one"),
        ([[1j]], {}, TypeError, "real numbers"),
        (pd.DataFrame({"who": ["a"], "what": ["x"], "score": [1]}), {}, ValueError, "pass it as edges="),
        ([1, 2], {}, ValueError, "2 dimensions"),
        (FRAME, {"locked": [(2, "x")]}, ValueError, '"2"'),
        (scipy.sparse.eye(2), {"rows": ["a", "b", "c"]}, ValueError, "rows does not fit"),
        (Problem([[1]]), {"size": 1}, TypeError, "has its options"),
    ],
)
def test_bad_input_is_named(values, options, kind, message):
    with pytest.raises(kind, match=message):
        solve(values, **options)


def test_a_batch_has_each_answer_or_error_in_its_place(random):
    stack = random.random((40, 6, 7))
    stack[1, 0], stack[2, 3, 4] = INF, np.nan
    for problems in (stack, list(stack), np.asfortranarray(stack)):
        first, infeasible, faulty, *rest = solve_batch(problems, forbidden=iter([]))
        assert (type(infeasible), faulty.code) == (InfeasibleError, "invalid_input")
        assert [answer.total for answer in (first, *rest)] == pytest.approx(
            [*map(best_total, (stack[0], *stack[3:]))]
        )
    assert solve_batch([]) == []


def test_threads_share_a_client(client):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda n: client.solve([[n]]).total, range(40))) == list(range(40))


def test_an_answer_gives_its_json_a_frame_and_a_pickle(client):
    problem = Problem(FRAME, alternates=1)
    answer, sent = solve(problem), client.bundle(problem)["answer"]
    assert {**answer.json, "stats": None} == {**sent, "stats": None}
    assert answer.to_frame().to_dict("list") == {"row": [1, 0], "col": [("a", 1), "é\n"], "value": [9, 11]}
    for each in (answer, solve_batch([FRAME])[0], solve_batch(np.stack([FRAME, FRAME]))[1]):
        assert pickle.loads(pickle.dumps(each)).json == each.json
        assert (each.total, each.col_indices.tolist(), each.counts.tolist()) == (20, [2, 1], [1, 1])

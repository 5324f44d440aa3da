import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from forging import is_accepted, mangled, only_sifted, search_small_trees

import matchproof
from matchproof import InfeasibleError, Pairing, ProofError, pair, verify
from matchproof._check import check_answer

APART = np.array([[0, 1, 4, 3], [1, 0, 2, 9], [4, 2, 0, 8], [3, 9, 8, 0]])
NAMES = [40, 30, "c", ("d",)]


@pytest.mark.parametrize(
    "values",
    [
        APART,
        np.triu(APART),
        np.tril(APART),
        np.where(np.eye(4), np.nan, APART),
        np.ma.masked_equal(np.triu(APART), 0),
        np.ma.masked_equal(np.tril(APART), 0).tolist(),
        scipy.sparse.csr_array(APART + np.eye(4)),
        nx.from_numpy_array(APART),
    ],
    ids=lambda values: type(values).__name__,
)
def test_every_form_of_values_is_paired_alone_in_a_batch_and_in_a_job(client, values):
    problem = Pairing(values)
    for answer in (pair(problem), client.solve_batch([problem])[0], client.submit(problem).result()):
        assert (answer.pairs, answer.total, answer.unmatched) == ([(0, 3, 3), (1, 2, 2)], 5, [])


def test_labels_come_back_whatever_the_order_of_the_columns():
    frame = pd.DataFrame(APART, index=NAMES, columns=NAMES).iloc[:, ::-1]
    assert pair(frame).pairs == [(40, ("d",), 3), (30, "c", 2)]
    assert pair(frame, forbidden=[{"c", 30}]).total == pair(frame, locked=[(30, 40)]).total == 9
    answer = pair(frame, penalty=pd.Series([9, 9, 0, 0], index=NAMES), size="any")
    assert (answer.total, answer.unmatched) == (1, ["c", ("d",)])


def test_edges_points_and_files():
    edges = pd.DataFrame({"cost": [3, 1, 2], "source": [7, 8, 9], "target": [8, 9, 7]})
    assert pair(edges=edges).unmatched == [7]
    assert pair(edges.to_csv(index=False).encode()).unmatched == ["7"]
    assert (
        pair(points={"members": pd.Series([0, 9, 1, 7], index=[*"abcd"]), "metric": "euclidean"}).total == 3
    )
    bundle = matchproof.bundle(Pairing(edges=edges))
    assert verify.verify(bundle["problem"], bundle["answer"]).valid
    with pytest.raises(InfeasibleError, match="maximum"):
        pair(edges=edges, size="full")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"size": "full", "locked": [[0, 1]]},
        {"size": 3, "objective": "max"},
        {"size": "any", "penalty": 2, "limit": 5},
    ],
)
@pytest.mark.parametrize("form", ["floats", "integers", "points"])
def test_the_check_has_the_exact_verdict_on_forgeries_and_sifts_the_pairs_of_the_truth(
    client, random, monkeypatch, form, options
):
    search_small_trees(monkeypatch)
    verdicts = set()
    for count in (12, 15):
        # Threes that lie close together make odd sets.
        points = 9 * random.random((5, 2)).repeat(3, axis=0)[:count] + random.random((count, 2))
        matrix = np.linalg.norm(points[:, None] - points, axis=2)
        matrix = {"floats": matrix, "integers": np.ceil(matrix), "points": None}[form]
        fields = {"type": "pairing", **options}
        if matrix is None:
            fields["points"] = {"members": points.tolist(), "metric": "euclidean"}
        whole = fields if matrix is None else {**fields, "matrix": matrix.tolist()}
        with only_sifted():
            answer = client.bundle(whole)["answer"]
        for forged in (mangled(answer, random) for _ in range(60)):
            verdict = verify.verify(whole, forged).valid
            assert is_accepted(whole, forged) == verdict
            verdicts.add(verdict)
    assert verdicts == {True, False}


def test_a_forgery_that_breaks_one_distant_pair_of_points_is_caught(random):
    points = random.random((700, 2))
    order = np.argsort(np.linalg.norm(points - points[0], axis=1))[1:].tolist()
    fields = {"type": "pairing", "points": {"members": points, "metric": "euclidean"}}
    banned = [[0, other] for other in order[:600]]
    answer = pair(points=fields["points"], forbidden=banned).json
    with pytest.raises(ProofError, match="gap"):
        check_answer({**fields, "forbidden": banned[:300] + banned[301:]}, answer)


def size_and_weight(graph, matching):
    assert nx.is_matching(graph, matching)
    return len(matching), sum(graph.edges[edge].get("w", 1) for edge in matching)


def test_the_stand_ins_match_as_well_as_networkx(random):
    for at in range(25):
        graph = nx.relabel_nodes(
            nx.gnp_random_graph(at, 0.25, seed=int(random.integers(2**31))), lambda x: (x, "n")
        )
        graph.add_edges_from((node, node) for node in list(graph)[:1])
        for *_, data in list(graph.edges(data=True))[1:]:
            data["w"] = int(random.integers(-2, 6)) if at % 2 else random.normal()
        for name, options in [
            ("max_weight_matching", {}),
            ("max_weight_matching", {"maxcardinality": True}),
            ("min_weight_matching", {}),
        ]:
            ours, theirs = (
                size_and_weight(graph, getattr(library, name)(graph, weight="w", **options))
                for library in (matchproof, nx)
            )
            is_size_free = name == "max_weight_matching" and not options
            assert ours[1] == pytest.approx(theirs[1])
            assert is_size_free or ours[0] == theirs[0]


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiGraph])
def test_the_stand_ins_refuse_the_graphs_that_networkx_does(kind):
    with pytest.raises(nx.NetworkXNotImplemented, match="not implemented for"):
        matchproof.min_weight_matching(kind([(0, 1)]))


def test_a_huge_weight_does_not_hide_a_small_pair_from_the_stand_in():
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 2, 1), (1, 2, 1e18), (1, 3, 1e18)])
    assert {frozenset(ends) for ends in matchproof.max_weight_matching(graph)} == {
        frozenset((0, 2)),
        frozenset((1, 3)),
    }

"""What users hold is read as they mean it, or refused with advice that works."""

from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from matchproof import QuestionError, linear_sum_assignment, solve, solve_batch

COST = np.array([[1.0, 5, 3], [7, 2, 4], [3, 3, 1]])
LABELLED = pd.DataFrame(COST, index=pd.Index([2, 0, 1], name="who"), columns=pd.Index([*"xyz"], name="what"))
VALUES, SOURCES, TARGETS = [1, 2, 5], [1, 1, 2], [10, 11, 10]
BIG = 2**60 + 1


@pytest.mark.parametrize(
    "columns",
    [
        {"cost": VALUES, "source": SOURCES, "target": TARGETS},
        {"toNode": TARGETS, "from_node": SOURCES, "minutes": VALUES},
        {"worker": SOURCES, "Cost": VALUES, "task": TARGETS},
        {"note": ["a", "b", "c"], "col": TARGETS, "weight": VALUES, "row": SOURCES},
        {"time": SOURCES, "cost_centre": TARGETS, "price": VALUES},
        {"von": SOURCES, "nach": TARGETS, "Kosten": VALUES},
    ],
    ids=lambda columns: "-".join(columns),
)
def test_a_table_of_edges_is_read_by_its_names(columns):
    frame = pd.DataFrame(columns)
    assert solve(edges=frame).pairs == [(1, 11, 2), (2, 10, 5)]
    for other in (frame.to_dict("records"), frame.to_records(index=False), frame.itertuples(index=False)):
        assert solve(edges=other, rows=[1, 2], cols=[10, 11]).total == 7


@pytest.mark.parametrize(
    "columns",
    [
        {"Kosten": [1.0, 2.5, 4.5], "a": SOURCES, "b": TARGETS},
        {"travel_minutes": VALUES, "a": SOURCES, "b": TARGETS},
        {"prix": VALUES, "a": [*"ppq"], "b": [*"xyx"]},
        {"n": VALUES, "a": SOURCES, "b": TARGETS, "c": VALUES},
    ],
    ids=lambda columns: "-".join(columns),
)
def test_a_table_of_edges_in_doubt_asks_for_its_columns(columns):
    frame = pd.DataFrame(columns)
    with pytest.raises(QuestionError, match="columns=") as caught:
        solve(edges=frame)
    assert solve(edges=frame, columns=["a", "b", frame.columns[0]]).total == 7
    likeliest = caught.value.questions[0]["choices"][0]
    assert len(columns) > 3 or solve(edges=frame, **likeliest["set"]).total == 7


def test_edges_may_be_keyed_by_their_ends_or_have_no_value():
    values = dict(zip(zip(SOURCES, TARGETS, strict=True), VALUES, strict=True))
    columns = {"row": np.array([0, 0, 1]), "col": np.array([0, 1, 0]), "value": np.array(VALUES)}
    assert solve(edges=columns).total == 7
    assert solve(edges=values).total == solve(edges=pd.Series(values)).total == 7
    assert solve(edges=pd.DataFrame({"a": SOURCES, "b": TARGETS})).total == 2
    with pytest.raises(ValueError, match=r"edges\[0\] must be"):
        solve(edges=["ab1"])


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame(COST, columns=["source", "target", "cost"]), "edges="),
        (pd.DataFrame(COST, columns=["driver_id", "order_id", "eta"]), "edges="),
        (pd.DataFrame(COST, columns=["x", "y", "All"]), "column 'All'"),
        (pd.DataFrame(COST, index=["a", "b", "Capacity"]), "row 'Capacity'"),
        (pd.DataFrame(COST, columns=["Unnamed: 0", "x", "y"]), "Unnamed"),
    ],
)
def test_a_frame_that_is_no_plain_matrix_is_refused_until_confirmed(frame, message):
    with pytest.raises(ValueError, match=message):
        solve(frame)
    assert solve(frame, layout="matrix").total == 4
    assert linear_sum_assignment(frame)[1].tolist() == [0, 1, 2]


def test_an_undirected_graph_needs_its_sides():
    graph = nx.Graph()
    graph.add_weighted_edges_from([("ida", "mill", 1), ("jon", "mill", 2), ("jon", 7, 9), ("ida", 7, 3)])
    forms = (graph, graph.edges, graph.edges(data=True), graph.edges(data="weight"))
    for edges in forms:
        with pytest.raises(ValueError, match="rows="):
            solve(edges=edges)
        assert (
            solve(edges=edges, rows=["ida", "jon"]).total == solve(edges=edges, cols=["mill", 7]).total == 5
        )
    nx.set_node_attributes(graph, {"ida": 0, "jon": 0, "mill": 1, 7: 1}, "bipartite")
    assert solve(edges=graph).pairs == [("ida", 7, 3), ("jon", "mill", 2)]
    assert solve(edges=graph, forbidden=nx.Graph([("mill", "jon")])).total == 10
    graph.add_node("kim", bipartite=0)
    assert solve(edges=graph).unmatched_rows == ["kim"]
    with pytest.raises(ValueError, match="no value"):
        solve(edges=graph.edges(data="cost"))


@pytest.mark.parametrize(
    "forbidden",
    [
        COST == 1,
        (COST == 1).tolist(),
        scipy.sparse.csr_array(COST == 1),
        np.argwhere(COST == 1),
        np.where((COST == 1) | (COST == 7)),
        pd.DataFrame({"col": [0, 2], "row": [0, 2]}),
    ],
    ids=lambda given: type(given).__name__,
)
def test_pairs_may_be_a_mask_or_a_table(forbidden):
    assert solve(COST, forbidden=forbidden).total == 8


def test_a_mask_goes_by_position_and_a_frame_by_label():
    banned = pd.DataFrame({"what": ["x", "z"], "who": [2, 1]})
    for forbidden in (COST == 1, (LABELLED == 1).iloc[::-1], banned):
        assert solve(LABELLED, forbidden=forbidden).total == 8
    with pytest.raises(ValueError, match="another order"):
        solve(LABELLED, rows=[0, 1, 2])
    answer = solve(LABELLED, objective="max")
    for locked in (answer, answer.pairs, pd.DataFrame(answer.pairs)):
        assert solve(LABELLED, locked=locked).pairs == answer.pairs


@pytest.mark.parametrize(
    ("cost", "forbidden", "message"),
    [
        (COST, np.where(COST == 1), "np.where"),
        (COST, np.eye(2, dtype=bool), "shape"),
        (COST, np.eye(3, dtype=int), "astype"),
        (COST[:2, :2], np.eye(2), "astype"),
        (COST[:2, :2], np.array([[0, 1], [0, 0]]), "list of .row, col. tuples"),
        (COST[:2, :2], [[0, 1], [0, 0]], "astype"),
        (COST, {(0, 0): True, (1, 1): False}, "false value"),
        (COST[:, :2], [[1, 0], [0, 0], [0, 0]], "astype"),
        (COST, [[0, 1, 2], [0, 1, 2]], "zip"),
        (LABELLED, (2, "x"), r"forbidden\[0\]"),
        (LABELLED, [(True, "x")], "mask"),
    ],
)
def test_pairs_in_doubt_are_refused(cost, forbidden, message):
    with pytest.raises(ValueError, match=message):
        solve(cost, forbidden=forbidden)


MASKED = np.ma.masked_equal([[1, 5], [7, 2]], 1)
HOLED = pd.DataFrame({"x": [pd.NA, 7], "y": [5, 2]})


@pytest.mark.parametrize(
    "options",
    [
        {"values": list(MASKED)},
        {"values": [list(row) for row in MASKED]},
        {"values": HOLED, "nan": "forbid"},
        {"values": HOLED.astype("Int64"), "nan": "forbid"},
        {"values": HOLED.to_numpy().tolist(), "nan": "forbid"},
        {"edges": HOLED.stack().reset_index(), "nan": "forbid"},
        {"edges": np.ma.masked_equal([[0, 0, 9], [0, 1, 5], [1, 0, 7], [1, 1, 2]], 9)},
    ],
)
def test_a_masked_or_missing_value_is_no_pair(options):
    options = dict(options)
    assert solve(options.pop("values", None), **options).total == 12


def test_masks_hold_in_a_batch_and_are_refused_where_a_number_is_needed():
    assert [answer.total for answer in solve_batch([MASKED, list(MASKED)])] == [12, 12]
    for rows in (MASKED, list(MASKED)):
        with pytest.raises(ValueError, match=r"masked at \[0, 0\]"):
            solve(points={"rows": rows, "cols": [[0, 0]], "metric": "euclidean"})


@pytest.mark.parametrize(
    ("metric", "row_names", "col_names", "total"),
    [
        ("manhattan", ["lon", "lat"], ["lat", "lon"], 1),
        ("manhattan", ["x", "y"], ["Y", "X"], 1),
        ("manhattan", ["Easting", "Northing"], ["y", "x"], 1),
        ("manhattan", ["age", "income"], ["Income ", "Age"], 1),
        ("haversine", ["lon", "lat"], ["lat", "lon"], 55597),
        ("haversine", ["x", "y"], ["y", "x"], 55597),
        ("haversine", ["pickup_lng", "pickup_lat"], ["Latitude", "Longitude"], 55597),
    ],
)
def test_the_columns_of_points_go_by_name_as_in_files(metric, row_names, col_names, total):
    rows, cols = (
        pd.DataFrame([[10.5, 60.0]], columns=row_names),
        pd.DataFrame([[60.0, 11.5]], columns=col_names),
    )
    assert solve(points={"rows": rows, "cols": cols, "metric": metric}).total == pytest.approx(total, abs=0.5)
    assert solve(row_points=rows, col_points=cols, metric=metric).total == pytest.approx(total, abs=0.5)


@pytest.mark.parametrize(
    "names", [(["age", "income"], ["salary", "years"]), (["x", "y", "id"],) * 2, (["y", "x"], [0, 1])]
)
def test_columns_of_points_that_do_not_match_or_may_be_no_coordinates_are_asked_about(names):
    rows, cols = (pd.DataFrame(np.ones((1, len(side))), columns=side) for side in names)
    with pytest.raises(QuestionError, match="to_numpy"):
        solve(points={"rows": rows, "cols": cols, "metric": "euclidean"})
    assert solve(points={"rows": rows.to_numpy(), "cols": cols.to_numpy(), "metric": "euclidean"}).total == 0


@pytest.mark.parametrize(
    "options",
    [
        {"values": [[BIG, 0.5]]},
        {"values": [[BIG, None]]},
        {"values": [[Decimal(BIG), 2**70]]},
        {"values": np.ma.masked_equal([[BIG, 1]], 1)},
        {"values": pd.DataFrame({"x": [BIG], "y": [0.5]})},
        {"values": pd.DataFrame({"x": [BIG]}, dtype="Int64")},
        {"values": scipy.sparse.csr_array([[BIG]])},
        {"values": [[1]], "row_penalty": np.array([BIG])},
        {"values": [[1]], "limit": BIG, "size": "any"},
        {"edges": [(0, 0, np.int64(BIG))]},
        {"points": {"rows": np.array([[BIG]]), "cols": [[0]], "metric": "manhattan"}},
    ],
)
def test_an_integer_that_float64_would_round_is_refused(options):
    options = dict(options)
    with pytest.raises(ValueError, match=str(BIG)):
        solve(options.pop("values", None), **options)


def test_a_large_integer_that_float64_holds_is_a_value():
    assert solve([[2**70, 0.5, None]], objective="max").total == 2**70


@pytest.mark.parametrize(
    "matrix",
    [
        scipy.sparse.csr_array([[0, 5], [7, 2]]).tobsr((2, 2)),
        scipy.sparse.dia_array(([[0, 2], [9, 5], [7, 9]], [0, 1, -1]), shape=(2, 2)),
    ],
    ids=["bsr", "dia"],
)
def test_zeros_that_may_only_be_filling_are_refused(matrix):
    with pytest.raises(ValueError, match="eliminate_zeros"):
        solve(matrix)
    advised = matrix.tocsr()
    advised.eliminate_zeros()
    assert solve(advised).total == 12
    assert solve(scipy.sparse.eye_array(3, format=matrix.format)).total == 3

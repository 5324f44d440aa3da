import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import matchproof
from matchproof import Problem, ProofError, ServiceError, solve, solve_batch
from matchproof.verify import verify

pytestmark = pytest.mark.usefixtures("either_way")

COSTS = "courier,note,Café,Deli\nBike,new,4,1\nVan,old,3,1.5\n"
FRAME = pd.DataFrame([[1, 9], [1, 5], [1, 7]], index=[10, 20, 30], columns=["x", "y"])
SEATS = pd.DataFrame({"room": ["x", "y"], "capacity": [2, 1]})


def test_a_file_is_a_path_bytes_an_open_file_or_a_frame(tmp_path):
    path = tmp_path / "costs.csv"
    path.write_text(COSTS, encoding="utf-8")
    for given in (path, str(path), COSTS.encode(), io.StringIO(COSTS), pd.read_csv(path)):
        answer = solve(given, ignore=["note"], layout="matrix")
        assert (answer.pairs, answer.reading["ignored"]) == (
            [("Bike", "Deli", 1), ("Van", "Café", 3)],
            ["note"],
        )


def test_a_json_file_may_state_its_type():
    problem = {"type": "max-weight", "matrix": [[1, None], [3, -1]]}
    assert solve(json.dumps(problem).encode()).total == solve(problem).total == 3


def test_a_frame_of_choices_or_of_words():
    wishes = pd.DataFrame({"who": ["ann", "bo"], "first": ["art", "art"], "second": ["bio", None]})
    assert solve(wishes, layout="choices", id="who", scores=[1, 4]).pairs == [
        ("ann", "bio", 4),
        ("bo", "art", 1),
    ]
    bids = pd.DataFrame({"p": ["yes", "no"], "q": ["yes", "maybe"]}, index=["ann", "bo"])
    assert solve(bids, values={"yes": 2, "maybe": 1, "no": "forbid"}, objective="max").total == 3


def test_side_tables_stand_beside_a_frame_and_its_labels_come_back(client):
    expected = [(10, "x", 1), (20, "x", 1), (30, "y", 7)]
    for seats in (SEATS, SEATS.set_index("room"), SEATS.to_csv(index=False).encode()):
        problem = Problem(FRAME, col_table=seats, forbidden=io.StringIO("20,y\n"))
        assert solve(problem).pairs == solve_batch([problem])[0].pairs == expected
    assert client.submit(problem).result().pairs == expected
    assert solve(edges=[("a", "x", 1), ("b", "x", 1), ("c", "y", 1)], col_table=SEATS).total == 3
    assert solve(edges=[("bo", "art", 1), ("bo", "bio", 2)], keep=b"bo,bio\n", keep_penalty=9).total == 2
    assert solve(FRAME, col_table=SEATS, keep=b"row,col\n10,y\n", keep_penalty=99).total == 11


def test_a_side_table_may_have_its_ids_in_an_index_of_numbers():
    loads = pd.DataFrame({"max": [0, 1, 1]}, index=[10, 20, 30])
    for table in (loads, loads.reset_index(), loads.assign(team=[*"aab"])[["team", "max"]]):
        assert solve(FRAME, row_table=table).unmatched_rows == [10]


def test_a_false_answer_to_a_file_is_caught(relay):
    def forge(request):
        bundle = request.answer()
        request.reply({**bundle, "answer": {**bundle["answer"], "total": 3}})

    relay.tricks.append(forge)
    with pytest.raises(ProofError):
        relay.client.solve(COSTS.encode(), ignore="note", layout="matrix")


def test_read_and_bundle_give_the_complete_problem():
    problem = Problem(FRAME, col_table=SEATS)
    read, bundle = matchproof.read(problem), matchproof.bundle(problem)
    assert (read["size"], solve(read).total, bundle["problem"]) == ("full", 7, read)
    assert verify(bundle["problem"], bundle["answer"]).valid


def test_a_workbook_has_the_pairs():
    sheets = openpyxl.load_workbook(
        io.BytesIO(matchproof.workbook(COSTS.encode(), ignore="note", layout="matrix"))
    )
    assert ("Van", "Café", 3) in [line[:3] for line in sheets.worksheets[0].values]


def test_a_parameter_with_no_file_and_a_file_in_doubt_are_refused():
    with pytest.raises(TypeError, match="sheet"):
        solve(np.eye(2), sheet="Costs")
    with pytest.raises(ServiceError, match="layout"):
        solve(b"1,2,3\n2,1,3\n1,1,1\n")

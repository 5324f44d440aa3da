"""A question comes in Python's terms, and each of its choices can be passed back as it is."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import matchproof
from matchproof import InfeasibleError, QuestionError, ServiceError, solve

pytestmark = pytest.mark.usefixtures("either_way")

BIDS = pd.DataFrame([[1, 5, 9], [7, 2, 9]], index=["P1", "P2"], columns=["Katherine Wood", "Jon Hale", 7])
FILE = BIDS.to_csv().encode()


def asked(*values, **options):
    with pytest.raises(QuestionError) as caught:
        solve(*values, **options)
    return caught.value


@pytest.mark.parametrize(
    ("values", "forbidden"),
    [(BIDS, [("P1", "Katharine Wood")]), (BIDS, b"P1,Katharine Wood\n"), (FILE, b"P1,Katharine Wood\n")],
)
def test_a_misspelt_name_is_asked_about_and_each_choice_leads_to_its_answer(values, forbidden):
    error = pickle.loads(pickle.dumps(asked(values, forbidden=forbidden)))
    [question] = error.questions
    assert (isinstance(error, ServiceError), error.code) == (True, "ambiguous_input")
    assert "aliases={'Katharine Wood': 'Katherine Wood'}" in str(error)
    assert solve(values, forbidden=forbidden, **question["choices"][0]["set"]).total == 11
    assert solve(values, forbidden=forbidden, **question["choices"][-1]["set"]).total == 3
    assert solve(values, forbidden=forbidden, unknown="skip").total == 3


def test_a_choice_keeps_what_was_settled_before():
    options = {"forbidden": b"P1,Katharine Wood\nP2,John Hale\n"}
    for left in (2, 1):
        questions = asked(BIDS, **options).questions
        assert len(questions) == left
        options |= questions[0]["choices"][0]["set"]
    assert solve(BIDS, **options).total == 12


def test_a_penalty_for_one_row_of_three_is_asked_about():
    cost = pd.DataFrame(np.eye(3) + 1, index=[7, 8, 9])
    error = asked(cost, row_penalty=pd.Series({7: 5}))
    assert "row_penalty={'byId': {'7': 5}, 'default': " in str(error)
    assert "rowPenalty" not in str(error)
    assert len(solve(cost, row_penalty={"byId": {"7": 5}, "default": 9}).pairs) == 3


def test_the_keyword_at_fault_is_the_one_that_was_typed():
    for options, keyword in [({"skip_rows": -1}, "skip_rows"), ({"col_max": -1}, "col_max")]:
        with pytest.raises(ServiceError, match=keyword):
            solve(FILE, **options)


def test_several_lists_of_pairs_add_up():
    lists = [
        b"P1,Katherine Wood\n",
        io.StringIO("P2,Katherine Wood\n"),
        pd.DataFrame({"row": ["P2"], "col": ["Jon Hale"]}),
    ]
    assert solve(BIDS, forbidden=lists).pairs == [("P1", "Jon Hale", 5), ("P2", 7, 9)]


def test_a_part_is_read_as_parts_says_and_the_problem_is_said_back():
    seats = b"Remark\nreviewer,Size\nKatherine Wood,0\nJon Hale,2\n7,0\n"
    answer = solve(FILE, col_table=seats, parts={"col_table": {"max": "Size", "skip_rows": 1}})
    assert answer.total == 7
    assert "P1" in answer.reading["summary"]
    assert solve(BIDS.T.to_csv().encode(), transpose=True).pairs[0].row == "P1"


def test_one_group_given_as_two_sides_can_be_paired_by_its_choice():
    apart = b",a,b,c,d\na,,1,2,9\nb,1,,3,9\nc,2,3,,20\nd,9,9,20,\n"
    choices = asked(apart).questions[0]["choices"]
    [as_pairing] = [choice["set"] for choice in choices if choice.get("set", {}).get("type") == "pairing"]
    assert solve(apart, **as_pairing).pairs == [("a", "c", 2), ("b", "d", 9)]


def test_a_frame_of_scores_is_not_minimised_unasked():
    edges = pd.DataFrame({"paper": ["p", "p"], "reviewer": ["a", "b"], "score": [1, 5]})
    choices = asked(edges=edges).questions[0]["choices"]
    assert [solve(edges=edges, **choice["set"]).total for choice in choices] == [5, 1]


def test_a_frame_with_the_structure_of_an_edge_list_is_asked_about_but_an_array_never(random):
    lines = np.array([[row, 10 + col, 1 + (row != col) / 2] for row in range(3) for col in range(3)])
    frame = pd.DataFrame(lines, columns=["von", "nach", "Kosten"]).astype({"von": int, "nach": int})
    [question] = asked(frame).questions
    assert question["about"] == "edges_as_matrix"
    assert [solve(frame, **choice["set"]).total for choice in question["choices"]] == [3, 11]
    assert solve(lines).total == 11
    for count in (5, 10, 30, 200):
        assert len(solve(pd.DataFrame(random.integers(1, 6, (count, 3)))).pairs) == 3


def test_a_workbook_raises_as_solve_does():
    with pytest.raises(InfeasibleError) as caught:
        matchproof.workbook(BIDS, limit=1, size="full")
    assert "P2" in caught.value.rows

import uuid

import numpy as np
import pandas as pd
import pytest

from matchproof import Client, Decision, InfeasibleError, Problem, ServiceError

PROBLEM = Problem(pd.DataFrame([[3, 1]], index=[7], columns=["x", "y"]))


def test_a_job_is_followed_to_its_answer_and_deleted(client):
    seen = []
    job = client.submit(PROBLEM)
    assert job.result(on_progress=seen.append).pairs == [(7, "y", 1)]
    assert (job.state, seen[-1]) == ("succeeded", 1)
    job.cancel()
    job.delete()
    with pytest.raises(ServiceError, match="not_found"):
        client.job(job.id)


def test_an_earlier_job_needs_its_problem_or_leave_to_go_unchecked(client):
    job_id = client.submit(PROBLEM, idempotency_key="once").id
    assert client.submit(PROBLEM, idempotency_key="once").id == job_id
    assert client.job(job_id, PROBLEM).result().total == 1
    with pytest.raises(ValueError, match="check=False"):
        client.job(job_id).result()
    with Client(client._transport.name, check=False) as trusting:
        assert trusting.job(job_id).result().pairs == [("7", "y", 1)]


def test_a_job_raises_what_solve_would(client):
    with pytest.raises(InfeasibleError):
        client.submit([[None]]).result()
    with pytest.raises(ServiceError, match="ambiguous_input"):
        client.submit([[1]], limit=1).result()


def test_a_wait_can_time_out_and_the_job_be_cancelled(client):
    job = client.submit([[1]], rows=["hold-the-worker"], algorithm="hungarian")
    with pytest.raises(TimeoutError):
        job.result(timeout=0.05)
    job.cancel()
    with pytest.raises(ServiceError, match="cancelled"):
        job.result()


def test_a_session_is_proven_in_part_while_open_and_in_full_when_closed(client):
    session = client.open_session("ranking", ["a", "__proto__"])
    first = session.arrive("q1", {"a", "__proto__"})
    assert session.arrive("q1", np.array(["__proto__", "a"])) == first
    session.add_offline([{"id": "é\u2028", "capacity": np.int64(2)}])
    assert session.arrive("q2", ["é\u2028"]) == Decision(3, "q2", "é\u2028", 1)
    assert "seed" in session.certificate().unchecked
    session.close()
    certificate = client.session(session.id).certificate()
    assert (certificate.total, certificate.ratio, certificate.unchecked) == (2, 1, None)
    assert [line["type"] for line in session.log(after=2)] == ["arrival", "close"]
    session.delete()
    assert session.id not in [each.id for each in client.sessions()]


def test_a_bad_arrival_has_its_error_in_its_place(client):
    session = client.open_session("adwords", [{"id": "a", "budget": 1}], over_budget="skip")
    bids = [0.7, -1, np.nan, 0.7, 0.3]
    outcomes = session.stream({"id": f"q{n}", "bids": {"a": bid}} for n, bid in enumerate(bids))
    gains = [outcome.code if isinstance(outcome, ServiceError) else outcome.gain for outcome in outcomes]
    assert gains == [0.7, "invalid_input", "invalid_input", 0, 0.3]


def test_frames_are_read_by_row_and_a_series_of_bids_by_label(client):
    offline = pd.DataFrame({"id": ["a", "b"], "capacity": [2, 1]})
    arrivals = pd.DataFrame({"id": ["p", "q", "r"], "candidates": [["a"]] * 3})
    decisions = client.open_session("ranking", offline).stream(arrivals)
    assert [decision.match for decision in decisions] == ["a", "a", None]
    assert client.simulate(offline, arrivals, runs=1)["bound"] == 2
    session = client.open_session("adwords", [{"id": "a", "budget": 1}, {"id": "b", "budget": 1}])
    assert session.arrive("q", bids=pd.Series({"b": 0.5, "a": 0.25})) == Decision(1, "q", "b", 0.5)


def test_what_would_silently_lose_a_capacity_or_a_bid_is_refused(client):
    for offline in ({"a": 5}, "ab"):
        with pytest.raises(TypeError, match="offline must be a list"):
            client.open_session("balance", offline)
    session = client.open_session("adwords", [{"id": "1", "budget": 9}])
    for bids in ({1: 1, "1": 2}, pd.Series([1, 2], index=["1", "1"])):
        with pytest.raises(ValueError, match="'1' is given twice"):
            session.arrive("q", bids=bids)


def test_a_stream_far_larger_than_any_socket_buffer_does_not_stall(client):
    count, padding = 4000, "x" * 1000
    session = client.open_session("balance", [{"id": padding, "capacity": count}])
    decisions = session.stream({"id": f"{n}{padding}", "candidates": [padding]} for n in range(count))
    assert [decision.seq for decision in decisions] == list(range(1, count + 1))


def test_a_list_goes_on_past_its_first_page(client):
    opened = {client.open_session("balance", []).id for _ in range(105)}
    assert opened <= {session.id for session in client.sessions()}


def test_a_simulation_compares_algorithms(client):
    arrivals = [{"id": "q1", "candidates": ["a", "b"]}, {"id": "q2", "candidates": ["a"]}]
    simulation = client.simulate(["a", "b"], arrivals, algorithms=["greedy"], runs=3, seed="s")
    assert [result["ratio"] for result in simulation["results"]] == [0.5]


def test_slots_pauses_cuts_and_the_next_day(client):
    name = f"shop & {uuid.uuid4()}"
    offline = [{"id": id_, "budget": 9} for id_ in "abc"]
    session = client.open_session("greedy", offline, name=name, tags=["test"])
    bids = {"a": 3, "b": 2, "c": 1}
    decision = session.arrive("q0", bids=bids, slots=2)
    assert (decision[2:], decision.matches) == (("a", 5), (("a", 3), ("b", 2)))
    session.add_offline([{"id": "a", "budget": 9, "paused": True}, {"id": "b", "budget": 2}], lower=True)
    assert session.arrive("q1", bids=bids).matches == (("c", 1),)
    assert session.certificate().total == 6
    assert [found.id for found in client.sessions(name)] == [session.id]
    assert client.open_session(from_session=session).arrive("q0", bids=bids).matches == (("b", 2),)

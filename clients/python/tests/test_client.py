import pickle
import time
from email.utils import formatdate

import numpy as np
import pytest

from matchproof import Client, ProofError, ServiceError, UnreachableError

COST = np.array([[1, 5], [5, 1]])


def busy(status, retry_after):
    error = {"code": "overloaded", "detail": "Try later.", "status": status}
    return lambda request: request.reply(error, status, {"retry-after": retry_after})


def lose_the_reply(request):
    request.forward()


def swap_the_pairs(request):
    pairs = [{"row": 0, "col": 1, "value": 5}, {"row": 1, "col": 0, "value": 5}]
    request.reply({**request.forward().json(), "pairs": pairs, "total": 10})


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(time, "sleep", taken.append)
    return taken


@pytest.mark.parametrize("size", [2, 2000], ids=["after the upload", "in mid-upload"])
def test_a_wrong_key_is_refused_and_not_shown(size):
    with Client(api_key="wrong-secret") as client, pytest.raises(ServiceError) as caught:
        client.solve(np.zeros((size, size)))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.status, "wrong-secret" in repr(error)) == ("unauthorized", 401, False)


def test_an_array_travels_as_npy(relay):
    relay.client.solve(COST, objective="max")
    [request] = relay.requests
    assert (request.path, request.body[:6]) == ("/v1/assignment?objective=max", b"\x93NUMPY")


def test_it_waits_as_long_as_retry_after_says_in_seconds_or_as_a_date(relay, pauses):
    relay.tricks += [busy(429, "7"), busy(503, formatdate(time.time() + 59, usegmt=True))]
    assert relay.client.solve(COST).total == 2
    assert pauses == [7, pytest.approx(40, abs=19)]


@pytest.mark.parametrize(("retry_after", "tries"), [("1", 3), ("soon", 3), ("3600", 1)])
def test_it_gives_up_on_a_service_that_stays_busy(relay, pauses, retry_after, tries):
    relay.tricks += [busy(503, retry_after)] * 9
    with pytest.raises(ServiceError, match="overloaded"):
        relay.client.solve(COST)
    assert len(relay.requests) == tries


@pytest.mark.parametrize(
    "trick",
    [lambda _: None, lambda r: r.reply(b"<html>", 502), lambda r: r.reply(b"<html>")],
    ids=["cut", "502", "200"],
)
def test_something_that_is_not_the_service_gets_advice(relay, pauses, trick):
    relay.tricks += [trick] * 3
    with pytest.raises(UnreachableError, match=f"{relay.url}.*MATCHPROOF_URL"):
        relay.client.solve(COST)


def test_a_url_without_a_scheme_is_refused():
    with pytest.raises(ValueError, match="http://"):
        Client("localhost:8080")


def test_a_lost_reply_opens_no_second_job_or_session(relay, client):
    before = len(list(client.jobs())), len(list(client.sessions()))
    relay.tricks += [lose_the_reply, None, lose_the_reply]
    relay.client.submit(COST)
    relay.client.open_session("greedy", ["a"])
    assert (len(list(client.jobs())), len(list(client.sessions()))) == (before[0] + 1, before[1] + 1)


def test_a_false_answer_is_caught_unless_checks_are_off(relay):
    relay.tricks += [swap_the_pairs] * 2
    with pytest.raises(ProofError, match="gap 8"):
        relay.client.solve(COST)
    with Client(relay.url, check=False) as trusting:
        assert trusting.solve(COST).total == 10


def test_a_false_answer_is_caught_in_a_batch_and_in_a_job(relay):
    def reverse(request):
        request.reply({"answers": request.forward().json()["answers"][::-1]})

    relay.tricks.append(reverse)
    with pytest.raises(ProofError):
        relay.client.solve_batch([COST, -COST])
    job = relay.client.submit(COST)
    assert job.result().total == 2
    relay.tricks += [None, swap_the_pairs]
    with pytest.raises(ProofError):
        job.result()


def test_a_false_certificate_of_a_run_is_caught(relay):
    session = relay.client.open_session("greedy", ["a", "b"])
    session.arrive("q", ["a"])
    relay.tricks.append(lambda request: request.reply({**request.forward().json(), "prices": [1, 1]}))
    with pytest.raises(ProofError, match="bound"):
        session.certificate()


def test_a_stream_that_the_service_ends_goes_on_where_it_stopped(relay):
    def end_after_two(request):
        lines = request.forward().content.splitlines(keepends=True)[:2]
        request.reply(
            b"".join([*lines, b'{"line":3,"final":true,"error":{"code":"unavailable","detail":"-"}}\n '])
        )

    session = relay.client.open_session("greedy", [{"id": "a", "capacity": 9}])
    relay.tricks += [lose_the_reply, end_after_two]
    decisions = session.stream({"id": f"q{n}", "candidates": ["a"]} for n in range(5))
    assert [decision.seq for decision in decisions] == [1, 2, 3, 4, 5]

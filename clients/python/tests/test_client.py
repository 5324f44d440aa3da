import asyncio
import pickle
import threading
import time
from email.utils import formatdate

import httpx
import numpy as np
import pandas as pd
import pytest
import scipy.optimize

from matchproof import (
    AsyncClient,
    Client,
    InfeasibleError,
    MatchproofWarning,
    ProofError,
    QuestionError,
    ServiceError,
    UnreachableError,
)
from matchproof._frame import decode_all, encode

pytestmark = pytest.mark.usefixtures("service")

COST = np.array([[1, 5], [5, 1]])


def busy(status, retry_after):
    error = {"code": "overloaded", "detail": "Try later.", "status": status}
    return lambda request: request.reply(error, status, {"retry-after": retry_after})


def lose_the_reply(request):
    request.forward()


def swap_the_pairs(request):
    pairs = [{"row": 0, "col": 1, "value": 5}, {"row": 1, "col": 0, "value": 5}]
    request.reply({**request.answer(), "pairs": pairs, "total": 10})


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


def test_edges_loads_and_pairs_travel_as_arrays(relay):
    edges = pd.DataFrame({"source": [*"aab"], "target": [*"xyx"], "cost": [1, 2, 4]})
    loads = pd.Series({"y": 1, "x": 2})
    assert relay.client.solve(edges=edges, col_max=loads, forbidden=[("a", "x")], size=2).total == 6
    sent = relay.requests[0].fields
    arrays = [*sent["edges"].values(), sent["colLoad"]["max"], sent["forbidden"]]
    assert [array.tolist() for array in arrays] == [[0, 0, 1], [0, 1, 0], [1, 2, 4], [2, 1], [[0, 0]]]


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("objective", ["min", "max"])
@pytest.mark.parametrize("way", ["infinity", "limit", "mask"])
def test_a_mostly_forbidden_matrix_travels_as_edges(relay, random, order, objective, way):
    sign = 1 if objective == "min" else -1
    cost = np.asarray(sign * random.random((300, 400)), order=order)
    is_barred = sign * cost > 0.05
    barred = np.where(is_barred, sign * np.inf, cost)
    values, options = {
        "infinity": (barred, {}),
        "limit": (cost, {"limit": sign * 0.05}),
        "mask": (cost, {"forbidden": is_barred}),
    }[way]
    answer = relay.client.solve(values, objective=objective, size="full", **options)
    assert len(relay.requests[0].fields["edges"]["value"]) == np.count_nonzero(~is_barred)
    assert answer.col_indices.tolist() == scipy.optimize.linear_sum_assignment(sign * barred)[1].tolist()


def test_a_lock_past_the_limit_and_a_bad_cell_are_not_lost_among_forbidden_cells(client, random):
    cost = random.random((300, 400))
    cost[7, 9] = 5
    assert (7, 9, 5) in client.solve(cost, limit=0.05, size="maximum", locked=[(7, 9)]).pairs
    cost[7, 9] = np.nan
    with pytest.raises(ServiceError, match="NaN"):
        client.solve(cost, limit=0.05, size="maximum")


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
        stack = request.fields["matrix"]
        request.body = request.body.replace(stack.tobytes(), stack[::-1].tobytes())
        request.reply(request.forward().content)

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
    relay.tricks.append(lambda request: request.reply({**request.answer(), "prices": [1, 1]}))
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


@pytest.mark.parametrize(
    ("low", "high", "last", "code"),
    [
        (0, 200, 255, "|u1"),
        (-9, 9, 0, "|i1"),
        (0, 9, 256, "<u2"),
        (0, 999, -1, "<i2"),
        (0, 9, 2**24 + 1, "<i4"),
        (0, 9, np.inf, "<f4"),
        (0, 9, 0.1, "<f8"),
        (0, 9, 2**31 + 1, "<f8"),
    ],
)
@pytest.mark.parametrize("order", "CF")
def test_an_array_travels_in_the_narrowest_type_that_holds_its_last_cell_too(
    relay, random, low, high, last, code, order
):
    cost = np.array(random.integers(low, high, (300, 301)), dtype=float, order=order)
    cost[-1, -1] = last
    relay.client.solve(cost)
    sent = relay.requests[0].fields["matrix"]
    assert (sent.dtype.str, (sent == cost).all()) == (code, True)


def test_a_connection_is_used_again(relay):
    def keep_open(request):
        request.protocol_version = "HTTP/1.1"
        request.reply(request.forward().content)
        request.close_connection = len(relay.requests) == 2

    relay.tricks += [keep_open] * 2
    assert [relay.client.solve(COST).total for _ in range(3)] == [2, 2, 2]
    first, second, third = (request.client_address for request in relay.requests)
    assert first == second != third


def test_silence_past_the_timeout_is_not_retried(relay):
    relay.tricks.append(lambda request: request.rfile.read())
    with (
        Client(relay.url, timeout=0.1) as client,
        pytest.raises(UnreachableError, match="ReadTimeout") as caught,
    ):
        client.solve(COST)
    assert isinstance(caught.value.__cause__, httpx.ReadTimeout)


def test_a_proxy_a_path_and_a_password_are_honoured(relay, client, monkeypatch):
    answer = client.solve(COST).json
    relay.tricks += [lambda request: request.reply(answer)] * 3
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", relay.url)
    for url in ("http://service.invalid", f"{relay.url}/below/", relay.url.replace("//", "//ann:word@")):
        with Client(url, retries=0) as other:
            assert other.solve(COST).total == 2
    proxied, prefixed, basic = relay.requests
    assert (proxied.path, prefixed.path) == ("http://service.invalid/v1/solve", "/below/v1/solve")
    assert basic.headers["authorization"] == "Basic YW5uOndvcmQ="


def test_a_key_that_cannot_be_a_header_is_not_shown():
    with pytest.raises(ValueError, match="API key") as caught:
        Client(api_key="a\nsecret")
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize("check", [True, False])
def test_a_status_that_the_client_does_not_know_is_refused(relay, check):
    relay.tricks.append(lambda request: request.reply({**request.answer(), "status": "good"}))
    with Client(relay.url, check=check) as client, pytest.raises(ProofError, match="status"):
        client.solve(COST)


def test_a_reply_may_come_in_chunks_and_one_that_is_cut_short_is_asked_for_again(relay, pauses):
    def cut(request):
        request.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n{")

    def in_chunks(request):
        body = request.forward(accept="application/json").content
        request.wfile.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\n{\r\n")
        request.wfile.write(b"%x\r\n%b\r\n0\r\n\r\n" % (len(body) - 1, body[1:]))

    relay.tricks += [cut, in_chunks]
    assert (relay.client.solve(COST).total, len(pauses)) == (2, 1)


def test_the_asynchronous_client_solves_retries_asks_and_checks(relay):
    async def main():
        async with AsyncClient(relay.url) as client:
            relay.tricks += [busy(503, "0"), swap_the_pairs]
            with pytest.raises(ProofError):
                await client.solve(COST)
            with pytest.raises(InfeasibleError):
                await client.workbook([[None]])
            with pytest.raises(QuestionError):
                await client.solve(COST, limit=3)
            solved, paired, batch, read, bundle = await asyncio.gather(
                client.solve(b"who,x,y\nann,1,5\nbo,5,1\n", layout="matrix"),
                client.pair(COST),
                client.solve_batch([COST, 2 * COST]),
                client.read(COST),
                client.bundle(COST),
            )
        assert [solved.total, paired.total, batch[1].total, bundle["answer"]["total"]] == [2, 5, 4, 2]
        assert read == bundle["problem"]

    asyncio.run(main())


def test_cancelling_an_asynchronous_call_closes_its_connection(relay):
    is_waiting, has_ended = threading.Event(), threading.Event()
    relay.tricks.append(lambda request: (is_waiting.set(), request.rfile.read(), has_ended.set()))

    async def main():
        async with AsyncClient(relay.url) as client:
            call = asyncio.create_task(client.solve(COST))
            await asyncio.to_thread(is_waiting.wait, 60)
            call.cancel()
            assert await asyncio.to_thread(has_ended.wait, 60)

    asyncio.run(main())


def test_a_workbook_warns_of_an_answer_that_is_only_feasible(relay):
    groups = {"a": ["g", "g", None], "b": [None, "g", "g"]}
    rules = {"col_attributes": groups, "quotas": [{"cols": name, "max": 1} for name in groups]}

    def settle(request):
        [reply] = decode_all(request.forward().content)
        reply["body"] |= {"status": "feasible", "bound": 1}
        request.reply(b"".join(encode(reply)))

    relay.tricks.append(settle)
    with pytest.warns(MatchproofWarning, match="not proven to be the best"):
        assert relay.client.workbook([[1, 2, 3]], **rules).startswith(b"PK")

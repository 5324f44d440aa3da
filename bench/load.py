"""The suites that load a service: its memory, overload, and online arrivals."""

import gzip
import io
import json
import sys
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import families
import numpy as np
from cliffs import given, one_cloud
from race import Contender, run_once
from report import Report
from rules import machines, study
from speed import of, two_clouds
from track import Case, Track

from service import Service, service

CAMPAIGNS = 10_000
BUDGET_MB = 1024


def memory(track: Track, report: Report) -> None:
    """Each has the most megabytes that it should take: 2.2 times a matrix, and else 1 GB."""
    cases = {
        "10,000 × 10,000": (of(families.MATRICES["uniform"], 10_000), 2.2 * 8e8 / 2**20),
        "100,000 rows of 10 edges": (of(families.random_graph, 100_000), 1024),
        "pairing 100,000 points": (one_cloud(families.plane, 100_000), 1024),
        "a study of 5000 treated and 200,000 controls, 1:2, in 10 strata": (
            study(5000, 200_000, ratio=2, same=["stratum"]),
            1024,
        ),
        "20,000 jobs on 200 machines, for 30 s": (given(machines(20_000, 200), time_limit_ms=30_000), 1024),
        "100,000 points a side": (two_clouds(families.plane, 100_000, "sqeuclidean"), 1024),
        "1,000,000 points a side": (two_clouds(families.plane, 1_000_000, "sqeuclidean"), 1024),
    }
    rows = []
    for label, (make, most) in cases.items():
        if track.wants(label):
            print(label, file=sys.stderr)
            with service() as server:
                caller = Contender("service", url=server.url)
                timing = run_once(track.make(Case(make)), caller)
                caller.stop()
                peak = server.peak_mb()
            rows.append([label, timing.call_ms / 1000 if timing.state == "done" else timing.state, peak])
            report.at_most(label, peak, most, " MB")
    report.table(["problem", "whole call, s", "peak MB of the service"], rows)


def request_mix() -> list[bytes]:
    """Large and small, easy and hard, and some that need far more memory than their size shows."""
    random = np.random.default_rng(1)

    def npy(family: str, n: int) -> bytes:
        np.save(file := io.BytesIO(), families.MATRICES[family](random, n))
        return file.getvalue()

    rows, cols = random.random((2, 3000, 2)).tolist()
    problems = [
        {"matrix": random.random((20, 20)).tolist()},
        {"matrix": families.MATRICES["distances"](random, 1000).tolist()},
        {"points": {"rows": rows, "cols": cols, "metric": "euclidean"}},
    ]
    files = [npy("low rank", 2500), gzip.compress(npy("integers to 100", 2000), 1), npy("products", 500)]
    return files + [json.dumps(each).encode() for each in problems]


def post(server: Service, body: bytes) -> Any:
    """The total, "refused" for a clean refusal, and else what went wrong."""
    connection = server.connect()
    # A refusal may come before the upload has ended.
    with suppress(ConnectionError):
        connection.request("POST", "/v1/assignment", body)
    try:
        response = connection.getresponse()
        answer = json.load(response)
    except ConnectionError as error:
        return repr(error)
    is_refused = answer.get("code") == "overloaded" and response.getheader("retry-after")
    return "refused" if is_refused else answer.get("total", answer.get("detail"))


def overload(track: Track, report: Report) -> None:
    mix = request_mix()
    with service(MATCHPROOF_MEMORY_MB=str(BUDGET_MB), MATCHPROOF_WORKERS="2") as server:
        totals = [post(server, body) for body in mix]
        ends = time.monotonic() + 20 * track.scale

        def keep_asking(at: int) -> Counter[str]:
            outcomes: Counter[str] = Counter()
            while time.monotonic() < ends:
                at = (at + 1) % len(mix)
                found = post(server, mix[at])
                outcomes[
                    "right" if found == totals[at] else "refused" if found == "refused" else "other"
                ] += 1
                time.sleep(0.5)
            return outcomes

        with ThreadPoolExecutor(100) as callers:
            asking = callers.map(keep_asking, range(100))
            slowest_ms = 0.0
            while time.monotonic() < ends:
                slowest_ms = max(slowest_ms, 1000 * seconds_of(server.json, "/healthz"))
                time.sleep(0.01)
            outcomes = sum(asking, Counter())
        peak = server.peak_mb()
    counts = [outcomes[name] for name in ("right", "refused", "other")]
    columns = ["right answers", "clean refusals", "anything else", "peak MB", "slowest /healthz, ms"]
    report.table(columns, [[*counts, peak, slowest_ms]])
    report.at_most("peak memory", peak, BUDGET_MB, " MB")
    report.at_most("neither right nor cleanly refused", outcomes["other"], 0, "")


def seconds_of(work: Callable[..., Any], *arguments: Any) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def market(algorithm: str, count: int) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Supply is about equal to demand, and some campaigns are far more popular than others."""
    random = np.random.default_rng(1)
    supplies = random.integers(1, 2 * count // CAMPAIGNS + 1, CAMPAIGNS).tolist()
    wanted = (CAMPAIGNS * random.random((count, 10)) ** 2).astype(int).tolist()
    bids = (random.integers(1, 100, (count, 10)) / 100).tolist()
    offers = [{f"c{at}": bid for at, bid in zip(*own, strict=True)} for own in zip(wanted, bids, strict=True)]
    has_bids = algorithm == "adwords"
    amount = "budget" if has_bids else "capacity"
    offline = [{"id": f"c{at}", amount: supply} for at, supply in enumerate(supplies)]
    arrivals = [
        {"id": f"q{at}"} | ({"bids": offer} if has_bids else {"candidates": list(offer)})
        for at, offer in enumerate(offers)
    ]
    return {"algorithm": algorithm, "offline": offline}, arrivals


def stream(server: Service, path: str, lines: bytes) -> None:
    """Another thread writes, since the service stops reading while its decisions are not read."""
    connection = server.connect()
    connection.putrequest("POST", path)
    connection.putheader("Content-Type", "application/x-ndjson")
    connection.putheader("Content-Length", str(len(lines)))
    connection.endheaders()
    with ThreadPoolExecutor(1) as writer:
        writer.submit(connection.sock.sendall, lines)
        decisions = connection.getresponse().read()
    if b'"error"' in decisions or decisions.count(b"\n") != lines.count(b"\n"):
        raise RuntimeError(f"The stream failed: {decisions[-500:]!r}")


def online(track: Track, report: Report) -> None:
    count, rows = round(500_000 * track.scale), []
    for algorithm in filter(track.wants, ("ranking", "adwords")):
        setup, (*arrivals, last) = market(algorithm, count + 1)
        lines = "".join(json.dumps(arrival) + "\n" for arrival in arrivals).encode()
        with TemporaryDirectory() as folder:
            with service(MATCHPROOF_DATA_DIR=folder) as server:
                single, path = (f"/v1/sessions/{server.json('/v1/sessions', setup)['id']}" for _ in range(2))
                one_ms = 1000 * median(
                    seconds_of(server.json, f"{single}/arrivals", one) for one in arrivals[:2000]
                )
                rate = count / seconds_of(stream, server, f"{path}/arrivals", lines)
            killed = time.perf_counter()
            with service(MATCHPROOF_DATA_DIR=folder) as server:
                if server.json(f"{path}/arrivals", last)["seq"] != count + 1:
                    raise RuntimeError("The restart lost a decision.")
                restart = time.perf_counter() - killed
                rows.append(
                    [algorithm, rate, one_ms, restart, seconds_of(server.json, f"{path}/certificate")]
                )
        report.at_least(f"{algorithm}: arrivals a second", rate, 50_000, "")
        report.at_most(f"{algorithm}: restart", restart, 5, " s")
    report.table(["algorithm", "arrivals a second", "one arrival, ms", "restart, s", "certificate, s"], rows)


SUITES: list[Callable[[Track, Report], None]] = [memory, overload, online]

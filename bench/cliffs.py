"""The suites that hold us against ourselves: what a hard shape, a rule or a deadline costs."""

from collections.abc import Callable
from typing import Any

import families
import numpy as np
from families import Family, Random
from problem import Problem, graph_of, problem
from race import run_once
from report import Report, figure, times
from speed import of, two_clouds, with_masses
from track import Case, Make, Track

import jobs
from jobs import sizes


def given(make: Make, **options: Any) -> Make:
    return lambda random, scale: make(random, scale).given(**options)


def one_cloud(cloud: Family, n: int) -> Make:
    return lambda random, scale: problem(
        call="pair", points={"members": cloud(random, *sizes(scale, n)), "metric": "euclidean"}
    )


def fifty_places(random: Random, count: int) -> Any:
    return random.choice(families.plane(random, 50), count)


def conference(papers: int, reviewers: int, *quotas: dict[str, Any]) -> Make:
    """Three reviewers a paper, by scores of low rank. Ten reviewers share a place, and 30% are senior."""

    def make(random: Random, scale: float) -> Problem:
        rows, cols = sizes(scale, papers, reviewers)
        scores = random.random((rows, 3)) @ random.random((3, cols)) + 0.05 * random.random((rows, cols))
        plain = problem(scores, objective="max", row_load=3, col_max=int(3.3 * rows / cols) + 1)
        attributes = {
            "place": [str(col % (cols // 10)) for col in range(cols)],
            "rank": np.where(random.random(cols) < 0.3, "senior", "junior").tolist(),
        }
        return plain.given(col_attributes=attributes, quotas=list(quotas)) if quotas else plain

    return make


def students(random: Random, scale: float) -> Problem:
    """Each ranks 10 of 500 projects, the popular ones more often."""
    count, places = sizes(scale, 20_000, 44)
    rows, cols = jobs.draws(random, count, 10, np.diff(np.arange(501) ** 0.7))
    graph = graph_of(rows, cols, np.tile(np.arange(1, 11), count), (count, 500))
    return problem(graph, col_max=places, size="maximum")


ONE_A_PLACE = {"cols": "place", "each": True, "max": 1}
A_SENIOR = {"cols": "rank", "is": "senior", "each": True, "min": 1}
SHORT_OF_REVIEWERS = given(conference(4000, 1000, ONE_A_PLACE), row_load=None, row_max=3, col_max=10)
DISTANCES = of(families.MATRICES["distances"], 4000)

# Each has the plain problem, the harder one, and the most that it should cost.
CLIFFS: dict[str, tuple[Make, Make, float | None]] = {
    "25,000 points on a line, against the plane": (
        two_clouds(families.plane, 25_000),
        two_clouds(families.line, 25_000),
        1,
    ),
    "20,000 points in ten tight, unequal clusters": (
        two_clouds(families.plane, 20_000),
        two_clouds(families.tight_clusters, 20_000),
        3,
    ),
    "pairing 20,000 points at 50 places": (
        one_cloud(families.plane, 20_000),
        one_cloud(fifty_places, 20_000),
        3,
    ),
    "20,000 papers, 2000 reviewers, at most one from a place": (
        conference(20_000, 2000),
        conference(20_000, 2000, ONE_A_PLACE),
        2,
    ),
    "a penalty of 1e13, against one of 1000": (
        given(SHORT_OF_REVIEWERS, row_penalty=1000),
        given(SHORT_OF_REVIEWERS, row_penalty=1e13),
        3,
    ),
    "the tightest limit on 4000² distances": (DISTANCES, given(DISTANCES, limit="tightest"), 3),
    "20,000 students, the most first choices": (students, given(students, goals=["most-best"]), 3),
    "20,000 students, the fewest last choices": (students, given(students, goals=["fewest-worst"]), 3),
    "600 papers, 450 reviewers, two quotas that cross": (
        conference(600, 450),
        conference(600, 450, ONE_A_PLACE, A_SENIOR),
        None,
    ),
}

DEADLINES: dict[str, Make] = {
    "4000² distances": DISTANCES,
    "100,000 rows of 10 edges": of(families.random_graph, 100_000),
    "the job depots": jobs.depots,
    "the job offers": jobs.offers,
    "50,000 points a side": two_clouds(families.plane, 50_000),
    "20,000 points in tight clusters": two_clouds(families.tight_clusters, 20_000),
    "20,000 points, 3 alternates": given(two_clouds(families.plane, 20_000), alternates=3),
    "10,000 points with masses": with_masses(two_clouds(families.plane, 10_000)),
}


def cliffs(track: Track, report: Report) -> None:
    rows = []
    for label, (*makes, most) in CLIFFS.items():
        if track.wants(label):
            plain, hard = (track.race({label: Case(make)})[0].ms() for make in makes)
            rows.append([label, plain, hard, times(hard / plain)])
            if most:
                report.at_most(label, hard / plain, most)
    report.table(["problem", "plain, ms", "this, ms", "ratio"], rows)


def deadlines(track: Track, report: Report) -> None:
    """The limit is three times what the exact call spends outside its solve."""
    rows, lateness = [], []
    for label, make in DEADLINES.items():
        for result in track.race({label: Case(make)}):
            (exact,) = result.seeds[0].values()
            limit_ms = 3 * (exact.call_ms - exact.solve_ms)
            hurried = track.make(Case(make)).given(time_limit_ms=limit_ms, on_time_limit="best")
            found = run_once(hurried, track.contenders["local"])
            if found.state != "done":
                rows.append([label, exact.call_ms, limit_ms, "no answer", "", ""])
                continue
            off, gap = (
                f"{figure(100 * abs(part / exact.total))}%" for part in (found.total - exact.total, found.gap)
            )
            rows.append([label, exact.call_ms, limit_ms, found.call_ms, off, gap])
            lateness.append(found.call_ms / limit_ms)
    report.table(
        ["problem", "exact, ms", "limit, ms", "answered in, ms", "off the optimum", "proven gap"], rows
    )
    if rows:
        report.at_least("answers", len(lateness), len(rows), "")
        report.at_most("the latest call, against its limit", max(lateness, default=0), 1)


SUITES: list[Callable[[Track, Report], None]] = [cliffs, deadlines]

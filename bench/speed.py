"""The suites that race the peers."""

from collections.abc import Callable
from typing import Any

import families
import numpy as np
from families import Family, Random
from problem import Problem, problem
from report import Report
from track import Case, Make, Track, lead_targets, race_table

import jobs as whole_jobs
from jobs import sizes

EVERY_WAY = ("local", "one core", "service")
DENSE_PEERS = ["lap", "SciPy", "POT", "OR-Tools assignment"]


def of(family: Family, n: int, call: str = "solve", **options: Any) -> Make:
    return lambda random, scale: problem(family(random, *sizes(scale, n)), call, **options)


def stack(family: str, n: int, count: int, call: str = "linear_sum_assignment") -> Make:
    def make(random: Random, scale: float) -> Problem:
        size, length = (n, round(scale * count)) if count > 1 else (round(scale * n), 1)
        return problem(np.stack([families.MATRICES[family](random, size) for _ in range(length)]), call)

    return make


def two_clouds(cloud: Family, n: int, metric: str = "euclidean") -> Make:
    def make(random: Random, scale: float) -> Problem:
        rows, cols = (cloud(random, count) for count in sizes(scale, n, n))
        return problem(points={"rows": rows, "cols": cols, "metric": metric})

    return make


def with_masses(make: Make, most: int = 10**6) -> Make:
    """Both sides have the same masses, in another order."""

    def weighted(random: Random, scale: float) -> Problem:
        plain = make(random, scale)
        count = len(plain.options["points"]["rows"] if plain.values is None else plain.values)
        masses = random.integers(1, most, count)
        return plain.given(row_load=masses, col_load=masses[::-1].copy(), pair_load="unlimited", size="full")

    return weighted


JOBS = {
    f"**{job.__name__.replace('_', ' ')}**: {job.__doc__}": Case(job, peers)
    for job, peers in whole_jobs.JOBS.items()
}
MATRICES, HARD_MATRICES = (
    {name: Case(of(family, 4000), DENSE_PEERS) for name, family in group.items()}
    for group in (families.MATRICES, families.HARD_MATRICES)
)
FLOWS = {
    f"100,000 rows of 10 edges, {name}": Case(
        of(family, 100_000), ["OR-Tools assignment", "LEMON scaling", "SciPy"]
    )
    for name, family in families.GRAPHS.items()
} | {
    f"2000² with masses, {name}": Case(
        with_masses(of(families.MATRICES[name], 2000)), ["POT", "LEMON simplex"]
    )
    for name in ("distances", "clusters")
}
POINTS = {
    f"5000 points a side, {name}": Case(two_clouds(cloud, 5000, "sqeuclidean"), ["POT", "SciPy"])
    for name, cloud in (("uniform", families.plane), ("clusters", families.clusters))
}
SUMS = "40,001 members, values a + b"
PAIRINGS = {
    label: Case(of(family, n, "pair", **options), ["LEMON matching"])
    for label, family, n, options in (
        (
            "100,000 members, the greatest total",
            families.random_group,
            100_000,
            {"objective": "max", "size": "any"},
        ),
        ("100,000 members, everyone paired", families.random_group, 100_000, {"size": "full"}),
        ("50,000 members on a mesh", families.mesh_group, 50_000, {"size": "full"}),
        (SUMS, families.sums_group, 40_001, {"size": "maximum"}),
    )
}
GROUPS = {
    "whole jobs": JOBS,
    "matrices": MATRICES,
    "hard matrices": HARD_MATRICES,
    "edges and masses": FLOWS,
    "points": POINTS,
    "pairings": PAIRINGS,
}


def jobs(track: Track, report: Report) -> None:
    results = track.race(JOBS, EVERY_WAY, seeds=2)
    race_table(report, "job", results, EVERY_WAY)

    def leads(name: str, measure: str = "call_ms") -> dict[str, float]:
        return {result.label.split("**")[1]: result.lead(name, measure) for result in results}

    lead_targets(report, "the whole call", leads("local"), 2.5, 1)
    lead_targets(report, "through a service", leads("service"), 1.7, 0.7)
    lead_targets(report, "the solve alone", leads("local", "solve_ms"), 3, 1)


def calls(track: Track, report: Report) -> None:
    tiny = "1000 calls at 10 × 10"
    wanted = {
        tiny: (stack("uniform", 10, 1000), None),
        "100 calls at 100 × 100": (stack("uniform", 100, 100), None),
        "50 calls at 200 × 200": (stack("uniform", 200, 50), 1),
        "4000 × 4000": (stack("uniform", 4000, 1), 12),
        "4000 × 4000, integers to 100": (stack("integers to 100", 4000, 1), 2),
        "a batch of 10,000 at 30 × 30": (stack("uniform", 30, 10_000, "solve_batch"), 1.5),
        "100,000 rows of 20 edges": (of(lambda random, n: families.random_graph(random, n, 20), 100_000), 10),
    }
    results = track.race(
        {label: Case(make, ["SciPy"], 40_000) for label, (make, _) in wanted.items()}, EVERY_WAY
    )
    rows = [result.cells(EVERY_WAY)[:-1] for result in results]
    report.table(
        ["call", "our first, ms", "ours, ms", "SciPy, ms", "whole call", "on one core", "through a service"],
        rows,
    )
    for result in results:
        if lead := wanted[result.label][1]:
            report.at_least(result.label, result.lead(), lead)
        if result.label == tiny:
            report.at_most("one call at 10 × 10", result.ms() / (1000 * track.scale), 0.2, " ms")


def matrices(track: Track, report: Report) -> None:
    usual, hard = track.race(MATRICES), track.race(HARD_MATRICES)
    race_table(report, "4000 × 4000", usual + hard)
    for title, results, mean in (("the solve, first seven", usual, 12), ("the solve, last six", hard, 8)):
        lead_targets(
            report, title, {result.label: result.lead("local", "solve_ms") for result in results}, mean, 2
        )


def others(track: Track, report: Report) -> None:
    """Edges, masses, points and pairings."""
    results = track.race(FLOWS | POINTS | PAIRINGS)
    race_table(report, "problem", results, has_mean=False)
    for result in results:
        if result.label == SUMS:
            report.at_least(SUMS, result.lead(), 1)


SUITES: list[Callable[[Track, Report], None]] = [jobs, calls, matrices, others]

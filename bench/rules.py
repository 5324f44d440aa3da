"""The suites for stable matching, matched studies, zones, and jobs with sizes."""

import sys
from collections.abc import Callable, Iterator
from statistics import geometric_mean

import numpy as np
from families import Random, plane
from problem import Problem, graph_of, problem
from race import ROOT, Timing, run_once
from report import Report, figure, times
from track import Case, Make, Track

from jobs import draws, sizes

OR_LIBRARY = ROOT.parent / "shared/cases/public"


def market(random: Random, scale: float) -> Problem:
    """Each row ranks 20 of 2000 columns, the popular ones more often. The columns largely agree."""
    count, places = sizes(scale, 100_000, 45)
    rows, cols = np.repeat(np.arange(count), 20), (2000 * random.random(20 * count) ** 1.5).astype(int)
    ranks = random.random(count)[rows] + 0.3 * random.random(len(rows))
    wishes, views = (
        graph_of(rows, cols, own, (count, 2000)) for own in (np.tile(np.arange(1, 21), count), ranks)
    )
    return problem(wishes, "stable", col_values=views, col_objective="min", col_max=places)


def study(treated: int, controls: int, **options: object) -> Make:
    """Six covariates that go together, and on which the treated lie higher."""

    def make(random: Random, scale: float) -> Problem:
        flags = np.repeat([1, 0], sizes(scale, treated, controls))
        units = (random.normal(size=(len(flags), 6)) + 0.3 * flags[:, None]) @ (
            np.eye(6) + random.random((6, 6))
        )
        columns = {f"x{at}": values for at, values in enumerate(units.T)}
        frame = columns | {"treated": flags, "stratum": random.integers(0, 10, len(flags))}
        return problem(frame, "match_study", covariates=list(columns), **options)

    return make


def zones(track: Track) -> tuple[float, float]:
    """The time of one call for all the zones, and of one call for each."""
    (count,) = sizes(track.scale, 2000)
    clouds = plane(np.random.default_rng(1), 100 * count).reshape(2, 50, count, 2)

    def timed(rows: object, cols: object, **options: object) -> Timing:
        points = {"rows": rows, "cols": cols, "metric": "euclidean"}
        return run_once(problem(points=points, **options), track.contenders["local"])

    apart = [timed(*clouds[:, zone]) for zone in range(50)]
    zone = {"zone": np.repeat(np.arange(50), count)}
    whole = timed(*clouds.reshape(2, -1, 2), row_attributes=zone, col_attributes=zone, same=["zone"])
    if not np.isclose(whole.total, sum(each.total for each in apart)):
        raise RuntimeError("The zones' totals do not add up.")
    return whole.call_ms, sum(each.call_ms for each in apart)


def people(track: Track, report: Report) -> None:
    cases = {
        "stable matching of 100,000 rows with 20 choices": Case(market, ["Python"]),
        "a study of 2000 treated and 20,000 controls": Case(study(2000, 20_000, ratio=1), ["SciPy study"]),
    }
    timings = [(each.label, each.ms(), each.peer_ms(), 10) for each in track.race(cases)]
    if track.wants("zones"):
        timings.append(("100,000 points a side in 50 zones", *zones(track), 1))
    rows = [[label, ours, theirs, times(theirs / ours)] for label, ours, theirs, _ in timings]
    report.table(["problem", "ours, ms", "peer, ms", "whole call"], rows)
    for label, ours, theirs, wanted in timings:
        report.at_least(label, theirs / ours, wanted)


def or_library(name: str) -> Iterator[Problem]:
    """The numbered files are maximised, and the lettered ones minimised."""
    numbers = iter(np.array((OR_LIBRARY / f"{name}.txt").read_text().split(), dtype=float))
    for _ in range(int(next(numbers))):
        agents, jobs = int(next(numbers)), int(next(numbers))
        values, demands = (
            np.fromiter(numbers, float, agents * jobs).reshape(agents, jobs).T for _ in range(2)
        )
        objective = "max" if name[-1].isdigit() else "min"
        yield problem(
            values, pair_demand=demands, col_max=np.fromiter(numbers, float, agents), objective=objective
        )


def workshops(random: Random, scale: float) -> Problem:
    children, count = sizes(max(scale, 0.3), 600, 50)
    rows, cols = draws(random, children, 5, np.diff(np.arange(count + 1) ** 0.7))
    graph = graph_of(rows, cols, np.tile(np.arange(1, 6), children), (children, count))
    return problem(graph, col_min=8, col_max=20, col_or_none=True)


def machines(jobs: int, count: int) -> Make:
    """Chu and Beasley's type C: random costs and sizes, and room for 80% of an even share."""

    def make(random: Random, scale: float) -> Problem:
        shape = sizes(scale, jobs, count)
        costs, demands = (
            random.integers(10, 51, shape).astype(float),
            random.integers(5, 26, shape).astype(float),
        )
        return problem(costs, pair_demand=demands, col_max=np.floor(0.8 * demands.sum(axis=0) / shape[1]))

    return make


def makespan(random: Random, scale: float) -> Problem:
    durations = random.integers(10, 101, (*sizes(scale, 500), 20)).astype(float)
    return problem(durations, pair_demand="values", col_max="tightest")


def gap_of(timing: Timing) -> float:
    """In per cent. No answer counts as 100."""
    return 100 * abs(timing.gap / timing.total) if timing.state == "done" else 100


def proven(track: Track, report: Report) -> None:
    files = sorted(OR_LIBRARY.glob("gap[0-9]*.txt"))
    groups = {
        "OR-Library's numbered files": [
            Case(lambda *_, own=own: own, ["HiGHS"]) for path in files for own in or_library(path.stem)
        ],
        "600 children, 50 workshops of 8 to 20 or none": [Case(workshops, ["HiGHS"], 60_000)],
    }
    rows = []
    for label, cases in groups.items():
        if results := [result for case in cases for result in track.race({label: case})]:
            ours, theirs = (
                geometric_mean(map(ms, results)) for ms in (lambda r: r.ms(), lambda r: r.peer_ms())
            )
            closed = sum(result.seeds[0]["local"].gap == 0 for result in results)
            rows.append([label, f"{closed} of {len(results)}", ours, theirs, times(theirs / ours)])
            report.at_least(label, theirs / ours, 3)
    report.table(["problems", "proven optimal", "ours, ms", "HiGHS, ms", "whole call"], rows)


def bounded(track: Track, report: Report) -> None:
    """A gap below a hundredth of a per cent counts as that in the geometric mean."""
    rows, gaps = [], []
    for path in (path for path in sorted(OR_LIBRARY.glob("gap[acd].txt")) if track.wants(path.stem)):
        print(path.stem, file=sys.stderr)
        hurried = [each.given(time_limit_ms=10_000 * track.scale) for each in or_library(path.stem)]
        own = np.array(
            [
                [gap_of(run_once(each, track.contenders[name])) for name in ("local", "HiGHS")]
                for each in hurried
            ]
        )
        rows.append(
            [
                f"type {path.stem[-1].upper()}, six problems, 10 s each",
                *(f"{figure(gap)}%" for gap in own.max(axis=0)),
            ]
        )
        gaps.extend(own)
    if gaps:
        ours, theirs = (geometric_mean(np.maximum(0.01, own)) for own in np.transpose(gaps))
        report.at_most("types A, C and D: the widest gap", max(gap for gap, _ in gaps), 1, "%")
        report.at_most("their gaps against those of HiGHS, in geometric mean", ours / theirs, 1)
    for label, make, seconds, most in (
        ("the makespan of 500 jobs on 20 machines", makespan, 10, 1),
        ("20,000 jobs on 200 machines", machines(20_000, 200), 30, 0.5),
    ):
        if track.wants(label):
            hurried = track.make(Case(make)).given(time_limit_ms=1000 * seconds * track.scale)
            gap = gap_of(run_once(hurried, track.contenders["local"]))
            rows.append([f"{label}, {seconds} s", f"{figure(gap)}%", ""])
            report.at_most(f"{label}: the gap", gap, most, "%")
    report.table(["problems", "our widest gap", "that of HiGHS"], rows)


def demands(track: Track, report: Report) -> None:
    if not OR_LIBRARY.exists():
        print(f"Skipping OR-Library's problems: {OR_LIBRARY} is absent.", file=sys.stderr)
    proven(track, report)
    bounded(track, report)


SUITES: list[Callable[[Track, Report], None]] = [people, demands]

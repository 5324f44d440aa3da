"""What every suite shares: the contenders, the command line's choices, and a table of races."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from re import search
from statistics import geometric_mean
from typing import NamedTuple, TypeAlias

import numpy as np
from families import Random
from problem import Problem
from race import Contender, Timing, race
from report import Cell, Report, figure, times

Make: TypeAlias = Callable[[Random, float], Problem]


class Case(NamedTuple):
    make: Make
    peers: Sequence[str] = ()
    limit_ms: float = 10_000


@dataclass
class Result:
    """The timings of one case, for each seed."""

    label: str
    peers: Sequence[str]
    seeds: list[dict[str, Timing]]

    def ms(self, name: str = "local", measure: str = "call_ms") -> float:
        return geometric_mean(getattr(seed[name], measure) for seed in self.seeds)

    def best(self, seed: dict[str, Timing], measure: str) -> str:
        """A peer that was stopped counts with its limit, and only where none finished."""
        names = [name for name in self.peers if seed[name].state != "inexact"]
        return min(names, key=lambda name: (seed[name].state != "done", getattr(seed[name], measure)))

    def peer_ms(self, measure: str = "call_ms") -> float:
        return geometric_mean(getattr(seed[self.best(seed, measure)], measure) for seed in self.seeds)

    def lead(self, name: str = "local", measure: str = "call_ms") -> float:
        return self.peer_ms(measure) / self.ms(name, measure)

    def cells(self, names: Sequence[str]) -> list[Cell]:
        best = self.best(self.seeds[0], "call_ms")
        above = "" if self.seeds[0][best].state == "done" else "> "
        leads = [*(self.lead(name) for name in names), self.lead("local", "solve_ms")]
        peer = f"{above}{figure(self.peer_ms())}, {best.split()[0]}"
        return [
            self.label,
            self.ms("local", "first_ms"),
            self.ms(),
            peer,
            *(above + times(lead) for lead in leads),
        ]


@dataclass
class Track:
    """`scale` is 1, or less for a quick run. `only` is a pattern for the labels of the cases to run."""

    scale: float
    only: str
    contenders: dict[str, Contender]

    def wants(self, label: str) -> bool:
        return search(self.only, label) is not None

    def make(self, case: Case, seed: int = 1) -> Problem:
        return case.make(np.random.default_rng(seed), self.scale)

    def race(
        self, cases: Mapping[str, Case], ours: Sequence[str] = ("local",), seeds: int = 1
    ) -> list[Result]:
        results = []
        for label, case in cases.items():
            if not self.wants(label):
                continue
            print(label, file=sys.stderr)
            own, peers = ([self.contenders[name] for name in names] for names in (ours, case.peers))
            timings = [
                race(self.make(case, seed + 1), own, peers, limit_ms=case.limit_ms) for seed in range(seeds)
            ]
            results.append(Result(label, case.peers, timings))
        return results


HEADINGS = {"local": "whole call", "one core": "on one core", "service": "through a service"}


def race_table(
    report: Report, title: str, results: list[Result], ours: Sequence[str] = ("local",), has_mean: bool = True
) -> None:
    columns = [
        title,
        "our first, ms",
        "ours, ms",
        "fastest peer, ms",
        *(HEADINGS[name] for name in ours),
        "solve alone",
    ]
    rows = [result.cells(ours) for result in results]
    if results and has_mean:
        measures = [*((name, "call_ms") for name in ours), ("local", "solve_ms")]
        means = (geometric_mean(result.lead(*measure) for result in results) for measure in measures)
        rows.append(["**geometric mean**", "", "", "", *map(times, means)])
    report.table(columns, rows)


def lead_targets(report: Report, title: str, leads: dict[str, float], mean: float, least: float) -> None:
    if leads:
        worst = min(leads, key=leads.__getitem__)
        report.at_least(f"{title}: geometric mean", geometric_mean(leads.values()), mean)
        report.at_least(f"{title}: worst ({worst})", leads[worst], least)

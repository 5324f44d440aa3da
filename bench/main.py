"""Measures matchproof beside its peers, from Python, where its users and those peers are."""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path
from statistics import geometric_mean

import cliffs
import load
import rules
import shapes
import speed
from peers import PEERS
from race import Contender
from report import Report, machine, times, write_section
from track import Track

from service import service

SUITES = {suite.__name__: suite for module in (speed, cliffs, rules, load) for suite in module.SUITES}


def compare(track: Track, report: Report) -> None:
    """Each race's problem through our service and another checkout's, in turn. Above 1, we are faster."""
    for title, cases in (speed.GROUPS | {"further shapes": shapes.SHAPES}).items():
        alone = {label: case._replace(peers=()) for label, case in cases.items()}
        rows = [
            (
                result.label,
                [result.ms("other", ms) / result.ms("service", ms) for ms in ("solve_ms", "call_ms")],
            )
            for result in track.race(alone, ("service", "other"))
        ]
        if rows:
            rows.append(
                ("geometric mean", [geometric_mean(ratios[at] for _, ratios in rows) for at in (0, 1)])
            )
        report.table([title, "solve", "whole call"], [[label, *map(times, ratios)] for label, ratios in rows])


def arguments() -> Namespace:
    parser = ArgumentParser("npm run bench --", description=__doc__)
    parser.add_argument("suites", nargs="*", choices=list(SUITES), help="by default, all")
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that the suites run")
    parser.add_argument("--only", default="", metavar="PATTERN", help="only the cases that match it")
    parser.add_argument("--docs", action="store_true", help="write the results into docs/performance.md")
    parser.add_argument(
        "--against", type=Path, metavar="CHECKOUT", help="race another built checkout instead"
    )
    given = parser.parse_args()
    if given.docs and (given.quick or given.only or given.against):
        parser.error("--docs takes only whole runs.")
    return given


def main() -> None:
    given = arguments()
    with ExitStack() as stack:
        contenders = [Contender(name) for name in ("local", "one core", *PEERS)]
        contenders.append(Contender("service", url=stack.enter_context(service()).url))
        if given.against:
            checkout = given.against.resolve()
            contenders.append(Contender("other", checkout, stack.enter_context(service(checkout)).url))
        for contender in contenders:
            stack.callback(contender.stop)
        track = Track(0.1 if given.quick else 1, given.only, {each.name: each for each in contenders})
        for suite in [compare] if given.against else [SUITES[name] for name in given.suites or SUITES]:
            suite(track, report := Report())
            print(f"## {suite.__name__}\n\n{report.figures()}\n\n{report.verdicts()}\n", flush=True)
            if given.docs:
                write_section(suite.__name__, report.figures())
                write_section("machine", machine())


main()

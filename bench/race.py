"""Runs us and then each peer on one problem, each in a process of its own, and compares the totals."""

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from queue import Empty, Queue
from statistics import median
from tempfile import NamedTemporaryFile
from threading import Thread
from typing import Protocol

from peers import PEERS
from problem import Problem

ROOT = Path(__file__).resolve().parent.parent
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
LONGEST_MS = 600_000
# A peer that takes this many times as long as the fastest is stopped.
FAR_BEHIND = 1.5
LEAST_LIMIT_MS = 500
# No contender runs again once it has taken this long.
ENOUGH_MS = 1500


@dataclass(frozen=True)
class Timing:
    # "done", "timeout", "inexact" for a peer whose total is worse than ours, or the code of our error.
    state: str
    call_ms: float
    solve_ms: float
    total: float = 0
    pairs: int = 0
    gap: float = 0
    # Of several runs, the first, which may find its code and its memory cold.
    first_ms: float = 0


class Runner(Protocol):
    name: str
    tolerance: float

    def run(self, path: str, pairs: int, limit_ms: float) -> Timing: ...


class Contender:
    """A peer by its name, or else the Python package of a checkout, alone or with a service."""

    def __init__(self, name: str, checkout: Path = ROOT, url: str | None = None) -> None:
        self.name = name
        self.tolerance = PEERS[name].tolerance if name in PEERS else 1e-9
        environment = PEERS[name].environment if name in PEERS else "peers-scipy"
        self.command = [
            Path(sys.prefix).parent / environment / "bin/python",
            ROOT / "bench/contender.py",
            name,
        ]
        self.variables = {
            key: value for key, value in os.environ.items() if not key.startswith("MATCHPROOF_")
        }
        self.variables |= ONE_THREAD | {"PYTHONPATH": str(checkout / "clients/python")}
        self.variables |= {"MATCHPROOF_URL": url} if url else {}
        self.process: subprocess.Popen[str] | None = None

    def start(self) -> None:
        pipe = subprocess.PIPE
        process = subprocess.Popen(self.command, stdin=pipe, stdout=pipe, text=True, env=self.variables)
        lines: Queue[str] = Queue()

        def listen() -> None:
            for line in process.stdout:
                lines.put(line)
            lines.put("")

        Thread(target=listen, daemon=True).start()
        self.process, self.lines = process, lines

    def run(self, path: str, pairs: int, limit_ms: float) -> Timing:
        if not self.process:
            self.start()
        print(json.dumps([path, pairs]), file=self.process.stdin, flush=True)
        try:
            # The first line says that the clock has started.
            line = self.lines.get(timeout=LONGEST_MS / 1000) and self.lines.get(timeout=limit_ms / 1000)
        except Empty:
            self.stop()
            return Timing("timeout", limit_ms, limit_ms)
        if not line:
            self.stop()
            raise RuntimeError(f"The process of {self.name} ended.")
        return Timing(**json.loads(line))

    def stop(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()
        self.process = None


def judged(runner: Runner, timing: Timing, ours: Timing, sign: int) -> Timing:
    excess = sign * (timing.total - ours.total)
    if timing.state != "done" or abs(excess) <= runner.tolerance * abs(ours.total):
        return timing
    if excess < 0:
        raise RuntimeError(f"{runner.name} found a total of {timing.total}, and ours is {ours.total}.")
    return replace(timing, state="inexact")


def summarise(runs: list[Timing]) -> Timing:
    done = [run for run in runs if run.state == "done"]
    if not done:
        return runs[0]
    call_ms, solve_ms = median(run.call_ms for run in done), median(run.solve_ms for run in done)
    return replace(done[0], call_ms=call_ms, solve_ms=solve_ms, first_ms=done[0].call_ms)


@contextmanager
def pickled(problem: Problem) -> Iterator[str]:
    with NamedTemporaryFile() as file:
        # The peers' older NumPy cannot read the arrays of protocol 5.
        pickle.dump(problem, file, protocol=4)
        file.flush()
        yield file.name


def run_once(problem: Problem, runner: Runner) -> Timing:
    with pickled(problem) as path:
        return runner.run(path, 0, LONGEST_MS)


def race(
    problem: Problem,
    ours: Sequence[Runner],
    peers: Sequence[Runner],
    rounds: int = 5,
    limit_ms: float = 10_000,
) -> dict[str, Timing]:
    """The median times of each contender. The first of `ours` sets the total that the others must reach."""
    runs: dict[str, list[Timing]] = {runner.name: [] for runner in (*ours, *peers)}
    first = runs[ours[0].name]
    with pickled(problem) as path:
        for runner in (runner for runner in (*ours, *peers) for _ in range(rounds)):
            earlier = runs[runner.name]
            times = [
                run.call_ms
                for peer in peers
                if peer is not runner
                for run in runs[peer.name]
                if run.state == "done"
            ]
            reach_ms = max(LEAST_LIMIT_MS, FAR_BEHIND * min(times, default=limit_ms))
            if sum(run.call_ms for run in earlier) > ENOUGH_MS or any(run.state != "done" for run in earlier):
                continue
            if runner in ours:
                timing = runner.run(path, 0, LONGEST_MS)
                if timing.state != "done":
                    raise RuntimeError(f"{runner.name} gave no answer: {timing.state}.")
            else:
                timing = runner.run(path, first[0].pairs, min(limit_ms, reach_ms))
            earlier.append(judged(runner, timing, first[0] if first else timing, problem.sign))
    return {name: summarise(own) for name, own in runs.items()}

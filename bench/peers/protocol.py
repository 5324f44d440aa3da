"""The Python end of bench/support/peers.ts: one JSON request a line in, JSON replies out."""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

Arrays = dict[str, Any]
# A call to time, and a function from its result to the total.
Prepared = tuple[Callable[[], Any], Callable[[Any], float]]
Solver = Callable[[Arrays, dict[str, Any]], Prepared]


def reply(**fields: Any) -> None:
    print(json.dumps(fields), flush=True)


def load(files: dict[str, Any]) -> Arrays:
    return {
        name: np.fromfile(file["path"], dtype=file["dtype"]).reshape(file["shape"])
        for name, file in files.items()
    }


def serve(solvers: dict[str, Solver]) -> None:
    """Each solver imports its library and converts its input before the clock starts."""
    for line in sys.stdin:
        request = json.loads(line)
        try:
            solve, total_of = solvers[request["solver"]](load(request["files"]), request["options"])
            reply(state="started")
            started = time.perf_counter()
            result = solve()
            elapsed = time.perf_counter() - started
            reply(state="done", ms=1000 * elapsed, total=float(total_of(result)))
            del solve, total_of, result
        except ImportError as error:
            reply(state="missing", reason=str(error))

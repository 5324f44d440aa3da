"""The process of one contender. Each line that it reads names a pickled problem, and it prints a timing."""

import json
import os
import pickle
import sys
from functools import lru_cache, partial
from typing import Any

from peers import PEERS
from problem import Clock, Graph, Problem


def as_given(value: Any) -> Any:
    from scipy.sparse import csr_array

    return csr_array(value[:3], shape=value.shape) if isinstance(value, Graph) else value


def matchproof_call(problem: Problem, clock: Clock) -> dict[str, Any]:
    """Alone, or through the service at MATCHPROOF_URL. The clock runs until the pairs are in hand."""
    import matchproof
    import pandas as pd

    function, values = getattr(matchproof, problem.call), as_given(problem.values)
    options = {name: as_given(value) for name, value in problem.options.items()}
    if problem.call == "linear_sum_assignment":
        with clock.solving():
            found = [function(matrix) for matrix in values]
        return {"total": sum(matrix[pairs].sum() for matrix, pairs in zip(values, found, strict=True))}
    if problem.call == "solve_batch":
        with clock.solving():
            return {"total": sum(answer.total for answer in function(values))}
    if problem.call == "match_study":
        frame = pd.DataFrame(values)
        with clock.solving():
            return {"total": function(frame, treatment="treated", **options).total}
    try:
        with clock.solving():
            answer = function(values, **options)
            count = len(answer.pairs if problem.call == "pair" else answer.row_indices)
    except matchproof.ServiceError as error:
        return {"state": error.code}
    told = answer.json
    found = {"total": answer.total, "gap": told.get("gap", 0), "solve_ms": told["stats"]["solveMs"]}
    if "colMax" in told:
        found |= {"total": told["colMax"], "gap": told["colMax"] - told["colMaxBound"]}
    return found | {"pairs": answer.counts.sum() if "pair_load" in options else count}


def peer_call(name: str, problem: Problem, clock: Clock) -> dict[str, Any]:
    found = PEERS[name].solve(problem, clock)
    return found if isinstance(found, dict) else {"total": found}


def reply(**fields: Any) -> None:
    print(json.dumps(fields, default=lambda number: number.item()), flush=True)


@lru_cache(maxsize=1)
def load(path: str) -> Problem:
    with open(path, "rb") as file:
        return pickle.load(file)


def serve(name: str) -> None:
    if name == "one core":
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    for line in sys.stdin:
        path, pairs = json.loads(line)
        problem = load(path)
        clock = Clock(partial(reply, state="started"))
        found = (
            peer_call(name, problem.given(pairs=pairs), clock)
            if name in PEERS
            else matchproof_call(problem, clock)
        )
        times = {"call_ms": clock.listing_ms + clock.solving_ms, "solve_ms": clock.solving_ms}
        reply(**{"state": "done"} | times | found)


serve(sys.argv[1])

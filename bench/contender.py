"""The process of one contender. Each line that it reads names a pickled problem, and it prints a timing."""

import json
import os
import pickle
import sys
from functools import partial
from typing import Any

from peers import PEERS
from problem import Clock, Graph, Problem


def matchproof_call(problem: Problem, clock: Clock) -> dict[str, Any]:
    """Alone, or through the service at MATCHPROOF_URL. The clock runs until the pairs are in hand."""
    import matchproof
    from scipy.sparse import csr_array

    values = problem.values
    if isinstance(values, Graph):
        values = csr_array(values[:3], shape=values.shape)
    if problem.call == "linear_sum_assignment":
        with clock.solving():
            found = [matchproof.linear_sum_assignment(matrix) for matrix in values]
        return {"total": sum(matrix[pairs].sum() for matrix, pairs in zip(values, found, strict=True))}
    if problem.call == "solve_batch":
        with clock.solving():
            return {"total": sum(answer.total for answer in matchproof.solve_batch(values))}
    try:
        with clock.solving():
            answer = getattr(matchproof, problem.call)(values, **problem.options)
            count = len(answer.row_indices) if problem.call == "solve" else len(answer.pairs)
    except matchproof.ServiceError as error:
        return {"state": error.code}
    if "pair_load" in problem.options:
        count = answer.counts.sum()
    told = answer.json
    return {"total": answer.total, "pairs": count, "solve_ms": told["stats"]["solveMs"], "gap": told["gap"]}


def reply(**fields: Any) -> None:
    print(json.dumps(fields, default=lambda number: number.item()), flush=True)


def serve(name: str) -> None:
    if name == "one core":
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    for line in sys.stdin:
        path, pairs = json.loads(line)
        with open(path, "rb") as file:
            problem = pickle.load(file)
        clock = Clock(partial(reply, state="started"))
        found = (
            {"total": PEERS[name].solve(problem.given(pairs=pairs), clock)}
            if name in PEERS
            else matchproof_call(problem, clock)
        )
        times = {"call_ms": clock.listing_ms + clock.solving_ms, "solve_ms": clock.solving_ms}
        reply(**{"state": "done"} | times | found)


serve(sys.argv[1])

"""What each call does, apart from how its requests travel.

A call is a generator. It yields the head of a request, and is sent the frames of the reply. So the pipe, the
client of a service and its asynchronous form all run the same code.
"""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeVar, Unpack, cast

import numpy as np
from numpy.typing import NDArray

from ._answer import Answer, BatchBody, Body, PairingAnswer, warnings_of
from ._arguments.files import reusable
from ._arguments.matrix import allowed_edges, as_array, narrowest
from ._check import check_answer, proven_in_stack
from ._errors import InfeasibleError, MatchproofWarning, ProofError, ServiceError, error_of, warn
from ._fields import Options, PairingOptions, StableOptions
from ._frame import Head
from ._problem import Request, barred_by, count_of, request_of

Result = TypeVar("Result")
Call = Generator[Head, list[Head], Result]
Outcome = Answer | InfeasibleError | ServiceError
Fields = dict[str, Any]


class Policy(NamedTuple):
    """Over a network it pays to narrow a matrix's type, and the client may check each answer again."""

    narrows: bool
    checks: bool


Start = Callable[[Policy], Call[Result]]


def request(problem: Request, task: str, fields: Fields, accept: str = "frame") -> Call[Head]:
    [reply] = yield {"task": task, "accept": accept, "body": fields, "files": problem._files}
    if "error" in reply:
        raise error_of(reply["error"], problem._typed())
    return reply


def compact(fields: Fields, policy: Policy) -> Fields:
    """The same problem in fewer bytes: as edges if its matrix is mostly forbidden, or in a narrower type."""
    matrix, limit = fields.get("matrix"), fields.get("limit")
    if not isinstance(matrix, np.ndarray):
        return fields
    if matrix.ndim == 2 and fields.get("type") != "pairing":
        # A locked pair may be past the limit, so with locks such pairs must be sent.
        gate = limit if isinstance(limit, int | float) and "locked" not in fields else None
        counts = dict(zip(("rows", "cols"), matrix.shape, strict=True))
        fit = all(key not in fields or count_of(fields[key]) == count for key, count in counts.items())
        if fit and (edges := allowed_edges(matrix, barred_by(fields), gate)):
            return {**counts, **{key: fields[key] for key in fields if key != "matrix"}, "edges": edges}
    return {**fields, "matrix": narrowest(matrix)} if policy.narrows else fields


def read(problem: Request) -> Call[Fields]:
    reply = yield from request(problem, "read", problem._fields, "json")
    return dict(json.loads(bytes(reply["bytes"])))


def fields_to_check(problem: Request, policy: Policy) -> Call[Fields | None]:
    """The fields to check an answer against, or None for no check. Only the engine can read a file."""
    if not policy.checks:
        return None
    return (yield from read(problem)) if problem._needs_reading else problem._fields


def outcome(problem: Request, known: Fields | None, body: Body) -> Any:
    """An answer or an `InfeasibleError`. It is first checked against `known`, unless that is None."""
    if known is not None:
        check_answer(known, body)
    for warning in warnings_of(body):
        warn(warning)
    return problem._outcome(body)


def solution(problem: Request, known: Fields | None, body: Body) -> Any:
    if isinstance(found := outcome(problem, known, body), InfeasibleError):
        raise found
    return found


def answer(problem: Request, policy: Policy) -> Call[Any]:
    fields = compact(problem._fields, policy)
    if policy.checks and problem._needs_reading:
        whole = (yield from request(problem, "solve", {**fields, "bundle": True}))["body"]
        return solution(problem, whole["problem"], whole["answer"])
    body = (yield from request(problem, "solve", fields))["body"]
    return solution(problem, fields if policy.checks else None, body)


def bundle(problem: Request, policy: Policy) -> Call[Fields]:
    reply = yield from request(problem, "solve", {**problem._fields, "bundle": True}, "json")
    whole: Fields = json.loads(bytes(reply["bytes"]))
    if policy.checks:
        for known in [whole["problem"]] + ([] if problem._needs_reading else [problem._fields]):
            check_answer(known, whole["answer"])
    return whole


def workbook(problem: Request, policy: Policy) -> Call[bytes]:
    known = yield from fields_to_check(problem, policy)
    reply = yield from request(problem, "solve", compact(problem._fields, policy), "xlsx")
    is_feasible = solution(problem, known, reply["body"]).status == "feasible"
    if is_feasible and problem._fields.get("onTimeLimit") != "best":
        warn(MatchproofWarning("feasible", "The pairs keep every rule, but are not proven to be the best."))
    return bytes(reply["bytes"])


def stack_of(problems: Any, options: Mapping[str, Any]) -> NDArray[Any] | None:
    """The problems as one array of three dimensions, if they are arrays of one shape and type."""
    if not isinstance(problems, np.ndarray):
        are_arrays = set(map(type, problems)) == {np.ndarray}
        if not are_arrays or len({(each.shape, each.dtype) for each in problems}) > 1:
            return None
        problems = np.array(problems)
    return as_array(problems, barred_by(options), options.get("nan") == "forbid", 3)


def batch(problems: Iterable[Any], options: Mapping[str, Any], policy: Policy) -> Call[list[Outcome]]:
    given: Any = problems if isinstance(problems, np.ndarray) else list(problems)
    # Every problem reads the options, so none of them may be an iterator that runs out.
    options = {name: reusable(value) for name, value in options.items()}
    if not len(given):
        return []
    stack = None if options.get("type") in ("pairing", "stable") else stack_of(given, options)
    first = None if stack is None else request_of(stack[0], options)
    # The stack can go whole unless an option, such as a mask, has changed the first matrix.
    if first and not first._needs_reading and np.may_share_memory(first._fields["matrix"], stack):
        requests, body = [first] * len(given), compact({**first._fields, "matrix": stack}, policy)
    else:
        requests, body = [request_of(problem, options) for problem in given], {"problems": []}
        for each in requests:
            fields = (yield from read(each)) if each._needs_reading else compact(each._fields, policy)
            body["problems"].append(fields)

    *parts, end = yield {"task": "batch", "accept": "frame", "body": body}
    if "error" in end:
        raise error_of(end["error"], requests[0]._typed())
    if (count := sum(len(part["answers"]["kind"]) for part in parts)) != len(requests):
        raise ProofError(f"The service sent {count} answers to {len(requests)} problems.")
    outcomes: list[Outcome] = []
    for part in parts:
        outcomes += outcomes_of(part["answers"], requests, len(outcomes), body, policy)
    return outcomes


def outcomes_of(
    answers: Fields, requests: list[Request], start: int, body: Fields, policy: Policy
) -> list[Outcome]:
    """The outcomes in one frame of a batch's answer. They are those of the problems from `start` on."""
    kinds, stack = [answers["kinds"][at] for at in answers["kind"].tolist()], body.get("matrix")
    is_settled = [not policy.checks] * len(kinds)
    if policy.checks and stack is not None:
        is_settled = proven_in_stack({**body, "matrix": stack[start : start + len(kinds)]}, answers)
    outcomes: list[Outcome] = []
    for at, kind in enumerate(kinds):
        problem = requests[start + at]
        if "error" in kind:
            outcomes.append(error_of(kind["error"], problem._typed()))
        elif "certificate" in kind or not is_settled[at] or kind.keys() & {"rows", "cols", "warnings"}:
            known = body["problems"][start + at] if stack is None else {**body, "matrix": stack[start + at]}
            own = kind if "certificate" in kind else BatchBody(answers, kind, at)
            outcomes.append(outcome(problem, None if is_settled[at] else known, own))
        else:
            outcomes.append(Answer(BatchBody(answers, kind, at)))
    return outcomes


def run(call: Call[Result], exchange: Callable[[Head], list[Head]]) -> Result:
    try:
        head = next(call)
        while True:
            head = call.send(exchange(head))
    except StopIteration as end:
        result: Result = end.value
        return result


class Solver(ABC):
    """The calls that the engine on this machine and a service both take."""

    @abstractmethod
    def _run(self, start: Start[Result]) -> Result: ...

    def solve(self, values: Any = None, /, **options: Unpack[Options]) -> Answer:
        """The optimum of a `Problem`, or of what `Problem` takes. Raises InfeasibleError if there is none."""
        return cast(Answer, self._run(partial(answer, request_of(values, options))))

    def pair(self, values: Any = None, /, **options: Unpack[PairingOptions]) -> PairingAnswer:
        """The best pairs within one group, for a `Pairing` or what `Pairing` takes."""
        return cast(PairingAnswer, self._run(partial(answer, request_of(values, options, "pairing"))))

    def stable(self, values: Any = None, /, **options: Unpack[StableOptions]) -> Answer:
        """Pairs in which no row and column would both rather have each other."""
        return cast(Answer, self._run(partial(answer, request_of(values, options, "stable"))))

    def solve_batch(self, problems: Iterable[Any], /, **options: Unpack[Options]) -> list[Outcome]:
        """Solves many problems, or a 3-D array, in one request. One that fails has its error in its place."""
        return self._run(partial(batch, problems, options))

    def read(self, values: Any = None, /, **options: Unpack[Options]) -> dict[str, Any]:
        """The problem as it was understood, as JSON that needs no other file or option."""
        return self._run(lambda _: read(request_of(values, options)))

    def bundle(self, values: Any = None, /, **options: Unpack[Options]) -> dict[str, Any]:
        """The complete problem beside its answer, even an infeasible one, to be saved for an audit."""
        return self._run(partial(bundle, request_of(values, options)))

    def workbook(self, values: Any = None, /, **options: Unpack[Options]) -> bytes:
        """The answer as the bytes of an xlsx file. It raises the same errors as `solve`."""
        return self._run(partial(workbook, request_of(values, options)))

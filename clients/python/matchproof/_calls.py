"""What each call does, apart from how its requests travel.

A call is a generator. It yields the head of a request, and is sent the frames of the reply. So the pipe, the
client of a service and its asynchronous form all run the same code.
"""

import json
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar, Unpack

import numpy as np
from numpy.typing import NDArray

from ._answer import Answer, BatchBody, Body, PairingAnswer, raise_warnings
from ._arguments.files import lasting_form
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


class Way(NamedTuple):
    """Over a network, fewer bytes are worth a pass to narrow a matrix, and answers are checked again."""

    is_remote: bool
    checks: bool


def request(problem: Request, task: str, fields: Fields, accept: str = "frame") -> Call[Head]:
    [reply] = yield {"task": task, "accept": accept, "body": fields, "files": problem._files}
    if "error" in reply:
        raise error_of(reply["error"], problem._typed())
    return reply


def compact(fields: Fields, way: Way) -> Fields:
    """The same problem in fewer bytes: as edges if its matrix is mostly forbidden, or in a narrower type."""
    matrix, limit = fields.get("matrix"), fields.get("limit")
    if not isinstance(matrix, np.ndarray):
        return fields
    if matrix.ndim == 2 and fields.get("type") != "pairing":
        # A locked pair may be past the limit.
        gate = limit if isinstance(limit, int | float) and "locked" not in fields else None
        counts = dict(zip(("rows", "cols"), matrix.shape, strict=True))
        fit = all(key not in fields or count_of(fields[key]) == count for key, count in counts.items())
        if fit and (edges := allowed_edges(matrix, barred_by(fields), gate)):
            return {**counts, **{key: fields[key] for key in fields if key != "matrix"}, "edges": edges}
    return {**fields, "matrix": narrowest(matrix)} if way.is_remote else fields


def read(problem: Request) -> Call[Fields]:
    reply = yield from request(problem, "read", problem._fields, "json")
    return dict(json.loads(bytes(reply["bytes"])))


def as_read(problem: Request, way: Way) -> Call[Fields | None]:
    """The fields that an answer must fit, if it is checked. Only the engine can tell what a file says."""
    if not way.checks:
        return None
    return (yield from read(problem)) if problem._needs_reading else problem._fields


def outcome(problem: Request, known: Fields | None, body: Body) -> Any:
    """An answer or an `InfeasibleError`. It is checked if the fields that it must fit are `known`."""
    if known is not None:
        check_answer(known, body)
    raise_warnings(body)
    return problem._outcome(body)


def solution(problem: Request, known: Fields | None, body: Body) -> Any:
    if isinstance(found := outcome(problem, known, body), InfeasibleError):
        raise found
    return found


def answer(problem: Request, way: Way) -> Call[Any]:
    fields = compact(problem._fields, way)
    if way.checks and problem._needs_reading:
        whole = (yield from request(problem, "solve", {**fields, "bundle": True}))["body"]
        return solution(problem, whole["problem"], whole["answer"])
    body = (yield from request(problem, "solve", fields))["body"]
    return solution(problem, fields if way.checks else None, body)


def bundle(problem: Request, way: Way) -> Call[Fields]:
    reply = yield from request(problem, "solve", {**problem._fields, "bundle": True}, "json")
    whole: Fields = json.loads(bytes(reply["bytes"]))
    if way.checks:
        for known in [whole["problem"]] + ([] if problem._needs_reading else [problem._fields]):
            check_answer(known, whole["answer"])
    return whole


def workbook(problem: Request, way: Way) -> Call[bytes]:
    known = yield from as_read(problem, way)
    reply = yield from request(problem, "solve", compact(problem._fields, way), "xlsx")
    if (
        solution(problem, known, reply["body"]).status == "feasible"
        and problem._fields.get("onTimeLimit") != "best"
    ):
        warn(MatchproofWarning("feasible", "The pairs keep every rule, but are not proven to be the best."))
    return bytes(reply["bytes"])


def stack_of(problems: Any, options: Mapping[str, Any]) -> NDArray[Any] | None:
    """The problems as one array of three dimensions, if they are alike."""
    if not isinstance(problems, np.ndarray):
        if (
            set(map(type, problems)) != {np.ndarray}
            or len({(each.shape, each.dtype) for each in problems}) > 1
        ):
            return None
        problems = np.array(problems)
    return as_array(problems, barred_by(options), options.get("nan") == "forbid", 3)


def batch(problems: Iterable[Any], options: Mapping[str, Any], way: Way) -> Call[list[Outcome]]:
    given: Any = problems if isinstance(problems, np.ndarray) else list(problems)
    # Every problem reads the options, so none of them may be an iterator that runs out.
    options = {name: lasting_form(value) for name, value in options.items()}
    if not len(given):
        return []
    stack = stack_of(given, options)
    if stack is not None:
        first = request_of(stack[0], options)
        is_as_given = np.may_share_memory(first._fields["matrix"], stack) and options.get("type") not in (
            "pairing",
            "stable",
        )
    if stack is not None and is_as_given and not first._needs_reading:
        requests, body = [first] * len(stack), compact({**first._fields, "matrix": stack}, way)
    else:
        requests, body = [request_of(problem, options) for problem in given], {"problems": []}
        for each in requests:
            body["problems"].append(
                (yield from read(each)) if each._needs_reading else compact(each._fields, way)
            )

    *parts, end = yield {"task": "batch", "accept": "frame", "body": body}
    if "error" in end:
        raise error_of(end["error"], requests[0]._typed())
    if (count := sum(len(part["answers"]["kind"]) for part in parts)) != len(requests):
        raise ProofError(f"The service sent {count} answers to {len(requests)} problems.")
    outcomes: list[Outcome] = []
    for part in parts:
        outcomes += outcomes_of(part["answers"], requests, len(outcomes), body, way)
    return outcomes


def outcomes_of(
    answers: Fields, requests: list[Request], start: int, body: Fields, way: Way
) -> list[Outcome]:
    """The outcomes of one frame of a batch's answer, whose first is that of the problem at `start`."""
    kinds, stack = [answers["kinds"][at] for at in answers["kind"].tolist()], body.get("matrix")
    is_settled = [not way.checks] * len(kinds)
    if way.checks and stack is not None:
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


class Solver(ABC):
    """The calls that the engine on this machine and a service both take."""

    _way: Way

    @abstractmethod
    def _exchange(self, head: Head) -> list[Head]: ...

    def _run(self, call: Call[Result]) -> Result:
        try:
            head = next(call)
            while True:
                head = call.send(self._exchange(head))
        except StopIteration as end:
            result: Result = end.value
            return result

    def solve(self, values: Any = None, /, **options: Unpack[Options]) -> Answer:
        """The optimum of a `Problem`, or of what `Problem` takes. Raises InfeasibleError if there is none."""
        call: Call[Answer] = answer(request_of(values, options), self._way)
        return self._run(call)

    def pair(self, values: Any = None, /, **options: Unpack[PairingOptions]) -> PairingAnswer:
        """The best pairs within one group, for a `Pairing` or what `Pairing` takes."""
        call: Call[PairingAnswer] = answer(request_of(values, options, "pairing"), self._way)
        return self._run(call)

    def stable(self, values: Any = None, /, **options: Unpack[StableOptions]) -> Answer:
        """Pairs in which no row and column would both rather have each other."""
        call: Call[Answer] = answer(request_of(values, options, "stable"), self._way)
        return self._run(call)

    def solve_batch(self, problems: Iterable[Any], /, **options: Unpack[Options]) -> list[Outcome]:
        """Many problems, or a 3-D array, in one request. One that fails has its error in its place."""
        return self._run(batch(problems, options, self._way))

    def read(self, values: Any = None, /, **options: Unpack[Options]) -> dict[str, Any]:
        """What the problem is taken to be, as JSON that is complete in itself."""
        return self._run(read(request_of(values, options)))

    def bundle(self, values: Any = None, /, **options: Unpack[Options]) -> dict[str, Any]:
        """The complete problem beside its answer, even an infeasible one, to be saved for an audit."""
        return self._run(bundle(request_of(values, options), self._way))

    def workbook(self, values: Any = None, /, **options: Unpack[Options]) -> bytes:
        """The answer as the bytes of an xlsx file. It raises as `solve` does."""
        return self._run(workbook(request_of(values, options), self._way))

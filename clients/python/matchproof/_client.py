import atexit
import functools
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, Self, Unpack

import numpy as np

from ._answer import Answer, raised_if_error
from ._body import array_body, json_body
from ._errors import InfeasibleError, ProofError, ServiceError
from ._jobs import Job
from ._labels import plain
from ._matrix import as_array
from ._problem import Options, Problem
from ._sessions import Session, arrivals_of, vertices_of
from ._transport import Transport, once_only, path_of

DEFAULT_URL = "http://127.0.0.1:8080"

Algorithm = Literal["ranking", "vertex-weighted", "balance", "adwords", "greedy"]
Outcome = Answer | InfeasibleError | ServiceError


def as_problem(given: Any, options: Options) -> Problem:
    if not isinstance(given, Problem):
        return Problem(given, **options)
    if options:
        raise TypeError("A Problem has its options already: give them to Problem().")
    return given


def without_none(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


class Client:
    """A connection to one service, which threads may share.

    `url` and `api_key` default to MATCHPROOF_URL and MATCHPROOF_API_KEY. `timeout` is the longest silence,
    in seconds. A busy or absent service is tried `retries` more times. `check=False` trusts its answers.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        timeout: float | None = None,
        retries: int = 4,
        check: bool = True,
    ) -> None:
        url = url or os.environ.get("MATCHPROOF_URL") or DEFAULT_URL
        self._transport = Transport(url, api_key or os.environ.get("MATCHPROOF_API_KEY"), timeout, retries)
        self._check = check

    def solve(self, values: Any = None, /, **options: Unpack[Options]) -> Answer:
        """The optimum of a `Problem`, or of what `Problem` takes. Raises InfeasibleError if there is none."""
        problem = as_problem(values, options)
        answer = self._transport.json("POST", "/v1/assignment", problem._body())
        return raised_if_error(problem._outcome(answer, self._check))

    def solve_batch(self, problems: Iterable[Any], /, **options: Unpack[Options]) -> list[Outcome]:
        """Many problems, or a 3-D array, in one request. One that fails has its error in its place."""
        stack = None
        if isinstance(problems, np.ndarray):
            barred = -math.inf if options.get("objective") == "max" else math.inf
            problems = stack = as_array(problems, barred, options.get("nan") == "forbid", 3)
        # Every problem reads the options, so none of them may be an iterator that runs out.
        lasting: Any = {
            name: list(value) if isinstance(value, Iterator) else value for name, value in options.items()
        }
        parsed = [as_problem(problem, lasting) for problem in problems]
        if not parsed:
            return []
        if stack is None:
            body = json_body({"problems": [problem._json() for problem in parsed]})
        else:
            body = array_body(stack, parsed[0]._fields)
        answers = self._transport.json("POST", "/v1/batch", body)["answers"]
        if len(answers) != len(parsed):
            raise ProofError(f"The service sent {len(answers)} answers to {len(parsed)} problems.")
        return [
            ServiceError(answer["error"]) if "error" in answer else problem._outcome(answer, self._check)
            for problem, answer in zip(parsed, answers, strict=True)
        ]

    def submit(
        self, values: Any = None, /, *, idempotency_key: str | None = None, **options: Unpack[Options]
    ) -> Job:
        """Starts a job on what `solve` takes."""
        problem = as_problem(values, options)
        job = self._transport.json("POST", "/v1/jobs", problem._body(), once_only(idempotency_key))
        return Job(self._transport, job, problem, self._check)

    def job(self, id: str, problem: Problem | None = None) -> Job:
        """An earlier job. Its answer can be checked only if `problem` is given."""
        return Job(
            self._transport, self._transport.json("GET", path_of("/v1/jobs", id)), problem, self._check
        )

    def jobs(self) -> Iterator[Job]:
        return (Job(self._transport, job, None, self._check) for job in self._transport.items("/v1/jobs"))

    def open_session(
        self,
        algorithm: Algorithm,
        offline: Iterable[str | Mapping[str, Any]],
        *,
        seed: str | None = None,
        over_budget: Literal["clip", "skip"] | None = None,
        idempotency_key: str | None = None,
    ) -> Session:
        """An offline vertex is an id, or a mapping with `id` and its `capacity`, `weight` or `budget`."""
        setup = {
            "algorithm": algorithm,
            "offline": vertices_of(offline),
            "seed": seed,
            "overBudget": over_budget,
        }
        session = self._transport.json(
            "POST", "/v1/sessions", json_body(without_none(setup)), once_only(idempotency_key)
        )
        return Session(self._transport, session, self._check)

    def session(self, id: str) -> Session:
        return Session(self._transport, self._transport.json("GET", path_of("/v1/sessions", id)), self._check)

    def sessions(self) -> Iterator[Session]:
        return (Session(self._transport, item, self._check) for item in self._transport.items("/v1/sessions"))

    def simulate(
        self,
        offline: Iterable[str | Mapping[str, Any]],
        arrivals: Iterable[Mapping[str, Any]],
        *,
        algorithms: Iterable[Algorithm] | None = None,
        runs: int | None = None,
        seed: str | None = None,
        order: Literal["given", "random"] | None = None,
        over_budget: Literal["clip", "skip"] | None = None,
    ) -> dict[str, Any]:
        """Many runs of online algorithms on one list of arrivals. The result has no proof to check."""
        request = {
            "offline": vertices_of(offline),
            "arrivals": arrivals_of(arrivals),
            "algorithms": algorithms,
        }
        settings = {"runs": runs, "seed": seed, "order": order, "overBudget": over_budget}
        body = json_body(plain(without_none({**request, **settings})))
        return dict(self._transport.json("POST", "/v1/simulations", body))

    def close(self) -> None:
        self._transport.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


@functools.cache
def client_for(url: str | None, api_key: str | None, _process: int) -> Client:
    """One for each process, as a forked child must not share its parent's sockets."""
    client = Client(url, api_key)
    atexit.register(client.close)
    return client


def default_client() -> Client:
    return client_for(os.environ.get("MATCHPROOF_URL"), os.environ.get("MATCHPROOF_API_KEY"), os.getpid())


def solve(values: Any = None, /, **options: Unpack[Options]) -> Answer:
    """`Client.solve`, at the service that MATCHPROOF_URL names."""
    return default_client().solve(values, **options)


def solve_batch(problems: Iterable[Any], /, **options: Unpack[Options]) -> list[Outcome]:
    """`Client.solve_batch`, at the service that MATCHPROOF_URL names."""
    return default_client().solve_batch(problems, **options)

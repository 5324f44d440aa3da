from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, Self, Unpack

from .._arguments.values import plain
from .._calls import Policy, Result, Solver, Start, compact, run
from .._fields import Options
from .._problem import Pairing, Problem, StableProblem, request_of
from .jobs import Job
from .sessions import Session, arrivals_of, vertices_of
from .transport import Transport, frame_message, idempotent, json_message, path_of

Algorithm = Literal["ranking", "vertex-weighted", "balance", "adwords", "greedy"]


def without_none(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


class Client(Solver):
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
        self._transport = Transport(url, api_key, timeout, retries)
        self._policy = Policy(narrows=True, checks=check)

    def _run(self, start: Start[Result]) -> Result:
        return run(start(self._policy), self._transport.exchange)

    def submit(
        self, values: Any = None, /, *, idempotency_key: str | None = None, **options: Unpack[Options]
    ) -> Job:
        """Starts a job on what `solve` takes, or on a `Pairing` or a `StableProblem`."""
        problem = request_of(values, options)
        head = {"task": "jobs", "body": compact(problem._fields, self._policy), "files": problem._files}
        job = self._transport.json(frame_message(head, idempotent(idempotency_key)))
        return Job(self._transport, job, problem, self._policy)

    def job(self, id: str, problem: Problem | Pairing | StableProblem | None = None) -> Job:
        """An earlier job. Its answer can be checked only if `problem` is given."""
        return Job(self._transport, self._transport.get(path_of("/v1/jobs", id)), problem, self._policy)

    def jobs(self) -> Iterator[Job]:
        return (Job(self._transport, job, None, self._policy) for job in self._transport.items("/v1/jobs"))

    def open_session(
        self,
        algorithm: Algorithm | None = None,
        offline: Iterable[str | Mapping[str, Any]] | None = None,
        *,
        from_session: Session | str | None = None,
        name: str | None = None,
        tags: Iterable[str] | Mapping[str, str] | None = None,
        seed: str | None = None,
        over_budget: Literal["clip", "skip"] | None = None,
        idempotency_key: str | None = None,
    ) -> Session:
        """An offline vertex is an id, or a mapping with `id` and its `capacity`, `weight` or `budget`.

        `from_session` takes another session's algorithm and vertices, with nothing used.
        """
        setup = {
            "algorithm": algorithm,
            "offline": None if offline is None else vertices_of(offline),
            "from": from_session.id if isinstance(from_session, Session) else from_session,
            "name": name,
            "tags": plain(tags),
            "seed": seed,
            "overBudget": over_budget,
        }
        message = json_message("/v1/sessions", without_none(setup), idempotent(idempotency_key))
        return Session(self._transport, self._transport.json(message), self._policy.checks)

    def session(self, id: str) -> Session:
        return Session(self._transport, self._transport.get(path_of("/v1/sessions", id)), self._policy.checks)

    def sessions(self, name: str | None = None) -> Iterator[Session]:
        items = self._transport.items("/v1/sessions", **without_none({"name": name}))
        return (Session(self._transport, item, self._policy.checks) for item in items)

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
        message = json_message("/v1/simulations", plain(without_none({**request, **settings})))
        return dict(self._transport.json(message))

    def close(self) -> None:
        self._transport.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

import math
import time
from collections.abc import Callable
from typing import Any, Literal

from .._answer import Answer
from .._calls import Policy, fields_to_check, run, solution
from .._errors import error_of
from .._problem import Problem, Request
from .transport import Message, Transport, path_of

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]

FIRST_POLL_SECONDS = 0.02
LONGEST_POLL_SECONDS = 1.0


class Job:
    """A problem that the service solves in the background. `json` is its state when last fetched."""

    def __init__(
        self, transport: Transport, json: dict[str, Any], problem: Request | None, policy: Policy
    ) -> None:
        self.id: str = json["id"]
        self.json = json
        self._transport, self._problem, self._policy = transport, problem, policy
        self._path = path_of("/v1/jobs", self.id)

    @property
    def state(self) -> State:
        state: State = self.json["state"]
        return state

    @property
    def progress(self) -> float:
        return float(self.json["progress"])

    def refresh(self) -> None:
        self.json = self._transport.get(self._path)

    def result(
        self, timeout: float | None = None, on_progress: Callable[[float], object] | None = None
    ) -> Answer:
        """Waits for the answer. After `timeout` seconds it raises TimeoutError, and the job runs on.

        The job of a `Pairing` gives a `PairingAnswer`.
        """
        if self._policy.checks and self._problem is None:
            raise ValueError(
                "An answer is checked against its problem: use client.job(id, problem), or check=False."
            )
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        pause = FIRST_POLL_SECONDS
        while True:
            self.refresh()
            if on_progress:
                on_progress(self.progress)
            if self.state not in ("queued", "running"):
                break
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError(f"Job {self.id} is still {self.state}.")
            time.sleep(min(pause, left))
            pause = min(1.5 * pause, LONGEST_POLL_SECONDS)
        problem = self._problem or Problem({})
        if self.state == "failed":
            raise error_of(self.json["error"], problem._typed())
        body = self._transport.get(f"{self._path}/answer")
        known = run(fields_to_check(problem, self._policy), self._transport.exchange)
        answer: Answer = solution(problem, known, body)
        return answer

    def cancel(self) -> None:
        """It does nothing to a job that has ended."""
        self._transport.json(Message("POST", f"{self._path}/cancel"))
        self.refresh()

    def delete(self) -> None:
        self._transport.json(Message("DELETE", self._path))

    def __repr__(self) -> str:
        return f"<Job {self.id}: {self.state}>"

"""The package's functions. They solve on this machine, unless MATCHPROOF_URL names a service."""

import atexit
import functools
import os
from collections.abc import Iterable
from typing import Any, Unpack

from ._answer import Answer, PairingAnswer
from ._calls import Outcome, Solver, Way
from ._child import children
from ._fields import Options, PairingOptions, StableOptions
from ._frame import Head
from ._service import LOCAL_SETTING


class Engine(Solver):
    """It has checked each answer before that comes through the pipe."""

    _way = Way(is_remote=False, checks=False)

    def _exchange(self, head: Head) -> list[Head]:
        return children.exchange(head)


@functools.cache
def client_for(_service: str, _key: str | None, _process: int) -> Solver:
    """Each process has its own, as a fork must not share its parent's sockets."""
    from ._service.client import Client

    client = Client()
    atexit.register(client.close)
    return client


def default_solver() -> Solver:
    service = os.environ.get(LOCAL_SETTING) or os.environ.get("MATCHPROOF_URL")
    return client_for(service, os.environ.get("MATCHPROOF_API_KEY"), os.getpid()) if service else Engine()


def solve(values: Any = None, /, **options: Unpack[Options]) -> Answer:
    """The optimum of a `Problem`, or of what `Problem` takes. Raises InfeasibleError if there is none."""
    return default_solver().solve(values, **options)


def pair(values: Any = None, /, **options: Unpack[PairingOptions]) -> PairingAnswer:
    """The best pairs within one group, for a `Pairing` or what `Pairing` takes."""
    return default_solver().pair(values, **options)


def stable(values: Any = None, /, **options: Unpack[StableOptions]) -> Answer:
    """Pairs in which no row and column would both rather have each other."""
    return default_solver().stable(values, **options)


def solve_batch(problems: Iterable[Any], /, **options: Unpack[Options]) -> list[Outcome]:
    """Many problems, or a 3-D array, at once. One that fails has its error in its place."""
    return default_solver().solve_batch(problems, **options)


def read(values: Any = None, /, **options: Unpack[Options]) -> dict[str, Any]:
    """What the problem is taken to be, as JSON that is complete in itself."""
    return default_solver().read(values, **options)


def bundle(values: Any = None, /, **options: Unpack[Options]) -> dict[str, Any]:
    """The complete problem beside its answer, even an infeasible one, to be saved for an audit."""
    return default_solver().bundle(values, **options)


def workbook(values: Any = None, /, **options: Unpack[Options]) -> bytes:
    """The answer as the bytes of an xlsx file. It raises as `solve` does."""
    return default_solver().workbook(values, **options)

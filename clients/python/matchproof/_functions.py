"""The package's functions. They solve on this machine, unless MATCHPROOF_URL names a service."""

import atexit
import functools
import os

from ._calls import Policy, Result, Solver, Start, run
from ._child import children
from ._service import LOCAL_SETTING

# The engine has checked each answer before it comes through the pipe.
OVER_THE_PIPE = Policy(narrows=False, checks=False)


@functools.cache
def client_for(_service: str, _key: str | None, _process: int) -> Solver:
    """The arguments are only the cache's key. A forked process must not share its parent's sockets."""
    from ._service.client import Client

    client = Client()
    atexit.register(client.close)
    return client


class DefaultSolver(Solver):
    """It reads the environment on each call, as `local()` or the user may have changed it."""

    def _run(self, start: Start[Result]) -> Result:
        if service := os.environ.get(LOCAL_SETTING) or os.environ.get("MATCHPROOF_URL"):
            return client_for(service, os.environ.get("MATCHPROOF_API_KEY"), os.getpid())._run(start)
        return run(start(OVER_THE_PIPE), children.exchange)


solver = DefaultSolver()
solve = solver.solve
pair = solver.pair
stable = solver.stable
solve_batch = solver.solve_batch
read = solver.read
bundle = solver.bundle
workbook = solver.workbook

"""A private service. A keeper process runs it, so that it ends even if this program is killed."""

import atexit
import json
import os
import secrets
import shutil
import subprocess
import sys
import threading
from pathlib import Path

from .._errors import UnreachableError
from . import LOCAL_SETTING
from .client import Client

# These settings size a service. The others could open it to the network, or to somebody's stored work.
INHERITED = {f"MATCHPROOF_{name}" for name in ("WORKERS", "JOB_WORKERS", "MEMORY_MB", "TIME_LIMIT_MS")}


class LocalClient(Client):
    """A client that ends its service as it closes."""

    def __init__(self) -> None:
        program = shutil.which("matchproof")
        if program is None:
            raise UnreachableError(
                "There is no `matchproof` on the PATH. Install it with npm, or run `npm link` in a checkout."
            )
        self._key, self._owner = secrets.token_hex(24), os.getpid()
        settings = {
            name: value
            for name, value in os.environ.items()
            if name in INHERITED or not (name.startswith("MATCHPROOF_") or name == "DATABASE_URL")
        }
        self._keeper = subprocess.Popen(
            [sys.executable, "-I", str(Path(__file__).with_name("keeper.py")), program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**settings, "HOST": "127.0.0.1", "PORT": "0", "MATCHPROOF_API_KEYS": f"local:{self._key}"},
            start_new_session=True,  # Ctrl-C stops a call, and must leave the service.
        )
        assert self._keeper.stdout
        try:
            report = json.loads(self._keeper.stdout.readline() or "{}")
            if "url" not in report:
                raise UnreachableError(f"`{program} serve` did not start. {report.get('output', '')}".strip())
        except BaseException:
            self._stop()
            raise
        os.environ[LOCAL_SETTING] = f"{report['url']} {self._key}"
        super().__init__()
        atexit.register(self.close)

    def _is_running(self) -> bool:
        return self._owner == os.getpid() and self._keeper.poll() is None

    def _stop(self) -> None:
        if os.environ.get(LOCAL_SETTING, "").endswith(self._key):
            del os.environ[LOCAL_SETTING]
        if self._owner == os.getpid() and self._keeper.stdin and not self._keeper.stdin.closed:
            self._keeper.communicate(b"\n")

    def close(self) -> None:
        super().close()
        self._stop()


started: list[LocalClient] = []
starting = threading.Lock()


def local() -> Client:
    """Starts a private service, for jobs and sessions, from the `matchproof` on the PATH. A process has one.

    It takes the place of MATCHPROOF_URL until the client that is returned is closed, or the program ends.
    """
    with starting:
        if not (started and started[0]._is_running()):
            started[:] = [LocalClient()]
        return started[0]

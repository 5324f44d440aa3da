"""The script behind matchproof.local(). It runs a service until it reads a byte, or its input ends."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable

START_SECONDS = 60


def report_of(log: Iterable[bytes]) -> dict[str, str]:
    lines = []
    for line in log:
        with contextlib.suppress(ValueError, LookupError, TypeError):
            if (entry := json.loads(line))["msg"] == "ready":
                return {"url": entry["url"]}
        lines.append(line)
    return {"output": b"".join(lines[-20:]).decode(errors="replace")}


def end(service: subprocess.Popen[bytes]) -> None:
    """Kills its children too, as `matchproof` may be a script that starts Node."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(service.pid)], capture_output=True, check=False)
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(service.pid, signal.SIGKILL)


def keep(program: str, folder: str) -> None:
    service = subprocess.Popen(
        [program, "serve"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env={**os.environ, "MATCHPROOF_DATA_DIR": folder},
        start_new_session=True,
    )
    assert service.stdout

    def end_with_the_program() -> None:
        os.read(0, 1)
        end(service)

    threading.Thread(target=end_with_the_program, daemon=True).start()
    late = threading.Timer(START_SECONDS, end, [service])
    late.start()
    try:
        print(json.dumps(report_of(service.stdout)), flush=True)
        late.cancel()
        for _ in service.stdout:
            pass
    finally:
        late.cancel()
        end(service)
        service.wait()


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with tempfile.TemporaryDirectory(prefix="matchproof-") as data:
        keep(os.path.abspath(sys.argv[1]), data)

"""A built checkout's service, in a process of its own."""

import http.client
import json
import os
import re
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from race import ROOT


@dataclass
class Service:
    url: str
    process: subprocess.Popen[bytes]

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection(self.url.removeprefix("http://"), timeout=300)

    def json(self, path: str, body: object = None) -> Any:
        """Gets, or posts the body."""
        connection = self.connect()
        content = None if body is None else json.dumps(body)
        connection.request("POST" if content else "GET", path, content, {"Content-Type": "application/json"})
        response = connection.getresponse()
        if response.status >= 300:
            raise RuntimeError(response.read())
        return json.load(response)

    def peak_mb(self) -> float:
        """Linux only."""
        return (
            int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[1]) / 1024
        )


@contextmanager
def service(checkout: Path = ROOT, **settings: str) -> Iterator[Service]:
    with TemporaryDirectory() as folder:
        defaults = {"PORT": "0", "MATCHPROOF_DATA_DIR": folder, "MATCHPROOF_TIME_LIMIT_MS": "600000"}
        log = Path(folder, "log")
        with log.open("w") as output:
            command = ["node", checkout / "dist/cli/main.js", "serve"]
            process = subprocess.Popen(
                command, stdout=output, env={"PATH": os.environ["PATH"]} | defaults | settings
            )
        try:
            while not (ready := re.search(r'"url":"(.*?)".*"msg":"ready"', log.read_text())):
                if process.poll() is not None:
                    raise RuntimeError(f"The service did not start: {log.read_text()}")
                time.sleep(0.02)
            yield Service(ready[1], process)
        finally:
            process.kill()
            process.wait()

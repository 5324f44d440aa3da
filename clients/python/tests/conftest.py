"""These tests need a build, and the service that TEST_SERVICE_URL names. `npm test` starts one and runs them.

The package's functions solve on the engine, unless a test uses the fixture `either_way`.
"""

import json
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import numpy as np
import pytest

import matchproof
from matchproof._frame import decode_all


def pytest_configure():
    if "TEST_SERVICE_URL" not in os.environ:
        raise pytest.UsageError("Set TEST_SERVICE_URL, or run: npx vitest run test/python")
    os.environ.pop("MATCHPROOF_URL", None)


@pytest.fixture
def service(monkeypatch):
    monkeypatch.setenv("MATCHPROOF_URL", os.environ["TEST_SERVICE_URL"])


@pytest.fixture(params=["engine", "service"])
def either_way(request):
    if request.param == "service":
        request.getfixturevalue("service")


@pytest.fixture
def random():
    return np.random.default_rng(int(os.environ.get("TEST_SEED", 20260101)))


@pytest.fixture(scope="session")
def client():
    with matchproof.Client(os.environ["TEST_SERVICE_URL"]) as client:
        yield client


class Relay(BaseHTTPRequestHandler):
    """Stands before the real service. Each of the server's `tricks` handles one request in its own way."""

    def relay(self):
        self.body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.requests.append(self)
        trick = self.server.tricks.pop(0) if self.server.tricks else None
        if trick:
            return trick(self)
        response = self.forward()
        self.reply(response.content, response.status_code)

    do_GET = do_POST = relay  # noqa: N815 (the names are those of http.server)

    @property
    def fields(self):
        return next(decode_all(self.body))["body"]

    def answer(self):
        """The service's reply as JSON, which is easier to forge than a frame."""
        return self.forward(accept="application/json").json()

    def forward(self, **changes):
        headers = {
            name.lower(): value for name, value in self.headers.items() if name.lower() != "host"
        } | changes
        request = self.server.upstream.build_request(
            self.command, self.path, content=self.body, headers=headers
        )
        return self.server.upstream.send(request)

    def reply(self, body, status=200, headers=()):
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"content-length": len(body), **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def relay():
    with (
        ThreadingHTTPServer(("127.0.0.1", 0), Relay) as server,
        httpx.Client(
            base_url=os.environ["TEST_SERVICE_URL"], trust_env=False, timeout=None
        ) as server.upstream,
    ):
        server.tricks, server.requests = [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        with matchproof.Client(server.url, retries=2) as server.client:
            yield server
        server.shutdown()

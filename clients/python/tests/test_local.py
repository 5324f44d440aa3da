import os
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import matchproof

PACKAGE = Path(matchproof.__file__).parents[1]


@pytest.fixture(autouse=True)
def on_path(tmp_path, monkeypatch):
    """A script that starts Node as its child, as a version manager's does."""
    program = tmp_path / "bin/matchproof"
    program.parent.mkdir()
    program.write_text(f'#!/bin/sh\nnode "{PACKAGE.parents[1]}/dist/cli/main.js" "$@"\n')
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{program.parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("MATCHPROOF_WORKERS", "1")
    return program


def is_listening(url):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", urlsplit(url).port)) == 0


def test_it_is_private_and_the_default_until_it_is_closed(relay, monkeypatch, tmp_path):
    monkeypatch.setenv("MATCHPROOF_URL", relay.url)
    monkeypatch.setenv("DATABASE_URL", "not for this service")
    with matchproof.local() as client:
        url = client._transport.name
        assert matchproof.local() is client
        assert client.solve([[3, 1]]).total == matchproof.solve([[3, 1]]).total == 1
        assert relay.requests == []
        with matchproof.Client(url) as other, pytest.raises(matchproof.ServiceError, match="unauthorized"):
            other.solve([[1]])
    assert (is_listening(url), list(tmp_path.glob("matchproof-*"))) == (False, [])
    assert (matchproof.solve([[3, 1]]).total, len(relay.requests)) == (1, 1)


def test_it_ends_with_a_program_that_is_killed(tmp_path):
    script = "import matchproof; print(matchproof.local()._transport.name, flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=PACKAGE, text=True, **pipes) as program:
        url = program.stdout.readline().strip()
        assert is_listening(url)
        program.kill()
    deadline = time.monotonic() + 60
    while list(tmp_path.glob("matchproof-*")) and time.monotonic() < deadline:
        time.sleep(0.02)
    assert (is_listening(url), list(tmp_path.glob("matchproof-*"))) == (False, [])


def test_it_says_why_it_cannot_start(on_path, monkeypatch):
    monkeypatch.setenv("MATCHPROOF_WORKERS", "many")
    with pytest.raises(matchproof.UnreachableError, match="MATCHPROOF_WORKERS"):
        matchproof.local()
    monkeypatch.setenv("PATH", str(on_path.parents[1]))
    with pytest.raises(matchproof.UnreachableError, match="PATH"):
        matchproof.local()

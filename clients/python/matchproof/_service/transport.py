"""HTTP, with retries."""

import itertools
import json
import os
import random
import time
import uuid
from collections.abc import Iterator, Sequence
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

import httpx

from .. import _frame
from .._errors import UnreachableError, error_of
from .._frame import Chunk, Head
from . import LOCAL_SETTING

DEFAULT_URL = "http://127.0.0.1:8080"
BUSY_STATUSES = {429, 502, 503, 504}
CHUNK_BYTES = 1 << 19
CONNECT_SECONDS = 10.0
FIRST_PAUSE_SECONDS = 0.1
# If the service asks for a longer wait, the call raises its error instead.
LONGEST_PAUSE_SECONDS = 60.0


class Message(NamedTuple):
    """An HTTP request. Each one that this package makes is safe to send again."""

    method: str
    path: str
    chunks: Sequence[Chunk] = ()
    headers: dict[str, str] | None = None

    def arguments(self) -> dict[str, Any]:
        length = {"content-length": str(sum(map(len, self.chunks)))} if self.chunks else {}
        return {"method": self.method, "url": self.path, "headers": {**length, **(self.headers or {})}}

    def content(self) -> Iterator[Any]:
        """A small body goes in one write, and a large array is never copied whole."""
        chunks: Sequence[Any] = self.chunks
        for chunk in [b"".join(chunks)] if sum(map(len, chunks)) < CHUNK_BYTES else chunks:
            for start in range(0, len(chunk), CHUNK_BYTES):
                yield memoryview(chunk)[start : start + CHUNK_BYTES]


def json_message(path: str, value: Any, headers: dict[str, str] | None = None) -> Message:
    content = _frame.json_text(value).encode()
    return Message("POST", path, [content], {"content-type": "application/json", **(headers or {})})


def frame_message(head: Head, headers: dict[str, str] | None = None) -> Message:
    """The request that the pipe would take, sent to the route of its task."""
    types = dict.fromkeys(("content-type", "accept"), _frame.CONTENT_TYPE)
    return Message("POST", f"/v1/{head['task']}", _frame.encode(head), types | (headers or {}))


def path_of(collection: str, id_: str) -> str:
    if id_ in ("", ".", ".."):
        raise ValueError(f"{id_!r} is not an id.")
    return f"{collection}/{quote(id_, safe='')}"


def idempotent(key: str | None) -> dict[str, str]:
    """With this header, a request that is sent again opens no second job or session."""
    return {"idempotency-key": key or str(uuid.uuid4())}


def backoff(attempt: int) -> float:
    return FIRST_PAUSE_SECONDS * (1 << min(attempt, 6)) * random.uniform(1, 1.5)


def asked_pause(text: str) -> float:
    try:
        return int(text) if text.isdigit() else parsedate_to_datetime(text).timestamp() - time.time()
    except ValueError:
        return 0


class Service:
    """Both clients share this: where the service is, when to try again, and what a response means."""

    def __init__(self, url: str | None, api_key: str | None, timeout: float | None, retries: int) -> None:
        if not url and LOCAL_SETTING in os.environ:
            url, api_key = os.environ[LOCAL_SETTING].split()
        base = httpx.URL(url or os.environ.get("MATCHPROOF_URL") or DEFAULT_URL)
        if base.scheme not in ("http", "https") or not base.host:
            raise ValueError("The URL of the service must start with http:// or https:// and a host.")
        key = (api_key or os.environ.get("MATCHPROOF_API_KEY") or "").strip()
        if not (key.isascii() and key.isprintable()):
            raise ValueError("The API key has a character that cannot be sent.")
        self.name, self.retries = str(base.copy_with(userinfo=b"")), retries
        self.settings: dict[str, Any] = {
            "base_url": base,
            "headers": {"authorization": f"Bearer {key}"} if key else {},
            "timeout": httpx.Timeout(timeout, connect=min(timeout or CONNECT_SECONDS, CONNECT_SECONDS)),
            # A proxy from the environment cannot reach this machine's own loopback.
            "trust_env": base.scheme == "https" or base.host not in ("127.0.0.1", "localhost", "::1"),
        }

    def pause_after(self, attempt: int, outcome: httpx.Response | Exception) -> float | None:
        """How long to wait before the next attempt, or None if this response stands."""
        if isinstance(outcome, Exception):
            if attempt >= self.retries or isinstance(outcome, httpx.ReadTimeout | httpx.LocalProtocolError):
                raise self.unreachable(type(outcome).__name__) from outcome
            return backoff(attempt)
        if outcome.status_code not in BUSY_STATUSES or attempt >= self.retries:
            return None
        pause = max(backoff(attempt), asked_pause(outcome.headers.get("retry-after", "0")))
        return pause if pause <= LONGEST_PAUSE_SECONDS else None

    def error_in(self, response: httpx.Response) -> dict[str, Any]:
        try:
            error = response.json()
            return {**error, "code": error["code"], "detail": error["detail"]}
        except (ValueError, LookupError, TypeError):
            raise self.unreachable(f"HTTP {response.status_code}") from None

    def frames_in(self, response: httpx.Response, head: Head) -> list[Head]:
        """The response as the frames that the pipe would have sent."""
        if not response.is_success:
            return [{"error": self.error_in(response)}]
        try:
            if response.content.startswith(_frame.MAGIC):
                return [*_frame.decode_all(response.content)]
            return [{"body": response.json()} if head["accept"] == "frame" else {"bytes": response.content}]
        except (ValueError, LookupError, TypeError) as error:
            raise self.unreachable("its reply is no answer") from error

    def unreachable(self, why: str) -> UnreachableError:
        return UnreachableError(
            f"No matchproof service answers at {self.name} ({why}). Start one with `matchproof serve`, and "
            "name it in MATCHPROOF_URL. With that unset, the package's functions solve on this machine."
        )


class Transport(Service):
    def __init__(self, url: str | None, api_key: str | None, timeout: float | None, retries: int) -> None:
        super().__init__(url, api_key, timeout, retries)
        self.http = httpx.Client(**self.settings)

    def response_to(self, message: Message) -> httpx.Response:
        for attempt in itertools.count():
            outcome: Any
            try:
                content = message.content() if message.chunks else None
                outcome = response = self.http.request(**message.arguments(), content=content)
            except httpx.TransportError as error:
                outcome = error
            if (pause := self.pause_after(attempt, outcome)) is None:
                break
            time.sleep(pause)
        return response

    def exchange(self, head: Head) -> list[Head]:
        return self.frames_in(self.response_to(frame_message(head)), head)

    def lines(self, message: Message) -> list[Any]:
        """The values of a response in JSON, which has one, or in NDJSON."""
        response = self.response_to(message)
        if not response.is_success:
            raise error_of(self.error_in(response))
        try:
            return [json.loads(line) for line in response.content.splitlines() if line.strip()]
        except ValueError as error:
            raise self.unreachable("its reply is not JSON") from error

    def json(self, message: Message) -> Any:
        return next(iter(self.lines(message)), None)

    def get(self, path: str) -> Any:
        return self.json(Message("GET", path))

    def items(self, path: str, **query: str) -> Iterator[Any]:
        while True:
            page = self.get(f"{path}?{urlencode(query, quote_via=quote)}" if query else path)
            yield from page["items"]
            if page["next"] is None:
                return
            query["cursor"] = page["next"]

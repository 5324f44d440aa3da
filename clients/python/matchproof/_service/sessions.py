import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._arguments.values import is_pandas, object_of, plain
from .._errors import ProofError, ServiceError, error_of
from .._frame import json_text
from ..verify import verify_run
from .transport import Message, Transport, backoff, json_message, path_of

# httpx sends a whole request before it reads, and the service stops reading when its replies pile up.
# So a stream goes as many requests, each too small for that to happen.
BATCH_LINES = 1000
BATCH_BYTES = 128 * 1024


class Match(NamedTuple):
    id: str
    gain: float


class DecisionFields(NamedTuple):
    seq: int
    id: str
    match: str | None
    gain: float


class Decision(DecisionFields):
    """`matches` has a vertex for each slot that was filled. `match` is the first, and `gain` the sum."""

    matches: tuple[Match, ...] = ()


@dataclass(frozen=True)
class Certificate:
    """No allocation of the events up to `seq` earns more than `bound`. `unchecked` names skipped checks."""

    seq: int
    total: float
    bound: float
    ratio: float
    unchecked: str | None
    json: dict[str, Any] = field(repr=False)


def decision_of(json: dict[str, Any]) -> Decision:
    decision = Decision(json["seq"], json["id"], json["match"], float(json["gain"]))
    entries = json.get("matches", [] if decision.match is None else [{**json, "id": decision.match}])
    decision.matches = tuple(Match(entry["id"], float(entry["gain"])) for entry in entries)
    return decision


def entries_of(given: Any, name: str) -> Iterable[Any]:
    """The entries of a list, or the rows of a frame. A mapping or a string would give keys or letters."""
    if is_pandas(given, "DataFrame"):
        given = given.to_dict("records")
    if isinstance(given, str | Mapping):
        raise TypeError(f"{name} must be a list with one entry for each, not a {type(given).__name__}.")
    entries: Iterable[Any] = given
    return entries


def arrival_of(given: Any) -> Any:
    bids = given.get("bids") if isinstance(given, Mapping) else None
    if bids is not None and is_pandas(bids, "Series"):
        given = {**given, "bids": object_of(bids.items())}
    return plain(given)


def arrivals_of(arrivals: Iterable[Mapping[str, Any]]) -> Iterator[Any]:
    return map(arrival_of, entries_of(arrivals, "arrivals"))


def vertices_of(offline: Iterable[str | Mapping[str, Any]]) -> list[Any]:
    return [
        {"id": vertex} if isinstance(vertex, str) else plain(vertex)
        for vertex in entries_of(offline, "offline")
    ]


def batches(arrivals: Iterable[Mapping[str, Any]], most_lines: int) -> Iterator[list[bytes]]:
    batch: list[bytes] = []
    size = 0
    for arrival in arrivals_of(arrivals):
        line = f"{json_text(arrival)}\n".encode()
        if batch and size + len(line) > BATCH_BYTES:
            yield batch
            batch, size = [], 0
        batch.append(line)
        size += len(line)
        if len(batch) >= most_lines:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


class Session:
    """An online session. `json` is its state when last fetched."""

    def __init__(self, transport: Transport, json: dict[str, Any], check: bool) -> None:
        self.id: str = json["id"]
        self.json = json
        self._transport, self._check = transport, check
        self._path = path_of("/v1/sessions", self.id)
        self._first_seed_hash = json["seedHash"]

    def refresh(self) -> None:
        self.json = self._transport.get(self._path)

    def arrive(
        self,
        id: str,
        candidates: Iterable[str] | None = None,
        *,
        bids: Mapping[str, float] | None = None,
        slots: int | None = None,
    ) -> Decision:
        """Decides one arrival for good. The same arrival sent again gets the same decision."""
        given = {"id": id, "candidates": candidates, "bids": bids, "slots": slots}
        arrival = arrival_of({key: value for key, value in given.items() if value is not None})
        return decision_of(self._transport.json(json_message(f"{self._path}/arrivals", arrival)))

    def stream(
        self, arrivals: Iterable[Mapping[str, Any]], *, batch_size: int = BATCH_LINES
    ) -> Iterator[Decision | ServiceError]:
        """A decision for each arrival, in order, or the error of a bad one in its place.

        It reads up to `batch_size` arrivals ahead, and those are decided even if the caller stops early.
        """
        for batch in batches(arrivals, min(batch_size, BATCH_LINES)):
            yield from self._decide(batch)

    def _decide(self, lines: list[bytes]) -> Iterator[Decision | ServiceError]:
        empty_replies = 0
        while lines:
            message = Message(
                "POST", f"{self._path}/arrivals", lines, {"content-type": "application/x-ndjson"}
            )
            replies = self._transport.lines(message)
            ending = replies.pop() if replies and replies[-1].get("final") else None
            for reply in replies:
                yield error_of(reply["error"]) if "error" in reply else decision_of(reply)
            lines = lines[len(replies) :]
            empty_replies = 0 if replies else empty_replies + 1
            if lines and empty_replies > self._transport.retries:
                raise (error_of(ending["error"]) if ending else self._transport.unreachable("an empty reply"))
            if lines:
                time.sleep(backoff(empty_replies))

    def add_offline(
        self, offline: Iterable[str | Mapping[str, Any]], *, id: str | None = None, lower: bool = False
    ) -> None:
        """Adds or pauses vertices, or sets budgets and capacities. Those may fall only with `lower`."""
        change = {
            "id": id or str(uuid.uuid4()),
            "offline": vertices_of(offline),
            **({"lower": True} if lower else {}),
        }
        self._transport.json(json_message(f"{self._path}/offline", change))

    def close(self) -> None:
        """Ends arrivals and reveals the seed."""
        self._transport.json(Message("POST", f"{self._path}/close"))
        self.refresh()

    def log(self, after: int | None = None) -> list[dict[str, Any]]:
        query = "" if after is None else f"?after={int(after)}"
        return self._transport.lines(Message("GET", f"{self._path}/log{query}"))

    def certificate(self) -> Certificate:
        """The proof of the run so far. To check it, the whole log is fetched and replayed."""
        json = self._transport.get(f"{self._path}/certificate")
        unchecked: str | None = "nothing was checked"
        if self._check:
            log = self.log()
            verdict = verify_run(log, json)
            if not verdict.valid:
                raise ProofError(f"The run is not proven: {verdict.reason}.")
            if log[0]["seedHash"] != self._first_seed_hash:
                raise ProofError("The log has another seed than the session first committed to.")
            unchecked = verdict.unchecked
        return Certificate(
            json["seq"], float(json["total"]), float(json["bound"]), float(json["ratio"]), unchecked, json
        )

    def delete(self) -> None:
        self._transport.json(Message("DELETE", self._path))

    def __repr__(self) -> str:
        return f"<Session {self.id}: {self.json['algorithm']}>"

"""Binary frames, as docs/frames.md describes them: JSON in which any list of numbers may be an array."""

import json
import math
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

CONTENT_TYPE = "application/vnd.matchproof.frame"
MAGIC = b"\x89MPF"
PREFIX = struct.Struct("<4sIQ")

Head = dict[str, Any]
Chunk = bytes | NDArray[np.uint8]

json_text = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode


def without_arrays(value: Any, path: tuple[Any, ...], found: list[Any]) -> Any:
    """Moves the arrays to `found`, with their paths. A list is searched only if it is a list of objects."""
    if type(value) is dict:
        return {name: without_arrays(entry, (*path, name), found) for name, entry in value.items()}
    if isinstance(value, np.ndarray):
        return found.append((path, value))
    if type(value) is list and value and type(value[0]) is dict:
        return [without_arrays(entry, (*path, at), found) for at, entry in enumerate(value)]
    return value


def encode(head: Head) -> list[Chunk]:
    """The bytes of a frame. An array that is contiguous and little-endian is not copied."""
    found: list[Any] = []
    head = without_arrays(head, (), found)
    # The engine reads a matrix straight into the solver's memory if it is the last array of its problem.
    found.sort(
        key=lambda entry: (entry[0][2] if entry[0][1:2] == ("problems",) else -1, entry[0][-1] == "matrix")
    )
    entries = head["arrays"] = []
    chunks: list[Chunk] = []
    for path, array in found:
        if array.dtype.str[0] == ">":
            array = array.astype(array.dtype.newbyteorder("<"))
        entries.append({"path": path, "dtype": array.dtype.str, "shape": array.shape})
        if array.flags.fnc and path[-1] == "matrix" and array.ndim == 2:
            entries[-1]["order"], array = "F", array.T
        chunks += array.ravel().view(np.uint8), bytes(-array.nbytes % 8)
    text = json_text(head).encode()
    text += b" " * (-len(text) % 8)
    return [PREFIX.pack(MAGIC, len(text), sum(map(len, chunks))) + text, *chunks]


def lengths_in(prefix: Any) -> tuple[int, int]:
    """The lengths of a frame's head and of its arrays."""
    magic, head_length, arrays_length = PREFIX.unpack(prefix) if len(prefix) == PREFIX.size else (b"", 0, 0)
    if magic != MAGIC:
        raise ValueError("This is not a frame.")
    return head_length, arrays_length


def decode(content: Any, head_length: int) -> Head:
    """`content` is a frame after its prefix. The arrays share its memory."""
    head: Head = json.loads(str(content[:head_length], "utf-8"))
    offset = head_length
    for entry in head.pop("arrays", ()):
        array = np.frombuffer(content, entry["dtype"], math.prod(entry["shape"]), offset)
        offset += array.nbytes + -array.nbytes % 8
        holder, (*way, name) = head, entry["path"]
        for step in way:
            holder = holder[step]
        holder[name] = (
            array if len(entry["shape"]) == 1 else array.reshape(entry["shape"], order=entry.get("order"))
        )
    return head


def decode_all(content: bytes) -> Iterator[Head]:
    rest = memoryview(bytearray(content))
    while rest:
        head_length, arrays_length = lengths_in(rest[: PREFIX.size])
        end = PREFIX.size + head_length + arrays_length
        yield decode(rest[PREFIX.size : end], head_length)
        rest = rest[end:]


def is_columns(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get("value"), np.ndarray | list)


def row_indices(edges: dict[str, Any]) -> NDArray[Any]:
    """The row of each edge, whether the edges list their rows or are compressed by row."""
    if "rowStart" not in edges:
        return np.asarray(edges["row"])
    return np.repeat(np.arange(len(edges["rowStart"]) - 1), np.diff(edges["rowStart"]))


def listed(value: Any) -> Any:
    """The same value with lists in the place of its arrays."""
    if isinstance(value, dict):
        return {name: listed(entry) for name, entry in value.items()}
    return value.tolist() if isinstance(value, np.ndarray) else value

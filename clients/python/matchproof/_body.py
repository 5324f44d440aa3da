"""Request bodies. Each can be sent again, and none copies an array whole."""

import io
import json
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Body:
    content_type: str
    parts: Sequence[bytes | memoryview]
    query: dict[str, Any] = field(default_factory=dict)

    def __iter__(self) -> Iterator[bytes]:
        for part in self.parts:
            for start in range(0, len(part), CHUNK_BYTES):
                yield bytes(part[start : start + CHUNK_BYTES])

    @property
    def headers(self) -> dict[str, str]:
        return {"content-type": self.content_type, "content-length": str(sum(map(len, self.parts)))}


def encode(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()


def json_body(value: Any) -> Body:
    return Body("application/json", [encode(value)])


def npy_parts(array: NDArray[Any]) -> list[bytes | memoryview]:
    if not (array.flags.c_contiguous or array.flags.f_contiguous):
        array = np.ascontiguousarray(array)
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, np.lib.format.header_data_from_array_1_0(array))
    return [header.getvalue(), array.ravel(order="A").view(np.uint8).data]


def array_body(array: NDArray[Any], fields: dict[str, Any]) -> Body:
    """An npy with its fields in the query, or beside it in a form where some are not scalars."""
    if not any(isinstance(value, list | dict) for value in fields.values()):
        return Body("application/x-npy", npy_parts(array), fields)
    boundary = secrets.token_hex(16)
    opening = f"--{boundary}\r\nContent-Disposition: form-data; name="
    parts = [
        f'{opening}"options"; filename="options.json"\r\nContent-Type: application/json\r\n\r\n'.encode(),
        encode(fields),
        f'\r\n{opening}"data"; filename="data.npy"\r\nContent-Type: application/x-npy\r\n\r\n'.encode(),
        *npy_parts(array),
        f"\r\n--{boundary}--\r\n".encode(),
    ]
    return Body(f"multipart/form-data; boundary={boundary}", parts)

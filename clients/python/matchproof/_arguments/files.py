"""Files, and frames that go as files, for the engine to read."""

import io
import os
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .tables import has_own_index, words_of
from .values import is_pandas

# The engine knows the other formats by their content.
CONTENT_TYPES = {".csv": "text/csv", ".tsv": "text/tab-separated-values", ".json": "application/json"}
AMOUNT_WORDS = {"min", "max", "capacity", "penalty"}


def is_file(given: Any) -> bool:
    return isinstance(given, str | bytes | os.PathLike) or callable(getattr(given, "read", None))


def files_in(given: Any) -> list[Any]:
    """The files and frames in an argument such as `forbidden`. There are none if it lists the pairs."""
    if isinstance(given, list) and all(is_file(entry) or is_pandas(entry, "DataFrame") for entry in given):
        return given
    return [given] if is_file(given) else []


def reusable(given: Any) -> Any:
    """An open file as its bytes, and an iterator as a list, as those can be read only once."""
    if callable(getattr(given, "read", None)):
        content = given.read()
        return content.encode() if isinstance(content, str) else content
    return list(given) if isinstance(given, Iterator) else given


def with_ids(table: Any, labels: Collection[Any], place: str) -> Any:
    """Names a side table's plain integer index "id", where its first column clearly does not hold the ids."""
    if is_pandas(table, "DataFrame") and table.shape[1] and not has_own_index(table):
        is_known = [any(label in labels for label in ids) for ids in (table.iloc[:, 0], table.index)]
        if words_of(table.columns[0]) & AMOUNT_WORDS or (is_known[1] and not is_known[0]):
            return table.rename_axis("id")
        if all(is_known) and table.index.tolist() != [*range(len(table))]:
            raise ValueError(
                f"The ids of {place} could be its index or its first column. Use set_index or rename_axis."
            )
    return table


def file_of(given: Any, part: str, place: str) -> dict[str, Any]:
    """An entry of a frame's `files`."""
    if is_pandas(given, "DataFrame") or is_pandas(given, "Series"):
        has_ids = has_own_index(given) or is_pandas(given, "Series")
        content, kind = given.to_csv(index=has_ids).encode(), CONTENT_TYPES[".csv"]
    elif isinstance(given, str | os.PathLike):
        content, kind = Path(given).read_bytes(), CONTENT_TYPES.get(Path(given).suffix.lower(), "")
    elif type(given) is np.ndarray and given.dtype.kind in "iuf":
        np.save(buffer := io.BytesIO(), given)
        content, kind = buffer.getvalue(), ""
    elif is_file(given):
        content, kind = reusable(given), ""
    else:
        raise TypeError(f"{place} must be a path, an open file, bytes, a frame or an array.")
    return {
        "part": part,
        "bytes": np.frombuffer(content, np.uint8),
        **({"contentType": kind} if kind else {}),
    }

"""A problem as it goes to every contender, in plain arrays, and the clock that a contender runs on."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np


class Graph(NamedTuple):
    """Compressed rows. In a pairing each pair stands once, in the row of its lower member."""

    values: Any
    cols: Any
    starts: Any
    shape: tuple[int, int]

    def rows(self) -> Any:
        return np.repeat(np.arange(self.shape[0], dtype=np.int32), np.diff(self.starts))


def graph_of(rows: Any, cols: Any, values: Any, shape: tuple[int, int]) -> Graph:
    """Of a pair that is listed twice, the first value stays."""
    cells, first = np.unique(np.ravel(rows).astype(np.int64) * shape[1] + np.ravel(cols), return_index=True)
    starts = np.searchsorted(cells // shape[1], np.arange(shape[0] + 1)).astype(np.int32)
    return Graph(np.ravel(values)[first].astype(float), (cells % shape[1]).astype(np.int32), starts, shape)


@dataclass(frozen=True)
class Problem:
    # A matrix, a stack of them, a Graph, a study's columns by name, or None where `options` has points.
    values: Any = None
    options: dict[str, Any] = field(default_factory=dict)
    # The function of the Python package that takes it.
    call: str = "solve"

    def given(self, **options: Any) -> "Problem":
        return replace(self, options=self.options | options)

    @property
    def sign(self) -> int:
        return -1 if self.options.get("objective") == "max" else 1


def problem(values: Any = None, call: str = "solve", **options: Any) -> Problem:
    return Problem(values, options, call)


class Clock:
    """Only these two blocks are timed, and so no import, nor a peer's own copy of its graph."""

    def __init__(self, on_solving: Callable[[], None]) -> None:
        self.on_solving = on_solving
        self.listing_ms = self.solving_ms = 0.0

    @contextmanager
    def listing(self) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.listing_ms += 1000 * (time.perf_counter() - started)

    @contextmanager
    def solving(self) -> Iterator[None]:
        self.on_solving()
        started = time.perf_counter()
        yield
        self.solving_ms += 1000 * (time.perf_counter() - started)

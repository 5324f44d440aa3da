"""From what Python users hold to the JSON of the service."""

import math
import sys
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np


def is_pandas(value: object, name: str) -> bool:
    """Without importing pandas: nobody holds a frame unless it is loaded."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, name))


def plain(value: Any) -> Any:
    """As JSON. A NaN or an infinity goes as text, so that the service's error names its place."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else str(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, Real | Decimal):
        return int(value) if isinstance(value, Integral) else plain(float(value))
    if isinstance(value, Mapping):
        return object_of(value.items())
    if isinstance(value, np.ndarray) or is_pandas(value, "DataFrame"):
        return plain(np.asarray(value).tolist())
    return [plain(entry) for entry in value] if isinstance(value, Iterable) else str(value)


def object_of(entries: Iterable[tuple[Hashable, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, entry in entries:
        if str(key) in fields:
            raise ValueError(f"The key {str(key)!r} is given twice: keys are compared as text.")
        fields[str(key)] = plain(entry)
    return fields


class Labels:
    """One side's labels, if it has any. The service knows a label by its text."""

    def __init__(self, side: str, given: int | Iterable[Hashable] | None) -> None:
        self.side = side
        self.labels = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else None
        self.field = plain(given) if self.labels is None else [str(label) for label in self.labels]
        self.ids = {label: str(label) for label in self.labels or []}

    def end(self, given: Any, place: str) -> Any:
        """On a side with labels even a number is a label, never a position."""
        if self.labels is None:
            return plain(given)
        if given not in self.ids:
            raise ValueError(f"{place} names {given!r}, which is not a label of the {self.side}.")
        return self.ids[given]

    def amount(self, given: Any, place: str) -> Any:
        if is_pandas(given, "Series"):
            if self.labels is None and list(given.index) == list(range(len(given))):
                return plain(given)
            if not given.index.is_unique:
                raise ValueError(f"{place} has a label twice.")
            given = {"byId": given.to_dict()}
        if not isinstance(given, Mapping):
            return plain(given)
        return {
            str(key): {str(self.end(label, place)): plain(amount) for label, amount in entry.items()}
            if key == "byId"
            else self.amount(entry, place)
            for key, entry in given.items()
        }

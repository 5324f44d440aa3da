"""Single values as JSON, without rounding and without importing pandas."""

import math
import sys
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

NUMBERS: tuple[Any, ...] = (Real, Decimal)


def is_pandas(value: object, name: str) -> bool:
    """Nobody holds a frame unless pandas is loaded, so it need not be imported."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, name))


def is_missing(value: object) -> bool:
    """Whether it is NaN, or one of pandas' kinds of NaN."""
    if isinstance(value, float | np.floating | Decimal):
        return bool(value != value)
    pandas = sys.modules.get("pandas")
    return pandas is not None and (value is pandas.NA or value is pandas.NaT)


def exact(number: Any, place: str) -> Any:
    """Refuses an integer that float64 would round: the proof would then be of another problem."""
    is_large = isinstance(number, NUMBERS) and not is_missing(number) and 2**53 < abs(number) < math.inf
    is_integer = is_large and number == int(number)
    if is_integer and (abs(number) > sys.float_info.max or float(number) != int(number)):
        raise ValueError(
            f"{place} has the integer {number}, which float64 cannot hold. Subtract a common offset, "
            "use a coarser unit, or convert to floats if rounding does no harm."
        )
    return number


def plain(value: Any, place: str | None = None) -> Any:
    """The value as JSON. A NaN or an infinity goes as text, so that the engine's error names its place.

    With a `place`, an integer that float64 would round is an error that names that place.
    """
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else str(value)
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, int | Real | Decimal):
        if place and not (type(value) is int and abs(value) <= 2**53):
            exact(value, place)
        return int(value) if isinstance(value, int | Integral) else plain(float(value))
    if isinstance(value, Mapping):
        return object_of(value.items(), place)
    if isinstance(value, np.ndarray) or is_pandas(value, "DataFrame"):
        return plain(np.asanyarray(value).tolist(), place)
    return [plain(entry, place) for entry in value] if isinstance(value, Iterable) else str(value)


def text_of(value: Any) -> str | None:
    """The value as an attribute or an id. pandas turns whole numbers into floats beside a missing one."""
    if value is None or value is np.ma.masked or is_missing(value):
        return None
    return str(int(value) if isinstance(value, float | np.floating) and value.is_integer() else value)


def object_of(entries: Iterable[tuple[Hashable, Any]], place: str | None = None) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, entry in entries:
        if str(key) in fields:
            raise ValueError(f"The key {str(key)!r} is given twice: keys are compared as text.")
        fields[str(key)] = plain(entry, place)
    return fields

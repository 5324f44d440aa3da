"""Frames of points. Their columns are matched by name, by the same rule as those of a file."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any

from .._errors import question
from .tables import as_frame
from .values import is_pandas

AXES = {
    "x": "x east easting lon lng long longitude longitud lange langengrad",
    "y": "y north northing lat latitude latitud breite breitengrad",
    "z": "z",
    "x1": "x1 xmin left",
    "y1": "y1 ymin top",
    "x2": "x2 xmax right",
    "y2": "y2 ymax bottom",
}
AXIS_OF = {word: axis for axis, words in AXES.items() for word in words.split()}


def words_in(name: Hashable) -> list[str]:
    letters = (
        letter for letter in unicodedata.normalize("NFKD", str(name)) if not unicodedata.combining(letter)
    )
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", "".join(letters)).casefold())


def axis_of(name: Hashable) -> str | None:
    words = words_in(name)
    return next((AXIS_OF[word] for word in ("".join(words), *words) if word in AXIS_OF), None)


def keys_of(names: Sequence[Hashable], metric: Any) -> tuple[list[str], list[str]]:
    """A key for each column, by which the sides are matched, and those keys in the metric's order."""
    axes = [axis for name in names if (axis := axis_of(name))]
    if len(set(axes)) == len(names):
        if metric == "iou" and "x" in axes:
            raise ValueError("iou needs the corners x1, y1, x2 and y2, not a width and a height.")
        order = sorted(axes, key=[*AXES].index)
        is_latitude = (word.startswith(("lat", "breite")) for name in names for word in words_in(name))
        return axes, [*order[1::-1], *order[2:]] if metric == "haversine" or any(is_latitude) else order
    if len(set(axes)) == len(axes) and {"x", "y"} <= set(axes):
        others = [name for name in names if not axis_of(name)]
        raise question(
            "coordinates",
            f"Beside the coordinates, the points have the columns {others}. Are those coordinates too?",
            ("No: drop them from the frame, or index by them", None),
            ("Yes: pass the frames as arrays, with to_numpy()", None),
        )
    keys = [" ".join(words_in(name)) for name in names]
    keys = keys if len(set(keys)) == len(keys) else [*map(str, names)]
    return keys, keys


def aligned(sides: list[Any], metric: Any) -> list[Any]:
    """The sides, with their columns in one order. Unnamed columns are taken by position."""
    sides = [*map(as_frame, sides)]
    named = {
        at: keys_of(list(side.columns), metric)
        for at, side in enumerate(sides)
        if is_pandas(side, "DataFrame") and side.columns.tolist() != [*range(side.shape[1])]
    }
    orders = [order for _, order in named.values()]
    differ = len({tuple(sorted(order)) for order in orders}) > 1 and any(len(order) > 1 for order in orders)
    # These two metrics define the order of an array's columns. Under any other, an array beside a frame
    # could have the frame's order or the order x, y, z.
    is_beside_array = len(named) < len(sides) and metric not in ("haversine", "iou")
    if differ or (is_beside_array and any(keys != order for keys, order in named.values())):
        names = [list(side.columns) if at in named else "none" for at, side in enumerate(sides)]
        raise question(
            "coordinates",
            f"The coordinates' names are {names[0]} for the rows, and {names[1]} for the columns. "
            "Which belong together?",
            ("Give those that belong together the same name", None),
            ("They are in the same order: pass the frames as arrays, with to_numpy()", None),
        )
    for at, (keys, _) in named.items():
        if len(set(keys)) == len(keys) > 1:
            sides[at] = sides[at].iloc[:, [*map(keys.index, orders[0])]]
    return sides

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

from numpy.typing import ArrayLike, NDArray

from ._answer import Answer, outcome_of
from ._body import Body, array_body, json_body
from ._check import check_answer
from ._errors import InfeasibleError
from ._labels import Labels, is_pandas, plain
from ._matrix import as_array, as_rows, is_sparse, sparse_triples

Amount: TypeAlias = ArrayLike | Mapping[str, Any]


class Options(TypedDict, total=False):
    """The fields of a problem, as in the HTTP API. None is the same as leaving one out."""

    edges: Iterable[Any] | None
    points: Mapping[str, Any] | None
    rows: int | Iterable[Hashable] | None
    cols: int | Iterable[Hashable] | None
    objective: Literal["min", "max"] | None
    size: Literal["full", "maximum", "any"] | int | None
    row_load: Amount | None
    col_load: Amount | None
    row_penalty: Amount | None
    col_penalty: Amount | None
    limit: float | None
    locked: Iterable[Any] | None
    forbidden: Iterable[Any] | None
    algorithm: Literal["auto", "hungarian", "naive"] | None
    warm_start: Answer | None
    trace: bool | None
    time_limit_ms: float | None
    nan: Literal["forbid"] | None


def camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.title() for word in rest)


def records(given: Any) -> Any:
    return given.itertuples(index=False, name=None) if is_pandas(given, "DataFrame") else given


class Problem:
    """A problem, ready to be sent. It keeps a NumPy array without copying it: leave that unchanged.

    `values` is a 2-D array, a list of rows, a pandas frame or a SciPy sparse matrix, or None beside `edges`
    or `points`. A pair is not allowed where it is None, masked, not stored, or infinite on the bad side.
    """

    def __init__(self, values: Any = None, /, **options: Unpack[Options]) -> None:
        given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
        if unknown := sorted(options.keys() - Options.__optional_keys__):
            raise TypeError(f"Unknown option {unknown[0]!r}. Use: {', '.join(Options.__annotations__)}.")
        if (values is not None) + ("edges" in given) + ("points" in given) != 1:
            raise TypeError("Give exactly one of a matrix, edges= and points=.")
        if given.get("nan", "forbid") != "forbid":
            raise ValueError('nan must be "forbid" or None.')
        self._forbids_nan = given.pop("nan", None) is not None
        self._barred = -math.inf if given.get("objective") == "max" else math.inf
        self._matrix: NDArray[Any] | None = None

        found = self._labels_in(values, given)
        self._rows = Labels("rows", given.pop("rows", found[0]))
        self._cols = Labels("columns", given.pop("cols", found[1]))
        self._fields = {camel_case(name): self._field(name, value) for name, value in given.items()}
        for key, side in (("rows", self._rows), ("cols", self._cols)):
            if side.field is not None:
                self._fields[key] = side.field
        if is_sparse(values):
            for key, count in zip(("rows", "cols"), values.shape, strict=False):
                if (stated := self._fields[key]) != count and not (
                    isinstance(stated, list) and len(stated) == count
                ):
                    raise ValueError(f"{key} does not fit the matrix, which has {count}.")
            self._fields["edges"] = self._edges(sparse_triples(values))
        elif values is not None:
            self._matrix = as_array(values, self._barred, self._forbids_nan, 2)

    @staticmethod
    def _labels_in(values: Any, given: dict[str, Any]) -> tuple[Any, Any]:
        edges, points = given.get("edges"), given.get("points", {})
        if is_pandas(values, "DataFrame"):
            return values.index, values.columns
        if is_sparse(values):
            return values.shape[0], values.shape[-1]
        if edges is not None and is_pandas(edges, "DataFrame"):
            if edges.shape[1] != 3 or edges.iloc[:, :2].isna().any(axis=None):
                raise ValueError(
                    "A frame of edges has three columns: row, column and value, with no end missing."
                )
            return edges.iloc[:, 0].drop_duplicates(), edges.iloc[:, 1].drop_duplicates()
        rows, cols = (
            points[key].index if is_pandas(points.get(key), "DataFrame") else None for key in ("rows", "cols")
        )
        return rows, cols

    def _field(self, name: str, value: Any) -> Any:
        if name == "edges":
            return self._edges(self._with_ends(value, name))
        if name in ("locked", "forbidden"):
            return list(self._with_ends(value, name))
        if name.endswith(("_load", "_penalty")):
            return (self._rows if name.startswith("row") else self._cols).amount(value, name)
        return value.json if isinstance(value, Answer) else plain(value)

    def _with_ends(self, given: Any, name: str) -> Iterable[list[Any]]:
        for row, col, *rest in records(given):
            yield [self._rows.end(row, name), self._cols.end(col, name), *rest]

    def _edges(self, triples: Iterable[Any]) -> list[list[Any]]:
        return [
            [row, col, plain(value)]
            for row, col, value in triples
            if not (value is None or value == self._barred or (self._forbids_nan and value != value))
        ]

    def _body(self) -> Body:
        return json_body(self._fields) if self._matrix is None else array_body(self._matrix, self._fields)

    def _sized_fields(self) -> dict[str, Any]:
        """With the shape spelled out, as a matrix without rows does not show its columns."""
        if self._matrix is None:
            return self._fields
        return {"rows": self._matrix.shape[0], "cols": self._matrix.shape[1], **self._fields}

    def _json(self) -> dict[str, Any]:
        matrix = {} if self._matrix is None else {"matrix": as_rows(self._matrix, self._barred)}
        return {**self._sized_fields(), **matrix}

    def _outcome(self, answer: Any, check: bool) -> Answer | InfeasibleError:
        if check:
            check_answer(self._sized_fields(), self._matrix, answer)
        return outcome_of(answer, self._rows.labels, self._cols.labels)

"""Matched observational studies. Whitened covariates go as points, so no matrix of distances is built."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._answer import Answer
from ._functions import solve

if TYPE_CHECKING:
    import pandas

# A covariate counts as a combination of others once they leave less than this share of its variance.
LEAST_OWN_VARIANCE = 1e-10


@dataclass(frozen=True, repr=False)
class Study:
    """The result of `match_study`. A unit is named by its label in the frame's index.

    `frame` has the matched units, each with its `set` and `weight`. `unmatched` lists the treated units with
    no control, and in a full matching also the controls with no treated unit. `short` lists the treated units
    with some controls, but fewer than `ratio`. `balance` has each covariate's standardised mean difference.
    """

    total: float
    frame: "pandas.DataFrame"
    unmatched: list[Any]
    short: list[Any]
    balance: "pandas.DataFrame"
    answer: Answer

    def plot(self, axes: Any = None) -> Any:
        """Draws the balance before and after, on matplotlib's `axes` or on new ones, and returns those."""
        if axes is None:
            size = 6, 1.2 + 0.35 * len(self.balance)
            _, axes = import_module("matplotlib.pyplot").subplots(figsize=size, layout="constrained")
        lines = np.arange(len(self.balance))[::-1]
        axes.axvspan(-0.1, 0.1, color="0.92")
        axes.axvline(0, color="0.5", linewidth=0.8)
        axes.scatter(self.balance["before"], lines, label="before", facecolors="none", edgecolors="0.3")
        axes.scatter(self.balance["after"], lines, label="after")
        axes.set_yticks(lines, [*map(str, self.balance.index)])
        axes.set_xlabel("standardised mean difference, treated less controls")
        axes.legend()
        return axes

    def __repr__(self) -> str:
        left = f"{len(self.unmatched)} unmatched" + (
            f", {len(self.short)} short of controls" if self.short else ""
        )
        sets = self.frame["set"].nunique()
        return f"<Study: {len(self.frame)} units in {sets} sets, {left}, total {self.total}>"


def column_of(frame: Any, name: Hashable) -> Any:
    if list(frame.columns).count(name) != 1:
        raise ValueError(f"The frame must have one column {name!r}. It has {list(frame.columns)}.")
    column = frame[name]
    is_missing = column.isna() | (column.isin([np.inf, -np.inf]) if column.dtype.kind == "f" else False)
    if is_missing.any():
        raise ValueError(
            f"The column {name!r} has no finite value for {is_missing.sum()} of the units, such as "
            f"{column.index[is_missing][:1].tolist()[0]!r}. Fill those in, or leave those units out."
        )
    return column


def numbers_of(column: Any) -> NDArray[np.float64] | None:
    """The column as numbers, with a time counted in days, or None if it holds categories."""
    column = column.infer_objects()
    if column.dtype.kind in "mM":
        column = (column - column.min()) / np.timedelta64(1, "D")
    return np.asarray(column, dtype=np.float64) if column.dtype.kind in "biuf" else None


def in_days(amount: Any) -> Any:
    return amount / timedelta(days=1) if isinstance(amount, timedelta) else amount


def design_of(frame: Any, covariates: Sequence[Hashable]) -> list[tuple[Hashable, Hashable, Any, bool]]:
    """Columns of numbers, each with its covariate and its label, and whether it counts in the distance.

    Each category gets an indicator. The first follows from the rest, so it does not count.
    """
    design: list[tuple[Hashable, Hashable, Any, bool]] = []
    for name in covariates:
        column = column_of(frame, name)
        codes, categories = column.factorize()
        if len(categories) == 1:
            raise ValueError(f"The covariate {name!r} is constant. Leave it out.")
        if (numbers := numbers_of(column)) is not None:
            design.append((name, name, numbers, True))
        elif 2 * len(categories) > max(len(column), 20):
            raise ValueError(
                f"The covariate {name!r} has {len(categories)} categories for {len(column)} units. "
                "If it holds numbers, convert it with pandas.to_numeric."
            )
        else:
            design += [
                (name, f"{name}={text}", 1.0 * (codes == at), at > 0) for at, text in enumerate(categories)
            ]
    return design


def whitened(values: NDArray[np.float64], is_treated: NDArray[np.bool_], names: Sequence[Hashable]) -> Any:
    """Points whose distances are Mahalanobis distances, under the covariance pooled within the two groups."""
    values = values - values.mean(axis=0)
    means = np.where(is_treated[:, None], values[is_treated].mean(axis=0), values[~is_treated].mean(axis=0))
    # The triangle of a QR decomposition is the root of the covariance, and shows what each column adds.
    root = np.linalg.qr(values - means, mode="r")
    own = np.zeros(len(names))
    own[: len(root)] = np.square(root.diagonal())
    if (is_redundant := own <= LEAST_OWN_VARIANCE * np.square(values).sum(axis=0)).any():
        raise ValueError(
            f"The covariance is singular: the covariate {names[int(is_redundant.argmax())]!r} follows from "
            "the treatment and the covariates before it. Leave it out."
        )
    return np.linalg.solve(root.T, values.T).T * np.sqrt(len(values) - 2)


def as_sets(treated: NDArray[Any], controls: NDArray[Any], count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Drops each pair whose ends both have another partner. An optimum has one only at the distance 0."""
    partners = np.bincount(np.append(treated, controls), minlength=count)
    is_kept = np.ones(len(treated), bool)
    for at in np.flatnonzero((partners[treated] > 1) & (partners[controls] > 1)):
        if (partners[[treated[at], controls[at]]] > 1).all():
            partners[[treated[at], controls[at]]] -= 1
            is_kept[at] = False
    return treated[is_kept], controls[is_kept]


def balance_of(values: NDArray[np.float64], is_treated: NDArray[np.bool_], weights: NDArray[Any]) -> Any:
    """The mean differences before and after, each over the root of the groups' mean variance before."""
    groups = is_treated, ~is_treated
    spread = np.sqrt(sum(values[group].var(axis=0, ddof=int(group.sum() > 1)) for group in groups) / 2)
    with np.errstate(invalid="ignore"):
        return {
            when: np.subtract(*(each[group] @ values[group] / each[group].sum() for group in groups)) / spread
            for when, each in (("before", np.ones(len(values))), ("after", weights))
        }


def match_study(
    frame: "pandas.DataFrame",
    treatment: Hashable,
    covariates: Sequence[Hashable],
    *,
    same: Sequence[Hashable] = (),
    within: Mapping[Any, float | timedelta] | None = None,
    ratio: int | Literal["full"] = 1,
) -> Study:
    """Matches each treated unit to `ratio` controls, at the least total Mahalanobis distance.

    `treatment` names a column of 0 and 1. Partners agree in each column of `same`, and differ by at most the
    given amount in each of `within`. Where that leaves too few controls, as many pairs as possible are made.
    `ratio="full"` puts every unit that has a possible partner into a set.
    """
    import pandas

    covariates, same = ([names] if isinstance(names, str) else list(names) for names in (covariates, same))
    if not (ratio == "full" or (isinstance(ratio, int | np.integer) and ratio >= 1)):
        raise ValueError('ratio must be a whole number from 1, or "full".')
    if not covariates or treatment in covariates:
        raise ValueError("covariates must name at least one column, and not the treatment.")
    for name in {"set", "weight"} & set(frame.columns):
        raise ValueError(f"The result adds a column {name!r}, which the frame has already. Rename yours.")
    arms = numbers_of(column_of(frame, treatment))
    if arms is None or np.unique(arms).tolist() != [0, 1]:
        raise ValueError(
            f"The column {treatment!r} must be 1 for the treated and 0 for the controls, and have both."
        )
    is_treated = arms == 1
    units = np.flatnonzero(is_treated), np.flatnonzero(~is_treated)

    names, labels, columns, counts = zip(*design_of(frame, covariates), strict=True)
    values, used = np.column_stack(columns), np.flatnonzero(counts)
    points = whitened(values[:, used], is_treated, [names[at] for at in used])

    # A column may be in both `same` and `within`, so each rule has an attribute of its own.
    codes = {f"same {name}": column_of(frame, name).factorize()[0] for name in same}
    amounts = {name: numbers_of(column_of(frame, name)) for name in within or {}}
    for name in [name for name in amounts if amounts[name] is None]:
        raise ValueError(f"within needs numbers, but the column {name!r} has categories.")
    attributes: dict[str, Any] = codes | {f"within {name}": numbers for name, numbers in amounts.items()}
    rules: dict[str, Any] = {"row_max": ratio, "size": "maximum"}
    if ratio == "full":
        # Leaving a unit out costs more than any pair, so only one with no possible partner is left out.
        penalty = {"steps": [2 * float(np.linalg.norm(np.ptp(points, axis=0))), 0]}
        rules = {"row_max": len(units[1]), "col_max": len(units[0]), "size": "any"}
        rules |= {"row_penalty": penalty, "col_penalty": penalty}
    if attributes:
        for side, own in zip(("row", "col"), units, strict=True):
            rules[f"{side}_attributes"] = {name: column[own] for name, column in attributes.items()}
        rules["same"] = [*codes] or None
        rules["within"] = {f"within {name}": in_days(most) for name, most in (within or {}).items()} or None
    answer = solve(
        points={"rows": points[units[0]], "cols": points[units[1]], "metric": "euclidean"}, **rules
    )

    # A set is one treated unit with its controls, or one control with its treated units.
    treated, controls = as_sets(units[0][answer.row_indices], units[1][answer.col_indices], len(frame))
    partners = np.bincount(np.append(treated, controls), minlength=len(frame))
    sets, weights = np.zeros(len(frame), np.int64), np.zeros(len(frame))
    centres = np.where(partners[controls] > 1, controls, treated)
    sets[treated] = sets[controls] = np.unique(centres, return_inverse=True)[1] + 1
    weights[treated], weights[controls] = 1, partners[controls] / partners[treated]
    needs_partner, wanted = is_treated | (ratio == "full"), 1 if ratio == "full" else ratio
    return Study(
        total=float(np.sum(answer._columns()["value"])),
        frame=frame.assign(set=sets, weight=weights)[partners > 0],
        unmatched=frame.index[needs_partner & (partners == 0)].tolist(),
        short=frame.index[is_treated & (partners > 0) & (partners < wanted)].tolist(),
        balance=pandas.DataFrame(balance_of(values, is_treated, weights), index=list(labels)),
        answer=answer,
    )

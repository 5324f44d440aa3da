"""Shapes that no race has, each of which one branch of the solver is there for.

They are raced only against another checkout, where they show what the loss of that branch would cost.
"""

from collections.abc import Callable
from typing import Any

import families
import numpy as np
from cliffs import given
from families import Random
from problem import Problem, graph_of, problem
from scipy.spatial.distance import cdist
from speed import of, two_clouds
from track import Case, Make

from jobs import sizes


def spare_columns(random: Random, scale: float) -> Problem:
    rows, cols = (families.clusters(random, count) for count in sizes(scale, 2000, 2500))
    return problem(cdist(rows, cols, "sqeuclidean"))


def tenths(random: Random, n: int) -> Any:
    return families.scattered(random, n, 8, lambda rows, _: random.integers(1, 6, len(rows)) / 10)


def too_few_columns(
    share: float, values: Callable[[Random, int], Any], penalties: Callable[..., Any]
) -> Make:
    """Each row has six edges, and there are only `share` as many columns as rows."""

    def make(random: Random, scale: float) -> Problem:
        count, columns = sizes(scale, 40_000, round(40_000 * share))
        rows = np.repeat(np.arange(count), 6)
        cols = random.integers(0, columns, len(rows))
        graph = graph_of(rows, cols, values(random, len(rows)), (count, columns))
        return problem(graph, size="any", row_penalty=penalties(random, count))

    return make


def sized(random: Random, scale: float) -> Problem:
    count, size = sizes(scale, 100_000, 80_000)
    return problem(families.random_graph(random, count), size=size)


MAKERS: dict[str, Make] = {
    "clusters with spare columns": spare_columns,
    "street blocks in tenths": of(lambda *args: families.HARD_MATRICES["street blocks"](*args) / 10, 2000),
    "the largest size on a matrix": of(families.MATRICES["distances"], 3000, size="maximum"),
    "edges in tenths": of(tenths, 40_000),
    "edges of a given size": sized,
    "the largest size on edges": of(families.random_graph, 100_000, size="maximum"),
    "a high penalty that some must pay": too_few_columns(0.98, Random.random, lambda *_: 1000),
    "edges that only penalties tell apart": too_few_columns(1 / 3, lambda _, n: np.zeros(n), Random.random),
    "penalties on both sides": of(
        families.MATRICES["distances"], 3000, size="any", row_penalty=0.03, col_penalty=0.03
    ),
    "3000 points in tight clusters": two_clouds(families.tight_clusters, 3000),
    "2000 embeddings": two_clouds(lambda random, n: random.normal(size=(n, 64)), 2000, "cosine"),
    "points within a limit": given(two_clouds(families.plane, 20_000), limit=0.02, size="maximum"),
}
SHAPES = {label: Case(make) for label, make in MAKERS.items()}

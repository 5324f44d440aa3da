"""Seeded values: matrices, graphs and clouds of points. docs/performance.md describes each family."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from problem import Graph, graph_of
from scipy.spatial import Delaunay, KDTree
from scipy.spatial.distance import cdist

Random: TypeAlias = np.random.Generator
Family: TypeAlias = Callable[[Random, int], Any]


def about_spots(random: Random, count: int, spots: Any, spread: float) -> Any:
    return random.choice(spots, count) + spread * random.normal(size=(count, spots.shape[1]))


def clusters(random: Random, count: int) -> Any:
    return about_spots(random, count, random.random((8, 2)), 0.05)


def plane(random: Random, count: int) -> Any:
    return random.random((count, 2))


def line(random: Random, count: int) -> Any:
    return random.random((count, 1))


def tight_clusters(random: Random, count: int) -> Any:
    """Both sides have the same ten centres, and unequal numbers of points at each."""
    centres = plane(np.random.default_rng(7), 10)
    shares = random.dirichlet(np.ones(10))
    return random.choice(centres, count, p=shares) + 1e-3 * random.normal(size=(count, 2))


def distances(cloud: Family, metric: str = "euclidean") -> Family:
    return lambda random, n: cdist(cloud(random, n), cloud(random, n), metric)


def stars(random: Random, n: int) -> Any:
    """They are negated, so that the most stars cost least."""
    liking = 3 + random.normal(size=n) + 0.5 * random.normal(size=(n, 1)) + 0.7 * random.normal(size=(n, n))
    return -np.clip(np.rint(liking), 1, 5)


MATRICES: dict[str, Family] = {
    "uniform": lambda random, n: random.random((n, n)),
    "integers to 100": lambda random, n: random.integers(1, 101, (n, n)).astype(float),
    "distances": distances(plane),
    "clusters": distances(clusters, "sqeuclidean"),
    "embeddings": distances(lambda random, n: random.normal(size=(n, 32)), "cosine"),
    "low rank": lambda random, n: np.outer(*random.random((2, n))) + 0.01 * random.random((n, n)),
    "products": lambda _, n: np.outer(np.arange(1.0, n + 1), np.arange(1.0, n + 1)),
}

HARD_MATRICES: dict[str, Family] = {
    "popular columns": lambda random, n: np.floor(3 * random.random(n) + 2 * random.random((n, n))),
    "stars": stars,
    "on a line": distances(line),
    "street blocks": distances(lambda random, n: random.integers(0, 32, (n, 2)), "cityblock"),
    "like rows": lambda random, n: random.random(n) + 1e-6 * random.random((n, n)),
    "24 magnitudes": lambda random, n: 10 ** (24 * random.random((n, n)) - 12),
}


def scattered(random: Random, n: int, degree: int, value: Callable[[Any, Any], Any]) -> Graph:
    """Each row has its diagonal, so that every row can be matched."""
    rows, cols = np.repeat(np.arange(n), degree), random.integers(0, n, n * degree)
    cols[::degree] = np.arange(n)
    return graph_of(rows, cols, value(rows, cols), (n, n))


def random_graph(random: Random, n: int, degree: int = 10) -> Graph:
    return scattered(random, n, degree, lambda rows, _: random.random(len(rows)))


def nearest_graph(random: Random, n: int) -> Graph:
    here, there = plane(random, n), plane(random, n)
    rows = np.repeat(np.arange(n), 10)
    cols = np.c_[np.arange(n), KDTree(there).query(here, 9)[1]].ravel()
    return graph_of(rows, cols, np.linalg.norm(here[rows] - there[cols], axis=1), (n, n))


GRAPHS: dict[str, Family] = {
    "random": random_graph,
    "nearest points": nearest_graph,
    "five values": lambda random, n: scattered(
        random, n, 10, lambda rows, _: random.integers(1, 6, len(rows))
    ),
}


def group_graph(a: Any, b: Any, values: Any, n: int) -> Graph:
    differ = a != b
    return graph_of(np.minimum(a, b)[differ], np.maximum(a, b)[differ], values[differ], (n, n))


def random_group(random: Random, n: int) -> Graph:
    """Five edges for each member, one perfect matching among them."""
    a, b = np.hstack([random.permutation(n).reshape(2, -1), random.integers(0, n, (2, 9 * n // 2))])
    return group_graph(a, b, random.integers(1, 10**6, len(a)), n)


def mesh_group(random: Random, n: int) -> Graph:
    points = plane(random, n)
    triangles = Delaunay(points).simplices
    a, b = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    return group_graph(a, b, np.rint(1e7 * np.linalg.norm(points[a] - points[b], axis=1)), n)


def sums_group(random: Random, n: int) -> Graph:
    a, b = random.integers(0, n, (2, 5 * n))
    return group_graph(a, b, a + b, n)

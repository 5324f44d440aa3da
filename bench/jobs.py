"""Whole jobs: problems as users state them, with their gates, loads and uneven sides.

`scale` multiplies the number of vertices. Places lie in a square 20 km wide.
"""

from math import ceil
from typing import Any

import numpy as np
from families import Random, about_spots, plane, scattered
from problem import Problem, graph_of, problem
from scipy.spatial.distance import cdist


def sizes(scale: float, *counts: int) -> list[int]:
    return [round(scale * count) for count in counts]


def metres(rows: Any, cols: Any) -> Any:
    return np.rint(20_000 * cdist(rows, cols))


def topics(random: Random, count: int, kinds: int) -> Any:
    return random.random((count, kinds)) ** 3


def shared_out(matrix: Any, **options: Any) -> Problem:
    """Each row once, and each column up to 1.1 times an even share."""
    rows, cols = matrix.shape
    return problem(matrix, row_load=1, col_max=ceil(1.1 * rows / cols), size="full", **options)


def draws(random: Random, count: int, each: int, chances: Any) -> tuple[Any, Any]:
    """For each row, so many different columns in the order of drawing."""
    order = np.argsort(random.exponential(size=(count, len(chances))) / chances, axis=1)[:, :each]
    return np.repeat(np.arange(count), each), order.ravel()


def gated(random: Random, scale: float) -> Problem:
    """4800² distances, with 1e9 for all but the nearest"""
    (n,) = sizes(scale, 4800)
    matrix = cdist(plane(random, n), plane(random, n))
    return problem(np.where(matrix > 0.015 / scale**0.5, 1e9, matrix))


def banned_columns(random: Random, scale: float) -> Problem:
    """800² random values, with two columns of 1e29 and two of 1e30"""
    matrix = random.random(sizes(scale, 800, 800))
    matrix[:, :4] = [1e29, 1e29, 1e30, 1e30]
    return problem(matrix)


def last_resorts(random: Random, scale: float) -> Problem:
    """32,000 rows of 9 edges, 70% of them 1e9"""
    (n,) = sizes(scale, 32_000)
    values = np.where(random.random(9 * n) < 0.7, 1e9, random.integers(1, 1001, 9 * n))
    return problem(scattered(random, n, 9, lambda *_: values))


def dispatch(random: Random, scale: float) -> Problem:
    """2000 couriers, 1500 orders about 25 spots, within 3 km"""
    couriers, orders = sizes(scale, 2000, 1500)
    matrix = metres(plane(random, couriers), about_spots(random, orders, plane(random, 25), 0.02))
    return problem(matrix, limit=3000, size="maximum")


def controls(random: Random, scale: float) -> Problem:
    """2000 treated, up to 3 of 20,000 controls each, within a caliper"""
    treated, others = sizes(scale, 2000, 20_000)
    matrix = np.rint(1e6 * np.abs(random.beta(4, 3, (treated, 1)) - random.beta(2, 5, others)))
    return problem(matrix, row_max=3, limit=20_000, size="maximum")


def rides(random: Random, scale: float) -> Problem:
    """4000 cars and 4000 riders by street blocks, within 1.5 km"""
    (n,), spots = sizes(scale, 4000), plane(random, 12)
    blocks = cdist(about_spots(random, n, spots, 0.1), about_spots(random, n, spots, 0.06), "cityblock")
    return problem(100 * np.rint(200 * blocks), limit=1500, size="maximum")


def schools(random: Random, scale: float) -> Problem:
    """20,000 pupils, 150 schools of 60 to 240 places, within 4 km"""
    pupils = about_spots(random, *sizes(scale, 20_000), plane(random, 40), 0.06)
    places = np.ceil(scale * random.integers(60, 241, 150)).astype(int)
    return problem(metres(pupils, plane(random, 150)), col_max=places, limit=4000, size="maximum")


def teams(random: Random, scale: float) -> Problem:
    """40,000 people in 20 teams, by products of integers"""
    people, weights = (random.integers(1, 100, count) for count in (*sizes(scale, 40_000), 20))
    return shared_out(np.outer(people, weights).astype(float))


def depots(random: Random, scale: float) -> Problem:
    """25,000 places served by 200 depots, which crowd one corner"""
    return shared_out(metres(plane(random, *sizes(scale, 25_000)), plane(random, 200) ** 2))


def workshops(random: Random, scale: float) -> Problem:
    """20,000 guests rate 40 workshops from 1 to 5"""
    liking = 3 * random.random(40) + 2 * random.random((*sizes(scale, 20_000), 40))
    return shared_out(1 + np.floor(liking), objective="max")


def offers(random: Random, scale: float) -> Problem:
    """30,000 customers get up to 2 of 30 offers, where they gain"""
    customers, places = sizes(scale, 30_000, 1000)
    gains = topics(random, customers, 6) @ topics(random, 30, 6).T - 0.3
    return problem(gains, row_max=2, col_max=places, objective="max", size="any")


def wishes(random: Random, scale: float) -> Problem:
    """30,000 students rank 6 of 400 courses"""
    students, places = sizes(scale, 30_000, 80)
    rows, cols = draws(random, students, 6, np.diff(np.sqrt(np.arange(401))))
    graph = graph_of(rows, cols, np.tile(np.arange(1, 7), students), (students, 400))
    return problem(graph, col_max=places, size="maximum")


def reviewers(random: Random, scale: float) -> Problem:
    """10,000 papers get 3 of 50 scored reviewers, among 4000"""
    papers, people = sizes(scale, 10_000, 4000)
    rows, near = draws(random, papers, 50, np.ones(max(100, people // 5)))
    cols = (random.integers(0, people, papers)[rows] + near) % people
    scores = (topics(random, papers, 8)[rows] * topics(random, people, 8)[cols]).sum(axis=1)
    graph = graph_of(rows, cols, scores, (papers, people))
    return problem(graph, row_load=3, col_max=9, objective="max", size="full")


def shifts(random: Random, scale: float) -> Problem:
    """5000 staff take 3 to 5 of 1000 shifts, 20 to a shift"""
    staff, count = sizes(scale, 5000, 1000)
    rows, cols = draws(random, staff, 30, np.ones(count))
    dislikes = 1 + np.floor(2 * random.random(count)[cols] + 3 * random.random(len(rows)))
    return problem(
        graph_of(rows, cols, dislikes, (staff, count)), row_min=3, row_max=5, col_load=20, size="full"
    )


FLOW_PEERS = ["LEMON simplex", "OR-Tools flow", "LEMON scaling"]
FLOWS = [dispatch, controls, rides, schools, teams, depots, workshops, offers, wishes, reviewers, shifts]

# Rounded to integers, a matrix with huge values would lose its other ones, so the flow peers sit those out.
JOBS = {gated: ["SciPy", "lap"], banned_columns: ["SciPy", "lap"], last_resorts: [*FLOW_PEERS, "SciPy"]}
JOBS |= dict.fromkeys(FLOWS, FLOW_PEERS)

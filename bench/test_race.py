import pytest
from problem import problem
from race import Timing, race
from track import Result

PROBLEM = problem()


class Scripted:
    tolerance = 1e-9

    def __init__(self, name, total, times, log=None):
        self.name, self.total, self.times, self.log = name, total, iter(times), [] if log is None else log

    def run(self, _path, _pairs, limit_ms):
        self.log.append(self.name)
        ms = next(self.times)
        return Timing("timeout", limit_ms, limit_ms) if ms > limit_ms else Timing("done", ms, ms, self.total)


def test_compares_medians_with_the_fastest_peer():
    log = []
    peers = [Scripted("a", 7, [30, 10, 20], log), Scripted("b", 7, [50] * 3, log)]
    result = Result("", ["a", "b"], [race(PROBLEM, [Scripted("local", 7, [9, 2, 1], log)], peers, rounds=3)])
    assert log == ["local"] * 3 + ["a"] * 3 + ["b"] * 3
    assert result.ms("local", "first_ms") == pytest.approx(9)
    assert (result.ms(), result.peer_ms(), result.lead()) == pytest.approx((2, 20, 10))


def test_does_not_repeat_a_peer_that_was_stopped():
    log = []
    peers = [
        Scripted(name, 7, [ms] * 2, log) for name, ms in (("fast", 200), ("behind", 900), ("stuck", 1e9))
    ]
    timings = race(PROBLEM, [Scripted("local", 7, [1, 1])], peers, rounds=2)
    assert log == ["fast", "fast", "behind", "stuck"]
    assert timings["behind"] == timings["stuck"] == Timing("timeout", 500, 500)


def test_does_not_count_a_peer_with_a_worse_total():
    peers = [Scripted("sloppy", 7.1, [1]), Scripted("right", 7, [50])]
    timings = race(PROBLEM, [Scripted("local", 7, [5])], peers, rounds=1)
    assert Result("", ["sloppy", "right"], [timings]).lead() == pytest.approx(10)


@pytest.mark.parametrize(("objective", "total"), [("min", 6), ("max", 8)])
def test_fails_when_a_peer_finds_a_better_total(objective, total):
    with pytest.raises(RuntimeError, match=f"peer found a total of {total}"):
        race(
            problem(objective=objective),
            [Scripted("local", 7, [5])],
            [Scripted("peer", total, [9])],
            rounds=1,
        )

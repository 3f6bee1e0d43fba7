import numpy as np
import pytest

from analysis.finding import State
from analysis.trend import trend

DAYS = np.arange(6) * 60.0


def measured(truth, rng, sigma=0.1):
    values = truth + sigma * rng.standard_normal(truth.size)
    return {"values": values, "low": values - 1.96 * sigma, "high": values + 1.96 * sigma}


def test_the_growth_interval_holds_the_true_rate():
    rng = np.random.default_rng(1)
    found = [trend(DAYS, **measured(8 + 0.01 * DAYS, rng)).growth for _ in range(200)]
    assert sum(bool(g and g.low_per_day < 0.01 < g.high_per_day) for g in found) >= 186


def test_a_steady_spall_is_rarely_said_to_grow():
    rng = np.random.default_rng(2)
    assert sum(bool(trend(DAYS, **measured(np.full(6, 8.0), rng)).growth) for _ in range(200)) <= 10


@pytest.mark.parametrize(
    ("days", "values", "words"),
    [
        ([0], [8], "one inspection"),
        ([0, 0.001, 0.002], [8, 9, 10], "one inspection"),
        ([0, 90], [8, 9], "needs 3"),
        ([0, 0.001, 90, 90.001], [8, 8, 9, 9], "needs 3"),
        ([0, 30, 60], [8, 8, 8], "no clear growth"),
        (range(12), np.arange(12.0) ** 3, "not at a steady rate"),
    ],
)
def test_no_rate_without_support(days, values, words):
    found = trend(list(days), values)
    assert found.growth is None
    assert words in found.finding.sentence


def test_limits():
    points = measured(8 + 0.01 * DAYS, np.random.default_rng(3))
    assert trend(DAYS, **points, limit=10).finding.state is State.FAULT
    assert "reaches your limit of 14" in trend(DAYS, **points, limit=14).finding.evidence[-1]


def test_points_may_come_in_any_order():
    assert trend([60, 0, 30], [3, 1, 2]).values.tolist() == [1, 2, 3]

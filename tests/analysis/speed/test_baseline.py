from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.special import ndtr

from analysis.errors import InputError
from analysis.speed import learn_baseline
from analysis.speed.lines import Indicator
from analysis.speed.measure import INDICATORS, Reading
from analysis.speed.svr import _tuned, crps
from analysis.speed.trend import HEALTHY, first_alarms, study_trend


def law(rpm):
    """A resonance, and a spread that grows with the speed."""
    return 1e-4 * (1 + 2 * np.exp(-(((rpm - 13) / 0.8) ** 2))), 5e-6 * (rpm - 9)


def reading(rpm, sigmas, wander=0.02, floor=1e-7):
    mean, spread = law(rpm)
    sizes = np.broadcast_to(mean + np.multiply(sigmas, spread), len(INDICATORS))
    indicators = {n: Indicator(size, floor) for n, size in zip(INDICATORS, sizes, strict=True)}
    return Reading(rpm, wander, 14.0, 2048, 12.75, indicators)


def healthy(count, seed=0):
    rng = np.random.default_rng(seed)
    return [
        reading(rng.uniform(11, 16), rng.standard_normal(6), rng.uniform(0.01, 0.04))
        for _ in range(count)
    ]


@pytest.fixture(scope="module")
def baseline():
    return learn_baseline(healthy(120))


def test_healthy_scores_are_standard_at_every_speed(baseline):
    for low, high in ((11.2, 12.2), (12.5, 13.5), (15, 15.8)):
        fresh = [each for each in healthy(600, seed=1) if low < each.mean_rpm < high]
        scores = np.array([list(baseline.scores(each).values()) for each in fresh])
        assert abs(scores.mean()) < 0.3
        assert 0.7 < scores.std() < 1.3
        assert scores.max() < 5


def test_a_rise_is_judged_against_its_own_speed(baseline):
    assert min(baseline.scores(reading(11.5, 12)).values()) > 5
    assert law(11.5)[0] + 12 * law(11.5)[1] < law(13)[0]  # less than is healthy at the resonance


@pytest.mark.parametrize(
    ("change", "told"),
    [({"mean_rpm": 17}, "outside"), ({"wander": 0.1}, "wanders"), ({"revolutions": 4}, "shortest")],
)
def test_unknown_conditions_are_flagged_and_not_scored(baseline, change, told):
    odd = replace(reading(14, 50), **change)
    assert told in baseline.unknown_because(odd)
    assert baseline.scores(odd) == {}


def test_a_hole_in_the_learned_speeds_is_unknown():
    ends = learn_baseline([each for each in healthy(60) if not 12 < each.mean_rpm < 15])
    assert "within 5%" in ends.unknown_because(reading(13.5, 0))


def test_noise_that_the_baseline_never_had_raises_no_alarm(baseline):
    assert max(baseline.scores(reading(12, 100, floor=1e-3)).values()) < 5


def test_a_faulty_record_among_the_healthy_is_pointed_out():
    records = healthy(40)
    records[7] = reading(14.5, 60)
    assert 7 in learn_baseline(records).outliers


def test_records_must_be_enough_and_alike(baseline):
    with pytest.raises(InputError, match="at least 10"):
        learn_baseline(healthy(9))
    other = replace(reading(12, 0), pulses_per_rev=1024)
    with pytest.raises(InputError, match="one encoder"):
        learn_baseline([*healthy(12), other])
    with pytest.raises(InputError, match="2048 pulses"):
        baseline.scores(other)


def test_leave_one_out_predictions_equal_those_of_refitting():
    rng = np.random.default_rng(0)
    x, y, weight = rng.random((12, 2)), rng.random(12), rng.uniform(0.5, 2, 12)
    fit, left_out = _tuned(x, y, weight, lambda guess: np.sum((guess - y) ** 2))
    kernel = np.exp(-0.5 * np.sum(((x[:, None] - x) / fit.widths) ** 2, axis=-1))
    ridge = np.median((y - fit.bias - kernel @ fit.weights) * weight / fit.weights)
    system = np.block([[kernel + np.diag(ridge / weight), np.ones((12, 1))], [np.ones(12), 0]])
    solved = np.linalg.solve(system[1:, 1:], np.append(y[1:], 0))
    assert left_out[0] == pytest.approx(system[0, 1:] @ solved)


def test_crps_equals_its_integral():
    x = np.linspace(-30, 30, 60_001)
    integral = trapezoid((ndtr(x / 2) - (x >= 1.5)) ** 2, x)
    assert crps(np.array(1.5), np.array(2.0)) == pytest.approx(integral, rel=1e-3)


def test_a_study_ranks_the_indicators_by_their_first_alarm():
    groups = {
        HEALTHY: healthy(40),
        "D1": [reading(14.5, [0, 0, 0, 20, 40, 0])] * 3,
        "D2": [reading(14.5, [0, 0, 30, 60, 50, 0])] * 3,
    }
    trend, _ = study_trend(groups)
    first = list(first_alarms(trend).items())
    assert first[:4] == [("SH12", "D1"), ("SH8", "D1"), ("SH4", "D2"), ("SH1", None)]

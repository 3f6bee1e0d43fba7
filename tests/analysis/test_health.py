import numpy as np
import pytest

from analysis.health import Condition, channel_health

NOISE = np.random.default_rng(0).standard_normal(20_000)
SINE = np.sin(2 * np.pi * np.arange(20_000) / 2000)


@pytest.mark.parametrize(
    ("samples", "options", "condition"),
    [
        (NOISE, {}, Condition.OK),
        (NOISE, {"full_scale": 50}, Condition.OK),
        (SINE, {}, Condition.OK),
        (np.round(100 * SINE), {}, Condition.OK),
        (np.round(0.3 * NOISE), {}, Condition.OK),
        (np.round(0.2 * NOISE + 0.4).clip(0, 1), {}, Condition.OK),
        (np.append(NOISE, 50), {"full_scale": 50}, Condition.CLIPPING),
        (NOISE.clip(-3, 3), {}, Condition.CLIPPING),
        (NOISE.clip(-2, None), {"full_scale": 50}, Condition.CLIPPING),
        (np.round(100 * NOISE).clip(-200, 200), {}, Condition.CLIPPING),
        (np.zeros(100), {}, Condition.FLAT),
        (np.full(100, 3.3), {"full_scale": 5}, Condition.FLAT),
        (np.full(100, 3.3), {"may_rest": True}, Condition.OK),
        (62_500 + NOISE, {"full_scale": 5000}, Condition.OPEN),
        (np.full(9, -5.0), {"full_scale": 5, "reported": ["overload"]}, Condition.OPEN),
        (NOISE, {"reported": ["overload"]}, Condition.CLIPPING),
        (NOISE, {"reported": ["overload", "short"]}, Condition.SHORT),
        (np.full(100, np.nan), {}, Condition.NO_DATA),
        ([], {}, Condition.NO_DATA),
    ],
)
def test_condition(samples, options, condition):
    health = channel_health(samples, **options)
    assert health.condition is condition
    assert health.condition.advice.endswith(".")


def test_levels_pass_over_lost_samples():
    health = channel_health(np.append(2 * SINE - 1, [np.nan] * 50))
    assert (health.mean, health.rms, health.peak) == pytest.approx((-1, np.sqrt(2), 3))

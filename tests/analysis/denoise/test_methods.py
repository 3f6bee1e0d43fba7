from functools import partial

import numpy as np
import pytest

from analysis.denoise import batcn, linear_predictor
from analysis.errors import InputError
from analysis.progress import Cancelled

RATE_HZ = 10_000
TIME_S = np.arange(80_001) / RATE_HZ
IMPACTS_S = np.arange(0.3, 7.9, 0.61)
NOISE = np.random.default_rng(0).standard_normal(TIME_S.size)
fixed = partial(batcn, rate_hz=RATE_HZ, patch=32)


def buried_impacts():
    """Impacts at 3100 Hz, under two swelling tones beside them that are far stronger."""
    after_s = (TIME_S - 0.3) % 0.61
    impacts = 9 * np.exp(-after_s / 0.002) * np.sin(2 * np.pi * 3100 * after_s)
    swell = 1 + 0.5 * np.sin(2 * np.pi * 1.1 * TIME_S)
    tones = swell * np.sin(2 * np.pi * np.outer([400, 3030, 3190], TIME_S)).sum(axis=0)
    return NOISE + impacts + 6 * tones


def tallest_s(denoised, count):
    size, times = np.abs(denoised.residual), []
    for _ in range(count):
        times.append(size.argmax() / denoised.rate_hz)
        size[np.abs(np.arange(size.size) / denoised.rate_hz - times[-1]) < 0.1] = 0
    return np.sort(times)


@pytest.mark.parametrize("method", [batcn, linear_predictor])
def test_tones_go_and_the_impacts_stay_at_their_times(method):
    fractions = []
    found = method(buried_impacts(), rate_hz=RATE_HZ, progress=lambda x, _: fractions.append(x))
    assert found.band_hz[0] < 3100 < found.band_hz[1]
    assert found.rate_hz <= RATE_HZ / 2
    assert found.removed_db > 15
    assert found.residual.size / found.rate_hz == pytest.approx(8, abs=0.001)
    np.testing.assert_allclose(tallest_s(found, IMPACTS_S.size), IMPACTS_S, atol=0.003)
    assert np.diff(fractions).min() > -1e-9
    if method is batcn:
        assert found.patch == found.search.patches[found.search.scores_db.argmax()]
        assert (found.losses[:, -20:].mean(axis=1) < 0.05 * found.losses[:, 0]).all()


def test_a_huge_knock_does_not_draw_the_band_away():
    after_s = np.maximum(TIME_S - 4, 0)
    knock = 500 * np.exp(-after_s / 0.002) * np.sin(2 * np.pi * 800 * after_s)
    low_hz, high_hz = linear_predictor(buried_impacts() + knock, rate_hz=RATE_HZ).band_hz
    assert low_hz < 3100 < high_hz


def test_the_seed_decides_the_result_and_the_scale_does_not():
    signal = buried_impacts()[:9000]
    first = fixed(signal).residual
    np.testing.assert_array_equal(fixed(signal * 2.0**-30).residual, first * 2.0**-30)
    assert not np.allclose(fixed(signal, seed=1).residual, first)


def test_following_removes_more_of_tones_that_change_pitch():
    pitch_hz = np.outer([1.0, 1.3, 1.7], 500 + 37 * np.floor(TIME_S))
    signal = NOISE + 8 * np.sin(2 * np.pi * pitch_hz.cumsum(axis=1) / RATE_HZ).sum(axis=0)
    followed, plain = (fixed(signal, band_hz=(250, 1500), follow=x) for x in (True, False))
    assert followed.removed_db > plain.removed_db + 2


def test_silence_within_a_record_leaves_numbers():
    assert np.isfinite(fixed(NOISE[:30_000] * (TIME_S[:30_000] > 2)).residual).all()


def test_training_can_be_cancelled():
    def cancel(fraction, step):
        if step.startswith("Training"):
            raise Cancelled

    with pytest.raises(Cancelled):
        batcn(NOISE, rate_hz=RATE_HZ, progress=cancel)


@pytest.mark.parametrize(
    ("signal", "options", "words"),
    [
        (NOISE[:500], {}, "too short"),
        (np.ones(9000), {}, "flat"),
        (np.r_[NOISE, np.nan], {}, "NaN"),
        (NOISE, {"band_hz": (100, 9000)}, "half the sample rate"),
        (NOISE, {"patch": 3}, "patch length must be from 8"),
        (NOISE, {"seed": -1}, "seed"),
    ],
)
def test_bad_input_is_refused_with_the_cause(signal, options, words):
    with pytest.raises(InputError, match=words):
        batcn(signal, rate_hz=RATE_HZ, **options)

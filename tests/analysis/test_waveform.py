import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal as scipy_signal
from scipy import stats

from analysis.checks import unusable_because
from analysis.waveform.levels import levels
from analysis.waveform.outline import outline
from analysis.waveform.spectra import spectrum, stft

NOISE = np.random.default_rng(0).standard_normal(50_000)


def test_levels_match_their_definitions():
    found, centred = levels(NOISE**3 + 5), NOISE**3 - np.mean(NOISE**3)
    assert found.rms == pytest.approx(centred.std())
    assert found.crest_factor == pytest.approx(np.abs(centred).max() / centred.std())
    assert found.kurtosis == pytest.approx(stats.kurtosis(centred, fisher=False))


def test_spectrum_is_welchs_in_peak_amplitude():
    _, power = scipy_signal.welch(NOISE, 1000, nperseg=1024, scaling="spectrum")
    ours = spectrum(NOISE, rate_hz=1000, segment=1024).amplitude
    assert ours[1:-1] == pytest.approx(np.sqrt(2 * power[1:-1]))


def test_stft_keeps_a_burst_at_its_time_and_frequency():
    time_s = np.arange(400_000) / 10_000
    burst = np.sin(2 * np.pi * 2500 * time_s) * (np.abs(time_s - 31) < 0.03)
    found = stft(burst, rate_hz=10_000, columns=200)
    when, where = np.unravel_index(found.level_db.argmax(), found.level_db.shape)
    assert found.time_s[when] == pytest.approx(31, abs=0.2)
    assert (found.frequency_hz[where], found.level_db.max()) == pytest.approx((2500, 0), abs=0.01)


@given(st.integers(1, 30_000), st.floats(0, 1), st.integers(1, 2000))
def test_an_outline_keeps_a_one_sample_spike(size, where, columns):
    samples, at = np.zeros(size), round(where * (size - 1))
    samples[at] = -7
    positions, values = outline(samples, columns)
    assert values.min() == -7
    assert abs(positions[values.argmin()] - at) <= size / columns + 1
    assert values.size <= 2 * columns


@pytest.mark.parametrize(
    ("samples", "cause"),
    [(np.full(99, 3.0), "flat"), (np.append(NOISE, np.nan), "NaN"), (NOISE.clip(-1, 1), "clipped")],
)
def test_unusable_signals_say_why(samples, cause):
    assert cause in unusable_because(samples)
    assert unusable_because(NOISE) is None

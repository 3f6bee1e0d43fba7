"""Gusty wind at one sample a second, standing in for the paper's measurements."""

import numpy as np

from analysis.arrays import Floats

_SECONDS = 4096  # the gusts repeat after this long
_LENGTH_SCALE_M = 340.2  # of the Kaimal spectrum in IEC 61400-1, for hubs above 60 m


def wind_series(mean_m_s: float, turbulence: float, *, seconds: float, seed: int) -> Floats:
    """Wind speed in m/s at each whole second, whose mean over the first `seconds` is `mean_m_s`."""
    frequency_hz = np.fft.rfftfreq(_SECONDS)
    shape = (1 + 6 * frequency_hz * _LENGTH_SCALE_M / mean_m_s) ** (-5 / 6)
    phase = np.random.default_rng([seed, 8]).uniform(0, 2 * np.pi, shape.size)
    gusts = np.fft.irfft(shape * np.exp(1j * phase))
    gusts = (gusts - gusts[: int(seconds) + 1].mean()) / gusts.std()
    return mean_m_s * np.maximum(1 + turbulence * gusts, 0.3)


def wind_at(series: Floats, time_s: Floats) -> Floats:
    """`series` (runs, seconds) joined by straight lines, at `time_s` of shape (moments, runs)."""
    second, part = np.divmod(time_s, 1.0)
    before, runs = second.astype(np.int64) % _SECONDS, np.arange(series.shape[0])
    return series[runs, before] * (1 - part) + series[runs, (before + 1) % _SECONDS] * part

"""The numbers by which two recordings are compared. None depends on the signal's scale."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage

from analysis.arrays import Floats
from analysis.checks import as_signal, positive, unusable_because
from analysis.errors import InputError
from analysis.itd.decomposition import decompose
from analysis.progress import Progress

WINDOW = 8192
SHORTEST_WINDOW = 1024
ROTATIONS = 4
# Spectra are read up to 7/8 of half the rate: above lies the anti-alias filter, not the machine.
BANDS = 56
FINE_BANDS = 224
FEATURES = 2 * ROTATIONS + BANDS

_MOST_WINDOWS = 128
_RATE_SHORTFALL = 0.05


@dataclass(frozen=True, eq=False)
class Description:
    """One recording, window by window.

    A row of `features` holds each rotation's frequency centre in Hz, then each one's kurtosis in
    dB, then the level of `BANDS` equal bands in dB about their mean. `resonances` is the fine
    ripple of the whole recording's spectrum, as a unit vector: the structure's, at any speed.
    """

    starts_s: Floats
    features: Floats
    resonances: Floats


def describe(
    signal: ArrayLike, *, rate_hz: float, at_rate_hz: float, window: int, progress: Progress
) -> Description:
    """Describe up to 128 evenly spread windows of `signal`, resampled to `at_rate_hz`."""
    samples = as_signal(signal)
    if why := unusable_because(samples):
        raise InputError(f"The signal cannot be classified, because {why}.")
    span = _window_span(samples.size, positive(rate_hz, "The sample rate"), at_rate_hz, window)
    whole = samples[: samples.size // span * span].reshape(-1, span)
    live = np.flatnonzero(np.ptp(whole, axis=1) > 0)  # a dropout says nothing of the bearing
    if not live.size:
        raise InputError("The signal is flat nearly throughout. Check the sensor and its cable.")
    chosen = live[np.linspace(0, live.size - 1, min(live.size, _MOST_WINDOWS)).astype(int)]
    rows, spectra, taper = [], [], np.hanning(window)
    for number, piece in enumerate(whole[index] for index in chosen):
        progress(number / chosen.size, "Decomposing")
        piece = piece / np.abs(piece).max()
        piece -= piece.mean()
        if span != window:
            piece = fft.irfft(fft.rfft(piece), window)
        power = np.abs(fft.rfft(piece * taper)[1 : 1 + window // 16 * 7]) ** 2
        rotations = decompose(piece, levels=ROTATIONS)[:-1]
        centres_hz = frequency_centres(rotations, at_rate_hz)
        rows.append(np.r_[centres_hz, _kurtosis_db(rotations), _levels_db(power, BANDS)])
        spectra.append(_levels_db(power, FINE_BANDS))
    return Description(chosen * span / rate_hz, np.array(rows), _ripple(np.mean(spectra, axis=0)))


def frequency_centres(rotations: Floats, rate_hz: float) -> Floats:
    """The power-weighted mean frequency of each row, in Hz; 0 for a row of zeros."""
    power = np.abs(fft.rfft(rotations)) ** 2
    total = power.sum(axis=1)
    return power @ fft.rfftfreq(rotations.shape[1], 1 / rate_hz) / np.where(total, total, 1)


def in_decibels(features: Floats) -> Floats:
    """`features` weighted so that a distance sums the RMS differences in dB of the three kinds.

    The weights are fixed, so that a distance means the same in every model.
    """
    centres_hz, kurtoses_db, levels_db = np.split(features, [ROTATIONS, 2 * ROTATIONS], axis=1)
    rotations_db = np.hstack([10 * np.log10(np.maximum(centres_hz, 1e-3)), kurtoses_db])
    return np.hstack([rotations_db / np.sqrt(ROTATIONS), levels_db / np.sqrt(BANDS)])


def _window_span(count: int, rate_hz: float, at_rate_hz: float, window: int) -> int:
    """How many samples at `rate_hz` make one window at `at_rate_hz`."""
    if rate_hz < (1 - _RATE_SHORTFALL) * at_rate_hz:
        raise InputError(
            f"The capture is sampled at {rate_hz:g} Hz and the model at {at_rate_hz:g} Hz, so it "
            f"lacks the band from {rate_hz / 2:g} to {at_rate_hz / 2:g} Hz that the model reads. "
            "Record at the model's rate or above, or train with a capture at this rate."
        )
    span = window * rate_hz / at_rate_hz
    if count + 0.5 <= span:
        raise InputError(
            f"The signal lasts {count / rate_hz:.3g} s, less than one window of {window} samples "
            f"at {at_rate_hz:g} Hz. Give at least {window / at_rate_hz:.3g} s."
        )
    return round(span)


def _kurtosis_db(rotations: Floats) -> Floats:
    power = np.square(rotations)
    spread = np.square(power).mean(axis=1) / np.maximum(np.square(power.mean(axis=1)), 1e-300)
    return 10 * np.log10(np.maximum(spread, 1))


def _levels_db(power: Floats, bands: int) -> Floats:
    level = power.reshape(bands, -1).mean(axis=1)
    # Far enough down lies the recorder's own noise, which differs from one gain to the next.
    level_db = 10 * np.log10(level + 1e-4 * level.mean() + 1e-300)
    return level_db - level_db.mean()


def _ripple(levels_db: Floats) -> Floats:
    # tanh keeps one tall tone from outweighing all the resonances.
    ripple = np.tanh((levels_db - ndimage.gaussian_filter1d(levels_db, 6, mode="nearest")) / 3)
    ripple -= ripple.mean()
    return ripple / max(float(np.linalg.norm(ripple)), 1e-300)

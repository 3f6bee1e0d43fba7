"""The wavelet augmented sparse dictionary (WASD) of the paper: two filters, and pairing."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage
from scipy import signal as dsp

from analysis.arrays import Floats, Ints
from analysis.progress import Progress, share, silent
from analysis.spall.filters import windows
from analysis.spall.sparse import cosine_atoms, learn_atoms, sparse_code

PURSUITS = {"uomp": 3, "omp": 1}
"""Atoms added at each step."""

FILTERS = ("both", "coarse", "fine")

_WAVELET = "sym8"
_PATCH = 64
_HOP = 8
_MOST_ATOMS = 9
_TRAINING = 1500  # patches
_MAD = 0.6745  # median absolute value of unit Gaussian noise


def coarse_filter(signal: Floats, *, rate_hz: float, split_hz: float) -> Floats:
    """Suppress high-frequency noise with a discrete wavelet transform.

    The levels go down to `split_hz`, below which the entries lie: three levels at 10 kHz. The
    approximation is kept whole, since a threshold would erase weak entries. Each detail is
    shrunk by its neighbourhood's power, which spares the impacts in whichever level they fall.
    """
    import pywt

    levels = max(round(math.log2(rate_hz / 2 / split_hz)), 1)
    levels = min(levels, pywt.dwt_max_level(signal.size, _WAVELET))
    approximation, *details = pywt.wavedec(signal, _WAVELET, level=levels)
    for detail in details:
        noise = (np.median(np.abs(detail)) / _MAD) ** 2
        local = np.maximum(ndimage.uniform_filter1d(detail**2, 7), 1e-300)
        detail *= 1 - np.minimum(1.8 * noise, local) / local
    return np.asarray(pywt.waverec([approximation, *details], _WAVELET)[: signal.size])


def fine_filter(signal: Floats, *, pursuit: str = "uomp", progress: Progress = silent) -> Floats:
    """Rebuild overlapping patches from a few atoms each, learned from the signal by K-SVD.

    A patch is coded until what is left could be background, so most patches need no atom.
    """
    if signal.size < 4 * _PATCH:
        return signal
    patches = sliding_window_view(signal, _PATCH)[::_HOP]
    energy = np.einsum("ij,ij->i", patches, patches)
    usual = np.median(energy)
    tolerance = usual + 4 * np.median(np.abs(energy - usual)) / _MAD
    loud = np.flatnonzero(energy > tolerance)
    per_step = PURSUITS[pursuit]
    atoms = learn_atoms(
        patches[loud[:: 1 + loud.size // _TRAINING]],
        cosine_atoms(2 * _PATCH, _PATCH),
        most=_MOST_ATOMS,
        per_step=per_step,
        tolerance=tolerance,
        progress=share(progress, 0.0, 0.6),
    )
    rebuilt = np.zeros(signal.size)
    for start in range(0, loud.size, _TRAINING):
        progress(0.6 + 0.4 * start / loud.size, "Coding the patches")
        some = loud[start : start + _TRAINING]
        weights = sparse_code(
            patches[some], atoms, most=_MOST_ATOMS, per_step=per_step, tolerance=tolerance
        )
        np.add.at(rebuilt, some[:, None] * _HOP + np.arange(_PATCH), weights @ atoms)
    return rebuilt * (_HOP / _PATCH)


@dataclass(frozen=True, eq=False)
class Pairs:
    """Sample positions of envelope peaks."""

    entry: Ints
    impact: Ints


def pair_envelopes(filtered: Floats, *, split: float, spacing: float) -> Pairs:
    """Pair each peak of the high-frequency envelope with the low-frequency peak before it.

    `split` parts the two, in cycles per sample, and `spacing` is the samples between passes.
    """
    (low, low_floor), (high, high_floor) = (
        _envelope(filtered, split, side) for side in ("lowpass", "highpass")
    )
    impacts = dsp.find_peaks(high, height=high_floor, distance=max(0.7 * spacing, 1))[0]
    reach, guard = round(0.45 * spacing), round(2 / split)
    if reach <= guard:
        return Pairs(impacts[:0], impacts[:0])
    before = windows(low, impacts - reach, reach - guard)
    found = before.max(axis=1) > low_floor
    return Pairs((impacts - reach + before.argmax(axis=1))[found], impacts[found])


def _envelope(filtered: Floats, split: float, side: str) -> tuple[Floats, float]:
    """The Hilbert envelope on one side of `split`, and the height that noise seldom reaches."""
    from scipy.fft import next_fast_len

    part = dsp.sosfiltfilt(dsp.butter(4, split, side, fs=1, output="sos"), filtered)
    envelope = np.abs(dsp.hilbert(part, next_fast_len(part.size))[: part.size])
    return envelope, max(3.5 * float(np.median(envelope)), 0.1 * np.quantile(envelope, 0.9995))

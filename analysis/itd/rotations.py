"""One signal's rotations with their spectra and frequency centres, for a person to look at."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.itd.classifier import Prediction
from analysis.itd.decomposition import decompose
from analysis.itd.features import ROTATIONS, frequency_centres
from analysis.itd.model import Model
from analysis.waveform.spectra import Spectrum, spectrum


@dataclass(frozen=True, eq=False)
class Rotations:
    """`parts` is (5, samples): four rotations and the baseline. The rest is per rotation.

    `shares` is each rotation's part of the five parts' summed variance. `prediction` is what
    `model` made of the signal, where there is a model.
    """

    parts: Floats
    rate_hz: float
    spectra: tuple[Spectrum, ...]
    centres_hz: Floats
    shares: Floats
    model: Model | None = None
    prediction: Prediction | None = None


def rotations_of(signal: Floats, *, rate_hz: float) -> Rotations:
    """Decompose `signal`, shaped (samples,), which must not be flat."""
    parts = decompose(signal, levels=ROTATIONS)
    spectra = tuple(spectrum(part, rate_hz=rate_hz, segment=2048) for part in parts[:-1])
    power = np.var(parts, axis=1)
    centres_hz = frequency_centres(parts[:-1], rate_hz)
    return Rotations(parts, rate_hz, spectra, centres_hz, power[:-1] / power.sum())


def in_hertz(centre_hz: float) -> str:
    """A frequency centre to the digits that mean something, never with an exponent."""
    return np.format_float_positional(centre_hz, 3, fractional=False, trim="-")

"""How far a fault's lines stand out in a signal's envelope spectrum, to compare denoisers by."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from analysis.checks import as_signal, positive
from analysis.envelope.bands import Band, Carrier


def line_prominence_db(
    signal: ArrayLike,
    *,
    rate_hz: float,
    fault_hz: float,
    harmonics: Sequence[int] = (1, 2, 5),
    band: Band | None = None,
    tolerance: float = 0.005,
) -> tuple[float, ...]:
    """The height of each harmonic of `fault_hz` over the median around it, in decibels.

    The spectrum is that of the squared envelope of `signal`, shaped (samples,), within `band`.
    A line is the tallest point within `tolerance` of its place, so noise alone reads 3 to 8 dB.
    A harmonic beyond the band's width is NaN.
    """
    samples = as_signal(signal)
    band = band or Band(0.0, positive(rate_hz, "The sample rate") / 2)
    carrier = Carrier.of((samples - samples.mean()) / (samples.std() or 1.0), rate_hz)
    envelope = carrier.envelope(band, up_to_hz=band.width_hz)
    power = np.abs(fft.rfft(envelope - envelope.mean(), 2 * envelope.size)) ** 2 + 1e-30
    spacing = positive(fault_hz, "The fault frequency") * 2 * carrier.seconds

    def around(centre: float, reach: float) -> slice:
        return slice(max(round(centre - reach), 1), round(centre + reach) + 1)

    def prominence(harmonic: int) -> float:
        if harmonic * fault_hz >= band.width_hz:
            return float("nan")
        centre = harmonic * spacing
        line = power[around(centre, max(tolerance * centre, 1))].max()
        return float(10 * np.log10(line / np.median(power[around(centre, max(spacing / 2, 16))])))

    return tuple(map(prominence, harmonics))

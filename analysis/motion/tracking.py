"""Order tracking: a signal over angle, in which what follows the speed stands still."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import map_coordinates

from analysis.arrays import Floats
from analysis.checks import as_signal, positive
from analysis.errors import InputError
from analysis.motion.strokes import follow
from analysis.motion.travel import Leg, Travel, travel_by_angle
from analysis.waveform.spectra import spectrum

_MOST_SAMPLES = 2**19  # of one stroke; more would only smooth the order spectrum's floor


@dataclass(frozen=True, eq=False)
class OrderSpectrum:
    """Peak amplitude, in the signal's unit, at each number of cycles per revolution."""

    orders: Floats
    amplitude: Floats


def resampled(values: Floats, position: Floats) -> Floats:
    """`values` at fractional sample positions, by cubic spline."""
    return map_coordinates(values, position[None], np.float64, order=3, mode="mirror")


def samples_per_rev(leg: Leg, rate_hz: float) -> float:
    """A density that loses nothing wherever the ring has at least half its mean speed."""
    rev_hz = np.diff(leg.revs) / np.diff(leg.time_s)
    return rate_hz / max(float(rev_hz.min()), float(rev_hz.mean()) / 2)


def order_spectrum_of(signal: Floats, travel: Travel) -> OrderSpectrum:
    """See `order_spectrum`."""
    leg = max(travel.legs, key=lambda leg: leg.length_revs)
    per_rev = samples_per_rev(leg, travel.rate_hz)
    position = leg.cells(per_rev)[1][:_MOST_SAMPLES] * travel.rate_hz
    first = int(position[0])
    tracked = resampled(signal[first : int(position[-1]) + 2], position - first)
    lines = spectrum(tracked, rate_hz=per_rev)
    below_nyquist = lines.frequency_hz <= 30 * travel.rate_hz / travel.rpm
    return OrderSpectrum(lines.frequency_hz[below_nyquist], lines.amplitude[below_nyquist])


def order_spectrum(signal: ArrayLike, *, angle_deg: ArrayLike, rate_hz: float) -> OrderSpectrum:
    """The spectrum over angle of the longest stroke. Both arrays are shaped (samples,)."""
    samples, angle = as_signal(signal), as_signal(angle_deg)
    if angle.size != samples.size or not np.isfinite(angle + samples).all():
        raise InputError("The signal and the angle must be equally long, and free of NaN.")
    travel = travel_by_angle(follow(angle, rate_hz=positive(rate_hz, "The sample rate")))
    if not travel.legs:
        raise InputError("The angle shows no motion. Record while the ring turns.")
    return order_spectrum_of(samples, travel)

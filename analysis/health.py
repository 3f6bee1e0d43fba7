"""Whether a channel's sensor and input are working: clipping, flat, open."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats

_RAIL = 0.995  # converters saturate a little short of their nominal range
_PILE_UP = 3  # a quantised sine dwells on its top code at most 2.4 times as long as on the next
_FEWEST_CLIPPED = 5


class Condition(StrEnum):
    """The state of one channel, in the word that is shown."""

    OK = "OK"
    CLIPPING = "clipping"
    FLAT = "flat"
    OPEN = "open"
    SHORT = "short"
    NO_DATA = "no data"

    @property
    def advice(self) -> str:
        """What the condition means and what to do about it."""
        return _ADVICE[self]


_ADVICE = {
    Condition.OK: "The samples show no clipping, flat line or open circuit.",
    Condition.CLIPPING: "The signal hits the input's limit. Widen the range, or fit a less "
    "sensitive sensor.",
    Condition.FLAT: "The signal does not change. Check the sensor, its cable and its supply.",
    Condition.OPEN: "The input reads as an open circuit. Look for a loose or broken lead.",
    Condition.SHORT: "The device reports a short circuit. Check the cable and the connector.",
    Condition.NO_DATA: "There are no samples. Check the device and its connection.",
}
_REPORTED = {"short": Condition.SHORT, "open": Condition.OPEN, "overload": Condition.CLIPPING}


@dataclass(frozen=True)
class Health:
    """A condition and the levels behind it, in the channel's unit; NaN where there is no data.

    `rms` is taken about the mean, and `peak` is the largest magnitude with the mean included.
    """

    condition: Condition
    mean: float = math.nan
    rms: float = math.nan
    peak: float = math.nan


def channel_health(
    samples: ArrayLike,
    *,
    full_scale: float | None = None,
    may_rest: bool = False,
    reported: Collection[str] = (),
) -> Health:
    """Judge one channel of shape (samples,). Lost samples (NaN) are passed over.

    The input clips at plus or minus `full_scale`; without it, clipping is recognised by samples
    piled up on an extreme, and an open input reads as flat. `may_rest` is for an angle or a pulse
    train, which rightly stands still or sits on its extremes. `reported` holds what the device
    itself said ("overload", "open", "short"), which outranks what the samples suggest.
    """
    signal = np.asarray(samples, dtype=np.float64).ravel()
    if not np.isfinite(signal).all():
        signal = signal[np.isfinite(signal)]
    told = next((state for word, state in _REPORTED.items() if word in reported), None)
    if signal.size < 2:
        return Health(told or Condition.NO_DATA)
    low, high = float(signal.min()), float(signal.max())
    seen = Condition.OK if may_rest else _condition(signal, low, high, full_scale)
    if seen is Condition.OPEN and told is Condition.CLIPPING:
        told = None  # an open input overloads too, and "open" says more
    return Health(told or seen, float(signal.mean()), float(signal.std()), max(-low, high))


def _condition(signal: Floats, low: float, high: float, full_scale: float | None) -> Condition:
    peak = max(-low, high)
    if full_scale and max(low, -high) >= _RAIL * full_scale:
        return Condition.OPEN  # never off one rail: a broken gauge lead unbalances the bridge
    if high - low <= 1e-12 * peak:
        return Condition.FLAT
    if full_scale and peak >= _RAIL * full_scale:
        return Condition.CLIPPING
    # A sensor or an amplifier can saturate well inside the converter's range.
    if _piled_up(signal, high) or _piled_up(-signal, -low):
        return Condition.CLIPPING
    return Condition.OK


def _piled_up(signal: Floats, top: float) -> bool:
    """Whether far more samples sit on the largest value than on the next one down."""
    below = signal < top
    on_top = signal.size - np.count_nonzero(below)
    if on_top < _FEWEST_CLIPPED:
        return False
    rest = signal[below]
    on_next = np.count_nonzero(rest == rest.max())
    # A quiet signal that toggles between a few converter codes is not clipped.
    few_codes = top - rest.max() > (top - rest.min()) / 8
    return bool(on_top > _PILE_UP * on_next and not few_codes)

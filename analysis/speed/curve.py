"""The speed at each pitch of the wheel, parted into trend, encoder pattern and ripple."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from analysis.arrays import Floats, Ints
from analysis.speed.repair import Pulses

FEWEST_REVOLUTIONS = 2  # with fewer, the encoder's pattern cannot be told from the shaft's ripple
_TAPERED = 0.4  # share of the record inside the window's two slopes


@dataclass(frozen=True, eq=False)
class SpeedCurve:
    """Speed over angle. All but `pattern` have one value per pitch, timed at its middle.

    `pattern` has shape (places per revolution,): the share by which each pitch reads fast in
    every revolution. It is already divided out of `speed_rad_s`, and is zero in a short record.
    """

    time_s: Floats
    speed_rad_s: Floats
    trend_rad_s: Floats
    pattern: Floats

    @property
    def revolutions(self) -> float:
        return self.time_s.size / self.pattern.size

    @property
    def ripple_rad_s(self) -> Floats:
        return self.speed_rad_s - self.trend_rad_s


def taper(size: int) -> Floats:
    """A Tukey window of mean 1: flat enough to waste little, smooth enough to leak little."""
    middle = (np.arange(size) + 0.5) / size
    slope = np.minimum(np.minimum(middle, 1 - middle) / (_TAPERED / 2), 1.0)
    window = 1 - np.cos(np.pi * slope)
    return window / window.mean()


def speed_curve(pulses: Pulses, *, trend_order: float) -> SpeedCurve:
    """The elapsed-time method: a pitch's angle over the time that it took.

    What changes more slowly than `trend_order` events per revolution is the trend.
    """
    count = pulses.places_per_rev
    places = np.arange(pulses.place[-1] + 1)
    pitch_rad = np.full(places.size - 1, 2 * np.pi / count)
    cutoff = min(trend_order / count, 0.125)
    edges_s = np.interp(places, pulses.place, pulses.time_s)
    pattern = np.zeros(count)
    if pitch_rad.size >= FEWEST_REVOLUTIONS * count:
        steps = np.diff(pulses.place)
        first = _pattern(pitch_rad / np.diff(edges_s), cutoff, count, np.repeat(steps, steps))
        pitch_rad /= np.resize(first, pitch_rad.size)
        # A lost pulse is put back where its own tooth stands, not half way between its neighbours.
        angle_rad = np.concatenate([[0.0], np.cumsum(pitch_rad)])
        edges_s = np.interp(angle_rad, angle_rad[pulses.place], pulses.time_s)
        # Now all pitches count alike, which leaves nothing at all on the whole orders.
        second = _pattern(pitch_rad / np.diff(edges_s), cutoff, count, np.ones(pitch_rad.size))
        pitch_rad /= np.resize(second, pitch_rad.size)
        pattern = first * second - 1
    speed = pitch_rad / np.diff(edges_s)
    return SpeedCurve((edges_s[1:] + edges_s[:-1]) / 2, speed, _low_pass(speed, cutoff), pattern)


def _pattern(speed: Floats, cutoff: float, count: int, spans: Floats | Ints) -> Floats:
    """The factor by which each of `count` pitches reads fast, such that a revolution stays 2π.

    `spans` is the number of pitches between the two pulses from which each speed was taken.
    """
    size = speed.size // count * count
    relative = (speed / _low_pass(speed, cutoff))[:size].reshape(-1, count)
    span = spans[:size].reshape(-1, count)
    # A period that bridges a lost pulse says nothing of its own pitch; a wheel's gap is usual.
    weight = taper(size).reshape(-1, count) * np.where(span == span.min(axis=0), 1.0, 1e-9)
    mean = np.average(relative, axis=0, weights=weight)
    return mean * np.mean(1 / mean)


def _low_pass(values: Floats, cutoff: float) -> Floats:
    """`values` below `cutoff` cycles a sample, with no delay and no droop at the ends."""
    half = min(round(2.25 / cutoff), 2 * values.size)
    kernel = np.sinc(2 * cutoff * np.arange(-half, half + 1)) * np.kaiser(2 * half + 1, 7.0)
    fitted = min(max(half // 3, 4), values.size)

    def run_on(end: Floats) -> Floats:
        """The straight line that leaves the start of `end` as a parabola through it does."""
        offset, slope, _ = np.polynomial.polynomial.polyfit(np.arange(fitted) / fitted, end, 2)
        return offset - slope * np.arange(1, half + 1) / fitted

    padded = np.concatenate(
        [run_on(values[:fitted])[::-1], values, run_on(values[: -fitted - 1 : -1])]
    )
    size = next_fast_len(padded.size, real=True)
    smooth = irfft(rfft(padded, size) * rfft(kernel / kernel.sum(), size), size)
    return smooth[2 * half : 2 * half + values.size]

"""The ripple's spectrum over angle, and the band of it in which the indicators lie."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.fft import fft, ifft, next_fast_len, rfft
from scipy.ndimage import maximum_filter1d, median_filter

from analysis.arrays import Floats
from analysis.speed.curve import SpeedCurve, taper

Complexes = NDArray[np.complex128]

_FINER = 8  # points of the padded spectrum for each bin
_GEAR_HARMONICS = 24
_LEAST_KEPT = 0.02  # keeps a line on a whole order, of which nothing is left, from dividing by 0


@dataclass(frozen=True, eq=False)
class Band:
    """The tapered ripple below some order, as a complex signal over whole revolutions.

    A ripple `a cos(2π f turns + φ)` rad/s appears in `signal` as `window a exp(i(2π f turns + φ))`.
    `speed` is the trend over its mean. `pattern[k]` is the complex amplitude, at the mean speed,
    that was taken out at whole order k. `noise` is the mean power of a bin that holds no line.
    """

    signal: Complexes
    turns: Floats
    window: Floats
    speed: Floats
    pattern: Complexes
    noise: Floats
    revolutions: int

    def tone(self, order: Floats | float) -> Complexes:
        return np.exp(2j * np.pi * order * self.turns)

    def noise_at(self, order: Floats | float) -> Floats:
        bins = np.asarray(order) * self.revolutions
        return np.interp(bins, np.arange(self.noise.size), self.noise)

    def kept(self, order: Floats | float) -> Floats:
        """The share of a line at `order` that is left once the whole orders are taken out."""
        return np.interp(np.abs(order - np.rint(order)) * self.revolutions, *_kept_by_bins())

    @cached_property
    def usual_pattern(self) -> Floats:
        """The mean power of the pattern around each whole order, leaving out the tall ones."""
        power = np.abs(self.pattern) ** 2
        return np.maximum(median_filter(power, 21, mode="mirror") / np.log(2), 1e-30)

    def tall_at(self, order: Floats) -> Floats:
        """The power by which the nearest whole order exceeds what the encoder's flaws explain."""
        whole = np.minimum(np.rint(order).astype(np.int64), self.pattern.size - 1)
        return np.maximum(np.abs(self.pattern[whole]) ** 2 - 9 * self.usual_pattern[whole], 0.0)

    def skirts(self, order: Floats) -> Floats:
        """The power that tall whole orders may leave at `order`.

        A pattern grows in step with the speed and was taken out so. A gear mesh need not, and
        what is left of it has the shape of the speed's own spectrum.
        """
        shape = np.abs(rfft(self.window * (self.speed - 1), norm="forward")) ** 2
        shape = maximum_filter1d(shape, 5)
        total = np.zeros_like(order)
        for whole in (np.floor(order), np.floor(order) + 1):
            near = np.interp(np.abs(order - whole) * self.revolutions, np.arange(shape.size), shape)
            total += near * self.tall_at(whole)
        return total

    @cached_property
    def fine_spectrum(self) -> tuple[Floats, Floats]:
        """Orders, and the peak amplitude in rad/s there, finely enough to show each line's top."""
        size = next_fast_len(_FINER * self.signal.size)
        orders = np.arange(size) * (self.signal.size / size / self.revolutions)
        return orders, np.abs(fft(self.signal, size)) / self.signal.size


def order_band(
    curve: SpeedCurve, *, orders: tuple[float, float], gear_orders: Sequence[float] = ()
) -> Band:
    """The ripple between two `orders`, without `gear_orders` and their harmonics."""
    count, revolutions = curve.pattern.size, int(curve.revolutions)
    size = count * revolutions
    bins = min(int(orders[1] * revolutions) + 1, (size + 1) // 2)
    # A pulse gives the mean speed over its pitch, which weakens a fast ripple by this sinc.
    gain = np.sinc(np.arange(bins) / size)
    spectrum = 2 * rfft(curve.ripple_rad_s[:size] * taper(size))[:bins] / size / gain
    # A sudden start would wrap round and show at the top of the band.
    spectrum *= np.sin(np.pi / 2 * np.minimum(np.arange(bins) / orders[0] / revolutions, 1)) ** 2
    signal = ifft(spectrum, norm="forward")
    turns = np.arange(bins) * (revolutions / bins)
    pitches = np.arange(size) / count
    window = np.interp(turns, pitches, taper(size))
    speed = np.interp(turns, pitches, curve.trend_rad_s[:size])
    mean_speed = np.average(speed, weights=window)
    whole = gain[::revolutions]
    pattern = 2 * mean_speed * rfft(curve.pattern)[: whole.size] / count / whole
    speed /= mean_speed
    for order in _gear_lines(gear_orders, bins / revolutions):
        # The pattern took a little of the line, so the whole orders beside it are fitted again.
        beside = [k for k in (int(order), int(order) + 1) if k < pattern.size]
        tones = window * np.exp(2j * np.pi * np.outer([order, *beside], turns))
        shapes = np.vstack([tones[0], tones * speed])
        sizes = np.linalg.lstsq(shapes.T, signal, rcond=1e-3)[0]
        signal -= sizes @ shapes
        pattern[beside] += sizes[2:]
    return Band(signal, turns, window, speed, pattern, _noise(signal, revolutions), revolutions)


def _gear_lines(gear_orders: Sequence[float], top_order: float) -> list[float]:
    """Each gear order's harmonics, but for whole orders, which went with the pattern."""
    lines = {n * order for order in gear_orders for n in range(1, _GEAR_HARMONICS + 1)}
    return sorted(line for line in lines if line < top_order and abs(line - round(line)) > 1e-9)


@cache
def _kept_by_bins() -> tuple[Floats, Floats]:
    away = np.linspace(0, 8, 257)
    overlap = np.cos(2 * np.pi * np.outer(away, (np.arange(64) - 31.5) / 64)) @ taper(64) / 64
    return away, np.maximum(1 - overlap**2, _LEAST_KEPT)


def _noise(signal: Complexes, revolutions: int) -> Floats:
    """The running median of the power between the whole orders, scaled to a mean."""
    every = np.arange(signal.size)
    between = every[every % revolutions > 0]
    if between.size < 3:
        return np.full(signal.size, np.mean(np.abs(signal) ** 2))
    power = np.abs(fft(signal, norm="forward")[between]) ** 2
    width = int(np.clip(6 * revolutions, 41, 401)) | 1
    median = median_filter(power, min(width, between.size), mode="reflect")
    return np.maximum(np.interp(every, between, median) / np.log(2), 1e-30)

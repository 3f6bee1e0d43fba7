"""Carrier bands, and the squared envelope of each."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import median_filter

from analysis.arrays import Floats

_DEAD = 1e-5  # whitening lifts nothing that lies this far below the typical floor


@dataclass(frozen=True)
class Band:
    """A range of carrier frequencies."""

    low_hz: float
    high_hz: float

    @property
    def width_hz(self) -> float:
        return self.high_hz - self.low_hz

    def __str__(self) -> str:
        return f"{self.low_hz:.0f}–{self.high_hz:.0f} Hz"


def band_bank(whole: Band, narrowest_hz: float) -> list[Band]:
    """`whole`, its halves, quarters and so on, each overlapping the next by half."""
    bands, parts = [whole], 2
    while whole.width_hz / parts >= narrowest_hz and parts <= 64:
        edges = np.linspace(whole.low_hz, whole.high_hz, 2 * parts + 1).tolist()
        bands += map(Band, edges[:-2], edges[2:])
        parts *= 2
    return bands


def block_medians(values: Floats, block: int) -> Floats:
    """The median of each block of about `block` values, drawn as a line through all of them."""
    count = max(values.size // max(block, 1), 1)
    block = values.size // count
    middle = np.partition(values[: count * block].reshape(count, block), block // 2)[:, block // 2]
    knots = middle.astype(np.float32)
    ramps = knots[:-1, None] + np.diff(knots)[:, None] * np.arange(block, dtype=np.float32) / block
    rest = values.size - ramps.size - block // 2
    return np.concatenate([knots[:1].repeat(block // 2), ramps.ravel(), knots[-1:].repeat(rest)])


@dataclass(frozen=True, eq=False)
class Carrier:
    """A record's spectrum, from which any band's envelope is one small inverse FFT away."""

    bins: NDArray[np.complexfloating]
    band: Band
    seconds: float  # of the record with its padding, which is what an envelope spans

    @classmethod
    def of(cls, signal: Floats, rate_hz: float, low_hz: float = 0.0) -> "Carrier":
        """The spectrum of `signal`, whose 0 Hz stands for `low_hz` where it was shifted down."""
        size = fft.next_fast_len(signal.size, real=True)
        bins = fft.rfft(signal.astype(np.float32, copy=False), size)
        return cls(bins, Band(low_hz, low_hz + rate_hz / 2), size / rate_hz)

    def floor(self, width_hz: float) -> Floats:
        """The power of the noise at each bin: a median over `width_hz`, which tones hardly move."""
        floor = block_medians(np.abs(self.bins) ** 2, max(round(width_hz * self.seconds), 32))
        return np.maximum(floor, _DEAD * np.median(floor[::16]) + 1e-20) / np.float32(np.log(2))

    def comb(self, spacing_hz: float) -> Floats:
        """The power that lines reach at each bin, if they recur at least every `spacing_hz`."""
        block = max(round(spacing_hz * self.seconds), 1)
        tallest = np.maximum.reduceat(np.abs(self.bins) ** 2, np.arange(0, self.bins.size, block))
        return median_filter(tallest, 7, mode="mirror").repeat(block)[: self.bins.size] + 1e-20

    def capped(self, power: Floats) -> "Carrier":
        """With no bin above `power`. Phases are kept, so impacts stay where they were."""
        excess = np.maximum(np.abs(self.bins) ** 2 / power, 1)
        return replace(self, bins=self.bins / np.sqrt(excess))

    def whitened(self, floor: Floats) -> "Carrier":
        return replace(self, bins=self.bins / np.sqrt(floor))

    def envelope(self, band: Band, *, up_to_hz: float) -> Floats:
        """The squared envelope of `band` over `seconds`, free of aliases below `up_to_hz`."""
        start = round((band.low_hz - self.band.low_hz) * self.seconds)
        part = self.bins[start : start + max(round(band.width_hz * self.seconds), 1)]
        size = part.size + min(part.size, round(up_to_hz * self.seconds))
        envelope = np.abs(fft.ifft(part, fft.next_fast_len(size, real=True)))
        envelope *= envelope
        return envelope

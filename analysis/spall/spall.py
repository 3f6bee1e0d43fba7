"""One measured spall: its entry-impact pairs, the size that follows from them, and edits."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from analysis.arrays import Bools, Floats
from analysis.bearing import Geometry
from analysis.spall.speed import Z95, Speed

Mark = Literal["entry", "impact"]


def spall_length_mm(
    lead_s: float, *, geometry: Geometry, rpm: float, floor_impact: bool = False
) -> float:
    """The paper's formula, π f (D² − d²) T / D, for a time T from entry to impact.

    It takes the impact to fall at mid-spall. With `floor_impact`, T runs from the entry to the
    exit and spans the whole length, so the factor is halved.
    """
    return geometry.spall_mm_per_rev * rpm / 60 * lead_s / (2 if floor_impact else 1)


@dataclass(frozen=True, eq=False)
class PooledPass:
    """The whitened passes averaged, in background RMS. Time is zero at the impact mark.

    `entry_s` and `floor_s` are where those were found in it, before any edit.
    """

    time_s: Floats
    mean: Floats
    rms: Floats
    entry_s: float
    floor_s: float | None


@dataclass(frozen=True, eq=False)
class Spall:
    """Arrays hold one value per pair, and times count from the start of the signal.

    Where the element strikes the floor, `floor_s` holds that impact and `impact_s` the exit.
    """

    entry_s: Floats
    impact_s: Floats
    floor_s: Floats | None
    kept: Bools
    mm_per_s: Floats  # length per second from entry to impact, at that pass's speed
    timing_s: float  # standard deviation of the timing error that all pairs share
    speed: Speed
    entry_hz: float
    impact_hz: float
    pooled: PooledPass
    other_mm: tuple[float, ...] = ()  # what other readings of the pattern would give
    moved_s: tuple[float, float] = (0.0, 0.0)  # how far the user moved the pooled marks

    @property
    def sizes_mm(self) -> Floats:
        """The size by each pair, kept or not."""
        return (self.impact_s - self.entry_s) * self.mm_per_s

    @property
    def size_mm(self) -> float:
        """The mean over the kept pairs."""
        return float(self.sizes_mm[self.kept].mean())

    @property
    def lead_s(self) -> float:
        """The mean time from entry to impact over the kept pairs."""
        return float((self.impact_s - self.entry_s)[self.kept].mean())

    @property
    def timing_mm(self) -> float:
        """Half the 95 % interval that timing alone would give."""
        sizes = self.sizes_mm[self.kept]
        scatter = special.stdtrit(sizes.size - 1, 0.975) * sizes.std(ddof=1) / math.sqrt(sizes.size)
        return math.hypot(scatter, Z95 * self.timing_s * self.mm_per_s[self.kept].mean())

    @property
    def interval_mm(self) -> tuple[float, float]:
        """The 95 % interval, from timing, speed and any doubt about the pattern."""
        size, timing = self.size_mm, self.timing_mm
        low = size - math.hypot(timing, size * self.speed.low)
        high = size + math.hypot(timing, size * self.speed.high)
        return max(min((low, *self.other_mm)), 0.0), max((high, *self.other_mm))

    def with_pair_kept(self, pair: int, kept: bool) -> "Spall":
        """With one pair rejected or restored. The last two stay, since one has no scatter."""
        flags = self.kept.copy()
        flags[pair] = kept
        return replace(self, kept=flags) if flags.sum() >= 2 else self

    def with_mark_moved(self, mark: Mark, by_s: float, *, pair: int | None = None) -> "Spall":
        """With a mark moved in one pair, or else in all. A move past the other mark is refused."""
        shift = np.zeros_like(self.entry_s)
        shift[slice(None) if pair is None else pair] = by_s
        entry, impact = (1.0, 0.0) if mark == "entry" else (0.0, 1.0)
        pooled = by_s if pair is None else 0.0
        moved = replace(
            self,
            entry_s=self.entry_s + entry * shift,
            impact_s=self.impact_s + impact * shift,
            moved_s=(self.moved_s[0] + entry * pooled, self.moved_s[1] + impact * pooled),
        )
        return moved if np.all(moved.sizes_mm[self.kept if pair is None else pair] > 0) else self


def agreeing(sizes_mm: Floats, usable: Bools, *, least_mm: float) -> Bools:
    """The `usable` pairs, less those further from their median than their scatter explains."""
    if not usable.any():
        return usable
    off = np.abs(sizes_mm - np.median(sizes_mm[usable]))
    return np.asarray(usable & (off <= max(5 * np.median(off[usable]), least_mm)))

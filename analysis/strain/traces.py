"""From raw gauge signals to short block means, and the faults that show in a signal alone."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Bools, Floats, Ints
from analysis.checks import HEAVY_CLIPPING, as_signal, positive
from analysis.errors import InputError
from analysis.progress import Progress, silent

AVERAGE_S = 0.5
"""The span of the paper's moving average: 501 samples at 1 kHz."""
BLOCKS_PER_AVERAGE = 10
BEYOND_STEEL_MPA = 2000.0
"""No bearing ring holds this stress, so a reading beyond it comes from a broken circuit."""

_MOST_MISSING = 0.1
_STUCK_RUN = 20  # times the longest run of equal samples that is usual on the ring
_FEWEST_LEVELS = 10


class GaugeFault(StrEnum):
    """Why a gauge is not believed."""

    OPEN = "open"
    SATURATED = "saturated"
    DEAD = "dead"
    DRIFTING = "drifting"
    NOISY = "noisy"
    OFFSET = "offset"
    LOW = "low"
    NO_ZERO = "no zero"


@dataclass(frozen=True, eq=False)
class Traces:
    """A ring's gauges at about 20 values a second. Arrays are (gauges, blocks), NaN in gaps.

    `block_mpa` holds the plain mean of each block, and `filtered_mpa` the moving average at the
    block's centre. `faults` maps a row to what is wrong with its signal.
    """

    time_s: Floats
    block_mpa: Floats
    filtered_mpa: Floats
    faults: dict[int, GaugeFault]

    @property
    def readable(self) -> Bools:
        """Which gauges have no fault of their own."""
        return ~np.isin(np.arange(len(self.block_mpa)), list(self.faults))


@dataclass(frozen=True, eq=False)
class _Gauge:
    block_mpa: Floats
    filtered_mpa: Floats
    off_scale: float  # this and the next four are shares of the samples
    railed: float
    reversals: float
    stuck: float
    clipped: float
    longest_run: int


def filter_gauges(
    stress_mpa: Iterable[ArrayLike],
    *,
    rate_hz: float,
    average_s: float = AVERAGE_S,
    full_scale_mpa: Sequence[float | None] = (),
    progress: Progress = silent,
) -> Traces:
    """Filter and check each gauge's stress, as Wu et al., "Study on Condition Monitoring of Pitch
    Bearings Based on Stress Measurement", section 3, filter theirs.

    `stress_mpa` is an array (gauges, samples), or yields one gauge at a time so that a long record
    need not fit in memory. NaN marks a lost sample. `full_scale_mpa` is where each input clips.
    """
    span = positive(average_s, "The moving average's length") * positive(rate_hz, "The sample rate")
    gauges: list[_Gauge] = []
    length = block = 0
    for row, samples in enumerate(stress_mpa):
        progress(row / max(len(full_scale_mpa), row + 1), f"Filtering gauge {row + 1}")
        signal = as_signal(samples)
        if not gauges:
            length = signal.size
            block = max(round(min(span / BLOCKS_PER_AVERAGE, length / 20)), 1)
        if signal.size != length:
            raise InputError(
                f"Gauge {row + 1} has {signal.size} samples and gauge 1 has {length}. "
                "Give all gauges over the same stretch."
            )
        rail = full_scale_mpa[row] if full_scale_mpa else None
        gauges.append(_condense(signal, block, round(min(span / 2, length)), rail))
    if not gauges:
        raise InputError("There are no gauges. Give one row of samples for each.")
    blocks = np.array([gauge.block_mpa for gauge in gauges])
    return Traces(
        time_s=(np.arange(blocks.shape[1]) * block + (block - 1) / 2) / rate_hz,
        block_mpa=blocks,
        filtered_mpa=np.array([gauge.filtered_mpa for gauge in gauges]),
        faults=_signal_faults(gauges, np.isnan(blocks)),
    )


def _condense(signal: Floats, block: int, half_span: int, rail_mpa: float | None) -> _Gauge:
    size = np.abs(signal)
    valid = size < min(BEYOND_STEEL_MPA, 0.999 * (rail_mpa or np.inf))
    beyond = np.count_nonzero(size > (1.01 * rail_mpa if rail_mpa else BEYOND_STEEL_MPA))
    sums = np.concatenate([[0.0], np.cumsum(np.where(valid, signal, 0.0))])
    counts = np.concatenate([[0], np.cumsum(valid)])

    def means(start: Ints, stop: Ints) -> Floats:
        start, stop = np.maximum(start, 0), np.minimum(stop, signal.size)
        count = counts[stop] - counts[start]
        return (sums[stop] - sums[start]) / np.where(2 * count >= stop - start, count, np.nan)

    starts = np.arange(signal.size // block) * block
    centres = starts + block // 2
    block_mpa = means(starts, starts + block)
    filtered = means(centres - half_span, centres + half_span + 1)

    kept = signal[valid]
    steps = np.diff(kept)
    ends = np.append(np.flatnonzero(steps), kept.size - 1)
    runs = np.diff(ends, prepend=-1)
    return _Gauge(
        block_mpa=block_mpa,
        filtered_mpa=np.where(np.isnan(block_mpa), np.nan, filtered),
        off_scale=float(beyond / signal.size),
        railed=float(np.count_nonzero(~valid & np.isfinite(signal)) / signal.size),
        reversals=float(np.count_nonzero(steps[1:] * steps[:-1] < 0) / max(kept.size, 1)),
        stuck=float(runs.max() / max(kept.size, 1)),
        longest_run=int(runs.max()),
        clipped=_piled_up(kept),
    )


def _piled_up(samples: Floats) -> float:
    """Share of samples at the largest magnitude, if it is far commoner than any other value.

    A quiet, coarsely quantised gauge also rests on its highest level, but on others as often.
    """
    size = np.abs(samples)
    if not size.size or np.mean(size == size.max()) <= HEAVY_CLIPPING:
        return 0.0
    counts = np.unique(size, return_counts=True)[1]
    piled = counts.size >= _FEWEST_LEVELS and counts[-1] > 5 * counts[:-1].max()
    return float(counts[-1] / size.size) if piled else 0.0


def _signal_faults(gauges: list[_Gauge], missing: Bools) -> dict[int, GaugeFault]:
    """Each gauge is held against its peers, since a noise-free or coarse record is flat too."""
    present = (~missing).sum(axis=1) > 0
    shared_gap = missing[present].sum(axis=0) > present.sum() / 2
    own_missing = (missing & ~shared_gap).sum(axis=1) / max(np.count_nonzero(~shared_gap), 1)
    ring_is_noisy = np.quantile([gauge.reversals for gauge in gauges], 0.75) > 0.1
    usual_run = np.quantile([g.longest_run for g in gauges if g.longest_run] or [0], 0.25)
    usual_clipped = np.median([gauge.clipped for gauge in gauges])
    faults = {}
    for row, gauge in enumerate(gauges):
        stuck = gauge.stuck > HEAVY_CLIPPING and gauge.longest_run >= _STUCK_RUN * usual_run
        if gauge.railed > HEAVY_CLIPPING:
            faults[row] = GaugeFault.OPEN if gauge.off_scale else GaugeFault.SATURATED
        elif own_missing[row] > _MOST_MISSING or not present[row]:
            faults[row] = GaugeFault.OPEN
        elif ring_is_noisy and gauge.clipped > 10 * usual_clipped:
            faults[row] = GaugeFault.SATURATED
        elif ring_is_noisy and stuck:
            faults[row] = GaugeFault.DEAD
    return faults

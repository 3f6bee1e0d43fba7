"""The sample rate that a column of times implies, allowing for rounding and for lost rows."""

from dataclasses import dataclass, replace

import numpy as np

from acquisition.capture import Channel, ChannelInfo, Samples
from analysis.arrays import Floats, Ints

_WHOLE_SAMPLES = 8_000_000
_MOST_GAP_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Timing:
    """The result for one time column. `warning` says why there is no rate, or what was assumed.

    `places` holds each row's sample position, and is given only where rows were lost.
    """

    rate_hz: float | None
    warning: str = ""
    places: Ints | None = None

    def channel(self, info: ChannelInfo, rows: Samples) -> Channel:
        """A channel at this rate, with NaN and a gap wherever rows were lost."""
        info, places = replace(info, rate_hz=self.rate_hz), self.places
        if places is None:
            return Channel(info, rows)
        samples = np.full(places[-1] + 1, np.nan)
        samples[places] = rows[:]
        before = np.flatnonzero(np.diff(places) > 1)
        gaps = zip((places[before] + 1).tolist(), places[before + 1].tolist(), strict=True)
        return Channel(info, samples, tuple(gaps))


def _middle(values: Floats) -> float:
    """The lower median. `numpy.median` imports masked arrays, which slows every command's start."""
    half = (values.size - 1) // 2
    return float(np.partition(values, half)[half])


def _roundest(rate_hz: float, tolerance: float) -> float:
    """The rate with the fewest digits, in itself or in its step, within a relative tolerance."""
    for digits in range(12):
        for candidate in (float(f"{rate_hz:.{digits}e}"), 1 / float(f"{1 / rate_hz:.{digits}e}")):
            if abs(candidate / rate_hz - 1) <= tolerance:
                return float(f"{candidate:.13g}")
    return rate_hz


def rate_of_step(step_s: float) -> float:
    """The rate that a stated step means. Headers round it to six digits: 1.52588e-5 is 65536 Hz."""
    return _roundest(1 / step_s, 5e-6)


def _resolution(times: Floats) -> float:
    """The step to which the times were rounded, when printed or as floating-point numbers."""
    last = times[-200:]
    top = np.abs(times[[0, -1]]).max()
    single = top < 1e38 and np.array_equal(last, last.astype(np.float32)) and np.any(last % 1)
    finest = float(np.spacing(np.float32(top)) if single else 2 * np.spacing(top))
    for step in 10.0 ** np.arange(3, -13, -1):
        possible = 100 * finest < step < 1.01 * np.diff(last).min()
        if possible and np.abs(last / step - np.round(last / step)).max() < 0.02:
            return float(step)
    return finest


def _line(rows: Floats, times: Floats) -> tuple[float, float]:
    """The least-squares step, and the peak-to-peak scatter of the times about their line."""
    x, y = rows - rows.mean(), times - times[0]
    step = float(x @ y / (x @ x))
    return step, float(np.ptp(y - step * x))


def _even(rows: Floats, step: float, scatter: float, unit_s: float) -> float:
    doubt = 2 * scatter / (step * (rows[-1] - rows[0]))
    return _roundest(1 / (step * unit_s), min(doubt + 1e-12, 1e-3))


def _uneven(rows: Floats, times: Floats, unit_s: float) -> Timing:
    steps = np.diff(times) / np.diff(rows) * unit_s
    worst = int(np.argmax(np.abs(steps - _middle(steps))))
    return Timing(
        None,
        f"The time is uneven, so it gives no sample rate: its steps run from {steps.min():.4g} to "
        f"{steps.max():.4g} s, and are furthest off at sample {int(rows[worst + 1]) + 1:,}.",
    )


def _from_ticks(rows: Floats, times: Floats, unit_s: float) -> Timing:
    """Times coarser than the samples repeat, and are true only in the rows where they change."""
    changes = np.flatnonzero(np.diff(times)) + 1
    if changes.size < 2:
        return Timing(None, "The time column hardly changes, so it gives no sample rate.")
    step, scatter = _line(rows[changes], times[changes])
    ticks = np.diff(times[changes])
    tick = max(_middle(ticks[-200:]), _middle(ticks[-9:]))
    most, doubt = max(tick / 2, 1.5 * step), max(scatter, step / 2)
    if _middle(ticks[:9]) < 0.6 * tick and tick > 1.5 * step:
        # With a fixed number of digits the tick grows, and only a run's middle stays true.
        middles = (rows[changes[:-1]] + rows[changes[1:] - 1]) / 2
        step, scatter = _line(middles, times[changes[:-1]])
        most, doubt = step + tick / 3, step
    held = np.diff(rows[np.r_[0, changes, -1]]).max() * step
    if scatter > most or held > 1.5 * tick + 2 * step:
        return _uneven(rows, times, unit_s)
    return Timing(_even(rows[changes], step, doubt, unit_s))


def _with_gaps(rows: Floats, times: Floats, count: int, unit_s: float) -> Timing | None:
    """Even time with rows missing, if that is what these times are."""
    strides, steps = np.diff(rows), np.diff(times)
    jumps = steps > (strides + 0.5) * _middle(steps / strides)
    if not 0 < np.count_nonzero(jumps) <= _MOST_GAP_SHARE * count:
        return None
    usual = steps[~jumps].sum() / strides[~jumps].sum()
    lost = np.where(jumps, np.round(steps / usual - strides), 0)
    if not 0 < lost.sum() <= 4 * count:
        return None
    places = rows + np.r_[0, np.cumsum(lost)]
    step, scatter = _line(places, times)
    # A recording that resumes need not do so on its old grid.
    closed = times - np.r_[0, np.cumsum(np.where(jumps, steps - usual * strides, 0))]
    if scatter > step / 2:
        step, scatter = _line(rows, closed)
    if scatter > step / 2:
        return None
    added = np.zeros(count, dtype=np.int64)
    added[rows[1:].astype(np.int64)] = lost
    return Timing(
        _even(rows, step, scatter, unit_s),
        f"The time skips {int(lost.sum()):,} sample(s) in {np.count_nonzero(lost):,} place(s), "
        f"first after sample {int(rows[np.argmax(lost > 0)]) + 1:,}. They are kept as gaps.",
        np.arange(count) + np.cumsum(added),
    )


def _from_steps(rows: Floats, times: Floats, count: int, unit_s: float) -> Timing:
    step, scatter = _line(rows, times)
    rounded = scatter <= 1.25 * _resolution(times)
    # Rounding lengthens steps regularly. One or two long steps alone are lost rows.
    long_steps = np.count_nonzero(np.diff(times) / np.diff(rows) > 1.75 * step)
    if (not rounded or long_steps <= 2) and (gapped := _with_gaps(rows, times, count, unit_s)):
        return gapped
    if scatter > (1.25 if rounded else 0.5) * step:
        return _uneven(rows, times, unit_s)
    warning = f"The times wander by {scatter / step:.0%} of a step, and were taken as even."
    quiet = rounded or scatter < step / 10
    return Timing(_even(rows, step, scatter, unit_s), "" if quiet else warning)


def read_timing(samples: Samples, unit_s: float = 1.0) -> Timing:
    """The timing of a column, shaped (rows,), in units of `unit_s` seconds. NaN is passed over."""
    count = len(samples)
    if count <= _WHOLE_SAMPLES or isinstance(samples, np.ndarray):
        rows, times = np.arange(count, dtype=np.float64), np.asarray(samples[:], dtype=np.float64)
    else:  # spot checks, so that a long column stays on the disk
        spots = np.linspace(0, count - 1, 256).astype(np.int64)
        rows = spots.astype(np.float64)
        times = np.array([samples[spot : spot + 1][0] for spot in spots], dtype=np.float64)
    known = np.abs(times) < 1e30
    rows, times = rows[known], times[known]
    if rows.size < 2:
        return Timing(None, "The time column has too few readable times to give a sample rate.")
    steps = np.diff(times)
    if (steps < 0).any():
        sample = int(rows[np.argmax(steps < 0) + 1]) + 1
        return Timing(None, f"The time is uneven: it runs backwards at sample {sample:,}.")
    if steps.min() < 1e-30:
        return _from_ticks(rows, np.where(np.abs(times) < 1e-30, 0, times), unit_s)
    if rows.size < count / 2 and count > _WHOLE_SAMPLES:
        count = 0  # spot checks cannot place a gap
    return _from_steps(rows, times, count, unit_s)

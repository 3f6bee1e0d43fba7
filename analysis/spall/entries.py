"""Finds the entry before an impact, by pooling the evidence of all passes."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Bools, Floats, Ints
from analysis.spall.align import match, pool, time_onsets
from analysis.spall.clock import Clock
from analysis.spall.filters import Band, Complexes, slow_bands, spectrum_of, windows
from analysis.spall.impacts import Impact, colour

CLEAR = 17.0
"""Evidence, as -ln p, that makes an entry visible. The search tries some thousands of places."""

SHORTEST = 20
"""Samples from entry to impact, below which the two cannot be told from one ring-down."""

_RESOLVED = 1.9  # cycles of an entry before its impact, below which the two run together
_UNKNOWN_SHAPE = 0.04  # cycles of timing error from a shape that the fit does not know
_LOUDER = 1.8  # mean power of an entry over that of the stretch before it
_ONE_PASS = 12.0  # the most power that a single pass may add, so that a knock is no entry
_STRAY = 0.05  # how far one pass's entry may lie from the pooled one, as a share of the lead
_SEEN = 2.3  # standard scores at which a pass's own entry counts as found


@dataclass(frozen=True, eq=False)
class Entry:
    """The entry before one impact. Arrays are per pass; times are in samples."""

    onset: Floats
    seen: Bools
    spread: float  # standard deviation of the error that all passes share
    frequency: float  # cycles per sample
    evidence: float
    merged: bool = False  # it runs into its impact


@dataclass(frozen=True, eq=False)
class _Candidate:
    evidence: float
    band: Band
    peak: Floats  # per pass, the sample position at which the band's output peaks
    coherent: bool  # whether the passes add up in phase as they lie


def find_entry(
    white: Floats, clock: Clock, impact: Impact, *, reach: float, highest: float
) -> Entry | None:
    """The entry up to `reach` revolutions before `impact`, below `highest` cycles per sample."""
    weights = np.minimum(impact.amplitude, np.quantile(impact.amplitude, 0.8))
    weights = weights / np.linalg.norm(weights)
    candidate = _search(white, clock, impact.onset, weights, reach, highest)
    if candidate.evidence <= CLEAR:
        return None
    entry = _time(white, impact.onset, weights, candidate, highest)
    lead = float(np.median(impact.onset - entry.onset))
    if lead < max(_RESOLVED / entry.frequency, impact.duration / 2, SHORTEST):
        return None
    length = round(min(1.5 / entry.frequency, lead / 2))
    sharp = colour(white, np.round(entry.onset).astype(np.int64), length, 1.3 * highest)[1]
    return entry if sharp < 0.6 else None  # else it is another, fainter impact


def _search(
    white: Floats, clock: Clock, onset: Ints, weights: Floats, reach: float, highest: float
) -> _Candidate:
    """The band and lead at which the passes, pooled, stand out most from what comes before."""
    nominal = reach / clock.rev_per_sample
    length = int(np.max(onset - clock.moved(onset.astype(float), np.array([-reach]))[:, 0])) + 2
    narrowest = max(highest / 70, 4 / nominal)
    # The rows end at the impact, or its ringing would leak back through the filters.
    rows = windows(white, onset - length, length) * np.minimum(np.arange(length)[::-1] * highest, 1)
    spectrum, size = spectrum_of(rows, padding=int(2 / narrowest))
    best = _Candidate(0.0, Band(highest / 2, highest / 2), onset.astype(float), coherent=True)
    for band in slow_bands(highest, narrowest=narrowest):
        output = band.output(spectrum, size, oversample=3)
        step = size / output.shape[1]
        leads = np.arange(nominal, 0, -step)
        at = clock.moved(onset.astype(float), -leads * clock.rev_per_sample)
        within = at - (onset - length)[:, None]
        nearest = np.round(within / step).astype(np.int64)
        values = np.take_along_axis(output, nearest, axis=1)
        # Restore the phase that the carrier has at the exact place, not at the nearest point.
        turns = band.carrier(size) * nearest * step + band.centre * (within - nearest * step)
        values = values * np.exp(2j * np.pi * (turns % 1).astype(np.float32))
        evidence, place, coherent = _stand_out(values, weights, guard=round(2 / band.width / step))
        if evidence > best.evidence:
            stray = 0 if coherent else round(_STRAY * leads[place] / step) + 1
            near = slice(max(place - stray, 0), place + stray + 1)
            own = near.start + np.abs(values[:, near]).argmax(axis=1)
            best = _Candidate(evidence, band, at[np.arange(onset.size), own], coherent)
    return best


def _stand_out(values: Complexes, weights: Floats, guard: int) -> tuple[float, int, bool]:
    """The greatest evidence along the leads of `values`, its place, and whether it is in phase."""
    power = values.real**2 + values.imag**2
    background = np.median(power) / np.log(2) + 1e-12
    in_phase = np.abs(weights @ values) ** 2 / background
    summed = np.minimum(power / background, _ONE_PASS).sum(axis=0)
    count = len(values)

    def over_earlier(statistic: Floats, usual: float) -> Floats:
        # The last pass may still ring, and in step too. An entry must rise above what precedes it.
        earlier = np.cumsum(statistic) / np.arange(1, statistic.size + 1) / usual
        ratio = np.zeros_like(statistic)
        first = guard + max(statistic.size // 8, 1)
        ratio[first:] = statistic[first:] / np.maximum(
            earlier[first - guard :][: ratio[first:].size], 1
        )
        return ratio

    any_phase = _surprise(over_earlier(summed, count), count)
    evidence = np.maximum(over_earlier(in_phase, 1), 0.8 * any_phase)
    # Over hundreds of passes any faint ripple is significant, so it must be loud as well.
    evidence *= over_earlier(weights**2 @ power / background, 1) > _LOUDER
    place = int(np.argmax(evidence))
    coherent = in_phase[place] > 0.6 * (power[:, place].sum() / background - count)
    return float(evidence[place]), place, bool(coherent)


def _surprise(summed: Floats, count: int) -> Floats:
    """-ln p for sums of `count` unit exponentials, by Chernoff's bound, which cannot overflow."""
    mean = np.maximum(summed / count, 1)
    return np.asarray(count * (mean - 1 - np.log(mean)))


def _time(
    white: Floats, cut: Ints, weights: Floats, candidate: _Candidate, highest: float
) -> Entry:
    """The onset in each pass of the wave that the search found; samples from `cut` are unused."""
    band, at = candidate.band, np.round(candidate.peak).astype(np.int64)
    lead, middle = max(float(np.median(cut - at)), 2.0), max(band.centre, band.width / 2)
    low = max(band.centre - 0.7 * band.width, middle / 3)
    # A step's slow part may have won the search, while its ringing, far higher, times it best.
    high = highest if band.centre < 1.5 * band.width else min(2 * band.centre, highest)
    before = round(0.7 / band.width + min(1.5 / middle, 1 / band.width + 10))
    length = before + round(min(before + 2 / band.width, lead))
    stray = round(_STRAY * lead + 0.2 / middle) + 1
    starts = at - before - stray
    rows = windows(white, starts, length + 2 * stray)
    rows *= starts[:, None] + np.arange(rows.shape[1]) < cut[:, None]
    rows /= np.median(rows[:, : stray + before // 2].std(axis=1)) + 1e-9

    wave: Floats = weights @ rows[:, stray:-stray]
    if not candidate.coherent:
        wave = rows[np.argsort(weights)[int(0.8 * at.size)], stray:-stray]
        for _ in range(3):
            wave = pool(rows, weights, match(rows, _in_band(wave, band)), length)
    shape, found = time_onsets(rows, weights, wave, low=low, high=high, latest=before * 3 // 2)
    onset = at + found.shift - before + shape.onset
    spread = float(np.hypot(shape.spread, _UNKNOWN_SHAPE / shape.frequency))
    return Entry(onset, found.score > _SEEN, spread, shape.frequency, candidate.evidence)


def _in_band(wave: Floats, band: Band) -> Floats:
    spectrum = np.fft.rfft(wave)
    spectrum[int((band.centre + band.width) * wave.size) + 2 :] = 0
    return np.fft.irfft(spectrum, wave.size)

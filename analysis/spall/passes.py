"""Finds the passes: the band in which impacts repeat at a race's rate, and when each one falls."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from analysis.arrays import Bools, Floats, Ints
from analysis.progress import Progress
from analysis.spall.clock import Clock
from analysis.spall.filters import Band, Complexes, spectrum_of, windows

_CELLS = 128  # per spacing of the passes
_RATE_TOLERANCE = 0.05  # a nominal speed 3 % off, and slip on top
_STEP_SPREAD = 0.015  # of one spacing, from slip and changing speed
_NEARLY_BEST = 0.85  # a wider band times better, so it wins if it does this well
_FOLLOWS = 10.5  # evidence, as -ln p, that an impact follows the entries
_HEARD = 7.0  # power over the background's; noise reaches it in a few tracked passes in a hundred


@dataclass(frozen=True, eq=False)
class Envelope:
    """The power in `band` over that of its background; one value every `step` samples."""

    band: Band
    power: Floats
    step: float

    def around(self, position: Floats, reach: float) -> tuple[Floats, Floats]:
        """The sample position and power of the highest point within `reach` of each position."""
        half = max(round(reach / self.step), 1)
        starts = np.round(position / self.step).astype(np.int64) - half
        rows = windows(self.power, starts, 2 * half + 1)
        return (starts + rows.argmax(axis=1)) * self.step, rows.max(axis=1)


@dataclass(frozen=True, eq=False)
class Track:
    """A chain with one link for each pass that the spacing leads us to expect."""

    envelope: Envelope
    spacing: float  # revolutions from pass to pass
    position: Floats  # of each link's strongest impact
    power: Floats  # of the event that was tracked, over the background
    likeness: float  # correlation of the envelope with itself a spacing later

    @property
    def repeats(self) -> bool:
        """Whether impacts repeat beyond chance, and by more than a sound bearing's faint beat."""
        independent = self.heard.size * _CELLS / 4  # smoothing ties about four cells together
        common = self.heard.mean() > 0.3 or np.sum(self.power > 6 * _HEARD) > 0.1 * self.power.size
        # A handful of passes cannot correlate strongly, but may each be too loud for noise.
        chance = 3.5 / np.sqrt(independent) / (2 if np.median(self.power) > 1.5 * _HEARD else 1)
        return bool(common and self.likeness > max(chance, 0.075))

    @property
    def heard(self) -> Bools:
        return self.power > _HEARD


def track_passes(
    white: Floats, clock: Clock, orders: Sequence[float], bands: Sequence[Band], progress: Progress
) -> Track:
    """The best chain of impacts in a whitened signal that repeats near one of `orders`."""
    spectrum, size = spectrum_of(white)
    cell = 1 / (_CELLS * orders[0])
    edges = clock.position_at(np.arange(0, clock.travel[-1], cell))
    spacings = 1 / np.outer(orders, 1 + np.linspace(-1, 1, 41) * _RATE_TOLERANCE).ravel() / cell
    merits = np.zeros(len(bands))
    for i, band in enumerate(bands):
        progress(i / len(bands), "Looking for the impacts")
        score = _cell_scores(_envelope(spectrum, size, band, edges, oversample=1), edges)
        merits[i] = _best_spacing(score, spacings)[0]
    widths = np.array([band.width for band in bands])
    good = merits >= min(_NEARLY_BEST * merits.max(), merits.max())
    band = bands[int(np.argmax(np.where(widths == widths[good].max(), merits, -np.inf)))]

    envelope = _envelope(spectrum, size, band, edges, oversample=2)
    score = _cell_scores(envelope, edges)
    _, likeness, spacing = _best_spacing(score, spacings)
    chain = _settled_chain(score, spacing, np.round(clock.turns / cell))
    reach = 2 * cell / clock.rev_per_sample
    position, power = envelope.around(clock.position_at((chain + 0.5) * cell), reach)
    return Track(envelope, spacing * cell, position, power, likeness)


def impacts_after(
    white: Floats, clock: Clock, entries: Track, bands: Sequence[Band]
) -> Track | None:
    """The impacts that follow a chain of entries, where they are too faint to track alone."""
    spectrum, size = spectrum_of(white)
    edges = clock.position_at(np.linspace(0, clock.travel[-1], 4000))
    known = entries.position[entries.heard]
    # An entry's envelope peaks no more sharply than its band allows.
    slack = 0.25 / entries.envelope.band.width
    leads = np.arange(0, entries.spacing / 2, slack * clock.rev_per_sample / 2)[4:]
    at = clock.moved(known, leads)
    best, found = _FOLLOWS, None
    for band in bands if leads.size and known.size else ():
        envelope = _envelope(spectrum, size, band, edges, oversample=2)
        peaks = ndimage.maximum_filter1d(envelope.power, 2 * round(slack / envelope.step) + 1)
        power = peaks.take(np.round(at / envelope.step).astype(np.int64), mode="clip")
        # By rank, so that neither a knock nor a rough background passes for an impact.
        ranks = np.searchsorted(np.sort(power, axis=None), power)
        mean = -np.log1p(-ranks / power.size).mean(axis=0)
        evidence = known.size * (mean.max() - 1 - np.log(mean.max()))
        if evidence > best and mean.max() > 2:
            best, found = evidence, (envelope, leads[[np.argmax(mean)]])
    if found is None:
        return None
    position = found[0].around(clock.moved(entries.position, found[1])[:, 0], 1.5 * slack)[0]
    return replace(entries, envelope=found[0], position=position)


def _envelope(
    spectrum: Complexes, size: int, band: Band, edges: Floats, *, oversample: int
) -> Envelope:
    output = band.output(spectrum, size, oversample=oversample)
    power, step = output.real**2 + output.imag**2, size / output.size
    # Sampled along the travel, so that standstills do not pass for a quiet background.
    background = np.median(power[(edges / step).astype(np.int64)[:: 1 + edges.size // 20_000]])
    return Envelope(band, power * np.float32(np.log(2) / (background + 1e-12)), step)


def _cell_scores(envelope: Envelope, edges: Floats) -> Floats:
    """How far each cell's peak stands out; compressed, so that one knock cannot outvote many."""
    peaks = np.maximum.reduceat(envelope.power, (edges / envelope.step).astype(np.int64))
    return np.log1p(np.maximum(peaks - np.median(peaks) - 2, 0) / 4)


def _best_spacing(score: Floats, spacings: Floats) -> tuple[float, float, float]:
    """The covariance and correlation of the scores at the best of `spacings`, and that one."""
    trend = ndimage.uniform_filter1d(score, _CELLS // 2)
    smooth = ndimage.gaussian_filter1d(score, 0.012 * _CELLS) - trend
    size = fft.next_fast_len(score.size + 4 * int(spacings.max()), real=True)
    lags = fft.irfft(np.abs(fft.rfft(smooth, size)) ** 2, size) / score.size
    comb = [0.5, 0.3, 0.2] @ np.interp(np.outer([1, 2, 3], spacings), np.arange(size), lags)
    best = int(np.argmax(comb))
    spacing = spacings[best]
    # Impacts at another rate, such as a damaged element's, meet a race's comb now and then.
    nearby = lags[round(0.55 * spacing) : round(1.8 * spacing)]
    own = lags[round(0.96 * spacing) : round(1.04 * spacing) + 1].max() > 0.6 * nearby.max()
    return comb[best], own * comb[best] / (lags[0] + 1e-30), spacing


def _settled_chain(score: Floats, spacing: float, turns: Floats) -> Ints:
    """A chain that follows the whole pattern of a pass, and so cannot hop between its impacts."""
    chain, half = _chain(score, spacing, turns), int(spacing / 2)
    for _ in range(2):
        hops = np.flatnonzero(np.abs(np.diff(chain) / spacing - 1) > 3 * _STEP_SPREAD)
        unbroken = max(np.split(chain, hops + 1), key=lambda run: score[run].sum())
        links = unbroken if unbroken.size >= 4 else chain
        pattern = windows(score, links - half, 2 * half + 1).mean(axis=0)
        pattern = np.maximum(pattern - np.median(pattern), 0) ** 2
        if not pattern.any():
            break
        pattern = np.roll(pattern, half - int(np.argmax(pattern)))
        matched = ndimage.correlate1d(score, pattern / pattern.sum(), mode="constant")
        chain = _chain(matched, spacing, turns)
    return chain


def _chain(score: Floats, spacing: float, turns: Floats) -> Ints:
    """The cells, about `spacing` apart, with the greatest total score, by dynamic programming."""
    steps = np.arange(round(1.5 * spacing), round(0.5 * spacing) - 1, -1)
    typical = np.mean(np.maximum.reduceat(score, np.arange(0, score.size, round(spacing))))
    cost = (typical + 1e-9) * np.minimum(0.05 * ((steps / spacing - 1) / _STEP_SPREAD) ** 2, 2.0)
    longest, shortest = int(steps[0]), int(steps[-1])
    total = np.concatenate([np.zeros(longest), score])
    earlier = sliding_window_view(total, steps.size)
    stroke = np.searchsorted(turns, np.arange(-longest, score.size))
    earlier_stroke = sliding_window_view(stroke, steps.size)
    before = np.empty(score.size, dtype=np.int64)
    for start in range(0, score.size, shortest):
        stop = min(start + shortest, score.size)
        # A reversal breaks the rhythm, so a step across one is free.
        same = earlier_stroke[start:stop] == stroke[start + longest : stop + longest, None]
        options = earlier[start:stop] - cost * same
        total[start + longest : stop + longest] += options.max(axis=1)
        before[start:stop] = np.arange(start, stop) - steps[options.argmax(axis=1)]
    tail = min(round(spacing), score.size)
    chain = [score.size - tail + int(np.argmax(total[-tail:]))]
    while before[chain[-1]] >= 0:
        chain.append(before[chain[-1]])
    return np.array(chain[::-1])

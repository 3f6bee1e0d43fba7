"""The impacts within a pass: how many there are, and the onset of each in every pass."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage
from scipy import signal as dsp

from analysis.arrays import Bools, Floats, Ints
from analysis.spall.align import correlate_rows, time_onsets
from analysis.spall.clock import Clock
from analysis.spall.filters import windows
from analysis.spall.passes import Envelope, Track

_BINS = 384  # of the pooled envelope, over one spacing
_MOST = 4  # impacts in one spacing: two spalls, each with a floor and an exit impact
_WEAKEST = 0.008  # power of a further impact over that of the strongest
_RISE = 1.8  # log power by which it must rise out of the ringing; beats rise by less
_FAINT = 150.0  # power below which noise, not the impact's own shape, limits the timing
_WANDER = 0.015  # of a spacing: how far one pass may stray from the pooled pattern


@dataclass(frozen=True, eq=False)
class Impact:
    """One impact of the pattern, `offset` spacings after the strongest. Arrays are per pass."""

    offset: float
    onset: Ints
    amplitude: Floats  # over the background in its band
    frequency: float  # cycles per sample
    duration: float  # samples

    @property
    def heard(self) -> Bools:
        """The passes in which it stands above the background."""
        return self.amplitude > 2


def find_impacts(
    white: Floats, clock: Clock, track: Track, position: Floats, offsets: list[float], low: float
) -> list[Impact]:
    """The impacts `offsets` spacings from each `position`; `low` parts them from the entries."""
    sharp = dsp.sosfilt(dsp.butter(2, low, "highpass", fs=1, output="sos"), white)
    samples = track.spacing / clock.rev_per_sample
    width = track.envelope.band.width
    duration = min(2 / width, samples / 12)
    impacts = []
    for offset in offsets:
        near = clock.moved(position, np.array([offset * track.spacing]))[:, 0]
        peak, power = track.envelope.around(
            near, _WANDER * samples if abs(offset) > 2 / _BINS else 0.5 / width
        )
        onset = _onsets(sharp, np.round(peak).astype(np.int64), power, round(duration) + 4)
        frequency, share = colour(white, onset, round(duration) + 4, low)
        if np.median(power) < _FAINT:
            onset = _fitted_onsets(sharp, onset, power, round(duration) + 4, frequency)
        if share > 0.3:  # else it is the sharp edge of a loud entry
            impacts.append(Impact(offset, onset, np.sqrt(power), frequency, duration))
    return impacts


def recurring(track: Track, clock: Clock, position: Floats) -> list[float]:
    """Where the pooled envelope peaks, in spacings from `position`."""
    envelope: Envelope = track.envelope
    offsets = np.arange(-_BINS // 2, _BINS // 2) / _BINS
    at = clock.moved(position, offsets * track.spacing) / envelope.step
    width = max(round(track.spacing / clock.rev_per_sample / _BINS / envelope.step), 1)
    widest = ndimage.maximum_filter1d(envelope.power, width)
    rows = np.log1p(widest.take(np.round(at).astype(np.int64), mode="clip"))
    profile = rows.mean(axis=0)
    floor = np.quantile(profile, 0.3)
    scatter = np.median(rows.std(axis=0, ddof=1)) / np.sqrt(len(rows))
    first = int(np.argmin(profile))
    peaks, found = dsp.find_peaks(np.roll(profile, -first), prominence=0, distance=0.03 * _BINS)
    peaks = (peaks + first) % _BINS
    excess = np.exp(profile[peaks]) - np.exp(floor)
    rise = found["prominences"]
    height, share = profile[peaks] - floor, excess / excess.max(initial=1e-12)
    # Out of loud ringing a small rise is a beat; out of a quiet background it is an impact.
    steep = (rise > min(0.4 * height.max(initial=0), _RISE)) & (share > _WEAKEST)
    alone = (height - rise < 0.2) & (share > 0.1)
    real = (steep | alone) & (height > 0.3) & ((height > 5.5 * scatter) | (share == 1))
    strongest = peaks[real][np.argsort(-excess[real])[:_MOST]]
    return sorted(offsets[strongest].tolist())


def _onsets(sharp: Floats, peak: Ints, power: Floats, length: int) -> Ints:
    """Align the passes on the impact's own wave, and time the onset of their pooled power."""
    reach = length // 3
    rows = windows(sharp, peak - 2 * reach, length + 3 * reach)
    # The loudest pass may be a stray knock, so a loud but ordinary one starts the template.
    template = rows[np.argsort(power)[int(0.8 * power.size)], reach:-reach]
    for _ in range(3):
        at = peak + correlate_rows(rows, template).argmax(axis=1) - reach
        aligned = windows(sharp, at - reach, length + reach)
        template = np.mean(aligned / (aligned.std(axis=1, keepdims=True) + 1e-9), axis=0)
    lead = 2 * length
    rows = windows(sharp, at - lead, lead + length)
    rows /= np.sqrt(np.mean(rows**2, axis=1, keepdims=True)) + 1e-9
    wave = rows.mean(axis=0) ** 2
    noise = np.median(rows.var(axis=0)) / len(rows)
    level = max(0.04 * wave.max(), min(5 * noise, 0.2 * wave.max()))
    # Back from the top for as long as the wave stays loud on the whole, so that neither a zero
    # crossing nor one loud sample of noise decides.
    loudness = np.minimum(wave[: int(np.argmax(wave)) + 1] / level, 2.5) - 0.7
    return at - lead + loudness.size - 2 - int(np.argmax(np.cumsum(loudness[::-1])))


def _fitted_onsets(
    sharp: Floats, onset: Ints, power: Floats, length: int, frequency: float
) -> Ints:
    """Better onsets for faint impacts, whose alignment on their own mean slips by whole cycles."""
    stray = length // 3
    rows = windows(sharp, onset - length - stray, 3 * length + 2 * stray)
    rows /= np.median(rows[:, :length].std(axis=1)) + 1e-9
    weights = np.sqrt(power / power.sum())
    wave = weights @ rows[:, stray:-stray]
    low, high = 0.9 * frequency, min(1.1 * frequency, 0.42)
    shape, found = time_onsets(
        rows, weights, wave, low=min(low, high), high=high, latest=2 * length
    )
    return onset - length + found.shift + round(shape.onset)


def colour(white: Floats, onset: Ints, length: int, low: float) -> tuple[float, float]:
    """The strongest frequency above `low` after the onsets, and the share of the power there."""
    size = fft.next_fast_len(8 * length, real=True)
    power = np.mean(np.abs(fft.rfft(windows(white, onset, length), size)) ** 2, axis=0)
    excess, first = power - length, int(low * size)
    # Only what noise cannot explain counts on either side; with nothing left, the share is half.
    above, below = (
        max(part.sum() - 3 * np.sqrt(part.size * size * length / onset.size), 1e-12)
        for part in (excess[first:], excess[:first])
    )
    return (first + int(np.argmax(excess[first:]))) / size, above / (above + below)

"""Gives each pulse its place on the wheel, so that a lost or extra pulse shifts nothing."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, percentile_filter

from analysis.arrays import Bools, Floats, Ints
from analysis.errors import InputError
from analysis.speed.pulses import longest_run

FEWEST_PULSES = 8
_NEIGHBOURS = 15  # the fewest periods whose median says what a period should be
_ODD = 0.25  # a period this far from its neighbours' is suspect, as a share of theirs
_NEAR = 0.35  # a pulse this close to a place may be that place's pulse, in pitches
_STRAY = 0.05  # no shaft changes its speed by this share from one pitch to the next
_LONGEST_GAP = 40  # beyond this many pitches, the count of lost pulses would be a guess


@dataclass(frozen=True, eq=False)
class Pulses:
    """Pulses that are each known to stand at `place`, counted in pitches from the first.

    `places_per_rev` includes the `wheel_gaps`: teeth that the wheel lacks by design. `left_out`
    pulses lay beyond a standstill or a long dropout.
    """

    time_s: Floats
    place: Ints
    places_per_rev: int
    wheel_gaps: int
    missing: int
    spurious: int
    left_out: int
    note: str = ""


def repair(time_s: Floats, pulses_per_rev: int) -> Pulses:
    """Drop spurious pulses, find the missing ones, and keep the longest unbroken stretch.

    For a wheel with missing teeth, `pulses_per_rev` may count its places (36 for a 36-2-1 wheel)
    or its teeth (33).
    """
    given = time_s[np.isfinite(time_s)]
    time_s = np.unique(given)
    _need_pulses(time_s.size)
    pitches = _in_pitches(np.diff(time_s), max(_NEIGHBOURS, min(pulses_per_rev // 16, 101) | 1))
    run = longest_run(pitches <= _LONGEST_GAP)
    kept_s = time_s[run.start : run.stop + 1]
    _need_pulses(kept_s.size)
    position = _positions(pitches[run])
    place = np.rint(position).astype(np.int64)
    real = _best_at_each_place(place, np.abs(position - place))
    place = place[real] - place[real][0]
    _need_pulses(place.size)
    places_per_rev, note = _wheel_size(place, pulses_per_rev)
    wheel_gaps, missing = _absences(place, places_per_rev)
    spurious = kept_s.size - place.size + given.size - time_s.size
    left_out = time_s.size - kept_s.size
    return Pulses(
        kept_s[real], place, places_per_rev, wheel_gaps, missing, spurious, left_out, note
    )


def without_strays(pulses: Pulses, speed_rad_s: Floats) -> Pulses:
    """`pulses` less those that stand far off the line between their neighbours.

    A false pulse that stood in for a lost one shows only once the encoder's pattern is out of
    `speed_rad_s`, which has a value for each pitch. Each counts as spurious and as missing.
    """
    count, jump = pulses.places_per_rev, np.diff(np.log(speed_rad_s))
    # A stray has bent the pattern at its tooth, which then seems off in every other revolution.
    usual = np.median(jump[: jump.size // count * count].reshape(-1, count), axis=0)
    jump = np.pad(np.abs(jump - np.resize(usual, jump.size)), 1)[pulses.place]
    stray = (jump > max(_STRAY, 12 * np.median(jump))) & (jump == maximum_filter1d(jump, 3))
    if not (strays := int(np.count_nonzero(stray))):
        return pulses
    return replace(
        pulses,
        time_s=pulses.time_s[~stray],
        place=pulses.place[~stray],
        missing=pulses.missing + strays,
        spurious=pulses.spurious + strays,
    )


def _need_pulses(count: int) -> None:
    if count < FEWEST_PULSES:
        raise InputError(
            f"Only {count} usable pulses were found, and a speed needs {FEWEST_PULSES}. Check the "
            "encoder and its cable, or choose another channel (--channel) or a longer stretch."
        )


def _in_pitches(periods_s: Floats, neighbours: int) -> Floats:
    """Each period over what its neighbours say that it should be."""
    # A bouncing contact gives more short periods than true ones, and they would win a median.
    long_s = percentile_filter(periods_s, 80, _NEIGHBOURS, mode="mirror")
    at = np.flatnonzero(periods_s > 0.1 * long_s)
    usual_s = median_filter(periods_s[at], neighbours, mode="mirror")
    return periods_s / np.interp(np.arange(periods_s.size), at, usual_s)


def _positions(pitches: Floats) -> Floats:
    """Each pulse's position in pitches: whole at pulses with two sound periods, else between."""
    odd = np.abs(pitches - 1)
    sound = odd < np.clip(8 * np.median(odd), _ODD, 0.5)  # a rough wheel gets more room
    anchor = np.concatenate([[True], sound]) & np.concatenate([sound, [True]])
    travel = np.concatenate([[0.0], np.cumsum(pitches)])
    if np.count_nonzero(anchor) < 0.05 * anchor.size or np.count_nonzero(anchor) < 2:
        return np.concatenate([[0.0], np.cumsum(np.rint(pitches))])
    at = travel[anchor]
    whole = np.concatenate([[0.0], np.cumsum(np.rint(np.diff(at)))])
    return travel + np.interp(travel, at, whole - at)


def _best_at_each_place(place: Ints, distance: Floats) -> Bools:
    """Which pulses are the nearest to their place, and near enough."""
    starts = np.flatnonzero(np.diff(place, prepend=place[0] - 1))
    nearest = np.repeat(np.minimum.reduceat(distance, starts), np.diff(starts, append=place.size))
    best = np.flatnonzero((distance == nearest) & (distance < _NEAR))
    real = np.zeros(place.size, dtype=bool)
    real[best[np.diff(place[best], prepend=place[0] - 1) > 0]] = True
    return real


def _wheel_size(place: Ints, pulses_per_rev: int) -> tuple[int, str]:
    """The places on the wheel, and a warning if its gaps contradict `pulses_per_rev`."""
    steps = np.diff(place)
    gaps = np.flatnonzero(steps > 1)
    if _recur(place[gaps], pulses_per_rev, place[-1]):
        return pulses_per_rev, ""
    if _recur(gaps, pulses_per_rev, steps.size):
        return int(np.median(place[pulses_per_rev:] - place[:-pulses_per_rev])), ""
    for apart in range(1, min(5, gaps.size // 4)):
        spacing = int(np.median(place[gaps[apart:]] - place[gaps[:-apart]]))
        if _recur(place[gaps], spacing, place[-1]):
            return pulses_per_rev, (
                f"Gaps recur every {spacing} pitches, which does not fit {pulses_per_rev} pulses "
                "per revolution. Check that number: the speed depends on it."
            )
    return pulses_per_rev, ""


def _recur(events: Ints, spacing: int, end: int) -> bool:
    """Whether most `events` happen again `spacing` later, as a wheel's gaps do."""
    early = events[events + spacing < end]
    return early.size >= 2 and bool(np.mean(np.isin(early + spacing, events)) > 0.6)


def _absences(place: Ints, places_per_rev: int) -> tuple[int, int]:
    """How many teeth the wheel lacks, and how many pulses were lost besides."""
    total = int(place[-1]) + 1
    if total < 2 * places_per_rev:
        return 0, total - place.size
    due = np.bincount(np.arange(total) % places_per_rev)
    seen = np.bincount(place % places_per_rev, minlength=places_per_rev)
    lacking = seen < 0.2 * due
    return int(np.count_nonzero(lacking)), int(np.sum((due - seen)[~lacking]))

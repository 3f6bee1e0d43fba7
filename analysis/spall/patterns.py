"""Reads the pattern of entries and impacts in a pass as one or two spalls."""

from dataclasses import dataclass, field, replace

import numpy as np

from analysis.progress import Progress
from analysis.spall.entries import CLEAR, SHORTEST, Entry, find_entry
from analysis.spall.impacts import Impact, find_impacts, recurring
from analysis.spall.spall import Spall, agreeing
from analysis.spall.survey import FEWEST_PASSES, Declined, NoFault, Survey
from analysis.spall.unloading import find_unloading

_REACH = 0.5  # of a spacing: how far before an impact its entry is looked for
_APART = 0.3  # of a spacing: a gap this long is no ringing of the impact before
_HIGHEST_ENTRY_HZ = 2500.0


@dataclass
class _Group:
    """An entry and the impacts that follow it before the next entry."""

    entry: Entry
    impacts: list[Impact] = field(default_factory=list)


def measure_spalls(survey: Survey, progress: Progress) -> tuple[list[Spall], float, list[str]]:
    """The spalls, largest first, the evidence for the clearest entry, and notes. May decline."""
    impacts = _impacts_at(survey, recurring(survey.track, survey.clock, survey.position))
    if not impacts:
        raise NoFault("what repeats at a race's rate is not an impact")
    groups = _groups(survey, impacts, progress)
    one_way = survey.position[survey.clock.usual_way(survey.position)]
    if len(groups) > 1 and FEWEST_PASSES <= one_way.size < survey.position.size:
        # On the way back the spalls come in the other order, so the two ways cannot be pooled.
        return measure_spalls(replace(survey, position=one_way), progress)
    spalls, refusals = [], []
    for group in groups:
        try:
            spalls.append(_spall(survey, group))
        except Declined as declined:
            refusals.append(declined)
    if not spalls:
        raise refusals[0] if refusals else Declined("the impacts have no visible entry before them")
    spalls.sort(key=lambda spall: -spall.size_mm)
    notes = [f"Another defect on this race has no size, because {why}." for why in refusals]
    return spalls, max(group.entry.evidence for group in groups), notes


def _impacts_at(survey: Survey, offsets: list[float]) -> list[Impact]:
    return find_impacts(
        survey.white, survey.clock, survey.track, survey.position, offsets, survey.split
    )


def _groups(survey: Survey, impacts: list[Impact], progress: Progress) -> list[_Group]:
    offsets = np.array([impact.offset for impact in impacts])
    gaps = np.diff(offsets, prepend=offsets[-1] - 1)
    entries: list[Entry | None] = []
    for i, (impact, gap) in enumerate(zip(impacts, gaps, strict=True)):
        progress(i / len(impacts), "Looking for the entries")
        entries.append(_own_entry(survey, impact, gap))
    starts = [i for i, entry in enumerate(entries) if entry]
    groups: list[_Group] = []
    for turn in range(starts[0], starts[0] + len(impacts)) if starts else ():
        lap, i = divmod(turn, len(impacts))
        if entry := entries[i]:
            groups.append(_Group(entry, [impacts[i]]))
        else:
            # The pattern is a loop: what seemed to come first may end the pass before.
            groups[-1].impacts += _impacts_at(survey, [offsets[i] + 1]) if lap else [impacts[i]]
    return groups


def _own_entry(survey: Survey, impact: Impact, gap: float) -> Entry | None:
    """The entry of `impact`, which follows another impact by `gap` spacings."""
    highest = min(impact.frequency / 1.8, _HIGHEST_ENTRY_HZ / survey.rate_hz)
    reach = min(gap, _REACH) * survey.track.spacing
    entry = find_entry(survey.white, survey.clock, impact, reach=reach, highest=highest)
    # The element is loaded again just before the exit, which looks much like an unloading.
    if entry is None and gap > _APART:
        entry = find_unloading(survey.white, impact, spacing=survey.spacing, highest=highest)
    return entry if entry and entry.evidence > CLEAR else None


def _spall(survey: Survey, group: _Group) -> Spall:
    entry, (first, *later) = group.entry, group.impacts
    if len(later) > 2:
        raise Declined(f"{len(later) + 1} impacts follow one entry, which fits no spall pattern")
    if entry.merged:  # what comes long after is another defect, not this one's exit
        later = [impact for impact in later if impact.offset - first.offset < _APART]
    last = max(later, key=lambda impact: np.median(impact.amplitude)) if later else first
    end = last.onset.astype(np.float64)
    if (entry.merged and not later) or np.median(end - entry.onset) < SHORTEST:
        raise Declined("the defect is too short to resolve: its entry runs into the impact")
    mm_per_s = survey.mm_per_s(entry.onset, end, floor_impact=bool(later))
    mm_per_sample = mm_per_s / survey.rate_hz
    sizes = (end - entry.onset) * mm_per_sample
    usable = entry.seen & last.heard & (sizes > 0)
    least_mm = 0.015 * np.median(sizes) + 0.3 / entry.frequency * np.median(mm_per_sample)
    kept = agreeing(sizes, usable, least_mm=least_mm)
    if kept.sum() < max(FEWEST_PASSES, 0.25 * last.heard.sum()):
        raise Declined(f"an entry shows in only {kept.sum()} of {kept.size} passes")

    others = [(other.onset - entry.onset) * mm_per_sample for other in later]
    if later and not entry.merged and _entry_would_hide(entry, first, last):
        others.append(2 * (first.onset - entry.onset) * mm_per_sample)
    marks = [entry.onset, first.onset.astype(np.float64), end] if later else [entry.onset, end]
    return Spall(
        entry_s=entry.onset[usable] / survey.rate_hz,
        impact_s=end[usable] / survey.rate_hz,
        floor_s=first.onset[usable] / survey.rate_hz if later else None,
        kept=kept[usable],
        mm_per_s=mm_per_s[usable],
        timing_s=float(np.hypot(entry.spread, 0.1 / last.frequency) / survey.rate_hz),
        speed=survey.speed,
        entry_hz=entry.frequency * survey.rate_hz,
        impact_hz=last.frequency * survey.rate_hz,
        pooled=survey.pooled(*(mark[kept] for mark in marks)),
        other_mm=tuple(
            size
            for other in others
            if abs((size := other[kept].mean()) - sizes[kept].mean()) > 1e-9
        ),
    )


def _entry_would_hide(entry: Entry, first: Impact, last: Impact) -> bool:
    """Whether `last` could be a second spall's impact, too faint for its entry to be seen."""
    ratio = np.median(last.amplitude) / np.median(first.amplitude)
    return bool(entry.evidence * ratio**2 < 1.5 * CLEAR)

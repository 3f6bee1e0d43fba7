"""The decision on one ring: which odd gauges are cracks, and whether anything can be said."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Floats
from analysis.strain.causes import Excess, explain
from analysis.strain.curve import Ring
from analysis.strain.result import Crack
from analysis.strain.search import (
    FEWEST_GAUGES,
    Questions,
    neighbours,
    set_flanks_aside,
    set_odd_gauges_aside,
)
from analysis.strain.traces import GaugeFault

MOST_REACH = 0.6
"""A gauge at which a crack must add more than this share of the amplitude to show is blind."""

_LEAST_LOAD_MPA = 2.0  # 10 microstrain, about as well as a gauge holds its zero
_CLEARLY_LOW = 0.2  # of the p-value that makes a gauge odd; a low gauge is no danger
_TWIN = 0.7  # a lone neighbour with this much of a crack's excess is reported beside it


@dataclass(frozen=True, eq=False)
class Judgement:
    """`ring` is fitted without the odd gauges. `faults` is by row; see also `RingAssessment`."""

    ring: Ring
    reach: Floats
    cracks: tuple[Crack, ...]
    faults: dict[int, GaugeFault]
    obstacle: str = ""


def too_few(good: int, total: int) -> str:
    """Why `good` of `total` gauges are not enough; empty if they are."""
    needed = max(FEWEST_GAUGES, total // 2 + 1)
    if good >= needed:
        return ""
    if total < FEWEST_GAUGES:
        return f"there are too few gauges: {total}, where a ring needs {needed} or more"
    remedy = "mend the suspect gauges" if good else "check the unit (--unit) and the wiring"
    return f"too few gauges are good: {good} of {total}, where {needed} are needed; {remedy}"


def judge(questions: Questions) -> Judgement:
    """Find the odd gauges among the readable ones, and explain each."""
    whole, readable = questions.ring, questions.ring.good
    unknown = np.full(readable.size, np.nan)
    if whole.load_mpa.max() >= _LEAST_LOAD_MPA:
        questions = set_odd_gauges_aside(questions)
    if obstacle := _no_load_curve(questions):
        return Judgement(whole, unknown, (), {}, obstacle)

    odd = np.flatnonzero(readable & ~questions.ring.good).tolist()
    surprise = questions.surprise
    questions = set_flanks_aside(questions, odd)
    ring = questions.ring
    causes = {gauge: explain(questions, gauge) for gauge in odd}
    cracks = _cracks(ring, {g: cause for g, cause in causes.items() if isinstance(cause, Excess)})
    # A crack also relieves the metal beside it, so a low neighbour is no fault of its gauge.
    beside = neighbours(ring.angles_deg)[[crack.segment - 1 for crack in cracks]].any(axis=0)
    excused = beside | (surprise > _CLEARLY_LOW)
    faults = {
        gauge: cause
        for gauge, cause in causes.items()
        if isinstance(cause, GaugeFault) and not (cause is GaugeFault.LOW and excused[gauge])
    }
    believed = readable & ~np.isin(np.arange(readable.size), list(faults))
    if obstacle := too_few(int(believed.sum()), believed.size):
        return Judgement(ring, unknown, (), faults, obstacle)
    return Judgement(ring, np.where(believed, questions.reach, np.nan), cracks, faults)


def _no_load_curve(questions: Questions) -> str:
    ring = questions.ring
    if ring.load_mpa.max() < _LEAST_LOAD_MPA:
        return (
            f"the ring carries almost no bending load ({ring.load_mpa.max():.2g} MPa), and a crack "
            "shows only under load; load the ring, or check the unit (--unit)"
        )
    if np.median(questions.reach[ring.good]) > MOST_REACH:
        return (
            "the gauges do not follow the load curve of a ring; check that the ring is loaded, "
            "that the gauges are zeroed (--zero), and that the channels run round it in order"
        )
    return ""


def _cracks(ring: Ring, excesses: dict[int, Excess]) -> tuple[Crack, ...]:
    """One crack for each peak of excess, with the raised gauges on its flanks as its spill."""
    beside = neighbours(ring.angles_deg)
    peak_load_mpa = float(ring.load_mpa[ring.at_peak].mean())
    cracks: dict[int, Crack] = {}
    owners: dict[int, int] = {}
    for gauge in sorted(excesses, key=lambda each: -excesses[each].share):
        excess = excesses[gauge]
        higher = next((other for other in owners if beside[gauge, other]), None)
        if higher is not None:
            peak = owners[higher]
            own = ring.residual_mpa[peak]
            lean = ring.residual_mpa[beside[peak]] @ own / (own @ own)
            if higher != peak or lean.max() < _TWIN or lean.min() > _TWIN / 2:
                owners[gauge] = peak
                spill = tuple(sorted((*cracks[peak].spill, gauge + 1)))
                cracks[peak] = replace(cracks[peak], spill=spill)
                continue
        owners[gauge] = gauge
        cracks[gauge] = Crack(
            segment=gauge + 1,
            angle_deg=float(ring.angles_deg[gauge] % 360),
            excess=excess.share,
            margin=excess.margin,
            excess_mpa=excess.share * peak_load_mpa,
            support=excess.support,
        )
    return tuple(cracks[gauge] for gauge in sorted(cracks))

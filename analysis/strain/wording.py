"""A ring assessment in words."""

from collections.abc import Sequence

import numpy as np

from analysis.finding import Finding, State
from analysis.strain.curve import varies
from analysis.strain.forest import OUTLIER_SCORE
from analysis.strain.judge import MOST_REACH
from analysis.strain.result import Crack, LoadCurves, RingAssessment, Support
from analysis.strain.traces import GaugeFault

_FAULTS = {
    GaugeFault.OPEN: "no valid reading, as with an open circuit. Check the wiring",
    GaugeFault.SATURATED: "saturated. Null the bridge, or widen the input range",
    GaugeFault.DEAD: "dead or stuck. Check the bond and the wiring",
    GaugeFault.DRIFTING: "drifts or shifts apart from the load. Check the bond, and for damp",
    GaugeFault.NOISY: "far noisier than the rest. Check the leads and their shield",
    GaugeFault.OFFSET: "an offset that does not follow the load. Take a new zero",
    GaugeFault.LOW: "reads less than the ring's stress. Check the bond, the gain and the zero",
    GaugeFault.NO_ZERO: "no valid reading in the zero record. Take a new zero",
}
_SUPPORT = {
    Support.FOLLOWS_LOAD: "The excess follows the load, as a crack's does and an offset does not.",
    Support.FOLLOWS_RAMP: (
        "The excess follows the load, but the load only ramped, which a steady drift can imitate; "
        "unload and load again to confirm."
    ),
    Support.STEADY_LOAD: (
        "The load changed too little to tell a crack from an offset of the gauge; check its zero, "
        "or record under a changing load to confirm."
    ),
}


def describe(result: RingAssessment) -> Finding:
    """The calibrated verdict, with its evidence."""
    suspects = tuple(
        f"{_numbered('Gauge', gauges)}: {advice}."
        for fault, advice in _FAULTS.items()
        if (gauges := [each.gauge for each in result.suspects if each.fault is fault])
    )
    if result.verdict == "undecided" or result.curves is None:
        cause, _, remedy = result.obstacle.partition("; ")
        advice = (f"{remedy[0].upper()}{remedy[1:]}.",) if remedy else ()
        sentence = f"Cannot decide on ring cracks, because {cause}."
        return Finding(State.UNDECIDED, sentence, (*advice, *suspects, *result.notes))
    evidence = (
        *(line for crack in result.cracks for line in _crack_lines(crack, result)),
        *_support_lines(result.cracks),
        *suspects,
        *_ring_lines(result, result.curves),
        *result.notes,
    )
    if result.cracks:
        return Finding(State.FAULT, _crack_sentence(result.cracks), evidence)
    if result.suspects:
        which = _numbered("gauge", result.suspect_gauges)
        return Finding(State.CHECK, f"No ring crack at the good gauges; check {which}.", evidence)
    return Finding(State.SOUND, "No ring crack: every gauge follows the load curve.", evidence)


def paper_outlier(result: RingAssessment) -> int | None:
    """The segment that the paper's chain names: its forest's top score, if that is an outlier's."""
    scores = np.nan_to_num(result.plain_scores)
    return int(scores.argmax()) + 1 if scores.max() > OUTLIER_SCORE else None


def describe_paper(result: RingAssessment) -> Finding:
    """What the paper's chain alone says, with the calibrated verdict beside it."""
    segment, calibrated = paper_outlier(result), describe(result)
    if segment is None:
        return calibrated
    return Finding(
        State.CHECK if calibrated.state is State.FAULT else State.NOTE,
        f"The paper's isolation forest ranks segment {segment} first "
        f"(score {result.plain_scores[segment - 1]:.2f}).",
        (
            "This forest names an outlier on sound rings too, so its choice is no verdict.",
            f"The calibrated test says: {calibrated.sentence}",
        ),
    )


def _numbered(noun: str, numbers: Sequence[int]) -> str:
    *others, last = map(str, numbers)
    return f"{noun}s {', '.join(others)} and {last}" if others else f"{noun} {last}"


def _crack_sentence(cracks: Sequence[Crack]) -> str:
    worst = max(cracks, key=lambda crack: crack.excess)
    unconfirmed = all(crack.support is Support.STEADY_LOAD for crack in cracks)
    caveat = ", unless it is a gauge offset" if unconfirmed else ""
    where = _numbered("segment", [crack.segment for crack in cracks])
    size = f"{worst.excess:.0%} excess stress ({worst.severity}){caveat}"
    if len(cracks) > 1:
        return f"Ring cracks at {where}: up to {size}."
    return f"Ring crack at {where} ({worst.angle_deg:.0f}°): {size}."


def _crack_lines(crack: Crack, result: RingAssessment) -> list[str]:
    lines = [
        f"Segment {crack.segment} carries {crack.excess_mpa:.3g} MPa more than the load curve at "
        f"the highest load: {crack.excess:.1%} ± {crack.margin:.1%} of the ring's amplitude.",
    ]
    if crack.spill:
        lines.append(f"It also shows at {_numbered('gauge', crack.spill)}.")
    if crack.segment + 1 in result.cracked_segments:
        lines.append(f"Segments {crack.segment} and {crack.segment + 1} may share one crack.")
    return lines


def _support_lines(cracks: Sequence[Crack]) -> list[str]:
    return [
        line if len(segments) == len(cracks) else f"{_numbered('Segment', segments)}: {line}"
        for support, line in _SUPPORT.items()
        if (segments := [crack.segment for crack in cracks if crack.support is support])
    ]


def _ring_lines(result: RingAssessment, curves: LoadCurves) -> list[str]:
    judged, load = np.isfinite(result.reach), curves.load_mpa
    span = f"{load.min():.3g} to {load.max():.3g}" if varies(load) else f"{load.mean():.3g}"
    lines = [
        f"{judged.sum()} gauges were judged under a bending stress of {span} MPa. A crack would "
        f"show once it adds about {np.median(result.reach[judged]):.0%} of that."
    ]
    if blind := (np.flatnonzero(result.reach > MOST_REACH) + 1).tolist():
        lines.append(f"Too few gauges lie near {_numbered('gauge', blind)} to judge there.")
    if result.scatter_assumed:
        lines.append("So few gauges say little of their own scatter; a usual one was assumed.")
    if (drift := np.ptp(curves.temperature_mpa)) > 0.03 * load.max():
        lines.append(f"A drift of {drift:.2g} MPa, common to all gauges, was removed.")
    return lines

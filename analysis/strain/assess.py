"""The whole chain, from filtered gauges to a verdict on the ring."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Bools, Floats
from analysis.errors import InputError
from analysis.progress import Progress, silent
from analysis.strain.baseline import apply_baseline
from analysis.strain.curve import Ring, split_into_windows
from analysis.strain.forest import TREES, isolation_scores
from analysis.strain.judge import Judgement, judge, too_few
from analysis.strain.result import LoadCurves, RingAssessment, Suspect
from analysis.strain.search import FEWEST_GAUGES, LEAST_EXCESS, Questions
from analysis.strain.traces import GaugeFault, Traces

_REPEATABLE = (GaugeFault.OFFSET, GaugeFault.LOW)  # faults that a baseline can calibrate away


def assess_ring(
    traces: Traces,
    *,
    angles_deg: ArrayLike | None = None,
    zero: Traces | None = None,
    baseline: Traces | None = None,
    trees: int = TREES,
    progress: Progress = silent,
) -> RingAssessment:
    """Find and locate cracks from the gauges round a ring, after Wu et al.

    The gauges lie at `angles_deg`, or evenly from 0. `zero` is a record of the same gauges without
    load and `baseline` one of the sound ring under any load. The isolation forests have `trees`
    trees each; they do not bear on the verdict, and 0 leaves them out.
    """
    angles = _checked_angles(angles_deg, traces, zero, baseline)
    traces = _zeroed(traces, zero)
    readable, unknown = traces.readable, np.full(angles.size, np.nan)
    undecided = RingAssessment(
        verdict="undecided",
        cracks=(),
        suspects=_suspects(traces.faults),
        angles_deg=angles,
        stress_mpa=_means(traces),
        reach=unknown,
        plain_scores=unknown,
        forest_scores=unknown,
        traces=traces,
        curves=None,
    )
    if obstacle := too_few(int(readable.sum()), readable.size):
        return replace(undecided, obstacle=obstacle)
    progress(0.0, "Fitting the load curve")
    ring = split_into_windows(traces, angles, readable)
    if not ring.time_s.size:
        return replace(undecided, obstacle="at no moment do all the working gauges have a reading")
    found, notes = _judged(ring), _gap_notes(traces)
    if baseline is not None:
        progress(0.2, "Comparing with the baseline")
        found, note = _against_baseline(ring, found, _zeroed(baseline, zero))
        notes += (note,)

    progress(0.4, "Growing the isolation forests")
    curves = _curves(found.ring, readable)
    # A gauge's mean is its own reading, so what a baseline corrected is not taken from it.
    stress_mpa = undecided.stress_mpa - (0 if found.obstacle else curves.temperature_mpa.mean())
    believed = np.where(np.isin(np.arange(angles.size), list(found.faults)), np.nan, 1.0)
    residual_mpa = np.sqrt(np.mean(curves.residual_mpa**2, axis=1)) * believed
    return replace(
        undecided,
        verdict="undecided" if found.obstacle else "cracked" if found.cracks else "sound",
        cracks=found.cracks,
        suspects=_suspects(traces.faults | found.faults),
        stress_mpa=stress_mpa,
        reach=found.reach,
        plain_scores=isolation_scores(angles, stress_mpa, trees=trees),
        forest_scores=isolation_scores(residual_mpa, trees=trees),
        curves=curves,
        obstacle=found.obstacle,
        notes=notes,
    )


def _checked_angles(
    angles_deg: ArrayLike | None, traces: Traces, zero: Traces | None, baseline: Traces | None
) -> Floats:
    count = len(traces.block_mpa)
    for name, other in (("zero", zero), ("baseline", baseline)):
        if other is not None and len(other.block_mpa) != count:
            raise InputError(
                f"The {name} has {len(other.block_mpa)} gauges and the capture has {count}. "
                f"Give a {name} from the same gauges."
            )
    if angles_deg is None:
        return np.arange(count) * 360 / count
    angles = np.asarray(angles_deg, dtype=np.float64)
    if angles.shape != (count,) or not np.isfinite(angles).all():
        raise InputError(f"Give one angle in degrees for each of the {count} gauges.")
    if np.unique(np.round(angles % 360, 3)).size < min(count, FEWEST_GAUGES):
        raise InputError(
            f"The gauges must sit at {FEWEST_GAUGES} or more different angles. Check the rig file."
        )
    return angles


def _means(traces: Traces) -> Floats:
    known = np.isfinite(traces.block_mpa)
    counts = np.where(known.any(axis=1), known.sum(axis=1), np.nan)
    return np.where(known, traces.block_mpa, 0.0).sum(axis=1) / counts


def _zeroed(traces: Traces, zero: Traces | None) -> Traces:
    if zero is None:
        return traces
    offsets = _means(zero)[:, None]
    lacking = dict.fromkeys(np.flatnonzero(np.isnan(offsets)).tolist(), GaugeFault.NO_ZERO)
    return Traces(
        traces.time_s,
        traces.block_mpa - offsets,
        traces.filtered_mpa - offsets,
        lacking | traces.faults,
    )


def _judged(ring: Ring) -> Judgement:
    return judge(Questions(ring, np.full(ring.good.size, LEAST_EXCESS)))


def _against_baseline(ring: Ring, alone: Judgement, baseline: Traces) -> tuple[Judgement, str]:
    """The judgement with the baseline's help if it has any to give, and a sentence on that."""
    if obstacle := too_few(int(baseline.readable.sum()), ring.good.size):
        return alone, f"The baseline was not used, because in it {obstacle}."
    sound = split_into_windows(baseline, ring.angles_deg, baseline.readable)
    if not sound.time_s.size:
        return alone, "The baseline was not used, because its gauges never read all at once."
    before = _judged(sound)
    questions = apply_baseline(
        _steadfast(ring, alone), _steadfast(sound, before), ~before.ring.good
    )
    if questions is None:
        return alone, (
            "The baseline was not used, because its gauges' errors are not those seen now. "
            "Check that it is from the same ring and gauges."
        )
    note = "Each gauge's own error was taken from the baseline."
    if before.cracks:
        segments = ", ".join(str(crack.segment) for crack in before.cracks)
        note += f" The baseline itself stands out at segment {segments}; only growth counts there."
    return judge(replace(questions, ring=replace(questions.ring, good=ring.good))), note


def _steadfast(ring: Ring, found: Judgement) -> Ring:
    """`ring` without the gauges whose error would not be the same another day."""
    fickle = [row for row, fault in found.faults.items() if fault not in _REPEATABLE]
    return replace(ring, good=ring.good & ~np.isin(np.arange(ring.good.size), fickle))


def _curves(ring: Ring, readable: Bools) -> LoadCurves:
    known = np.where(readable, 1.0, np.nan)[:, None]
    coefficients = ring.coefficients.copy()
    coefficients[0] -= ring.temperature_mpa
    return LoadCurves(
        time_s=ring.time_s,
        stress_mpa=known * (ring.stress_mpa - ring.temperature_mpa),
        residual_mpa=known * ring.residual_mpa,
        coefficients=coefficients,
        temperature_mpa=ring.temperature_mpa,
        at_peak=ring.at_peak,
    )


def _suspects(faults: dict[int, GaugeFault]) -> tuple[Suspect, ...]:
    return tuple(Suspect(row + 1, faults[row]) for row in sorted(faults))


def _gap_notes(traces: Traces) -> tuple[str, ...]:
    lost = np.isnan(traces.block_mpa[traces.readable]).any(axis=0).mean()
    return (f"{max(lost, 0.01):.0%} of the record has gaps and was left out.",) if lost else ()

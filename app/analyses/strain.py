"""Ring stress: finds and locates a crack from the strain gauges."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from acquisition.capture import Capture, Channel
from analysis.arrays import Floats
from analysis.curve import Curve
from analysis.errors import InputError
from analysis.progress import Progress, share
from analysis.strain import Material, RingAssessment, assess_ring
from analysis.strain.traces import AVERAGE_S
from analysis.strain.wording import describe, describe_paper, paper_outlier
from app.analyses.entry import Analysis, Metric, Option, Outcome, Setup
from app.analyses.gauges import Reading, gauge_channels, has_gauges, read_gauges, read_reference

_STEEL = Material()
ZERO = Option(
    "zero", "Zero", "a capture of the same gauges without load, which is subtracted", "file"
)
BASELINE = Option(
    "baseline",
    "Sound baseline",
    "a capture of the sound ring under any load; smaller cracks show once each gauge's own "
    "error is known",
    "file",
)
DECISION = Option(
    "decision",
    "Decision",
    "calibrated tests each gauge against the load curve; paper takes the isolation forest's top "
    "outlier, which a sound ring has too",
    "choice",
    "calibrated",
    ("calibrated", "paper"),
    advanced=True,
)
GAUGE_RIG = Option(
    "gauge_rig",
    "Gauge angles",
    "a rig file whose gauges, in order, give the angles; else the capture's own, or even spacing",
    "file",
    advanced=True,
)
MODULUS = Option(
    "modulus_gpa",
    "Young's modulus (GPa)",
    "the ring's stiffness in GPa, which turns strain into stress",
    "number",
    _STEEL.modulus_gpa,
    advanced=True,
)
POISSON = Option(
    "poisson",
    "Poisson's ratio",
    "the ring's Poisson's ratio; it counts only in plane strain",
    "number",
    _STEEL.poisson,
    advanced=True,
)
PLANE_STRAIN = Option(
    "plane_strain",
    "Plane strain",
    "the ring cannot contract across the gauges, as when it is bolted to a stiff hub",
    "flag",
    False,
    advanced=True,
)
AVERAGE = Option(
    "average_s",
    "Moving average (s)",
    "the length in seconds of the moving average, and of the windows in which the load is fitted",
    "number",
    AVERAGE_S,
    advanced=True,
)


def _run(capture: Capture, setup: Setup, progress: Progress) -> Outcome:
    gauges = gauge_channels(capture, setup)
    material = Material(
        modulus_gpa=setup.value(MODULUS),
        poisson=setup.value(POISSON),
        plane_strain=bool(setup.value(PLANE_STRAIN)),
    )
    first = gauges[0].info if gauges else None
    reading = Reading(
        material, setup.value(AVERAGE), *((first.unit, first.rate_hz) if first else ())
    )
    traces, start_s, notes = read_gauges(gauges, setup, reading, share(progress, 0.0, 0.5))
    zero, baseline = (
        read_reference(path, option.name, reading) if (path := setup.value(option)) else None
        for option in (ZERO, BASELINE)
    )
    angles_deg, angle_notes = _angles(gauges, setup.value(GAUGE_RIG))
    result = assess_ring(
        traces,
        angles_deg=angles_deg,
        zero=zero,
        baseline=baseline,
        progress=share(progress, 0.5, 1.0),
    )
    data, finding = _data(result, gauges), describe(result)
    if setup.value(DECISION) == "paper" and (segment := paper_outlier(result)):
        data |= {"verdict": "outlier", "cracked_segments": [segment], "cracks": []}
        finding = describe_paper(result)
    if not all(gauge.info.unit for gauge in gauges):
        notes += ("No unit was given, so the values were read as microstrain.",)
    finding = finding.with_evidence(*angle_notes, *notes)
    channel, metrics = f"{len(gauges)} gauges", _metrics(result)
    return Outcome(finding, data, result, metrics, start_s, channel, "MPa", _curves(result))


def _angles(
    gauges: Sequence[Channel], rig_file: str | None
) -> tuple[list[float] | None, tuple[str, ...]]:
    """Each gauge's angle, or None for even spacing; and a note where that was a guess."""
    given = [gauge.info.ring_angle_deg for gauge in gauges]
    if rig_file:
        from acquisition.rig import Sensor
        from app.sources import find_rig_file, load_rig

        given = [row.ring_angle_deg for row in load_rig(find_rig_file(rig_file)).used(Sensor.GAUGE)]
        if len(given) != len(gauges):
            raise InputError(
                f"The rig file has {len(given)} gauges and the capture has {len(gauges)}. "
                "Give the rig file that the capture was recorded with."
            )
    angles = [angle for angle in given if angle is not None]
    if not angles:
        return None, ("The channels were taken as evenly spaced round the ring, in file order.",)
    if len(angles) < len(given):
        raise InputError(
            f"Gauge {given.index(None) + 1} has no ring angle, though others have. Give a rig "
            "file with an angle for every gauge (--gauge-rig)."
        )
    return angles, ()


def _listed(values: Floats) -> list[float | None]:
    return [float(value) if np.isfinite(value) else None for value in values]


def _data(result: RingAssessment, gauges: Sequence[Channel]) -> dict[str, Any]:
    curves = result.curves if result.verdict != "undecided" else None
    return {
        "verdict": result.verdict,
        "cracked_segments": result.cracked_segments,
        "suspect_gauges": result.suspect_gauges,
        "stress_mpa": _listed(result.stress_mpa),
        "cracks": [asdict(crack) | {"severity": crack.severity} for crack in result.cracks],
        "suspects": [asdict(suspect) for suspect in result.suspects],
        "channels": [gauge.name for gauge in gauges],
        "angles_deg": _listed(result.angles_deg),
        "peak_stress_mpa": curves and _listed(curves.peak_stress_mpa),
        "peak_load_mpa": curves and curves.peak_load_mpa,
        "peak_direction_deg": curves and curves.peak_direction_deg,
        "reach": _listed(result.reach),
        "forest_scores": _listed(result.forest_scores),
        "plain_forest_scores": _listed(result.plain_scores),
    }


def _metrics(result: RingAssessment) -> tuple[Metric, ...]:
    if result.verdict == "undecided" or result.curves is None:
        return ()
    excess: tuple[float, ...] = (0.0,)
    if result.cracks:
        worst = max(result.cracks, key=lambda crack: crack.excess)
        excess = tuple(100 * (worst.excess + side * worst.margin) for side in (0, -1, 1))
    return (
        Metric("crack_excess", "Crack's excess stress", "%", *excess),
        Metric("ring_load", "Ring's bending stress", "MPa", result.curves.peak_load_mpa),
    )


def _curves(result: RingAssessment) -> tuple[Curve, ...]:
    """Excess as a share of the load, so that inspections under different loads compare."""
    if result.verdict == "undecided" or (curves := result.curves) is None:
        return ()
    excess = 100 * curves.excess_mpa[:, curves.at_peak].mean(axis=1) / curves.peak_load_mpa
    judged = np.flatnonzero(np.isfinite(result.reach))
    rows = judged[np.argsort(result.angles_deg[judged] % 360)]
    labels = ("Excess stress round the ring", "Angle (°)", "Excess (% of the bending stress)")
    return (Curve(*labels, result.angles_deg[rows] % 360, excess[rows]),)


ENTRY = Analysis(
    key="strain",
    title="Ring stress",
    summary="find and locate a ring crack from the strain gauges",
    workspace="Strain",
    run=_run,
    applies=has_gauges,
    view="widgets.strain.view:StrainView",
    options=(ZERO, BASELINE, DECISION, GAUGE_RIG, MODULUS, POISSON, PLANE_STRAIN, AVERAGE),
)

"""Instantaneous angular speed and its outer-race indicators."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from acquisition.capture import Capture, Kind
from acquisition.speed_baseline_file import read_baseline
from analysis.curve import Curve
from analysis.errors import InputError
from analysis.finding import State
from analysis.progress import Progress, share
from analysis.speed import AngularSpeed, Judgement, angular_speed, judge
from analysis.speed.measure import COMBINED, MOST_SLIP
from analysis.waveform.outline import min_max
from app.analyses.encoder import PulseTimes, has_encoder, read_pulses
from app.analyses.entry import Analysis, Metric, Option, Outcome, Setup

BASELINE = Option(
    "speed_baseline",
    "Healthy baseline",
    "what this machine's indicators are when it is healthy, from `pitchscope learn`; "
    "without it the bearing is not judged",
    "file",
)
GEAR_ORDERS = Option(
    "gear_orders",
    "Gear orders",
    "gear meshes and shafts to remove with their harmonics, in events per revolution of the "
    "bearing, such as 105.5,407.4; whole orders are always removed",
    "text",
)
ENCODER_RATIO = Option(
    "encoder_ratio",
    "Encoder ratio",
    "revolutions of the encoder for each one of the bearing, where a gearbox lies between them",
    "number",
    advanced=True,
)
SLIP = Option(
    "slip_percent",
    "Slip allowed (%)",
    "how far from their nominal orders the lines are sought",
    "number",
    100 * MOST_SLIP,
    advanced=True,
)
CLOCK = Option(
    "clock_hz",
    "Counter clock (Hz)",
    "for a counter that logged ticks of its clock in place of seconds",
    "number",
    advanced=True,
)
MEASURING = (GEAR_ORDERS, ENCODER_RATIO, SLIP, CLOCK)
_CURVE_POINTS = 2000


def measure(
    capture: Capture, setup: Setup, progress: Progress, *, bpfo: float | None = None
) -> tuple[AngularSpeed, PulseTimes]:
    """The capture's angular speed. `bpfo`, per encoder revolution, stands in for a bearing."""
    progress(0.0, "Reading the pulses")
    pulses = read_pulses(capture, setup, setup.value(CLOCK))
    pulses_per_rev = setup.pulses_per_rev or pulses.channel.info.pulses_per_rev
    if pulses_per_rev is None:
        raise InputError(
            f"The pulses per revolution of '{pulses.channel.name}' are not known. Give them "
            "(--pulses-per-rev); for a wheel with missing teeth, count those too."
        )
    ratio = 1.0 if setup.value(ENCODER_RATIO) is None else setup.value(ENCODER_RATIO)
    if not ratio > 0:
        raise InputError(f"The encoder ratio must be above zero, not {ratio:g}.")
    bearing = setup.bearing or capture.about.bearing
    speed = angular_speed(
        pulses.time_s,
        pulses_per_rev=pulses_per_rev,
        bpfo=bearing.orders.bpfo / ratio if bearing else bpfo,
        gear_orders=[order / ratio for order in _gear_orders(setup.value(GEAR_ORDERS))],
        most_slip=setup.value(SLIP) / 100,
        progress=share(progress, 0.1, 1.0),
    )
    nominal, measured = setup.rpm or capture.about.rpm, speed.reading.mean_rpm
    if bearing and nominal and not speed.doubt and measured / ratio > 3 * nominal:
        raise InputError(
            f"'{pulses.channel.name}' turns at {measured:.4g} rpm, and the bearing at about "
            f"{nominal:g}. Check the pulses per revolution; if a gearbox lies between them, give "
            "its exact ratio (--encoder-ratio)."
        )
    return speed, pulses


def _gear_orders(text: str | None) -> list[float]:
    try:
        orders = [float(word) for word in (text or "").replace(",", " ").replace(";", " ").split()]
    except ValueError:
        orders = [math.nan]
    if not all(map(math.isfinite, orders)):
        raise InputError(f"Gear orders are numbers with commas between, not '{text}'.")
    return orders


def _run(capture: Capture, setup: Setup, progress: Progress) -> Outcome:
    path = setup.value(BASELINE)
    baseline = read_baseline(Path(path)) if path else None
    speed, pulses = measure(capture, setup, progress, bpfo=baseline.bpfo if baseline else None)
    judgement = judge(speed, baseline=baseline)
    finding = judgement.finding.with_evidence(*pulses.notes)
    if baseline and baseline.simulated:
        finding = finding.with_evidence("The baseline was learned from simulated data.")
    elif not baseline and finding.state is State.UNDECIDED and _judged_otherwise(capture):
        finding = replace(finding, state=State.NOTE)
    data = {"channel": pulses.channel.name, **_data(judgement)}
    name, curves = pulses.channel.name, _curves(speed)
    return Outcome(finding, data, judgement, _metrics(judgement), 0.0, name, "rad/s", curves)


def _judged_otherwise(capture: Capture) -> bool:
    """An encoder that nobody asked to judge must not outrank an accelerometer's verdict."""
    return bool(capture.of_kind(Kind.VIBRATION, Kind.STRAIN))


def _data(judgement: Judgement) -> dict[str, Any]:
    speed, reading = judgement.speed, judgement.speed.reading
    harmonics = {name: each for name, each in reading.indicators.items() if name != COMBINED}
    return {
        "mean_rpm": None if speed.doubt else reading.mean_rpm,
        "indicators": {name: each.amplitude_rad_s for name, each in harmonics.items()},
        "combined": reading.indicators[COMBINED].amplitude_rad_s,
        "reasons": {name: each.reason for name, each in harmonics.items() if each.reason},
        "floors": {name: each.floor_rad_s or None for name, each in harmonics.items()},
        "orders": {name: each.order for name, each in harmonics.items()},
        "slip": speed.slip,
        "wander": reading.wander,
        "revolutions": reading.revolutions,
        "pulses_per_rev": reading.pulses_per_rev,
        "missing_pulses": speed.pulses.missing,
        "spurious_pulses": speed.pulses.spurious,
        "missing_teeth": speed.pulses.wheel_gaps,
        "scores": dict(judgement.scores) or None,
        "alarm": bool(judgement.alarms) if judgement.scores else None,
        "outside_baseline": judgement.outside,
    }


def _metrics(judgement: Judgement) -> tuple[Metric, ...]:
    reading, metrics = judgement.speed.reading, []
    if judgement.scores:
        worst = max(judgement.scores.values())
        metrics.append(Metric("speed_score", "Highest speed indicator", "σ above healthy", worst))
    for name, each in reversed(list(reading.indicators.items())):
        if each.amplitude_rad_s is not None:
            title = "Combined speed indicator" if name == COMBINED else name
            metrics.append(Metric(f"speed_{name.lower()}", title, "rad/s", each.amplitude_rad_s))
    if not judgement.speed.doubt:
        metrics.append(Metric("mean_rpm", "Mean speed", "rpm", reading.mean_rpm))
    return tuple(metrics)


def _curves(speed: AngularSpeed) -> tuple[Curve, ...]:
    if speed.doubt or not speed.orders.size:
        return ()
    step = math.ceil(speed.orders.size / _CURVE_POINTS)
    peaks = min_max(speed.spectrum_rad_s, step)[1]
    labels = ("Speed spectrum", "Order (events/rev)", "Amplitude (rad/s)")
    return (Curve(*labels, speed.orders[::step], peaks),)


ENTRY = Analysis(
    key="ias",
    title="Angular speed",
    summary="read outer-race indicators from an encoder's pulses",
    workspace="Speed",
    run=_run,
    applies=has_encoder,
    view="widgets.speed.view:SpeedView",
    page="app.gui.pages.ias:SpeedPage",
    options=(BASELINE, *MEASURING),
)

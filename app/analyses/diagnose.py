"""The envelope verdict, on the channel that has most to say."""

from dataclasses import replace
from typing import Any

from acquisition.capture import Capture, Channel, Kind
from analysis.curve import Curve
from analysis.envelope import METHODS, Diagnosis, diagnose
from analysis.progress import Progress, share
from app.analyses.entry import Analysis, Metric, Option, Outcome, Setup
from app.analyses.inputs import (
    chosen_bearing,
    chosen_motion,
    has_vibration,
    read_stretch,
    vibration_channels,
)

METHOD = Option(
    "method",
    "Method",
    "Where to look for impacts. auto: in every band, with tones removed. raw: in the signal as it "
    "is. kurtogram: in the most impulsive band. batcn: in what a network trained on this record "
    "cannot predict.",
    "choice",
    "auto",
    METHODS,
)


def _run(capture: Capture, setup: Setup, progress: Progress) -> Outcome:
    channels, method = vibration_channels(capture, setup), setup.value(METHOD)
    notes = []
    if len(channels) > 1 and channels[0].info.kind is not Kind.VIBRATION:
        # Channels of no known kind may hold anything, so they are not ranked against each other.
        notes.append(f"Only '{channels[0].name}' of {len(channels)} channels was judged.")
        channels = channels[:1]
    if len(channels) > 1 and method == "batcn":  # one training is wait enough
        chosen = _worst_first(capture, setup, channels, "auto", share(progress, 0.0, 0.2))[
            0
        ].channel
        notes.append(f"BATCN ran on {chosen}, which auto chose of {len(channels)} channels.")
        channels = tuple(channel for channel in channels if channel.name == chosen)[:1]
        progress = share(progress, 0.2, 1.0)
    first, *others = _worst_first(capture, setup, channels, method, progress)
    if others:
        agree = sum(other.finding.sentence == first.finding.sentence for other in others)
        notes.append(f"Shown for {first.channel}; {agree} of {len(others)} other channels agree.")
        notes += [
            f"{other.channel}: {other.finding.sentence}"
            for other in others
            if other.finding.sentence != first.finding.sentence
        ]
    verdicts = {outcome.channel: outcome.result.verdict for outcome in (first, *others)}
    finding = first.finding.with_evidence(*notes)
    return replace(first, finding=finding, data={**first.data, "channels": verdicts})


def _worst_first(
    capture: Capture, setup: Setup, channels: tuple[Channel, ...], method: str, progress: Progress
) -> list[Outcome]:
    def rank(outcome: Outcome) -> tuple[bool, int, float]:
        result: Diagnosis = outcome.result
        line = result.lines.get(result.verdict)
        return (
            result.spectrum is None,
            result.finding.state.rank,
            -line.prominence_db if line else 0,
        )

    part = 1 / len(channels)
    outcomes = [
        _judge(capture, setup, channel, method, share(progress, i * part, (i + 1) * part))
        for i, channel in enumerate(channels)
    ]
    return sorted(outcomes, key=rank)


def _judge(
    capture: Capture, setup: Setup, channel: Channel, method: str, progress: Progress
) -> Outcome:
    stretch = read_stretch(channel, setup)
    orders = chosen_bearing(capture, setup).orders
    rpm, angle_deg = chosen_motion(capture, setup, stretch)
    result = diagnose(
        stretch.samples,
        rate_hz=stretch.rate_hz,
        orders=orders,
        rpm=rpm,
        angle_deg=angle_deg,
        method=method,
        progress=progress,
    )
    data = {"channel": channel.name, **_described(result, stretch.start_s)}
    finding = result.finding.with_evidence(*stretch.notes)
    where = (stretch.start_s, channel.name, channel.info.unit)
    return Outcome(finding, data, result, _metrics(result), *where, _curves(result))


def _metrics(result: Diagnosis) -> tuple[Metric, ...]:
    """Only the leading line: the others rise with it. Unlike decibels, depth ignores length."""
    if not result.lines:
        return ()
    races_and_element = [line for fault, line in result.lines.items() if fault != "cage"]
    worst = result.lines.get(result.verdict) or max(races_and_element, key=lambda line: line.depth)
    return (Metric("fault_depth", "Fault line depth", "%", 100 * worst.depth),)


def _curves(result: Diagnosis) -> tuple[Curve, ...]:
    if not (result.spectrum and result.travel and result.rpm):
        return ()
    orders = result.spectrum.orders * result.travel.rpm / result.rpm
    kept = (orders > 0) & (orders < 6 * result.orders.bpfi)
    depth = 100 * result.spectrum.depth[kept]
    return (Curve("Envelope spectrum", "Order (per rev)", "Depth (%)", orders[kept], depth),)


def _described(result: Diagnosis, start_s: float) -> dict[str, Any]:
    band, travel = result.spectrum.band if result.spectrum else None, result.travel
    return {
        "verdict": result.verdict,
        "reason": result.finding.sentence,
        "method": result.method,
        "rpm": result.rpm,
        "speed_source": result.speed_source,
        "fault_hz": result.fault_hz,
        "band_hz": [band.low_hz, band.high_hz] if band else None,
        "lines": {
            fault: {
                "hz": line.order * travel.rpm / 60,
                "depth": line.depth,
                "db": line.prominence_db,
            }
            for fault, line in result.lines.items()
            if travel
        },
        "strokes": [
            {
                "start_s": start_s + stroke.start / travel.rate_hz,
                "stop_s": start_s + stroke.stop / travel.rate_hz,
                "travel_deg": stroke.travel_deg,
                "rpm": stroke.rpm,
            }
            for stroke in travel.strokes
        ]
        if travel
        else [],
        "impact_angles_deg": None if result.impacts_deg is None else result.impacts_deg.tolist(),
    }


ENTRY = Analysis(
    key="diagnose",
    title="Envelope",
    summary="name the fault",
    workspace="Vibration",
    run=_run,
    applies=has_vibration,
    view="widgets.envelope.view:EnvelopeView",
    options=(METHOD,),
)

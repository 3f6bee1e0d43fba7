"""What a report says, gathered off the GUI thread. No Qt."""

import subprocess
from dataclasses import dataclass
from datetime import datetime

from acquisition.capture import Channel
from acquisition.overview import Sketch, sketch
from analysis.bearing import Bearing
from analysis.errors import InputError
from analysis.finding import State
from analysis.health import Condition, channel_health
from analysis.progress import Progress, silent
from analysis.trend import Trend
from app import __version__
from app.analyses.inputs import MOST_SAMPLES
from app.history.store import History, Record
from app.history.trends import trends
from app.inspection import Inspection
from app.settings import setup_flags

Picture = tuple[str, bytes]
"""A plot's title and PNG."""


@dataclass(frozen=True, eq=False)
class Content:
    """`place`, `kept` and `trends` are filled where the history holds this very file."""

    inspection: Inspection
    waveform: tuple[Channel, Sketch] | None
    health: list[tuple[str, ...]]
    advice: list[str]
    warnings: list[str]
    settings: list[tuple[str, str]]
    place: str
    kept: Record | None
    trends: list[Trend]


def gather(inspection: Inspection, progress: Progress = silent) -> Content:
    capture, health, advice = inspection.capture, [], {}
    for i, channel in enumerate(capture.channels):
        progress(i / len(capture.channels), "Checking the sensors")
        condition, row = _health(channel, inspection)
        health.append(row)
        if condition is not Condition.OK:
            advice[condition] = f"{condition.value.capitalize()}: {condition.advice}"
    warnings = list(capture.warnings)
    try:
        place, kept, grown = _history(inspection.sha256)
    except InputError as error:
        place, kept, grown = "", None, []
        warnings.append(str(error))
    waveform = None
    if (levels := inspection.outcomes.get("levels")) and levels.channel:
        channel = capture.channel(levels.channel)
        waveform = (channel, sketch(channel, *_analysed(channel, inspection), progress))
    settings = _settings(inspection)
    return Content(
        inspection, waveform, health, list(advice.values()), warnings, settings, place, kept, grown
    )


def _analysed(channel: Channel, inspection: Inspection) -> tuple[int, int]:
    setup = inspection.setup
    timed = channel.info.rate_hz is not None
    start, stop = channel.span(setup.start_s, setup.stop_s) if timed else (0, len(channel))
    return start, min(stop, start + MOST_SAMPLES)


def _health(channel: Channel, inspection: Inspection) -> tuple[Condition, tuple[str, ...]]:
    info = channel.info
    health = channel_health(
        channel.read(*_analysed(channel, inspection)),
        full_scale=info.full_scale,
        may_rest=info.kind.may_rest,
    )
    return health.condition, (
        info.name,
        health.condition.value,
        f"{info.rate_hz:g} Hz" if info.rate_hz else "none",
        "" if health.condition is Condition.NO_DATA else f"{health.rms:.3g} {info.unit}",
        str(len(channel.gaps) or "none"),
    )


def _history(sha256: str) -> tuple[str, Record | None, list[Trend]]:
    """The place and the latest record of the file, with the leading and any urgent trend."""
    history = History()
    if not (places := history.places(sha256)):
        return "", None, []
    records = history.records(places[0])
    kept = max((each for each in records if each.sha256 == sha256), key=lambda each: each.id)
    found = trends(records, history.limits(places[0])).values()
    shown = [
        each
        for i, each in enumerate(found)
        if (i == 0 and each.values.size > 1) or each.finding.state is not State.NOTE
    ]
    return str(places[0]), kept, shown


def _describe(bearing: Bearing | None) -> str:
    if bearing is None:
        return "not given"
    orders = ", ".join(
        f"{name.upper()} {value:.5g}" for name, value in vars(bearing.orders).items()
    )
    if (shape := bearing.geometry) is None:
        return f"{bearing.name}: {orders} per revolution"
    return (
        f"{bearing.name}: pitch diameter {shape.pitch_diameter_mm:g} mm, {shape.elements} elements "
        f"of {shape.element_diameter_mm:g} mm, contact angle {shape.contact_angle_deg:g}°, "
        f"{'outer' if shape.outer_ring_turns else 'inner'} ring turning; {orders} per revolution"
    )


def _settings(inspection: Inspection) -> list[tuple[str, str]]:
    setup, about = inspection.setup, inspection.capture.about
    rpm = setup.rpm or about.rpm
    words = ["pitchscope", "report", inspection.path.name, "-o", "report.pdf", *setup_flags(setup)]
    return [
        ("File", str(inspection.path)),
        ("SHA-256", inspection.sha256),
        ("Bearing", _describe(setup.bearing or about.bearing)),
        ("Nominal speed", f"{rpm:g} rpm" if rpm else "not given"),
        ("Command", subprocess.list2cmdline(words)),
        ("Version", f"Pitchscope {__version__}"),
        ("Written", f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}"),
    ]

"""What a file leaves open, and the capture that results from the user's answers."""

import math
from dataclasses import dataclass, replace

from acquisition.capture import Capture, Channel, Kind, listed
from acquisition.formats.disk import Scaled
from acquisition.formats.labels import kind_from, names_condition
from acquisition.units import convert, find_unit, kind_of, quantity_of, symbols_of
from analysis.checks import positive
from analysis.errors import InputError

SIGNAL_UNITS = (*symbols_of("acceleration", "velocity", "strain"), "V", "mV")
"""The units that a vibration or strain signal may have."""


@dataclass(frozen=True)
class Question:
    """`key` is the keyword of `answered` that takes the answer. `text` says what is missing, why.

    Nothing can be analysed until a `required` question is answered.
    """

    key: str
    text: str
    required: bool


def is_pulse_times(channel: Channel) -> bool:
    """Whether a channel holds the times of pulses, and so has no rate by nature."""
    info = channel.info
    return info.rate_hz is None and info.kind != Kind.COUNTER and quantity_of(info.unit) == "time"


def _sampled(capture: Capture) -> list[Channel]:
    """The channels that have a rate, known or not."""
    if is_pulse_times(capture.channels[0]) and not any(c.info.rate_hz for c in capture.channels):
        return []  # any other channels are the levels at those times
    return [c for c in capture.channels if c.info.kind != Kind.COUNTER and not is_pulse_times(c)]


def _signals(capture: Capture) -> list[Channel]:
    """The channels that may be vibration or strain."""
    kinds = (Kind.VIBRATION, Kind.STRAIN, Kind.UNKNOWN)
    return [
        channel
        for channel in _sampled(capture)
        if channel.info.kind in kinds
        and (channel.info.kind != Kind.UNKNOWN or not names_condition(channel.name))
    ]


def _why_no_rate(capture: Capture) -> str:
    causes = [w for w in capture.warnings if " time" in w.lower() or " rate" in w.lower()]
    return " ".join(causes[:2]) or "The file states no sample rate and has no time column."


def with_rate_advice(capture: Capture) -> Capture:
    """`capture`, in which each channel without a rate can say why, and what to do."""
    sampled = _sampled(capture)

    def advised(channel: Channel) -> Channel:
        advice = f"{_why_no_rate(capture)} Give the rate in Hz (--rate)."
        if channel not in sampled:
            advice = (
                "It holds an encoder's pulses, not a sampled signal. Analyse them with "
                "'pitchscope ias', or in the Speed workspace."
            )
        return channel if channel.info.rate_hz else replace(channel, rate_advice=advice)

    return replace(capture, channels=tuple(map(advised, capture.channels)))


def questions(capture: Capture) -> tuple[Question, ...]:
    """What to ask before the capture is used; nothing for a file that says it all."""
    found = []
    sampled = _sampled(capture)
    if sampled and not any(channel.info.rate_hz for channel in sampled):
        found.append(Question("rate_hz", _why_no_rate(capture), required=True))
    signals = _signals(capture)
    bare = [channel.name for channel in signals if not channel.info.unit]
    if bare and not any(channel.info.unit in SIGNAL_UNITS for channel in signals):
        text = (
            f"The file gives no unit for {listed(bare, 4)}. "
            "Naming a fault needs none; strain without one is taken as microstrain."
        )
        found.append(Question("unit", text, required=False))
    return tuple(found)


def _with_rate(capture: Capture, rate_hz: float) -> Capture:
    positive(rate_hz, "The sample rate")
    sampled = _sampled(capture)
    stated = sorted({channel.info.rate_hz for channel in sampled if channel.info.rate_hz})
    agreeing = [rate for rate in stated if math.isclose(rate, rate_hz, rel_tol=1e-3)]
    # One number cannot be right for channels at several rates: it is meant for one of them.
    meant = max(agreeing or stated, default=None)
    warnings = []
    if stated and not agreeing:
        others = " Slower channels keep their own rates." if len(stated) > 1 else ""
        warnings.append(f"The file says {meant:g} Hz; the given {rate_hz:g} Hz is used.{others}")
    elif not sampled:
        warnings.append("The given rate is not used: pulse times have none.")
    channels = [
        replace(channel, info=replace(channel.info, rate_hz=float(rate_hz)))
        if channel in sampled and channel.info.rate_hz in (None, meant)
        else channel
        for channel in capture.channels
    ]
    return replace(capture, channels=tuple(channels), warnings=(*capture.warnings, *warnings))


def _meant_by(unit: str, capture: Capture) -> list[Channel]:
    """The channels that a given unit is for: not the thermometer beside the gauges."""
    quantity, signals = quantity_of(unit), _signals(capture)
    if quantity == "time":
        return [channel for channel in capture.channels if is_pulse_times(channel)]
    fitting = [
        channel
        for channel in signals
        if quantity_of(channel.info.unit) in ("", quantity)
        and (kind_of(unit) == Kind.UNKNOWN or channel.info.kind in (Kind.UNKNOWN, kind_of(unit)))
    ]
    return fitting or signals or _sampled(capture)


def _with_unit(capture: Capture, given: str) -> Capture:
    known = find_unit(given)
    if known is None:
        raise InputError(
            f"The unit '{given}' is not known. Give one of: {', '.join(SIGNAL_UNITS)}."
        )
    unit = known.symbol
    meant = _meant_by(unit, capture)
    warnings = []
    if stated := sorted({channel.info.unit for channel in meant} - {"", unit}):
        warnings.append(f"The file says {listed(stated)}; the given {unit} is used.")
    channels = [
        replace(c, info=replace(c.info, unit=unit, kind=kind_from(c.name, unit)))
        if c in meant
        else c
        for c in capture.channels
    ]
    return replace(capture, channels=tuple(channels), warnings=(*capture.warnings, *warnings))


def answered(capture: Capture, *, rate_hz: float | None = None, unit: str | None = None) -> Capture:
    """`capture` with the rate and the signals' unit that the user gave, which win over its own."""
    if rate_hz is not None:
        capture = _with_rate(capture, rate_hz)
    return _with_unit(capture, unit) if unit else capture


def in_degrees(channel: Channel) -> Channel:
    """An angle channel in degrees, as analyses expect; any other channel as it is."""
    unit = channel.info.unit
    if quantity_of(unit) != "angle" or (factor := float(convert(1, unit, "deg"))) == 1:
        return channel
    return Channel(replace(channel.info, unit="deg"), Scaled(channel.samples, factor), channel.gaps)

"""Picks from a capture the arrays and numbers that a vibration analysis takes."""

from dataclasses import dataclass

import numpy as np

from acquisition.capture import Capture, Channel, Kind
from acquisition.units import convert, quantity_of
from analysis.arrays import Floats
from analysis.bearing import Bearing
from analysis.errors import InputError
from analysis.motion.tacho import angle_from_tacho, is_pulse_train
from app.analyses.entry import Setup

MOST_SAMPLES = 6_000_000
"""The longest stretch that is analysed whole unasked. It takes about 110 bytes a sample."""

_GLIMPSE = MOST_SAMPLES // 2  # of a longer capture, which must stay light enough to browse
_MOST_SELECTED = 4 * MOST_SAMPLES  # what a laptop's memory still holds


@dataclass(frozen=True, eq=False)
class Stretch:
    """Unbroken samples of one channel. `notes` says what was left out, for the evidence."""

    channel: Channel
    samples: Floats
    rate_hz: float
    start_s: float
    notes: tuple[str, ...] = ()


def vibration_channels(capture: Capture, setup: Setup) -> tuple[Channel, ...]:
    """The chosen channel; with none chosen, each one that may hold vibration."""
    if setup.channel is not None:
        return (capture.channel(setup.channel),)
    found = capture.of_kind(Kind.VIBRATION) or capture.of_kind(Kind.UNKNOWN)
    if setup.angle_channel is not None:
        angle = capture.channel(setup.angle_channel)
        found = tuple(channel for channel in found if channel is not angle)
    if not found:
        raise InputError("The capture has no vibration channel. Choose a channel (--channel).")
    return found


def has_vibration(capture: Capture, setup: Setup) -> bool:
    """Whether the capture may hold an accelerometer's signal."""
    # Both modules build on this one, so they cannot be imported before it.
    from app.analyses.encoder import is_pulse_times
    from app.analyses.gauges import has_gauges

    unknown = capture.of_kind(Kind.UNKNOWN)
    if capture.of_kind(Kind.VIBRATION) or (unknown and setup.channel is not None):
        return True
    ring = not capture.of_kind(Kind.STRAIN) and has_gauges(capture, setup)
    return not ring and not all(map(is_pulse_times, unknown))


def read_stretch(channel: Channel, setup: Setup) -> Stretch:
    """The longest gap-free part of the selected stretch."""
    rate_hz = channel.rate_hz
    start, stop = channel.span(setup.start_s, setup.stop_s)
    if stop <= start:
        raise InputError(
            f"The selected stretch holds no samples: '{channel.name}' runs from "
            f"{channel.info.start_s:g} to {channel.stop_s:g} s."
        )
    gaps = [gap for gap in channel.gaps if gap[1] > start and gap[0] < stop]
    edges = np.clip([start, *(edge for gap in gaps for edge in gap), stop], start, stop)
    start, stop = max(edges.reshape(-1, 2).tolist(), key=lambda part: part[1] - part[0])
    if stop <= start:
        raise InputError("The selected stretch lies in a gap of the recording. Select another.")
    causes = ["samples were lost elsewhere"] if gaps else []
    selected = setup.stop_s is not None
    if stop - start > (_MOST_SELECTED if selected else MOST_SAMPLES):
        stop = start + (_MOST_SELECTED if selected else _GLIMPSE)
        causes.append("the capture is long (select a stretch to analyse another part)")
    start_s, stop_s = (channel.info.start_s + position / rate_hz for position in (start, stop))
    note = f"Only {start_s:.2f} to {stop_s:.2f} s was analysed, because {' and '.join(causes)}."
    return Stretch(channel, channel.read(start, stop), rate_hz, start_s, (note,) if causes else ())


def chosen_bearing(capture: Capture, setup: Setup) -> Bearing:
    """The bearing that the user chose, or else the capture's own."""
    bearing = setup.bearing or capture.about.bearing
    if bearing is None:
        raise InputError("The bearing is not known. Choose one (--bearing or --orders).")
    return bearing


def chosen_motion(
    capture: Capture, setup: Setup, stretch: Stretch
) -> tuple[float | None, Floats | None]:
    """The nominal rpm, and the unwrapped ring angle in degrees at each sample of `stretch`.

    Either may be None, but not both.
    """
    rpm = setup.rpm if setup.rpm is not None else capture.about.rpm
    if setup.angle_channel is not None:
        return rpm, _angle(capture.channel(setup.angle_channel), setup, stretch)
    for source in capture.of_kind(Kind.ANGLE) + capture.of_kind(Kind.TACHO):
        try:
            return rpm, _angle(source, setup, stretch)
        except InputError:
            # Nobody asked for this channel, and one pulse a turn is too few on a slow ring.
            if rpm is None:
                raise
    if rpm is None:
        raise InputError("The speed is not known. Give it in rpm (--rpm), or an angle channel.")
    return rpm, None


def _angle(source: Channel, setup: Setup, stretch: Stretch) -> Floats:
    if source is stretch.channel:
        raise InputError(
            f"'{source.name}' cannot be both the vibration and the angle. Choose another channel."
        )
    time_s = stretch.start_s + np.arange(stretch.samples.size) / stretch.rate_hz
    start, stop = source.span(time_s[0] - 1 / source.rate_hz, time_s[-1] + 2 / source.rate_hz)
    if stop - start < 2:
        raise InputError(f"'{source.name}' has no samples in the selected stretch. Select another.")
    source_s = source.info.start_s + np.arange(start, stop) / source.rate_hz
    return np.interp(time_s, source_s, _degrees(source, source.read(start, stop), setup))


def _degrees(source: Channel, values: Floats, setup: Setup) -> Floats:
    """An angle, a speed or a tacho's pulses, as an unwrapped angle in degrees."""
    info, quantity = source.info, quantity_of(source.info.unit)
    if quantity == "speed":
        return np.cumsum(convert(values, info.unit, "deg/s")) / source.rate_hz
    if quantity == "angle":
        values = convert(values, info.unit, "deg")
    elif info.kind is Kind.TACHO or is_pulse_train(values):
        pulses_per_rev = info.pulses_per_rev or setup.pulses_per_rev
        angle_deg = angle_from_tacho(values, pulses_per_rev=pulses_per_rev or 1)
        tacho_rpm = float(np.ptp(angle_deg)) / 6 * source.rate_hz / values.size
        if pulses_per_rev is None and setup.rpm and tacho_rpm > 1.5 * setup.rpm:
            raise InputError(
                f"'{source.name}' gives about {tacho_rpm / setup.rpm:.0f} pulses per revolution at "
                f"{setup.rpm:g} rpm. Give the exact number (--pulses-per-rev)."
            )
        return angle_deg
    elif quantity and info.kind is not Kind.ANGLE:
        raise InputError(
            f"'{source.name}' is in {info.unit} and holds no pulses, so it is neither an angle "
            "nor a tacho. Choose another channel, or give the speed (--rpm)."
        )
    elif np.ptp(values) < 6.4 and np.abs(np.diff(values)).max() > 6:
        values = np.degrees(values)  # it wraps at 2π, so it is in radians
    return np.unwrap(values, period=360)

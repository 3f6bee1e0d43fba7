"""Finds a capture's encoder, and reads its pulse times whichever way it was recorded."""

from dataclasses import dataclass

import numpy as np

from acquisition.capture import Capture, Channel, Kind
from acquisition.formats.answers import is_pulse_times
from acquisition.units import convert, quantity_of
from analysis.arrays import Floats
from analysis.checks import positive
from analysis.errors import InputError
from analysis.motion.tacho import is_pulse_train
from analysis.speed.pulses import (
    accumulates,
    count_times,
    logged_times,
    longest_run,
    period_times,
    train_times,
    unwrapped,
)
from app.analyses.entry import Setup
from app.analyses.inputs import MOST_SAMPLES, read_stretch

_ENCODER_PULSES = 8  # a wheel with fewer is a tacho, and is read only when asked for
_GLANCE = 200_000  # samples that show what a channel holds


@dataclass(frozen=True, eq=False)
class PulseTimes:
    """Times on the capture's own clock. `notes` says what was left out, for the evidence."""

    channel: Channel
    time_s: Floats
    notes: tuple[str, ...] = ()


def has_encoder(capture: Capture, setup: Setup) -> bool:
    """Whether the capture holds pulse times, a counter or a many-toothed pulse train."""
    return any(
        channel.info.kind is Kind.COUNTER
        or is_pulse_times(channel)
        or (
            channel.info.kind is Kind.TACHO
            and (setup.pulses_per_rev or channel.info.pulses_per_rev or 0) >= _ENCODER_PULSES
        )
        for channel in capture.channels
    )


def read_pulses(capture: Capture, setup: Setup, clock_hz: float | None) -> PulseTimes:
    """The pulses of the selected stretch. `clock_hz` is for a counter that logged its ticks."""
    channel = _encoder_channel(capture, setup)
    if channel.info.rate_hz and quantity_of(channel.info.unit) != "time" and clock_hz is None:
        return _sampled(channel, setup)
    notes: list[str] = []
    if _is_log(capture) and not is_pulse_times(channel) and channel.info.kind is not Kind.COUNTER:
        clock = capture.channels[0]
        time_s = logged_times(channel.read(), _seconds(clock, clock.read(), clock_hz))
    else:
        time_s = _listed(channel, clock_hz, notes)
    start_s = -np.inf if setup.start_s is None else setup.start_s
    time_s = time_s[(time_s >= start_s) & (time_s <= (setup.stop_s or np.inf))]
    if time_s.size > MOST_SAMPLES and setup.stop_s is None:
        time_s = time_s[:MOST_SAMPLES]
        notes.append(f"The capture is long, so only the pulses up to {time_s[-1]:g} s were read.")
    return PulseTimes(channel, time_s, tuple(notes))


def _is_log(capture: Capture) -> bool:
    """Whether this is a logic analyser's list of changes: a time, then levels."""
    first, *others = capture.channels
    return is_pulse_times(first) and any(_holds_levels(channel, first) for channel in others)


def _holds_levels(channel: Channel, clock: Channel) -> bool:
    return len(channel) == len(clock) and np.unique(channel.read(0, _GLANCE)).size == 2


def _encoder_channel(capture: Capture, setup: Setup) -> Channel:
    """The user's choice where it can be an encoder; the window shares it with other analyses."""
    first, *others = capture.channels
    if is_log := _is_log(capture):
        levels = [channel for channel in others if _holds_levels(channel, first)]
        # The crank or shaft changes more often than an index or cam pulse.
        known = sorted(levels, key=lambda each: -np.count_nonzero(np.diff(each.read(0, _GLANCE))))
    else:
        listed = [channel for channel in capture.channels if is_pulse_times(channel)]
        known = [*capture.of_kind(Kind.COUNTER), *listed, *capture.of_kind(Kind.TACHO)]
    chosen = [capture.channel(key) for key in (setup.channel, setup.angle_channel) if key]
    for channel in chosen:
        unsampled = channel.info.rate_hz is None and not (is_log and channel is first)
        if channel in known or unsampled or is_pulse_train(channel.read(0, _GLANCE)):
            return channel
    if known:
        return known[0]
    unknown = chosen or capture.of_kind(Kind.UNKNOWN)
    if not unknown:
        raise InputError(
            "The capture has no encoder: no pulse times, counter or pulse train. Choose a channel "
            "(--channel), or open another capture."
        )
    return next((each for each in unknown if is_pulse_train(each.read(0, _GLANCE))), unknown[0])


def _sampled(channel: Channel, setup: Setup) -> PulseTimes:
    """A pulse train, or a running count of pulses."""
    stretch = read_stretch(channel, setup)
    run = longest_run(np.isfinite(stretch.samples))
    values, notes = stretch.samples[run], stretch.notes
    if values.size < stretch.samples.size:
        notes += (f"Only the longest stretch without NaN was read: {values.size} samples.",)
    if values.size and accumulates(counts := unwrapped(values)) and not np.any(counts % 1):
        time_s = count_times(counts, rate_hz=stretch.rate_hz)
    elif values.size and (channel.info.kind is Kind.TACHO or _swings(values)):
        time_s = train_times(values, rate_hz=stretch.rate_hz)
    else:
        raise InputError(
            f"'{channel.name}' holds neither a pulse train nor a running count. Choose the "
            "encoder's channel (--channel); for a counter's ticks, give its clock (--clock-hz)."
        )
    return PulseTimes(channel, stretch.start_s + run.start / stretch.rate_hz + time_s, notes)


def _swings(values: Floats) -> bool:
    """Whether `values` are pulses, or a magnetic pick-up's sine, whose RMS is 0.35 of its swing."""
    return is_pulse_train(values) or bool(values.std() > 0.28 * np.ptp(values) > 0)


def _listed(channel: Channel, clock_hz: float | None, notes: list[str]) -> Floats:
    """One value for each pulse: its time, or the period since the one before."""
    values = channel.read()
    finite = values[np.isfinite(values)]
    if not finite.size:
        raise InputError(f"'{channel.name}' holds no pulses. Check the encoder and its cable.")
    if channel.info.kind is not Kind.COUNTER:
        if accumulates(stamps := unwrapped(finite)):
            return _seconds(channel, stamps, clock_hz)
        if _swings(finite) and finite.min() <= 0.2 * finite.max():
            raise InputError(f"'{channel.name}' is a pulse train. Give its sample rate (--rate).")
    if finite.min() < 0:
        raise InputError(
            f"'{channel.name}' holds neither rising pulse times nor periods. Choose another "
            "channel (--channel); for a sampled pulse train, give the rate (--rate)."
        )
    periods_s, run = _seconds(channel, values, clock_hz), longest_run(np.isfinite(values))
    if run.stop - run.start < values.size:
        notes.append(
            f"Periods were lost, so only the longest unbroken {run.stop - run.start} were read."
        )
    before_s = run.start * float(np.mean(periods_s[run]))  # an estimate, since some were lost
    return channel.info.start_s + before_s + period_times(periods_s[run])


def _seconds(channel: Channel, values: Floats, clock_hz: float | None) -> Floats:
    if clock_hz is not None:
        return values / positive(clock_hz, "The counter's clock")
    unit = channel.info.unit if quantity_of(channel.info.unit) == "time" else "s"
    if unit == "s" and np.nanmedian(values) > 20 and not np.any(values[np.isfinite(values)] % 1):
        raise InputError(
            f"'{channel.name}' holds whole numbers, which look like a counter's ticks and not "
            "seconds. Give the counter's clock (--clock-hz)."
        )
    return convert(values, unit, "s")

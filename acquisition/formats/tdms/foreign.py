"""What the properties of another program's TDMS file say about its channels."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
from nptdms import TdmsChannel, TdmsFile

from acquisition.capture import About, Channel, ChannelInfo, Samples, listed
from acquisition.formats.columns import Column, is_clock
from acquisition.formats.facts import read_facts
from acquisition.formats.labels import kind_from, split_labels, stated_unit
from acquisition.formats.text.stamps import is_plausible
from acquisition.formats.timing import Timing, read_timing
from acquisition.units import convert, quantity_of

_UNIT_KEYS = ("unit_string", "ni_unitdescription", "unit", "units")
_MOST_STAMPS = 4_000_000


def foreign_channels(
    tdms: TdmsFile, samples_of: Callable[[TdmsChannel], Samples], *, torn: bool
) -> tuple[list[tuple[str, Channel]], About, list[str]]:
    """The (group, channel) pairs that hold numbers, what the file says, and what was assumed."""
    filled = [channel for group in tdms.groups() for channel in group.channels() if len(channel)]
    left_out = [channel.name for channel in filled if channel.dtype.kind not in "biufM"]
    warnings = [f"Left out, as they hold no real numbers: {listed(left_out)}."] if left_out else []
    numbers = [channel for channel in filled if channel.dtype.kind in "biuf"]
    # Times with nothing beside them are an encoder's pulse times, and so the signal.
    signals = [c for c in numbers if not _is_clock(c, samples_of(c))] or numbers
    clocks = [c for c in filled if c.dtype.kind in "biufM" and all(c is not s for s in signals)]
    first_time = min(filter(None, map(_start_time, signals)), default=None)
    uses = Counter(channel.name for channel in signals)
    of_file = read_facts(_pairs(tdms.properties))
    timings: dict[str, Timing] = {}
    found = []
    for channel in signals:
        timing = Timing(_stated_rate(channel, tdms) or of_file.rate_hz)
        if timing.rate_hz is None and (clock := _clock_of(channel, clocks, torn)) is not None:
            if clock.path not in timings:
                timings[clock.path] = _clock_timing(clock, samples_of(clock))
            timing = timings[clock.path]
            timing = timing if len(clock) == len(channel) else replace(timing, places=None)
        start_s = _number(channel.properties.get("wf_start_offset"))
        if first_time and (time := _start_time(channel)):
            start_s += (time - first_time).total_seconds()
        name = channel.name if uses[channel.name] == 1 else f"{channel.group_name}/{channel.name}"
        unit = _unit(channel)
        info = ChannelInfo(name, unit, kind=kind_from(channel.name, unit), start_s=start_s)
        found.append((channel.group_name, timing.channel(info, samples_of(channel))))
    warnings += [*of_file.warnings, *(each.warning for each in timings.values() if each.warning)]
    described = _folded(tdms.properties)
    started_at = first_time or _moment(described.get("datetime"))
    about = About(
        rpm=of_file.rpm, started_at=started_at, notes=str(described.get("description", ""))
    )
    return found, about, warnings


def _folded(properties: Mapping[str, Any]) -> dict[str, Any]:
    return {key.casefold(): value for key, value in properties.items()}


def _pairs(properties: Mapping[str, Any]) -> list[tuple[str, float | str]]:
    return [
        (key, value if isinstance(value, str) else float(value))
        for key, value in properties.items()
        if isinstance(value, str | int | float | np.floating | np.integer)
    ]


def _number(value: Any) -> float:
    """A property as a finite number; zero, as LabVIEW writes for "none", if it is not one."""
    with suppress(TypeError, ValueError):
        if math.isfinite(number := float(value)):
            return number
    return 0.0


def _unit(channel: TdmsChannel) -> str:
    properties = _folded(channel.properties)
    unit = str(next((properties[key] for key in _UNIT_KEYS if properties.get(key)), ""))
    with suppress(UnicodeError):  # some loggers encode as UTF-8 twice, which garbles "°"
        unit = unit.encode("latin-1").decode("utf-8")
    return stated_unit(unit) or split_labels([channel.name])[0][1]


def _moment(value: Any) -> datetime | None:
    """A TDMS time stamp, unless it is LabVIEW's zero (1904), which means that time is relative."""
    moment = value.astype("datetime64[us]").item() if isinstance(value, np.datetime64) else None
    if isinstance(moment, datetime) and is_plausible(moment):
        return moment.replace(tzinfo=UTC)
    return None


def _start_time(channel: TdmsChannel) -> datetime | None:
    return _moment(channel.properties.get("wf_start_time"))


def _stated_rate(channel: TdmsChannel, tdms: TdmsFile) -> float | None:
    """The rate that a channel states, or else its group."""
    for properties in (channel.properties, tdms[channel.group_name].properties):
        if (step := _number(properties.get("wf_increment"))) > 0:
            unit = str(properties.get("wf_xunit_string") or "s")
            if quantity_of(unit) != "time":  # a stored spectrum has an increment too, in Hz
                return None
            return float(f"{1 / convert(step, unit, 's'):.12g}")
        if rate_hz := read_facts(_pairs(properties)).rate_hz:
            return rate_hz
    return None


def _is_clock(channel: TdmsChannel, samples: Samples) -> bool:
    return is_clock(Column(channel.name, _unit(channel), samples))


def _clock_of(
    channel: TdmsChannel, clocks: Sequence[TdmsChannel], torn: bool
) -> TdmsChannel | None:
    """The time channel of its group and its length; a cut leaves the lengths unequal."""
    beside = [clock for clock in clocks if clock.group_name == channel.group_name]
    fitting = [clock for clock in beside if len(clock) == len(channel)]
    return fitting[0] if fitting else beside[0] if torn and len(beside) == 1 else None


def _clock_timing(clock: TdmsChannel, samples: Samples) -> Timing:
    if clock.dtype.kind == "M":
        stamps = samples[:_MOST_STAMPS]
        timing = read_timing((stamps - stamps[0]) / np.timedelta64(1, "s"))
        timing = timing if len(samples) <= _MOST_STAMPS else replace(timing, places=None)
    elif quantity_of(unit := _unit(clock)) == "time":
        timing = read_timing(samples, float(convert(1, unit, "s")))
    else:
        timing = read_timing(samples)
        timing = replace(
            timing, warning=timing.warning or "It states no unit: seconds are assumed."
        )
    where = f"Channel '{clock.group_name}/{clock.name}' gives the time. "
    return replace(timing, warning=timing.warning and where + timing.warning)

"""What the properties of another program's TDMS file say about its channels."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np
from nptdms import TdmsChannel, TdmsFile

from acquisition.capture import About, Channel, ChannelInfo, Samples, listed
from acquisition.units import convert, find_unit, kind_of, tidy_unit

_UNIT_KEYS = ("unit_string", "ni_unitdescription", "unit", "units")
_RATE_KEYS = ("rate_hz", "sample_rate", "samplerate", "sampling_rate", "sample_rate_hz", "fs")
_TIME_NAMES = ("time", "t", "timestamp", "time_stamp", "time_s", "time_(s)", "time_[s]", "zeit")
_TIME_PROBE = 1_000_000


def foreign_channels(
    tdms: TdmsFile, samples_of: Callable[[TdmsChannel], Samples]
) -> tuple[list[tuple[str, Channel]], About, list[str]]:
    """The (group, channel) pairs that hold numbers, what the file says, and what was assumed."""
    filled = [channel for group in tdms.groups() for channel in group.channels() if len(channel)]
    clocks = {(c.group_name, len(c)): c for c in filled if _is_clock(c)}
    signals = [c for c in filled if c.dtype.kind in "biuf" and not _is_clock(c)]
    left_out = [c.name for c in filled if c.dtype.kind not in "biuf" and not _is_clock(c)]
    warnings = [f"Left out, as they hold no real numbers: {listed(left_out)}."] if left_out else []
    times = [time for channel in signals if (time := _start_time(channel.properties))]
    first_time = min(times, default=None)
    uses = Counter(channel.name for channel in signals)
    clock_rates: dict[str, float | None] = {}
    found = []
    for channel in signals:
        own = _folded(channel.properties)
        inherited = _folded(tdms.properties) | _folded(tdms[channel.group_name].properties)
        rate_hz = _stated_rate(inherited | own)
        clock = clocks.get((channel.group_name, len(channel)))
        if rate_hz is None and clock is not None:
            if clock.path not in clock_rates:
                clock_rates[clock.path] = _clock_rate(clock, samples_of(clock), warnings)
            rate_hz = clock_rates[clock.path]
        start_s = _number(own.get("wf_start_offset")) or 0.0
        if first_time and (time := _start_time(own)):
            start_s += (time - first_time).total_seconds()
        name = channel.name if uses[channel.name] == 1 else f"{channel.group_name}/{channel.name}"
        unit = _unit(own)
        info = ChannelInfo(name, unit, rate_hz, kind_of(unit), start_s)
        found.append((channel.group_name, Channel(info, samples_of(channel))))
    described = _folded(tdms.properties)
    started_at = first_time or _moment(described.get("datetime"))
    return (
        found,
        About(started_at=started_at, notes=str(described.get("description", ""))),
        warnings,
    )


def _folded(properties: Mapping[str, Any]) -> dict[str, Any]:
    return {key.casefold().replace(" ", "_"): value for key, value in properties.items()}


def _first(properties: Mapping[str, Any], keys: Sequence[str]) -> Any:
    return next((properties[key] for key in keys if properties.get(key)), None)


def _number(value: Any) -> float | None:
    with suppress(TypeError, ValueError):
        if math.isfinite(number := float(value)):
            return number
    return None


def _unit(properties: Mapping[str, Any]) -> str:
    unit = str(_first(properties, _UNIT_KEYS) or "")
    with suppress(UnicodeError):  # some loggers encode as UTF-8 twice, so that ° reads as Â°
        unit = unit.encode("latin-1").decode("utf-8")
    return tidy_unit(unit)


def _moment(value: Any) -> datetime | None:
    """A TDMS time stamp, unless it is LabVIEW's zero (1904), which means that time is relative."""
    moment = value.astype("datetime64[us]").item() if isinstance(value, np.datetime64) else None
    return (
        moment.replace(tzinfo=UTC) if isinstance(moment, datetime) and moment.year > 1970 else None
    )


def _start_time(properties: Mapping[str, Any]) -> datetime | None:
    return _moment(properties.get("wf_start_time"))


def _seconds_per(unit: str) -> float | None:
    """The length of a unit of time, taking none for seconds; None if it measures something else."""
    known = find_unit(unit or "s")
    return float(convert(1.0, known.symbol, "s")) if known and known.quantity == "time" else None


def _stated_rate(properties: Mapping[str, Any]) -> float | None:
    step = _number(properties.get("wf_increment"))
    if step is not None and step > 0:
        # A stored spectrum has an increment too, but in Hz.
        seconds = _seconds_per(str(properties.get("wf_xunit_string", "")))
        return float(f"{1 / (step * seconds):.12g}") if seconds else None
    rate_hz = _number(_first(properties, _RATE_KEYS))
    return rate_hz if rate_hz is not None and rate_hz > 0 else None


def _is_clock(channel: TdmsChannel) -> bool:
    named = channel.name.strip().casefold().replace(" ", "_") in _TIME_NAMES
    in_time = _seconds_per(_unit(_folded(channel.properties))) is not None
    return channel.dtype.kind == "M" or (named and in_time and channel.dtype.kind in "iuf")


def _clock_rate(clock: TdmsChannel, samples: Samples, warnings: list[str]) -> float | None:
    """The rate of a time channel, if its first samples are evenly spaced and its last one fits."""
    ticks = np.concatenate([samples[:_TIME_PROBE], samples[len(samples) - 1 :]])
    if ticks.dtype.kind == "M":
        time_s = (ticks - ticks[0]) / np.timedelta64(1, "s")
    else:
        time_s = (ticks - ticks[0]) * (_seconds_per(_unit(_folded(clock.properties))) or 1.0)
    step_s = float(time_s[-1]) / max(len(samples) - 1, 1)
    if step_s > 0 and np.abs(time_s[:-1] / step_s - np.arange(time_s.size - 1)).max() < 0.5:
        return float(f"{1 / step_s:.9g}")
    warnings.append(
        f"The times in '{clock.group_name}/{clock.name}' are not evenly spaced, so the channels "
        "beside it have no sample rate."
    )
    return None

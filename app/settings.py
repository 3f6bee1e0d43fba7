"""A setup as plain data for storing, and as the flags that repeat it."""

from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

from acquisition.bearing_file import bearing_from_data, bearing_to_data
from analysis.bearing import Bearing
from app.analyses.entry import Setup
from app.analyses.table import ANALYSES
from app.catalog import bearing_files, find_bearing

_FLAGS = {
    "channel": "--channel",
    "rate_hz": "--rate",
    "unit": "--unit",
    "rpm": "--rpm",
    "angle_channel": "--angle-channel",
    "pulses_per_rev": "--pulses-per-rev",
    "start_s": "--start",
    "stop_s": "--stop",
}


def setup_to_data(setup: Setup) -> dict[str, Any]:
    data = {name: getattr(setup, name) for name in _FLAGS}
    data["bearing"] = bearing_to_data(setup.bearing) if setup.bearing else None
    return {**data, "options": dict(setup.options)}


def setup_from_data(data: Mapping[str, Any]) -> Setup:
    bearing = bearing_from_data(data["bearing"], "") if data.get("bearing") else None
    values = {name: data.get(name) for name in _FLAGS}
    return Setup(bearing=bearing, options=data.get("options", {}), **values)


def setup_flags(setup: Setup) -> list[str]:
    """Command-line words that give `setup` again."""
    words = _bearing_flags(setup.bearing) if setup.bearing else []
    for name, flag in _FLAGS.items():
        if (value := getattr(setup, name)) is not None:
            words += [flag, _text(value)]
    options = {
        option.name: option
        for entry in ANALYSES.values()
        if entry.automatic
        for option in entry.options
    }
    for name, option in options.items():
        if (value := setup.options.get(name)) is None:
            continue
        if option.kind == "flag":
            words.append(option.flag if value else option.flag.replace("--", "--no-"))
        else:
            words += [option.flag, _text(value)]
    return words


def _text(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _bearing_flags(bearing: Bearing) -> list[str]:
    if bearing.name in bearing_files() and find_bearing(bearing.name) == bearing:
        return ["--bearing", bearing.name]
    if bearing.geometry is None:
        return ["--orders", ",".join(map(_text, astuple(bearing.orders)))]
    return ["--bearing", f"{bearing.name}.toml"]

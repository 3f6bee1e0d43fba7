"""Rig files: TOML that a person can read and edit."""

import difflib
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import asdict, fields
from datetime import datetime
from pathlib import Path
from typing import Any

import tomli_w

from acquisition.bearing_file import bearing_from_data, bearing_to_data, read_bearing
from acquisition.rig.model import SETTINGS, Calibration, Rig, RigChannel, Sensor
from acquisition.text_files import read_toml
from acquisition.writing import whole_file
from analysis.bearing import Bearing
from analysis.errors import InputError

FORMAT_VERSION = 1
_RIG_KEYS = tuple(item.name for item in fields(Rig) if item.name not in ("channels", "bearing"))
_COMMON_KEYS = ("name", "sensor", "input", "enabled")
_CALIBRATION_KEYS = {"zero_v": "zero_v", "shunt_gain": "shunt_gain", "calibrated_at": "at"}
_TEXT_KEYS = ("title", "note", "shunt_location", "name", "sensor", "input", "terminal")


def read_rig(path: Path, *, find_bearing: Callable[[str], Bearing] | None = None) -> Rig:
    """Read a rig file. `find_bearing` serves one that names its bearing instead of holding it."""
    data = read_toml(path, what="rig file", newest_version=FORMAT_VERSION)
    try:
        data = _tidy_keys(data, (*_RIG_KEYS, "bearing", "channel"), "The rig")
        tables = data.pop("channel", [])
        if not isinstance(tables, list) or not all(isinstance(each, dict) for each in tables):
            raise InputError("Begin each channel with the line [[channel]], in double brackets.")
        bearing = _bearing(data.pop("bearing", None), path.parent, find_bearing)
        channels = tuple(_channel(table, number) for number, table in enumerate(tables, 1))
        values = {key: _typed(key, value, "The rig") for key, value in data.items()}
    except InputError as error:
        raise InputError(f"The rig file '{path.name}' cannot be used. {error}") from error
    values.setdefault("title", path.stem)
    return Rig(channels=channels, bearing=bearing, **values)


def rig_to_toml(rig: Rig) -> str:
    """The text of a rig file. It holds the bearing itself, so that it stands alone."""
    head = {"format_version": FORMAT_VERSION, **{key: getattr(rig, key) for key in _RIG_KEYS}}
    parts = [_table("", head)]
    if rig.bearing is not None:
        parts.append(_table("[bearing]\n", bearing_to_data(rig.bearing) | {"format_version": None}))
    for channel in rig.channels:
        values = {key: getattr(channel, key) for key in (*_COMMON_KEYS, *SETTINGS[channel.sensor])}
        values |= {"sensor": str(channel.sensor), "enabled": None if channel.enabled else False}
        if channel.calibration is not None:
            measured = asdict(channel.calibration)
            values |= {key: measured[field] for key, field in _CALIBRATION_KEYS.items()}
        parts.append(_table("[[channel]]\n", values))
    return "\n".join(parts)


def write_rig(path: Path, rig: Rig) -> None:
    """Write a rig file in one step, so that a crash cannot leave half a calibration."""
    with whole_file(path) as draft:
        draft.write_text(rig_to_toml(rig), "utf-8")


def _table(header: str, values: Mapping[str, Any]) -> str:
    given = {key: value for key, value in values.items() if value not in (None, "")}
    return header + tomli_w.dumps(given)


def _tidy_keys(table: Mapping[str, Any], known: Collection[str], owner: str) -> dict[str, Any]:
    """`table` with its keys as we spell them. A misspelt one must not pass for a default."""
    tidy = {}
    for written, value in table.items():
        key = re.sub(r"[\s-]+", "_", written.strip().casefold()).replace("gage", "gauge")
        key = "channel" if key == "channels" else key
        if key not in known:
            close = difflib.get_close_matches(key, known, n=1)
            hint = f"Is '{close[0]}' meant?" if close else f"It takes: {', '.join(known)}."
            if key in (*_RIG_KEYS, "bearing"):
                hint = f"'{key}' belongs above the first [[channel]]."
            raise InputError(f"{owner} has no setting '{written}'. {hint}")
        if key in tidy:
            raise InputError(f"{owner} gives '{key}' twice. Remove one.")
        tidy[key] = value
    return tidy


def _typed(key: str, value: Any, owner: str) -> Any:
    number = isinstance(value, int | float) and not isinstance(value, bool)
    if key in _TEXT_KEYS:
        if isinstance(value, str) or (number and key == "name"):
            return str(value).strip()
        wanted = "text in quotes"
    elif key == "enabled":
        if isinstance(value, bool):
            return value
        wanted = "true or false, without quotes"
    elif key == "calibrated_at":
        with suppress(ValueError):
            return datetime.fromisoformat(str(value).strip())
        wanted = "a time such as 2026-03-01T09:30:00"
    elif key == "pulses_per_rev":
        if number and value % 1 == 0:
            return int(value)
        wanted = "a whole number, without quotes"
    elif number:
        return float(value)
    else:
        wanted = "a number, without quotes or a unit"
    raise InputError(f"{owner}: {key} must be {wanted}, not {value!r}.")


def _bearing(
    value: Any, folder: Path, find_bearing: Callable[[str], Bearing] | None
) -> Bearing | None:
    if value is None:
        return None
    if isinstance(value, dict):
        return bearing_from_data(value, "The rig's bearing")
    name = str(value).strip()
    if find_bearing is None or (folder / name).is_file():
        return read_bearing(folder / name)
    return find_bearing(name)


def _channel(table: Mapping[str, Any], number: int) -> RigChannel:
    owner = f"Channel {number}"
    written = next((value for key, value in table.items() if key.casefold() == "sensor"), "")
    try:
        sensor = Sensor(str(written).strip().casefold())
    except ValueError:
        given = f", not {written!r}" if written else ""
        raise InputError(f"{owner} needs a sensor, one of {', '.join(Sensor)}{given}.") from None
    known = (*_COMMON_KEYS, *SETTINGS[sensor], *(_CALIBRATION_KEYS if sensor == "gauge" else ()))
    table = _tidy_keys(table, known, f"{owner} ({sensor})")
    values = {key: _typed(key, value, owner) for key, value in table.items()}
    measured = {field: values.pop(key) for key, field in _CALIBRATION_KEYS.items() if key in values}
    if measured and "zero_v" not in measured:
        raise InputError(
            f"{owner} has a calibration without zero_v. Remove it and calibrate again."
        )
    calibration = Calibration(**measured) if measured else None
    values |= {"name": values.get("name", ""), "sensor": sensor}
    return RigChannel(**values, calibration=calibration)

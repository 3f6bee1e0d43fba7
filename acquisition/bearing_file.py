"""Bearings as plain data, for the TOML files that people type and the captures that carry one."""

import difflib
import math
import re
from collections.abc import Mapping
from dataclasses import MISSING, asdict, astuple, fields
from pathlib import Path
from typing import Any

import tomli_w

from acquisition.formats.text.cells import readings
from acquisition.text_files import check_version, parse_toml, read_typed
from acquisition.writing import whole_file
from analysis.bearing import Bearing, Geometry, Orders
from analysis.errors import InputError

FORMAT_VERSION = 1
_GEOMETRY_KEYS = tuple(field.name for field in fields(Geometry))
_ORDER_KEYS = tuple(field.name for field in fields(Orders))
_KEYS = (*_GEOMETRY_KEYS, *_ORDER_KEYS, "name", "note", "format_version")
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}
# A line whose value is not in straight quotes, and so may not be TOML: "Pitch diameter mm: 39,04".
_BARE_LINE = re.compile(
    r"(?m)^[ \t]*(\w[\w -]*?)[ \t]*[=:][ \t]*([^\s\"'\[{#][^#\n]*?)[ \t]*(#.*)?$"
)


def bearing_to_data(bearing: Bearing) -> dict[str, Any]:
    """The keys of a bearing file."""
    shape = asdict(bearing.geometry or bearing.orders)
    return {"format_version": FORMAT_VERSION, "name": bearing.name, **shape, "note": bearing.note}


def _known_keys(data: Mapping[str, Any]) -> dict[str, Any]:
    """`data` under the proper keys. A misspelt key is refused, as its default would mislead."""
    found = {}
    for typed, value in data.items():
        key = re.sub(r"[\s-]+", "_", typed.strip().casefold())
        if key == "bearing" and isinstance(value, Mapping) and len(data) == 1:
            return _known_keys(value)
        if key == "format_version":
            check_version(value, source="It", newest=FORMAT_VERSION)
        if key in found:
            raise InputError(f"'{key}' is given twice. Remove one.")
        found[key] = value
    for key in (key for key in found if key not in _KEYS):
        close = difflib.get_close_matches(key, _KEYS, 1)
        hint = f"Did you mean '{close[0]}'?" if close else f"The keys are {', '.join(_KEYS)}."
        raise InputError(f"It has the unknown key '{key}'. {hint}")
    return found


def _value(key: str, value: object) -> float | bool:
    text = str(value).strip().casefold()
    if key == "outer_ring_turns":
        if text not in _TRUTHS:
            raise InputError(f"{key} must be true or false, not '{value}'.")
        return _TRUTHS[text]
    unit = r"\s*mm$" if key.endswith("_mm") else r"\s*(°|deg|degrees)$" if "deg" in key else "$"
    numbers = readings(re.sub(unit, "", text))
    # No element or order runs into thousands, but a pitch diameter may.
    if len(numbers) == 2 and "," in text and key == "pitch_diameter_mm" and numbers[0] < 20:
        raise InputError(
            f"{key} = {value} may mean {numbers[0]:g} or {numbers[1]:g}. Write the one you mean."
        )
    if not numbers or not math.isfinite(numbers[0]):
        raise InputError(f"{key} must be a number, not '{value}'.")
    number = min(numbers, key=abs)
    return int(number) if key == "elements" and number.is_integer() else number


def _filled(kind: type[Geometry | Orders], values: Mapping[str, Any]) -> dict[str, Any]:
    needed = [field.name for field in fields(kind) if field.default is MISSING]
    if missing := [key for key in needed if key not in values]:
        raise InputError(
            f"It lacks {', '.join(missing)}. Give either {', '.join(_GEOMETRY_KEYS[:4])}, or the "
            f"orders {', '.join(_ORDER_KEYS)}."
        )
    return {f.name: _value(f.name, values[f.name]) for f in fields(kind) if f.name in values}


def _bearing(values: Mapping[str, Any], name: str) -> Bearing:
    name, note = str(values.get("name", "")).strip() or name, str(values.get("note", ""))
    has_orders = bool(values.keys() & _ORDER_KEYS)
    if has_orders and not values.keys() & _GEOMETRY_KEYS[:2]:
        return Bearing(name, Orders(**_filled(Orders, values)), note=note)
    if "contact_angle_deg" not in values:
        note = f"{note} No contact angle was given, so it is taken as 0°.".strip()
    bearing = Bearing.from_geometry(name, Geometry(**_filled(Geometry, values)), note)
    for key, order in zip(_ORDER_KEYS, astuple(bearing.orders), strict=True):
        if key in values and not math.isclose(_value(key, values[key]), order, rel_tol=0.02):
            raise InputError(
                f"It gives {key} = {values[key]}, but its geometry gives {order:.4g}. "
                "Keep the orders or the geometry, whichever is right."
            )
    return bearing


def bearing_from_data(data: Mapping[str, Any], name: str) -> Bearing:
    """The inverse of `bearing_to_data`; `name` stands in where the data gives none."""
    try:
        return _bearing(_known_keys(data), name)
    except InputError as error:
        raise InputError(f"Bearing '{name}' cannot be used. {error}") from error


def _as_toml(match: re.Match[str]) -> str:
    return tomli_w.dumps({match[1]: match[2].strip("“”„\u2018’")}).rstrip("\n")


def read_bearing(path: Path) -> Bearing:
    """Read a bearing file. Letter case, a decimal comma and quotes or their lack do not matter."""
    text, source = read_typed(path, what="bearing file"), f"The bearing file '{path.name}'"
    try:
        data = parse_toml(text, source=source)
    except InputError:
        data = parse_toml(_BARE_LINE.sub(_as_toml, text), source=source)
    return bearing_from_data(data, path.stem)


def write_bearing(path: Path, bearing: Bearing) -> None:
    """Write a bearing file, whole or not at all."""
    with whole_file(path) as draft:
        draft.write_text(tomli_w.dumps(bearing_to_data(bearing)), "utf-8")

"""Bearings as plain data, for TOML files and for the captures that carry one."""

import tomllib
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import tomli_w

from analysis.bearing import Bearing, Geometry, Orders
from analysis.errors import InputError

FORMAT_VERSION = 1


def bearing_to_data(bearing: Bearing) -> dict[str, Any]:
    """The keys of a bearing file."""
    shape = asdict(bearing.geometry or bearing.orders)
    return {"format_version": FORMAT_VERSION, "name": bearing.name, **shape, "note": bearing.note}


def bearing_from_data(data: Mapping[str, Any], name: str) -> Bearing:
    """The inverse of `bearing_to_data`; `name` stands in where the data gives none."""
    values = dict(data)
    values.pop("format_version", None)
    name, note = values.pop("name", name), values.pop("note", "")
    try:
        if "bpfo" in values:
            return Bearing(name, Orders(**values), note=note)
        return Bearing.from_geometry(name, Geometry(**values), note)
    except TypeError as error:
        raise InputError(f"Bearing '{name}' is incomplete: {error}") from error


def read_bearing(path: Path) -> Bearing:
    """Read a bearing file."""
    return bearing_from_data(tomllib.loads(path.read_text("utf-8")), path.stem)


def write_bearing(path: Path, bearing: Bearing) -> None:
    """Write a bearing file."""
    path.write_text(tomli_w.dumps(bearing_to_data(bearing)), "utf-8")

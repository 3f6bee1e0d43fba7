"""The capture format: what a capture says about itself, as TDMS properties and back."""

import json
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import numpy as np

from acquisition.bearing_file import bearing_from_data, bearing_to_data
from acquisition.capture import About, ChannelInfo, Kind, Marker
from acquisition.plain import to_json
from analysis.errors import InputError

FORMAT_VERSION = 1
VERSION_KEY = "pitchscope_format"
CLOSED_KEY = "pitchscope_closed"
STOPPED_KEY = "pitchscope_stopped_because"
POSITION_KEY = "pitchscope_position"
GAP_PREFIX = "pitchscope_gap_"
MARKER_PREFIX = "pitchscope_marker_"
NOTES_KEY = "description"  # the property that NI's tools show
Properties = dict[str, Any]

_OPTIONAL = ("rate_hz", "ring_angle_deg", "full_scale", "pulses_per_rev")


def numbered(properties: Mapping[str, Any], prefix: str) -> list[Any]:
    """The values of `prefix`1, `prefix`2 and so on. A list grows by adding a property."""
    values: list[Any] = []
    while (key := f"{prefix}{len(values) + 1}") in properties:
        values.append(json.loads(properties[key]))
    return values


def marker_property(number: int, marker: Marker) -> Properties:
    """The file property that holds the `number`th marker, counted from 1."""
    return {f"{MARKER_PREFIX}{number}": to_json(marker)}


def about_to_properties(about: About) -> Properties:
    """The file's properties."""
    properties: Properties = {
        VERSION_KEY: FORMAT_VERSION,
        CLOSED_KEY: False,
        NOTES_KEY: about.notes,
        "pitchscope_simulated": about.simulated,
        "pitchscope_truth": to_json(dict(about.truth)),
        "pitchscope_rig": about.rig_toml,
    }
    if about.bearing is not None:
        properties["pitchscope_bearing"] = to_json(bearing_to_data(about.bearing))
    if about.rpm is not None:
        properties["pitchscope_rpm"] = float(about.rpm)
    if about.started_at is not None:
        properties["pitchscope_started_at"] = about.started_at.isoformat()
    for number, marker in enumerate(about.markers, 1):
        properties |= marker_property(number, marker)
    return properties


def check_version(properties: Mapping[str, Any], name: str) -> None:
    """Refuse a capture whose meaning may have changed."""
    if properties[VERSION_KEY] > FORMAT_VERSION:
        raise InputError(
            f"'{name}' is in capture format {properties[VERSION_KEY]}, and this Pitchscope reads "
            f"up to format {FORMAT_VERSION}. Install a newer Pitchscope."
        )


def about_from_properties(properties: Mapping[str, Any]) -> About:
    """The inverse of `about_to_properties`."""
    bearing = properties.get("pitchscope_bearing")
    started_at = properties.get("pitchscope_started_at")
    return About(
        bearing=bearing_from_data(json.loads(bearing), "bearing") if bearing else None,
        rpm=properties.get("pitchscope_rpm"),
        started_at=datetime.fromisoformat(started_at) if started_at else None,
        simulated=bool(properties["pitchscope_simulated"]),
        truth=json.loads(properties["pitchscope_truth"]),
        rig_toml=properties["pitchscope_rig"],
        markers=tuple(Marker(**each) for each in numbered(properties, MARKER_PREFIX)),
        notes=properties[NOTES_KEY],
    )


def info_to_properties(info: ChannelInfo, position: int, started_at: datetime | None) -> Properties:
    """A channel's properties: ours, and the waveform ones from which NI's tools draw time."""
    properties: Properties = {
        POSITION_KEY: position,
        "NI_ChannelName": info.name,
        "unit_string": info.unit,
        "wf_start_offset": float(info.start_s),
        "pitchscope_kind": str(info.kind),
    }
    for key in _OPTIONAL:
        if (value := getattr(info, key)) is not None:
            properties[f"pitchscope_{key}"] = (int if key == "pulses_per_rev" else float)(value)
    if info.rate_hz is not None:
        properties |= {"wf_increment": 1 / float(info.rate_hz), "wf_samples": 1}
        properties |= {"wf_xname": "Time", "wf_xunit_string": "s"}
    if started_at is not None:
        properties["wf_start_time"] = np.datetime64(started_at.astimezone(UTC).replace(tzinfo=None))
    return properties


def info_from_properties(properties: Mapping[str, Any]) -> ChannelInfo:
    """The inverse of `info_to_properties`."""
    optional: Properties = {key: properties.get(f"pitchscope_{key}") for key in _OPTIONAL}
    return ChannelInfo(
        name=properties["NI_ChannelName"],
        unit=properties["unit_string"],
        kind=Kind(properties["pitchscope_kind"]),
        start_s=properties["wf_start_offset"],
        **optional,
    )

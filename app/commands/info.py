"""`pitchscope info`: what a file holds."""

import argparse
import math
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.capture import Channel
from app.commands.console import Reply, showing_progress
from app.commands.flags import add_setup_flags, open_from

_CHUNK = 2_000_000


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    add_setup_flags(parser)  # so that a script can pass every command the same flags


def run(arguments: argparse.Namespace) -> Reply:
    with showing_progress() as progress:
        capture = open_from(arguments.file, arguments, progress)
        channels = capture.channels
        if arguments.channel is not None:
            channels = (capture.channel(arguments.channel),)
        rows = []
        for i, channel in enumerate(channels):
            progress(i / len(channels), f"Reading {channel.name}")
            rows.append(_describe(channel))
    about = capture.about
    facts = {
        "bearing": about.bearing.name if about.bearing else None,
        "rpm": about.rpm,
        "started_at": about.started_at,
        "notes": about.notes or None,
        "truth": dict(about.truth) or None,
    }
    lines = [
        f"{capture.name}{' (simulated)' if about.simulated else ''}",
        *(f"  {key}: {value}" for key, value in facts.items() if value is not None),
        *(
            f"  {capture.channels.index(channel) + 1:>3}  {_line(row)}"
            for channel, row in zip(channels, rows, strict=True)
        ),
        *(f"  marker at {marker.time_s:.2f} s: {marker.text}" for marker in about.markers),
    ]
    more = {"simulated": about.simulated, "markers": about.markers, "warnings": capture.warnings}
    return Reply({"channels": rows, **facts, **more}, lines)


def _describe(channel: Channel) -> dict[str, Any]:
    present, energy = 0, 0.0
    for start in range(0, len(channel), _CHUNK):
        chunk = channel.read(start, start + _CHUNK)
        chunk = chunk[np.isfinite(chunk)]
        present, energy = present + chunk.size, energy + float(chunk @ chunk)
    return {
        "name": channel.name,
        "unit": channel.info.unit or None,
        "rate_hz": channel.info.rate_hz,
        "samples": len(channel),
        "rms": math.sqrt(energy / present) if present else None,
        "kind": channel.info.kind,
        "missing": len(channel) - present,
    }


def _line(row: dict[str, Any]) -> str:
    parts = [f"{row['samples']:,} samples"]
    if row["rate_hz"]:
        parts.append(f"{row['rate_hz']:g} Hz, {row['samples'] / row['rate_hz']:.4g} s")
    else:
        parts.append("no rate")
    if row["rms"] is not None:
        parts.append(f"RMS {row['rms']:.4g} {row['unit'] or '(no unit)'}")
    if row["missing"]:
        parts.append(f"{row['missing']:,} missing")
    return f"{row['name']}: {', '.join(parts)}"

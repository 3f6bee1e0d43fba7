"""The spall size, from the best of a capture's vibration channels."""

from dataclasses import replace
from typing import Any

import numpy as np

from acquisition.capture import Capture
from analysis.curve import Curve
from analysis.errors import InputError
from analysis.progress import Progress, share
from analysis.spall import Sizing, Spall, size_spall
from analysis.spall.sizing import METHODS, best_sensor, with_stages
from analysis.spall.wasd import FILTERS, PURSUITS
from analysis.waveform.outline import outline
from app.analyses.entry import Analysis, Metric, Option, Outcome, Setup
from app.analyses.inputs import (
    chosen_bearing,
    chosen_motion,
    has_vibration,
    read_stretch,
    vibration_channels,
)

METHOD = Option(
    "sizing",
    "Method",
    "pooled: time the onsets on all passes together. paper: pair the envelope peaks of the "
    "wavelet and sparse-dictionary filters, as published.",
    "choice",
    "pooled",
    METHODS,
)
PURSUIT = Option(
    "pursuit",
    "Sparse coder",
    "How the fine filter picks atoms: uomp adds several at each step, omp one.",
    "choice",
    "uomp",
    tuple(PURSUITS),
    advanced=True,
)
FILTER = Option(
    "filters",
    "Filters",
    "Which of the paper's filters to run: coarse (wavelets), fine (sparse dictionary) or both.",
    "choice",
    "both",
    FILTERS,
    advanced=True,
)


def run(capture: Capture, setup: Setup, progress: Progress) -> Outcome:
    """Size the spall on each candidate channel, and report the best."""
    bearing = chosen_bearing(capture, setup)
    if bearing.geometry is None:
        raise InputError(
            "A size in mm needs the bearing's geometry, and only its fault orders are known. "
            "Choose a bearing with its pitch and element diameters (--bearing)."
        )
    channels = {channel.name: channel for channel in vibration_channels(capture, setup)}
    pursuit, filters = setup.value(PURSUIT), setup.value(FILTER)
    sizings, part = {}, 0.85 / len(channels)
    for i, (name, channel) in enumerate(channels.items()):
        stretch = read_stretch(channel, setup)
        rpm, angle_deg = chosen_motion(capture, setup, stretch)
        sizings[name] = size_spall(
            stretch.samples,
            rate_hz=stretch.rate_hz,
            geometry=bearing.geometry,
            rpm=rpm,
            angle_deg=angle_deg,
            method=setup.value(METHOD),
            pursuit=pursuit,
            filters=filters,
            stages=False,
            progress=share(progress, i * part, (i + 1) * part),
        )
    name, reasons = best_sensor(sizings)
    stretch = read_stretch(channels[name], setup)
    sizing = with_stages(sizings[name], stretch.samples, pursuit, filters, share(progress, 0.85, 1))
    sizing = replace(sizing, notes=(*sizing.notes, *reasons, *stretch.notes))
    return outcome_of(sizing, stretch.start_s, name, stretch.channel.info.unit)


def outcome_of(sizing: Sizing, start_s: float, channel: str, unit: str) -> Outcome:
    """The outcome of a sizing, fresh or edited."""
    spalls = [_described(spall, start_s) for spall in sizing.spalls]
    declined: dict[str, Any] = {"size_mm": None, "low_mm": None, "high_mm": None, "pairs": []}
    data = {
        **(spalls[0] if spalls else declined),
        "reason": sizing.finding.sentence,
        "spalls": spalls,
        "channel": channel,
        "method": sizing.method,
        "rpm": sizing.rpm,
        "passes_expected": sizing.passes_expected,
        "kurtosis": {stage.name.lower(): stage.kurtosis for stage in sizing.stages},
        "edited": sizing.edited,
    }
    metrics = tuple(
        Metric("spall_mm", "Spall size", "mm", spall.size_mm, *spall.interval_mm)
        for spall in sizing.spalls[:1]
    )
    curves = tuple(map(_curve, sizing.spalls[:1]))
    return Outcome(sizing.finding, data, sizing, metrics, start_s, channel, unit, curves)


def _curve(spall: Spall) -> Curve:
    """The pooled pass from its entry, so that a grown spall shows as a later impact."""
    pooled = spall.pooled
    after_s = pooled.time_s - pooled.entry_s - spall.moved_s[0]
    position, level = outline(pooled.mean, 1500)
    length_mm = np.interp(position, np.arange(after_s.size), after_s) * spall.mm_per_s.mean()
    labels = "Spall length from the entry (mm)", "Level (× background RMS)"
    return Curve("Pooled pass", *labels, length_mm, level)


def _described(spall: Spall, start_s: float) -> dict[str, Any]:
    columns = {"entry_s": spall.entry_s + start_s, "impact_s": spall.impact_s + start_s}
    if spall.floor_s is not None:
        columns["floor_s"] = spall.floor_s + start_s
    columns["size_mm"] = spall.sizes_mm
    rows = zip(*(values[spall.kept].tolist() for values in columns.values()), strict=True)
    low, high = spall.interval_mm
    return {
        "size_mm": spall.size_mm,
        "low_mm": float(low),
        "high_mm": float(high),
        "pattern": "mid-spall" if spall.floor_s is None else "floor",
        "race": spall.speed.race,
        "entry_hz": float(spall.entry_hz),
        "impact_hz": float(spall.impact_hz),
        "pairs": [dict(zip(columns, row, strict=True)) for row in rows],
    }


ENTRY = Analysis(
    key="spall",
    title="Spall size",
    summary="size the spall",
    workspace="Spall",
    run=run,
    applies=has_vibration,
    view="widgets.spall.view:SpallView",
    page="app.gui.pages.spall:SpallPage",
    judges=False,
    options=(METHOD, PURSUIT, FILTER),
)

"""Picks a ring's gauges from a capture, and reads them as stress."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from acquisition.capture import Capture, Channel, ChannelInfo, Kind
from acquisition.formats import open_capture
from acquisition.units import convert, find_unit
from analysis.arrays import Floats
from analysis.errors import InputError
from analysis.progress import Progress, silent
from analysis.strain import Material, Traces, filter_gauges
from analysis.strain.search import FEWEST_GAUGES
from app.analyses.entry import Setup
from app.analyses.inputs import MOST_SAMPLES

MOST_GAUGES = 72
_FASTEST_UNNAMED_HZ = 2500.0  # faster channels with no unit are more likely accelerometers


@dataclass(frozen=True)
class Reading:
    """How gauges are read. `unit` and `rate_hz` stand in where a file gives none."""

    material: Material
    average_s: float
    unit: str = ""
    rate_hz: float | None = None


def _may_be_gauge(info: ChannelInfo) -> bool:
    unit = find_unit(info.unit)
    return info.kind is Kind.UNKNOWN and (unit is None or unit.quantity == "pressure")


def gauge_channels(capture: Capture, setup: Setup) -> tuple[Channel, ...]:
    """The strain channels in file order; failing those, the ones in MPa or with no known unit."""
    unnamed = tuple(channel for channel in capture.channels if _may_be_gauge(channel.info))
    in_mpa = tuple(channel for channel in unnamed if find_unit(channel.info.unit))
    found = capture.of_kind(Kind.STRAIN) or in_mpa or unnamed
    if setup.angle_channel is not None:
        angle = capture.channel(setup.angle_channel)
        found = tuple(channel for channel in found if channel is not angle)
    return found


def has_gauges(capture: Capture, setup: Setup) -> bool:
    """Whether the capture may hold a ring of strain gauges."""
    gauges = gauge_channels(capture, setup)
    return bool(capture.of_kind(Kind.STRAIN)) or (
        FEWEST_GAUGES <= len(gauges) <= MOST_GAUGES
        and all((gauge.info.rate_hz or 0) <= _FASTEST_UNNAMED_HZ for gauge in gauges)
    )


def read_gauges(
    gauges: Sequence[Channel], setup: Setup, reading: Reading, progress: Progress = silent
) -> tuple[Traces, float, tuple[str, ...]]:
    """The selected stretch of `gauges`, its start in seconds, and notes on what was left out."""
    if not gauges:
        raise InputError(
            "The capture has no strain channels. If its unit is wrong, give the true one "
            "(--unit): microstrain, strain or MPa."
        )
    if len(gauges) > MOST_GAUGES:
        raise InputError(
            f"The capture has {len(gauges)} channels, and a ring may have up to {MOST_GAUGES} "
            "gauges. Give a file with one column for each gauge and no others but time."
        )
    longest = max(gauges, key=len)
    rate_hz = longest.rate_hz
    if not np.allclose([gauge.rate_hz for gauge in gauges], rate_hz):
        raise InputError("The gauges have different sample rates. Give a file of one ring only.")
    start, stop = longest.span(setup.start_s, setup.stop_s)
    if stop <= start:
        raise InputError(
            f"The selected stretch holds no samples: the gauges run from "
            f"{longest.info.start_s:g} to {longest.stop_s:g} s."
        )
    notes: tuple[str, ...] = ()
    if stop - start > MOST_SAMPLES and setup.stop_s is None:
        stop = start + MOST_SAMPLES
        notes = (f"Only {MOST_SAMPLES / rate_hz:.0f} s were analysed; select a stretch for more.",)
    scales = [_mpa_per_unit(gauge.info.unit or reading.unit, reading.material) for gauge in gauges]

    def stresses() -> Iterator[Floats]:
        for gauge, scale in zip(gauges, scales, strict=True):
            samples = gauge.read(start, stop) * scale
            yield np.pad(samples, (0, stop - start - samples.size), constant_values=np.nan)

    rails = [
        g.info.full_scale and g.info.full_scale * s for g, s in zip(gauges, scales, strict=True)
    ]
    traces = filter_gauges(
        stresses(),
        rate_hz=rate_hz,
        average_s=reading.average_s,
        full_scale_mpa=rails,
        progress=progress,
    )
    return traces, longest.info.start_s + start / rate_hz, notes


def _mpa_per_unit(unit: str, material: Material) -> float:
    known = find_unit(unit)
    if known is not None and known.quantity == "pressure":
        return float(convert(1.0, unit, "MPa"))
    return float(convert(1.0, unit or "µε", "µε")) * material.mpa_per_microstrain


def read_reference(path: str, what: str, reading: Reading) -> Traces:
    """The gauges of a zero or a baseline file. It is read once, not at every live update."""
    try:
        status = Path(path).stat()
        return _read_reference(path, (status.st_mtime_ns, status.st_size), reading)
    except OSError as error:
        raise InputError(
            f"The {what} '{path}' cannot be opened: {error.strerror}. Choose another file."
        ) from error
    except InputError as error:
        raise InputError(f"The {what} '{Path(path).name}' cannot be used. {error}") from error


@lru_cache(maxsize=4)
def _read_reference(path: str, version: tuple[int, int], reading: Reading) -> Traces:
    gauges = [
        replace(gauge, info=replace(gauge.info, rate_hz=gauge.info.rate_hz or reading.rate_hz))
        for gauge in gauge_channels(open_capture(Path(path)), Setup())
    ]
    return read_gauges(gauges, Setup(), reading)[0]

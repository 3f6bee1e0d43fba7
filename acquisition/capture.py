"""A capture: named channels of samples, and what is known about how they were taken."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from analysis.arrays import Floats
from analysis.bearing import Bearing
from analysis.errors import InputError

__all__ = ["About", "Capture", "Channel", "ChannelInfo", "Kind", "Marker"]


class Kind(StrEnum):
    """What a channel measures."""

    VIBRATION = "vibration"
    STRAIN = "strain"
    ANGLE = "angle"  # ring angle in degrees
    TACHO = "tacho"  # a sampled pulse train
    COUNTER = "counter"  # one period in seconds per encoder pulse; it has no rate
    OTHER = "other"  # known, but no analysis's input: wind, load, temperature
    UNKNOWN = "unknown"  # the file does not say, so it may be used as any of these

    @property
    def may_rest(self) -> bool:
        """Whether a sound sensor of this kind may read one value for a long time."""
        return self in (Kind.ANGLE, Kind.TACHO, Kind.COUNTER, Kind.OTHER)


@dataclass(frozen=True)
class ChannelInfo:
    """Everything about a channel but its samples. Sample i lies at `start_s + i / rate_hz`."""

    name: str
    unit: str = ""
    rate_hz: float | None = None
    kind: Kind = Kind.UNKNOWN
    start_s: float = 0.0
    ring_angle_deg: float | None = None  # where the sensor sits on the ring
    full_scale: float | None = None  # the input clips at plus or minus this, in `unit`
    pulses_per_rev: int | None = None


class Samples(Protocol):
    """A NumPy array of shape (samples,), or a stand-in that reads each slice from disk."""

    def __len__(self) -> int: ...

    def __getitem__(self, where: slice, /) -> Any: ...


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal.

    Samples lost in an overrun keep their place and read as NaN, so that time stays true and
    nothing can take a gap for signal. `gaps` lists them as (start, stop) sample positions.
    `rate_advice` is what the user is told if a rate is needed and none is known.
    """

    info: ChannelInfo
    samples: Samples
    gaps: tuple[tuple[int, int], ...] = ()
    rate_advice: str = "Give the rate in Hz (--rate)."

    def __len__(self) -> int:
        return len(self.samples)

    @property
    def name(self) -> str:
        return self.info.name

    @property
    def rate_hz(self) -> float:
        """The sample rate; raises where none is known (see `info.rate_hz`)."""
        if self.info.rate_hz is None:
            raise InputError(f"Channel '{self.name}' has no sample rate. {self.rate_advice}")
        return self.info.rate_hz

    @property
    def stop_s(self) -> float:
        return self.info.start_s + len(self) / self.rate_hz

    def read(self, start: int = 0, stop: int | None = None) -> Floats:
        """Samples `start` to `stop` as float64. The array may be shared: do not write to it."""
        return np.asarray(self.samples[start:stop], dtype=np.float64)

    def span(self, start_s: float | None, stop_s: float | None) -> tuple[int, int]:
        """The sample positions of a stretch of time, kept within the channel."""

        def position(time_s: float | None, default: int) -> int:
            if time_s is None:
                return default
            return round(min(max((time_s - self.info.start_s) * self.rate_hz, 0), len(self)))

        return position(start_s, 0), position(stop_s, len(self))


@dataclass(frozen=True)
class Marker:
    """A moment that the operator noted."""

    time_s: float
    text: str


@dataclass(frozen=True)
class About:
    """What a source or a file says about its samples."""

    bearing: Bearing | None = None
    rpm: float | None = None
    started_at: datetime | None = None
    simulated: bool = False
    truth: Mapping[str, Any] = field(default_factory=dict)  # a simulator's; never analysed
    rig_toml: str = ""  # the rig file in force, with its calibration
    markers: tuple[Marker, ...] = ()
    notes: str = ""


@dataclass(frozen=True, eq=False)
class Capture:
    """The channels of one file or one live buffer. `warnings` says what was lost or assumed."""

    channels: tuple[Channel, ...]
    about: About = field(default_factory=About)
    name: str = ""
    path: Path | None = None
    warnings: tuple[str, ...] = ()

    def of_kind(self, *kinds: Kind) -> tuple[Channel, ...]:
        return tuple(channel for channel in self.channels if channel.info.kind in kinds)

    def channel(self, key: str | int) -> Channel:
        """A channel by name, or by position from 1.

        A name may also be given in another letter case, or without the group or struct that
        holds it ("gs" for "bearing.gs" or "Group/gs"), as long as only one channel fits.
        """
        text = str(key).strip()
        names = [channel.name for channel in self.channels]
        if isinstance(key, str) and text in names:
            return self.channels[names.index(text)]
        if text.isdecimal() and 1 <= int(text) <= len(names):
            return self.channels[int(text) - 1]
        wanted = text.casefold()
        fits = [
            channel
            for channel in self.channels
            if (name := channel.name.casefold()) == wanted
            or name.endswith((f".{wanted}", f"/{wanted}"))
        ]
        if len(fits) == 1:
            return fits[0]
        if not fits and (bare := re.sub(r"(?<=.)\s*[(\[][^(\[]*[)\]]$", "", text)) != text:
            return self.channel(bare)  # a header as typed, with its unit
        problem = "Several channels fit" if fits else "There is no channel"
        raise InputError(
            f"{problem} '{text}'. Give a position from 1 to {len(names)}, or one of: "
            f"{listed([channel.name for channel in fits] or names)}."
        )


def listed(names: Sequence[str], most: int = 12) -> str:
    """Names for a message, cut short where there are many."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest

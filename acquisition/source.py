"""The one interface behind which hardware, simulator and replay deliver samples."""

from dataclasses import dataclass, field
from typing import Protocol

from acquisition.capture import About, ChannelInfo
from analysis.arrays import Floats
from analysis.errors import InputError


class SourceError(InputError):
    """A device or a disk failed. The message says what happened and what to do."""


@dataclass(frozen=True)
class Stream:
    """Channels that share a clock, and so a rate and a start."""

    name: str
    channels: tuple[ChannelInfo, ...]

    @property
    def rate_hz(self) -> float | None:
        """The true sample rate; None for a counter, which delivers a sample per pulse."""
        return self.channels[0].rate_hz


@dataclass(frozen=True)
class Layout:
    """What an opened source will deliver. Stream names and channel names are unique."""

    name: str
    streams: tuple[Stream, ...]
    about: About = field(default_factory=About)


@dataclass(frozen=True, eq=False)
class Block:
    """Samples of one stream, shaped (channels, samples), which nobody writes to again.

    `start` is the first sample's position since the source started. A block that starts beyond
    the end of the one before it marks a gap. `flags` holds (channel name, condition) pairs that
    the device itself reported: "overload", "open" or "short".
    """

    stream: str
    start: int
    samples: Floats
    flags: tuple[tuple[str, str], ...] = ()


class Sink(Protocol):
    """Takes what a source delivers, on the source's threads. No call may block."""

    def take(self, block: Block) -> None: ...

    def finish(self, error: SourceError | None) -> None:
        """The source ended by itself: at the end of its data, or with `error`. Called once."""


class Source(Protocol):
    """Call `open`, then `start`, then `close`. The first two raise `SourceError`."""

    def open(self) -> Layout:
        """Claim the device or file and read back the true rates."""

    def start(self, sink: Sink) -> None:
        """Deliver blocks from background threads."""

    def close(self) -> None:
        """Stop, wait for the threads and release everything. Safe to call at any time."""

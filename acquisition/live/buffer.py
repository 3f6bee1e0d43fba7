"""Everything that the ring buffers held at one moment, and captures cut from it."""

from dataclasses import dataclass, replace

from acquisition.capture import Capture, ChannelInfo
from acquisition.live.ring import History
from acquisition.source import Layout

LAG_S = 1.0
"""Streams are read at different moments. One that trails by more than this has fallen silent."""


@dataclass(frozen=True, eq=False)
class Buffer:
    """It never changes, so keeping one freezes the display while acquisition goes on.

    `run` differs between buffers whose samples do not belong together, as after a seek.
    """

    layout: Layout
    histories: tuple[History, ...]
    run: int = 0

    @property
    def start_s(self) -> float:
        """The time of the oldest sample held."""
        return min((each.pieces[0].start_s for each in self.histories if each.pieces), default=0.0)

    @property
    def stop_s(self) -> float:
        """The latest time that every running stream has reached."""
        held = [each for each in self.histories if each.pieces]
        # A counter is silent between pulses, so it sets the time only where nothing else does.
        clocks = [each for each in held if each.stream.rate_hz] or held
        ends_s = [each.pieces[-1].stop_s for each in clocks]
        return min((end_s for end_s in ends_s if end_s > max(ends_s) - LAG_S), default=0.0)

    def find(self, channel: str) -> tuple[History, int]:
        """The history that holds the channel of this name, and its row there."""
        for history in self.histories:
            for row, info in enumerate(history.stream.channels):
                if info.name == channel:
                    return history, row
        raise KeyError(channel)

    def info(self, channel: str) -> ChannelInfo:
        history, row = self.find(channel)
        return history.stream.channels[row]

    def capture(self, seconds: float, *, stop_s: float | None = None) -> Capture:
        """The `seconds` up to `stop_s` or the newest sample, in the source's own time."""
        stop_s = self.stop_s if stop_s is None else stop_s
        start_s = max(stop_s - seconds, self.start_s)
        channels = [each for held in self.histories for each in held.channels(start_s, stop_s)]
        about = self.layout.about
        markers = tuple(each for each in about.markers if start_s <= each.time_s <= stop_s)
        lost = any(channel.gaps for channel in channels)
        return Capture(
            tuple(channels),
            replace(about, markers=markers),
            name=self.layout.name,
            warnings=("Samples were lost in this stretch; they are left as a gap.",) * lost,
        )

"""Which channels share a lane of the scope, and the round numbers on its axes."""

import math
from dataclasses import dataclass, field

from acquisition.capture import ChannelInfo, Kind
from acquisition.source import Layout
from widgets.theme import SERIES

MOST_LANES = 7


@dataclass(eq=False)
class Lane:
    """Rows of one stream that are drawn on one axis, which runs from `low` to `high`."""

    title: str
    unit: str
    stream: int
    channels: dict[int, ChannelInfo] = field(default_factory=dict)  # by row in the stream
    low: float = -1.0
    high: float = 1.0
    fitted: bool = False

    def row_of(self, name: str) -> int | None:
        return next((row for row, info in self.channels.items() if info.name == name), None)

    def fit(self, least: float, most: float) -> None:
        """Take in both values. The axis stays put while they fill a fair part of it."""
        if not math.isfinite(most - least):
            return
        inside = self.fitted and self.low <= least and most <= self.high
        if inside and most - least >= 0.4 * (self.high - self.low):
            return
        if least < 0 < most and 0.5 < -least / most < 2:
            least, most = min(least, -most), max(most, -least)
        step = round_up(max(most - least, 1e-4 * abs(most)) / 12 or 1.0)
        self.fitted = True
        self.low = step * math.floor(least / step - 0.25)
        self.high = step * math.ceil(most / step + 0.25)


def round_up(value: float) -> float:
    """The least of 1, 2 or 5 times a power of ten that is not below `value`."""
    power = math.floor(math.log10(value))
    return next(x for m in (1, 2, 5, 10) if (x := float(f"{m}e{power}")) >= value * (1 - 1e-9))


def shown_unit(info: ChannelInfo) -> str:
    """A counter's periods are shown as a speed; see `columns.timed_values`."""
    if info.kind is Kind.COUNTER:
        return "rpm" if info.pulses_per_rev else "pulses/s"
    return info.unit


def channel_roles(layout: Layout) -> dict[str, str]:
    """Each channel's colour role, which the scope and the meters share."""
    names = [info.name for stream in layout.streams for info in stream.channels]
    return {name: SERIES[i % len(SERIES)] for i, name in enumerate(names)}


def lanes_of(layout: Layout) -> list[Lane]:
    """A lane for each channel, except that the gauges of a stream share one."""
    lanes: dict[object, Lane] = {}
    for number, stream in enumerate(layout.streams):
        for row, info in enumerate(stream.channels):
            key = (number, info.unit) if info.kind is Kind.STRAIN else info.name
            lane = lanes.setdefault(key, Lane(info.name, shown_unit(info), number))
            lane.channels[row] = info
            if len(lane.channels) > 1:
                lane.title = "Gauges"
    return list(lanes.values())


def page_with(lanes: list[Lane], channel: str) -> list[Lane]:
    """As many lanes as stay readable, among them the one with `channel`."""
    at = next((i for i, lane in enumerate(lanes) if lane.row_of(channel) is not None), 0)
    first = max(min(at // MOST_LANES * MOST_LANES, len(lanes) - MOST_LANES), 0)
    return lanes[first : first + MOST_LANES]

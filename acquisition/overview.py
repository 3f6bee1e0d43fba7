"""A channel at screen resolution, without holding it all in memory."""

from dataclasses import dataclass

import numpy as np

from acquisition.capture import Channel
from analysis.arrays import Floats
from analysis.progress import Progress, silent
from analysis.waveform.outline import min_max

DIRECT = 2_000_000
"""A range of up to this many samples is read whole."""

_RUNS = 100_000
_GLANCES = 300


@dataclass(frozen=True, eq=False)
class Sketch:
    """Values to draw at even steps of time: samples, or each run's least and greatest in turn."""

    values: Floats
    start_s: float
    step_s: float


def sketch(channel: Channel, start: int, stop: int, progress: Progress = silent) -> Sketch:
    """Samples `start` to `stop`, with every extreme kept."""
    start_s = channel.info.start_s + start / channel.rate_hz
    if stop - start <= DIRECT:
        return Sketch(channel.read(start, stop), start_s, 1 / channel.rate_hz)
    run = -(-(stop - start) // _RUNS)
    chunk = run * max(DIRECT // run, 1)
    parts = []
    for at in range(start, stop, chunk):
        progress((at - start) / (stop - start), f"Reading {channel.name}")
        parts.append(np.column_stack(min_max(channel.read(at, min(at + chunk, stop)), run)))
    return Sketch(np.concatenate(parts).ravel(), start_s, run / 2 / channel.rate_hz)


def glance(channel: Channel) -> Sketch:
    """A first picture of a long channel, from short pieces of it. It may miss a spike."""
    starts = np.linspace(0, len(channel), _GLANCES, endpoint=False).astype(int)
    pieces = [channel.read(start, start + 4096) for start in starts.tolist()]
    values = np.array([(np.fmin.reduce(piece), np.fmax.reduce(piece)) for piece in pieces]).ravel()
    return Sketch(values, channel.info.start_s, len(channel) / channel.rate_hz / values.size)

"""A level trigger."""

from dataclasses import dataclass

import numpy as np

from acquisition.live.buffer import Buffer
from analysis.checks import positive
from analysis.errors import InputError


@dataclass(frozen=True)
class Trigger:
    """Fires when `channel` reaches plus or minus `level`, and keeps the `pre_s` before that."""

    channel: str
    level: float
    pre_s: float = 0.0

    def __post_init__(self) -> None:
        positive(self.level, "The trigger level")
        if not self.pre_s >= 0:
            raise InputError(f"The pre-trigger time must be 0 s or more, not {self.pre_s:g}.")

    def search(self, buffer: Buffer, start: int) -> tuple[float | None, int]:
        """When it first fires from position `start` on, or None; and where to search on from."""
        history, row = buffer.find(self.channel)
        for block in history.blocks(start, history.stop):
            over = np.flatnonzero(np.abs(block.samples[row]) >= self.level)
            if over.size:
                position = block.start + int(over[0])
                return history.time_s(position), position + 1
        return None, max(start, history.stop)

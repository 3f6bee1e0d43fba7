"""What each input reads right now, to prove the wiring before it matters."""

import time
from dataclasses import dataclass

from acquisition.capture import ChannelInfo, Kind
from acquisition.live.frames import latest_health
from acquisition.live.monitor import Monitor
from acquisition.source import Source
from analysis.health import Condition, Health
from analysis.progress import Progress, silent

TRIAL_S = 3.0
"""How long a trial runs. An IEPE input needs the first seconds to settle."""


@dataclass(frozen=True)
class Reading:
    """A channel's latest levels and condition. A counter's level is a speed in rpm."""

    info: ChannelInfo
    health: Health

    @property
    def trouble(self) -> Condition | None:
        """What is wrong, if anything. An encoder on a shaft at rest rightly gives nothing."""
        fine = self.health.condition is Condition.OK or self.info.kind is Kind.COUNTER
        return None if fine else self.health.condition


def read_inputs(monitor: Monitor) -> dict[str, Reading]:
    """The reading of each channel of a source that has been running."""
    found = latest_health(monitor.buffer(), monitor.flags())
    infos = (info for stream in monitor.layout.streams for info in stream.channels)
    return {i.name: Reading(i, found.get(i.name, Health(Condition.NO_DATA))) for i in infos}


def try_source(source: Source, progress: Progress = silent) -> dict[str, Reading]:
    """Run an unopened source for a moment, and release it again."""
    monitor = Monitor(source, source.open(), keep_s=TRIAL_S)
    try:
        monitor.start()
        began = time.monotonic()
        while (fraction := (time.monotonic() - began) / TRIAL_S) < 1 and not monitor.ended:
            progress(fraction, "Reading the inputs")
            time.sleep(0.05)
    finally:
        monitor.close()
    if monitor.error:
        raise monitor.error
    return read_inputs(monitor)

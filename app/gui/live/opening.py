"""Opens and starts a source. It runs as a job, since hardware can take seconds."""

import time

from acquisition.live import SimulatedSource
from acquisition.live.monitor import Monitor
from acquisition.source import Source
from analysis.progress import Progress
from app.analyses.entry import Setup
from app.gui.live.watch import default_seconds

LEAST_KEPT_S = 30.0
"""How far one can look back on the scopes, however little is analysed."""


def started(source: Source, progress: Progress) -> Monitor:
    """A monitor of the running source. If this fails or is cancelled, the source is closed."""
    try:
        layout = source.open()
        progress(0.3, "Starting")
        seconds, wait_s = default_seconds(layout, Setup()), 0.0
        if isinstance(source, SimulatedSource):
            if source.head_start_s is None:
                source.head_start_s = seconds
            wait_s = source.head_start_s
        monitor = Monitor(source, layout, keep_s=max(seconds, LEAST_KEPT_S))
        monitor.start()
        # Without this wait the first findings would rest on a fragment of the head start.
        while wait_s and not monitor.ended and (done := monitor.buffer().stop_s / wait_s) < 0.999:
            progress(0.3 + 0.7 * done, "Simulating the first seconds")
            time.sleep(0.01)
        progress(1.0, "")
    except BaseException:
        source.close()
        raise
    return monitor

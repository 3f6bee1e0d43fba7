"""Opens a source in the background, since hardware can take seconds, and then starts it."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from acquisition.live import SimulatedSource
from acquisition.live.monitor import Monitor
from acquisition.source import Layout, Source
from analysis.progress import Progress
from app.analyses.entry import Setup
from app.gui.jobs import JobPool
from app.gui.live.watch import default_seconds
from app.log import explain

LEAST_KEPT_S = 30.0
"""How far one can look back on the scopes, however little is analysed."""

_JOB = "live"


class Opener(QObject):
    """A source that fails, or whose opening is cancelled, is closed. `source` is the last one."""

    started = Signal(object)  # the Monitor
    failed = Signal(str)
    gave_up = Signal()  # after a failure too

    def __init__(self, jobs: JobPool, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self.source: Source | None = None
        self.busy = False
        jobs.changed.connect(self._check)

    def open(self, source: Source) -> None:
        self.cancel()
        self._jobs.submit(
            _JOB, "Opening the source", partial(_opened, source), self._start, self.failed.emit
        )
        self.source, self.busy = source, True

    def cancel(self) -> None:
        self._jobs.cancel(_JOB)

    def _start(self, layout: Layout) -> None:
        assert self.source is not None
        seconds = default_seconds(layout, Setup())
        if isinstance(self.source, SimulatedSource) and self.source.head_start_s is None:
            self.source.head_start_s = seconds
        monitor = Monitor(self.source, layout, keep_s=max(seconds, LEAST_KEPT_S))
        try:
            monitor.start()  # not on the pool, whose priority the reading threads would inherit
        except Exception as error:
            self.failed.emit(explain(error))
        else:
            self.busy = False
            self.started.emit(monitor)

    def _check(self) -> None:
        if self.busy and self.source and not self._jobs.busy(_JOB):
            self.busy = False
            self.source.close()
            self.gave_up.emit()


def _opened(source: Source, progress: Progress) -> Layout:
    try:
        layout = source.open()
        progress(1.0, "")
    except Exception:
        source.close()  # also when cancelled meanwhile, as the earlier `close` came too soon
        raise
    return layout

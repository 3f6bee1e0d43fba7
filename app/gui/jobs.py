"""The background thread pool, with progress, cancelling, and no stale results."""

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, Signal

from analysis.progress import Cancelled, Progress
from app.gui.wording import without_flags
from app.log import explain
from app.memory import return_free_memory
from app.threads import cores


@dataclass(frozen=True, eq=False)
class _Request:
    title: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], object]
    failed: Callable[[str], object] | None
    saves: bool
    threads: ThreadPoolExecutor


@dataclass(eq=False)
class Job:
    """A request that has been given to a thread. Only that thread writes its progress."""

    key: str
    request: _Request
    fraction: float = 0.0
    step: str = ""
    cancelled: threading.Event = field(default_factory=threading.Event)

    def report(self, fraction: float, step: str) -> None:
        if self.cancelled.is_set():
            raise Cancelled
        self.fraction, self.step = fraction, step


def _give_way() -> None:
    """Lower this thread's priority, so that reading and drawing come first on a busy machine."""
    if sys.platform == "linux":  # which ignores Qt's thread priorities
        with suppress(OSError):
            os.nice(10)
    else:
        QThread.currentThread().setPriority(QThread.Priority.LowPriority)


class JobPool(QObject):
    """Runs one job per key at a time, so the results of a key arrive in the order asked."""

    changed = Signal()  # a job started, ended or was cancelled
    failed = Signal(str)  # a job with no `failed` of its own went wrong
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        # Analyses have threads of their own, so that no file or plot waits for one to end.
        count = max(cores(), 2) + 1
        self._analyses = ThreadPoolExecutor(count, "pitchscope-analysis", _give_way)
        self._others = ThreadPoolExecutor(count, "pitchscope-job", _give_way)
        self._running: dict[str, Job] = {}
        self._waiting: dict[str, _Request] = {}
        self._closed = False
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def submit(
        self,
        key: str,
        title: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        failed: Callable[[str], object] | None = None,
        *,
        interrupt: bool = True,
        saves: bool = False,
        analysis: bool = False,
    ) -> None:
        """Run `work(progress)` on a thread, then `done(result)` or `failed(message)` on this one.

        The request replaces any that waits under `key`. A running one is cancelled and its result
        dropped, unless `interrupt` is false. Neither callback is called for a cancelled job.
        A job that `saves` something for the user is listed by `unsaved` until it ends.
        """
        if self._closed:
            return
        threads = self._analyses if analysis else self._others
        self._waiting[key] = _Request(title, work, done, failed, saves, threads)
        if interrupt and key in self._running:
            self._running[key].cancelled.set()
        self._start(key)
        self.changed.emit()

    def cancel(self, *keys: str) -> None:
        """Cancel the jobs of `keys`; with none given, all."""
        for key in keys or [*self._running]:
            self._waiting.pop(key, None)
            if key in self._running:
                self._running[key].cancelled.set()
        self.changed.emit()

    def busy(self, key: str | None = None) -> bool:
        """Whether a result is still to come, for `key` or for any."""
        keys = {job.key for job in self.active()} | set(self._waiting)
        return bool(keys) if key is None else key in keys

    def active(self) -> list[Job]:
        return [job for job in self._running.values() if not job.cancelled.is_set()]

    def unsaved(self) -> list[str]:
        """The titles of the jobs whose loss the user must hear of."""
        requests = [*(job.request for job in self.active()), *self._waiting.values()]
        return list(dict.fromkeys(request.title for request in requests if request.saves))

    def close(self) -> None:
        """Cancel everything and wait for the threads."""
        self._closed = True
        self.cancel()
        for threads in (self._analyses, self._others):
            threads.shutdown(cancel_futures=True)

    def _start(self, key: str) -> None:
        if key in self._waiting and key not in self._running:
            self._running[key] = job = Job(key, self._waiting.pop(key))
            job.request.threads.submit(self._work, job)

    def _work(self, job: Job) -> None:
        result = message = None
        try:
            job.report(0.0, "")
            result = job.request.work(job.report)
        except Cancelled:
            job.cancelled.set()
        except Exception as error:
            message = without_flags(explain(error))
        self._ended.emit(job, [result], message)  # in a list, or Qt would convert a dict
        if job.request.threads is self._analyses:
            return_free_memory()

    def _deliver(self, job: Job, result: list[Any], message: str | None) -> None:
        del self._running[job.key]
        self._start(job.key)
        try:
            if job.cancelled.is_set():
                return
            if message is None:
                job.request.done(result[0])
            else:
                (job.request.failed or self.failed.emit)(message)
        finally:
            self.changed.emit()

"""The capture in view, the user's setup, and what the analyses made of the two."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from acquisition.capture import Capture, Channel
from acquisition.source import Layout
from analysis.progress import Progress
from app.analyses.entry import Outcome, Setup
from app.analyses.running import attempt, due, labelled
from app.analyses.table import ANALYSES
from app.gui.jobs import JobPool
from app.gui.wording import reworded, without_flags
from app.inspection import Inspection, make_inspection


class Session(QObject):
    """Starts the analyses whenever their input changes. Its state is read, never assigned."""

    source_changed = Signal()  # another file or rig
    capture_changed = Signal()  # that, or a newer live buffer
    setup_changed = Signal()
    outcome_changed = Signal(str)  # the analysis's key; the outcome may be gone
    notified = Signal(str, bool)  # a message, and whether it tells of a problem
    saved = Signal(object)  # the Path of a file that the user may want to open
    live_stated = Signal(str, str)  # what a live source is doing, and the role of its label
    open_requested = Signal(object, object)  # a Path or a Capture, and a Setup or None

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs = JobPool(self)
        self.jobs.failed.connect(self.complain)
        self.opened: Capture | None = None  # the whole capture, also while it is replayed
        self.capture: Capture | None = None  # what is analysed: `opened`, or a live buffer
        self.setup = Setup()
        self.outcomes: dict[str, Outcome] = {}
        self._made_from: dict[str, Capture] = {}

    @property
    def has_samples(self) -> bool:
        return self.capture is not None and any(map(len, self.capture.channels))

    def notify(self, message: str) -> None:
        self.notified.emit(without_flags(message), False)

    def complain(self, message: str) -> None:
        self.notified.emit(without_flags(message), True)

    def request_open(self, what: Path | Capture, setup: Setup | None = None) -> None:
        """Ask the window to show a capture; it may first have to stop a recording."""
        self.open_requested.emit(what, setup)

    def carried_to(self, capture: Capture) -> Setup:
        """The user's choices that still hold for another capture."""
        return Setup(
            bearing=None if capture.about.bearing else self.setup.bearing,
            rpm=None if capture.about.rpm else self.setup.rpm,
            options=self.setup.options,
        )

    def show_capture(self, capture: Capture, setup: Setup | None = None) -> None:
        """Analyse a whole capture."""
        self._change_source(capture, capture, setup)
        self.run_due()

    def begin_live(self, layout: Layout) -> None:
        """A rig or the simulator has opened: its channels are known, but no samples yet."""
        infos = (info for stream in layout.streams for info in stream.channels)
        channels = tuple(Channel(info, np.empty(0)) for info in infos)
        self._change_source(None, Capture(channels, layout.about, layout.name), None)

    def analyse_buffer(self, buffer: Capture) -> None:
        """Analyse a live or replayed buffer. The last findings stay until newer ones land."""
        self.capture = buffer
        if (self.setup.start_s, self.setup.stop_s) != (None, None):
            self.setup = self.setup.for_other_files()
            self.setup_changed.emit()
        self._forget(*(key for key, entry in ANALYSES.items() if not entry.automatic))
        self.capture_changed.emit()
        self.run_due(interrupt=False)

    def change_setup(self, **changes: Any) -> None:
        """Change fields of the `Setup`, and analyse again."""
        setup = replace(self.setup, **changes)
        if setup != self.setup:
            self.setup = setup
            self._forget(*ANALYSES)
            self.setup_changed.emit()
            self.run_due()

    def set_option(self, name: str, value: Any) -> None:
        """Set an analysis's option, or unset it with None, and run again what reads it."""
        options = {**self.setup.options, name: value}
        setup = replace(self.setup, options={k: v for k, v in options.items() if v is not None})
        if setup == self.setup:
            return
        self.setup = setup
        self.setup_changed.emit()
        for key, entry in ANALYSES.items():
            if any(option.name == name for option in entry.options):
                wanted = key in self.outcomes or self.jobs.busy(key)
                self._forget(key)
                if wanted:
                    self.run(key)

    def run(self, key: str, *, interrupt: bool = True) -> None:
        """Run one analysis in the background."""
        if self.capture is not None and self.has_samples:
            entry = ANALYSES[key]
            work = partial(attempt, entry, self.capture, self.setup)
            done = partial(self._store, key, self.capture)
            self.jobs.submit(key, entry.title, work, done, interrupt=interrupt, analysis=True)

    def run_due(self, *, interrupt: bool = True) -> None:
        """Run each analysis that runs unasked."""
        if self.capture is not None and self.has_samples:
            for entry in due(self.capture, self.setup):
                self.run(entry.key, interrupt=interrupt)

    def publish(self, key: str, outcome: Outcome) -> None:
        """Put the user's edit of an outcome in its place."""
        capture = self._made_from[key]
        self._store(key, capture, labelled(outcome, capture))

    def current_outcomes(self) -> dict[str, Outcome]:
        """The outcomes of `capture` itself, without those of an earlier live buffer."""
        return {k: v for k, v in self.outcomes.items() if self._made_from[k] is self.capture}

    def inspector(self) -> Callable[[Progress], Inspection]:
        """A job that makes an inspection of what is in view now, whatever happens meanwhile."""
        assert self.capture is not None
        capture = self.opened or self.capture
        start_s, stop_s = self.stretch_s()
        setup = replace(self.setup, start_s=start_s, stop_s=stop_s)
        return partial(make_inspection, capture, setup, known=self.current_outcomes())

    def stretch_s(self) -> tuple[float | None, float | None]:
        """The start and stop of the part that is analysed: a selection, or a replay's buffer."""
        capture, setup = self.capture, self.setup
        if capture and self.opened and capture is not self.opened and setup.start_s is None:
            timed = next(each for each in capture.channels if each.info.rate_hz)
            return timed.info.start_s, timed.stop_s
        return setup.start_s, setup.stop_s

    def analysing(self) -> bool:
        return any(map(self.jobs.busy, ANALYSES))

    def _change_source(self, opened: Capture | None, capture: Capture, setup: Setup | None) -> None:
        self.opened, self.capture = opened, capture
        self.setup = setup or self.carried_to(capture)
        self._forget(*ANALYSES)
        self.source_changed.emit()
        self.capture_changed.emit()
        self.setup_changed.emit()

    def _store(self, key: str, capture: Capture, outcome: Outcome) -> None:
        if (finding := reworded(outcome.finding)) != outcome.finding:
            outcome = replace(outcome, finding=finding)
        self.outcomes[key], self._made_from[key] = outcome, capture
        self.outcome_changed.emit(key)

    def _forget(self, *keys: str) -> None:
        for key in keys:
            self.jobs.cancel(key)
            self._made_from.pop(key, None)
            if self.outcomes.pop(key, None):
                self.outcome_changed.emit(key)

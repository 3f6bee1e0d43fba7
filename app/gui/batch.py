"""Runs a batch from the window."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from analysis.finding import State
from analysis.progress import Progress
from app.batch.row import UNREADABLE, Row, worst_first
from app.batch.run import Batch, run_batch
from app.gui.files import ask_folder, ask_save
from app.gui.session import Session
from app.gui.wording import without_flags
from widgets import theme
from widgets.batch import BatchView

_KEY = "batch"
_HINT = "Double-click a row to open its capture; Ctrl+B brings this table back."


def _cells(row: Row) -> list[str]:
    state = "× Unreadable" if row["state"] == UNREADABLE else theme.state_label(State(row["state"]))
    name = row["file"] + " (simulated)" * (row.get("simulated") == "yes")
    size = f"{row['spall_mm']:.2f}" if row.get("spall_mm") else ""
    return [state, name, size, without_flags(row["reason"])]


class BatchWindow(BatchView):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._setup = session, session.setup
        self._folder: Path | None = None
        self._arrived: list[Row] = []  # the job appends to it, and the timer draws it
        self._rows: list[Row] = []
        self._timer = QTimer(self, interval=300)
        self._timer.timeout.connect(self._draw)
        self.choose.clicked.connect(lambda: self._choose(None))
        self.start.clicked.connect(self._start)
        self.stop.clicked.connect(lambda: session.jobs.cancel(_KEY))
        self.table.activated.connect(lambda index: self._open(self._rows[index.row()]))
        session.jobs.changed.connect(self._show_state)
        session.setup_changed.connect(self._show_state)

    def begin(self, folder: Path | None) -> None:
        """Show the window on `folder`, or as it was left; the first time, it asks for one."""
        self.show()
        self.raise_()
        if folder or self._folder is None:
            self._choose(folder)

    def _choose(self, folder: Path | None) -> None:
        if not self._session.jobs.busy(_KEY) and (
            folder := folder or ask_folder(self, "A folder of captures")
        ):
            self._folder, self._arrived = folder, []
            self.folder.setText(str(folder))
            self.status.setText("Press Start.")
            self._draw()
        self._show_state()

    def _start(self) -> None:
        if (folder := self._folder) is None or self.rate.problem():
            self.status.setText(f"Rate: {self.rate.problem()}")
            return
        output = ask_save(self, "Where the table goes", f"{folder.name} batch.csv", "CSV (*.csv)")
        if output is None:
            return
        self._setup = setup = replace(
            self._session.setup.for_other_files(), rate_hz=self.rate.value()
        )
        arrived: list[Row] = []
        self._arrived = arrived

        def work(progress: Progress) -> Batch:
            return run_batch(folder, output, setup, progress=progress, each_row=arrived.append)

        def done(batch: Batch) -> None:
            self.status.setText(f"{len(batch.rows)} captures. The table is in {output}. {_HINT}")
            self.bar.setValue(100)

        self.status.setText(f"Starting… {_HINT}")
        self._session.jobs.submit(_KEY, "Batch", work, done, self.status.setText, saves=True)
        self._timer.start()

    def _show_state(self) -> None:
        busy, setup = self._session.jobs.busy(_KEY), self._session.setup
        if self._timer.isActive() and not busy:
            self._timer.stop()
            self._draw()
            if self.status.text().endswith(f"… {_HINT}"):
                self.status.setText("Stopped. Start again with the same table to resume.")
        self.stop.setEnabled(busy)
        self.start.setEnabled(not busy and self._folder is not None)
        for control in (self.choose, self.rate):
            control.setEnabled(not busy)
        if not busy:
            own = "each capture's own"
            self.settings.setText(
                f"Bearing: {setup.bearing.name if setup.bearing else own}. "
                f"Speed: {f'{setup.rpm:g} rpm' if setup.rpm else own}. "
                f"Channel: {setup.channel or 'automatic'}. Change these in the main window."
            )

    def _draw(self) -> None:
        if len(self._rows) != len(self._arrived) or not self._arrived:
            self._rows = sorted(self._arrived[:], key=worst_first)
            self.table.set_rows([_cells(row) for row in self._rows])
        for job in self._session.jobs.active():
            if job.key == _KEY and job.step:
                self.bar.setValue(round(100 * job.fraction))
                self.status.setText(f"{job.step}… {_HINT}")

    def _open(self, row: Row) -> None:
        assert self._folder is not None
        self.hide()  # it would cover the capture
        self._session.request_open(self._folder / row["file"], self._setup)

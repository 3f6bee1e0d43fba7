"""The main window: puts the parts together and routes what the user asks for."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QDir, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QSplitter, QWidget

from acquisition.capture import Capture
from acquisition.source import Source
from app.analyses.entry import Setup
from app.analyses.running import due
from app.analyses.table import ANALYSES
from app.catalog import scenario_titles
from app.gui.files import preferences
from app.gui.findings import Findings
from app.gui.menus import add_menus, add_scenarios
from app.gui.opening import ask_capture, open_file, recent_files, remember_file
from app.gui.page import Page
from app.gui.plot_export import export_plot
from app.gui.session import Session
from app.gui.setup_panel import SetupPanel
from app.gui.workspaces import Workspaces
from app.paths import RESOURCES
from widgets import theme
from widgets.live.controls import show_state
from widgets.parts import column, confirm, holding, label
from widgets.plots.exporting import Drawing, exports
from widgets.status import JobStatus, Notice
from widgets.welcome import Welcome


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Pitchscope")
        self.setAcceptDrops(True)
        QDir.setSearchPaths("icons", [str(RESOURCES / "icons")])
        saved = str(preferences().value("theme"))
        theme.apply(saved if saved in theme.THEMES else "light")
        self.setWindowIcon(QIcon("icons:pitchscope.svg"))
        self.session = Session(self)
        self.scenarios = scenario_titles()
        self.welcome = Welcome(self.windowIcon(), self.scenarios)
        self.welcome.show_recent(recent_files())
        self.sidebar = SetupPanel(self.session)
        self.findings = Findings(self.session)
        self.notice = Notice()
        self.workspaces = Workspaces(self.session, self.welcome, self.notice)
        self.live_status = label()
        self.job_status = JobStatus()
        self.batch: Any = None
        self.needing_samples: list[Any] = [self.sidebar.keep, self.sidebar.report]
        self._ticker = QTimer(self, interval=150)
        self._lay_out()
        add_menus(self)
        add_scenarios(self.sidebar.simulator.menu(), self)
        self._connect()
        self._capture_changed()

    @property
    def live(self) -> Any:
        return self.workspaces.get("Live")

    def show_workspace(self, name: str) -> Any:
        return self.workspaces.choose(name)

    def show_page(self, key: str) -> Page:
        return self.workspaces.choose_page(key)

    def set_theme(self, name: str) -> None:
        theme.apply(name)
        preferences().setValue("theme", name)

    def ask_and_open(self) -> None:
        if path := ask_capture(self):
            self.open(path)

    def open(self, what: Path | Capture, setup: Setup | None = None) -> None:
        """Show and analyse a capture. A file that does not open leaves all as it was."""
        if isinstance(what, Capture):
            self._show_capture(what, setup)
        elif what.is_dir():
            self.show_batch(what)
        else:
            open_file(what, setup, self.session, self, self._show_capture)

    def start_source(self, source: Source) -> None:
        if self._stop_live():
            self.session.jobs.cancel("open")
            self.notice.hide()
            self.show_workspace("Live").start(source)

    def start_scenario(self, name: str) -> None:
        from app.sources import find_source

        self.start_source(find_source(f"sim:{name}"))

    def choose_rig(self) -> None:
        from app.gui.rig_dialog import choose_rig

        # A real rig is stopped first, because zeroing its bridges needs the device.
        in_use = "Live" in self.workspaces.built and self.live.holds_device
        if (not in_use or self._stop_live()) and (source := choose_rig(self)):
            self.start_source(source)

    def replay(self) -> None:
        if self.session.opened is None:
            self.session.complain("There is nothing to replay. Open a capture first.")
        elif self._stop_live():
            self.show_workspace("Live").replay()

    def report(self) -> None:
        from app.gui.reporting import write_report

        self._finish_typing()
        write_report(self.session, self)

    def keep(self) -> None:
        self._finish_typing()
        self.show_workspace("History").keep()

    def cancel_jobs(self) -> None:
        """Name what is lost, or the findings that are left would pass for all of them."""
        session = self.session
        missing = [
            key for key in ANALYSES if session.jobs.busy(key) and key not in session.outcomes
        ]
        lost = session.jobs.unsaved() + [ANALYSES[key].title for key in missing]
        session.jobs.cancel()
        if lost:
            session.complain(f"Cancelled before it was finished: {', '.join(lost)}.")

    def show_batch(self, folder: Path | None = None) -> None:
        from app.gui.batch import BatchWindow

        self.batch = self.batch or BatchWindow(self.session, self)
        self.batch.begin(folder)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if paths:
            event.acceptProposedAction()
            self.open(paths[0])

    def closeEvent(self, event: QCloseEvent) -> None:
        if not (self._may_drop_jobs() and self._stop_live()):
            event.ignore()
            return
        saved = preferences()
        saved.setValue("geometry", self.saveGeometry())
        for name, splitter in self._splitters.items():
            saved.setValue(name, splitter.saveState())
        self._ticker.stop()
        self.session.jobs.close()
        event.accept()

    def _explain(self, key: str) -> None:
        self.show_page(key)
        self.findings.bring_forward(key, asked=True)

    def _finish_typing(self) -> None:
        """A shortcut leaves the focus in a field, whose number would then be shown but not used."""
        if field := self.focusWidget():
            field.clearFocus()

    def _may_drop_jobs(self) -> bool:
        unsaved = ", ".join(self.session.jobs.unsaved())
        return not unsaved or confirm(self, f"Not finished yet: {unsaved}. Quit anyway?", "Quit")

    def _stop_live(self) -> bool:
        return "Live" not in self.workspaces.built or bool(self.live.stop())

    def _show_capture(self, capture: Capture, setup: Setup | None) -> None:
        if not self._stop_live():
            return
        session = self.session
        self.notice.hide()
        before = session.setup if session.capture else Setup()
        session.show_capture(capture, setup)
        if capture.path:
            remember_file(capture.path)
            self.welcome.show_recent(recent_files())
        keys = [entry.key for entry in due(capture, session.setup)]
        if self.workspaces.current_key() not in keys:
            self.show_page(keys[0] if keys else "diagnose")
        if before.rpm and before.rpm == session.setup.rpm:
            session.notify(
                f"The speed is still {before.rpm:g} rpm. Check that it holds for this capture."
            )

    def _lay_out(self) -> None:
        middle = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        middle.addWidget(self.findings)
        middle.addWidget(self.workspaces)
        middle.setSizes([100, 616])
        across = QSplitter()
        across.addWidget(self.sidebar)
        across.addWidget(middle)
        across.setSizes([240, 1120])
        across.setCollapsible(1, False)
        self._splitters = {"across": across, "middle": middle}
        whole = holding(column(across))
        whole.setContentsMargins(6, 2, 6, 0)
        self.setCentralWidget(whole)
        self.statusBar().addPermanentWidget(self.job_status)
        self.statusBar().addPermanentWidget(self.live_status)
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().setContentsMargins(0, 0, 6, 0)
        self.resize(1366, 768)
        saved = preferences()
        for name, splitter in self._splitters.items():
            splitter.setStretchFactor(1, 1)
            if isinstance(state := saved.value(name), QByteArray):
                splitter.restoreState(state)
        if isinstance(geometry := saved.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)

    def _connect(self) -> None:
        session, welcome, sidebar = self.session, self.welcome, self.sidebar
        for part in (welcome, sidebar):
            part.open.clicked.connect(self.ask_and_open)
            part.rig.clicked.connect(self.choose_rig)
        welcome.batch.clicked.connect(lambda: self.show_batch())
        welcome.file_chosen.connect(lambda path: self.open(Path(path)))
        welcome.scenario_chosen.connect(self.start_scenario)
        sidebar.keep.clicked.connect(self.keep)
        sidebar.report.clicked.connect(self.report)
        self.findings.chosen.connect(self._explain)
        self.workspaces.page_changed.connect(self.findings.bring_forward)
        self.workspaces.bar.currentChanged.connect(self.notice.retire)
        self.job_status.cancelled.connect(self.cancel_jobs)
        session.notified.connect(self.notice.say)
        session.saved.connect(self.notice.offer)
        session.live_stated.connect(lambda *state: show_state(self.live_status, state))
        session.open_requested.connect(self.open)
        session.capture_changed.connect(self._capture_changed)
        session.setup_changed.connect(self._capture_changed)
        session.jobs.changed.connect(self._jobs_changed)
        self._ticker.timeout.connect(self._show_jobs)
        exports.wanted.connect(self._export)

    def _capture_changed(self) -> None:
        capture = self.session.opened or self.session.capture
        for control in self.needing_samples:
            control.setEnabled(self.session.has_samples)
        if capture is not None:
            simulated = " (simulated)" if capture.about.simulated else ""
            self.setWindowTitle(f"{capture.name}{simulated} – Pitchscope")

    def _jobs_changed(self) -> None:
        if not self.session.jobs.busy():
            self._ticker.stop()
            self._show_jobs()
        elif not self._ticker.isActive():
            self._ticker.start()  # so a job that ends within one tick is never shown

    def _show_jobs(self) -> None:
        jobs = self.session.jobs.active()
        self.job_status.show_jobs([(job.request.title, job.step, job.fraction) for job in jobs])

    def _export(self, drawing: Drawing, kind: str) -> None:
        if drawing.body in self.findChildren(QWidget):
            export_plot(drawing, kind, self.session)

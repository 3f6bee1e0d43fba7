"""The workspaces in the middle of the window, each built when it is first shown."""

from functools import cached_property
from pkgutil import resolve_name
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabBar, QTabWidget, QWidget

from app.analyses.table import ANALYSES
from app.gui.page import Page
from app.gui.session import Session
from app.gui.waveform import Waveform
from widgets.parts import column, tip

QUESTIONS = {
    "Live": "What are the sensors doing now?",
    "Vibration": "Is the bearing damaged, and where?",
    "Spall": "How long is the spall?",
    "Strain": "Is the ring cracked?",
    "Speed": "Does the encoder show a fault?",
    "History": "Has it grown?",
}
_OWN = {"Live": "app.gui.live:LiveWorkspace", "History": "app.gui.history:HistoryWorkspace"}


class AnalysisWorkspace(QWidget):
    """The pages that the table of analyses puts in one workspace."""

    def __init__(self, name: str, session: Session) -> None:
        super().__init__()
        self._session = session
        self.tabs = QTabWidget(tabBarAutoHide=True)
        self.pages: dict[str, Page] = {}
        for key, entry in ANALYSES.items():
            if entry.workspace == name:
                self.pages[key] = resolve_name(entry.page)(entry, session)
                index = self.tabs.addTab(self.pages[key], entry.title)
                self.tabs.setTabToolTip(index, tip(entry.summary[:1].upper() + entry.summary[1:]))
        split = QSplitter(Qt.Orientation.Vertical)
        if name == "Vibration":
            split.addWidget(self.waveform)
        split.addWidget(self.tabs)
        split.setCollapsible(split.indexOf(self.tabs), False)
        split.setSizes([370, 630])
        self.setLayout(column(split))

    @cached_property
    def waveform(self) -> Waveform:
        return Waveform(self._session)

    def current_key(self) -> str:
        return next(
            (key for key, page in self.pages.items() if page is self.tabs.currentWidget()), ""
        )


class Workspaces(QWidget):
    """A tab for each question, and `welcome` until one is chosen."""

    page_changed = Signal(str)  # the key of the analysis now in view, or ""

    def __init__(self, session: Session, welcome: QWidget, notice: QWidget) -> None:
        super().__init__()
        self._session = session
        self.built: dict[str, Any] = {"Start": welcome}
        self.bar = QTabBar(expanding=False)
        self.bar.setObjectName("workspaces")
        for name, question in {"Start": "Recent captures and demos", **QUESTIONS}.items():
            self.bar.setTabToolTip(self.bar.addTab(name), question)
        self._stack = QStackedWidget()
        self._stack.addWidget(welcome)
        self.bar.currentChanged.connect(self._switch)
        self.setLayout(column(self.bar, notice, (self._stack, 1), spacing=4))

    def current(self) -> str:
        return self.bar.tabText(self.bar.currentIndex())

    def current_key(self) -> str:
        """The key of the analysis in view, or "" if there is none."""
        workspace = self._stack.currentWidget()
        return workspace.current_key() if isinstance(workspace, AnalysisWorkspace) else ""

    def get(self, name: str) -> Any:
        if name not in self.built:
            if name in _OWN:
                workspace = resolve_name(_OWN[name])(self._session)
            else:
                workspace = AnalysisWorkspace(name, self._session)
                workspace.tabs.currentChanged.connect(self._announce)
            self.built[name] = workspace
            self._stack.addWidget(workspace)
        return self.built[name]

    def choose(self, name: str) -> Any:
        self.bar.setCurrentIndex(["Start", *QUESTIONS].index(name))
        return self.get(name)

    def choose_page(self, key: str) -> Page:
        workspace = self.choose(ANALYSES[key].workspace)
        workspace.tabs.setCurrentWidget(workspace.pages[key])
        self._announce()
        return workspace.pages[key]

    def _switch(self) -> None:
        self._stack.setCurrentWidget(self.get(self.current()))
        self._announce()

    def _announce(self) -> None:
        self.page_changed.emit(self.current_key())

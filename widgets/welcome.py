"""The first view: open a capture, go back to a recent one, or try a simulated rig."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QWidget

from widgets.parts import TextTable, button, column, label, row


class Welcome(QWidget):
    file_chosen = Signal(str)
    scenario_chosen = Signal(str)

    def __init__(self, icon: QIcon, scenarios: Mapping[str, str]) -> None:
        super().__init__()
        self._recent: Sequence[str] = ()
        logo = label()
        logo.setPixmap(icon.pixmap(64, 64))
        self.open = button("Open a capture…", primary=True)
        self.rig = button("Set up a rig…")
        self.batch = button("Analyse a folder…")
        self.recent = TextTable(["Capture", "Folder"])
        self.scenarios = TextTable(["Scenario", "What it simulates"])
        self.scenarios.set_rows(list(scenarios.items()))
        names = list(scenarios)
        # A click opens, as a link does; Enter does the same for the keyboard.
        for table, choose in (
            (self.recent, lambda i: self._recent and self.file_chosen.emit(self._recent[i.row()])),
            (self.scenarios, lambda i: self.scenario_chosen.emit(names[i.row()])),
        ):
            table.clicked.connect(choose)
            table.activated.connect(choose)
            table.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
            table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        purpose = label("Is the bearing damaged, how badly, and has it grown?", "muted")
        formats = "or drop a file here: TDMS, MAT, UFF, LVM, WAV, NPY or delimited text."
        self.setLayout(
            column(
                row(
                    logo, column(label("Pitchscope", "title"), purpose, spacing=0), None, spacing=16
                ),
                row(
                    self.open,
                    self.rig,
                    self.batch,
                    (label(formats, "muted", wrap=True), 1),
                    spacing=10,
                ),
                (
                    row(
                        (column(label("Recent captures", "heading"), self.recent), 2),
                        (column(label("Try a simulated rig", "heading"), self.scenarios), 3),
                        spacing=20,
                    ),
                    1,
                ),
                margin=28,
                spacing=20,
            )
        )

    def show_recent(self, paths: Sequence[str]) -> None:
        self._recent = paths
        rows = [(PurePath(path).name, str(PurePath(path).parent)) for path in paths]
        self.recent.set_rows(rows or [("None yet", "Captures that you open are listed here.")])

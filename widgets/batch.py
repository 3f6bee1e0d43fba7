"""The batch window: a row per capture of a folder, worst first."""

from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from widgets.parts import NumberField, ShortLabel, TextTable, button, column, label, row, tip


class BatchView(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Analyse a folder")
        self.choose = button("Folder…", tooltip="Every capture below it is analysed")
        self.folder = ShortLabel("No folder chosen", "heading")
        self.settings = label(role="muted", wrap=True)
        self.rate = NumberField("the files' own")
        self.rate.setFixedWidth(110)
        self.rate.setToolTip(tip("Needed only for files that carry no sample rate."))
        self.start = button(
            "Start…", tooltip="Choose where the table goes, and begin", primary=True
        )
        self.stop = button("Stop", tooltip="Starting again with the same table resumes")
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedHeight(8)
        self.status = label(wrap=True)
        self.table = TextTable(["State", "Capture", "Spall (mm)", "Finding"])
        self.setLayout(
            column(
                row(
                    self.choose,
                    (self.folder, 1),
                    label("Rate (Hz)", "muted"),
                    self.rate,
                    self.start,
                    self.stop,
                ),
                self.settings,
                self.bar,
                (self.table, 1),
                self.status,
                margin=12,
            )
        )
        for each in (self.choose, self.start, self.stop):
            each.setAutoDefault(False)
        self.resize(1000, 520)

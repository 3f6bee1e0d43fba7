"""The dialog that shows what was read from a file and asks for its rate and unit."""

import math

from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QSplitter, QWidget

from acquisition.capture import Capture, Channel
from acquisition.formats.answers import SIGNAL_UNITS, answered, questions
from widgets.parts import NumberField, ShortLabel, TextTable, button, column, label, row, tip
from widgets.plots.plot import Plot

_ROWS = 50
_COLUMNS = 100
_PLOTTED_SAMPLES = 200_000
_MOST_NOTES = 3
_RATE_TIP = (
    "Samples per second. Every frequency and size scales with it, so take it from the "
    "instrument's settings and do not guess."
)
_UNIT_TIP = "The unit of the vibration or strain values. The numbers themselves are not changed."


def _heading(channel: Channel) -> str:
    return f"{channel.name} [{channel.info.unit}]" if channel.info.unit else channel.name


class ImportDialog(QDialog):
    """After it is accepted, pass `rate_hz` and `unit` to `acquisition.formats.answered`."""

    def __init__(self, capture: Capture, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Open a capture")
        self._capture = capture
        self._asked = {question.key: question for question in questions(capture)}
        self.rate_field = NumberField("such as 25600")
        self.rate_field.setToolTip(tip(_RATE_TIP))
        self.unit_box = QComboBox()
        self.unit_box.addItems(["Not known", *SIGNAL_UNITS])
        self.unit_box.setToolTip(tip(_UNIT_TIP))
        self.outcome = ShortLabel("", "muted")
        self.table = self._first_rows()
        self.plot = Plot("", "Sample number", tooltip="Click a column of the table to see it here.")
        self.plot.menu_button.hide()
        self.open_button = button("Open", self.accept, primary=True)
        self.open_button.setDefault(True)
        preview = QSplitter(childrenCollapsible=False)
        preview.addWidget(self.table)
        preview.addWidget(self.plot)
        preview.setSizes([340, 500])
        told = " ".join(question.text for question in self._asked.values())
        notes = [warning for warning in capture.warnings if warning not in told][:_MOST_NOTES]
        self.setLayout(
            column(
                ShortLabel(self._summary(), "heading"),
                (preview, 1),
                *(label(f"Note: {note}", "muted", wrap=True) for note in notes),
                self._form(),
                row((self.outcome, 1), self.open_button, button("Cancel", self.reject)),
                margin=14,
                spacing=10,
            )
        )
        self.resize(860, 520)
        self.rate_field.textChanged.connect(self._refresh)
        self.unit_box.currentIndexChanged.connect(self._refresh)
        self.table.currentCellChanged.connect(self._refresh)
        (self.rate_field if "rate_hz" in self._asked else self.unit_box).setFocus()
        self._refresh()

    @property
    def rate_hz(self) -> float | None:
        """The rate that was typed, if any."""
        return self.rate_field.value()

    @property
    def unit(self) -> str | None:
        """The unit that was chosen, if any."""
        return self.unit_box.currentText() if self.unit_box.currentIndex() else None

    def _summary(self) -> str:
        channels = self._capture.channels
        simulated = " (simulated)" if self._capture.about.simulated else ""
        count = f"{len(channels)} channel{'s' * (len(channels) > 1)}"
        return f"{self._capture.name}{simulated}: {count}, {max(map(len, channels)):,} samples long"

    def _first_rows(self) -> TextTable:
        channels = self._capture.channels[:_COLUMNS]
        table = TextTable([_heading(channel) for channel in channels])
        columns = [
            ["missing" if math.isnan(value) else f"{value:.6g}" for value in channel.read(0, _ROWS)]
            for channel in channels
        ]
        count = max(map(len, columns))
        table.set_rows([[c[i] if i < len(c) else "" for c in columns] for i in range(count)])
        table.setSelectionBehavior(TextTable.SelectionBehavior.SelectColumns)
        table.setSelectionMode(TextTable.SelectionMode.SingleSelection)
        table.setAccessibleName("The first rows of the file")
        return table

    def _form(self) -> QFormLayout:
        form = QFormLayout()
        form.setHorizontalSpacing(10)
        fields = (
            ("rate_hz", "Sample &rate (Hz)", self.rate_field),
            ("unit", "&Unit", self.unit_box),
        )
        for key, title, field in fields:
            if question := self._asked.get(key):
                field.setFixedWidth(150)
                name = label(title)
                name.setBuddy(field)
                form.addRow(name, row(field, (label(question.text, wrap=True), 1), spacing=10))
        return form

    def _refresh(self) -> None:
        capture = answered(self._capture, rate_hz=self.rate_hz, unit=self.unit)
        channel = capture.channels[max(self.table.currentColumn(), 0)]
        rate_hz, values = channel.info.rate_hz, channel.read(0, _PLOTTED_SAMPLES)
        part = f", first {values.size:,} samples" if values.size < len(channel) else ""
        self.plot.clear()
        self.plot.title.setText(f"{channel.name}{part}")
        self.plot.set_labels(
            "Time (s)" if rate_hz else "Sample number", f"Value ({channel.info.unit or 'no unit'})"
        )
        self.plot.trace(values, 0 if rate_hz else 1, 1 / (rate_hz or 1))
        self.plot.fit()
        waiting = "rate_hz" in self._asked and self.rate_hz is None
        self.open_button.setEnabled(not waiting)
        if waiting:
            self.outcome.setText(self.rate_field.problem() or "Type the sample rate to go on.")
        elif rate_hz:
            self.outcome.setText(
                f"At {rate_hz:g} Hz it lasts {len(channel) / rate_hz:.4g} s and shows frequencies "
                f"up to {rate_hz / 2:g} Hz."
            )

"""Training the classifier: what to learn from, and how well the result validates."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QPlainTextEdit, QStackedWidget, QWidget

from analysis.itd import Model, Validation
from analysis.itd.model import FEATURE_SETS
from widgets.itd.centres import CentresPlot
from widgets.parts import NumberField, button, column, holding, label, placeholder, row, tip
from widgets.plots.plot import Plot

_HOW_TO_TRAIN = (
    "Put captures of one machine in a folder, with a sub-folder for each label, such as "
    "'sound', 'outer' and 'inner'. Give each label two files or more, at the speeds that you "
    "will meet. Then press Train from folder."
)


class ConfusionPlot(Plot):
    def __init__(self) -> None:
        super().__init__(
            "Confusion, by file",
            "Labelled as",
            "True label",
            "Each file is left out in turn and labelled from the others. A cell counts files, "
            "and in brackets their windows. Right answers lie on the diagonal.",
        )

    def show_validation(self, validation: Validation) -> None:
        self.clear()
        files, windows, size = (
            validation.confusion,
            validation.window_confusion,
            len(validation.labels),
        )
        shares = 100 * windows / np.maximum(windows.sum(axis=1, keepdims=True), 1)
        edges = (-0.5, size - 0.5)
        self.image(shares.T, edges, edges, levels=(0, 100), value_label="Share of windows (%)")
        self.item.invertY()
        for true, said in zip(*np.nonzero(windows), strict=True):
            # The colour map is the same in both themes, so the ink follows the cell.
            ink = "black" if shares[true, said] > 55 else "white"
            count = f"{files[true, said]} ({windows[true, said]})"
            text = pg.TextItem(count, ink, anchor=(0.5, 0.5))
            text.setPos(said, true)
            self.item.addItem(text, ignoreBounds=True)
        for side in ("left", "bottom"):
            ticks = [(place, name[:12]) for place, name in enumerate(validation.labels)]
            self.item.getAxis(side).setTicks([ticks])
        self.item.getAxis("left").setWidth(None)
        self.readout.setText("files (windows)")


class TrainingView(QWidget):
    train_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.channel = QLineEdit(placeholderText="first")
        self.channel.setMaximumWidth(110)
        self.channel.setToolTip(tip("The channel to learn from, by name or by position from 1."))
        self.rate = NumberField("from the files")
        self.rate.setMaximumWidth(110)
        self.rate.setToolTip(tip("Needed where the files do not hold their sample rate."))
        self.features = QComboBox()
        self.features.addItems(FEATURE_SETS)
        self.features.setToolTip(
            tip(
                "paper: the four frequency centres alone. extended: also kurtosis and spectral "
                "shape, which carry over better between speeds."
            )
        )
        self.train_button = button("Train from folder…", self.train_wanted.emit, primary=True)
        fields = {"Channel": self.channel, "Rate (Hz)": self.rate, "Features": self.features}
        bar = row(*(row(label(text, "muted"), field) for text, field in fields.items()), spacing=14)
        self.message = placeholder(_HOW_TO_TRAIN)
        self.confusion, self.centres = ConfusionPlot(), CentresPlot()
        self.notes = QPlainTextEdit(readOnly=True)
        self._result = holding(row((self.confusion, 3), (self.centres, 3), (self.notes, 2)))
        self._stack = QStackedWidget()
        self._stack.addWidget(self.message)
        self._stack.addWidget(self._result)
        self.setLayout(column(row(bar, self.train_button, None, spacing=14), (self._stack, 1)))
        self.setContentsMargins(0, 4, 0, 0)

    def show_message(self, text: str) -> None:
        """Show `text` in place of any result."""
        self.message.setText(text)
        self._stack.setCurrentWidget(self.message)

    def show_model(self, model: Model, validation: Validation, name: str) -> None:
        """Show how the model that was saved as `name` validates."""
        self.confusion.show_validation(validation)
        self.confusion.setVisible(validation.accuracy is not None)
        self.centres.show_model(model)
        lines = (f"{name}: {model.summary}", *validation.report, *model.notes)
        self.notes.setPlainText("\n\n".join(lines))
        self._stack.setCurrentWidget(self._result)

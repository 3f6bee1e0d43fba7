"""The trained windows, and a capture's own, by their first two frequency centres."""

import numpy as np

from analysis.arrays import Floats
from analysis.itd import Model
from widgets.plots.plot import Plot
from widgets.theme import SERIES

_SYMBOLS = ("o", "s", "t1", "d", "t", "p", "star")
_MOST_POINTS = 300  # of each label


class CentresPlot(Plot):
    def __init__(self) -> None:
        super().__init__(
            "Frequency centres",
            "Centre of c1 (Hz)",
            "Centre of c2 (Hz)",
            "One mark per window. The classifier reads more than these two numbers, so labels "
            "that overlap here may still be told apart.",
        )

    def show_model(self, model: Model, centres_hz: Floats | None = None) -> None:
        """`centres_hz`, shaped (windows, rotations), are those of the capture in view."""
        self.clear()
        labels = np.array([example.label for example in model.examples])[model.owners]
        for number, name in enumerate(model.labels):
            points = model.windows[labels == name]
            x, y = points[:: 1 + len(points) // _MOST_POINTS, :2].T
            colour, symbol = SERIES[number % len(SERIES)], _SYMBOLS[number % len(_SYMBOLS)]
            self.points(x, y, colour, name=name, symbol=symbol, size=6, hollow=True)
        if centres_hz is not None:
            x, y = centres_hz[:, :2].T
            self.points(x, y, "text", name="this capture", symbol="x", size=8)
        self.fit()

"""How BATCN came by its network: the loss while it learnt, and the search for the patch length."""

import numpy as np
from PySide6.QtWidgets import QWidget
from scipy.ndimage import uniform_filter1d

from analysis.denoise import Denoised, Search
from widgets.parts import column
from widgets.plots.plot import Plot

_SMOOTHING = 9  # steps; each one's loss comes from other random crops


class TrainingPlots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.loss = Plot(
            "Training loss",
            "Step",
            "Loss (dB)",
            "The prediction error over the band's power. It falls as the tones are learnt, and "
            "levels out at the noise. One network is trained at first; the forward and the "
            "backward network then go on from it.",
        )
        self.search = Plot(
            "Patch search",
            "Patch length (samples)",
            "Score (dB)",
            "The patch is how many samples the network reads to predict the next. A trial scores "
            "the residual's kurtosis over its loss; the numbers give the order of the trials. The "
            "curves are the Gaussian process's estimate, and one standard deviation either side.",
        )
        self.setLayout(column((self.loss, 1), (self.search, 1), spacing=4))

    def show_training(self, denoised: Denoised) -> None:
        self.loss.clear()
        self.search.clear()
        if denoised.losses is not None:
            smooth = uniform_filter1d(denoised.losses, _SMOOTHING, mode="nearest")
            forward, backward = 10 * np.log10(np.maximum(smooth, 1e-12))
            steps = np.arange(1, forward.size + 1)
            self.loss.curve(steps, forward, "blue", name="forward")
            self.loss.curve(steps, backward, "orange", name="backward", dashed=True)
            self.loss.fit()
        if denoised.search is not None:
            self._draw_search(denoised.search)
        milliseconds = 1000 * denoised.patch / denoised.rate_hz
        self.search.readout.setText(f"{denoised.patch} samples, {milliseconds:.3g} ms")

    def _draw_search(self, search: Search) -> None:
        plot, best = self.search, search.scores_db.argmax()
        low, high = search.mean_db - search.spread_db, search.mean_db + search.spread_db
        for edge in (low, high):
            plot.curve(search.grid, edge, "grey", dashed=True)
        plot.curve(search.grid, search.mean_db, "blue")
        plot.points(search.patches, search.scores_db, "blue", hollow=True)
        plot.points(search.patches[[best]], search.scores_db[[best]], "red", symbol="star", size=13)
        for number, place in enumerate(zip(search.patches, search.scores_db, strict=True), 1):
            plot.text(*place, str(number), "muted")
        bottom, top = (
            min(low.min(), search.scores_db.min()),
            max(high.max(), search.scores_db[best]),
        )
        room = top - bottom or 1.0
        plot.set_home(y=(bottom - 0.1 * room, top + 0.35 * room))

"""The envelope spectrum, and beside it a tab for each other kind of evidence that there is."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabWidget, QWidget

from analysis.envelope import Diagnosis
from widgets.envelope.kurtogram import KurtogramPlot
from widgets.envelope.motion import RingAnglesPlot, StrokesPlot
from widgets.envelope.spectrum import EnvelopePlot
from widgets.parts import column, holding, placeholder, row
from widgets.plots.plot import Plot
from widgets.plots.spectrum import SpectrumPlot
from widgets.view import Origin, ResultView

if TYPE_CHECKING:
    from widgets.denoise.training import TrainingPlots


class EnvelopeView(ResultView):
    def __init__(self) -> None:
        super().__init__()
        self.envelope = EnvelopePlot()
        self.declined = placeholder()
        self.kurtogram = KurtogramPlot()
        self.strokes = StrokesPlot()
        self.angles = RingAnglesPlot()
        self.orders = SpectrumPlot(
            "Order spectrum",
            "The vibration of the longest stroke over angle instead of time: gear and motor tones "
            "stay sharp lines while the speed changes.",
            db=True,
        )
        self.training: TrainingPlots | None = None
        self._motion = holding(column((self.strokes, 1), (self.angles, 1), spacing=4))
        self.tabs = QTabWidget()
        self.tabs.addTab(self._motion, "Motion")
        self.tabs.addTab(self.kurtogram, "Kurtogram")
        self.tabs.addTab(self.orders, "Orders")
        self._main = QStackedWidget()
        self._main.addWidget(self.envelope)
        self._main.addWidget(self.declined)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self._main)
        splitter.addWidget(self.tabs)
        splitter.setSizes([6000, 4000])
        self.setLayout(row(splitter))
        self._offered: list[QWidget] = []

    def show_result(self, result: Diagnosis, origin: Origin) -> None:
        for plot in (self.kurtogram, self.strokes, self.angles, self.orders):
            plot.clear()
        offered: list[QWidget] = []
        if result.denoised:
            training = self._training()
            training.show_training(result.denoised)
            offered.append(training)
        if (travel := result.travel) and (travel.course or travel.interrupted):
            self.strokes.show_travel(travel, result.impacts_s, origin.start_s)
            self.angles.setVisible(result.impacts_deg is not None)
            if result.impacts_deg is not None:
                self.angles.show_angles(travel, result.impacts_deg)
            offered.append(self._motion)
        if result.spectrum and result.kurtogram:
            self.envelope.show_diagnosis(result)
            self.kurtogram.show_kurtogram(result.kurtogram, result.spectrum.band)
            offered.append(self.kurtogram)
        else:
            self.envelope.clear()
            self.declined.setText(" ".join([result.finding.sentence, *result.finding.evidence]))
        if lines := result.order_spectrum:
            self.orders.set_spectrum(
                lines.orders,
                lines.amplitude,
                unit=origin.unit,
                x_quantity="Order",
                x_unit="per rev",
            )
            offered.append(self.orders)
        self._main.setCurrentWidget(self.envelope if result.spectrum else self.declined)
        self._offer(offered)

    def _training(self) -> "TrainingPlots":
        """Made on first use: most sessions never train a network."""
        from widgets.denoise.training import TrainingPlots

        if self.training is None:
            self.training = TrainingPlots()
            self.tabs.addTab(self.training, "BATCN")
        return self.training

    def _offer(self, offered: list[QWidget]) -> None:
        """Show only these tabs. The user's choice stands for as long as the same are on offer."""
        if offered != self._offered:
            for index in range(self.tabs.count()):
                self.tabs.setTabVisible(index, self.tabs.widget(index) in offered)
            if offered:
                self.tabs.setCurrentWidget(offered[0])
        self._offered = offered
        self.tabs.setVisible(bool(offered))
        self.tabs.tabBar().setVisible(len(offered) > 1)

    def report_plots(self) -> list[Plot]:
        plots = (self.envelope, self.kurtogram, self.strokes, self.angles)
        return [plot for plot in plots if not plot.is_empty()]

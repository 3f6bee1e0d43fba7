"""The spall size and its evidence, in three tabs."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QTabWidget

from analysis.spall import Sizing, Spall
from analysis.spall.result import interval_text
from analysis.spall.spall import Mark
from widgets.parts import button, column, holding, label, placeholder, row, tip
from widgets.plots.plot import Plot
from widgets.spall.stages import Stages
from widgets.spall.stepper import Stepper
from widgets.spall.summary import Summary
from widgets.view import Origin, ResultView


class SpallView(ResultView):
    """It asks for an edit with `edited`, and draws it only when shown the new result."""

    edited = Signal(object)  # the Sizing that the user's edit gives

    def __init__(self) -> None:
        super().__init__()
        self._sizing, self._origin = Sizing(1.0, ""), Origin()
        self.summary, self.stepper, self.stages = Summary(), Stepper(), Stages()
        self.size_label = label(role="heading")
        self.edited_badge = label("EDITED", "badge", tooltip="Marks or pairs were changed by hand.")
        self.undo_button = button("Undo edits", self._undo, "Go back to the automatic result.")
        self.which = QComboBox()
        self.which.setToolTip(tip("The spall to show. The largest comes first."))
        self.reason = placeholder()
        self.tabs = QTabWidget()
        for tab, title in (
            (self.summary, "Size"),
            (self.stepper, "Each pair"),
            (self.stages, "Filters"),
        ):
            self.tabs.addTab(tab, title)
        corner = row(self.which, self.size_label, self.edited_badge, self.undo_button)
        corner.setContentsMargins(0, 0, 2, 2)
        self.setLayout(column(row((self.reason, 1)), (self.tabs, 1), spacing=0))
        self.tabs.setCornerWidget(holding(corner))

        self.tabs.currentChanged.connect(self._draw)
        self.which.activated.connect(self._choose)
        self.stepper.keep_wanted.connect(self._keep)
        # Queued, since the redraw removes the very line whose drag is still being handled.
        self.summary.pooled.moved.connect(self._move_pooled, Qt.ConnectionType.QueuedConnection)
        self.stepper.plot.moved.connect(self._move_pair, Qt.ConnectionType.QueuedConnection)

    @property
    def _spall(self) -> Spall | None:
        return self._sizing.spalls[self.which.currentIndex()] if self._sizing.spalls else None

    def show_result(self, result: Sizing, origin: Origin) -> None:
        if result.stages is not self._sizing.stages:  # not an edit, so an old zoom means nothing
            for plot in self.findChildren(Plot):
                plot.fit()
        self._sizing, self._origin = result, origin
        count, chosen = len(result.spalls), max(self.which.currentIndex(), 0)
        self.which.clear()
        self.which.addItems([f"Spall {i + 1} of {count}" for i in range(count)])
        self.which.setCurrentIndex(min(chosen, count - 1))
        self.which.setVisible(count > 1)
        self.edited_badge.setVisible(result.edited)
        self.undo_button.setVisible(result.edited)
        self.reason.setText(result.finding.sentence)
        self.reason.setVisible(not count)
        self.tabs.setVisible(bool(result.stages))
        self.tabs.setTabEnabled(self.tabs.indexOf(self.stepper), bool(count))
        self._draw()

    def report_plots(self) -> list[Plot]:
        self.summary.draw(self._sizing, self._spall, self._origin)
        plots = [self.summary.pooled, self.summary.histogram, self.summary.signal]
        return [plot for plot in plots if not plot.is_empty()]

    def _draw(self) -> None:
        """Only the tab in view, which keeps a live redraw short."""
        spall, tab = self._spall, self.tabs.currentWidget()
        self.size_label.setText(f"{spall.size_mm:.2f} mm ({interval_text(spall)})" if spall else "")
        if tab is self.stages:
            self.stages.draw(self._sizing, self._origin)
        elif tab is self.stepper and spall:
            self.stepper.draw(self._sizing, spall, self._origin)
        else:
            self.summary.draw(self._sizing, spall, self._origin)

    def _choose(self) -> None:
        self._draw()
        self.summary.pooled.fit()

    def _edit(self, spall: Spall) -> None:
        if spall is self._spall:  # refused: put the mark back
            self._draw()
        else:
            self.edited.emit(self._sizing.with_spall(self.which.currentIndex(), spall))

    def _keep(self, kept: bool) -> None:
        if spall := self._spall:
            self._edit(spall.with_pair_kept(self.stepper.pair, kept))

    def _move_pooled(self, mark: Mark, by_s: float) -> None:
        if spall := self._spall:
            self._edit(spall.with_mark_moved(mark, by_s))

    def _move_pair(self, mark: Mark, by_s: float) -> None:
        if spall := self._spall:
            self._edit(spall.with_mark_moved(mark, by_s, pair=self.stepper.pair))

    def _undo(self) -> None:
        self.edited.emit(self._sizing.unedited)

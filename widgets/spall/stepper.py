"""One pair at a time: step through them, drag a mark, or reject the pair."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSpinBox, QWidget

from analysis.spall import Sizing, Spall
from widgets.parts import button, column, label, row, tip
from widgets.plots.plot import with_unit
from widgets.spall.marks import MarkedPlot
from widgets.view import Origin

_STAGE_ROLES = {"Raw": "grey", "Coarse": "orange", "Fine": "blue"}


class Stepper(QWidget):
    keep_wanted = Signal(bool)  # for the pair in view

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Sizing, Spall, Origin] | None = None
        self.number = QSpinBox(prefix="Pair ", minimum=1)
        self.number.setWrapping(True)
        self.number.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
        self.number.setToolTip(tip("Type a pair's number, or step with the up and down keys."))
        self.number.setAccessibleName("Pair")
        self.number.setMinimumWidth(130)
        self.previous_button = button("◀ Previous", self.number.stepDown)
        self.next_button = button("Next ▶", self.number.stepUp)
        self.reject_button = button(
            "Reject pair", self._toggle, "Leave this pair out of the size, or take it back in."
        )
        self.status = label()
        self.plot = MarkedPlot(
            "One pair",
            "Time from the entry (ms)",
            "",
            "The signal around one pair. Drag a mark to move it in this pair alone.",
        )
        controls = row(
            self.previous_button,
            self.number,
            self.next_button,
            self.reject_button,
            self.status,
            None,
        )
        self.setLayout(column(controls, (self.plot, 1)))
        self.number.valueChanged.connect(self._step)

    @property
    def pair(self) -> int:
        """The index of the pair in view."""
        return self.number.value() - 1

    def draw(self, sizing: Sizing, spall: Spall, origin: Origin) -> None:
        self._shown = sizing, spall, origin
        self.number.setMaximum(spall.kept.size)
        self.number.setSuffix(f" of {spall.kept.size}")
        self._draw_pair()

    def _step(self) -> None:
        self._draw_pair()
        self.plot.fit()

    def _toggle(self) -> None:
        if self._shown is not None:
            self.keep_wanted.emit(not self._shown[1].kept[self.pair])

    def _draw_pair(self) -> None:
        if self._shown is None:
            return
        (sizing, spall, origin), pair = self._shown, self.pair
        entry_s, impact_s, kept = spall.entry_s[pair], spall.impact_s[pair], spall.kept[pair]
        margin_s = -0.6 * spall.pooled.entry_s
        start = max(round((entry_s - margin_s) * sizing.rate_hz), 0)
        stop = round((impact_s + margin_s) * sizing.rate_hz)
        self.plot.clear()
        self.plot.set_labels(y=with_unit("Acceleration", origin.unit))
        start_ms, step_ms = 1000 * (start / sizing.rate_hz - entry_s), 1000 / sizing.rate_hz
        for stage in sizing.stages:
            role = _STAGE_ROLES[stage.name]
            self.plot.trace(stage.signal[start:stop], start_ms, step_ms, role, name=stage.name)
        floor_ms = None if spall.floor_s is None else 1000 * (spall.floor_s[pair] - entry_s)
        self.plot.draw_marks(0.0, 1000 * (impact_s - entry_s), floor_ms)
        self.plot.readout.setText(f"Entry at {origin.start_s + entry_s:.4f} s")
        self.status.setText(
            f"{1000 * (impact_s - entry_s):.4g} ms, {spall.sizes_mm[pair]:.2f} mm"
            + ("" if kept else ": rejected, and left out of the size")
        )
        self.reject_button.setText("Reject pair" if kept else "Restore pair")
        self.reject_button.setEnabled(bool(not kept or spall.kept.sum() > 2))

"""A spectrum with linear and dB axes and with cursors, and an STFT."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from analysis.arrays import Floats
from analysis.waveform.spectra import Stft, decibels
from widgets.parts import tip, tool
from widgets.plots.cursors import Cursor, HarmonicCursor, SidebandCursor
from widgets.plots.plot import Plot, with_unit
from widgets.plots.trace import Trace

_CURSORS = {"No cursor": None, "Harmonics": HarmonicCursor, "Sidebands": SidebandCursor}
_SNAP = 0.008  # a click takes the tallest line within this share of the visible range


class SpectrumPlot(Plot):
    """Call `set_spectrum`, then add overlays and marks. Zoom and cursor outlive a new spectrum."""

    def __init__(self, title: str, tooltip: str = "", *, db: bool = False) -> None:
        super().__init__(title, "Frequency (Hz)", tooltip=tooltip)
        self._traces: list[tuple[Trace, Floats]] = []
        self._x: Floats = np.arange(2.0)
        self._x_unit, self._unit, self._quantity = "Hz", "", "Amplitude"
        self._shown: tuple[float, float] | None = None
        self.cursor_lines: Cursor | None = None
        self.cursor_choice = QComboBox()
        self.cursor_choice.addItems(list(_CURSORS))
        self.cursor_choice.setToolTip(
            tip(
                "Marks the multiples of a line, or evenly spaced lines around it.\n"
                "Click a peak to put the cursor on it, or drag the thick lines."
            )
        )
        self.cursor_choice.currentTextChanged.connect(lambda _: self._make_cursor())
        self.db = tool("dB", tooltip="Decibels, 20 log10 of the amplitude", toggle=True)
        self.db.setChecked(db)
        self.db.toggled.connect(lambda _: self._rescale())
        self.add_tool(self.cursor_choice)
        self.add_tool(self.db)
        self.item.vb.setAutoVisible(y=True)
        self.item.vb.setMouseEnabled(y=False)
        self.canvas.scene().sigMouseClicked.connect(self._snap)

    def set_spectrum(
        self,
        x: Floats,
        amplitude: Floats,
        *,
        unit: str,
        quantity: str = "Amplitude",
        x_quantity: str = "Frequency",
        x_unit: str = "Hz",
        shown: tuple[float, float] | None = None,
        name: str = "",
    ) -> None:
        """Clear the plot and draw `amplitude` over the evenly spaced `x`, showing range `shown`."""
        positions = self.cursor_lines.positions() if self.cursor_lines else []
        self.clear()
        self._x, self._x_unit, self._unit, self._quantity = x, x_unit, unit, quantity
        self.set_labels(x=with_unit(x_quantity, x_unit))
        self.overlay(amplitude, "blue", name=name)
        shown = shown or (float(x[0]), float(x[-1]))
        if self._shown is None or not np.allclose(shown, self._shown, rtol=0.05):
            self._shown, positions = shown, []
            self.set_home(shown)
        self._make_cursor()
        if self.cursor_lines:
            self.cursor_lines.move_to(*positions)

    def overlay(self, amplitude: Floats, colour: str, *, name: str = "") -> None:
        """Another curve over the same x, such as a noise floor. It follows the dB switch."""
        self._traces.append((self.trace(amplitude[:0], 0, 1, colour, name=name), amplitude))
        self._rescale()

    def clear(self) -> None:
        super().clear()
        self._traces.clear()
        self.cursor_lines = None

    def _rescale(self) -> None:
        db = self.db.isChecked()
        unit = f"dB re 1 {self._unit}".strip() if db else self._unit
        self.set_labels(y=with_unit(self._quantity, unit))
        start, step = self._x[0], (self._x[-1] - self._x[0]) / max(self._x.size - 1, 1) or 1.0
        for trace, amplitude in self._traces:
            trace.set_values(decibels(amplitude) if db else amplitude, start, step)
        self.item.enableAutoRange(axis="y")
        if self.cursor_lines:
            self.cursor_lines.update()

    def _make_cursor(self) -> None:
        if self.cursor_lines:
            self.cursor_lines.remove()
        kind = _CURSORS[self.cursor_choice.currentText()]
        self.cursor_lines = (
            kind(self, self._x_unit, self._value_at) if kind and self._traces else None
        )

    def _value_at(self, x: float) -> str:
        value = np.interp(x, *self._traces[0][0].all_data())
        return f"{value:.1f} dB" if self.db.isChecked() else f"{value:.3g} {self._unit}".strip()

    def _snap(self, event: Any) -> None:
        if self.cursor_lines is None or event.button() != Qt.MouseButton.LeftButton:
            return
        x = self.item.vb.mapSceneToView(event.scenePos()).x()
        reach = _SNAP * np.ptp(self.item.viewRange()[0])
        near = np.flatnonzero(np.abs(self._x - x) <= reach)
        self.cursor_lines.move_to(
            self._x[near[self._traces[0][1][near].argmax()]] if near.size else x
        )


class StftPlot(Plot):
    """Level over time and frequency."""

    def __init__(self, title: str = "STFT") -> None:
        tooltip = (
            "Short-time Fourier transform: how the spectrum changes over time. "
            "Impacts are vertical stripes, steady tones horizontal ones."
        )
        super().__init__(title, "Time (s)", "Frequency (Hz)", tooltip)

    def set_stft(self, stft: Stft, *, start_s: float = 0.0, unit: str = "") -> None:
        self.clear()
        half_s = stft.time_s[0] if stft.time_s.size < 2 else (stft.time_s[1] - stft.time_s[0]) / 2
        top = float(np.nanmax(stft.level_db))
        bottom = min(max(float(np.nanpercentile(stft.level_db[::4], 20)), top - 80), top - 10)
        self.image(
            stft.level_db,
            (start_s + stft.time_s[0] - half_s, start_s + stft.time_s[-1] + half_s),
            (0.0, float(stft.frequency_hz[-1])),
            levels=(bottom, top),
            value_label=f"Level (dB re 1{' ' if unit else ''}{unit})",
        )

"""The findings that stay in view above every workspace, with their evidence."""

import html
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QFrame, QTextBrowser, QToolButton

from analysis.finding import Finding, State
from widgets import theme
from widgets.parts import column, label, row, tip, tool


@dataclass(frozen=True)
class Shown:
    """One analysis's finding; None while it is still being worked out."""

    key: str
    title: str
    finding: Finding | None


def _stated(finding: Finding) -> str:
    _, word, role = theme.STATES[finding.state]
    state = f'<b style="color: {theme.colour(role).name()}">{word.upper()}</b>'
    return f"{state}&nbsp; {html.escape(finding.sentence)}"


class FindingsPanel(QFrame):
    """A chip for each analysis, the finding in front with its evidence, and any other fault."""

    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self._shown: Sequence[Shown] = ()
        self._front, self._idle = "", ""
        self.chips: dict[str, QToolButton] = {}
        self._chip_row = row(spacing=4)
        self.badge = label("SIMULATED", "badge", tooltip="These samples come from a simulator.")
        self.badge.hide()
        self.sentence = QTextBrowser(openLinks=False)
        self.evidence = QTextBrowser(openLinks=False)
        for text in (self.sentence, self.evidence):
            text.setFrameShape(QFrame.Shape.NoFrame)
            text.setStyleSheet("QTextBrowser { background: transparent; }")
            text.document().setDocumentMargin(1)
            text.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
            text.setMinimumHeight(40)
        left = column(row(self._chip_row, None, self.badge), (self.sentence, 1), spacing=3)
        self.setLayout(row((left, 1), (self.evidence, 1), margin=6, spacing=14))
        self._drawn: object = None

    def show_findings(self, shown: Sequence[Shown], front: str, idle: str) -> None:
        """`front` is the key whose sentence is shown, and `idle` stands in where there is none."""
        self._shown, self._front, self._idle = shown, front, idle
        self._draw()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and self._drawn:
            self._draw()

    def _draw(self) -> None:
        keys = [each.key for each in self._shown]
        if keys != list(self.chips):
            for chip in self.chips.values():
                chip.hide()
                chip.deleteLater()
                self._chip_row.removeWidget(chip)
            self.chips = {key: self._add_chip(key) for key in keys}
        for each in self._shown:
            self._draw_chip(self.chips[each.key], each)
        front = next((each.finding for each in self._shown if each.key == self._front), None)
        urgent = (State.FAULT, State.CHECK)
        others = [e.finding for e in self._shown if e.finding and e.finding is not front]
        others = [finding for finding in others if finding.state in urgent]
        if self._drawn != (front, others, self._idle, theme.current()):
            self._drawn = (front, others, self._idle, theme.current())
            self._draw_text(front, others)

    def _add_chip(self, key: str) -> QToolButton:
        chip = tool("", lambda: self.chosen.emit(key), toggle=True)
        self._chip_row.addWidget(chip)
        return chip

    def _draw_chip(self, chip: QToolButton, shown: Shown) -> None:
        finding = shown.finding
        symbol, word, role = theme.STATES[finding.state] if finding else ("…", "Working", "muted")
        chip.setText(f"{symbol} {shown.title}")
        chip.setToolTip(tip(f"{word}: {finding.sentence}" if finding else word))
        chip.setChecked(shown.key == self._front)
        style = f"QToolButton {{ color: {theme.colour(role).name()}; font-weight: 600; }}"
        if chip.styleSheet() != style:
            chip.setStyleSheet(style)

    def _draw_text(self, finding: Finding | None, others: list[Finding]) -> None:
        size = f"font-size: {self.font().pointSizeF() + 1.5:g}pt"
        if finding is None:
            style = f"{size}; color: {theme.colour('muted').name()}"
            self.sentence.setHtml(f'<span style="{style}">{html.escape(self._idle)}</span>')
            self.evidence.clear()
            return
        lead = f'<span style="{size}">{_stated(finding)}</span>'
        self.sentence.setHtml("<br>".join([lead, *map(_stated, others)]))
        scrolled = self.evidence.verticalScrollBar().value()
        lines = (f"<tr><td>•&nbsp;</td><td>{html.escape(x)}</td></tr>" for x in finding.evidence)
        self.evidence.setHtml(f'<table cellspacing="0">{"".join(lines)}</table>')
        self.evidence.verticalScrollBar().setValue(scrolled)

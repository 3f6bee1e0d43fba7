"""The controls that say how to record."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from acquisition.live.trigger import Trigger
from acquisition.source import Layout
from analysis.errors import InputError
from widgets.live.controls import button_for, choice, command, short_field, switch
from widgets.parts import NumberField, ShortLabel, holding, label, row

BY_HAND, TIMED, TRIGGERED = MODES = ("Until stopped", "For a time", "On a trigger")


class RecordBar(QWidget):
    """Shows only the fields that the chosen mode needs."""

    pressed = Signal()
    folder_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.record = command(self, "Start or stop recording", "Ctrl+R", self.pressed.emit)
        self.folder = command(self, "Choose the folder…", "Ctrl+Shift+R", self.folder_wanted.emit)
        self._next_mode = command(self, "Next way to record", "T", self._step_mode)
        self.mode = choice("How to record (T)", MODES)
        self.seconds = short_field("Seconds to record, from the start or the trigger", "10")
        self.channel = choice("The channel that the trigger watches")
        self.channel.setMaximumWidth(130)
        self.level = short_field("Trigger level. It fires on either side of zero.")
        self.pre = short_field("Seconds to keep from before the trigger", "2", positive=False)
        self.again = switch(self, "Repeat", "Shift+T", "Wait for the next trigger after each file")
        self._again = button_for(self.again)
        self.status = ShortLabel(role="muted")
        self._unit, self._after = label(), label()
        self._trigger = holding(
            row(self.channel, label("at ±"), self.level, self._unit, self.pre, label("s before,"))
        )
        self._length = holding(row(self.seconds, self._after))
        self._settings = holding(row(self.mode, self._trigger, self._length))
        button = button_for(self.record, "● Record")
        button.setMinimumWidth(8 * self.fontMetrics().height())
        folder = button_for(self.folder, "Folder…")
        self.setLayout(row(button, self._settings, self._again, (self.status, 1), folder))
        self.mode.currentIndexChanged.connect(lambda _: self._show_fields())
        self.channel.currentIndexChanged.connect(lambda _: self._show_fields())
        self._show_fields()

    def set_layout(self, layout: Layout) -> None:
        before = self.channel.currentText()
        self.channel.clear()
        for info in (info for each in layout.streams if each.rate_hz for info in each.channels):
            self.channel.addItem(info.name, info.unit)
        self.channel.setCurrentText(before)

    def show_busy(self, text: str | None) -> None:
        """Lock the settings while a recording runs or waits; `text` is then on the button."""
        idle = "● Arm" if self.mode.currentText() == TRIGGERED else "● Record"
        self.record.setIconText(text or idle)
        self._settings.setEnabled(text is None)
        self._next_mode.setEnabled(text is None)

    def length_s(self) -> float | None:
        """How long to record, or None for until stopped. Raises if the field is wrong."""
        if self.mode.currentText() == BY_HAND:
            return None
        return _needed(self.seconds, "the seconds to record")

    def trigger(self) -> Trigger | None:
        """The trigger, in that mode. Raises if a field is wrong."""
        if self.mode.currentText() != TRIGGERED:
            return None
        if not self.channel.count():
            raise InputError("This source has no sampled channel to trigger on.")
        level = _needed(self.level, "the trigger level")
        pre_s = _needed(self.pre, "the seconds to keep from before the trigger")
        return Trigger(self.channel.currentText(), level, pre_s)

    def _step_mode(self) -> None:
        self.mode.setCurrentIndex((self.mode.currentIndex() + 1) % len(MODES))

    def _show_fields(self) -> None:
        mode = self.mode.currentText()
        self._trigger.setVisible(mode == TRIGGERED)
        self._again.setVisible(mode == TRIGGERED)
        self._length.setVisible(mode != BY_HAND)
        self._unit.setText(f"{self.channel.currentData() or ''}, keep")
        self._after.setText("s after" if mode == TRIGGERED else "s")


def _needed(field: NumberField, what: str) -> float:
    value = field.value()
    if value is None:
        field.setFocus()
        raise InputError(f"{field.problem()} Give {what}.".strip())
    return value

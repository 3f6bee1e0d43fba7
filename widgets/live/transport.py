"""Play, pause, seek and speed for a replay."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QSlider, QWidget

from widgets.live.controls import button_for, choice, command
from widgets.parts import label, row, tip

SPEEDS = (0.1, 0.25, 0.5, 1, 2, 5, 10, 50)
_STEPS = 10_000
_JUMP = 0.05


def clock(seconds: float, decimals: int = 0) -> str:
    """A length of time as m:ss, or h:mm:ss."""
    minutes, rest = divmod(round(max(seconds, 0), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    start = f"{hours}:{minutes:02d}" if hours else f"{minutes}"
    return f"{start}:{rest:0{decimals + 3 if decimals else 2}.{decimals}f}"


class Transport(QWidget):
    """Shows where a replay is, and emits what the user wants of it."""

    toggled = Signal()
    sought = Signal(float)  # a share of the length
    speed_chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.play = command(self, "Play or pause", "Space", self.toggled.emit)
        rewind = command(self, "Back to the start", "Home", lambda: self.sought.emit(0.0))
        command(self, "Skip back", "Shift+Left", lambda: self._skip(-_JUMP))
        command(self, "Skip forward", "Shift+Right", lambda: self._skip(_JUMP))
        command(self, "Play faster", "PgUp", lambda: self._change_speed(1))
        command(self, "Play slower", "PgDown", lambda: self._change_speed(-1))
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Position in the replay")
        self.slider.setMaximum(_STEPS)
        self.slider.setSingleStep(_STEPS // 100)
        self.slider.setPageStep(_STEPS // 10)
        self.slider.setToolTip(tip("Drag to seek (Shift+Left, Shift+Right)"))
        self.slider.valueChanged.connect(lambda value: self.sought.emit(value / _STEPS))
        self.position = label()
        self.speed = choice("Replay speed (PgUp, PgDown)", (f"{speed:g}×" for speed in SPEEDS))
        self.speed.currentIndexChanged.connect(lambda i: self.speed_chosen.emit(SPEEDS[i]))
        play = button_for(self.play, "Pause")
        play.setMinimumWidth(5 * self.fontMetrics().height())
        parts = button_for(rewind, "Rewind"), (self.slider, 1), self.position, self.speed
        self.setLayout(row(play, *parts))

    def show_state(self, done_s: float, length_s: float, speed: float, *, playing: bool) -> None:
        self.play.setIconText("Pause" if playing else "▶ Play")
        self.position.setText(f"{clock(done_s, 1)} of {clock(length_s, 1)}")
        with QSignalBlocker(self.slider), QSignalBlocker(self.speed):
            if not self.slider.isSliderDown():
                self.slider.setValue(round(_STEPS * done_s / (length_s or 1)))
            self.speed.setCurrentIndex(SPEEDS.index(min(SPEEDS, key=lambda s: abs(s - speed))))

    def _skip(self, share: float) -> None:
        self.slider.setValue(self.slider.value() + round(share * _STEPS))

    def _change_speed(self, steps: int) -> None:
        self.speed.setCurrentIndex(min(max(self.speed.currentIndex() + steps, 0), len(SPEEDS) - 1))

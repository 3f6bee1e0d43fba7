"""The left of the window: source, channel, bearing and speed."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFrame, QMenu, QScrollArea, QSizePolicy

from acquisition.capture import Capture, Kind
from analysis.bearing import Bearing
from widgets.orders_table import OrdersTable
from widgets.parts import (
    NumberField,
    ShortLabel,
    button,
    column,
    holding,
    label,
    row,
    stretch_text,
    tip,
    tool,
)


def _choice(tooltip: str) -> QComboBox:
    box = QComboBox(maxVisibleItems=20)
    box.setToolTip(tip(tooltip))
    box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return box


def _refill(box: QComboBox, nothing: str, names: Sequence[str], chosen: str | None) -> None:
    """The first item stands for no choice; the others carry their name as data."""
    if [box.itemText(i) for i in range(box.count())] != [nothing, *names]:
        box.clear()
        box.addItem(nothing, None)
        for name in names:
            box.addItem(name, name)
    box.setCurrentIndex(max(box.findData(chosen), 0) if chosen else 0)


def _summary(capture: Capture) -> str:
    count = len(capture.channels)
    parts = [f"{count} channel{'s' * (count != 1)}"]
    timed = [channel for channel in capture.channels if channel.info.rate_hz]
    if rates := sorted({channel.rate_hz for channel in timed}, reverse=True):
        parts.append(" and ".join(f"{rate:g}" for rate in rates[:3]) + " Hz")
    if seconds := max((len(channel) / channel.rate_hz for channel in timed), default=0):
        parts.append(f"{seconds:.3g} s" if seconds < 600 else f"{seconds / 60:.0f} min")
    return ", ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)


class Sidebar(QFrame):
    """Emits `chosen(field, value)` for the fields of a setup, and a bearing by its name."""

    chosen = Signal(str, object)
    complained = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self.open = button("Open…", tooltip="Open a capture (Ctrl+O), or drop one on the window")
        self.rig = button("Rig…", tooltip="Set up sensors on NI-DAQmx hardware and start them")
        self.simulator = button("Demo ▾", tooltip="Start a simulated rig")
        self.simulator.setMenu(QMenu(self.simulator))
        self.source = ShortLabel(role="heading")
        self.details = label(role="muted", wrap=True)
        self.stretch = label(
            role="warning", wrap=True, tooltip="The findings speak for this part of the capture."
        )
        self.warnings = label(role="warning", wrap=True)
        self.channel = _choice("The accelerometer to analyse.")
        self.bearing = _choice("Its geometry gives the fault frequencies and the spall size.")
        self.edit = tool("Your own…", tooltip="Describe your own bearing, starting from this one")
        self.rpm = NumberField()
        self.rpm.setToolTip(tip("Nominal speed of the rotating ring. It may be 3 % off."))
        self.angle = _choice("A channel of ring angle in degrees, or a tacho, for a varying speed.")
        self.pulses = NumberField("per rev", whole=True)
        self.pulses.setToolTip(tip("Pulses per revolution of the tacho or encoder."))
        self.orders = OrdersTable()
        self.keep = button("Keep…", tooltip="Keep this inspection in the history (Ctrl+S)")
        self.report = button("Report…", tooltip="Write a PDF or HTML report (Ctrl+P)", primary=True)
        self._lay_out()
        for name, box in {
            "channel": self.channel,
            "bearing": self.bearing,
            "angle_channel": self.angle,
        }.items():
            box.activated.connect(
                lambda i, name=name, box=box: self.chosen.emit(name, box.itemData(i))
            )
        self.rpm.committed.connect(lambda: self._commit("rpm", "Speed", self.rpm))
        self.pulses.committed.connect(lambda: self._commit("pulses_per_rev", "Pulses", self.pulses))

    def show_source(self, capture: Capture | None) -> None:
        self.source.setText(capture.name if capture else "No source")
        self.source.setToolTip(tip(str(capture.path or capture.name) if capture else ""))
        self.details.setText(_summary(capture) if capture else "Open a capture or start a rig.")
        self.warnings.setText(
            "\n".join(f"⚠ {text}" for text in capture.warnings) if capture else ""
        )
        self.warnings.setVisible(bool(self.warnings.text()))

    def show_stretch(self, start_s: float | None, stop_s: float | None) -> None:
        part = stretch_text(start_s, stop_s)
        self.stretch.setText(f"Analysing only {part}" if part else "")
        self.stretch.setVisible(bool(part))

    def show_channels(
        self, capture: Capture | None, channel: str | None, angle: str | None
    ) -> None:
        def names(*kinds: Kind) -> list[str]:
            return [each.name for each in capture.of_kind(*kinds)] if capture else []

        own_angle = names(Kind.ANGLE)
        _refill(self.channel, "Automatic", names(*Kind), channel)
        none = f"{own_angle[0]} (automatic)" if own_angle else "None"
        usable = names(Kind.ANGLE, Kind.TACHO, Kind.COUNTER, Kind.UNKNOWN, Kind.OTHER)
        _refill(self.angle, none, usable, angle)

    def show_bearing(
        self, known: Mapping[str, object], chosen: Bearing | None, own: Bearing | None
    ) -> None:
        """`own` is the capture's bearing, which holds until another is chosen."""
        names = list(dict.fromkeys([*known, *([chosen.name] if chosen else [])]))
        nothing = f"{own.name} (as captured)" if own else "Choose a bearing…"
        _refill(self.bearing, nothing, names, chosen.name if chosen else None)

    def show_speed(self, rpm: float | None, own: float | None, pulses: int | None) -> None:
        self.rpm.setPlaceholderText(f"{own:.5g} (as captured)" if own else "Type the speed")
        for field, value in ((self.rpm, rpm), (self.pulses, pulses)):
            if not (field.hasFocus() and field.isModified()):
                field.set_value(value)

    def _commit(self, name: str, title: str, field: NumberField) -> None:
        field.setModified(False)
        if field.problem():
            self.complained.emit(f"{title}: {field.problem()}")
        else:
            self.chosen.emit(name, field.value())

    def _lay_out(self) -> None:
        sections = {
            "SOURCE": (
                row(self.open, self.rig, self.simulator, spacing=4),
                self.source,
                self.details,
                self.stretch,
                self.warnings,
            ),
            "CHANNEL": (self.channel,),
            "BEARING": (self.bearing, row(None, self.edit)),
            "SPEED": (
                row((self.rpm, 1), label("rpm", "muted")),
                row(
                    label("Angle", "muted", tooltip="A ring-angle or tacho channel"),
                    (self.angle, 1),
                ),
                row(label("Pulses", "muted"), (self.pulses, 1)),
            ),
            "FAULT FREQUENCIES": (self.orders,),
        }
        parts = (
            column(label(title, "section"), *rest, spacing=4) for title, rest in sections.items()
        )
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(inside := holding(column(*parts, None, spacing=14)))
        inside.setAutoFillBackground(False)
        scroll.viewport().setAutoFillBackground(False)
        self.setLayout(column((scroll, 1), row(self.keep, self.report), margin=8))
        self.setMinimumWidth(232)

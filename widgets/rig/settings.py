"""The settings that belong to a rig as a whole."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from acquisition.rig.model import Rig, Sensor
from acquisition.rig.problems import Problem
from analysis.bearing import Bearing
from widgets.parts import NumberField, column, holding, label, row, tip

_RATE_HELP = "A device takes the nearest rate that it has; 'Test inputs' shows which."
_NUMBERS = {  # key: (title, tooltip, the sensors that it matters to)
    "rpm": ("Speed, rpm", "The rotating ring's nominal speed, if it has one.", tuple(Sensor)),
    "vibration_rate_hz": ("Vibration, Hz", _RATE_HELP, (Sensor.ACCELEROMETER,)),
    "strain_rate_hz": ("Strain, Hz", _RATE_HELP, (Sensor.GAUGE,)),
    "voltage_rate_hz": (
        "Angle and tacho, Hz",
        f"Beside accelerometers on one module, they run at the vibration rate. {_RATE_HELP}",
        (Sensor.ANGLE, Sensor.TACHO),
    ),
}


class RigSettings(QWidget):
    """Title, bearing, speed and sample rates, in one row."""

    edited = Signal()

    def __init__(self, bearings: Sequence[Bearing]) -> None:
        super().__init__()
        self._bearings: list[Bearing | None] = [None, *bearings]
        self.title = QLineEdit(placeholderText="Name this rig")
        self.title.textEdited.connect(self.edited)
        self.bearing = QComboBox(minimumContentsLength=12)
        self.bearing.addItems(["not known", *(bearing.name for bearing in bearings)])
        self.bearing.setToolTip(tip("Every capture from this rig carries its bearing."))
        self.bearing.activated.connect(self.edited)
        self.numbers = {key: NumberField() for key in _NUMBERS}
        self._boxes: dict[str, QWidget] = {}
        for key, (title, tooltip, _) in _NUMBERS.items():
            field = self.numbers[key]
            field.setMaximumWidth(field.fontMetrics().horizontalAdvance("Angle and tacho, Hz"))
            field.setToolTip(tip(tooltip))
            field.textEdited.connect(self.edited)
            self._boxes[key] = _titled(title, field)
        parts = (_titled("Rig", self.title), 1), _titled("Bearing", self.bearing)
        self.setLayout(row(*parts, *self._boxes.values(), spacing=10))

    def load(self, rig: Rig) -> None:
        if rig.bearing is not None and rig.bearing not in self._bearings:
            self._bearings.append(rig.bearing)
            self.bearing.addItem(f"{rig.bearing.name} (the rig's)")
        self.bearing.setCurrentIndex(self._bearings.index(rig.bearing))
        self.title.setText(rig.title)
        self.title.setCursorPosition(0)
        for key, field in self.numbers.items():
            field.set_value(getattr(rig, key))

    def applied_to(self, rig: Rig) -> Rig:
        """`rig` with these settings. A rate that is not a number is left as it was."""
        values: dict[str, Any] = {
            key: field.value() or (None if key == "rpm" else getattr(rig, key))
            for key, field in self.numbers.items()
        }
        bearing = self._bearings[self.bearing.currentIndex()]
        return replace(rig, title=self.title.text().strip(), bearing=bearing, **values)

    def review(self, rig: Rig) -> list[Problem]:
        """Show only the fields that `rig` needs, and say what is wrong in them."""
        problems = []
        for key, (title, _, sensors) in _NUMBERS.items():
            field, needed = self.numbers[key], key == "rpm" or bool(rig.used(*sensors))
            self._boxes[key].setVisible(needed)
            missing = "Give a sample rate." if key != "rpm" and not field.text().strip() else ""
            if needed and (text := field.problem() or missing):
                problems.append(Problem(None, key, f"{title}: {text}"))
        return problems


def _titled(title: str, field: QWidget) -> QWidget:
    field.setAccessibleName(title)
    return holding(column(label(title, "muted"), field, spacing=2))

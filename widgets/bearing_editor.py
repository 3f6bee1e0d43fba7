"""The editor for one's own bearing, which shows the fault frequencies as you type."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QTabWidget,
    QWidget,
)

from analysis.bearing import Bearing, Geometry, Orders
from analysis.errors import InputError
from widgets.orders_table import OrdersTable
from widgets.parts import NumberField, button, column, holding, label, row, set_role, tip

_GEOMETRY = {
    "pitch_diameter_mm": ("Pitch diameter (mm)", "Of the circle through the elements' centres."),
    "element_diameter_mm": ("Element diameter (mm)", "Of one ball or roller."),
    "elements": ("Elements in a row", "Count one row only."),
    "contact_angle_deg": ("Contact angle (deg)", "0 for a radial bearing."),
}
_ORDERS = {
    "bpfo": ("BPFO (per rev)", "Element passes over a point on the outer race."),
    "bpfi": ("BPFI (per rev)", "Element passes over a point on the inner race."),
    "bsf": ("BSF (per rev)", "Turns of one element; not the doubled figure of some catalogues."),
    "ftf": ("FTF (per rev)", "Turns of the cage."),
}


class BearingEditor(QDialog):
    """Emits `saved`; whoever stores the bearing then calls `accept`, or `complain`."""

    saved = Signal(Bearing)

    def __init__(self, start: Bearing | None, rpm: float | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Your own bearing")
        self.name = QLineEdit(placeholderText="A name to find it by")
        self.fields = {
            key: NumberField(whole=key == "elements", positive=key != "contact_angle_deg")
            for key in _GEOMETRY | _ORDERS
        }
        self.outer_turns = QCheckBox("The outer ring turns")
        self.rpm = NumberField("rpm")
        self.rpm.set_value(rpm or 60)
        self.tabs = QTabWidget()
        self.tabs.addTab(self._form(_GEOMETRY, self.outer_turns), "From geometry")
        hint = label("Orders alone name a fault, but give no size in mm.", "muted", wrap=True)
        self.tabs.addTab(self._form(_ORDERS, hint), "From orders")
        self.table = OrdersTable()
        self.message = label(wrap=True)
        self.message.setMinimumHeight(3 * self.fontMetrics().height())
        self.save = button("Save", lambda: self.saved.emit(self.bearing()), primary=True)
        self.save.setDefault(True)
        heading = label("Fault frequencies", "heading")
        preview = column(heading, row(label("at"), self.rpm, label("rpm")), self.table, None)
        self.setLayout(
            column(
                row(label("Name"), self.name),
                row((self.tabs, 3), (preview, 2), spacing=24),
                self.message,
                row(None, button("Cancel", self.reject), self.save),
                margin=14,
                spacing=10,
            )
        )
        if start:
            self._fill(start)
        for field in (self.name, self.rpm, *self.fields.values()):
            field.textChanged.connect(self._preview)
        self.tabs.currentChanged.connect(self._preview)
        self.outer_turns.toggled.connect(self._preview)
        self._preview()

    def bearing(self) -> Bearing:
        """The bearing as typed; raises `InputError` while it is not a possible one."""
        by_geometry = self.tabs.currentIndex() == 0
        values = {}
        for key, (title, _) in (_GEOMETRY if by_geometry else _ORDERS).items():
            field = self.fields[key]
            if (value := field.value()) is None:
                raise InputError(f"{title}: {field.problem() or 'fill this in.'}")
            values[key] = value
        name = self.name.text().strip()
        if not by_geometry:
            return Bearing(name, Orders(**values))
        elements, turns = int(values.pop("elements")), self.outer_turns.isChecked()
        geometry = Geometry(elements=elements, outer_ring_turns=turns, **values)
        return Bearing.from_geometry(name, geometry)

    def complain(self, message: str) -> None:
        set_role(self.message, "error")
        self.message.setText(message)

    def _form(self, titles: dict[str, tuple[str, str]], last: QWidget) -> QWidget:
        form = QFormLayout()
        for key, (title, meaning) in titles.items():
            self.fields[key].setToolTip(tip(meaning))
            form.addRow(label(title, tooltip=meaning), self.fields[key])
        form.addRow(last)
        return holding(form)

    def _fill(self, bearing: Bearing) -> None:
        for key in _ORDERS:
            self.fields[key].set_value(round(getattr(bearing.orders, key), 4))
        if bearing.geometry is None:
            self.tabs.setCurrentIndex(1)
            return
        for key in _GEOMETRY:
            self.fields[key].set_value(getattr(bearing.geometry, key))
        self.outer_turns.setChecked(bearing.geometry.outer_ring_turns)

    def _preview(self) -> None:
        try:
            bearing = self.bearing()
        except InputError as error:
            self.table.show_orders(None, None)
            self.complain(str(error))
            self.save.setEnabled(False)
            return
        self.table.show_orders(bearing.orders, self.rpm.value())
        set_role(self.message, "muted")
        self.message.setText("" if bearing.name else "Give it a name to save it.")
        self.save.setEnabled(bool(bearing.name))

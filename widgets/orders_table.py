"""A bearing's fault orders, and their frequencies at one speed."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from analysis.bearing import Orders
from widgets.parts import label

_ROWS = {
    "outer": ("Outer race", "BPFO: how often the elements pass a point on the outer race."),
    "inner": ("Inner race", "BPFI: how often the elements pass a point on the inner race."),
    "element": ("Element", "2 × BSF: a damaged element strikes both races at each of its turns."),
    "cage": ("Cage", "FTF: how often the cage goes round."),
}


class OrdersTable(QWidget):
    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)

        def number(text: str, role: str, at_row: int, at_column: int) -> QLabel:
            cell = label(text, role)
            grid.addWidget(cell, at_row, at_column, Qt.AlignmentFlag.AlignRight)
            return cell

        number("per rev", "muted", 0, 1)
        number("Hz", "muted", 0, 2)
        self.cells: dict[str, tuple[QLabel, QLabel]] = {}
        for i, (fault, (name, meaning)) in enumerate(_ROWS.items(), 1):
            grid.addWidget(label(name, tooltip=meaning), i, 0)
            self.cells[fault] = (number("–", "", i, 1), number("–", "", i, 2))

    def show_orders(self, orders: Orders | None, rpm: float | None) -> None:
        for fault, (per_rev, hertz) in self.cells.items():
            order = orders.by_fault()[fault] if orders else None
            per_rev.setText(f"{order:.4f}" if order else "–")
            hertz.setText(f"{order * rpm / 60:#.4g}".rstrip(".") if order and rpm else "–")

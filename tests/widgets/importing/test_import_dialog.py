import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from acquisition.formats import answered, open_capture, questions
from widgets.importing import ImportDialog


@pytest.fixture
def shown(qtbot, tmp_path):
    def show(header, rows):
        (tmp_path / "a.csv").write_text("\n".join([header, *rows, ""]), "utf-8")
        capture = open_capture(tmp_path / "a.csv")
        qtbot.addWidget(dialog := ImportDialog(capture))
        dialog.show()
        return capture, dialog

    return show


def test_uneven_time_is_explained_and_a_rate_is_needed(shown, qtbot):
    capture, dialog = shown("time,a,<b>x</b>", [f"{n**2},{n % 3}.5,{n % 5}.25" for n in range(200)])
    assert any("uneven" in each.text() for each in dialog.findChildren(QLabel))
    assert [dialog.table.item(1, column).text() for column in (0, 1)] == ["1.5", "1.25"]
    qtbot.keyClicks(dialog.rate_field, "fast")
    qtbot.keyClick(dialog.rate_field, Qt.Key.Key_Return)
    assert dialog.isVisible() and "not a number" in dialog.outcome.text()
    dialog.rate_field.clear()
    qtbot.keyClicks(dialog.rate_field, "12,5")
    dialog.unit_box.setCurrentText("µε")
    dialog.table.setCurrentCell(0, 1)
    assert "16 s" in dialog.outcome.text() and dialog.plot.title.text() == "<b>x</b>"
    assert (dialog.plot.x_label, dialog.plot.y_label) == ("Time (s)", "Value (µε)")
    with qtbot.waitSignal(dialog.accepted):
        qtbot.keyClick(dialog.rate_field, Qt.Key.Key_Return)
    capture = answered(capture, rate_hz=dialog.rate_hz, unit=dialog.unit)
    assert (capture.channels[0].rate_hz, questions(capture)) == (12.5, ())


def test_a_unit_may_be_left_unknown(shown):
    _, dialog = shown("time [s],a", [f"{n / 10},{np.sin(n)}" for n in range(50)])
    assert dialog.open_button.isEnabled() and not dialog.rate_field.isVisible()
    assert (dialog.rate_hz, dialog.unit, dialog.plot.is_empty()) == (None, None, False)

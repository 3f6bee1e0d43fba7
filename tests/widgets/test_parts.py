import pytest

from widgets.parts import NumberField
from widgets.plots.plot import Plot


@pytest.mark.parametrize(
    ("text", "value"), [("4,1", 4.1), ("0,125", 0.125), ("3,5848", 3.5848), ("25,600", None)]
)
def test_a_comma_is_decimal_unless_it_could_part_thousands(qtbot, text, value):
    field = NumberField()
    field.setText(text)
    assert field.value() == value
    assert ("25600 or 25.600" in field.problem()) == (value is None)


@pytest.mark.parametrize("height", [110, 160, 400])
def test_an_axis_label_stays_whole_on_a_low_plot(qtbot, height):
    plot = Plot("Spectrum", "Frequency (Hz)", "Amplitude (dB re 1 g)")
    qtbot.addWidget(plot)
    plot.resize(400, height)
    plot.show()
    plot.grab()
    label = plot.item.getAxis("left").label.sceneBoundingRect()
    assert label.top() >= -1 and label.bottom() <= plot.canvas.height() + 1

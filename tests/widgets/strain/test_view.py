import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import Qt

from acquisition.simulation.rig import simulate
from app.catalog import find_scenario
from tests.rings import ModelRing, assess
from widgets.strain.view import StrainView
from widgets.view import Origin


def texts(plot):
    return [item.toPlainText() for item in plot.item.items if isinstance(item, pg.TextItem)]


def drawn(plot, name):
    return next(i for i in plot.item.items if hasattr(i, "name") and i.name() == name).getData()


@pytest.fixture
def view(qtbot):
    view = StrainView()
    qtbot.addWidget(view)
    view.resize(1040, 560)
    view.show()
    return view


def test_the_workspace_shows_where_to_look(window, settle):
    window.open(simulate(find_scenario("cracked-ring")))
    settle()
    view = window.show_page("strain").view
    assert "Crack at 7" in texts(view.ring)
    assert drawn(view.scatter, "Crack")[0].tolist() == [135]
    assert len(view.report_plots()) == 4
    assert len(list(view.ring.table()[1])) == 15
    image = view.ring.grab().toImage()
    across = [image.pixelColor(x, image.height() // 2) for x in range(image.width())]
    assert any(pixel.red() > pixel.blue() + 80 for pixel in across)  # tension
    assert any(pixel.blue() > pixel.red() + 80 for pixel in across)  # compression


def test_the_moment_follows_the_keyboard_and_returns_to_the_highest_load(view, qtbot):
    stress = ModelRing(np.random.default_rng(0)).record("steps", cracks={3: 0.3})
    view.show_result(assess(stress), Origin(start_s=100))
    assert np.ptp(drawn(view.scatter, "Load curve")[1]) > 150
    qtbot.keyClick(view.moment, Qt.Key.Key_Home)
    assert not view.at_peak.isChecked()
    assert np.ptp(drawn(view.scatter, "Load curve")[1]) < 100
    assert "at 100.2 s" in view.scatter.readout.text()
    qtbot.mouseClick(view.at_peak, Qt.MouseButton.LeftButton)
    assert np.ptp(drawn(view.scatter, "Load curve")[1]) > 150


def test_both_forests_can_be_seen(view):
    result = assess(ModelRing(np.random.default_rng(0)).record(), trees=5)
    view.show_result(result, Origin())
    for index, scores in enumerate((result.forest_scores, result.plain_scores)):
        view.scores.choice.setCurrentIndex(index)
        assert [row[1] for row in view.scores.table()[1]] == scores.tolist()


@pytest.mark.parametrize("stress", [np.full((16, 50), np.nan), np.zeros((16, 1)), np.ones((1, 9))])
def test_an_undecided_ring_is_drawn_as_such(view, stress):
    view.show_result(assess(stress), Origin())
    assert not view.grab().isNull()
    assert "Undecided" in texts(view.ring)
    assert view.excess.is_empty()


def test_a_live_update_leaves_nothing_stale(view):
    ring = ModelRing(np.random.default_rng(0))
    for size, cracks in ((1.0, {3: 0.3}), (0.5, {3: 0.3}), (0.5, {})):
        result = assess(ring.record(cracks=cracks, size=size))
        view.show_result(result, Origin())
        assert ("Crack at 3" in texts(view.ring)) == bool(cracks)
        assert np.ptp(drawn(view.scatter, "Gauge")[1]) == pytest.approx(160 * size, rel=0.15)
        assert f"+{np.abs(result.curves.stress_mpa).max():.3g}" in texts(view.ring)


def test_dragging_the_line_picks_a_moment(view):
    view.show_result(assess(ModelRing(np.random.default_rng(0)).record("ramp")), Origin(start_s=50))
    view.traces.moment.setValue(52.3)
    view.traces.moment.sigDragged.emit(view.traces.moment)
    assert "at 52.2 s" in view.scatter.readout.text()

import numpy as np
import pyqtgraph as pg
import pytest

from analysis.denoise import batcn
from analysis.envelope import diagnose
from tests.analysis.envelope.second_rig import PITCH, record, steady, strokes
from widgets.envelope.view import EnvelopeView
from widgets.view import Origin


@pytest.fixture
def view(qtbot):
    view = EnvelopeView()
    qtbot.addWidget(view)
    view.resize(1040, 380)
    view.show()
    return view


def show(view, made, **options):
    result = diagnose(made.signal, rate_hz=4000, orders=PITCH, **options)
    view.show_result(result, Origin(0.0, "Accel", "g"))
    view.grab()
    return result


def tabs(view):
    return [view.tabs.tabText(i) for i in range(view.tabs.count()) if view.tabs.isTabVisible(i)]


def turning(order, seconds=20):
    return record(
        np.random.default_rng(0), steady(seconds, 3, 4000), order, rate_hz=4000, snr_db=-8
    )


def test_marks_sit_on_the_named_faults_lines_in_both_scales(view):
    result = show(view, turning(PITCH.bpfo), rpm=3)
    plot = view.envelope
    marks = next(i for i in plot.item.items if isinstance(i, pg.ScatterPlotItem))
    assert marks.name() == "Outer"
    hz, depth = marks.getData()
    assert hz[:3] == pytest.approx(result.fault_hz * np.arange(1, 4))
    assert depth[0] == pytest.approx(100 * result.lines["outer"].depth, rel=0.05)
    assert plot.item.viewRange()[1][1] > depth.max()
    plot.db.click()
    assert marks.getData()[1] == pytest.approx(20 * np.log10(depth))
    assert tabs(view) == ["Kurtogram"]
    assert view.report_plots() == [view.envelope, view.kurtogram]


def test_strokes_bring_their_own_plots_and_leave_none_behind(view):
    rng = np.random.default_rng(0)
    made = record(rng, strokes(rng, 4, 3, 4000), PITCH.bpfi, rate_hz=4000, snr_db=-8)
    show(view, made, angle_deg=made.angle_deg)
    assert tabs(view) == ["Motion", "Kurtogram", "Orders"]
    assert view.strokes.readout.text() == "4 strokes and 4 standstills"
    assert view.envelope.x_label == "Order (per rev)"
    assert view.angles.isVisible() and not view.angles.is_empty()
    made.signal[:] = 0
    show(view, made, rpm=3)
    assert view.declined.isVisible() and "flat" in view.declined.text()
    assert not view.tabs.isVisible() and view.report_plots() == []


def test_a_trained_network_gets_a_tab(view):
    made = turning(PITCH.bpfo, seconds=10)
    show(view, made, rpm=3, method="batcn", denoised=batcn(made.signal, rate_hz=4000, patch=16))
    assert view.tabs.currentWidget() is view.training
    assert tabs(view) == ["Kurtogram", "BATCN"]

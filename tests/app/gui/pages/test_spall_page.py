import pytest
from PySide6.QtCore import QPointF, Qt

from tests.support import simulated


@pytest.fixture
def show(window, settle):
    def page_of(scenario, **changes):
        window.open(simulated(scenario, seconds=4, **changes))
        settle()
        return window.show_page("spall")

    return page_of


def drag(qtbot, plot, mark, by_ms):
    qtbot.wait(30)
    x, y = plot.marks[mark].value(), sum(plot.item.viewRange()[1]) / 2
    start, middle, stop = (
        plot.canvas.mapFromScene(plot.item.vb.mapViewToScene(QPointF(x + share * by_ms, y)))
        for share in (0, 0.5, 1)
    )
    port = plot.canvas.viewport()
    qtbot.mouseMove(port, start)
    qtbot.mousePress(port, Qt.MouseButton.LeftButton, pos=start)
    for point in (middle, stop):
        qtbot.wait(30)  # pyqtgraph drops moves that come faster
        qtbot.mouseMove(port, point)
    qtbot.mouseRelease(port, Qt.MouseButton.LeftButton, pos=stop)
    qtbot.wait(30)


def test_edits_reach_the_outcome_and_can_be_undone(show, qtbot):
    page = show("spall")
    view, first = page.view, page.outcome.data
    drag(qtbot, view.summary.pooled, "entry", -5.0)
    assert page.outcome.data["size_mm"] == pytest.approx(first["size_mm"] + 1.07, abs=0.1)
    assert "edited" in page.outcome.finding.sentence
    assert view.edited_badge.isVisible()

    view.undo_button.click()
    assert page.outcome.data["size_mm"] == first["size_mm"]
    assert not page.outcome.data["edited"]

    view.tabs.setCurrentWidget(view.stepper)
    view.stepper.next_button.click()
    drag(qtbot, view.stepper.plot, "impact", 10.0)
    moved = page.outcome.data["pairs"][1]["impact_s"] - first["pairs"][1]["impact_s"]
    assert moved == pytest.approx(0.01, abs=0.001)
    view.stepper.reject_button.click()
    assert page.outcome.data["pairs"] == first["pairs"][:1] + first["pairs"][2:]
    assert "rejected" in view.stepper.status.text()

    view.tabs.setCurrentWidget(view.stages)
    assert view.stages.plots["Fine"][0].readout.text().startswith("Kurtosis")
    assert len(view.report_plots()) == 3


def test_each_of_two_spalls_can_be_shown(show, qtbot):
    view = show("two-spalls").view
    larger = float(view.size_label.text().split()[0])
    qtbot.keyClick(view.which, Qt.Key.Key_Down)
    smaller = float(view.size_label.text().split()[0])
    assert (larger, smaller) == pytest.approx((12, 6), rel=0.03)


def test_a_declined_size_shows_the_reason_and_the_signal(show):
    view = show("spall", vibration__entry_ratio=0.0).view
    assert view.reason.isVisible()
    assert "no visible entry" in view.reason.text()
    assert view.report_plots() == [view.summary.signal]

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtWidgets import QApplication

from acquisition.capture import ChannelInfo, Kind
from acquisition.source import Stream
from tests.live_rig import GAUGES, HandRig
from widgets import theme

FAST = Stream("Accel", (ChannelInfo("Accel 1", "g", 51_200.0, Kind.VIBRATION),))


def pixels_of(widget, role):
    """Where `widget` shows the colour of `role`, as booleans shaped (rows, columns)."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), image.width())
    return pixels == theme.colour(role).rgb()


def caught_up(display):
    """Whether the scope shows what was last asked for, with the newest samples unless frozen."""
    view = display.scope.frame and display.scope.frame.view
    if not view or (view.span_s, view.channel) != (display.span_s, display.channel):
        return False
    arrived = display.frozen or display.stop_s >= display.window().live.monitor.buffer().stop_s
    return arrived and abs(view.stop_s - display.stop_s) < display.span_s / 100


def turn_wheel(scope, x, notches):
    at = QPointF(x, 50)
    buttons, modifiers = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    turn, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(
        scope, QWheelEvent(at, at, QPoint(), turn, buttons, modifiers, phase, False)
    )


@pytest.mark.parametrize(("stream", "role"), [(0, "blue"), (1, "green")])
def test_a_one_sample_spike_stays_visible_at_every_zoom(start, until, press, stream, role):
    rig = HandRig(FAST, GAUGES, seconds=30)
    name, rate_hz = rig.layout.streams[stream].name, rig.layout.streams[stream].rate_hz
    rig.signals[name][-1, round(17.31 * rate_hz)] = 1.0
    display = start(rig).display
    scope, area = display.scope, display.scope.area
    rig.send(0, 30)
    press("F", *"-" * 8)
    spans = []
    while display.span_s not in spans:
        spans.append(display.span_s)
        until(lambda: caught_up(display))
        lit = pixels_of(scope, role)
        view, (lane, box) = scope.frame.view, scope.boxes()[0][stream]
        x = round(area.left() + (17.31 - view.start_s) / view.span_s * area.width())
        y = round(box.top() + box.height() * (lane.high - 1.0) / (lane.high - lane.low))
        assert lane.high >= 1 and lit[y : y + 5, x - 2 : x + 3].any(), spans
        turn_wheel(scope, x, 1)
        # Bring the spike back to the same place, as a user would.
        display.pan((17.31 - display.stop_s) / display.span_s + 0.37)
    assert (spans[0], spans[-1], len(spans)) == (50, 0.0005, 16)


def test_every_lane_the_stft_and_the_spectrum_draw(start, until, rig):
    display = start(rig).display
    rig.send(0, 3)
    until(lambda: caught_up(display) and not display.spectrum.is_empty())
    lanes, stft = display.scope.boxes()
    assert [(lane.title, lane.unit) for lane, _ in lanes] == [
        ("Accel 1", "g"),
        ("Gauges", "µε"),
        ("Encoder", "rpm"),
    ]
    for (_, box), role in zip(lanes, ("blue", "green", "purple"), strict=True):
        assert pixels_of(display.scope, role)[int(box.top()) : int(box.bottom())].sum() > 300
    assert pixels_of(display.scope, "plot")[int(stft.top()) : int(stft.bottom()), 120:].mean() < 0.2
    assert pixels_of(display.spectrum.canvas, "blue").sum() > 300


def test_the_scopes_export(start, until, rig, settle, choose_file, tmp_path):
    display = start(rig).display
    rig.send(0, 3)
    until(lambda: caught_up(display))
    for action, name in zip(display.scope.menu.actions(), ("s.png", "s.csv"), strict=True):
        choose_file(tmp_path / name)
        action.trigger()
        until((tmp_path / name).exists)
    assert (tmp_path / "s.csv").read_text("utf-8-sig").startswith("Time (s),Accel 1 (g)")
    assert (tmp_path / "s.png").stat().st_size > 20_000


def test_freezing_holds_the_picture_while_samples_go_on(start, until, press, rig):
    live = start(rig)
    display = live.display
    rig.send(0, 10)
    until(lambda: caught_up(display))
    press("F")
    rig.send(10, 15)
    until(lambda: "0:15" in live.state.text())
    assert display.scope.frame.view.stop_s == pytest.approx(10, abs=0.01)
    press("Left", "Left")
    until(lambda: display.scope.frame.view.stop_s == pytest.approx(9, abs=0.01))
    press("F")
    until(lambda: display.scope.frame.view.stop_s >= 15)


def test_the_wheel_zooms_about_the_pointer_and_a_click_chooses_a_channel(
    start, until, press, rig, qtbot
):
    display = start(rig).display
    scope = display.scope
    rig.send(0, 10)
    until(lambda: caught_up(display))
    press("F")
    turn_wheel(scope, scope.area.center().x(), 1)
    assert (display.span_s, display.stop_s) == (1, pytest.approx(9.5, abs=0.01))
    qtbot.mouseClick(
        scope, Qt.MouseButton.LeftButton, pos=scope.boxes()[0][1][1].center().toPoint()
    )
    press("Down")
    until(lambda: display.spectrum.title.text() == "Spectrum: G2")


def test_health_is_told_in_words_and_a_passed_problem_is_held(start, until, press, rig):
    rig.signals["Accel"][0, 5900] = 50
    rig.signals["Gauges"][1] = 0
    meters = start(rig).display.meters
    rig.send(0, 3)
    until(lambda: meters.status("Accel 1")[0] == "▲ clipping")
    assert [meters.status(name)[0] for name in ("G1", "G2")] == ["● OK", "▲ flat"]
    assert meters.summary()[0] == "▲ Check 2 channels"
    assert "cable" in meters.describe(GAUGES.channels[1])
    rig.send(3, 6)
    until(lambda: meters.status("Accel 1")[0] == "△ clipping")
    press("X")
    assert meters.status("Accel 1")[0] == "● OK"


def test_an_encoder_does_not_keep_another_channels_spectrum_title(start, until, rig):
    display = start(rig).display
    rig.send(0, 3)
    until(lambda: "Accel 1" in display.spectrum.title.text())
    display.choose("Encoder")
    until(lambda: display.spectrum.title.text() == "No spectrum: Encoder")
    assert display.spectrum.is_empty()

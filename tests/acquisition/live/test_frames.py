import numpy as np
import pytest

from acquisition.live.frames import FrameMaker, View, latest_health, latest_spectrum
from acquisition.source import Block
from analysis.health import Condition
from tests.live_rig import PERIOD_S, HandRig


def test_a_frame_built_on_earlier_ones_equals_one_built_afresh():
    rig, maker = HandRig(), FrameMaker()
    monitor = rig.monitor()
    for tenth in [*range(20), *range(23, 45)]:
        rig.send(tenth / 10, (tenth + 1) / 10)
        view = View(max((tenth + 1) / 10, 2), 2, 77, "Accel 1")
        rolled = maker.frame(monitor.buffer(), view)
    fresh = FrameMaker().frame(monitor.buffer(), view)
    for ours, theirs in zip(rolled.sweeps, fresh.sweeps, strict=True):
        np.testing.assert_array_equal(ours.values, theirs.values)
    assert rolled.spectrogram.shades.shape == fresh.spectrogram.shades.shape
    assert np.nanmax(rolled.sweeps[0].values) == rig.signals["Accel"][0, 4990:9000].max()
    assert np.nanmedian(rolled.sweeps[2].values) == pytest.approx(60 / (10 * PERIOD_S))


def test_a_tone_shows_at_its_frequency_and_amplitude():
    rig = HandRig()
    rig.signals["Accel"] += 2 * np.sin(2 * np.pi * 250 * np.arange(120_000) / 2000)
    monitor = rig.monitor()
    rig.send(0, 4)
    view = View(4, 2, 500, "Accel 1")
    lines = latest_spectrum(monitor.buffer(), view)
    assert lines.frequency_hz[lines.amplitude.argmax()] == 250
    assert lines.amplitude.max() == pytest.approx(2, rel=0.01)
    shades = FrameMaker().frame(monitor.buffer(), view).spectrogram.shades
    assert shades[::-1].mean(axis=1).argmax() / (len(shades) - 1) * 1000 == 250


def test_no_spectrum_is_taken_across_a_gap():
    rig = HandRig()
    monitor = rig.monitor()
    rig.send(0, 3)
    rig.send(3.1, 3.3)
    assert latest_spectrum(monitor.buffer(), View(3.3, 2, 500, "Accel 1")) is None


def test_health_takes_in_the_device_and_a_stream_that_fell_silent():
    rig = HandRig()
    rig.signals["Gauges"][1] = 7.0
    monitor = rig.monitor()
    rig.send(0, 3, flags=(("G1", "open"),))
    health = latest_health(monitor.buffer(), monitor.flags())
    assert [each.condition for each in health.values()] == ["OK", "open", "flat", "OK"]
    monitor.take(Block("Accel", 6000, rig.signals["Accel"][:, 6000:12_000]))
    assert latest_health(monitor.buffer())["G1"].condition is Condition.NO_DATA

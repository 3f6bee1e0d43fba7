import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from acquisition.capture import Kind
from acquisition.formats.tdms import read_tdms
from acquisition.ni import NiSource, calibrate, discover
from acquisition.ni.devices import assign_inputs, misfits
from acquisition.recorder import Recorder
from acquisition.rig import Rig, RigChannel, Sensor, read_rig, write_rig
from acquisition.source import SourceError
from app.sources import find_source
from tests.acquisition.ni import fake_driver as fake
from tests.acquisition.ni.fake_driver import FakeDriver, volts


@pytest.fixture
def driver(monkeypatch):
    driver = FakeDriver().install(monkeypatch)
    yield driver
    assert driver.tasks == {}, "a task was left open"


def on(physical, sensor=Sensor.ACCELEROMETER, name=None, **settings):
    return replace(RigChannel.usual(sensor, name or physical), input=physical, **settings)


def preset(name, **changes):
    return replace(find_source(name).rig, **changes)


class Run:
    """Runs a rig into a real file, and keeps what the sink was given."""

    def __init__(self, rig, folder):
        self.source = NiSource(rig)
        self.layout = self.source.open()
        self.recorder = Recorder(folder / f"{time.monotonic_ns()}.tdms", self.layout)
        self.blocks, self.errors, self.ended = [], [], threading.Event()

    def take(self, block):
        self.blocks.append(block)
        self.recorder.take(block)

    def finish(self, error):
        self.errors.append(error)
        self.recorder.finish(error)
        self.ended.set()

    def __enter__(self):
        self.source.start(self)
        self.more()
        return self

    def more(self, rounds=3):
        goal, deadline = len(self.blocks) + rounds * len(self.layout.streams), time.time() + 20
        while len(self.blocks) < goal and not self.ended.wait(0.01):
            assert time.time() < deadline

    def __exit__(self, *_):
        self.source.close()
        self.recorder.close()
        self.capture = read_tdms(self.recorder.path)


def times(channel):
    return channel.info.start_s + np.arange(len(channel)) / channel.rate_hz


def lateness_s(capture):
    """How far the moment that each sample shows lies from its place on the time axis."""
    shaking, gauge = capture.channel("A1"), capture.channel("G1")
    return (
        (shaking.read() / 10 - volts("ai0", 0)) / 0.01 - times(shaking),
        (gauge.read() - 100) / 0.98 - times(gauge),
    )


def test_full_rig_runs_from_one_start_with_each_sample_at_its_true_time(driver, tmp_path):
    with Run(preset("full"), tmp_path) as run:
        assert all(task.buffer >= 10 * (task.asked_hz or 0) for task in driver.tasks.values())
    assert [(s.name, len(s.channels), s.rate_hz) for s in run.layout.streams] == [
        ("vibration", 4, 51200),
        ("strain", 16, 1000),
        ("encoder", 1, None),
    ]
    assert run.capture.channel("G16").info.start_s == -0.04
    assert all(np.abs(late).max() < 1e-7 for late in lateness_s(run.capture))
    last = run.capture.channel("A4")
    assert last.read() == pytest.approx(10 * volts("ai3", times(last)))
    assert (last.info.unit, last.info.full_scale, last.info.ring_angle_deg) == ("g", 50, 270)
    assert set(run.capture.channel("Encoder").read()) == {0.001}
    assert (run.errors, run.capture.warnings, run.capture.about.simulated) == ([], (), False)
    assert run.capture.about.bearing.name == "pitch-1m"
    assert "Not zeroed" in run.capture.about.notes


@pytest.mark.parametrize(("asked", "true"), [(10000, 10240), (102400, 51200), (500, 51200 / 31)])
def test_coerced_rates_are_read_back(driver, tmp_path, asked, true):
    with Run(preset("spall-size", vibration_rate_hz=asked), tmp_path) as run:
        pass
    channel = run.capture.channel("A2")
    assert channel.rate_hz == true
    assert channel.read() == pytest.approx(10 * volts("ai1", times(channel)))
    assert f"{true:g} Hz, in place of {asked} Hz" in run.capture.about.notes


def test_packed_short_reads_keep_every_sample_in_its_channel(driver, tmp_path):
    driver.most_per_read = 37
    with Run(preset("spall-size"), tmp_path) as run:
        run.more(20)
    assert driver.timeouts > 20 and run.errors == []
    for number, channel in enumerate(run.capture.channels):
        assert channel.read() == pytest.approx(10 * volts(f"ai{number}", times(channel)), abs=1e-9)


def test_timeout_with_no_samples_is_waited_out_but_not_for_ever(driver, tmp_path, monkeypatch):
    with Run(preset("spall-size"), tmp_path) as run:
        driver.silent = True
        while not driver.timeouts:
            time.sleep(0.01)
        driver.silent = False
        run.more()
        assert run.errors == []
        monkeypatch.setattr("acquisition.ni.reader.SILENCE_S", 0.1)
        driver.silent = True
        assert run.ended.wait(20)
    assert "delivered no samples" in str(run.errors[0])
    assert run.capture.channel("A1").gaps == ()


@pytest.mark.parametrize("module", ["cDAQ1Mod1", "cDAQ1Mod3", "cDAQ1Mod4"])
def test_overrun_is_a_gap_and_the_streams_stay_in_step(driver, tmp_path, module):
    with Run(preset("full"), tmp_path) as run:
        driver.task_on(module).overrun = True
        run.more(6)
    assert run.errors == []
    for channel in run.capture.channels:
        ((start, stop),) = channel.gaps
        assert np.flatnonzero(np.isnan(channel.read())).tolist() == list(range(start, stop))
        assert stop < len(channel)
    shaking, strain = (late[-1] for late in lateness_s(run.capture))
    assert abs(shaking - strain) <= 0.5 / 51200 + 1e-7
    assert abs(shaking) < 0.5  # the gap itself is timed by the computer's clock
    assert any("lost in 1 gap" in warning for warning in run.capture.warnings)


def test_overruns_without_end_stop_the_rig(driver, tmp_path):
    with Run(preset("spall-size"), tmp_path) as run:
        driver.task_on("cDAQ1Mod1").buffer = 1
        assert run.ended.wait(20)
    assert "Lower the rate" in str(run.errors[0])


def test_removal_closes_the_file_whole_and_says_what_to_do(driver, tmp_path):
    with Run(preset("full"), tmp_path) as run:
        driver.removed.add("cDAQ1Mod2")
        assert run.ended.wait(20)
        assert driver.tasks == {}
    (error,) = run.errors
    assert "cDAQ1Mod2" in str(error) and "unplugged" in str(error) and "-88709" in str(error)
    assert run.capture.warnings == (f"A fault ended the recording: {error}",)
    taken = sum(block.samples.shape[1] for block in run.blocks if block.stream == "vibration")
    assert len(run.capture.channel("A1")) == taken
    assert "cDAQ1Mod2" not in [device.name for device in discover()]


def test_reservation_is_explained_and_nothing_stays_claimed(driver):
    driver.held_elsewhere = {"cDAQ1Mod3"}
    source = find_source("full")
    with pytest.raises(SourceError, match=r"cDAQ1Mod3.*reserved.*NI MAX"):
        source.open()
    assert driver.tasks == {}
    driver.held_elsewhere = set()
    source.open()
    with pytest.raises(SourceError, match="reserved"):
        find_source("spall-size").open()
    driver.held_elsewhere = {"cDAQ1Mod1"}
    with pytest.raises(SourceError, match=r"cannot be started.*reserved"):
        source.start(None)
    source.close()


def test_no_driver_offers_the_simulator(monkeypatch):
    fake.without_driver(monkeypatch)
    for attempt in (discover, find_source("full").open, lambda: calibrate(preset("full"))):
        with pytest.raises(SourceError, match=r"not installed.*simulator"):
            attempt()


def test_voltages_flags_and_unlike_modules(driver, tmp_path):
    driver.devices = {"cDAQ1Mod1": fake.NI_9232, "cDAQ1Mod2": fake.NI_9215, "Dev1": fake.NI_9234}
    driver.conditions = {("cDAQ1Mod1/ai0", "short")}
    driver.simulated = {"Dev1"}
    channels = (
        on("cDAQ1Mod1/ai0", name="a, b: <c>", sensitivity_mv_per_g=500),
        on("cDAQ1Mod1/ai1", Sensor.ANGLE, "angle", sensitivity_mv_per_deg=20),
        on("cDAQ1Mod2/ai2", Sensor.TACHO, "tacho", pulses_per_rev=3),
        on("Dev1/ai0"),
        on("Dev9/ai0", enabled=False),
    )
    with Run(Rig(channels=channels), tmp_path) as run:
        pass
    shaking, angle, tacho = map(run.capture.channel, ("a, b: <c>", "angle", "tacho"))
    assert (shaking.info.full_scale, shaking.info.start_s) == (60, -64 / 25600)
    assert (angle.rate_hz, angle.info.kind) == (25600, Kind.ANGLE)
    # The fake's clock begins with Dev1, a moment before this chassis.
    assert angle.read() == pytest.approx(volts("ai1", times(angle)) * 50, abs=0.2)
    assert (tacho.rate_hz, tacho.info.start_s, tacho.info.pulses_per_rev) == (10000, 0, 3)
    assert {flag for block in run.blocks for flag in block.flags} == {("a, b: <c>", "short")}
    assert "share no trigger" in run.capture.about.notes and run.capture.about.simulated


def test_encoder_alone_outlasts_a_shaft_at_rest(driver, tmp_path, monkeypatch):
    monkeypatch.setattr("acquisition.ni.reader.SILENCE_S", 0.0)
    encoder = on("cDAQ1Mod4/ctr1", Sensor.ENCODER, terminal="/cDAQ1Mod4/PFI2", glitch_filter_us=5)
    with Run(Rig(channels=(encoder,)), tmp_path) as run:
        settings = driver.task_on("cDAQ1Mod4").channels["cDAQ1Mod4/ctr1"]
        driver.silent = True
        assert not run.ended.wait(0.15)
    assert (settings[0x18A4], settings[0x21EC]) == ("/cDAQ1Mod4/PFI2", True)
    assert settings[0x21ED] == pytest.approx(5e-6) and settings["longest_s"] > 10
    assert set(run.capture.channels[0].read()) == {0.001}


@pytest.mark.parametrize(
    ("channel", "words"),
    [
        (on("Dev7/ai0"), r"'Dev7' is not connected.*cDAQ1Mod1 \(NI 9234\)"),
        (on("cDAQ1Mod1/ai4"), "no cDAQ1Mod1/ai4"),
        (on("cDAQ1Mod2/ai0"), "has no accelerometer input"),
        (on("cDAQ1Mod5/ai0", Sensor.GAUGE), "only 350 Ω"),
        (on("cDAQ1Mod2/ai0", Sensor.GAUGE, resistance_ohm=121), "does not accept.*-200077"),
        (on("cDAQ1Mod1/ai0:3"), "choose one input"),
    ],
)
def test_wrong_wiring_is_named(driver, channel, words):
    driver.devices["cDAQ1Mod5"] = fake.NI_9236
    with pytest.raises(SourceError, match=words):
        NiSource(Rig(channels=(channel,))).open()


def test_inputs_are_assigned_to_other_devices(driver):
    models = (fake.NI_9401, fake.NI_9236, fake.NI_9235, fake.NI_9235, fake.NI_9234)
    driver.devices = {f"LabMod{slot}": model for slot, model in enumerate(models, 1)}
    rig = assign_inputs(preset("full"), discover())
    assert misfits(rig, discover()) == [] and len({c.input for c in rig.channels}) == 21
    assert rig.channels[4].input == "LabMod3/ai0"


def test_calibration_survives_its_file_and_corrects_offset_and_leads_once(driver, tmp_path):
    gauges = (replace(gauge, lead_ohm=2.0) for gauge in preset("ring-stress").channels)
    result = calibrate(preset("ring-stress", channels=tuple(gauges)), shunt=True)
    again = calibrate(result.rig).rig  # a later zero keeps the shunt's gain
    write_rig(tmp_path / "rig.toml", again)
    driver.load_strain = 500e-6
    with Run(read_rig(tmp_path / "rig.toml"), tmp_path) as run:
        pass
    assert result.failures == ()
    for channel in run.capture.channels:
        assert channel.read() == pytest.approx(500 + times(channel))
    assert "shunt_gain = 1.0204" in run.capture.about.rig_toml


def test_a_failing_gauge_is_named_and_the_others_are_calibrated(driver):
    driver.open_gauges = {"cDAQ1Mod2/ai6"}
    result = calibrate(preset("full"))
    (failure,) = result.failures
    assert "'G7'" in failure and "open lead" in failure
    assert [c.name for c in result.rig.used(Sensor.GAUGE) if not c.calibration] == ["G7"]
    wrong = calibrate(preset("full", shunt_ohm=100_000), shunt=True)
    assert "gain of 0.510" in wrong.failures[0] and wrong.rig == preset("full", shunt_ohm=100_000)
    driver.held_elsewhere = {"cDAQ1Mod2"}
    with pytest.raises(SourceError, match="reserved"):
        calibrate(preset("full"))

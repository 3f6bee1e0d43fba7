from dataclasses import replace

import numpy as np
import pytest

from acquisition.capture import Capture, Channel, ChannelInfo, Kind
from acquisition.live import ReplaySource, SimulatedSource
from acquisition.live.monitor import Monitor
from acquisition.simulation.rig import simulate
from acquisition.source import SourceError
from app.catalog import find_scenario
from tests.live_rig import wait_until


@pytest.fixture
def run():
    monitors = []

    def start(source):
        monitors.append(Monitor(source, source.open(), keep_s=1000))
        monitors[-1].start()
        return monitors[-1]

    yield start
    for monitor in monitors:
        monitor.close()


def ramp(name, rate_hz, seconds=100):
    """A channel whose value is its time."""
    return Channel(ChannelInfo(name, "", rate_hz), np.arange(seconds * rate_hz) / rate_hz)


def test_the_simulator_delivers_the_samples_of_the_simulated_capture(run):
    scenario = find_scenario("demo", {"seconds": 2.5})
    monitor = run(SimulatedSource(scenario, speed=10, head_start_s=1, seconds=2.5))
    wait_until(lambda: monitor.ended)
    live = monitor.buffer().capture(10)
    for ours, whole in zip(live.channels, simulate(scenario).channels, strict=True):
        np.testing.assert_allclose(ours.read(), whole.read(), atol=1e-9)
    assert live.about.simulated and monitor.error is None


def test_a_head_start_comes_at_once_and_the_rest_in_its_time(run):
    monitor = run(SimulatedSource(find_scenario("spall"), speed=0.001, head_start_s=5))
    wait_until(lambda: monitor.buffer().stop_s >= 5)
    assert monitor.buffer().stop_s < 5.1


def test_a_bad_scenario_is_a_source_error():
    with pytest.raises(SourceError, match="no setting 'colour'"):
        SimulatedSource(find_scenario("spall", {"vibration.colour": 1})).open()


def test_a_replay_delivers_mixed_rates_gaps_and_counters_to_the_last_sample(run):
    torn = ramp("torn", 50)
    torn.samples[1000:1500] = np.nan
    periods = np.random.default_rng(0).uniform(0.5e-3, 1.5e-3, 70_000)
    counter = Channel(ChannelInfo("pulses", "s", None, Kind.COUNTER), periods)
    channels = (ramp("fast", 333), replace(torn, gaps=((1000, 1500),)), counter)
    no_rate = Channel(ChannelInfo("no rate"), np.ones(9))
    monitor = run(ReplaySource(Capture((*channels, no_rate)), speed=1e4))
    wait_until(lambda: monitor.ended)
    for ours, whole in zip(monitor.buffer().capture(200).channels, channels, strict=True):
        np.testing.assert_array_equal(ours.read(), whole.read())
        assert (ours.info, ours.gaps) == (whole.info, whole.gaps)


@pytest.mark.parametrize("to_s", [10, 45, 52, 90])
def test_a_seek_never_splices_two_stretches(run, to_s):
    counter = Channel(ChannelInfo("pulses", "s", None, Kind.COUNTER), np.full(300, 0.3))
    source = ReplaySource(Capture((ramp("time", 100), counter)))
    source.pause()
    monitor = run(source)
    for time_s in (50, to_s):
        source.seek(time_s, lead_in_s=5)
        wait_until(lambda: not source.seeking)
    channel, pulses = monitor.buffer().capture(100).channels
    np.testing.assert_allclose(channel.read(), np.arange(100 * to_s - 500, 100 * to_s) / 100)
    assert pulses.info.start_s == pytest.approx((to_s - 5) // 0.3 * 0.3)
    assert (channel.gaps, monitor.gap_count, source.position_s) == ((), 0, to_s)


def test_playing_after_the_end_starts_again(run):
    source = ReplaySource(Capture((ramp("time", 100),)), speed=1e4)
    monitor = run(source)
    wait_until(lambda: monitor.ended)
    assert not source.playing
    source.set_speed(1)
    source.play()
    wait_until(lambda: 0 < monitor.buffer().stop_s < 50)
    assert not monitor.ended


class Vanishing:
    """A long file that is read in parts, and cannot be read past its first seconds."""

    def __len__(self):
        return 10**10

    def __getitem__(self, where):
        if where.stop > 500:
            raise OSError("the drive was removed")
        return np.zeros(where.stop - where.start)


def test_a_file_is_read_as_it_plays_and_its_loss_is_explained(run):
    capture = Capture((Channel(ChannelInfo("x", "", 100.0), Vanishing()),), name="long.tdms")
    monitor = run(ReplaySource(capture, speed=1000))
    wait_until(lambda: monitor.ended)
    assert monitor.buffer().stop_s == 5
    assert "drive was removed" in str(monitor.error) and "open it again" in str(monitor.error)


def test_a_capture_without_a_rate_cannot_be_replayed():
    with pytest.raises(SourceError, match="Give the rate"):
        ReplaySource(Capture((Channel(ChannelInfo("x"), np.ones(9)),))).open()

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.live.ring import RingBuffer
from acquisition.source import Block
from tests.live_rig import GAUGES, PERIOD_S, HandRig


@given(st.lists(st.tuples(st.sampled_from([0, 0, 0, 1, 250]), st.integers(1, 150)), min_size=1))
def test_the_ring_agrees_with_an_array_that_forgets_nothing(steps):
    ring, whole = RingBuffer(GAUGES, keep_s=2.0), np.empty((2, 0))
    for skipped, count in steps:
        start = whole.shape[1] + skipped
        samples = np.outer([1, -1], np.arange(start, start + count))
        whole = np.hstack([whole, np.full((2, skipped), np.nan), samples])
        ring.append(Block("Gauges", start, samples.astype(float)))
    stop = whole.shape[1]
    start = max(stop - 200, steps[0][0])
    channel = ring.history.channels(start / 100, stop / 100)[1]
    np.testing.assert_array_equal(channel.read(), whole[1, start:])
    np.testing.assert_array_equal(channel.read(3, 9), whole[1, start:][3:9])
    in_gaps = [i for gap in channel.gaps for i in range(*gap)]
    assert in_gaps == np.flatnonzero(np.isnan(whole[1, start:])).tolist()
    assert channel.info.start_s == pytest.approx(start / 100)
    assert sum(piece.samples.shape[1] for piece in ring.history.pieces) <= 200 + 2 * 150


def test_a_block_from_the_past_is_not_joined_to_the_present():
    ring = RingBuffer(GAUGES, keep_s=10.0)
    ring.append(Block("Gauges", 0, np.ones((2, 100))))
    ring.append(Block("Gauges", 50, np.zeros((2, 100))))
    assert (ring.history.start, ring.history.stop) == (50, 150)


def test_a_capture_lines_up_mixed_rates_and_a_counter():
    rig = HandRig()
    monitor = rig.monitor(keep_s=5)
    rig.send(0, 20)
    accel, gauge, _, encoder = monitor.buffer().capture(4).channels
    np.testing.assert_array_equal(accel.read(), rig.signals["Accel"][0, 32_000:40_000])
    np.testing.assert_array_equal(gauge.read(), rig.signals["Gauges"][0, 1600:2000])
    assert [each.info.start_s for each in (accel, gauge, encoder)] == [16, 16, 16]
    assert len(encoder) == 4 / PERIOD_S
    assert monitor.buffer().start_s == pytest.approx(15, abs=0.25)


def test_an_overrun_keeps_its_place_in_every_stream():
    rig = HandRig()
    monitor = rig.monitor()
    rig.send(0, 1)
    rig.send(1.5, 3)
    capture = monitor.buffer().capture(2.5)
    assert [channel.gaps for channel in capture.channels[::3]] == [((1000, 2000),), ((64, 128),)]
    assert np.isnan(capture.channels[0].read(1000, 2000)).all()
    assert (monitor.gap_count, monitor.lost_s) == (1, pytest.approx(0.5))
    assert "lost" in capture.warnings[0]
    monitor.take(Block("Gauges", 310, np.zeros((2, 10))))
    assert (monitor.gap_count, monitor.lost_s) == (2, pytest.approx(0.6))


def test_a_buffer_stays_as_it_was_while_the_ring_moves_on():
    rig = HandRig()
    monitor = rig.monitor(keep_s=1)
    rig.send(0, 1)
    capture = monitor.buffer().capture(1)
    rig.send(1, 30)
    np.testing.assert_array_equal(capture.channels[0].read(), rig.signals["Accel"][0, :2000])


def test_a_silent_stream_does_not_stop_the_clock():
    rig = HandRig()
    monitor = rig.monitor()
    rig.send(0, 1)
    monitor.take(Block("Accel", 2000, np.zeros((1, 1000))))
    assert monitor.buffer().stop_s == 1
    monitor.take(Block("Accel", 3000, np.zeros((1, 5000))))
    assert monitor.buffer().stop_s == 4

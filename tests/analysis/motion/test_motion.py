import numpy as np
import pytest

from analysis.errors import InputError
from analysis.motion import angle_from_tacho, find_strokes, order_spectrum, steady_stretches
from analysis.motion.loudness import strokes_from_signal
from analysis.motion.strokes import runs
from analysis.motion.tacho import is_pulse_train
from tests.analysis.envelope.second_rig import record, steady, strokes

RATE_HZ = 2000


@pytest.fixture
def rng():
    return np.random.default_rng(3)


def angle_of(speed_rpm):
    return 6 * np.cumsum(speed_rpm) / RATE_HZ


@pytest.mark.parametrize(
    "sensor",
    [
        lambda angle: angle,
        lambda angle: angle + 0.2 * np.random.default_rng(0).standard_normal(angle.size),
        lambda angle: np.round(angle * 2) / 2,
        lambda angle: angle[::100].repeat(100)[: angle.size],
    ],
    ids=["exact", "noisy", "half-degree steps", "held at 20 Hz"],
)
def test_finds_each_stroke(rng, sensor):
    speed = strokes(rng, 16, 3, RATE_HZ)
    found = find_strokes(sensor(angle_of(speed)), rate_hz=RATE_HZ)
    true = runs(speed != 0)
    assert np.array([(s.start, s.stop) for s in found]) == pytest.approx(
        np.array(true), abs=0.35 * RATE_HZ
    )
    travel = [angle_of(speed[start:stop])[-1] for start, stop in true]
    assert [stroke.travel_deg for stroke in found] == pytest.approx(travel, abs=1.5)


def test_steady_rotation_is_one_stroke_and_a_standstill_none(rng):
    (stroke,) = find_strokes(angle_of(steady(10, -4, RATE_HZ)), rate_hz=RATE_HZ)
    assert (stroke.start, stroke.stop, stroke.rpm) == (0, 20_000, pytest.approx(4))
    assert stroke.travel_deg < 0
    for angle in (np.full(9000, 12.0), rng.standard_normal(9000), np.zeros(3)):
        assert find_strokes(angle, rate_hz=RATE_HZ) == ()


def test_steady_stretches_leave_out_the_ramps(rng):
    speed = strokes(rng, 4, 3, RATE_HZ)
    found = steady_stretches(angle_of(speed), rate_hz=RATE_HZ, tolerance=0.05)
    assert len(found) == 4
    for stretch in found:
        assert np.abs(speed[stretch.start : stretch.stop]) == pytest.approx(stretch.rpm, rel=0.06)


@pytest.mark.parametrize("options", [{"quiet": 0.5}, {"tones": 3}], ids=["noise", "tones"])
def test_finds_standstills_by_what_falls_quiet(rng, options):
    speed = strokes(rng, 6, 3, RATE_HZ)
    signal = record(rng, speed, 29, rate_hz=RATE_HZ, **options).signal
    found = strokes_from_signal(signal, rate_hz=RATE_HZ, rpm=3)
    assert np.array([(s.start, s.stop) for s in found]) == pytest.approx(
        np.array(runs(speed != 0)), abs=0.5 * RATE_HZ
    )


def test_swelling_tones_are_no_strokes(rng):
    time_s = np.arange(60 * RATE_HZ) / RATE_HZ
    for depth in (0.5, 1.0):
        tone = 10 * (1 + depth * np.sin(time_s)) * np.sin(2 * np.pi * 300 * time_s)
        signal = tone + rng.standard_normal(time_s.size)
        assert len(strokes_from_signal(signal, rate_hz=RATE_HZ, rpm=3)) == 1


def test_tacho_follows_a_run_up_past_a_missing_and_an_extra_pulse(rng):
    angle = angle_of(np.linspace(200, 500, 20_000))
    number, phase = np.divmod(angle / 90, 1)
    pulses = 5.0 * ((phase < 0.2) & (number != 40) | (number == 90) & (abs(phase - 0.6) < 0.05))
    pulses += 0.1 * rng.standard_normal(pulses.size)
    assert is_pulse_train(pulses) and not is_pulse_train(angle % 360)
    error = angle_from_tacho(pulses, pulses_per_rev=4) - angle
    assert np.ptp(error) < 3


def test_a_tacho_with_no_pulses_is_refused():
    with pytest.raises(InputError, match="0 pulses"):
        angle_from_tacho(np.zeros(1000))


def test_order_spectrum_keeps_a_sweeping_tone_in_one_line():
    angle = angle_of(np.linspace(300, 600, 40_000))
    lines = order_spectrum(2 * np.sin(np.radians(23 * angle)), angle_deg=angle, rate_hz=RATE_HZ)
    assert lines.orders[lines.amplitude.argmax()] == pytest.approx(23, abs=0.02)
    assert lines.amplitude.max() == pytest.approx(2, rel=0.16)
    assert lines.amplitude[np.abs(lines.orders - 23) > 0.2].max() < 0.02

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.finding import State
from analysis.speed import angular_speed, judge, train_times
from tests.analysis.speed.shafts import BPFO, RIPPLES, shaft, worst_error


def measure(time_s, pulses_per_rev=2048, **options):
    return angular_speed(time_s, pulses_per_rev=pulses_per_rev, bpfo=BPFO, **options)


def amplitudes(speed):
    return np.array([each.amplitude_rad_s for each in speed.reading.indicators.values()])


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"slip": -0.01, "pitch_error": 0.03},
        {"slip": 0.0},
        {"slip": 0.005, "slip_wander": 0.005},
        {"seconds": 20},
        {"gears": [(93, 5e-3), (105.5, 5e-3), (50, 3e-3)]},
    ],
    ids=str,
)
def test_known_ripples_are_read_within_a_tenth(case):
    assert worst_error(measure(shaft(**case))) < 0.1


def test_slip_is_found_and_a_coarse_wheel_is_allowed_for():
    speed = measure(shaft(pulses_per_rev=360), 360)
    assert speed.slip == pytest.approx(0.01, abs=1e-4)
    assert worst_error(speed) < 0.03


def test_an_encoders_pattern_is_not_read_as_a_fault():
    speed = measure(shaft({}, pitch_error=0.01))
    assert amplitudes(speed).max() < 1e-5
    assert speed.slip is None
    assert speed.spectrum_rad_s[speed.orders > 5].max() < 1e-5


def test_a_named_gear_is_removed_with_its_harmonics():
    pulses = shaft({}, gears=[(50.3, 3e-3), (100.6, 1e-3)])
    assert amplitudes(measure(pulses)).max() > 1e-3
    assert amplitudes(measure(pulses, gear_orders=[50.3])).max() < 1e-5


def test_missing_and_spurious_pulses_are_repaired_and_counted():
    clean, rng = shaft(pitch_error=0.01), np.random.default_rng(1)
    at = rng.permutation(np.arange(50, clean.size - 50, 60))
    lost = np.concatenate([at[:40], at[40] + np.arange(7)])
    extra = clean[at[50:80]] + rng.uniform(0.05, 0.95, 30) * np.diff(clean)[at[50:80]]
    speed = measure(np.sort(np.concatenate([np.delete(clean, lost), extra, clean[[999]]])))
    assert (speed.pulses.missing, speed.pulses.spurious) == (47, 31)
    assert worst_error(speed) < 0.03


def test_a_false_pulse_that_stands_in_for_a_lost_one_is_found():
    pulses = shaft(seconds=30)
    pulses[5000] += 0.2 * (pulses[5001] - pulses[5000])
    speed = measure(pulses)
    assert (speed.pulses.missing, speed.pulses.spurious) == (1, 1)
    assert np.abs(speed.curve.ripple_rad_s).max() < 0.02


def test_unslipped_lines_on_whole_orders_are_read_without_the_others():
    ripples = {n: RIPPLES[n] for n in (4, 8, 12)}
    speed = measure(shaft(ripples, slip=0, jitter_s=0))
    assert worst_error(speed, ripples) < 0.1
    assert speed.reading.indicators["SH12"].on_whole_order


def test_a_contact_that_bounces_on_every_pulse_gives_the_true_speed():
    clean = np.arange(2000) * 1e-3
    speed = measure(np.sort(np.concatenate([clean, clean + 1e-5, clean + 2e-5])), 100)
    assert speed.reading.mean_rpm == pytest.approx(600, rel=1e-4)


def test_only_the_longest_stretch_between_standstills_is_read():
    pulses = shaft()
    pulses[3000:] += 20
    speed = measure(pulses)
    assert speed.pulses.left_out == 3000
    assert worst_error(speed) < 0.1


@pytest.mark.parametrize("given", [60, 58])
def test_a_wheel_with_missing_teeth_may_be_given_by_places_or_teeth(given):
    place = np.arange(17, 1200)
    speed = angular_speed(place[place % 60 < 58] / 600, pulses_per_rev=given)
    assert speed.reading.mean_rpm == pytest.approx(600)
    assert (speed.pulses.wheel_gaps, speed.pulses.missing, speed.pulses.note) == (2, 0, "")


def test_a_wheel_that_contradicts_the_given_count_is_pointed_out():
    place = np.arange(1200)
    speed = angular_speed(place[place % 60 < 58] / 600, pulses_per_rev=36)
    assert "every 60 pitches" in " ".join(judge(speed).finding.evidence)


def test_too_few_pulses_or_revolutions_give_none_and_the_reason():
    read = measure(shaft({1: RIPPLES[1]}, pulses_per_rev=128), 128).reading.indicators
    assert read["SH1"].amplitude_rad_s == pytest.approx(RIPPLES[1], rel=0.03)
    assert read["SH8"].amplitude_rad_s is None
    assert "at least 210 pulses per revolution" in read["SH8"].reason
    short = measure(shaft(seconds=6))
    assert "record for longer" in short.reading.indicators["SH1"].reason
    assert judge(short).finding.state is State.UNDECIDED


def test_random_pulses_are_not_taken_for_an_encoder():
    speed = measure(np.cumsum(np.random.default_rng(0).exponential(1e-3, 20_000)))
    assert judge(speed).finding.state is State.CHECK
    assert speed.reading.indicators["SH1"].amplitude_rad_s is None


def test_edges_of_a_noisy_train_are_placed_between_samples():
    time_s = np.arange(50_000) / 10_000
    noise = 0.02 * np.random.default_rng(0).standard_normal(time_s.size)
    edges = train_times(np.tanh(3 * np.sin(2 * np.pi * 73 * time_s - 1)) + noise, rate_hz=10_000)
    assert edges == pytest.approx((np.arange(365) + 1 / (2 * np.pi)) / 73, abs=7e-5)


@pytest.mark.parametrize(
    ("pulses", "options"),
    [([0, 1, 2], {}), ([1.0] * 99, {}), (range(99), {"most_slip": 0.2}), ([np.nan] * 99, {})],
)
def test_unusable_input_is_refused(pulses, options):
    with pytest.raises(InputError):
        measure(list(pulses), **options)

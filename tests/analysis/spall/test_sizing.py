from dataclasses import replace

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.finding import State
from analysis.progress import Cancelled
from analysis.spall import size_spall, spall_length_mm
from analysis.spall.speed import pass_orders, true_speed
from tests.spall_signals import PITCH_1M, RATE_HZ, sized, spall_run


@pytest.fixture(scope="module")
def run():
    return spall_run(1, seconds=6, size_mm=9.0, snr_db=-10, slip=0.0)


@pytest.fixture(scope="module")
def sizing(run):
    return sized(run)


def test_formula_gives_the_papers_figure():
    length_mm = spall_length_mm(0.0409, geometry=PITCH_1M, rpm=4.1)
    assert length_mm == pytest.approx(8.7546, abs=5e-5)
    assert spall_length_mm(0.0818, geometry=PITCH_1M, rpm=4.1, floor_impact=True) == length_mm


def test_pairs_fall_on_the_onsets(run, sizing):
    (spall,) = sizing.spalls
    assert spall.size_mm == pytest.approx(9.0, rel=0.02)
    assert spall.interval_mm[0] < 9.0 < spall.interval_mm[1]
    assert spall.kept.sum() >= run.impact_s.size - 2
    for found, true in ((spall.entry_s, run.entry_s), (spall.impact_s, run.impact_s)):
        assert np.abs(found[spall.kept, None] - true).min(axis=1).max() < 0.002


@pytest.mark.parametrize("order", [PITCH_1M.orders.bpfo, 60.0])
def test_ten_seconds_at_one_rpm_are_enough(order):
    run = spall_run(2, rpm=1.0, seconds=10, snr_db=-19.5, order=order)
    assert sized(run).size_mm == pytest.approx(run.size_mm, rel=0.02)


def test_a_floor_impact_halves_the_factor():
    (spall,) = sized(spall_run(3, seconds=6, size_mm=16.0, snr_db=-10, floor_at=0.3)).spalls
    assert spall.size_mm == pytest.approx(16.0, rel=0.02)
    assert np.all((spall.entry_s < spall.floor_s) & (spall.floor_s < spall.impact_s))


def test_passes_at_another_speed_are_left_out(run):
    slow = spall_run(1, rpm=3.0, seconds=3, size_mm=9.0, snr_db=-10)
    (spall,) = sized(replace(run, signal=np.concatenate([slow.signal, run.signal]))).spalls
    assert spall.size_mm == pytest.approx(9.0, rel=0.02)
    assert spall.impact_s[spall.kept].min() > 3.0


def test_the_pass_rate_corrects_the_speed_and_doubt_about_the_race_widens_it():
    orders = pass_orders(PITCH_1M.orders, per_element=False)
    slow, between = (
        true_speed(np.full(20, 1 / (ratio * orders["outer"])), orders, measured=False)
        for ratio in (0.97, 1.033)
    )
    assert (slow.race, between.race) == ("outer", None)
    assert slow.factor == pytest.approx(0.97, abs=0.007)
    assert between.low > 0.05 > 0.02 > slow.low


@pytest.mark.parametrize(
    ("settings", "reason", "state"),
    [
        ({"snr_db": -200}, "no impacts repeat", State.NOTE),
        ({"entry_ratio": 0, "snr_db": -5}, "no visible entry", State.UNDECIDED),
        ({"entry_ratio": 0, "floor_at": 0.3}, "no visible entry", State.UNDECIDED),
        ({"order": 18.5, "snr_db": -5}, "no impacts repeat", State.NOTE),
        ({"size_mm": 1.0, "snr_db": -5}, "too short to resolve", State.UNDECIDED),
        ({"seconds": 1}, "record is too short", State.UNDECIDED),
    ],
)
def test_declines_with_the_reason(settings, reason, state):
    sizing = sized(spall_run(2, **{"seconds": 6} | settings))
    assert (sizing.size_mm, sizing.interval_mm) == (None, None)
    assert reason in sizing.finding.sentence
    assert sizing.finding.state is state


@pytest.mark.parametrize(
    ("spoil", "options", "reason"),
    [
        (np.zeros_like, {}, "flat"),
        (lambda x: np.where(x > 3, np.nan, x), {}, "NaN"),
        (lambda x: np.clip(x, -1, 1), {}, "clipped"),
        (lambda x: x[:5], {}, "only 5 samples"),
        (np.copy, {"rpm": 2000}, "a pass lasts only"),
        (np.copy, {"angle_deg": np.zeros(60_000)}, "no motion"),
        (np.copy, {"angle_deg": np.full(60_000, np.nan)}, "gaps"),
    ],
)
def test_a_spoilt_record_is_undecided(run, spoil, options, reason):
    finding = sized(replace(run, signal=spoil(run.signal)), **options).finding
    assert finding.state is State.UNDECIDED
    assert reason in finding.sentence


@pytest.mark.parametrize(
    "options", [{}, {"rpm": -1}, {"rpm": 4, "method": "guess"}, {"angle_deg": np.zeros(3)}]
)
def test_wrong_arguments_are_refused(run, options):
    with pytest.raises(InputError):
        size_spall(run.signal, rate_hz=RATE_HZ, geometry=PITCH_1M, **options)


def test_progress_cancels(run):
    def stop(fraction, step):
        if fraction > 0.4:
            raise Cancelled

    with pytest.raises(Cancelled):
        sized(run, progress=stop)


def test_the_size_follows_edits(sizing):
    (spall,) = sizing.spalls
    per_ms, count = spall.mm_per_s[0] / 1000, spall.kept.sum()
    assert spall.with_mark_moved("entry", -0.001).size_mm == pytest.approx(spall.size_mm + per_ms)
    pair = int(np.argmax(spall.kept))
    one = spall.with_mark_moved("impact", 0.01, pair=pair)
    assert one.size_mm == pytest.approx(spall.size_mm + 10 * per_ms / count)
    assert one.with_pair_kept(pair, False).size_mm == pytest.approx(spall.size_mm, abs=0.02)
    assert spall.with_mark_moved("entry", 1.0) is spall
    assert "edited" in sizing.with_spall(0, one).finding.sentence
    assert sizing.with_spall(0, one).with_spall(0, one).unedited is sizing
    for each in range(spall.kept.size):
        spall = spall.with_pair_kept(each, False)
    assert spall.kept.sum() == 2


def test_the_papers_method_sharpens_the_signal_and_sizes_it(run):
    sizing = sized(run, method="paper")
    raw, coarse, fine = (stage.kurtosis for stage in sizing.stages)
    assert raw < coarse < fine
    assert sizing.size_mm == pytest.approx(9.0, rel=0.12)

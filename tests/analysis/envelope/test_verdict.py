import numpy as np
import pytest

from analysis.bearing import Geometry, Orders
from analysis.denoise import linear_predictor
from analysis.envelope import diagnose
from analysis.errors import InputError
from analysis.finding import State
from analysis.progress import Cancelled
from tests.analysis.envelope.second_rig import PITCH, SMALL, record, steady, strokes

FAST = {"rate_hz": 12_000, "decay_s": 0.0007}
SLOW = {"rate_hz": 4000}


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def fast(rng, order=None, seconds=3, **options):
    return record(rng, steady(seconds, 1800, 12_000), order, **FAST, **options).signal


def judge_fast(signal, rpm=1800, orders=SMALL, **options):
    return diagnose(signal, rate_hz=12_000, orders=orders, rpm=rpm, **options)


def judge_slow(made, rpm=None, orders=PITCH, **options):
    angle = None if rpm else made.angle_deg
    return diagnose(made.signal, rate_hz=4000, orders=orders, rpm=rpm, angle_deg=angle, **options)


@pytest.mark.parametrize("rpm", [1750, 1850])
@pytest.mark.parametrize("fault", ["outer", "inner", "element", "cage"])
def test_names_each_fault_and_measures_the_speed(rng, fault, rpm):
    order = SMALL.by_fault()[fault]
    result = judge_fast(fast(rng, order, snr_db=-6, tones=3), rpm)
    assert (result.verdict, result.finding.state) == (fault, State.FAULT)
    assert result.fault_hz == pytest.approx(30 * order, rel=0.003)
    assert result.rpm == pytest.approx(1800, rel=0.004)


@pytest.mark.parametrize("method", ["raw", "kurtogram"])
def test_the_plain_methods_name_a_plain_fault(rng, method):
    result = judge_fast(fast(rng, SMALL.bpfi, snr_db=-3, load_zone=1.0), method=method)
    assert result.verdict == "inner"
    whole = result.spectrum.band.width_hz == 6000
    assert whole or result.spectrum.band == result.kurtogram.best(narrowest_hz=820)
    assert whole or method == "kurtogram"


def test_impacts_without_any_slip_are_not_removed_as_tones(rng):
    exact = {"jitter": 0, "drift": 0, "unevenness": 0}
    assert judge_fast(fast(rng, SMALL.bpfo, 5, snr_db=-10, **exact)).verdict == "outer"
    made = record(rng, steady(30, 3, 4000), PITCH.bpfi, **SLOW, snr_db=-16, **exact)
    assert judge_slow(made, 3).verdict == "inner"


@pytest.mark.parametrize(
    "options",
    [{}, {"tones": 5}, {"knocks": 1}, {"knocks": 30}, {"order": 1, "snr_db": 3, "drift": 0}],
    ids=["noise", "gear tones", "one knock", "many knocks", "once per revolution"],
)
def test_clears_what_is_no_bearing_fault(rng, options):
    assert judge_fast(fast(rng, **options)).finding.state is State.SOUND
    assert judge_slow(record(rng, steady(30, 4, 4000), **SLOW, **options), 4).verdict == "none"


def test_mains_raises_no_alarm_even_at_a_fault_rate(rng):
    time_s = np.arange(36_000) / 12_000
    hum = sum(8 / n * np.sin(2 * np.pi * 50 * n * time_s) for n in (1, 3, 5, 7))
    rpm = 100 / SMALL.bpfo * 60 * 1.01
    assert judge_fast(fast(rng) + hum).verdict == "none"
    assert judge_fast(fast(rng) + hum, rpm).finding.state is not State.FAULT
    buzz = fast(rng, 100 / 30, snr_db=0, jitter=0, drift=0)
    assert "mains" in judge_fast(buzz, rpm).finding.sentence


def test_a_wrong_speed_does_not_clear_a_damaged_bearing(rng):
    signal = fast(rng, SMALL.bpfo, snr_db=0)
    for rpm in (2150, 900):
        assert "fits no fault" in judge_fast(signal, rpm).finding.sentence


def test_lines_in_step_with_the_shaft_are_not_named(rng):
    orders = Orders(7.092, 8.908, 4.198, 0.4433)
    exact = {"jitter": 0.002, "drift": 0}
    signal = fast(rng, 1, snr_db=-5, **exact) + fast(rng, 7, snr_db=6, **exact)
    assert "in step with the shaft" in judge_fast(signal, orders=orders).finding.sentence


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (np.zeros_like, "flat"),
        (lambda x: np.where(np.arange(x.size) == 99, np.nan, x), "NaN"),
        (lambda x: x.clip(-1, 1), "clipped"),
        (lambda x: x[:1], "flat"),
        (lambda x: x[:20], "too short"),
        (lambda x: x[:2000], "too short"),
        (lambda x: x * 1e200, "values of this size"),
        (lambda x: np.sin(0.0261 * np.arange(x.size)), "pure tones"),
    ],
)
def test_bad_input_never_reads_as_sound(rng, spoil, cause):
    result = judge_fast(spoil(fast(rng)))
    assert (result.verdict, result.finding.state) == ("undecided", State.UNDECIDED)
    assert cause in result.finding.sentence


def test_a_rate_too_low_for_the_speed_is_named(rng):
    result = diagnose(fast(rng), rate_hz=600, orders=SMALL, rpm=1800)
    assert "cannot follow impacts" in result.finding.sentence


@pytest.mark.parametrize(
    "options", [{"rpm": None}, {"rpm": -3}, {"method": "magic"}, {"angle_deg": [0.0, 1.0]}]
)
def test_refuses_what_the_caller_must_mend(rng, options):
    with pytest.raises(InputError):
        judge_fast(fast(rng, seconds=0.1), **options)


@pytest.mark.parametrize("fault", ["outer", "inner", "element"])
def test_slow_bearing_under_tones(rng, fault):
    made = record(rng, steady(40, 3, 4000, 0.005), PITCH.by_fault()[fault], **SLOW, tones=4)
    assert judge_slow(made, 3.05).verdict == fault


def test_five_passes_name_a_race_but_cannot_clear_one(rng):
    speed = steady(11, 1, 4000)
    made = record(rng, speed, PITCH.bpfi, **SLOW, snr_db=-18, jitter=0.002, drift=0)
    assert judge_slow(made, 1).verdict == "inner"
    finding = judge_slow(record(rng, speed, **SLOW), 1).finding
    assert "too short" in finding.sentence
    assert "Record at least 31 s of motion." in finding.evidence


def test_a_few_chance_knocks_in_a_short_record_raise_no_alarm(rng):
    for _ in range(12):
        made = record(rng, steady(10, 1, 1000), rate_hz=1000, knocks=6)
        assert diagnose(made.signal, rate_hz=1000, orders=PITCH, rpm=1).verdict == "undecided"


def test_races_closer_than_the_speed_error_need_an_angle(rng):
    orders = Geometry(2950, 63.5, 121, 45).orders
    made = record(rng, steady(30, 2, 4000), orders.bpfo, **SLOW)
    assert "both the outer race and the inner race" in judge_slow(made, 2, orders).finding.sentence
    assert judge_slow(made, None, orders).verdict == "outer"


@pytest.mark.parametrize("fault", ["outer", "inner", "none"])
def test_strokes_are_pooled_by_angle(rng, fault):
    order = PITCH.by_fault().get(fault)
    made = record(rng, strokes(rng, 8, 3, 4000), order, **SLOW, tones=3, quiet=0.2, snr_db=-13)
    result = judge_slow(made)
    assert result.verdict == fault
    assert len(result.travel.strokes) == 8
    if order:
        phase = np.exp(2j * np.pi * order * result.impacts_deg / 360)
        assert abs(phase.mean()) > 0.4  # the rest are tones sweeping by


def test_pooling_finds_what_no_single_stroke_shows(rng):
    made = record(rng, strokes(rng, 16, 3, 4000), PITCH.bpfo, **SLOW, snr_db=-22, drift=0)
    result = judge_slow(made)
    assert result.verdict == "outer"
    assert result.impacts_s.size < 0.2 * result.travel.revolutions * PITCH.bpfo


def test_strokes_without_an_angle_are_spliced_if_their_speed_is_even(rng):
    even = record(rng, strokes(rng, 6, 3, 4000, uneven=0), PITCH.bpfi, **SLOW, quiet=0.3)
    result = judge_slow(even, 3)
    assert (result.verdict, len(result.travel.strokes)) == ("inner", 6)
    uneven = record(rng, strokes(rng, 6, 3, 4000), PITCH.bpfi, **SLOW, quiet=0.3, snr_db=-10)
    assert "rate varies" in judge_slow(uneven, 3).finding.sentence


def test_a_ring_that_hardly_moves_is_not_cleared(rng):
    made = record(rng, strokes(rng, 12, 3, 4000, reach_deg=15), **SLOW)
    assert "no stroke is longer" in judge_slow(made).finding.sentence
    made.angle_deg = 40 + 0.01 * rng.standard_normal(made.signal.size)
    assert "no motion" in judge_slow(made).finding.sentence


def test_a_run_up_needs_its_angle(rng):
    made = record(rng, np.linspace(900, 1800, 48_000), SMALL.bpfo, **FAST, snr_db=-3)
    assert judge_fast(made.signal, 1350).verdict == "undecided"
    made = record(rng, np.linspace(900, 1800, 48_000), SMALL.bpfo, **FAST, snr_db=-8, tones=3)
    assert judge_fast(made.signal, None, angle_deg=made.angle_deg).verdict == "outer"


def test_judges_a_denoisers_residual_and_keeps_it(rng):
    made = record(rng, steady(20, 3, 4000), PITCH.bpfo, **SLOW, tones=3, snr_db=-10)
    denoised = linear_predictor(made.signal, rate_hz=4000)
    result = judge_slow(made, 3, method="batcn", denoised=denoised)
    assert result.verdict == "outer"
    assert result.denoised is denoised
    assert denoised.summary in result.finding.evidence


def test_reports_progress_and_can_be_cancelled(rng):
    seen = []
    judge_fast(fast(rng), progress=lambda fraction, step: seen.append(fraction))
    assert len(seen) > 10 and seen == sorted(seen) and 0 <= seen[0] < seen[-1] <= 1

    def cancel(fraction, step):
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        judge_fast(fast(rng), progress=cancel)

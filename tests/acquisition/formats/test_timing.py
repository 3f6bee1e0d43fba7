import numpy as np
import pytest

from acquisition.formats.timing import rate_of_step, read_timing


@pytest.mark.parametrize("rate_hz", [20, 1000, 12000, 25600, 48828.125, 51200, 1651.6129])
@pytest.mark.parametrize(
    "form", ["{:.6f}", "{:.5f}", "{:.4f}", "{:.3f}", "{:g}", "{:.4e}", "single"]
)
def test_rounded_times_give_the_rate(rate_hz, form):
    times = np.arange(20_000) / rate_hz
    if form == "single":
        timing = read_timing(times.astype(np.float32))
    else:
        timing = read_timing(np.array([float(form.format(time)) for time in times]))
    assert timing.rate_hz == pytest.approx(rate_hz, rel=1e-4)
    assert timing.places is None


def test_times_in_whole_seconds():
    assert read_timing(np.floor(0.35 + np.arange(400) / 20)).rate_hz == 20


@pytest.mark.parametrize("lost", [[500], [100, 700], [3, 4, 5, 300, 301, 650, 900]])
def test_lost_rows_are_placed(lost):
    kept = np.delete(np.arange(1000), lost)
    timing = read_timing((kept / 1000).round(3))
    assert (timing.rate_hz, timing.places.tolist()) == (1000, kept.tolist())


def test_a_little_jitter_is_accepted_with_a_word():
    timing = read_timing((np.arange(2000) + np.random.default_rng(0).uniform(0, 0.3, 2000)) / 20)
    assert timing.rate_hz == 20 and "wander" in timing.warning


@pytest.mark.parametrize(
    "times",
    [
        np.cumsum(np.random.default_rng(0).uniform(0.5, 1.5, 2000)),
        np.arange(2000) + np.random.default_rng(0).uniform(-0.45, 0.45, 2000),
        np.r_[np.arange(1000), 1000 + 2 * np.arange(1000)],
        np.r_[np.arange(1000), 1000 + 1.05 * np.arange(1000)],
        np.r_[np.arange(100), 1e6 + np.arange(100)],
        np.floor(np.delete(np.arange(400), range(200, 240)) / 20),
        np.zeros(50),
        np.full(50, np.nan),
    ],
)
def test_uneven_times_give_no_rate(times):
    timing = read_timing(times / 1000)
    assert timing.rate_hz is None and "time" in timing.warning


def test_a_rounded_step():
    assert [rate_of_step(step) for step in (1.52588e-5, 2.048e-5, 8.33333e-5, 600)] == [
        65536,
        48828.125,
        12000,
        pytest.approx(1 / 600),
    ]


@pytest.mark.parametrize(("rate_hz", "digits"), [(12000, 5), (51200, 5), (8192, 4), (1000, 3)])
def test_times_whose_last_digit_coarsens_as_they_grow(rate_hz, digits):
    times = [float(f"{n / rate_hz:.{digits}g}") for n in range(min(13 * rate_hz, 130_000))]
    assert read_timing(np.array(times)).rate_hz == pytest.approx(rate_hz, rel=2e-4)

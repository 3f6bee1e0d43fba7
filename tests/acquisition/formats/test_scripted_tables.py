"""Tables as scripts write them, which must not be taken for something else."""

import numpy as np
import pytest

from tests.acquisition.formats.test_text import TIMED, VALUES, described


def rows_of(values, form="{:g}", separator=","):
    return [separator.join(map(form.format, row)) for row in values]


@pytest.mark.parametrize("separator", [",", ", ", " "])
@pytest.mark.parametrize("columns", [3, 16])
def test_whole_numbers_of_three_digits_are_not_one_long_number(read, columns, separator):
    values = np.random.default_rng(0).integers(280, 320, (200, columns))
    values[150, 1] = 1020
    capture = read(*rows_of(values, separator=separator))
    np.testing.assert_array_equal([channel.read() for channel in capture.channels], values.T)


@pytest.mark.parametrize(
    ("step", "name", "form"),
    [(22.5, "{:g}", "{:.2f}"), (22.5, "{:g}°", "{:.2f}"), (1, "{:g}", "{:.0f}")],
)
def test_a_header_of_angles_or_numbers_is_no_sample(read, step, name, form):
    values = np.random.default_rng(0).normal(300, 5, (200, 16))
    names = [name.format(step * n) for n in range(16)]
    capture = read(",".join(names), *rows_of(values, form))
    assert [(c.name, len(c)) for c in capture.channels] == [(each, 200) for each in names]


@pytest.mark.parametrize("header", [[], [",".join(f"G{n}" for n in range(1, 17))]])
def test_the_first_gauge_under_a_steady_ramp_is_not_time(read, header):
    values = np.outer(np.linspace(0, 1, 200), 300 + np.arange(16) ** 2)
    assert len(read(*header, *rows_of(values)).channels) == 16
    timed = read(*rows_of(np.c_[np.arange(200) / 10, values]))
    assert [channel.info.rate_hz for channel in timed.channels] == [10] * 16


@pytest.mark.parametrize("name", ["angle", "ang", "phi", "theta", "pos"])
def test_a_steadily_turning_angle_is_not_time(read, name):
    capture = read(f"{name},x", *rows_of(np.c_[np.arange(120) * 0.024, VALUES[:, 0]]))
    assert described(capture) == [(name, "", None), ("x", "", None)]


@pytest.mark.parametrize("day", ["1970-01-01", "1904-01-01", "0001-01-01", "9999-12-31"])
def test_a_clock_that_was_never_set_gives_the_rate_but_no_start(read, day):
    capture = read("time,a,b", *(f"{day} 00:00:0{row}" for row in TIMED))
    assert (capture.channels[0].rate_hz, capture.about.started_at) == (100, None)


@pytest.mark.parametrize("dead", [0, 7, 15])
def test_a_dead_gauge_keeps_its_place_without_a_header(read, dead):
    values = np.random.default_rng(0).normal(300, 5, (200, 16)).round(2)
    values[:, dead] = np.nan
    capture = read(*rows_of(values))
    np.testing.assert_array_equal([channel.read() for channel in capture.channels], values.T)


@pytest.mark.parametrize(("header", "start_s"), [([], 0), (["time,x"], 0), (["time,x"], 5)])
def test_milliseconds_beside_whole_numbers_are_no_thousands(read, header, start_s):
    counts = np.random.default_rng(0).integers(0, 4096, 2500)
    capture = read(*header, *(f"{start_s + n / 1000:.3f},{x}" for n, x in enumerate(counts)))
    (channel,) = capture.channels
    assert (channel.rate_hz, channel.read().tolist()) == (1000, counts.tolist())


def test_one_column_with_thousands_and_a_decimal_comma_is_still_one(read):
    capture = read("strain", *(f"1.{200 + n * 37 % 100},{n % 10}5" for n in range(100)))
    assert capture.channels[0].read()[:2].tolist() == [1200.05, 1237.15]


def test_the_first_gauge_under_a_smoothly_rising_load_is_not_time(read):
    values = np.outer(1 - np.cos(np.linspace(0, np.pi, 200)), 300 + np.arange(16) ** 2)
    assert len(read(*rows_of(values, "{:.9g}")).channels) == 16

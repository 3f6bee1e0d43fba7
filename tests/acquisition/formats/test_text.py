import re
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acquisition.capture import Kind
from acquisition.formats import open_capture, questions
from analysis.errors import InputError
from analysis.progress import Cancelled
from tests.acquisition.formats.resaving import START, WAYS, read_back, resave, table

VALUES = table(1, 120)
ROWS = [f"{a:.4f},{b:.4f}" for a, b in VALUES]
TIMED = [f"{n / 100:.2f},{row}" for n, row in enumerate(ROWS)]


def described(capture):
    return [(c.name, c.info.unit, c.info.rate_hz) for c in capture.channels]


@settings(max_examples=120)
@given(
    way=st.fixed_dictionaries({key: st.sampled_from(options) for key, options in WAYS.items()}),
    seed=st.integers(0, 1000),
    columns=st.integers(1, 4),
    missing=st.integers(0, 2),
    rate_hz=st.sampled_from([1, 20, 100, 12000, 25600]),
    unit=st.sampled_from(["g", "m/s²", "µm/m"]),
)
def test_any_resaving_reads_the_same(tmp_path_factory, way, seed, columns, missing, rate_hz, unit):
    values = table(seed, 60, columns, missing)
    path = resave(tmp_path_factory.getbasetemp() / "any.txt", values, rate_hz, unit, **way)
    capture = open_capture(path)
    np.testing.assert_array_equal(read_back(capture), values)
    assert [(name.lower(), *rest) for name, *rest in described(capture)] == [
        (f"probe{n + 1}", unit.replace("µm/m", "µε"), rate_hz) for n in range(columns)
    ]


@pytest.mark.parametrize("time", ["iso", "dots", "day first", "american", "month name"])
def test_the_first_date_is_the_start(tmp_path, time):
    assert (
        open_capture(resave(tmp_path / "a", VALUES, 20, "g", time=time)).about.started_at == START
    )


def test_a_date_that_reads_both_ways_gives_a_rate_but_no_start(read):
    capture = read("when,x", *(f"01/02/2024 10:00:{n:02},{VALUES[n, 0]}" for n in range(50)))
    assert (capture.channels[0].rate_hz, capture.about.started_at) == (1, None)


def test_date_and_time_in_two_columns_newest_first(read):
    rows = [f"01.03.2024;10:30:{n:02};{VALUES[n, 0]}" for n in range(50)]
    capture = read("Datum;Uhrzeit;DMS 1", *rows[::-1])
    assert described(capture) == [("DMS 1", "", 1)]
    assert capture.about.started_at == datetime(2024, 3, 1, 10, 30)
    np.testing.assert_array_equal(capture.channels[0].read(), VALUES[:50, 0])


def test_spreadsheet_serial_dates(read):
    capture = read("time,x", *(f"{45352.4375 + n / 86400:.10f},{VALUES[n, 0]}" for n in range(99)))
    assert capture.channels[0].rate_hz == 1
    assert capture.about.started_at == datetime(2024, 3, 1, 10, 30)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.234,5", 1234.5),
        ("1\xa0234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,234.5", 1234.5),
        ("(2.5)", -2.5),
        ("2.5-", -2.5),
        ("−2,5", -2.5),
        ("1.5D+01", 15),
        ("2,5 g", 2.5),
        ("\uff12.\uff15", 2.5),
    ],
)
def test_number_spellings(read, cell, value):
    assert read("a;b", *[f"{cell};7"] * 5).channels[0].read().tolist() == [value] * 5


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#N/A", "#DIV/0!", "-", "null", "OVLD"])
@pytest.mark.parametrize("at", [0, 50, 119])
def test_missing_cells_stay_nan(read, cell, at):
    rows, expected = list(ROWS), VALUES.copy()
    rows[at], expected[at, 0] = f"{cell},{VALUES[at, 1]}", np.nan
    np.testing.assert_array_equal(read_back(read("a,b", *rows)), expected)


@pytest.mark.parametrize(("cell", "at"), [("NaN", 0), ("#N/A", 0), ("NaN", 50), ('""', 50)])
def test_missing_cells_in_a_lone_column(read, cell, at):
    rows = [cell if n == at else str(value) for n, value in enumerate(VALUES[:, 0])]
    samples = read("accel", *rows).channels[0].read()
    assert (samples.size, np.flatnonzero(np.isnan(samples)).tolist()) == (120, [at])


def test_an_unreadable_cell_is_named(read):
    capture = read("a,b", *ROWS[:9], "1.5,1_0", *ROWS[10:])
    assert np.isnan(capture.channels[1].read()[9])
    assert "'1_0' in line 11" in capture.warnings[0]


def test_a_dead_gauge_keeps_its_place(read):
    capture = read("g1,g2,g3", *(f"{a},,{b}" for a, b in VALUES))
    assert [np.isnan(channel.read()).all() for channel in capture.channels] == [False, True, False]


def test_a_point_among_decimal_commas_is_not_misread_far_down(read):
    rows = [f"{n % 7},5;2" for n in range(40_000)]
    assert read("a;b", *rows, "1.234;2", "1.5;2").channels[0].read()[-2:].tolist() == pytest.approx(
        [1234, np.nan], nan_ok=True
    )


@pytest.mark.parametrize(
    "line",
    [
        "Sample rate: 25600",
        "# fs=25600, rpm=600",
        "# rpm=600 fs=25600",
        "Sampling frequency [kHz];25,6",
        "SampleRate,25600,Hz",
        "% sampling rate 25.6 kHz",
        "Range FS: 50\nSample rate: 25.6k",
        "Sample rate: 25.6 kHz (nominal)",
        "dt = 3.90625e-5",
        "Sample rate (Hz)\t25 600",
    ],
)
@pytest.mark.parametrize("names", [[], ["a,b"]])
def test_a_rate_in_the_preamble(read, line, names):
    capture = read(line, *names, *ROWS)
    assert capture.channels[0].rate_hz == 25600
    np.testing.assert_array_equal(read_back(capture), VALUES)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["Sample rate: 25,600", "a,b", *ROWS], "25.6 or 25600"),
        (["Sample rate: 200 Hz", "time [s],a,b", *TIMED], "states 200 Hz.* gives 100 Hz"),
        (["time,a,b", *TIMED, *TIMED], "runs backwards at sample 121"),
        (["time,a,b", *(f"{n**1.5},{row}" for n, row in enumerate(ROWS))], "uneven"),
        (["a,b", *ROWS], "no sample rate"),
    ],
)
def test_a_doubtful_rate_is_asked_for(read, lines, cause):
    capture = read(*lines)
    assert described(capture) == [("a", "", None), ("b", "", None)]
    question = questions(capture)[0]
    assert (question.key, question.required) == ("rate_hz", True)
    assert re.search(cause, question.text)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["hello", "world"], "no table of numbers"),
        (["Gauge 1 [ue],Gauge 2 [ue]"], "no (samples|table)"),
        (["Frequency (Hz),Amplitude", *(f"{n / 2},{n % 7}.5" for n in range(99))], "a spectrum"),
        (["a,b", *ROWS[:50], "1.5,2.5,3.5", *ROWS[50:]], "Line 52 .* more cells"),
        (["a,b", *ROWS, "Second run", "c,d", *ROWS], "Line 122 .* interrupts"),
        (["a,b", *(row.replace(".", ",") for row in ROWS)], "both columns and decimals"),
        (["a,b", *(f"1.5,{row}" for row in ROWS)], "names 2 columns"),
        (["a,b", '"1,234",5', "987,6", '"1,002",7'], "decimals or thousands"),
        (["a;b", "1.006;993", "998;1.012", "1.002;999"], "decimals or thousands"),
        (["time,gauge,value", *TIMED], "a column for each sensor"),
        (["a", *["nan"] * 50], "nothing but NaN"),
        (["a,b", *ROWS[:50], *["1.5"] * 150], "Many of its cells"),
        (["195,4", "195,9", "196,1"], "decimal comma or two whole numbers"),
        (["1.5 2.5 3.5"] * 9 + ["1.5 2.5"] + ["1.5 2.5 3.5"] * 9, "fewer cells"),
    ],
)
def test_ambiguous_text_is_refused_with_its_cause(read, lines, cause):
    with pytest.raises(InputError, match=cause):
        read(*lines)


def test_one_column_with_a_decimal_comma_or_two_of_whole_numbers(read):
    commas = [f"{value:.4f}".replace(".", ",") for value in VALUES[:, 0]]
    np.testing.assert_array_equal(read_back(read(*commas)), VALUES[:, :1])
    np.testing.assert_array_equal(read_back(read("accel", *commas)), VALUES[:, :1])
    counts = np.random.default_rng(0).integers(100, 999, (300, 2))
    rows = [f"{a},{b}" for a, b in counts]
    np.testing.assert_array_equal(read_back(read(*rows)), counts)
    np.testing.assert_array_equal(read_back(read("a,b", *rows[:9])), counts[:9])


@pytest.mark.parametrize(
    ("header", "rows", "names"),
    [
        (",0,1", [f"{n},{row}" for n, row in enumerate(ROWS)], ["0", "1"]),
        ("# t a b", TIMED, ["a", "b"]),
        ("# time,a,b", TIMED, ["a", "b"]),
        ("time,1,2", TIMED, ["1", "2"]),
        ("time,a,a", TIMED, ["a", "a #2"]),
        (
            "Sample,=1+1,<b>x</b>",
            [f"{n},{row}" for n, row in enumerate(ROWS)],
            ["=1+1", "<b>x</b>"],
        ),
        ("时间,甲,乙", TIMED, ["甲", "乙"]),
        ("0,1", ROWS, ["0", "1"]),
        ("Ring,3\nN,S", ROWS, ["N", "S"]),
        ("Legend,A,B\nGain,1,1\nData", [f"{row}," for row in ROWS], ["ch1", "ch2"]),
        ("T1,T2", ROWS, ["T1", "T2"]),
        ("", TIMED, ["ch1", "ch2"]),
    ],
)
def test_headers(read, header, rows, names):
    capture = read(header, *rows)
    assert [channel.name for channel in capture.channels] == names
    np.testing.assert_array_equal(read_back(capture), VALUES)


@pytest.mark.parametrize("above", [["Title,run 4", "Unit,g"], ["s,g"]])
def test_units_above_the_names(read, above):
    rows = (row.rpartition(",")[0] for row in TIMED)
    assert described(read(*above, "time,a", *rows)) == [("a", "g", 100)]


def test_each_signal_takes_the_time_to_its_left(read):
    rows = (f"{n / 100},{a},{n / 50},{b}" for n, (a, b) in enumerate(VALUES))
    assert described(read("time,a,time,b", *rows)) == [("a", "", 100), ("b", "", 50)]


def test_a_first_gauge_under_rising_load_is_not_taken_for_time(read):
    rows = (f"{100 + 400 * np.sin(n / 99):.3f},{row}" for n, row in enumerate(ROWS))
    assert len(read(*rows).channels) == 3


@pytest.mark.parametrize(("header", "odd"), [("g4,g3,g2,g1", "g3"), ("g1,g2,g3,g5", "g5")])
def test_gauges_out_of_turn_are_pointed_out(read, header, odd):
    assert (
        read(header, *(f"{row},{row}" for row in ROWS)).warnings[0].startswith(f"'{odd}' follows")
    )


def test_lost_rows_become_a_gap(read):
    channel = read("time,a,b", *TIMED[:40], *TIMED[43:]).channels[0]
    assert (channel.rate_hz, len(channel), channel.gaps) == (100, 120, ((40, 43),))
    np.testing.assert_array_equal(channel.read(43), VALUES[43:, 0])


def test_footers_repeated_headers_and_quoted_remarks_are_no_samples(read):
    rows = [f"ok,{row}" for row in ROWS]
    rows[5] = f'"gust,\nthen ""calm""",{ROWS[5]}'
    capture = read("note,a,b", *rows[:60], "note,a,b", *rows[60:], "Total,1.5,2.5")
    np.testing.assert_array_equal(read_back(capture), VALUES)


def test_a_last_line_that_was_cut_is_left_out(tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(["time,a,b", *TIMED, "1.20,0.1"]), "ascii")
    capture = open_capture(tmp_path / "a.csv")
    np.testing.assert_array_equal(read_back(capture), VALUES)
    assert "Line 122" in capture.warnings[-1]


def test_a_line_for_each_channel(tmp_path):
    values = table(2, 3000)
    np.savetxt(tmp_path / "a.txt", values.T, header="fs = 100")
    capture = open_capture(tmp_path / "a.txt")
    np.testing.assert_array_equal(read_back(capture), values)
    assert capture.channels[0].rate_hz == 100


@pytest.mark.parametrize("header", [[], ["time"], ["t_s"], ["pulse_time_s"], ["edges"]])
@pytest.mark.parametrize("jitter", [0, 0.3])
def test_pulse_times_open_without_a_rate(read, header, jitter):
    times = np.cumsum(1 + jitter * np.random.default_rng(0).uniform(-1, 1, 200)) / 64
    capture = read(*header, *map(str, times), rate_hz=1000)
    assert [(c.info.unit, c.info.rate_hz) for c in capture.channels] == [("s", None)]
    np.testing.assert_array_equal(capture.channels[0].read(), times)
    assert questions(capture) == ()


@pytest.mark.parametrize(
    ("label", "unit", "kind"),
    [
        ("accel_g", "g", Kind.VIBRATION),
        ("a_m_s2", "m/s²", Kind.VIBRATION),
        ("a / m/s^2", "m/s²", Kind.VIBRATION),
        ("Vibration X", "", Kind.VIBRATION),
        ("SG01", "", Kind.STRAIN),
        ("strain_1", "", Kind.STRAIN),
        ("hoop strain", "", Kind.STRAIN),
        ("gauge_S", "", Kind.STRAIN),
        ("g1 (ue)", "µε", Kind.STRAIN),
        ("g1 [strain]", "ε", Kind.STRAIN),
        ("gauge temperature", "", Kind.OTHER),
        ("oil [°C]", "°C", Kind.OTHER),
        ("rpm", "rpm", Kind.OTHER),
        ("rotor_speed", "", Kind.OTHER),
        ("angle", "", Kind.OTHER),
        ("torque [Nm]", "Nm", Kind.OTHER),
        ("full load", "", Kind.UNKNOWN),
        ("high speed", "", Kind.UNKNOWN),
        ("outer_1797_rpm", "", Kind.UNKNOWN),
        ("angle_45", "", Kind.UNKNOWN),
        ("gauge 22.5 deg", "", Kind.STRAIN),
        ("angle 1 deg", "deg", Kind.ANGLE),
        ("22.5 deg", "", Kind.UNKNOWN),
        ("pitch_angle_deg", "deg", Kind.ANGLE),
        ("wind direction [deg]", "deg", Kind.OTHER),
        ("wind speed [m/s]", "m/s", Kind.OTHER),
        ("90 deg", "", Kind.UNKNOWN),
        ("Tacho [V]", "V", Kind.TACHO),
        ("X105_DE_time", "", Kind.UNKNOWN),
    ],
)
def test_kinds_follow_units_and_plain_names(read, label, unit, kind):
    info = read(f"{label},other", *ROWS).channels[0].info
    assert (info.unit, info.kind) == (unit, kind)


def test_gauge_g_of_a_lettered_ring_is_no_accelerometer(read):
    capture = read(
        ",".join(f"p_{letter}" for letter in "abcdefgh"), *(",".join([r] * 4) for r in ROWS)
    )
    assert {channel.info.unit for channel in capture.channels} == {""}


def test_an_angle_in_radians_is_converted(read):
    capture = read("angle [rad],a", *ROWS)
    assert capture.channels[0].info.unit == "deg"
    np.testing.assert_allclose(capture.channels[0].read(), np.degrees(VALUES[:, 0]))


@pytest.mark.parametrize("encoding", ["cp1253", "gbk", "cp932"])
def test_microstrain_in_other_code_pages(read, encoding):
    assert read("a [με],b [με]", *ROWS, encoding=encoding).channels[1].info.unit == "µε"


def test_long_text_can_be_cancelled(read):
    seen = []

    def stop_halfway(fraction, step):
        seen.append(fraction)
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        read(*ROWS * 400, progress=stop_halfway)
    assert len(seen) > 3 and seen[-1] < 0.8

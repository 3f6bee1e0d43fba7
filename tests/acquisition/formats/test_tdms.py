import os
import struct
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from nptdms import ChannelObject, GroupObject, RootObject, TdmsFile, TdmsWriter

from acquisition.capture import About, Capture, Channel, ChannelInfo, Kind, Marker
from acquisition.formats.tdms import read_tdms, save_capture
from analysis.errors import InputError
from analysis.progress import Cancelled
from app.catalog import find_bearing


def full_capture(seconds=4):
    random = np.random.default_rng(1)
    rate_hz = 51200 / 31
    shaking = random.normal(size=round(seconds * rate_hz))
    shaking[1000:1900] = np.nan
    channels = (
        Channel(ChannelInfo("z 'a'/µ", "g", rate_hz, Kind.VIBRATION, -0.024, 90.0, 50.0), shaking),
        Channel(ChannelInfo("G", "µε", 100.0, Kind.STRAIN), random.normal(size=seconds * 100)),
        Channel(ChannelInfo("a", "g", 50.0, Kind.VIBRATION), np.float32(random.normal(size=200))),
        Channel(ChannelInfo("enc", "s", None, Kind.COUNTER, pulses_per_rev=64), random.random(77)),
        Channel(ChannelInfo("idle", "s", None, Kind.COUNTER), np.empty(0)),
        Channel(ChannelInfo("G", "µε", 100.0, Kind.STRAIN), np.zeros(seconds * 100)),
    )
    about = About(
        bearing=find_bearing("pitch-1m"),
        rpm=4.1,
        started_at=datetime(2026, 3, 1, 9, 30, 0, 250000, timezone(timedelta(hours=2))),
        simulated=True,
        truth={"spall_mm": 9.0, "segments": [7]},
        rig_toml='title = "Ω"\n',
        markers=tuple(Marker(n / 4, f"=1+{n} <b>") for n in range(12)),
        notes="two\nlines",
    )
    gapped = Channel(channels[0].info, shaking, ((1000, 1900),))
    return Capture((gapped, *channels[1:]), about)


@pytest.fixture
def saved(tmp_path):
    save_capture(tmp_path / "c.tdms", full_capture())
    return tmp_path / "c.tdms"


@pytest.fixture(params=["in memory", "lazy"])
def either_way(request, monkeypatch):
    if request.param == "lazy":
        lazily(monkeypatch)


def lazily(monkeypatch):
    monkeypatch.setattr("acquisition.formats.tdms.reader.IN_MEMORY_BYTES", 0)


def write(path, *segments):
    with TdmsWriter(path) as writer:
        for objects in segments:
            writer.write_segment(objects)
    return path


def same(ours, theirs):
    return np.array_equal(ours, theirs, equal_nan=True)


def test_everything_about_a_capture_comes_back(saved, either_way):
    original, back = full_capture(), read_tdms(saved)
    assert back.about == original.about
    for ours, theirs in zip(back.channels, original.channels, strict=True):
        assert (ours.info, ours.gaps) == (theirs.info, theirs.gaps)
        assert same(ours.read(), theirs.read())
    assert back.warnings == ("0.545 s lost in 1 gap while recording: z 'a'/µ.",)


def test_other_programs_see_waveforms_with_true_time(saved):
    channel = TdmsFile.read(saved)["vibration"]["z 'a'/µ"]
    assert channel.properties["unit_string"] == "g"
    assert channel.properties["wf_start_time"] == np.datetime64("2026-03-01T07:30:00.25")
    assert channel.time_track()[[0, 3100]] == pytest.approx([-0.024, 3100 * 31 / 51200 - 0.024])
    assert same(channel[:], full_capture().channels[0].read())


def test_a_capture_rewritten_by_another_program_still_opens(saved, tmp_path):
    TdmsWriter.defragment(saved, tmp_path / "d.tdms")
    back = read_tdms(tmp_path / "d.tdms")
    assert back.about == full_capture().about and "another program" in back.warnings[0]
    assert same(back.channels[1].read(), full_capture().channels[1].read())


def test_saving_never_overwrites_and_leaves_no_half_file(saved, tmp_path):
    before = saved.read_bytes()
    with pytest.raises(InputError, match="already exists"):
        save_capture(saved, full_capture())
    with pytest.raises(InputError, match="does not exist"):
        save_capture(tmp_path / "no" / "c.tdms", full_capture())

    def cancel(fraction, step):
        if fraction > 0.4:
            raise Cancelled

    with pytest.raises(Cancelled):
        save_capture(tmp_path / "half.tdms", full_capture(), progress=cancel)
    assert saved.read_bytes() == before and list(tmp_path.iterdir()) == [saved]


def test_opening_reports_progress_and_can_be_cancelled(saved):
    fractions = []
    read_tdms(saved, lambda fraction, step: fractions.append(fraction))
    assert len(fractions) > 10 and 0 <= min(fractions) <= max(fractions) <= 1

    def cancel(fraction, step):
        if step.startswith("Indexing"):
            raise Cancelled

    with pytest.raises(Cancelled):
        read_tdms(saved, cancel)


def test_a_newer_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("acquisition.formats.properties.FORMAT_VERSION", 2)
        save_capture(tmp_path / "c.tdms", full_capture())
    with pytest.raises(InputError, match=r"format 2.*newer Pitchscope"):
        read_tdms(tmp_path / "c.tdms")


def segment_ends(raw):
    ends = [0]
    while ends[-1] < len(raw):
        ends.append(ends[-1] + 28 + struct.unpack_from("<Q", raw, ends[-1] + 12)[0])
    return ends[1:]


@pytest.mark.parametrize("tail", ["cut", "zeros", "noise"])
def test_our_torn_capture_keeps_each_whole_segment_and_is_left_untouched(saved, tail):
    raw, original, random = saved.read_bytes(), full_capture(), np.random.default_rng(2)
    ends = segment_ends(raw)
    near_ends = [end + step for end in ends for step in (-5, -1, 0, 3, 13, 27, 29, 60)]
    for cut in sorted({*near_ends, *random.integers(0, len(raw), 25), 0} - {len(raw)}):
        if cut > len(raw):
            continue
        filler = {"cut": b"", "zeros": bytes(len(raw)), "noise": random.bytes(len(raw))}[tail]
        torn = raw[:cut] + filler[cut:]
        saved.write_bytes(torn)
        whole_s = min(sum(torn[:end] == raw[:end] for end in ends) - 1, 4)
        if whole_s < 1:
            with pytest.raises(InputError, match=r"c\.tdms"):
                read_tdms(saved)
            continue
        back = read_tdms(saved)
        assert len(back.channels[1]) == 100 * whole_s
        assert "not closed" in back.warnings[0] and f"first {whole_s}.00 s" in back.warnings[0]
        for ours, theirs in zip(back.channels, original.channels, strict=True):
            assert same(ours.read(), theirs.read(0, len(ours)))
        assert back.channels[0].gaps == ((1000, min(1900, len(back.channels[0]))),)
        assert saved.read_bytes() == torn


def test_zeros_inside_the_last_samples_are_caught(saved):
    raw = bytearray(saved.read_bytes())
    end = segment_ends(raw)[-2]
    raw[end - 9000 : end - 5000] = bytes(4000)
    saved.write_bytes(raw[:end])
    assert len(read_tdms(saved).channels[1]) == 300


@pytest.mark.parametrize("zeros", [False, True])
def test_a_foreign_torn_file_gives_only_right_samples(tmp_path, zeros, either_way):
    values = np.random.default_rng(3).normal(size=(3, 400))
    parts = (
        [ChannelObject("g", f"c{n}", row, {"wf_increment": 0.01}) for n, row in enumerate(part)]
        for part in np.split(values, 4, axis=1)
    )
    path = write(tmp_path / "f.tdms", *parts)
    raw = path.read_bytes()
    for cut in range(segment_ends(raw)[1] + 1, segment_ends(raw)[2], 61):
        path.write_bytes(raw[:cut].ljust(len(raw) * zeros, b"\0"))
        back = read_tdms(path)
        (length,) = set(map(len, back.channels))
        assert 200 <= length <= 300 and "cut short" in back.warnings[0]
        assert same([channel.read() for channel in back.channels], values[:, :length])


def test_a_stale_index_hides_nothing(tmp_path):
    path = str(tmp_path / "f.tdms")
    with TdmsWriter(path, index_file=True) as writer:
        writer.write_segment([ChannelObject("g", "c", np.ones(300))])
    with TdmsWriter(path, mode="a") as writer:
        writer.write_segment([ChannelObject("g", "c", np.ones(200))])
    assert len(TdmsFile.read(path)["g"]["c"]) == 300
    assert len(read_tdms(tmp_path / "f.tdms").channels[0]) == 500
    with pytest.raises(InputError, match="only an index"):
        read_tdms(tmp_path / "f.tdms_index")


def test_foreign_rates_units_scales_and_names(tmp_path, either_way):
    ramp, start = np.arange(100), np.datetime64("2024-05-01T12:00:00")
    scale = {
        "NI_Number_Of_Scales": 1,
        "NI_Scale[0]_Scale_Type": "Linear",
        "NI_Scale[0]_Linear_Slope": 0.5,
        "NI_Scale[0]_Linear_Y_Intercept": 1.0,
        "unit_string": "m/s^2",
        "wf_increment": 1e-4,
        "wf_start_time": start,
    }
    later = {
        "wf_increment": 2.0,
        "wf_xunit_string": "ms",
        "wf_start_time": start + np.timedelta64(3, np.datetime_data(start.dtype)[0]),
    }
    wave = np.sin(ramp)
    objects = [
        RootObject({"Description": "Turbine 4"}),
        ChannelObject("fast", "x", ramp.astype(np.int16), scale),
        ChannelObject("slow", "x", wave, later | {"Unit": "microstrain"}),
        ChannelObject("slow", "implicit", wave, {"wf_increment": 0.0}),
        ChannelObject("slow", "spectrum", wave, {"wf_increment": 0.5, "wf_xunit_string": "Hz"}),
        ChannelObject("timed", "Time", ramp * 4.0, {"unit_string": "ms"}),
        ChannelObject("timed", "y [g]", wave),
        ChannelObject("stamped", "When", start + ramp * np.timedelta64(50, "ms")),
        ChannelObject("stamped", "z", wave),
        ChannelObject("stamped", "remarks", ["a", "b"]),
        GroupObject("stated", {"Sample Rate (kHz)": 25.6}),
        ChannelObject("stated", "w", wave),
    ]
    back = read_tdms(write(tmp_path / "f.tdms", objects))
    assert [(c.name, c.info.unit, c.info.rate_hz, c.info.start_s) for c in back.channels] == [
        ("w", "", 25600, 0),
        ("fast/x", "m/s²", 10000, 0),
        ("slow/x", "µε", 500, 3),
        ("implicit", "", None, 0),
        ("spectrum", "", None, 0),
        ("z", "", 20, 0),
        ("y [g]", "g", 250, 0),
    ]
    assert same(back.channel("fast/x").read(10, 20), ramp[10:20] * 0.5 + 1)
    assert back.about == About(started_at=datetime(2024, 5, 1, 12, tzinfo=UTC), notes="Turbine 4")
    assert back.warnings == ("Left out, as they hold no real numbers: remarks.",)


def test_pulse_times_alone_are_a_channel(tmp_path):
    times = ChannelObject("g", "time", np.cumsum(np.full(50, 0.01)), {"unit_string": "s"})
    (channel,) = read_tdms(write(tmp_path / "f.tdms", [times])).channels
    assert (channel.info.rate_hz, len(channel)) == (None, 50)


def test_instruments_files_equal_nptdms_own_reading(data, either_way):
    paths = sorted((data / "formats").glob("*.tdms"))
    assert paths
    for path in paths:
        every = [c for group in TdmsFile.read(path).groups() for c in group.channels()]
        theirs = [c for c in every if len(c) and c.dtype.kind in "iuf" and c.name != "Time"]
        for ours, other in zip(read_tdms(path).channels, theirs, strict=True):
            assert ours.name.endswith(other.name) and same(ours.read(), other[:])
            if step_s := other.properties.get("wf_increment"):
                assert ours.rate_hz == pytest.approx(1 / step_s)


def test_damaged_metadata_is_refused_or_read_but_never_crashes(tmp_path):
    objects = [ChannelObject("g", name, np.ones(20), {"wf_increment": 0.1}) for name in "ab"]
    path = write(tmp_path / "f.tdms", objects, objects)
    raw, random, refused = path.read_bytes(), np.random.default_rng(4), 0
    for at in range(180):
        path.write_bytes(raw[:at] + random.bytes(1) + raw[at + 1 :])
        try:
            assert sum(map(len, read_tdms(path).channels)) <= len(raw)
        except InputError as error:
            refused += "f.tdms" in str(error)
    assert refused > 20


def test_lazy_slices_from_many_threads_hold_no_handle(saved, tmp_path, monkeypatch):
    lazily(monkeypatch)
    monkeypatch.setattr("acquisition.formats.tdms.samples._PIECE_SAMPLES", 500)
    samples, expected = read_tdms(saved).channels[0].samples, full_capture().channels[0].samples
    random = np.random.default_rng(5)
    slices = [slice(*random.integers(-7000, 7000, 2), step) for step in (1, 1, 7, 900, -3) * 20]
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda where: same(samples[where], expected[where]), slices))
    psutil = pytest.importorskip("psutil")
    assert str(saved) not in [file.path for file in psutil.Process().open_files()]
    with saved.open("ab") as file:  # as a running recording does
        file.write(b"TDSm")
    assert same(samples[:50], expected[:50])
    os.truncate(saved, 5000)
    with pytest.raises(InputError, match="Open it again"):
        samples[:50]
    saved.rename(tmp_path / "moved.tdms")
    with pytest.raises(InputError, match="moved"):
        samples[:50]

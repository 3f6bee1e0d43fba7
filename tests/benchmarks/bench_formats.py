"""Real files against an independent read, re-savings, damage, and how fast files open."""

import tempfile
import tracemalloc
from collections import Counter
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import numpy as np

from acquisition.bearing_file import read_bearing
from acquisition.formats import looks_like_capture, open_capture
from analysis.bearing import Geometry
from analysis.errors import InputError
from tests.acquisition.formats.independent import REFUSED, difference
from tests.acquisition.formats.resaving import WAYS, read_back, resave, table
from tests.acquisition.formats.specimens import damaged, specimens
from tests.benchmarks.harness import Row, best_seconds, scaling_row, skipped
from tests.support import DATA


@contextmanager
def scratch():
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def real_files():
    what = "Real files equal to an independent read, or refused with the true reason"
    if not DATA.is_dir():
        yield skipped(what, "no recordings")
        return
    every = [path for path in DATA.glob("*/**/*") if looks_like_capture(path)]
    foreign = [path for path in every if path.parent.name in ("formats", "strain")]
    for title, paths in (("formats and strain", foreign), ("the rest", set(every) - set(foreign))):
        right = sum(difference(path, open_capture, InputError) is None for path in paths)
        refused = sum(path.name in REFUSED for path in paths)
        ours = f"{right} of {len(paths)} ({refused} refused)"
        yield Row(f"{what}: {title}", ours, target="all", met=right == len(paths))


def outcome_row(what, checks):
    """Each of `checks` says whether a file gave the clean result, or raises InputError."""
    counts = Counter()
    for check in checks:
        try:
            counts["same" if check() else "misread"] += 1
        except InputError:
            counts["refused"] += 1
    ours = ", ".join(f"{counts[key]} {key}" for key in ("same", "refused", "misread"))
    return Row(what, ours, target="none misread", met=not counts["misread"])


def resavings(path, columns, rate_hz, unit):
    rng = np.random.default_rng(columns)
    for seed in range(500):
        way = {key: options[rng.integers(len(options))] for key, options in WAYS.items()}
        values = table(seed, 200, columns, missing=seed % 3)
        resave(path, values, rate_hz, unit, **way)

        def same(values=values):
            capture = open_capture(path)
            stated = {(c.info.rate_hz, c.info.unit) for c in capture.channels}
            equal = np.array_equal(read_back(capture), values, equal_nan=True)
            return equal and stated == {(rate_hz, unit.replace("µm/m", "µε"))}

        yield same


def bearing_resavings(path):
    values = {
        "pitch_diameter_mm": "39.04",
        "element_diameter_mm": "7.938",
        "elements": "9",
        "contact_angle_deg": "12.5",
    }
    ways = product(WAYS["encoding"], WAYS["line_end"], (str, str.upper), ".,", ("{}", '"{}"'))
    for encoding, line_end, case, mark, form in ways:
        lines = [f"{case(k)} = {form.format(v.replace('.', mark))}" for k, v in values.items()]
        path.write_bytes(line_end.join(["# Maße", *lines]).encode(encoding))
        yield lambda: read_bearing(path).geometry == Geometry(39.04, 7.938, 9, 12.5)


def damage_row(folder):
    rng, counts = np.random.default_rng(1), Counter()
    for path in specimens(folder):
        sound = path.read_bytes()
        for _ in range(300):
            path.write_bytes(damaged(sound, rng))
            try:
                for channel in open_capture(path).channels:
                    channel.read()
                counts["opened"] += 1
            except InputError:
                counts["refused"] += 1
            except Exception:
                counts["other errors"] += 1
    ours = ", ".join(f"{counts[key]} {key}" for key in ("opened", "refused", "other errors"))
    what = "Cut and corrupted copies of 15 kinds of file"
    return Row(what, ours, target="no other error", met=not counts["other errors"])


def accuracy():
    yield from real_files()
    with scratch() as folder:
        path = folder / "a.txt"
        yield outcome_row("Re-savings of a vibration file", resavings(path, 1, 25600, "m/s²"))
        yield outcome_row("Re-savings of a strain file", resavings(path, 8, 20, "µm/m"))
        yield outcome_row("Re-savings of a bearing file", bearing_resavings(path))
    with scratch() as folder:
        yield damage_row(folder)


def text_rows(folder):
    values = np.random.default_rng(0).normal(size=(400_000, 3))
    timed = np.column_stack([np.arange(len(values)) / 25600, values])
    small, large = folder / "small.csv", folder / "large.csv"
    np.savetxt(small, timed[:40_000], "%.7f", ",")
    np.savetxt(large, timed, "%.7f", ",")

    def peer():
        return np.loadtxt(large, delimiter=",")

    assert np.array_equal(read_back(open_capture(large)), peer()[:, 1:])
    ours_s, peer_s = best_seconds(lambda: open_capture(large)), best_seconds(peer)
    yield Row(
        f"Open {large.stat().st_size / 1e6:.0f} MB of text, its layout and rate included",
        f"{ours_s:.3g} s",
        f"numpy.loadtxt: {peer_s:.3g} s",
        f"{ours_s / peer_s:.2f}× the time",
    )
    yield scaling_row("Open text", lambda: open_capture(small), lambda: open_capture(large))


def lazy_row(folder):
    path = folder / "long.npy"
    np.lib.format.open_memmap(path, "w+", "f4", (3600 * 10240, 20)).flush()

    def first_second():
        return [channel.read(0, 10240) for channel in open_capture(path).channels]

    seconds = best_seconds(first_second)
    tracemalloc.start()
    first_second()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return Row(
        "Open a 3 GB NPY file and read a second of its 20 channels",
        f"{seconds:.3g} s, {megabytes:.0f} MB",
        target="≤ 3 s, ≤ 1000 MB",
        met=seconds <= 3 and megabytes <= 1000,
    )


def speed():
    with scratch() as folder:
        yield from text_rows(folder)
        yield lazy_row(folder)

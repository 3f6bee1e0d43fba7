"""Spall size on real defects and simulated pitch bearings, and the paper's comparisons."""

from functools import partial

import numpy as np

from acquisition.formats import open_capture
from analysis.bearing import Geometry
from analysis.spall import size_spall, spall_length_mm
from analysis.spall.sparse import cosine_atoms, sparse_code
from analysis.spall.survey import split_hz
from analysis.spall.wasd import coarse_filter, fine_filter, pair_envelopes
from analysis.waveform.levels import levels
from tests.benchmarks.harness import Row, best_seconds, faster_row, scaling_row, skipped
from tests.spall_signals import PITCH_1M, RATE_HZ, sized, spall_run
from tests.support import DATA, simulated, truth_rows

BEARING_6205 = Geometry(39.04, 7.94, 9)
GEOMETRIES = {
    "hit": BEARING_6205,
    "cwru": BEARING_6205,
    "mfpt": Geometry(31.62, 5.97, 8),
    "ims": Geometry(71.5, 8.41, 16, 15.17),
}
PAPER = {"rpm": 1.0, "seconds": 10.0, "order": 60.0}  # ten passes, as the paper simulates it
CASES = {
    "1 rpm, 10 s (5 passes), −22 dB": {"rpm": 1.0, "seconds": 10.0, "snr_db": -22.0},
    "1.7 rpm, 20 s, −22 dB": {"rpm": 1.7, "seconds": 20.0, "snr_db": -22.0},
    "4.1 rpm, 10 s, −15 dB": {"rpm": 4.1, "seconds": 10.0, "snr_db": -15.0},
    "the paper's record, −19.5 dB": PAPER | {"snr_db": -19.5},
    "the paper's record, −22 dB": PAPER | {"snr_db": -22.0},
}
RUNS = 40


def close(size_mm, true_mm):
    return size_mm is not None and abs(size_mm - true_mm) <= max(0.02 * true_mm, 0.15)


def holds(sizing, true_mm):
    return sizing.interval_mm[0] <= true_mm <= sizing.interval_mm[1]


def count_row(what, count, of, least=None, note=""):
    target, met = ("", None) if least is None else (f"≥ {least}", count >= least)
    return Row(what, f"{count} of {of}", note, target=target, met=met)


def accuracy():
    size_mm = spall_length_mm(409 / 10_000, geometry=PITCH_1M, rpm=4.1)
    yield Row(
        "Spall formula: 409 samples at 10 kHz, 4.1 rpm",
        f"{size_mm:.4f} mm",
        target="8.7546 mm",
        met=round(size_mm, 4) == 8.7546,
    )
    yield from real_rows()
    yield from simulated_rows()
    yield from pattern_rows()
    yield from paper_rows()


def real_rows():
    rows = [row for row in truth_rows() if row["file"].split("/")[0] in GEOMETRIES]
    if not rows:
        yield skipped("Spall size on real recordings", "the recordings are absent")
        return
    long, short, sound, other = [], [], [], []
    for row in rows:
        rate_hz, true_mm = float(row["rate_hz"]), float(row["defect_mm"] or "nan")
        sizing = size_spall(
            open_capture(DATA / row["file"], rate_hz=rate_hz).channel(row["channel"]).read(),
            rate_hz=rate_hz,
            geometry=GEOMETRIES[row["file"].split("/")[0]],
            rpm=float(row["nominal_rpm"]),
            stages=False,
        )
        unsized = sound if row["truth"] == "none" else other
        (long if true_mm > 1 else short if true_mm > 0 else unsized).append((sizing, true_mm))
    errors = np.array([abs((sizing.size_mm or 0) / true_mm - 1) for sizing, true_mm in long])
    what = "Spall, real HIT 5° and 8° defects"
    yield count_row(
        f"{what}: within 15 %", sum(errors <= 0.15), len(long), 11, f"worst {errors.max():.1%}"
    )
    median = np.median(errors)
    yield Row(f"{what}: median error", f"{median:.1%}", target="≤ 7 %", met=bool(median <= 0.07))
    held = sum(holds(*each) for each in long if each[0].spalls)
    yield count_row(f"{what}: truth in the interval", held, len(long))
    fair = sum(not s.spalls or abs(s.size_mm / true_mm - 1) <= 0.35 for s, true_mm in short)
    what, note = "Spall, real HIT 2° defects: within 35 % or declined", "{} declined"
    yield count_row(what, fair, len(short), len(short), note.format(declined(short)))
    yield count_row("Spall, real sound records: no size", declined(sound), len(sound), len(sound))
    yield count_row("Spall, other CWRU, MFPT and IMS records: no size", declined(other), len(other))


def declined(results):
    return sum(not sizing.spalls for sizing, _ in results)


def simulated_rows():
    everything = []
    for case, (name, settings) in enumerate(CASES.items()):
        runs = [spall_run(1000 * (case + 1) + seed, **settings) for seed in range(RUNS)]
        exact = sum(close(sized(run, rpm=settings["rpm"]).size_mm, run.size_mm) for run in runs)
        results = [(sized(run), run.size_mm) for run in runs]
        everything += [each for each in results if each[0].spalls]
        right = sum(close(sizing.size_mm, true_mm) for sizing, true_mm in results)
        worst = max(abs(s.size_mm / true_mm - 1) for s, true_mm in results if s.spalls)
        note = f"{declined(results)} declined, worst {worst:.1%}; {exact} given the true speed"
        what = f"Spall, simulated, {name}: within 2 % or 0.15 mm"
        yield count_row(what, right, RUNS, RUNS * 19 // 20, note)
    share = np.mean([holds(*each) for each in everything])
    yield Row(
        "Spall, simulated: truth in the 95 % interval",
        f"{share:.1%} of {len(everything)}",
        target="90 to 99 %",
        met=bool(0.9 <= share <= 0.99),
    )
    for name, changes in (("noise alone", {"snr_db": -200}), ("no entry", {"entry_ratio": 0})):
        cases = [settings | changes for settings in CASES.values()] * 8
        none = sum(not sized(spall_run(seed, **each)).spalls for seed, each in enumerate(cases))
        yield count_row(f"Spall, simulated, {name}: no size", none, len(cases), len(cases))


def pattern_rows():
    runs = [spall_run(seed, seconds=10, snr_db=-12, floor_at=0.4) for seed in range(10)]
    right = sum(close(sized(run).size_mm, run.size_mm) for run in runs)
    yield count_row("Spall, simulated floor impact, −12 dB: within 2 % or 0.15 mm", right, 10)
    for scenario, seconds, true_mm in (("two-spalls", 10, [12, 6]), ("reciprocating", 40, [9])):
        right = 0
        for seed in range(5):
            capture = simulated(scenario, seed=seed, seconds=seconds)
            signal, *angle = (channel.read() for channel in capture.channels)
            motion = {"angle_deg": angle[0]} if angle else {"rpm": capture.about.rpm}
            found = size_spall(signal, rate_hz=RATE_HZ, geometry=PITCH_1M, stages=False, **motion)
            sizes = [spall.size_mm for spall in found.spalls]
            right += len(sizes) == len(true_mm) and all(map(close, sizes, true_mm))
        yield count_row(f"Spall, scenario {scenario}: each within 2 % or 0.15 mm", right, 5)


def paper_rows():
    coarse = partial(coarse_filter, rate_hz=RATE_HZ, split_hz=split_hz(RATE_HZ))
    routes = {
        "no filter": lambda signal: signal,
        "coarse only": coarse,
        "fine only": fine_filter,
        "both, UOMP": lambda signal: fine_filter(coarse(signal)),
        "both, OMP": lambda signal: fine_filter(coarse(signal), pursuit="omp"),
    }
    runs = [spall_run(seed, snr_db=-19.5, **PAPER) for seed in range(15)]
    for name, route in routes.items():
        true, false, kurtosis = 0, 0, []
        for run in runs:
            filtered = route(run.signal)
            pairs = pair_envelopes(filtered, split=split_hz(RATE_HZ) / RATE_HZ, spacing=RATE_HZ)
            near = [
                np.abs(at[:, None] / RATE_HZ - times_s).min(axis=1) < 0.015
                for at, times_s in ((pairs.entry, run.entry_s), (pairs.impact, run.impact_s))
            ]
            true += np.sum(near[0] & near[1])
            false += np.sum(~(near[0] & near[1]))
            kurtosis.append(levels(filtered).kurtosis)
        passes = sum(run.impact_s.size for run in runs)
        note = f"{false} false pairs, median kurtosis {np.median(kurtosis):.3g}"
        yield count_row(f"Spall, the paper's record, {name}: true pairs", true, passes, note=note)
    sizes = [(sized(run, method="paper"), run.size_mm) for run in runs]
    right = sum(close(sizing.size_mm, true_mm) for sizing, true_mm in sizes)
    what = "Spall, the paper's record and method: within 2 % or 0.15 mm"
    yield count_row(what, right, len(runs), note=f"{declined(sizes)} declined")


def speed():
    from sklearn.linear_model import orthogonal_mp

    long, short = (spall_run(1, seconds=seconds, size_mm=9.0, slip=0.0) for seconds in (60, 6))
    assert close(sized(long).size_mm, 9.0)
    whole = partial(sized, stages=True)
    ours_s = best_seconds(lambda: whole(long))
    yield faster_row("Spall size with filters, 60 s at 10 kHz", ours_s, 60, "real time", 20)
    yield scaling_row("Spall size", lambda: whole(short), lambda: whole(long), repeats=2)

    patches, atoms = long.signal[: 64 * 4000].reshape(-1, 64), cosine_atoms(128, 64)
    ours = partial(sparse_code, patches, atoms, most=8)
    peer = partial(orthogonal_mp, atoms.T, patches.T, n_nonzero_coefs=8)
    np.testing.assert_allclose(ours(), peer().T, atol=1e-6)
    what = "Sparse coding by OMP, 4000 patches, same weights"
    yield faster_row(what, best_seconds(ours), best_seconds(peer, 2), "scikit-learn", 5)

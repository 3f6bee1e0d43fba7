"""The envelope verdict on real and simulated records, and its speed and the kurtogram's."""

from collections import Counter
from functools import cache, partial

import numpy as np

from acquisition.formats import open_capture
from analysis.bearing import Orders
from analysis.envelope import diagnose, fast_kurtogram
from tests.analysis.envelope.second_rig import PITCH, SMALL, record, steady, strokes
from tests.benchmarks.bench_batcn import FAULTS, other_rig, our_rig, slow
from tests.benchmarks.harness import Row, best_seconds, faster_row, scaling_row, skipped
from tests.support import DATA, truth_rows

FAST = {"rate_hz": 12_000, "decay_s": 0.0007}


def outcome(verdict, truth):
    if verdict == truth:
        return "right"
    if truth == "none":
        return "undecided" if verdict == "undecided" else "false alarm"
    return {"none": "missed", "undecided": "undecided"}.get(verdict, "wrong")


def tally(outcomes):
    counts = Counter(outcomes)
    rest = [f"{count} {name}" for name, count in sorted(counts.items()) if name != "right"]
    return ", ".join([f"{counts['right']} of {counts.total()} right", *rest])


@cache
def samples(file, channel):
    return open_capture(DATA / file).channel(channel).read()


def real(rows, change=lambda signal: signal, speed=lambda: 1.0, method="auto"):
    return [
        outcome(
            diagnose(
                change(samples(row["file"], row["channel"])),
                rate_hz=float(row["rate_hz"]),
                orders=Orders(*map(float, row["orders_bpfo_bpfi_bsf_ftf"].split())),
                rpm=float(row["nominal_rpm"]) * speed(),
                method=method,
            ).verdict,
            row["truth"],
        )
        for row in rows
    ]


def real_rows():
    rows = [r for r in truth_rows() if r["orders_bpfo_bpfi_bsf_ftf"] and r["truth"] != "unknown"]
    sound = [row for row in rows if row["truth"] == "none"]
    ims = [row for row in rows if row["file"].startswith("ims") and row not in sound]
    rigs = real([row for row in rows if row not in sound + ims])
    met = rigs.count("right") >= 31 and rigs.count("wrong") <= 1
    yield Row("Real: CWRU, HIT and MFPT faults", tally(rigs), target="≥ 31, ≤ 1 wrong", met=met)
    for what, chosen in (("IMS outer race, snapshots 560 to 975", ims), ("sound records", sound)):
        found = real(chosen)
        yield Row(f"Real: {what}", tally(found), target="all", met=set(found) == {"right"})
    rng = np.random.default_rng(0)

    def off():
        return rng.choice([0.97, 1.03])

    def noisy(signal):
        return signal + signal.std() * rng.standard_normal(signal.size)

    yield Row("Real, all: speed 3 % off", tally(real(rows, speed=off)))
    halves = real(rows, lambda signal: signal[signal.size // 2 :], off)
    yield Row("Real, all: second half only, speed 3 % off", tally(halves))
    yield Row("Real, all: noise of equal power added", tally(real(rows, noisy)))
    for method in ("raw", "kurtogram"):
        yield Row(f"Real, all: method {method}", tally(real(rows, method=method)))
    fan_end = [
        r | {"channel": r["channel"].replace("DE", "FE")} for r in rows if "DE" in r["channel"]
    ]
    yield Row("Real: CWRU from the far (fan-end) sensor", tally(real(fan_end)))


def noise_row():
    """Half on a fast bearing and half on a slow one; white, coloured and heavy-tailed in turn."""
    outcomes = []
    for seed in range(200):
        rng = np.random.default_rng(seed)
        rate_hz, orders, rpm, size = [(12_000, SMALL, 1797, 36_000), (5000, PITCH, 4, 75_000)][
            seed % 2
        ]
        noise = rng.standard_t(4, size) if seed % 3 == 2 else rng.standard_normal(size)
        if seed % 3 == 1:
            noise = np.convolve(noise, 0.8 ** np.arange(40), "same")
        verdict = diagnose(noise, rate_hz=rate_hz, orders=orders, rpm=rpm).verdict
        outcomes.append(outcome(verdict, "none"))
    met = outcomes.count("false alarm") <= 2
    return Row("Simulated: noise records", tally(outcomes), target="≤ 2 alarms", met=met)


def pitch_row(what, rig, with_strokes):
    truths = [FAULTS[seed % 3] for seed in range(20)]
    found = [
        outcome(slow(diagnose, *rig(100 + seed, truth, with_strokes)).verdict, truth)
        for seed, truth in enumerate(truths)
    ]
    return Row(what, tally(found), target="≥ 19 of 20", met=found.count("right") >= 19)


def second_rig_row(what, make_speed, rpm, snr_db):
    """Ten race faults with no angle channel, and the nominal speed up to 2.5 % off."""
    outcomes = []
    for seed in range(10):
        rng, truth = np.random.default_rng(seed), FAULTS[seed % 2]
        made = record(rng, make_speed(rng), PITCH.by_fault()[truth], snr_db=snr_db, quiet=0.3)
        nominal = rpm * rng.uniform(0.975, 1.025)
        verdict = diagnose(made.signal, rate_hz=10_000, orders=PITCH, rpm=nominal).verdict
        outcomes.append(outcome(verdict, truth))
    return Row(f"Second simulator: {what}, {snr_db} dB", tally(outcomes))


def accuracy():
    yield from real_rows() if truth_rows() else [skipped("Real records", "no recordings")]
    yield noise_row()
    for name, rig in (("Simulated", our_rig), ("Second simulator", other_rig)):
        yield pitch_row(f"{name}: 60 s at 3 rpm, -14 dB under tones", rig, False)
        yield pitch_row(f"{name}: 16 strokes with an angle, -15 dB", rig, True)
    for seconds, rpm, snr_db in ((10, 4, -22), (10, 1, -22), (30, 1, -22), (20, 3, -26)):
        what = f"{seconds} s at {rpm} rpm"
        yield second_rig_row(what, lambda rng, s=seconds, r=rpm: steady(s, r), rpm, snr_db)
    for uneven in (0.0, 0.2):
        what = f"4 strokes with no angle, speeds ± {uneven:.0%}"
        yield second_rig_row(what, partial(strokes, count=4, rpm=3, uneven=uneven), 3, -15)


def fast_record(seconds):
    return record(
        np.random.default_rng(0), steady(seconds, 1797, 12_000), SMALL.bpfo, **FAST, snr_db=-6
    )


def peers():
    """Each installed peer as a function that gives its map of the kurtosis."""
    found = {}
    try:
        from pysdkit.utils import fast_kurtogram as pysdkit

        found["PySDKit"] = lambda signal: pysdkit(signal, 7, 12_000)[0]
        from openconmo.kurtogram import fast_kurtogram as openconmo

        found["openconmo"] = lambda signal: openconmo(signal, 12_000, 7)[0]
    except ImportError:
        pass
    return found


def kurtogram_row(signal):
    what, others = "Kurtogram, 600,000 samples, 7 levels", peers()
    if not others:
        return skipped(what, "install pysdkit and openconmo")
    ours = partial(fast_kurtogram, signal, rate_hz=12_000)
    drawn = np.array([row.repeat(384 // row.size) for row in ours().rows])
    for name, peer in others.items():
        theirs = peer(signal)
        agree = (
            theirs.argmax() == drawn.argmax() and np.abs(theirs - drawn).max() < 0.1 * drawn.max()
        )
        assert agree, f"the kurtogram differs from {name}'s"
    peer_s, name = min((best_seconds(partial(f, signal), 2), name) for name, f in others.items())
    return faster_row(what, best_seconds(ours), peer_s, name, 3)


def speed():
    signal = fast_record(100).signal
    yield kurtogram_row(signal[:600_000])
    verdict = partial(diagnose, rate_hz=12_000, orders=SMALL, rpm=1797)
    short = partial(verdict, signal[:120_000])
    assert short().verdict == "outer"
    yield faster_row("Verdict, 10 s at 12 kHz", best_seconds(short), 10.0, "the record", 30)
    yield scaling_row("Verdict", short, partial(verdict, signal))
    kurtogram = partial(fast_kurtogram, rate_hz=12_000)
    yield scaling_row("Kurtogram", partial(kurtogram, signal[:120_000]), partial(kurtogram, signal))
    signal = record(np.random.default_rng(0), steady(200, 3), PITCH.bpfo, tones=3).signal
    verdict = partial(diagnose, rate_hz=10_000, orders=PITCH, rpm=3)
    yield scaling_row(
        "Verdict on a slow bearing", partial(verdict, signal[:200_000]), partial(verdict, signal), 2
    )

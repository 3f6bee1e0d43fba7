"""Ring stress. Every ring here is simulated; only the noise and drift laid over some is real."""

from functools import partial

import numpy as np

from acquisition.formats import open_capture
from acquisition.simulation.rig import simulate
from analysis.progress import silent
from analysis.strain import Material
from analysis.strain.forest import OUTLIER_SCORE, isolation_scores
from app.analyses.entry import Setup
from app.analyses.strain import ENTRY
from app.catalog import find_scenario
from tests.benchmarks.harness import Row, best_seconds, faster_row, scaling_row, skipped
from tests.rings import AMPLITUDE_MPA, LOADS, ModelRing, assess
from tests.support import DATA

REAL = DATA / "strain" / "fibre-optic-72ch.txt.gz"
FOREST_RUNS = 250  # a forest costs ten times what the calibrated test does


def _rings(name, runs, **settings):
    """Rings that differ from those of every other row, and are the same at every run."""
    return (ModelRing(np.random.default_rng([n, *name.encode()]), **settings) for n in range(runs))


def _any_gauges(ring, count=1):
    return sorted((ring.rng.choice(ring.gauges, count, replace=False) + 1).tolist())


def _share(hits):
    return f"{np.mean(hits):.1%} of {len(hits)}"


def _simulated(seconds=20, seed=0, **strain):
    changes = {f"strain.{key}": value for key, value in strain.items()}
    return simulate(find_scenario("cracked-ring", changes | {"seconds": seconds, "seed": seed}))


def _paper_cases():
    """The paper's finite-element moments are 1.65 and 1.80 MN m, at 18 and 34 degrees."""
    cases = [(16, 7, mpa, 110) for mpa in (20, 40, 80, 160)]
    cases += [(n, n, mpa, deg) for n in (36, 72) for mpa, deg in ((82, 18), (90, 34))]
    for gauges in (16, 36, 72):
        ours, plain = [], []
        for seed, (count, crack, mpa, deg) in enumerate(cases):
            if count == gauges:
                settings = {"gauges": count, "amplitude_mpa": mpa, "direction_deg": deg}
                capture = _simulated(5, seed, load="constant", cracks=[crack], **settings)
                result = ENTRY.run(capture, Setup(), silent).result
                ours.append(result.cracked_segments == [crack])
                plain.append(result.plain_scores.argmax() + 1 == crack)
                what = f"Paper's case: segment {crack} of {gauges}, under {len(ours)} loads"
        yield Row(what, f"{sum(ours)} located", f"plain forest: {sum(plain)}", "", "all", all(ours))


def _calibration():
    located, top, alarms, suspects, flagged = [], [], [], [], []
    for run, ring in enumerate(_rings("calibration", 1000)):
        (gauge,) = _any_gauges(ring)
        cracked, sound = assess(ring.record(cracks={gauge: 0.2})), assess(ring.record())
        located.append(cracked.cracked_segments == [gauge])
        alarms.append(sound.verdict != "sound")
        suspects.append(bool(sound.suspects))
        if run < FOREST_RUNS:
            top.append(isolation_scores(ring.angles_deg, cracked.stress_mpa).argmax() + 1 == gauge)
            flagged.append(
                isolation_scores(ring.angles_deg, sound.stress_mpa).max() > OUTLIER_SCORE
            )
    what = "16 gauges, 2 % scatter: "
    forest = [f"plain forest: {_share(hits)}" for hits in (top, flagged)]
    met = np.mean(located) >= 0.95, np.mean(alarms) <= 0.01
    yield Row(what + "a 20 % crack located", _share(located), forest[0], "", "≥ 95 %", bool(met[0]))
    yield Row(what + "sound rings that alarm", _share(alarms), forest[1], "", "≤ 1 %", bool(met[1]))
    yield Row(what + "sound rings with a suspect gauge", _share(suspects))


def _mostly_located(size, baseline, scatter_as):
    """Whether 95 of 100 cracks of `size` are located."""
    misses = 0
    for ring in _rings("smallest", 100, scatter_as=scatter_as):
        (gauge,) = _any_gauges(ring)
        options = {} if baseline is None else {"baseline": ring.record(**baseline)}
        misses += assess(ring.record(cracks={gauge: size}), **options).cracked_segments != [gauge]
        if misses > 5:
            return False
    return True


def _smallest():
    for what, baseline, scatter_as in (
        ("no baseline", None, "offset"),
        ("baseline under the same load", {}, "offset"),
        (
            "baseline under half the load, 40° away; gain errors",
            {"size": 0.5, "turn_deg": 40},
            "gain",
        ),
    ):
        sizes = (n / 100 for n in range(2, 40) if _mostly_located(n / 100, baseline, scatter_as))
        yield Row(f"Smallest crack located in 95 of 100 runs: {what}", f"{next(sizes):.0%}")


def _harder():
    two, dead = [], []
    for ring in _rings("two", 200, gauges=36):
        gauges = _any_gauges(ring, 2)
        two.append(
            assess(ring.record(cracks=dict.fromkeys(gauges, 0.2))).cracked_segments == gauges
        )
    for ring in _rings("dead", 200):
        crack, lost = ring.rng.permutation(_any_gauges(ring, 2)).tolist()
        stress = ring.record(cracks={crack: 0.2})
        stress[lost - 1] = 0.0
        result = assess(stress)
        dead.append(result.cracked_segments == [crack] and lost in result.suspect_gauges)
    for what, hits in (
        ("Two 20 % cracks anywhere on 36 gauges, both located", two),
        ("A 20 % crack and a dead gauge anywhere on 16, both named", dead),
    ):
        yield Row(what, _share(hits), target="≥ 90 %", met=bool(np.mean(hits) >= 0.9))


def _spread():
    """Conditions away from the calibration case, each with its own false alarms beside it."""
    changing = [load for load in LOADS if load != "constant"]
    for what, settings, loads, size in (
        ("Changing and turning loads", {}, changing, 0.2),
        ("Scatter as gain error", {"scatter_as": "gain"}, ["constant"], 0.2),
        ("5 % scatter", {"scatter": 0.05}, ["constant"], 0.5),
        ("8 gauges", {"gauges": 8}, ["constant"], 0.3),
        ("8 gauges, 5 % scatter", {"gauges": 8, "scatter": 0.05}, ["constant"], 0.5),
        ("72 gauges", {"gauges": 72}, ["constant"], 0.15),
    ):
        located, alarms = [], []
        for run, ring in enumerate(_rings(what, 200, **settings)):
            (gauge,), load = _any_gauges(ring), loads[run % len(loads)]
            result = assess(ring.record(load, cracks={gauge: size}))
            located.append(result.cracked_segments == [gauge])
            alarms.append(bool(assess(ring.record(load)).cracks))
        beside = f"false alarms: {_share(alarms)}"
        yield Row(f"{what}: a {100 * size:.0f} % crack located", _share(located), beside)


def real_noise_mpa():
    """The real strain channels, (channels, samples) at 20 Hz, zeroed over their first second."""
    channels = [c for c in open_capture(REAL, rate_hz=20).channels if c.name != "Linenumber"]
    strain = np.array([channel.read() for channel in channels])
    strain = strain[np.abs(strain.mean(axis=1)) > 30]  # the rest are temperatures, near 20 °C
    return (strain - strain[:, :20].mean(axis=1, keepdims=True)) * Material().mpa_per_microstrain


def _real_noise():
    what = "Real noise and drift over a sound simulated ring"
    if not REAL.exists():
        yield skipped(what, "the real recordings are absent")
        return
    noise = real_noise_mpa()
    for seconds, amplitude_mpa, runs in ((30, 80, 500), (599, 80, 200), (599, 20, 200)):
        alarms, suspects, samples = [], [], 20 * seconds
        for run, ring in enumerate(_rings(f"real {seconds} {amplitude_mpa}", runs)):
            stress = ring.record(("constant", "gusts")[run % 2], noise=0, samples=samples)
            start = ring.rng.integers(noise.shape[1] - samples)
            laid = noise[ring.rng.choice(len(noise), 16, replace=False), start : start + samples]
            result = assess(stress * amplitude_mpa / AMPLITUDE_MPA + laid)
            alarms.append(result.verdict != "sound")
            suspects.append(bool(result.suspects))
        yield Row(
            f"{what}, {seconds} s at {amplitude_mpa} MPa: false alarms",
            _share(alarms),
            f"with a suspect gauge: {_share(suspects)}",
        )


def accuracy():
    for part in (_paper_cases, _calibration, _smallest, _harder, _spread, _real_noise):
        yield from part()


def speed():
    def update(capture):
        return partial(ENTRY.run, capture, Setup(), silent)

    for gauges in (16, 72):
        took_s = best_seconds(update(_simulated(10, gauges=gauges)))
        what = f"Ring stress: a live update of {gauges} gauges at 1 kHz"
        yield faster_row(what, took_s, 10.0, "its window", 10)
    yield scaling_row("Ring stress", update(_simulated(60)), update(_simulated(600)))

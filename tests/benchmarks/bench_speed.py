"""Angular speed: known ripples, real tooth times, and how time grows with the data."""

from functools import partial
from itertools import product

import numpy as np

from acquisition.formats import open_capture
from acquisition.simulation.rig import simulate
from analysis.progress import silent
from analysis.speed import angular_speed
from app.analyses.entry import Setup
from app.analyses.ias import measure
from app.catalog import find_scenario
from tests.analysis.speed.shafts import BPFO, RIPPLES, shaft, worst_error
from tests.benchmarks.harness import Row, scaling_row, skipped
from tests.support import DATA

SEEDS = range(10)
HARDER = {
    "20 s (4.6 revolutions)": {"seconds": 20},
    "360 pulses a revolution": {"pulses_per_rev": 360},
    "pitch error 3 %": {"pitch_error": 0.03},
    "timing jitter 1 µs": {"jitter_s": 1e-6},
    "slip that drifts from 0 to 1 %": {"slip": 0.005, "slip_wander": 0.005},
    "unnamed gears 25 times as tall": {"gears": [(50, 5e-3), (93, 5e-3), (105.5, 5e-3)]},
    "no slip, so that three lines lie on whole orders": {"slip": 0},
    "no slip and pitch error 1 %": {"slip": 0, "pitch_error": 0.01},
}


def read(pulses, pulses_per_rev=2048):
    return angular_speed(pulses, pulses_per_rev=pulses_per_rev, bpfo=BPFO)


def error_row(what, errors, required=True):
    worst = max(errors)
    ours = f"worst {worst:.1%}, median {np.median(errors):.1%} ({len(errors)} records)"
    return Row(what, ours, target="≤ 10 %" * required, met=bool(worst <= 0.1) if required else None)


def ripple_rows():
    sizes = [
        RIPPLES,
        dict.fromkeys(RIPPLES, 2e-4),
        dict(zip(RIPPLES, sorted(RIPPLES.values()), strict=True)),
    ]
    errors = []
    for seed, ripples in product(SEEDS, sizes):
        changes = {"seed": seed, "encoder.ripples_rad_s": list(ripples.values())}
        capture = simulate(find_scenario("encoder", changes))
        errors.append(worst_error(measure(capture, Setup(), silent)[0], ripples))
    yield error_row("Speed ripples of 2e-4 to 1e-3 rad/s, scenario `encoder` (simulated)", errors)
    errors = [
        worst_error(read(shaft(ripples, seed=seed, slip=slip)), ripples)
        for seed, ripples, slip in product(SEEDS, sizes, (0.01, -0.01))
    ]
    yield error_row("The same, a second simulator with random wander and ±1 % slip", errors)
    for what, case in HARDER.items():
        count = case.get("pulses_per_rev", 2048)
        errors = [worst_error(read(shaft(seed=seed, **case), count)) for seed in SEEDS]
        yield error_row(f"The second simulator, {what}", errors, required=False)
    sound = (read(shaft({}, seed=seed, pitch_error=0.01)).reading.indicators for seed in SEEDS)
    most = max(each.amplitude_rad_s for indicators in sound for each in indicators.values())
    yield Row("The second simulator, no ripple and pitch error 1 %", f"at most {most:.1e} rad/s")


def tooth_rows():
    paths = sorted((DATA / "tooth-times").glob("*.csv"))
    if len(paths) != 2:
        yield skipped("Real tooth times", "the recordings are absent")
        return
    both = [measure(open_capture(path), Setup(pulses_per_rev=36), silent)[0] for path in paths]
    for path, speed in zip(paths, both, strict=True):
        rpm, pulses = speed.reading.mean_rpm, speed.pulses
        ours = f"{rpm:.1f} rpm; {pulses.wheel_gaps} teeth absent, {pulses.spurious} spurious"
        yield Row(f"Real 36-2-1 wheel, {path.name}", ours, target="≈ 1420", met=abs(rpm - 1420) < 5)
    apart = float(np.abs(both[0].curve.speed_rad_s / both[1].curve.speed_rad_s - 1).max())
    yield Row(
        "Their speed curves differ by", f"{apart:.2%} at most", target="same", met=apart < 5e-3
    )


def accuracy():
    yield from ripple_rows()
    yield from tooth_rows()


def speed():
    small, large = (partial(read, shaft(seconds=seconds)) for seconds in (60, 600))
    yield scaling_row("Angular speed", small, large)

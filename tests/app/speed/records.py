"""Folders of pulse-time files from one made-up machine."""

import numpy as np

from tests.analysis.speed.shafts import shaft

FLAGS = ("--pulses-per-rev", 512, "--bearing", "mm82-main")
SOUND = {1: 1e-4, 2: 3e-5}
SPALLED = {1: 1e-4, 2: 5e-5, 4: 2e-4, 8: 2e-4, 12: 2e-4}


def write_record(path, ripples=SOUND, *, seed=99, speed=1.45, jitter_s=5e-7):
    path.parent.mkdir(exist_ok=True)
    options = {"seconds": 22, "pulses_per_rev": 512, "wander": 0.03, "jitter_s": jitter_s}
    np.save(path, shaft(ripples, seed=seed, speed=speed, **options))
    return path


def write_healthy(folder, count=12):
    for seed, speed in enumerate(np.linspace(1.3, 1.6, count)):
        write_record(folder / f"{seed:02}.npy", seed=seed, speed=speed)
    return folder

"""A made-up machine whose conditions ring at different resonances."""

import numpy as np
from scipy.signal import iirpeak, lfilter

from analysis.itd import Recording

RATE_HZ = 10_000
RESONANCES_HZ = {"sound": (600, 1500), "outer": (1100, 3200), "inner": (2300, 3900)}


def vibration(label, seed, samples=25_000):
    noise = np.random.default_rng(seed).standard_normal((2, samples))
    rings = [lfilter(*iirpeak(hz, 15, RATE_HZ), noise[0]) for hz in RESONANCES_HZ[label]]
    return sum(rings) + 0.05 * noise[1]


def recordings(each=2):
    return [
        Recording(label, f"{label}/{number}.npy", vibration(label, [kind, number]), RATE_HZ)
        for kind, label in enumerate(RESONANCES_HZ)
        for number in range(each)
    ]


def write_folder(folder, each=2):
    for recording in recordings(each):
        (folder / recording.label).mkdir(parents=True, exist_ok=True)
        np.save(folder / recording.name, recording.signal)
    return folder

"""A second model of a gauge ring, shaped unlike the product's simulator, for tests and benchmarks.

Its crack may multiply the local stress, its scatter may be of three kinds, and its loads and
faults run differently in time.
"""

from dataclasses import dataclass

import numpy as np

from analysis.strain import assess_ring, filter_gauges

AMPLITUDE_MPA = 80.0
RATE_HZ = 20.0

# Size and turn in degrees, against time from 0 to 1.
LOADS = {
    "constant": lambda u: (1 + 0 * u, 0 * u),
    "ramp": lambda u: (0.3 + 0.7 * u, 0 * u),
    "steps": lambda u: (0.55 + 0.15 * np.floor(3.999 * u), 0 * u),
    "gusts": lambda u: (0.75 + 0.25 * np.sin(17 * u), 4 * np.sin(11 * u)),
    "reversing": lambda u: (np.sin(4 * np.pi * u), 0 * u),
    "veering": lambda u: (0.55 + 0.45 * u, 45 * u),
    "turning": lambda u: (1 + 0 * u, 360 * u),
}


@dataclass
class ModelRing:
    """One ring with its gauges' errors, of which several records can be made."""

    rng: np.random.Generator
    gauges: int = 16
    scatter: float = 0.02
    scatter_as: str = "offset"  # or "gain", or "load"
    mean: float = 0.0  # axial stress, as a share of the amplitude
    angles_deg: np.ndarray | None = None

    def __post_init__(self):
        if self.angles_deg is None:
            self.angles_deg = np.arange(self.gauges) * 360 / self.gauges
        self.errors = self.scatter * self.rng.standard_normal((self.gauges, 1))
        self.oval, self.oval_phase = self.rng.uniform(0.05, 0.2), self.rng.uniform(0, 2 * np.pi)
        self.direction_deg = self.rng.uniform(0, 360)

    def record(
        self, load="constant", *, cracks=None, factor=False, size=1.0, turn_deg=0.0, noise=0.01,
        samples=200,
    ):  # fmt: skip
        """Stress in MPa. `cracks` maps a gauge number to a share of the amplitude, or with
        `factor` of the local stress."""
        course, turn = LOADS[load](np.linspace(0, 1, samples))
        angle = np.radians(self.angles_deg[:, None] - self.direction_deg - turn_deg - turn)
        shape = self.mean + np.cos(angle) + self.oval * np.cos(2 * angle + self.oval_phase)
        for number, share in (cracks or {}).items():
            shape[number - 1] += share * (shape if factor else np.sign(shape))[number - 1]
        stress = size * course * shape
        carrier = {"offset": 1.0, "gain": stress, "load": size * course}[self.scatter_as]
        stress = stress + self.errors * carrier + noise * self.rng.standard_normal(stress.shape)
        return AMPLITUDE_MPA * stress

    def loaded_gauge(self, least=0.6):
        """The number of a random gauge well away from the neutral axis."""
        bending = np.abs(np.cos(np.radians(self.angles_deg - self.direction_deg)))
        return int(self.rng.choice(np.flatnonzero(bending >= least))) + 1


def assess(stress_mpa, *, rate_hz=RATE_HZ, trees=0, **options):
    """The whole chain on arrays, by default without the forests, which take most of the time."""
    for name in ("zero", "baseline"):
        if name in options:
            options[name] = filter_gauges(options[name], rate_hz=rate_hz)
    return assess_ring(filter_gauges(stress_mpa, rate_hz=rate_hz), trees=trees, **options)

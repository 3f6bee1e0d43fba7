"""What a denoiser hands back."""

from dataclasses import dataclass

from analysis.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Search:
    """The patch lengths tried, in order, and the Gaussian process's last view of the score.

    `losses` is each trial's prediction error, as a power over the band's power, and `kurtoses`
    its residual's guarded kurtosis. A score is their ratio in dB. `mean_db` and `spread_db` (one
    standard deviation) lie over the patch lengths in `grid`.
    """

    patches: Ints
    losses: Floats
    kurtoses: Floats
    scores_db: Floats
    grid: Ints
    mean_db: Floats
    spread_db: Floats


@dataclass(frozen=True, eq=False)
class Denoised:
    """The unpredictable part of one band of a signal, in the signal's unit.

    The band `band_hz` is shifted down to start at 0 Hz. Sample i of `residual` lies `i / rate_hz`
    seconds after the signal's first, so an angle channel applies to it by interpolation in time.
    `patch` counts samples at `rate_hz`. `losses` is (2, steps): the forward and the backward
    network's training loss over the band's power; it is None for the linear predictor.
    """

    residual: Floats
    rate_hz: float
    band_hz: tuple[float, float]
    patch: int
    removed_db: float
    losses: Floats | None = None
    search: Search | None = None

    @property
    def summary(self) -> str:
        """One sentence for a finding's evidence."""
        low_hz, high_hz = self.band_hz
        found = f", the best of {self.search.patches.size} tried" if self.search else ""
        return (
            f"Prediction from patches of {self.patch} samples "
            f"({1000 * self.patch / self.rate_hz:.3g} ms{found}) lowered the band "
            f"{low_hz:.0f} to {high_hz:.0f} Hz by {max(self.removed_db, 0):.1f} dB."
        )

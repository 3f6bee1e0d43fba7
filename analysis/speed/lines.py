"""Finds the outer-race harmonics under slip, and reads each one's amplitude.

Slip moves all harmonics by the same share, so it is found once from all of them: a tall stranger
near one harmonic cannot then pass for it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
from scipy.fft import fft, ifft
from scipy.special import gammainccinv

from analysis.arrays import Floats
from analysis.speed.spectrum import Band, Complexes

HARMONICS = (1, 2, 4, 8, 12)
CLEAR = 3.5  # a line stands clear at this many times the floor; noise does so once in 200,000
_FALSE_SLIP = 1e-3  # how often noise alone may pass for a slipped family of lines
_FLAWS = 0.01  # share of a line that a pure tone is not expected to fit
_LEAST_GAIN = 20.0  # in units of the noise, for a line's phase to be followed
_MOST_FITTED = 6  # harmonics that decide the exact order
_TRACK_WIDTHS = (0.017, 0.08, 0.3)  # either side of a line, as shares of the fundamental's order


@dataclass(frozen=True)
class Indicator:
    """A peak amplitude in rad/s, or None and the `reason`.

    `floor_rad_s` is what noise and the encoder's pattern alone would read. A line
    `on_whole_order` cannot be parted from a gear mesh or an encoder flaw at that order.
    """

    amplitude_rad_s: float | None
    floor_rad_s: float = 0.0
    order: float | None = None
    on_whole_order: bool = False
    reason: str = ""

    @property
    def clear(self) -> bool:
        """Whether a line stands clear of the floor."""
        return (self.amplitude_rad_s or 0.0) > CLEAR * self.floor_rad_s


class _Fit:
    """Least squares for one line together with the whole orders beside it.

    Taking out the encoder's pattern also takes part of any line near a whole order, and the MM82's
    4th, 8th and 12th harmonics lie on 51, 102 and 153. So those orders are put back and fitted
    again, each expected to be about as large as its neighbours.
    """

    def __init__(self, band: Band, fundamental: float, harmonic: int) -> None:
        order = harmonic * fundamental
        whole = [k for k in range(round(order) - 1, round(order) + 2) if 0 < k < band.pattern.size]
        self._band, self._noise = band, float(band.noise_at(order))
        self._shapes = band.speed * band.tone(np.array(whole, dtype=np.float64)[:, None])
        # Gusts dwarf a line, and the least jitter of a followed phase would reach them.
        away = np.arange(band.signal.size) / band.revolutions - order
        reach = fundamental * min(0.15 + 0.15 * harmonic, 0.7)
        near = ifft(fft(band.signal) * np.exp(-((away / reach) ** 8)))
        self._signal = near + band.window * (band.pattern[whole] @ self._shapes)
        self._usual = float(band.usual_pattern[min(round(order), band.pattern.size - 1)])
        # No real line is a perfect tone, and its flaws must not be taken for the pattern.
        size = abs(np.mean(self._signal * band.tone(-order)))
        self.misfit = self._noise + _FLAWS**2 * (size**2 + self._usual)
        self._prior = np.diag([0.0] + [self.misfit / self._usual] * len(whole))

    def _equations(self, line: Complexes) -> tuple[Complexes, Complexes]:
        shapes = np.vstack([line, self._shapes])
        mirrored = shapes.conj() / line.size
        return mirrored @ (self._band.window * shapes).T, mirrored @ self._signal

    def explained(self, line: Complexes) -> float:
        """The power that the fit accounts for, in units of what cannot be fitted."""
        overlap, found = self._equations(line)
        power = found.conj() @ np.linalg.solve(overlap + self._prior, found)
        return float(power.real) / self.misfit

    def amplitude(self, line: Complexes) -> tuple[float, float]:
        """The line's amplitude and its floor."""
        overlap, found = self._equations(line)
        # The flaws allowed for in the search give way to those that this line turns out to have.
        fitted = np.linalg.solve(overlap + 0.01 * self._prior, found)
        left = self._signal - self._band.window * (fitted @ np.vstack([line, self._shapes]))
        beside = np.roll(np.abs(fft(left * line.conj(), norm="forward")) ** 2, 4)[:9]
        misfit = max(self._noise, 10 * float(beside.mean()), 0.01 * self.misfit)
        estimator = np.linalg.inv(overlap + self._prior * misfit / self.misfit)[0]
        response = estimator @ overlap
        noise = self._noise * float((response @ estimator.conj()).real)
        pattern = self._usual * float(np.sum(np.abs(response[1:]) ** 2))
        return float(abs(estimator @ found)), float(np.sqrt(abs(noise) + pattern))


def read_lines(
    band: Band, nominal: float, harmonics: Sequence[int], most_slip: float
) -> tuple[float | None, dict[int, Indicator]]:
    """The fundamental's order (None if no family shows it) and those of `HARMONICS` asked for."""
    order, strong = _search(band, nominal, harmonics, most_slip)
    phase, strength = 2 * np.pi * order * band.turns, np.ones_like(band.speed)
    if strong:
        fits = {n: _Fit(band, order, n) for n in strong}
        order, strength = _refine(band, fits, order)
        phase = _follow(band, fits, order, strength)
    lines = {}
    for n in (n for n in HARMONICS if n in harmonics):
        amplitude, floor = _Fit(band, order, n).amplitude(_line(n * phase, strength))
        on_whole_order = bool(band.kept(n * order) < 0.5)
        if on_whole_order and not strong:
            # A lone line no taller than the pattern is the pattern; the change-over is gradual.
            trust = float(np.clip((amplitude / floor - 2) / (CLEAR - 2), 0, 1))
            noise = min(amplitude, float(band.noise_at(n * order)) ** 0.5)
            amplitude = trust * amplitude + (1 - trust) * noise
        lines[n] = Indicator(amplitude, floor, n * order, on_whole_order)
    return (order if strong else None), lines


def _search(
    band: Band, nominal: float, harmonics: Sequence[int], slip: float
) -> tuple[float, list[int]]:
    """The order near `nominal` whose harmonics stand out, and which do; or `nominal` and none."""
    orders, amplitude = band.fine_spectrum
    bins = slip * nominal * max(harmonics) * band.revolutions
    candidates = nominal * (1 + slip * np.linspace(-1, 1, 2 * int(8 * bins) + 3))
    lines = np.outer(harmonics, candidates)
    floor = band.noise_at(lines) * band.kept(lines) + band.skirts(lines)
    strength = np.interp(lines, orders, amplitude) ** 2 / floor
    # The logarithm lets several modest lines outvote one tall one.
    votes = np.where(np.isin(harmonics, HARMONICS), 1.0, 0.5) @ np.log1p(strength / 4)
    best = int(np.argmax(votes))
    chance = _FALSE_SLIP / (4 * bins + 1)
    found = strength[:, best] / 1.5  # the floor is itself only an estimate
    if found.sum() < gammainccinv(found.size, chance) and found.max() < np.log(found.size / chance):
        return nominal, []
    # Far weaker lines may be mere products of the others, or of unslipped ones on whole orders.
    size = np.interp(lines[:, best], orders, amplitude) * (found >= min(5, found.max()))
    unslipped = nominal * np.array(harmonics)
    if size.max() ** 2 < 1e-3 * np.max(band.tall_at(unslipped) * (band.kept(unslipped) < 0.5)):
        return nominal, []
    strong = [i for i in np.argsort(-found) if size[i] > 0.01 * size.max()]
    return float(candidates[best]), sorted(harmonics[i] for i in strong[:_MOST_FITTED])


def _line(phase: Floats, strength: Floats) -> Complexes:
    return np.asarray(strength * np.exp(1j * phase), dtype=np.complex128)


def _explained(fits: Mapping[int, _Fit], phase: Floats, strength: Floats) -> float:
    return sum(fit.explained(_line(n * phase, strength)) for n, fit in fits.items())


def _refine(band: Band, fits: Mapping[int, _Fit], order: float) -> tuple[float, Floats]:
    """The exact order, and the lines' strength over the record, which may follow the speed."""
    from scipy.optimize import minimize_scalar

    def loss(trial: float, strength: Floats) -> float:
        return -_explained(fits, 2 * np.pi * trial * band.turns, strength)

    reach = 0.7 / max(fits) / band.revolutions
    search = partial(
        minimize_scalar, bounds=(order - reach, order + reach), options={"xatol": 2e-3 * reach}
    )
    telling = any(band.kept(n * order) > 0.9 for n in fits)
    strengths = [band.speed**power for power in range(3 if telling else 1)]
    trials = [search(loss, args=(strength,)) for strength in strengths]
    # Faint lines cannot show how they vary, nor can those on whole orders: they count as steady.
    best = int(np.argmin([trial.fun + 6 * min(power, 1) for power, trial in enumerate(trials)]))
    return float(trials[best].x), strengths[best]


def _follow(band: Band, fits: Mapping[int, _Fit], order: float, strength: Floats) -> Floats:
    """The fundamental's phase in radians, following a slip that changes during the record.

    Each clear harmonic, lowest first, offers a correction, slow changes before quick ones. Any
    line gains by following its own noise, so a correction is kept only if the other lines gain.
    """
    phase = 2 * np.pi * order * band.turns
    away = np.fft.fftfreq(phase.size, band.revolutions / phase.size)
    for width, n in product(_TRACK_WIDTHS, fits):
        smooth = np.exp(-((away / width / order) ** 4))
        noise = float(smooth.sum() * band.noise_at(n * order))
        slow = ifft(fft(band.signal * np.exp(-1j * n * phase)) * smooth)
        if band.kept(n * order) < 0.9 or np.mean(np.abs(slow) ** 2) < 6 * noise:
            continue
        trial = phase + np.unwrap(np.angle(slow)) / n
        if not _like_a_line(band, slow, trial, order):
            continue
        gains = {
            m: fit.explained(_line(m * trial, strength)) - fit.explained(_line(m * phase, strength))
            for m, fit in fits.items()
        }
        own = gains.pop(n) - 3 * noise / fits[n].misfit
        alone = not gains and width == _TRACK_WIDTHS[0]
        if (own if alone else sum(gains.values())) > _LEAST_GAIN:
            phase = trial
    return phase


def _like_a_line(band: Band, slow: Complexes, phase: Floats, order: float) -> bool:
    """Whether `slow` never fades, as noise does, and `phase` slips no faster than a cage can."""
    inside = band.window > 0.3
    size = np.abs(slow[inside]) / band.window[inside]
    slip = np.gradient(phase, band.turns)[inside] / (2 * np.pi * order) - 1
    return bool(np.percentile(size, 1) > 0.3 * size.mean() and np.abs(slip).max() < 0.1)

"""Families of harmonics in the envelope spectra of a survey, measured against the noise floor."""

from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.ndimage import maximum_filter1d

from analysis.arrays import Floats, Ints
from analysis.envelope.spectrum import EnvelopeSpectrum
from analysis.envelope.survey import Survey

_LINE_CHANCE = 0.01  # a harmonic stands out if noise is this unlikely to reach it
_CAP_CHANCE = 1e-5  # no harmonic counts for more than this, so that a family needs several
_SHAFT_HARMONICS = 6
_BETWEEN = np.array([-1.5, -0.7, -0.57, -0.43, -0.3, 0.3, 0.43, 0.57, 0.7, 1.5])
_STRAY = 0.2  # share of the whole vibration above which an unknown source is worth a doubt
FINE_ORDERS = 0.125
"""At a coarser resolution, the shaft's harmonics cannot be told from their neighbours."""


@dataclass(frozen=True, eq=False)
class Family:
    """The harmonics of `order` in one band's spectrum.

    `depth` is each harmonic's over the floor, or 0 if it does not stand out; `ratio` is its power
    over the floor's. `chance` is how likely noise is to give this much at one place. `odd_chance`
    is the same for the harmonics that no multiple of `order` shares, and `high_chance` for those
    above the third. `share` is the depth of the first harmonic in the whole vibration.
    """

    order: float
    spectrum: EnvelopeSpectrum
    depth: Floats
    ratio: Floats
    chance: float
    odd_chance: float
    high_chance: float
    share: float

    @property
    def standing(self) -> int:
        """How many harmonics stand out."""
        return int(np.count_nonzero(self.depth))

    @property
    def strength(self) -> float:
        return float(self.depth[:5].sum())

    @property
    def sustained(self) -> float:
        """The depth that most of the first five harmonics reach, as only impacts make them."""
        return float(np.median(self.depth[:5]))

    @property
    def sharp(self) -> bool:
        """Whether the first seven harmonics all stand out, which takes brief impacts."""
        return bool(self.depth[:7].all())

    @property
    def prominence_db(self) -> float:
        """The mean power of the first three harmonics over the floor's."""
        return float(10 * np.log10(max(self.ratio[:3].mean(), 1e-3)))


class LineFinder:
    """Searches all the spectra of a survey at once. Arrays are (bands, orders)."""

    def __init__(self, survey: Survey) -> None:
        self._survey, self._harmonics = survey, np.arange(1, survey.harmonics + 1)
        self._step, self._averages = survey.spectra[0].step, survey.spectra[0].averages
        self._power = np.array([each.depth for each in survey.spectra], np.float32) ** 2
        self._floor = np.array([each.floor for each in survey.spectra], np.float32) ** 2
        self._ratio = self._power / self._floor
        self._line, self._cap = map(self._ratio_at, (_LINE_CHANCE, _CAP_CHANCE))

    def _ratio_at(self, chance: float) -> float:
        return float(special.gammainccinv(self._averages, chance) / self._averages)

    def _bins(self, orders: Floats) -> Ints:
        return np.minimum(np.rint(orders / self._step).astype(np.int64), self._ratio.shape[1] - 1)

    def _grid(self, low: float, high: float, harmonics: int) -> Floats:
        return np.linspace(low, high, 2 + int((high - low) * harmonics / self._step))

    def shaft(self, low: float, high: float, avoid: list[float]) -> float | None:
        """The order from `low` to `high` at which the shaft's own harmonics lie, if they show.

        Harmonics near an order in `avoid` are left out: a fault line would pull them its way.
        """
        if self._survey.resolution > FINE_ORDERS:
            return None
        numbers = np.arange(1, _SHAFT_HARMONICS + 1)
        numbers = numbers[np.all(np.abs(numbers[:, None] / np.array(avoid) - 1) > 0.05, axis=1)]
        grid = self._grid(low, high, 2 * _SHAFT_HARMONICS)
        ratio = self._ratio[:, self._bins(np.outer(grid, numbers))]
        shows = np.count_nonzero(ratio.max(axis=0) > 1.3 * self._cap, axis=1) >= 3
        score = np.log1p(ratio).sum(axis=2).max(axis=0)
        return float(grid[np.where(shows, score, 0).argmax()]) if shows.any() else None

    def set_aside(self, shaft: float) -> None:
        """From now on, judge a line at a shaft harmonic against the shaft harmonics beside it."""
        count = int(self._power.shape[1] * self._step / shaft)
        if self._survey.resolution > FINE_ORDERS or count < 3:
            return
        bins = self._bins(np.arange(1, count + 1) * shaft)
        reach = round(1.2 * self._survey.resolution / self._step)
        level = maximum_filter1d(self._power, 2 * reach + 1)[:, bins]
        beside = np.pad(level, ((0, 0), (1, 1)), mode="reflect")
        beside = np.maximum(beside[:, :-2], beside[:, 2:])
        for offset in range(-reach, reach + 1):
            at = np.clip(bins + offset, 0, self._power.shape[1] - 1)
            self._floor[:, at] = np.maximum(self._floor[:, at], beside)
        self._ratio = self._power / self._floor

    def _chance(self, ratio: Floats) -> Floats:
        """The least chance of the first 3, 8 or all harmonics of (..., harmonics) together."""
        total = np.cumsum(np.minimum(ratio, self._cap), axis=-1, dtype=np.float64)
        counts = np.minimum([3, 8, ratio.shape[-1]], ratio.shape[-1])
        chances = special.gammaincc(
            counts * self._averages, total[..., counts - 1] * self._averages
        )
        return chances.min(axis=-1)

    def _swell(self, orders: Floats) -> Floats:
        """How far the spectrum between each band's harmonics lies over the floor, if clearly.

        Short strokes leave too few lines for the floor itself to follow every swell.
        """
        places = np.abs(self._harmonics[:, None] + _BETWEEN) * orders[:, None, None]
        ratio = self._ratio[np.arange(orders.size)[:, None, None], self._bins(places)]
        return np.maximum(np.median(ratio, axis=2).astype(np.float64) / 1.1, 1.0)

    def families(self, low: float, high: float) -> list[Family]:
        """In each band, the best family whose order lies from `low` to `high`."""
        grid = self._grid(low, high, self._harmonics.size)
        bins = self._bins(np.outer(grid, self._harmonics))
        # Low harmonics suffer least from jitter; the logarithm keeps one tall line from deciding.
        weights = (self._harmonics**-0.25).astype(np.float32)
        best = [(np.log1p(row[bins] / 2) @ weights).argmax() for row in self._ratio]
        at = np.arange(len(best))[:, None], bins[best]
        ratio = self._ratio[at] / self._swell(grid[best])
        depth = np.where(
            ratio > self._line, np.sqrt(self._power[at]) * (1 - (ratio + 1e-9) ** -0.5), 0.0
        )
        level = np.minimum(ratio, 0.6 * self._cap)
        odd = np.max([self._chance(level[:, self._harmonics % q > 0]) for q in (2, 3, 5, 7)], 0)
        upper = self._chance(level[:, 3:])
        share = np.max([whole.depth[bins[best, 0]] for whole in self._survey.whole], axis=0)
        columns = (
            grid[best],
            self._survey.spectra,
            depth,
            ratio,
            self._chance(ratio),
            odd,
            upper,
            share,
        )
        return [Family(*row) for row in zip(*columns, strict=True)]

    def trials(self, low: float, high: float) -> float:
        """About how many independent places `families` looks at."""
        places = 1 + (high - low) * self._harmonics.size / self._survey.resolution
        return places * len(self._survey.spectra)

    def hump(self, low: float, high: float) -> Family | None:
        """A line from `low` to `high` that slip has spread over some 3 %, in its best band.

        A damaged ball turns its spall towards the races only now and then, which does this.
        """
        centre = (low + high) / 2
        reach = round(0.015 * centre / self._step)
        lines = 2 * reach * self._step / self._survey.resolution
        if lines < 4 or lines * self._averages < 12:
            return None
        first, last, wide_first, wide_last = self._bins(
            np.array([low, high, 0.6 * centre, 1.4 * centre])
        )
        places = np.arange(first, last + 1, max(reach // 4, 1))
        # Medians, so that a sharp line of the shaft or the mains makes no hump.
        power = self._power[: len(self._survey.spectra) - len(self._survey.combed)]
        inside = np.median(power[:, places[:, None] + np.arange(-reach, reach + 1)], axis=2)
        around = np.median(power[:, wide_first:wide_last], axis=1)[:, None] + 1e-12
        band, place = np.unravel_index((inside / around).argmax(), inside.shape)
        ratio = float(inside[band, place] / around[band, 0])
        count = lines * self._averages / 2  # a median is worth about half as many as a mean
        chance = float(special.gammaincc(count, ratio * count))
        depth = np.sqrt(max(float(inside[band, place] - around[band, 0]), 0.0) * lines)
        spectrum, order = self._survey.spectra[band], float(places[place] * self._step)
        return Family(
            order, spectrum, np.array([depth]), np.array([ratio]), chance, chance, 1.0, 0.0
        )

    def stray(self, known: list[float], *, lowest: float) -> float | None:
        """The order of a deep line with a second harmonic, that is no multiple of a `known` one."""
        whole = self._survey.whole[-1]
        orders, depth = whole.orders, whole.depth
        free = (orders >= lowest) & (whole.depth > 5 * whole.floor) & (self._ratio[0] > self._cap)
        for order in known:
            reach = 1.5 * self._survey.resolution + 0.002 * orders
            free &= np.abs(orders - np.rint(orders / order) * order) > reach
        line = int(np.where(free, depth, 0)[: depth.size // 2 - 1].argmax())
        second = self._ratio[0, max(2 * line - 1, 0) : 2 * line + 2].max()
        return (
            float(orders[line])
            if free[line] and depth[line] > _STRAY and second > self._cap
            else None
        )

    def steady(self) -> bool:
        """Whether any sharp line shows, as none would if the speed varied."""
        return not self._survey.slow and bool(
            self._ratio[:, self._bins(np.array(1.5)) :].max() > 50
        )

    def between(self, family: Family) -> float:
        """The depth at halves or thirds of the family's spacing, over the family's own."""
        numbers, depth = np.arange(1, 5), family.spectrum.depth
        own = depth[self._bins(numbers * family.order)].mean()
        others = [np.median(depth[self._bins((numbers - 1 / q) * family.order)]) for q in (2, 3)]
        return float(max(others) / (own + 1e-12))

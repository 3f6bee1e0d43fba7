"""Single impacts, and whether they keep a spacing in angle.

A slow bearing passes a spall a few dozen times in a record, so the gaps between impacts say more
than a spectrum does: they need no steady phase, and four of them part BPFO from BPFI.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.arrays import Floats, Ints
from analysis.bearing import Orders
from analysis.envelope.bands import Band
from analysis.motion.travel import Travel

_CLEAR = 7.0  # over the height that noise reaches once in the record; it does so once in 1000
_APART = 0.3  # of the closest fault spacing: an entry, an impact and an exit count as one
_NEAR = 0.45  # gaps within this share of a spacing are those that could have matched it
_TOLERANCES = (0.004, 0.012, 0.035)
_CHANCE = 2e-6  # for one spacing; some hundreds of spacings, tolerances and bands are tried
_CHANCE_IF_PERFECT = 5e-5
_EVEN = 0.04  # two gaps in a row that differ by less than this show a local rate


@dataclass(frozen=True, eq=False)
class Impacts:
    """The tallest peaks of one band's envelope, in order of time; most may be only noise.

    `revs` is the travel along leg number `leg`. `height` is power over the background's, and
    noise stays below `clear_height`.
    """

    band: Band
    time_s: Floats
    revs: Floats
    leg: Ints
    height: Floats
    clear_height: float

    def above(self, height: float) -> "Impacts":
        keep = self.height >= height
        kept = self.time_s[keep], self.revs[keep], self.leg[keep], self.height[keep]
        return Impacts(self.band, *kept, self.clear_height)

    @property
    def clear(self) -> "Impacts":
        """Those that noise cannot explain."""
        return self.above(self.clear_height)

    def gaps(self, skip: int = 1) -> Floats:
        """The revolutions from each impact to the `skip`-th after it; NaN across a stroke's end."""
        same = self.leg[skip:] == self.leg[:-skip]
        return np.where(same, self.revs[skip:] - self.revs[:-skip], np.nan)


@dataclass(frozen=True, eq=False)
class Train:
    """`matches` gaps between `impacts` agree on `order` events per revolution, ± `error` of it."""

    impacts: Impacts
    order: float
    error: float
    matches: int
    chance: float


def find_impacts(
    envelope: Floats, band: Band, *, seconds: float, travel: Travel, orders: Orders
) -> Impacts:
    """The peaks of a squared envelope that spans `seconds` and whose background is 1."""
    closest = max(orders.by_fault().values())
    found: list[tuple[Floats, ...]] = []
    for number, leg in enumerate(travel.legs):
        # The tallest sample of each cell, kept where it also tops the cells on either side.
        edges = np.unique(
            (leg.cells(3 * closest / _APART)[1] * envelope.size / seconds).astype(int)
        )
        if edges.size < 2:
            continue
        part, edges, first = envelope[edges[0] : edges[-1]], edges - edges[0], edges[0]
        tops = np.maximum.reduceat(part, edges[:-1])
        around = np.lib.stride_tricks.sliding_window_view(np.pad(tops, 3), 7)
        wanted = np.where(around.argmax(axis=1) == 3, tops, -1)
        at = np.flatnonzero(part == np.repeat(wanted, np.diff(edges)))
        time_s = (first + at) * seconds / envelope.size
        revs = np.interp(time_s, leg.time_s, leg.revs)
        found.append((time_s, revs, np.full(at.size, float(number)), part[at].astype(np.float64)))
    time_s, revs, legs, height = np.concatenate([np.zeros((4, 0)), *map(np.array, found)], axis=1)
    clear_height = float(np.log(band.width_hz * seconds)) + _CLEAR
    return Impacts(band, time_s, revs, legs.astype(np.int64), height, clear_height)


def _between(gaps: Floats, spacing: Floats, share: float) -> Ints:
    return np.searchsorted(gaps, spacing * (1 + share)) - np.searchsorted(
        gaps, spacing * (1 - share)
    )


def _train(impacts: Impacts, orders: Orders, revolutions: float) -> Train | None:
    """The spacing that the gaps crowd around, judged against the gaps that merely come near it."""
    gaps = np.sort(np.concatenate([impacts.gaps(skip) for skip in (1, 2, 3)]))
    gaps = gaps[gaps > 0]
    fastest, slowest = max(orders.bpfi, 2 * orders.bsf), min(orders.bpfo, 2 * orders.bsf)
    spacing = np.exp(np.arange(-np.log(2.5 * fastest), -np.log(0.4 * slowest), 0.002))
    near = _between(gaps, spacing, _NEAR)
    matches = np.array([_between(gaps, spacing, tolerance) for tolerance in _TOLERANCES])
    luck = np.array(_TOLERANCES)[:, None] / _NEAR
    chance = special.betainc(np.maximum(matches, 1), near - matches + 1, luck)
    # Clear impacts on nearly every pass, and nothing else, leave little room for a lucky choice.
    clear = impacts.height.min(initial=np.inf) >= impacts.clear_height
    perfect = clear & (matches == near) & (matches >= revolutions / spacing - 2)
    unlikely = chance < np.where(perfect, _CHANCE_IF_PERFECT, _CHANCE)
    # A fault strikes on a fair share of its passes, and leaves few gaps of another length.
    fits = unlikely & (2 * matches >= near) & (5 * matches >= revolutions / spacing)
    if not fits.any():
        return None
    # Twice and three times the spacing fit as well, so start from the shortest that does.
    fits &= spacing < 1.2 * spacing[fits.any(axis=0)][0]
    row, column = np.unravel_index(np.where(fits, chance, 1).argmin(), fits.shape)
    matched = gaps[np.abs(gaps / spacing[column] - 1) <= _TOLERANCES[row]]
    mean = float(matched.mean())
    if _in_threes(impacts, mean) < 0.25 * matched.size:
        return None  # two fixed knocks, met on every stroke
    error = 2 * float(matched.std()) / mean / np.sqrt(matched.size - 1)
    return Train(impacts, 1 / mean, float(error), matched.size, float(chance[row, column]))


def _in_threes(impacts: Impacts, spacing: float) -> int:
    """How many impacts have another one `spacing` before and after them."""
    count = 0
    for leg in np.unique(impacts.leg):
        revs = impacts.revs[impacts.leg == leg]
        before, after = (
            np.searchsorted(revs, revs + (side + 0.05) * spacing)
            > np.searchsorted(revs, revs + (side - 0.05) * spacing)
            for side in (-1, 1)
        )
        count += int(np.count_nonzero(before & after))
    return count


def find_train(impacts: Impacts, *, orders: Orders, revolutions: float) -> Train | None:
    """The surest even spacing among the clear impacts, or among the tallest few peaks."""
    tallest = np.sort(impacts.height)[::-1]
    counts = [round(share * revolutions * orders.bpfo) for share in (0.5, 1.0)]
    heights = [impacts.clear_height, *(tallest[n] for n in counts if n < tallest.size)]
    trains = [_train(impacts.above(height), orders, revolutions) for height in heights]
    return min(filter(None, trains), key=lambda train: train.chance, default=None)


def local_orders(impacts: Impacts) -> Floats:
    """The events per revolution wherever three clear impacts follow each other evenly."""
    gaps = impacts.clear.gaps()
    even = np.abs(gaps[1:] - gaps[:-1]) < _EVEN * gaps[1:]
    return 2 / (gaps[1:] + gaps[:-1])[even]

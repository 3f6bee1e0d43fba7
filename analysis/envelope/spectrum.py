"""The squared envelope spectrum over orders, with its noise floor."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from analysis.arrays import Floats
from analysis.bearing import Orders
from analysis.envelope.bands import Band, block_medians
from analysis.motion.travel import Travel, cell_means, pool_by_angle

_PASSES_PER_SEGMENT = 400  # slip and speed drift would smear the lines of a longer segment
_FLOOR_LINES = 64  # independent lines under each median of the floor
_KNOCKS = 8  # at least this many of the loudest passes are cut down to the next loudest
_LEVELLED = 5.0  # standard deviations of the noise


@dataclass(frozen=True, eq=False)
class EnvelopeSpectrum:
    """How deeply `band` is modulated at each multiple of `step` events per revolution.

    `depth` is the envelope line over the envelope's mean: 1 for bare impacts, 0 for steady noise.
    `floor` is the depth that noise alone gives. `averages` independent spectra went into it.
    """

    band: Band
    step: float
    depth: Floats
    floor: Floats
    averages: float

    @property
    def orders(self) -> Floats:
        return np.arange(self.depth.size) * self.step


class OrderAnalyser:
    """Turns the envelopes of one record into spectra, which all share one order axis."""

    def __init__(self, travel: Travel, orders: Orders, harmonics: int) -> None:
        self.top_order = 1.06 * harmonics * max(orders.by_fault().values())
        self._travel, self._per_rev = travel, 3 * self.top_order
        self._per_pass = max(round(self._per_rev / orders.bpfo), 1)
        cells = [(leg, *leg.cells(self._per_rev)) for leg in travel.legs]
        cells = [cell for cell in cells if cell[2].size > 1]
        self._directions = [leg.direction for leg, _, _ in cells]
        self._firsts = [first for _, first, _ in cells]
        self._edges_s = [edges_s for _, _, edges_s in cells]
        self._pooled = len(set(self._directions)) > 1
        spans = self._runs([np.zeros(edges_s.size - 1) for edges_s in self._edges_s])
        longest = max(values.size for values, _ in spans)
        self._segment = -(-longest // -(-longest // (_PASSES_PER_SEGMENT * self._per_pass)))
        self._size = fft.next_fast_len(
            max(2 * self._segment, min(6 * self._segment, 8192)), real=True
        )
        self.step = self._per_rev / self._size
        weights = np.array([part.sum() for _, count in spans for part in self._cut(count)])
        self._gain = float(np.sum(weights**2))
        # The two directions of a pool repeat each other's knocks, so they count as one.
        self._averages = weights.sum() ** 2 / self._gain / (len(spans) if self._pooled else 1)
        self._averages = max(self._averages, 1.0)
        self._seconds = sum(e[-1] - e[0] for e in self._edges_s) * self._gain / weights.sum() ** 2

    @property
    def resolution(self) -> float:
        """The least difference, in orders, between two lines that can be told apart."""
        return self._per_rev / self._segment

    def _runs(self, pieces: list[Floats]) -> list[tuple[Floats, Floats]]:
        if self._pooled:
            return pool_by_angle(pieces, self._firsts, self._directions)
        # A splice breaks the phase of the impacts, so no segment reaches across one.
        return [(piece, np.ones(piece.size)) for piece in pieces]

    def _cut(self, run: Floats) -> list[Floats]:
        return np.array_split(run, -(-run.size // self._segment))

    def _ceiling(self, cells: Floats, levelled: bool) -> float:
        if levelled:
            low, middle, high = np.quantile(cells[:: -(-cells.size // 4096)], [0.16, 0.5, 0.84])
            return float(middle + _LEVELLED * (high - low) / 2)
        peaks = np.sort(np.maximum.reduceat(cells, np.arange(0, cells.size, self._per_pass)))
        return float(peaks[-1 - min(max(_KNOCKS, peaks.size // 25), peaks.size // 5)])

    def spectrum(
        self, envelope: Floats, band: Band, seconds: float, *, levelled: bool = False
    ) -> EnvelopeSpectrum:
        """The spectrum of `band`'s squared envelope, which spans `seconds`.

        The few loudest knocks are always cut down. `levelled` cuts everything down to the peaks
        of the noise, so that a line can only come from many passes, however sparse the record.
        """
        edges = [edges_s * (envelope.size / seconds) for edges_s in self._edges_s]
        pieces = cell_means(envelope, edges)
        ceiling = self._ceiling(np.concatenate(pieces), levelled)
        pieces = [np.minimum(piece, ceiling) for piece in pieces]
        swings = [piece / (piece.mean() + 1e-30) - 1 for piece in pieces]
        power = np.zeros(self._size // 3)
        for values, _ in self._runs(swings):
            for part in self._cut(values):
                power += np.abs(fft.rfft(part.astype(np.float32), self._size)[: power.size]) ** 2
        power /= self._gain
        median = special.gammaincinv(self._averages, 0.5) / self._averages
        floor = block_medians(power, round(_FLOOR_LINES * self.resolution / self.step)) / median
        # Gaussian noise sets a least floor, which falls to nothing at the band's width. A median
        # across that slope would lie too low.
        of_width = np.arange(power.size) * self.step * self._travel.rpm / 60 / band.width_hz
        least = np.maximum(0.85 * (1 - of_width), 0.3) / (band.width_hz * self._seconds)
        floor = np.maximum(floor, least)
        return EnvelopeSpectrum(band, self.step, np.sqrt(power), np.sqrt(floor), self._averages)

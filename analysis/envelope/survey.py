"""Gathers what a verdict rests on: the envelope spectrum of each band, and the single impacts."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.bearing import Orders
from analysis.denoise import Denoised
from analysis.envelope.bands import Band, Carrier, Singles, band_bank, block_medians
from analysis.envelope.impacts import Impacts, find_impacts
from analysis.envelope.spectrum import EnvelopeSpectrum, OrderAnalyser
from analysis.envelope.tones import without_orders, without_tones
from analysis.motion.travel import Travel
from analysis.progress import Progress, share

_SLOW_HZ = 10.0
_NARROWEST_HZ = 100.0  # a narrower band holds less of a ring-down than it leaves out
_IMPACT_BANDS = 3


def is_slow(orders: Orders, rpm: float) -> bool:
    """Whether impacts would be few, and far shorter than the time between them."""
    return orders.bpfi * rpm / 60 < _SLOW_HZ


def margin_s(seconds: float) -> float:
    """The time at either end of a record that is faded, or too near the fade to judge."""
    return min(0.02 * seconds, 0.15)


def _faded(signal: Floats, rate_hz: float) -> Singles:
    """Centred, scaled and faded in and out, so that a strong tone leaves no click at the ends."""
    centred = signal - signal.mean()
    faded = (centred / (centred.std() or 1.0)).astype(np.float32)
    count = max(round(0.6 * margin_s(signal.size / rate_hz) * rate_hz), 1)
    fade = np.hanning(2 * count)[:count]
    faded[:count] *= fade
    faded[-count:] *= fade[::-1]
    return faded


@dataclass(frozen=True, eq=False)
class Survey:
    """`spectra` has one entry per band, and `impacts` one for each of the most impulsive bands.

    `whole` is the spectrum of the unfiltered record and, for `auto`, of the record less its tones:
    it tells what share of all the vibration a line accounts for.
    """

    spectra: tuple[EnvelopeSpectrum, ...]
    whole: tuple[EnvelopeSpectrum, ...]
    impacts: tuple[Impacts, ...]
    resolution: float  # in orders
    harmonics: int  # of the highest fault order, that each spectrum reaches
    slow: bool


class Surveyor:
    """Surveys one record in the way of each method."""

    def __init__(self, signal: Floats, rate_hz: float, travel: Travel, orders: Orders) -> None:
        self._travel, self._orders, self._rate_hz = travel, orders, rate_hz
        self._rev_hz = travel.rpm / 60
        self._slow = is_slow(orders, travel.rpm)
        self._harmonics = 24 if self._slow else 8
        self.narrowest_hz = 5 * max(orders.by_fault().values()) * self._rev_hz
        self._analyser = OrderAnalyser(travel, orders, self._harmonics)
        self._faded = _faded(signal, rate_hz)
        self._raw = Carrier.of(self._faded, rate_hz)
        self._searched = self._raw

    def one_band(self, band: Band, progress: Progress) -> Survey:
        """One band of the record as it is."""
        return self._survey([band], [self._raw], progress)

    def all_bands(self, progress: Progress) -> Survey:
        """Every band of the record, rid of its tones and whitened."""
        carrier = self._raw
        if self._slow:
            step = share(progress, 0.0, 0.2)
            cleaned = without_tones(self._faded, rate_hz=self._rate_hz, progress=step)
            carrier = Carrier.of(cleaned, self._rate_hz)
        elif self._travel.course:
            carrier = Carrier.of(without_orders(self._faded, self._travel), self._rate_hz)
        width_hz = min(300.0, self._rate_hz / 16) if self._slow else self.narrowest_hz / 5
        toneless, self._searched = carrier.flattened(width_hz)
        return self._survey(self._bank(), [self._raw, toneless], share(progress, 0.2, 1.0))

    def residual(self, denoised: Denoised, progress: Progress) -> Survey:
        """Every band of what a denoiser left."""
        faded = _faded(denoised.residual, denoised.rate_hz)
        self._searched = Carrier.of(faded, denoised.rate_hz, low_hz=denoised.band_hz[0])
        return self._survey(self._bank(), [self._raw], progress)

    def true_depths(self, spectrum: EnvelopeSpectrum) -> EnvelopeSpectrum:
        """One of the last survey's spectra, with impacts at their full height."""
        if not self._slow:
            return spectrum
        envelope = self._envelope(spectrum.band)
        return self._analyser.spectrum(envelope, spectrum.band, self._searched.seconds)

    def _bank(self) -> list[Band]:
        band = self._searched.band
        return band_bank(band, max(self.narrowest_hz, min(_NARROWEST_HZ, band.width_hz / 16)))

    def _envelope(self, band: Band) -> Singles:
        """The squared envelope over its background, which on a slow bearing may swell and fade."""
        up_to_hz = max(self._analyser.top_order * self._rev_hz, band.width_hz / 2)
        envelope = self._searched.envelope(band, up_to_hz=up_to_hz)
        rate_hz = envelope.size / self._searched.seconds
        moving = [
            envelope[slice(*(leg.time_s[[0, -1]] * rate_hz).astype(int))]
            for leg in self._travel.legs
        ]
        step = max(envelope.size // 8192, 1)
        typical = np.median(np.concatenate([part[::step] for part in moving])) + 1e-30
        envelope *= np.float32(np.log(2) / typical)
        if self._slow:
            block = round(
                max(min(0.3 / (self._orders.bpfi * self._rev_hz), 0.15), 24 / band.width_hz)
                * rate_hz
            )
            # Short medians scatter, so only a clear swell is taken for one.
            envelope /= np.maximum(block_medians(envelope, block) / (1.4 * np.log(2)), 1)
        return envelope

    def _impulsiveness(self, envelope: Singles, band: Band) -> float:
        """How far the taller half of the passes' peaks stands over those of Gaussian noise."""
        pass_s = 1 / (self._orders.bpfo * self._rev_hz)
        block = max(round(pass_s * envelope.size / self._searched.seconds), 1)
        peaks = np.sort(np.maximum.reduceat(envelope, np.arange(0, envelope.size, block)))
        noise = np.log(1 + 2 * band.width_hz * pass_s) + 1.3
        return float(np.mean(np.log(peaks[peaks.size // 2 :] / noise + 1e-9)))

    def _survey(self, bands: list[Band], whole: list[Carrier], progress: Progress) -> Survey:
        spectra, scores, seconds = [], [], self._searched.seconds
        for number, band in enumerate(bands):
            progress(number / len(bands), "Searching the bands")
            envelope = self._envelope(band)
            spectra.append(self._analyser.spectrum(envelope, band, seconds, levelled=self._slow))
            scores.append(self._impulsiveness(envelope, band))
        impacts = [
            find_impacts(
                self._envelope(bands[number]),
                bands[number],
                seconds=seconds,
                travel=self._travel,
                orders=self._orders,
            )
            for number in np.argsort(scores)[::-1][:_IMPACT_BANDS]
        ]
        up_to_hz = self._analyser.top_order * self._rev_hz
        overall = [
            self._analyser.spectrum(c.envelope(c.band, up_to_hz=up_to_hz), c.band, c.seconds)
            for c in whole
        ]
        return Survey(
            tuple(spectra),
            tuple(overall),
            tuple(impacts),
            self._analyser.resolution,
            self._harmonics,
            self._slow,
        )

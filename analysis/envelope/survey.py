"""Gathers what a verdict rests on: the envelope spectrum of each band, and the single impacts."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Floats
from analysis.bearing import Orders
from analysis.denoise import Denoised
from analysis.envelope.bands import Band, Carrier, band_bank, block_medians
from analysis.envelope.impacts import Impacts, find_impacts
from analysis.envelope.spectrum import EnvelopeSpectrum, OrderAnalyser
from analysis.envelope.tones import without_orders, without_tones
from analysis.motion.travel import Travel
from analysis.progress import Progress, share

_SLOW_HZ = 10.0
_NARROWEST_HZ = 100.0  # a narrower band holds less of a ring-down than it leaves out
_IMPACT_BANDS = 3
_COMBED_BANDS = 26  # the whole, down to its eighths
_TONE = 4.0  # a bin this many times the floor's power is cut down to that
_SWELL_S = 0.06  # what lasts longer is no impact, but a tone sweeping by or a rub


def is_slow(orders: Orders, rpm: float) -> bool:
    """Whether impacts would be few, and far shorter than the time between them."""
    return orders.bpfi * rpm / 60 < _SLOW_HZ


def margin_s(seconds: float) -> float:
    """The time at either end of a record that is faded, or too near the fade to judge."""
    return min(0.02 * seconds, 0.15)


def _faded(signal: Floats, rate_hz: float) -> Floats:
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
    combed: tuple[EnvelopeSpectrum, ...] = ()  # those of `spectra` that keep combs of tones


class Surveyor:
    """Surveys one record in the way of each method."""

    def __init__(self, signal: Floats, rate_hz: float, travel: Travel, orders: Orders) -> None:
        self._travel, self._orders, self._rate_hz = travel, orders, rate_hz
        self._rev_hz = travel.rpm / 60
        self._slow = is_slow(orders, travel.rpm)
        self._harmonics = 24 if self._slow else 8
        self._fastest_hz = max(orders.by_fault().values()) * self._rev_hz
        self.narrowest_hz = 5 * self._fastest_hz
        self._analyser = OrderAnalyser(travel, orders, self._harmonics)
        self._faded = _faded(signal, rate_hz)
        self._raw = Carrier.of(self._faded, rate_hz)
        self._searched = self._raw

    def has_noise(self) -> bool:
        """Whether there is more than tones and drift, as there is in any accelerometer's signal."""
        power = np.abs(self._raw.bins) ** 2
        return bool(np.quantile(power[:: max(power.size // 4096, 1)], 0.75) > 1e-8 * power.mean())

    def one_band(self, band: Band, progress: Progress) -> Survey:
        """One band of the record as it is."""
        return self._survey([(self._raw, band)], [self._raw], progress)

    def all_bands(self, progress: Progress) -> Survey:
        """Every band of the record, rid of its tones and whitened."""
        # Wider than a resonance, or whitening would flatten the very band that rings.
        floor_hz = max(min(300.0, self._rate_hz / 16), self._fastest_hz)
        if self._slow:
            step = share(progress, 0.0, 0.2)
            cleaned = without_tones(self._faded, rate_hz=self._rate_hz, progress=step)
            toneless = Carrier.of(cleaned, self._rate_hz)
            self._searched = toneless.whitened(toneless.floor(floor_hz))
            return self._survey(self._bank(self._searched), [toneless], share(progress, 0.2, 1.0))
        carrier = self._raw
        if self._travel.course:
            carrier = Carrier.of(without_orders(self._faded, self._travel), self._rate_hz)
        floor = carrier.floor(floor_hz)
        toneless = carrier.capped(_TONE * floor)
        self._searched = toneless.whitened(floor)
        # Impacts with no slip at all are themselves a comb of tones, so look once more with only
        # the lone tones cut down.
        combed = carrier.capped(carrier.comb(1.1 * self._fastest_hz)).whitened(floor)
        views = self._bank(self._searched)
        extra = self._bank(combed)[:_COMBED_BANDS]
        survey = self._survey(views + extra, [self._raw, toneless], progress)
        return replace(survey, combed=survey.spectra[len(views) :])

    def residual(self, denoised: Denoised, progress: Progress) -> Survey:
        """Every band of what a denoiser left."""
        faded = _faded(denoised.residual, denoised.rate_hz)
        if self._slow:  # what is left of a drifting tone can swell at a fault's rate
            faded = without_tones(faded, rate_hz=denoised.rate_hz, progress=share(progress, 0, 0))
        self._searched = Carrier.of(faded, denoised.rate_hz, low_hz=denoised.band_hz[0])
        return self._survey(self._bank(self._searched), [self._raw], progress)

    def true_depths(self, spectrum: EnvelopeSpectrum) -> EnvelopeSpectrum:
        """One of the last survey's spectra, with impacts at their full height."""
        if not self._slow:
            return spectrum
        envelope = self._envelope(self._searched, spectrum.band)
        return self._analyser.spectrum(envelope, spectrum.band, self._searched.seconds)

    def _bank(self, carrier: Carrier) -> list[tuple[Carrier, Band]]:
        narrowest_hz = max(self.narrowest_hz, min(_NARROWEST_HZ, carrier.band.width_hz / 16))
        return [(carrier, band) for band in band_bank(carrier.band, narrowest_hz)]

    def _envelope(self, carrier: Carrier, band: Band) -> Floats:
        """The squared envelope over its background, which on a slow bearing may swell and fade."""
        up_to_hz = max(self._analyser.top_order * self._rev_hz, band.width_hz / 2)
        envelope = carrier.envelope(band, up_to_hz=up_to_hz)
        rate_hz, step = envelope.size / carrier.seconds, max(envelope.size // 8192, 1)
        spans = [(leg.time_s[[0, -1]] * rate_hz).astype(int) for leg in self._travel.legs]
        moving = np.concatenate([envelope[start : stop + 1 : step] for start, stop in spans])
        envelope *= np.float32(np.log(2) / (np.median(moving) + 1e-30))
        if self._slow:
            block = round(max(_SWELL_S, 24 / band.width_hz) * rate_hz)
            # Short medians scatter, so only a clear swell is taken for one.
            envelope /= np.maximum(block_medians(envelope, block) / (1.4 * np.log(2)), 1)
        return envelope

    def _impulsiveness(self, envelope: Floats, band: Band) -> float:
        """How far the taller half of the passes' peaks stands over those of Gaussian noise."""
        pass_s = 1 / (self._orders.bpfo * self._rev_hz)
        block = max(round(pass_s * envelope.size / self._searched.seconds), 1)
        peaks = np.sort(np.maximum.reduceat(envelope, np.arange(0, envelope.size, block)))
        noise = np.log(1 + 2 * band.width_hz * pass_s) + 1.3
        return float(np.mean(np.log(peaks[peaks.size // 2 :] / noise + 1e-9)))

    def _survey(
        self, views: list[tuple[Carrier, Band]], whole: list[Carrier], progress: Progress
    ) -> Survey:
        spectra, scores, seconds = [], [], self._searched.seconds
        for number, (carrier, band) in enumerate(views):
            progress(number / len(views), "Searching the bands")
            envelope = self._envelope(carrier, band)
            spectra.append(self._analyser.spectrum(envelope, band, seconds, levelled=self._slow))
            scores.append(self._impulsiveness(envelope, band))
        impacts = [
            find_impacts(
                self._envelope(*views[number]),
                views[number][1],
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

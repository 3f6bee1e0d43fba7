"""The ways of bringing out a bearing's impacts, run on one record and judged alike."""

from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.arrays import Floats
from analysis.bearing import FAULT_NAMES, Orders
from analysis.denoise import Denoised, batcn, linear_predictor
from analysis.denoise.band import shift_down
from analysis.denoise.kurtosis import guarded_kurtosis
from analysis.envelope import Diagnosis, diagnose
from analysis.envelope.spectrum import EnvelopeSpectrum
from analysis.envelope.survey import Surveyor
from analysis.errors import InputError
from analysis.finding import Finding, State
from analysis.progress import Progress, share, silent

FIXED_PATCH = 64
TITLES = {
    "raw": "Raw",
    "kurtogram": "Kurtogram",
    "linear": "Linear",
    "tcn": "TCN",
    "batcn": "BATCN",
}


@dataclass(frozen=True, eq=False)
class Contender:
    """One method's output, sampled at `rate_hz`, and the verdict on it."""

    signal: Floats
    rate_hz: float
    kurtosis: float
    diagnosis: Diagnosis
    spectrum: EnvelopeSpectrum

    @property
    def verdict_words(self) -> str:
        verdict = self.diagnosis.verdict
        return FAULT_NAMES.get(verdict, "no fault" if verdict == "none" else verdict)


@dataclass(frozen=True, eq=False)
class Comparison:
    """`contenders` has the keys of `TITLES`. `fault` is the one that most of them name, if any."""

    contenders: dict[str, Contender]
    fault: str | None
    batcn: Denoised

    def prominence_db(self, method: str) -> float | None:
        """How far the lines of `fault` stand over the noise in that method's spectrum."""
        lines = self.contenders[method].diagnosis.lines
        return lines[self.fault].prominence_db if self.fault else None

    def outcome(self, method: str) -> str:
        """The method's verdict in a few words."""
        words, height_db = self.contenders[method].verdict_words, self.prominence_db(method)
        return words if height_db is None else f"{words}, {round(height_db)} dB"

    @property
    def finding(self) -> Finding:
        """It passes no judgement of its own: that is the envelope verdict's task."""
        verdicts = [each.diagnosis.verdict for each in self.contenders.values()]
        sentence = "No method names a fault."
        if self.fault:
            sentence = (
                f"The {FAULT_NAMES[self.fault]} is named by "
                f"{verdicts.count(self.fault)} of {len(verdicts)} methods."
            )
        evidence = [f"{TITLES[key]}: {self.outcome(key)}." for key in self.contenders]
        if self.fault:
            evidence.append(f"dB is the height of the {FAULT_NAMES[self.fault]} lines over noise.")
        return Finding(State.NOTE, sentence, (*evidence, self.batcn.summary))


def compare(
    signal: Floats,
    *,
    rate_hz: float,
    orders: Orders,
    rpm: float | None = None,
    angle_deg: Floats | None = None,
    patch: int = FIXED_PATCH,
    follow: bool = True,
    seed: int = 0,
    progress: Progress = silent,
) -> Comparison:
    """Run each method of `TITLES` on `signal`; the three predictors share one band.

    `patch` is the fixed-patch TCN's. See `envelope.diagnose` and `denoise.batcn` for the rest.
    """
    judge = partial(diagnose, signal, rate_hz=rate_hz, orders=orders, rpm=rpm, angle_deg=angle_deg)
    raw = judge(method="raw", progress=share(progress, 0.0, 0.03))
    if raw.travel is None or raw.spectrum is None:
        raise InputError(raw.finding.sentence)
    contenders = {"raw": _contender(raw, signal - signal.mean(), rate_hz)}
    picked = judge(method="kurtogram", progress=share(progress, 0.03, 0.06))
    band = (picked.spectrum or raw.spectrum).band
    shifted, shifted_hz, _ = shift_down(
        signal - signal.mean(), rate_hz, (band.low_hz, band.high_hz)
    )
    contenders["kurtogram"] = _contender(picked, shifted, shifted_hz)

    min_band_hz = Surveyor(signal, rate_hz, raw.travel, orders).narrowest_hz
    linear = linear_predictor(
        signal, rate_hz=rate_hz, min_band_hz=min_band_hz, progress=share(progress, 0.06, 0.1)
    )
    network = partial(
        batcn, signal, rate_hz=rate_hz, band_hz=linear.band_hz, follow=follow, seed=seed
    )
    residuals = {
        "linear": linear,
        "tcn": network(patch=patch, progress=share(progress, 0.1, 0.3)),
        "batcn": network(progress=share(progress, 0.3, 0.85)),
    }
    for number, (key, denoised) in enumerate(residuals.items()):
        part = share(progress, 0.85 + 0.05 * number, 0.9 + 0.05 * number)
        diagnosis = judge(method="batcn", denoised=denoised, progress=part)
        contenders[key] = _contender(diagnosis, denoised.residual, denoised.rate_hz)
    # Counted from the last, so that a tie goes to the method that removes the most.
    verdicts = (each.diagnosis.verdict for each in reversed(contenders.values()))
    named = Counter(verdict for verdict in verdicts if verdict in FAULT_NAMES)
    return Comparison(
        contenders, max(named, key=named.__getitem__, default=None), residuals["batcn"]
    )


def _contender(diagnosis: Diagnosis, signal: Floats, rate_hz: float) -> Contender:
    if diagnosis.spectrum is None:
        raise InputError(diagnosis.finding.sentence)
    kurtosis = guarded_kurtosis(np.square(signal))
    return Contender(signal, rate_hz, kurtosis, diagnosis, diagnosis.spectrum)

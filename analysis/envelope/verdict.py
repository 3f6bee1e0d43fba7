"""The envelope verdict, from samples to a sentence."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.bearing import Orders
from analysis.checks import as_signal, positive, unusable_because
from analysis.denoise import Denoised, batcn
from analysis.envelope.adequacy import cannot_analyse, cannot_clear
from analysis.envelope.bands import Band
from analysis.envelope.diagnosis import Diagnosis, FaultLine, SpeedSource
from analysis.envelope.evidence import Evidence, gather
from analysis.envelope.judge import Ruling, judge
from analysis.envelope.kurtogram import fast_kurtogram
from analysis.envelope.spectrum import EnvelopeSpectrum
from analysis.envelope.survey import Surveyor, is_slow, margin_s
from analysis.envelope.wording import describe, undecided
from analysis.errors import InputError
from analysis.motion.loudness import strokes_from_signal
from analysis.motion.strokes import Stroke, follow
from analysis.motion.tracking import order_spectrum_of
from analysis.motion.travel import Travel, travel_by_angle, travel_by_speed
from analysis.progress import Progress, share, silent

METHODS = ("auto", "raw", "kurtogram", "batcn")


def diagnose(
    signal: ArrayLike,
    *,
    rate_hz: float,
    orders: Orders,
    rpm: float | None = None,
    angle_deg: ArrayLike | None = None,
    method: str = "auto",
    denoised: Denoised | None = None,
    progress: Progress = silent,
) -> Diagnosis:
    """Name the bearing fault in the vibration `signal`, shaped (samples,), or clear the bearing.

    Give the nominal `rpm`, which may be 3 % off, or the ring's unwrapped `angle_deg` at each
    sample, which wins. `method` chooses where to look: "auto" in every band of the whitened
    record, "raw" in the record as it is, "kurtogram" in its most impulsive band, and "batcn" in
    what that denoiser leaves, or in `denoised` if that is given. A record that cannot show a fault
    is "undecided", with the reason.
    """
    samples = as_signal(signal)
    positive(rate_hz, "The sample rate")
    if method not in METHODS:
        raise InputError(f"There is no method '{method}'. Choose one of: {', '.join(METHODS)}.")
    angle = _checked_angle(angle_deg, rpm, samples)

    def declined(because: str, travel: Travel | None = None) -> Diagnosis:
        return Diagnosis("undecided", undecided(because), method, orders, rpm, travel=travel)

    if because := unusable_because(samples):
        return declined(because)
    if not 1e-100 < np.ptp(samples) < 1e100:
        return declined("no sensor gives values of this size; check the file's number format")
    if angle is not None and not np.isfinite(angle).all():
        return declined("the angle has NaN or infinite samples; select a stretch without them")
    progress(0.0, "Following the motion")
    travel = _travel(samples, rate_hz, orders, rpm or 0.0, angle)
    if because := cannot_analyse(travel, orders):
        return declined(because, travel)
    surveyor = Surveyor(samples, rate_hz, travel, orders)
    if not surveyor.has_noise():
        because = "the channel holds only pure tones or drift; check that it is the accelerometer"
        return declined(because, travel)
    return _analyse(samples, surveyor, orders, travel, method, denoised, progress)


def _checked_angle(
    angle_deg: ArrayLike | None, rpm: float | None, samples: Floats
) -> Floats | None:
    if angle_deg is None:
        if rpm is None:
            raise InputError("The speed is not known. Give it in rpm, or give the ring's angle.")
        positive(rpm, "The speed")
        return None
    angle = as_signal(angle_deg)
    if angle.size != samples.size:
        raise InputError(f"The angle has {angle.size} samples but the signal {samples.size}.")
    return angle


def _travel(
    samples: Floats, rate_hz: float, orders: Orders, rpm: float, angle: Floats | None
) -> Travel:
    margin = margin_s(samples.size / rate_hz)
    if angle is not None:
        return travel_by_angle(follow(angle, rate_hz=rate_hz), margin_s=margin)
    strokes: tuple[Stroke, ...] = (Stroke(0, samples.size, None, rpm),)
    if is_slow(orders, rpm):  # a fast bearing's own fault can swell and fade like strokes
        strokes = strokes_from_signal(samples, rate_hz=rate_hz, rpm=rpm)
    return travel_by_speed(strokes, rpm=rpm, rate_hz=rate_hz, samples=samples.size, margin_s=margin)


def _analyse(
    samples: Floats,
    surveyor: Surveyor,
    orders: Orders,
    travel: Travel,
    method: str,
    denoised: Denoised | None,
    progress: Progress,
) -> Diagnosis:
    rate_hz, searching = travel.rate_hz, share(progress, 0.15, 0.95)
    kurtogram = fast_kurtogram(samples, rate_hz=rate_hz, progress=share(progress, 0.02, 0.15))
    if method == "batcn":
        denoised = denoised or batcn(
            samples,
            rate_hz=rate_hz,
            min_band_hz=surveyor.narrowest_hz,
            progress=share(searching, 0.0, 0.9),
        )
        survey = surveyor.residual(denoised, share(searching, 0.9, 1.0))
    elif method == "auto":
        survey = surveyor.all_bands(searching)
    else:
        best = kurtogram.best(narrowest_hz=surveyor.narrowest_hz)
        survey = surveyor.one_band(Band(0.0, rate_hz / 2) if method == "raw" else best, searching)
    progress(0.95, "Judging")
    evidence = gather(survey, orders=orders, travel=travel)
    ruling = judge(evidence, orders=orders, travel=travel)
    if ruling.verdict == "none" and (because := cannot_clear(travel, orders)):
        ruling = Ruling("undecided", because=because)
    spectrum = surveyor.true_depths(_shown(ruling, evidence))
    result = _diagnosis(ruling, evidence, spectrum, method, orders, travel)
    if denoised and method == "batcn":
        finding = result.finding.with_evidence(denoised.summary)
        result = replace(result, finding=finding, denoised=denoised)
    tracked = order_spectrum_of(samples, travel) if travel.course else None
    return replace(result, kurtogram=kurtogram, order_spectrum=tracked)


def _shown(ruling: Ruling, evidence: Evidence) -> EnvelopeSpectrum:
    """The spectrum that the verdict rests on; without one, the nearest miss or the widest band."""
    if ruling.claim:
        return ruling.claim.spectrum
    faint = [evidence.best[fault] for fault in sorted(evidence.real)]
    return max(faint, key=lambda f: f.strength).spectrum if faint else evidence.survey.spectra[0]


def _diagnosis(
    ruling: Ruling,
    evidence: Evidence,
    spectrum: EnvelopeSpectrum,
    method: str,
    orders: Orders,
    travel: Travel,
) -> Diagnosis:
    nominal = orders.by_fault()
    named = ruling.claim if ruling.verdict in nominal else None
    source: SpeedSource = "nominal"
    speed = evidence.shaft or 1.0
    if evidence.shaft:
        source = "angle" if travel.course else "shaft lines"
    elif named:
        source, speed = "fault lines", named.order / nominal[ruling.verdict]
    places = {
        fault: evidence.best[fault].order if fault in evidence.real else order * speed
        for fault, order in nominal.items()
        if fault != "cage" or evidence.cage_judged
    } | ({ruling.verdict: named.order} if named else {})
    impacts_s = (
        evidence.train.impacts if evidence.train else evidence.survey.impacts[0]
    ).clear.time_s
    return Diagnosis(
        verdict=ruling.verdict,
        finding=describe(ruling, evidence, orders=orders, travel=travel),
        method=method,
        orders=orders,
        rpm=travel.rpm * speed,
        speed_source=source,
        fault_hz=named.order * travel.rpm / 60 if named else None,
        spectrum=spectrum,
        lines={fault: _line(spectrum, order) for fault, order in places.items()},
        travel=travel,
        impacts_s=impacts_s,
        impacts_deg=travel.course.at(impacts_s * travel.rate_hz) if travel.course else None,
    )


def _line(spectrum: EnvelopeSpectrum, order: float) -> FaultLine:
    bins = np.rint(order * np.arange(1, 4) / spectrum.step).astype(np.int64)
    power = np.mean((spectrum.depth[bins] / spectrum.floor[bins]) ** 2)
    return FaultLine(order, float(spectrum.depth[bins[0]]), float(10 * np.log10(power + 1e-6)))

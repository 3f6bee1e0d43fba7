"""Levels, spectrum and STFT of one channel."""

from dataclasses import asdict

import numpy as np

from acquisition.capture import Capture
from analysis.checks import unusable_because
from analysis.curve import Curve
from analysis.errors import InputError
from analysis.finding import Finding, State
from analysis.progress import Progress
from analysis.waveform.levels import levels
from analysis.waveform.spectra import decibels, spectrum, stft
from app.analyses.entry import Analysis, Metric, Option, Outcome, Setup
from app.analyses.inputs import has_vibration, read_stretch, vibration_channels

SPECTRUM_SEGMENT = Option(
    "spectrum_segment",
    "Spectrum segment",
    "samples in each averaged segment; more gives finer lines and a rougher floor",
    "choice",
    "32768",
    ("2048", "8192", "32768", "131072", "524288"),
)
STFT_SEGMENT = Option(
    "stft_segment",
    "STFT segment",
    "samples in each STFT frame; fewer shows impacts better, more shows tones better",
    "choice",
    "256",
    ("64", "256", "1024", "4096"),
)


def _run(capture: Capture, setup: Setup, progress: Progress) -> Outcome:
    stretch = read_stretch(vibration_channels(capture, setup)[0], setup)
    signal, rate_hz, info = stretch.samples, stretch.rate_hz, stretch.channel.info
    problem = unusable_because(signal)
    if not np.isfinite(signal).all():
        raise InputError(f"Cannot measure '{info.name}', because {problem}.")
    measured = levels(signal)
    progress(0.2, "Spectrum")
    lines = spectrum(signal, rate_hz=rate_hz, segment=int(setup.value(SPECTRUM_SEGMENT)))
    progress(0.6, "STFT")
    frames = stft(signal, rate_hz=rate_hz, segment=int(setup.value(STFT_SEGMENT)))
    unit = f" {info.unit}" if info.unit else ""
    sentence = (
        f"{info.name}: RMS {measured.rms:.3g}{unit}, peak {measured.peak:.3g}{unit}, "
        f"crest factor {measured.crest_factor:.1f}, kurtosis {measured.kurtosis:.1f}."
    )
    evidence = (
        f"Measured about the mean, over {signal.size / rate_hz:.3g} s.",
        "Random noise has a kurtosis of 3; impacts raise it and the crest factor.",
        *stretch.notes,
    )
    finding = Finding(State.NOTE, sentence, evidence)
    metrics: tuple[Metric, ...] = (
        Metric("rms", "RMS", info.unit, measured.rms),
        Metric("peak", "Peak", info.unit, measured.peak),
        Metric("crest_factor", "Crest factor", "", measured.crest_factor),
        Metric("kurtosis", "Kurtosis", "", measured.kurtosis),
    )
    if problem:
        finding = Finding(State.CHECK, f"Do not trust the levels of {info.name}: {problem}.")
        metrics = ()
    data = {"channel": info.name, "unit": info.unit or None, **asdict(measured)}
    y_label = f"Amplitude (dB re 1{unit})"
    curve = Curve(
        "Spectrum", "Frequency (Hz)", y_label, lines.frequency_hz, decibels(lines.amplitude)
    )
    return Outcome(
        finding, data, (lines, frames), metrics, stretch.start_s, info.name, info.unit, (curve,)
    )


ENTRY = Analysis(
    key="levels",
    title="Spectrum",
    summary="measure RMS, peak, crest factor and kurtosis",
    workspace="Vibration",
    run=_run,
    applies=has_vibration,
    view="widgets.spectra_view:SpectraView",
    options=(SPECTRUM_SEGMENT, STFT_SEGMENT),
)

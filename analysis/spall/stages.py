"""The paper's route from end to end: the signal after each filter, and the size by its pairs."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.progress import Progress
from analysis.spall.impacts import colour
from analysis.spall.spall import Spall, agreeing
from analysis.spall.survey import FEWEST_PASSES, Declined, Survey, split_hz
from analysis.spall.wasd import coarse_filter, fine_filter, pair_envelopes
from analysis.waveform.levels import levels
from analysis.waveform.spectra import Stft, stft


@dataclass(frozen=True, eq=False)
class Stage:
    """The signal, about its mean, as it is named: "Raw", "Coarse" or "Fine"."""

    name: str
    signal: Floats
    kurtosis: float  # NaN where nothing is left
    stft: Stft


def filter_stages(
    signal: Floats, *, rate_hz: float, pursuit: str, filters: str, progress: Progress
) -> tuple[Stage, ...]:
    """The raw signal, and then the signal after each of the chosen `filters`."""
    signals = {"Raw": signal}
    if filters != "fine":
        progress(0.0, "Filtering with wavelets")
        signals["Coarse"] = coarse_filter(signal, rate_hz=rate_hz, split_hz=split_hz(rate_hz))
    if filters != "coarse":
        source = signals.get("Coarse", signal)
        signals["Fine"] = fine_filter(source, pursuit=pursuit, progress=progress)
    return tuple(
        Stage(
            name, each, levels(each).kurtosis, stft(each, rate_hz=rate_hz, segment=128, columns=600)
        )
        for name, each in signals.items()
    )


def paper_spall(survey: Survey, filtered: Floats) -> Spall:
    """The size from the envelope peaks of `filtered`, by the mid-spall formula. May decline."""
    pairs = pair_envelopes(filtered, split=survey.split, spacing=survey.spacing)
    nearest = np.interp(pairs.impact, survey.position, np.arange(survey.position.size))
    steady = (
        np.abs(survey.position[np.round(nearest).astype(int)] - pairs.impact) < survey.spacing / 4
    )
    entry, impact = pairs.entry[steady].astype(float), pairs.impact[steady].astype(float)
    mm_per_s = survey.mm_per_s(entry, impact, floor_impact=False)
    sizes = (impact - entry) * mm_per_s / survey.rate_hz
    # Peaks of noise pair up at any lead, so most pairs must agree before they are believed.
    close = np.abs(sizes / np.median(sizes) - 1) < 0.15 if sizes.size else steady[steady]
    kept = agreeing(sizes, close, least_mm=0.03 * sizes.max(initial=0))
    if kept.sum() < max(FEWEST_PASSES, kept.size / 2):
        raise Declined(f"only {kept.sum()} entry-impact pairs on the filtered envelope agree")
    length = round(8 / survey.split)
    entry_at, impact_at = (mark[kept].astype(np.int64) - length // 2 for mark in (entry, impact))
    entry_hz = colour(survey.white, entry_at, length, survey.split / 10)[0] * survey.rate_hz
    return Spall(
        entry_s=entry / survey.rate_hz,
        impact_s=impact / survey.rate_hz,
        floor_s=None,
        kept=kept,
        mm_per_s=mm_per_s,
        timing_s=0.5 / entry_hz,  # an envelope peak lags its onset by about this
        speed=survey.speed,
        entry_hz=entry_hz,
        impact_hz=colour(survey.white, impact_at, length, survey.split)[0] * survey.rate_hz,
        pooled=survey.pooled(entry[kept], impact[kept]),
    )

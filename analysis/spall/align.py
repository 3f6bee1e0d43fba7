"""Lines the passes up on a wave that they share, and times its onset."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from analysis.arrays import Floats, Ints
from analysis.spall.onset import Fit, fit_onset


@dataclass(frozen=True, eq=False)
class Match:
    """How each pass fits a template: its shift in samples, its sign and its standard score."""

    shift: Ints
    sign: Floats
    score: Floats


def correlate_rows(rows: Floats, template: Floats) -> Floats:
    """The product of `template` with each row at every shift that keeps it inside the row."""
    size = fft.next_fast_len(rows.shape[1], real=True)
    product = fft.rfft(rows, size) * fft.rfft(template, size).conj()
    return fft.irfft(product, size)[:, : rows.shape[1] - template.size + 1]


def match(rows: Floats, template: Floats) -> Match:
    """Find `template` in each of `rows`, which are wider and hold noise of unit power.

    Shifts are drawn towards the middle by as much as the passes are found to agree, so that a
    weak pass does not slip by a whole cycle. Signs may differ only if that fits better overall.
    """
    products = correlate_rows(rows, template / (np.linalg.norm(template) + 1e-12))
    shifts = np.arange(products.shape[1]) - products.shape[1] // 2
    priors = -((shifts / np.geomspace(0.5, max(shifts[-1], 1), 7)[:, None]) ** 2) / 2
    priors -= special.logsumexp(priors, axis=1, keepdims=True)
    same_sign, any_sign = np.maximum(products, 0) ** 2 / 2, products**2 / 2 - np.log(2)
    posterior = max(
        (likelihood + prior for likelihood in (same_sign, any_sign) for prior in priors),
        key=lambda each: special.logsumexp(each, axis=1).sum(),
    )
    best = posterior.argmax(axis=1)
    found = products[np.arange(len(rows)), best]
    return Match(shifts[best], np.where(found < 0, -1.0, 1.0), np.abs(found))


def pool(rows: Floats, weights: Floats, found: Match, length: int) -> Floats:
    """The weighted sum of the `length` samples that were `found` in each row."""
    starts = found.shift + (rows.shape[1] - length) // 2
    parts = np.take_along_axis(rows, starts[:, None] + np.arange(length), axis=1)
    return np.asarray((weights * found.sign) @ parts)


def time_onsets(
    rows: Floats, weights: Floats, wave: Floats, *, low: float, high: float, latest: int
) -> tuple[Fit, Match]:
    """Fit a rough pool of `rows`, find that shape in each row, and fit the better pool.

    `weights` have unit length. Passes that slip by a cycle smear the rough pool into a swell,
    so the first fit allows only shapes that start sharply. See `fit_onset` for the rest.
    """
    shape = fit_onset(wave, low=low, high=high, latest=latest, sharp=True)
    found = match(rows, shape.curve)
    shape = fit_onset(pool(rows, weights, found, wave.size), low=low, high=high, latest=latest)
    return shape, match(rows, shape.curve)

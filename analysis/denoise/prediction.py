"""Runs a trained network over a whole record."""

import numpy as np

from analysis.denoise.network import Network, Reals, predict
from analysis.progress import Progress

_STRETCH = 1024  # samples; a refitted stretch is once to twice this
_CHUNK = 8192  # samples predicted at a time, which keeps the activations in cache
_KNEE = 3.0  # in median errors; beyond it, a sample counts for less in a refit


def predict_record(network: Network, samples: Reals, progress: Progress) -> Reals:
    """The prediction of `samples[network.patch:]`."""
    parts = []
    for start in range(0, samples.size - network.patch, _CHUNK):
        progress(start / samples.size, f"Predicting from patches of {network.patch}")
        parts.append(predict(network, samples[start : start + _CHUNK + network.patch])[0])
    return np.concatenate(parts)


def follow_record(
    network: Network, samples: Reals, rng: np.random.Generator, progress: Progress
) -> Reals:
    """As `predict_record`, with the output layer fitted anew to each short stretch.

    Gear tones change pitch from stroke to stroke, and one set of weights cannot suit them all.
    """
    count = samples.size - network.patch
    # Even stretches would stamp their rhythm on the residual, near a slow bearing's fault rates.
    edges = np.cumsum(rng.uniform(1, 2, max(round(count / 1.5 / _STRETCH), 1)))
    start, parts = 0, []
    for stop in np.rint(edges * count / edges[-1]).astype(int).tolist():
        progress(start / count, "Following the tones")
        stretch = samples[start : stop + network.patch]
        guess, states = predict(network, stretch)
        features = np.hstack([state[-guess.size :] for state in states[1:]], dtype=np.float64)
        parts.append(guess + _robust_fit(features, stretch[network.patch :] - guess))
        start = stop
    return np.concatenate(parts)


def _robust_fit(features: Reals, target: Reals) -> Reals:
    """What a mix of `features` explains of `target`, by least squares that leave impacts be."""
    fitted = np.zeros_like(target)
    for _ in range(2):
        size = np.abs(target - fitted) + 1e-12
        root = np.sqrt(np.minimum(_KNEE * np.median(size) / size, 1))
        weighted = features * root[:, None]
        gram = weighted.T @ weighted
        gram[np.diag_indices_from(gram)] += 1e-6 * gram.diagonal().mean() + 1e-30
        fitted = features @ np.linalg.solve(gram, (root * target) @ weighted)
    return fitted

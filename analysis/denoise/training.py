"""Trains a forward and a backward network on the record itself."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Floats
from analysis.denoise.network import Network, Reals, loss_and_gradient, new_network
from analysis.progress import Progress, share

_CROPS, _CROP = 4, 256  # a step predicts this many stretches of this many samples
_KNEE = 2.0  # of the Huber loss, in RMS errors
_CEILING = 8.0  # on the networks' input, in RMS of the band


@dataclass(frozen=True, eq=False)
class Pair:
    """The paper's two encoders, and the loss of each at every step so far, shaped (2, steps)."""

    forward: Network
    backward: Network
    losses: Floats


def network_input(signal: Floats) -> tuple[Reals, float]:
    """`signal` as the networks read it, and the scale that it was divided by."""
    size = np.abs(signal)
    scale = float(np.quantile(size, 0.95) / 2 or size.max() or 1.0)
    return np.clip(signal / scale, -_CEILING, _CEILING).astype(np.float32), scale


def first_training(samples: Reals, patch: int, seed: int, progress: Progress) -> Pair:
    """A short training of one network, which then serves in both directions.

    A tone is predicted by the same weights forwards and backwards, so this ranks patch lengths as
    two networks would, at half the cost.
    """
    rng = np.random.default_rng([seed, patch])
    network, losses = _descend(new_network(patch, rng), samples, 250, 0.015, rng, progress)
    return Pair(network, network, np.stack([losses, losses]))


def further_training(pair: Pair, samples: Reals, seed: int, progress: Progress) -> Pair:
    """`pair` with each network trained on in its own direction."""
    rng = np.random.default_rng(seed)
    forward, ahead = _descend(pair.forward, samples, 300, 0.006, rng, share(progress, 0, 0.5))
    backward, behind = _descend(
        pair.backward, samples[::-1], 300, 0.006, rng, share(progress, 0.5, 1)
    )
    return Pair(forward, backward, np.hstack([pair.losses, [ahead, behind]]))


def _descend(
    network: Network,
    samples: Reals,
    steps: int,
    learning_rate: float,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[Network, Floats]:
    """Adam on random crops; the trained copy of `network`, and the loss at each step."""
    network = replace(network, weights=network.weights.copy())
    patch, weights = network.patch, network.weights
    # The crops run end to end as one sequence; predictions that reach over a joint count for nil.
    counted = np.tile(np.arange(patch + _CROP) >= patch, _CROPS)[patch:]
    weighting = (counted / counted.sum()).astype(np.float32)
    crops = np.lib.stride_tricks.sliding_window_view(samples, patch + _CROP)
    mean, square, losses, loss = np.zeros_like(weights), np.zeros_like(weights), [], 1.0
    for step in range(1, steps + 1):
        if step % 10 == 1:
            progress(step / steps, f"Training on patches of {patch}")
        batch = crops[rng.integers(len(crops), size=_CROPS)].ravel()
        loss, gradient = loss_and_gradient(network, batch, weighting, _KNEE * loss**0.5 + 1e-6)
        losses.append(loss)
        mean += 0.1 * (gradient - mean)
        square += 0.01 * (gradient * gradient - square)
        pace = learning_rate * min(step / 10, 1, 2 * (1 - step / (steps + 1)))
        unbias = (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
        weights -= pace * unbias * mean / (np.sqrt(square) + 1e-9)
    return network, np.array(losses)

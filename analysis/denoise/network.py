"""A temporal convolutional network (causal, dilated, residual) and its gradient, in NumPy.

Activations are (samples, channels), so that each tap of a convolution is one matrix product on a
contiguous slice. Nothing is padded: every block shortens its input by its own reach.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.floating[Any]]

CHANNELS = 16
TAPS = 3
_STEM = 4  # samples that the first, linear, layer reads


@dataclass(frozen=True, eq=False)
class Network:
    """Predicts a sample from the `patch` samples before it.

    `weights` is one flat vector, so that an optimiser needs no knowledge of the layers.
    """

    dilations: tuple[int, ...]
    weights: Reals

    @property
    def patch(self) -> int:
        return _STEM + (TAPS - 1) * sum(self.dilations)


def new_network(patch: int, rng: np.random.Generator) -> Network:
    """An untrained network that reaches back over `patch` samples, rounded down to even."""
    dilations: list[int] = []
    left, dilation = (patch - _STEM) // (TAPS - 1), _STEM - 1
    while left > 0:
        dilations.append(min(dilation, left))
        left, dilation = left - dilations[-1], dilation * TAPS
    size = CHANNELS * (_STEM + len(dilations) * (TAPS * CHANNELS + 1) + 1)
    weights = np.zeros(size, dtype=np.float32)
    stem, kernels, _, _ = _layers(weights, len(dilations))
    # Small enough that tanh starts nearly linear on tones, and saturates only on impacts.
    stem[:] = 0.05 * rng.standard_normal(stem.shape)
    kernels[:] = 0.7 / np.sqrt(TAPS * CHANNELS) * rng.standard_normal(kernels.shape)
    return Network(tuple(dilations), weights)


def predict(network: Network, samples: Reals) -> tuple[Reals, list[Reals]]:
    """The prediction of each of `samples[network.patch:]`, and the state after each layer."""
    states, _ = _forward(network, samples)
    return states[-1] @ _layers(network.weights, len(network.dilations))[3], states


def loss_and_gradient(
    network: Network, samples: Reals, share: Reals, knee: float
) -> tuple[float, Reals]:
    """The Huber loss of predicting `samples[network.patch:]`, and its gradient in the weights.

    `share` weighs each prediction and sums to 1. The loss is the squared error up to an error of
    `knee` and linear beyond, so that the network gains little by learning the impacts.
    """
    _, kernels, _, readout = _layers(network.weights, len(network.dilations))
    gradient = np.empty_like(network.weights)
    d_stem, d_kernels, d_biases, d_readout = _layers(gradient, len(network.dilations))
    states, activations = _forward(network, samples)
    error = states[-1] @ readout - samples[network.patch :]
    limited = np.clip(error, -knee, knee)
    loss = float(share @ (limited * (2 * error - limited)))

    d_error = 2 * share * limited
    d_readout[:] = d_error @ states[-1]
    d_state: Reals = d_error[:, None] @ readout[None, :]
    for block, dilation in reversed(list(enumerate(network.dilations))):
        count = len(d_state)
        d_sum = activations[block]
        d_sum *= d_sum
        np.subtract(1, d_sum, out=d_sum)
        d_sum *= d_state
        d_biases[block] = np.ones(count, d_sum.dtype) @ d_sum
        d_before = np.zeros_like(states[block])
        d_before[-count:] = d_state
        for tap in range(TAPS):
            rows = slice(tap * dilation, tap * dilation + count)
            d_kernels[block, tap] = states[block][rows].T @ d_sum
            d_before[rows] += d_sum @ kernels[block, tap].T.copy()
        d_state = d_before
    d_stem[:] = _stem_input(samples).T @ d_state
    return loss, gradient


def _layers(flat: Reals, blocks: int) -> tuple[Reals, Reals, Reals, Reals]:
    """Views of `flat` as the stem, the blocks' kernels, their biases and the readout."""
    rows = flat.reshape(-1, CHANNELS)
    kernels = rows[_STEM : -blocks - 1].reshape(blocks, TAPS, CHANNELS, CHANNELS)
    return rows[:_STEM], kernels, rows[-blocks - 1 : -1], rows[-1]


def _stem_input(samples: Reals) -> Reals:
    return np.stack([samples[lag : lag - _STEM] for lag in range(_STEM)]).T


def _forward(network: Network, samples: Reals) -> tuple[list[Reals], list[Reals]]:
    """The state before and after each block, and what each block added to it."""
    stem, kernels, biases, _ = _layers(network.weights, len(network.dilations))
    states: list[Reals] = [_stem_input(samples) @ stem]
    activations = []
    for kernel, bias, dilation in zip(kernels, biases, network.dilations, strict=True):
        state = states[-1]
        count = len(state) - (TAPS - 1) * dilation
        total = state[:count] @ kernel[0]
        total += bias
        for tap in range(1, TAPS):
            total += state[tap * dilation : tap * dilation + count] @ kernel[tap]
        activations.append(np.tanh(total, out=total))
        states.append(state[-count:] + total)
    return states, activations

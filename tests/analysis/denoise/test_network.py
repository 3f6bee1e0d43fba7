import numpy as np
import pytest

from analysis.denoise.network import Network, loss_and_gradient, new_network, predict


def random_network(patch, rng):
    shape = new_network(patch, rng)
    return Network(shape.dilations, 0.2 * rng.standard_normal(shape.weights.size))


@pytest.mark.parametrize("knee", [0.5, 100.0])
def test_every_gradient_matches_finite_differences(knee):
    rng = np.random.default_rng(0)
    network, samples = random_network(14, rng), rng.standard_normal(40)
    share = rng.dirichlet(np.ones(40 - 14))
    _, gradient = loss_and_gradient(network, samples, share, knee)

    def loss(step):
        moved = Network(network.dilations, network.weights + step)
        size = np.abs(predict(moved, samples)[0] - samples[14:])
        return share @ np.where(size < knee, size**2, knee * (2 * size - knee))

    numeric = [(loss(step) - loss(-step)) / 2e-6 for step in 1e-6 * np.eye(gradient.size)]
    assert len(network.dilations) == 2
    np.testing.assert_allclose(gradient, numeric, rtol=1e-4, atol=1e-7)


@pytest.mark.parametrize("patch", [8, 50, 246, 512])
def test_a_sample_reaches_exactly_the_patch_of_predictions_after_it(patch):
    rng = np.random.default_rng(1)
    network, samples = random_network(patch, rng), 0.01 * rng.standard_normal(3 * patch)
    nudged = samples + (np.arange(samples.size) == patch + 2)
    changed = np.flatnonzero(predict(network, nudged)[0] != predict(network, samples)[0])
    assert changed.tolist() == list(range(3, patch + 3))

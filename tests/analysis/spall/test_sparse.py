import numpy as np
import pytest

from analysis.spall.sparse import cosine_atoms, learn_atoms, sparse_code


def one_by_one(patch, atoms, most, per_step):
    support, residual = [], patch
    while len(support) < most:
        order = np.argsort(-np.abs(atoms @ residual))
        support += [k for k in order if k not in support][: min(per_step, most - len(support))]
        solved = np.linalg.lstsq(atoms[support].T, patch, rcond=None)[0]
        residual = patch - solved @ atoms[support]
    weights = np.zeros(len(atoms))
    weights[support] = solved
    return weights


@pytest.mark.parametrize("per_step", [1, 3])
def test_coding_matches_the_plain_version(per_step):
    patches, atoms = np.random.default_rng(0).standard_normal((30, 16)), cosine_atoms(32, 16)
    expected = [one_by_one(patch, atoms, 5, per_step) for patch in patches]
    found = sparse_code(patches, atoms, most=5, per_step=per_step)
    np.testing.assert_allclose(found, expected, atol=1e-6)


def test_coding_stops_at_the_tolerance():
    atoms = cosine_atoms(16, 16)
    patches = np.array([0.1 * atoms[2], 3 * atoms[5] + 0.1 * atoms[9], np.zeros(16)])
    weights = sparse_code(patches, atoms, most=4, tolerance=0.5)
    assert np.argwhere(weights).tolist() == [[1, 5]]


def test_learning_finds_a_hidden_atom():
    rng, time = np.random.default_rng(1), np.arange(32)
    hidden = np.exp(-time / 6) * np.sin(time)
    hidden /= np.linalg.norm(hidden)
    patches = np.outer(rng.uniform(2, 5, 200), hidden) + 0.05 * rng.standard_normal((200, 32))
    start = cosine_atoms(64, 32)
    atoms = learn_atoms(patches, start, most=1, per_step=1, tolerance=0.0)
    assert np.abs(start @ hidden).max() < 0.9 < 0.99 < np.abs(atoms @ hidden).max()

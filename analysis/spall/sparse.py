"""Sparse coding by OMP and UOMP, and dictionary learning by K-SVD, on all patches at once."""

import numpy as np

from analysis.arrays import Floats
from analysis.progress import Progress, silent

_BATCH = 2048  # patches coded together: few enough to stay in the cache


def sparse_code(
    patches: Floats, atoms: Floats, *, most: int, per_step: int = 1, tolerance: float = 0.0
) -> Floats:
    """Weights (patches, atoms) that build `patches` (patches, samples) from unit-length `atoms`.

    Each step adds the `per_step` atoms that best match what is left, then solves least squares:
    one a step is OMP, several is UOMP. A patch is done at `most` atoms, or once its residual
    energy is down to `tolerance`.
    """
    gram = atoms @ atoms.T
    gram[np.diag_indices_from(gram)] += 1e-12  # UOMP may pick two copies of one atom
    weights = np.zeros((len(patches), len(atoms)))
    for start in range(0, len(patches), _BATCH):
        batch = patches[start : start + _BATCH]
        energy, products = np.sum(batch**2, axis=1), batch @ atoms.T
        open_rows = np.flatnonzero(energy > tolerance)
        support = np.empty((open_rows.size, 0), dtype=np.int64)
        while open_rows.size and support.shape[1] < most:
            match = np.abs(products[open_rows] - weights[start + open_rows] @ gram)
            np.put_along_axis(match, support, -1.0, axis=1)
            for _ in range(min(per_step, most - support.shape[1])):
                support = np.column_stack([support, match.argmax(axis=1)])
                np.put_along_axis(match, support[:, -1:], -1.0, axis=1)
            wanted = products[open_rows[:, None], support]
            solved = np.linalg.solve(
                gram[support[:, :, None], support[:, None, :]], wanted[..., None]
            )[..., 0]
            weights[start + open_rows[:, None], support] = solved
            left = energy[open_rows] - np.sum(solved * wanted, axis=1)
            unfinished = left > np.maximum(tolerance, 1e-12 * energy[open_rows])
            open_rows, support = open_rows[unfinished], support[unfinished]
    return weights


def cosine_atoms(count: int, samples: int) -> Floats:
    """An overcomplete cosine dictionary, shaped (count, samples), to start learning from."""
    atoms = np.cos(np.pi * np.outer(np.arange(count), np.arange(samples) + 0.5) / count)
    return np.asarray(atoms / np.linalg.norm(atoms, axis=1, keepdims=True))


def learn_atoms(
    patches: Floats,
    atoms: Floats,
    *,
    most: int,
    per_step: int,
    tolerance: float,
    rounds: int = 4,
    progress: Progress = silent,
) -> Floats:
    """K-SVD: code the patches, then refit each atom to those that use it, `rounds` times over.

    An atom becomes the leading singular vector of what it has to explain. One power iteration
    from the old atom finds that closely enough.
    """
    atoms = atoms.copy()
    for done in range(rounds):
        progress(done / rounds, "Learning the dictionary")
        weights = sparse_code(patches, atoms, most=most, per_step=per_step, tolerance=tolerance)
        residual = patches - weights @ atoms
        for k in np.flatnonzero(weights.any(axis=0)):
            users = np.flatnonzero(weights[:, k])
            target = residual[users] + weights[users, k, None] * atoms[k]
            atom = weights[users, k] @ target
            atoms[k] = atom / np.linalg.norm(atom)
            residual[users] = target - (target @ atoms[k])[:, None] * atoms[k]
    return atoms

from itertools import groupby, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.itd import decompose
from analysis.itd.rotations import rotations_of


def obvious_baseline(x):
    """The paper's two equations, sample by sample; NaN where they give nothing."""
    runs = [list(run) for _, run in groupby(range(len(x)), key=x.__getitem__)]
    t = [
        (run[0] + run[-1]) // 2
        for before, run, after in zip(runs, runs[1:], runs[2:], strict=False)
        if (x[run[0]] - x[before[0]]) * (x[after[0]] - x[run[0]]) < 0
    ]
    knots = {
        b: 0.5 * (x[a] + (b - a) / (c - a) * (x[c] - x[a])) + 0.5 * x[b]
        for a, b, c in zip(t, t[1:], t[2:], strict=False)
    }
    baseline = np.full(len(x), np.nan)
    for a, b in pairwise(knots):
        for i in range(a, b + 1):
            baseline[i] = knots[a] + (knots[b] - knots[a]) * (x[i] - x[a]) / (x[b] - x[a])
    return baseline


@pytest.mark.parametrize("step", [1e-12, 0.7])
def test_the_baseline_follows_the_equations_also_over_flat_extrema(step):
    signal = step * np.round(np.random.default_rng(0).standard_normal(20_000) / step)
    expected = obvious_baseline(signal.tolist())[20:-20]
    np.testing.assert_allclose(decompose(signal, levels=1)[1, 20:-20], expected, atol=1e-12)


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=80))
def test_the_parts_of_any_quantised_signal_sum_to_it(values):
    np.testing.assert_allclose(decompose(values, levels=6).sum(axis=0), values, atol=1e-12)


def test_a_sine_is_one_rotation_centred_on_its_frequency():
    found = rotations_of(5 + np.sin(2 * np.pi * 50 * np.arange(4000) / 2000), rate_hz=2000)
    assert found.centres_hz[0] == pytest.approx(50)
    assert found.shares[0] == pytest.approx(1)
    np.testing.assert_allclose(found.parts[-1], 5)


def test_missing_samples_are_refused():
    with pytest.raises(InputError, match="NaN"):
        decompose([0, 1, np.nan, 1, 0])

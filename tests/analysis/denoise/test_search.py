import numpy as np
import pytest

from analysis.denoise.kurtosis import guarded_kurtosis
from analysis.denoise.search import expected_improvement, search_patch
from analysis.progress import silent


@pytest.mark.parametrize("best", [30, 160])
def test_the_search_closes_in_on_the_best_patch(best):
    search = search_patch(lambda patch, _: (1 + np.log2(patch / best) ** 2, 3.0), 512, silent)
    assert len(set(search.patches)) == 6
    assert search.patches[search.scores_db.argmax()] == pytest.approx(best, rel=0.25)


def test_expected_improvement_matches_sampling():
    mean, spread = np.array([-1.0, 0.5, 2.0]), np.array([2.0, 0.3, 0.0])
    draws = mean + spread * np.random.default_rng(0).standard_normal((200_000, 1))
    sampled = np.maximum(draws - 0.6, 0).mean(axis=0)
    np.testing.assert_allclose(expected_improvement(mean, spread, 0.6), sampled, atol=0.01)


def test_a_few_spikes_earn_nothing_but_repeated_impacts_do():
    noise = np.random.default_rng(0).standard_normal(20_000)
    spiked, struck = noise.copy(), noise.copy()
    spiked[[500, 9000, 15_000]] = 300
    struck[::400] = 10
    assert guarded_kurtosis(spiked**2) == pytest.approx(3, abs=0.15)
    assert guarded_kurtosis(struck**2) > 10

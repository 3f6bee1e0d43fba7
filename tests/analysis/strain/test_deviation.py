import numpy as np
import pytest
from scipy import stats

from analysis.strain import deviation as module
from analysis.strain.curve import Ring, harmonics


def test_the_even_test_is_the_leave_one_out_t_test(monkeypatch):
    monkeypatch.setattr(module, "_GAIN_LOG_ODDS", -np.inf)
    rng = np.random.default_rng(0)
    angles = np.sort(rng.uniform(0, 360, 16))
    terms = harmonics(angles)
    stress = terms @ [3, 40, 10, 5, 0] + 2 * rng.standard_normal(16)
    ring = Ring(np.zeros(1), stress[:, None], angles, np.ones(16, dtype=bool))
    found = module.deviation(ring, np.ones((16, 1)), np.arange(16), np.zeros(16))
    for gauge in range(16):
        others = np.delete(terms, gauge, axis=0)
        fit, (squares,), *_ = np.linalg.lstsq(others, np.delete(stress, gauge))
        excess = stress[gauge] - terms[gauge] @ fit
        leverage = terms[gauge] @ np.linalg.solve(others.T @ others, terms[gauge])
        t = excess / np.sqrt(squares / 10 * (1 + leverage))
        assert found.excess_mpa[gauge] == pytest.approx(excess)
        assert found.chance[gauge] == pytest.approx(2 * stats.t.sf(abs(t), 10), rel=0.01)

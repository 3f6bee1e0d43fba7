import numpy as np
import pytest

from acquisition.simulation.rig import build_rig
from analysis.errors import InputError
from app.catalog import find_scenario
from tests.support import simulated


@pytest.mark.parametrize("name", ["long-spall", "two-spalls", "reciprocating"])
def test_blocks_join_into_the_same_samples(name):
    (whole,), (cut,) = (build_rig(find_scenario(name))[1] for _ in range(2))
    blocks = [cut.advance(until_s) for until_s in np.linspace(0, 2, 24)]
    np.testing.assert_allclose(np.hstack(blocks), whole.advance(2), atol=1e-8)


@pytest.mark.parametrize("name", ["spall", "long-spall", "two-spalls"])
def test_the_fault_has_the_power_asked_for(name):
    signal = simulated(name, vibration__snr_db=10.0).channels[0].read()
    assert np.mean(signal**2) == pytest.approx(11 * 0.01**2, rel=0.15)


@pytest.mark.parametrize("change", [{"entry_shape": "saw"}, {"floor_share": 2}, {"spall_mm": 0}])
def test_a_bad_setting_is_named(change):
    ((key, value),) = change.items()
    with pytest.raises(InputError, match=key):
        simulated("spall", **{f"vibration__{key}": value})

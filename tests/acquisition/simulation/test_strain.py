import numpy as np
import pytest

from acquisition.simulation.rig import build_rig
from analysis.errors import InputError
from app.catalog import find_scenario


def generator(name="sound-ring", **strain):
    changes = {f"strain.{key}": value for key, value in strain.items()}
    return build_rig(find_scenario(name, changes))[1][0]


def test_samples_do_not_depend_on_the_blocks():
    whole, cut = generator("faulty-gauge"), generator("faulty-gauge")
    blocks = [cut.advance(until_s) for until_s in (0.013, 0.013, 0.5, 2)]
    np.testing.assert_allclose(np.hstack(blocks), whole.advance(2))


@pytest.mark.parametrize(("gauge", "sign"), [(6, 1), (14, -1)])
def test_a_crack_adds_to_the_magnitude(gauge, sign):
    cracked = generator(load="constant", cracks=[gauge]).advance(1)
    added_mpa = 0.21 * (cracked - generator(load="constant").advance(1)).mean(axis=1)
    np.testing.assert_allclose(added_mpa, sign * 20 * (np.arange(1, 17) == gauge), atol=1e-9)


@pytest.mark.parametrize(
    "bad",
    [{"cracks": [17]}, {"cracks": 7}, {"load": "x"}, {"faulty_gauges": [1]}, {"angles_deg": [0]}],
)
def test_bad_settings_are_refused(bad):
    with pytest.raises(InputError, match=r"\[strain\]"):
        generator(**bad)

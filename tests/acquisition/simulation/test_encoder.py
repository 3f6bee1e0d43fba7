import numpy as np
import pytest

from acquisition.simulation.rig import build_rig, simulate
from analysis.errors import InputError
from app.catalog import find_scenario

FLAWLESS = dict.fromkeys(
    ["pitch_error", "eccentricity_rad", "missing_share", "spurious_share", "wander", "slip"], 0
)


def scenario(seconds=5, **settings):
    changes = {f"encoder.{key}": value for key, value in settings.items()}
    return find_scenario("encoder", {"seconds": seconds, **changes})


def test_the_ripple_has_the_stated_size():
    chosen = scenario(harmonics=[2], ripples_rad_s=[1e-3], gear_orders=[], **FLAWLESS)
    speed = 2 * np.pi / 2048 / simulate(chosen).channels[0].read()
    assert speed.mean() == pytest.approx(13.85 * np.pi / 30, rel=1e-4)
    assert speed.std() == pytest.approx(1e-3 / np.sqrt(2), rel=0.02)


def test_periods_do_not_depend_on_the_blocks():
    chosen = scenario(missing_share=0.01, spurious_share=0.01)
    (generator,) = build_rig(chosen)[1]
    blocks = np.hstack([generator.advance(until) for until in np.linspace(0, 5, 38)])
    assert np.array_equal(blocks[0], simulate(chosen).channels[0].read())


@pytest.mark.parametrize("settings", [{"harmonics": [1]}, {"pitch_error": 2}, {"wander": 1.5}])
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        simulate(scenario(**settings))

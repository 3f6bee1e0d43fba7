import numpy as np
import pytest

from analysis.errors import InputError
from analysis.strain import Material, filter_gauges

NOISE = np.random.default_rng(0).standard_normal((8, 4000))


@pytest.mark.parametrize(("rate_hz", "span"), [(1000, 501), (200, 101)])
def test_the_moving_average_is_the_papers_and_scales_with_the_rate(rate_hz, span):
    traces = filter_gauges(NOISE, rate_hz=rate_hz)
    centres = np.ceil(traces.time_s * rate_hz - 1e-6).astype(int)
    plain = np.convolve(NOISE[2], np.ones(span) / span, "same")
    np.testing.assert_allclose(traces.filtered_mpa[2, 6:-6], plain[centres[6:-6]])


def test_a_known_rail_tells_saturated_from_open():
    stress = NOISE.copy()
    stress[0], stress[1] = 200.0, 13_000.0
    traces = filter_gauges(stress, rate_hz=1000, full_scale_mpa=[200.0] * 8)
    assert traces.faults == {0: "saturated", 1: "open"}


def test_coarse_steps_are_not_a_stuck_gauge():
    coarse = np.round(0.3 * NOISE + np.linspace(0, 0.9, 8)[:, None])
    assert filter_gauges(coarse, rate_hz=1000).faults == {}


@pytest.mark.parametrize("stress", [[], [[1.0, 2.0], [1.0]], [[]]])
def test_misshapen_input_is_refused(stress):
    with pytest.raises(InputError):
        filter_gauges(stress, rate_hz=10)


def test_material():
    assert Material().mpa_per_microstrain == pytest.approx(0.21)
    assert Material(plane_strain=True).mpa_per_microstrain == pytest.approx(0.21 / 0.91)
    with pytest.raises(InputError, match="GPa"):
        Material(modulus_gpa=210e9)

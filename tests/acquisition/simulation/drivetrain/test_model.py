import numpy as np
import pytest

from acquisition.simulation.drivetrain.batch import pulse_times
from acquisition.simulation.drivetrain.bearings import palmgren
from acquisition.simulation.drivetrain.structure import assemble, shape
from acquisition.simulation.rig import build_rig, simulate
from analysis.errors import InputError
from analysis.progress import Cancelled
from tests.acquisition.simulation.drivetrain import checks

COARSE = {"steps_per_rev": 2048}


def test_appendix_a_closed_forms():
    time_s, speed = checks.appendix_a(0.15, 0.02)
    assert speed == pytest.approx(100 - 90 * np.exp(-0.15 * time_s / 2.7e-4), rel=1e-9)
    assert checks.appendix_a(1e-7, 0.01)[1][-1] == pytest.approx(565.56, rel=1e-4)


def test_shaft_frequencies_match_theory():
    (bending, theory), (torsion, wave) = checks.shaft_frequencies_hz(elements=12)
    assert bending == pytest.approx(theory, rel=1e-3)
    assert torsion == pytest.approx(wave, rel=5e-3)


def test_free_turn_strains_nothing_and_has_the_papers_ratio():
    whole = assemble(checks.model(), elements_kg_m2=0)
    assert shape({"turn14": 1}) @ whole.free_turn == pytest.approx(105.5, abs=0.01)
    assert np.abs(whole.stiffness @ whole.free_turn).max() < 1e-12 * whole.stiffness.max()


def test_palmgren_matches_the_papers_equations_in_their_own_units():
    bearings = checks.model(bearings__kinds=["ball", "roller", "roller"]).bearings
    size, power = palmgren(bearings)
    ball_dan = 40 / 2 * np.sqrt((0.01 / 0.002) ** 3 * 70)
    roller_dan = 16 / 2 * (0.01 * 40**0.8 / 0.0006) ** (1 / 0.9)
    assert (size * 1e-5**power)[:2] == pytest.approx([10 * ball_dan, 10 * roller_dan])


def test_energy_balances_in_gusts_well_within_the_smallest_loss():
    energies = checks.energies_j(checks.machine(defect="D10", **COARSE), 6)
    assert checks.imbalance(energies) < 0.2 * energies["rolling"] / energies["wind"]


def test_a_spall_unloads_an_element_and_ripples_the_speed():
    (sound, quiet), (small, faint), (large, loud) = (
        checks.steady_run(defect=defect, **COARSE) for defect in ("none", "d1", "D10")
    )
    assert sound["generator_rpm"] == pytest.approx(1430, rel=0.01)
    assert abs(sound["load_loss"]) < 0.02 < 0.05 < small["load_loss"] < 0.8 < large["load_loss"]
    assert 10 * quiet["SH4"] < faint["SH4"] < loud["SH4"] / 5


def test_a_batch_gives_what_single_runs_give_however_they_are_read():
    scenario = checks.scenario(2, seed=5, defect="D5", wind_m_s=6.0, **COARSE)
    model = checks.model(defect="D5", **COARSE)
    batch = pulse_times(model, scenario.bearing.orders, [(8.0, 1), (6.0, 5)], seconds=2)
    low, _, sampled = build_rig(scenario)[1]
    periods = np.hstack([low.advance(until) for until in (0.3, 0.31, 2.0)])[0]
    assert np.cumsum(periods) == pytest.approx(batch[1][1:], abs=1e-7)
    assert sampled.advance(3.0).shape == (4, 3000)  # it runs on, as a live source needs


def test_a_run_can_be_cancelled():
    def cancel(fraction, step):
        if fraction > 0.02:
            raise Cancelled

    with pytest.raises(Cancelled):
        simulate(checks.scenario(**COARSE), progress=cancel)


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ({"defect": "D11"}, "D1 to D10"),
        ({"wind_m_s": 25}, "4 to 10 m/s"),
        ({"rotor__mass_kg": -1}, "mass_kg must be above zero"),
        ({"rotor__mass": 1}, "no setting 'mass'"),
        ({"gears__widths_mm": [1, 2]}, "list of 3"),
        ({"turbulence": "some"}, "must be a number"),
        ({"rotor": 3}, "must be a table"),
        ({"rotor__mass_kg": 1e9}, "no steady motion"),
    ],
)
def test_bad_settings_are_named(settings, told):
    with pytest.raises(InputError, match=told):
        simulate(checks.scenario(1, **settings, **COARSE))

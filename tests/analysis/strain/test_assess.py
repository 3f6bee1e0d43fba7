import numpy as np
import pytest

from analysis.errors import InputError
from analysis.finding import State
from analysis.strain.wording import describe
from tests.rings import AMPLITUDE_MPA, LOADS, ModelRing, assess

pytestmark = pytest.mark.filterwarnings("error")
TIME = np.linspace(0, 1, 200)


def ring_of(seed=1, **settings):
    """A ring with gauge 1 in the highest tension, and gauge 5 on the neutral axis."""
    ring = ModelRing(np.random.default_rng(seed), **settings)
    ring.direction_deg = 0.0
    return ring


def faults(result):
    return {suspect.gauge: suspect.fault for suspect in result.suspects}


@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize("scatter_as", ["offset", "gain", "load"])
def test_a_sound_ring_reads_as_sound(load, scatter_as):
    assert describe(assess(ring_of(scatter_as=scatter_as).record(load))).state is State.SOUND


@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize("gauge", [1, 5, 9], ids=["tension", "neutral", "compression"])
def test_a_crack_is_located_anywhere_under_any_load(load, gauge):
    result = assess(ring_of().record(load, cracks={gauge: 0.25}))
    assert (result.cracked_segments, result.suspect_gauges) == ([gauge], [])


@pytest.mark.parametrize("gauges", [8, 13, 36, 72])
def test_any_gauge_count(gauges):
    ring = ring_of(gauges=gauges)
    assert assess(ring.record(cracks={gauges: 0.35}, factor=True)).cracked_segments == [gauges]
    assert assess(ring.record()).verdict == "sound"


def test_uneven_angles_are_used():
    angles = np.arange(16) * 22.5 + np.random.default_rng(0).uniform(-9, 9, 16)
    stress = ring_of(angles_deg=angles).record(cracks={2: 0.2})
    assert assess(stress, angles_deg=angles).cracked_segments == [2]
    assert assess(stress).cracked_segments == []


@pytest.mark.parametrize(("size", "grade"), [(0.1, "slight"), (0.25, "moderate"), (0.8, "severe")])
def test_the_excess_is_measured_and_graded(size, grade):
    result = assess(ring_of(scatter=0.003).record("steps", cracks={8: size}))
    (crack,) = result.cracks
    assert crack.excess == pytest.approx(size, abs=0.01)
    assert crack.excess_mpa == pytest.approx(size * AMPLITUDE_MPA, abs=1)
    assert crack.severity == grade
    slope = np.polyfit(result.curves.load_mpa, result.curves.excess_mpa[7], 1)[0]
    assert slope == pytest.approx(size, abs=0.02)


def test_a_steady_load_cannot_rule_out_an_offset_and_says_so():
    ring = ring_of()
    assert "gauge offset" in describe(assess(ring.record(cracks={1: 0.3}))).sentence
    assert "gauge offset" not in describe(assess(ring.record("gusts", cracks={1: 0.3}))).sentence


def test_two_cracks_and_a_spill():
    ring = ring_of(gauges=36)
    assert assess(ring.record(cracks={3: 0.2, 20: 0.2})).cracked_segments == [3, 20]
    assert assess(ring.record(cracks={3: 0.3, 4: 0.3})).cracked_segments == [3, 4]
    (crack,) = assess(ring.record(cracks={36: 0.2, 1: 0.4, 2: 0.2})).cracks
    assert (crack.segment, crack.spill) == (1, (2, 36))
    assert assess(ring_of().record(cracks={16: 0.15, 1: 0.3, 2: 0.15})).cracked_segments == [1]


SPOILED = [
    ("open", lambda x: x * np.nan),
    ("open", lambda x: 0 * x + 13_125),
    ("open", lambda x: np.where(TIME > 0.5, np.nan, x)),
    ("dead", lambda x: 0 * x),
    ("dead", lambda x: np.random.default_rng(0).standard_normal(x.size)),
    ("dead", lambda x: np.where(TIME > 0.5, 0.0, x)),
    ("saturated", lambda x: np.minimum(x, np.quantile(x, 0.3))),
    ("drifting", lambda x: x + 30 * TIME),
    ("drifting", lambda x: x + 30 * (1 - np.exp(-3 * TIME))),
    ("low", lambda x: x / 2),
]


@pytest.mark.parametrize("load", ["constant", "gusts", "ramp"])
@pytest.mark.parametrize(("fault", "spoil"), SPOILED)
def test_a_faulty_gauge_is_a_suspect_and_the_rest_are_judged(load, fault, spoil):
    stress = ring_of().record(load, cracks={9: 0.3})
    stress[1] = spoil(stress[1])
    result = assess(stress)
    assert result.cracked_segments == [9]
    assert result.suspect_gauges == [2]
    assert faults(result)[2] == fault


@pytest.mark.parametrize("load", ["ramp", "steps", "gusts", "reversing", "turning"])
def test_an_offset_that_ignores_the_load_is_no_crack(load):
    stress = ring_of().record(load)
    stress[1] += 0.4 * AMPLITUDE_MPA
    result = assess(stress)
    assert (result.cracks, faults(result)) == ((), {2: "offset"})


def test_common_temperature_drift_is_removed():
    stress = ring_of().record(cracks={9: 0.25})
    plain, warmed = assess(stress), assess(stress + 60 * TIME**2)
    assert (warmed.cracked_segments, warmed.suspects) == ([9], ())
    np.testing.assert_allclose(warmed.stress_mpa, plain.stress_mpa, atol=0.3)
    assert any("common to all" in line for line in describe(warmed).evidence)


@pytest.mark.parametrize("load", LOADS)
def test_noise_free_data(load):
    ring = ring_of(scatter=0)
    ring.oval = 0.0
    assert describe(assess(ring.record(load, noise=0))).state is State.SOUND
    cracked = assess(ring.record(load, noise=0, cracks={2: 0.2}))
    assert (cracked.cracked_segments, cracked.suspects) == ([2], ())


def test_a_load_faster_than_the_moving_average_is_not_averaged_away():
    stress = ring_of(scatter_as="gain").record("reversing", cracks={2: 0.3}, samples=500)
    result = assess(np.tile(stress, 10), rate_hz=500)
    assert result.cracked_segments == [2]
    assert result.curves.peak_load_mpa > 0.8 * AMPLITUDE_MPA


@pytest.mark.parametrize("samples", [1, 2, 5, 30])
def test_a_very_short_record(samples):
    stress = ring_of().record(cracks={1: 0.3}, samples=samples)
    assert assess(stress, rate_hz=1000).cracked_segments == [1]


def test_a_gap_is_left_out():
    stress = ring_of().record("gusts", cracks={9: 0.25})
    stress[:, 40:130] = np.nan
    stress[3, 7] = np.inf
    result = assess(stress)
    assert (result.cracked_segments, result.suspects) == ([9], ())
    assert np.isnan(result.traces.filtered_mpa[:, 40:130]).all()
    assert "46% of the record has gaps" in result.notes[0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda x: x[:7], "too few"),
        (lambda x: np.where(np.arange(16)[:, None] % 2, np.nan, x), "too few"),
        (lambda x: x * np.nan, "too few"),
        (lambda x: x * 1e6, "check the unit"),
        (lambda x: x * 0, "almost no bending"),
        (lambda x: x - x.mean(axis=1, keepdims=True), "almost no bending|do not follow"),
        (lambda x: np.random.default_rng(0).permutation(x), "do not follow"),
    ],
)
def test_it_says_when_it_cannot_decide(change, cause):
    result = assess(change(ring_of().record(cracks={1: 0.3})))
    assert (result.verdict, result.cracks) == ("undecided", ())
    assert any(each in result.obstacle for each in cause.split("|"))
    assert describe(result).state is State.UNDECIDED


def test_a_zero_removes_each_gauges_offset():
    ring = ring_of()
    offsets = ring.rng.normal(0, 60, (16, 1))
    stress, zero = ring.record(cracks={9: 0.25}) + offsets, ring.record(size=0) + offsets
    assert assess(stress).verdict == "undecided"
    zero[2] = np.nan
    result = assess(stress, zero=zero)
    assert (result.cracked_segments, faults(result)) == ([9], {3: "no zero"})


def test_a_changing_load_needs_no_zero():
    ring = ring_of(scatter=0.5)
    assert assess(ring.record("gusts", cracks={9: 0.25}, factor=True)).cracked_segments == [9]
    assert assess(ring.record("gusts")).verdict == "sound"


@pytest.mark.parametrize("scatter_as", ["offset", "gain", "load"])
@pytest.mark.parametrize("then", [{}, {"size": 0.5}, {"turn_deg": 35}, {"load": "turning"}])
def test_a_baseline_under_any_load_shows_a_smaller_crack(scatter_as, then):
    ring = ring_of(scatter_as=scatter_as)
    baseline, cracked = ring.record(**then), ring.record(cracks={2: 0.035})
    assert assess(cracked).cracks == ()
    assert assess(cracked, baseline=baseline).cracked_segments == [2]
    assert describe(assess(ring.record(), baseline=baseline)).state is State.SOUND


def test_what_stood_out_in_the_baseline_is_no_new_crack_but_is_mentioned():
    ring = ring_of()
    result = assess(ring.record(cracks={2: 0.3}), baseline=ring.record(cracks={2: 0.3}, size=0.7))
    assert result.cracks == ()
    assert "stands out at segment 2" in result.notes[0]


def test_another_rings_baseline_is_not_used():
    result = assess(ring_of().record(cracks={2: 0.25}), baseline=ring_of(2, scatter=0.06).record())
    assert result.cracked_segments == [2]
    assert "was not used" in result.notes[0]


def test_the_forest_on_the_residual_ranks_the_crack_first():
    result = assess(ring_of().record(cracks={4: 0.2}), trees=30)
    assert result.forest_scores.argmax() == 3
    assert result.plain_scores.argmax() != 3


@pytest.mark.parametrize(
    "options",
    [{"angles_deg": [0, 90]}, {"angles_deg": np.zeros(16)}, {"baseline": np.ones((12, 50))}],
)
def test_input_that_does_not_fit_is_refused(options):
    with pytest.raises(InputError):
        assess(ring_of().record(), **options)

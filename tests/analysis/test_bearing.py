import pytest

from analysis.bearing import Geometry, Orders
from analysis.errors import InputError
from app.catalog import bearing_files, find_bearing


def test_pitch_bearing_gives_the_papers_frequencies():
    orders, rev_per_s = find_bearing("pitch-1m").orders, 1.042 / 60
    found = [order * rev_per_s for order in (orders.bpfo, orders.bsf, orders.bpfi)]
    assert found == pytest.approx([0.503, 0.161, 0.539], abs=5e-4)


def test_6205_gives_the_catalogue_orders():
    assert list(vars(find_bearing("6205").orders).values()) == pytest.approx(
        [3.5848, 5.4152, 2.3567, 0.3983], abs=1e-4
    )


def test_the_cage_runs_faster_when_the_outer_ring_turns():
    inner, outer = (Geometry(100, 10, 12, 0, turns).orders.ftf for turns in (False, True))
    assert (inner, outer) == pytest.approx((0.45, 0.55))


def test_every_built_in_bearing_loads():
    names = {"pitch-1m", "pitch-3m", "ring-rig", "6205", "mm82-main"}
    assert {find_bearing(name).name for name in bearing_files()} == names


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ((10, 40, 9, 0), "swapped"),
        ((40, 8, 30, 0), "do not fit"),
        ((40, 8, 2, 0), "whole number"),
        ((40, 8, 8.5, 0), "whole number"),
        ((40, 8, 9, 120), "contact angle"),
        ((float("nan"), 8, 9, 0), "pitch diameter"),
        ((40, -8, 9, 0), "element diameter"),
    ],
)
def test_impossible_geometry_names_its_cause(values, cause):
    with pytest.raises(InputError, match=cause):
        Geometry(*values)


def test_frequencies_given_for_orders_are_refused():
    with pytest.raises(InputError, match="not in Hz"):
        Orders(107.4, 162.2, 70.6, 11.9)

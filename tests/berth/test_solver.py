from dataclasses import replace
from math import cos, hypot, sin

import numpy as np
import pytest
from pytest import approx

from shipmoor.berth import sweep
from shipmoor.berth.model import Curve, Fender, Line
from shipmoor.berth.solver import Mooring
from shipmoor.berth.weather import Body
from tests.berth.layouts import layout, moorpy_system, moorpy_tensions_kn
from tests.sizes import sized


def breasts(**more):
    """Two level lines of 40 m, square to the ship and 100 m apart."""
    return [
        Line(f"{x}", (x, 10, 5), (x, 50, 5), **{"stretch": Curve.linear(10_000), "wll_kn": 300, **more})
        for x in (50, -50)
    ]


def test_two_breast_lines_share_the_load_and_stretch_by_hookes_law():
    solved = Mooring(breasts(inboard_m=10, pretension_kn=50)).solve([0, -400, 0])
    assert solved.tensions_kn[0] == approx([200, 200])
    assert solved.offsets[0] == approx([0, -150 / 10_000 * 50 / 1.005, 0], abs=1e-6)


def test_a_tail_stretches_in_series():
    solved = Mooring(breasts(tail_m=10, tail_stretch=Curve.linear(2000))).solve([0, -400, 0])
    assert solved.offsets[0, 1] == approx(-(30 * 200 / 10_000 + 10 * 200 / 2000))


@pytest.mark.parametrize(("tension_kn", "strain"), [(50, 0.01), (200, 0.025), (400, 0.035)])
def test_a_tabulated_stretch_is_followed_and_then_extended(tension_kn, strain):
    solved = Mooring(breasts(stretch=Curve(((0.02, 100), (0.03, 300))))).solve([0, -2 * tension_kn, 0])
    assert solved.offsets[0, 1] == approx(-40 * strain)


def test_a_steep_line_carries_more_than_its_level_share():
    solved = Mooring([Line("steep", (0, 0, 35), (0, 40, 5), Curve.linear(1e7), 300)]).solve([0, -100, 0])
    assert solved.tensions_kn[0, 0] == approx(100 * 50 / 40, rel=1e-4)


def test_fenders_only_push_and_lines_only_pull():
    mooring = Mooring(breasts(), [Fender("", x, 10, Curve.linear(1000), gap_m=0.2) for x in (30, -30)])
    solved = mooring.solve([[0, 600, 0], [0, -600, 0]])
    assert solved.reactions_kn == approx(np.array([[300, 300], [0, 0]]))
    assert solved.tensions_kn == approx(np.array([[0, 0], [300, 300]]))
    assert solved.offsets[0, 1] == approx(0.2 + 0.3)


@pytest.mark.parametrize(
    "load", [(0, 500, 0), (0, -10, 5e7), (0, -1e7, 0)], ids=["into the quay", "swung round", "far away"]
)
def test_no_equilibrium_is_never_a_number(load):
    solved = Mooring(layout(1)[0]).solve(load)
    assert not solved.found[0]
    assert np.isnan(solved.tensions_kn).all()
    assert np.isnan(solved.offsets).all()


@pytest.mark.parametrize("seed", range(20))
def test_forces_balance_and_a_mirror_image_gives_the_same_tensions(seed):
    lines, (fx, fy, mz) = layout(seed)
    fenders = [Fender("", x, 16, Curve(((0.1, 50), (0.5, 2000)))) for x in (-50, 0, 50)]
    load = np.array([fx, fy if seed % 2 else -fy, mz])
    solved = Mooring(lines, fenders).solve(load)
    (surge, sway, yaw), total = solved.offsets[0], load.copy()
    for line, tension in zip(lines, solved.tensions_kn[0], strict=True):
        x, y, z = line.fairlead
        arm = x * cos(yaw) - y * sin(yaw), x * sin(yaw) + y * cos(yaw)
        way = line.bollard[0] - surge - arm[0], line.bollard[1] - sway - arm[1], line.bollard[2] - z
        total += tension / hypot(*way) * np.array([way[0], way[1], arm[0] * way[1] - arm[1] * way[0]])
    for fender, reaction in zip(fenders, solved.reactions_kn[0], strict=True):
        total -= reaction * np.array([0, 1, fender.x_m * cos(yaw) - 16 * sin(yaw)])
    assert total == approx([0, 0, 0], abs=0.01)

    flip = np.array([1, -1, 1])
    mirrored = [
        replace(line, fairlead=tuple(flip * line.fairlead), bollard=tuple(flip * line.bollard)) for line in lines
    ]
    other = Mooring(mirrored, [replace(fender, y_m=-16) for fender in fenders]).solve(load * [1, -1, -1])
    assert other.tensions_kn == approx(solved.tensions_kn, abs=1e-3)


def test_random_layouts_agree_with_moorpy_within_half_a_percent_of_peak_tension():
    for seed in range(sized(quick=10, full=50)):
        lines, load = layout(seed)
        theirs = moorpy_tensions_kn(moorpy_system(lines), load)
        assert Mooring(lines).solve(load).tensions_kn[0] == approx(theirs, abs=0.005 * theirs.max()), seed


TANKER = Body(800, 2400, 180, blendermann="tanker, in ballast", centre_m=-10)


@pytest.mark.parametrize(
    ("from_deg", "per_kpa"),
    [
        (0, (-600, 0, 0)),
        (180, (440, 0, 0)),
        (90, (0, -1680, 16_800)),
        (270, (0, 1680, -16_800)),
        # D = 1 − 0.2 × (1 − 600/1680) = 0.87143; the lever is −10 + 0.18 × 180 × π/4 = 15.447 m
        (45, (-486.86, -1363.2, -21_057)),
    ],
)
def test_blendermanns_formulas(from_deg, per_kpa):
    assert TANKER.loads(1.22e-3, 25, np.array(from_deg)) / 0.38125 == approx(per_kpa, rel=1e-4, abs=1e-6)


def test_the_ships_own_table_is_interpolated_and_mirrored():
    body = replace(TANKER, table=((0, -1, 0, 0), (90, 0, 1, 0.1), (180, 1, 0, 0)))
    assert body.loads(2, 1, np.array([45, -45])) == approx(np.array([[-400, -1200, -21_600], [-400, 1200, 21_600]]))


def test_the_sweep_finds_the_beam_wind_and_its_limit():
    square = Body(1, 1000, 100, table=((0, 0, 0, 0), (75, 0, 0, 0), (90, 0, 1, 0), (105, 0, 0, 0), (180, 0, 0, 0)))
    lines = [replace(line, pretension_kn=20) for line in breasts() * 2]
    mooring = Mooring(lines, [Fender("", x, 10, Curve.linear(5000)) for x in (30, -30)])
    conditions = [sweep.Condition("only", mooring, square, square)]
    force_kn = 0.5 * 1.22 * 25**2  # on 1,000 m²
    assert [(worst.tension_kn, worst.wind_deg) for worst in sweep.worst_loads(conditions, 25, 0)] == [
        (approx(force_kn / 4), 90)
    ] * 4
    assert [worst.tension_kn for worst in sweep.worst_loads_with_one_line_lost(conditions, 25, 0)] == approx(
        [force_kn / 2] * 4, rel=0.01
    )
    limits = sweep.limiting_winds(conditions, 0)
    assert 0 <= (1200 / 0.61) ** 0.5 - limits[90] < 0.12
    assert limits[270] == 60


def test_a_line_to_the_far_side_does_not_let_the_ship_pass_through_the_quay():
    far_side = [Line("", (x, 0, 5), (2 * x, -1, 5), Curve.linear(100), 300) for x in (90, -90)]
    quay = [replace(line, bollard=(line.fairlead[0], 15, 5)) for line in breasts()]
    mooring = Mooring([*quay, *far_side])
    assert mooring.solve([[0, -100, 0], [0, 100, 0]]).found.tolist() == [True, False]


def test_a_balance_that_a_nudge_would_upset_is_no_equilibrium():
    def held_by_the_bow(way):
        return Mooring([Line("", (50, 0, 0), (50 + 30 * way, 0, 0), Curve.linear(1e4), 300)]).solve([-100 * way, 0, 0])

    assert (held_by_the_bow(1).found[0], held_by_the_bow(-1).found[0]) == (True, False)


def test_a_small_craft_may_stretch_its_lines_by_more_than_their_outboard_length():
    lines = [Line("", (x, 1, 0), (x, 2, 0), Curve.linear(20), 3, inboard_m=10) for x in (4, -4)]
    assert Mooring(lines).solve([0, -4, 0]).offsets[0, 1] == approx(-11 * 2 / 20)


def test_rigid_lines_with_no_load_carry_nothing():
    solved = Mooring(breasts(stretch=Curve.linear(1e9))).solve([0, 0, 0])
    assert solved.tensions_kn[0] == approx([0, 0], abs=1e-3)

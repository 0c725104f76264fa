"""Expected values are worked by hand from LR's rules."""

import pytest
from pytest import approx


def test_a_tugs_working_line_is_twice_its_pull_and_apart_from_the_line_for_being_towed(sample_design):
    result = sample_design("tug")
    assert result["tug"] == approx(
        {
            "working_tow_line_kn": 1400,
            "design_load_kn": 1575,
            "fitting_load_kn": 1575,
            "normal_stress_mpa": 176.25,
            "shear_stress_mpa": 110.45,
            "equivalent_stress_mpa": 199.75,
        }
    )
    assert result["results"]["Tow line for being towed"].startswith("112 kN")
    assert result["clauses"]["Load on tow line fittings and their supports"] == "LR Ships Pt 4 Ch 3 7.4, 7.6"
    assert "Stream anchor" not in result["results"]


@pytest.mark.parametrize(
    ("inputs", "load_kn"),
    [
        ({"tow_winch_brake": "700 kN"}, 750),
        ({"tow_winch_brake": "900 kN"}, 900),
        ({"tow_winch_brake": "900 kN", "tow_fitting_swl": "500 kN"}, 1000),
    ],
)
def test_a_tugs_fittings_take_the_greatest_of_three_loads(design, inputs, load_kn):
    tug = design("tug", bollard_pull="300 kN", tug_notation="tug", **inputs)["tug"]
    assert (tug["working_tow_line_kn"], tug["fitting_load_kn"]) == (600, load_kn)


@pytest.mark.parametrize(
    ("inputs", "normal_mpa"),
    [({"yield_mpa": 355}, 176.25), ({"yield_mpa": 200}, 150), ({"material_factor": 0.75}, 235), ({}, None)],
)
def test_stronger_steel_counts_only_by_its_material_factor(design, inputs, normal_mpa):
    assert design("tug", **inputs)["tug"]["normal_stress_mpa"] == approx(normal_mpa)


def test_with_no_notation_no_design_load_is_chosen(design):
    tug = design("tug", bollard_pull="450 kN")["tug"]
    assert (tug["working_tow_line_kn"], tug["design_load_kn"]) == (900, None)


@pytest.mark.parametrize(("brake", "load"), [("60 kN", "125 kN"), ("80 kN", "125 kN"), ("160 kN", "250 kN")])
def test_lr_counts_a_capstans_brake_and_the_circular_does_not(design, brake, load):
    results = design(capstan_hauling="100 kN", capstan_brake=brake)["results"]
    assert results["Design load under a capstan"].startswith("125 kN")
    assert results["Design load under a capstan, counting its brake"].startswith(load)

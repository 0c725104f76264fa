"""Expected values are read from Rec.10's tables, and worked by hand from its clauses and LR's."""

import pytest
from pytest import approx

from shipmoor.rules.design.lookup import table

HARBOUR_DREDGER = {"craft": "dredger", "service": "protected waters", "length_m": 50}


@pytest.mark.parametrize(
    ("type", "inputs", "item", "outfit"),
    [
        # anchors, kg, metres of chain, mm in grades 1 and 2; all at EN 160
        ("general cargo", {}, 1, (2, 480, 275, 22, 19)),
        ("general cargo", {"service": "protected waters"}, None, (2, 480, 275, 22, 19)),
        ("ferry", {"service": "certain restricted"}, 2, (2, 420, 275, 20.5, 17.5)),
        ("ferry", {"service": "specified coastal"}, 3, (2, 420, 275, 20.5, 17.5)),
        ("ferry", {"service": "specified coastal", "naval": True}, None, (2, 480, 275, 22, 19)),
        ("other", {"craft": "dredger", "service": "extended protected waters"}, 4, (2, 360, 247.5, 19, 17.5)),
        ("other", {**HARBOUR_DREDGER, "dredging_depth_m": 8}, 5, (2, 240, 100, 16, 14)),
        ("other", {**HARBOUR_DREDGER, "dredging_depth_m": 15, "unpowered": True}, 5, (1, 240, 150, 16, 14)),
        ("other", {**HARBOUR_DREDGER, "dredging_depth_m": 30}, 5, (2, 240, 220, 16, 14)),
        ("other", HARBOUR_DREDGER, 5, (2, 240, None, 16, 14)),
        ("fishing vessel", {}, 6, (2, 480, 275, 22, 19)),
        ("tug", {}, 7, (2, 480, 275, 22, 19)),
        ("tug", {"service": "other restricted"}, 8, (2, 360, 275, 19, 17.5)),
        ("tug", {"tug_notation": "tug protected waters service"}, 9, (2, 240, 110, 16, 14)),
        ("other", {"craft": "offshore supply ship"}, 10, (2, 480, None, None, None)),
        ("other", {"craft": "offshore supply ship", "dynamic_positioning": True}, 10, (2, 480, 275, 22, 19)),
        ("other", {"craft": "manned barge", "service": "specified coastal"}, 11, (2, 360, 247.5, 19, 17.5)),
        ("other", {"craft": "unmanned barge", "length_m": 30}, 12, (1, 480, 60, 22, 19)),
        ("other", {"craft": "unmanned barge", "length_m": 29.9}, 12, (0, None, None, None, None)),
    ],
)
def test_the_ships_service_changes_its_anchors_and_chain_but_not_its_lines(design, type, inputs, item, outfit):
    result = design(type, equipment_number=160, **inputs)
    assert (result["service"]["item"], tuple(result["anchors"].values())) == (item, outfit)
    assert result["mooring"]["mblsd_kn"] == (54 if type == "fishing vessel" else 59)


def test_above_the_built_in_anchor_table_the_grades_are_still_given(design):
    result = design("other", craft="offshore supply ship", equipment_number=600)
    assert list(result["service"].values()) == [10, [550, 600], [660, 720], [660, 720]]
    assert "13.7.2" in result["all_notes"]


def test_a_reduction_can_bring_the_ship_into_the_table(design):
    assert design("tug", service="specified coastal", equipment_number=280)["anchors"]["anchor_mass_kg"] == 570


@pytest.mark.parametrize(
    ("service", "number", "words"), [("protected waters", 89, "class decides"), ("specified coastal", 80, "outside")]
)
def test_no_anchor_is_made_up_below_the_table(design, service, number, words):
    result = design("tug", service=service, equipment_number=number)
    assert result["anchors"]["anchor_mass_kg"] is None
    assert words in result["all_notes"]


@pytest.mark.parametrize(
    ("type", "inputs", "carried"),
    [
        ("ferry", {}, True),
        ("ferry", {"service": "certain restricted"}, False),
        ("other", {"craft": "dredger", "service": "extended protected waters"}, True),
        ("other", {"craft": "dredger", "service": "extended protected waters", "spuds": True}, False),
    ],
)
def test_some_ships_need_no_stream_anchor(design, type, inputs, carried):
    assert ("Stream anchor" in design(type, equipment_number=100, **inputs)["results"]) is carried


def test_the_loads_from_the_ships_own_chain(design):
    (chain,) = design(chain_diameter_mm=76, chain_grade=3, chain_breaking="4300 kN", anchor_mass_kg=9000)["chains"]
    assert chain == approx(
        {
            "grade": 3,
            "diameter_mm": 76,
            "breaking_kn": 4300,
            "brake_without_stopper_kn": 3440,
            "brake_with_stopper_kn": 1935,
            "stopper_kn": 3440,
            "inboard_end_least_kn": 645,
            "inboard_end_greatest_kn": 1290,
            "dee_shackle_length_kg": 3460,
            "lugless_shackle_length_kg": 3360,
            "lashing_kn": 188.858,  # (18,000 + 1,258.18) kg
        },
        abs=0.001,
    )


@pytest.mark.parametrize(("fitted", "loads"), [(True, (None, 67.5, 120)), (False, (120, None, None))])
def test_a_stopper_relieves_the_brake(design, fitted, loads):
    (chain,) = design(equipment_number=100, chain_grade=2, chain_stopper=fitted)["chains"]  # 16 mm: 150 kN
    assert (chain["brake_without_stopper_kn"], chain["brake_with_stopper_kn"], chain["stopper_kn"]) == approx(loads)


def test_with_no_chain_given_each_in_the_table_is_worked_out(design, sample_design):
    assert [chain["breaking_kn"] for chain in design(equipment_number=100)["chains"]] == [127, 150]
    assert [chain["dee_shackle_length_kg"] for chain in sample_design("fishing")["chains"]] == [550, 410]


def test_a_size_between_the_rows_is_asked_about_and_not_interpolated(design):
    result = design(chain_diameter_mm=85, chain_grade=3, anchor_mass_kg=450)
    assert (result["chains"][0]["breaking_kn"], result["chains"][0]["lashing_kn"]) == (None, None)
    assert "(chain_breaking)" in result["all_notes"] and "(chain_mass_kg_m)" in result["all_notes"]
    assert design(chain_mass_kg_m=10, anchor_mass_kg=450)["chains"][0]["lashing_kn"] == approx(9.80665)


def test_the_mass_of_chain_goes_as_the_square_of_its_diameter():
    rows = table("chain_masses").rows
    assert (len(rows), rows[0]["diameter_mm"], rows[-1]["diameter_mm"]) == (50, 26, 152)
    for row in rows:
        assert row["dee_shackle_kg"] == approx(0.6 * row["diameter_mm"] ** 2, rel=0.025)
        assert 0.94 < row["lugless_shackle_kg"] / row["dee_shackle_kg"] < 1


def test_wire_is_half_as_long_again_and_as_strong_as_grade_1_chain(design):
    given = {"wire_for_chain": True, "anchor_wire_diameter_mm": 18, "anchor_to_winch_m": 6}
    assert design(equipment_number=100, length_m=39.9, **given)["anchor_wire"] == {
        "allowed": True,
        "length_m": 371.25,
        "breaking_kn": 127,
        "mass_kg_m": None,
        "short_chain_m": 6,
        "least_radius_mm": 180,
    }


def test_a_fishing_vessels_wire_comes_from_its_own_table(design):
    wire = design("fishing vessel", equipment_number=100, length_m=25, wire_for_chain=True)["anchor_wire"]
    assert (wire["length_m"], wire["breaking_kn"], wire["short_chain_m"]) == (330, 107, 12.5)


@pytest.mark.parametrize(
    ("type", "inputs", "allowed"),
    [
        ("general cargo", {"length_m": 40}, False),
        ("general cargo", {}, None),
        ("general cargo", {"length_m": 30, "naval": True}, None),
        ("ferry", {"length_m": 60, "service": "certain restricted"}, False),
        ("ferry", {"length_m": 90, "service": "specified coastal"}, True),
        ("ferry", {"length_m": 90.1, "service": "specified coastal"}, False),
        ("tug", {"length_m": 45}, False),
        ("tug", {"length_m": 45, "service": "protected waters"}, True),
    ],
)
def test_wire_is_allowed_by_length_and_service(design, type, inputs, allowed):
    assert design(type, equipment_number=160, wire_for_chain=True, **inputs)["anchor_wire"]["allowed"] is allowed


def test_a_long_coastal_ferrys_wire_must_also_be_heavy_enough(design):
    ferry = {"equipment_number": 400, "length_m": 60, "service": "specified coastal", "wire_for_chain": True}
    chain = {"chain_length_m": 357.5, "grade_1_breaking": "417 kN", "chain_grade": 2, "chain_diameter_mm": 30}
    wire = design("ferry", **ferry, **chain)["anchor_wire"]
    assert (wire["length_m"], wire["breaking_kn"], wire["mass_kg_m"]) == approx((536.25, 417, 6))
    assert "(grade_1_breaking)" in design("ferry", **ferry)["all_notes"]


@pytest.mark.parametrize(("inputs", "breaking_kn"), [({}, 160.5), ({"chain_breaking": "200 kN"}, 300)])
def test_a_harbour_dredgers_wire_is_half_as_strong_again(design, inputs, breaking_kn):
    result = design("other", equipment_number=160, wire_for_chain=True, **HARBOUR_DREDGER, **inputs)
    assert result["anchor_wire"]["breaking_kn"] == breaking_kn

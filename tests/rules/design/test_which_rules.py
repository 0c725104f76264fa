"""Which text, table and EN a ship is judged by. Expected values are worked by hand from the sources."""

import re
from datetime import date
from pathlib import Path

import pytest
from pytest import approx

import shipmoor.rules.design

NAVAL = "LR Naval Ships Vol 1 Pt 3 Ch 5"


def test_with_no_delivery_date_paragraph_7_cannot_be_told(sample_design):
    result = sample_design("delivery-unknown")
    assert (result["solas_paragraphs"], result["solas_paragraphs_undetermined"]) == ([4, 5, 6, 9], [7])
    assert result["results"]["Paragraph 7: design and selection"] == "Not known"
    assert "3-8.2.3" in result["all_notes"]


@pytest.mark.parametrize(
    ("ship", "undetermined"),
    [
        ({"gross_tonnage": 2000, "keel_date": date(2024, 6, 30)}, [8]),
        ({"gross_tonnage": 9000, "contract_date": date(2022, 1, 1)}, [7]),
        ({"gross_tonnage": 9000, "contract_date": date(2010, 1, 1), "keel_date": date(2017, 1, 1)}, [7]),
        ({"gross_tonnage": 9000, "keel_date": date(2023, 1, 1), "delivery_date": date(2026, 12, 31)}, []),
    ],
)
def test_only_a_delivery_date_rules_out_a_recent_ship(design, ship, undetermined):
    assert design(ship=ship)["solas_paragraphs_undetermined"] == undetermined


def test_a_ship_begun_long_ago_is_presumed_delivered_and_told_so(design):
    result = design(ship={"gross_tonnage": 9000, "keel_date": date(2016, 12, 31)})
    assert result["solas_paragraphs_undetermined"] == []
    assert "delivery is presumed" in result["all_notes"]


@pytest.mark.parametrize(
    ("keel", "circulars"),
    [
        (date(2023, 12, 31), "The original Circ.1175, and Circ.1620"),
        (date(2024, 1, 1), "Circ.1175/Rev.1 and Circ.1620"),
    ],
)
def test_the_revised_circular_goes_by_the_keel(design, keel, circulars):
    ship = {"contract_date": date(2022, 1, 1), "keel_date": keel, "delivery_date": date(2025, 6, 1)}
    assert design(ship=ship)["results"]["Circulars"] == circulars


def test_abs_small_en_is_kept_out_of_other_tables(sample_design):
    result = sample_design("abs")
    assert (result["equipment_number"], result["equipment_number_for_lines"]) == approx((136, 191), abs=0.01)
    assert (result["mooring"]["mblsd_kn"], result["tow_line"]["mbl_kn"]) == (64, 112)
    assert result["anchors"]["anchor_mass_kg"] == 570


def test_feet_and_long_tons_are_converted_for_appendix_b(design):
    hull = {"displacement_lt": 500, "breadth_ft": 30, "freeboard_ft": 5, "side_area_ft2": 1000}
    result = design(**hull, tiers_ft=[{"height_ft": 8, "breadth_ft": 10}, {"height_ft": 8, "breadth_ft": 7.5}])
    # 508.02 t, B 9.144 m, h 3.9624 m, A 92.903 m²: 63.668 + 72.464 + 9.290
    assert result["equipment_number_for_lines"] == approx(145.42, abs=0.01)


def test_a_tugs_lines_take_appendix_b_and_its_anchors_lr(design):
    hull = {"displacement_t": 512, "breadth_m": 10, "freeboard_m": 1, "side_area_m2": 100}
    result = design("tug", **hull, tiers=[{"height_m": 5, "breadth_m": 4}], deck_cargo_area_m2=10)
    assert (result["equipment_number"], result["equipment_number_for_lines"]) == approx((134, 195))
    assert (result["mooring"]["mblsd_kn"], result["anchors"]["anchor_mass_kg"]) == (64, 420)


def test_a_fleet_tanker_has_the_naval_number_of_lines_and_wind(sample_design):
    result = sample_design("naval")
    assert [result["mooring"][key] for key in ("head_stern_breast_lines", "wind_speed_ms", "mblsd_kn")] == [10, 21, 800]
    assert result["clauses"]["Head, stern and breast lines"] == f"{NAVAL} 6.3.9"
    assert result["clauses"]["Design wind vw"] == f"{NAVAL} 6.3.3"
    assert "This is a naval ship" in result["all_notes"]


@pytest.mark.parametrize(("a1", "wind", "lines"), [(2000, 25, 8), (3250, 22.5, 9), (4000, 21, 9)])
def test_any_naval_ships_wind_falls_with_its_side_area(design, a1, wind, lines):
    mooring = design("bulk carrier", naval=True, equipment_number=2500, a1_m2=a1)["mooring"]
    assert (mooring["wind_speed_ms"], mooring["head_stern_breast_lines"]) == (approx(wind), lines)


def test_a_naval_ships_wind_is_unknown_without_its_side_area(design):
    assert design(naval=True, equipment_number=2500)["mooring"]["wind_speed_ms"] is None


def test_a_low_documented_mblsd_holds_a_wind_under_the_floor(sample_design):
    result = sample_design("documented-lower")
    assert result["acceptable_wind_ms"] == approx(18.898, abs=0.001)  # 25 × √(1,000 / 1,750)
    assert "18.9 m/s, which is under the floor of 21 m/s (Circ.1175/Rev.1 A.3.2.2)" in result["all_notes"]


@pytest.mark.parametrize(
    ("inputs", "wind", "words"),
    [
        ({"mblsd": "1280 kN"}, 20, "20 m/s, which is under"),
        ({"mblsd": "1411.2 kN"}, 21, "21 m/s, which is not under"),
        ({"mblsd": "1410 kN"}, 20.991, "20.99 m/s, which is under"),
        ({"mblsd": "1280 kN", "limit_to_1275_kn": True}, 20, "20 m/s, which is under"),
        ({"mblsd": "2420 kN", "wind_speed_ms": 30}, 27.5, "27.5 m/s, which is not under"),
        ({"mblsd": "980 kN"}, 17.5, "no reduction to under 1,275 kN"),
    ],
)
def test_the_wind_held_goes_as_the_root_of_the_strength(design, inputs, wind, words):
    result = design(equipment_number=9000, a1_m2=16500, **inputs)  # 2,000 kN at 25 m/s
    assert result["acceptable_wind_ms"] == approx(wind, abs=0.001)
    assert words in result["all_notes"]


def test_an_mblsd_that_is_enough_has_no_lower_wind(design):
    assert design(equipment_number=9000, a1_m2=16500, mblsd="2000 kN")["acceptable_wind_ms"] is None


def test_a_fishing_vessels_lines_are_credited_to_rec_10(sample_design):
    result = sample_design("fishing")
    assert result["mooring_source"] == result["lines_source"] == "IACS Rec.10 table 8"
    assert (result["mooring"]["mblsd_kn"], result["acceptable_wind_ms"]) == (78, None)


@pytest.mark.parametrize(
    ("inputs", "strength", "lines"),
    [
        ({}, None, None),
        ({"equipment_number": 3000}, None, None),
        ({"equipment_number": 500}, "Circ.1175/Rev.1 table 1", "Circ.1175/Rev.1 table 1, A.2.2"),
        ({"equipment_number": 3000, "a1_m2": 2000}, "Circ.1175/Rev.1 A.3.2", "Circ.1175/Rev.1 A.3.3"),
        ({"equipment_number": 500, "naval": True}, f"{NAVAL} table 5.6.1", f"{NAVAL} table 5.6.1, 6.2.2"),
    ],
)
def test_the_source_is_what_gave_the_figure(design, inputs, strength, lines):
    result = design(**inputs)
    assert (result["mooring_source"], result["lines_source"]) == (strength, lines)


def test_no_lr_clause_lacks_its_part_and_chapter():
    folder = Path(shipmoor.rules.design.__file__).parent
    for path in (*folder.glob("*.py"), *folder.glob("tables/*.csv")):
        assert not re.findall(r"\bLR (?:Naval )?(?:Ships )?(?:table )?\d", path.read_text("utf-8")), path.name

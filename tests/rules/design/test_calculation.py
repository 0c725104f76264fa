"""Expected values are worked by hand from the circular's formulas."""

from datetime import date

import pytest
from pytest import approx

from shipmoor.rules.design.loads import resultant_kn
from shipmoor.rules.design.towing import tug_load_factor
from tests.support import SAMPLES, run, run_json

HULL = {"displacement_t": 1000, "breadth_m": 12, "freeboard_m": 2, "side_area_m2": 200}
TIERS = [{"height_m": 2.5, "breadth_m": 8}, {"height_m": 2, "breadth_m": 3}, {"height_m": 2.4, "breadth_m": 5}]


def test_the_sample_tanker():
    result = run_json(None, "design", SAMPLES / "ship.toml")
    assert result["equipment_number"] == approx(2987.6, abs=0.05)
    assert result["solas_paragraphs"] == [4, 5, 6, 9]
    assert result["mooring"] == approx(
        {
            "mblsd_kn": 585,
            "lines": 8,
            "head_stern_breast_lines": 6,
            "spring_lines": 2,
            "line_length_m": 200,
            "wind_speed_ms": 25,
            "current_speed_ms": 1,
        }
    )
    assert result["tow_line"] == {"mbl_kn": 1471, "length_m": 260}
    assert (result["mblsd_in_force_kn"], result["basis"]) == (588.399, "documented")
    assert "too narrow to count: 6 m" in run(None, "design", SAMPLES / "ship.toml").stdout


@pytest.mark.parametrize(
    ("tonnage", "contract", "keel", "delivery", "paragraphs"),
    [
        (5000, None, date(2006, 12, 31), None, [9]),
        (5000, None, date(2007, 1, 1), None, [4, 5, 6, 9]),
        (5000, date(2023, 12, 31), date(2024, 9, 1), date(2026, 12, 31), [4, 5, 6, 9]),
        (5000, date(2023, 12, 31), date(2024, 9, 1), date(2027, 1, 1), [4, 5, 6, 7, 9]),
        (3000, date(2024, 1, 1), None, None, [4, 5, 6, 7, 9]),
        (2999, date(2024, 1, 1), None, None, [4, 5, 6, 8, 9]),
        (5000, None, date(2024, 6, 30), None, [4, 5, 6, 9]),
        (5000, None, date(2024, 7, 1), None, [4, 5, 6, 7, 9]),
    ],
)
def test_applicability(design, tonnage, contract, keel, delivery, paragraphs):
    given = {"gross_tonnage": tonnage, "contract_date": contract, "keel_date": keel, "delivery_date": delivery}
    assert design(ship={key: value for key, value in given.items() if value})["solas_paragraphs"] == paragraphs


def test_with_only_a_name_and_type_it_says_what_is_missing(design):
    result = design()
    assert (result["solas_paragraphs"], result["solas_paragraphs_undetermined"]) == ([9], [4, 5, 6, 7, 8])
    assert result["equipment_number"] is result["mooring"]["mblsd_kn"] is result["tow_line"]["mbl_kn"] is None
    assert any("displacement_t" in note for note in result["notes"])


def test_a_tier_of_exactly_a_quarter_breadth_is_left_out_and_a_wide_one_above_it_counts(design):
    assert design(**HULL, tiers=TIERS)["equipment_number"] == approx(100 + 2 * (2 + 2.5 + 2.4) * 12 + 20)


def test_a_tug_counts_each_tier_at_its_own_breadth(design):
    assert design("tug", **HULL, tiers=TIERS)["equipment_number"] == approx(100 + 2 * (24 + 20 + 6 + 12) + 20)


@pytest.mark.parametrize(("area", "number"), [(251, 64 + 2 * 58 + 25.1), (249, 64 + 2 * 50 + 24.9)])
def test_abs_allows_its_second_formula_only_under_205(design, area, number):
    hull = {"displacement_t": 512, "breadth_m": 10, "freeboard_m": 1.8, "tiers": [{"height_m": 4, "breadth_m": 8}]}
    # The basic EN is 180 + A/10, so 250 m² reaches 205.
    assert design(formula="abs", **hull, side_area_m2=area)["equipment_number"] == approx(number)


def test_abs_in_feet_and_long_tons(design):
    result = design(
        displacement_lt=1000,
        breadth_ft=40,
        freeboard_ft=7,
        side_area_ft2=2000,
        tiers_ft=[{"height_ft": 8, "breadth_ft": 30}],
    )
    assert result["equipment_number"] == approx(101.2 + 0.186 * 40 * 15 + 18.58)


def test_deck_cargo_counts_for_lines_and_not_for_anchors(design):
    result = design(equipment_number=200, side_area_m2=100, deck_cargo_area_m2=100)
    assert (result["equipment_number"], result["equipment_number_for_lines"]) == (200, 210)
    assert (result["mooring"]["mblsd_kn"], result["mooring"]["lines"], result["tow_line"]["mbl_kn"]) == (69, 5, 129)
    assert "570 kg" in result["results"]["Bower anchors"]


@pytest.mark.parametrize(("area", "lines"), [(900, 4), (901, 5), (1100, 5), (1101, 6), (1200, 6), (1201, 7)])
def test_lines_are_added_for_side_area(design, area, lines):
    assert design(equipment_number=1000, side_area_m2=area)["mooring"]["lines"] == lines


@pytest.mark.parametrize(
    ("number", "mblsd_kn", "springs"), [(2000, 437, None), (2000.1, 550, 2), (4999, 550, 2), (5000, 550, 4)]
)
def test_the_table_ends_at_2000_and_springs_double_at_5000(design, number, mblsd_kn, springs):
    mooring = design(equipment_number=number, a1_m2=2000)["mooring"]
    assert (mooring["mblsd_kn"], mooring["spring_lines"]) == (mblsd_kn, springs)


@pytest.mark.parametrize(
    ("type", "a1", "wind", "lines"),
    [
        ("ferry", 2000, 25, 8),
        ("ferry", 3000, 23, 8),
        ("car carrier", 4000, 21, 9),
        ("passenger ship", 9000, 21, 13),
        ("container ship", 3012, 25, 8),
        ("container ship", 3013, 25, 9),
        ("bulk carrier", 3013, 25, 7),
        ("gas carrier", 3013, 25, 9),
    ],
)
def test_wind_and_line_count_go_by_type(design, type, a1, wind, lines):
    mooring = design(type, equipment_number=3000, a1_m2=a1)["mooring"]
    assert (mooring["wind_speed_ms"], mooring["head_stern_breast_lines"]) == (approx(wind), lines)


@pytest.mark.parametrize(
    ("type", "a1", "mblsd_kn", "wind"),
    [
        ("container ship", 9000, 1250, 25),
        ("container ship", 12500, 1275, 22.3170),
        ("container ship", 16500, 1411.2, 21),
        ("passenger ship", 12500, 1600, 21),
    ],
)
def test_the_1275_kn_limit_stops_at_21_ms(design, type, a1, mblsd_kn, wind):
    mooring = design(type, equipment_number=8000, a1_m2=a1, limit_to_1275_kn=True)["mooring"]
    assert (mooring["mblsd_kn"], mooring["wind_speed_ms"]) == approx((mblsd_kn, wind), abs=1e-3)


@pytest.mark.parametrize(("wind", "mblsd_kn"), [(30, 720), (20, 500)])
def test_only_a_higher_wind_changes_the_strength(design, wind, mblsd_kn):
    assert design(equipment_number=3000, a1_m2=1500, wind_speed_ms=wind)["mooring"]["mblsd_kn"] == approx(mblsd_kn)


@pytest.mark.parametrize(
    ("chosen", "mblsd_kn", "springs"), [(8, 850 * 10.15 / 8, 2), (10, 850, 2), (12, 850, 2), (14, 739.5, 4)]
)
def test_more_or_fewer_lines_use_the_unrounded_number(design, chosen, mblsd_kn, springs):
    mooring = design(equipment_number=4000, a1_m2=5000, head_stern_breast_lines=chosen)["mooring"]
    assert (mooring["mblsd_kn"], mooring["spring_lines"], mooring["lines"]) == (
        approx(mblsd_kn),
        springs,
        chosen + springs,
    )


def test_a_fishing_vessel_has_its_own_tables_and_no_added_lines(design):
    result = design("fishing vessel", equipment_number=100, side_area_m2=200)
    assert [result["mooring"][key] for key in ("mblsd_kn", "lines", "line_length_m")] == [36.8, 2, 110]
    assert result["results"]["Bower anchors"].startswith("2 anchors of 210 kg; 220 m")
    assert design("fishing vessel", equipment_number=721)["mooring"]["mblsd_kn"] is None


def test_what_follows_is_of_the_mblsd_in_force(design):
    given = {"capstan_hauling": "100 kN", "towing_load": "400 kN", "yield_mpa": 235, "length_m": 100}
    results = design(mblsd="800 kN", equipment_number=1000, **given)["results"]
    for what, start in {
        "WLL of a wire": "440 kN", "WLL of a fibre line": "400 kN", "Least brake holding capacity": "640 kN",
        "Tail window": "1,000 kN", "Hauling tension": "177.8 kN", "Design load under a fitting": "920 kN",
        "Design load under a winch": "800 kN", "Design load under a capstan": "125 kN",
        "Design load for normal towing": "500 kN", "Greatest TOW for other towing": "482.4 kN",
        "Design load for a fitting used for both": "603 kN", "Allowable normal and shear stress": "235 and 141",
        "Wire construction": "At least 222", "Heavy lines": "Handle and store them on winches",
    }.items():  # fmt: skip
        assert results[what].startswith(start), what


def test_the_resultant_at_a_turn():
    assert [resultant_kn(100, turn) for turn in (0, 60, 90, 180, 270)] == approx([0, 100, 141.42, 200, 200], abs=0.01)


@pytest.mark.parametrize(
    ("notation", "loads"),
    [
        ("tug protected waters service", {200: 400, 500: 875, 800: 1200}),
        ("tug", {400: 1000, 700: 1575, 1000: 2000}),
        ("escort tug protected waters service", {500: 1200, 750: 1500, 1200: 1920}),
        ("escort tug", {100: 300, 750: 1875, 1000: 2000}),
    ],
)
def test_tug_design_loads(notation, loads):
    assert {pull: tug_load_factor(notation, pull)[0] * pull for pull in loads} == approx(loads)


def test_deep_water(design):
    # L = 200: a = 0.06064, b = 39.572; (3140 / 0.628)^(1/2.3) = 40.573; 0.628 × 39.6327^2.3 = 2975.0
    result = design(equipment_number=3140, length_m=200, naval=True)
    assert result["deep_water"] == approx(
        {"equipment_number": 2975.0, "anchor_mass_kg": 17000, "chain_length_m": 990}, abs=0.3
    )
    assert "15,700 kg" in result["results"]["High holding power anchors, by LR"]
    assert result["results"]["Windlass pull by IACS, grade 3"].startswith("474.8 kN")  # 35 × 84² + 13.4 × 17,000
    assert result["results"]["Kedge anchor of a naval ship"].startswith("3,488 kg")
    assert design(equipment_number=3140, length_m=134.9)["deep_water"]["anchor_mass_kg"] is None


def test_direct_force(design):
    hull = {"displacement_t": 64, "waterline_length_m": 20, "waterline_breadth_m": 4, "draught_m": 1}
    above = {"hull_front_area_m2": 6, "hull_side_area_m2": 20, "bow_angle_deg": 30}
    houses = [{"front_area_m2": 5, "side_area_m2": 9, "angle_deg": 120, "height_m": 2, "length_m": 8}]
    results = design(**hull, **above, houses=houses)["results"]
    # Cb 0.7805, k 0.3292, Cf 0.003094: current 0.951 kN. Wind: 0.38125 × (2.8 + 4) = 2.593 kN. Twice the sum is 7.088.
    assert results["Ordinary anchor"] == "101.3 kg"
    assert results["Chain on each anchor"] == "96.5 m"


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"breadth_m": -3}, "breadth_m"),
        ({"displacment_t": 5}, "Did you mean “displacement_t”"),
        ({"mblsd": 60}, "no unit"),
        ({"tiers": [{"height_m": 2}]}, "tiers 1, breadth_m"),
        ({"tiers": 3}, "must be a list"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(design, inputs, cause):
    assert cause in design(refused=True, **inputs)

import pytest

from tests.deck import add, finding, set_position
from tests.support import change_item, codes, log_record, t


def lead_codes(book, tag="L"):
    return {code for code in codes(book, tag) if not code.startswith("item.")}


@pytest.mark.parametrize(("contact_mm", "expected"), [(397, {"line.dd_low"}), (398, set())])
def test_the_tightest_bend_in_the_lead_is_judged_as_shown(deck, contact_mm, expected):
    """398 mm over 40 mm is 9.95, which shows as the maker's 10."""
    add(deck, "R", "fitting", contact_diameter_mm=contact_mm)
    set_position(deck, "P1", lead=["C", "R"])
    assert lead_codes(deck) == expected


@pytest.mark.parametrize(("tag", "figure"), [("L", "min_dd"), ("L", "diameter_mm"), ("C", "contact_diameter_mm")])
def test_a_missing_figure_leaves_the_bend_unknown(deck, tag, figure):
    change_item(deck, tag, **{figure: None})
    assert lead_codes(deck) == {"line.dd_unknown"}


def test_a_line_rigged_with_no_lead_has_an_unknown_bend(deck):
    log_record(deck, "fit", "L", "P2")
    assert lead_codes(deck) == {"line.dd_unknown"}


@pytest.mark.parametrize(
    ("material", "fitted", "expected"),
    [
        ("wire", [], {"line.tail_missing"}),
        ("hmpe", [], {"line.tail_missing"}),
        ("aramid", [], {"line.tail_missing"}),
        ("polypropylene", [], set()),
        ("hmpe", ["tail"], set()),
        ("wire", ["tail"], {"line.wire_without_shackle"}),
        ("wire", ["tail", "shackle"], set()),
    ],
)
def test_a_stiff_line_needs_a_tail_and_a_wire_a_shackle_too(deck, material, fitted, expected):
    change_item(deck, "L", material=material)
    for kind in fitted:
        add(deck, kind, kind, at="P1")
    assert lead_codes(deck) == expected


def test_a_spare_needs_neither_tail_nor_lead(deck):
    add(deck, "X", material="wire", min_dd=None)
    assert codes(deck, "X") == set()


@pytest.mark.parametrize(
    ("service", "particulars", "mixed"),
    [
        ("head", {}, False),
        ("head", {"diameter_mm": 42}, True),
        ("head", {"material": "nylon"}, True),
        ("spring", {"material": "nylon"}, False),
    ],
)
def test_the_lines_of_one_service_must_be_alike(deck, service, particulars, mixed):
    set_position(deck, "P2", service=service)
    add(deck, "X", at="P2", **particulars)
    assert {subject for code, subject in codes(deck) if code == "service.mixed"} == ({"head"} if mixed else set())


@pytest.mark.parametrize(
    ("particulars", "expected"),
    [
        ({"swl_n": t(60)}, set()),
        ({"swl_n": t(59.9)}, {"fitting.swl_low"}),
        ({"swl_n": t(57)}, {"fitting.swl_low", "fitting.weaker_than_line"}),
        ({"swl_n": None}, {"fitting.swl_unknown"}),
        ({"swl_n": None, "tow_n": t(70)}, {"fitting.swl_unknown"}),
        ({"tow_n": t(49.9), "towing_load_n": t(50)}, {"fitting.tow_low"}),
        ({"tow_n": t(50), "towing_load_n": t(50)}, set()),
        ({"tow_n": t(10)}, set()),
    ],
)
def test_a_fitting_is_judged_on_its_marked_loads(deck, particulars, expected):
    change_item(deck, "C", **particulars)
    assert codes(deck, "C") == expected


@pytest.mark.parametrize("figure", ["ldbf_n", "mbl_n"])
@pytest.mark.parametrize(("tonnes", "expected"), [(67.2, set()), (67.3, {"fitting.weaker_than_line"})])
def test_a_line_may_be_105_percent_of_a_fittings_swl(deck, figure, tonnes, expected):
    change_item(deck, "L", **{"ldbf_n": None, figure: t(tonnes)})
    assert codes(deck, "C") == expected


def test_a_fitting_is_judged_on_its_positions_mblsd(deck):
    set_position(deck, "P1", mblsd_n=t(65))
    assert codes(deck, "C") == {"fitting.swl_low"}


def test_a_weak_fitting_in_no_lead_raises_nothing(deck):
    add(deck, "X", "fitting", swl_n=t(20))
    assert codes(deck, "X") == set()


def test_a_fitting_in_two_leads_is_shared(deck):
    set_position(deck, "P2", lead=["C"])
    add(deck, "X", at="P2")
    assert codes(deck, "C") == {"fitting.shared"}


@pytest.mark.parametrize(
    ("particulars", "code"),
    [
        ({"purpose": ["other towing"], "tow_n": 100_000}, "fitting.tow_low"),
        ({"purpose": ["other towing"], "tow_n": 1_177_000}, None),  # 80% of the ship's 1,471 kN tow line
        ({"purpose": ["normal towing"], "tow_n": 100_000, "towing_load_n": 800_000}, "fitting.tow_low"),
        ({"purpose": ["normal towing"]}, "fitting.tow_unknown"),
    ],
)
def test_towing_bitts_are_held_against_their_purpose(deck, particulars, code):
    add(deck, "TB", "fitting", **particulars)
    assert codes(deck, "TB") == {code} - {None}


@pytest.mark.parametrize("unlike", [{"ldbf_n": t(70)}, {"stiffness_n": 9_000_000}])
def test_lines_of_one_service_must_be_alike_in_strength_and_stiffness(deck, unlike):
    change_item(deck, "L", stiffness_n=5_000_000)
    add(deck, "X", at="P2", **unlike)
    assert codes(deck, "head") == {"service.mixed"}


def test_unlike_tails_in_one_service_are_named(deck):
    add(deck, "X", at="P2")
    add(deck, "T1", "tail", at="P1")
    add(deck, "T2", "tail", at="P2", length_m=22)
    assert "tails" in finding(deck, "service.mixed").message

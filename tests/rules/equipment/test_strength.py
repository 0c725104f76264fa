"""Lines, tails and shackles against an MBLSD of 60 t."""

import pytest

from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.records import Upload
from shipmoor.rules.equipment.strength import working_limit
from tests.deck import add, set_position, set_settings
from tests.support import act, add_item, change_item, codes, log_record, t


def test_the_sound_deck_has_no_finding_on_any_item(deck):
    assert codes(deck, "L") == codes(deck, "C") == codes(deck, "W") == set()


@pytest.mark.parametrize("at", ["P1", None], ids=["rigged", "spare"])
@pytest.mark.parametrize(
    ("tonnes", "expected"), [(59.96, {"line.ldbf_low"}), (59.97, set()), (63.02, set()), (63.03, {"line.ldbf_high"})]
)
def test_the_ldbf_window_is_100_to_105_percent_as_shown(deck, at, tonnes, expected):
    add(deck, "X", at=at, ldbf_n=t(tonnes))
    assert codes(deck, "X") == expected


def test_130_tonnes_meets_1275_kilonewtons(deck):
    act(deck, set_design_basis, 1_275_000, "documented", {}, "From the yard")
    add(deck, "X", ldbf_n=t(130))
    assert codes(deck, "X") == set()


@pytest.mark.parametrize(
    ("material", "mbl_n", "expected"),
    [
        ("polyester", None, {"line.ldbf_unknown"}),
        ("polyester", t(59.9), {"line.ldbf_low"}),
        ("polyester", t(60), {"line.ldbf_unknown"}),
        ("polyester", t(80), {"line.ldbf_unknown"}),
        ("wire", t(59.9), {"line.ldbf_low"}),
        ("wire", t(60), set()),
        ("wire", t(64), {"line.ldbf_high"}),
    ],
)
def test_only_a_wires_mbl_counts_as_its_ldbf(deck, material, mbl_n, expected):
    add(deck, "X", material=material, ldbf_n=None, mbl_n=mbl_n)
    assert codes(deck, "X") == expected


@pytest.mark.parametrize(
    ("ldbf_n", "expected"),
    [
        (t(74.96), {"tail.tdbf_low"}),
        (t(75), set()),
        (t(78), set()),
        (t(78.04), {"tail.tdbf_high"}),
        (None, {"tail.tdbf_unknown"}),
    ],
)
def test_the_tail_window_is_125_to_130_percent(deck, ldbf_n, expected):
    add(deck, "T", "tail", at="P1", ldbf_n=ldbf_n)
    assert codes(deck, "T") == expected


def test_the_tail_window_is_a_setting(deck):
    add(deck, "T", "tail", ldbf_n=t(61))
    set_settings(deck, tail_low_percent=100, tail_high_percent=105)
    assert codes(deck, "T") == set()


def test_a_rigged_line_is_judged_on_its_positions_mblsd(deck):
    set_position(deck, "P1", mblsd_n=t(62))
    assert codes(deck, "L") == {"line.ldbf_low"}


def test_a_spare_passes_if_it_suits_any_position_but_not_once_rigged_elsewhere(deck):
    add(deck, "X", ldbf_n=t(50))
    set_position(deck, "P2", mblsd_n=t(50))
    assert codes(deck, "X") == set()
    log_record(deck, "fit", "X", "P1")
    assert codes(deck, "X") == {"line.ldbf_low"}


def test_a_position_that_is_no_longer_used_excuses_no_spare(deck):
    add(deck, "X", ldbf_n=t(50))
    set_position(deck, "P2", mblsd_n=t(50), closed=True)
    assert codes(deck, "X") == {"line.ldbf_low"}


@pytest.mark.parametrize("event", ["condemn", "dispose"])
def test_a_condemned_or_landed_spare_is_not_checked(deck, event):
    add(deck, "X", ldbf_n=t(10), certificate=None)
    log_record(deck, event, "X")
    assert codes(deck, "X") == set()


@pytest.mark.parametrize(
    ("material", "swl_n", "expected"),
    [
        ("wire", t(32.9), {"shackle.swl_low"}),
        ("wire", t(33), set()),
        ("hmpe", t(29.9), {"shackle.swl_low"}),
        ("hmpe", t(30), set()),
        ("wire", None, {"shackle.swl_unknown"}),
    ],
)
def test_a_shackle_must_hold_its_lines_wll(deck, material, swl_n, expected):
    change_item(deck, "L", material=material)
    add(deck, "S", "shackle", at="P1", swl_n=swl_n)
    assert codes(deck, "S") == expected


@pytest.mark.parametrize(
    ("material", "tonnes", "wll", "limit"), [("wire", 60, 33, 33), ("hmpe", 80, 30, 30), ("hmpe", 50, 30, 25)]
)
def test_a_stronger_line_does_not_raise_the_wll_and_a_weaker_one_lowers_the_limit(deck, material, tonnes, wll, limit):
    change_item(deck, "L", material=material, ldbf_n=t(tonnes))
    working = working_limit(deck.ship(), deck.ship().item_with_tag("L"), None)
    assert (working.wll_n, working.limit_n) == pytest.approx((t(wll), t(limit)), abs=1)
    assert working.reduced == (limit < wll)


@pytest.mark.parametrize(
    ("kind", "particulars", "expected"),
    [
        ("line", {"material": "nylon"}, {"line.nylon_not_wet"}),
        ("tail", {"material": "nylon", "tested_wet": False}, {"line.nylon_not_wet"}),
        ("line", {"material": "nylon", "tested_wet": True}, set()),
        ("line", {"diameter_mm": 19.9}, {"line.too_thin"}),
        ("line", {"diameter_mm": 20}, set()),
        ("line", {"diameter_mm": 18, "material": "wire"}, set()),
        ("line", {"jacketed": True}, {"line.jacketed"}),
        ("line", {"certificate": None}, {"item.certificate_missing"}),
        ("tail", {"certificate": None}, {"item.certificate_missing"}),
        ("shackle", {"certificate": None}, {"item.certificate_missing"}),
    ],
)
def test_an_items_make_is_judged_even_in_the_store(deck, kind, particulars, expected):
    add(deck, "X", kind, **particulars)
    assert codes(deck, "X") == expected


def test_a_scan_counts_as_a_certificate_number(deck):
    add(deck, "X", certificate=None)
    log_record(deck, "certificate", "X", uploads=[Upload("scan.pdf", b"%PDF-1.4")])
    assert codes(deck, "X") == set()


def test_an_item_with_no_figures_is_never_clear(bare):
    add_item(bare, "X", "line", material="other")
    assert codes(bare, "X") == {"line.ldbf_unknown", "item.certificate_missing", "item.inspection_unknown"}

"""A plan with ranges. The MBLSD is 60 t, so a line may have 60 to 63 t and a tail 75 to 78 t."""

import pytest

from shipmoor.logbook.equipment.register import swap
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.master.plan import approve
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.decisions.eligibility import judge_candidate
from shipmoor.rules.mooring_plan.draft import plan_is_current
from shipmoor.ship.records import Event
from tests.deck import add, set_position
from tests.support import (
    PASSWORD,
    TODAY,
    act,
    change_item,
    client_for,
    codes,
    item_id,
    log_record,
    pdf_pages,
    person,
    run,
    t,
)
from tests.web.pages import send, words


@pytest.fixture
def rigged(deck):
    act(deck, set_design_basis, t(60), "documented", {}, "No calculation")
    change_item(deck, "L", length_m=220)
    add(deck, "T", "tail", at="P1")
    return deck


def test_the_first_approval_is_not_called_like_for_like(rigged):
    with rigged.writing(person(rigged, "master"), "Approve") as writing:
        approve(writing, None, "Seen", True)
    assert not writing.outcome["like_for_like"]


@pytest.mark.parametrize(
    ("design_m", "cropped_m", "within"),
    [(None, 1, True), (None, 15.4, True), (None, 15.5, False), (200, 20, True), (210, 11, False)],
)
@pytest.mark.parametrize("ranges", [True, False])
def test_a_crop_down_to_the_least_length_keeps_the_plan_current(rigged, ranges, design_m, cropped_m, within):
    log_record(rigged, "plan terms", line_length_m=design_m)
    act(rigged, approve, None, "Seen", ranges)
    with rigged.writing(person(rigged, "crew"), "Crop") as writing:
        log(writing, Draft(Event.CROP, TODAY, item_id(rigged, "L"), details={"length_m": cropped_m}))
    assert plan_is_current(rigged.ship()) is (ranges and within)
    assert writing.outcome["like_for_like"] is (ranges and within)
    assert writing.outcome["changes"] == [f"P1: the line's length was 220 m, is now {220 - cropped_m:g} m"]


@pytest.mark.parametrize(
    ("kind", "spare", "alike"),
    [
        ("tail", {"ldbf_n": t(77)}, True),
        ("tail", {"ldbf_n": t(78.1)}, False),
        ("tail", {"length_m": 10}, False),
        ("line", {"ldbf_n": t(63), "length_m": 205}, True),
        ("line", {"ldbf_n": t(63.1), "length_m": 220}, False),
        ("line", {"ldbf_n": None, "mbl_n": t(62), "length_m": 220}, False),
        ("line", {"length_m": None}, False),
        ("line", {"length_m": 220, "diameter_mm": 44}, False),
    ],
)
def test_a_part_within_the_ranges_and_otherwise_the_same_is_like_for_like(rigged, kind, spare, alike):
    run(
        rigged.folder,
        "plan",
        "approve",
        "--user=master",
        "--password-stdin",
        "--reason=Seen",
        "--ranges",
        stdin=PASSWORD,
    )
    add(rigged, "X", kind, **spare)
    ship = rigged.ship()
    verdict = judge_candidate(ship, ship.item_with_tag("X"), ship.position_named("P1"), TODAY).verdict
    assert (verdict == "like_for_like") is alike
    log_record(rigged, "fit", "X", "P1")
    assert plan_is_current(rigged.ship()) is alike


def test_the_page_offers_ranges_by_default_and_the_plan_prints_them(rigged):
    master = client_for(rigged, "master")
    ranges = "Break force 60 t to 63 t. At least 204.6 m long Break force 75 t to 78 t. At least 10.23 m long"
    assert ranges in words(master.get("/plan"))
    send(master, "/plan", password=PASSWORD, remarks="Seen")
    log_record(rigged, "crop", "L", length_m=1)
    assert plan_is_current(rigged.ship())
    assert ranges in " ".join(pdf_pages(master.get("/plan/plan.pdf").data))


def test_filling_in_a_blank_keeps_the_plan_current_and_is_judged_by_its_own_rule(rigged):
    change_item(rigged, "C", contact_diameter_mm=None)
    act(rigged, approve, None, "Seen")
    change_item(rigged, "C", contact_diameter_mm=200)
    change_item(rigged, "L", jacketed=True)
    set_position(rigged, "P1", connection="cow hitch")
    assert plan_is_current(rigged.ship())
    assert {"line.dd_low", "line.jacketed"} <= codes(rigged, "L")
    set_position(rigged, "P1", max_diameter_mm=90)  # a position's own limit replaces the ship's
    assert not plan_is_current(rigged.ship())


@pytest.mark.parametrize(("diameter_mm", "raised"), [(40, set()), (44, {"plan.out_of_date"})])
def test_an_officers_rotation_of_like_lines_raises_nothing(rigged, diameter_mm, raised):
    add(rigged, "L2", at="P2", length_m=220, diameter_mm=diameter_mm)
    act(rigged, approve, None, "Seen", True)
    before, ship = {code for code, _ in codes(rigged)}, rigged.ship()
    act(rigged, swap, ship.item_with_tag("L"), ship.item_with_tag("L2"), TODAY, {}, by="officer")
    assert {code for code, _ in codes(rigged)} - before == raised

"""What counts against a spare for a drum is still shown once it is rigged there."""

import pytest

from shipmoor.logbook.equipment import replacement
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.master.plan import approve
from shipmoor.rules.decisions.eligibility import judge_candidate
from shipmoor.rules.decisions.usable_patterns import pattern_verdict
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.rules.survey.readiness import survey_readiness
from tests.deck import add, add_pattern, finding, inspect, set_position
from tests.support import TODAY, act, change_item, codes, item_id, log_record, position_id, t

OUTSIDE, DOUBT = "line.outside_limits", "item.rigged_in_doubt"


def verdict(book, tag):
    ship = book.ship()
    return judge_candidate(ship, ship.item_with_tag(tag), ship.position_named("P1"), TODAY).verdict


@pytest.mark.parametrize(
    ("limits", "spare", "as_spare", "level"),
    [
        ({"allowed_materials": ["hmpe", "polyester"]}, {"material": "polypropylene"}, "ineligible", "fail"),
        ({"max_diameter_mm": 40}, {"diameter_mm": 44}, "ineligible", "fail"),
        ({"allowed_construction": "8-strand"}, {"construction": "3-strand"}, "ineligible", "fail"),
        ({"min_stiffness_n": t(500)}, {"stiffness_n": t(300)}, "needs_plan_update", "fail"),
        ({"allowed_construction": "8-strand"}, {}, "unknown", "unknown"),
        ({"min_stiffness_n": t(500)}, {}, "unknown", "unknown"),
    ],
)
def test_approving_the_plan_does_not_excuse_a_line_outside_its_limits(deck, limits, spare, as_spare, level):
    set_position(deck, "P1", **limits)
    add(deck, "X", **spare)
    assert verdict(deck, "X") == as_spare
    log_record(deck, "fit", "X", "P1")
    act(deck, approve, None, "Seen")
    assert (finding(deck, OUTSIDE).subject, finding(deck, OUTSIDE).level) == ("X", level)
    (row,) = (row for row in survey_readiness(deck.ship(), TODAY) if row.key == "lines")
    assert row.answer.state != "Met"
    set_position(deck, "P1", **dict.fromkeys(limits))
    assert OUTSIDE not in codes(deck, "X")


@pytest.mark.parametrize(("tail", "stiff"), [("hmpe", True), ("aramid", True), ("wire", True), ("nylon", False)])
def test_a_stiff_tail_does_not_soften_a_stiff_line(deck, tail, stiff):
    add(deck, "T", "tail", material=tail, at="P1")
    assert "tail.too_stiff" not in codes(deck, "T")
    add(deck, "X", material="hmpe")
    assert (verdict(deck, "X") == "needs_review") is stiff
    log_record(deck, "fit", "X", "P1")
    assert ("tail.too_stiff" in codes(deck, "T")) is stiff


@pytest.mark.parametrize(
    "spare", [{"temperature_min_c": -10}, {"in_service": "2022-03-01"}, {"received": None}, {"length_m": None}]
)
def test_a_doubt_with_no_rule_of_its_own_stays_after_rigging(deck, spare):
    change_item(deck, "L", temperature_min_c=-40)
    add(deck, "X", **spare)
    inspect(deck, "X", detailed=True)
    assert verdict(deck, "X") in ("needs_review", "unknown")
    log_record(deck, "fit", "X", "P1")
    assert DOUBT in codes(deck, "X")


def test_the_masters_review_of_the_spare_settles_the_doubt(deck):
    add(deck, "X", in_service="2022-03-01")
    inspect(deck, "X", detailed=True)
    origin = act(deck, replacement.propose, item_id(deck, "X"), position_id(deck, "P1"), "spare", None)
    act(deck, replacement.decide, origin, "approved", "Until the new ones come", "Three months are enough")
    act(deck, replacement.carry_out, origin, TODAY, {})
    assert DOUBT not in codes(deck, "X")


def test_rotating_a_rope_late_in_its_life_is_no_doubt(deck):
    add(deck, "X", in_service="2022-03-01", received="2022-03-01")
    log_record(deck, "fit", "X", "P2", day=TODAY.replace(year=2022))
    log_record(deck, "fit", "X", "P1")
    assert DOUBT not in codes(deck, "X")


@pytest.mark.parametrize(("cropped_m", "short"), [(15.4, False), (16, True), (150, True)])
def test_with_no_design_length_a_line_is_held_to_its_length_as_supplied(deck, cropped_m, short):
    act(deck, set_design_basis, t(60), "documented", {}, "No calculation")
    change_item(deck, "L", length_m=220)
    log_record(deck, "crop", "L", length_m=cropped_m)
    assert ("plan.line_short" in codes(deck, "L")) is short  # 93% of 220 m is 204.6 m
    change_item(deck, "L", length_m=None)
    assert finding(deck, "plan.line_short").level == "unknown"


@pytest.mark.parametrize(
    ("stations", "level"),
    [(("Forecastle", "Forecastle"), "fail"), (("Poop", "Poop"), "fail"), (("Forecastle", None), "unknown")],
)
def test_springs_must_hold_the_ship_both_ahead_and_astern(deck, stations, level):
    for name, service, station in (("P2", "stern", "Poop"), *zip(("P3", "P4"), ["spring"] * 2, stations, strict=True)):
        add(deck, f"C{name}", "fitting")
        set_position(deck, name, lead=[f"C{name}"], service=service, station=station)
        add(deck, f"L{name}", at=name)
    log_record(deck, "brake test", position="P1", force_n=t(36))
    add_pattern(deck)

    def judged():
        return pattern_verdict(deck.ship(), draft_plan(deck.ship())["patterns"][0], TODAY).level

    assert judged() == level
    assert ("pattern.unusable" in codes(deck, "Port")) == (level == "fail")
    set_position(deck, "P3", station="Forecastle")
    set_position(deck, "P4", station="Poop")
    assert judged() == "warn"  # the plan is not approved

"""Leads for each side, mooring patterns, and towing arrangements."""

import pytest

from shipmoor.errors import Refused
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.master.patterns import save_pattern, save_towing
from shipmoor.logbook.master.plan import approve
from shipmoor.rules.checks import findings_of, position_state
from shipmoor.rules.decisions.usable_patterns import pattern_verdict, towing_verdict
from shipmoor.rules.geometry.arrangement import pattern_for, runs_of
from shipmoor.rules.mooring_plan.draft import draft_plan, plan_changes
from tests.deck import add, add_pattern, finding, inspect, set_leads, set_position
from tests.support import TODAY, act, change_item, codes, item_id, log_record, run, t


def verdict(book, side="port"):
    return pattern_verdict(book.ship(), pattern_for(draft_plan(book.ship()), side=side), TODAY)


def said(verdict):
    return " ".join(text for _, text in verdict.remarks)


@pytest.fixture
def moored(deck):
    """Two sound head lines, through C and S with port side to, and through S and D with starboard side to."""
    add(deck, "S", "fitting")
    add(deck, "D", "fitting")
    add(deck, "M", at="P2")
    set_leads(deck, "P1", starboard=["S"])
    set_leads(deck, "P2", port=["S"], starboard=["D"])
    log_record(deck, "brake test", position="P1", force_n=t(36))
    log_record(deck, "plan terms", lines=2)
    add_pattern(deck)
    add_pattern(deck, "Starboard", "starboard")
    act(deck, approve, None, "For the test")
    return deck


def test_a_fitting_is_shared_only_within_one_side(moored):
    assert codes(moored, "S") == set()
    set_leads(moored, "P2", starboard=["S"])
    assert "P1, P2 with starboard side alongside" in finding(moored, "fitting.shared").message


@pytest.mark.parametrize(
    ("figures", "code", "subject"),
    [({"swl_n": t(30)}, "fitting.swl_low", "D"), ({"contact_diameter_mm": 200}, "line.dd_low", "M")],
)
def test_a_lead_that_only_one_side_uses_is_checked_too(moored, figures, code, subject):
    change_item(moored, "D", **figures)
    assert code in codes(moored, subject)


def test_a_lead_that_both_sides_have_replaced_is_no_longer_held_against_the_line(moored):
    change_item(moored, "C", swl_n=t(30))
    set_leads(moored, "P1", port=["D"])
    assert codes(moored, "C") == set()


def test_an_unfit_fitting_bars_only_the_side_that_uses_it(moored):
    assert [verdict(moored, side).level for side in ("port", "starboard")] == ["clear", "clear"]
    inspect(moored, "D", "unfit")
    assert [verdict(moored, side).level for side in ("port", "starboard")] == ["clear", "fail"]
    assert "head lines: 1, against at least 2" in said(verdict(moored, "starboard"))


def test_the_ship_can_use_a_pattern_without_a_failed_line_while_the_least_number_is_left(moored):
    (port, _) = moored.ship().records("mooring pattern")
    act(
        moored, save_pattern, port.id, {**port.details, "least_head": 1}, dict.fromkeys(moored.ship().positions, "head")
    )
    inspect(moored, "M", "unfit")
    assert verdict(moored).level == "warn"
    assert "Do not run P2 (M: unfit for use)" in said(verdict(moored))
    assert "wind is for 2 lines" in said(verdict(moored))


@pytest.mark.parametrize("doubt", ["strength", "parting", "lead"])
def test_what_is_not_known_is_never_ready(moored, doubt):
    if doubt == "strength":
        change_item(moored, "M", ldbf_n=None)
    elif doubt == "parting":
        log_record(moored, "defect", parted=True, remarks="A line parted aft")
    else:
        set_leads(moored, "P2", port=[])
    assert verdict(moored).level == "unknown"


def test_a_change_of_one_sides_lead_or_of_a_pattern_puts_the_plan_out_of_date(moored):
    set_leads(moored, "P2", port=["D"])
    assert list(map(str, plan_changes(moored.ship()))) == ["P2: the lead, port side alongside was S, is now D"]
    set_leads(moored, "P2", port=["S"])
    set_leads(moored, "P1", port=["C"])  # as it was, said in another way
    assert plan_changes(moored.ship()) == []
    port = moored.ship().records("mooring pattern")[0]
    act(moored, save_pattern, port.id, {**port.details, "least_head": 1}, {1: "head", 2: "spring"})
    assert "Port: P2 was head, is now spring" in map(str, plan_changes(moored.ship()))


def test_an_emptied_drum_names_each_pattern_that_cannot_be_made(moored):
    log_record(moored, "remove", "M")
    assert {("pattern.unusable", "Port"), ("pattern.unusable", "Starboard")} <= codes(moored)


def test_a_spring_through_a_chock_on_the_far_side_does_not_count(deck):
    change_item(deck, "C", side="starboard")
    add_pattern(deck, lines={"P1": "spring"})
    assert "springs: 0, against at least 1" in finding(deck, "pattern.unusable").message


def test_springs_that_are_all_at_one_end_do_not_hold_the_ship(sample):
    add_pattern(sample, least_spring=2)
    for tag in ("R9", "R10"):
        log_record(sample, "remove", tag)
    assert "springs: none aft" in finding(sample, "pattern.unusable").message


def test_unlike_lines_that_only_a_pattern_puts_in_one_service_are_named(deck):
    set_position(deck, "P2", service="spring")
    add(deck, "M", at="P2", material="nylon")
    assert ("service.mixed", "breast") not in codes(deck)
    add_pattern(deck, lines={"P1": "breast", "P2": "breast"})
    assert ("service.mixed", "breast") in codes(deck)


def test_a_least_number_over_the_lines_run_and_a_name_given_twice_are_refused(moored):
    with pytest.raises(Refused, match="is 3, and the pattern runs 2"):
        add_pattern(moored, "Other", least_head=3)
    with pytest.raises(Refused, match="already has"):
        add_pattern(moored, "PORT")


def test_coordinates_give_the_inboard_length_and_the_fleet_angle(deck):
    """Legs of 3-4-5 and 5-12-13 triangles: 53.13° to port, then 67.38° to starboard."""
    add(deck, "R", "fitting", x_m=3, y_m=4, fleet_angle_deg=120)
    change_item(deck, "W", x_m=0, y_m=0)
    change_item(deck, "C", x_m=8, y_m=-8)
    set_leads(deck, "P1", starboard=["R", "C"])
    plan = draft_plan(deck.ship())
    assert runs_of(plan, pattern_for(plan, side="starboard"))[0].inboard_m == pytest.approx(18)
    assert "turns 120.5° here, against a limit of 120°" in finding(deck, "fitting.fleet_angle").message


def test_a_loose_rope_is_held_against_the_fittings_of_its_station(deck):
    set_position(deck, "P2", loose=True, station="Poop")
    add(deck, "M", at="P2")
    add(deck, "B", "fitting", location="poop")
    add(deck, "Far", "fitting", location="Forecastle", contact_diameter_mm=100)
    assert codes(deck, "M") == set()
    change_item(deck, "B", contact_diameter_mm=300)
    assert "7.5 at B" in finding(deck, "line.dd_low").message


def towing(book, *tags, **values):
    values = {"name": "Tug", "purpose": "normal towing", **values}
    act(book, save_towing, None, values, [item_id(book, tag) for tag in tags])
    return lambda: towing_verdict(book.ship(), draft_plan(book.ship())["towing"][0], TODAY)


def test_each_fitting_of_a_towing_arrangement_must_bear_its_load(deck):
    add(deck, "B", "fitting", tow_n=t(50))
    now = towing(deck, "B", "C", towing_load_n=t(50))
    assert (now().level, codes(deck, "C")) == ("unknown", {"fitting.tow_unknown"})
    change_item(deck, "C", tow_n=t(49))
    assert (now().level, codes(deck, "C")) == ("fail", {"fitting.tow_low"})
    change_item(deck, "C", tow_n=t(50))
    assert now().level == "clear"
    log_record(deck, "dispose", "B")
    assert (now().level, codes(deck, "Tug")) == ("fail", {"pattern.unusable"})


def test_rec_10s_advice_on_towing_is_given(deck):
    add(deck, "B", "fitting", tow_n=t(50), x_m=80, y_m=0)
    change_item(deck, "C", tow_n=t(50), type="Roller fairlead", x_m=81.9, y_m=0)
    now = towing(deck, "B", "C", towing_load_n=t(40))()
    assert now.level == "warn"
    assert "C is not a closed chock" in said(now) and "B is under 2 m from C" in said(now)


def test_a_merge_follows_a_fitting_into_each_lead_and_arrangement(moored):
    add(moored, "E", "fitting")
    towing(moored, "C", "D")
    run(moored.folder, "item", "merge", "D", "--into", "E", "--reason", "Entered twice")
    ship = moored.ship()
    assert [fitting.tag for fitting in ship.lead(ship.position_named("P2"), "starboard")] == ["E"]
    assert draft_plan(ship)["towing"][0]["tags"] == ["C", "E"]


def test_a_pattern_with_nothing_aft_or_with_its_ends_changed_over_cannot_hold_the_ship(sample):
    usual = {position.name: position.service for position in sample.ship().open_positions}
    add_pattern(sample, lines={name: service for name, service in usual.items() if service == "head"}, least_head=2)
    assert verdict(sample).level == "fail"
    assert "Too few lines: none aft" in said(verdict(sample))
    swapped = {"head": "stern", "stern": "head"}
    add_pattern(
        sample, "Swapped", "starboard", {name: swapped.get(service, service) for name, service in usual.items()}
    )
    assert verdict(sample, "starboard").level == "fail"
    assert "W1-1 (it leaves the ship forward, so it cannot be a stern line)" in said(verdict(sample, "starboard"))


@pytest.mark.parametrize(
    ("winch", "chock", "why"),
    [
        ({"location": "Forecastle"}, {"location": "Poop"}, "W is forward and C is aft"),
        ({}, {"type": "Double bitts"}, "it passes no chock"),
        ({"x_m": 80, "y_m": 30}, {}, "W is outside the ship"),
    ],
)
def test_a_lead_that_no_deck_has_is_queried_and_is_not_ready(moored, winch, chock, why):
    act(moored, set_design_basis, t(60), "documented", {"length_m": 180, "breadth_m": 32}, "For the test")
    for tag, figures in (("W", winch), ("C", chock)):
        change_item(moored, tag, **figures)
    assert any(
        why in finding.message
        for finding in findings_of(moored.ship(), TODAY)
        if finding.code == "position.lead_doubtful"
    )
    assert verdict(moored).level in ("unknown", "fail")


def test_a_loose_rope_fails_when_all_the_bitts_at_its_station_do(deck):
    set_position(deck, "P2", loose=True, station="Poop")
    add(deck, "M", at="P2")
    for tag, sort in (("B1", "bitts"), ("B2", "bitts"), ("K", "chock")):
        add(deck, tag, "fitting", location="Poop", type=sort)

    def state():
        return position_state(deck.ship(), deck.ship().position_named("P2"), TODAY)

    inspect(deck, "B1", "unfit")
    assert state() != "fail"
    log_record(deck, "condemn", "B2", remarks="Cracked")
    assert state() == "fail"


def test_a_towing_arrangement_from_a_chock_to_bitts_at_the_other_end_is_not_ready(deck):
    add(deck, "B", "fitting", tow_n=t(50), type="bitts", location="Poop")
    change_item(deck, "C", tow_n=t(50), type="chock", location="Forecastle")
    now = towing(deck, "C", "B", towing_load_n=t(40))()
    assert now.level == "unknown"
    assert "C is forward and B is aft" in said(now) and "must begin at bitts" in said(now)


def test_a_loose_rope_fails_when_all_the_bitts_at_its_station_are_too_weak(deck):
    set_position(deck, "P2", loose=True, station="Poop")
    add(deck, "M", at="P2")
    for tag, sort, swl_t in (("B1", "bitts", 5), ("B2", "bitts", 60), ("K", "chock", 60)):
        add(deck, tag, "fitting", location="Poop", type=sort, swl_n=t(swl_t))
    assert finding(deck, "fitting.swl_low").level == "warn"
    change_item(deck, "B2", swl_n=t(59))
    assert position_state(deck.ship(), deck.ship().position_named("P2"), TODAY) == "fail"


def test_other_towing_is_not_ready_with_no_load_to_judge_it_by(deck):
    act(deck, set_design_basis, t(60), "documented", {}, "Her particulars are lost")
    add(deck, "B", "fitting", tow_n=t(2))
    change_item(deck, "C", tow_n=t(2))
    now = towing(deck, "B", "C", purpose="other towing")()
    assert now.level == "unknown" and "No towing load is given" in said(now)

"""A load reaches everything that carried it. The MBLSD is 60 t, the chock's SWL 64 t, and the brake renders at 36 t."""

from datetime import timedelta

import pytest

from shipmoor.logbook.deck.port_calls import port_call
from shipmoor.logbook.records import log
from tests.deck import RIGGED_ON, add, inspect, moor, set_leads, set_position, set_settings
from tests.support import TODAY, act, change_item, client_for, codes, log_record, position_id, t
from tests.web.pages import link, words

OVERLOADED, FITTING, BRAKE = "line.wll_exceeded", "fitting.overloaded", "winch.brake_test_due"
YESTERDAY = TODAY - timedelta(days=1)


@pytest.fixture
def tested(deck):
    log_record(deck, "brake test", position="P1", day=RIGGED_ON, force_n=t(36))
    return deck


def loaded(book):
    return {subject for code, subject in codes(book) if code in (OVERLOADED, FITTING, BRAKE)}


@pytest.mark.parametrize("route", ["logged", "port call"])
@pytest.mark.parametrize(
    ("tonnes", "reached"),
    [(30, set()), (45, {"L"}), (45.1, {"L", "P1"}), (64, {"L", "P1"}), (66, {"L", "P1", "C"})],
)
def test_each_part_is_held_to_its_own_limit(tested, route, tonnes, reached):
    if route == "logged":
        log_record(tested, "load", "L", force_n=t(tonnes))
    else:
        moor(tested, "2026-11-20T08:00+00:00", "2026-11-21T08:00+00:00", loads={"P1": t(tonnes)})
    assert loaded(tested) == reached


def test_a_parting_overloads_the_rest_of_the_line_but_not_the_replacements(tested):
    add(tested, "T", "tail", at="P1")
    add(tested, "S", "shackle", at="P1")
    log_record(tested, "defect", "L", parted=True, remarks="At the chock")
    add(tested, "L2", at="P1", on=TODAY)
    add(tested, "T2", "tail", at="P1", on=TODAY)
    assert loaded(tested) == {"T", "S", "C", "P1"}
    for tag in ("T", "S", "C"):
        inspect(tested, tag)
    log_record(tested, "brake test", position="P1", force_n=t(36))
    assert loaded(tested) == {"T"}
    assert link(client_for(tested, "officer").get("/"), "Inspect in detail").endswith("detailed=1")
    inspect(tested, "T", detailed=True)
    assert loaded(tested) == set()


def test_a_parting_that_names_only_the_drum_reaches_all_that_is_on_it(tested):
    log_record(tested, "defect", position="P1", parted=True, remarks="Seen from the quay")
    assert loaded(tested) == {"L", "C", "P1"}


@pytest.mark.parametrize(
    ("tonnes", "jacketed", "routine_ends_it"), [(45, None, True), (45.1, None, False), (31, True, False)]
)
def test_a_heavy_load_or_a_jacket_needs_a_detailed_inspection(tested, tonnes, jacketed, routine_ends_it):
    change_item(tested, "L", jacketed=jacketed)
    log_record(tested, "load", "L", force_n=t(tonnes))
    inspect(tested, "L")
    assert ("L" not in loaded(tested)) is routine_ends_it
    inspect(tested, "L", detailed=True)
    assert "L" not in loaded(tested)


def test_the_company_sets_both_thresholds(tested):
    set_settings(tested, severe_load_percent=60, brake_overload_percent=10)
    log_record(tested, "load", "L", force_n=t(40))
    inspect(tested, "L")
    assert loaded(tested) == {"L", "P1"}


def test_changing_the_lead_leaves_the_load_with_the_fitting_that_took_it(tested):
    add(tested, "C2", "fitting")
    log_record(tested, "load", "L", day=YESTERDAY, force_n=t(66))
    set_position(tested, "P1", lead=["C2"])
    change_item(tested, "C", remarks="Not in use")
    assert loaded(tested) == {"L", "P1", "C"}


@pytest.mark.parametrize(("side", "reached"), [("port", {"C"}), ("starboard", {"C2"}), (None, {"C", "C2"})])
def test_with_no_side_given_both_leads_carried_it(tested, side, reached):
    add(tested, "C2", "fitting")
    set_leads(tested, "P1", port=["C"], starboard=["C2"])
    times = {"all_fast": "2026-12-01T08:00+00:00", "side": side}
    act(tested, log, port_call(tested.ship(), times, None, {position_id(tested, "P1"): t(70)}))
    assert loaded(tested) == {"L", "P1", *reached}


def test_a_fitting_with_no_swl_is_held_to_the_mblsd(tested):
    change_item(tested, "C", swl_n=None)
    log_record(tested, "load", "L", force_n=t(61))
    assert "C" in loaded(tested)


def test_the_parting_page_lists_what_carried_the_load_until_it_is_checked(tested):
    origin = log_record(tested, "defect", "L", parted=True, remarks="At the chock")
    add(tested, "L2", at="P1", on=TODAY)
    officer = client_for(tested, "officer")
    page = words(officer.get(f"/defects/{origin}/parting"))
    assert "C Fitting overloaded, and not inspected since Under load when L parted" in page
    assert "P1 Brake test due Line parted" in page
    inspect(tested, "C")
    log_record(tested, "brake test", position="P1", force_n=t(36))
    assert "No tail, shackle, fitting or brake is waiting" in words(officer.get(f"/defects/{origin}/parting"))


def test_an_inspection_that_was_dated_ahead_does_not_bring_an_ended_overload_back(tested):
    tomorrow = TODAY + timedelta(days=1)
    for tag in ("L", "C"):
        inspect(tested, tag, on=tomorrow, detailed=True)
    log_record(tested, "load", "L", day=YESTERDAY, force_n=t(66))
    assert {"L", "C"} <= loaded(tested)
    for tag in ("L", "C"):
        inspect(tested, tag, detailed=True)
    assert not {OVERLOADED, FITTING} & {code for code, _ in codes(tested, day=tomorrow)}

"""What is held: Circ.1620 4.4.4, 6.1 and 6.2."""

from datetime import date

import pytest

from shipmoor.logbook.equipment.replacement import propose
from shipmoor.logbook.master.plan import approve
from shipmoor.logbook.records import Upload
from tests.deck import add, amend, day, inspect, moor, set_position, set_settings, void_record
from tests.support import TODAY, act, log_record, position_id
from tests.web.pages import PDF
from tests.years import RELEASED, clock_at, disposable_ids, record_ids, survey

CALL = ("2026-11-10T08:00+00:00", "2026-11-11T08:00+00:00")


@pytest.fixture
def book(deck):
    """Line X was rigged at P2, inspected, and landed on 1 December 2026."""
    add(deck, "X", at="P2")
    inspect(deck, "X")
    log_record(deck, "dispose", "X")
    return deck


@pytest.mark.parametrize(("years", "last_day"), [(5, "2031-12-01"), (2, "2028-12-01")])
def test_records_are_held_to_the_last_day_of_the_companys_period(book, years, last_day):
    set_settings(book, retention_years=years)
    survey(book)
    assert disposable_ids(book, day(last_day)) == set()
    assert disposable_ids(book, day(last_day).replace(day=2)) == record_ids(book, "X")


def test_a_survey_that_is_merely_due_or_was_voided_releases_nothing(book):
    assert disposable_ids(book) == set()
    void_record(book, survey(book))
    assert disposable_ids(book) == set()


@pytest.mark.parametrize("kind", ["annual", "intermediate", "renewal"])
def test_the_survey_must_be_completed_on_a_later_day(book, kind):
    survey(book, TODAY, kind)
    assert disposable_ids(book) == set()
    survey(book, date(2026, 12, 2), kind)
    assert disposable_ids(book) == record_ids(book, "X")


def test_one_late_entry_holds_all_of_an_items_records_until_the_survey_after_it(book):
    with clock_at(date(2028, 3, 1)):
        inspect(book, "X", on=date(2026, 11, 5))
    survey(book, date(2028, 3, 1))
    assert disposable_ids(book) == set()
    survey(book, date(2028, 3, 2))
    assert disposable_ids(book) == record_ids(book, "X")


def test_a_condemned_item_and_one_landed_by_mistake_are_still_on_board(deck):
    log_record(deck, "condemn", "L")
    add(deck, "S")
    void_record(deck, log_record(deck, "dispose", "S"))
    survey(deck)
    assert disposable_ids(deck) == set()


def test_a_landed_fitting_that_a_lead_still_names_is_held(deck):
    log_record(deck, "dispose", "C")
    survey(deck)
    assert disposable_ids(deck) == set()


def test_an_open_defect_holds_the_items_records(book):
    defect = log_record(book, "defect", "X")
    survey(book)
    assert disposable_ids(book) == set()
    log_record(book, "defect closed", about=defect, remarks="Landed")
    assert disposable_ids(book) == record_ids(book, "X")


@pytest.mark.parametrize("tag", ["X", None])
def test_a_hold_covers_its_item_or_everything_until_it_is_lifted(book, tag):
    hold = log_record(book, "hold", tag, remarks="Inquiry")
    survey(book)
    assert disposable_ids(book) == set()
    log_record(book, "hold lifted", about=hold, remarks="Inquiry closed")
    assert disposable_ids(book) >= record_ids(book, "X")


def test_a_hold_on_another_item_holds_nothing_else(book):
    log_record(book, "hold", "L", remarks="Inquiry")
    survey(book)
    assert disposable_ids(book) == record_ids(book, "X")


def test_design_records_plan_revisions_and_surveys_stay_for_the_ships_life(book):
    own = record_ids(book, "X")
    log_record(book, "design document", "X", uploads=[Upload("drawing.pdf", PDF)])
    act(book, approve, None, "In hand")
    survey(book)
    survey(book, date(2060, 1, 1))
    assert disposable_ids(book, date(2070, 1, 1)) == own


@pytest.mark.parametrize(("positions", "goes"), [(["P2"], True), (["P1", "P2"], False), (None, False)])
def test_a_port_call_is_held_while_a_line_that_it_used_is_on_board(book, positions, goes):
    call = moor(book, *CALL, positions)
    survey(book)
    assert (call in disposable_ids(book)) is goes


def test_a_hold_on_a_line_covers_its_port_calls(book):
    moor(book, *CALL, ["P2"])
    log_record(book, "hold", "X", remarks="Inquiry")
    survey(book)
    assert disposable_ids(book) == set()


def test_a_call_that_was_never_let_go_is_held(book):
    call = moor(book, CALL[0], None, ["P2"])
    survey(book)
    assert call not in disposable_ids(book)


def test_a_positions_records_go_with_its_winch(deck):
    own = {
        log_record(deck, "brake test", position="P1", force_n=353_000),
        log_record(deck, "brake slip", position="P1"),
    }
    survey(deck)
    assert disposable_ids(deck) == set()
    log_record(deck, "remove", "L")
    set_position(deck, "P1", closed=True)
    log_record(deck, "dispose", "W")
    assert disposable_ids(deck) == own | record_ids(deck, "W")


def test_a_brake_test_stays_with_the_winch_that_was_tested(deck):
    test = log_record(deck, "brake test", position="P1", force_n=353_000)
    add(deck, "W2", "winch")
    set_position(deck, "P1", winch="W2")
    log_record(deck, "dispose", "W")
    survey(deck)
    assert disposable_ids(deck) == {test} | record_ids(deck, "W")


def test_a_correction_to_another_item_holds_both_until_both_have_left(book):
    amend(book, log_record(book, "lubrication", "X"), "lubrication", "L")
    survey(book)
    assert disposable_ids(book) == set()
    log_record(book, "dispose", "L")
    assert disposable_ids(book, RELEASED) == record_ids(book, "X") | record_ids(book, "L")


@pytest.mark.parametrize(("position", "goes"), [("P1", False), ("P2", True)])
@pytest.mark.parametrize("let_go", [CALL[1], None])
def test_a_voided_port_call_still_concerns_the_line_that_it_named(book, position, goes, let_go):
    call = moor(book, CALL[0], let_go, [position])
    void_record(book, call)
    survey(book)
    assert (call in disposable_ids(book)) is goes


def test_a_proposal_is_held_while_the_line_that_it_would_replace_is_on_board(deck):
    proposal = act(deck, propose, add(deck, "S"), position_id(deck, "P1"), "spare", None)
    log_record(deck, "dispose", "S")
    survey(deck)
    assert disposable_ids(deck) == set()
    log_record(deck, "dispose", "L")
    assert proposal in disposable_ids(deck)


def test_a_parting_is_held_for_the_six_months_in_which_vetting_asks_about_it(book):
    set_settings(book, retention_years=0)
    log_record(book, "defect closed", about=log_record(book, "defect", "X", parted=True), remarks="Landed")
    survey(book, date(2026, 12, 2))
    assert disposable_ids(book, date(2027, 6, 1)) == set()
    assert disposable_ids(book, date(2027, 6, 2)) == record_ids(book, "X")


def test_brake_work_is_held_while_the_winch_that_was_worked_on_is_on_board(deck):
    work = log_record(deck, "brake work", position="P1", remarks="Lining renewed")
    add(deck, "W2", "winch")
    set_position(deck, "P2", winch="W")
    log_record(deck, "remove", "L")
    set_position(deck, "P1", winch="W2", closed=True)
    log_record(deck, "dispose", "W2")
    survey(deck)
    assert work not in disposable_ids(deck)

"""One review of a line that is too strong answers every warning that follows from its strength."""

import pytest

from shipmoor.logbook.equipment import replacement
from shipmoor.logbook.master.ship_setup import accept_warning
from shipmoor.rules.checks import findings_of
from tests.deck import add, set_position, void_record
from tests.support import TODAY, act, change_item, client_for, item_id, log_record, position_id, t
from tests.web.pages import entries, send, words

HIGH, WEAKER, MIXED = "line.ldbf_high", "fitting.weaker_than_line", "service.mixed"
ALL = {"X", "C2", "C3", "head"}


def warnings(book):
    return [finding for finding in findings_of(book.ship(), TODAY) if finding.code in (HIGH, WEAKER, MIXED)]


def asking(book):
    return {finding.subject for finding in warnings(book) if not finding.acceptance}


def accept(book, subject):
    key = next(finding.key for finding in warnings(book) if finding.subject == subject)
    act(book, accept_warning, key, "Fittings and structure reviewed")


def replace_with_review(book):
    origin = act(book, replacement.propose, item_id(book, "X"), position_id(book, "P2"), "spare", None)
    act(book, replacement.decide, origin, "approved", "No other rope", "Fittings and structure reviewed")
    act(book, replacement.carry_out, origin, TODAY, {})


def rig(book):
    log_record(book, "fit", "X", "P2")


@pytest.fixture
def strong(deck):
    """A spare of 72 t, for a position with two fittings of 64 t. 72 t is 120% of MBLSD, and 112.5% of their SWL."""
    for tag in ("C2", "C3"):
        add(deck, tag, "fitting")
    set_position(deck, "P2", lead=["C2", "C3"])
    add(deck, "X", ldbf_n=t(72))
    return deck


@pytest.mark.parametrize("accepted", [None, "X", "C3"])
def test_one_review_answers_them_all_until_the_figures_change(strong, accepted):
    if accepted:
        rig(strong)
        assert asking(strong) == ALL
        accept(strong, accepted)
    else:
        replace_with_review(strong)
    answers = {finding.subject: finding.acceptance.remarks for finding in warnings(strong)}
    assert answers == dict.fromkeys(ALL, "Fittings and structure reviewed")
    change_item(strong, "C2", swl_n=t(61))
    assert asking(strong) == {"C2"}
    set_position(strong, "P2", lead=["C2", "C3", "C"])
    assert asking(strong) == {"C2", "C"}
    change_item(strong, "X", ldbf_n=t(80))
    assert asking(strong) == ALL | {"C"}


def test_a_review_is_for_its_own_line_and_position_and_can_be_voided(strong):
    replace_with_review(strong)
    add(strong, "Y", ldbf_n=t(72), at="P2", on=TODAY)
    assert asking(strong) == {"Y", "C2", "C3", "head"}
    log_record(strong, "fit", "X", "P1")
    assert {"X", "C"} <= asking(strong)
    rig(strong)
    assert "X" not in asking(strong)
    void_record(strong, entries(strong, "strength review")[0].record.id)
    assert {"X", "C2", "C3"} <= asking(strong)


def test_a_review_does_not_answer_lines_that_differ_in_more_than_strength(strong):
    change_item(strong, "X", diameter_mm=44)
    replace_with_review(strong)
    assert asking(strong) == {"head"}


def test_a_fitting_that_two_strong_lines_pass_needs_the_review_of_both(strong):
    change_item(strong, "L", ldbf_n=t(72))
    set_position(strong, "P1", lead=["C2"])
    rig(strong)
    accept(strong, "X")
    assert asking(strong) == {"L", "C2"}
    accept(strong, "L")
    assert asking(strong) == set()


def test_the_page_names_what_else_is_answered_and_each_warning_is_accepted_once(strong):
    rig(strong)
    master, address = client_for(strong, "master"), f"/findings/accept?code={WEAKER}"
    assert "also answers these warnings X Line stronger than the design LDBF 72 t" in words(master.get(address))
    send(master, address, remarks="Reviewed")
    assert (asking(strong), len(strong.ship().records(warnings(strong)[0].acceptance.event))) == (set(), 4)

import pytest

from shipmoor.rules.decisions.due import due_for_inspection, due_list, orders
from tests.deck import add, day, inspect
from tests.support import TODAY, change_item, codes, log_record, t

YEAR_AHEAD = day("2027-12-01")


def to_order(book, until=YEAR_AHEAD):
    return [([item.tag for item in order.retiring], order.quantity) for order in orders(book.ship(), TODAY, until)]


def test_the_due_list_holds_every_clock_soonest_first(deck):
    log_record(deck, "brake test", position="P1", day=day("2026-11-10"), force_n=t(36))
    dues = due_list(deck.ship(), TODAY)
    assert [(str(due.day), due.what, due.item.tag if due.item else due.position.name) for due in dues] == [
        ("2026-12-01", "Routine inspection", "L"),
        ("2027-02-01", "Routine inspection", "C"),
        ("2027-02-01", "Routine inspection", "W"),
        ("2027-11-01", "Detailed inspection", "L"),
        ("2027-11-10", "Brake test", "P1"),
        ("2029-05-01", "End-for-end", "L"),
        ("2031-11-01", "Retirement", "L"),
    ]


def test_what_has_no_date_to_count_from_is_due_today(deck):
    add(deck, "X", "fitting", received=None)
    inspect(deck, "L")
    assert [due.what for due in due_list(deck.ship(), TODAY) if due.day == TODAY] == [
        "Routine inspection",
        "Brake test",
    ]
    assert [item.tag for item in due_for_inspection(deck.ship(), TODAY)] == ["X"]


def test_a_line_is_ordered_once_its_retirement_is_within_the_horizon(deck):
    change_item(deck, "L", max_months=6)
    assert to_order(deck, day("2027-04-30")) == []
    assert to_order(deck, day("2027-05-01")) == [(["L"], 1)]


@pytest.mark.parametrize(
    ("event", "details"), [("condemn", {}), ("inspection", {"result": "unfit"}), ("defect", {"parted": True})]
)
def test_a_line_that_must_come_off_is_ordered_today(deck, event, details):
    log_record(deck, event, "L", **details)
    assert to_order(deck, TODAY) == [(["L"], 1)]


@pytest.mark.parametrize(
    ("spare", "quantity"),
    [({}, 2), ({"diameter_mm": 44}, 3), ({"ldbf_n": t(50)}, 3), ({"in_service": day("2022-03-01")}, 3)],
    ids=["alike", "thicker", "weak", "itself retiring"],
)
def test_only_a_like_and_lasting_spare_lessens_the_order(deck, spare, quantity):
    change_item(deck, "L", max_months=6)
    add(deck, "M", at="P2", max_months=7)
    add(deck, "X", **spare)
    inspect(deck, "X", detailed=True)
    assert to_order(deck) == [(["L", "M", "L"], quantity)]  # on 1 May, 1 June and 1 November


@pytest.mark.parametrize(
    ("second", "event", "low"),
    [({}, None, False), ({"ldbf_n": t(50)}, None, True), ({}, "condemn", True), ({"kind": "tail"}, None, True)],
)
def test_two_usable_spare_lines_are_carried(deck, second, event, low):
    add(deck, "X")
    add(deck, "Y", **second)
    if event:
        log_record(deck, event, "Y")
    assert ("spares.low" in codes(deck, "ship")) == low

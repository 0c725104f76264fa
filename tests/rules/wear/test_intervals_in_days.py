"""Routine intervals and recurring jobs in days or weeks."""

from datetime import timedelta

import pytest

from shipmoor.documents.management.content import _criteria_text
from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook.equipment import register
from shipmoor.rules.decisions.due import due_for_inspection
from shipmoor.rules.wear.intervals import missed_intervals
from shipmoor.rules.wear.life import inspection_clocks, job_clocks
from shipmoor.units import parse_number
from tests.deck import add, day, inspect, set_settings
from tests.support import NOW, TODAY, act, change_item, codes, item_id, log_record


def routine(book, tag="L"):
    ship = book.ship()
    return inspection_clocks(ship, ship.item_with_tag(tag))[0]


@pytest.mark.parametrize(
    ("particulars", "due", "reason"),
    [
        ({"routine_days": 7}, "2026-12-08", "every 7 days (maker's"),
        ({"routine_days": 45, "routine_months": 1}, "2027-01-01", "every 1 month (maker's"),
        ({"routine_days": 45, "routine_months": 2}, "2027-01-15", "every 45 days (maker's"),
        ({"routine_days": 7, "min_dd": 15}, "2026-12-04", "every 7 days, halved"),  # D/d is 12
        ({"routine_days": 1, "min_dd": 15}, "2026-12-02", "every 1 day, halved"),
    ],
)
def test_the_shorter_interval_applies(deck, particulars, due, reason):
    change_item(deck, "L", **particulars)
    inspect(deck, "L")
    assert routine(deck).due == day(due) and routine(deck).reason.startswith(reason)


def test_the_companys_days_apply_to_rigged_lines_and_a_products_to_spares_too(deck):
    set_settings(deck, in_service_days=7)
    add(deck, "S")
    add(deck, "M", manufacturer="Tauwerk")
    log_record(deck, "product criteria", manufacturer="Tauwerk", kind="line", routine_days=21)
    for tag in "LSMW":
        inspect(deck, tag)
    assert [str(routine(deck, tag).due) for tag in "LSMW"] == ["2026-12-08", "2027-03-01", "2026-12-22", "2027-03-01"]
    ship = deck.ship()
    assert "7 days (Company" in _criteria_text(ship, ship.item_with_tag("L"))
    assert "item.inspection_overdue" not in codes(deck, "L", day("2026-12-08"))
    assert "item.inspection_overdue" in codes(deck, "L", day("2026-12-09"))
    is_listed = [ship.item_with_tag("L") in due_for_inspection(ship, TODAY + timedelta(days)) for days in range(6)]
    assert is_listed == [False] * 4 + [True] * 2


def test_a_missed_week_is_judged_by_the_interval_then_in_force(deck):
    with clock.set_to(NOW.replace(month=11, day=12)):
        set_settings(deck, in_service_days=7)
    for number in ("01", "11", "18", "26"):  # the first gap of 10 days came before the weekly rule
        inspect(deck, "L", on=day(f"2026-11-{number}"))
    set_settings(deck, in_service_days=None)
    missed = [(each.due, each.done) for each in missed_intervals(deck.ship(), None, TODAY)]
    assert missed == [(day("2026-11-25"), day("2026-11-26"))]


@pytest.mark.parametrize("tag", ["L", "S"])
@pytest.mark.parametrize("looser", [14, None])
def test_only_the_master_loosens_the_days(deck, tag, looser):
    set_settings(deck, in_service_days=7)
    add(deck, "S")
    act(deck, register.change_item, item_id(deck, tag), {"routine_days": 5}, by="officer")
    with pytest.raises(Refused):
        act(deck, register.change_item, item_id(deck, tag), {"routine_days": looser}, by="officer")
    change_item(deck, tag, routine_days=looser)


def test_a_job_recurs_in_weeks_and_needs_some_interval(deck):
    with pytest.raises(Refused, match="months or the days"):
        log_record(deck, "recurring job", title="Grease", kind="winch")
    log_record(deck, "recurring job", title="Grease", kind="winch", days=parse_number("2 weeks", "days"))
    ship = deck.ship()
    ((_, job),) = job_clocks(ship, ship.item_with_tag("W"))
    assert (job.due, job.reason) == (day("2026-12-15"), "every 14 days")

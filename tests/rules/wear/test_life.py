"""Life, turning, the maker's criteria and jobs. Line L was first rigged on 1 November 2026."""

import pytest

from shipmoor.rules.wear.life import life_of
from shipmoor.ship.criteria import criteria_of
from tests.deck import accept, add, day, finding, inspect, moor, set_settings
from tests.support import TODAY, change_item, codes, log_record

EXCEEDED, TURN = "item.life_exceeded", "line.end_for_end_due"


@pytest.mark.parametrize(
    ("kind", "eve", "end"), [("line", "2031-10-31", "2031-11-01"), ("tail", "2028-04-30", "2028-05-01")]
)
def test_a_line_lasts_60_months_from_first_use_and_a_tail_18(deck, kind, eve, end):
    add(deck, "X", kind, at="P2", received=day("2020-01-01"))
    log_record(deck, "remove", "X")
    assert EXCEEDED not in codes(deck, "X", day(eve))
    assert EXCEEDED in codes(deck, "X", day(end))


def test_an_unused_spare_ages_only_if_life_counts_from_the_certificate(deck):
    add(deck, "X", certificate_date=day("2021-12-01"))
    assert codes(deck, "X") == {"item.long_stored"}
    set_settings(deck, life_from="certificate date")
    assert codes(deck, "X") == {EXCEEDED, "item.long_stored"}


@pytest.mark.parametrize(("opening", "reached"), [(975.9, False), (976, True)])
def test_life_ends_when_the_makers_hours_are_reached(deck, opening, reached):
    change_item(deck, "L", max_hours=1000, opening_hours=opening)
    moor(deck, "2026-11-10T00:00Z", "2026-11-11T00:00Z")
    assert (EXCEEDED in codes(deck, "L")) == reached


def test_a_used_line_with_no_dates_has_an_unknown_age(deck):
    add(deck, "X", received=None, opening_hours=500)
    assert "item.life_unknown" in codes(deck, "X")


def test_retirement_is_forecast_from_the_rate_of_use(deck):
    """120 hours in 30 days is 4 a day, so the 400 that are left last 100 days."""
    change_item(deck, "L", max_hours=520)
    moor(deck, "2026-11-01T12:00Z", "2026-11-06T12:00Z")
    assert life_of(deck.ship(), deck.ship().item_with_tag("L"), TODAY).retirement == day("2027-03-11")


def test_an_end_for_end_is_due_at_half_of_life(deck):
    change_item(deck, "L", in_service=day("2024-06-01"))
    assert TURN not in codes(deck, "L", day("2026-11-30"))
    assert TURN in codes(deck, "L")
    log_record(deck, "end-for-end", "L")
    assert TURN not in codes(deck, "L")


@pytest.mark.parametrize(("opening", "due"), [(499, False), (500, True)])
def test_an_end_for_end_is_also_due_at_half_of_the_hours(deck, opening, due):
    change_item(deck, "L", max_hours=1000, opening_hours=opening)
    assert (TURN in codes(deck, "L")) == due


def test_a_tail_is_never_due_for_an_end_for_end(deck):
    add(deck, "T", "tail", at="P1", in_service=day("2025-08-01"))
    assert TURN not in codes(deck, "T")


def test_rotation_counts_from_the_last_move(deck):
    set_settings(deck, rotation_months=1)
    assert TURN not in codes(deck, "L", day("2026-11-30"))
    assert TURN in codes(deck, "L")
    log_record(deck, "fit", "L", "P2")
    assert TURN not in codes(deck, "L")


def test_an_items_criteria_come_before_its_products_its_makers_and_the_companys(deck):
    def life():
        months = criteria_of(deck.ship(), deck.ship().item_with_tag("L"))["max_months"]
        return months.value, months.origin

    change_item(deck, "L", manufacturer="Maker A", product="Blue 12")
    log_record(deck, "product criteria", manufacturer="Maker B", kind="line", max_months=10)
    log_record(deck, "product criteria", manufacturer="Maker A", kind="tail", max_months=11)
    log_record(deck, "product criteria", manufacturer="Maker A", product="Red 8", kind="line", max_months=12)
    assert life() == (60, "Company, unconfirmed")
    set_settings(deck, line_life_months=50, confirmed=True)
    assert life() == (50, "Company")
    log_record(deck, "product criteria", manufacturer="MAKER-A", kind="line", max_months=70)
    assert life()[0] == 70
    log_record(deck, "product criteria", manufacturer="Maker A", product="blue12", kind="line", max_months=80)
    log_record(deck, "product criteria", manufacturer="Maker A", kind="line", max_months=71)
    assert life() == (80, "maker's, for the product")
    change_item(deck, "L", max_months=90)
    assert life() == (90, "maker's, for this item")


def test_a_stricter_criterion_applies_to_readings_already_taken(deck):
    inspect(deck, "L", abrasion=4)
    change_item(deck, "L", max_abrasion=4)
    assert codes(deck, "L") == {"item.discard_criteria"}


def test_a_recurring_job_is_overdue_until_that_job_is_logged(deck):
    job = log_record(deck, "recurring job", day=day("2026-11-01"), title="Grease bearings", kind="winch", months=1)
    log_record(deck, "maintenance", "W")
    assert codes(deck, "W") == set()
    assert codes(deck, "W", day("2026-12-02")) == {"item.job_overdue"}
    log_record(deck, "maintenance", "W", about=job)
    assert codes(deck, "W", day("2026-12-02")) == set()


@pytest.mark.parametrize(("received", "code"), [("2020-01-01", EXCEEDED), (None, "item.life_unknown")])
@pytest.mark.parametrize("as_of", [None, "2026-10-01"])
def test_rigging_a_part_worn_line_does_not_make_it_new(deck, received, code, as_of):
    add(deck, "X", received=received, opening_hours=5000, hours_as_of=as_of)
    assert code in codes(deck, "X")
    log_record(deck, "fit", "X", "P1")
    assert code in codes(deck, "X")


def test_hours_counted_after_the_first_rigging_do_not_make_a_line_older(deck):
    change_item(deck, "L", received="2020-01-01", opening_hours=50, hours_as_of="2026-11-20")
    inspect(deck, "L", detailed=True)
    assert codes(deck, "L") == {"item.long_stored"}  # it lay in store from 2020, and its life began when it was rigged


@pytest.mark.parametrize(("in_service", "expected"), [(None, set()), ("2020-01-01", {EXCEEDED})])
def test_life_from_a_missing_certificate_date_is_unknown_and_never_longer(deck, in_service, expected):
    add(deck, "X", in_service=in_service)
    inspect(deck, "X", detailed=True)
    set_settings(deck, life_from="certificate date")
    assert codes(deck, "X") == {"item.life_unknown", *expected}


def test_an_accepted_turning_returns_at_the_next_rotation_or_with_a_shorter_life(deck):
    add(deck, "X", at="P2", on=day("2026-08-01"), rotation_months=1)
    accept(deck, TURN)
    assert finding(deck, TURN, day("2027-01-01")).acceptance
    log_record(deck, "fit", "X", "P1", day("2026-10-01"))
    log_record(deck, "fit", "X", "P2", day("2026-10-02"))
    assert finding(deck, TURN).acceptance is None
    accept(deck, TURN)
    change_item(deck, "X", max_months=48)
    assert finding(deck, TURN).acceptance is None


@pytest.mark.parametrize(
    ("particulars", "at", "code"),
    [
        ({"certificate_date": "2014-05-01", "opening_hours": 9000}, "P2", "item.life_unknown"),
        ({"certificate_date": "2011-12-01"}, None, "item.long_stored"),
        *(
            ({"certificate": word}, None, "item.certificate_missing")
            for word in ("lost", "No", "pending", "n/a", "TBA")
        ),
        ({"certificate": "A-1", "diameter_mm": 44}, None, "item.certificate_shared"),
    ],
)
def test_a_ropes_past_and_papers_are_looked_at(deck, particulars, at, code):
    add(deck, "X", at=at, **particulars)
    assert code in codes(deck, "X")


@pytest.mark.parametrize(("own", "authority"), [({}, "Company"), ({"max_months": 12}, "maker")])
def test_a_limit_carries_the_authority_of_whoever_set_it(deck, own, authority):
    add(deck, "T", "tail", in_service=day("2024-01-01"), **own)
    assert finding(deck, "item.life_exceeded").authority == authority

"""A rope that lay long in store, and the sisters of one that failed its strength test (75% of 60 t is 45 t)."""

from datetime import date

import pytest

from shipmoor.rules.decisions.eligibility import judge_candidate
from tests.deck import accept, add, finding
from tests.support import TODAY, codes, log_record, t

STORED, SUSPECT = "item.long_stored", "line.batch_suspect"
BATCH = {"certificate": "B-7", "manufacturer": "Maker", "product": "Flex 8", "in_service": "2023-01-01"}


def test_rigging_an_old_coil_does_not_end_its_warning(deck):
    add(deck, "X", certificate_date="2012-03-01")
    key = finding(deck, STORED).key
    log_record(deck, "fit", "X", "P2")
    assert finding(deck, STORED, on=date(2031, 3, 1)).key == key
    accept(deck, STORED)
    assert finding(deck, STORED).state == "accepted"


@pytest.mark.parametrize(
    ("tested_on", "tonnes", "stays"), [(TODAY, 55, False), (TODAY, 45, True), (date(2015, 1, 1), 55, True)]
)
def test_only_a_recent_passed_test_ends_it(deck, tested_on, tonnes, stays):
    add(deck, "X", certificate_date="2012-03-01", received="2012-06-01", at="P2")
    log_record(deck, "residual test", "X", day=tested_on, force_n=t(tonnes))
    assert (STORED in codes(deck, "X")) is stays


@pytest.fixture
def failed(deck):
    add(deck, "OLD", **BATCH)
    log_record(deck, "condemn", "OLD", day=date(2026, 11, 10))
    log_record(deck, "dispose", "OLD", day=date(2026, 11, 11))
    log_record(deck, "residual test", "OLD", day=date(2026, 11, 25), force_n=t(24))
    return deck


@pytest.mark.parametrize(
    ("differences", "suspect"),
    [
        ({}, True),
        ({"certificate": "B-8"}, True),
        ({"certificate": "B-8", "manufacturer": None}, True),
        ({"product": None}, True),
        ({"in_service": None, "opening_hours": 10}, True),
        ({"certificate": "B-8", "product": "Flex 12"}, False),
        ({"certificate": "B-8", "manufacturer": "Another"}, False),
        ({"in_service": "2025-01-01"}, False),
        ({"in_service": None}, False),
    ],
)
def test_which_ropes_a_failed_test_puts_in_doubt(failed, differences, suspect):
    add(failed, "X", **BATCH | differences)
    assert (SUSPECT in codes(failed, "X")) is suspect
    ship = failed.ship()
    reasons = judge_candidate(ship, ship.item_with_tag("X"), ship.position_named("P1"), TODAY).to_review
    assert any("failed its strength test" in reason.text for reason in reasons) is suspect


@pytest.mark.parametrize(("tested_on", "stays"), [(date(2026, 11, 20), False), (date(2024, 1, 1), True)])
def test_the_sisters_own_test_ends_the_doubt_unless_it_was_much_younger_then(failed, tested_on, stays):
    add(failed, "X", **BATCH, at="P2")
    log_record(failed, "residual test", "X", day=tested_on, force_n=t(55))
    assert (SUSPECT in codes(failed, "X")) is stays


def test_an_acceptance_does_not_cover_the_next_failure(failed):
    add(failed, "X", **BATCH, at="P2")
    accept(failed, SUSPECT)
    add(failed, "Y", **BATCH)
    log_record(failed, "residual test", "Y", force_n=t(40))
    assert finding(failed, SUSPECT).state == "warn"


def test_a_rope_that_fails_unused_puts_its_unused_sisters_in_doubt_even_if_it_is_then_rigged(deck):
    for tag in ("X", "Y"):
        add(deck, tag, product="Flex 8")
    log_record(deck, "residual test", "X", force_n=t(24))
    assert SUSPECT in codes(deck, "Y")
    log_record(deck, "fit", "X", "P2")
    assert SUSPECT in codes(deck, "Y")

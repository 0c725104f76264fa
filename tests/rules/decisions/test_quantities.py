"""How many to order, how long, and how many ropes were spliced on board."""

import re
from datetime import date

import pytest

from shipmoor.documents.papers.purchase import purchase_pdf
from shipmoor.logbook.master import plan
from shipmoor.rules.decisions.due import orders, quantity_to_order
from shipmoor.rules.survey.vetting import vetting_readiness
from shipmoor.ship.items import Kind
from tests.deck import add, moor, set_position
from tests.support import TODAY, act, change_item, client_for, log_record, pdf_pages, t
from tests.web.pages import words

YEAR_AHEAD = date(2027, 12, 1)
POLYESTER = {"material": "polyester", "diameter_mm": 40, "length_m": 200, "ldbf_n": t(61)}


def quantity(book, kind=Kind.LINE):
    ship = book.ship()
    return quantity_to_order(ship, ship.position_named("P1"), kind, TODAY)


@pytest.mark.parametrize(
    ("offer", "left"),
    [
        ({}, 1),
        ({"material": "wire"}, 4),
        ({"material": None}, 4),
        ({"diameter_mm": 48}, 4),
        ({"length_m": 110}, 4),
        ({"ldbf_n": t(50)}, 4),
    ],
)
def test_an_order_counts_only_against_its_own_specification(deck, offer, left):
    """Two lines retire within the year, and two spares are lacking. Three are on order."""
    change_item(deck, "L", max_months=12)
    add(deck, "M", at="P2", max_months=12)
    origin = log_record(deck, "offer", supplier="Quotation", kind="line", **POLYESTER | offer)
    log_record(deck, "order", about=origin, quantity=3)
    assert quantity(deck) == left


def test_every_replacement_in_the_period_counts(deck):
    """Six tails rigged on 1 November are replaced on 1 April and 1 September. That takes 12, and 2 are on board."""
    for number in range(1, 7):
        set_position(deck, f"P{number}")
        add(deck, f"T{number}", "tail", at=f"P{number}", max_months=5)
    for tag in ("S1", "S2"):
        add(deck, tag, "tail", max_months=5)
    by_horizon = [orders(deck.ship(), TODAY, until)[0].quantity for until in (date(2027, 8, 31), YEAR_AHEAD)]
    assert (by_horizon, quantity(deck, Kind.TAIL)) == ([4, 10], 10)
    page = words(client_for(deck, "officer").get("/due?days=365"))
    assert ("10 × tail" in page, page.count("T1 (2 replacements)")) == (True, 1)


def test_a_life_in_hours_repeats_at_the_same_rate_of_use(deck):
    """240 hours in 30 days is 8 a day, so 800 hours last 100 days: replacements in 70, 170 and 270 days."""
    change_item(deck, "L", max_hours=800)
    moor(deck, "2026-11-10T00:00+00:00", "2026-11-20T00:00+00:00")
    assert (orders(deck.ship(), TODAY, YEAR_AHEAD)[0].quantity, quantity(deck)) == (3, 3 + 2)


@pytest.mark.parametrize(("design_m", "to_order"), [(None, "220"), (200, "220"), (240, "240")])
def test_the_purchase_specification_gives_one_length(deck, design_m, to_order):
    change_item(deck, "L", length_m=220)
    log_record(deck, "plan terms", line_length_m=design_m)
    log_record(deck, "crop", "L", length_m=12)
    act(deck, plan.approve, None, "Seen")
    text = " ".join(pdf_pages(purchase_pdf(deck.ship(), deck.ship().position_named("P1"), TODAY)))
    assert (set(re.findall(r"(\d+) m\b", text)), f"Length to order {to_order} m" in text) == ({to_order}, True)


@pytest.mark.parametrize(
    ("work", "met"),
    [
        ([("crop", "Bosun")], True),
        ([("crop", "Cadet")], False),
        ([("crop", "Cadet"), ("splice", "Bosun")], True),
        ([("splice", "Bosun"), ("crop", "Cadet")], True),
        ([("splice", "Cadet"), ("crop", "Bosun")], False),
    ],
)
def test_a_crop_counts_as_a_splice_unless_that_is_logged_too(deck, work, met):
    log_record(deck, "splicing training", name="Bosun", trained_by="The maker")
    for event, name in work:
        log_record(deck, event, "L", length_m=2, done_by=name)
    (answer,) = (row.answer for row in vetting_readiness(deck.ship(), TODAY) if row.key == "splices")
    assert ("Ropes that they spliced: 1." if met else "not listed as trained") in answer.text

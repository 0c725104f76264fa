"""Damage on a 200 m line, whose end A is outboard to begin with."""

import pytest

from shipmoor.errors import Refused
from tests.deck import damage, inspect
from tests.support import codes, log_record


def spots(book):
    """In metres from end A as supplied."""
    ship = book.ship()
    return [(spot.from_m, spot.to_m) for spot in ship.history(ship.item_with_tag("L")).damage]


@pytest.mark.parametrize(("end", "expected"), [("A", (10, 12)), ("B", (188, 190))])
def test_damage_is_placed_from_either_end_and_stays_through_an_end_for_end(deck, end, expected):
    inspect(deck, "L", "monitor", **damage(10, end, 2))
    log_record(deck, "end-for-end", "L")
    assert spots(deck) == [expected]


@pytest.mark.parametrize(("end", "expected"), [("A", (40, 42)), ("B", (168, 170))])
def test_damage_is_measured_from_the_ends_as_they_are_after_crops(deck, end, expected):
    log_record(deck, "crop", "L", length_m=30, end="A")
    log_record(deck, "crop", "L", length_m=20, end="B")
    inspect(deck, "L", "monitor", **damage(10, end, 2))
    assert spots(deck) == [expected]


@pytest.mark.parametrize(
    ("end", "turned", "cut_m", "cut_out"),
    [
        ("A", False, 12, True),
        ("A", False, 11.9, False),
        ("A", True, 50, False),
        ("B", True, 12, True),
        ("B", True, 11.9, False),
        ("B", False, 50, False),
    ],
)
@pytest.mark.parametrize(("result", "code"), [("unfit", "item.discard_criteria"), ("repair", "item.repair_needed")])
def test_a_crop_of_the_outboard_end_clears_only_damage_that_it_cuts_out(
    deck, result, code, end, turned, cut_m, cut_out
):
    inspect(deck, "L", result, **damage(10, end, 2))
    if turned:
        log_record(deck, "end-for-end", "L")
    log_record(deck, "crop", "L", length_m=cut_m, remedies=True)
    inspect(deck, "L")
    short = {"plan.line_short"} if cut_m > 34 else set()  # under 93% of the design's 200 m
    assert (len(spots(deck)), codes(deck, "L")) == ((0, short) if cut_out else (1, {code, *short}))


def test_cutting_out_the_worst_place_leaves_the_next_worst(deck):
    inspect(deck, "L", abrasion=7, **damage(5, "A"))
    inspect(deck, "L", abrasion=6, **damage(100, "A"))
    log_record(deck, "crop", "L", length_m=10, remedies=True)
    inspect(deck, "L", abrasion=3)
    assert codes(deck, "L") == {"item.discard_criteria"}


@pytest.mark.parametrize("place", [damage(199, "A", 2), damage(None, "A", 2), damage(10, None)])
def test_damage_needs_a_place_on_the_line(deck, place):
    with pytest.raises(Refused) as refusal:
        inspect(deck, "L", "monitor", **place)
    assert refusal.value.field == "damage0_at_m"

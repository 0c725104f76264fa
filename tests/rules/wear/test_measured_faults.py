"""A measured fault ends with a measurement, after a remedy that can cure it."""

import pytest

from shipmoor.logbook.equipment.void_and_merge import merge_items
from tests.deck import add, damage, finding, inspect
from tests.support import act, change_item, client_for, codes, item_id, log_record, t
from tests.web.pages import item_page, record_form, send, words

UNFIT, RECHECK = "item.discard_criteria", "item.reinspection_needed"


@pytest.fixture
def wire(deck):
    add(deck, "X", material="wire", diameter_mm=30, construction="6×36 IWRC")
    return deck


@pytest.mark.parametrize("place", [{}, damage(40, "A")], ids=["no place", "a place"])
def test_the_crew_cannot_repair_a_discard_reading_away(wire, place):
    found = inspect(wire, "X", "unfit", diameter_mm=26.4, broken_wires_6d=12, **place)
    crew = client_for(wire, "crew")
    refused = send(
        crew, record_form(wire, "repair", "X"), status=422, remarks="Taped, greased", deals_with=[str(found)]
    )
    assert "must be cut out, or the master signs" in words(refused)
    log_record(wire, "repair", "X", by="crew", remarks="Taped, greased", remedies=True)
    inspect(wire, "X", diameter_mm=30, broken_wires_6d=0)
    assert codes(wire, "X") == {UNFIT}


@pytest.mark.parametrize(
    ("event", "by", "work"), [("crop", "crew", {"length_m": 5}), ("repair", "master", {"remarks": "New socket"})]
)
def test_each_failed_measurement_is_taken_again(wire, event, by, work):
    inspect(wire, "X", "unfit", diameter_mm=26.4, broken_wires_6d=12)
    log_record(wire, event, "X", by=by, remedies=True, **work)
    inspect(wire, "X")
    form = words(client_for(wire, "crew").get(item_page(wire, "X", "inspect")))
    assert "measure “Least diameter” and “Broken wires in 6 diameters” again" in form
    inspect(wire, "X", diameter_mm=29.5)
    assert codes(wire, "X") == {RECHECK}
    inspect(wire, "X", broken_wires_6d=0)
    assert codes(wire, "X") == set()


def test_a_new_reading_beyond_the_limit_is_unfit_again(wire):
    inspect(wire, "X", diameter_mm=26.4)
    log_record(wire, "crop", "X", length_m=5, remedies=True)
    inspect(wire, "X", diameter_mm=26.9)
    assert codes(wire, "X") == {UNFIT}


def test_an_imported_reading_that_the_form_lacks_can_be_taken_again(deck):
    inspect(deck, "L", broken_wires_6d=9)
    log_record(deck, "crop", "L", length_m=2, remedies=True)
    send(client_for(deck, "crew"), item_page(deck, "L", "inspect"), result="good", broken_wires_6d="0")
    assert codes(deck, "L") == set()


@pytest.mark.parametrize("found", [{"wear": 15}, {"faults": ["crack"]}, {"result": "unfit"}])
def test_an_unfit_shackle_can_only_be_condemned(deck, found):
    add(deck, "S", "shackle")
    inspect(deck, "S", **found)
    log_record(deck, "repair", "S", remarks="Ground and welded", remedies=True)
    inspect(deck, "S", wear=0)
    assert finding(deck, UNFIT).message.endswith("condemn it. It cannot be repaired.")
    log_record(deck, "condemn", "S")
    assert codes(deck, "S") == set()


@pytest.mark.parametrize(("construction", "expected"), [("6×36 IWRC", set()), ("6×19", {UNFIT})])
def test_broken_wires_are_not_passed_while_the_construction_is_blank(deck, construction, expected):
    add(deck, "X", material="wire")
    inspect(deck, "X", broken_wires_6d=2)
    assert codes(deck, "X") == set()
    inspect(deck, "X", broken_wires_6d=3)
    assert codes(deck, "X") == {"item.discard_unknown"}
    change_item(deck, "X", construction=construction)
    assert codes(deck, "X") == expected


@pytest.mark.parametrize("watched", ["L", "S"])
def test_a_merge_ends_no_watch_and_no_overload(deck, watched):
    add(deck, "S", certificate="A-1")
    inspect(deck, watched, "monitor")
    log_record(deck, "load", watched, force_n=t(40))
    inspect(deck, "S" if watched == "L" else "L")
    act(deck, merge_items, item_id(deck, "S"), item_id(deck, "L"), "One rope", by="officer")
    assert codes(deck, "L") == {"item.monitor", "line.wll_exceeded"}
    inspect(deck, "L")
    assert codes(deck, "L") == set()


def test_a_crop_does_not_end_the_doubt_about_broken_wires_until_they_are_counted_again(deck):
    add(deck, "X", material="wire")
    inspect(deck, "X", broken_wires_6d=3)
    log_record(deck, "crop", "X", length_m=3, remedies=True)
    assert codes(deck, "X") == {"item.discard_unknown"}
    inspect(deck, "X", broken_wires_6d=0)
    assert codes(deck, "X") == set()

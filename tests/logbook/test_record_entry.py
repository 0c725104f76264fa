from dataclasses import replace

import pytest

from shipmoor.errors import Refused
from shipmoor.logbook import record_entry
from shipmoor.logbook.deck.brake_tests import brake_test
from shipmoor.logbook.read import search
from shipmoor.logbook.records import Draft, log
from shipmoor.ship.record_kinds.brakes import BrakeTest
from shipmoor.ship.record_kinds.rigging import Move
from shipmoor.ship.record_kinds.work import Work
from shipmoor.ship.records import Event
from tests.deck import add, damage, day, dump, inspect, set_position
from tests.support import TODAY, act, add_item, change_item, codes, item_id, log_record, position_id, t


def stored(book, record_id):
    with book.engine.connect() as connection:
        return search.entry(connection, record_id).record


def enter(book, draft, ticked=()):
    item = book.ship().item_or_none(draft.item_id)
    return stored(book, act(book, record_entry.enter_record, draft, item, ticked).id)


def correct(book, old, draft, ticked=()):
    return stored(book, act(book, record_entry.correct_record, old, draft, "Typed wrongly", ticked).id)


def repair(book, tag="L", **details):
    return Draft(Event.REPAIR, TODAY, item_id(book, tag), details=details, remarks="New eye")


def field_names(ship, event, item):
    return [field.name for field in record_entry.fields_to_ask(ship, event, item)]


def test_a_form_asks_only_what_suits_the_item_and_asks_who_did_work(deck):
    ship = deck.ship()
    assert "brake_work" in field_names(ship, Event.REPAIR, ship.item_with_tag("W"))
    assert field_names(ship, Event.REPAIR, ship.item_with_tag("L")) == [
        "remedies",
        "repairs",
        "day",
        "remarks",
        "done_by",
    ]
    assert field_names(ship, Event.CONDEMN, ship.item_with_tag("L")) == ["day", "remarks"]


def test_the_form_for_a_splice_names_who_is_trained(deck):
    def help_text():
        return record_entry.fields_to_ask(deck.ship(), Event.SPLICE, None)[-1].help

    assert help_text().endswith("Trained to splice: nobody is listed.")
    log_record(deck, "splicing training", name="A. Reyes", trained_by="The maker")
    assert help_text().endswith("Trained to splice: A. Reyes.")


def test_the_effect_of_work_is_asked_for_only_while_the_item_is_unknown(deck):
    ship = deck.ship()
    fields = record_entry.fields_to_ask(ship, Event.CROP, None)
    derived = [field.name for field in fields if record_entry.is_derived_from_dangers(field, ship.item_with_tag("L"))]
    assert derived == ["remedies"]
    assert not any(record_entry.is_derived_from_dangers(field, None) for field in fields)


def test_a_landed_item_is_offered_only_for_a_hold_or_for_its_own_record(deck):
    add(deck, "X")
    landing = stored(deck, log_record(deck, "dispose", "X"))
    ship = deck.ship()

    def tags(*arguments):
        return {item.tag for item in record_entry.items_to_offer(ship, *arguments)}

    assert tags(Event.CROP, None) == {"L"}
    assert "X" in tags(Event.HOLD, None)
    assert "X" in tags(Event.DISPOSE, ship.item_with_tag("X"), landing)


def test_the_item_is_not_asked_for_if_it_is_known_or_the_record_has_none(deck):
    ship = deck.ship()
    assert record_entry.items_to_offer(ship, Event.CROP, ship.item_with_tag("L")) is None
    assert record_entry.items_to_offer(ship, Event.BRAKE_SLIP, None) is None


def test_a_closed_position_is_offered_only_in_a_correction(deck):
    slip = stored(deck, log_record(deck, "brake slip", position="P1"))
    set_position(deck, "P2", closed=True)
    ship = deck.ship()

    def names(*old):
        return [position.name for position in record_entry.positions_to_offer(ship, Event.BRAKE_SLIP, *old)]

    assert (names(), names(slip)) == (["P1"], ["P1", "P2"])
    assert record_entry.positions_to_offer(ship, Event.CROP) is None


def test_a_new_record_starts_from_the_last_only_if_it_replaces_it(deck):
    log_record(deck, "plan terms", lines=12)
    log_record(deck, "splicing training", name="A. Reyes", trained_by="The maker")
    assert record_entry.carried_over_values(deck.ship(), Event.PLAN_TERMS) == {"lines": 12}
    assert record_entry.carried_over_values(deck.ship(), Event.TRAINING) == {}


def test_only_work_on_a_known_item_is_offered_its_dangers(deck):
    request = inspect(deck, "L", "repair")
    ship = deck.ship()
    assert list(record_entry.dangers_to_offer(ship, Event.REPAIR, ship.item_with_tag("L"))) == [request]
    assert record_entry.dangers_to_offer(ship, Event.LUBRICATION, ship.item_with_tag("L")) == {}
    assert record_entry.dangers_to_offer(ship, Event.REPAIR, None) == {}


def test_work_deals_with_only_the_dangers_that_are_both_offered_and_ticked(deck):
    request = inspect(deck, "L", "repair")
    open_codes = codes(deck, "L")
    assert Work(enter(deck, repair(deck))).deals_with == []
    assert codes(deck, "L") == open_codes != set()
    work = enter(deck, repair(deck), [request, 9999])
    assert Work(work).deals_with == record_entry.dangers_dealt_with(deck.ship(), work) == [request]
    assert codes(deck, "L") == set()


def test_work_that_states_its_own_effect_is_stored_as_it_came(deck):
    inspect(deck, "L", "repair")
    work = Work(enter(deck, repair(deck, repairs=True)))
    assert (work.repairs, work.deals_with) == (True, None)


def test_a_crop_that_misses_the_ticked_damage_is_refused_and_nothing_is_kept(deck):
    finding = inspect(deck, "L", "unfit", **damage(30, "A"))
    before = dump(deck)
    crop = Draft(Event.CROP, TODAY, item_id(deck, "L"), details={"length_m": 10, "end": "A"})
    with pytest.raises(Refused, match="does not take the damage out") as refusal:
        enter(deck, crop, [finding])
    assert (refusal.value.field, dump(deck)) == ("deals_with", before)


@pytest.mark.parametrize(("tag", "ticked", "dealt_with"), [("L", True, True), ("L", False, False), ("X", True, False)])
def test_a_correction_deals_with_a_danger_only_if_it_is_still_ticked_on_the_same_item(deck, tag, ticked, dealt_with):
    add(deck, "X")
    request = inspect(deck, "L", "repair")
    old = enter(deck, repair(deck), [request])
    new = correct(deck, old, repair(deck, tag), [request] if ticked else [])
    assert Work(new).deals_with == ([request] if dealt_with else [])
    assert (codes(deck, "L") == set()) == dealt_with


@pytest.mark.parametrize(("new_day", "undated"), [("2026-11-20", True), ("2026-11-21", False)])
def test_an_undated_record_stays_undated_until_its_day_is_corrected(deck, new_day, undated):
    draft = Draft(Event.END_FOR_END, day("2026-11-20"), item_id(deck, "L"))
    old = enter(deck, replace(draft, derived={"undated": True, "listed": True}))
    new = Move(correct(deck, old, replace(draft, day=day(new_day))))
    assert (new.undated, new.listed) == (undated, True)


@pytest.mark.parametrize(("position", "winch"), [("P1", "W"), ("P2", "W3")])
def test_a_brake_test_keeps_the_winch_of_its_day_until_it_is_moved(deck, position, winch):
    old = stored(deck, log_record(deck, "brake test", position="P1", force_n=t(36)))
    for name, tag in (("P1", "W2"), ("P2", "W3")):
        add(deck, tag, "winch")
        set_position(deck, name, winch=tag)
    draft = Draft(Event.BRAKE_TEST, TODAY, None, position_id(deck, position), {"force_n": t(37)})
    assert BrakeTest(correct(deck, old, draft)).winch_id == item_id(deck, winch)


def test_a_corrected_pressure_gives_a_new_load(deck):
    change_item(deck, "W", drum_mm=600, lever_mm=1600)
    add_item(deck, "Jack", "gear", type="brake test kit", bore_mm=70)
    ship = deck.ship()
    draft = brake_test(ship, ship.position_named("P1"), TODAY, {"pressure_bar": 100}, ship.item_with_tag("Jack"), None)
    old = stored(deck, act(deck, log, draft).id)
    new = correct(deck, old, replace(draft, details={**draft.details, "pressure_bar": 200}, derived={}))
    assert BrakeTest(new).force_n == pytest.approx(2 * BrakeTest(old).force_n, abs=1)


@pytest.mark.parametrize(("event", "done_by"), [(Event.CONDEMN, "The rigger"), (Event.LUBRICATION, None)])
def test_a_correction_keeps_who_did_it_unless_its_form_asks(deck, event, done_by):
    old = stored(deck, log_record(deck, event, "L", done_by="The rigger"))
    assert correct(deck, old, Draft(event, TODAY, item_id(deck, "L"))).done_by == done_by

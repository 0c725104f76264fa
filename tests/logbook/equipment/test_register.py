import json

import pytest

from shipmoor.errors import Outdated, Refused
from shipmoor.logbook.equipment import register
from shipmoor.logbook.records import Draft, Upload, log
from shipmoor.ship.records import Event
from tests.deck import SOUND, add, dump, set_position, sql
from tests.support import TODAY, act, change_item, codes, item_id, log_record, person, position_id, t


def rigging(book):
    ship = book.ship()
    return {position.name: [item.tag for item in ship.components(position)] for position in ship.positions.values()}


def test_a_tag_is_unique_ignoring_case_and_spacing(deck):
    add(deck, "R10452-0 / 220871")
    with pytest.raises(Refused) as refusal:
        add(deck, " r10452-0  / 220871")
    assert refusal.value.field == "tag"


def test_a_delivery_is_numbered_on(deck):
    ids = act(deck, register.add_delivery, "R08", 3, "line", SOUND["line"], True)
    items = [deck.ship().items[key] for key in ids]
    assert [(item.tag, item.certificate) for item in items] == [("R08", "A-1"), ("R09", "A-2"), ("R10", "A-3")]


def test_a_delivery_that_meets_a_known_tag_adds_nothing(deck):
    add(deck, "R3")
    before = dump(deck)
    with pytest.raises(Refused, match="R3"):
        act(deck, register.add_delivery, "R1", 16, "line", SOUND["line"])
    assert dump(deck) == before


def test_a_change_of_particulars_keeps_the_old_value(deck):
    change_item(deck, "L", diameter_mm=44)
    ((details,),) = sql(deck, "SELECT details FROM record ORDER BY id DESC LIMIT 1")
    assert json.loads(details) == {"changes": {"diameter_mm": [40, 44]}}


def test_a_change_from_a_stale_page_is_refused(deck):
    seen = deck.ship().item_with_tag("L")
    change_item(deck, "L", diameter_mm=44)
    with pytest.raises(Outdated):
        act(deck, register.change_item, seen.id, {"diameter_mm": 48}, seen.version)


def test_a_line_cannot_be_made_shorter_than_its_crops(deck):
    log_record(deck, "crop", "L", length_m=30)
    with pytest.raises(Refused, match="cropped"):
        change_item(deck, "L", length_m=30)


def test_a_line_is_on_one_drum_and_a_drum_holds_one_line(deck):
    add(deck, "X", at="P2")
    log_record(deck, "fit", "L", "P2")
    assert rigging(deck) == {"P1": [], "P2": ["L"]}
    assert deck.ship().status(deck.ship().item_with_tag("X")) == "spare"


def test_rotation_puts_each_line_where_the_other_was(deck):
    add(deck, "X", at="P2")
    act(deck, register.swap, deck.ship().item_with_tag("L"), deck.ship().item_with_tag("X"), TODAY, {})
    assert rigging(deck) == {"P1": ["X"], "P2": ["L"]}


def test_timed_changes_of_one_day_keep_to_their_times(deck):
    log_record(deck, "fit", "L", "P2", at="15:00")
    log_record(deck, "remove", "L", at="09:00")
    assert rigging(deck) == {"P1": [], "P2": ["L"]}


def test_a_weak_line_is_rigged_and_flagged_in_the_same_transaction(deck):
    weak = add(deck, "X", ldbf_n=t(50), material="hmpe")
    with deck.writing(person(deck, "officer"), "Rig X") as writing:
        log(writing, Draft(Event.FIT, TODAY, weak, position_id(deck, "P1")))
    assert (writing.outcome["swaps"], writing.outcome["like_for_like"]) == (["P1: L off, X on"], False)
    assert "line.tail_missing" in [finding["code"] for finding in writing.outcome["appeared"]]
    assert "line.ldbf_low" in codes(deck, "X")


@pytest.mark.parametrize(
    ("given", "says"),
    [({"lead": ["C", "C"]}, "twice"), ({"lead": ["W"]}, "a fitting"), ({"winch": "L"}, "a winch"),
     ({"closed": True}, "no longer used")],
)  # fmt: skip
def test_an_impossible_position_is_refused(deck, given, says):
    with pytest.raises(Refused, match=says):
        set_position(deck, "P1", **given)


def test_one_certificate_covers_many_items_and_is_stored_once(deck):
    ids = [add(deck, "X", certificate=None), add(deck, "Y", certificate=None), item_id(deck, "L")]
    act(deck, register.attach_documents, Event.CERTIFICATE, ids, {}, [Upload("scan.pdf", b"%PDF-1.4")])
    assert codes(deck, "X") == codes(deck, "Y") == set()
    assert [path.read_bytes() for path in deck.folder.glob("attachments/*/*")] == [b"%PDF-1.4"]

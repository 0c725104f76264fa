import pytest

from shipmoor.errors import Outdated, Refused
from shipmoor.logbook import accounts
from shipmoor.logbook.read import search as lookup
from shipmoor.logbook.read.search import Search
from shipmoor.logbook.records import Draft, Upload, correct, log, void
from shipmoor.ship.records import Event
from tests.deck import add, amend, day, dump, inspect, sql, void_record
from tests.support import TODAY, act, codes, item_id, log_record, person


def entries(book, **search):
    with book.engine.connect() as connection:
        return lookup.entries(connection, Search(**search))


def test_a_correction_and_a_void_leave_every_version_as_it_was_written(deck):
    first = inspect(deck, "L", "unfit")
    written = sql(deck, "SELECT * FROM record")
    void_record(deck, amend(deck, first, "inspection", "L", result="good"))
    assert sql(deck, "SELECT * FROM record WHERE event != 'cleared on paper'")[:-2] == written
    assert [(entry.reason, entry.in_force) for entry in entries(deck, origin=first)] == [
        ("Entered by mistake", False),
        ("Typed wrongly", False),
        (None, False),
    ]


def test_a_correction_keeps_its_place_in_the_day(deck):
    repair = log_record(deck, "repair", "L", remarks="New eye", remedies=True)
    inspect(deck, "L", "unfit")
    draft = Draft(Event.REPAIR, TODAY, item_id(deck, "L"), details={"remedies": True}, remarks="New eye at end A")
    act(deck, correct, repair, draft, "More exact")
    assert codes(deck, "L") == {"item.discard_criteria"}


def test_a_correction_can_move_a_record_to_the_right_item(deck):
    add(deck, "X")
    amend(deck, inspect(deck, "L", "unfit"), "inspection", "X", result="unfit")
    assert (codes(deck, "L"), codes(deck, "X")) == (set(), {"item.discard_criteria"})


def test_a_correction_keeps_the_attachments(deck):
    first = log_record(deck, "defect", "L", uploads=[Upload("C:\\photos\\eye.heic", b"not a known format")])
    (latest,) = entries(deck, id=amend(deck, first, "defect", "L"))
    assert [(attachment.name, attachment.media_type) for attachment in latest.attachments] == [
        ("eye.heic", "application/octet-stream")
    ]


def test_a_version_is_amended_only_once(deck):
    first = inspect(deck, "L")
    for ended in (first, void_record(deck, first)):
        with pytest.raises(Outdated):
            amend(deck, ended, "inspection", "L", result="good")


def test_a_correction_needs_a_reason_and_keeps_the_kind_of_record(deck):
    first = inspect(deck, "L", "unfit")
    with pytest.raises(Refused, match="Reason"):
        amend(deck, first, "inspection", "L", reason=" ", result="good")
    with pytest.raises(Refused, match="kind of record"):
        amend(deck, first, "lubrication", "L")


def test_a_record_keeps_the_rank_that_its_author_had_then(deck):
    record = log_record(deck, "defect", "L", by="crew")
    act(deck, accounts.change_account, person(deck, "crew").id, {"role": "officer", "rank": "Third Officer"}, False)
    assert entries(deck, id=record)[0].record.author == "Bosun"


def test_sending_twice_records_once(deck):
    draft = Draft(Event.CROP, TODAY, item_id(deck, "L"), details={"length_m": 10}, submission="one form")
    assert act(deck, log, draft).id == act(deck, log, draft).id
    assert deck.ship().length_m(deck.ship().item_with_tag("L")) == 190


def test_a_record_may_be_dated_one_day_ahead(deck):
    assert entries(deck, id=inspect(deck, "L", on=day("2026-12-02")))[0].record.day == day("2026-12-02")


@pytest.mark.parametrize(
    ("event", "given", "says"),
    [
        ("inspection", {"tag": "L", "result": "good", "day": day("2026-12-03")}, "in the future"),
        ("inspection", {"tag": "L"}, "Result is needed"),
        ("inspection", {"result": "good"}, "Choose the item"),
        ("crop", {"tag": "L", "length_m": 200}, "cannot have been cropped"),
        ("crop", {"tag": "W", "length_m": 1}, "is a winch"),
        ("fit", {"tag": "L"}, "Choose the position"),
        ("load", {"tag": "L", "force_n": float("nan")}, "not a valid value"),
        ("dispose", {"tag": "L", "day": day("2026-10-31")}, "left the ship"),
        ("defect", {"uploads": [Upload("a.pdf", b"%PDF-"), Upload("b.jpg", b"")]}, "empty"),
        ("defect seen", {"about": 999}, "no such defect"),
    ],
)
def test_a_refusal_takes_the_whole_transaction_with_it(deck, event, given, says):
    before, ship = dump(deck), deck.ship()
    given = dict(given)
    tag, on = given.pop("tag", None), given.pop("day", TODAY)
    own = {name: given.pop(name) for name in ("uploads", "about") if name in given}
    with pytest.raises(Refused, match=says), deck.writing(person(deck, "master"), "Test") as writing:
        log(writing, Draft(Event.CONDEMN, TODAY, item_id(deck, "C")))
        writing.current()
        log(writing, Draft(Event(event), on, tag and item_id(deck, tag), details=given, **own))
    assert (dump(deck), deck.ship()) == (before, ship)


def test_a_rehearsal_shows_the_outcome_and_keeps_nothing(deck):
    before = dump(deck)
    with deck.writing(person(deck, "master"), "Test", rehearsal=True) as writing:
        log(writing, Draft(Event.CONDEMN, TODAY, item_id(deck, "L")))
    assert "item.condemned_in_service" in [finding["code"] for finding in writing.outcome["appeared"]]
    assert (dump(deck), codes(deck, "L")) == (before, set())


def test_nothing_is_rigged_after_it_has_left_the_ship(deck):
    log_record(deck, "dispose", "L", day=day("2026-11-20"))
    with pytest.raises(Refused, match="left the ship"):
        log_record(deck, "fit", "L", "P1")


def test_no_reason_hides_a_correction_or_a_void_from_the_list_of_amendments(deck):
    corrected = amend(deck, inspect(deck, "L", "unfit"), "inspection", "L", reason="Let go", result="good")
    voided = act(deck, void, inspect(deck, "L", "unfit"), " Let go ").id
    assert {entry.record.id for entry in entries(deck, amended=True)} == {corrected, voided}


@pytest.mark.parametrize("landed_first", [True, False])
def test_nothing_is_inspected_after_it_has_left_the_ship(deck, landed_first):
    steps = [lambda: inspect(deck, "L", "unfit"), lambda: log_record(deck, "dispose", "L", day=day("2026-11-20"))]
    steps.pop(landed_first)()
    with pytest.raises(Refused, match="left the ship"):
        steps.pop()()

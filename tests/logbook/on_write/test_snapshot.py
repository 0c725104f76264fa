"""Status is derived: neither the order of entry nor the cache may show in it."""

from contextlib import suppress
from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from shipmoor.errors import Refused
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.deck.inspections import inspection
from shipmoor.logbook.on_write import snapshot
from shipmoor.logbook.records import Draft, correct, log
from shipmoor.rules.checks import findings_of
from shipmoor.ship.records import Event
from shipmoor.store import journal, verification
from tests.deck import add, call_draft, damage, fresh_deck, set_settings, void_record
from tests.sizes import sized
from tests.support import TODAY, act, change_item, item_id, position_id, t

TAGS = st.sampled_from(["L", "X"])
DAYS = st.integers(2, 28)
WORK = [
    ("inspection", {"result": "good", "abrasion": 3}),
    ("inspection", {"result": "monitor", "abrasion": 6, **damage(8, "A", 1)}),
    ("inspection", {"result": "unfit", **damage(8, "B", 1)}),
    ("inspection", {"result": "repair", "detailed": True}),
    ("crop", {"length_m": 10, "remedies": True}),
    ("repair", {"remedies": True}),
    ("end-for-end", {}),
    ("load", {"force_n": t(28)}),
    ("load", {"force_n": t(35)}),
    ("residual test", {"force_n": t(44)}),
    ("residual test", {"force_n": t(52)}),
    ("fit", {"position": "P1"}),
    ("fit", {"position": "P2", "at": "09:00"}),
    ("remove", {}),
    ("brake test", {"position": "P1", "force_n": t(36)}),
    ("brake slip", {"position": "P1"}),
    ("defect", {"parted": True}),
    ("port call", {"P1": t(20)}),
    ("port call", {"P1": t(31), "P2": t(31)}),
]
ENDINGS = [("condemn", {}), ("dispose", {})]


def draft_of(book, work, tag, number):
    (event, details), day = work, date(2026, 11, number)
    if event == "inspection":
        return inspection(book.ship(), book.ship().item_with_tag(tag), day, details)
    if event == "port call":
        return call_draft(book, f"{day}T06:00+08:00", f"{day}T20:00+08:00", loads=details)
    item = None if event.startswith("brake") else item_id(book, tag)
    position = position_id(book, details["position"]) if "position" in details else None
    return Draft(Event(event), day, item, position, details, "As found")


def result_of(built, records):
    with fresh_deck(built) as book:
        add(book, "X")
        for number, (work, tag) in records:
            act(book, log, draft_of(book, work, tag, number))
        ship = book.ship()
    return sorted(finding[:4] for finding in findings_of(ship, TODAY)), [
        (ship.position_of(item), ship.length_m(item), ship.hours(item, TODAY), ship.history(item).damage)
        for item in ship.items.values()
    ]


@settings(max_examples=sized(quick=5, full=20))
@given(st.dictionaries(DAYS, st.tuples(st.sampled_from(WORK), TAGS), min_size=6, max_size=12), st.data())
def test_the_order_in_which_records_of_different_days_are_entered_does_not_matter(built, records, data):
    in_order = sorted(records.items())
    assert result_of(built, data.draw(st.permutations(in_order[::-1]))) == result_of(built, in_order)


STEP = st.tuples(
    st.sampled_from(["log", "log", "log", "correct", "void", "particulars", "settings"]),
    st.sampled_from(WORK + ENDINGS),
    TAGS,
    DAYS,
    st.booleans(),
)


@settings(max_examples=sized(quick=5, full=20))
@given(st.lists(STEP, min_size=8, max_size=16))
def test_the_snapshot_kept_by_each_of_two_logbooks_equals_one_loaded_afresh(built, steps):
    with fresh_deck(built) as first, Logbook(first.folder) as second:
        add(first, "X")
        written = []
        for action, work, tag, number, by_second in steps:
            book = second if by_second else first
            with suppress(Refused):
                if action == "particulars":
                    change_item(book, tag, length_m=190 + number)
                elif action == "settings":
                    set_settings(book, spare_months=number)
                elif action == "log" or not written:
                    written.append((act(book, log, draft_of(book, work, tag, number)).id, work))
                else:
                    record, work = written.pop(number % len(written))
                    if action == "void":
                        void_record(book, record)
                    else:
                        written.append((act(book, correct, record, draft_of(book, work, tag, number), "Slip").id, work))
            assert_fresh(book)  # the other falls behind, and must catch up on several writes at once
        assert_fresh(first)
        assert_fresh(second)
        with first.engine.connect() as connection:
            assert verification.verify(connection, first.folder).problems == []


def assert_fresh(book):
    with book.engine.connect() as connection:
        kept, loaded = book.snapshot(connection), snapshot.load(connection, journal.head_of(connection))
    assert kept == loaded
    assert findings_of(kept.ship, TODAY) == findings_of(loaded.ship, TODAY)

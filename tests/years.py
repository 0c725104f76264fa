"""The deck is laid out on 1 December 2026. These let the years pass, and ask what may then go."""

from datetime import UTC, date, datetime, time

from shipmoor.logbook import clock
from shipmoor.logbook.master import retention
from tests.deck import sql
from tests.support import note, person

SURVEYED, RELEASED = date(2027, 11, 18), date(2031, 12, 2)


def on(day):
    return clock.set_to(datetime.combine(day, time(12)).astimezone(UTC))


def survey(book, day=SURVEYED, kind="annual"):
    with on(day):
        return note(book, "survey", day=day, result=kind)


def bundles(book, day=RELEASED):
    with book.engine.connect() as connection:
        return retention.bundles_of(connection, book.ship_on(connection), day)


def released(book, day=RELEASED):
    return {record.id for each in bundles(book, day) if not each.reasons for record in each.records}


def dispose(book, day=RELEASED, by="master", shown=None):
    with on(day):
        shown = shown or retention.disposable_digest(bundles(book, day))
        retention.dispose_of_records(book, person(book, by), shown, "The period has passed")


def ids(book, tag=None):
    """Of all stored records, or of one item's."""
    where = "item_id = (SELECT id FROM item WHERE tag = ?)" if tag else "? IS NULL"
    return {each for (each,) in sql(book, f"SELECT id FROM record WHERE {where}", tag)}

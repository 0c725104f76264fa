"""Helpers that let years pass after the deck is laid out on 1 December 2026, and ask which records may then go."""

from datetime import UTC, date, datetime, time

from shipmoor.logbook import clock
from shipmoor.logbook.master import retention
from tests.deck import sql
from tests.support import log_record, person

SURVEYED, RELEASED = date(2027, 11, 18), date(2031, 12, 2)


def clock_at(day):
    """Return a context manager that sets the clock to local noon on `day`."""
    return clock.set_to(datetime.combine(day, time(12)).astimezone(UTC))


def survey(book, day=SURVEYED, kind="annual"):
    """Log a survey with the clock set to its day, and return the record's id."""
    with clock_at(day):
        return log_record(book, "survey", day=day, result=kind)


def bundles(book, day=RELEASED):
    """Return the groups of records that are kept or disposed of together, as judged on `day`."""
    with book.engine.connect() as connection:
        return retention.bundles_of(connection, book.ship_on(connection), day)


def disposable_ids(book, day=RELEASED):
    """Return the ids of the records that may be disposed of on `day`."""
    return {record.id for bundle in bundles(book, day) if not bundle.reasons for record in bundle.records}


def dispose(book, day=RELEASED, by="master", shown=None):
    """Dispose of the records that may go on `day`. `shown` overrides the digest of what the user saw."""
    with clock_at(day):
        shown = shown or retention.disposable_digest(bundles(book, day))
        retention.dispose_of_records(book, person(book, by), shown, "The period has passed")


def record_ids(book, tag=None):
    """Return the ids of all stored records, or of one item's records."""
    where = "item_id = (SELECT id FROM item WHERE tag = ?)" if tag else "? IS NULL"
    return {record_id for (record_id,) in sql(book, f"SELECT id FROM record WHERE {where}", tag)}

"""What an import left in the ship, in few words."""

from shipmoor.logbook import clock
from shipmoor.logbook.read.in_force import in_force
from shipmoor.rules.checks import findings_of
from tests.support import SAMPLES


def kept(name):
    return (SAMPLES / "as-kept" / name).read_bytes()


def places(book):
    """Each item's drum; or its status, where it is on none."""
    ship = book.ship()
    return {
        item.tag: position.name if (position := ship.position_of(item)) else ship.status(item).value
        for item in ship.items.values()
    }


def hours(book):
    ship = book.ship()
    return {item.tag: ship.hours(item, clock.today()).total for item in ship.items.values()}


def records(book, *events):
    """Subject, day and result or force of each, by day."""
    ship = book.ship()
    with book.engine.connect() as connection:
        listed = [record for record in in_force(connection, "1") if record.event in events]
    return [
        (ship.subject_of(record), str(record.day), *filter(None, map(record.details.get, ("result", "force_n"))))
        for record in listed
    ]


def subjects(book, code):
    return {finding.subject for finding in findings_of(book.ship(), clock.today()) if finding.code == code}

"""What one request sees: the logbook, the ship at one moment, and today."""

from datetime import date
from typing import TypeVar

from flask import Flask, abort, current_app, g, request
from sqlalchemy import Connection

from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.on_write.snapshot import Snapshot
from shipmoor.logbook.people import Person
from shipmoor.ship.ship import Ship

Thing = TypeVar("Thing")
_ID_LIMIT = 2**53


def install(app: Flask, logbook: Logbook) -> None:
    app.extensions["logbook"] = logbook
    app.teardown_request(lambda _: end_read_transaction())


def book() -> Logbook:
    logbook: Logbook = current_app.extensions["logbook"]
    return logbook


def connection() -> Connection:
    """Return the request's one read transaction, so that the whole page shows the same moment."""
    if "connection" not in g:
        g.connection = book().engine.connect()
    opened: Connection = g.connection
    return opened


def end_read_transaction() -> None:
    """End the read transaction and drop the snapshot, so that the next read sees the latest writes."""
    g.pop("snapshot", None)
    if opened := g.pop("connection", None):
        opened.close()


def snapshot() -> Snapshot:
    if "snapshot" not in g:
        g.snapshot = book().snapshot(connection())
    current: Snapshot = g.snapshot
    return current


def ship() -> Ship:
    """Return the ship, or answer 404 if none has been set up."""
    return snapshot().ship or abort(404)


def person() -> Person:
    """Return the signed-in person."""
    signed_in: Person = g.person
    return signed_in


def today() -> date:
    """Return the date, which stays the same for the whole request."""
    day: date = g.setdefault("today", clock.today())
    return day


def or_404(thing: Thing | None) -> Thing:
    return abort(404) if thing is None else thing


def int_argument(name: str) -> int | None:
    """Return the query argument as an id or a count, or None if it is missing, not an integer or out of range."""
    number = request.args.get(name, type=int)
    return number if number is not None and 0 <= number < _ID_LIMIT else None

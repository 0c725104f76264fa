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
_GREATEST_ID = 2**53


def install(app: Flask, logbook: Logbook) -> None:
    app.extensions["logbook"] = logbook
    app.teardown_request(lambda _: look_afresh())


def book() -> Logbook:
    logbook: Logbook = current_app.extensions["logbook"]
    return logbook


def connection() -> Connection:
    """One read transaction, so that all of a page is of the same moment."""
    if "connection" not in g:
        g.connection = book().engine.connect()
    opened: Connection = g.connection
    return opened


def look_afresh() -> None:
    g.pop("snapshot", None)
    if opened := g.pop("connection", None):
        opened.close()


def snapshot() -> Snapshot:
    if "snapshot" not in g:
        g.snapshot = book().snapshot(connection())
    seen: Snapshot = g.snapshot
    return seen


def ship() -> Ship:
    return snapshot().ship or abort(404)


def person() -> Person:
    signed_in: Person = g.person
    return signed_in


def today() -> date:
    day: date = g.setdefault("today", clock.today())
    return day


def or_404(thing: Thing | None) -> Thing:
    return abort(404) if thing is None else thing


def whole_argument(name: str) -> int | None:
    number = request.args.get(name, type=int)
    return number if number is not None and 0 <= number < _GREATEST_ID else None

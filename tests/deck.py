"""Helpers that build one sound mooring position on the sample tanker (MBLSD 60 t), for a test to spoil in one way."""

import shutil
import sqlite3
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from shipmoor.logbook.book import Logbook
from shipmoor.logbook.deck.inspections import inspection
from shipmoor.logbook.deck.port_calls import port_call
from shipmoor.logbook.equipment import register
from shipmoor.logbook.master.patterns import save_pattern
from shipmoor.logbook.master.ship_setup import accept_warning, change_settings
from shipmoor.logbook.records import Draft, correct, log, void
from shipmoor.rules.checks import findings_of
from shipmoor.ship.records import Event
from tests.support import TODAY, act, item_id, person, position_id, t

RIGGED_ON = date(2026, 11, 1)
_ROPE = {"material": "polyester", "diameter_mm": 40, "certificate": "A-1", "received": RIGGED_ON}
SOUND = {
    "line": _ROPE | {"length_m": 200, "ldbf_n": t(60), "min_dd": 10},
    "tail": _ROPE | {"length_m": 11, "ldbf_n": t(76)},
    "shackle": {"swl_n": t(40), "diameter_mm": 50, "certificate": "A-2", "received": RIGGED_ON},
    "fitting": {"swl_n": t(64), "contact_diameter_mm": 480, "received": RIGGED_ON},
    "winch": {"brake_capacity_n": t(48), "received": RIGGED_ON},
}


def day(text):
    """Return the date for text such as "2026-11-01"."""
    return date.fromisoformat(text)


def _add(writing, tag, kind, at=None, on=RIGGED_ON, **particulars):
    own = {"certificate": f"A-1/{tag}"} if kind in ("line", "tail") and tag != "L" else {}
    added = register.add_item(writing, tag, kind, SOUND[kind] | own | particulars)
    if at:
        ship = writing.current().ship
        log(writing, Draft(Event.FIT, on, added, ship.position_named(at).id))
    return added


def _place(writing, name, winch=None, lead=(), **particulars):
    ship = writing.current().ship
    known = ship.position_named(name)
    equipment = {"winch_id": ship.item_with_tag(winch).id} if winch else {}
    equipment |= {"lead": [ship.item_with_tag(tag).id for tag in lead]} if lead else {}
    return register.save_position(writing, known and known.id, {"name": name, **equipment, **particulars})[0]


def lay_out(book):
    """Rig line L from winch W through chock C at position P1, add an empty position P2, and return the logbook."""
    with book.writing(person(book, "master"), "Lay the deck out") as writing:
        _add(writing, "W", "winch")
        _add(writing, "C", "fitting")
        _place(writing, "P1", "W", ["C"], service="head")
        _place(writing, "P2", service="head")
        _add(writing, "L", "line", at="P1")
    return book


def add(book, tag, kind="line", **particulars):
    """Add an item that is sound except for `particulars`, and return its id.

    It is rigged `at` a position `on` a day. Without `at`, it is a spare.
    """
    return act(book, _add, tag, kind, **particulars)


def set_position(book, name, **particulars):
    """Add the position with this name, or change it if it exists."""
    return act(book, _place, name, **particulars)


def set_leads(book, name, **sides):
    """Set a position's lead for each side, as in `set_leads(book, "P1", port=["C"], starboard=[])`."""
    return set_position(
        book, name, **{f"lead_{side}": [item_id(book, tag) for tag in tags] for side, tags in sides.items()}
    )


def add_pattern(book, name="Port", side="port", lines=None, **values):
    """Save a new mooring pattern. Without `lines`, it runs every open position in its usual service."""
    ship = book.ship()
    services = {ship.position_named(key).id: service for key, service in lines.items()} if lines else None
    usual = {position.id: position.service for position in ship.open_positions}
    return act(book, save_pattern, None, {"name": name, "side": side, "rank": "best", **values}, services or usual)


def set_settings(book, **settings):
    """Change the given settings of the ship, as the master."""
    act(book, change_settings, settings)


def inspect(book, tag, result="good", on=TODAY, **values):
    """Log an inspection of an item, and return the record's id."""
    ship = book.ship()
    return act(book, log, inspection(ship, ship.item_with_tag(tag), on, {"result": result, **values})).id


def damage(at_m, end, extent_m=None):
    """Return the inspection form's values for one damaged place, `at_m` from an end."""
    return {"damage0_at_m": at_m, "damage0_end": end, "damage0_extent_m": extent_m}


def call_draft(book, all_fast, let_go=None, positions=None, loads=None):
    """Return the draft of a port call. `loads` maps the names of positions to peak loads in newtons."""
    used = positions and [position_id(book, name) for name in positions]
    peaks = {position_id(book, name): force for name, force in (loads or {}).items()}
    return port_call(book.ship(), {"all_fast": all_fast, "let_go": let_go}, used, peaks)


def moor(book, *arguments, by="master", **named):
    """Log a port call from the arguments of `call_draft`, and return the record's id."""
    return act(book, log, call_draft(book, *arguments, **named), by=by).id


def amend(book, record_id, event, tag, on=TODAY, by="master", reason="Typed wrongly", **details):
    """Correct a record, and return the id of its new version."""
    draft = Draft(Event(event), on, item_id(book, tag), details=details)
    return act(book, correct, record_id, draft, reason, by=by).id


def void_record(book, record_id, by="master"):
    """Void a record as entered by mistake, and return the id of its new version."""
    return act(book, void, record_id, "Entered by mistake", by=by).id


def finding(book, code, on=TODAY):
    """Return the finding with this code. Raise ValueError unless there is exactly one."""
    (only,) = (candidate for candidate in findings_of(book.ship(), on) if candidate.code == code)
    return only


def accept(book, code):
    """Accept the only warning with this code, as the master."""
    act(book, accept_warning, finding(book, code).key, "Reviewed with the Company")


def hours(book, tag="L", on=TODAY):
    """Return an item's mooring hours up to a day."""
    ship = book.ship()
    return ship.hours(ship.item_with_tag(tag), on)


def sql(book, statement, *values):
    """Run a statement directly on the database, bypassing the program, and return its rows."""
    with closing(sqlite3.connect(book.folder / "shipmoor.db")) as connection, connection:
        return connection.execute(statement, values).fetchall()


def dump(book):
    """Return the whole database as a list of SQL statements."""
    with closing(sqlite3.connect(book.folder / "shipmoor.db")) as connection:
        return list(connection.iterdump())


@contextmanager
def fresh_deck(built):
    """Yield a copy of the deck, for a test or for one example of a property."""
    with TemporaryDirectory() as folder, Logbook(shutil.copytree(built("deck"), Path(folder) / "data")) as book:
        yield book


@pytest.fixture
def deck(built):
    with fresh_deck(built) as book:
        yield book

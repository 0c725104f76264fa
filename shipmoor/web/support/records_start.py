"""Asks for the day on which the ship's records start, on each page from which a ship can be set up."""

from dataclasses import replace
from datetime import date

from shipmoor.fields import Field
from shipmoor.rules.set_up import is_being_set_up
from shipmoor.ship.particulars import RECORDS_START
from shipmoor.web.support import visit

START_FIELD = replace(
    RECORDS_START,
    label="The ship's records start on",
    help="Usually today. No inspection before this day counts as missed. If you enter complete earlier records, give "
    "their first day.",
)


def start_fields() -> list[Field]:
    """Return the field for the day while the ship is being set up and has no such day, and otherwise no field."""
    ship = visit.snapshot().ship
    is_wanted = ship is None or (ship.particulars.records_start is None and is_being_set_up(ship))
    return [START_FIELD] if is_wanted else []


def suggested_start() -> dict[str, date]:
    """Return today as the field's first value, unless items are on record, whose real gaps that day could hide."""
    ship = visit.snapshot().ship
    return {} if ship and ship.items else {START_FIELD.name: visit.today()}

"""Saves a mooring pattern or a towing arrangement. A change is a new version of its record."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from shipmoor.errors import Refused
from shipmoor.fields import check_values
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import register
from shipmoor.logbook.records import Draft, write
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import Kind
from shipmoor.ship.patterns import SERVICE_NAMES
from shipmoor.ship.positions import SERVICES
from shipmoor.ship.record_kinds.plan import Pattern, Towing
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.ship.views import View
from shipmoor.units import name_key


def _other_names(ship: Ship, record_id: int | None) -> list[str]:
    """Return the names of all patterns and towing arrangements except this record."""
    patterns = [Pattern(record).name for record in ship.records(Event.PATTERN) if record.id != record_id]
    arrangements = [Towing(record).name for record in ship.records(Event.TOWING) if record.id != record_id]
    return patterns + arrangements


def _save(
    writing: Writing, event: Event, record_id: int | None, details: dict[str, Any], derived: dict[str, Any]
) -> int:
    """Write the record if it is new or changed, and return its origin, which identifies it through every change."""
    if name_key(details["name"]) in map(name_key, _other_names(writing.ship, record_id)):
        raise Refused(f"The plan already has “{details['name']}”. Give this one its own name.", "name")
    old = next((record for record in writing.ship.records(event) if record.id == record_id), None)
    if old and View(old).values == details | derived:
        return old.origin
    draft = Draft(event, clock.today(), details=details, derived=derived)
    row = write(writing, draft, record_id, "Changed in the plan.")
    writing.current()  # so that the next step of this transaction sees the new version
    return row.origin or row.id


def save_pattern(writing: Writing, record_id: int | None, values: Mapping[str, Any], lines: Mapping[int, str]) -> int:
    """Save a mooring pattern, and return its origin.

    `lines` gives the service of each position that is run. `record_id` is the version that this replaces.
    """
    details = check_values(EVENTS[Event.PATTERN].fields, values)
    ship, counts = writing.ship, Counter(lines.values())
    if not lines or not lines.keys() <= ship.positions.keys() or not counts.keys() <= set(SERVICES):
        raise Refused("Choose a service for each line that is run.")
    for service in SERVICES:
        least = details.setdefault(f"least_{service}", counts[service])
        if least > counts[service]:
            raise Refused(
                f"The least number of {SERVICE_NAMES[service]} is {least}, and the pattern runs {counts[service]}.",
                f"least_{service}",
            )
    for position_id, service in lines.items():
        if ship.positions[position_id].service is None:  # so that the user need not enter it twice
            register.save_position(writing, position_id, {"service": service})
    stored_lines = {str(position_id): lines[position_id] for position_id in sorted(lines)}
    return _save(writing, Event.PATTERN, record_id, details, {"lines": stored_lines})


def save_towing(writing: Writing, record_id: int | None, values: Mapping[str, Any], fittings: Sequence[int]) -> int:
    """Save a towing arrangement, and return its origin.

    `fittings` begins with the bitts or the strong point, and ends with the chock.
    """
    items = [writing.ship.items.get(item_id) for item_id in fittings]
    all_are_fittings = all(item and item.kind is Kind.FITTING for item in items)
    has_repeats = len(set(fittings)) < len(fittings)
    if len(fittings) < 2 or has_repeats or not all_are_fittings:
        raise Refused("Choose the bitts and the chock, each once.")
    details = check_values(EVENTS[Event.TOWING].fields, values)
    return _save(writing, Event.TOWING, record_id, details, {"fittings": list(fittings)})

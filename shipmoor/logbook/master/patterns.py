"""Saving a mooring pattern or a towing arrangement. A change is a new version of its record."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from shipmoor.errors import Refused
from shipmoor.fields import checked
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import register
from shipmoor.logbook.records import Draft, write
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import Kind
from shipmoor.ship.patterns import SERVICE_NAMES
from shipmoor.ship.positions import SERVICES
from shipmoor.ship.records import Event
from shipmoor.units import name_key


def _save(
    writing: Writing, event: Event, record_id: int | None, details: dict[str, Any], derived: dict[str, Any]
) -> int:
    """Returns its origin, by which it is known through every change."""
    others = (each for sort in (Event.PATTERN, Event.TOWING) for each in writing.ship.records(sort))
    if any(each.id != record_id and name_key(each.details["name"]) == name_key(details["name"]) for each in others):
        raise Refused(f"The plan already has “{details['name']}”. Give this one its own name.", "name")
    old = next((each for each in writing.ship.records(event) if each.id == record_id), None)
    if old and old.details == details | derived:
        return old.origin
    row = write(
        writing, Draft(event, clock.today(), details=details, derived=derived), record_id, "Changed in the plan."
    )
    writing.current()
    return row.origin or row.id


def save_pattern(writing: Writing, record_id: int | None, values: Mapping[str, Any], lines: Mapping[int, str]) -> int:
    """`lines` gives the service of each position that is run. `record_id` is the version that this replaces."""
    details, ship, counts = checked(EVENTS[Event.PATTERN].fields, values), writing.ship, Counter(lines.values())
    if not lines or not lines.keys() <= ship.positions.keys() or not counts.keys() <= set(SERVICES):
        raise Refused("Choose a service for each line that is run.")
    for service in SERVICES:
        if (least := details.setdefault(f"least_{service}", counts[service])) > counts[service]:
            raise Refused(
                f"The least number of {SERVICE_NAMES[service]} is {least}, and the pattern runs {counts[service]}.",
                f"least_{service}",
            )
    for key in (each for each in lines if ship.positions[each].service is None):  # a fact is given once
        register.save_position(writing, key, {"service": lines[key]})
    return _save(writing, Event.PATTERN, record_id, details, {"lines": {str(key): lines[key] for key in sorted(lines)}})


def save_towing(writing: Writing, record_id: int | None, values: Mapping[str, Any], fittings: Sequence[int]) -> int:
    """`fittings` begins with the bitts or the strong point, and ends with the chock."""
    items = [writing.ship.items.get(key) for key in fittings]
    if len(set(fittings)) < max(2, len(fittings)) or any(not each or each.kind is not Kind.FITTING for each in items):
        raise Refused("Choose the bitts and the chock, each once.")
    details = checked(EVENTS[Event.TOWING].fields, values)
    return _save(writing, Event.TOWING, record_id, details, {"fittings": list(fittings)})

"""Pieces of the one line of facts that a list shows under a finding's title."""

from shipmoor.rules.findings import Finding
from shipmoor.ship.items import Kind
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.records import Record
from shipmoor.ship.ship import Ship
from shipmoor.units import first_few, lower_first, show_day

_LONGEST_QUOTE = 50  # characters


def shorten(text: str) -> str:
    """Return a user's text on one line, with no final full stop. A long one is cut, and ends in an ellipsis."""
    text = " ".join(text.split()).rstrip(".")
    if len(text) <= _LONGEST_QUOTE:
        return text
    start = text[:_LONGEST_QUOTE]
    return f"{start.rpartition(' ')[0] or start}…"


def join_facts(*facts: str) -> str:
    """Return the facts that are not blank, as one line that begins with a capital."""
    line = " · ".join(filter(None, facts))
    return line[:1].upper() + line[1:]


def begins_with(remarks: str | None, fault: str) -> bool:
    """Return whether the remarks begin by naming this fault, so that it need not be named again."""
    return f"{remarks or ''} ".casefold().replace(".", " ").replace(",", " ").startswith(f"{fault.casefold()} ")


def short_notes(record: Record) -> str:
    """Return the faults that a record names or, if it names none, the start of its remarks."""
    faults = list(Inspection(record).faults.values())
    return first_few([*faults[:1], *map(lower_first, faults[1:])], 2) or shorten(record.remarks or "")


def record_facts(record: Record) -> str:
    """Return what a record found, and its date."""
    notes, day = short_notes(record), show_day(record.day)
    return join_facts(notes, day) if notes else f"Reported on {day}"


def with_place(ship: Ship, finding: Finding) -> Finding:
    """Return the finding with its facts led by the position at which its item is rigged, if it is rigged."""
    item = ship.item_or_none(finding.item_id)
    position = ship.position_of(item) if item else None
    if position is None:
        return finding
    winch = ship.winch(position)
    is_unnamed_drum = winch and winch.kind is Kind.WINCH and "drum" not in position.name.casefold()
    place = f"Drum {position.name}" if is_unnamed_drum else f"At {position.name}"
    return finding._replace(facts=join_facts(place, finding.facts and lower_first(finding.facts)))

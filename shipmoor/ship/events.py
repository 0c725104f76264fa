"""Every kind of record, gathered from the declarations in `record_kinds`."""

from shipmoor.ship.record_kinds import (
    brakes,
    defects,
    inspections,
    installation,
    oversight,
    plan,
    port_calls,
    register,
    replacement,
    rigging,
    work,
)
from shipmoor.ship.record_kinds.declaration import Kept
from shipmoor.ship.records import Event, Record
from shipmoor.ship.views import View

_SUBJECTS = (
    brakes,
    defects,
    inspections,
    installation,
    oversight,
    plan,
    port_calls,
    register,
    replacement,
    rigging,
    work,
)
_FORMS = {event: form for subject in _SUBJECTS for event, form in subject.FORMS.items()}
EVENTS = {event: _FORMS[event] for event in Event}


def events_kept_in(parts: Kept) -> frozenset[Event]:
    """Return the kinds of record that any of these parts of the `Ship` depend on."""
    return frozenset(event for event, form in EVENTS.items() if form.kept_in & parts)


BRAKE_EVENTS = events_kept_in(Kept.BRAKES)
DEFECT_EVENTS = events_kept_in(Kept.DEFECTS)
RIGGING_EVENTS = events_kept_in(Kept.RIGGING)


def view_of(record: Record) -> View:
    """Return the record in the view of its own kind. Templates use this; typed code names the view."""
    view: type[View] = EVENTS[record.event].view
    return view(record)


def usual_events_for(kind: str) -> list[Event]:
    """Return the kinds of record that the page of such an item offers."""
    return [event for event, form in EVENTS.items() if kind in form.usual_for]

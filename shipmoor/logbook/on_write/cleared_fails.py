"""Records each fail that disappears through an edit, a correction, a void or an import, since none is a remedy.

In this module, an "edit" is any entry that changes what is recorded without any work on the equipment.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, date, datetime, time
from typing import Any

from sqlalchemy import Connection, select

from shipmoor.fields import Field
from shipmoor.logbook import clock
from shipmoor.logbook.people import Person
from shipmoor.logbook.read import search
from shipmoor.logbook.read.field_lookup import field_for
from shipmoor.logbook.read.search import Entry, Search
from shipmoor.rules.catalogue import ENDED_BY_APPROVAL
from shipmoor.rules.checks import cleared_fails, findings_of
from shipmoor.rules.findings import Finding, new_finding
from shipmoor.rules.rule import Effect
from shipmoor.rules.set_up import is_being_set_up
from shipmoor.rules.wear.intervals import missed_intervals
from shipmoor.ship.events import EVENTS
from shipmoor.ship.field_changes import field_changes
from shipmoor.ship.items import CRITERIA_FIELDS, Item
from shipmoor.ship.record_kinds.declaration import DAY, REMARKS
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.record_kinds.port_calls import PortCall
from shipmoor.ship.record_kinds.register import Edit, Voiding
from shipmoor.ship.record_kinds.work import Work
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.ship.views import View
from shipmoor.store.models import RevalidationRow
from shipmoor.units import show_count, show_day

_EVENTS_THAT_ARE_EDITS = frozenset(
    {Event.PRODUCT, Event.DESIGN_BASIS, Event.PLAN_TERMS, Event.CLOCK_CORRECTED, Event.ITEM_VOIDED}
)
_FIELDS_WITHOUT_EFFECT = frozenset({"location", "remarks"})
_MAX_EDITS_LISTED = 60


def _is_edit(entry: Entry) -> bool:
    record = entry.record
    if record.event is Event.PARTICULARS:
        edit = Edit(record)
        return not edit.first and not edit.changes.keys() <= _FIELDS_WITHOUT_EFFECT
    return entry.amends or entry.source == "import" or record.event in _EVENTS_THAT_ARE_EDITS


def _is_approved_or_moved(after: Ship, written: list[Entry], fail: Finding) -> bool:
    """Return whether this transaction ended the fail by approving the plan, or moved it to another item by a merge."""
    records = [entry.record for entry in written]
    if fail.code in ENDED_BY_APPROVAL:
        return any(record.event is Event.PLAN_REVISION for record in records)
    voidings = [record for record in records if record.event is Event.ITEM_VOIDED and record.item_id == fail.item_id]
    kept_item_ids = {Voiding(record).merged_into for record in voidings} - {None}
    if not kept_item_ids:
        return False
    findings = findings_of(after, clock.today())
    return any(finding.code == fail.code and finding.item_id in kept_item_ids for finding in findings)


def _is_withdrawn(ship: Ship, item_id: int | None) -> bool:
    item = ship.item_or_none(item_id)
    return item is not None and bool(ship.history(item).disposed or ship.history(item).condemned)


def _edits_and_their_fails(
    after: Ship, written: list[Entry], fails: list[Finding]
) -> tuple[list[Entry], list[Finding]]:
    """Return the edits in this transaction, and the fails that they cleared.

    If it has no edits, return its changes of rigging, and the fails of items past a limit that were not withdrawn.
    """
    edits = [entry for entry in written if _is_edit(entry)]
    if not edits:
        moves = [entry for entry in written if entry.record.event in (Event.FIT, Event.REMOVE)]
        return moves, [fail for fail in fails if fail.has(Effect.PAST_LIMIT) and not _is_withdrawn(after, fail.item_id)]
    if all(edit.record.event is Event.PARTICULARS and edit.record.position_id for edit in edits):
        # Taking a fitting that has been landed out of its lead only completes its renewal.
        landed_ids = {item_id for item_id, history in after.histories.items() if history.disposed}
        fails = [fail for fail in fails if fail.item_id not in landed_ids]
    return edits, [fail for fail in fails if not _is_approved_or_moved(after, written, fail)]


def _only_adds_first_use(edit: Record) -> bool:
    """Return whether an edit of particulars gives the day of first use, and changes no earlier value and no limit."""
    changes = Edit(edit).changes
    sets_a_limit = any(field.name in changes for field in CRITERIA_FIELDS)
    return "in_service" in changes and not sets_a_limit and all(was is None for was, _ in changes.values())


def _only_lacked_history(fail: Finding, written: list[Entry]) -> bool:
    """Return whether the fail only showed that earlier history was missing, which this transaction has entered.

    That is never so for a reported danger, nor when an entry or an item is voided.
    """
    if any(entry.void or entry.record.event is Event.ITEM_VOIDED for entry in written):
        return False
    added = [entry.record for entry in written if not entry.amends]
    match fail.code:
        case "item.inspection_overdue":
            return True
        case "winch.brake_test_due":
            return any(record.event is Event.BRAKE_TEST and record.position_id == fail.position_id for record in added)
        case "item.life_exceeded":
            edits = [record for record in added if record.event is Event.PARTICULARS and record.item_id == fail.item_id]
            return bool(edits) and all(map(_only_adds_first_use, edits))
        case "line.wire_without_shackle" | "plan.too_few_lines":
            return any(record.event is Event.FIT for record in added)
    return False


def _describe_changes(fields: Iterable[Field], old: Mapping[str, Any], new: Mapping[str, Any], force_unit: str) -> str:
    changes = field_changes(fields, old, new, force_unit)
    return "; ".join(f"{change.field.label} was {change.was}, is now {change.now}" for change in changes)


def _comparable_values(ship: Ship, record: Record) -> dict[str, Any]:
    """Return the values of a record of any kind, with one for each of `_FIELDS_OUTSIDE_THE_FORM`."""
    inspection = Inspection(record)
    return {
        **View(record).values,
        "about": ship.subject_of(record),
        "day": record.day,
        "remarks": record.remarks,
        "faults": ", ".join(inspection.faults.values()) or None,
        "damage": "; ".join(f"{mark.at_m:g} m from {mark.end}" for mark in inspection.marks) or None,
        "loads": ", ".join(ship.force(force_n) for _, force_n in PortCall(record).loads) or None,
        "deals_with": ", ".join(f"record {origin}" for origin in Work(record).deals_with or ()) or None,
    }


_FIELDS_OUTSIDE_THE_FORM = (
    Field("about", "Item"),
    DAY,
    REMARKS,
    Field("faults", "Faults"),
    Field("damage", "Place of damage"),
    Field("loads", "Peak loads"),
    Field("deals_with", "Deals with"),
)


def _describe_particulars(ship: Ship, record: Record) -> str:
    changes = Edit(record).changes
    fields = [field_for(record, name) for name in changes]
    old = {name: was for name, (was, _) in changes.items()}
    new = {name: now for name, (_, now) in changes.items()}
    return f"{ship.subject_of(record)}: {_describe_changes(fields, old, new, ship.settings.force_unit)}."


def _describe_contents(ship: Ship, record: Record) -> str:
    """Return the label and value of each field that the record fills, cut to 300 characters."""
    values, force_unit = _comparable_values(ship, record), ship.settings.force_unit
    filled = [field for field in (*EVENTS[record.event].fields, REMARKS) if values.get(field.name)]
    return "; ".join(f"{field.label} {field.show(values[field.name], force_unit)}" for field in filled)[:300]


def _superseded_record(connection: Connection, before: Ship, edit: Entry) -> Record | None:
    """Return the version that the edit replaces or, for a kind that cannot be corrected, the last of that kind."""
    replaced = search.entry(connection, edit.replaces) if edit.replaces else None
    if replaced:
        return replaced.record
    event = edit.record.event
    return None if EVENTS[event].correctable else before.latest(event)


def _describe_edit(connection: Connection, before: Ship, after: Ship, edit: Entry) -> str:
    record = edit.record
    if record.event is Event.PARTICULARS:
        return _describe_particulars(after, record)
    form = EVENTS[record.event]
    heading = f"{after.subject_of(record)}: {form.label.lower()} of {show_day(record.day)}"
    earlier = _superseded_record(connection, before, edit)
    if earlier and not edit.void:
        old, new = _comparable_values(after, earlier), _comparable_values(after, record)
        changes = _describe_changes((*form.fields, *_FIELDS_OUTSIDE_THE_FORM), old, new, after.settings.force_unit)
        reason = f" Reason: {edit.reason}" if edit.reason else ""
        return f"{heading}: {changes or 'saved again'}.{reason}"
    if contents := _describe_contents(after, earlier or record):
        heading += f" ({contents})"
    if edit.void:
        return f"{heading} was cancelled. Reason: {edit.reason}"
    return f"{heading} was imported." if edit.source == "import" else f"{heading} was added."


def _earlier_edits_that_day(connection: Connection, edit: Record) -> list[Edit]:
    """Return the earlier edits of the same item, position or ship that were typed that day, the latest first."""
    same_day = Search(
        item_id=edit.item_id, position_id=edit.position_id, events=[Event.PARTICULARS], since=edit.day, until=edit.day
    )
    return [
        Edit(entry.record)
        for entry in search.entries(connection, same_day, limit=-1)
        if entry.record.id < edit.id and entry.source != "import"
    ]


def _is_same_day_correction(connection: Connection, before: Ship, edit: Record, fails: list[Finding]) -> bool:
    """Return whether an edit of particulars only changes values that were typed earlier on the same day."""
    earlier_edits = _earlier_edits_that_day(connection, edit)
    if any(earlier.first for earlier in earlier_edits):
        return True
    # The earliest edit comes last, so its old values are the ones kept.
    at_start_of_day = {name: was for earlier in earlier_edits for name, (was, _) in earlier.changes.items()}
    changed_names = Edit(edit).changes.keys() - _FIELDS_WITHOUT_EFFECT
    if not changed_names <= at_start_of_day.keys():
        return False
    item = before.item_or_none(edit.item_id)
    if item is None:
        return True
    # The values at the start of the day must not have failed too, or two edits could do what one may not.
    particulars = {name: value for name, value in {**item.particulars, **at_start_of_day}.items() if value is not None}
    particulars.pop("tag", None)
    unedited = replace(before, items={**before.items, item.id: Item.of(item.id, item.tag, item.kind, particulars)})
    found_unedited = {(finding.code, finding.subject) for finding in findings_of(unedited, clock.today())}
    return found_unedited.isdisjoint((fail.code, fail.subject) for fail in fails)


def _findings_that_appeared_today(connection: Connection) -> set[tuple[str, str]]:
    """Return the code and subject of each finding that appeared today, within the last 2,000 changes."""
    midnight = datetime.combine(clock.today(), time()).astimezone(UTC).isoformat()
    recent = select(RevalidationRow.at, RevalidationRow.outcome).order_by(RevalidationRow.id.desc()).limit(2000)
    outcomes = (row.outcome for row in connection.execute(recent) if row.at >= midnight)
    return {(finding["code"], finding["subject"]) for outcome in outcomes for finding in outcome["appeared"]}


def _only_corrects_typing(connection: Connection, before: Ship, edits: list[Entry], fails: list[Finding]) -> bool:
    """Return whether the edits only correct particulars that were typed today, and all the fails appeared today."""
    if not all(edit.record.event is Event.PARTICULARS and edit.source != "import" for edit in edits):
        return False
    appeared_today = _findings_that_appeared_today(connection)
    if not all((fail.code, fail.subject) in appeared_today for fail in fails):
        return False
    return all(_is_same_day_correction(connection, before, edit.record, fails) for edit in edits)


def _edits_to_list(edits: list[Entry], fails: list[Finding]) -> list[Entry]:
    """Return all the edits or, for a large import, those about the same items and positions as the fails."""
    item_ids = {fail.item_id for fail in fails}
    position_ids = {fail.position_id for fail in fails}

    def is_related(record: Record) -> bool:
        return record.item_id in item_ids if record.item_id else record.position_id in position_ids

    def is_new_record(edit: Entry) -> bool:
        return not edit.amends and edit.record.event is not Event.PARTICULARS

    if len(edits) > _MAX_EDITS_LISTED:
        edits = [edit for edit in edits if is_related(edit.record)] or edits
    # Changes come before new records. The sort is stable, so the latest of each still come first.
    return sorted(edits, key=is_new_record)[:_MAX_EDITS_LISTED]


def _excused_by_later_start(before: Ship, after: Ship) -> list[Finding]:
    """Return findings for what a later start of the ship's records excuses.

    A later start takes missed intervals off the list, and postpones what is not yet overdue.
    """
    old_start, new_start, today = before.particulars.records_start, after.particulars.records_start, clock.today()
    if new_start is None or new_start <= (old_start or date.min):
        return []
    still_missed = {(missed.item.id, missed.what, missed.due) for missed in missed_intervals(after, None, today)}
    excused = []
    for missed in missed_intervals(before, None, today):
        # One that is still not done is a fail, and is already listed as that.
        if missed.done and (missed.item.id, missed.what, missed.due) not in still_missed:
            message = f"{missed.what} was due by {show_day(missed.due)}, and was missed."
            excused.append(
                new_finding(
                    "item.inspection_overdue", missed.item, message, facts=f"{missed.what} due {show_day(missed.due)}"
                )
            )
    if old_start:
        message = f"Nothing before {show_day(new_start)} now counts as missed or late."
        excused.append(
            new_finding("item.inspection_overdue", "ship", message, facts=f"Records now start on {show_day(new_start)}")
        )
    return excused


def stored_fail(fail: Finding) -> dict[str, Any]:
    stored: dict[str, Any] = {"code": fail.code, "subject": fail.subject, "title": fail.title, "message": fail.message}
    if fail.item_id:
        stored["item_id"] = fail.item_id
    if fail.position_id:
        stored["position_id"] = fail.position_id
    return stored


def cleared_fails_details(
    connection: Connection, before: Ship, after: Ship, first_record_id: int, person: Person, action: str
) -> dict[str, Any] | None:
    """Return the details for a record of the fails that this transaction cleared without a remedy, or None."""
    fails = cleared_fails(before, after, clock.today()) + _excused_by_later_start(before, after)
    if not fails:
        return None
    written = search.entries(connection, Search(from_id=first_record_id), limit=-1)
    edits, fails = _edits_and_their_fails(after, written, fails)
    if is_being_set_up(before):
        fails = [fail for fail in fails if not _only_lacked_history(fail, written)]
    if not edits or not fails:
        return None
    descriptions = [_describe_edit(connection, before, after, edit) for edit in _edits_to_list(edits, fails)]
    if len(edits) > len(descriptions):
        descriptions.append(f"And {show_count(len(edits) - len(descriptions), 'more entry', 'more entries')}.")
    by_master = person.role is Role.MASTER
    corrects_typing = (
        not by_master and not before.clock_is_behind and _only_corrects_typing(connection, before, edits, fails)
    )
    details = {
        "action": action,
        "fails": [stored_fail(fail) for fail in fails],
        "edits": descriptions,
        "needs_review": not (by_master or corrects_typing),
        "summary": f"{action}. " + "; ".join(f"{fail.subject}: {fail.title}" for fail in fails[:20]),
    }
    if corrects_typing:
        details["slip"] = True
    return details

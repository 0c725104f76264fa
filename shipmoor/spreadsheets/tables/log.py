"""Imports and exports the log table."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from sqlalchemy import Connection

from shipmoor.errors import Refused
from shipmoor.fields import Type, check_values
from shipmoor.logbook.book import Writing
from shipmoor.logbook.confirmation_prompts import dated_before_receipt_prompt
from shipmoor.logbook.deck import repairs
from shipmoor.logbook.equipment import register
from shipmoor.logbook.read.in_force import every_version, records_in_force
from shipmoor.logbook.read.search import entry
from shipmoor.logbook.records import Draft, correct, derived_details, log, log_without_role_check
from shipmoor.ship.criteria import criteria_of, scale_in
from shipmoor.ship.dangers import CUTTING, WORK, Cause
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import RIGGABLE, Kind
from shipmoor.ship.measurements import ALL_MEASUREMENTS
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.defects import DefectReport
from shipmoor.ship.record_kinds.work import Work
from shipmoor.ship.records import INSPECTIONS, RESULTS, Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.ship.views import View
from shipmoor.spreadsheets.model.rows import ADDED, UNCHANGED, UPDATED, Row, for_each_valid_row
from shipmoor.spreadsheets.tables.positions import item_id_of
from shipmoor.spreadsheets.values.cells import worst_grade
from shipmoor.spreadsheets.values.withdrawal import fitness_of_row, is_withdrawn
from shipmoor.spreadsheets.words.columns import LOG_EVENTS, TABLES
from shipmoor.store.models import RecordRow
from shipmoor.units import name_key

_COLUMNS_OF_ANY_EVENT = frozenset({"date", "event", "tag", "position", "by", "remarks", "at", "removed"})
_METRES = re.compile(r"(?i)\b([0-9]+(?:\.[0-9])?) ?(?:m|mtrs?|metres?|meters?)\b")
_PARTED = re.compile(
    r"(?i)(?<!not )(?<!almost )(?<!nearly )\b(parted|(snapped|broken?) in (two|half))\b"
    r"|(^|\b(line|rope|wire|tail|pennant|shackle) (has )?)(snapped|broke)\b"
)
_NOT_YET = re.compile(
    r"(?i)\b(pending|await\w*|outstanding|not (yet|done|repaired)|to be|ordered|planned|temporar\w+)\b"
)


def _signature(record: Record | Draft) -> tuple[Any, ...]:
    """Return the values by which a row is recognised as a stored record. Ticks are left out: a row may correct them."""
    values = View(record).values
    figures = [values.get(field.name) for field in EVENTS[record.event].fields if field.type is not Type.TICK]
    return (record.event, record.day, record.item_id, record.position_id, record.done_by, record.remarks, *figures)


def _presumed_ticks(event: Event, values: Mapping[str, Any]) -> dict[str, bool]:
    """Return the ticks that the row's remarks imply, where no column gives them."""
    remarks = values.get("remarks") or ""
    presumed = {
        "brake_work": event in (Event.MAINTENANCE, Event.REPAIR) and "brake" in remarks.lower(),
        "parted": event is Event.DEFECT and bool(_PARTED.search(remarks)),
    }
    return {name: True for name, holds in presumed.items() if holds and values.get(name) is None}


def _rigged_on(ship: Ship, day: date) -> dict[int, int]:
    """Return the id of each rigged item's position at the end of that day, by the item's id."""
    return {
        item_id: stint.position_id
        for item_id, stints in ship.rigging.stints.items()
        for stint in stints
        if (stint.undated or stint.fitted.day <= day) and (stint.ended is None or day < stint.ended.day)
    }


def _item_meant(ship: Ship, row: Row) -> int | None:
    """Return the id of the item that the row is about.

    A list of inspections by drum names no tag, or gives only the line's tag beside the condition of its tail.
    """
    values = row.values
    tagged_id = item_id_of(ship, values["tag"]) if values.get("tag") else None
    kind = row.part if row.part in RIGGABLE else None
    names_only_drum = tagged_id is None and values.get("position") and "event" in values.get("given", ())
    names_other_kind = tagged_id is not None and kind and ship.items[tagged_id].kind != kind
    if values["event"] not in INSPECTIONS or not (names_only_drum or names_other_kind):
        return tagged_id
    rigged = _rigged_on(ship, date.fromisoformat(values["date"]))
    if tagged_id is not None:
        position_id = rigged.get(tagged_id)
    else:
        position = ship.position_named(values["position"])
        position_id = position.id if position else None
    ids_there = (item_id for item_id, rigged_at in rigged.items() if rigged_at == position_id)
    item_id = next((item_id for item_id in ids_there if ship.items[item_id].kind == (kind or Kind.LINE)), None)
    if item_id is None:
        raise Refused(f"No {kind or 'line'} is recorded as rigged there on that day. Give its tag.")
    if not kind:
        row.warnings.append(
            f"It names only the drum, and is taken for the line that was there, {ship.items[item_id].tag}."
        )
    return item_id


def _position_meant(ship: Ship, event: Event, name: str | None) -> Position | None:
    """Return the named position, if the event can have one. Raise `Refused` if it is unknown, or needed and blank."""
    needs_position = EVENTS[event].position  # None means that it is optional
    if needs_position is False or not (needs_position or name):
        return None
    position = ship.position_named(name or "")
    if position is None:
        raise Refused(f"There is no position “{name}”." if name else f"“{event}” needs a position.")
    return position


def _warn_of_unused_cells(row: Row, event: Event, used_names: set[str]) -> None:
    for column in TABLES["log"].values():
        is_filled = row.values.get(column.key) not in (None, False)
        if is_filled and column.key not in used_names and column.key not in _COLUMNS_OF_ANY_EVENT:
            row.warnings.append(f"“{event}” has no {column.name}, so that cell is left out.")


def _remarks_of(values: Mapping[str, Any]) -> str | None:
    texts = (values.get("told"), values.get("remarks"), "; ".join(values.get("zones", ())))
    return "\n".join(filter(None, texts)) or None


def _stated_and_derived(row: Row, event: Event, remarks: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the values for the event's fields and the derived values, each with what the row only implies."""
    values = row.values
    stated = {**values, **_presumed_ticks(event, {**values, "remarks": remarks})}
    derived = dict(values.get("derived", {}))
    if event is Event.CROP and not values.get("length_m"):
        lengths_m = _METRES.findall(remarks)
        if len(lengths_m) == 1:
            stated["length_m"] = float(lengths_m[0])
            row.warnings.append(f"The length removed is taken from its words: {lengths_m[0]} m.")
    lacks_result = event in INSPECTIONS and not stated.get("result")
    if lacks_result and any(values.get(name) is not None for name in ALL_MEASUREMENTS):
        stated["result"] = "good"
        derived["result_unstated"] = True  # the rules judge the readings themselves
    if event is Event.REPAIR and values.get("repairs") is None and not _NOT_YET.search(remarks):
        derived["sole_request"] = True
    if event in CUTTING and values.get("remedies") is False:
        derived["deals_with"] = []
    return stated, derived


def _draft(ship: Ship, row: Row) -> Draft:
    """Return the record that the row describes."""
    values, event = row.values, Event(row.values["event"])
    form = EVENTS[event]
    item_id = _item_meant(ship, row) if form.kinds else None
    if item_id is None and form.kinds and not form.optional_item:
        raise Refused(f"“{event}” needs a tag.")
    position = _position_meant(ship, event, values.get("position"))
    used_names = {field.name for field in form.fields}
    if values.get("result") in RESULTS:
        used_names.add("result")
    done_by = values.get("by")
    if "event" in values.get("given", ()) and "tested_by" not in used_names:
        done_by = done_by or values.get("tested_by")
        used_names.add("tested_by")
    _warn_of_unused_cells(row, event, used_names)
    remarks = _remarks_of(values)
    stated, derived = _stated_and_derived(row, event, remarks or "")
    if "grades" in values and (item := ship.item_or_none(item_id)):
        stated["abrasion"] = worst_grade(values, scale_in(criteria_of(ship, item)))
    day, position_id = date.fromisoformat(values["date"]), position.id if position else None
    return Draft(event, day, item_id, position_id, check_values(form.fields, stated), remarks, done_by, derived=derived)


def _further_drafts(row: Row, draft: Draft) -> Iterator[Draft]:
    """Yield the row's other records: that something was found wrong, or that the item came off or was withdrawn."""
    result = row.values.get("result")
    if draft.event not in (*INSPECTIONS, Event.CONDEMN, Event.DISPOSE, Event.DEFECT) and result in ("repair", "unfit"):
        if draft.item_id:
            yield Draft(
                Event.INSPECTION, draft.day, draft.item_id, None, {"result": result}, draft.remarks, draft.done_by
            )
        else:  # a brake's result: like a slipped brake, it holds until the brake is tested again
            remarks = f"The ship's sheet gives the result “{RESULTS[result]}”. {draft.remarks or ''}".strip()
            yield Draft(Event.BRAKE_SLIP, draft.day, None, draft.position_id, remarks=remarks, done_by=draft.done_by)
    damage = row.values.get("damage_said")
    if damage and draft.event is not Event.DEFECT:
        remarks = f"The ship's sheet says: {damage}"
        yield Draft(Event.DEFECT, draft.day, draft.item_id, draft.position_id, remarks=remarks)
    if row.values.get("removed") and draft.event is Event.FIT:
        yield Draft(Event.REMOVE, date.fromisoformat(row.values["removed"]), draft.item_id)
    if is_withdrawn(row) and draft.item_id and draft.event is not Event.CONDEMN:
        fitness = fitness_of_row(row)
        yield Draft(Event.CONDEMN, fitness.day or draft.day, draft.item_id, remarks=fitness.remarks)


def add_drums(writing: Writing, rows: Iterable[Row]) -> None:
    """Create the positions that a list of what was fitted where names. It may be the only sheet that names them."""
    position_keys = {name_key(position.name) for position in writing.ship.positions.values()}

    def add(row: Row) -> None:
        name = row.values.get("position")
        is_in_list_of_fits = row.values["event"] == Event.FIT and "event" in row.values.get("given", ())
        if is_in_list_of_fits and name and name_key(name) not in position_keys:
            register.save_position(writing, None, {"name": name})
            position_keys.add(name_key(name))
            row.warnings.append(f"There is no position “{name}” yet, so it is made.")

    for_each_valid_row(rows, add)
    writing.current()


def _ticks(record: Record | Draft) -> dict[str, bool]:
    values = View(record).values
    return {
        field.name: bool(values.get(field.name)) for field in EVENTS[record.event].fields if field.type is Type.TICK
    }


def _implied_repairs_tick(ship: Ship, record: Record) -> dict[str, bool]:
    """Return the "repairs" tick of a repair that was taken to answer the only open request, and nothing for any other.

    The record does not store that tick, but a sheet must state it.
    """
    item = ship.item_or_none(record.item_id)
    if item is None or not Work(record).sole_request:
        return {}
    dealt_with = repairs.dangers_dealt_with_by(ship, item, record)
    return {"repairs": any(judged.danger.cause is Cause.REPAIR_ASKED for judged in dealt_with)}


def _should_answer_request(ship: Ship, old: Record, draft: Draft) -> bool:
    """Return whether a repair that was stored with a blank or a no can only mean the item's open request."""
    item = ship.item_or_none(old.item_id)
    if item is None or "sole_request" not in draft.derived:
        return False
    work = Work(old)
    names_its_request = work.sole_request or work.repairs or work.deals_with is not None
    return not names_its_request and bool(repairs.dangers_to_offer(ship, item, Event.MAINTENANCE))


def _correct_ticks(writing: Writing, row: Row, draft: Draft, versions: list[Record]) -> bool:
    """Correct the stored record if the row repeats it with a changed yes or no. Return whether it was corrected.

    A sheet never undoes a correction that was made on the pages.
    """
    old = versions[-1]
    old_ticks = _ticks(old) | _implied_repairs_tick(writing.ship, old)
    new_ticks = _ticks(draft)
    if "sole_request" in draft.derived and (Work(old).sole_request or old_ticks["repairs"]):
        new_ticks["repairs"] = old_ticks["repairs"]
    is_outdated = _should_answer_request(writing.ship, old, draft)
    if new_ticks == old_ticks and not is_outdated:
        return False
    old_entry = entry(writing.connection, old.id)
    if old_entry is None or not old_entry.in_force:
        return False
    if old_entry.source != "import":
        if old_entry.amends:
            return False
        # A blank cell does not change a tick that was entered on the pages.
        new_ticks |= {name: old_ticks[name] for name in new_ticks if row.values.get(name) is None}
        if new_ticks == old_ticks:
            return False
    old_derived = derived_details(old.event, View(old).values)
    kept = {name: value for name, value in old_derived.items() if name not in repairs.REMEDY_KEYS}
    new = replace(draft, details={**View(draft).values, **new_ticks}, derived={**kept, **draft.derived})
    correct(writing, old.id, new, "The sheet was imported again, with a changed yes or no.")
    return True


def _warn_of_open_dangers(writing: Writing, work_done: list[tuple[Row, Draft]]) -> None:
    """Warn of each piece of imported work that leaves an earlier danger to its item open."""
    writing.current()
    for row, draft in work_done:
        item = writing.ship.item_or_none(draft.item_id)
        if item is None:
            continue
        column = "repairs" if draft.event is Event.MAINTENANCE else "remedies"
        still_open = [
            judged.found
            for dangers in repairs.dangers_to_offer(writing.ship, item, draft.event).values()
            for judged in dangers
            if judged.danger.raised.day <= draft.day
        ]
        if not still_open:
            continue
        danger = still_open[0]
        if row.key:  # a program's export, to which the user cannot add a column
            row.warnings.append(f"This {draft.event} is not taken to deal with: {danger} See {item.tag}.")
        elif row.values.get(column) is None:
            advice = f"If it does, put “yes” in a column “{column}” and import the row again."
            row.warnings.append(f"This {draft.event} is not taken to deal with: {danger} {advice}")
        elif row.values[column]:
            row.warnings.append(f"This {draft.event} cannot deal with: {danger} See {item.tag} for what is needed.")


def _warn_of_doubts(ship: Ship, row: Row, draft: Draft) -> None:
    """Warn if the record is dated before its item came on board, or is a parting only by its remarks."""
    if too_early := dated_before_receipt_prompt(ship.item_or_none(draft.item_id), draft.event, draft.day):
        row.warnings.append(f"{too_early} Check the date and the tag.")
    if DefectReport(draft).parted and row.values.get("parted") is None:
        advice = "correct the record" if row.key else "put “no” in a column “parted”"
        row.warnings.append(f"By its remarks, this is taken for a parting. If it was none, {advice}.")


def store(writing: Writing, rows: Iterable[Row]) -> None:
    """Write the records of each row, unless they are already stored."""
    ship = writing.ship
    # By signature and then by origin, the versions of each record that was stored before this import.
    known = defaultdict[tuple[Any, ...], dict[int, list[Record]]](dict)
    for record in every_version(writing.connection, LOG_EVENTS):
        known[_signature(record)].setdefault(record.origin, []).append(record)
    stored_counts = Counter({signature: len(records) for signature, records in known.items()})
    counts_in_sheet = Counter[tuple[Any, ...]]()
    work_done: list[tuple[Row, Draft]] = []

    def store_draft(row: Row, draft: Draft) -> str:
        """Return the draft's outcome. Two equal rows of one sheet are two records; on two sheets they are one."""
        signature = _signature(draft)
        counts_in_sheet[row.sheet, row.part, signature] += 1
        occurrence = counts_in_sheet[row.sheet, row.part, signature]
        if occurrence > stored_counts[signature]:
            stored_counts[signature] += 1
            # Whoever may import may bring in the ship's own record of a withdrawal.
            write = log_without_role_check if draft.event is Event.CONDEMN else log
            row.record = write(writing, draft)
            return ADDED
        matches = list(known.get(signature, {}).values())
        if occurrence > len(matches):  # another sheet of this file has just added it
            row.record = None
            return UNCHANGED
        versions = matches[occurrence - 1]
        row.record = versions[0]
        is_corrected = _correct_ticks(writing, row, draft, sorted(versions, key=lambda version: version.id))
        return UPDATED if is_corrected else UNCHANGED

    def store_row(row: Row) -> None:
        draft = _draft(ship, row)
        drafts = [draft, *_further_drafts(row, draft)]
        outcomes = {store_draft(row, row_draft) for row_draft in drafts}
        row.outcome = next(outcome for outcome in (ADDED, UPDATED, UNCHANGED) if outcome in outcomes)
        if row.outcome != UNCHANGED:
            _warn_of_doubts(ship, row, draft)
            if draft.event in WORK:
                work_done.append((row, draft))

    for_each_valid_row(rows, store_row)
    if work_done:
        _warn_of_open_dangers(writing, work_done)


def as_row(ship: Ship, record: Record) -> dict[str, Any]:
    """Return the record as a row of the log table."""
    item, position = ship.item_or_none(record.item_id), ship.position_or_none(record.position_id)
    values, day = View(record).values, record.day.isoformat()
    return {
        **_ticks(record),
        **values,
        **_implied_repairs_tick(ship, record),
        "date": f"{day}T{values['at']}" if "at" in values else day,
        "event": record.event.value,
        "tag": item.tag if item else None,
        "position": position.name if position else None,
        "by": record.done_by,
        "remarks": record.remarks,
    }


def rows_for_export(ship: Ship, connection: Connection) -> Iterator[dict[str, Any]]:
    """Return a row for each record in force, for export."""
    return (as_row(ship, record) for record in records_in_force(connection, RecordRow.event.in_(LOG_EVENTS)))

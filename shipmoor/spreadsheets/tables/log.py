"""The log table, into the records and out of them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from sqlalchemy import Connection

from shipmoor.errors import Refused
from shipmoor.fields import Type, checked
from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck import repairs
from shipmoor.logbook.equipment import register
from shipmoor.logbook.read.in_force import every_version, in_force, one_of
from shipmoor.logbook.read.search import entry
from shipmoor.logbook.records import Draft, correct, enter, kept_details, log
from shipmoor.logbook.slip_warnings import before_it_came
from shipmoor.ship.dangers import CUTTING, WORK, Cause
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import RIGGABLE, Kind
from shipmoor.ship.measurements import ALL_MEASUREMENTS
from shipmoor.ship.records import INSPECTIONS, RESULTS, Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.model.rows import ADDED, UNCHANGED, UPDATED, Row, each_sound
from shipmoor.spreadsheets.tables.positions import item_id_of
from shipmoor.spreadsheets.values.withdrawal import is_withdrawn, standing_of
from shipmoor.spreadsheets.words.columns import LOG_EVENTS, TABLES
from shipmoor.units import name_key

_COMMON = frozenset({"date", "event", "tag", "position", "by", "remarks", "at", "removed"})
_METRES = re.compile(r"(?i)\b([0-9]+(?:\.[0-9])?) ?(?:m|mtrs?|metres?|meters?)\b")
_PARTED = re.compile(
    r"(?i)(?<!not )(?<!almost )(?<!nearly )\b(parted|(snapped|broken?) in (two|half))\b"
    r"|(^|\b(line|rope|wire|tail|pennant|shackle) (has )?)(snapped|broke)\b"
)
_NOT_YET = re.compile(
    r"(?i)\b(pending|await\w*|outstanding|not (yet|done|repaired)|to be|ordered|planned|temporar\w+)\b"
)


def _signature(record: Record | Draft) -> tuple[Any, ...]:
    figures = [record.details.get(each.name) for each in EVENTS[record.event].fields if each.type is not Type.TICK]
    return (
        record.event,
        record.day,
        record.item_id,
        record.position_id,
        record.done_by,
        record.remarks,
        *figures,
    )


def _presumed(event: Event, values: Mapping[str, Any]) -> dict[str, bool]:
    """What a row means when it has no column to say it."""
    remarks = values.get("remarks") or ""
    presumed = {
        "brake_work": event in (Event.MAINTENANCE, Event.REPAIR) and "brake" in remarks.lower(),
        "parted": event is Event.DEFECT and bool(_PARTED.search(remarks)),
    }
    return {name: True for name, holds in presumed.items() if holds and values.get(name) is None}


def _rigged_on(ship: Ship, day: date) -> dict[int, int]:
    """The position of each item, at the end of that day."""
    return {
        item_id: stint.position_id
        for item_id, stints in ship.rigging.stints.items()
        for stint in stints
        if (stint.undated or stint.fitted.day <= day) and (stint.ended is None or day < stint.ended.day)
    }


def _item_meant(ship: Ship, row: Row) -> int | None:
    """A list of inspections by drum names no tag, or only the line's beside its tail's condition."""
    values = row.values
    item_id = item_id_of(ship, values["tag"]) if values.get("tag") else None
    kind = row.part if row.part in RIGGABLE else None
    by_drum = item_id is None and values.get("position") and "event" in values.get("given", ())
    if values["event"] not in INSPECTIONS or not (by_drum or (item_id and kind and ship.items[item_id].kind != kind)):
        return item_id
    rigged, position = (
        _rigged_on(ship, date.fromisoformat(values["date"])),
        ship.position_named(values.get("position") or ""),
    )
    position_id = rigged.get(item_id) if item_id else position and position.id
    there = [key for key, at in rigged.items() if at == position_id and ship.items[key].kind == (kind or Kind.LINE)]
    if not there:
        raise Refused(f"No {kind or 'line'} is recorded as rigged there on that day. Give its tag.")
    if not kind:
        row.warnings.append(
            f"It names only the drum, and is taken for the line that was there, {ship.items[there[0]].tag}."
        )
    return there[0]


def _draft(ship: Ship, row: Row) -> Draft:
    values, event = row.values, Event(row.values["event"])
    form = EVENTS[event]
    item_id = _item_meant(ship, row) if form.kinds else None
    if item_id is None and form.kinds and not form.optional_item:
        raise Refused(f"“{event}” needs a tag.")
    position = None
    if form.position is not False and (form.position or values.get("position")):
        position = ship.position_named(values.get("position") or "")
        if position is None:
            named = values.get("position")
            raise Refused(f"There is no position “{named}”." if named else f"“{event}” needs a position.")
    names = {each.name for each in form.fields} | ({"result"} if values.get("result") in RESULTS else set())
    by = values.get("by")
    if "event" in values.get("given", ()) and "tested_by" not in names:
        by, names = by or values.get("tested_by"), names | {"tested_by"}
    for column in TABLES["log"].values():
        if values.get(column.key) not in (None, False) and column.key not in names | _COMMON:
            row.warnings.append(f"“{event}” has no {column.name}, so that cell is left out.")
    remarks = (
        "\n".join(filter(None, (values.get("told"), values.get("remarks"), "; ".join(values.get("zones", ()))))) or None
    )
    stated, derived = {**values, **_presumed(event, {**values, "remarks": remarks})}, dict(values.get("derived", {}))
    if event is Event.CROP and not values.get("length_m") and len(cuts := _METRES.findall(remarks or "")) == 1:
        stated["length_m"] = float(cuts[0])
        row.warnings.append(f"The length removed is taken from its words: {cuts[0]} m.")
    if (
        event in INSPECTIONS
        and not stated.get("result")
        and any(values.get(name) is not None for name in ALL_MEASUREMENTS)
    ):
        stated["result"] = "good"
        derived["result_unstated"] = True  # the rules judge the readings themselves
    if event is Event.REPAIR and values.get("repairs") is None and not _NOT_YET.search(remarks or ""):
        derived["sole_request"] = True
    if event in CUTTING and values.get("remedies") is False:
        derived["deals_with"] = []
    day, position_id = date.fromisoformat(values["date"]), position.id if position else None
    return Draft(event, day, item_id, position_id, checked(form.fields, stated), remarks, by, derived=derived)


def _following(row: Row, draft: Draft) -> Iterator[Draft]:
    """A row may also say that something was found wrong, and when the item came off again or was withdrawn."""
    result = row.values.get("result")
    if draft.event not in (*INSPECTIONS, Event.CONDEMN, Event.DISPOSE, Event.DEFECT) and result in ("repair", "unfit"):
        if draft.item_id:
            yield Draft(
                Event.INSPECTION, draft.day, draft.item_id, None, {"result": result}, draft.remarks, draft.done_by
            )
        else:  # like a slip, it stands until the brake is tested again
            remarks = f"The ship's sheet gives the result “{RESULTS[result]}”. {draft.remarks or ''}".strip()
            yield Draft(Event.BRAKE_SLIP, draft.day, None, draft.position_id, remarks=remarks, done_by=draft.done_by)
    if (said := row.values.get("damage_said")) and draft.event is not Event.DEFECT:
        yield Draft(Event.DEFECT, draft.day, draft.item_id, draft.position_id, remarks=f"The ship's sheet says: {said}")
    if row.values.get("removed") and draft.event is Event.FIT:
        yield Draft(Event.REMOVE, date.fromisoformat(row.values["removed"]), draft.item_id)
    if is_withdrawn(row) and draft.item_id and draft.event is not Event.CONDEMN:
        standing = standing_of(row)
        yield Draft(Event.CONDEMN, standing.day or draft.day, draft.item_id, remarks=standing.remarks)


def add_drums(writing: Writing, rows: Iterable[Row]) -> None:
    """A list of what was fitted where may be the only sheet that names the drums."""
    names = {name_key(each.name) for each in writing.ship.positions.values()}

    def add(row: Row) -> None:
        name = row.values.get("position")
        listed = row.values["event"] == Event.FIT and "event" in row.values.get("given", ())
        if listed and name and name_key(name) not in names:
            register.save_position(writing, None, {"name": name})
            names.add(name_key(name))
            row.warnings.append(f"There is no position “{name}” yet, so it is made.")

    each_sound(rows, add)
    writing.current()


def _ticks(record: Record | Draft) -> dict[str, bool]:
    return {
        each.name: bool(record.details.get(each.name)) for each in EVENTS[record.event].fields if each.type is Type.TICK
    }


def _as_done(ship: Ship, record: Record) -> dict[str, bool]:
    """A repair that was taken for the only one asked for has to say so in a sheet."""
    if "sole_request" not in record.details:
        return {}
    done = repairs.dealt_with_by(ship, ship.items[record.item_id or 0], record)
    return {"repairs": any(each.danger.cause is Cause.REPAIR_ASKED for each in done)}


def _correct_ticks(writing: Writing, row: Row, draft: Draft, versions: list[Record]) -> bool:
    """The same row with a changed yes or no. A sheet never undoes what was corrected on the pages."""
    old, wanted = versions[-1], _ticks(draft)
    held = _ticks(old) | _as_done(writing.ship, old)
    if "sole_request" in draft.derived and ("sole_request" in old.details or held["repairs"]):
        wanted["repairs"] = held["repairs"]
    # Stored as blank or as no, a repair row that can only mean the one open request is out of date too.
    item = writing.ship.items.get(old.item_id or 0)
    asked = item and "sole_request" in draft.derived and repairs.open_to(writing.ship, item, Event.MAINTENANCE)
    outdated = bool(asked) and old.details.keys().isdisjoint(("sole_request", "deals_with", "repairs"))
    stored = entry(writing.connection, old.id) if outdated or wanted != held else None
    if stored is None or not stored.in_force or (stored.source != "import" and stored.amends):
        return False
    if stored.source != "import":  # there, a blank says nothing
        wanted = {name: held[name] if row.values.get(name) is None else value for name, value in wanted.items()}
    if wanted == held and not (outdated and stored.source == "import"):
        return False
    kept = {name: value for name, value in kept_details(old.event, old.details).items() if name not in repairs.SAYING}
    new = replace(draft, details={**draft.details, **wanted}, derived={**kept, **draft.derived})
    correct(writing, old.id, new, "The sheet was imported again, with a changed yes or no.")
    return True


def _warn_of_what_is_left(writing: Writing, done: list[tuple[Row, Draft]]) -> None:
    writing.current()
    for row, draft in done:
        item, column = (
            writing.ship.items[draft.item_id or 0],
            "repairs" if draft.event is Event.MAINTENANCE else "remedies",
        )
        offered = repairs.open_to(writing.ship, item, draft.event)
        left = [each.found for listed in offered.values() for each in listed if each.danger.raised.day <= draft.day]
        if left and row.key:  # a program's export, to which the user cannot add a column
            row.warnings.append(f"This {draft.event} is not taken to deal with: {left[0]} See {item.tag}.")
        elif left and row.values.get(column) is None:
            advice = f"If it does, put “yes” in a column “{column}” and import the row again."
            row.warnings.append(f"This {draft.event} is not taken to deal with: {left[0]} {advice}")
        elif left and row.values[column]:
            row.warnings.append(f"This {draft.event} cannot deal with: {left[0]} See {item.tag} for what is needed.")


def store(writing: Writing, rows: Iterable[Row]) -> None:
    ship, listed, done = writing.ship, Counter[tuple[Any, ...]](), []
    known = defaultdict[tuple[Any, ...], dict[int, list[Record]]](dict)
    for record in every_version(writing.connection, LOG_EVENTS):
        known[_signature(record)].setdefault(record.origin, []).append(record)
    held = Counter({signature: len(records) for signature, records in known.items()})

    def outcome_of(row: Row, draft: Draft) -> str:
        """Two like rows of one sheet are two records. On two sheets they are the same one."""
        signature = _signature(draft)
        listed[key := (row.sheet, row.part, signature)] += 1
        if listed[key] > held[signature]:
            held[signature] += 1
            # The ship's own record of a withdrawal is taken from whoever may import.
            row.record = (enter if draft.event is Event.CONDEMN else log)(writing, draft)
            return ADDED
        same = list(known.get(signature, {}).values())[listed[key] - 1 : listed[key]]
        row.record = same[0][0] if same else None
        if same and _correct_ticks(writing, row, draft, sorted(same[0], key=lambda each: each.id)):
            return UPDATED
        return UNCHANGED

    def take(row: Row) -> None:
        draft = _draft(ship, row)
        outcomes = {outcome_of(row, each) for each in (draft, *_following(row, draft))}
        row.outcome = next(each for each in (ADDED, UPDATED, UNCHANGED) if each in outcomes)
        if row.outcome != UNCHANGED and (
            early := before_it_came(ship.items.get(draft.item_id or 0), draft.event, draft.day)
        ):
            row.warnings.append(f"{early} Check the date and the tag.")
        if row.outcome != UNCHANGED and draft.details.get("parted") and row.values.get("parted") is None:
            advice = "correct the record" if row.key else "put “no” in a column “parted”"
            row.warnings.append(f"By its remarks, this is taken for a parting. If it was none, {advice}.")
        if row.outcome != UNCHANGED and draft.event in WORK:
            done.append((row, draft))

    each_sound(rows, take)
    if done:
        _warn_of_what_is_left(writing, done)


def as_row(ship: Ship, record: Record) -> dict[str, Any]:
    item, position = ship.items.get(record.item_id or 0), ship.positions.get(record.position_id or 0)
    ticks = {each.name: False for each in EVENTS[record.event].fields if each.type is Type.TICK}
    return {
        **ticks,
        **record.details,
        **_as_done(ship, record),
        "date": record.day.isoformat() + (f"T{record.details['at']}" if "at" in record.details else ""),
        "event": record.event.value,
        "tag": item and item.tag,
        "position": position and position.name,
        "by": record.done_by,
        "remarks": record.remarks,
    }


def stored(ship: Ship, connection: Connection) -> Iterator[dict[str, Any]]:
    return (as_row(ship, record) for record in in_force(connection, one_of(LOG_EVENTS)))

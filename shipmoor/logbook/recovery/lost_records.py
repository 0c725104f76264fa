"""What a restore would lose. A restore is no remedy, so each danger among that is entered again."""

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection

from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck.repairs import SAYING
from shipmoor.logbook.read import search
from shipmoor.logbook.read.in_force import in_force
from shipmoor.logbook.read.search import Entry
from shipmoor.logbook.records import Draft, Upload, enter, succeed
from shipmoor.rules.checks import findings_of
from shipmoor.rules.wear.judged_dangers import standing_dangers
from shipmoor.ship.dangers import CUTTING
from shipmoor.ship.deck_round import looks_of
from shipmoor.ship.events import EVENTS
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.store.files import attachment_name
from shipmoor.store.models import RecordRow
from shipmoor.units import show_day

Summary = Callable[[Ship, Record], str]
_MOVING_THE_ENDS = CUTTING | {Event.END_FOR_END}  # damage is placed from the ends, as they then were
_BESIDE_THE_POINT = ("marked_at", "phone_revision", *SAYING)


class Carried(NamedTuple):
    """A record that is to be entered again."""

    record: Record
    draft: Draft
    corrects: int | None  # the origin of a record that the backup has in an earlier version


class Losses(NamedTuple):
    ship: Ship  # as she was before the restore
    lines: list[str]  # one for each entry that the backup lacks
    carried: list[Carried]
    withdrawn: list[str]  # entries from phones that were then corrected or struck out, and must not come back


def bad_news(ship: Ship) -> Iterator[Record]:
    """The records from which her dangers come, each reduced to what can stand by itself."""
    for item in (each for each in ship.items.values() if not ship.history(each).voided):
        yield from filter(None, (ship.history(item).condemned, ship.history(item).disposed))
        for danger in (each.danger for each in standing_dangers(ship, item)):
            if danger.raised.event is Event.PORT_CALL:
                yield danger.raised._replace(event=Event.LOAD, item_id=item.id, details={"force_n": danger.value})
            else:
                yield danger.raised
    yield from (each.report for each in ship.defects if each.parted or not each.closed)
    set_wrongly = {each.position_id for each in findings_of(ship, ship.today) if each.code == "winch.brake_setting"}
    for position_id, brake in ship.brakes.items():
        yield from filter(None, (brake.test if position_id in set_wrongly else None, brake.disturbed))
    for look in (each for each in looks_of(ship, ship.today) if each.answer == "no"):
        if look.record:
            yield look.record._replace(details={"station": look.station, "answers": {look.point.key: "no"}})


def what_it_says(record: Record) -> str:
    """The same for a record and for its copy."""
    details = {name: value for name, value in record.details.items() if name not in _BESIDE_THE_POINT}
    about = record.event, str(record.day), record.item_id, None if record.item_id else record.position_id
    return json.dumps([*about, record.remarks, details], sort_keys=True)


def _to_carry(ship: Ship, lost: dict[int, Entry]) -> list[Record]:
    """Not from an import: undoing one is a common reason to restore, and its file still has what it said."""
    own = {key: each.record for key, each in lost.items() if each.in_force and each.source != "import"}
    news = {(each.id, what_it_says(each)): each for each in bad_news(ship) if each.id in own}.values()
    last = {each.item_id: each.order for each in sorted(news, key=lambda each: each.order)}
    moves = (
        each._replace(details={**{k: v for k, v in each.details.items() if k not in SAYING}, "deals_with": []})
        for each in own.values()
        if each.event in _MOVING_THE_ENDS and each.order < last.get(each.item_id, each.order)
    )
    return sorted((*news, *moves), key=lambda each: each.order)


def _draft(folder: Path, ship: Ship, record: Record, entry: Entry, submission: str | None) -> Draft:
    paths = ((each.name, folder / attachment_name(each.sha256)) for each in entry.attachments)
    return Draft(
        record.event,
        min(record.day, ship.today),
        record.item_id,
        record.position_id,
        record.details,
        record.remarks,
        record.done_by or record.author,
        uploads=[Upload(name, path.read_bytes()) for name, path in paths if path.is_file()],
        derived=record.details,
        submission=submission if record == entry.record else None,
    )


def _line(ship: Ship, entry: Entry, summary_of: Summary, is_carried: bool) -> str:
    record, fate = entry.record, None
    if is_carried:
        fate = "SHIPMOOR ENTERS IT AGAIN"
    elif "phone_revision" in record.details and not entry.amends:
        fate = "ITS PHONE SENDS IT AGAIN"
    about = f"{show_day(record.day)}, {ship.subject_of(record)}: {EVENTS[record.event].label}"
    parts = (about, entry.standing, summary_of(ship, record), f"by {record.done_by or record.author}", fate)
    return " · ".join(filter(None, parts))


def losses_of(folder: Path, ship: Ship, own: Connection, backup: Connection, summary_of: Summary) -> Losses:
    """The backup may be of a history that went on another way, so the two are compared record by record."""
    query = "SELECT id, entered_at, event, item_id, submission FROM record"
    lacking = {row.id: row.submission for row in set(own.exec_driver_sql(query)) - set(backup.exec_driver_sql(query))}
    later = search.entries(own, search.Search(from_id=min(lacking)), limit=-1) if lacking else []
    lost = {each.record.id: each for each in reversed(later) if each.record.id in lacking}
    carried = [
        Carried(
            record,
            _draft(folder, ship, record, lost[record.id], lacking[record.id]),
            record.origin if record.origin not in lacking and record == lost[record.id].record else None,
        )
        for record in _to_carry(ship, lost)
    ]
    whole = {each.record.id for each in carried if each.record.event is lost[each.record.id].record.event}
    lines = [_line(ship, each, summary_of, key in whole) for key, each in lost.items() if each.replaced_by is None]
    replaced = (key for key, each in lost.items() if each.replaced_by and "phone_revision" in each.record.details)
    return Losses(ship, lines, carried, sorted({*filter(None, map(lacking.get, replaced)), *withdrawn_entries(ship)}))


def withdrawn_entries(ship: Ship) -> set[str]:
    return {each for record in ship.records(Event.RESTORED) for each in record.details.get("withdrawn", ())}


def enter_again(writing: Writing, carried: Carried) -> bool:
    """False if the restored records do not have its item on board, or have that crop or turn already."""
    ship, (record, draft, origin) = writing.ship, carried
    item = ship.items.get(draft.item_id or 0)
    if draft.item_id and (item is None or (ship.history(item).disposed and not origin)):
        return False
    if item and draft.position_id not in ship.positions:
        draft = replace(draft, position_id=None)
    if record.event in _MOVING_THE_ENDS:
        of_that_day = in_force(writing.connection, "r.item_id = ? AND r.day = ?", item and item.id, str(record.day))
        if what_it_says(record) in set(map(what_it_says, of_that_day)):
            return False
    versions = list(in_force(writing.connection, "(r.id = ? OR r.origin = ?)", origin, origin)) if origin else []
    if versions:
        old = writing.editable(RecordRow, versions[0].id)
        succeed(writing, old, replace(draft, uploads=()), "As it stood before a backup was restored.")
    else:
        enter(writing, draft)
    return True

"""Paper is no remedy: a fail that vanishes through an edit, a correction, a void or an import is put on record."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, date, datetime, time
from typing import Any

from sqlalchemy import Connection, select

from shipmoor.fields import Field
from shipmoor.logbook import clock
from shipmoor.logbook.people import Person
from shipmoor.logbook.read.field_lookup import field_for
from shipmoor.logbook.read.search import Entry, Search, entries, entry
from shipmoor.rules.catalogue import ENDED_BY_APPROVAL
from shipmoor.rules.checks import cleared_fails, findings_of
from shipmoor.rules.findings import Finding, found
from shipmoor.rules.rule import Effect
from shipmoor.rules.wear.intervals import missed_intervals
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import Item
from shipmoor.ship.record_kinds.declaration import DAY, REMARKS
from shipmoor.ship.record_kinds.register import Voiding
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.store.models import RevalidationRow
from shipmoor.units import counted, show_day

_LIMITS = frozenset({Event.PRODUCT, Event.DESIGN_BASIS, Event.PLAN_TERMS, Event.CLOCK_CORRECTED, Event.ITEM_VOIDED})
_BESIDE_THE_POINT = frozenset({"location", "remarks"})
_MOST_EDITS = 60


def _is_paper(each: Entry) -> bool:
    record = each.record
    if record.event is Event.PARTICULARS:
        return "first" not in record.details and not record.details["changes"].keys() <= _BESIDE_THE_POINT
    return each.amends or each.source == "import" or record.event in _LIMITS


def _has_its_remedy(after: Ship, written: list[Entry], fail: Finding) -> bool:
    """Beside paper, a transaction may approve the plan; and a fail that a merge carries over has not vanished."""
    records = [each.record for each in written]
    if fail.code in ENDED_BY_APPROVAL:
        return any(each.event is Event.PLAN_REVISION for each in records)
    heirs = {
        Voiding(each).merged_into
        for each in records
        if each.event is Event.ITEM_VOIDED and each.item_id == fail.item_id
    }
    return any(
        (each.code, each.item_id) == (fail.code, heir)
        for heir in heirs - {None}
        for each in findings_of(after, clock.today())
    )


def _on_paper(after: Ship, written: list[Entry], fails: list[Finding]) -> tuple[list[Entry], list[Finding]]:
    """The entries that are paper, and the fails that are laid to them."""

    def is_gone(fail: Finding) -> bool:
        history = after.histories.get(fail.item_id or 0)
        return history is not None and bool(history.disposed or history.condemned)

    if papers := list(filter(_is_paper, written)):
        # Taking a fitting that has been landed out of its lead only completes its renewal.
        landed = {key for key, each in after.histories.items() if each.disposed}
        renewing = all(each.record.event is Event.PARTICULARS and each.record.position_id for each in papers)
        own = (each for each in fails if not (renewing and each.item_id in landed))
        return papers, [each for each in own if not _has_its_remedy(after, written, each)]
    moves = [each for each in written if each.record.event in (Event.FIT, Event.REMOVE)]
    return moves, [each for each in fails if each.has(Effect.PAST_LIMIT) and not is_gone(each)]


def _differences(fields: tuple[Field, ...], old: Mapping[str, Any], new: Mapping[str, Any], unit: str) -> list[str]:
    pairs = ((each, old.get(each.name), new.get(each.name)) for each in fields)
    return [
        f"{each.label} was {each.show(was, unit)}, is now {each.show(now, unit)}"
        for each, was, now in pairs
        if was != now
    ]


def _values(ship: Ship, record: Record) -> dict[str, Any]:
    faults = ", ".join(record.details.get("faults", {}).values()) or None
    places = "; ".join(f"{each['at_m']:g} m from {each['end']}" for each in record.details.get("damage", ())) or None
    loads = ", ".join(ship.force(each) for each in record.details.get("loads", {}).values()) or None
    dealt_with = ", ".join(f"record {each}" for each in record.details.get("deals_with", ())) or None
    own = {"faults": faults, "damage": places, "loads": loads, "deals_with": dealt_with}
    return {**record.details, **own, "day": record.day, "remarks": record.remarks, "about": ship.subject_of(record)}


_BEYOND_THE_FORM = (
    Field("about", "Item"),
    DAY,
    REMARKS,
    Field("faults", "Faults"),
    Field("damage", "Place of damage"),
    Field("loads", "Peak loads"),
    Field("deals_with", "Deals with"),
)


def _edit_in_words(connection: Connection, before: Ship, after: Ship, paper: Entry) -> str:
    record, unit = paper.record, after.settings.force_unit
    form, subject = EVENTS[record.event], after.subject_of(record)
    if record.event is Event.PARTICULARS:
        changes = record.details["changes"]
        old, new = ({name: pair[place] for name, pair in changes.items()} for place in (0, 1))
        return (
            f"{subject}: {'; '.join(_differences(tuple(field_for(record, name) for name in changes), old, new, unit))}."
        )
    replaced = entry(connection, paper.replaces) if paper.replaces else None
    earlier = replaced.record if replaced else None if form.correctable else before.latest(record.event)
    fields, what = (*form.fields, *_BEYOND_THE_FORM), f"{subject}: {form.label.lower()} of {show_day(record.day)}"
    if earlier and not paper.void:
        changed = "; ".join(_differences(fields, _values(after, earlier), _values(after, record), unit))
        return f"{what}: {changed or 'saved again'}." + (f" Reason: {paper.reason}" if paper.reason else "")
    values = _values(after, earlier or record)
    held = "; ".join(
        f"{each.label} {each.show(values[each.name], unit)}"
        for each in (*form.fields, REMARKS)
        if values.get(each.name)
    )
    done = f"voided. Reason: {paper.reason}" if paper.void else "imported." if paper.source == "import" else "added."
    return f"{what}{f' ({held[:300]})' if held else ''} was {done}"


def _earlier_today(connection: Connection, edit: Record) -> list[Record]:
    """What was typed of the same particulars, the latest first."""
    search = Search(
        item_id=edit.item_id, position_id=edit.position_id, events=[Event.PARTICULARS], since=edit.day, until=edit.day
    )
    listed = entries(connection, search, limit=-1)
    return [each.record for each in listed if each.record.id < edit.id and each.source != "import"]


def _mends_todays_typing(connection: Connection, before: Ship, edit: Record, fails: list[Finding]) -> bool:
    earlier = _earlier_today(connection, edit)
    if any("first" in each.details for each in earlier):
        return True
    this_morning = {name: was for each in earlier for name, (was, _) in each.details["changes"].items()}
    if not edit.details["changes"].keys() - _BESIDE_THE_POINT <= this_morning.keys():
        return False
    if (item := before.items.get(edit.item_id or 0)) is None:
        return True
    # So that two edits cannot do what one may not, this morning's figures must not have failed too.
    particulars = {name: value for name, value in {**item.particulars, **this_morning}.items() if value is not None}
    particulars.pop("tag", None)
    untouched = replace(before, items={**before.items, item.id: Item.of(item.id, item.tag, item.kind, particulars)})
    failing = {(each.code, each.subject) for each in findings_of(untouched, clock.today())}
    return failing.isdisjoint((each.code, each.subject) for each in fails)


def _is_slip(connection: Connection, before: Ship, papers: list[Entry], fails: list[Finding]) -> bool:
    """Particulars mended on the day that they were typed, for fails that appeared on that day."""
    if not all(each.record.event is Event.PARTICULARS and each.source != "import" for each in papers):
        return False
    midnight = datetime.combine(clock.today(), time()).astimezone(UTC).isoformat()
    recent = select(RevalidationRow.at, RevalidationRow.outcome).order_by(RevalidationRow.id.desc()).limit(2000)
    outcomes = (row.outcome for row in connection.execute(recent) if row.at >= midnight)
    appeared = {(each["code"], each["subject"]) for outcome in outcomes for each in outcome["appeared"]}
    of_today = all((each.code, each.subject) in appeared for each in fails)
    return of_today and all(_mends_todays_typing(connection, before, each.record, fails) for each in papers)


def _bearing_on(papers: list[Entry], fails: list[Finding]) -> list[Entry]:
    """Of a large import, what is about the same items and positions; of any other change, all."""
    items, positions = {each.item_id for each in fails}, {each.position_id for each in fails}
    own = [
        each
        for each in papers
        if (each.record.item_id in items if each.record.item_id else each.record.position_id in positions)
    ]
    listed = own if own and len(papers) > _MOST_EDITS else papers
    # Edits come before new records, and of those the latest come first.
    return sorted(listed, key=lambda each: not (each.amends or each.record.event is Event.PARTICULARS))


def _excused(before: Ship, after: Ship) -> list[Finding]:
    """A later start of her records takes missed intervals off the list, and puts off what is not yet overdue."""
    was, now, today = before.particulars.records_start, after.particulars.records_start, clock.today()
    if now is None or now <= (was or date.min):
        return []
    still = {(each.item.id, each.what, each.due) for each in missed_intervals(after, None, today)}
    gone = [each for each in missed_intervals(before, None, today) if (each.item.id, each.what, each.due) not in still]
    excused = [
        found("item.inspection_overdue", each.item, f"{each.what} was due by {show_day(each.due)}, and was missed.")
        for each in gone
        if each.done  # one that is not done is a fail, and is listed as that
    ]
    moved = found("item.inspection_overdue", "ship", f"Nothing before {show_day(now)} now counts as missed or late.")
    return [*excused, moved] if was else excused


def _as_stored(fail: Finding) -> dict[str, Any]:
    ids = {"item_id": fail.item_id, "position_id": fail.position_id}
    words = {"code": fail.code, "subject": fail.subject, "title": fail.title, "message": fail.message}
    return words | {name: key for name, key in ids.items() if key}


def cleared_on_paper(
    connection: Connection, before: Ship, after: Ship, first_record_id: int, person: Person, action: str
) -> dict[str, Any] | None:
    """The details of the record that says so, if this transaction has done that."""
    fails = cleared_fails(before, after, clock.today()) + _excused(before, after)
    if not fails:
        return None
    papers, fails = _on_paper(after, entries(connection, Search(from_id=first_record_id), limit=-1), fails)
    if not (papers and fails):
        return None
    bearing = _bearing_on(papers, fails)
    edits = [_edit_in_words(connection, before, after, each) for each in bearing[:_MOST_EDITS]]
    if len(papers) > len(edits):
        edits.append(f"And {counted(len(papers) - len(edits), 'more entry', 'more entries')}.")
    by_master = person.role is Role.MASTER
    slip = not (by_master or before.clock_is_behind) and _is_slip(connection, before, papers, fails)
    return {
        "action": action,
        "fails": list(map(_as_stored, fails)),
        "edits": edits,
        "needs_review": not (by_master or slip),
        "summary": f"{action}. " + "; ".join(f"{each.subject}: {each.title}" for each in fails[:20]),
    } | ({"slip": True} if slip else {})

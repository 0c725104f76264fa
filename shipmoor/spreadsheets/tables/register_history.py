"""The records that a register's own columns stand for: the last inspection, a turning, and the withdrawal."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.read.in_force import every_version
from shipmoor.logbook.records import Draft, enter
from shipmoor.ship.criteria import criteria_of
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import ROPES, Item
from shipmoor.ship.records import INSPECTIONS, RESULTS, Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.model.rows import Change, Row, each_sound
from shipmoor.spreadsheets.values.withdrawal import Standing, worse
from shipmoor.units import show_day

_COLUMNS = frozenset({"standing", "last_inspected", "last_detailed", "turned", "abrasion", "damage_said"})
_ONE_TURNING = timedelta(days=7)  # two sheets may date it a little differently, and a second would turn the rope back
_NO_DATE = "It gives no date, so this is the day of the import."


def _inspections(row: Row, item: Item, standing: Standing, known: list[Record]) -> Iterator[Draft]:
    """The condition and the grade belong to the later of them."""
    stated = (
        (Event.DETAILED_INSPECTION, row.values.get("last_detailed")),
        (Event.INSPECTION, row.values.get("last_inspected")),
    )
    days = {date.fromisoformat(day): event for event, day in reversed(stated) if day}
    for day, event in sorted(days.items()):
        result, grade = (standing.result, row.values.get("abrasion")) if day == max(days) else (None, None)
        if any(
            each.day == day
            and each.event in (event, Event.DETAILED_INSPECTION)
            and worse(each.details["result"], result) == each.details["result"]
            and each.details.get("abrasion", 0) >= (grade or 0)
            for each in known
        ):
            continue
        derived = {} if result else {"result_unstated": True}
        remarks = standing.remarks if result not in (None, "good") else None
        yield Draft(
            event, day, item.id, None, {"result": result or "good", "abrasion": grade}, remarks, derived=derived
        )


def _undated_condition(ship: Ship, row: Row, item: Item, standing: Standing, known: list[Record]) -> Iterator[Draft]:
    """With no inspection to record it in, damage becomes a defect for the master to deal with."""
    grade, limit = row.values.get("abrasion"), criteria_of(ship, item).get("max_abrasion")
    worn_out = grade and limit and grade >= limit.value
    if standing.result in ("repair", "unfit") or worn_out:
        remarks = f"The ship's sheet gives it grade {grade}." if worn_out else standing.remarks
        if not any(each.event is Event.DEFECT and each.remarks == remarks for each in known):
            row.warnings.append(f"{remarks.rstrip('.')}. No inspection is dated, so that comes in as an open defect.")
            yield Draft(Event.DEFECT, clock.today(), item.id, remarks=remarks)
    elif standing.result == "monitor" or grade:
        said = standing.remarks if standing.result else f"The ship's sheet gives it grade {grade}"
        row.warnings.append(f"{said}. No inspection is dated, so that is not recorded. Inspect it.")


def _withdrawals(ship: Ship, item: Item, standing: Standing) -> Iterator[Draft]:
    history = ship.history(item)
    if "condemned" in standing.ended and not (history.condemned or history.disposed):
        remarks = standing.remarks if standing.day else f"{standing.remarks}. {_NO_DATE}"
        yield Draft(
            Event.CONDEMN, standing.ended["condemned"] or standing.day or clock.today(), item.id, remarks=remarks
        )
    if "landed" in standing.ended and not history.disposed:
        day = standing.ended["landed"]
        yield Draft(
            Event.DISPOSE,
            day or clock.today(),
            item.id,
            remarks=standing.remarks if day else f"{standing.remarks}. {_NO_DATE}",
        )


def _drafts(ship: Ship, row: Row, item: Item, known: list[Record]) -> Iterator[Draft]:
    standing = row.values.get("standing") or Standing()
    if row.values.get("turned") and item.kind in ROPES:
        day = date.fromisoformat(row.values["turned"])
        if not any(each.event is Event.END_FOR_END and abs(each.day - day) <= _ONE_TURNING for each in known):
            yield Draft(Event.END_FOR_END, day, item.id)
    if row.values.get("last_inspected") or row.values.get("last_detailed"):
        yield from _inspections(row, item, standing, known)
    elif not standing.ended and item in ship.usable:
        yield from _undated_condition(ship, row, item, standing, known)
    remarks = f"The ship's sheet says: {row.values.get('damage_said')}"
    if "damage_said" in row.values and not any(each.remarks == remarks for each in known):
        yield Draft(Event.DEFECT, clock.today(), item.id, remarks=remarks)
    yield from _withdrawals(ship, item, standing)


def store_history(writing: Writing, rows: Iterable[Row]) -> None:
    """After the log, whose own rows then stand for these."""
    rows = [row for row in rows if not _COLUMNS.isdisjoint(row.values)]
    if not rows:
        return
    writing.current()
    ship, known = writing.ship, dict[int | None, list[Record]]()
    for record in every_version(writing.connection, {*INSPECTIONS, Event.END_FOR_END, Event.DEFECT}):
        known.setdefault(record.item_id, []).append(record)

    def take(row: Row) -> None:
        item = ship.tagged(row.values["tag"])
        for draft in list(_drafts(ship, row, item, known.get(item.id, []))) if item else ():
            enter(writing, draft)  # the ship's own record of a withdrawal is taken from whoever may import
            result = "" if draft.derived else RESULTS.get(draft.details.get("result", ""), "")
            row.changed(Change(EVENTS[draft.event].label, "not recorded", f"{show_day(draft.day)} {result}".strip()))

    each_sound(rows, take)
    writing.current()

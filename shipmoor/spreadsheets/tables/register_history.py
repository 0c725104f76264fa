"""Writes the records that a register's own columns imply: the last inspection, an end-for-end and a withdrawal."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.read.in_force import every_version
from shipmoor.logbook.records import Draft, log_without_role_check
from shipmoor.ship.abrasion import Scale
from shipmoor.ship.criteria import criteria_of, scale_in
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import ROPES, Item
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.records import INSPECTIONS, RESULTS, Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.model.rows import Change, Row, for_each_valid_row
from shipmoor.spreadsheets.values.cells import worst_grade
from shipmoor.spreadsheets.values.withdrawal import SheetFitness, worse_result
from shipmoor.units import show_day

_HISTORY_COLUMNS = frozenset({"standing", "last_inspected", "last_detailed", "turned", "abrasion", "damage_said"})
# Two sheets may date one end-for-end a little differently, and a second record of it would turn the rope back.
_SAME_TURNING_WITHIN = timedelta(days=7)
_NO_DATE = "It gives no date, so this is the day of the import."


def _is_at_least_as_bad(inspection: Inspection, result: str | None, grade: int | None, scale: Scale) -> bool:
    is_result_as_bad = worse_result(inspection.result, result) == inspection.result
    recorded = inspection.readings.get("abrasion")
    return is_result_as_bad and (grade is None or (recorded is not None and scale.wear(recorded) >= scale.wear(grade)))


def _inspections(ship: Ship, row: Row, item: Item, fitness: SheetFitness, known: list[Record]) -> Iterator[Draft]:
    """Yield the row's last routine and last detailed inspection, unless they are already recorded.

    The row's condition and grade belong to the later of the two. If both are on one day, it was a detailed inspection.
    """
    scale = scale_in(criteria_of(ship, item))
    events_by_day: dict[date, Event] = {}
    for column, event in (("last_inspected", Event.INSPECTION), ("last_detailed", Event.DETAILED_INSPECTION)):
        if row.values.get(column):
            events_by_day[date.fromisoformat(row.values[column])] = event
    for day, event in sorted(events_by_day.items()):
        result, grade = (fitness.result, worst_grade(row.values, scale)) if day == max(events_by_day) else (None, None)
        recorded = (
            record for record in known if record.day == day and record.event in (event, Event.DETAILED_INSPECTION)
        )
        if any(_is_at_least_as_bad(Inspection(record), result, grade, scale) for record in recorded):
            continue
        derived = {} if result else {"result_unstated": True}
        remarks = fitness.remarks if result not in (None, "good") else None
        yield Draft(
            event, day, item.id, None, {"result": result or "good", "abrasion": grade}, remarks, derived=derived
        )


def _undated_condition(ship: Ship, row: Row, item: Item, fitness: SheetFitness, known: list[Record]) -> Iterator[Draft]:
    """Yield a defect for the master if the row gives damage, but no inspection in which to record it."""
    criteria = criteria_of(ship, item)
    scale, limit = scale_in(criteria), criteria.get("max_abrasion")
    grade = worst_grade(row.values, scale)
    worn_out = grade is not None and limit and scale.wear(grade) >= scale.wear(limit.value)
    if fitness.result in ("repair", "unfit") or worn_out:
        remarks = f"The ship's sheet gives it grade {grade}." if worn_out else fitness.remarks
        if not any(record.event is Event.DEFECT and record.remarks == remarks for record in known):
            row.warnings.append(f"{remarks.rstrip('.')}. No inspection is dated, so that comes in as an open defect.")
            yield Draft(Event.DEFECT, clock.today(), item.id, remarks=remarks)
    elif fitness.result == "monitor" or grade:
        condition = fitness.remarks if fitness.result else f"The ship's sheet gives it grade {grade}"
        row.warnings.append(f"{condition}. No inspection is dated, so that is not recorded. Inspect it.")


def _withdrawal(event: Event, day: date | None, item: Item, remarks: str) -> Draft:
    if day is None:
        return Draft(event, clock.today(), item.id, remarks=f"{remarks}. {_NO_DATE}")
    return Draft(event, day, item.id, remarks=remarks)


def _withdrawals(ship: Ship, item: Item, fitness: SheetFitness) -> Iterator[Draft]:
    history = ship.history(item)
    if "condemned" in fitness.ended and not (history.condemned or history.disposed):
        yield _withdrawal(Event.CONDEMN, fitness.ended["condemned"] or fitness.day, item, fitness.remarks)
    if "landed" in fitness.ended and not history.disposed:
        yield _withdrawal(Event.DISPOSE, fitness.ended["landed"], item, fitness.remarks)


def _drafts(ship: Ship, row: Row, item: Item, known: list[Record]) -> Iterator[Draft]:
    """Yield the records that the row implies and that are not among the item's `known` records."""
    fitness = row.values.get("standing") or SheetFitness()
    if row.values.get("turned") and item.kind in ROPES:
        day = date.fromisoformat(row.values["turned"])
        turnings = (record for record in known if record.event is Event.END_FOR_END)
        if not any(abs(turning.day - day) <= _SAME_TURNING_WITHIN for turning in turnings):
            yield Draft(Event.END_FOR_END, day, item.id)
    if row.values.get("last_inspected") or row.values.get("last_detailed"):
        yield from _inspections(ship, row, item, fitness, known)
    elif not fitness.ended and item in ship.usable:
        yield from _undated_condition(ship, row, item, fitness, known)
    remarks = f"The ship's sheet says: {row.values.get('damage_said')}"
    if "damage_said" in row.values and not any(record.remarks == remarks for record in known):
        yield Draft(Event.DEFECT, clock.today(), item.id, remarks=remarks)
    yield from _withdrawals(ship, item, fitness)


def _as_change(draft: Draft) -> Change:
    result = ""
    if draft.event in INSPECTIONS and not draft.derived.get("result_unstated"):
        result = RESULTS.get(Inspection(draft).result, "")
    return Change(EVENTS[draft.event].label, "not recorded", f"{show_day(draft.day)} {result}".strip())


def store_history(writing: Writing, rows: Iterable[Row]) -> None:
    """Write the records that these rows imply. Call it after the log is stored, so that none is written twice."""
    rows = [row for row in rows if not _HISTORY_COLUMNS.isdisjoint(row.values)]
    if not rows:
        return
    writing.current()
    ship = writing.ship
    records_by_item: dict[int | None, list[Record]] = {}
    for record in every_version(writing.connection, {*INSPECTIONS, Event.END_FOR_END, Event.DEFECT}):
        records_by_item.setdefault(record.item_id, []).append(record)

    def store_row(row: Row) -> None:
        item = ship.item_with_tag(row.values["tag"])
        if item is None:
            return
        drafts = list(_drafts(ship, row, item, records_by_item.get(item.id, [])))
        for draft in drafts:
            log_without_role_check(
                writing, draft
            )  # whoever may import may bring in the ship's own record of a withdrawal
            row.changed(_as_change(draft))

    for_each_valid_row(rows, store_row)
    writing.current()

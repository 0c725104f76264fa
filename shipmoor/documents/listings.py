"""The register and the log as tables, for the plans and the report."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date

from shipmoor.documents.kit.table import Table
from shipmoor.documents.wording import summary_of, title_of
from shipmoor.rules.checks import state_of
from shipmoor.rules.wear.life import first_use, life_of
from shipmoor.ship.items import ALL_KINDS, FIXED, GEAR, RIGGABLE, Item, Kind
from shipmoor.ship.records import RESULTS, Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.units import counted, percent, show_day, show_number

_NOTED = {"fail": " FAIL", "unknown": " ?", "declared": " ?"}


def _of_kinds(ship: Ship, kinds: frozenset[str]) -> list[Item]:
    order = list(Kind)
    return sorted((each for each in ship.on_board if each.kind in kinds), key=lambda each: order.index(each.kind))


def _where(ship: Ship, item: Item) -> str:
    position, status = ship.position_of(item), ship.status(item)
    place = position.name if position else item.location or "no place given"
    return place if status == "in_service" else f"{place} ({status})"


def _inspected(ship: Ship, item: Item) -> str:
    last = ship.history(item).last_inspection
    if last is None:
        return "None"
    return show_day(last.day) + ("" if "result_unstated" in last.details else f", {RESULTS[last.details['result']]}")


def _age(ship: Ship, item: Item, day: date) -> str:
    life = life_of(ship, item, day)
    if not life.used:
        return "Unused"
    if life.start is None or not (first_use(ship, item) or ship.settings.life_from != "first use"):
        return "Not known"
    months = max(0, 12 * (day.year - life.start.year) + day.month - life.start.month - (day.day < life.start.day))
    return f"{months} of {life.months.value}" if life.months else str(months)


def _strength(ship: Ship, item: Item) -> str:
    if item.kind is Kind.SHACKLE:
        return f"SWL {ship.force(item.swl_n, False)}"
    estimate_n, mblsd_n = ship.estimated_break_n(item), ship.mblsd_at(ship.position_of(item))
    force_n = estimate_n or item.break_force_n
    if not (force_n and mblsd_n):
        return "Not known"
    return f"{percent(force_n, mblsd_n):g}%" + (" est." if estimate_n else "" if item.design_break_n else " MBL")


def ropes_table(ship: Ship, day: date) -> Table:
    rows = [
        (
            item.tag + _NOTED.get(state_of(ship, item, day), ""),
            item.description if item.kind is Kind.LINE else item.what_it_is,
            _where(ship, item),
            _age(ship, item, day),
            show_number(ship.hours(item, day).total, 0),
            _strength(ship, item),
            _inspected(ship, item),
            item.certificate_number or ("Scan only" if ship.history(item).certificates else "None"),
        )
        for item in _of_kinds(ship, RIGGABLE)
    ]
    head = ("Tag", "What", "Where", "Age, months", "Hours", "Of MBLSD", "Last inspected", "Certificate")
    note = "“?” shows that a figure is missing. “est.” is an estimate, and “MBL” may be unspliced."
    return Table("Lines, tails and shackles", head, (1.6, 4.1, 2.5, 1.3, 1, 1.6, 2.7, 2), rows, note if rows else "")


def fixed_table(ship: Ship, day: date) -> Table:
    """Items that are alike, and stand alike, share a row."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for item in _of_kinds(ship, FIXED | GEAR):
        figures = (("SWL", item.swl_n), ("TOW", item.tow_n), ("Brake", item.brake_capacity_n))
        strength = ", ".join(f"{name} {ship.force(force_n, False)}" for name, force_n in figures if force_n)
        what = item.type or item.kind.value
        what = what if item.kind in (Kind.FITTING, Kind.GEAR, what) else f"{item.kind}, {what}"
        cells = what.capitalize(), _where(ship, item), strength, _inspected(ship, item)
        alike.setdefault((_NOTED.get(state_of(ship, item, day), ""), *cells), []).append(item.tag)
    rows = [(", ".join(tag + mark for tag in tags), *cells) for (mark, *cells), tags in alike.items()]
    return Table(
        "Winches, fittings and gear",
        ("Tags", "What", "Where", "Strength", "Last inspected"),
        (4.4, 2.4, 2.6, 2.6, 2.6),
        rows,
    )


def register_table(ship: Ship, day: date) -> Table:
    rows = []
    for item in _of_kinds(ship, ALL_KINDS):
        length_m = ship.length_m(item)
        name, force_n = ("SWL", item.swl_n) if item.swl_n else (item.break_force_name, item.break_force_n)
        rows.append([
            item.tag + (" FAIL" if state_of(ship, item, day) == "fail" else ""),
            f"{item.what_it_is}{f', {length_m:g} m' if length_m else ''}",
            _where(ship, item),
            f"{name} {ship.force(force_n, False)}" if force_n else "",
            item.certificate or "",
            show_number(ship.hours(item, day).total, 0) if item.kind in RIGGABLE else "",
            _inspected(ship, item),
        ])  # fmt: skip
    head = ("Tag", "What", "Where", "Strength", "Certificate", "Hours", "Last inspected")
    return Table(
        "Everything on board", head, (1.7, 4.6, 2.5, 1.7, 1.9, 1.1, 2.8), rows, "" if rows else "The register is empty."
    )


def _in_brief(ship: Ship, record: Record) -> str:
    """The report and the plans give these texts in full elsewhere."""
    details = record.details
    if record.event in (Event.ACCEPTANCE, Event.DECLARATION):
        return f"{details['summary'].partition(':')[0]} · {record.remarks}"
    if record.event is Event.DECK_ROUND and "no" not in details["answers"].values():
        return f"{details['station']}: {counted(len(details['answers']), 'point')} answered, and none found wrong"
    if "first" in details and not (record.item_id or record.position_id):
        return "The ship"
    if record.event is Event.PROCEDURE:
        record = record._replace(details={name: each for name, each in details.items() if name != "text"})
    return summary_of(ship, record, 5000).replace(" (was not stated)", "").removeprefix("About: ")


def log_table(
    ship: Ship, title: str, records: Iterable[Record], more: Callable[[Record], Sequence[str]] = lambda _: ()
) -> Table:
    """What one person did to many items on one day is one row. `more` gives a record's standing and further notes."""
    rows: dict[tuple[str, str, str], dict[str, list[str]]] = {}
    for record in records:
        standing, *notes = more(record) or [""]
        what = title_of(record) + (f" ({standing})" if standing else "")
        said = " · ".join(filter(None, (_in_brief(ship, record), *notes)))
        subject = "" if record.item_id is None and record.position_id is None else ship.subject_of(record)
        if record.event is Event.FIT and record.position_id:
            place = ship.positions[record.position_id].name
            subject, said = f"{subject} at {place}", said.removeprefix(f"Line position: {place}").removeprefix(" · ")
        key = show_day(record.day), what, record.done_by or record.author
        rows.setdefault(key, {}).setdefault(said, []).append(subject)

    def details(by_text: dict[str, list[str]]) -> str:
        return "\n".join(
            ": ".join(filter(None, (", ".join(filter(None, subjects)), said.removeprefix("Result: "))))
            for said, subjects in by_text.items()
        )

    listed = [(day, what, details(by_text), who) for (day, what, who), by_text in rows.items()]
    return Table(title, ("Date", "Record", "Details", "By"), (1.6, 2.2, 8.6, 1.7), listed)

"""A round on paper, for when no phone may go on deck."""

from collections.abc import Sequence
from datetime import date
from textwrap import shorten

from shipmoor.documents.kit.pdf import Document
from shipmoor.logbook.deck.inspections import points_for
from shipmoor.rules.decisions.due import must_come_off
from shipmoor.ship.checklists import family_of
from shipmoor.ship.items import FAMILIES, Item
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day


def _row(ship: Ship, item: Item, day: date) -> list[str]:
    position, last = ship.position_of(item), ship.history(item).last_inspection
    before = "None recorded"
    if last:
        said = (last.details["result"], *last.details.get("faults", {}).values(), last.remarks or "")
        before = shorten(f"{show_day(last.day)}: {'. '.join(said)}", 120, placeholder="…")
    return [
        f"{item.tag}\n{item.description}",
        position.name if position else ship.station_of(item),
        "NOT TO BE USED.\n" * bool(must_come_off(ship, item, day)) + before,
        *[""] * 5,
    ]


def round_sheet(ship: Ship, items: Sequence[Item], title: str, day: date) -> bytes:
    document = Document(ship, f"Round sheet: {title}", day, wide=True)
    document.add(f"Round sheet: {title}", "title")
    document.add("Date: ____________________     Inspected by: ______________________________     Routine / detailed")
    head = (
        "Item",
        "Where",
        "Last time",
        "Good",
        "Monitor",
        "Repair",
        "Unfit",
        "Faults, measurements, metres from end A or B",
    )
    document.table(head, [_row(ship, item, day) for item in items], (4.4, 2.2, 4, 1.2, 1.3, 1.2, 1.2, 9), padding=4)
    document.add("What to look at", "heading")
    points = {(FAMILIES[family_of(item)], point): None for item in items for point in points_for(ship, item)}
    rows = [
        [family, point.fault, point.guidance + " It makes the item unfit." * point.discard] for family, point in points
    ]
    document.table(("Checklist", "Fault", "Guidance"), sorted(rows, key=lambda row: row[0]), (2, 2.4, 7), padding=2)
    return document.render()

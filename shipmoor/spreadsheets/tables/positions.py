"""The positions table, into the register and out of it."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from shipmoor.errors import Refused
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import register
from shipmoor.ship.positions import LEAD_FIELDS
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.model.rows import ADDED, UNCHANGED, UPDATED, Row, changes_in, each_sound
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.units import name_key

_SHOWN = [each.field for each in TABLES["positions"].values() if each.exported and each.name != "position"]


def item_id_of(ship: Ship, tag: str) -> int:
    item = ship.tagged(tag)
    if item is None:
        raise Refused(f"“{tag}” is not in the register. Check the tag, or import the equipment first.")
    return item.id


def lead_of(ship: Ship, text: str | None) -> list[int]:
    tags = [text] if text and ship.tagged(text) else re.split(r"-?>|→", text or "")
    return [item_id_of(ship, tag.strip()) for tag in tags if tag.strip()]


def store(writing: Writing, rows: Iterable[Row]) -> None:
    ship, first_rows = writing.ship, dict[str, Row]()
    known = {name_key(each.name): each for each in ship.positions.values()}

    def enter(row: Row) -> None:
        values, name = dict(row.values), row.values["position"]
        if (first := first_rows.setdefault(name_key(name), row)) is not row:
            raise Refused(f"The position “{name}” is also in {first.seen_from(row)}.")
        position = known.get(name_key(name))
        values["name"] = position.name if position else name
        if "winch" in values:
            values["winch_id"] = values["winch"] and item_id_of(ship, values["winch"])
        old = register.position_values(ship, position) if position else {}
        for lead in (each.name for each in LEAD_FIELDS if each.name in values):
            as_it_is = position and values[lead] == old[lead]
            values[lead] = position.stated_leads[lead] if position and as_it_is else lead_of(ship, values[lead])
        _, changed = register.save_position(writing, position.id if position else None, values)
        row.outcome = ADDED if position is None else UPDATED if changed else UNCHANGED
        if position and changed:
            row.changes += changes_in(_SHOWN, old, {**old, **row.values}, ship.settings.force_unit)
            if writing.start.ship and not writing.start.ship.position_named(name):  # a register has only just named it
                row.outcome, row.changes = ADDED, []

    each_sound(rows, enter)


def stored(ship: Ship) -> Iterator[dict[str, Any]]:
    for position in ship.listed_positions:
        values = register.position_values(ship, position)
        yield {"position": values.pop("name"), **values}

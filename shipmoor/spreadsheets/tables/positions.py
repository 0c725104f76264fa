"""Imports and exports the positions table."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from shipmoor.errors import Refused
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import register
from shipmoor.ship.positions import LEAD_FIELDS
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.model.rows import ADDED, UNCHANGED, UPDATED, Row, changes_in, for_each_valid_row
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.units import name_key

_COMPARED_FIELDS = [
    column.field for column in TABLES["positions"].values() if column.exported and column.name != "position"
]


def item_id_of(ship: Ship, tag: str) -> int:
    """Return the id of the item with this tag. Raise `Refused` if there is none."""
    item = ship.item_with_tag(tag)
    if item is None:
        raise Refused(f"“{tag}” is not in the register. Check the tag, or import the equipment first.")
    return item.id


def parse_lead(ship: Ship, text: str | None) -> list[int]:
    """Return the ids of the fittings in a lead that is written as tags with arrows between them."""
    tags = [text] if text and ship.item_with_tag(text) else re.split(r"-?>|→", text or "")
    return [item_id_of(ship, tag.strip()) for tag in tags if tag.strip()]


def store(writing: Writing, rows: Iterable[Row]) -> None:
    """Add or update the position of each row."""
    ship = writing.ship
    first_rows: dict[str, Row] = {}
    positions_by_key = {name_key(position.name): position for position in ship.positions.values()}

    def store_row(row: Row) -> None:
        values, name = dict(row.values), row.values["position"]
        first_row = first_rows.setdefault(name_key(name), row)
        if first_row is not row:
            raise Refused(f"The position “{name}” is also in {first_row.name_relative_to(row)}.")
        position = positions_by_key.get(name_key(name))
        values["name"] = position.name if position else name
        if "winch" in values:
            values["winch_id"] = values["winch"] and item_id_of(ship, values["winch"])
        old_values = register.position_values(ship, position) if position else {}
        for lead in (field.name for field in LEAD_FIELDS if field.name in values):
            if position and values[lead] == old_values[lead]:
                values[lead] = position.stated_leads[lead]
            else:
                values[lead] = parse_lead(ship, values[lead])
        _, changed = register.save_position(writing, position.id if position else None, values)
        if position is None:
            row.outcome = ADDED
        elif not changed:
            row.outcome = UNCHANGED
        elif writing.start.ship and not writing.start.ship.position_named(name):
            row.outcome, row.changes = ADDED, []  # the register of this same import has just created it
        else:
            row.outcome = UPDATED
            new_values = {**old_values, **row.values}
            row.changes += changes_in(_COMPARED_FIELDS, old_values, new_values, ship.settings.force_unit)

    for_each_valid_row(rows, store_row)


def rows_for_export(ship: Ship) -> Iterator[dict[str, Any]]:
    """Yield a row for each position, for export."""
    for position in ship.listed_positions:
        values = register.position_values(ship, position)
        yield {"position": values.pop("name"), **values}

"""The table of port calls, into the records and out of them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from sqlalchemy import Connection

from shipmoor.errors import Refused
from shipmoor.logbook.book import Writing
from shipmoor.logbook.port_calls import days_if_long, port_call
from shipmoor.logbook.reading import every_version, in_force, one_of
from shipmoor.logbook.records import Draft, correct, log
from shipmoor.rules.records import Event, Record
from shipmoor.rules.ship import Ship
from shipmoor.spreadsheets.rows import ADDED, UNCHANGED, UPDATED, Row, each_sound


def _position_ids(ship: Ship, text: str | None) -> list[int] | None:
    if not text or (text.casefold() == "all" and not ship.position_named(text)):
        return None
    names = [text] if ship.position_named(text) else re.split(";" if ";" in text else ",", text)
    ids = []
    for name in filter(None, map(str.strip, names)):
        position = ship.position_named(name)
        if position is None:
            raise Refused(f"There is no position “{name}”. Join positions with a semicolon.")
        ids.append(position.id)
    return ids


def _draft(ship: Ship, values: Mapping[str, Any], known: Record | None) -> Draft:
    """A column left out changes nothing in a call that is already known."""
    earlier = {**known.details, "remarks": known.remarks} if known else {}
    used = _position_ids(ship, values["positions"]) if "positions" in values else earlier.get("positions")
    draft = port_call(ship, {**earlier, **values}, used)
    return replace(draft, derived={**draft.derived, "loads": earlier["loads"]}) if "loads" in earlier else draft


def _same(record: Record, draft: Draft) -> bool:
    def comparable(details: Mapping[str, Any]) -> dict[str, Any]:
        times = {name: datetime.fromisoformat(details[name]) for name in ("all_fast", "let_go") if name in details}
        return {**details, **times}

    return (
        comparable(record.details) == comparable({**draft.details, **draft.derived}) and record.remarks == draft.remarks
    )


def store(writing: Writing, rows: Iterable[Row]) -> None:
    ship, first_rows = writing.ship, dict[datetime, int]()
    versions: dict[datetime, list[Record]] = {}
    for record in every_version(writing.connection, [Event.PORT_CALL]):
        versions.setdefault(datetime.fromisoformat(record.details["all_fast"]), []).append(record)
    standing = {call.record_id for call in ship.calls.calls}

    def enter(row: Row) -> None:
        all_fast = datetime.fromisoformat(row.values["all_fast"])
        if (first := first_rows.setdefault(all_fast, row.number)) != row.number:
            raise Refused(f"Row {first} has the same all fast. The ship cannot be at two berths.")
        earlier = versions.get(all_fast, [])
        if any(_same(version, _draft(ship, row.values, version)) for version in earlier):
            row.outcome = UNCHANGED
            return
        known = next((version for version in earlier if version.id in standing), None)
        draft = _draft(ship, row.values, known)
        if days := days_if_long(draft.details):
            row.warnings.append(f"This call lasts {days} days. Check the month in its let-go time.")
        if known:
            correct(writing, known.id, draft, "Updated by an import.")
        else:
            log(writing, draft)
        row.outcome = UPDATED if known else ADDED

    each_sound(rows, enter)


def as_row(ship: Ship, record: Record) -> dict[str, Any]:
    used = ";".join(ship.positions[each].name for each in record.details.get("positions", ()))
    return {**record.details, "positions": used or None, "remarks": record.remarks}


def stored(ship: Ship, connection: Connection) -> Iterator[dict[str, Any]]:
    return (as_row(ship, record) for record in in_force(connection, one_of([Event.PORT_CALL])))

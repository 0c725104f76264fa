"""Imports and exports the table of port calls."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

from sqlalchemy import Connection

from shipmoor.errors import Refused
from shipmoor.fields import Type
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck.port_calls import days_if_long, port_call, with_pattern
from shipmoor.logbook.on_write.impossible import overlapping_calls_message
from shipmoor.logbook.read.in_force import every_version, records_in_force
from shipmoor.logbook.records import Draft, correct, log
from shipmoor.ship.hours import LONG_CALL
from shipmoor.ship.items import Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.port_calls import PortCall
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.model.rows import ADDED, JOINED, UNCHANGED, UPDATED, Row, changes_in, for_each_valid_row
from shipmoor.spreadsheets.tables.positions import item_id_of
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.spreadsheets.words.vocabulary import may_be_withdrawn
from shipmoor.store.models import RecordRow

_COMPARED_FIELDS = [
    replace(column.field, type=Type.TEXT) if column.field.type is Type.INSTANT else column.field
    for column in TABLES["moorings"].values()
    if column.exported
]
_WITH_HOURS = re.compile(r"(.+) \(([0-9]+(?:\.[0-9]+)?) h\)")  # such as "R1 (12.5 h)"
_MOST_DAYS_ALONGSIDE = 60  # a row with no time is not matched to a call that began longer before
RopeHours = dict[int, float | None]  # by item id, its hours; None means the whole call
_Key = tuple[datetime, bool]  # all fast, and whether it is a total for a period, which may begin with a single call


@dataclass
class _Call:
    """All that the file's rows say of one call."""

    row: Row
    values: dict[str, Any]
    position_ids: set[int] = field(default_factory=set)
    lines: RopeHours = field(default_factory=dict)
    named_on: dict[int, str] = field(default_factory=dict)  # the sheet that gave each line's hours
    all_positions: bool = False

    @cached_property
    def all_fast(self) -> datetime:
        return datetime.fromisoformat(self.values["all_fast"])

    @property
    def key(self) -> _Key:
        return self.all_fast, bool(self.values.get("calls"))

    def add_rope(self, item_id: int, hours: float | None, row: Row) -> None:
        """Note that the rope was used. If it is named twice, the longer time counts.

        But two rows of one sheet, on one day and with no times, are two moorings, so their hours are added.
        """
        earlier_hours = self.lines.get(item_id)
        if not (earlier_hours and hours):
            self.lines[item_id] = earlier_hours or hours
        elif row.values.get("untimed") and self.named_on.get(item_id) == row.sheet:
            self.lines[item_id] = earlier_hours + hours
        else:
            self.lines[item_id] = max(earlier_hours, hours)
        self.named_on[item_id] = row.sheet


def _rigged_during(ship: Ship, call: _Call) -> dict[int, int]:
    """Return the position's id for each item that was rigged at all fast, or 12 hours into a call with no times."""
    instant_s = call.all_fast.timestamp()
    if call.values.get("untimed"):
        instant_s += 12 * 3600
    rigged = {}
    for item_id, stints in ship.rigging.stints.items():
        for stint in stints:
            start_s, end_s = ship.calls.span_of(stint)
            if start_s <= instant_s < end_s:
                rigged[item_id] = stint.position_id
    return rigged


def split_names(ship: Ship, text: str | None) -> list[str]:
    """Return the names of ropes or positions in a cell.

    The text is split at the first sort of separator that it holds, and so on until each piece is a known name.
    """
    text = (text or "").strip()
    if not text:
        return []
    with_hours = _WITH_HOURS.fullmatch(text)
    if ship.position_named(text) or ship.item_with_tag(text) or (with_hours and ship.item_with_tag(with_hours[1])):
        return [text]
    for separator in (";", ",", "&", " and ", "+", "/"):
        if separator in text:
            return [name for piece in text.split(separator) for name in split_names(ship, piece)]
    words = text.split()
    return words if all(map(ship.item_with_tag, words)) else [text]


def _add_ropes_at(ship: Ship, call: _Call, row: Row, position: Position, name: str, hours: float) -> None:
    """Give the hours of a position to whatever was rigged there. `name` is the position as the sheet writes it."""
    item_ids = [item_id for item_id, position_id in _rigged_during(ship, call).items() if position_id == position.id]
    for item_id in item_ids:
        call.add_rope(item_id, hours, row)
    if not item_ids:
        row.warnings.append(f"Nothing is recorded as rigged at {name} then, so its hours go to no rope.")


def _add_name(ship: Ship, call: _Call, row: Row, column: str, text: str) -> None:
    """Add one rope or position to the call. Either column may name either, and a name may give its own hours."""
    with_hours = None if ship.item_with_tag(text) else _WITH_HOURS.fullmatch(text)
    name, hours = (with_hours[1], float(with_hours[2])) if with_hours else (text, row.values.get("hours"))
    position, item = ship.position_named(name), ship.item_with_tag(name)
    if item and (column == "lines" or not position):
        if hours != 0:
            call.add_rope(item.id, hours, row)
    elif position:
        if hours is None or (column == "positions" and not row.values.get("untimed")):
            call.position_ids.add(position.id)
        else:
            _add_ropes_at(ship, call, row, position, name, hours)
    elif name.casefold() == "all":
        call.all_positions = True
    elif name.casefold() == "none":
        return
    elif column == "lines":
        item_id_of(ship, name)  # raises the usual refusal of an unknown tag
    else:
        raise Refused(f"There is no position “{name}”. Join positions with a semicolon.")


def _add_names(ship: Ship, call: _Call, row: Row) -> None:
    for text in split_names(ship, row.values.get("positions")):
        _add_name(ship, call, row, "positions", text)
    for text in row.values.get("tags") or split_names(ship, row.values.get("lines")):
        _add_name(ship, call, row, "lines", text)


def _add_tails_and_shackles(ship: Ship, call: _Call, rigged: Mapping[int, int], named_in_file: set[int]) -> None:
    """Give each line's hours to its tail and shackle, unless the file counts their hours separately."""
    hours_by_position = {
        rigged[item_id]: hours
        for item_id, hours in call.lines.items()
        if item_id in rigged and ship.items[item_id].kind is Kind.LINE
    }
    for item_id, position_id in rigged.items():
        if position_id in hours_by_position and item_id not in named_in_file:
            call.lines.setdefault(item_id, hours_by_position[position_id])


def _fill_blank_positions(ship: Ship, call: _Call, rigged: Mapping[int, int]) -> None:
    """Read a blank cell of positions. If the call names only ropes that are on no drum, all the drums were used too."""
    on_drums = {item_id for item_id, position_id in rigged.items() if not ship.positions[position_id].loose}
    if call.lines.keys() & on_drums:
        return
    if call.values.get("untimed"):
        call.all_positions = False
    elif call.lines.keys() & rigged.keys():  # it says which loose ropes were run
        call.position_ids |= {position.id for position in ship.open_positions if not position.loose}
    else:
        call.all_positions = True


def _complete(ship: Ship, call: _Call, named_in_file: set[int]) -> None:
    """Fill in what the rows only imply: the ropes and positions that were used, and the time of letting go."""
    values, hours, is_untimed = call.values, call.values.get("hours"), call.values.get("untimed")
    names_anything = call.lines or call.position_ids or values.get("lines")
    rigged = _rigged_during(ship, call) if call.lines or is_untimed else {}
    if is_untimed and not names_anything:
        call.lines = dict.fromkeys(rigged, hours)
        if not rigged:
            raise Refused("Nothing is recorded as rigged on that day, so its hours would go to no rope.")
    _add_tails_and_shackles(ship, call, rigged, named_in_file)
    if "positions" in values and not values["positions"]:
        _fill_blank_positions(ship, call, rigged)
    longest_h = max(filter(None, (hours, *call.lines.values())), default=None)
    length_is_from_hours = is_untimed or (hours and "let_go" not in values)
    if longest_h and length_is_from_hours and not values.get("let_go"):
        values["let_go"] = (call.all_fast + timedelta(minutes=max(1, round(60 * longest_h)))).isoformat()
    if values.get("calls"):
        values["total_hours"] = longest_h


def _positions_used(call: _Call, old: PortCall | None) -> Collection[int] | None:
    """Return the ids of the positions that the call used, or None for all of them."""
    if "positions" in call.values or call.position_ids:
        return None if call.all_positions else call.position_ids
    if old and old.position_ids is not None:
        return old.position_ids
    return [] if call.lines or call.values.get("lines") else None


def _draft(ship: Ship, call: _Call, known: Record | None) -> Draft:
    """Return the call as a draft, or as a new version of `known`.

    A column that is left out changes nothing in a known call, and no rope is taken away from it.
    """
    old = PortCall(known) if known else None
    old_values = {**PortCall(known).values, "remarks": known.remarks} if known else {}
    values = {**old_values, "untimed": None, **call.values}
    lines = dict(old.lines) | call.lines if old else dict(call.lines)
    if values["untimed"] and known:
        values["let_go"] = max(old_values["let_go"], values["let_go"], key=datetime.fromisoformat)
    position_ids = _positions_used(call, old)
    if not (position_ids or lines):
        position_ids = None  # it names nothing that was used, so nothing is presumed unused
    if values.get("let_go") and not (values["untimed"] or values.get("calls")):
        length_h = (datetime.fromisoformat(values["let_go"]) - call.all_fast) / timedelta(hours=1)
        lines = {item_id: None if hours == length_h else hours for item_id, hours in lines.items()}
    draft = port_call(ship, values, position_ids, None, lines)
    if old and (old.pattern is not None or old.short):  # it was logged on the pages
        draft = with_pattern(ship, draft, old.pattern, known)
    if "loads" in old_values:
        draft = replace(draft, derived={**draft.derived, "loads": old_values["loads"]})
    return draft


def _values_to_store(draft: Draft) -> dict[str, Any]:
    return {**PortCall(draft).values, **draft.derived}


def _is_same_call(record: Record, draft: Draft) -> bool:
    """Return whether the draft repeats the record. Times are compared as instants, whatever their offsets."""

    def comparable(values: Mapping[str, Any]) -> dict[str, Any]:
        times = {name: datetime.fromisoformat(values[name]) for name in ("all_fast", "let_go") if name in values}
        return {**values, **times, "loads_noted": None}

    same_values = comparable(PortCall(record).values) == comparable(_values_to_store(draft))
    return same_values and record.remarks == draft.remarks


def _later_days_alongside(all_fast: datetime, let_go: datetime | None) -> list[date]:
    """Return the days of a call after its first."""
    first_day, last_day = all_fast.date(), (let_go or all_fast).date()
    count = min(_MOST_DAYS_ALONGSIDE, (last_day - first_day).days)
    return [first_day + timedelta(days=days) for days in range(1, count + 1)]


def _all_fast_by_day(ship: Ship, rows: list[Row]) -> dict[date, datetime]:
    """Return, for each day alongside, the all fast of that day's call. It covers the timed calls, stored or in rows."""
    spans = [(call.all_fast, call.let_go) for call in ship.calls.calls if not (call.untimed or call.calls)]
    for row in rows:
        if row.values.get("all_fast") and not (row.values.get("untimed") or row.values.get("calls")):
            let_go = datetime.fromisoformat(row.values["let_go"]) if row.values.get("let_go") else None
            spans.append((datetime.fromisoformat(row.values["all_fast"]), let_go))
    later_days = {day: all_fast for all_fast, let_go in spans for day in _later_days_alongside(all_fast, let_go)}
    first_days = {all_fast.date(): all_fast for all_fast, _ in spans}
    return later_days | first_days


def _join_row(call: _Call, row: Row, values: Mapping[str, Any]) -> None:
    """Add the values of a further row to its call. Raise `Refused` if the row is a second call at the same time."""
    if not (values.get("lines") or row.sheet != call.row.sheet or row.values.get("untimed")):
        raise Refused(
            f"{call.row.name_relative_to(row).capitalize()} has the same all fast. The ship cannot be at two berths."
        )
    if values.get("untimed") and values.get("hours") and not values.get("lines"):
        call.values["hours"] = (call.values.get("hours") or 0) + values["hours"]
    call.values |= {name: value for name, value in values.items() if value and not call.values.get(name)}


def _drop_count_if_not_a_period(row: Row) -> None:
    """Read a row as one call if its count is 1 with no hours, or if it has only a day and hours."""
    count = row.values.get("calls")
    if count and (row.values.get("untimed") or (count == 1 and not row.values.get("hours"))):
        row.values["calls"] = None
        if count > 1:
            row.warnings.append(f"It counts as one mooring. To count {count}, give the period's last day as let go.")


def _group_into_calls(ship: Ship, rows: Iterable[Row]) -> list[_Call]:
    """Return the calls that the rows describe.

    Rows that name ropes add to the call that they share. A row with no time belongs to the call of its day.
    """
    rows = sorted(rows, key=lambda row: bool(row.values.get("untimed")))
    for row in rows:
        _drop_count_if_not_a_period(row)
    has_untimed_rows = any(row.values.get("untimed") for row in rows)
    all_fast_by_day = _all_fast_by_day(ship, rows) if has_untimed_rows else {}
    calls: dict[_Key, _Call] = {}

    def add_row(row: Row) -> None:
        values, all_fast = dict(row.values), datetime.fromisoformat(row.values["all_fast"])
        if values.get("untimed"):
            day = all_fast.date()
            if day in all_fast_by_day:
                all_fast = all_fast_by_day[day]
                values = {"all_fast": all_fast.isoformat(), "lines": values.get("lines")}
            elif day.day == 1 and any(other.replace(day=1) == day for other in all_fast_by_day):
                row.warnings.append(
                    "Calls with times are also logged in that month. If these are its total, they count twice."
                )
        key = all_fast, bool(values.get("calls"))
        call = calls.get(key) or _Call(row, values)
        if call.row is not row:
            _join_row(call, row, values)
        _add_names(ship, call, row)
        calls[key] = call
        row.outcome = None if call.row is row else JOINED

    for_each_valid_row(rows, add_row)
    return list(calls.values())


def _open_defects_from_remarks(writing: Writing, row: Row, call: Draft) -> None:
    """Open a defect for each usable item that the call's remarks name.

    The remarks may be the only record of a parting. The master closes the defect if there was none.
    """
    ship, words = writing.ship, re.findall(r"[\w-]+", call.remarks or "")
    named = {item.id: item for word in words if not word.isdecimal() and (item := ship.item_with_tag(word))}
    remarks = f"The port call's remarks say: {call.remarks}"[:2000]
    for item in named.values():
        if item in ship.usable:
            log(writing, Draft(Event.DEFECT, call.day, item.id, remarks=remarks))
            row.warnings.append(f"Its remarks may tell of damage to {item.tag}, so a defect is opened.")
    if not named:
        row.warnings.append("Its remarks may tell of a parted or withdrawn rope. Report that as a defect, too.")


def _write_call(writing: Writing, ship: Ship, call: _Call, known: Record | None) -> None:
    """Write the call, as a correction of `known` if there is one. Warn of what looks wrong in it."""
    row, draft = call.row, _draft(ship, call, known)
    days = days_if_long(_values_to_store(draft))
    if days and "untimed" not in draft.derived:
        row.warnings.append(f"This call lasts {days} days. Check the month in its let-go time.")
    if may_be_withdrawn(draft.remarks or "") and not (known and known.remarks == draft.remarks):
        _open_defects_from_remarks(writing, row, draft)
    if PortCall(draft).let_go is None and clock.now() - call.all_fast > LONG_CALL:
        row.warnings.append("It has no let go, so its hours run on until one is given.")
    if known:
        row.record = correct(writing, known.id, draft, "Updated by an import.")
        new = known._replace(details=_values_to_store(draft), remarks=draft.remarks)
        row.changes += changes_in(_COMPARED_FIELDS, as_row(ship, known), as_row(ship, new), ship.settings.force_unit)
        row.outcome = UPDATED
    else:
        row.record = log(writing, draft)
        row.outcome = ADDED


def _refuse_overlaps(ship: Ship, calls: Iterable[_Call]) -> None:
    """Give a problem to the row of each written call that overlaps another call."""
    written_rows = {call.key: call.row for call in calls if call.row.outcome in (ADDED, UPDATED)}
    for first, second in ship.calls.overlaps():
        # The longer call is the likelier to hold a wrong date.
        longest_first = sorted((second, first), key=lambda call: call.end - call.start, reverse=True)
        for suspect in longest_first:
            if row := written_rows.get((suspect.all_fast, bool(suspect.calls))):
                row.problems.append(overlapping_calls_message(first, second))
                break


def store(writing: Writing, rows: Iterable[Row]) -> None:
    """Write each new call, and correct each stored call that the rows change. A call is known by its all fast."""
    ship = writing.ship
    versions_by_key: dict[_Key, list[Record]] = {}
    for record in every_version(writing.connection, [Event.PORT_CALL]):
        stored = PortCall(record)
        versions_by_key.setdefault((stored.all_fast, bool(stored.calls)), []).append(record)
    ids_in_force = {call.record_id for call in ship.calls.calls}
    untimed_by_day = {call.all_fast.date(): call.all_fast for call in ship.calls.calls if call.untimed}
    calls_by_row = {id(call.row): call for call in _group_into_calls(ship, rows)}
    named_in_file = {item_id for call in calls_by_row.values() for item_id in call.lines}

    def store_row(row: Row) -> None:
        call = calls_by_row[id(row)]
        _complete(ship, call, named_in_file)
        versions = versions_by_key.get(call.key, [])
        if not (versions or call.values.get("calls")):  # it replaces any call with no times that is stored for its day
            versions = versions_by_key.get((untimed_by_day.pop(call.all_fast.date(), call.all_fast), False), [])
        row.record = next(
            (version for version in versions if _is_same_call(version, _draft(ship, call, version))), None
        )
        if row.record:
            row.outcome = UNCHANGED
        else:
            known = next((version for version in versions if version.id in ids_in_force), None)
            _write_call(writing, ship, call, known)

    for_each_valid_row([call.row for call in calls_by_row.values()], store_row)
    writing.current()
    _refuse_overlaps(writing.ship, calls_by_row.values())


def as_row(ship: Ship, record: Record) -> dict[str, Any]:
    """Return the port call as a row of the table."""
    call = PortCall(record)
    positions = ";".join(ship.positions[position_id].name for position_id in call.position_ids or ())
    lines = ";".join(
        ship.items[item_id].tag + ("" if hours is None else f" ({hours:.10g} h)") for item_id, hours in call.lines
    )
    if lines and not positions:
        positions = "all" if call.position_ids is None else "none"
    times = {"all_fast": call.all_fast.date().isoformat(), "let_go": None} if call.untimed else {}
    used = {"positions": positions or None, "lines": lines or None, "hours": call.total_hours}
    return {**call.values, **times, **used, "remarks": record.remarks}


def rows_for_export(ship: Ship, connection: Connection) -> Iterator[dict[str, Any]]:
    """Return a row for each port call in force, for export."""
    return (as_row(ship, record) for record in records_in_force(connection, RecordRow.event == Event.PORT_CALL))

"""The table of port calls, into the records and out of them."""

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
from shipmoor.logbook.deck.port_calls import days_if_long, in_pattern, port_call
from shipmoor.logbook.on_write.impossible import two_berths
from shipmoor.logbook.read.in_force import every_version, in_force, one_of
from shipmoor.logbook.records import Draft, correct, log
from shipmoor.ship.hours import LONG_CALL
from shipmoor.ship.items import Kind
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.model.rows import ADDED, JOINED, UNCHANGED, UPDATED, Row, changes_in, each_sound
from shipmoor.spreadsheets.tables.positions import item_id_of
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.spreadsheets.words.vocabulary import may_be_withdrawn

_SHOWN = [
    replace(each.field, type=Type.TEXT) if each.field.type is Type.INSTANT else each.field
    for each in TABLES["moorings"].values()
    if each.exported
]
_WITH_HOURS = re.compile(r"(.+) \(([0-9]+(?:\.[0-9]+)?) h\)")
Lines = dict[int, float | None]


@dataclass
class _Call:
    """All that the file's rows say of one call."""

    row: Row
    values: dict[str, Any]
    position_ids: set[int] = field(default_factory=set)
    lines: Lines = field(default_factory=dict)
    named_on: dict[int, str] = field(default_factory=dict)  # the sheet that gave each line's hours
    all_positions: bool = False

    @cached_property
    def all_fast(self) -> datetime:
        return datetime.fromisoformat(self.values["all_fast"])

    def name(self, item_id: int, hours: float | None, row: Row) -> None:
        """Two rows of one sheet, on one day with no times, are two moorings."""
        earlier = self.lines.get(item_id)
        adds = row.values.get("untimed") and self.named_on.get(item_id) == row.sheet
        self.lines[item_id] = (sum if adds else max)((earlier, hours)) if earlier and hours else earlier or hours
        self.named_on[item_id] = row.sheet


def _rigged_during(ship: Ship, call: _Call) -> dict[int, int]:
    """The position of each item that was rigged at all fast, or on that day."""
    start = call.all_fast.timestamp()
    reach_s = 12 * 3600 if call.values.get("untimed") else 0
    return {
        item_id: stint.position_id
        for item_id, stints in ship.rigging.stints.items()
        for stint in stints
        if (span := ship.calls.span_of(stint))[0] <= start + reach_s < span[1]
    }


def names_in(ship: Ship, text: str | None) -> list[str]:
    """Parted by the first separator that it holds, and again for as long as a part is no known name."""
    text = (text or "").strip()
    if not text:
        return []
    stated = _WITH_HOURS.fullmatch(text)
    if not (ship.position_named(text) or ship.tagged(text) or (stated and ship.tagged(stated[1]))):
        for separator in (";", ",", "&", " and ", "+", "/"):
            if separator in text:
                return [name for part in text.split(separator) for name in names_in(ship, part)]
        if all(map(ship.tagged, text.split())):
            return text.split()
    return [text]


def _take_names(ship: Ship, call: _Call, row: Row) -> None:
    """Either column may name ropes or positions. Hours given to a position go to what was rigged there."""
    for column in ("positions", "lines"):
        for text in (column == "lines" and row.values.get("tags")) or names_in(ship, row.values.get(column)):
            stated = None if ship.tagged(text) else _WITH_HOURS.fullmatch(text)
            name, hours = (stated[1], float(stated[2])) if stated else (text, row.values.get("hours"))
            position, item = ship.position_named(name), ship.tagged(name)
            if item and (column == "lines" or not position):
                if hours != 0:
                    call.name(item.id, hours, row)
            elif position and (hours is None or (column == "positions" and not row.values.get("untimed"))):
                call.position_ids.add(position.id)
            elif position:
                rigged = [key for key, at in _rigged_during(ship, call).items() if at == position.id]
                for item_id in rigged:
                    call.name(item_id, hours, row)
                if not rigged:
                    row.warnings.append(f"Nothing is recorded as rigged at {name} then, so its hours go to no rope.")
            elif name.casefold() in ("all", "none"):
                call.all_positions |= name.casefold() == "all"
            elif column == "lines":
                item_id_of(ship, name)
            else:
                raise Refused(f"There is no position “{name}”. Join positions with a semicolon.")


def _complete(ship: Ship, call: _Call, named_in_file: set[int]) -> None:
    """Give the call its length; and a line's hours to its tail and shackle, unless the file counts theirs."""
    values, hours = call.values, call.values.get("hours")
    listed = call.lines or call.position_ids or values.get("lines")
    rigged = _rigged_during(ship, call) if call.lines or values.get("untimed") else {}
    if values.get("untimed") and not listed:
        call.lines = dict.fromkeys(rigged, hours)
        if not rigged:
            raise Refused("Nothing is recorded as rigged on that day, so its hours would go to no rope.")
    by_position = {
        rigged[key]: each for key, each in call.lines.items() if key in rigged and ship.items[key].kind is Kind.LINE
    }
    for item_id, position_id in rigged.items():
        if position_id in by_position and item_id not in named_in_file:
            call.lines.setdefault(item_id, by_position[position_id])
    on_drums = {key for key, position_id in rigged.items() if not ship.positions[position_id].loose}
    # Beside a blank column of positions, ropes that are on no drum were used as well as all the drums.
    if "positions" in values and not values["positions"] and not call.lines.keys() & on_drums:
        if call.lines.keys() & rigged.keys() and not values.get("untimed"):  # it says which loose ropes were run
            call.position_ids |= {each.id for each in ship.open_positions if not each.loose}
        else:
            call.all_positions = not values.get("untimed")
    longest = max(filter(None, (hours, *call.lines.values())), default=None)
    if longest and not values.get("let_go") and (values.get("untimed") or (hours and "let_go" not in values)):
        values["let_go"] = (call.all_fast + timedelta(minutes=max(1, round(60 * longest)))).isoformat()


def _draft(ship: Ship, call: _Call, known: Record | None) -> Draft:
    """A column left out changes nothing in a call that is already known, and no rope is taken from it."""
    earlier = {**known.details, "remarks": known.remarks} if known else {}
    values = {**earlier, "untimed": None, **call.values}
    lines = {each: earlier.get("hours", {}).get(str(each)) for each in earlier.get("lines", ())} | call.lines
    if values["untimed"] and known:
        values["let_go"] = max(earlier["let_go"], values["let_go"], key=datetime.fromisoformat)
    used: Collection[int] | None = None if call.all_positions else call.position_ids
    if "positions" not in call.values and not call.position_ids:
        used = earlier.get("positions", [] if call.lines or call.values.get("lines") else None)
    if not (used or lines) and used is not None:
        used = None  # it names nothing that was used, so nothing is presumed unused
    length_h = (
        (datetime.fromisoformat(values["let_go"]) - call.all_fast) / timedelta(hours=1)
        if values.get("let_go")
        else None
    )
    whole = {key: None if each == length_h and not values["untimed"] else each for key, each in lines.items()}
    draft = port_call(ship, values, used, None, whole)
    if earlier.keys() & {"pattern", "short"}:  # it was logged on the pages
        draft = in_pattern(ship, draft, earlier.get("pattern"), known)
    return replace(draft, derived={**draft.derived, "loads": earlier["loads"]}) if "loads" in earlier else draft


def _same(record: Record, draft: Draft) -> bool:
    def comparable(details: Mapping[str, Any]) -> dict[str, Any]:
        times = {name: datetime.fromisoformat(details[name]) for name in ("all_fast", "let_go") if name in details}
        return {**details, **times, "loads_noted": None}

    return (
        comparable(record.details) == comparable({**draft.details, **draft.derived}) and record.remarks == draft.remarks
    )


def _days(all_fast: datetime, let_go: datetime | None) -> Iterator[date]:
    return (
        all_fast.date() + timedelta(days=each)
        for each in range(1, min(60, ((let_go or all_fast).date() - all_fast.date()).days) + 1)
    )


def _gathered(ship: Ship, rows: Iterable[Row]) -> list[_Call]:
    """Rows that name ropes add to the call that they share. One with no time belongs to the call of its day."""
    rows = sorted(rows, key=lambda row: bool(row.values.get("untimed")))
    timed = [(each.all_fast, each.let_go) for each in ship.calls.calls if not each.untimed]
    for values in (row.values for row in rows if row.values.get("all_fast") and not row.values.get("untimed")):
        timed.append(
            (
                datetime.fromisoformat(values["all_fast"]),
                values.get("let_go") and datetime.fromisoformat(values["let_go"]),
            )
        )
    by_day: dict[date, datetime] = {}
    if rows and rows[-1].values.get("untimed"):
        by_day = {day: start for start, end in timed for day in _days(start, end)} | {
            start.date(): start for start, _ in timed
        }
    calls: dict[datetime, _Call] = {}

    def gather(row: Row) -> None:
        values, all_fast = dict(row.values), datetime.fromisoformat(row.values["all_fast"])
        if values.get("untimed") and (start := by_day.get(all_fast.date())):
            values = {"all_fast": start.isoformat(), "lines": values.get("lines")}
            all_fast = start
        elif (
            values.get("untimed") and all_fast.day == 1 and any(day.replace(day=1) == all_fast.date() for day in by_day)
        ):
            row.warnings.append(
                "Calls with times are also logged in that month. If these are its total, they count twice."
            )
        call = calls.get(all_fast) or _Call(row, values)
        if call.row is not row:
            if not (values.get("lines") or row.sheet != call.row.sheet or row.values.get("untimed")):
                raise Refused(
                    f"{call.row.seen_from(row).capitalize()} has the same all fast. The ship cannot be at two berths."
                )
            if values.get("untimed") and values.get("hours") and not values.get("lines"):
                call.values["hours"] = (call.values.get("hours") or 0) + values["hours"]
            call.values |= {name: value for name, value in values.items() if value and not call.values.get(name)}
        _take_names(ship, call, row)
        calls[all_fast] = call
        row.outcome = None if call.row is row else JOINED

    each_sound(rows, gather)
    return list(calls.values())


def _report_remark(writing: Writing, row: Row, call: Draft) -> None:
    """A call's remarks may be the only word of a parting. The master closes the defect if it is none."""
    ship, words = writing.ship, re.findall(r"[\w-]+", call.remarks or "")
    named = {item.id: item for word in words if not word.isdecimal() and (item := ship.tagged(word))}
    for item in (each for each in named.values() if each in ship.usable):
        log(
            writing,
            Draft(Event.DEFECT, call.day, item.id, remarks=f"The port call's remarks say: {call.remarks}"[:2000]),
        )
        row.warnings.append(f"Its remarks may tell of damage to {item.tag}, so a defect is opened.")
    if not named:
        row.warnings.append("Its remarks may tell of a parted or withdrawn rope. Report that as a defect, too.")


def store(writing: Writing, rows: Iterable[Row]) -> None:
    ship, unit = writing.ship, writing.ship.settings.force_unit
    versions: dict[datetime, list[Record]] = {}
    for record in every_version(writing.connection, [Event.PORT_CALL]):
        versions.setdefault(datetime.fromisoformat(record.details["all_fast"]), []).append(record)
    standing = {call.record_id for call in ship.calls.calls}
    untimed = {call.all_fast.date(): call.all_fast for call in ship.calls.calls if call.untimed}
    calls = {id(call.row): call for call in _gathered(ship, rows)}
    named_in_file = {item_id for call in calls.values() for item_id in call.lines}

    def enter(row: Row) -> None:
        call = calls[id(row)]
        _complete(ship, call, named_in_file)
        earlier = versions.get(call.all_fast) or versions.get(untimed.pop(call.all_fast.date(), call.all_fast), [])
        row.record = next((version for version in earlier if _same(version, _draft(ship, call, version))), None)
        if row.record:
            row.outcome = UNCHANGED
            return
        known = next((version for version in earlier if version.id in standing), None)
        draft = _draft(ship, call, known)
        if (days := days_if_long(draft.details)) and "untimed" not in draft.derived:
            row.warnings.append(f"This call lasts {days} days. Check the month in its let-go time.")
        if may_be_withdrawn(draft.remarks or "") and not (known and known.remarks == draft.remarks):
            _report_remark(writing, row, draft)
        if "let_go" not in draft.details and (clock.now() - call.all_fast) > LONG_CALL:
            row.warnings.append("It has no let go, so its hours run on until one is given.")
        if known:
            row.record = correct(writing, known.id, draft, "Updated by an import.")
            new = known._replace(details={**draft.details, **draft.derived}, remarks=draft.remarks)
            row.changes += changes_in(_SHOWN, as_row(ship, known), as_row(ship, new), unit)
        else:
            row.record = log(writing, draft)
        row.outcome = UPDATED if known else ADDED

    each_sound([call.row for call in calls.values()], enter)
    writing.current()
    by_start = {call.all_fast: call.row for call in calls.values() if call.row.outcome in (ADDED, UPDATED)}
    for first, then in writing.ship.calls.overlaps():
        # The longer is the likelier to hold a wrong date.
        suspects = sorted((then, first), key=lambda each: each.start - each.end)
        if row := next(filter(None, (by_start.get(each.all_fast) for each in suspects)), None):
            row.problems.append(two_berths(first, then))


def as_row(ship: Ship, record: Record) -> dict[str, Any]:
    details, hours = record.details, record.details.get("hours", {})
    used = ";".join(ship.positions[each].name for each in details.get("positions", ()))
    lines = ";".join(
        ship.items[each].tag + (f" ({hours[str(each)]:.10g} h)" if str(each) in hours else "")
        for each in details.get("lines", ())
    )
    if lines and not used:
        used = "none" if "positions" in details else "all"
    times = {"all_fast": details["all_fast"][:10], "let_go": None} if "untimed" in details else {}
    return {**details, **times, "positions": used or None, "lines": lines or None, "remarks": record.remarks}


def stored(ship: Ship, connection: Connection) -> Iterator[dict[str, Any]]:
    return (as_row(ship, record) for record in in_force(connection, one_of([Event.PORT_CALL])))

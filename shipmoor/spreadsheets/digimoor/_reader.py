"""Reads a whole Digimoor export as rows of the four plain tables."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from shipmoor.errors import Refused
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment.register import save_position
from shipmoor.logbook.records import Draft, log
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.digimoor import _register, _rigging
from shipmoor.spreadsheets.digimoor._earlier import Earlier
from shipmoor.spreadsheets.digimoor._events import EVENT_SHEETS, event_row
from shipmoor.spreadsheets.digimoor._export import CALLS, ROPES, Export, Source
from shipmoor.spreadsheets.digimoor._rigging import Placing
from shipmoor.spreadsheets.formats.sheets import Sheet
from shipmoor.spreadsheets.model.options import Options
from shipmoor.spreadsheets.model.rows import LeftOut, Question, Report, Row
from shipmoor.spreadsheets.values.cells import read_cell
from shipmoor.spreadsheets.values.item_matching import offer_tags
from shipmoor.spreadsheets.values.withdrawal import is_withdrawn
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.units import ParsingOptions, name_key, normalize_for_matching, parse_offset, show_day

_DRUMS, _ASSIGNMENTS, _USES = "MooringWinchDetail", "AssignRopeToWinch", "MOUsedWinchTbl"
_SHEETS_WITHOUT_RECORDS = re.compile(
    "input|output|notification|looseetype|damageobserved|versiontable|trainingattachment"
)
_WEATHER = {"WindSpeed": "Wind", "CurrentSpeed": "Current", "AnySquall": "Squall", "SurgingObserved": "Surging"}
_MOVES = (Event.FIT, Event.END_FOR_END)
_WALL_CLOCK = ParsingOptions(offset=parse_offset("Z"))


def _local_time(source: Source, heading: str) -> datetime | None:
    """Return the time in the cell, with no offset from UTC."""
    cell = source.cell(heading)
    if type(cell) is date:  # a workbook gives midnight as a bare date
        cell = datetime.combine(cell, time())
    text = read_cell(TABLES["moorings"]["let_go"].field, cell, _WALL_CLOCK, None, {})
    return datetime.fromisoformat(text).replace(tzinfo=None) if text else None


def _imo_digits(imo_number: str | None) -> str:
    return re.sub("[^0-9]", "", imo_number or "").lstrip("0")


def _service_in(lead: str) -> str | None:
    return next(
        (service for service in ("spring", "breast", "head", "stern") if service in normalize_for_matching(lead)), None
    )


class ExportReader:
    """Call `read` for the rows of an export, and `finish` in the transaction that has stored them."""

    def __init__(self, sheets: list[Sheet], options: Options, ship: Ship, report: Report) -> None:
        self.options, self.ship, self.report = options, ship, report
        self.export = Export(sheets, report, options.leave_out)
        self.ropes = [(source, _register.rope_row(source)) for source in self.export.rows(ROPES)]
        self.earlier = Earlier(ship, self.export, (source for source, _ in self.ropes))
        if not self.earlier.is_older:  # its hours hold those of every earlier export
            self.export.as_of = self.earlier.last_day
        self.items: dict[str, dict[str, Any]] = {}  # the values of the register's rows, by their keys
        self.drums: dict[str, Row] = {}  # by WinchId
        self.lists_drums = normalize_for_matching(_DRUMS) in self.export.unread
        self.drum_names: dict[int, str] = {}  # for positions that an earlier export could only number
        self.outboard_ends: dict[str, str] = {}  # by tag

    def _check_ship(self) -> None:
        """Ask if the file has another ship's IMO number. If the numbers cannot be compared, note a different name."""
        vessel, own = self.export.vessel, self.ship.particulars
        file_imo, own_imo = _imo_digits(vessel.text("imo")), _imo_digits(own.imo_number)
        name, subject = vessel.text("VesselName"), f"IMO {file_imo}"
        if file_imo and own_imo:
            if file_imo != own_imo and self.options.same.get(subject) != "ship":
                text = (
                    f"“Vessel” says that this file is from {name}, {subject}. This ship is {own.name}, IMO {own_imo}."
                )
                self.report.ask(Question("same", subject, text, {"ship": "It is this ship's file: import it"}))
        elif name and normalize_for_matching(name) != normalize_for_matching(own.name):
            self.report.notes.append(f"The file is from “{name}”. Check that this is {own.name}.")

    def _leave_out(self, rows: list[Row], keys: set[str], why: str) -> list[Row]:
        """Report the rows with these keys as left out, and return the others."""
        for row in rows:
            if row.key in keys:
                self.report.leave_out(row, why)
        return [row for row in rows if row.key not in keys]

    def _set_materials(self, known: dict[str, Item]) -> None:
        """Give each rope the material of its rope type. Ask about an unknown type, if the rope is new."""
        fibres = {source.id: source.text("RopeType") for source in self.export.rows("MooringRopeType")}
        for source, row in self.ropes:
            fibre = fibres.get(source.text("RopeTypeId")) or f"Rope type {source.text('RopeTypeId')}".strip()
            if material := _register.material_of(fibre, self.options.words):
                row.values["material"] = material
            elif row.key not in known:
                self.report.ask_word(row, "material", fibre)

    def _note_deleted_items(self, known: dict[str, Item]) -> None:
        for source in self.export.deleted:
            self.earlier.note_deleted(source.key)
            item = self.earlier.item(source.key)
            if item and item in self.ship.usable and item not in known.values():
                self.report.notes.append(f"{item.tag} is now deleted in Digimoor. It stays here until you cancel it.")

    def _read_register(self) -> list[Row]:
        """Return the rows of the ropes and loose gear. A row for a known item gets that item's tag."""
        ship = self.ship
        rows = [row for _, row in (*self.ropes, *_register.gear_rows(self.export))]
        deleted_keys = {row.key for row in rows if self.earlier.is_deleted_since(row.key)}
        rows = self._leave_out(rows, deleted_keys, "A later export has it as deleted.")
        self.ropes = [(source, row) for source, row in self.ropes if row.key not in deleted_keys]
        known = _register.match_items(ship, self.earlier, rows)
        self._set_materials(known)
        for row in rows:
            row.values["marked"] = digimoor_tag = row.values.get("tag")
            if item := known.get(row.key):
                row.values["tag"] = item.tag
                if digimoor_tag and name_key(digimoor_tag) not in name_key(item.tag):
                    row.warnings.append(f"Digimoor calls it {digimoor_tag}. It keeps its tag, {item.tag}.")
        cancelled_keys = {key for key, item in known.items() if ship.history(item).voided}
        rows = self._leave_out(rows, cancelled_keys, "The item was cancelled in the register.")
        _register.make_tags_unique(ship, [row for row in rows if row.key not in known])
        offer_tags(self.report, self.options.offer_tags, rows, in_use=(item.tag for item in ship.items.values()))
        self._note_deleted_items(known)
        self.items = {row.key: row.values for row in rows}
        return rows

    def _add_drum(self, source: Source, drum_id: str, name: str, station: str = "") -> None:
        """Add a row for the drum. A drum with no name, or with another drum's name, is named with its id."""
        row = source.as_row("positions", {}, station=station, service=_service_in(source.text("Lead")))
        row.key = f"{_DRUMS} {drum_id}"
        known = self.ship.position_or_none(self.earlier.id_of(row.key))
        if not name:
            name = f"Drum {drum_id}"
        elif name_key(name) in {name_key(other.values["position"]) for other in self.drums.values()}:
            name = f"{name} ({drum_id})"
        row.values["position"] = known.name if known else name
        if known and known.name == f"Drum {drum_id}" and not self.ship.position_named(name):
            self.drum_names[known.id] = name
            self.report.notes.append(f"{known.name} gets its name from this file: {name}.")
        self.drums[drum_id] = row

    def _placing(self, source: Source, day: date) -> Placing | None:
        """Return the rope and the drum that the row names. Leave the row out, and return None, if it has no rope."""
        rope, drum_id = self.items.get(f"{ROPES} {source.text('RopeId')}"), source.reference("WinchId")
        if rope is None:
            self.export.leave_out(source, "It names no rope that is taken from this file.")
            return None
        if drum_id and drum_id not in self.drums and not self.lists_drums:
            self._add_drum(source, drum_id, "")
        drum, service = self.drums.get(drum_id), _service_in(source.text("Lead"))
        if drum and service and not self.ship.position_named(drum.values["position"]):
            drum.values.setdefault("service", service)
        return Placing(day, source, rope, drum.values["position"] if drum else None)

    def _call_row(self, source: Source, uses: list[Source], used: list[Placing]) -> Row:
        """Return the row of a port call, and add its ropes to `used`. `uses` has one source for each of its ropes."""
        times = {"all_fast": _local_time(source, "FastDatetime"), "let_go": _local_time(source, "CastDatetime")}
        if times["all_fast"] is None:
            raise Refused("It has no time of all fast.")
        placings = list(filter(None, (self._placing(use, times["all_fast"].date()) for use in uses)))
        used += placings
        row = source.as_row(
            "moorings",
            {"port": "PortName", "side": "BerthSide", "remarks": "PortDetails"},
            berth=", ".join(filter(None, (source.text("Others", "FacilityName"), source.text("BirthName"))))[:200],
            weather=source.describe(**_WEATHER)[:200],
        )
        if source.flag("Any_Rope_Damaged"):
            row.values["remarks"] = f"A rope was damaged. {row.values.get('remarks', '')}".strip()
            row.warnings.append("A rope was damaged at this call. Check that its damage is recorded.")
        rope_ids = sorted(placing.source.text("RopeId") for placing in placings)
        is_new = self.earlier.settle_unless_new(row, row.values, times, rope_ids)
        if is_new and self.options.habits.offset is None:
            self.report.questions["offset"] = f"“{CALLS}”, “FastDatetime”: the times have no offset from UTC."
            row.waiting = True
        offset = self.options.habits.offset or _WALL_CLOCK.offset
        row.values |= {name: when.replace(tzinfo=offset).isoformat() for name, when in times.items() if when}
        tags = [placing.rope["tag"] for placing in placings]
        row.values["lines"] = "; ".join(tags) or None
        row.values["tags"] = tags
        return row

    def _read_calls(self, used: list[Placing]) -> Iterator[Row]:
        """Yield the row of each port call in order of time, and add the ropes that it used to `used`."""
        uses: dict[str, list[Source]] = {}
        for use in self.export.rows(_USES):
            uses.setdefault(use.text("OperationID"), []).append(use)
        for source in sorted(self.export.rows(CALLS), key=lambda call: call.text("FastDatetime")):
            try:
                yield self._call_row(source, uses.pop(source.id, []), used)
            except Refused as refusal:
                self.export.leave_out(source, str(refusal))
        for unclaimed_uses in uses.values():
            for use in unclaimed_uses:
                self.export.leave_out(use, "Its port call is deleted, or is not in this file.")

    def _read_rigging(self, used: list[Placing]) -> Iterator[Row]:
        """Yield the rows that rig and unrig ropes, from the assignments and from the ropes `used` at port calls."""
        assigned, as_of = [], self.export.as_of
        for source in self.export.rows(_ASSIGNMENTS, with_inactive=True):
            placing = self._placing(source, source.day("AssignedDate") or source.day("CreatedDate") or as_of)
            if placing and placing.drum:
                assigned.append(placing)
            elif placing:
                self.export.leave_out(source, "It names no drum that is taken from this file.")
        assigned = _rigging.in_order(assigned)
        for placing in assigned:
            if placing.is_active and (is_end_a := placing.source.flag("Outboard")) is not None:
                self.outboard_ends[placing.rope["tag"]] = "A" if is_end_a else "B"
        assigned_tags = {placing.rope["tag"] for placing in assigned}
        unassigned = [(source, row.values) for source, row in self.ropes if row.values["tag"] not in assigned_tags]
        for source, row in (
            *_rigging.assigned_rows(self.ship, assigned, as_of, self.earlier.is_older),
            *_rigging.kept_rows(self.ship, assigned if self.earlier.is_older else []),
            *_rigging.withdrawn_rows(self.ship, unassigned, as_of),
            *_rigging.used_rows(self.ship, used, assigned, as_of),
        ):
            if source.text("AssignedDate") and not source.day("AssignedDate"):
                row.warnings.append(f"“AssignedDate” cannot be read, so it is dated {show_day(row.values['date'])}.")
            self.earlier.settle_unless_new(
                row, source.text("RopeId"), source.text("WinchId"), source.day("AssignedDate")
            )
            yield row

    def _read_events(self) -> Iterator[Row]:
        ends_after_turning = {}
        for sheet, (event, date_heading, _) in EVENT_SHEETS.items():
            for source in sorted(self.export.rows(sheet), key=lambda source: source.text(*date_heading.split())):
                try:
                    row = event_row(self.export, source, self.items, self.ship.mblsd_n)
                except Refused as refusal:
                    self.export.leave_out(source, str(refusal))
                    continue
                if event is Event.END_FOR_END and (is_end_a := source.flag("CurrentOutboadEndinUse")) is not None:
                    ends_after_turning[row.values["tag"]] = "A" if is_end_a else "B"
                self.earlier.settle_unless_new(row, {**row.values, "tag": source.text("RopeId", "LooseEtbPK")})
                yield row
        self.outboard_ends = ends_after_turning | self.outboard_ends  # an active assignment takes precedence

    def _complete_ropes(self, calls: list[Row], events: list[Row]) -> None:
        """Date each rope's hours and its first use, and warn of damage that the file has no record of."""
        # A rope's total already holds the file's calls, so it counts from after the last of them.
        after_calls = (date.fromisoformat(row.values["all_fast"][:10]) + timedelta(days=1) for row in calls)
        as_of = min(max([self.export.as_of, *after_calls]), self.export.as_of + timedelta(days=1))
        logged = {(row.values.get("tag"), row.values["event"]) for row in events}
        for source, row in self.ropes:
            known = self.ship.item_with_tag(row.values["tag"])
            if known and known.hours_as_of and known.hours_as_of > as_of and not self.earlier.id_of(row.key):
                row.values.pop("opening_hours", None)
            elif source.text("CurrentRunningHours") and row.values.get("opening_hours") is not None:
                row.values["hours_as_of"] = as_of.isoformat()
            first_use = row.values.get("in_service") or (known and known.in_service)
            if row.values.get("opening_hours") and row.values.get("received") and not first_use:
                row.values["in_service"] = row.values["received"]  # else its life would count from its next rigging
                row.warnings.append("It has hours but no date of first use, so its life counts from its receipt.")
            damage = row.values["damage_noted"] = source.text("DamageObserved") or None
            is_new_damage = damage and damage != self.earlier.last_value(row.key, "damage_noted")
            if is_new_damage and not is_withdrawn(row) and (row.values["tag"], Event.DEFECT) not in logged:
                row.warnings.append(
                    "Digimoor notes earlier damage to it, but the record is not in this file. Inspect it."
                )

    def _cancelling_row(self, source: Source) -> Row | None:
        if source.sheet == CALLS:
            return self.earlier.cancelling_row(source, "moorings", None)
        rope = self.items.get(f"{ROPES} {source.text('RopeId')}", {})
        return self.earlier.cancelling_row(source, "log", rope.get("tag", "Loose gear"))

    def read(self) -> list[Row]:
        self._check_ship()
        register = self._read_register()
        used: list[Placing] = []  # filled in as the calls are read
        for source in self.export.rows(_DRUMS):
            self._add_drum(source, source.id, source.text("AssignedNumber")[:60], source.text("Location")[:200])
        calls = list(self._read_calls(used))
        moves = list(self._read_rigging(used))
        events = list(self._read_events())
        self._complete_ropes(calls, [*moves, *events])
        for row in (*register, *self.drums.values()):
            self.earlier.keep_new_values(row)
        deleted = (source for source in self.export.deleted if source.sheet in (CALLS, *EVENT_SHEETS))
        cancelled = [self._cancelling_row(source) for source in deleted]
        unread = (sheet.name for key, sheet in self.export.unread.items() if not _SHEETS_WITHOUT_RECORDS.match(key))
        self.report.left_out += (LeftOut(name, None, "shipmoor does not read this sheet.") for name in unread)
        self.report.notes.append(f"This is a Digimoor export. Its hours are as of {show_day(self.export.as_of)}.")
        if self.earlier.is_older:
            self.report.notes.append("A later export has been imported. This one only adds what that one lacks.")
        if any(row.values["kind"] == "shackle" and not row.is_settled for row in register):
            self.report.notes.append("Digimoor does not say where shackles are rigged. Rig each on its own page.")
        return [*register, *self.drums.values(), *moves, *events, *calls, *filter(None, cancelled)]

    def finish(self, writing: Writing, rows: list[Row]) -> None:
        """Set the outboard ends that the stored end-for-ends do not give, and remember the export's keys."""
        ship, as_of = writing.ship, self.earlier.last_day
        moved_tags = {row.values["tag"] for row in rows if not row.is_settled and row.values.get("event") in _MOVES}
        moved_lines = [item for item in ship.usable if item.tag in moved_tags and item.kind is Kind.LINE]
        for item in moved_lines:
            history = ship.history(item)
            end = self.earlier.outboard_end(item, self.outboard_ends.get(item.tag))
            fitted_days = [stint.fitted.day for stint in ship.stints(item) if not stint.undated]
            has_changed_since = any(day and day > as_of for day in (history.last_turned, *fitted_days))
            if end not in (None, history.outboard_end) and not has_changed_since:
                day = item.in_service or item.received or as_of
                log(writing, Draft(Event.END_FOR_END, day, item.id, derived={"undated": True}))
        self.earlier.remember(writing, rows)
        for position_id, name in self.drum_names.items():
            save_position(writing, position_id, {"name": name})
        writing.current()

"""From the whole export to rows of the four plain tables."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from shipmoor.errors import Refused
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment.register import save_position
from shipmoor.logbook.records import Draft, log
from shipmoor.ship.items import Kind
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
from shipmoor.units import Habits, fold, name_key, parse_offset, show_day

_DRUMS, _ASSIGNMENTS, _USES = "MooringWinchDetail", "AssignRopeToWinch", "MOUsedWinchTbl"
_NO_RECORDS = re.compile("input|output|notification|looseetype|damageobserved|versiontable|trainingattachment")
_WEATHER = {"WindSpeed": "Wind", "CurrentSpeed": "Current", "AnySquall": "Squall", "SurgingObserved": "Surging"}
_MOVES = (Event.FIT, Event.END_FOR_END)
_WALL_CLOCK = Habits(offset=parse_offset("Z"))


def _local_time(source: Source, heading: str) -> datetime | None:
    cell = source.cell(heading)
    cell = datetime.combine(cell, time()) if type(cell) is date else cell  # a workbook gives midnight as a bare date
    text = read_cell(TABLES["moorings"]["let_go"].field, cell, _WALL_CLOCK, None, {})
    return datetime.fromisoformat(text).replace(tzinfo=None) if text else None


def _service_in(lead: str) -> str | None:
    return next((service for service in ("spring", "breast", "head", "stern") if service in fold(lead)), None)


class ExportReader:
    def __init__(self, sheets: list[Sheet], options: Options, ship: Ship, report: Report) -> None:
        self.options, self.ship, self.report = options, ship, report
        self.export = Export(sheets, report, options.leave_out)
        self.ropes = [(source, _register.rope_row(source)) for source in self.export.rows(ROPES)]
        self.earlier = Earlier(ship, self.export, (source for source, _ in self.ropes))
        if not self.earlier.is_older:  # its hours hold those of every earlier export
            self.export.as_of = self.earlier.last_day
        self.items: dict[str, dict[str, Any]] = {}  # the values of the register's rows, by their keys
        self.drums: dict[str, Row] = {}  # by WinchId
        self.lists_drums = fold(_DRUMS) in self.export.unread
        self.drum_names: dict[int, str] = {}  # for positions that an earlier export could only number
        self.outboard_ends: dict[str, str] = {}  # by tag

    def _check_ship(self) -> None:
        vessel, own = self.export.vessel, self.ship.particulars
        theirs, ours = (
            re.sub("[^0-9]", "", number or "").lstrip("0") for number in (vessel.text("imo"), own.imo_number)
        )
        name, subject = vessel.text("VesselName"), f"IMO {theirs}"
        if theirs and ours and theirs != ours and self.options.same.get(subject) != "ship":
            text = f"“Vessel” says that this file is from {name}, {subject}. This ship is {own.name}, IMO {ours}."
            self.report.ask(Question("same", subject, text, {"ship": "It is this ship's file: import it"}))
        elif name and fold(name) != fold(own.name) and not (theirs and ours):
            self.report.notes.append(f"The file is from “{name}”. Check that this is {own.name}.")

    def _read_register(self) -> list[Row]:
        ship, report = self.ship, self.report
        rows = [row for _, row in (*self.ropes, *_register.gear_rows(self.export))]
        for row in (row for row in rows if self.earlier.is_deleted_since(row.key)):
            report.leave_out(row, "A later export has it as deleted.")
        rows = [row for row in rows if not self.earlier.is_deleted_since(row.key)]
        self.ropes = [(source, row) for source, row in self.ropes if not self.earlier.is_deleted_since(row.key)]
        known = _register.match_items(ship, self.earlier, rows)
        fibres = {source.id: source.text("RopeType") for source in self.export.rows("MooringRopeType")}
        for source, row in self.ropes:
            fibre = fibres.get(source.text("RopeTypeId")) or f"Rope type {source.text('RopeTypeId')}".strip()
            if material := _register.material_of(fibre, self.options.words):
                row.values["material"] = material
            elif row.key not in known:
                report.ask_word(row, "material", fibre)
        for row in rows:
            row.values["marked"] = row.values.get("tag")
            if item := known.get(row.key):
                row.values["tag"] = item.tag
                if name_key(row.values["marked"] or item.tag) not in name_key(item.tag):
                    row.warnings.append(f"Digimoor calls it {row.values['marked']}. It keeps its tag, {item.tag}.")
        for row in (row for row in rows if row.key in known and ship.history(known[row.key]).voided):
            report.leave_out(row, "The item was cancelled in the register.")
        rows = [row for row in rows if not (row.key in known and ship.history(known[row.key]).voided)]
        _register.make_tags_unique(ship, [row for row in rows if row.key not in known])
        offer_tags(report, self.options.offer_tags, rows, in_use=(item.tag for item in ship.items.values()))
        for source in self.export.deleted:
            self.earlier.note_deleted(source.key)
            if (item := self.earlier.item(source.key)) and item in ship.usable and item not in known.values():
                report.notes.append(f"{item.tag} is now deleted in Digimoor. It stays here until you cancel it.")
        self.items = {row.key: row.values for row in rows}
        return rows

    def _add_drum(self, source: Source, drum_id: str, name: str, station: str = "") -> None:
        row = source.as_row("positions", {}, station=station, service=_service_in(source.text("Lead")))
        row.key = f"{_DRUMS} {drum_id}"
        known = self.ship.positions.get(self.earlier.id_of(row.key))
        if not name or name_key(name) in {name_key(other.values["position"]) for other in self.drums.values()}:
            name = f"{name} ({drum_id})" if name else f"Drum {drum_id}"
        row.values["position"] = known.name if known else name
        if known and known.name == f"Drum {drum_id}" and not self.ship.position_named(name):
            self.drum_names[known.id] = name
            self.report.notes.append(f"{known.name} gets its name from this file: {name}.")
        self.drums[drum_id] = row

    def _placing(self, source: Source, day: date) -> Placing | None:
        rope, drum_id = self.items.get(f"{ROPES} {source.text('RopeId')}"), source.reference("WinchId")
        if rope is None:
            self.export.leave_out(source, "It names no rope that is taken from this file.")
            return None
        if drum_id and drum_id not in self.drums and not self.lists_drums:
            self._add_drum(source, drum_id, "")
        drum = self.drums.get(drum_id)
        if (
            drum
            and (service := _service_in(source.text("Lead")))
            and not self.ship.position_named(drum.values["position"])
        ):
            drum.values.setdefault("service", service)
        return Placing(day, source, rope, drum.values["position"] if drum else None)

    def _call_row(self, source: Source, uses: list[Source], used: list[Placing]) -> Row:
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
        is_new = self.earlier.is_new(
            row, row.values, times, sorted(placing.source.text("RopeId") for placing in placings)
        )
        if is_new and self.options.habits.offset is None:
            self.report.questions["offset"] = f"“{CALLS}”, “FastDatetime”: the times have no offset from UTC."
            row.waiting = True
        offset = self.options.habits.offset or _WALL_CLOCK.offset
        row.values |= {name: when.replace(tzinfo=offset).isoformat() for name, when in times.items() if when}
        row.values["lines"] = "; ".join(tags := [placing.rope["tag"] for placing in placings]) or None
        row.values["tags"] = tags
        return row

    def _read_calls(self, used: list[Placing]) -> Iterator[Row]:
        uses: dict[str, list[Source]] = {}
        for use in self.export.rows(_USES):
            uses.setdefault(use.text("OperationID"), []).append(use)
        for source in sorted(self.export.rows(CALLS), key=lambda call: call.text("FastDatetime")):
            try:
                yield self._call_row(source, uses.pop(source.id, []), used)
            except Refused as refusal:
                self.export.leave_out(source, str(refusal))
        for use in (use for listed in uses.values() for use in listed):
            self.export.leave_out(use, "Its port call is deleted, or is not in this file.")

    def _read_rigging(self, used: list[Placing]) -> Iterator[Row]:
        assigned, as_of = [], self.export.as_of
        for source in self.export.rows(_ASSIGNMENTS, with_inactive=True):
            placing = self._placing(source, source.day("AssignedDate") or source.day("CreatedDate") or as_of)
            if placing and placing.drum:
                assigned.append(placing)
            elif placing:
                self.export.leave_out(source, "It names no drum that is taken from this file.")
        assigned = _rigging.in_order(assigned)
        for placing in assigned:
            if placing.is_active and (is_a := placing.source.flag("Outboard")) is not None:
                self.outboard_ends[placing.rope["tag"]] = "A" if is_a else "B"
        tags = {placing.rope["tag"] for placing in assigned}
        others = [(source, row.values) for source, row in self.ropes if row.values["tag"] not in tags]
        for source, row in (
            *_rigging.assigned_rows(self.ship, assigned, as_of, self.earlier.is_older),
            *_rigging.kept_rows(self.ship, assigned if self.earlier.is_older else []),
            *_rigging.withdrawn_rows(self.ship, others, as_of),
            *_rigging.used_rows(self.ship, used, assigned, as_of),
        ):
            if source.text("AssignedDate") and not source.day("AssignedDate"):
                row.warnings.append(f"“AssignedDate” cannot be read, so it is dated {show_day(row.values['date'])}.")
            self.earlier.is_new(row, source.text("RopeId"), source.text("WinchId"), source.day("AssignedDate"))
            yield row

    def _read_events(self) -> Iterator[Row]:
        ends = {}
        for sheet, (event, date_heading, _) in EVENT_SHEETS.items():
            for source in sorted(self.export.rows(sheet), key=lambda source: source.text(*date_heading.split())):
                try:
                    row = event_row(self.export, source, self.items, self.ship.mblsd_n)
                except Refused as refusal:
                    self.export.leave_out(source, str(refusal))
                    continue
                if event is Event.END_FOR_END and (is_a := source.flag("CurrentOutboadEndinUse")) is not None:
                    ends[row.values["tag"]] = "A" if is_a else "B"
                self.earlier.is_new(row, {**row.values, "tag": source.text("RopeId", "LooseEtbPK")})
                yield row
        self.outboard_ends = ends | self.outboard_ends

    def _complete_ropes(self, calls: list[Row], events: list[Row]) -> None:
        # A rope's total already holds the file's calls, so it counts from after the last of them.
        after_calls = (date.fromisoformat(row.values["all_fast"][:10]) + timedelta(days=1) for row in calls)
        as_of = min(max([self.export.as_of, *after_calls]), self.export.as_of + timedelta(days=1))
        logged = {(row.values.get("tag"), row.values["event"]) for row in events}
        for source, row in self.ropes:
            known = self.ship.tagged(row.values["tag"])
            if known and known.hours_as_of and known.hours_as_of > as_of and not self.earlier.id_of(row.key):
                row.values.pop("opening_hours", None)
            elif source.text("CurrentRunningHours") and row.values.get("opening_hours") is not None:
                row.values["hours_as_of"] = as_of.isoformat()
            first_use = row.values.get("in_service") or (known and known.in_service)
            if row.values.get("opening_hours") and row.values.get("received") and not first_use:
                row.values["in_service"] = row.values["received"]  # else its life would count from its next rigging
                row.warnings.append("It has hours but no date of first use, so its life counts from its receipt.")
            damage = row.values["damage_noted"] = source.text("DamageObserved") or None
            is_news = damage and damage != self.earlier.last_value(row.key, "damage_noted")
            if is_news and not is_withdrawn(row) and (row.values["tag"], Event.DEFECT) not in logged:
                row.warnings.append(
                    "Digimoor notes earlier damage to it, but the record is not in this file. Inspect it."
                )

    def _cancelled(self, source: Source) -> Row | None:
        if source.sheet == CALLS:
            return self.earlier.cancelled(source, "moorings", None)
        rope = self.items.get(f"{ROPES} {source.text('RopeId')}", {})
        return self.earlier.cancelled(source, "log", rope.get("tag", "Loose gear"))

    def read(self) -> list[Row]:
        self._check_ship()
        register, used = self._read_register(), list[Placing]()
        for source in self.export.rows(_DRUMS):
            self._add_drum(source, source.id, source.text("AssignedNumber")[:60], source.text("Location")[:200])
        calls = list(self._read_calls(used))
        moves = list(self._read_rigging(used))
        events = list(self._read_events())
        self._complete_ropes(calls, [*moves, *events])
        for row in (*register, *self.drums.values()):
            self.earlier.keep_new_values(row)
        deleted = (source for source in self.export.deleted if source.sheet in (CALLS, *EVENT_SHEETS))
        cancelled = [self._cancelled(source) for source in deleted]
        unread = (sheet.name for key, sheet in self.export.unread.items() if not _NO_RECORDS.match(key))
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
        moved = {row.values["tag"] for row in rows if not row.is_settled and row.values.get("event") in _MOVES}
        for item in (item for item in ship.usable if item.tag in moved and item.kind is Kind.LINE):
            history, end = ship.history(item), self.earlier.outboard_end(item, self.outboard_ends.get(item.tag))
            changes = (history.last_turned, *(stint.fitted.day for stint in ship.stints(item) if not stint.undated))
            if end not in (None, history.outboard_end) and all(day <= as_of for day in changes if day):
                day = item.in_service or item.received or as_of
                log(writing, Draft(Event.END_FOR_END, day, item.id, derived={"undated": True}))
        self.earlier.remember(writing, rows)
        for position_id, name in self.drum_names.items():
            save_position(writing, position_id, {"name": name})
        writing.current()

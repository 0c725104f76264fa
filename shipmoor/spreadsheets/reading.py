"""From a file to rows of values, with every problem and question named. Nothing is written here."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from shipmoor.errors import Refused
from shipmoor.ship.items import Item
from shipmoor.ship.positions import Position
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets import register_habits
from shipmoor.spreadsheets.answers import Options as Options
from shipmoor.spreadsheets.answers import for_sheet, values_for
from shipmoor.spreadsheets.cells import date_order_of
from shipmoor.spreadsheets.columns import TABLES
from shipmoor.spreadsheets.evidence import taken
from shipmoor.spreadsheets.headings import match_heading
from shipmoor.spreadsheets.identity import Tags, join_repeats
from shipmoor.spreadsheets.labels import with_labels
from shipmoor.spreadsheets.layout import Layout, column_named, fill_merged, find_layout
from shipmoor.spreadsheets.memory import Memory, described, fingerprint
from shipmoor.spreadsheets.questions import ask_about_columns, ask_about_remarks, ask_for_missing
from shipmoor.spreadsheets.recognising import event_of
from shipmoor.spreadsheets.rows import Progress, Report, Row
from shipmoor.spreadsheets.sheets import GREATEST_FILE, HEADING_ROWS, Sheet, texts_of
from shipmoor.spreadsheets.sorting import Sorter
from shipmoor.spreadsheets.table_reading import TableReader
from shipmoor.spreadsheets.text_files import read_text
from shipmoor.spreadsheets.workbooks import is_workbook, read_workbook
from shipmoor.units import name_key


class Part(NamedTuple):
    """One plain table of the file."""

    table: str
    layout: Layout
    rows: list[Row]

    @property
    def counts(self) -> dict[str, int]:
        return Report([row for row in self.rows if not row.problems]).counts


@dataclass
class Reading:
    table: str  # blank for every table in the file
    report: Report = field(default_factory=Report)
    sheet_names: list[str] = field(default_factory=list)
    layout: Layout | None = None  # of the first part
    parts: list[Part] = field(default_factory=list)
    options: Options = field(default_factory=Options)  # with what was remembered
    fingerprints: list[str] = field(default_factory=list)  # of the sheets that were used


def _sheets(content: bytes, table: str, options: Options, notes: list[str]) -> list[Sheet]:
    if not content.strip():
        raise Refused("The file is empty.")
    if len(content) > GREATEST_FILE:
        raise Refused(f"The file is over {GREATEST_FILE // 2**20} MB. Save only the table, or split it.")
    if is_workbook(content):
        return read_workbook(content)

    def is_heading(text: str) -> bool:
        return any(match_heading(each, text.strip()).column for each in ([table] if table else TABLES))

    return [read_text(content, options.encoding, is_heading, notes)]


def _with_rows(ship: Ship, rows: list[Row]) -> Ship:
    """With these items and positions too, under negative ids, for the file's other sheets to refer to."""
    items, positions = dict(ship.items), dict(ship.positions)
    names = {name_key(each.name) for each in positions.values()}
    for row in rows:
        tag, name = row.values.get("tag"), row.values.get("position")
        if tag and not ship.tagged(tag):
            stated = {key: row.values[key] for key in ("certificate", "material") if row.values.get(key)}
            items[-len(items) - 1] = Item.of(-len(items) - 1, tag, row.values.get("kind") or "line", stated)
        if name and name_key(name) not in names:
            names.add(name_key(name))
            positions[-len(positions) - 1] = Position(-len(positions) - 1, name)
    return replace(ship, items=items, positions=positions)


class _FileReader:
    def __init__(self, reading: Reading, sheets: list[Sheet], ship: Ship, progress: Progress) -> None:
        self.reading, self.report, self.options = reading, reading.report, reading.options
        self.ship, self.progress = ship, progress
        self.dates = cache(lambda: date_order_of(sheets) if len(sheets) > 1 else None)
        self.sorter = Sorter(sheets, reading.table, self.options, ship, self.report)
        self.rows_in_all, self.rows_read = sum(len(each.rows) for each in sheets) or 1, 0
        self.tags_by_row: dict[tuple[str, int], str] = {}

    @contextmanager
    def _on(self, sheet: Sheet) -> Iterator[None]:
        """What is said within is said of this sheet, and its refusal does not hide the next sheet's."""
        notes, prefix = self.report.notes, f"“{sheet.label}”: " if self.report.several_sheets or sheet.part else ""
        count = len(notes)
        try:
            yield
        except Refused as refusal:
            self.report.problems.append(f"{prefix}{refusal}")
        notes[count:] = [prefix + each for each in notes[count:]]

    def _layout(self, table: str, sheet: Sheet) -> Layout:
        """With no table named, a choice of column holds for those tables that have such a column."""
        mapping, notes = for_sheet(self.options.mapping, sheet), list[str]()
        if not self.reading.table:
            elsewhere = {key for key, name in mapping.items() if any(column_named(each, name) for each in TABLES)}
            mapping = {key: name for key, name in mapping.items() if key not in elsewhere or column_named(table, name)}
        layout = find_layout(table, sheet, mapping, notes, self.ship)
        while layout and (fuller := with_labels(table, layout, self.ship, self.report.notes)):
            layout = find_layout(table, fuller, mapping, notes := [], self.ship)
        if layout is None:
            columns = ", ".join(list(TABLES[table])[:5])
            raise Refused(
                f"No row of headings was found in the first {HEADING_ROWS} rows. "
                f"The {table} table has columns such as {columns}."
            )
        self.report.notes += notes
        fill_merged(layout)
        return layout

    def _require_columns(self, reader: TableReader) -> None:
        table, layout = reader.table, reader.layout
        names = layout.names | reader.given.keys()
        needed = [each.name for each in TABLES[table].values() if each.required and each.name not in names]
        if table == "equipment":
            needed = [] if names & {"tag", "material", "certificate"} else ["tag"]
        elif table == "log" and names & {"tag", "position"} and len(needed) < 2:
            needed = []  # the other is asked for
        if needed:
            found = ", ".join(each.text for each in layout.headings[:20])
            raise Refused(
                f"No column was recognised as {' or '.join(needed)}. The headings are: {found}. "
                f"Is this the {table} table?"
            )

    def _reader(self, table: str, sheet: Sheet) -> TableReader:
        layout, options = self._layout(table, sheet), self.options
        # Beside a result, "Action" is blank where the inspection led to none.
        events = [
            each
            for each in taken(layout.headings, "event")
            if each.text.casefold() != "action" or not layout.has("result")
        ]
        stated = events or "event" in for_sheet(options.given, sheet)
        if table == "log" and not stated and (event := event_of(layout)):
            self.report.notes.append(f"No column gives the event, so each row is taken as “{event}”.")
            options = replace(options, given={**options.given, "event": event.value})
        if layout.has("abrasion") and not any(each.text == "abrasion" for each in layout.headings):
            self.report.notes.append("Grades are read on a scale from 1 (new) to 7. The worst in a row governs.")
        return TableReader(table, layout, options, self.ship, self.report)

    def _read(self, table: str, sheet: Sheet, wanted: bool = True) -> None:
        with self._on(sheet):
            reader = self._reader(table, sheet)
            part = Part(table, reader.layout, [])
            self.reading.parts += [part] if wanted else []
            self._require_columns(reader)
            start, self.rows_read = self.rows_read, min(self.rows_in_all, self.rows_read + len(sheet.rows))
            shares = 0.1 + 0.3 * start / self.rows_in_all, 0.1 + 0.3 * self.rows_read / self.rows_in_all
            part.rows.extend(reader.read(self.progress, shares, self.dates))
            tags = Tags(self.ship, self.report, self.options.same, self.sorter.tags_in_file)
            if table == "equipment":
                register_habits.settle_register(part.rows, tags, self.options, reader.layout)
                self.tags_by_row |= {(row.sheet, row.number): row.values.get("tag") or "" for row in part.rows}
            else:
                register_habits.settle_names(part.rows, tags)
            if table == "log":
                ask_about_remarks(reader, part.rows)
            ask_about_columns(reader, part.rows)
            ask_for_missing(reader, part.rows)
            self.report.rows += part.rows
            if table in ("equipment", "positions") and self.sorter.has_more:
                self.ship = _with_rows(self.ship, part.rows)

    def _read_for_tags(self, sheet: Sheet) -> None:
        """A register that was not asked for, but whose keys the chosen table uses."""
        report, ship, self.report = self.report, self.ship, Report()
        self._read("equipment", sheet, wanted=False)
        self.report, self.ship = report, ship

    def read(self) -> None:
        for sheet, wanted in self.sorter.registers():
            self._read("equipment", sheet) if wanted else self._read_for_tags(sheet)
        for sheet in self.sorter.lists_of_drums(self.tags_by_row):
            self._read("positions", sheet)
        for table, sheet in self.sorter.histories(self.ship, self.tags_by_row):
            self._read(table, sheet)
        join_repeats((row for row in self.report.rows if row.table == "equipment"), self.ship.settings.force_unit)


def _check_answers(reading: Reading, given: Options) -> Iterator[str]:
    """A flag that names nothing in the file is a slip, and must not pass for an answer."""
    sheets = [part.layout.sheet for part in reading.parts]
    for key in given.mapping:
        headings = (
            name_key(each.text) in for_sheet({key: ""}, part.layout.sheet)
            for part in reading.parts
            for each in part.layout.headings
        )
        if sheets and not any(headings):
            yield f"There is no heading “{key}” to give a column to."
    for key in given.given:
        columns = (
            column_named(part.table, name)
            for part in reading.parts
            for name in values_for(Options(given={key: ""}), part.layout.sheet)
        )
        if sheets and not any(columns):
            yield f"There is no column “{key}” to give a value to."


def _names_known_item(sheets: list[Sheet], ship: Ship) -> bool:
    certificates = {item.certificate for item in ship.items.values() if item.certificate}
    texts = (text for sheet in sheets for row in sheet.rows[:200] for text in texts_of(row[:60]))
    return any(
        text in certificates
        or ((ship.tagged(text) or ship.position_named(text)) and not re.fullmatch("[0-9]{1,3}", text))
        for text in texts
    )


def read_table(
    content: bytes,
    table: str,
    options: Options,
    ship: Ship,
    progress: Progress = lambda *_: None,
    memory: Memory | None = None,
) -> Reading:
    """With a blank `table`, every table in the file is read."""
    reading = Reading(table, options=options)
    report = reading.report
    try:
        progress(0.02, "Opening the file")
        sheets = _sheets(content, table, options, report.notes)
        reading.sheet_names = [each.name for each in sheets if not each.is_text]
        fingerprints = {each.name: fingerprint(each) for each in sheets}
        if memory:
            reading.options = memory.recall(sheets, options, _names_known_item(sheets, ship))
            if said := described(reading.options.remembered):
                report.notes.append(f"Answers remembered from an earlier copy of this sheet: {said}.")
        _FileReader(reading, sheets, ship, progress).read()
        reading.layout = reading.parts[0].layout if reading.parts else None
        reading.fingerprints = [fingerprints[part.layout.sheet.name] for part in reading.parts]
        report.problems += _check_answers(reading, options)
    except Refused as refusal:
        report.problems.append(str(refusal))
    return reading

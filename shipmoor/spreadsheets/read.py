"""From a file to rows of values, with every problem and question named. Nothing is written here."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from shipmoor.errors import Ambiguous, Refused
from shipmoor.ship.items import Item
from shipmoor.ship.positions import Position
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import taken
from shipmoor.spreadsheets.detect.cover_cells import with_labels
from shipmoor.spreadsheets.detect.layout import (
    Layout,
    column_named,
    fill_merged,
    find_layout,
    is_heading_row,
    likely_layout,
)
from shipmoor.spreadsheets.digimoor._export import is_export
from shipmoor.spreadsheets.digimoor._reader import ExportReader
from shipmoor.spreadsheets.formats.sheets import GREATEST_FILE, HEADING_ROWS, Sheet, texts_of
from shipmoor.spreadsheets.formats.text_files import code_pages_for, read_text
from shipmoor.spreadsheets.formats.workbooks import is_workbook, read_workbook
from shipmoor.spreadsheets.model.options import Options as Options
from shipmoor.spreadsheets.model.options import for_sheet, values_for
from shipmoor.spreadsheets.model.rows import Progress, Report, Row
from shipmoor.spreadsheets.steps import register_fixups
from shipmoor.spreadsheets.steps.questions import ask_about_columns, ask_about_remarks, ask_for_missing
from shipmoor.spreadsheets.steps.saved_answers import Memory, described, fingerprint
from shipmoor.spreadsheets.steps.sheet_order import Sorter
from shipmoor.spreadsheets.steps.table_kind import DESCRIBING, event_of
from shipmoor.spreadsheets.steps.table_reading import TableReader
from shipmoor.spreadsheets.values.cells import date_order_of
from shipmoor.spreadsheets.values.item_matching import Tags, join_repeats
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.spreadsheets.words.headings import EXACT, match_heading
from shipmoor.units import counted, name_key

_OF_USE = frozenset({"running_hours", "last_inspected", "last_detailed", "abrasion", "turned"})
_LIST_OF_USE = re.compile(r"(?i)hours|inspect")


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
    sheets: list[Sheet] = field(default_factory=list)  # as they are in the file
    export: ExportReader | None = None  # if the file is a Digimoor export
    encodings: dict[str, str] = field(default_factory=dict)  # the choices, if the code page is asked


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


def _refuse_new_items(rows: list[Row], reader: TableReader, is_named: bool) -> None:
    """A list of hours or inspections is no register. `is_named`: the user has said that it is the equipment table."""
    names, options, sheet = reader.layout.names, reader.options, reader.layout.sheet
    if options.kind or "kind" in reader.given:
        return
    is_named = is_named or options.row_type(sheet) is not None
    described = (names | reader.given.keys()) & DESCRIBING - {"is_tail"}
    unknown = [row for row in rows if not reader.ship.tagged(row.values.get("tag") or "")]
    adds_to_known = len(unknown) < len(rows) and not described
    is_titled_so = _LIST_OF_USE.search(sheet.name) and described <= {"material", "kind"}
    has_only_use = not described and names.isdisjoint(("diameter_mm", "length_m", "position"))
    if adds_to_known or (not is_named and (is_titled_so or has_only_use)):
        for row in (row for row in unknown if not _OF_USE.isdisjoint(row.values)):
            row.problems.append(
                f"“{row.values.get('tag') or ''}” is not in the register, and this sheet adds no items. "
                "If it should, say which kind of item each row is."
            )


def _marked_row(marks: Mapping[str, str], sheet: Sheet) -> int | None:
    """Return the index of the row. A text file has one sheet, so any name stands for it."""
    text = next((row for name, row in marks.items() if sheet.is_text or name_key(name) == name_key(sheet.name)), "")
    if text and not (re.fullmatch("[0-9]{1,7}", text) and int(text) > 0):
        raise Refused(f"“{text[:20]}” is not the number of a row.")
    return int(text) - 1 if text else None


def _as_marked(sheet: Sheet, options: Options, report: Report) -> Sheet:
    """Return a copy that holds only the table that the user has marked, with the titles above it."""
    top, last = _marked_row(options.headings_row, sheet), _marked_row(options.last_row, sheet)
    rows, named = (
        list(sheet.rows if last is None else sheet.rows[: last + 1]),
        f" of “{sheet.name}”" if sheet.name else "",
    )
    if top is not None and not any(texts_of(rows[top] if top < len(rows) else [])):
        raise Refused(f"Row {top + 1}{named} cannot be the headings: it is blank, or lies below the last row.")
    has_headings = [any(is_heading_row(table, row) for table in TABLES) for row in sheet.rows[:HEADING_ROWS]]
    if top is None and any(has_headings) and not any(has_headings[: len(rows)]):
        raise Refused(
            f"The last row{named}, {len(rows)}, lies above the headings in row {has_headings.index(True) + 1}."
        )
    if below := sum(any(texts_of(row)) for row in sheet.rows[len(rows) :]):
        report.notes.append(f"{counted(below, 'row')} below row {len(rows)}{named} left out, as you marked.")
    above = [index for index, row in enumerate(rows[: top or 0]) if sum(map(bool, texts_of(row))) > 1]
    if any(is_heading_row(table, rows[index]) for index in above[:-1] for table in TABLES):  # another table
        rows[: above[-1] + 1] = [[] for _ in range(above[-1] + 1)]
    return replace(sheet, rows=rows, marked_top=top)


def _keep_as_remarks(layout: Layout, is_defect: bool) -> Layout:
    """The user has named the event, so a column that was guessed to give it is text. A defect keeps all its text."""
    columns = TABLES["log"]
    kept = (columns["event"], columns["result"], None) if is_defect else (columns["event"],)
    for heading in layout.headings:
        if heading.certainty <= EXACT and heading.values and heading.column in kept:
            heading.column = columns["remarks"]
    return replace(layout)  # without what it had cached


def _read_export(reading: Reading, ship: Ship) -> None:
    report = reading.report
    reading.export, report.several_sheets = ExportReader(reading.sheets, reading.options, ship, report), True
    report.rows = [row for row in reading.export.read() if reading.table in ("", row.table)]
    parts: dict[tuple[str, str], Part] = {}
    for row in report.rows:
        part = Part(row.table, Layout(Sheet(row.sheet, []), [], 0, 1), [])
        parts.setdefault((row.sheet, row.table), part).rows.append(row)
    reading.parts = list(parts.values())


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
        try:
            layout = find_layout(table, sheet, mapping, notes, self.ship)
        except Refused:  # the preview still shows its columns, so that the user can settle them
            self.reading.parts.append(Part(table, likely_layout(table, sheet, mapping, [], self.ship), []))  # type: ignore[arg-type]
            raise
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
        if table == "log" and options.row_type(sheet) not in (None, table):
            layout = _keep_as_remarks(layout, is_defect=options.row_type(sheet) == Event.DEFECT)
        # Beside a result, "Action" is blank where the inspection led to none.
        events = [
            each
            for each in taken(layout.headings, "event")
            if each.text.casefold() != "action" or not layout.has("result")
        ]
        stated = events or "event" in values_for(options, sheet)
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
                _refuse_new_items(part.rows, reader, bool(self.reading.table))
                register_fixups.settle_register(part.rows, tags, self.options, reader.layout)
                self.tags_by_row |= {(row.sheet, row.number): row.values.get("tag") or "" for row in part.rows}
            else:
                register_fixups.settle_names(part.rows, tags)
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
        for sheet, wanted in self.sorter.registers(self.tags_by_row):
            self._read("equipment", sheet) if wanted else self._read_for_tags(sheet)
        for sheet in self.sorter.lists_of_drums(self.tags_by_row):
            self._read("positions", sheet)
        for table, sheet in self.sorter.histories(self.ship, self.tags_by_row):
            self._read(table, sheet)
        join_repeats((row for row in self.report.rows if row.table == "equipment"), self.ship.settings.force_unit)


def _check_answers(reading: Reading, given: Options) -> Iterator[str]:
    """A flag that names nothing in the file is a slip, and must not pass for an answer."""
    sheets = [part.layout.sheet for part in reading.parts]
    headings = [(part.layout.sheet, heading.text) for part in reading.parts for heading in part.layout.headings]
    for sheet in reading.sheets:
        head = (*sheet.rows[:HEADING_ROWS], *sheet.rows[_marked_row(given.headings_row, sheet) or 0 :][:1])
        headings += ((sheet, text) for row in head for text in texts_of(row) if sheets and given.mapping)
    for key in given.mapping:
        if sheets and not any(name_key(text) in for_sheet({key: ""}, sheet) for sheet, text in headings):
            yield f"There is no heading “{key}” to give a column to."
    for name in (*given.headings_row, *given.last_row):
        if reading.sheet_names and name_key(name) not in map(name_key, reading.sheet_names):
            yield f"There is no sheet “{name}”. The sheets are: {', '.join(reading.sheet_names)}."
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
        sheets = reading.sheets = _sheets(content, table, options, report.notes)
        reading.sheet_names = [each.name for each in sheets if not each.is_text]
        is_digimoor = is_export(sheets)
        if not is_digimoor:
            sheets = [_as_marked(sheet, options, report) for sheet in sheets]
        fingerprints = {each.name: fingerprint(each) for each in sheets}
        if memory:
            reading.options = memory.recall(sheets, options, _names_known_item(sheets, ship))
            if said := described(reading.options.remembered):
                report.notes.append(f"Answers remembered from an earlier copy of this sheet: {said}.")
        if is_digimoor:
            _read_export(reading, ship)
        else:
            _FileReader(reading, sheets, ship, progress).read()
            report.problems += _check_answers(reading, options)
        reading.layout = reading.parts[0].layout if reading.parts else None
        used = {part.layout.sheet.name for part in reading.parts}
        reading.fingerprints = [key for name, key in fingerprints.items() if is_digimoor or name in used]
    except Ambiguous as doubt:
        report.questions |= doubt.questions
        reading.encodings = code_pages_for(content)
    except Refused as refusal:
        report.problems.append(str(refusal))
    return reading

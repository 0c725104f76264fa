"""Reads the sheets of an ordinary file (not a Digimoor export) into rows, the registers first."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

from shipmoor.errors import Refused
from shipmoor.ship.items import Item
from shipmoor.ship.positions import Position
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import headings_mapped_to
from shipmoor.spreadsheets.detect.cover_cells import with_labels
from shipmoor.spreadsheets.detect.layout import (
    Layout,
    column_named,
    fill_merged,
    find_layout,
    likely_layout,
)
from shipmoor.spreadsheets.formats.sheets import HEADING_ROWS, Sheet
from shipmoor.spreadsheets.model.options import answers_for_sheet, given_values_for
from shipmoor.spreadsheets.model.reading import Part, Reading
from shipmoor.spreadsheets.model.rows import Progress, Report, Row
from shipmoor.spreadsheets.steps import register_fixups
from shipmoor.spreadsheets.steps.questions import ask_about_columns, ask_about_remarks, ask_for_missing
from shipmoor.spreadsheets.steps.sheet_order import SheetSorter
from shipmoor.spreadsheets.steps.table_kind import DESCRIBING_COLUMNS, event_of
from shipmoor.spreadsheets.steps.table_reading import TableReader
from shipmoor.spreadsheets.values.cells import date_order_of
from shipmoor.spreadsheets.values.item_matching import TagMatcher, merge_repeated_items
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.spreadsheets.words.headings import EXACT
from shipmoor.units import name_key

_USAGE_COLUMNS = frozenset({"running_hours", "last_inspected", "last_detailed", "abrasion", "turned"})
_USAGE_SHEET_NAME = re.compile(r"(?i)hours|inspect")


def _with_provisional_items(ship: Ship, rows: list[Row]) -> Ship:
    """Return the ship with the new items and positions of these rows, for the file's other sheets to refer to.

    They are not stored yet, so they have negative ids.
    """
    items, positions = dict(ship.items), dict(ship.positions)
    position_keys = {name_key(position.name) for position in positions.values()}
    for row in rows:
        tag, name = row.values.get("tag"), row.values.get("position")
        if tag and not ship.item_with_tag(tag):
            item_id = -len(items) - 1
            particulars = {key: row.values[key] for key in ("certificate", "material") if row.values.get(key)}
            items[item_id] = Item.of(item_id, tag, row.values.get("kind") or "line", particulars)
        if name and name_key(name) not in position_keys:
            position_keys.add(name_key(name))
            position_id = -len(positions) - 1
            positions[position_id] = Position(position_id, name)
    return replace(ship, items=items, positions=positions)


def _refuse_new_items(rows: list[Row], reader: TableReader, table_is_named: bool) -> None:
    """Refuse the rows with unknown tags if the sheet only lists hours or inspections, and so is not a register.

    `table_is_named` means that the user has said that the file is the equipment table.
    """
    column_names, options, sheet = reader.layout.names, reader.options, reader.layout.sheet
    if options.kind or "kind" in reader.given:
        return
    is_called_register = table_is_named or options.row_type(sheet) is not None
    describing_columns = ((column_names | reader.given.keys()) & DESCRIBING_COLUMNS) - {"is_tail"}
    unknown_rows = [row for row in rows if not reader.ship.item_with_tag(row.values.get("tag") or "")]
    updates_known_items = len(unknown_rows) < len(rows) and not describing_columns
    has_usage_name = _USAGE_SHEET_NAME.search(sheet.name) and describing_columns <= {"material", "kind"}
    has_only_usage = not describing_columns and column_names.isdisjoint(("diameter_mm", "length_m", "position"))
    if updates_known_items or (not is_called_register and (has_usage_name or has_only_usage)):
        for row in unknown_rows:
            if not _USAGE_COLUMNS.isdisjoint(row.values):
                row.problems.append(
                    f"“{row.values.get('tag') or ''}” is not in the register, and this sheet adds no items. "
                    "If it should, say which kind of item each row is."
                )


def _keep_as_remarks(layout: Layout, is_defect: bool) -> Layout:
    """Return the layout with each column that was guessed to give the event read as remarks.

    This is for a sheet whose event the user has named. A defect also keeps a guessed result, and any unmatched text.
    """
    columns = TABLES["log"]
    text_columns = (columns["event"], columns["result"], None) if is_defect else (columns["event"],)
    for heading in layout.headings:
        if heading.certainty <= EXACT and heading.values and heading.column in text_columns:
            heading.column = columns["remarks"]
    return replace(layout)  # a copy, without the cached properties


def _has_event_column(layout: Layout) -> bool:
    """Return whether a column gives each row's event.

    "Action" beside a result does not count, because it is blank where the inspection led to no action.
    """
    return any(
        heading.text.casefold() != "action" or not layout.has("result")
        for heading in headings_mapped_to(layout.headings, "event")
    )


class SheetsReader:
    """Reads every table of the sheets, and adds its rows, problems and questions to the `Reading`."""

    def __init__(self, reading: Reading, sheets: list[Sheet], ship: Ship, progress: Progress) -> None:
        self.reading, self.report, self.options = reading, reading.report, reading.options
        self.ship, self.progress = ship, progress
        self.date_order = cache(lambda: date_order_of(sheets) if len(sheets) > 1 else None)
        self.sorter = SheetSorter(sheets, reading.table, self.options, ship, self.report)
        self.total_rows = max(1, sum(len(sheet.rows) for sheet in sheets))
        self.rows_read = 0
        self.tags_by_row: dict[tuple[str, int], str] = {}  # by the sheet's name and the row's number

    @contextmanager
    def _reporting_on(self, sheet: Sheet) -> Iterator[None]:
        """Put the sheet's label before the notes that are added within.

        A refusal is reported and not raised, so that the problems of the next sheet are found too.
        """
        prefix = f"“{sheet.label}”: " if self.report.several_sheets or sheet.part else ""
        notes = self.report.notes
        first_new = len(notes)
        try:
            yield
        except Refused as refusal:
            self.report.problems.append(f"{prefix}{refusal}")
        notes[first_new:] = [prefix + note for note in notes[first_new:]]

    def _mapping_for(self, table: str, sheet: Sheet) -> dict[str, str]:
        """Return the column that the user has chosen for each heading of this sheet.

        If no table is named, a choice holds only for the tables that have such a column.
        """
        mapping = answers_for_sheet(self.options.mapping, sheet)
        if self.reading.table:
            return mapping
        return {
            heading: name
            for heading, name in mapping.items()
            if column_named(table, name) or not any(column_named(other, name) for other in TABLES)
        }

    def _layout(self, table: str, sheet: Sheet) -> Layout:
        """Return where the table lies on the sheet and what its columns are. Raise `Refused` if it is not found."""
        mapping = self._mapping_for(table, sheet)
        notes: list[str] = []
        try:
            layout = find_layout(table, sheet, mapping, notes, self.ship)
        except Refused:  # the preview still shows its columns, so that the user can settle them
            self.reading.parts.append(Part(table, likely_layout(table, sheet, mapping, [], self.ship), []))  # type: ignore[arg-type]
            raise
        while layout and (sheet_with_labels := with_labels(table, layout, self.ship, self.report.notes)):
            notes = []  # only the notes on the final layout are kept
            layout = find_layout(table, sheet_with_labels, mapping, notes, self.ship)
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
        """Raise `Refused` if the table lacks a column that it cannot be read without."""
        table, layout = reader.table, reader.layout
        names = layout.names | reader.given.keys()
        missing = [column.name for column in TABLES[table].values() if column.required and column.name not in names]
        if table == "equipment":
            missing = [] if names & {"tag", "material", "certificate"} else ["tag"]
        elif table == "log" and names & {"tag", "position"} and len(missing) < 2:
            missing = []  # the user is asked for the one that is missing
        if missing:
            headings = ", ".join(heading.text for heading in layout.headings[:20])
            raise Refused(
                f"No column was recognised as {' or '.join(missing)}. The headings are: {headings}. "
                f"Is this the {table} table?"
            )

    def _table_reader(self, table: str, sheet: Sheet) -> TableReader:
        layout, options = self._layout(table, sheet), self.options
        if table == "log":
            row_type = options.row_type(sheet)
            if row_type not in (None, table):
                layout = _keep_as_remarks(layout, is_defect=row_type == Event.DEFECT)
            is_event_stated = _has_event_column(layout) or "event" in given_values_for(options, sheet)
            if not is_event_stated and (event := event_of(layout)):
                self.report.notes.append(f"No column gives the event, so each row is taken as “{event}”.")
                options = replace(options, given={**options.given, "event": event.value})
        if layout.has("abrasion") and not any(heading.text == "abrasion" for heading in layout.headings):
            self.report.notes.append(
                "Grades are read on a scale from 1 (new) to 7, or on the rope’s own. The worst in a row governs."
            )
        return TableReader(table, layout, options, self.ship, self.report)

    def _advance_progress(self, sheet: Sheet) -> tuple[float, float]:
        """Return the shares of the whole import at which this sheet begins and ends. Reading is from 0.1 to 0.4."""
        rows_before = self.rows_read
        self.rows_read = min(self.total_rows, rows_before + len(sheet.rows))
        return 0.1 + 0.3 * rows_before / self.total_rows, 0.1 + 0.3 * self.rows_read / self.total_rows

    def _read(self, table: str, sheet: Sheet, wanted: bool = True) -> None:
        with self._reporting_on(sheet):
            reader = self._table_reader(table, sheet)
            part = Part(table, reader.layout, [])
            if wanted:
                self.reading.parts.append(part)
            self._require_columns(reader)
            part.rows.extend(reader.read(self.progress, self._advance_progress(sheet), self.date_order))
            tags = TagMatcher(self.ship, self.report, self.options.same, self.sorter.tags_in_file)
            if table == "equipment":
                _refuse_new_items(part.rows, reader, bool(self.reading.table))
                register_fixups.resolve_register_items(part.rows, tags, self.options, reader.layout)
                self.tags_by_row |= {(row.sheet, row.number): row.values.get("tag") or "" for row in part.rows}
            else:
                register_fixups.resolve_tags_and_drums(part.rows, tags)
            if table == "log":
                ask_about_remarks(reader, part.rows)
            ask_about_columns(reader, part.rows)
            ask_for_missing(reader, part.rows)
            self.report.rows += part.rows
            if table in ("equipment", "positions") and self.sorter.has_more:
                self.ship = _with_provisional_items(self.ship, part.rows)

    def _read_for_tags(self, sheet: Sheet) -> None:
        """Read only the tags of a register that was not asked for, because the chosen table refers to its rows."""
        report, ship = self.report, self.ship
        self.report = Report()  # thrown away afterwards
        self._read("equipment", sheet, wanted=False)
        self.report, self.ship = report, ship

    def read(self) -> None:
        for sheet, wanted in self.sorter.registers(self.tags_by_row):
            if wanted:
                self._read("equipment", sheet)
            else:
                self._read_for_tags(sheet)
        for sheet in self.sorter.lists_of_drums(self.tags_by_row):
            self._read("positions", sheet)
        for table, sheet in self.sorter.histories(self.ship, self.tags_by_row):
            self._read(table, sheet)
        merge_repeated_items(
            (row for row in self.report.rows if row.table == "equipment"), self.ship.settings.force_unit
        )

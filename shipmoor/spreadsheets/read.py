"""Reads a file into rows of values, and names every problem and question. Nothing is written here."""

import re
from collections.abc import Iterator

from shipmoor.errors import Ambiguous, Refused
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets._marked_rows import cut_to_marked_table, marked_row_index
from shipmoor.spreadsheets._sheets_reader import SheetsReader
from shipmoor.spreadsheets.detect.layout import (
    Layout,
    column_named,
)
from shipmoor.spreadsheets.digimoor._export import is_export
from shipmoor.spreadsheets.digimoor._reader import ExportReader
from shipmoor.spreadsheets.formats.sheets import HEADING_ROWS, MAX_FILE_BYTES, Sheet, texts_of
from shipmoor.spreadsheets.formats.text_files import code_pages_for, read_text
from shipmoor.spreadsheets.formats.workbooks import is_workbook, read_workbook
from shipmoor.spreadsheets.model.options import Options, answers_for_sheet, given_values_for
from shipmoor.spreadsheets.model.reading import Part, Reading
from shipmoor.spreadsheets.model.rows import Progress
from shipmoor.spreadsheets.steps.saved_answers import SavedAnswers, describe_answers, fingerprint
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.spreadsheets.words.headings import match_heading
from shipmoor.units import name_key


def _open_sheets(content: bytes, table: str, options: Options, notes: list[str]) -> list[Sheet]:
    """Return the sheets of a workbook, or the one sheet of a text file."""
    if not content.strip():
        raise Refused("The file is empty.")
    if len(content) > MAX_FILE_BYTES:
        raise Refused(f"The file is over {MAX_FILE_BYTES // 2**20} MB. Save only the table, or split it.")
    if is_workbook(content):
        return read_workbook(content)

    possible_tables = [table] if table else list(TABLES)

    def is_heading(text: str) -> bool:
        return any(match_heading(name, text.strip()).column for name in possible_tables)

    return [read_text(content, options.encoding, is_heading, notes)]


def _read_export(reading: Reading, ship: Ship) -> None:
    """Read a Digimoor export into the `Reading`, with one part for each sheet and table."""
    report = reading.report
    reading.export = ExportReader(reading.sheets, reading.options, ship, report)
    report.several_sheets = True
    report.rows = [row for row in reading.export.read() if reading.table in ("", row.table)]
    parts: dict[tuple[str, str], Part] = {}
    for row in report.rows:
        part = Part(row.table, Layout(Sheet(row.sheet, []), [], 0, 1), [])
        parts.setdefault((row.sheet, row.table), part).rows.append(row)
    reading.parts = list(parts.values())


def _possible_headings(reading: Reading, options: Options) -> list[tuple[Sheet, str]]:
    """Return each text that the user may have taken for a heading, with its sheet."""
    headings = [(part.layout.sheet, heading.text) for part in reading.parts for heading in part.layout.headings]
    for sheet in reading.sheets:
        rows = list(sheet.rows[:HEADING_ROWS])
        marked_index = marked_row_index(options.headings_row, sheet)
        if marked_index is not None:
            rows += sheet.rows[marked_index : marked_index + 1]
        headings += [(sheet, text) for row in rows for text in texts_of(row)]
    return headings


def _unmatched_answers(reading: Reading, options: Options) -> Iterator[str]:
    """Yield a problem for each answer that names nothing in the file. A mistyped flag must not pass for an answer."""
    if reading.parts and options.mapping:
        headings = _possible_headings(reading, options)
        for key in options.mapping:
            if not any(name_key(text) in answers_for_sheet({key: ""}, sheet) for sheet, text in headings):
                yield f"There is no heading “{key}” to give a column to."
    for name in (*options.headings_row, *options.last_row):
        if reading.sheet_names and name_key(name) not in map(name_key, reading.sheet_names):
            yield f"There is no sheet “{name}”. The sheets are: {', '.join(reading.sheet_names)}."
    for key in options.given:
        columns = (
            column_named(part.table, name)
            for part in reading.parts
            for name in given_values_for(Options(given={key: ""}), part.layout.sheet)
        )
        if reading.parts and not any(columns):
            yield f"There is no column “{key}” to give a value to."


def _names_known_item(sheets: list[Sheet], ship: Ship) -> bool:
    """Return whether the first rows of a sheet hold a certificate, tag or position that the ship already has."""
    certificates = {item.certificate for item in ship.items.values() if item.certificate}

    def is_known(text: str) -> bool:
        if text in certificates:
            return True
        is_tag_or_position = bool(ship.item_with_tag(text) or ship.position_named(text))
        return is_tag_or_position and not re.fullmatch("[0-9]{1,3}", text)  # a small number may match by chance

    return any(is_known(text) for sheet in sheets for row in sheet.rows[:200] for text in texts_of(row[:60]))


def read_table(
    content: bytes,
    table: str,
    options: Options,
    ship: Ship,
    progress: Progress = lambda *_: None,
    memory: SavedAnswers | None = None,
) -> Reading:
    """Read this table from the file, or every table if `table` is blank. Problems go in the report, unraised."""
    reading = Reading(table, options=options)
    report = reading.report
    try:
        progress(0.02, "Opening the file")
        sheets = reading.sheets = _open_sheets(content, table, options, report.notes)
        reading.sheet_names = [sheet.name for sheet in sheets if not sheet.is_text]
        is_digimoor = is_export(sheets)
        if not is_digimoor:
            sheets = [cut_to_marked_table(sheet, options, report) for sheet in sheets]
        fingerprints = {sheet.name: fingerprint(sheet) for sheet in sheets}
        if memory:
            reading.options = memory.recall(sheets, options, _names_known_item(sheets, ship))
            if saved_answers := describe_answers(reading.options.remembered):
                report.notes.append(f"Answers remembered from an earlier copy of this sheet: {saved_answers}.")
        if is_digimoor:
            _read_export(reading, ship)
        else:
            SheetsReader(reading, sheets, ship, progress).read()
            report.problems += _unmatched_answers(reading, options)
        reading.layout = reading.parts[0].layout if reading.parts else None
        used_sheets = {part.layout.sheet.name for part in reading.parts}
        reading.fingerprints = [key for name, key in fingerprints.items() if is_digimoor or name in used_sheets]
    except Ambiguous as ambiguity:
        report.questions |= ambiguity.questions
        reading.encodings = code_pages_for(content)
    except Refused as refusal:
        report.problems.append(str(refusal))
    return reading

"""Cuts a sheet down to the table that the user has marked by its row of headings and its last row."""

import re
from collections.abc import Mapping
from dataclasses import replace

from shipmoor.errors import Refused
from shipmoor.spreadsheets.detect.layout import (
    is_heading_row,
)
from shipmoor.spreadsheets.formats.sheets import HEADING_ROWS, Cell, Sheet, texts_of
from shipmoor.spreadsheets.model.options import Options
from shipmoor.spreadsheets.model.rows import Report
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.units import name_key, show_count


def marked_row_index(marks: Mapping[str, str], sheet: Sheet) -> int | None:
    """Return the index of the row that is marked on this sheet. A text file has one sheet, so any name matches it."""
    text = next((row for name, row in marks.items() if sheet.is_text or name_key(name) == name_key(sheet.name)), "")
    if not text:
        return None
    if not (re.fullmatch("[0-9]{1,7}", text) and int(text) > 0):
        raise Refused(f"“{text[:20]}” is not the number of a row.")
    return int(text) - 1


def _is_headings_of_any_table(row: list[Cell]) -> bool:
    return any(is_heading_row(table, row) for table in TABLES)


def _blank_tables_above(rows: list[list[Cell]], top: int) -> None:
    """Blank the rows of any other table that is above the marked headings, so that they are not read as titles."""
    wide_indexes = [index for index, row in enumerate(rows[:top]) if sum(map(bool, texts_of(row))) > 1]
    if any(_is_headings_of_any_table(rows[index]) for index in wide_indexes[:-1]):
        end = wide_indexes[-1] + 1
        rows[:end] = [[] for _ in range(end)]


def cut_to_marked_table(sheet: Sheet, options: Options, report: Report) -> Sheet:
    """Return a copy that holds only the table that the user has marked, with the titles above it."""
    top, last = marked_row_index(options.headings_row, sheet), marked_row_index(options.last_row, sheet)
    rows = list(sheet.rows if last is None else sheet.rows[: last + 1])
    of_sheet = f" of “{sheet.name}”" if sheet.name else ""
    if top is None:
        heading_indexes = (
            index for index, row in enumerate(sheet.rows[:HEADING_ROWS]) if _is_headings_of_any_table(row)
        )
        first_index = next(heading_indexes, None)
        if first_index is not None and first_index >= len(rows):
            raise Refused(f"The last row{of_sheet}, {len(rows)}, is above the headings in row {first_index + 1}.")
    elif top >= len(rows) or not any(texts_of(rows[top])):
        raise Refused(f"Row {top + 1}{of_sheet} cannot be the headings: it is blank, or is below the last row.")
    else:
        _blank_tables_above(rows, top)
    rows_below = sum(any(texts_of(row)) for row in sheet.rows[len(rows) :])
    if rows_below:
        report.notes.append(f"{show_count(rows_below, 'row')} below row {len(rows)}{of_sheet} left out, as you marked.")
    return replace(sheet, rows=rows, marked_top=top)

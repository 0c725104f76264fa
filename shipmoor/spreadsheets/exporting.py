"""Writes tables as CSV and xlsx. Text stays text, and an export imports again as unchanged."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from io import BytesIO, StringIO
from itertools import chain, islice
from typing import Any

from sqlalchemy import Connection

from shipmoor.fields import Type
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.tables import equipment, log, moorings, positions
from shipmoor.spreadsheets.words.columns import TABLES, Column
from shipmoor.units import write_number

Rows = Iterable[Sequence[Any]]
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# A spreadsheet would run these as formulas, so the CSV puts an apostrophe before them. Text that already begins with
# such an apostrophe gets another, so that it is imported again as it was.
FORMULA = re.compile(r"'*[=+\-@]|'+[0-9]+$")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # xlsx reads _x0041_ as A
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ROWS_MEASURED = 200  # to choose the widths of the columns
_NARROWEST_COLUMN, _WIDEST_COLUMN = 14, 60  # in characters


def stored_rows(table: str, ship: Ship, connection: Connection) -> Iterator[dict[str, Any]]:
    """Return the table's rows as the ship's records now have them."""
    match table:
        case "log":
            return log.rows_for_export(ship, connection)
        case "moorings":
            return moorings.rows_for_export(ship, connection)
        case "equipment":
            return equipment.rows_for_export(ship)
        case _:
            return positions.rows_for_export(ship)


def _cell(column: Column, value: Any, unit: str) -> Any:
    """Return the value as a number or a date where a spreadsheet can hold it as one, and otherwise as text."""
    field = column.field
    if value is None or field.type in (Type.NUMBER, Type.WHOLE):
        return value
    if field.type is Type.DAY and len(value) == len("YYYY-MM-DD"):  # a log's date may also have a time
        return date.fromisoformat(value)
    return field.write(value, unit)


def table_cells(table: str, rows: Iterable[Mapping[str, Any]], unit: str) -> Iterator[list[Any]]:
    """Yield the row of headings, then the cells of each row."""
    columns = [column for column in TABLES[table].values() if column.exported]
    yield [column.name for column in columns]
    for row in rows:
        yield [_cell(column, row.get(column.key), unit) for column in columns]


def _csv_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return f"'{value}" if FORMULA.match(value) else value
    if isinstance(value, int | float):
        return write_number(value)
    return str(value)


def as_csv(rows: Rows) -> str:
    output = StringIO()
    csv.writer(output, lineterminator="\n").writerows([_csv_text(value) for value in row] for row in rows)
    return output.getvalue()


def as_xlsx(sheets: Mapping[str, Rows], text_columns: Mapping[str, Iterable[int]] | None = None) -> bytes:
    """Return a workbook of these sheets. `text_columns` gives, by sheet, the indexes of columns to format as text."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        value = _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_IN_XML.sub("", value))
        if not value.startswith(("=", "#")):
            return value
        text_cell = WriteOnlyCell(sheet, value)
        text_cell.data_type, text_cell.quotePrefix = "s", True  # else openpyxl writes a formula or an error
        return text_cell

    for name, rows in sheets.items():
        sheet, remaining = workbook.create_sheet(name), iter(rows)
        heading_cells = [WriteOnlyCell(sheet, heading) for heading in next(remaining)]
        sample = list(islice(remaining, _ROWS_MEASURED))
        sheet.freeze_panes = "A2"
        for place, heading_cell in enumerate(heading_cells):
            heading_cell.font = Font(bold=True)
            values = [heading_cell.value, *(row[place] for row in sample if place < len(row))]
            longest = max(len(str(value)) for value in values)
            width = max(_NARROWEST_COLUMN, min(longest + 2, _WIDEST_COLUMN))
            sheet.column_dimensions[get_column_letter(place + 1)].width = width
        for place in (text_columns or {}).get(name, ()):
            sheet.column_dimensions[get_column_letter(place + 1)].number_format = "@"  # keeps typed leading zeros
        sheet.append(heading_cells)
        for row in chain(sample, remaining):
            sheet.append([cell(sheet, value) for value in row])
    output = BytesIO()
    workbook.save(output)
    return output.getvalue()


def table_file(table: str, rows: Iterable[Mapping[str, Any]], unit: str, ending: str) -> bytes:
    """Return the table as a "csv" or "xlsx" file. With no rows, it is a blank template."""
    cells = table_cells(table, rows, unit)
    if ending == "csv":
        return as_csv(cells).replace("\n", "\r\n").encode("utf-8-sig")  # the byte-order mark tells Excel it is UTF-8
    exported = (column for column in TABLES[table].values() if column.exported)
    text_columns = [place for place, column in enumerate(exported) if column.field.type is Type.TEXT]
    return as_xlsx({table: cells}, {table: text_columns})

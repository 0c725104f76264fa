"""Tables as CSV and xlsx. Text stays text, and an export imports again as unchanged."""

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
from shipmoor.units import plain

Rows = Iterable[Sequence[Any]]
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# A spreadsheet would run these as formulas. One that already has the mark gets another, so that it comes back.
FORMULA = re.compile(r"'*[=+\-@]|'+[0-9]+$")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # xlsx reads _x0041_ as A
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def stored_rows(table: str, ship: Ship, connection: Connection) -> Iterator[dict[str, Any]]:
    if table in ("log", "moorings"):
        return log.stored(ship, connection) if table == "log" else moorings.stored(ship, connection)
    return equipment.stored(ship) if table == "equipment" else positions.stored(ship)


def _cell(column: Column, value: Any, unit: str) -> Any:
    field = column.field
    if value is None or field.type in (Type.NUMBER, Type.WHOLE):
        return value
    return date.fromisoformat(value) if field.type is Type.DAY and len(value) == 10 else field.write(value, unit)


def table_cells(table: str, rows: Iterable[Mapping[str, Any]], unit: str) -> Iterator[list[Any]]:
    """The headings, then each row."""
    columns = [column for column in TABLES[table].values() if column.exported]
    yield [column.name for column in columns]
    for row in rows:
        yield [_cell(column, row.get(column.key), unit) for column in columns]


def as_csv(rows: Rows) -> str:
    def text(value: Any) -> str:
        if isinstance(value, str):
            return f"'{value}" if FORMULA.match(value) else value
        return "" if value is None else plain(value) if isinstance(value, int | float) else str(value)

    output = StringIO()
    csv.writer(output, lineterminator="\n").writerows([text(value) for value in row] for row in rows)
    return output.getvalue()


_ROWS_MEASURED, _WIDEST_COLUMN = 200, 60


def as_xlsx(sheets: Mapping[str, Rows], text_columns: Mapping[str, Iterable[int]] | None = None) -> bytes:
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
        marked = WriteOnlyCell(sheet, value)
        marked.data_type, marked.quotePrefix = "s", True  # else openpyxl writes a formula or an error
        return marked

    for name, rows in sheets.items():
        sheet, remaining = workbook.create_sheet(name), iter(rows)
        head = [WriteOnlyCell(sheet, each) for each in next(remaining)]
        sample = list(islice(remaining, _ROWS_MEASURED))
        sheet.freeze_panes = "A2"
        for place, each in enumerate(head):
            each.font = Font(bold=True)
            longest = max(len(str(text)) for text in (each.value, *(row[place] for row in sample if place < len(row))))
            sheet.column_dimensions[get_column_letter(place + 1)].width = max(14, min(longest + 2, _WIDEST_COLUMN))
        for place in (text_columns or {}).get(name, ()):
            sheet.column_dimensions[get_column_letter(place + 1)].number_format = "@"  # keeps typed leading zeros
        sheet.append(head)
        for row in chain(sample, remaining):
            sheet.append([cell(sheet, value) for value in row])
    output = BytesIO()
    workbook.save(output)
    return output.getvalue()


def table_file(table: str, rows: Iterable[Mapping[str, Any]], unit: str, ending: str) -> bytes:
    """With no rows, a blank template."""
    cells = table_cells(table, rows, unit)
    if ending == "csv":
        return as_csv(cells).replace("\n", "\r\n").encode("utf-8-sig")  # the mark tells Excel that it is UTF-8
    exported = (column for column in TABLES[table].values() if column.exported)
    return as_xlsx(
        {table: cells}, {table: [place for place, each in enumerate(exported) if each.field.type is Type.TEXT]}
    )

"""One sheet of an uploaded file as the preview shows it: its rows, with a drop-down over each column."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from shipmoor.ship.items import KIND_LABELS
from shipmoor.spreadsheets.detect.layout import column_letter
from shipmoor.spreadsheets.formats.sheets import CARD, OTHER_COLUMNS_PART, Cell, Sheet, cell_at, first_full_row, text_of
from shipmoor.spreadsheets.model.options import ROW_CHOICES
from shipmoor.spreadsheets.model.reading import Part, Reading
from shipmoor.spreadsheets.words.columns import TABLES, Column
from shipmoor.spreadsheets.words.headings import Heading
from shipmoor.units import show_day

_FIRST_ROWS_SHOWN = 40
_ROWS_AROUND_A_MARK = 3
_MAX_COLUMNS = 80


class DropDown(NamedTuple):
    name: str  # of the form's field
    label: str
    heading: Heading
    choices: dict[str, Column]


class GridRow(NamedTuple):
    number: int
    state: str  # headings, problem, unused, or blank for a row that is read
    texts: list[str]


@dataclass
class Picture:
    index: int
    sheet: Sheet
    row_type: str  # in words
    headings_row: int
    last_row: int
    columns: dict[str, list[DropDown]]  # by the column's letter
    others: list[DropDown] = field(default_factory=list)  # for values that are in no column, such as a card's labels
    notes: dict[str, str] = field(default_factory=dict)  # by the column's letter
    rows: list[GridRow] = field(default_factory=list)
    suffix: str | None = None  # of the fields that fill a column
    table: str = ""
    alike: int = 0  # the number of other sheets that share these drop-downs


def sheet_states(reading: Reading) -> list[str]:
    """Return "fail", "unknown", "clear" or "empty" for each sheet: refused, asked about, read, or not used."""
    report = reading.report
    states = {part.layout.sheet.name: "clear" for part in reading.parts}
    states |= {row.sheet: "fail" for row in report.rows if row.problems}
    states |= {question.sheet: "unknown" for question in report.asked.values()}
    return [states.get(sheet.name, "empty") for sheet in reading.sheets]


def _cell_text(cell: Cell) -> str:
    text = text_of(cell)
    if not hasattr(cell, "year"):
        return text
    time_of_day = text[11:16]  # the HH:MM of an ISO timestamp, and blank for a date
    return f"{show_day(cell)} {time_of_day}".strip()


def _row_type(reading: Reading, sheet: Sheet, parts: list[Part]) -> str:
    """Return, in words, what one row of the sheet is taken to be."""
    chosen = reading.options.row_type(sheet)
    if chosen is not None:
        return ROW_CHOICES.get(chosen or "-", "Hours so far")
    if not parts:
        is_left_out = any(row is None and name == sheet.name for name, row, _ in reading.report.left_out)
        is_asked = any(question.sheet == sheet.name for question in reading.report.asked.values())
        if is_left_out or is_asked or not reading.parts:
            return "Not recognised"
        return "A name that another sheet looks up"
    if len(parts) > 1 and parts[0].layout.sheet.part in KIND_LABELS:
        return f"Several items: {', '.join(part.layout.sheet.part for part in parts)}"
    main_part = next((part for part in parts if part.layout.sheet.part != CARD), parts[0])
    table_label = ROW_CHOICES[main_part.table]
    row_types = {row.values.get("kind") or row.values.get("event") for row in main_part.rows}
    if len(row_types) == 1:
        return ROW_CHOICES.get(str(row_types.pop()), table_label)
    return table_label


def _grid_rows(reading: Reading, picture: Picture) -> list[GridRow]:
    """Return the first rows, and those around the headings, the last row and the end of the sheet."""
    sheet, report = picture.sheet, reading.report
    marks = (picture.headings_row, picture.last_row, len(sheet.rows))
    around = (number for mark in marks for number in range(mark - _ROWS_AROUND_A_MARK, mark + _ROWS_AROUND_A_MARK + 1))
    states = {row.number: "" for row in report.rows if row.sheet == sheet.name}
    states |= {row.number: "problem" for row in report.rows if row.sheet == sheet.name and row.problems}
    states[picture.headings_row] = "headings"
    return [
        GridRow(
            number,
            states.get(number, "unused"),
            [_cell_text(cell_at(sheet.rows[number - 1], place)) for place in range(len(picture.columns))],
        )
        for number in sorted({*range(1, _FIRST_ROWS_SHOWN + 1), *around})
        if 0 < number <= len(sheet.rows)
    ]


def _marked_row_number(marks: Mapping[str, str], sheet: Sheet) -> int | None:
    text = marks.get(sheet.name, "")
    return int(text) if text.isdecimal() else None


def _detected_headings_row(sheet: Sheet, parts: list[Part]) -> int:
    """Return the number of the row of headings in the first table that lies in columns, or of the first full row."""
    for part in parts:
        if part.layout.sheet.origins != []:  # None means that the columns are the sheet's own
            return part.layout.sheet.number(part.layout.top_row)
    return first_full_row(sheet) + 1


def _add_drop_downs(picture: Picture, part: Part, suffix: str) -> None:
    """Add a drop-down for each heading of the table, over the column of the sheet that the heading came from."""
    table_sheet, columns = part.layout.sheet, TABLES[part.table]
    picture.notes |= {column_letter(place): note for place, note in table_sheet.notes.items() if place is not None}
    label_prefix = f"{table_sheet.part.capitalize()}: " if table_sheet.part in KIND_LABELS else ""
    for heading in part.layout.headings:
        drop_down = DropDown(f"column{heading.place}{suffix}", label_prefix + heading.text, heading, columns)
        place = table_sheet.origin(heading.place)
        if place is not None and place < len(picture.columns):
            picture.columns[column_letter(place)].append(drop_down)
        elif heading.text not in columns:  # a column that reshaping named needs no choice
            picture.others.append(drop_down)


def picture_of(reading: Reading, index: int, groups: list[list[Part]]) -> Picture:
    """Return the picture of the sheet at this index.

    `groups` are the tables that share their headings, in the order in which the form numbers them.
    """
    sheet, options = reading.sheets[index], reading.options
    parts = [part for part in reading.parts if part.layout.sheet.name == sheet.name]
    width = min(_MAX_COLUMNS, max(map(len, sheet.rows), default=0))
    picture = Picture(
        index,
        sheet,
        row_type=_row_type(reading, sheet, parts),
        headings_row=_marked_row_number(options.headings_row, sheet) or _detected_headings_row(sheet, parts),
        last_row=_marked_row_number(options.last_row, sheet) or len(sheet.rows),
        columns={column_letter(place): [] for place in range(width)},
    )
    for number, group in enumerate(groups):
        first_part, suffix = group[0], f"_{number}" if number else ""
        is_on_this_sheet = any(part.layout.sheet.name == sheet.name for part in group)
        if is_on_this_sheet and first_part.layout.sheet.part != OTHER_COLUMNS_PART:
            picture.suffix, picture.table, picture.alike = suffix, first_part.table, len(group) - 1
            _add_drop_downs(picture, first_part, suffix)
    picture.rows = _grid_rows(reading, picture)
    return picture

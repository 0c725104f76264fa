"""One sheet of an uploaded file as the preview shows it: its rows, with a drop-down over each column."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from shipmoor.ship.items import KIND_LABELS
from shipmoor.spreadsheets.detect.layout import column_letter
from shipmoor.spreadsheets.formats.sheets import BESIDE, CARD, Cell, Sheet, cell_at, first_full_row, text_of
from shipmoor.spreadsheets.model.options import ROW_CHOICES
from shipmoor.spreadsheets.read import Part, Reading
from shipmoor.spreadsheets.words.columns import TABLES, Column
from shipmoor.spreadsheets.words.headings import Heading
from shipmoor.units import show_day

_FIRST_ROWS, _ROWS_AROUND, _MOST_COLUMNS = 40, 3, 80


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
    return f"{show_day(cell)} {text[11:16]}".strip() if hasattr(cell, "year") else text


def _row_type(reading: Reading, sheet: Sheet, parts: list[Part]) -> str:
    if (chosen := reading.options.row_type(sheet)) is not None:
        return ROW_CHOICES.get(chosen or "-", "Hours so far")
    if not parts:
        is_left_out = any(row is None and name == sheet.name for name, row, _ in reading.report.left_out)
        is_asked = any(question.sheet == sheet.name for question in reading.report.asked.values())
        return (
            "Not recognised" if is_left_out or is_asked or not reading.parts else "A name that another sheet looks up"
        )
    if len(parts) > 1 and parts[0].layout.sheet.part in KIND_LABELS:
        return f"Several items: {', '.join(part.layout.sheet.part for part in parts)}"
    main = next((part for part in parts if part.layout.sheet.part != CARD), parts[0])
    named = {row.values.get("kind") or row.values.get("event") for row in main.rows}
    return ROW_CHOICES.get(str(named.pop()) if len(named) == 1 else "", ROW_CHOICES[main.table])


def _grid_rows(reading: Reading, picture: Picture) -> list[GridRow]:
    """Return the first rows, and those around the headings, the last row and the end of the sheet."""
    sheet, report = picture.sheet, reading.report
    marks = (picture.headings_row, picture.last_row, len(sheet.rows))
    around = (number for mark in marks for number in range(mark - _ROWS_AROUND, mark + _ROWS_AROUND + 1))
    states = {row.number: "" for row in report.rows if row.sheet == sheet.name}
    states |= {row.number: "problem" for row in report.rows if row.sheet == sheet.name and row.problems}
    states[picture.headings_row] = "headings"
    return [
        GridRow(
            number,
            states.get(number, "unused"),
            [_cell_text(cell_at(sheet.rows[number - 1], place)) for place in range(len(picture.columns))],
        )
        for number in sorted({*range(1, _FIRST_ROWS + 1), *around})
        if 0 < number <= len(sheet.rows)
    ]


def _marked(marks: Mapping[str, str], sheet: Sheet) -> int | None:
    return int(text) if (text := marks.get(sheet.name, "")).isdecimal() else None


def picture_of(reading: Reading, index: int, groups: list[list[Part]]) -> Picture:
    """`groups` are the tables that share their headings, in the order in which the form numbers them."""
    sheet, options = reading.sheets[index], reading.options
    parts = [part for part in reading.parts if part.layout.sheet.name == sheet.name]
    in_columns = [part.layout for part in parts if part.layout.sheet.origins != []]
    top = in_columns[0].sheet.number(in_columns[0].top_row) if in_columns else first_full_row(sheet) + 1
    width = min(_MOST_COLUMNS, max(map(len, sheet.rows), default=0))
    picture = Picture(
        index,
        sheet,
        _row_type(reading, sheet, parts),
        _marked(options.headings_row, sheet) or top,
        _marked(options.last_row, sheet) or len(sheet.rows),
        {column_letter(place): [] for place in range(width)},
    )
    for number, group in enumerate(groups):
        part, suffix = group[0], f"_{number}" if number else ""
        if part.layout.sheet.part == BESIDE or all(each.layout.sheet.name != sheet.name for each in group):
            continue
        picture.suffix, picture.table, picture.alike = suffix, part.table, len(group) - 1
        picture.notes |= {column_letter(key): note for key, note in part.layout.sheet.notes.items() if key is not None}
        kind = f"{part.layout.sheet.part.capitalize()}: " if part.layout.sheet.part in KIND_LABELS else ""
        for heading in part.layout.headings:
            drop_down = DropDown(f"column{heading.place}{suffix}", kind + heading.text, heading, TABLES[part.table])
            place = part.layout.sheet.origin(heading.place)
            if place is not None and place < width:
                picture.columns[column_letter(place)].append(drop_down)
            elif heading.text not in TABLES[part.table]:  # a column that reshaping named needs no choice
                picture.others.append(drop_down)
    picture.rows = _grid_rows(reading, picture)
    return picture

"""Define a sheet as it was read from a file, and the limits on a file's size."""

import re
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

from shipmoor.errors import Refused
from shipmoor.units import write_number

MAX_FILE_BYTES, MAX_UNPACKED_BYTES = 20 * 1024 * 1024, 250 * 1024 * 1024
MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 100_000, 500, 10_000_000
MAX_SPARSE_CELLS = 1_000_000  # across all of a workbook's sheets, if under one cell in twenty is filled
HEADING_ROWS = 50  # the headings are looked for within this many rows

# Values of `Sheet.part`. A group of columns has the name of its kind of item instead.
CARD, HISTORY, OTHER_COLUMNS_PART = "card", "history", "other columns"

Cell = Any  # text, a number, a date, a time or a boolean; "" for a blank


@dataclass
class Sheet:
    """A grid of cells: either a sheet of the file, or a plain table that was made by reshaping one.

    Throughout this package, a `place` is a column's index and an `index` is a row's, both from 0. A row's `number` is
    the one that the user sees, from 1.
    """

    name: str
    rows: list[list[Cell]]
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, left, bottom, right
    struck_rows: set[int] = field(default_factory=set)  # indexes of the rows in a strikethrough font
    is_text: bool = False
    part: str = ""  # which of a sheet's several tables this is, once it has been reshaped
    table: str | None = None  # the table that it holds, if its shape has shown that
    top: int | None = None  # the index of the heading row, if reshaping has fixed it
    numbers: list[int] = field(default_factory=list)  # each row's number in the file, if reshaping has moved rows
    left_out: dict[int, str] = field(default_factory=dict)  # why a row is left out, by its index
    marked_top: int | None = None  # the index of the heading row, if the user has marked it
    origins: list[int | None] | None = None  # each column's place in the file, if reshaping has moved columns
    notes: dict[int | None, str] = field(default_factory=dict)  # how reshaping read a column, by its origin

    def origin(self, place: int) -> int | None:
        """Return a column's place in the file, or None for a column that reshaping has added."""
        if self.origins is None:
            return place
        return self.origins[place] if place < len(self.origins) else None

    @property
    def label(self) -> str:
        if self.name and self.part:
            return f"{self.name} ({self.part})"
        return self.name or self.part

    @property
    def in_words(self) -> str:
        """Return the sheet's name for use in a question, which must name what the user sees in the file."""
        name = f"“{self.name}”" if self.name else "the sheet"
        return name if self.part in ("", CARD, HISTORY, OTHER_COLUMNS_PART) else f"{name} (the {self.part} columns)"

    def number(self, index: int) -> int:
        """Return the number that a row has in the file."""
        return self.numbers[index] if self.numbers else index + 1

    def title(self, above: int) -> str:
        """Return the sheet's name, followed by all the text above the row with this index."""
        return " ".join((self.name, *(text_of(cell) for row in self.rows[:above] for cell in row if cell != "")))


def datetime_from_serial(text: str) -> datetime | None:
    """Return the time that a serial number means, for a date cell that has lost its format. Otherwise return None."""
    if not re.fullmatch(r"[3-6][0-9]{4}(\.[0-9]+)?", text):
        return None
    return datetime(1899, 12, 30) + timedelta(minutes=round(float(text) * 1440))


def cell_at(row: list[Cell], place: int) -> Cell:
    return row[place] if place < len(row) else ""


def texts_of(row: list[Cell]) -> list[str]:
    """Return the text of each cell, with runs of white space reduced to one space."""
    return [" ".join(text_of(cell).split()) for cell in row]


def first_full_row(sheet: Sheet) -> int:
    """Return the index of the likely heading row of any table: it is below the titles, which fill fewer cells."""
    if sheet.marked_top is not None:
        return sheet.marked_top
    widths = [sum(cell != "" for cell in row) for row in sheet.rows[:HEADING_ROWS]]
    return next((index for index, width in enumerate(widths) if width > 0.6 * max(widths)), 0)


def check_size(rows: int, columns: int) -> None:
    """Raise Refused if a sheet has too many rows, columns or cells."""
    if rows > MAX_ROWS + HEADING_ROWS:
        raise Refused(f"It has more than {MAX_ROWS:,} rows. Split it, or delete anything far below the table.")
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise Refused(
            f"It has more than {MAX_COLUMNS} columns or {MAX_CELLS:,} cells. Delete anything beside the table."
        )


def text_of(cell: Cell, as_figure: bool = False) -> str:
    """Return a cell as text. With `as_figure`, a number is written so that it can be read in one way only."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | float):
        rounded = float(f"{cell:.15g}")  # all that a spreadsheet itself shows
        return write_number(rounded) if as_figure or rounded.is_integer() else f"{rounded:.15g}"
    if isinstance(cell, timedelta) and as_figure:  # hours kept as [h]:mm
        return f"{write_number(round(cell / timedelta(hours=1), 2))} h"
    if isinstance(cell, datetime):
        return cell.isoformat(timespec="seconds")
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)

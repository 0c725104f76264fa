"""A sheet as it was read from a file, and the limits on files."""

import re
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

from shipmoor.errors import Refused
from shipmoor.units import plain

GREATEST_FILE, GREATEST_UNPACKED = 20 * 1024 * 1024, 250 * 1024 * 1024
MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 100_000, 500, 10_000_000
MOST_SPARSE_CELLS = 1_000_000  # in all of a workbook's sheets, where under one in twenty is filled
HEADING_ROWS = 50  # the headings are looked for within this many rows

# Parts of a sheet, besides the groups of columns that are named after a kind of item.
CARD, HISTORY, BESIDE = "card", "history", "other columns"

Cell = Any  # text, a number, a date, a time or a boolean; "" for a blank


@dataclass
class Sheet:
    name: str
    rows: list[list[Cell]]
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, left, bottom, right
    struck_rows: set[int] = field(default_factory=set)
    is_text: bool = False
    part: str = ""  # which of a sheet's several tables this is, once it has been reshaped
    table: str | None = None  # where its shape has shown what it holds
    top: int | None = None  # the row of its headings, where reshaping has settled that
    numbers: list[int] = field(default_factory=list)  # of its rows in the file, where reshaping has moved them
    left_out: dict[int, str] = field(default_factory=dict)  # why, by the row's index
    marked_top: int | None = None  # the row of its headings, where the user has marked that
    origins: list[int | None] | None = None  # of its columns in the file, where reshaping has moved them
    notes: dict[int | None, str] = field(default_factory=dict)  # how reshaping read a column, by its origin

    def origin(self, place: int) -> int | None:
        """Return where in the file a column is. None for one that reshaping has added."""
        return place if self.origins is None else self.origins[place] if place < len(self.origins) else None

    @property
    def label(self) -> str:
        return f"{self.name} ({self.part})" if self.name and self.part else self.name or self.part

    @property
    def in_words(self) -> str:
        """For a question, which must name what the user sees in the file."""
        named = f"“{self.name}”" if self.name else "the sheet"
        return named if self.part in ("", CARD, HISTORY, BESIDE) else f"{named} (the {self.part} columns)"

    def number(self, index: int) -> int:
        return self.numbers[index] if self.numbers else index + 1

    def title(self, above: int) -> str:
        """Its name, and all that is written above a row."""
        return " ".join((self.name, *(text_of(cell) for row in self.rows[:above] for cell in row if cell != "")))


def from_serial(text: str) -> datetime | None:
    """A date cell that has lost its format."""
    if not re.fullmatch(r"[3-6][0-9]{4}(\.[0-9]+)?", text):
        return None
    return datetime(1899, 12, 30) + timedelta(minutes=round(float(text) * 1440))


def cell_at(row: list[Cell], place: int) -> Cell:
    return row[place] if place < len(row) else ""


def texts_of(row: list[Cell]) -> list[str]:
    return [" ".join(text_of(cell).split()) for cell in row]


def first_full_row(sheet: Sheet) -> int:
    """Where a table of any kind has its headings: below the titles, which fill fewer cells."""
    if sheet.marked_top is not None:
        return sheet.marked_top
    widths = [sum(cell != "" for cell in row) for row in sheet.rows[:HEADING_ROWS]]
    return next((index for index, width in enumerate(widths) if width > 0.6 * max(widths)), 0)


def check_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS + HEADING_ROWS:
        raise Refused(f"It has more than {MOST_ROWS:,} rows. Split it, or delete whatever lies far below the table.")
    if columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise Refused(
            f"It has more than {MOST_COLUMNS} columns or {MOST_CELLS:,} cells. Delete what lies beside the table."
        )


def text_of(cell: Cell, as_figure: bool = False) -> str:
    """With `as_figure`, a number is written so that it has one reading only."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | float):
        rounded = float(f"{cell:.15g}")  # all that a spreadsheet itself shows
        return plain(rounded) if as_figure or rounded.is_integer() else f"{rounded:.15g}"
    if isinstance(cell, timedelta) and as_figure:  # hours kept as [h]:mm
        return f"{plain(round(cell / timedelta(hours=1), 2))} h"
    if isinstance(cell, datetime):
        return cell.isoformat(timespec="seconds")
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)

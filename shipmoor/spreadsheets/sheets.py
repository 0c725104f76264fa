"""A sheet as it was read from a file, and the limits on files."""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

from shipmoor.errors import Refused
from shipmoor.units import plain

GREATEST_FILE, GREATEST_UNPACKED = 20 * 1024 * 1024, 250 * 1024 * 1024
MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 100_000, 500, 10_000_000
HEADING_ROWS = 50  # the headings are looked for within this many rows

Cell = Any  # text, a number, a date, a time or a boolean; "" for a blank


@dataclass
class Sheet:
    name: str
    rows: list[list[Cell]]
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, left, bottom, right
    struck_rows: set[int] = field(default_factory=set)
    is_text: bool = False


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

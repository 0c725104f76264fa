"""The regulations' tables. Each file in tables/ names its source, and which bound of a band is included."""

import csv
from functools import cache
from importlib.resources import files
from typing import NamedTuple

Row = dict[str, float]  # without the cells that the source leaves empty


class Table(NamedTuple):
    source: str
    includes_lower: bool
    rows: tuple[Row, ...]

    def band(self, number: float) -> Row | None:
        """Return the row whose band holds this equipment number, or None outside the table. Nothing is extrapolated."""
        number = round(number, 9)  # 1000 ** (2 / 3) falls just short of 100
        for row in self.rows:
            low, high = row.get("from", 0), row.get("to", float("inf"))
            in_band = (low <= number < high) if self.includes_lower else (low < number <= high)
            if in_band:
                return row
        return None

    def describe(self, first: Row, last: Row | None = None) -> str:
        """Return the range of one row, or of `first` to `last`, as in "over 50, up to 70"."""
        low, high = first.get("from"), (last or first).get("to")
        words = ("from", "under") if self.includes_lower else ("over", "up to")
        return ", ".join(f"{word} {bound:,g}" for word, bound in zip(words, (low, high), strict=True) if bound)

    def outside(self, number: float) -> str:
        """Return a note that this equipment number is outside the table."""
        return (
            f"EN {number:,.1f} is outside {self.source}, which covers EN {self.describe(self.rows[0], self.rows[-1])}."
        )


@cache
def table(name: str) -> Table:
    text = (files(__package__) / "tables" / f"{name}.csv").read_text("utf-8")
    source, bound, headings, *rows = csv.reader(text.splitlines())
    parsed = tuple({heading: float(cell) for heading, cell in zip(headings, row, strict=True) if cell} for row in rows)
    return Table(source[1], bound[1] == "lower", parsed)

"""Splits text that was copied from a spreadsheet into rows and cells. grid.js reads it by the same rules."""

import re
from collections.abc import Iterator
from typing import NamedTuple

# A cell is quoted only if its closing quote ends it. Any other quote is text, such as the inch mark in 8" rope.
_CELL = re.compile(r'(?:"(?P<quoted>(?:[^"]|"")*+)"|(?P<plain>[^\t\r\n]*))(?P<end>\t|\r\n?|\n|\Z)')


class PastedRow(NamedTuple):
    text: str  # as it was pasted, without its line ending
    cells: list[str]

    @property
    def may_hold_ditto_marks(self) -> bool:
        """Whether a cell opened with a lone quote. Two ditto marks read as one cell, which hides all between them."""
        return any(cell.startswith(("\t", "\r", "\n")) for cell in self.cells)


def pasted_rows(text: str) -> Iterator[PastedRow]:
    """Yield each row. Tabs separate the cells, and a quoted cell may hold tabs, line breaks and doubled quotes."""
    row_start = 0
    cells: list[str] = []
    for cell in _CELL.finditer(text):
        if row_start == len(text):
            return
        cells.append(cell["plain"] if cell["quoted"] is None else cell["quoted"].replace('""', '"'))
        if cell["end"] != "\t":
            yield PastedRow(text[row_start : cell.start("end")], cells)
            row_start, cells = cell.end(), []

"""The result of reading a file: its tables, and the report on them."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from shipmoor.spreadsheets.detect.layout import (
    Layout,
)
from shipmoor.spreadsheets.formats.sheets import Sheet
from shipmoor.spreadsheets.model.options import Options
from shipmoor.spreadsheets.model.rows import Report, Row

if TYPE_CHECKING:
    from shipmoor.spreadsheets.digimoor._reader import ExportReader


class Part(NamedTuple):
    """One plain table of the file."""

    table: str
    layout: Layout
    rows: list[Row]

    @property
    def counts(self) -> dict[str, int]:
        """Return how many of the rows that have no problem are added, updated and unchanged."""
        return Report([row for row in self.rows if not row.problems]).counts


@dataclass
class Reading:
    """All that was read from one file."""

    table: str  # blank for every table in the file
    report: Report = field(default_factory=Report)
    sheet_names: list[str] = field(default_factory=list)
    layout: Layout | None = None  # of the first part
    parts: list[Part] = field(default_factory=list)
    options: Options = field(default_factory=Options)  # with what was remembered
    fingerprints: list[str] = field(default_factory=list)  # of the sheets that were used
    sheets: list[Sheet] = field(default_factory=list)  # as they are in the file
    export: "ExportReader | None" = None  # if the file is a Digimoor export
    encodings: dict[str, str] = field(default_factory=dict)  # the choices, if the code page is asked

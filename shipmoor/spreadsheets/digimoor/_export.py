"""Digimoor's workbook: one sheet for each table of its database, with the headings in row 1."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from shipmoor.errors import Refused
from shipmoor.fields import NO, YES
from shipmoor.logbook import clock
from shipmoor.logbook.records import checked_not_in_future
from shipmoor.ship.record_kinds.declaration import DAY
from shipmoor.spreadsheets.formats.sheets import Cell, Sheet, cell_at, text_of, texts_of
from shipmoor.spreadsheets.model.rows import LeftOut, Report, Row
from shipmoor.spreadsheets.values.cells import read_cell
from shipmoor.spreadsheets.values.withdrawal import is_blank_or_placeholder
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.units import ParsingOptions, normalize_for_matching

ROPES, CALLS = "MooringRopeDetail", "MOperationBirthDetail"
_PARSING = ParsingOptions(force_unit="t", decimal=".")
# The dates of what has already happened. An export was made no earlier than the last of them.
_PAST_DATE_HEADINGS = frozenset(
    map(normalize_for_matching, ("CreatedDate", "ModifiedDate", "OutofServiceDate", "InspectDate", "FastDatetime"))
)
_KEY_COLUMNS = {ROPES: "RopeId", CALLS: "OPId"}  # on every other sheet it is Id


def is_export(sheets: list[Sheet]) -> bool:
    """Return whether the workbook is a Digimoor export."""
    headings = {
        normalize_for_matching(sheet.name): set(map(normalize_for_matching, texts_of(sheet.rows[0])))
        for sheet in sheets
        if sheet.rows
    }
    has_ropes = {"ropeid", "ropetypeid", "ropetail"} <= headings.get(normalize_for_matching(ROPES), set())
    return has_ropes and {"mooringropetype", "vessel"} <= headings.keys()


def _last_day_in(sheets: list[Sheet]) -> date | None:
    """Return the latest day, up to today, on which the export says that something happened."""
    days = set()
    for sheet in sheets:
        headings = texts_of(sheet.rows[0]) if sheet.rows else []
        date_places = [
            place for place, heading in enumerate(headings) if normalize_for_matching(heading) in _PAST_DATE_HEADINGS
        ]
        for cell in (cell_at(row, place) for place in date_places for row in sheet.rows[1:]):
            if isinstance(cell, date):
                days.add(cell.date() if isinstance(cell, datetime) else cell)
    return max((day for day in days if day <= clock.today()), default=None)


@dataclass
class Source:
    """One row of the export. Where a method takes several headings, the first that has a value counts."""

    sheet: str
    number: int
    cells: dict[str, Cell]  # by folded heading, without the blanks
    headings: frozenset[str] = frozenset()  # folded, with those of the blanks

    def cell(self, *headings: str) -> Cell:
        return next((self.cells[name] for name in map(normalize_for_matching, headings) if name in self.cells), "")

    def text(self, *headings: str) -> str:
        return text_of(self.cell(*headings))

    def reference(self, *headings: str) -> str:
        """Return a key of another sheet. Digimoor writes 0 for none."""
        return "" if self.text(*headings) == "0" else self.text(*headings)

    def flag(self, heading: str) -> bool | None:
        """Return the cell as yes or no, or None if it is neither."""
        text = self.text(heading).casefold()
        return text in YES if text in YES | NO else None

    def day(self, *headings: str) -> date | None:
        """Return the date, unless it is blank, unreadable or in the future."""
        with suppress(Refused):
            day = read_cell(DAY, self.cell(*headings), _PARSING, None, {})
            return date.fromisoformat(checked_not_in_future([DAY], {"day": day})["day"])
        return None

    def describe(self, **labels: str) -> str:
        """Return the cells under these headings as text for a record's remarks."""
        return "; ".join(f"{label}: {self.text(heading)}" for heading, label in labels.items() if self.text(heading))

    @property
    def id(self) -> str:
        return self.text(_KEY_COLUMNS.get(self.sheet, "Id")) or f"row {self.number}"

    @property
    def key(self) -> str:
        """Return a key that identifies the row in every export from the same database."""
        return f"{self.sheet} {self.id}"

    def as_row(self, table: str, columns: Mapping[str, str], **values: Any) -> Row:
        """Return a row of a plain table. `columns` gives the export's headings for each column, with spaces between.

        A cell that cannot be read is left out with a warning, so that it does not cost the whole record.
        """
        row = Row(self.number, sheet=self.sheet, table=table, key=self.key)
        for name, headings in columns.items():
            field, cell = TABLES[table][name].field, self.cell(*headings.split())
            try:
                value = None if is_blank_or_placeholder(text_of(cell)) else read_cell(field, cell, _PARSING, None, {})
                row.values |= checked_not_in_future([field], {field.name: value})
            except Refused as refusal:
                row.warnings.append(f"“{headings.split()[0]}” is left out. {refusal}")
            else:
                has_column = not self.headings.isdisjoint(map(normalize_for_matching, headings.split()))
                if has_column and table == "equipment":
                    row.values.setdefault(field.name, None)  # a value that is cleared in Digimoor is cleared here too
        row.values |= {name: value for name, value in values.items() if value not in (None, "")}
        return row


class Export:
    """The sheets of an export. Each is read once, so `unread` ends with those that shipmoor does not read."""

    def __init__(self, sheets: list[Sheet], report: Report, leave_out: frozenset[str]) -> None:
        self.unread = {normalize_for_matching(sheet.name): sheet for sheet in sheets if len(sheet.rows) > 1}
        self.report, self._unwanted_places = report, leave_out
        self.deleted: list[Source] = []
        self.vessel = next(self.rows("Vessel"), Source("Vessel", 2, {}))
        last_day = _last_day_in(sheets)
        self.as_of = min(self.vessel.day("DateTo") or last_day or date.max, clock.today())
        self.made_on = max(self.as_of, last_day or date.min)  # the registers are whole, even for an earlier period

    def rows(self, name: str, with_inactive: bool = False) -> Iterator[Source]:
        """Yield the rows of a sheet, which may be absent. Deleted rows are named and left out."""
        sheet = self.unread.pop(normalize_for_matching(name), None) or Sheet(name, [[]])
        headings = list(map(normalize_for_matching, texts_of(sheet.rows[0])))
        key_heading = normalize_for_matching(_KEY_COLUMNS.get(name, "Id"))
        if key_heading not in headings and any(
            key_heading in map(normalize_for_matching, texts_of(row)) for row in sheet.rows[:10]
        ):
            raise Refused(f"The headings of “{name}” are not in row 1. Import the file as Digimoor wrote it.")
        for number, cells in enumerate(sheet.rows[1:], 2):
            headed_cells = zip(headings, cells, strict=False)
            filled = {heading: cell for heading, cell in headed_cells if text_of(cell) not in ("", "NULL")}
            source = Source(name, number, filled, frozenset(headings))
            if source.flag("DeleteStatus") or (source.flag("IsActive") is False and not with_inactive):
                self.deleted.append(source)
                self.leave_out(source, "It is deleted in Digimoor.")
            elif Row(number, sheet=name).place in self._unwanted_places:
                self.leave_out(source, "You chose to leave it out.")
            elif source.cells:
                yield source

    def leave_out(self, source: Source, why: str) -> None:
        name = source.text("UniqueId", "IdentificationNumber", "CertificateNumber", "Number", "PortName")[:80]
        self.report.left_out.append(LeftOut(source.sheet, source.number, f"{name}: {why}" if name else why))

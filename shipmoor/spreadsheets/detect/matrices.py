"""Read a matrix of hours or inspections, with ropes along one axis and dates along the other.

Each filled cell becomes a row of a plain table.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise, zip_longest

from shipmoor.errors import Refused
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import HOURS_AND_MINUTES, earliest_day_in, is_figure, mostly
from shipmoor.spreadsheets.formats.sheets import (
    HEADING_ROWS,
    MAX_COLUMNS,
    MAX_ROWS,
    OTHER_COLUMNS_PART,
    Cell,
    Sheet,
    cell_at,
    datetime_from_serial,
    text_of,
    texts_of,
)
from shipmoor.spreadsheets.words.headings import column_of
from shipmoor.spreadsheets.words.vocabulary import MARKS, means_unknown
from shipmoor.units import MONTHS, parse_number

# What the cells of a matrix may hold, with the wording of each choice.
MATRIX_CONTENTS = {
    "moorings": "The hours of each call or month",
    "totals": "Hours so far, as running totals",
    "log": "Inspection results or grades",
}
_MONTH = re.compile(
    r"(?i)([a-z]{3,9})\.?[ '/-]*((?:20)?[0-9]{2})?|([01]?[0-9])[./-](20[0-9]{2})|(20[0-9]{2})-([01][0-9])"
)
_NOT_A_ROPE = re.compile(r"(?i)\b(totals?|sum|average|remarks?|sign|initials|days|no of|number of)\b")
_TICKS = (MARKS - {"✗", "✘"}) | {"x", "X", "yes", "Yes", "y", "Y"}


def _month_in(text: str) -> tuple[int, int | None] | None:
    """Return the month and, if given, the year of a text such as "Mar", "Mar 26", "03/2026" or "2026-03"."""
    match = _MONTH.fullmatch(text)
    if not match:
        return None
    month_name, year_text = match[1], match[2]
    if not month_name:
        month = int(match[3] or match[6])
        return (month, int(match[4] or match[5])) if 1 <= month <= 12 else None
    year = 2000 + int(year_text) % 100 if year_text else None
    for month, name in enumerate(MONTHS, 1):
        if name.casefold().startswith(month_name.casefold()):
            return month, year
    return None


def is_period(text: str) -> bool:
    """Return whether a text is a date or a month."""
    return bool(earliest_day_in(text) or _month_in(text) or datetime_from_serial(text))


@dataclass
class Matrix:
    """A matrix whose `rows` have a column for each rope. `turned` is true if the sheet was transposed for that."""

    sheet: Sheet
    rows: list[list[Cell]]
    turned: bool
    top: int  # the row that names the ropes
    ropes: list[int]  # the columns of the ropes
    when: int  # the column of dates
    periods: list[int]  # the rows that have a date or a month

    @property
    def title(self) -> str:
        return self.sheet.title(self.when if self.turned else self.top)

    def _values_at(self, place: int) -> list[str]:
        texts = (text_of(cell_at(self.rows[index], place)) for index in self.periods)
        return [text for text in texts if not means_unknown(text)]

    def _rope_values(self) -> list[str]:
        return [text for place in self.ropes for text in self._values_at(place)]

    def _context_columns(self, table: str) -> dict[int, str]:
        """Return the headings of the other columns, such as the date, the port or the inspector, by place."""
        headings = texts_of(self.rows[self.top])
        context = {
            place: text
            for place, text in enumerate(headings)
            if text
            and place not in self.ropes
            and column_of(table, text) not in ("hours", "lines", "tag")
            and self._values_at(place)  # a heading with nothing below it is a title
        }
        if column_of(table, cell_at(headings, self.when)) not in ("all_fast", "date"):
            context[self.when] = "Date"
        return context

    @property
    def holds(self) -> str | None:
        """Return what the cells hold, as a key of HOLDS. Return None if the figures could be of more than one sort."""
        values = self._rope_values()
        context = self._context_columns("moorings").values()
        lists_calls = any(column_of("moorings", text) in ("port", "all_fast") for text in context)
        suggests_hours = re.search(r"(?i)\b(hours?|hrs)\b", self.title) or lists_calls
        if not mostly(values, is_figure):
            return "moorings" if suggests_hours and mostly(values, _TICKS.__contains__) else "log"
        if re.search(r"(?i)inspect|grade|rating|abrasion|condition|check", self.title) and not lists_calls:
            return None if suggests_hours else "log"
        return "moorings" if suggests_hours and not self.may_be_running_totals else None

    @property
    def may_be_running_totals(self) -> bool:
        """Return whether the figures may be running totals: the title says so, or they grow and never fall."""
        if re.search(r"(?i)cumul|accum|to date", self.title):
            return True
        columns = ([_parse_hours(text) for text in self._values_at(place)] for place in self.ropes)
        steps = [
            later - earlier
            for column in columns
            for earlier, later in pairwise(column)
            if earlier is not None and later is not None
        ]
        return len(steps) > 1 and min(steps) >= 0 and max(steps) > 0 and not any(map(self._is_sum, self._summary_rows))

    @property
    def _summary_rows(self) -> list[int]:
        """Return the undated rows that give each rope's total, its status, or its hours brought forward."""
        below = (index for index in range(self.top + 1, len(self.rows)) if index not in set(self.periods))
        return [index for index in below if any(cell_at(self.rows[index], place) != "" for place in self.ropes)]

    def _is_sum(self, index: int) -> bool:
        """Return whether a row gives the sum of each rope's column, to within an hour."""

        def differs(place: int) -> bool:
            stated = _parse_hours(text_of(cell_at(self.rows[index], place))) or 0
            return abs(stated - sum(_parse_hours(text) or 0 for text in self._values_at(place))) > 1

        return not any(map(differs, self.ropes))

    def _summary_headings(self, holds: str) -> dict[int, str]:
        """Return the register heading for each useful summary row, by the row's index."""
        headings = {}
        for index in self._summary_rows:
            label = next(filter(None, texts_of(self.rows[index][: self.ropes[0]])), "")
            column = column_of("equipment", label)
            is_total = re.search(r"(?i)total|sum|c/f", label) and column != "opening_hours"
            if is_total and holds == "moorings" and not any(map(self._is_sum, self._summary_rows)):
                headings[index] = "running_hours"
            elif not is_total and column not in ("position", "location", "tag", "kind"):
                headings[index] = label
        return headings

    def beside(self, ship: Ship, holds: str) -> Sheet | None:
        """Return the summary rows as a register of the known ropes. A drum there is only a label, and rigs nothing."""
        headings = self._summary_headings(holds)
        brought_forward = [index for index, text in headings.items() if column_of("equipment", text) == "opening_hours"]
        if brought_forward:
            headings = {index: text for index, text in headings.items() if text != "running_hours"}
        first_day = min(filter(None, (earliest_day_in(text_of(day)) for day in self._days([]))), default="")
        rows: list[list[Cell]] = [["tag", *headings.values()]]
        if brought_forward:
            rows[0].append("hours_as_of")
        numbers = [1]
        for place in self.ropes:
            tag = text_of(self.rows[self.top][place])
            cells = [cell_at(self.rows[index], place) for index in headings]
            if not ship.item_with_tag(tag) or all(cell == "" for cell in cells):
                continue
            if brought_forward:
                has_hours = cell_at(self.rows[brought_forward[0]], place) != ""
                cells.append(first_day if has_hours else "")
            rows.append([tag, *cells])
            numbers.append(self.sheet.number(self._sheet_row(next(iter(headings)), place)))
        if len(rows) == 1:
            return None
        return Sheet(
            self.sheet.name, rows, part=OTHER_COLUMNS_PART, table="equipment", top=0, numbers=numbers, origins=[]
        )

    def _sheet_row(self, index: int, place: int) -> int:
        """Return the index of the sheet's row that a cell of the matrix came from."""
        return place if self.turned else index

    def _days(self, notes: list[str]) -> Iterator[Cell]:
        """Yield each period's date. A month means its first day, and takes the title's year if it has none."""
        title_year = re.search(r"\b20[0-9]{2}\b", self.title)
        year = int(title_year[0]) if title_year else None
        previous_month = 0
        for index in self.periods:
            cell = cell_at(self.rows[index], self.when)
            if serial := datetime_from_serial(text_of(cell)):
                cell = serial if serial.hour or serial.minute else serial.date()
            if month_and_year := _month_in(text_of(cell)):
                month, own_year = month_and_year
                if own_year:
                    year = own_year
                elif year and month < previous_month:
                    year += 1
                previous_month = month
                cell = date(year, month, 1) if year else f"{text_of(cell)} (no year)"
            yield cell
        if previous_month:
            prefix = f"“{self.sheet.name}”: " if self.sheet.name else ""
            notes.append(f"{prefix}Only the month is given, so each entry is dated the first of its month.")

    def _empty_list(self, table: str, context: dict[int, str]) -> Sheet:
        """Return the plain table with only its title and its headings."""
        if table == "moorings":
            own_headings = ["lines", "hours"]
        else:
            own_headings = ["tag", "abrasion" if mostly(self._rope_values(), is_figure) else "result"]
        title = self.title.removeprefix(self.sheet.name).strip()
        read_as = f"{'Hours' if table == 'moorings' else 'Results'} of this {'date' if self.turned else 'rope'}"
        return Sheet(
            self.sheet.name,
            [[title], [*context.values(), *own_headings]],
            part=self.sheet.part,
            table=table,
            top=1,
            numbers=[1, 1],
            origins=[] if self.turned else [self.sheet.origin(place) for place in context],
            notes=dict.fromkeys(map(self.sheet.origin, self.periods if self.turned else self.ropes), read_as),
        )

    def as_list(self, holds: str, notes: list[str]) -> Sheet:
        """Return the matrix as a log or a table of port calls, with a row for each filled cell."""
        table = "log" if holds == "log" else "moorings"
        context = self._context_columns(table)
        rope_names = self.rows[self.top]
        has_let_go = any(column_of("moorings", text) == "let_go" for text in context.values())
        ones_are_ticks = has_let_go and all(text in ("0", "1") for text in self._rope_values())
        plain = self._empty_list(table, context)
        totals = dict.fromkeys(self.ropes, 0.0)
        for index, day in zip(self.periods, list(self._days(notes)), strict=True):
            row, count_before = self.rows[index], len(plain.rows)
            shared = {place: cell_at(row, place) for place in context} | {self.when: day}
            for place in self.ropes:
                cell = cell_at(row, place)
                text, cells = text_of(cell), dict(shared)
                if holds == "totals" and (total := _parse_hours(text)) is not None:
                    cell = round(total - totals[place], 2)
                    totals[place] = total
                if means_unknown(text) or (table == "moorings" and _parse_hours(text_of(cell)) == 0):
                    continue
                if table == "moorings" and (text in _TICKS or ones_are_ticks):
                    cell = ""
                elif table == "log" and earliest_day_in(text):  # the day on which it was done
                    cells[self.when] = cell
                    cell = ""
                sheet_row = self._sheet_row(index, place)
                if sheet_row in self.sheet.struck_rows:
                    plain.struck_rows.add(len(plain.rows))
                plain.rows.append([*cells.values(), rope_names[place], cell])
                plain.numbers.append(self.sheet.number(sheet_row))
            if table == "moorings" and has_let_go and len(plain.rows) == count_before:  # a call that names no rope
                plain.rows.append([*shared.values(), "", ""])
                plain.numbers.append(self.sheet.number(self._sheet_row(index, self.when)))
            if len(plain.rows) > MAX_ROWS + 2:
                break  # there are already enough rows for the table to be refused
        return plain


def _parse_hours(text: str) -> float | None:
    try:
        timed = HOURS_AND_MINUTES.fullmatch(text)
        return int(timed[1]) + int(timed[2]) / 60 if timed else parse_number(text, "h")
    except Refused:
        return None


def _names_rope_or_drum(text: str, ship: Ship) -> bool:
    return bool(text and (ship.item_with_tag(text) or ship.position_named(text)))


def _may_name_unknown_rope(text: str) -> bool:
    if not text or ": " in text or _NOT_A_ROPE.search(text):
        return False
    return not (column_of("moorings", text) or column_of("log", text))


def _possible_rope_rows(rows: list[list[Cell]], turned: bool, ship: Ship) -> list[int]:
    """Return the row that names the most known ropes and then, in a transposed sheet, any with a heading for tags."""
    first_rows = [texts_of(row[:MAX_COLUMNS]) for row in rows[:HEADING_ROWS]]
    scores = [  # a tag counts for three times as much as a drum
        2 * sum(bool(ship.item_with_tag(text)) for text in texts)
        + sum(_names_rope_or_drum(text, ship) for text in texts)
        for texts in first_rows
    ]
    indexes = [scores.index(max(scores))] if any(scores) else []
    if turned:
        for index, texts in enumerate(first_rows):
            if index not in indexes and any(column_of("equipment", text) == "tag" for text in texts[:9]):
                indexes.append(index)
    return indexes


def _date_column(headings: list[str], rows: list[list[Cell]], places: Iterable[int]) -> int | None:
    """Return which of these columns dates the rows: the one for all fast, or else the one with the most dates."""
    counts = {place: sum(is_period(text_of(cell_at(row, place))) for row in rows[:200]) for place in places}
    dated = [place for place, count in counts.items() if count]
    for place in dated:
        if column_of("moorings", headings[place]) == "all_fast":
            return place
    return max(dated, key=counts.__getitem__, default=None)


def _is_period_or_mistyped_date(text: str) -> bool:
    """Return whether a row with this text is a period. A mistyped date counts, so that it is refused, not skipped."""
    return is_period(text) or bool(re.fullmatch(r"[0-9]{1,4}[-/.]\w{1,9}[-/.][0-9]{1,5}.*", text))


def _find_matrix(sheet: Sheet, rows: list[list[Cell]], turned: bool, ship: Ship) -> Matrix | None:
    """Return the matrix in `rows` that has a column for each rope, if there is one."""
    for top in _possible_rope_rows(rows, turned, ship):
        headings, below = texts_of(rows[top]), rows[top + 1 :]
        tag_place = next((place for place, text in enumerate(headings) if column_of("equipment", text) == "tag"), None)
        if not turned and (tag_place is not None or any(map(is_period, headings))):
            continue
        known_places = [place for place, text in enumerate(headings) if _names_rope_or_drum(text, ship)]
        first_rope = min(known_places, default=0) if tag_place is None else tag_place + 1
        other_places = (
            range(first_rope) if turned else [place for place in range(len(headings)) if place not in known_places]
        )
        when = _date_column(headings, below, other_places)
        if when is None:
            continue
        ropes = [
            place
            for place, text in enumerate(headings[first_rope:], first_rope)
            if place in known_places or (place != when and _may_name_unknown_rope(text))
        ]
        periods = [
            index
            for index, row in enumerate(below, top + 1)
            if _is_period_or_mistyped_date(text_of(cell_at(row, when)))
        ]
        if ropes:
            return Matrix(sheet, rows, turned, top, ropes, when, periods)
    return None


def matrix_in(sheet: Sheet, ship: Ship) -> Matrix | None:
    """Return the sheet's matrix, with the ropes running across or down, or None if it has none."""
    across = _find_matrix(sheet, sheet.rows, turned=False, ship=ship)
    # The first record of a plain list names a rope too, but it has headings above it.
    if across and sheet.marked_top in (None, across.top) and not _has_headings_above(across):
        return across
    if len(sheet.rows) > MAX_COLUMNS:
        return None
    if not any(is_period(text) for row in sheet.rows[:HEADING_ROWS] for text in texts_of(row)):
        return None
    transposed = [list(column) for column in zip_longest(*sheet.rows, fillvalue="")]
    down = _find_matrix(sheet, transposed, turned=True, ship=ship)
    if down is None or sheet.marked_top not in (None, down.when):
        return None
    # The dates are among the headings, or in a row of their own: not after a label, as a form's date is.
    date_row = sheet.rows[down.when]
    if column_of("equipment", text_of(cell_at(date_row, down.top))) == "tag":
        # Below headings for the tag and the kind, "line" is a record's kind and not a heading.
        return None if any(map(_names_tag_and_kind, sheet.rows[: down.when])) else down
    labels = [text for text in texts_of(date_row) if text and not is_period(text)]
    return down if len(down.periods) > 1 and len(labels) < 3 else None


def _names_tag_and_kind(row: list[Cell]) -> bool:
    named = {column_of("equipment", text) for text in texts_of(row)}
    return "tag" in named and bool(named & {"kind", "type"})


def _has_headings_above(matrix: Matrix) -> bool:
    above = (text for row in matrix.rows[: matrix.top] for text in texts_of(row))
    return sum(bool(column_of("log", text) or column_of("equipment", text)) for text in above) > 2

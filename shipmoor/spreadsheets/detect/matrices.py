"""Hours or inspections with ropes one way and days the other. Each filled cell becomes a row of a plain table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise, zip_longest

from shipmoor.errors import Refused
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import HOURS_AND_MINUTES, earliest_day_in, is_figure, mostly
from shipmoor.spreadsheets.formats.sheets import (
    BESIDE,
    HEADING_ROWS,
    MOST_COLUMNS,
    MOST_ROWS,
    Cell,
    Sheet,
    cell_at,
    from_serial,
    text_of,
    texts_of,
)
from shipmoor.spreadsheets.words.headings import column_of
from shipmoor.spreadsheets.words.vocabulary import MARKS, means_unknown
from shipmoor.units import MONTHS, parse_number

HOLDS = {
    "moorings": "The hours of each call or month",
    "totals": "Hours so far, as running totals",
    "log": "Inspection results or grades",
}
_MONTH = re.compile(
    r"(?i)([a-z]{3,9})\.?[ '/-]*((?:20)?[0-9]{2})?|([01]?[0-9])[./-](20[0-9]{2})|(20[0-9]{2})-([01][0-9])"
)
_NO_ROPE = re.compile(r"(?i)\b(totals?|sum|average|remarks?|sign|initials|days|no of|number of)\b")
_TICKS = (MARKS - {"✗", "✘"}) | {"x", "X", "yes", "Yes", "y", "Y"}


def _month_in(text: str) -> tuple[int, int | None] | None:
    """The month and, if given, the year."""
    found = _MONTH.fullmatch(text)
    if not found:
        return None
    if not found[1]:
        month = int(found[3] or found[6])
        return (month, int(found[4] or found[5])) if 1 <= month <= 12 else None
    months = [number for number, name in enumerate(MONTHS, 1) if name.casefold().startswith(found[1].casefold())]
    return (months[0], 2000 + int(found[2]) % 100 if found[2] else None) if months else None


def is_period(text: str) -> bool:
    return bool(earliest_day_in(text) or _month_in(text) or from_serial(text))


@dataclass
class Matrix:
    """As if the ropes ran across. `turned` is true where in the sheet they run down."""

    sheet: Sheet
    rows: list[list[Cell]]
    turned: bool
    top: int  # the row that names the ropes
    ropes: list[int]
    when: int  # the column of days
    periods: list[int]  # the rows that have one

    @property
    def title(self) -> str:
        return self.sheet.title(self.when if self.turned else self.top)

    def _texts(self, place: int) -> list[str]:
        texts = (text_of(cell_at(self.rows[index], place)) for index in self.periods)
        return [text for text in texts if not means_unknown(text)]

    def _context(self, table: str) -> dict[int, str]:
        """The other columns, such as the port or the inspector."""
        headings = texts_of(self.rows[self.top])
        others = {place: text for place, text in enumerate(headings) if text and place not in self.ropes}
        kept = {
            place: text for place, text in others.items() if column_of(table, text) not in ("hours", "lines", "tag")
        }
        kept = {place: text for place, text in kept.items() if self._texts(place)}  # else it is a title
        known = column_of(table, cell_at(headings, self.when)) in ("all_fast", "date")
        return kept | ({} if known else {self.when: "Date"})

    @property
    def holds(self) -> str | None:
        """A key of HOLDS, unless the figures could be of more than one."""
        values = [text for place in self.ropes for text in self._texts(place)]
        at_calls = {column_of("moorings", text) for text in self._context("moorings").values()} & {"port", "all_fast"}
        of_hours = re.search(r"(?i)\b(hours?|hrs)\b", self.title) or at_calls
        if not mostly(values, is_figure):
            return "moorings" if of_hours and mostly(values, _TICKS.__contains__) else "log"
        if re.search(r"(?i)inspect|grade|rating|abrasion|condition|check", self.title) and not at_calls:
            return None if of_hours else "log"
        return "moorings" if of_hours and not self.rises else None

    @property
    def rises(self) -> bool:
        """Whether the figures may be running totals: they grow, and never fall."""
        figures = ([_plain_figure(text) for text in self._texts(place)] for place in self.ropes)
        steps = [b - a for column in figures for a, b in pairwise(column) if a is not None and b is not None]
        said = re.search(r"(?i)cumul|accum|to date", self.title)
        return bool(
            said or (len(steps) > 1 and min(steps) >= 0 and max(steps) > 0 and not any(map(self._is_sum, self._others)))
        )

    @property
    def _others(self) -> list[int]:
        """The rows that say something else of each rope: its total, its status, what was brought forward."""
        below = (index for index in range(self.top + 1, len(self.rows)) if index not in set(self.periods))
        return [index for index in below if any(cell_at(self.rows[index], place) != "" for place in self.ropes)]

    def _is_sum(self, index: int) -> bool:
        def differs(place: int) -> bool:
            stated = _plain_figure(text_of(cell_at(self.rows[index], place))) or 0
            return abs(stated - sum(_plain_figure(text) or 0 for text in self._texts(place))) > 1

        return not any(map(differs, self.ropes))

    def beside(self, ship: Ship, holds: str) -> Sheet | None:
        """Those other rows, as a register of the known ropes. A drum there is only a label, and rigs nothing."""
        labels = {}
        for index in self._others:
            label = next(filter(None, texts_of(self.rows[index][: self.ropes[0]])), "")
            is_total = re.search(r"(?i)total|sum|c/f", label) and column_of("equipment", label) != "opening_hours"
            if is_total and holds == "moorings" and not any(map(self._is_sum, self._others)):
                labels[index] = "running_hours"
            elif not is_total and column_of("equipment", label) not in ("position", "location", "tag", "kind"):
                labels[index] = label
        forward = [index for index, label in labels.items() if column_of("equipment", label) == "opening_hours"]
        labels = {index: label for index, label in labels.items() if not (forward and label == "running_hours")}
        as_of = min(filter(None, (earliest_day_in(text_of(day)) for day in self._days([]))), default="")
        rows: list[list[Cell]] = [["tag", *labels.values(), *(["hours_as_of"] if forward else [])]]
        numbers = [1]
        for place in self.ropes:
            name, cells = text_of(self.rows[self.top][place]), [cell_at(self.rows[index], place) for index in labels]
            if ship.tagged(name) and any(cell != "" for cell in cells):
                rows.append(
                    [name, *cells, *([as_of if cell_at(self.rows[forward[0]], place) != "" else ""] if forward else [])]
                )
                numbers.append(self.sheet.number(place if self.turned else next(iter(labels))))
        register = Sheet(self.sheet.name, rows, part=BESIDE, table="equipment", top=0, numbers=numbers, origins=[])
        return register if rows[1:] else None

    def _days(self, notes: list[str]) -> Iterator[Cell]:
        """A month stands for its first day. With no year of its own, it takes the title's."""
        stated = re.search(r"\b20[0-9]{2}\b", self.title)
        year, before, by_month = int(stated[0]) if stated else None, 0, False
        for index in self.periods:
            cell = cell_at(self.rows[index], self.when)
            if serial := from_serial(text_of(cell)):
                cell = serial if serial.hour or serial.minute else serial.date()
            if found := _month_in(text_of(cell)):
                month, own_year = found
                year, before = own_year or (year and year + (month < before)), month
                cell, by_month = date(year, month, 1) if year else f"{text_of(cell)} (no year)", True
            yield cell
        if by_month:
            on = f"“{self.sheet.name}”: " if self.sheet.name else ""
            notes.append(f"{on}Only the month is given, so each entry is dated the first of its month.")

    def as_list(self, holds: str, notes: list[str]) -> Sheet:
        table = "log" if holds == "log" else "moorings"
        context, names = self._context(table), self.rows[self.top]
        graded = mostly([text for place in self.ropes for text in self._texts(place)], is_figure)
        timed = any(column_of("moorings", text) == "let_go" for text in context.values())
        ones = timed and all(text in ("0", "1") for place in self.ropes for text in self._texts(place))
        own = ["lines", "hours"] if table == "moorings" else ["tag", "abrasion" if graded else "result"]
        title = [self.sheet.title(self.when if self.turned else self.top).removeprefix(self.sheet.name).strip()]
        listed = Sheet(self.sheet.name, [title, [*context.values(), *own]], part=self.sheet.part, table=table, top=1)
        listed.origins = [] if self.turned else [self.sheet.origin(place) for place in context]
        read_as = f"{'Hours' if table == 'moorings' else 'Results'} of this {'date' if self.turned else 'rope'}"
        listed.notes = dict.fromkeys(map(self.sheet.origin, self.periods if self.turned else self.ropes), read_as)
        listed.numbers, totals = [1, 1], dict.fromkeys(self.ropes, 0.0)
        for index, day in zip(self.periods, list(self._days(notes)), strict=True):
            row, count = self.rows[index], len(listed.rows)
            shared = {place: cell_at(row, place) for place in context} | {self.when: day}
            for place in self.ropes:
                cell = cell_at(row, place)
                text, cells = text_of(cell), dict(shared)
                if holds == "totals" and (total := _plain_figure(text)) is not None:
                    cell, totals[place] = round(total - totals[place], 2), total
                if means_unknown(text) or (table == "moorings" and _plain_figure(text_of(cell)) == 0):
                    continue
                if table == "moorings" and (text in _TICKS or ones):
                    cell = ""
                elif table == "log" and earliest_day_in(text):  # the day on which it was done
                    cells[self.when], cell = cell, ""
                listed.rows.append([*cells.values(), names[place], cell])
                listed.numbers.append(self.sheet.number(place if self.turned else index))
                if (place if self.turned else index) in self.sheet.struck_rows:
                    listed.struck_rows.add(len(listed.rows) - 1)
            if table == "moorings" and timed and len(listed.rows) == count:  # a call all the same
                listed.rows.append([*shared.values(), "", ""])
                listed.numbers.append(self.sheet.number(self.when if self.turned else index))
            if len(listed.rows) > MOST_ROWS + 2:
                break  # which is enough to have it refused
        return listed


def _plain_figure(text: str) -> float | None:
    try:
        timed = HOURS_AND_MINUTES.fullmatch(text)
        return int(timed[1]) + int(timed[2]) / 60 if timed else parse_number(text, "h")
    except Refused:
        return None


def _matrix_in(sheet: Sheet, rows: list[list[Cell]], turned: bool, ship: Ship) -> Matrix | None:
    def is_name(text: str) -> bool:
        return bool(text and (ship.tagged(text) or ship.position_named(text)))

    heads = [texts_of(row[:MOST_COLUMNS]) for row in rows[:HEADING_ROWS]]
    merits = [2 * sum(bool(ship.tagged(text)) for text in head) + sum(map(is_name, head)) for head in heads]
    under_tag = (
        index for index, head in enumerate(heads) if "tag" in (column_of("equipment", text) for text in head[:9])
    )
    for top in dict.fromkeys([*([merits.index(max(merits))] if any(merits) else []), *(under_tag if turned else ())]):
        head, below = texts_of(rows[top]), rows[top + 1 :]
        tag_heading = next((place for place, text in enumerate(head) if column_of("equipment", text) == "tag"), None)
        first = (
            tag_heading + 1
            if turned and tag_heading is not None
            else next((place for place, text in enumerate(head) if is_name(text)), 0)
        )
        others = range(first) if turned else [place for place, text in enumerate(head) if not is_name(text)]
        dated = {place: sum(is_period(text_of(cell_at(row, place))) for row in below[:200]) for place in others}
        starts = [place for place in dated if column_of("moorings", head[place]) == "all_fast" and dated[place]]
        when = starts[0] if starts else max(dated, key=dated.__getitem__, default=None)
        if when is None or not dated[when] or (not turned and (tag_heading is not None or any(map(is_period, head)))):
            continue
        periods = [index for index, row in enumerate(below, top + 1) if is_period(text_of(cell_at(row, when)))]
        unread = [
            index
            for index, row in enumerate(below, top + 1)
            if re.fullmatch(r"[0-9]{1,4}[-/.]\w{1,9}[-/.][0-9]{1,5}.*", text_of(cell_at(row, when)))
        ]  # a mistyped date is refused, not passed over
        ropes = [
            place
            for place, text in enumerate(head[first:], first)
            if is_name(text)
            or (
                place != when
                and text
                and not (_NO_ROPE.search(text) or column_of("moorings", text) or column_of("log", text) or ": " in text)
            )
        ]
        if ropes:
            return Matrix(sheet, rows, turned, top, ropes, when, sorted({*periods, *unread}))
    return None


def matrix_in(sheet: Sheet, ship: Ship) -> Matrix | None:
    across = _matrix_in(sheet, sheet.rows, False, ship)
    if (
        across and sheet.marked_top in (None, across.top) and not _has_headings_above(across)
    ):  # a plain list's own first record names a rope too
        return across
    dated = (row for row in sheet.rows[:HEADING_ROWS] if any(map(is_period, texts_of(row))))
    if len(sheet.rows) > MOST_COLUMNS or next(dated, None) is None:
        return None
    turned = [list(column) for column in zip_longest(*sheet.rows, fillvalue="")]
    down = _matrix_in(sheet, turned, True, ship)
    if down is None or sheet.marked_top not in (None, down.when):
        return None
    # The days stand among the headings, or in a row of their own: not after a label, as a form's date does.
    labels = [text for text in texts_of(sheet.rows[down.when]) if text and not is_period(text)]
    in_headings = column_of("equipment", text_of(cell_at(sheet.rows[down.when], down.top))) == "tag"
    if in_headings and any(_names_tag_and_kind(row) for row in sheet.rows[: down.when]):
        return None  # "line" is then a record's kind, and no heading
    return down if in_headings or (len(down.periods) > 1 and len(labels) < 3) else None


def _names_tag_and_kind(row: list[Cell]) -> bool:
    named = {column_of("equipment", text) for text in texts_of(row)}
    return "tag" in named and bool(named & {"kind", "type"})


def _has_headings_above(matrix: Matrix) -> bool:
    above = (text for row in matrix.rows[: matrix.top] for text in texts_of(row))
    return sum(bool(column_of("log", text) or column_of("equipment", text)) for text in above) > 2

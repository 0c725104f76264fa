"""Find the table in a sheet: its row of headings, and which column is which."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from shipmoor.errors import Refused
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import apply_column_rules, mostly
from shipmoor.spreadsheets.formats.sheets import HEADING_ROWS, Cell, Sheet, cell_at, text_of, texts_of
from shipmoor.spreadsheets.words.columns import FITNESS_COLUMNS, TABLES, Column
from shipmoor.spreadsheets.words.headings import EXACT, Heading, Match, is_unit, match_heading, unit_word
from shipmoor.spreadsheets.words.vocabulary import FOOTER, kind_in, means_unknown, result_in
from shipmoor.units import name_key, spellings_of

_SAMPLED_ROWS = 200
# The answers that mean "leave it out".
LEAVE_OUT_ANSWERS = ("", "-", "ignore", "none")
# A sheet may grade or measure a rope in several zones. The worst governs.
ZONED_COLUMNS = {
    "equipment": ("abrasion",),
    "moorings": ("lines",),
    "log": ("result", "abrasion", "section_loss", "wear", "diameter_mm", "broken_wires_6d", "broken_wires_30d"),
}
SECOND_TABLE = (
    "Row {row} starts a second table, with other headings. "
    "Mark the heading row and the last row of one table, and import each table in turn."
)


@dataclass
class Layout:
    sheet: Sheet
    headings: list[Heading]
    top_row: int
    first_row: int  # of the data
    clash: str | None = None  # the message, if two headings match one column equally well

    @property
    def names(self) -> set[str]:
        """Return the names of the columns that the headings are mapped to."""
        return {heading.column.name for heading in self.headings if heading.column}

    def has(self, name: str) -> bool:
        return any(heading.column and heading.column.name == name for heading in self.headings)

    @cached_property
    def used(self) -> list[tuple[Heading, Column]]:
        """Return each mapped heading with its column. This is cached, so read it only once the mapping is final."""
        return [(heading, heading.column) for heading in self.headings if heading.column]

    @cached_property
    def width(self) -> int:
        return max((heading.place + 1 for heading in self.headings), default=0)

    @cached_property
    def places(self) -> dict[str, int]:
        return {column.name: heading.place for heading, column in self.used}

    def text(self, row: list[Cell], name: str) -> str:
        """Return the text that a row has in the named column, or "" if there is no such column."""
        return text_of(cell_at(row, self.places[name])) if name in self.places else ""


def column_letter(place: int) -> str:
    """Return a column's name in a spreadsheet: A for 0, and AA for 26."""
    prefix = column_letter(place // 26 - 1) if place >= 26 else ""
    return prefix + chr(ord("A") + place % 26)


def count_known_headings(table: str, row: list[Cell], mapping: Mapping[str, str]) -> int:
    """Return how many different columns the row names."""
    names = set()
    for text in texts_of(row):
        if chosen := mapping.get(name_key(text)):
            names.add(chosen)
        elif column := match_heading(table, text).column:
            names.add(column.name)
    return len(names)


def is_heading_row(table: str, row: list[Cell]) -> bool:
    filled = [text for text in texts_of(row) if text]
    if any(re.search("[0-9]", text) for text in filled) or all(map(kind_in, filled)):
        return False
    return count_known_headings(table, row, {}) >= max(2, 0.75 * len(filled))


def is_row_of_units(words: list[str]) -> bool:
    """Return whether a row's filled cells include two units, or are mostly units."""
    time_units = (*spellings_of("h"), *spellings_of("months"))
    unit_count = sum(is_unit(text) or unit_word(text) in time_units for text in words)
    value_count = sum(not means_unknown(text) for text in words)
    return unit_count > 1 or unit_count > value_count / 2


def _has_figure(text: str) -> bool:
    """Return whether a text has a digit, other than in a name such as "Zone 2" or "End 1"."""
    return bool(re.search("[0-9]", re.sub(r"(?i)\b(zone|end) ?[0-9]\b", "", text)))


def _join_heading(table: str, upper: str, lower: str, is_unit_row: bool) -> str:
    """Return one heading made from a column's two heading cells, or the lower cell if only that is recognised."""
    if means_unknown(lower) and not is_unit(lower):
        joined = upper.strip()
    elif is_unit_row or is_unit(lower):
        joined = f"{upper} ({lower.strip('()[] ')})"
    else:
        joined = f"{upper} {lower}".strip()
    if lower and not match_heading(table, joined).column and match_heading(table, lower).column:
        return lower
    return joined


def _heading_texts(table: str, sheet: Sheet, top: int) -> tuple[list[str], int]:
    """Return the headings, and the index of the first row of data.

    A second row belongs to the headings if it gives their units, or divides a merged heading.
    """
    upper = texts_of(sheet.rows[top])
    if sheet.top is not None:
        return upper, top + 1
    lower = texts_of(sheet.rows[top + 1]) if top + 1 < len(sheet.rows) else []
    merged_spans = [(left, right) for first, left, _, right in sheet.merged if first == top]
    words = [text for text in lower if text]
    is_unit_row = is_row_of_units(words)
    if not words or any(map(_has_figure, words)) or not (is_unit_row or merged_spans):
        return upper, top + 1
    upper += [""] * (len(lower) - len(upper))
    merged_places = {place for left, right in merged_spans for place in range(left, right + 1)}

    def is_value(place: int, text: str) -> bool:
        """Return whether a lower cell is under a heading that is complete without it."""
        if not text or is_unit(text) or place in merged_places:
            return False
        heading = upper[place]
        return bool(match_heading(table, heading).column and not match_heading(table, f"{heading} {text}").column)

    if not is_unit_row and any(is_value(place, text) for place, text in enumerate(lower)):
        return upper, top + 1  # a record that happens to hold no digit
    for left, right in merged_spans:
        for place in range(left, min(right + 1, len(upper))):
            upper[place] = upper[left]
    for place, text in enumerate(lower):
        upper[place] = _join_heading(table, upper[place], text, is_unit_row)
    return upper, top + 2


def _sample_values(sheet: Sheet, first_row: int, place: int) -> list[str]:
    """Return a column's texts from the first records, without blanks, "N/A", titles and footers."""
    rows = (row for row in sheet.rows[first_row : first_row + _SAMPLED_ROWS] if sum(cell != "" for cell in row) > 1)
    records = (row for row in rows if not FOOTER.match(text_of(next(cell for cell in row if cell != ""))))
    texts = (text_of(row[place]) for row in records if place < len(row))
    return [text for text in texts if not means_unknown(text)]


def _unmap_duplicates(table: str, headings: list[Heading], notes: list[str]) -> str | None:
    """Keep only the best heading for each column that cannot repeat. Return a message if two are equally good."""
    repeatable = (*FITNESS_COLUMNS, "void", "valid", *ZONED_COLUMNS.get(table, ()))
    best_by_name: dict[str, Heading] = {}
    clash = None
    for heading in sorted(headings, key=lambda heading: (-heading.certainty, not heading.example)):
        if heading.column is None:
            continue
        name = heading.column.name
        best = best_by_name.setdefault(name, heading)
        if best is heading:
            continue
        # A vague "Status" beside a result is the job's status, and a bare "Dia" beside a measured one is nominal.
        may_differ = name == "diameter_mm" or (name == "result" and not mostly(heading.values, result_in))
        if name in repeatable and not (may_differ and heading.certainty < best.certainty):
            continue
        is_tie = heading.certainty == best.certainty >= EXACT and heading.unit == best.unit
        if is_tie and heading.example and name != "remarks":
            clash = f"“{best.text}” and “{heading.text}” are both the column {name}. Leave one out."
        notes.append(f"“{best.text}” is taken for {name}, and “{heading.text}” is not.")
        heading.column = None
    return clash


def column_named(table: str, name: str) -> Column | None:
    """Return the column that a user's answer names, by its own name or by any heading for it."""
    if name.casefold() in LEAVE_OUT_ANSWERS:
        return None
    return TABLES[table].get(name) or match_heading(table, name).column


def heading_row(table: str, sheet: Sheet, mapping: Mapping[str, str]) -> int | None:
    """Return the index of the row that the user marked, or else of the row that names the most columns."""
    if sheet.marked_top is not None:
        return sheet.marked_top
    counts = [count_known_headings(table, row, mapping) for row in sheet.rows[:HEADING_ROWS]]
    if any(counts):
        return counts.index(max(counts))
    # Unknown headings can still be matched by hand, so the first row of some width is offered.
    wide_rows = (index for index, row in enumerate(sheet.rows[:HEADING_ROWS]) if sum(cell != "" for cell in row) > 2)
    return next(wide_rows, None)


def likely_layout(
    table: str, sheet: Sheet, mapping: Mapping[str, str], notes: list[str], ship: Ship | None = None
) -> Layout | None:
    """Return the layout as `find_layout` does, but refuse nothing: the sheet may hold another table altogether."""
    top = heading_row(table, sheet, mapping) if sheet.top is None else sheet.top
    if top is None:
        return None
    texts, first_row = _heading_texts(table, sheet, top)
    width = len(texts) if sheet.is_text else max(map(len, sheet.rows))
    layout = Layout(sheet, [], top, first_row)
    seen_labels = set()
    for place, text in enumerate(texts + [""] * (width - len(texts))):
        values = _sample_values(sheet, first_row, place)
        if not text and not values:
            continue
        if text and name_key(text) not in seen_labels:
            label = text
            upper_text = text_of(cell_at(sheet.rows[top], place))  # without the row of units
        else:
            label = f"{text} (column {column_letter(place)})".strip()
            upper_text = ""
        seen_labels.add(name_key(label))
        match = match_heading(table, text)
        chosen = mapping.get(name_key(label), mapping.get(name_key(upper_text)))
        if chosen is not None:
            match = Match(column_named(table, chosen), match.unit, EXACT + 1)
        layout.headings.append(Heading(place, label, *match, example=values[0] if values else "", values=values))
    apply_column_rules(table, layout.headings, sheet.title(top), ship)
    layout.clash = _unmap_duplicates(table, layout.headings, notes)
    return layout


def _has_table_above(table: str, layout: Layout) -> bool:
    """Return whether another row of headings, with a record below it, comes before the layout's own."""
    rows_above = layout.sheet.rows[: layout.top_row]
    for index, row in enumerate(rows_above):
        if is_heading_row(table, row) and any(sum(map(bool, texts_of(below))) > 1 for below in rows_above[index + 1 :]):
            return True
    return False


def find_layout(
    table: str, sheet: Sheet, mapping: Mapping[str, str], notes: list[str], ship: Ship | None = None
) -> Layout | None:
    """Return where the table is and what its columns hold, or None if no row looks like headings.

    `mapping` is the user's choice of column, by heading in `name_key` form. Raise Refused if there is a second table,
    if `mapping` names an unknown column, or if two headings clash.
    """
    layout = likely_layout(table, sheet, mapping, notes, ship)
    if layout is None:
        return None
    if sheet.top is None and sheet.marked_top is None and _has_table_above(table, layout):
        raise Refused(SECOND_TABLE.format(row=layout.top_row + 1))
    for heading in layout.headings:
        name = mapping.get(name_key(heading.text), "")
        if name.casefold() not in LEAVE_OUT_ANSWERS and column_named(table, name) is None:
            raise Refused(f"“{heading.text}” cannot go to “{name}”. The columns are: {', '.join(TABLES[table])}.")
    if layout.clash:
        raise Refused(layout.clash)
    return layout


def fill_merged(layout: Layout) -> None:
    """Copy the value of a cell that is merged down several rows into each of those rows, in place."""
    rows = layout.sheet.rows
    for top, left, bottom, _ in layout.sheet.merged:
        if layout.first_row <= top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                if any(cell != "" for cell in row):
                    row[left] = rows[top][left]

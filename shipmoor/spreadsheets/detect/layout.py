"""Finding the table in a sheet: its row of headings, and which column is which."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from shipmoor.errors import Refused
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import mostly, weigh
from shipmoor.spreadsheets.formats.sheets import HEADING_ROWS, Cell, Sheet, cell_at, text_of, texts_of
from shipmoor.spreadsheets.words.columns import STANDING_COLUMNS, TABLES, Column
from shipmoor.spreadsheets.words.headings import EXACT, Heading, Match, is_unit, match_heading, unit_word
from shipmoor.spreadsheets.words.vocabulary import FOOTER, kind_in, means_unknown, result_in
from shipmoor.units import name_key, spellings_of

_SAMPLED = 200
UNUSED = ("", "-", "ignore", "none")
# A sheet may grade or measure a rope in several zones. The worst governs.
BY_ZONE = {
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
    clash: str | None = None  # two headings with an equal claim to one column

    @property
    def names(self) -> set[str]:
        return {each.column.name for each in self.headings if each.column}

    def has(self, name: str) -> bool:
        return any(each.column and each.column.name == name for each in self.headings)

    @cached_property
    def used(self) -> list[tuple[Heading, Column]]:
        """Not to be asked for until the columns are settled."""
        return [(each, each.column) for each in self.headings if each.column]

    @cached_property
    def width(self) -> int:
        return max((each.place + 1 for each in self.headings), default=0)

    @cached_property
    def places(self) -> dict[str, int]:
        return {column.name: heading.place for heading, column in self.used}

    def text(self, row: list[Cell], name: str) -> str:
        return text_of(cell_at(row, self.places[name])) if name in self.places else ""


def column_letter(place: int) -> str:
    return (column_letter(place // 26 - 1) if place >= 26 else "") + chr(65 + place % 26)


def known_headings(table: str, row: list[Cell], mapping: Mapping[str, str]) -> int:
    """How many different columns the row names."""
    named = {
        mapping.get(name_key(text)) or getattr(match_heading(table, text).column, "name", None)
        for text in texts_of(row)
    }
    return len(named - {None})


def is_heading_row(table: str, row: list[Cell]) -> bool:
    filled = [text for text in texts_of(row) if text]
    if any(re.search("[0-9]", text) for text in filled) or sum(bool(kind_in(text)) for text in filled) == len(filled):
        return False
    return known_headings(table, row, {}) >= max(2, 0.75 * len(filled))


def is_row_of_units(words: list[str]) -> bool:
    units = sum(is_unit(text) or unit_word(text) in (*spellings_of("h"), *spellings_of("months")) for text in words)
    return units > min(1, sum(not means_unknown(text) for text in words) / 2)


def _has_figure(text: str) -> bool:
    return bool(re.search("[0-9]", re.sub(r"(?i)\b(zone|end) ?[0-9]\b", "", text)))


def _heading_texts(table: str, sheet: Sheet, top: int) -> tuple[list[str], int]:
    """A second row belongs to the headings if it gives their units, or divides a merged heading."""
    upper, lower = texts_of(sheet.rows[top]), texts_of(sheet.rows[top + 1]) if top + 1 < len(sheet.rows) else []
    merged = [each for each in sheet.merged if each[0] == top]
    words = [text for text in lower if text]
    gives_units = is_row_of_units(words)
    if sheet.top is not None:
        return upper, top + 1
    if not words or any(_has_figure(text) for text in words) or not (gives_units or merged):
        return upper, top + 1
    upper += [""] * (len(lower) - len(upper))
    divided = {place for _, left, _, right in merged for place in range(left, right + 1)}
    if not gives_units and any(
        text and not is_unit(text) and place not in divided and match_heading(table, upper[place]).column
        for place, text in enumerate(lower)
        if not match_heading(table, f"{upper[place]} {text}").column
    ):
        return upper, top + 1  # a record that happens to hold no digit
    for _, left, _, right in merged:
        for place in range(left, min(right + 1, len(upper))):
            upper[place] = upper[left]
    for place, text in enumerate(lower):
        joined = (
            f"{upper[place]} ({text.strip('()[] ')})"
            if is_unit(text) or (text and gives_units and not means_unknown(text))
            else f"{upper[place]} {'' if means_unknown(text) else text}".strip()
        )
        alone = text and not match_heading(table, joined).column and match_heading(table, text).column
        upper[place] = text if alone else joined
    return upper, top + 2


def _values(sheet: Sheet, first_row: int, place: int) -> list[str]:
    rows = (row for row in sheet.rows[first_row : first_row + _SAMPLED] if sum(cell != "" for cell in row) > 1)
    records = (row for row in rows if not FOOTER.match(text_of(next(cell for cell in row if cell != ""))))
    texts = (text_of(row[place]) for row in records if place < len(row))
    return [text for text in texts if not means_unknown(text)]


def _keep_one_of_each(table: str, headings: list[Heading], notes: list[str]) -> str | None:
    """Returns what is wrong, if two headings have an equal claim."""
    first_of: dict[str, Heading] = {}
    clash, repeatable = None, (*STANDING_COLUMNS, "void", "valid", *BY_ZONE.get(table, ()))
    for heading in sorted(headings, key=lambda each: (-each.certainty, not each.example)):
        if heading.column is None or (first := first_of.setdefault(heading.column.name, heading)) is heading:
            continue
        name = heading.column.name
        # A vague "Status" beside a result is of the job, and a bare "Dia" beside a measured one is nominal.
        weaker = name == "diameter_mm" or (name == "result" and not mostly(heading.values, result_in))
        if name in repeatable and not (weaker and heading.certainty < first.certainty):
            continue
        equal = heading.certainty == first.certainty >= EXACT and heading.unit == first.unit
        if equal and heading.example and name != "remarks":
            clash = f"“{first.text}” and “{heading.text}” are both the column {name}. Leave one out."
        notes.append(f"“{first.text}” is taken for {name}, and “{heading.text}” is not.")
        heading.column = None
    return clash


def column_named(table: str, name: str) -> Column | None:
    return None if name.casefold() in UNUSED else TABLES[table].get(name) or match_heading(table, name).column


def heading_row(table: str, sheet: Sheet, mapping: Mapping[str, str]) -> int | None:
    if sheet.marked_top is not None:
        return sheet.marked_top
    merits = [known_headings(table, row, mapping) for row in sheet.rows[:HEADING_ROWS]]
    if any(merits):
        return merits.index(max(merits))
    # Unknown headings can still be matched by hand, so the first row of some width is offered.
    wide = (number for number, row in enumerate(sheet.rows[:HEADING_ROWS]) if sum(cell != "" for cell in row) > 2)
    return next(wide, None)


def likely_layout(
    table: str, sheet: Sheet, mapping: Mapping[str, str], notes: list[str], ship: Ship | None = None
) -> Layout | None:
    """As `find_layout`, for a sheet that may hold another table altogether. Nothing is refused."""
    top = heading_row(table, sheet, mapping) if sheet.top is None else sheet.top
    if top is None:
        return None
    texts, first_row = _heading_texts(table, sheet, top)
    width = len(texts) if sheet.is_text else max(map(len, sheet.rows))
    layout, seen = Layout(sheet, [], top, first_row), set()
    for place, text in enumerate(texts + [""] * (width - len(texts))):
        match, values = match_heading(table, text), _values(sheet, first_row, place)
        if text or values:
            label = text if text and name_key(text) not in seen else f"{text} (column {column_letter(place)})".strip()
            seen.add(name_key(label))
            upper = text_of(cell_at(sheet.rows[top], place)) if label == text else ""  # without the row of units
            if (chosen := mapping.get(name_key(label), mapping.get(name_key(upper)))) is not None:
                match = Match(column_named(table, chosen), match.unit, EXACT + 1)
            layout.headings.append(Heading(place, label, *match, values[0] if values else "", values))
    weigh(table, layout.headings, sheet.title(top), ship)
    layout.clash = _keep_one_of_each(table, layout.headings, notes)
    return layout


def find_layout(
    table: str, sheet: Sheet, mapping: Mapping[str, str], notes: list[str], ship: Ship | None = None
) -> Layout | None:
    """`mapping` is the user's choice of column, by heading in `name_key` form. None if no row looks like headings."""
    layout = likely_layout(table, sheet, mapping, notes, ship)
    if layout is None:
        return None
    for number, row in enumerate(
        sheet.rows[: layout.top_row] if sheet.top is None and sheet.marked_top is None else ()
    ):
        between = sheet.rows[number + 1 : layout.top_row]
        if is_heading_row(table, row) and any(sum(map(bool, texts_of(each))) > 1 for each in between):
            raise Refused(SECOND_TABLE.format(row=layout.top_row + 1))
    for heading in layout.headings:
        name = mapping.get(name_key(heading.text), "")
        if name.casefold() not in UNUSED and column_named(table, name) is None:
            raise Refused(f"“{heading.text}” cannot go to “{name}”. The columns are: {', '.join(TABLES[table])}.")
    if layout.clash:
        raise Refused(layout.clash)
    return layout


def fill_merged(layout: Layout) -> None:
    """A cell merged down several rows holds for each of them."""
    rows = layout.sheet.rows
    for top, left, bottom, _ in layout.sheet.merged:
        if layout.first_row <= top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                if any(cell != "" for cell in row):
                    row[left] = rows[top][left]

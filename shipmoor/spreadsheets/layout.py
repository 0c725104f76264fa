"""Finding the table in a sheet: its row of headings, and which column is which."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from shipmoor.errors import Refused
from shipmoor.fields import NO, YES
from shipmoor.spreadsheets.columns import TABLES, Column
from shipmoor.spreadsheets.headings import EXACT, Match, is_unit, match_heading
from shipmoor.spreadsheets.sheets import HEADING_ROWS, Cell, Sheet, text_of
from shipmoor.spreadsheets.vocabulary import OUT_OF_USE, kind_in, material_in, means_unknown
from shipmoor.units import fold, name_key

_SAMPLED, _MOST = 200, 0.6
_UNCLEAR = frozenset(
    {
        "type",
        "item",
        "rope",
        "ropetype",
        "linetype",
        "itemtype",
        "category",
        "equipment",
        "equipmenttype",
        "tail",
        "pennant",
    }
)
_UNUSED = ("", "-", "ignore", "none")
_TO_COME = re.compile(r"(?i)\b(to be|due|planned|expected|at|after|by|when)\b")
SECOND_TABLE = "Row {row} starts a second table, with other headings. Put each table on a sheet of its own."


@dataclass
class Heading:
    place: int
    text: str
    column: Column | None
    unit: str | None
    certainty: int
    example: str = ""


@dataclass
class Layout:
    sheet: Sheet
    headings: list[Heading]
    top_row: int
    first_row: int  # of the data

    def has(self, name: str) -> bool:
        return any(each.column and each.column.name == name for each in self.headings)

    @cached_property
    def used(self) -> list[tuple[Heading, Column]]:
        """Not to be asked for until the columns are settled."""
        return [(each, each.column) for each in self.headings if each.column]

    @cached_property
    def places(self) -> dict[str, int]:
        return {column.name: heading.place for heading, column in self.used}

    def text(self, row: list[Cell], name: str) -> str:
        return text_of(cell_at(row, self.places.get(name, len(row))))


def cell_at(row: list[Cell], place: int) -> Cell:
    return row[place] if place < len(row) else ""


def _letter(place: int) -> str:
    return (_letter(place // 26 - 1) if place >= 26 else "") + chr(65 + place % 26)


def _texts(row: list[Cell]) -> list[str]:
    return [" ".join(text_of(cell).split()) for cell in row]


def known_headings(table: str, row: list[Cell], mapping: Mapping[str, str]) -> int:
    """How many different columns the row names."""
    named = {
        mapping.get(name_key(text)) or getattr(match_heading(table, text).column, "name", None) for text in _texts(row)
    }
    return len(named - {None})


def is_heading_row(table: str, row: list[Cell]) -> bool:
    filled = [text for text in _texts(row) if text]
    if any(re.search("[0-9]", text) for text in filled) or sum(bool(kind_in(text)) for text in filled) == len(filled):
        return False
    return known_headings(table, row, {}) >= max(2, 0.75 * len(filled))


def _heading_texts(table: str, sheet: Sheet, top: int) -> tuple[list[str], int]:
    """A second row belongs to the headings if it gives their units, or divides a merged heading."""
    upper, lower = _texts(sheet.rows[top]), _texts(sheet.rows[top + 1]) if top + 1 < len(sheet.rows) else []
    merged = [each for each in sheet.merged if each[0] == top]
    words = [text for text in lower if text]
    gives_units = sum(map(is_unit, words)) > min(1, len(words) / 2)
    if not words or any(re.search("[0-9]", text) for text in words) or not (gives_units or merged):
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
            f"{upper[place]} ({text.strip('()[]')})"
            if is_unit(text) or (text and gives_units)
            else f"{upper[place]} {text}".strip()
        )
        alone = text and not match_heading(table, joined).column and match_heading(table, text).column
        upper[place] = text if alone else joined
    return upper, top + 2


def _values(sheet: Sheet, first_row: int, place: int) -> list[str]:
    rows = (row for row in sheet.rows[first_row : first_row + _SAMPLED] if sum(cell != "" for cell in row) > 1)
    texts = (text_of(row[place]) for row in rows if place < len(row))
    return [text for text in texts if not means_unknown(text)]


def _mostly(values: list[str], test: Callable[[str], object]) -> bool:
    return bool(values) and sum(bool(test(each[:200])) for each in values) >= _MOST * len(values)


def _decide_by_values(layout: Layout) -> None:
    """Where a register's heading is unclear, or unknown."""
    columns = TABLES["equipment"]
    for heading in layout.headings:
        key, values = fold(heading.text), _values(layout.sheet, layout.first_row, heading.place)
        if heading.certainty > EXACT or (heading.column and key not in _UNCLEAR and heading.column.name != "is_tail"):
            continue
        was, heading.column = heading.column, None
        yes_or_no = _mostly(values, lambda text: text.casefold() in YES | NO) or not values
        if yes_or_no and re.search("tail|pennant", key) and not re.search("fitted|with|has|attached", key):
            heading.column = columns["is_tail"]
        elif not layout.has("material") and _mostly(values, material_in):
            heading.column = columns["material"]
        elif not layout.has("kind") and _mostly(values, lambda text: kind_in(text) and not re.search("[0-9]", text)):
            heading.column = columns["kind"]
        elif was is not columns["is_tail"]:
            heading.column = was
        if heading.column is None:
            cells = (cell_at(row, heading.place) for row in layout.sheet.rows[layout.first_row :])
            dated = OUT_OF_USE.search(heading.text) and not _TO_COME.search(heading.text)
            if dated or any(OUT_OF_USE.search(cell) for cell in cells if isinstance(cell, str)):
                heading.column = columns["status"]


def _keep_one_of_each(layout: Layout, notes: list[str]) -> None:
    taken: dict[str, Heading] = {}
    for heading in sorted(layout.headings, key=lambda each: (-each.certainty, not each.example)):
        if heading.column is TABLES["equipment"]["status"]:
            notes.append(f"“{heading.text}” is not stored, only checked for items that are damaged or out of use.")
        elif heading.column and (first := taken.setdefault(heading.column.name, heading)) is not heading:
            if (
                heading.certainty == first.certainty >= EXACT
                and heading.example
                and heading.unit == first.unit
                and heading.column.name != "remarks"
            ):
                raise Refused(
                    f"“{first.text}” and “{heading.text}” are both the column {heading.column.name}. Leave one out."
                )
            notes.append(f"“{first.text}” is taken for {heading.column.name}, and “{heading.text}” is not.")
            heading.column = None


def _chosen(table: str, heading: str, name: str) -> Column | None:
    column = None if name.casefold() in _UNUSED else match_heading(table, name).column
    if column is None and name.casefold() not in _UNUSED:
        raise Refused(f"“{heading}” cannot go to “{name}”. The columns are: {', '.join(TABLES[table])}.")
    return column


def find_layout(table: str, sheet: Sheet, mapping: Mapping[str, str], notes: list[str]) -> Layout | None:
    """`mapping` is the user's choice of column, by heading in `name_key` form. None if no row looks like headings."""
    merits = [known_headings(table, row, mapping) for row in sheet.rows[:HEADING_ROWS]]
    if not any(merits):
        # Unknown headings can still be matched by hand, so the first row of some width is offered.
        wide = [number for number, row in enumerate(sheet.rows[:HEADING_ROWS]) if sum(cell != "" for cell in row) > 2]
        if not wide:
            return None
    top = merits.index(max(merits)) if any(merits) else wide[0]
    for number, row in enumerate(sheet.rows[:top]):
        if is_heading_row(table, row) and any(
            sum(map(bool, _texts(each))) > 1 for each in sheet.rows[number + 1 : top]
        ):
            raise Refused(SECOND_TABLE.format(row=top + 1))
    texts, first_row = _heading_texts(table, sheet, top)
    width = len(texts) if sheet.is_text else max(map(len, sheet.rows))
    layout, seen = Layout(sheet, [], top, first_row), set()
    for place, text in enumerate(texts + [""] * (width - len(texts))):
        match, example = match_heading(table, text), next(iter(_values(sheet, first_row, place)), "")
        if text or example:
            label = text if text and name_key(text) not in seen else f"{text} (column {_letter(place)})".strip()
            seen.add(name_key(label))
            if name_key(label) in mapping:
                match = Match(_chosen(table, label, mapping[name_key(label)]), match.unit, EXACT + 1)
            layout.headings.append(Heading(place, label, *match, example))
    if table == "equipment":
        _decide_by_values(layout)
    for name in ("all_fast", "let_go"):  # "All fast time" alone holds the date too
        for heading in layout.headings:
            if heading.column and heading.column.name == f"{name}_time" and not layout.has(name):
                heading.column = TABLES[table][name]
    _keep_one_of_each(layout, notes)
    return layout


def fill_merged(layout: Layout) -> None:
    """A cell merged down several rows holds for each of them."""
    rows = layout.sheet.rows
    for top, left, bottom, _ in layout.sheet.merged:
        if layout.first_row <= top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                if any(cell != "" for cell in row):
                    row[left] = rows[top][left]

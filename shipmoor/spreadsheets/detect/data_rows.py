"""Tell a sheet's records from its titles, sections and footers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from shipmoor.errors import Refused
from shipmoor.fields import NUMERIC_TYPES, Type
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.layout import SECOND_TABLE, Layout, is_heading_row
from shipmoor.spreadsheets.formats.sheets import Cell, cell_at, text_of
from shipmoor.spreadsheets.words.heading_words import split_heading
from shipmoor.spreadsheets.words.vocabulary import (
    FOOTER,
    OUT_OF_USE,
    WITHDRAWN,
    fitness_in_title,
    kind_in,
    kinds_in,
    may_be_withdrawn,
    meaning_of,
)
from shipmoor.units import first_few, name_key, normalize_for_matching

# These begin footers, but also records: "#3" may be a row's number, "Master" who did the work, "Master link 2" a tag.
_PERHAPS_FOOTER = re.compile(r"(?i)[#*]|(sign(ature)?|notes?|remarks?|master|chief|c/o|source)\b")
_IN_USE = re.compile(r"(?i)\b(in (use|service)|spares?|on ?board)\b")
_FIGURE = re.compile(r"[0-9]+([.,][0-9]+)? ?[^\d]{0,6}")
_KEY_COLUMNS = {"equipment": "tag", "positions": "position", "log": "date", "moorings": "all_fast"}
_MAX_SKIPPED_LISTED = 12
_DASHES = frozenset("-–—")


class DataRow(NamedTuple):
    number: int
    cells: list[Cell]
    kind: str | None  # as its section or the title names it
    section: str  # the title of the section that it is in
    left_out: str = ""  # the reason, if it is left out


def _is_section_or_footer(table: str, layout: Layout, ship: Ship, row: list[Cell], filled: list[str]) -> bool:
    """Return whether a row is a section title, a note or a footer. `filled` holds the texts of its filled cells."""
    key = layout.text(row, _KEY_COLUMNS[table])
    if key and (ship.item_with_tag(key) or ship.position_named(key)):
        return False
    is_plausible_key = bool(re.search("[0-9]", key)) and len(key) < 36 and ": " not in key
    is_footer = bool(FOOTER.match(filled[0]))
    may_be_footer = is_footer or bool(_PERHAPS_FOOTER.match(filled[0]))
    if len(filled) == 1 and len(layout.headings) > 1:
        return may_be_footer or not is_plausible_key or len(key) >= 30
    if not may_be_footer or (key == filled[0] and re.fullmatch(r"\S*[0-9]\S*", key)):
        return False

    # The row begins as a footer does, but its other cells may show that it is a record.
    texts = [(column.field, layout.text(row, column.name)) for _, column in layout.used]
    others = [(field, text) for field, text in texts if text and text != filled[0]]
    if any(field.type is Type.CHOICE and meaning_of(field, text) for field, text in others):
        return False
    if is_footer:
        return True
    has_figure = any(field.type in NUMERIC_TYPES and _FIGURE.fullmatch(text) for field, text in others)
    has_key_and_more = is_plausible_key and any(text != key for _, text in others)
    return not (has_figure or has_key_and_more)


def _is_empty_row(layout: Layout, row: list[Cell], filled: list[str]) -> bool:
    """Return whether a row has nothing but dashes, or only a row number in a column that is not used."""
    if all(text in _DASHES for text in filled):
        return True
    return len(filled) == 1 and filled[0].isdecimal() and not any(layout.text(row, name) for name in layout.places)


def _next_section(section: str, title: str) -> str:
    """Return the section that a title begins. A section of withdrawn items continues until a title clearly ends it."""
    within_withdrawn = fitness_in_title(section) in WITHDRAWN or OUT_OF_USE.search(section)
    if not within_withdrawn or _IN_USE.search(title) or fitness_in_title(title):
        return title
    if kinds_in(title):  # "Tails" lies within "Condemned", but "Aft station" may not
        return section
    return f"{section.partition(' / ')[0]} / {title}"


def data_rows(table: str, layout: Layout, ship: Ship, given_kind: str | None, notes: list[str]) -> Iterator[DataRow]:
    """Yield the records that are not left out."""
    return (row for row in every_row(table, layout, ship, given_kind, notes) if not row.left_out)


def every_row(table: str, layout: Layout, ship: Ship, given_kind: str | None, notes: list[str]) -> Iterator[DataRow]:
    """Yield each record, including those in strikethrough and those that the sheet's `left_out` names."""
    sheet = layout.sheet
    titles = [" ".join(map(text_of, row)).strip() for row in reversed(sheet.rows[: layout.top_row])]
    titled_kinds = map(kind_in, (*titles, sheet.name, " ".join(split_heading(sheet.name))))
    kind = given_kind or next(filter(None, titled_kinds), None)
    nearest_title = next((title for title in titles if 0 < len(title) < 50), "")
    section = f"{nearest_title} {sheet.name}".strip()
    headings = [normalize_for_matching(text_of(cell)) for cell in sheet.rows[layout.top_row] if text_of(cell)]
    skipped = []
    second_table_number = None
    previous_record: list[Cell] = []
    for index in range(layout.first_row, len(sheet.rows)):
        row = sheet.rows[index]
        filled = [text for text in map(text_of, row) if text]
        if _is_empty_row(layout, row, filled):
            continue
        number, first = sheet.number(index), filled[0]
        if index in sheet.struck_rows:
            skipped.append(f"{number} (crossed out)")
            yield DataRow(number, row, kind, section, "It is crossed out.")
        elif index in sheet.left_out:
            yield DataRow(number, row, kind, section, sheet.left_out[index])
        elif (
            normalize_for_matching(first) == headings[0]
            and [normalize_for_matching(text) for text in filled] == headings
        ):
            continue  # the headings are repeated, as on each printed page
        elif table == "moorings" and previous_record and layout.text(row, "lines") and not layout.text(row, "all_fast"):
            own_places = [layout.places[name] for name in ("lines", "hours") if name in layout.places]
            cells = [cell_at(row if place in own_places else previous_record, place) for place in range(layout.width)]
            yield DataRow(number, cells, kind, section)  # another rope of the call above
        elif _is_section_or_footer(table, layout, ship, row, filled):
            skipped.append(f"{number} (“{first[:30]}”)")
            if len(filled) == 1 and not (FOOTER.match(first) or _PERHAPS_FOOTER.match(first.lstrip("* "))):
                if kinds_in(first):
                    kind = kind_in(first) or given_kind
                section = _next_section(section, first)
        elif second_table_number:
            raise Refused(SECOND_TABLE.format(row=second_table_number))
        elif is_heading_row(table, row) and not ship.item_with_tag(layout.text(row, "tag")):
            second_table_number = number  # if no record follows, it is only a place to sign
            skipped.append(f"{number} (“{first[:30]}”)")
        else:
            previous_record = row
            yield DataRow(number, row, kind, section)
    if skipped:
        notes.append(f"Rows left out, as not being records: {first_few(skipped, _MAX_SKIPPED_LISTED)}.")


def footnotes(layout: Layout) -> dict[str, str]:
    """Return the one-cell rows that may withdraw an item, by each word in them that could be a tag."""
    by_tag = {}
    for row in layout.sheet.rows:
        texts = [text_of(cell) for cell in row if cell != ""]
        if len(texts) == 1 and may_be_withdrawn(texts[0]):
            for word in re.findall(r"[\w/-]*[^\W\d][\w/-]*[0-9]\w*", texts[0]):
                by_tag[name_key(word)] = texts[0]
    return by_tag

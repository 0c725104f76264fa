"""Which rows of a sheet are records, and which are titles, sections and footers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from shipmoor.errors import Refused
from shipmoor.fields import FIGURES, Type
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.layout import SECOND_TABLE, Layout, is_heading_row
from shipmoor.spreadsheets.formats.sheets import Cell, cell_at, text_of
from shipmoor.spreadsheets.words.heading_words import spelt_words
from shipmoor.spreadsheets.words.vocabulary import (
    FOOTER,
    OUT_OF_USE,
    WITHDRAWN,
    kind_in,
    kinds_in,
    may_be_withdrawn,
    meaning_of,
    standing_under,
)
from shipmoor.units import first_few, fold, name_key

# These begin footers, but also records: "#3" may be a row's number, "Master" who did the work, "Master link 2" a tag.
_PERHAPS_FOOTER = re.compile(r"(?i)[#*]|(sign(ature)?|notes?|remarks?|master|chief|c/o|source)\b")
_IN_USE = re.compile(r"(?i)\b(in (use|service)|spares?|on ?board)\b")
_FIGURE = re.compile(r"[0-9]+([.,][0-9]+)? ?[^\d]{0,6}")
_KEY_COLUMNS = {"equipment": "tag", "positions": "position", "log": "date", "moorings": "all_fast"}
_SKIPPED_NAMED = 12
_DASHES = frozenset("-–—")


class DataRow(NamedTuple):
    number: int
    cells: list[Cell]
    kind: str | None  # as its section or the title names it
    section: str
    left_out: str = ""


def _is_aside(table: str, layout: Layout, ship: Ship, row: list[Cell], filled: list[str]) -> bool:
    key = layout.text(row, _KEY_COLUMNS[table])
    if key and (ship.tagged(key) or ship.position_named(key)):
        return False
    plain_key = bool(re.search("[0-9]", key)) and len(key) < 36 and ": " not in key
    footer, perhaps = FOOTER.match(filled[0]), _PERHAPS_FOOTER.match(filled[0])
    if len(filled) == 1 and len(layout.headings) > 1:
        return bool(footer or perhaps or not plain_key or len(key) >= 30)
    if not (footer or perhaps) or (key == filled[0] and re.fullmatch(r"\S*[0-9]\S*", key)):
        return False
    texts = [(column.field, layout.text(row, column.name)) for _, column in layout.used]
    others = [(field, text) for field, text in texts if text and text != filled[0]]
    if any(field.type is Type.CHOICE and meaning_of(field, text) for field, text in others):
        return False
    has_figure = any(field.type in FIGURES and _FIGURE.fullmatch(text) for field, text in others)
    return bool(footer) or not (has_figure or (plain_key and any(text != key for _, text in others)))


def data_rows(table: str, layout: Layout, ship: Ship, given_kind: str | None, notes: list[str]) -> Iterator[DataRow]:
    return (row for row in every_row(table, layout, ship, given_kind, notes) if not row.left_out)


def every_row(table: str, layout: Layout, ship: Ship, given_kind: str | None, notes: list[str]) -> Iterator[DataRow]:
    """Each record, with those that are struck out or that the sheet's `left_out` names."""
    sheet, skipped, second_table = layout.sheet, [], None
    titles = [" ".join(map(text_of, row)).strip() for row in reversed(sheet.rows[: layout.top_row])]
    kind = given_kind or next(
        filter(None, map(kind_in, (*titles, sheet.name, " ".join(spelt_words(sheet.name))))), None
    )
    section = " ".join((*[title for title in titles if 0 < len(title) < 50][:1], sheet.name)).strip()
    head = [fold(text_of(cell)) for cell in sheet.rows[layout.top_row] if text_of(cell)]
    above: list[Cell] = []
    for index in range(layout.first_row, len(sheet.rows)):
        row = sheet.rows[index]
        filled = [text for text in map(text_of, row) if text]
        if all(text in _DASHES for text in filled) or (
            len(filled) == 1 and filled[0].isdecimal() and not any(layout.text(row, name) for name in layout.places)
        ):
            continue
        number = sheet.number(index)
        if index in sheet.struck_rows:
            skipped.append(f"{number} (struck out)")
            yield DataRow(number, row, kind, section, "It is struck out.")
        elif index in sheet.left_out:
            yield DataRow(number, row, kind, section, sheet.left_out[index])
        elif fold(filled[0]) == head[0] and [fold(text) for text in filled] == head:
            continue
        elif table == "moorings" and above and layout.text(row, "lines") and not layout.text(row, "all_fast"):
            own = [layout.places[name] for name in ("lines", "hours") if name in layout.places]
            cells = [cell_at(row if place in own else above, place) for place in range(layout.width)]
            yield DataRow(number, cells, kind, section)  # another rope of the call above
        elif _is_aside(table, layout, ship, row, filled):
            skipped.append(f"{number} (“{filled[0][:30]}”)")
            if len(filled) == 1 and not (FOOTER.match(filled[0]) or _PERHAPS_FOOTER.match(filled[0].lstrip("* "))):
                kind = (kind_in(filled[0]) or given_kind) if kinds_in(filled[0]) else kind
                within_withdrawn = standing_under(section) in WITHDRAWN or OUT_OF_USE.search(section)
                if not within_withdrawn or _IN_USE.search(filled[0]) or standing_under(filled[0]):
                    section = filled[0]
                elif not kinds_in(filled[0]):  # "Tails" lies within "Condemned", but "Aft station" may not
                    section = f"{section.partition(' / ')[0]} / {filled[0]}"
        elif second_table:
            raise Refused(SECOND_TABLE.format(row=second_table))
        elif is_heading_row(table, row) and not ship.tagged(layout.text(row, "tag")):
            second_table = number  # or, if no record follows, a place to sign
            skipped.append(f"{number} (“{filled[0][:30]}”)")
        else:
            above = row
            yield DataRow(number, row, kind, section)
    if skipped:
        notes.append(f"Rows left out, as not being records: {first_few(skipped, _SKIPPED_NAMED)}.")


def footnotes(layout: Layout) -> dict[str, str]:
    """Lines of text that may withdraw something, by each word in them that could be a tag."""
    lines = (texts[0] for row in layout.sheet.rows if len(texts := [text_of(cell) for cell in row if cell != ""]) == 1)
    return {
        name_key(word): line
        for line in lines
        if may_be_withdrawn(line)
        for word in re.findall(r"[\w/-]*[^\W\d][\w/-]*[0-9]\w*", line)
    }

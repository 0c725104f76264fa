"""Sheets that refer to each other by key, as a record program exports its tables."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from shipmoor.spreadsheets.detect.column_guessing import earliest_day_in, is_flag, is_yes_or_no, mostly
from shipmoor.spreadsheets.detect.layout import Layout
from shipmoor.spreadsheets.formats.sheets import Cell, Sheet, cell_at, first_full_row, text_of, texts_of
from shipmoor.spreadsheets.steps.table_kind import DESCRIBING
from shipmoor.spreadsheets.words.heading_words import spelt_words, usual
from shipmoor.spreadsheets.words.headings import match_heading
from shipmoor.units import fold, name_key

AS_WRITTEN = "as written"  # the answer for a column that holds tags or names, and no keys
_KEY_WORDS = frozenset({"key", "id", "ref", "fk", "pk", "guid", "uid", "oid"})
_IDLE = frozenset({"mooring", "master", "detail", "details", "tbl", "table", "list", "data", "info", "register", "m"})
_OF_ITEMS = frozenset({"line", "tail", "shackle", "item", "asset", "equipment"})
_OF_DRUMS = frozenset({"drum", "winch", "position"})
_PARTICULARS = DESCRIBING - {"is_tail"} | {"diameter_mm", "length_m"}
_MADE_UP = re.compile(r"[0-9]+|\{?[0-9a-fA-F-]{32,36}\}?")


def _subject(words: list[str]) -> tuple[str, ...]:
    return tuple(each.removesuffix("s") if len(each) > 3 else each for each in words if each not in _IDLE)


def _stem(heading: str) -> tuple[str, ...] | None:
    """What a key is of: ("line",) for LineKey, and () for a bare Id. None for a heading that is no key's."""
    words = usual(spelt_words(heading))
    if words and not _KEY_WORDS.intersection(words) and fold(heading).endswith("id") and len(words) == 1:
        words = [words[0].removesuffix("id"), "id"] if words[0] != "valid" and words[0] != "void" else words
    return _subject([each for each in words if each not in _KEY_WORDS]) if _KEY_WORDS.intersection(words) else None


@dataclass(eq=False)
class Keyed:
    """A sheet, seen as a table of a database. `layout` is given for a register or a list of drums."""

    sheet: Sheet
    layout: Layout | None = None

    @cached_property
    def top(self) -> int:
        return self.layout.top_row if self.layout else first_full_row(self.sheet)

    @cached_property
    def headings(self) -> list[str]:
        return texts_of(self.sheet.rows[self.top]) if self.sheet.rows else []

    def column(self, place: int) -> dict[int, str]:
        """By the row's index, without the blanks."""
        texts = ((index, text_of(cell_at(row, place))) for index, row in enumerate(self.sheet.rows) if index > self.top)
        return {index: text for index, text in texts if text}

    @cached_property
    def key_place(self) -> int | None:
        keys = [place for place, text in enumerate(self.headings) if _stem(text) is not None]
        keys = [*(place for place in keys if _stem(self.headings[place]) == ()), *keys[:1]]
        if self.headings and usual(spelt_words(self.headings[0]))[1:] == ["no"]:  # "Call no"
            keys.append(0)
        unique = (each for each in keys if (v := list(self.column(each).values())) and len(set(v)) == len(v))
        return next((each for each in unique if not is_flag(self.column(each).values())), None)

    @cached_property
    def by_key(self) -> dict[str, int]:
        return {} if self.key_place is None else {text: index for index, text in self.column(self.key_place).items()}

    @property
    def describes_items(self) -> bool:
        return bool(self.layout and self.sheet.table == "equipment" and self.layout.names & _PARTICULARS)

    @property
    def tag_place(self) -> int | None:
        return self.layout.places.get("tag") if self.layout and self.sheet.table == "equipment" else None


class Link(NamedTuple):
    place: int
    stem: tuple[str, ...]
    target: Keyed | None  # None: that sheet is not in the file
    choices: tuple[Keyed, ...] = ()  # the sheets that it may refer to, if the evidence is not clear

    @property
    def to_items(self) -> bool:
        return bool(self.target and self.target.sheet.table == "equipment" and not _OF_DRUMS.intersection(self.stem))


def _closeness(heading: str, stem: tuple[str, ...], target: Keyed) -> tuple[int, ...]:
    """Begins with 0 unless the heading may mean this sheet."""
    name = _subject(usual(spelt_words(target.sheet.name)))
    same_key = fold(target.headings[target.key_place or 0]) == fold(heading)
    within = bool(stem) and "".join(stem) in "".join(name)
    if len(stem) == 1 and stem[0] in _OF_ITEMS:
        return target.sheet.table == "equipment", same_key, name == stem, within
    ending = bool(name) and name[-1:] == stem[-1:]  # RopeTypeId, and Types
    return name == stem or same_key or within or ending, name == stem, same_key, within, -len(name)


def _is_named(heading: str, stem: tuple[str, ...], target: Keyed, registers: int) -> bool:
    """Return whether the heading names this sheet or its key, and does not merely share a word with it."""
    name, key = _subject(usual(spelt_words(target.sheet.name))), target.headings[target.key_place or 0]
    if not stem or any(fold(text) == fold(heading) and text != key for text in target.headings):
        return False
    is_short_for = len(name) == len(stem) == 1 and name[0].startswith(stem[0])  # OpId, and Operations
    ends_alike = bool(name) and (stem[-len(name) :] == name or name[-len(stem) :] == stem)  # TypeId, and RopeTypes
    is_the_drums = target.sheet.table == "positions" and _OF_DRUMS.issuperset(stem)
    is_the_ropes = stem == ("line",) and registers == 1 and target.layout and target.layout.has("material")
    return bool(fold(key) == fold(heading) or is_short_for or ends_alike or is_the_drums or is_the_ropes)


def _is_clear(heading: str, stem: tuple[str, ...], values: list[str], fitting: list[Keyed], registers: int) -> bool:
    """Return whether the first of the fitting sheets can be joined without asking."""
    target, *others = fitting
    lost = sum(value not in target.by_key for value in values if value != "0")
    nearly_all = lost <= max(1, len(values) // 10) and 2 * lost < len(values)
    has_rival = any(
        _closeness(heading, stem, other) == _closeness(heading, stem, target)
        and other.sheet.table == target.sheet.table
        for other in others
    )
    return nearly_all and not has_rival and not is_flag(values) and _is_named(heading, stem, target, registers)


def links_of(source: Keyed, sheets: list[Keyed], answers: Mapping[str, str] | None = None) -> list[Link]:
    """`answers` is the user's choice of sheet, by heading in `name_key` form."""
    registers = sum(each.sheet.table == "equipment" for each in sheets)
    links = []
    for place, heading in enumerate(source.headings):
        stated, words = _stem(heading), _subject(usual(spelt_words(heading)))
        stem = stated if stated is not None else tuple(each for each in words if each != "no")
        values = [each for each in source.column(place).values() if each != "0"] if stem else []
        if not values:
            continue
        made_up = mostly(values, _MADE_UP.fullmatch)
        fitting = [
            each
            for each in sheets
            if each.by_key
            and _closeness(heading, stem, each)[0]
            and mostly(values, each.by_key.__contains__)
            | (stated is not None and made_up and each is not source and any(value in each.by_key for value in values))
            and (each is not source or place == source.key_place)
            and (stated is not None or (made_up and _closeness(heading, stem, each)[1:3] != (False, False)))
        ]
        if not source.describes_items and any(each.describes_items for each in fitting):
            fitting = [each for each in fitting if each is not source]  # it adds to the items of that sheet
        fitting.sort(key=lambda each: (_closeness(heading, stem, each), len(each.headings)), reverse=True)
        target, answer = next(iter(fitting), None), (answers or {}).get(name_key(heading))
        if target is source or answer == AS_WRITTEN or (stated is None and is_flag(source.column(place).values())):
            continue
        if target and target.tag_place is not None and not _OF_DRUMS.intersection(stem):
            tags = set(target.column(target.tag_place).values())
            same_heading = fold(target.headings[target.tag_place]) == fold(heading)
            if (
                same_heading
                or (target.tag_place == target.key_place and not made_up)
                or (stated is None and mostly(values, tags.__contains__))
            ):
                continue  # it gives the tags themselves
        missing = stated is not None and made_up and place != source.key_place and not _OF_ITEMS.issuperset(stem)
        if target and answer is not None:
            links.append(Link(place, stem, next((each for each in sheets if each.sheet.name == answer), None)))
        elif target and not _is_clear(heading, stem, list(source.column(place).values()), fitting, registers):
            links.append(
                Link(place, stem, target, tuple(each for each in sheets if each.by_key and each is not source))
            )
        elif target or missing:
            links.append(Link(place, stem, target))
    return links


def _name_place(target: Keyed) -> int | None:
    """The column that names each row of a look-up sheet. None for a sheet of events, which have dates."""
    if target.layout:
        return target.layout.places.get("position" if target.sheet.table == "positions" else "tag")
    texts = {}
    for place, heading in enumerate(target.headings):
        values = list(target.column(place).values())[:200]
        if mostly(values, earliest_day_in):
            if any(match_heading(table, heading).column for table in ("log", "moorings")):
                return None
        elif (
            place != target.key_place
            and values
            and not mostly(values, lambda text: _MADE_UP.fullmatch(text) or is_yes_or_no(text))
        ):
            texts[place] = heading
    return next((place for place, heading in texts.items() if "name" in fold(heading)), next(iter(texts), None))


def joined(source: Keyed, links: list[Link], tags: Mapping[tuple[str, int], str], notes: list[str]) -> Sheet:
    """With names in place of keys, and the columns of the events that it refers to.

    `tags` gives the tag of each row that a register has brought in, by its sheet's name and its number.
    """
    if not links:
        return source.sheet
    width = max(map(len, source.sheet.rows))
    rows = [[cell_at(row, place) for place in range(width)] for row in source.sheet.rows]
    head, left_out = rows[source.top], dict(source.sheet.left_out)
    for link in links:
        heading, target, keys = source.headings[link.place], link.target, source.column(link.place)
        of_drums = bool(_OF_DRUMS.intersection(link.stem[-1:]))
        names: dict[int, Cell] = {}
        if target is None and of_drums and source.sheet.table != "positions":
            notes.append(f"No sheet names the drums of “{heading}”, so each is named by its key. Rename them later.")
            names = {index: f"{link.stem[-1].capitalize()} {key}" for index, key in keys.items() if key != "0"}
        elif target is None:
            notes.append(f"“{heading}” refers to a sheet that is not in the file.")
            head[link.place] = f"{heading} (key only)" if match_heading("equipment", heading).column else heading
            continue
        elif link.to_items:
            if source.describes_items:
                head[link.place] = f"{heading} key"  # of another item, and so not this row's tag
                continue
            for index, key in keys.items():
                number = target.sheet.number(target.by_key[key]) if key in target.by_key else 0
                names[index] = tags.get((target.sheet.name, number), key)
                if number and (target.sheet.name, number) not in tags:
                    left_out[index] = f"It is about row {number} of “{target.sheet.name}”, which is left out."
                elif not number and target.tag_place != target.key_place:
                    left_out[index] = f"“{target.sheet.name}” has no row with its key, {key[:40]}."
        elif (name_place := _name_place(target)) is not None:
            found = target.column(name_place)
            names = {index: found.get(target.by_key.get(key, -1), "") for index, key in keys.items()}
            if lost := sorted({key for key in keys.values() if key not in target.by_key} - {"0"}):
                notes.append(
                    f"“{target.sheet.name}” has no row for “{heading}” {', '.join(lost[:10])}: taken as blank."
                )
        else:
            _append_parent(rows, source.top, keys, target, left_out)
            continue
        head[link.place] = "Rope no" if link.to_items else " ".join(link.stem).capitalize()
        for index in keys:
            rows[index][link.place] = names.get(index, "")
    origins = [source.sheet.origin(place) for place in range(width)]
    read_as = {origins[link.place]: f"Keys of “{link.target.sheet.name}”" for link in links if link.target}
    return replace(source.sheet, rows=rows, left_out=left_out, origins=origins, notes=read_as)


def _append_parent(
    rows: list[list[Cell]], top: int, keys: Mapping[int, str], parent: Keyed, left_out: dict[int, str]
) -> None:
    places = [place for place, text in enumerate(parent.headings) if text and _stem(text) is None]
    for index, row in enumerate(rows):
        found = parent.top if index == top else parent.by_key.get(keys.get(index, ""))
        row += ("" if found is None else cell_at(parent.sheet.rows[found], place) for place in places)
        if found is None and index in keys:
            left_out[index] = f"“{parent.sheet.name}” has no row with its key, {keys[index][:40]}."
        elif found in parent.sheet.struck_rows:
            left_out[index] = f"It belongs to row {found + 1} of “{parent.sheet.name}”, which is struck out."

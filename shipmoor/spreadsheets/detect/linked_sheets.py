"""Find and join sheets that refer to each other by key, as the tables that a record program exports do."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from shipmoor.spreadsheets.detect.column_guessing import earliest_day_in, is_flag, is_yes_or_no, mostly
from shipmoor.spreadsheets.detect.layout import Layout
from shipmoor.spreadsheets.formats.sheets import Cell, Sheet, cell_at, first_full_row, text_of, texts_of
from shipmoor.spreadsheets.steps.table_kind import DESCRIBING_COLUMNS
from shipmoor.spreadsheets.words.heading_words import split_heading, standard_spellings
from shipmoor.spreadsheets.words.headings import match_heading
from shipmoor.units import name_key, normalize_for_matching

AS_WRITTEN = "as written"  # the answer for a column that holds tags or names, and no keys
_KEY_WORDS = frozenset({"key", "id", "ref", "fk", "pk", "guid", "uid", "oid"})
_IGNORED_WORDS = frozenset(
    {"mooring", "master", "detail", "details", "tbl", "table", "list", "data", "info", "register", "m"}
)
_ITEM_WORDS = frozenset({"line", "tail", "shackle", "item", "asset", "equipment"})
_DRUM_WORDS = frozenset({"drum", "winch", "position"})
_PARTICULARS = DESCRIBING_COLUMNS - {"is_tail"} | {"diameter_mm", "length_m"}
_GENERATED_KEY = re.compile(r"[0-9]+|\{?[0-9a-fA-F-]{32,36}\}?")


def _subject(words: list[str]) -> tuple[str, ...]:
    """Return the words that say what a sheet or a key is about, in the singular."""
    return tuple(word.removesuffix("s") if len(word) > 3 else word for word in words if word not in _IGNORED_WORDS)


def _subject_of(name: str) -> tuple[str, ...]:
    return _subject(standard_spellings(split_heading(name)))


def _key_stem(heading: str) -> tuple[str, ...] | None:
    """Return what a key identifies: ("line",) for LineKey, and () for a bare Id. Return None for any other heading."""
    words = standard_spellings(split_heading(heading))
    if _KEY_WORDS.intersection(words):
        return _subject([word for word in words if word not in _KEY_WORDS])
    if len(words) == 1 and normalize_for_matching(heading).endswith("id") and words[0] not in ("valid", "void"):
        prefix = words[0].removesuffix("id")
        return () if prefix in _KEY_WORDS else _subject([prefix])
    return None


@dataclass(eq=False)
class KeyedSheet:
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
        """Return a column's texts by row index, without the blanks."""
        texts = ((index, text_of(cell_at(row, place))) for index, row in enumerate(self.sheet.rows) if index > self.top)
        return {index: text for index, text in texts if text}

    @cached_property
    def key_place(self) -> int | None:
        """Return the column of the sheet's own key: a bare Id, else its first key column, if the values are unique."""
        key_places = [place for place, text in enumerate(self.headings) if _key_stem(text) is not None]
        candidates = [place for place in key_places if _key_stem(self.headings[place]) == ()] + key_places[:1]
        if self.headings and standard_spellings(split_heading(self.headings[0]))[1:] == ["no"]:  # "Call no"
            candidates.append(0)
        for place in candidates:
            values = list(self.column(place).values())
            if values and len(set(values)) == len(values) and not is_flag(values):
                return place
        return None

    @cached_property
    def by_key(self) -> dict[str, int]:
        """Return each row's index by its key."""
        return {} if self.key_place is None else {text: index for index, text in self.column(self.key_place).items()}

    @property
    def describes_items(self) -> bool:
        return bool(self.layout and self.sheet.table == "equipment" and self.layout.names & _PARTICULARS)

    @property
    def tag_place(self) -> int | None:
        return self.layout.places.get("tag") if self.layout and self.sheet.table == "equipment" else None


class Link(NamedTuple):
    """A column that holds the keys of another sheet."""

    place: int
    stem: tuple[str, ...]  # what the keys identify, as words
    target: KeyedSheet | None  # None: that sheet is not in the file
    choices: tuple[KeyedSheet, ...] = ()  # the sheets that it may refer to, if the evidence is not clear

    @property
    def to_items(self) -> bool:
        return bool(self.target and self.target.sheet.table == "equipment" and not _DRUM_WORDS.intersection(self.stem))


def _key_heading(target: KeyedSheet) -> str:
    assert target.key_place is not None
    return target.headings[target.key_place]


def _closeness(heading: str, stem: tuple[str, ...], target: KeyedSheet) -> tuple[int, ...]:
    """Return a sort key for how well a heading names a sheet that has a key.

    The first element says whether the heading may mean this sheet at all. The next two are the strong signs: the same
    name, and the same key heading.
    """
    name = _subject_of(target.sheet.name)
    same_name = name == stem
    same_key = normalize_for_matching(_key_heading(target)) == normalize_for_matching(heading)
    within_name = bool(stem) and "".join(stem) in "".join(name)
    if len(stem) == 1 and stem[0] in _ITEM_WORDS:
        return target.sheet.table == "equipment", same_key, same_name, within_name
    same_ending = bool(name) and name[-1:] == stem[-1:]  # RopeTypeId, and Types
    return same_name or same_key or within_name or same_ending, same_name, same_key, within_name, -len(name)


def _is_named(heading: str, stem: tuple[str, ...], target: KeyedSheet, register_count: int) -> bool:
    """Return whether the heading names this sheet or its key, and does not merely share a word with it."""
    name, key = _subject_of(target.sheet.name), _key_heading(target)
    if not stem or any(
        normalize_for_matching(text) == normalize_for_matching(heading) and text != key for text in target.headings
    ):
        return False
    is_short_for = len(name) == len(stem) == 1 and name[0].startswith(stem[0])  # OpId, and Operations
    ends_alike = bool(name) and (stem[-len(name) :] == name or name[-len(stem) :] == stem)  # TypeId, and RopeTypes
    is_drum_list = target.sheet.table == "positions" and _DRUM_WORDS.issuperset(stem)
    is_only_register = stem == ("line",) and register_count == 1 and target.layout and target.layout.has("material")
    return bool(
        normalize_for_matching(key) == normalize_for_matching(heading)
        or is_short_for
        or ends_alike
        or is_drum_list
        or is_only_register
    )


def _is_clear(
    heading: str, stem: tuple[str, ...], values: list[str], fitting: list[KeyedSheet], register_count: int
) -> bool:
    """Return whether the first of the fitting sheets can be joined without asking."""
    target, *others = fitting
    missing_count = sum(value not in target.by_key for value in values if value != "0")
    nearly_all_found = missing_count <= max(1, len(values) // 10) and 2 * missing_count < len(values)
    has_rival = any(
        _closeness(heading, stem, other) == _closeness(heading, stem, target)
        and other.sheet.table == target.sheet.table
        for other in others
    )
    return (
        nearly_all_found and not has_rival and not is_flag(values) and _is_named(heading, stem, target, register_count)
    )


@dataclass
class _Candidate:
    """A column that may hold keys."""

    place: int
    heading: str
    stem: tuple[str, ...]
    values: list[str]  # without 0, which programs write for "none"
    is_headed_as_key: bool
    has_generated_keys: bool  # numbers or GUIDs


def _candidate_at(source: KeyedSheet, place: int) -> _Candidate | None:
    heading = source.headings[place]
    key_stem = _key_stem(heading)
    stem = tuple(word for word in _subject_of(heading) if word != "no") if key_stem is None else key_stem
    if not stem:
        return None
    values = [value for value in source.column(place).values() if value != "0"]
    if not values:
        return None
    return _Candidate(place, heading, stem, values, key_stem is not None, mostly(values, _GENERATED_KEY.fullmatch))


def _may_refer_to(column: _Candidate, source: KeyedSheet, target: KeyedSheet) -> bool:
    """Return whether both the heading and the values of a column of `source` fit the keys of `target`."""
    if not target.by_key:
        return False
    closeness = _closeness(column.heading, column.stem, target)
    if not closeness[0] or (target is source and column.place != source.key_place):
        return False
    most_are_keys = mostly(column.values, target.by_key.__contains__)
    if not column.is_headed_as_key:
        return most_are_keys and column.has_generated_keys and any(closeness[1:3])
    if most_are_keys:
        return True
    return column.has_generated_keys and target is not source and any(value in target.by_key for value in column.values)


def _fitting_sheets(column: _Candidate, source: KeyedSheet, sheets: list[KeyedSheet]) -> list[KeyedSheet]:
    """Return the sheets that a column may refer to, with the likeliest first."""
    fitting = [sheet for sheet in sheets if _may_refer_to(column, source, sheet)]
    if not source.describes_items and any(sheet.describes_items for sheet in fitting):
        fitting = [sheet for sheet in fitting if sheet is not source]  # the source adds to the items of that sheet
    return sorted(
        fitting, key=lambda sheet: (_closeness(column.heading, column.stem, sheet), len(sheet.headings)), reverse=True
    )


def _holds_tags(column: _Candidate, target: KeyedSheet) -> bool:
    """Return whether a column gives the tags of a register, and not its keys."""
    if target.tag_place is None or _DRUM_WORDS.intersection(column.stem):
        return False
    tags = set(target.column(target.tag_place).values())
    return (
        normalize_for_matching(target.headings[target.tag_place]) == normalize_for_matching(column.heading)
        or (target.tag_place == target.key_place and not column.has_generated_keys)
        or (not column.is_headed_as_key and mostly(column.values, tags.__contains__))
    )


def _link_from(column: _Candidate, source: KeyedSheet, sheets: list[KeyedSheet], answer: str | None) -> Link | None:
    place, stem = column.place, column.stem
    fitting = _fitting_sheets(column, source, sheets)
    all_values = list(source.column(place).values())
    if answer == AS_WRITTEN or (not column.is_headed_as_key and is_flag(all_values)):
        return None
    if not fitting:
        is_foreign_key = column.is_headed_as_key and column.has_generated_keys and place != source.key_place
        return Link(place, stem, None) if is_foreign_key and not _ITEM_WORDS.issuperset(stem) else None
    target = fitting[0]
    if target is source or _holds_tags(column, target):
        return None
    if answer is not None:
        return Link(place, stem, next((keyed for keyed in sheets if keyed.sheet.name == answer), None))
    register_count = sum(keyed.sheet.table == "equipment" for keyed in sheets)
    if _is_clear(column.heading, stem, all_values, fitting, register_count):
        return Link(place, stem, target)
    return Link(place, stem, target, choices=tuple(keyed for keyed in sheets if keyed.by_key and keyed is not source))


def links_of(source: KeyedSheet, sheets: list[KeyedSheet], answers: Mapping[str, str] | None = None) -> list[Link]:
    """Return the columns of `source` that refer to other sheets.

    `answers` is the user's choice of sheet, by heading in `name_key` form.
    """
    answers = answers or {}
    links = []
    for place, heading in enumerate(source.headings):
        column = _candidate_at(source, place)
        if column and (link := _link_from(column, source, sheets, answers.get(name_key(heading)))):
            links.append(link)
    return links


def _name_place(target: KeyedSheet) -> int | None:
    """Return the column that names each row of a look-up sheet. Return None for a sheet of events, which has dates."""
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
            and not mostly(values, lambda text: _GENERATED_KEY.fullmatch(text) or is_yes_or_no(text))
        ):
            texts[place] = heading
    return next(
        (place for place, heading in texts.items() if "name" in normalize_for_matching(heading)),
        next(iter(texts), None),
    )


def _tags_for_keys(
    keys: Mapping[int, str], register: KeyedSheet, tags: Mapping[tuple[str, int], str], left_out: dict[int, str]
) -> dict[int, str]:
    """Return the tag for each row's key. Add to `left_out` the rows whose item is missing or is itself left out."""
    sheet_name = register.sheet.name
    names = dict(keys)
    for index, key in keys.items():
        if key in register.by_key:
            number = register.sheet.number(register.by_key[key])
            if (sheet_name, number) in tags:
                names[index] = tags[sheet_name, number]
            else:
                left_out[index] = f"It is about row {number} of “{sheet_name}”, which is left out."
        elif register.tag_place != register.key_place:
            left_out[index] = f"“{sheet_name}” has no row with its key, {key[:40]}."
    return names


def _names_for_keys(
    keys: Mapping[int, str], look_up: KeyedSheet, name_place: int, heading: str, notes: list[str]
) -> dict[int, str]:
    """Return the name that a look-up sheet gives for each row's key, and note the keys that it lacks."""
    if missing := sorted({key for key in keys.values() if key not in look_up.by_key} - {"0"}):
        notes.append(f"“{look_up.sheet.name}” has no row for “{heading}” {', '.join(missing[:10])}: taken as blank.")
    names = look_up.column(name_place)
    return {index: names.get(look_up.by_key[key], "") for index, key in keys.items() if key in look_up.by_key}


def resolve_links(
    source: KeyedSheet, links: list[Link], tags: Mapping[tuple[str, int], str], notes: list[str]
) -> Sheet:
    """Return the sheet with names in place of keys, and with the columns of the events that it refers to.

    `tags` gives the tag of each register row that was imported, by its sheet's name and its number.
    """
    if not links:
        return source.sheet
    width = max(map(len, source.sheet.rows))
    rows = [[cell_at(row, place) for place in range(width)] for row in source.sheet.rows]
    heading_cells = rows[source.top]
    left_out = dict(source.sheet.left_out)
    for link in links:
        heading, target, keys = source.headings[link.place], link.target, source.column(link.place)
        refers_to_drums = bool(_DRUM_WORDS.intersection(link.stem[-1:]))
        if target is None and refers_to_drums and source.sheet.table != "positions":
            notes.append(f"No sheet names the drums of “{heading}”, so each is named by its key. Rename them later.")
            names = {index: f"{link.stem[-1].capitalize()} {key}" for index, key in keys.items() if key != "0"}
        elif target is None:
            notes.append(f"“{heading}” refers to a sheet that is not in the file.")
            is_recognised = match_heading("equipment", heading).column
            heading_cells[link.place] = f"{heading} (key only)" if is_recognised else heading
            continue
        elif link.to_items and source.describes_items:
            heading_cells[link.place] = f"{heading} key"  # it is another item's key, and so not this row's tag
            continue
        elif link.to_items:
            names = _tags_for_keys(keys, target, tags, left_out)
        elif (name_place := _name_place(target)) is not None:
            names = _names_for_keys(keys, target, name_place, heading, notes)
        else:
            _append_parent(rows, source.top, keys, target, left_out)
            continue
        heading_cells[link.place] = "Rope no" if link.to_items else " ".join(link.stem).capitalize()
        for index in keys:
            rows[index][link.place] = names.get(index, "")
    origins = [source.sheet.origin(place) for place in range(width)]
    read_as = {origins[link.place]: f"Keys of “{link.target.sheet.name}”" for link in links if link.target}
    return replace(source.sheet, rows=rows, left_out=left_out, origins=origins, notes=read_as)


def _append_parent(
    rows: list[list[Cell]], top: int, keys: Mapping[int, str], parent: KeyedSheet, left_out: dict[int, str]
) -> None:
    """Extend each row with the cells, other than keys, of the parent row that it refers to."""
    places = [place for place, text in enumerate(parent.headings) if text and _key_stem(text) is None]
    for index, row in enumerate(rows):
        parent_index = parent.top if index == top else parent.by_key.get(keys.get(index, ""))
        if parent_index is None:
            row += [""] * len(places)
            if index in keys:
                left_out[index] = f"“{parent.sheet.name}” has no row with its key, {keys[index][:40]}."
        else:
            row += [cell_at(parent.sheet.rows[parent_index], place) for place in places]
            if parent_index in parent.sheet.struck_rows:
                left_out[index] = (
                    f"It belongs to row {parent_index + 1} of “{parent.sheet.name}”, which is crossed out."
                )

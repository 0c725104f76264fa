"""Split a sheet that has a row for each drum, with the line, its tail and its shackle side by side.

Each group of columns becomes a register of its own.
"""

import re
from dataclasses import dataclass, replace

from shipmoor.ship.items import RIGGABLE
from shipmoor.spreadsheets.detect.column_guessing import is_flag
from shipmoor.spreadsheets.detect.layout import heading_row, is_row_of_units
from shipmoor.spreadsheets.formats.sheets import Cell, Sheet, cell_at, text_of, texts_of
from shipmoor.spreadsheets.words.heading_words import split_heading, standard_spellings
from shipmoor.spreadsheets.words.headings import is_unit, match_heading
from shipmoor.spreadsheets.words.vocabulary import FOOTER, kind_in, means_unknown

_KIND_WORD = re.compile(
    r"(?i)(mooring[ _]?)?((rope|wire)[ _]?)?(tail|pennant|shackle|link|line|rope|wire|hawser)s?('s)?"
)
# Columns that describe one item, so that each group has its own.
_PER_ITEM_COLUMNS = frozenset({"tag", "certificate", "material", "mbl", "ldbf", "diameter_mm"})
_REGISTER_COLUMNS = _PER_ITEM_COLUMNS - {"tag", "diameter_mm"}  # a log may have those two as well

# For each column: the kind of item that it is about, if known, and its heading without the word for that kind.
_Headings = list[tuple[str | None, str]]


def _column_name(text: str) -> str | None:
    """Return the name of the register column that a heading matches, even nearly."""
    column = match_heading("equipment", text).column
    return column.name if column else None


def _split_off_kind(text: str) -> tuple[str | None, str]:
    """Return the kind of item that a heading names, and the heading without that word."""
    words = set(standard_spellings(split_heading(text)))
    kinds = [kind for kind in ("shackle", "tail", "line") if kind in words]
    if not kinds:
        return ("tail" if _column_name(text) == "tdbf" else None), text
    bare = _KIND_WORD.sub(" ", text, count=1).strip(" _-:/")
    if re.fullmatch(r"(?i)(no|nr|number|#|id|tag)?\.?", bare):
        return kinds[0], "ID"
    if _column_name(text) in ("kind", "is_tail", "position") or not _column_name(bare):
        return None, text
    return kinds[0], bare


def _headings_under_band(sheet: Sheet, band: int, top: int) -> _Headings | None:
    """Return the headings of row `top`, grouped by the kinds that row `band` names. Return None if they do not fit.

    A group runs to the next name, or as far as its name is merged.
    """
    upper, lower = texts_of(sheet.rows[band]), texts_of(sheet.rows[top])
    kinds_by_place = {place: kind_in(text) for place, text in enumerate(upper) if text}
    if len({kind for kind in kinds_by_place.values() if kind in RIGGABLE}) < 2:
        return None
    known_count = sum(bool(_column_name(text)) for text in lower)
    filled_count = sum(map(bool, lower))
    if filled_count == 0 or 2 * known_count < filled_count:
        return None
    merge_ends = {left: right for first, left, _, right in sheet.merged if first == band}
    headings: _Headings = []
    kind = end = None
    for place in range(max(len(upper), len(lower))):
        above, text = cell_at(upper, place), cell_at(lower, place)
        if place in kinds_by_place:
            kind, end = kinds_by_place[place], merge_ends.get(place)
        if kind in RIGGABLE and text and (end is None or place <= end):
            is_tag = re.fullmatch(r"(?i)(no|nr|number|#)\.?", text)
            headings.append((kind, "ID" if is_tag else _split_off_kind(text)[1]))
        else:
            joined = f"{above} {text}".strip()
            headings.append((None, joined if _column_name(joined) or not text else text))
    return headings


def _headings_by_prefix(texts: list[str]) -> _Headings:
    """Return the headings, grouped by the kind that each names, as "Tail length" does.

    A heading that names no kind joins the group before it, once that group has repeated one of the line's columns.
    """
    headings: _Headings = []
    line_columns: set[str] = set()
    current_kind, is_repeating = None, False
    for text in texts:
        kind, bare = _split_off_kind(text)
        column = _column_name(bare)
        if kind:
            if kind != current_kind:
                current_kind, is_repeating = kind, False
        elif (
            current_kind in ("tail", "shackle")
            and column != "position"
            and (is_repeating or column in line_columns | {"swl"})
        ):
            kind, is_repeating = current_kind, True
        if kind in (None, "line") and column:
            line_columns.add(column)
        headings.append((kind, bare))
    return headings


def _find_headings(sheet: Sheet, likely_top: int) -> tuple[_Headings, int, int]:
    """Return the grouped headings, and the indexes of the first and the last row that they take up."""
    for top in range(likely_top, min(likely_top + 2, len(sheet.rows))):
        for band in reversed(range(max(0, top - 4), top)):
            if headings := _headings_under_band(sheet, band, top):
                return headings, band, top
    return _headings_by_prefix(texts_of(sheet.rows[likely_top])), likely_top, likely_top


def _shared_places(headings: _Headings) -> list[int]:
    """Return the columns that apply to every group: the drum and, in a log, the date, the event and who did it."""
    is_register = any(_column_name(text) in _REGISTER_COLUMNS for _, text in headings)

    def describes_the_work(text: str) -> bool:
        column = match_heading("log", text).column
        return not is_register and column is not None and column.name in ("date", "event", "by")

    return [
        place
        for place, (kind, text) in enumerate(headings)
        if _column_name(text) == "position" or (kind is None and describes_the_work(text))
    ]


def _places_by_kind(headings: _Headings, shared: list[int]) -> dict[str, list[int]] | None:
    """Return each group's own columns, or None if the sheet has no group of tails or shackles."""
    columns = [_column_name(text) for _, text in headings]
    groups: dict[str, list[int]] = {}
    for place, (kind, _) in enumerate(headings):
        if kind is None and columns[place] == "kind":
            return None  # a row is one item, of the kind that it states
        if place not in shared:
            groups.setdefault(kind or "line", []).append(place)
    line_places = groups.pop("line", [])

    # One column makes a group only in a log, where it gives the tail's or the shackle's condition.
    is_log = any(columns[place] != "position" for place in shared)
    groups = {
        kind: places
        for kind, places in groups.items()
        if len(places) > 1 or (is_log and columns[places[0]] == "last_result")
    }
    if not groups:
        return None

    names_a_line = any(headings[place][0] == "line" or columns[place] == "tag" for place in line_places)
    if len(groups) == 1 and not names_a_line:
        ((only_kind, places),) = groups.items()
        repeated = {columns[place] for place in line_places} & {columns[place] for place in places}
        if repeated.isdisjoint(_PER_ITEM_COLUMNS):  # the whole sheet is of that kind
            return {only_kind: sorted(places + line_places)}
    if len(line_places) >= (1 if is_log else 2):
        return {"line": line_places, **groups}
    return groups


@dataclass
class _GroupedSheet:
    sheet: Sheet
    headings: _Headings
    band: int  # the first row of the headings
    top: int  # the last row of the headings, not counting a row of units

    def rows_of_group(self, kind: str, places: list[int], shared: list[int]) -> list[list[Cell]]:
        """Return one group's rows, with a column for the kind. Other rows are blanked, to keep the numbering."""
        sheet, top = self.sheet, self.top
        heading_texts = [text for text in texts_of(sheet.rows[top]) if text]
        next_row = texts_of(sheet.rows[top + 1]) if top + 1 < len(sheet.rows) else []
        has_units = is_row_of_units([text for text in next_row if text])
        first_record = top + 2 if has_units else top + 1

        rows: list[list[Cell]] = []
        for index, row in enumerate(sheet.rows):
            filled = [text for text in texts_of(row) if text]
            is_lone_text = len(filled) == 1 and not re.search("[0-9]", filled[0])
            if index == top:
                units = next_row if has_units else []
                rows.append([*(self._heading_with_unit(place, units) for place in shared + places), "kind"])
            elif index < self.band or (index > top and is_lone_text):
                rows.append([" ".join(filled)])  # a title, a section or a footer
            elif (
                index < first_record
                or all(means_unknown(text_of(cell_at(row, place))) for place in places)
                or FOOTER.match(filled[0])
                or filled == heading_texts
            ):
                rows.append([])
            else:
                overflow = row[len(self.headings) :] if sheet.is_text else []
                rows.append([*(cell_at(row, place) for place in shared + places), kind, *overflow])
        return rows

    def _heading_with_unit(self, place: int, units: list[str]) -> str:
        text, unit = self.headings[place][1], cell_at(units, place).strip("()[]")
        return f"{text} ({unit})" if is_unit(unit) else text


def split_groups(sheet: Sheet) -> list[Sheet] | None:
    """Return a sheet for each group of columns, or None if the sheet has no such groups."""
    likely_top = heading_row("equipment", sheet, {})
    if likely_top is None:
        return None
    headings, band, top = _find_headings(sheet, likely_top)
    for place, text in enumerate(texts_of(sheet.rows[top])):
        values = (text_of(cell_at(row, place)) for row in sheet.rows[top + 1 :])
        if _column_name(headings[place][1]) == "tag" and is_flag(values):
            headings[place] = None, text  # "Rope tail" over 0 and 1 is not a tail's tag
    shared = _shared_places(headings)
    groups = _places_by_kind(headings, shared)
    if not groups:
        return None

    # In a log that names no drum, a group with no tag of its own uses the line's.
    columns = [_column_name(text) for _, text in headings]
    line_tags = []
    if _REGISTER_COLUMNS.isdisjoint(columns) and "position" not in columns:
        line_tags = [place for place in groups.get("line", []) if columns[place] == "tag"]

    grouped = _GroupedSheet(sheet, headings, band, top)
    parts = []
    for kind, places in groups.items():
        has_tag = any(columns[place] == "tag" for place in places)
        borrowed = shared if has_tag else shared + line_tags
        rows = grouped.rows_of_group(kind, places, borrowed)
        part = kind if len(groups) > 1 else ""
        parts.append(replace(sheet, rows=rows, merged=[], part=part, top=top, origins=[*borrowed, *places]))
    return parts

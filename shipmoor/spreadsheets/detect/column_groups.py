"""A row for each drum, with the line, its tail and its shackle side by side. Each becomes a register of its own."""

import re
from dataclasses import replace

from shipmoor.ship.items import RIGGABLE
from shipmoor.spreadsheets.detect.column_guessing import is_flag
from shipmoor.spreadsheets.detect.layout import heading_row, is_row_of_units
from shipmoor.spreadsheets.formats.sheets import Cell, Sheet, cell_at, text_of, texts_of
from shipmoor.spreadsheets.words.heading_words import spelt_words, usual
from shipmoor.spreadsheets.words.headings import is_unit, match_heading
from shipmoor.spreadsheets.words.vocabulary import FOOTER, kind_in, means_unknown

_KIND_WORD = re.compile(
    r"(?i)(mooring[ _]?)?((rope|wire)[ _]?)?(tail|pennant|shackle|link|line|rope|wire|hawser)s?('s)?"
)
_OF_ITS_OWN = frozenset({"tag", "certificate", "material", "mbl", "ldbf", "diameter_mm"})


def _column(text: str) -> str | None:
    column = match_heading("equipment", text).column
    return column.name if column else None


def _kind_named(text: str) -> tuple[str | None, str]:
    """The kind of item that a heading speaks of, and the heading without that word."""
    words = set(usual(spelt_words(text)))
    kinds = [kind for kind in ("shackle", "tail", "line") if kind in words]
    if not kinds:
        return ("tail" if _column(text) == "tdbf" else None), text
    bare = _KIND_WORD.sub(" ", text, count=1).strip(" _-:/")
    is_tag = re.fullmatch(r"(?i)(no|nr|number|#|id|tag)?\.?", bare)
    if not is_tag and _column(text) in ("kind", "is_tail", "position"):
        return None, text
    return (kinds[0], "ID" if is_tag else bare) if is_tag or _column(bare) else (None, text)


def _banded(sheet: Sheet, band: int, top: int) -> tuple[list[tuple[str | None, str]], int, int] | None:
    """Headings under a row that names the groups. A group runs to the next name, or as far as it is merged."""
    upper, lower = texts_of(sheet.rows[band]), texts_of(sheet.rows[top])
    bands = {place: kind_in(text) for place, text in enumerate(upper) if text}
    if len({kind for kind in bands.values() if kind in RIGGABLE}) < 2:
        return None
    if 2 * sum(bool(_column(text)) for text in lower) < sum(map(bool, lower)) or not any(lower):
        return None
    ends = {left: right for first, left, _, right in sheet.merged if first == band}
    headings: list[tuple[str | None, str]] = []
    kind = end = None
    for place in range(max(len(upper), len(lower))):
        above, text = cell_at(upper, place), cell_at(lower, place)
        if place in bands:
            kind, end = bands[place], ends.get(place)
        if kind in RIGGABLE and text and (end is None or place <= end):
            headings.append((kind, "ID" if re.fullmatch(r"(?i)(no|nr|number|#)\.?", text) else _kind_named(text)[1]))
        else:
            joined = f"{above} {text}".strip()
            headings.append((None, joined if _column(joined) or not text else text))
    return headings, band, top


def _prefixed(texts: list[str]) -> list[tuple[str | None, str]]:
    """A plain heading goes with the group before it, once that group has repeated one of the line's."""
    headings, seen, current, repeating = [], set[str](), None, False
    for text in texts:
        kind, bare = _kind_named(text)
        column = _column(bare)
        if kind:
            current, repeating = kind, repeating and kind == current
        elif current in ("tail", "shackle") and column != "position" and (repeating or column in seen | {"swl"}):
            kind, repeating = current, True
        if kind in (None, "line") and column:
            seen.add(column)
        headings.append((kind, bare))
    return headings


def _shared(headings: list[tuple[str | None, str]]) -> list[int]:
    """The drum holds for each group; and on a list of work, so do the date, the event and who did it."""
    is_register = any(_column(text) in _OF_ITS_OWN - {"tag", "diameter_mm"} for _, text in headings)

    def of_the_work(text: str) -> bool:
        column = match_heading("log", text).column
        return not is_register and column is not None and column.name in ("date", "event", "by")

    return [
        place
        for place, (kind, text) in enumerate(headings)
        if _column(text) == "position" or (kind is None and of_the_work(text))
    ]


def _groups(headings: list[tuple[str | None, str]], shared: list[int]) -> dict[str, list[int]] | None:
    groups: dict[str, list[int]] = {}
    for place, (kind, _) in enumerate(headings):
        if place not in shared:
            groups.setdefault(kind or "line", []).append(place)
    if "kind" in (_column(text) for kind, text in headings if kind is None):
        return None  # a row is one item, of the kind that it states
    # One column makes a group only on a list of work, where it gives the tail's or the shackle's condition.
    is_work = any(_column(headings[place][1]) != "position" for place in shared)
    others = {
        kind: places
        for kind, places in groups.items()
        if kind != "line" and (len(places) > 1 or (is_work and _column(headings[places[0]][1]) == "last_result"))
    }
    if len(others) == 1 and not any(
        headings[place][0] == "line" or _column(headings[place][1]) == "tag" for place in groups.get("line", ())
    ):
        own = {_column(headings[place][1]) for place in groups.get("line", ())} & _OF_ITS_OWN
        ((kind, places),) = others.items()
        if not own & {_column(headings[place][1]) for place in places}:  # the whole sheet is of that kind
            return {kind: sorted(places + groups.get("line", []))}
    lines = groups.get("line", [])
    return {**({"line": lines} if len(lines) > (not is_work) else {}), **others} if others else None


def split_groups(sheet: Sheet) -> list[Sheet] | None:
    """None for a sheet that has no such groups."""
    top = heading_row("equipment", sheet, {})
    if top is None:
        return None
    pairs = ((band, each) for each in (top, top + 1) for band in range(each - 1, max(-1, each - 5), -1))
    banded = next(filter(None, (_banded(sheet, *pair) for pair in pairs if pair[1] < len(sheet.rows))), None)
    headings, above, top = banded or (_prefixed(texts_of(sheet.rows[top])), top, top)
    for place, text in enumerate(texts_of(sheet.rows[top])):  # "Rope tail" over 0 and 1 is no tail's tag
        if _column(headings[place][1]) == "tag" and is_flag(
            text_of(cell_at(row, place)) for row in sheet.rows[top + 1 :]
        ):
            headings[place] = None, text
    common = _shared(headings)
    groups = _groups(headings, common)
    if not groups:
        return None
    units = [text for text in texts_of(sheet.rows[top + 1]) if text] if top + 1 < len(sheet.rows) else []
    has_units = is_row_of_units(units)

    def tags_among(places: list[int]) -> list[int]:
        return [place for place in places if _column(headings[place][1]) == "tag"]

    of_the_line = (
        []
        if any(
            _column(text) in _OF_ITS_OWN - {"tag", "diameter_mm"} or _column(text) == "position" for _, text in headings
        )
        else tags_among(groups.get("line", []))
    )

    def cells(index: int, kind: str, places: list[int]) -> list[Cell]:
        row, shared = sheet.rows[index], common + ([] if tags_among(places) else of_the_line)
        if index == top:
            stated = texts_of(sheet.rows[top + 1]) if has_units else []
            texts = ((headings[place][1], cell_at(stated, place).strip("()[]")) for place in shared + places)
            return [*(f"{text} ({unit})" if is_unit(unit) else text for text, unit in texts), "kind"]
        filled = [text for text in texts_of(row) if text]
        if index < above or (index > top and len(filled) == 1 and not re.search("[0-9]", filled[0])):
            return [" ".join(filled)]  # a title, a section or a footer
        if index <= top + has_units or all(means_unknown(text_of(cell_at(row, place))) for place in places):
            return []
        if FOOTER.match(filled[0]) or filled == heading_texts:
            return []
        overflow = row[len(headings) :] if sheet.is_text else []
        return [*(cell_at(row, place) for place in shared + places), kind, *overflow]

    heading_texts = [text for text in texts_of(sheet.rows[top]) if text]
    return [
        replace(
            sheet,
            rows=[cells(index, kind, places) for index in range(len(sheet.rows))],
            merged=[],
            part=kind if len(groups) > 1 else "",
            top=top,
            origins=[*common, *([] if tags_among(places) else of_the_line), *places],
        )
        for kind, places in groups.items()
    ]

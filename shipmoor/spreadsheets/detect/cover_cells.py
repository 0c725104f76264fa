"""Facts that stand above a table as label and value: a form's date, or the head of one rope's card."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import earliest_day_in
from shipmoor.spreadsheets.detect.layout import Layout, likely_layout
from shipmoor.spreadsheets.formats.sheets import CARD, HEADING_ROWS, HISTORY, Cell, Sheet, cell_at, text_of, texts_of
from shipmoor.spreadsheets.words.heading_words import words_of
from shipmoor.spreadsheets.words.headings import column_of
from shipmoor.spreadsheets.words.vocabulary import kind_in, may_be_withdrawn

_LEAST_ON_A_CARD = 3
_RIGGED = re.compile(r"(?i)^(install|fit(ted)?$|fitted|rig)")


class Label(NamedTuple):
    text: str
    value: Cell
    row: int


def labels_above(sheet: Sheet, top: int) -> list[Label]:
    """Each is "Label: value" in one cell, or a label and the cell after it."""
    labels = []
    for index, row in enumerate(sheet.rows[:top]):
        covered = {
            place for first, left, _, right in sheet.merged if first == index for place in range(left + 1, right + 1)
        }
        cells = [cell for place, cell in enumerate(row) if place not in covered]
        while cells:
            cell = cells.pop(0)
            if not (isinstance(cell, str) and cell.strip()):
                continue
            text, _, value = (each.strip() for each in cell.partition(":"))
            if not value and cells[:2] != [""] * len(cells[:2]):
                beside = cells[0] if cells[0] != "" or column_of("equipment", text_of(cells[1])) else cells.pop(1)
                labels.append(Label(text, beside, index))
                cells.pop(0)
            elif value:
                labels.append(Label(text, value, index))
    return labels


def with_column(layout: Layout, heading: str, value: Cell) -> Sheet:
    """The sheet with one more column, which has this value in each of the table's records."""
    sheet, width = layout.sheet, max(map(len, layout.sheet.rows))
    rows = [[cell_at(row, place) for place in range(width)] for row in sheet.rows]
    for index, row in enumerate(rows):
        is_record = index >= layout.first_row and sum(cell != "" for cell in row) > 1
        row.append(heading if index == layout.top_row else value if is_record else "")
    return replace(sheet, rows=rows, origins=[sheet.origin(place) for place in range(width)])


def with_labels(table: str, layout: Layout, ship: Ship, notes: list[str]) -> Sheet | None:
    """With a column for the first thing that the table lacks and that stands above it. None if there is none."""
    sheet = layout.sheet
    fits: dict[str | None, Callable[[str], object]] = {
        "date": earliest_day_in,
        "tag": ship.tagged,
        "position": ship.position_named,
        "by": bool,
    }
    for text, value, _ in labels_above(sheet, layout.top_row):
        name, shown = column_of("log", text), text_of(value)
        if name not in fits or not fits[name](shown):
            continue
        if table == "equipment" and name == "date" and "inspect" in sheet.title(layout.top_row).casefold():
            name = "last_inspected" if layout.names & {"last_result", "abrasion"} else None
        if name and not layout.has(name) and (table == "log" or name == "last_inspected"):
            notes.append(f"“{text}: {shown[:40]}”, above the table, is taken for every row.")
            return with_column(layout, name, value)
    if table == "log" and not layout.has("tag") and ship.tagged(sheet.name):
        return with_column(layout, "tag", sheet.name)
    return None


def _history_table(sheet: Sheet) -> Layout | None:
    """A table of dated rows that names no rope."""
    layout = likely_layout("log", sheet, {}, [])
    calls = likely_layout("moorings", sheet, {}, [])
    for each, key in ((layout, "date"), (calls, "all_fast")):
        if each and each.has(key) and len(each.names) > 1 and not each.names & {"tag", "lines"}:
            return each
    dated = (
        index
        for index, (row, below) in enumerate(pairwise([*map(texts_of, sheet.rows[:HEADING_ROWS]), []]))
        if index and not any(map(earliest_day_in, row))
        if next(filter(None, row), "").casefold() == "date"
        or any("date" in words_of(text) and earliest_day_in(cell) for text, cell in zip(row, below, strict=False))
    )
    top = next(dated, None)
    return None if top is None else likely_layout("log", replace(sheet, top=top), {}, [])


def split_card(sheet: Sheet) -> list[Sheet] | None:
    """One rope's particulars as a register of one row, and its history as a log. None for any other sheet."""
    history = _history_table(sheet)
    if history is None and len(sheet.rows) > HEADING_ROWS:
        return None
    labels = labels_above(sheet, history.top_row if history else len(sheet.rows))
    named = [(name, each) for each in labels if (name := column_of("equipment", each.text))]
    # In a row of headings, each "value" would be another heading.
    headings = sum(bool(column_of("equipment", text_of(each.value))) for _, each in named)
    names = [name for name, _ in named]
    if len(set(names)) < _LEAST_ON_A_CARD or len(set(names)) < len(names) - 1 or 3 * headings > len(named):
        return None
    if not history and len({each.row for _, each in named}) < _LEAST_ON_A_CARD:
        return None
    tag = next((each for name, each in named if name == "tag" and text_of(each.value)), None)
    if tag is None and (sheet.is_text or not set(names) & {"material", "certificate", "ldbf", "mbl"}):
        return None
    if tag is None:
        labels.append(tag := Label("tag", sheet.name, labels[0].row))
    title = [text_of(cell) for row in sheet.rows[: labels[0].row] for cell in row if cell != ""]
    in_labels = {part for each in labels for part in (each.text, text_of(each.value))}
    head = (text_of(cell) for row in sheet.rows[: history.top_row if history else None] for cell in row)
    stamps = [text for text in head if ":" not in text and text not in in_labels and may_be_withdrawn(text)]
    stamps += [
        each.text
        for each in labels
        if not text_of(each.value) and not column_of("equipment", each.text) and may_be_withdrawn(each.text)
    ]
    labels += [Label("Status", text, 0) for text in stamps]
    kind = next(filter(None, map(kind_in, (*title, tag.text))), "")
    rows = [[" ".join(title)], [kind], [each.text for each in labels], [each.value for each in labels]]
    card = Sheet(sheet.name, rows, part=CARD, table="equipment", top=2, numbers=[tag.row + 1] * len(rows), origins=[])
    if history is None:
        return [card]
    below = with_column(history, "Rope no", tag.value)
    drum = next((each.value for name, each in named if name == "position"), "")
    if drum and not history.has("position"):  # a row that says that it was rigged need not say where
        for index, row in enumerate(below.rows):
            rigs = any(_RIGGED.search(text_of(cell)) for cell in row)
            row.append("position" if index == history.top_row else drum if rigs else "")
    blanked = [[] if index < history.top_row else row for index, row in enumerate(below.rows)]
    return [card, replace(below, rows=blanked, part=HISTORY)]

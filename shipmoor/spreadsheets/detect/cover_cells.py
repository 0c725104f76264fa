"""Read the labelled values above a table: a form's date, or the particulars at the top of one rope's card."""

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

_MIN_CARD_LABELS = 3
_RIGGED = re.compile(r"(?i)^(install|fit(ted)?$|fitted|rig)")


class Label(NamedTuple):
    text: str
    value: Cell
    row: int


def labels_above(sheet: Sheet, top: int) -> list[Label]:
    """Return the labels above a row. Each is "Label: value" in one cell, or a label and the cell after it."""
    labels = []
    for index, row in enumerate(sheet.rows[:top]):
        hidden_by_merge = {
            place for first, left, _, right in sheet.merged if first == index for place in range(left + 1, right + 1)
        }
        cells = [cell for place, cell in enumerate(row) if place not in hidden_by_merge]
        while cells:
            cell = cells.pop(0)
            if not (isinstance(cell, str) and cell.strip()):
                continue
            text, _, value = (part.strip() for part in cell.partition(":"))
            if value:
                labels.append(Label(text, value, index))
            elif any(following != "" for following in cells[:2]):
                beside = cells.pop(0)
                # One blank cell may come before the value, unless what follows it is the next label.
                if beside == "" and not column_of("equipment", text_of(cells[0])):
                    beside = cells.pop(0)
                labels.append(Label(text, beside, index))
    return labels


def with_column(layout: Layout, heading: str, value: Cell) -> Sheet:
    """Return the sheet with one more column, which has this value in each of the table's records."""
    sheet, width = layout.sheet, max(map(len, layout.sheet.rows))
    rows = [[cell_at(row, place) for place in range(width)] for row in sheet.rows]
    for index, row in enumerate(rows):
        is_record = index >= layout.first_row and sum(cell != "" for cell in row) > 1
        if index == layout.top_row:
            row.append(heading)
        else:
            row.append(value if is_record else "")
    return replace(sheet, rows=rows, origins=[sheet.origin(place) for place in range(width)])


def with_labels(table: str, layout: Layout, ship: Ship, notes: list[str]) -> Sheet | None:
    """Return the sheet with a column added for the first label above the table that the table lacks, or None."""
    sheet = layout.sheet
    value_checks: dict[str | None, Callable[[str], object]] = {
        "date": earliest_day_in,
        "tag": ship.item_with_tag,
        "position": ship.position_named,
        "by": bool,
    }
    for text, value, _ in labels_above(sheet, layout.top_row):
        name, shown = column_of("log", text), text_of(value)
        if name not in value_checks or not value_checks[name](shown):
            continue
        if table == "equipment" and name == "date" and "inspect" in sheet.title(layout.top_row).casefold():
            name = "last_inspected" if layout.names & {"last_result", "abrasion"} else None
        if name and not layout.has(name) and (table == "log" or name == "last_inspected"):
            notes.append(f"“{text}: {shown[:40]}”, above the table, is taken for every row.")
            return with_column(layout, name, value)
    if table == "log" and not layout.has("tag") and ship.item_with_tag(sheet.name):
        return with_column(layout, "tag", sheet.name)
    return None


def _history_table(sheet: Sheet) -> Layout | None:
    """Return the layout of a table of dated rows that names no rope, if the sheet has one."""
    for table, date_column in (("log", "date"), ("moorings", "all_fast")):
        layout = likely_layout(table, sheet, {}, [])
        if layout and layout.has(date_column) and len(layout.names) > 1 and not layout.names & {"tag", "lines"}:
            return layout
    rows = [texts_of(row) for row in sheet.rows[:HEADING_ROWS]]
    for index, (row, below) in enumerate(pairwise([*rows, []])):
        if index > 0 and _has_date_heading(row, below):
            return likely_layout("log", replace(sheet, top=index), {}, [])
    return None


def _has_date_heading(row: list[str], below: list[str]) -> bool:
    """Return whether a row holds no date itself, and begins with "Date" or has such a heading above a date."""
    if any(map(earliest_day_in, row)):
        return False
    if next(filter(None, row), "").casefold() == "date":
        return True
    return any("date" in words_of(text) and earliest_day_in(cell) for text, cell in zip(row, below, strict=False))


def _looks_like_card(known_labels: list[tuple[str, Label]], has_history: bool) -> bool:
    """Return whether these labels, each with the name of its column, are the particulars of one rope."""
    distinct_count = len({name for name, _ in known_labels})
    if distinct_count < _MIN_CARD_LABELS or distinct_count < len(known_labels) - 1:
        return False
    # In a row of headings, each "value" would be another heading.
    heading_count = sum(bool(column_of("equipment", text_of(label.value))) for _, label in known_labels)
    if 3 * heading_count > len(known_labels):
        return False
    return has_history or len({label.row for _, label in known_labels}) >= _MIN_CARD_LABELS


def _withdrawal_stamps(rows: list[list[Cell]], labels: list[Label]) -> list[str]:
    """Return the texts on a card that may withdraw the rope and have no label, such as "CONDEMNED"."""
    in_labels = {part for label in labels for part in (label.text, text_of(label.value))}
    texts = (text_of(cell) for row in rows for cell in row)
    unlabelled = [text for text in texts if ":" not in text and text not in in_labels]
    without_value = [
        label.text for label in labels if not text_of(label.value) and not column_of("equipment", label.text)
    ]
    return [text for text in unlabelled + without_value if may_be_withdrawn(text)]


def _history_as_log(history: Layout, tag: Cell, drum: Cell) -> Sheet:
    """Return a card's history with the rope's tag in each row, and the particulars above it blanked."""
    sheet = with_column(history, "Rope no", tag)
    if drum and not history.has("position"):  # a row that says that the rope was rigged need not say where
        for index, row in enumerate(sheet.rows):
            if index == history.top_row:
                row.append("position")
            else:
                is_rigging = any(_RIGGED.search(text_of(cell)) for cell in row)
                row.append(drum if is_rigging else "")
    rows = [[] if index < history.top_row else row for index, row in enumerate(sheet.rows)]
    return replace(sheet, rows=rows, part=HISTORY)


def split_card(sheet: Sheet) -> list[Sheet] | None:
    """Return one rope's particulars as a register of one row, and its history as a log. Return None for a non-card."""
    history = _history_table(sheet)
    if history is None and len(sheet.rows) > HEADING_ROWS:
        return None
    card_end = history.top_row if history else len(sheet.rows)
    labels = labels_above(sheet, card_end)
    known_labels = [(name, label) for label in labels if (name := column_of("equipment", label.text))]
    if not _looks_like_card(known_labels, has_history=history is not None):
        return None

    tag = next((label for name, label in known_labels if name == "tag" and text_of(label.value)), None)
    if tag is None:
        describes_rope = any(name in ("material", "certificate", "ldbf", "mbl") for name, _ in known_labels)
        if sheet.is_text or not describes_rope:
            return None
        tag = Label("tag", sheet.name, labels[0].row)
        labels.append(tag)
    title = [text_of(cell) for row in sheet.rows[: labels[0].row] for cell in row if cell != ""]
    labels += [Label("Status", text, 0) for text in _withdrawal_stamps(sheet.rows[:card_end], labels)]
    kind = next(filter(None, map(kind_in, (*title, tag.text))), "")
    rows = [[" ".join(title)], [kind], [label.text for label in labels], [label.value for label in labels]]
    card = Sheet(sheet.name, rows, part=CARD, table="equipment", top=2, numbers=[tag.row + 1] * len(rows), origins=[])
    if history is None:
        return [card]
    drum = next((label.value for name, label in known_labels if name == "position"), "")
    return [card, _history_as_log(history, tag.value, drum)]

"""Many rows in one form, as in a spreadsheet. Only the rows that were touched are saved, and all or none."""

import csv
import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from flask import request

from shipmoor.errors import Queried, Refused, StorageTrouble
from shipmoor.fields import Field, Type
from shipmoor.logbook.book import Writing
from shipmoor.units import Habits, counted, fold, name_key, show_day
from shipmoor.web.support.forms import Form

MOST_ROWS = 200


@dataclass
class GridRow:
    name: str  # with which each of its inputs' names begins
    key: int | None = None  # of what it shows; None for a new row
    label: str = ""
    stored: Mapping[str, Any] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    seen: str = ""  # stands for its texts when the page was drawn
    values: dict[str, Any] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    note: str = ""  # under its label


def _mark(texts: Mapping[str, str]) -> str:
    return hashlib.sha256(repr(list(texts.values())).encode()).hexdigest()[:12]


class Grid:
    """A row counts once a `needed` column is filled. The `own` columns are never the same for all rows.

    `heading` holds the fields that are asked once, above the rows, and their first values.
    """

    def __init__(
        self,
        columns: Sequence[Field],
        rows: Sequence[GridRow],
        needed: str | tuple[str, ...],
        own: Sequence[str] = (),
        blank: int = 0,
        hints: Mapping[str, Sequence[str]] | None = None,
        heading: tuple[Sequence[Field], Mapping[str, Any] | None] = ((), None),
    ) -> None:
        self.columns, self.own, self.blank = columns, own, blank
        self.needed = (needed,) if isinstance(needed, str) else needed
        self.form, self.rows = Form(*heading), list(rows)
        self.hints = {each.name: list(each.choices.values()) for each in columns if each.choices} | dict(hints or {})
        self.for_all = {each.name: request.form.get(f"all_{each.name}", "").strip() for each in columns}
        self.pasted, self.pasting = request.form.get("pasted", ""), "paste" in request.form
        self.rows += (GridRow(f"new{number}") for number in range(MOST_ROWS) if f"new{number}_seen" in request.form)
        for row in self.rows:
            row.texts = self._as_stored(row)
            row.seen = request.form.get(f"{row.name}_seen", _mark(row.texts))
            if f"{row.name}_seen" in request.form:
                row.texts = {name: request.form.get(f"{row.name}_{name}", "").strip() for name in row.texts}
        if self.pasted.strip():
            self._paste()
        while sum(row.key is None and not any(row.texts.values()) for row in self.rows) < blank and self._new_row():
            pass

    def _as_stored(self, row: GridRow) -> dict[str, str]:
        def text(column: Field, value: Any) -> str:
            if value and column.type is Type.CHOICE:
                return column.choices[value] if value in column.choices else str(value)
            return show_day(value) if value and column.type is Type.DAY else column.write(value, self.form.unit)

        return {each.name: text(each, row.stored.get(each.name)) for each in self.columns}

    def _new_row(self) -> GridRow | None:
        taken = {row.name for row in self.rows}
        number = next(each for each in count() if f"new{each}" not in taken)
        if not self.blank or number >= MOST_ROWS:
            return None
        row = GridRow(f"new{number}", texts=dict.fromkeys((each.name for each in self.columns), ""))
        row.seen = _mark(row.texts)
        self.rows.append(row)
        return row

    def _row_for(self, name: str) -> GridRow | None:
        named = (row for row in self.rows if name_key(row.label or row.texts[self.needed[0]]) == name_key(name))
        empty = (row for row in self.rows if row.key is None and not any(row.texts.values()))
        return next(named, None) or next(empty, None) or self._new_row()

    def _paste(self) -> None:
        """Rows as a spreadsheet copies them. Those that fit nowhere stay in the box."""
        names, labelled, left = [each.name for each in self.columns], not self.blank, []
        for line in filter(str.strip, self.pasted.splitlines()):
            cells = [each.strip() for each in next(csv.reader([line[:10_000].replace("\0", "")], delimiter="\t"))]
            if not labelled and fold(cells[0]) == fold(self.columns[0].label):
                continue
            given = cells[1:] if labelled else cells
            row = self._row_for(cells[0]) if cells[0] and not any(given[len(names) :]) else None
            if row is None:
                left.append(line)
            else:
                row.texts |= {name: text for name, text in zip(names, given, strict=False) if text}
        self.pasted, self.pasting = "\n".join(left), True
        if left:
            why = "Each must begin with its row's name, and have no more cells than the grid has columns."
            self.form.refuse(Refused(f"{counted(len(left), 'pasted row')} did not fit, and stayed in the box. {why}"))

    def _fill(self) -> None:
        """A value that no cell takes is refused, lest it be thought saved."""
        shared = {name: text for name, text in self.for_all.items() if text and name not in self.own}
        replacing, unused = "replace_all" in request.form, dict(shared)
        for row in self.rows:
            if any(row.texts[name] or name in shared for name in self.needed) or (row.label and row.stored):
                taken = {name: text for name, text in shared.items() if replacing or not row.texts[name]}
                row.texts |= taken
                unused = {name: text for name, text in unused.items() if name not in taken}
        self.for_all = {name: unused.get(name, "") for name in self.for_all}
        if labels := [f"“{each.label}”" for each in self.columns if each.name in unused]:
            why = f"No cell under {', '.join(labels)} is empty to take the value for all rows."
            self.form.refuse(
                Refused(f"Nothing was saved. {why} Clear it, or tick to put it into the filled cells too.")
            )

    def _read(self, row: GridRow) -> None:
        now = _mark(self._as_stored(row))
        if row.seen != now:
            theirs = "; ".join(
                f"{each.label} {each.show(row.stored.get(each.name), self.form.unit)}" for each in self.columns
            )
            row.errors[self.columns[0].name] = (
                f"Someone else changed this row. It now has: {theirs}. Check yours, and save again."
            )
            row.seen = now
        for column in self.columns:
            try:
                row.values[column.name] = column.read(row.texts[column.name], Habits(force_unit=self.form.unit))
            except Refused as refusal:
                row.errors[column.name] = str(refusal)

    def _refuse_errors(self) -> None:
        if wrong := sum(len(row.errors) for row in self.rows):
            raise Refused(f"Nothing was saved. Look at the {counted(wrong, 'marked cell')}.")

    def saved(self, action: str, step: Callable[[Writing, GridRow], None], done: str = "Saved.") -> bool:
        if not self.form.sent or self.pasting:
            return False
        self._fill()
        touched = [row for row in self.rows if _mark(row.texts) != row.seen]
        for row in touched:
            self._read(row)

        def save_all(writing: Writing) -> None:
            for row in (each for each in touched if not each.errors):
                try:
                    step(writing, row)
                except (StorageTrouble, Queried):
                    raise
                except Refused as refusal:
                    row.errors[refusal.field if refusal.field in row.texts else self.columns[0].name] = str(refusal)
            self._refuse_errors()

        return self.form.saved(action, save_all, f"{counted(len(touched), 'row')}: {done.lower()}")

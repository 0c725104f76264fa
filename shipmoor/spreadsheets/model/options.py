"""The options of an import: the user's answers about a file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import KIND_LABELS
from shipmoor.spreadsheets.formats.sheets import Sheet
from shipmoor.spreadsheets.words.columns import LOG_EVENTS
from shipmoor.units import DEFAULT_PARSING_OPTIONS, NEWTONS, TONS, ParsingOptions, name_key, parse_offset

# The names of the answers that are one value, and of those that are a mapping.
SINGLE_ANSWERS = (
    "sheet",
    "encoding",
    "force_unit",
    "ton",
    "decimal",
    "dates",
    "offset",
    "kind",
    "offer_tags",
    "lower_hours",
)
MAPPING_ANSWERS = ("mapping", "words", "given", "same", "tables")
MARKED_ROWS = ("headings_row", "last_row")  # never remembered: the next copy of a sheet has other rows
# What one row of a sheet may be, besides a row of a whole table. Each gives the table, and the column that it fills.
_ROW_TYPES = dict.fromkeys(KIND_LABELS, ("equipment", "kind")) | {event.value: ("log", "event") for event in LOG_EVENTS}
ROW_CHOICES = {
    "equipment": "An item of any kind",
    **{kind: f"Item: {label.lower()}" for kind, label in KIND_LABELS.items()},
    "positions": "A drum",
    "moorings": "A port call, or hours of use",
    "log": "A record of any kind",
    **{event.value: f"Record: {EVENTS[event].label.lower()}" for event in LOG_EVENTS},
    "defect": "Record: damage, as a defect",
    "-": "Nothing of use: leave the sheet out",
}


@dataclass(frozen=True)
class Options:
    """The user's answers about a file.

    A key of `mapping` or `given` may begin with a sheet's label and a colon, and then holds for that sheet alone.
    """

    sheet: str | None = None
    encoding: str | None = None
    habits: ParsingOptions = DEFAULT_PARSING_OPTIONS
    mapping: Mapping[str, str] = field(default_factory=dict)  # a column for a heading
    words: Mapping[str, str] = field(default_factory=dict)  # a meaning for a value
    kind: str | None = None
    offer_tags: bool = False
    given: Mapping[str, str] = field(default_factory=dict)  # a value for a column, in each row that lacks one
    same: Mapping[str, str] = field(default_factory=dict)  # the known item for a tag; blank for a new item
    tables: Mapping[str, str] = field(default_factory=dict)  # what a sheet holds; blank leaves it out
    lower_hours: str | None = None  # "keep" the higher count, or "take" the sheet's
    leave_out: frozenset[str] = frozenset()  # rows, by their `Row.place`
    skip_refused: bool = False
    remembered: Mapping[str, Any] = field(default_factory=dict)  # those of the answers that were given earlier
    dismissed: Mapping[str, list[str]] = field(default_factory=dict)  # by heading left out, the tags it marked then
    headings_row: Mapping[str, str] = field(default_factory=dict)  # by sheet, the number of the row
    last_row: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def from_answers(cls, answers: Mapping[str, Any]) -> "Options":
        """Return the options for the answers that the command's flags or the preview's form give."""

        def one_of(name: str, allowed: Iterable[str]) -> str | None:
            answer = str(answers.get(name)).casefold()
            return next((choice for choice in allowed if choice.casefold() == answer), None)

        habits = ParsingOptions(
            force_unit=one_of("force_unit", NEWTONS),
            decimal={"point": ".", "comma": ","}.get(answers.get("decimal") or ""),
            dates=one_of("dates", ("dmy", "mdy")),
            ton=one_of("ton", TONS),
            offset=parse_offset(answers["offset"]) if answers.get("offset") else None,
        )
        return cls(
            sheet=answers.get("sheet"),
            encoding=answers.get("encoding"),
            habits=habits,
            kind=one_of("kind", KIND_LABELS),
            offer_tags=bool(answers.get("offer_tags")),
            lower_hours=one_of("lower_hours", ("keep", "take")),
            leave_out=frozenset(answers.get("leave_out", ())),
            skip_refused=bool(answers.get("skip_refused")),
            **{name: answers.get(name, {}) for name in (*MAPPING_ANSWERS, *MARKED_ROWS)},
        )

    def row_type(self, sheet: Sheet) -> str | None:
        """Return what the user has said that a row of this sheet is."""
        chosen = {name_key(label): table for label, table in self.tables.items()}
        return chosen.get(name_key(sheet.label), chosen.get(name_key(sheet.name)))

    def table_for(self, sheet: Sheet) -> str | None:
        """Return the table that the user has chosen for this sheet, either by name or by what its rows are."""
        chosen = self.row_type(sheet)
        return _ROW_TYPES[chosen][0] if chosen in _ROW_TYPES else chosen


def answers_for_sheet(answers: Mapping[str, str], sheet: Sheet) -> dict[str, str]:
    """Return the answers by `name_key`. An answer for this sheet overrides one for the whole file."""
    by_key = {name_key(key): value for key, value in answers.items()}
    sheet_answers = dict(by_key)
    for prefix in (f"{name_key(sheet.name)}:", f"{name_key(sheet.label)}:"):
        for key, value in by_key.items():
            if key.startswith(prefix):
                sheet_answers[key.removeprefix(prefix).strip()] = value
    return sheet_answers


def given_values_for(options: Options, sheet: Sheet) -> dict[str, str]:
    """Return the values that the user has given for this sheet's columns, by the column's name."""
    # A name that still has a colon is for another sheet.
    values = {name: value for name, value in answers_for_sheet(options.given, sheet).items() if ":" not in name}
    row_type = options.row_type(sheet)
    if row_type in _ROW_TYPES:
        _, column_name = _ROW_TYPES[row_type]
        values[column_name] = row_type
    return values

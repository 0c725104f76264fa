"""From a file to rows of values, with every problem and question named. Nothing is written here."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from shipmoor.errors import Ambiguous, Refused
from shipmoor.fields import DATES, FIGURES, Type
from shipmoor.rules.items import KIND_LABELS
from shipmoor.rules.ship import Ship
from shipmoor.spreadsheets import cells, register_habits
from shipmoor.spreadsheets.columns import TABLES
from shipmoor.spreadsheets.data_rows import DataRow, data_rows
from shipmoor.spreadsheets.headings import match_heading
from shipmoor.spreadsheets.layout import Heading, Layout, cell_at, fill_merged, find_layout, known_headings
from shipmoor.spreadsheets.rows import Progress, Report, Row, Tracked
from shipmoor.spreadsheets.sheets import GREATEST_FILE, HEADING_ROWS, MOST_ROWS, Cell, Sheet, text_of
from shipmoor.spreadsheets.text_files import read_text
from shipmoor.spreadsheets.vocabulary import DITTO
from shipmoor.spreadsheets.workbooks import is_workbook, read_workbook
from shipmoor.units import NEWTONS, NO_HABITS, TONS, Habits, fold, name_key, parse_offset, time_in


@dataclass(frozen=True)
class Options:
    """The user's answers. `mapping` gives a column for a heading, and `words` a meaning for a value."""

    sheet: str | None = None
    encoding: str | None = None
    habits: Habits = NO_HABITS
    mapping: Mapping[str, str] = field(default_factory=dict)
    words: Mapping[str, str] = field(default_factory=dict)
    kind: str | None = None
    offer_tags: bool = False

    @classmethod
    def from_answers(cls, answers: Mapping[str, Any]) -> "Options":
        """As the command's flags and the preview's form give them."""

        def one_of(name: str, allowed: Iterable[str]) -> str | None:
            return next((each for each in allowed if each.casefold() == str(answers.get(name)).casefold()), None)

        habits = Habits(
            force_unit=one_of("force_unit", NEWTONS),
            decimal={"point": ".", "comma": ","}.get(answers.get("decimal") or ""),
            dates=one_of("dates", ("dmy", "mdy")),
            ton=one_of("ton", TONS),
            offset=parse_offset(answers["offset"]) if answers.get("offset") else None,
        )
        return cls(
            answers.get("sheet"),
            answers.get("encoding"),
            habits,
            answers.get("mapping", {}),
            answers.get("words", {}),
            one_of("kind", KIND_LABELS),
            bool(answers.get("offer_tags")),
        )


@dataclass
class Reading:
    table: str
    report: Report = field(default_factory=Report)
    sheet_names: list[str] = field(default_factory=list)
    layout: Layout | None = None


def _sheets(content: bytes, table: str, options: Options, notes: list[str]) -> list[Sheet]:
    if not content.strip():
        raise Refused("The file is empty.")
    if len(content) > GREATEST_FILE:
        raise Refused(f"The file is over {GREATEST_FILE // 2**20} MB. Save only the table, or split it.")
    if is_workbook(content):
        return read_workbook(content)
    return [read_text(content, options.encoding, lambda text: bool(match_heading(table, text.strip()).column), notes)]


def _choose_layout(reading: Reading, sheets: list[Sheet], options: Options) -> Layout:
    table, notes = reading.table, reading.report.notes
    if options.sheet and not sheets[0].is_text:
        named = [each for each in sheets if name_key(each.name) == name_key(options.sheet)]
        numbered = sheets[int(options.sheet) - 1 :][:1] if re.fullmatch("[1-9][0-9]?", options.sheet) else []
        if not (sheets := named or numbered):
            raise Refused(f"There is no sheet “{options.sheet}”. The sheets are: {', '.join(reading.sheet_names)}.")
    mapping = {name_key(heading): column for heading, column in options.mapping.items()}
    merits = [
        max((known_headings(table, row, mapping) for row in each.rows[:HEADING_ROWS]), default=0) for each in sheets
    ]
    best = sheets[merits.index(max(merits))] if sheets else None
    layout = best and find_layout(table, best, mapping, notes)
    if not layout:
        raise Refused(
            f"No row of headings was found. The {table} table has columns such as {', '.join(list(TABLES[table])[:5])}."
        )
    for sheet, merit in zip(sheets, merits, strict=True):
        if merit > 2 and sheet is not best:
            notes.append(
                f"Only the sheet “{layout.sheet.name}” was read. “{sheet.name}” also holds a "
                "table: import it on its own."
            )
    return layout


class _Reader:
    def __init__(self, reading: Reading, layout: Layout, options: Options, ship: Ship) -> None:
        self.table, self.report = reading.table, reading.report
        self.layout, self.options, self.ship = layout, options, ship
        self.from_location = self.table == "equipment" and register_habits.drums_under_location(
            layout, ship, self.report.notes
        )
        self.used = [(heading, column) for heading, column in layout.used if column.name != "status"]
        self.statuses = [heading for heading, column in layout.used if column.name == "status"]
        self.settled = {fold(word): meaning for word, meaning in options.words.items()}
        self.above: dict[int, Cell] = {}

    def _texts(self, rows: list[DataRow], types: tuple[Type, ...]) -> Iterator[tuple[int, str]]:
        places = [heading.place for heading, column in self.used if column.field.type in types]
        found = ((row.number, cell_at(row.cells, place)) for row in rows for place in places)
        return ((number, cell) for number, cell in found if cell and isinstance(cell, str))

    def _cell(self, source: list[Cell], heading: Heading, free_text: bool = False) -> Cell:
        """Ditto marks stand for the cell above."""
        cell = cell_at(source, heading.place)
        if free_text or not (isinstance(cell, str) and DITTO.fullmatch(cell.strip())):
            self.above[heading.place] = cell
        return self.above.get(heading.place, cell)

    def _read_cell(self, row: Row, source: list[Cell], heading: Heading, habits: Habits, decimal: str | None) -> None:
        column = heading.column
        assert column
        free_text = column.field.type in (Type.TEXT, Type.PARAGRAPHS) and column.name != "position"
        cell = self._cell(source, heading, free_text or (self.table == "positions" and column.name == "position"))
        try:
            if column.field.type is Type.INSTANT:
                cell = cells.instant_text(self.layout, source, column.name, cell, row.warnings)
            row.values[column.key] = value = cells.read_cell(column.field, cell, habits, decimal, self.settled)
            if (
                column.name == "date"
                and (at := time_in(text_of(cell)))
                and (at.tzinfo or isinstance(cell, str) or at.hour or at.minute)
            ):
                row.values["at"] = at
            if value is None and column.required and self.table != "equipment":
                raise Refused("it is blank, and is needed.")
        except cells.UnknownWord as unknown:
            key = column.name, str(unknown)[:200]
            self.report.unknown_words[key] = self.report.unknown_words.get(key, 0) + 1
            row.waiting = True
        except Ambiguous as doubt:
            for name, question in doubt.questions.items():
                self.report.questions.setdefault(name, f"Row {row.number}, “{heading.text}”: {question}")
            row.waiting = True
        except Refused as refusal:
            row.problems.append(f"“{heading.text}”: {refusal}")

    def read(self, progress: Progress) -> None:
        report, given = self.report, self.options.habits
        rows = list(data_rows(self.table, self.layout, self.ship, self.options.kind, report.notes))
        if len(rows) > MOST_ROWS:
            raise Refused(f"It has more than {MOST_ROWS:,} rows. Split it.")
        dated = (heading for heading, column in self.used if column.field.type in DATES)
        habits = replace(given, dates=given.dates or cells.date_order(self._texts(rows, DATES), dated))
        decimal = cells.decimal_mark(text for _, text in self._texts(rows, FIGURES))
        under = [(heading, cells.habits_under(heading, column.field, habits)) for heading, column in self.used]
        width = max((each.place + 1 for each in self.layout.headings), default=0)
        positions = {each.name.replace(" ", "").casefold(): each.name for each in self.ship.positions.values()}
        for number, source, kind, section in Tracked(rows, progress, 0.1, 0.4, "Reading the rows"):
            report.rows.append(row := Row(number))
            if self.layout.sheet.is_text and len(source) > width:
                row.problems.append(
                    "It has more cells than there are headings. A cell that holds the separator needs quotation marks."
                )
                continue
            for heading, its_habits in under:
                self._read_cell(row, source, heading, its_habits, decimal)
            if self.table == "equipment":
                register_habits.settle_kind(row, self.layout.text(source, "material"), kind, self.ship)
                register_habits.settle_position(row, positions, self.from_location, self.ship)
                statuses = [(each.text, text_of(self._cell(source, each))) for each in self.statuses]
                register_habits.check_fitness(row, statuses, section, self.ship)
        if self.table == "equipment":
            self._settle_register(any(each.kind for each in rows))

    def _settle_register(self, kind_from_title: bool) -> None:
        report = self.report
        if not self.layout.places.keys() & {"kind", "is_tail"}:
            if kindless := [row for row in report.rows if not row.values.get("kind")]:
                for row in kindless:
                    row.waiting = True
                report.questions["kind"] = (
                    "No column gives the kind: line, tail, shackle, winch, capstan, fitting or gear."
                )
            elif kind_from_title and not self.options.kind:
                report.notes.append(
                    "No column gives the kind, so it is taken from the title and the sections. Check it."
                )
        register_habits.offer_tags(report, self.options.offer_tags)


def read_table(
    content: bytes, table: str, options: Options, ship: Ship, progress: Progress = lambda *_: None
) -> Reading:
    reading = Reading(table)
    report = reading.report
    try:
        progress(0.02, "Opening the file")
        sheets = _sheets(content, table, options, report.notes)
        reading.sheet_names = [each.name for each in sheets if not each.is_text]
        layout = reading.layout = _choose_layout(reading, sheets, options)
        fill_merged(layout)
        if unused := [f"“{each.text}”" for each in layout.headings if not each.column]:
            report.notes.append(f"Columns not used: {', '.join(unused)}.")
        needed = [
            each.name
            for each in TABLES[table].values()
            if each.required and table != "equipment" and not layout.has(each.name)
        ]
        if table == "equipment" and not (layout.has("tag") or layout.has("material") or layout.has("certificate")):
            needed = ["tag"]
        if needed:
            found = ", ".join(each.text for each in layout.headings[:20])
            raise Refused(
                f"No column was recognised as {' or '.join(needed)}. The headings are: {found}. "
                f"Is this the {table} table?"
            )
        _Reader(reading, layout, options, ship).read(progress)
    except Refused as refusal:
        report.problems.append(str(refusal))
    return reading

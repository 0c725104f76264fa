"""From a file to rows of values, with every problem and question named. Nothing is written here."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from shipmoor.errors import Ambiguous, Refused
from shipmoor.fields import Type
from shipmoor.rules.items import KIND_LABELS
from shipmoor.rules.ship import Ship
from shipmoor.spreadsheets import cells, register_habits
from shipmoor.spreadsheets.columns import TABLES
from shipmoor.spreadsheets.headings import match_heading
from shipmoor.spreadsheets.layout import Heading, Layout, fill_merged, find_layout, known_headings
from shipmoor.spreadsheets.rows import Progress, Report, Row, Tracked
from shipmoor.spreadsheets.sheets import GREATEST_FILE, MOST_ROWS, Cell, Sheet, text_of
from shipmoor.spreadsheets.text_files import read_text
from shipmoor.spreadsheets.vocabulary import kind_in, meaning_of
from shipmoor.spreadsheets.workbooks import is_workbook, read_workbook
from shipmoor.units import NEWTONS, NO_HABITS, TONS, Habits, fold, name_key, parse_offset, time_in

_FOOTER = re.compile(
    r"(?i)(#|\*|(grand |sub ?)?totals?\b|(checked|prepared|approved|verified|signed|updated|"
    r"printed|exported|generated)\b"
    r"|sign(ature)?\b|notes?\b|remarks?\b|page [0-9]|master\b|chief\b|c/o\b|date ?:|end of\b|source\b)"
)
_KEY_COLUMNS = {"equipment": "tag", "positions": "position", "log": "date", "moorings": "all_fast"}
_SKIPPED_NAMED = 12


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
    merits = [max((known_headings(table, row, mapping) for row in each.rows[:50]), default=0) for each in sheets]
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
        self.table, self.report, self.layout, self.options, self.ship = (
            reading.table,
            reading.report,
            layout,
            options,
            ship,
        )
        self.used = [(each, each.column) for each in layout.headings if each.column]
        self.places = {column.name: heading.place for heading, column in self.used}
        self.settled = {fold(word): meaning for word, meaning in options.words.items()}

    def text(self, row: list[Cell], name: str) -> str:
        place = self.places.get(name, len(row))
        return text_of(row[place]) if place < len(row) else ""

    def _is_aside(self, row: list[Cell], filled: list[str]) -> bool:
        """A title, a section's name or a footer."""
        key = self.text(row, _KEY_COLUMNS[self.table])
        if key and (self.ship.tagged(key) or self.ship.position_named(key)):
            return False
        if len(filled) == 1 and len(self.layout.headings) > 1:
            return not (
                key and re.search("[0-9]", key) and len(key) < 30 and not _FOOTER.match(key) and ": " not in key
            )
        choices = [column for _, column in self.used if column.field.type is Type.CHOICE]
        texts = [(each.field, self.text(row, each.name)) for each in choices]
        telling = any(meaning_of(field, text) for field, text in texts if text and text != filled[0])
        return (
            bool(_FOOTER.match(filled[0]))
            and not telling
            and not (key and re.fullmatch(r"\S*[0-9]\S*", key) and key == filled[0])
        )

    def data_rows(self) -> Iterator[tuple[int, list[Cell], str | None]]:
        """Each with its number, and the kind that its section or the title names."""
        sheet, skipped = self.layout.sheet, []
        titles = [" ".join(map(text_of, row)) for row in reversed(sheet.rows[: self.layout.top_row])]
        kind = self.options.kind or next(filter(None, map(kind_in, (*titles, sheet.name))), None)
        head = [fold(text_of(cell)) for cell in sheet.rows[self.layout.top_row] if text_of(cell)]
        for index in range(self.layout.first_row, len(sheet.rows)):
            row = sheet.rows[index]
            filled = [text for text in map(text_of, row) if text]
            unused_only = not any(self.text(row, name) for name in self.places)
            if not filled or (unused_only and len(filled) == 1 and filled[0].isdecimal()):
                continue
            if index in sheet.struck_rows:
                skipped.append(f"{index + 1} (struck out)")
            elif fold(filled[0]) == head[0] and [fold(text) for text in filled] == head:
                continue
            elif self._is_aside(row, filled):
                skipped.append(f"{index + 1} (“{filled[0][:30]}”)")
                kind = (len(filled) == 1 and not _FOOTER.match(filled[0]) and kind_in(filled[0])) or kind
            else:
                yield index + 1, row, kind
        if skipped:
            more = f", and {len(skipped) - _SKIPPED_NAMED} more" * (len(skipped) > _SKIPPED_NAMED)
            self.report.notes.append(
                f"Rows left out, as not being records: {', '.join(skipped[:_SKIPPED_NAMED])}{more}."
            )

    def _texts(
        self, rows: list[tuple[int, list[Cell], str | None]], types: tuple[Type, ...]
    ) -> Iterator[tuple[int, str]]:
        places = [heading.place for heading, column in self.used if column.field.type in types]
        return (
            (number, row[place])
            for number, row, _ in rows
            for place in places
            if place < len(row) and isinstance(row[place], str) and row[place]
        )

    def _joined(self, row: list[Cell], name: str, cell: Cell) -> Cell:
        """A port call's day, time and offset may stand in columns of their own."""
        text, clock_time, offset = text_of(cell), self.text(row, f"{name}_time"), self.text(row, "utc_offset")
        if text and clock_time:
            clock_time = re.sub(r"^([0-9]{1,2})([0-9]{2})$", r"\1:\2", clock_time)
            text = f"{text.removesuffix('T00:00:00')} {clock_time}"
        elif (
            text
            and not isinstance(cell, str)
            and len(text) == 10
            and "T" not in text
            and name + "_time" not in self.places
        ):
            text += " 00:00"  # a workbook gives midnight as a bare date
        at = time_in(text)
        if at and at.tzinfo is None and offset:
            parse_offset(offset := offset if offset[0] in "+-UGZ" else f"+{offset}")
            text += f" {offset}"
        return text

    def _read_cell(self, row: Row, source: list[Cell], heading: Heading, habits: Habits, decimal: str | None) -> None:
        column = heading.column
        assert column
        cell = source[heading.place] if heading.place < len(source) else ""
        try:
            if column.field.type is Type.INSTANT:
                cell = self._joined(source, column.name, cell)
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
        report, rows, given = self.report, list(self.data_rows()), self.options.habits
        if len(rows) > MOST_ROWS:
            raise Refused(f"It has more than {MOST_ROWS:,} rows. Split it.")
        dated = (heading for heading, column in self.used if column.field.type in cells.DATES)
        habits = replace(given, dates=given.dates or cells.date_order(self._texts(rows, cells.DATES), dated))
        decimal = cells.decimal_mark(text for _, text in self._texts(rows, cells.FIGURES))
        under = [(heading, cells.habits_under(heading, column.field, habits)) for heading, column in self.used]
        width = max((each.place + 1 for each in self.layout.headings), default=0)
        positions = {each.name.replace(" ", "").casefold(): each.name for each in self.ship.positions.values()}
        for number, source, kind in Tracked(rows, progress, 0.1, 0.4, "Reading the rows"):
            report.rows.append(row := Row(number))
            if self.layout.sheet.is_text and len(source) > width:
                row.problems.append(
                    "It has more cells than there are headings. A cell that holds the separator needs quotation marks."
                )
                continue
            for heading, its_habits in under:
                self._read_cell(row, source, heading, its_habits, decimal)
            if self.table == "equipment":
                register_habits.settle_row(row, self.text(source, "material"), kind, positions, self.ship)
        if self.table == "equipment":
            self._settle_register(any(kind for _, _, kind in rows))

    def _settle_register(self, kind_from_title: bool) -> None:
        report = self.report
        if not self.places.keys() & {"kind", "is_tail"}:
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

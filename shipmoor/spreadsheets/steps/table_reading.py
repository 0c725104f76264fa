"""Read the rows of one plain table into values."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from shipmoor.errors import Ambiguous, Refused
from shipmoor.fields import DATE_TYPES, NO, NUMERIC_TYPES, YES, Field, Type
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.data_rows import DataRow, every_row, footnotes
from shipmoor.spreadsheets.detect.layout import Layout, column_named
from shipmoor.spreadsheets.formats.sheets import CARD, HISTORY, MAX_ROWS, Cell, cell_at, text_of
from shipmoor.spreadsheets.model.options import Options, given_values_for
from shipmoor.spreadsheets.model.rows import Progress, Report, Row, TrackedList
from shipmoor.spreadsheets.steps import register_fixups
from shipmoor.spreadsheets.values import cells, withdrawal
from shipmoor.spreadsheets.words.columns import FITNESS_COLUMNS, TABLES, Column
from shipmoor.spreadsheets.words.headings import EXACT, Heading
from shipmoor.spreadsheets.words.vocabulary import DEFECT, DITTO, WITHDRAWN, fitness_in, means_unknown, result_in
from shipmoor.units import ParsingOptions, name_key, normalize_for_matching, time_in

_NOWHERE = 10**6  # the place of a column that the sheet lacks
_STATUS_COLUMNS = frozenset({*FITNESS_COLUMNS, "void", "valid"})
_LEGEND = re.compile(r"\b(\w{1,3}) ?= ?((?:not |very )?[A-Za-z]+)", re.IGNORECASE)  # G = Good, F = Fair
_WITH_TIME = re.compile(r"[0-9][:h][0-9]|^\w+[-/. ]\w+[-/. ]\w+ [0-9]{1,2}\.?[0-9]{2}\b")
_DAY = Field("all_fast", "Date", Type.DAY)
_PLACEHOLDER_TIME = time(12, tzinfo=UTC)


class TableReader:
    """Reads one table. Problems go into its rows, and notes and questions into the report."""

    def __init__(self, table: str, layout: Layout, options: Options, ship: Ship, report: Report) -> None:
        self.table, self.layout, self.options, self.ship, self.report = table, layout, options, ship, report
        self.from_location = table == "equipment" and register_fixups.map_location_to_position(
            layout, ship, report.notes
        )
        self.given: dict[str, str] = {}  # the user's value for the whole sheet, by column
        for name, text in given_values_for(options, layout.sheet).items():
            if text and (column := column_named(table, name)):
                self.given[column.name] = text

        columns = self._columns_to_read()
        self.used = [(heading, column) for heading, column in columns if column.name not in _STATUS_COLUMNS]
        # These are read together, after the rest of the row.
        self.apart = [(heading, column) for heading, column in columns if column.name in _STATUS_COLUMNS]
        # These columns have several headings, as for the zones of a rope.
        self.zoned = {column.name for _, column in self.used if sum(other is column for _, other in self.used) > 1}
        self.may_void = [
            heading for heading in layout.headings if not heading.column or heading.column.name == "result"
        ]

        legend = ((key, result_in(words)) for key, words in _LEGEND.findall(layout.sheet.title(layout.top_row)))
        # The meaning of each word that the sheet's legend or the user has explained.
        self.settled = {
            normalize_for_matching(word): meaning for word, meaning in (*legend, *options.words.items()) if meaning
        }
        self.footnotes = footnotes(layout) if table == "equipment" else {}
        self.positions = register_fixups.position_names(ship)
        self.values_read: dict[tuple[int, type, Cell], Any] = {}  # a cache, since most columns repeat a few values
        self.above: dict[int, Cell] = {}  # each column's latest cell, for ditto marks
        self.sources: list[DataRow] = []  # one for each row that `read` returned

    def _columns_to_read(self) -> list[tuple[Heading, Column]]:
        """Return the sheet's columns, and made-up headings for the values that are given or implied."""
        layout, table_columns = self.layout, TABLES[self.table]
        columns = list(layout.used)
        for name in self.given:
            if not layout.has(name):
                column = table_columns[name]
                columns.append((Heading(_NOWHERE, name, column, None, EXACT), column))
        if layout.has("let_go_time") and layout.has("all_fast") and not layout.has("let_go"):  # on the same day
            let_go = table_columns["let_go"]
            columns.append((Heading(layout.places["all_fast"], "Let go", let_go, None, EXACT), let_go))
        return columns

    def _texts(self, rows: list[DataRow], types: tuple[Type, ...]) -> Iterator[tuple[int, str]]:
        """Return the row number and the text of each text cell in the columns of these types."""
        places = [heading.place for heading, column in (*self.used, *self.apart) if column.field.type in types]
        found = ((row.number, cell_at(row.cells, place)) for row in rows for place in places)
        return ((number, cell) for number, cell in found if cell and isinstance(cell, str))

    def _cell(self, source: list[Cell], heading: Heading, free_text: bool = False) -> Cell:
        """Return a row's cell under a heading. Except in free text, a ditto mark gives the cell above."""
        cell = cell_at(source, heading.place)
        if free_text or not (isinstance(cell, str) and DITTO.fullmatch(cell.strip())):
            self.above[heading.place] = cell
        return self.above.get(heading.place, cell)

    def ask_word(self, row: Row, column: str, word: str) -> None:
        self.report.ask_word(row, column, word)

    def _report_refusal(self, row: Row, heading: Heading, column: Column, refusal: Refused) -> None:
        """Turn a cell's refusal into a warning, a question or a problem."""
        if isinstance(refusal, cells.UnknownWord) and column.name == "side" and self.table == "moorings":
            row.warnings.append(f"“{str(refusal)[:40]}” is neither port nor starboard, so the side is left out.")
        elif isinstance(refusal, cells.UnknownWord):
            self.ask_word(row, column.name, str(refusal))
        elif isinstance(refusal, Ambiguous):
            for name, question in refusal.questions.items():
                self.report.questions.setdefault(name, f"{self.report.at(row)}, “{heading.text}”: {question}")
            row.waiting = True
        else:
            row.problems.append(f"“{heading.text}”: {refusal}")
            row.unreadable += (heading.text,)

    def _is_untimed(self, source: list[Cell]) -> bool:
        """Return whether the sheet gives a port call's date and hours, but no time of day."""
        layout = self.layout
        has_hours = layout.text(source, "hours") or " h)" in layout.text(source, "lines")
        if not has_hours:
            return False
        has_time = any(_WITH_TIME.search(layout.text(source, name)) for name in ("all_fast", "let_go"))
        return not (has_time or layout.text(source, "all_fast_time"))

    def _read_instant(
        self, row: Row, source: list[Cell], column: Column, cell: Cell, habits: ParsingOptions
    ) -> str | None:
        is_period = self.layout.text(source, "calls") and self.layout.text(source, "let_go")
        if self._is_untimed(source) and is_period:  # it runs from the start of its first day to the end of its last
            if not (day := cells.read_cell(_DAY, cell, habits, None, {})):
                return None
            midnight = date.fromisoformat(day) + timedelta(days=1 if column.name == "let_go" else 0)
            return str(column.field.check(datetime.combine(midnight, time(), habits.offset or UTC)))
        if self._is_untimed(source):
            day = cells.read_cell(_DAY, cell, habits, None, {}) if column.name == "all_fast" else None
            row.values["untimed"] = True
            return day and column.field.check(datetime.combine(date.fromisoformat(day), _PLACEHOLDER_TIME))
        if column.name == "let_go" and not (self.layout.has("let_go") or self.layout.text(source, "let_go_time")):
            return None
        text = cells.instant_text(self.layout, source, column.name, cell, row.warnings)
        instant: str | None = cells.read_cell(column.field, text, habits, None, {})
        return instant

    def _read_cell(
        self, row: Row, source: list[Cell], heading: Heading, habits: ParsingOptions, decimal: str | None
    ) -> None:
        """Put one cell's value into the row, or report why it cannot be read."""
        column = heading.column
        assert column
        name, field = column.name, column.field
        is_free_text = field.type in (Type.TEXT, Type.PARAGRAPHS)
        if name == "position":  # a drum's name may be a ditto mark, except in the list of drums itself
            is_free_text = self.table == "positions"
        cell = self._cell(source, heading, is_free_text)
        if name in self.given and name not in self.zoned and means_unknown(text_of(cell)):
            cell = self.given[name]
            row.values.setdefault("given", []).append(column.key)
        if name == "result" and self.settled and self.settled.get(normalize_for_matching(text_of(cell))) == DEFECT:
            row.values["damage_said"] = f"{heading.text}: {text_of(cell)}"
            cell = "monitor"
        try:
            if field.type is Type.INSTANT:
                value = self._read_instant(row, source, column, cell, habits)
            else:
                key = (id(heading), type(cell), cell)
                if key not in self.values_read:
                    self.values_read[key] = cells.read_cell(field, cell, habits, decimal, self.settled)
                value = self.values_read[key]
            if name == "event" and len(text_of(cell).split()) > 3:  # a sentence, whose wording is worth keeping
                row.values["told"] = text_of(cell)
            if name in self.zoned:
                if name == "abrasion" and value is not None:  # which is the worst depends on the rope's own scale
                    row.values.setdefault("grades", []).append(value)
                value = cells.worst_of(name, row.values.get(column.key), value)
                if text_of(cell) and name != "lines":
                    row.values.setdefault("zones", []).append(f"{heading.text}: {text_of(cell)}")
            row.values[column.key] = value
            at = time_in(text_of(cell)) if name == "date" and len(text_of(cell)) > 10 else None
            if at and (at.tzinfo or isinstance(cell, str) or at.hour or at.minute):  # a date cell's 00:00 is no time
                row.values["at"] = at
            if value is None and column.required and self.table != "equipment":
                raise Refused("it is blank, and is needed.")
        except Refused as refusal:
            self._report_refusal(row, heading, column, refusal)

    def _read_status_columns(self, row: Row, source: DataRow, habits: ParsingOptions) -> str | None:
        """Read the flags and the fitness into the row. Return why the row is not a record, if they say so."""
        words: dict[str, list[tuple[str, str]]] = {"status": [], "last_result": []}
        why_void = why_invalid = None
        for heading, column in self.apart:
            text = text_of(self._cell(source.cells, heading)) or self.given.get(column.name, "")
            if column.name == "void":
                if not (withdrawal.is_blank_or_placeholder(text) or text.casefold() in NO):
                    why_void = f"“{heading.text}” is {text[:20]}."
            elif column.name == "valid":
                if text.casefold() in NO - YES:
                    why_invalid = f"“{heading.text}” is {text}."
            elif column.name == "fit_for_use" and self.table == "log":
                if text.casefold() in YES | NO:
                    result = "unfit" if text.casefold() in NO else "good"
                    row.values["result"] = withdrawal.worse_result(row.values.get("result"), result)
            elif column.name in words:
                words[column.name].append((heading.text, text))
            else:
                try:
                    withdrawal.read_withdrawal(row, column.name, heading.text, text, habits)
                except Refused as refusal:
                    self._report_refusal(row, heading, column, refusal)
        if self.table != "equipment" or why_void:
            return why_void or why_invalid

        if fitness_in(row.values.get("position") or "") in WITHDRAWN:
            words["status"].append(("Position", row.values["position"]))
            row.values["position"] = None
        if footnote := self.footnotes.get(name_key(row.values.get("tag") or "")):
            row.values["footnote"] = footnote
        has_fitness_column = any(column.name in FITNESS_COLUMNS for _, column in self.apart)
        section = "" if has_fitness_column and withdrawal.is_mixed_section(source.section) else source.section
        unknown_words = withdrawal.check_fitness(
            row, words["status"], section, self.ship, words["last_result"], self.settled, habits
        )
        # A program may flag a withdrawn rope as not valid, and that rope's history still counts.
        if why_invalid and not withdrawal.is_withdrawn(row):
            return why_invalid
        for word in unknown_words:
            self.ask_word(row, "status", word)
        return "Its status is void." if "standing" in row.values and withdrawal.fitness_of_row(row).void else None

    def _voided_in_words(self, source: list[Cell]) -> str | None:
        """Return why a row is not a record, if a word such as "cancelled" or "nil" says so."""
        for heading in self.may_void:
            text = text_of(cell_at(source, heading.place))
            meanings = self.settled if heading.column else {}
            if text and withdrawal.answered_meaning(text, fitness_in(text), meanings) == "void":
                return f"“{heading.text}” is {text}."
        if (
            self.table == "moorings"
            and normalize_for_matching(self.layout.text(source, "positions")) in ("nil", "none")
            and not self.layout.text(source, "lines")
        ):
            return "No ropes were used."
        return None

    def _parsing_options(self, rows: list[DataRow], file_dates: Callable[[], str | None]) -> ParsingOptions:
        """Return the user's parsing options, with the order of day and month decided.

        A new answer has priority, then what this table proves, then the other sheets, and last a remembered answer.
        """
        given = self.options.habits
        date_headings = (heading for heading, column in self.used if column.field.type in DATE_TYPES)
        new_answer = None if "dates" in self.options.remembered else given.dates
        order = (
            new_answer or cells.date_order(self._texts(rows, DATE_TYPES), date_headings) or file_dates() or given.dates
        )
        return replace(given, dates=order)

    def _leave_out(self, row: Row, why: str) -> None:
        known = self.ship.item_with_tag(row.values.get("tag") or "") if self.table == "equipment" else None
        if known and known.id > 0:
            why += f" {known.tag} stays in the register as it is."
        # One row of a matrix gives several rows here, and is reported once.
        left_out = self.report.left_out
        is_reported = left_out and (left_out[-1].sheet, left_out[-1].row) == (row.sheet, row.number)
        if row.part or not is_reported:
            self.report.leave_out(row, why)

    def _read_row(
        self,
        source: DataRow,
        by_heading: Iterable[tuple[Heading, ParsingOptions]],
        habits: ParsingOptions,
        decimal: str | None,
    ) -> Row | None:
        """Return the row's values, or None if it is left out. `by_heading` gives each column's parsing options."""
        sheet, report = self.layout.sheet, self.report
        part = "" if sheet.part in (CARD, HISTORY) else sheet.part
        row = Row(source.number, sheet=sheet.name, part=part, table=self.table)
        why_left_out = source.left_out or self._voided_in_words(source.cells)
        if self.options.leave_out and row.place in self.options.leave_out:
            why_left_out = "You chose to leave it out."
        if sheet.is_text and len(source.cells) > self.layout.width and not why_left_out:
            row.problems.append(
                "It has more cells than there are headings. A cell that holds the separator needs quotation marks."
            )
            return row
        asked_before = dict(report.questions), dict(report.unknown_words)
        for heading, column_options in by_heading:
            self._read_cell(row, source.cells, heading, column_options, decimal)
        if self.table == "equipment":
            material_text = self.layout.text(source.cells, "material")
            register_fixups.resolve_kind(row, material_text, source.kind, self.ship, self.layout)
        if self.apart or self.table == "equipment":
            why_left_out = self._read_status_columns(row, source, habits) or why_left_out
        if why_left_out:
            report.questions, report.unknown_words = asked_before  # a row that is left out asks nothing
            self._leave_out(row, why_left_out)
            return None
        if self.table == "equipment":
            register_fixups.resolve_position(row, self.positions, self.from_location, self.ship)
        return row

    def read(self, progress: Progress, shares: tuple[float, float], file_dates: Callable[[], str | None]) -> list[Row]:
        """Return the table's rows, without those that are left out.

        `shares` gives the progress at the start and at the end. `file_dates` gives the order of day and month that the
        file's other sheets prove.
        """
        kind = self.options.kind or (self.given.get("kind") if self.table == "equipment" else None)
        sources = list(every_row(self.table, self.layout, self.ship, kind, self.report.notes))
        if len(sources) > MAX_ROWS:
            raise Refused(f"It has more than {MAX_ROWS:,} rows. Split it.")
        habits = self._parsing_options(sources, file_dates)
        decimal = cells.decimal_mark(text for _, text in self._texts(sources, NUMERIC_TYPES))
        by_heading = [
            (heading, cells.parsing_options_for(heading, column.field, habits)) for heading, column in self.used
        ]
        rows = []
        for source in TrackedList(sources, progress, *shares, "Reading the rows"):
            if row := self._read_row(source, by_heading, habits, decimal):
                rows.append(row)
                self.sources.append(source)
        return rows

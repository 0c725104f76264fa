"""The rows of one plain table, as values."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, time
from typing import Any

from shipmoor.errors import Ambiguous, Refused
from shipmoor.fields import DATES, FIGURES, NO, YES, Field, Type
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.data_rows import DataRow, every_row, footnotes
from shipmoor.spreadsheets.detect.layout import Layout, column_named
from shipmoor.spreadsheets.formats.sheets import CARD, HISTORY, MOST_ROWS, Cell, cell_at, text_of
from shipmoor.spreadsheets.model.options import Options, values_for
from shipmoor.spreadsheets.model.rows import Progress, Report, Row, Tracked
from shipmoor.spreadsheets.steps import register_fixups
from shipmoor.spreadsheets.values import cells, withdrawal
from shipmoor.spreadsheets.words.columns import STANDING_COLUMNS, TABLES, Column
from shipmoor.spreadsheets.words.headings import EXACT, Heading
from shipmoor.spreadsheets.words.vocabulary import DEFECT, DITTO, WITHDRAWN, means_unknown, result_in, standing_in
from shipmoor.units import Habits, fold, name_key, time_in

_NOWHERE = 10**6  # the place of a column that the sheet lacks
_READ_APART = frozenset({*STANDING_COLUMNS, "void", "valid"})
_LEGEND = re.compile(r"\b(\w{1,3}) ?= ?((?:not |very )?[A-Za-z]+)", re.IGNORECASE)  # G = Good, F = Fair
_WITH_TIME = re.compile(r"[0-9][:h][0-9]|^\w+[-/. ]\w+[-/. ]\w+ [0-9]{1,2}\.?[0-9]{2}\b")
_DAY = Field("all_fast", "Date", Type.DAY)
_STAND_IN_TIME = time(12, tzinfo=UTC)


class TableReader:
    def __init__(self, table: str, layout: Layout, options: Options, ship: Ship, report: Report) -> None:
        self.table, self.layout, self.options, self.ship, self.report = table, layout, options, ship, report
        self.from_location = table == "equipment" and register_fixups.drums_under_location(layout, ship, report.notes)
        named = ((column_named(table, name), text) for name, text in values_for(options, layout.sheet).items())
        self.given = {column.name: text for column, text in named if column and text}
        lacking = [TABLES[table][name] for name in self.given if not layout.has(name)]
        columns = [*layout.used, *((Heading(_NOWHERE, each.name, each, None, EXACT), each) for each in lacking)]
        if layout.has("let_go_time") and layout.has("all_fast") and not layout.has("let_go"):  # on the same day
            let_go = TABLES[table]["let_go"]
            columns.append((Heading(layout.places["all_fast"], "Let go", let_go, None, EXACT), let_go))
        self.used = [(heading, column) for heading, column in columns if column.name not in _READ_APART]
        self.apart = [(heading, column) for heading, column in columns if column.name in _READ_APART]
        self.zoned = {column.name for _, column in self.used if sum(each is column for _, each in self.used) > 1}
        legend = ((key, result_in(words)) for key, words in _LEGEND.findall(layout.sheet.title(layout.top_row)))
        self.settled = {fold(word): meaning for word, meaning in (*legend, *options.words.items()) if meaning}
        self.footnotes = footnotes(layout) if table == "equipment" else {}
        self.values_read: dict[tuple[int, type, Cell], Any] = {}  # most columns repeat a few values
        self.may_void = [each for each in layout.headings if each.column is None or each.column.name == "result"]
        self.above: dict[int, Cell] = {}
        self.positions = register_fixups.position_names(ship)
        self.sources: list[DataRow] = []  # of the rows that `read` gave

    def _texts(self, rows: list[DataRow], types: tuple[Type, ...]) -> Iterator[tuple[int, str]]:
        places = [heading.place for heading, column in (*self.used, *self.apart) if column.field.type in types]
        found = ((row.number, cell_at(row.cells, place)) for row in rows for place in places)
        return ((number, cell) for number, cell in found if cell and isinstance(cell, str))

    def _cell(self, source: list[Cell], heading: Heading, free_text: bool = False) -> Cell:
        """Ditto marks stand for the cell above."""
        cell = cell_at(source, heading.place)
        if free_text or not (isinstance(cell, str) and DITTO.fullmatch(cell.strip())):
            self.above[heading.place] = cell
        return self.above.get(heading.place, cell)

    def ask_word(self, row: Row, column: str, word: str) -> None:
        self.report.ask_word(row, column, word)

    def _note(self, row: Row, heading: Heading, column: Column, refusal: Refused) -> None:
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
        """A call of which the sheet gives the day and the hours, but no time."""
        text = self.layout.text
        if self.layout.places.keys().isdisjoint(("hours", "lines")) or not (
            text(source, "hours") or " h)" in text(source, "lines")
        ):
            return False
        timed = any(_WITH_TIME.search(text(source, name)) for name in ("all_fast", "let_go"))
        return not (timed or text(source, "all_fast_time"))

    def _read_instant(self, row: Row, source: list[Cell], column: Column, cell: Cell, habits: Habits) -> str | None:
        if self._is_untimed(source):
            day = cells.read_cell(_DAY, cell, habits, None, {}) if column.name == "all_fast" else None
            row.values["untimed"] = True
            return day and column.field.check(datetime.combine(date.fromisoformat(day), _STAND_IN_TIME))
        if column.name == "let_go" and not (self.layout.has("let_go") or self.layout.text(source, "let_go_time")):
            return None
        text = cells.instant_text(self.layout, source, column.name, cell, row.warnings)
        instant: str | None = cells.read_cell(column.field, text, habits, None, {})
        return instant

    def _read_cell(self, row: Row, source: list[Cell], heading: Heading, habits: Habits, decimal: str | None) -> None:
        column = heading.column
        assert column
        name, field = column.name, column.field
        free_text = field.type in (Type.TEXT, Type.PARAGRAPHS) and name != "position"
        cell = self._cell(source, heading, free_text or (self.table == "positions" and name == "position"))
        if name in self.given and name not in self.zoned and means_unknown(text_of(cell)):
            cell = self.given[name]
            row.values.setdefault("given", []).append(column.key)
        if name == "result" and self.settled and self.settled.get(fold(text_of(cell))) == DEFECT:
            row.values["damage_said"], cell = f"{heading.text}: {text_of(cell)}", "monitor"
        try:
            if field.type is Type.INSTANT:
                value = self._read_instant(row, source, column, cell, habits)
            else:
                if (key := (id(heading), type(cell), cell)) not in self.values_read:
                    self.values_read[key] = cells.read_cell(field, cell, habits, decimal, self.settled)
                value = self.values_read[key]
            if name == "event" and len(text_of(cell).split()) > 3:
                row.values["told"] = text_of(cell)
            if name in self.zoned:
                value = cells.worst_of(name, row.values.get(column.key), value)
                if text_of(cell) and name != "lines":
                    row.values.setdefault("zones", []).append(f"{heading.text}: {text_of(cell)}")
            row.values[column.key] = value
            at = time_in(text_of(cell)) if name == "date" and len(text_of(cell)) > 10 else None
            if at and (at.tzinfo or isinstance(cell, str) or at.hour or at.minute):
                row.values["at"] = at
            if value is None and column.required and self.table != "equipment":
                raise Refused("it is blank, and is needed.")
        except Refused as refusal:
            self._note(row, heading, column, refusal)

    def _read_standing(self, row: Row, source: DataRow, habits: Habits) -> str | None:
        """Returns why the row is no record, if a flag says so."""
        words: dict[str, list[tuple[str, str]]] = {"status": [], "last_result": []}
        void = invalid = None
        for heading, column in self.apart:
            text = text_of(self._cell(source.cells, heading)) or self.given.get(column.name, "")
            if column.name == "void":
                void = (
                    void
                    if withdrawal.says_nothing(text) or text.casefold() in NO
                    else f"“{heading.text}” is {text[:20]}."
                )
            elif column.name == "valid":
                invalid = f"“{heading.text}” is {text}." if text.casefold() in NO - YES else invalid
            elif column.name == "fit_for_use" and self.table == "log":
                if text.casefold() in YES | NO:
                    row.values["result"] = withdrawal.worse(
                        row.values.get("result"), "unfit" if text.casefold() in NO else "good"
                    )
            elif column.name in words:
                words[column.name].append((heading.text, text))
            else:
                try:
                    withdrawal.read_withdrawal(row, column.name, heading.text, text, habits)
                except Refused as refusal:
                    self._note(row, heading, column, refusal)
        if self.table != "equipment" or void:
            return void or invalid
        if standing_in(row.values.get("position") or "") in WITHDRAWN:
            words["status"].append(("Position", row.values["position"]))
            row.values["position"] = None
        if footnote := self.footnotes.get(name_key(row.values.get("tag") or "")):
            row.values["footnote"] = footnote
        has_own_word = any(column.name in STANDING_COLUMNS for _, column in self.apart)
        section = "" if has_own_word and withdrawal.speaks_of_both(source.section) else source.section
        unknown = withdrawal.check_fitness(
            row, words["status"], section, self.ship, words["last_result"], self.settled, habits
        )
        if invalid and not withdrawal.is_withdrawn(
            row
        ):  # a program may flag a withdrawn rope so, and its history counts
            return invalid
        for word in unknown:
            self.ask_word(row, "status", word)
        return "Its status is void." if "standing" in row.values and withdrawal.standing_of(row).void else None

    def _voided_in_words(self, source: list[Cell]) -> str | None:
        for heading in self.may_void:
            text = text_of(cell_at(source, heading.place))
            if (
                text
                and withdrawal.settled_meaning(text, standing_in(text), self.settled if heading.column else {})
                == "void"
            ):
                return f"“{heading.text}” is {text}."
        if (
            self.table == "moorings"
            and fold(self.layout.text(source, "positions")) in ("nil", "none")
            and not self.layout.text(source, "lines")
        ):
            return "No ropes were used."
        return None

    def _habits(self, rows: list[DataRow], file_dates: Callable[[], str | None]) -> Habits:
        given = self.options.habits
        dated = (heading for heading, column in self.used if column.field.type in DATES)
        stated = None if "dates" in self.options.remembered else given.dates
        return replace(
            given, dates=stated or cells.date_order(self._texts(rows, DATES), dated) or file_dates() or given.dates
        )

    def _row(
        self, source: DataRow, under: Iterable[tuple[Heading, Habits]], habits: Habits, decimal: str | None
    ) -> Row | None:
        sheet, report = self.layout.sheet, self.report
        row = Row(
            source.number,
            sheet=sheet.name,
            part=sheet.part if sheet.part not in (CARD, HISTORY) else "",
            table=self.table,
        )
        why = source.left_out or self._voided_in_words(source.cells)
        if self.options.leave_out and row.place in self.options.leave_out:
            why = "You chose to leave it out."
        if sheet.is_text and len(source.cells) > self.layout.width and not why:
            row.problems.append(
                "It has more cells than there are headings. A cell that holds the separator needs quotation marks."
            )
            return row
        asked = dict(report.questions), dict(report.unknown_words)
        for heading, its_habits in under:
            self._read_cell(row, source.cells, heading, its_habits, decimal)
        if self.table == "equipment":
            register_fixups.settle_kind(
                row, self.layout.text(source.cells, "material"), source.kind, self.ship, self.layout
            )
        if self.apart or self.table == "equipment":
            why = self._read_standing(row, source, habits) or why
        if why:
            report.questions, report.unknown_words = asked  # a row that is left out asks nothing
            known = self.ship.tagged(row.values.get("tag") or "") if self.table == "equipment" else None
            stays = f" {known.tag} stays in the register as it is." if known and known.id > 0 else ""
            if not (report.left_out and report.left_out[-1][:2] == (row.sheet, row.number) and not row.part):
                report.leave_out(row, why + stays)
            return None
        if self.table == "equipment":
            register_fixups.settle_position(row, self.positions, self.from_location, self.ship)
        return row

    def read(self, progress: Progress, shares: tuple[float, float], file_dates: Callable[[], str | None]) -> list[Row]:
        """`file_dates` gives the order of day and month that the file's other sheets prove."""
        kind = self.options.kind or (self.given.get("kind") if self.table == "equipment" else None)
        sources = list(every_row(self.table, self.layout, self.ship, kind, self.report.notes))
        if len(sources) > MOST_ROWS:
            raise Refused(f"It has more than {MOST_ROWS:,} rows. Split it.")
        habits = self._habits(sources, file_dates)
        decimal = cells.decimal_mark(text for _, text in self._texts(sources, FIGURES))
        under = [(heading, cells.habits_under(heading, column.field, habits)) for heading, column in self.used]
        rows = []
        for source in Tracked(sources, progress, *shares, "Reading the rows"):
            if row := self._row(source, under, habits, decimal):
                rows.append(row)
                self.sources.append(source)
        return rows

"""Sort a file's sheets into plain tables, and give each before the tables that depend on it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from shipmoor.errors import Refused
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_groups import split_groups
from shipmoor.spreadsheets.detect.column_guessing import earliest_day_in
from shipmoor.spreadsheets.detect.cover_cells import split_card
from shipmoor.spreadsheets.detect.layout import LEAVE_OUT_ANSWERS, count_known_headings, likely_layout
from shipmoor.spreadsheets.detect.linked_sheets import AS_WRITTEN, KeyedSheet, links_of, resolve_links
from shipmoor.spreadsheets.detect.matrices import MATRIX_CONTENTS, Matrix, matrix_in
from shipmoor.spreadsheets.formats.sheets import CARD, HEADING_ROWS, HISTORY, Sheet, texts_of
from shipmoor.spreadsheets.model.options import ROW_CHOICES, Options, answers_for_sheet
from shipmoor.spreadsheets.model.rows import LeftOut, Question, Report
from shipmoor.spreadsheets.steps.table_kind import (
    DESCRIBING_COLUMNS,
    extract_port_calls,
    extract_test_log,
    is_dated_list,
    lists_events,
    table_of,
)
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.spreadsheets.words.vocabulary import OUT_OF_USE, WITHDRAWN, fitness_in, may_be_withdrawn
from shipmoor.units import name_key

TagsByRow = Mapping[tuple[str, int], str]  # each register row's tag, by its sheet's name and its number


def _named_sheet(sheets: list[Sheet], wanted: str) -> Sheet:
    """Return the sheet with this name, or else with this number from 1. Raise Refused if there is none."""
    for sheet in sheets:
        if name_key(sheet.name) == name_key(wanted):
            return sheet
    if re.fullmatch("[1-9][0-9]?", wanted) and int(wanted) <= len(sheets):
        return sheets[int(wanted) - 1]
    raise Refused(f"There is no sheet “{wanted}”. The sheets are: {', '.join(sheet.name for sheet in sheets)}.")


def _parts_of(sheet: Sheet, options: Options) -> list[Sheet]:
    """Split a card or groups of columns into plain tables. Both are guesses, so the user's row type overrides them."""
    table = options.table_for(sheet)
    may_be_card = table in (None, *LEAVE_OUT_ANSWERS) or (table == "equipment" and sheet.marked_top is None)
    if may_be_card and (parts := split_card(sheet)):
        return parts
    may_have_groups = table in (None, "log", *LEAVE_OUT_ANSWERS) or options.row_type(sheet) == "equipment"
    if may_have_groups and (parts := split_groups(sheet)):
        return parts
    return [sheet]


class SheetSorter:
    """Gives a file's sheets as plain tables: call `registers`, then `lists_of_drums`, then `histories`.

    With a `table`, only the sheet that fits it best is given, with the cards or joined sheets that belong to it.
    """

    def __init__(self, sheets: list[Sheet], table: str, options: Options, ship: Ship, report: Report) -> None:
        self.table, self.options, self.ship, self.report = table, options, ship, report
        self.only = _named_sheet(sheets, options.sheet).name if options.sheet and not sheets[0].is_text else None
        filled = [sheet for sheet in sheets if any(cell != "" for row in sheet.rows for cell in row)]
        parts = [part for sheet in filled for part in _parts_of(sheet, options)]
        for label, holds in options.tables.items():
            if holds not in (*ROW_CHOICES, *MATRIX_CONTENTS, *LEAVE_OUT_ANSWERS):
                raise Refused(
                    f"“{label}” cannot hold “{holds}”. Give one of: {', '.join(ROW_CHOICES | MATRIX_CONTENTS)}."
                )
        self.keyed = [self._recognised(part) for part in parts]
        self.links = {
            keyed: links_of(keyed, self.keyed, answers_for_sheet(options.same, keyed.sheet))
            if len(parts) > 1 or not table
            else []
            for keyed in self.keyed
        }
        self.taken: list[KeyedSheet] = []  # the sheets that have been read so far
        self.chosen = (
            self._choose() if table else [keyed for keyed in self.keyed if self.only in (None, keyed.sheet.name)]
        )
        report.several_sheets = len({keyed.sheet.name for keyed in self.chosen}) > 1
        self.has_more = len(self.chosen) > 1 or not table

    def _table_of(self, sheet: Sheet, ship: Ship) -> str | None:
        chosen = self.options.table_for(sheet)
        if chosen is not None:
            return chosen if chosen in TABLES else None
        mapping, given = (answers_for_sheet(answers, sheet) for answers in (self.options.mapping, self.options.given))
        return sheet.table or table_of(sheet, mapping, given, ship)

    def _keyed(self, sheet: Sheet, table: str | None) -> KeyedSheet:
        layout = None
        if table == "equipment" or table == "positions":
            layout = likely_layout(table, sheet, answers_for_sheet(self.options.mapping, sheet), [], self.ship)
        return KeyedSheet(replace(sheet, table=table), layout)

    def _recognised(self, sheet: Sheet) -> KeyedSheet:
        table = self._table_of(sheet, self.ship)
        keyed = self._keyed(sheet, table)
        bare_list = keyed.layout and table == "equipment" and not keyed.layout.names & DESCRIBING_COLUMNS
        if bare_list and self.options.table_for(sheet) is None and matrix_in(sheet, self.ship):
            return self._keyed(sheet, None)  # its columns of tags and drums only label the matrix
        return keyed

    def _fit_score(self, keyed: KeyedSheet) -> tuple[bool, int]:
        """Return whether a sheet was recognised as the wanted table, and how many of that table's columns it names."""
        sheet = keyed.sheet
        mapping = answers_for_sheet(self.options.mapping, sheet)
        rows = sheet.rows if sheet.marked_top is None else sheet.rows[sheet.marked_top :]
        column_count = max(count_known_headings(self.table, row, mapping) for row in rows[:HEADING_ROWS])
        return sheet.table == self.table, column_count

    def _belongs_with(self, keyed: KeyedSheet, best: KeyedSheet) -> bool:
        """Return whether a sheet is read with the best one: as another card, another part, or details of its calls."""
        if self.table == "moorings" and any(link.target is best for link in self.links[keyed]):
            return True
        if best.sheet.part in (CARD, HISTORY):
            return keyed.sheet.part == best.sheet.part
        return keyed.sheet.name == best.sheet.name

    def _choose(self) -> list[KeyedSheet]:
        """Return the sheets to read for the table that the user named."""
        candidates = [keyed for keyed in self.keyed if self.only in (None, keyed.sheet.name)]
        if not candidates:
            raise Refused("No row of headings was found: the sheet is blank.")
        best = max(candidates, key=self._fit_score)
        is_card = best.sheet.part in (CARD, HISTORY)
        chosen = []
        for keyed in candidates:
            if self._belongs_with(keyed, best):
                chosen.append(keyed)
            elif not is_card and (keyed.sheet.table or self._fit_score(keyed)[1] > 2):
                self.report.notes.append(
                    f"Only the sheet “{best.sheet.name}” was read. “{keyed.sheet.name}” also holds a table: "
                    "import it on its own, or import the whole file."
                )
        if self.table == "equipment" and best.sheet.table not in (None, "equipment") and self._names_known_ropes(best):
            raise Refused(
                f"The sheet holds the {best.sheet.table} table, and would change ropes. Is this the equipment table?"
            )
        for keyed in chosen:
            if keyed.sheet.table != self.table and (keyed is best or self.table in ("equipment", "positions")):
                forced = self._keyed(keyed.sheet, self.table)
                keyed.sheet, keyed.layout = forced.sheet, forced.layout
        return chosen

    def _names_known_ropes(self, keyed: KeyedSheet) -> bool:
        layout = likely_layout(
            "equipment", keyed.sheet, answers_for_sheet(self.options.mapping, keyed.sheet), [], self.ship
        )
        return bool(
            layout
            and not layout.names & {"kind", "material"}
            and any(self.ship.item_with_tag(layout.text(row, "tag")) for row in keyed.sheet.rows[layout.first_row :])
        )

    @cached_property
    def tags_in_file(self) -> set[str]:
        """Return the `name_key` of every tag in the file's registers."""
        columns = (keyed.column(keyed.tag_place) for keyed in self.keyed if keyed.tag_place is not None)
        return {name_key(text) for column in columns for text in column.values()}

    def _add_notes(self, sheet: Sheet, notes: list[str]) -> None:
        prefix = f"“{sheet.label}”: " if sheet.label else ""
        self.report.notes.extend(prefix + note for note in notes)

    def _joined(self, keyed: KeyedSheet, tags: TagsByRow) -> Sheet:
        notes: list[str] = []
        sheet = resolve_links(keyed, self.links[keyed], tags, notes)
        if keyed.sheet.table:
            self._add_notes(sheet, notes)
        return sheet

    def _mark_as_read(self, keyed: KeyedSheet) -> None:
        """Record that a sheet is read, and ask about its doubtful links.

        A doubtful link is followed to see what the sheet holds, but nothing is stored until the user confirms it.
        """
        self.taken.append(keyed)
        for link in (link for link in self.links[keyed] if link.choices):
            heading, name = keyed.headings[link.place], keyed.sheet.name
            choices = {other.sheet.name: f"They are keys of “{other.sheet.name}”" for other in link.choices}
            choices |= {AS_WRITTEN: "They are tags or names, as written", "-": "They refer to nothing in this file"}
            text = f"The column “{heading}” on “{name}” holds numbers that may refer to another sheet. Do they?"
            self.report.ask(Question("same", f"{name}: {heading}", text, choices, name))

    def registers(self, tags: TagsByRow | None = None) -> Iterator[tuple[Sheet, bool]]:
        """Yield each register, and whether it is to be imported or only read for its tags.

        Sheets of withdrawn ropes come last, since their tags may be in use again.
        """
        referred_to = [link.target for keyed in self.chosen for link in self.links[keyed] if link.to_items]
        registers = [keyed for keyed in self.keyed if keyed.sheet.table == "equipment"]
        registers.sort(key=lambda keyed: (bool(OUT_OF_USE.search(keyed.sheet.name)), not keyed.describes_items))
        for keyed in registers:
            if keyed in self.chosen:
                self._mark_as_read(keyed)
                if self._may_be_log(keyed):
                    text = "names the same items again and again, with hours or dates. What is one row?"
                    self._ask_about_sheet(keyed.sheet, text)
                else:
                    yield self._joined(keyed, tags or {}), True
            elif keyed in referred_to:
                yield keyed.sheet, False

    def _may_be_log(self, register: KeyedSheet) -> bool:
        """Return whether a sheet that was only guessed to be a register repeats its items, as a log does."""
        if register.layout is None or self.options.row_type(register.sheet) is not None:
            return False
        return lists_events(register.layout, answers_for_sheet(self.options.mapping, register.sheet), self.ship)

    def lists_of_drums(self, tags: TagsByRow) -> Iterator[Sheet]:
        for keyed in self.chosen:
            if keyed.sheet.table == "positions":
                self._mark_as_read(keyed)
                yield self._joined(keyed, tags)

    def _ask_about_sheet(self, sheet: Sheet, text: str, choices: Mapping[str, str] = ROW_CHOICES) -> None:
        text = f"{sheet.in_words[0].upper()}{sheet.in_words[1:]} {text}"
        self.report.ask(Question("tables", sheet.label, text, {**choices, "-": ROW_CHOICES["-"]}, sheet.name))

    def _from_matrix(self, keyed: KeyedSheet, matrix: Matrix, ship: Ship) -> Iterator[tuple[str, Sheet]]:
        sheet, chosen = matrix.sheet, self.options.table_for(matrix.sheet)
        holds = chosen if chosen in MATRIX_CONTENTS else matrix.holds
        if self.table == "log" or (self.table == "moorings" and not matrix.may_be_running_totals and holds != "totals"):
            holds = self.table
        if holds is None:
            self.taken.append(keyed)
            self._ask_about_sheet(sheet, "has a figure for each rope and each date. What are they?", MATRIX_CONTENTS)
            return
        listed = matrix.as_list(holds, self.report.notes)
        yield listed.table or "", listed
        if keyed.sheet.table != "equipment" and (beside := matrix.beside(ship, holds)):
            yield "equipment", beside

    def _histories_in(self, keyed: KeyedSheet, ship: Ship, tags: TagsByRow) -> Iterator[tuple[str, Sheet]]:
        """Yield a sheet's logs and port calls. Even a register may have a matrix or tests beside it."""
        notes: list[str] = []
        sheet = keyed.sheet if keyed.layout else resolve_links(keyed, self.links[keyed], tags, notes)
        if self.options.table_for(sheet) in LEAVE_OUT_ANSWERS:
            return
        if keyed.layout and (tests := extract_test_log(keyed.layout)):
            yield "log", tests
        if self.table in ("equipment", "positions"):
            return
        if sheet.part != CARD and (matrix := matrix_in(sheet, ship)):
            yield from self._from_matrix(keyed, matrix, ship)
        elif not keyed.layout:
            table = self._table_after_joining(keyed, sheet, ship)
            if table in ("log", "moorings"):
                self._add_notes(sheet, notes)
                yield table, sheet
            if table == "log" and not self.table and (calls := extract_port_calls(sheet, ship)):
                yield "moorings", calls

    def _table_after_joining(self, keyed: KeyedSheet, sheet: Sheet, ship: Ship) -> str | None:
        """Return the table that a sheet holds, now that its keys are resolved and the file's own items are known."""
        if self.table:
            return self.table
        if sheet.table and not self.links[keyed]:
            return sheet.table
        if table := self._table_of(replace(sheet, table=None), ship):
            return table
        is_only_sheet = len(self.chosen) == 1
        if is_only_sheet and is_dated_list(sheet, answers_for_sheet(self.options.mapping, sheet), ship):
            return "log"
        return None

    def histories(self, ship: Ship, tags: TagsByRow) -> Iterator[tuple[str, Sheet]]:
        """Yield the logs, then the port calls, each with its table. `ship` has the file's own items and positions."""
        ranked = []
        for keyed in self.chosen:
            for table, sheet in self._histories_in(keyed, ship, tags):
                self._mark_as_read(keyed)
                rank = (table == "moorings", bool(self.links[keyed]))  # a sheet with links follows those without
                ranked.append((rank, table, sheet))
        for _, table, sheet in sorted(ranked, key=lambda entry: entry[0]):
            yield table, sheet
        self._report_unread_sheets(ship, tags)

    def _report_unread_sheets(self, ship: Ship, tags: TagsByRow) -> None:
        """Report each unread sheet as left out, or ask if it may withdraw a rope. Raise Refused if none was read."""
        looked_up = [link.target for keyed in self.taken for link in self.links[keyed]]
        for keyed in self.chosen:
            if keyed in self.taken or keyed in looked_up:
                continue
            sheet = keyed.sheet
            if self.options.table_for(sheet) is not None:
                self.report.left_out.append(LeftOut(sheet.label, None, "You chose to leave it out."))
            elif _may_withdraw(resolve_links(keyed, self.links[keyed], tags, []), ship):
                text = "was not recognised, but may say that a rope is withdrawn or damaged. What is one row?"
                self._ask_about_sheet(sheet, text)
            else:
                why = "No ropes, drums, inspections or port calls were found on it."
                self.report.left_out.append(LeftOut(sheet.label, None, why))
        if not self.taken and not self.report.asked:
            raise Refused(
                f"No table was recognised in the first {HEADING_ROWS} rows. "
                "Say what a row of the sheet is, and which row has the headings."
            )


def _may_withdraw(sheet: Sheet, ship: Ship) -> bool:
    """Return whether a word for withdrawal or damage is beside a date, or is beside or above a usable item's tag."""
    usable_tags = {name_key(item.tag) for item in ship.usable}
    is_under_such_title = bool(OUT_OF_USE.search(sheet.name))
    for row in sheet.rows:
        texts = [text for text in texts_of(row) if text]
        has_such_word = any(may_be_withdrawn(text) or fitness_in(text) in (*WITHDRAWN, "repair") for text in texts)
        words = {
            name_key(word) for text in texts for word in (text, *re.split(r"[\s,;:]+", text)) if not word.isdecimal()
        }
        if (has_such_word or is_under_such_title) and words & usable_tags:
            return True
        if has_such_word and any(map(earliest_day_in, texts)):
            return True
        if has_such_word and not any(re.search("[0-9]", text) for text in texts):
            is_under_such_title = True
    return False

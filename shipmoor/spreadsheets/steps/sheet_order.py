"""Sorting a file's sheets into plain tables, in the order in which they need each other."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from shipmoor.errors import Refused
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_groups import split_groups
from shipmoor.spreadsheets.detect.column_guessing import earliest_day_in
from shipmoor.spreadsheets.detect.cover_cells import split_card
from shipmoor.spreadsheets.detect.layout import UNUSED, known_headings, likely_layout
from shipmoor.spreadsheets.detect.linked_sheets import AS_WRITTEN, Keyed, joined, links_of
from shipmoor.spreadsheets.detect.matrices import HOLDS, Matrix, matrix_in
from shipmoor.spreadsheets.formats.sheets import CARD, HEADING_ROWS, HISTORY, Sheet, texts_of
from shipmoor.spreadsheets.model.options import ROW_CHOICES, Options, for_sheet
from shipmoor.spreadsheets.model.rows import LeftOut, Question, Report
from shipmoor.spreadsheets.steps.table_kind import (
    DESCRIBING,
    calls_beside,
    is_dated_list,
    lists_events,
    table_of,
    tests_beside,
)
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.spreadsheets.words.vocabulary import OUT_OF_USE, WITHDRAWN, may_be_withdrawn, standing_in
from shipmoor.units import name_key

TagsByRow = Mapping[tuple[str, int], str]


def _named_sheet(sheets: list[Sheet], wanted: str) -> Sheet:
    named = [each for each in sheets if name_key(each.name) == name_key(wanted)]
    numbered = sheets[int(wanted) - 1 :][:1] if re.fullmatch("[1-9][0-9]?", wanted) else []
    if not (named or numbered):
        raise Refused(f"There is no sheet “{wanted}”. The sheets are: {', '.join(each.name for each in sheets)}.")
    return (named or numbered)[0]


def _parts_of(sheet: Sheet, options: Options) -> list[Sheet]:
    """A card or groups of columns are guesses, so they give way to what the user says that a row is."""
    table, is_marked = options.table_for(sheet), sheet.marked_top is not None
    may_be_card = table in (None, *UNUSED) or (table == "equipment" and not is_marked)
    may_have_groups = table in (None, "log", *UNUSED) or options.row_type(sheet) == "equipment"
    return (may_be_card and split_card(sheet)) or (may_have_groups and split_groups(sheet)) or [sheet]


class Sorter:
    """With a `table`, only the sheet that fits it best is given, with the cards or joined sheets that belong to it."""

    def __init__(self, sheets: list[Sheet], table: str, options: Options, ship: Ship, report: Report) -> None:
        self.table, self.options, self.ship, self.report = table, options, ship, report
        self.only = _named_sheet(sheets, options.sheet).name if options.sheet and not sheets[0].is_text else None
        filled = [each for each in sheets if any(cell != "" for row in each.rows for cell in row)]
        parts = [part for each in filled for part in _parts_of(each, options)]
        for label, holds in options.tables.items():
            if holds not in (*ROW_CHOICES, *HOLDS, *UNUSED):
                raise Refused(f"“{label}” cannot hold “{holds}”. Give one of: {', '.join(ROW_CHOICES | HOLDS)}.")
        self.keyed = [self._recognised(each) for each in parts]
        self.links = {
            each: links_of(each, self.keyed, for_sheet(options.same, each.sheet)) if len(parts) > 1 or not table else []
            for each in self.keyed
        }
        self.taken: list[Keyed] = []
        self.chosen = self._choose() if table else [each for each in self.keyed if self.only in (None, each.sheet.name)]
        report.several_sheets = len({each.sheet.name for each in self.chosen}) > 1
        self.has_more = len(self.chosen) > 1 or not table

    def _table_of(self, sheet: Sheet, ship: Ship) -> str | None:
        chosen = self.options.table_for(sheet)
        if chosen is not None:
            return chosen if chosen in TABLES else None
        mapping, given = (for_sheet(each, sheet) for each in (self.options.mapping, self.options.given))
        return sheet.table or table_of(sheet, mapping, given, ship)

    def _keyed(self, sheet: Sheet, table: str | None) -> Keyed:
        mapping = for_sheet(self.options.mapping, sheet)
        named = table in ("equipment", "positions")
        layout = likely_layout(table, sheet, mapping, [], self.ship) if table and named else None
        return Keyed(replace(sheet, table=table), layout)

    def _recognised(self, sheet: Sheet) -> Keyed:
        table = self._table_of(sheet, self.ship)
        keyed = self._keyed(sheet, table)
        bare_list = keyed.layout and table == "equipment" and not keyed.layout.names & DESCRIBING
        if bare_list and self.options.table_for(sheet) is None and matrix_in(sheet, self.ship):
            return self._keyed(sheet, None)  # its columns of tags and drums only label the matrix
        return keyed

    def _merit(self, keyed: Keyed) -> tuple[bool, int]:
        sheet = keyed.sheet
        mapping = for_sheet(self.options.mapping, sheet)
        known = max(
            known_headings(self.table, row, mapping) for row in sheet.rows[sheet.marked_top or 0 :][:HEADING_ROWS]
        )
        return sheet.table == self.table, known

    def _choose(self) -> list[Keyed]:
        candidates = [each for each in self.keyed if self.only in (None, each.sheet.name)]
        if not candidates:
            raise Refused("No row of headings was found: the sheet is blank.")
        best = max(candidates, key=self._merit)
        is_card = best.sheet.part in (CARD, HISTORY)
        chosen = [
            each
            for each in candidates
            if each is best
            or (each.sheet.part == best.sheet.part if is_card else each.sheet.name == best.sheet.name)
            or (self.table == "moorings" and any(link.target is best for link in self.links[each]))
        ]
        for each in candidates:
            if (
                each not in chosen
                and (each.sheet.table or self._merit(each)[1] > 2)
                and each.sheet.name != best.sheet.name
                and not is_card
            ):
                self.report.notes.append(
                    f"Only the sheet “{best.sheet.name}” was read. “{each.sheet.name}” also holds a table: "
                    "import it on its own, or import the whole file."
                )
        if self.table == "equipment" and best.sheet.table not in (None, "equipment") and self._names_known_ropes(best):
            raise Refused(
                f"The sheet holds the {best.sheet.table} table, and would change ropes. Is this the equipment table?"
            )
        for each in chosen:
            if each.sheet.table != self.table and (each is best or self.table in ("equipment", "positions")):
                forced = self._keyed(each.sheet, self.table)
                each.sheet, each.layout = forced.sheet, forced.layout
        return chosen

    def _names_known_ropes(self, keyed: Keyed) -> bool:
        layout = likely_layout("equipment", keyed.sheet, for_sheet(self.options.mapping, keyed.sheet), [], self.ship)
        return bool(
            layout
            and not layout.names & {"kind", "material"}
            and any(self.ship.tagged(layout.text(row, "tag")) for row in keyed.sheet.rows[layout.first_row :])
        )

    @cached_property
    def tags_in_file(self) -> set[str]:
        columns = (each.column(each.tag_place) for each in self.keyed if each.tag_place is not None)
        return {name_key(text) for column in columns for text in column.values()}

    def _joined(self, keyed: Keyed, tags: TagsByRow) -> Sheet:
        notes: list[str] = []
        sheet = joined(keyed, self.links[keyed], tags, notes)
        if keyed.sheet.table:
            self.report.notes += (f"“{sheet.label}”: {each}" if sheet.label else each for each in notes)
        return sheet

    def _take(self, keyed: Keyed) -> None:
        """A doubtful link is followed to see what the sheet holds, but nothing is stored until the user confirms it."""
        self.taken.append(keyed)
        for link in (link for link in self.links[keyed] if link.choices):
            heading, name = keyed.headings[link.place], keyed.sheet.name
            choices = {each.sheet.name: f"They are keys of “{each.sheet.name}”" for each in link.choices}
            choices |= {AS_WRITTEN: "They are tags or names, as written", "-": "They refer to nothing in this file"}
            text = f"The column “{heading}” on “{name}” holds numbers that may refer to another sheet. Do they?"
            self.report.ask(Question("same", f"{name}: {heading}", text, choices, name))

    def registers(self, tags: TagsByRow | None = None) -> Iterator[tuple[Sheet, bool]]:
        """Each with whether it is to be imported. Withdrawn ropes come last, since their tags may be in use again."""
        referred_to = [link.target for each in self.chosen for link in self.links[each] if link.to_items]
        registers = [each for each in self.keyed if each.sheet.table == "equipment"]
        for each in sorted(
            registers, key=lambda each: (bool(OUT_OF_USE.search(each.sheet.name)), not each.describes_items)
        ):
            if wanted := each in self.chosen:
                self._take(each)
            guessed = each.layout if wanted and self.options.row_type(each.sheet) is None else None
            if guessed and lists_events(guessed, for_sheet(self.options.mapping, each.sheet), self.ship):
                self._ask(each.sheet, "names the same items again and again, with hours or dates. What is one row?")
            elif wanted or each in referred_to:
                yield self._joined(each, tags or {}) if wanted else each.sheet, wanted

    def lists_of_drums(self, tags: TagsByRow) -> Iterator[Sheet]:
        for each in self.chosen:
            if each.sheet.table == "positions":
                self._take(each)
                yield self._joined(each, tags)

    def _ask(self, sheet: Sheet, text: str, choices: Mapping[str, str] = ROW_CHOICES) -> None:
        text = f"{sheet.in_words[0].upper()}{sheet.in_words[1:]} {text}"
        self.report.ask(Question("tables", sheet.label, text, {**choices, "-": ROW_CHOICES["-"]}, sheet.name))

    def _from_matrix(self, keyed: Keyed, matrix: Matrix, ship: Ship) -> Iterator[tuple[str, Sheet]]:
        sheet, chosen = matrix.sheet, self.options.table_for(matrix.sheet)
        holds = chosen if chosen in HOLDS else matrix.holds
        if self.table == "log" or (self.table == "moorings" and not matrix.rises and holds != "totals"):
            holds = self.table
        if holds is None:
            self.taken.append(keyed)
            self._ask(sheet, "has a figure for each rope and each date. What are they?", HOLDS)
            return
        listed = matrix.as_list(holds, self.report.notes)
        yield listed.table or "", listed
        if keyed.sheet.table != "equipment" and (beside := matrix.beside(ship, holds)):
            yield "equipment", beside

    def _histories_in(self, keyed: Keyed, ship: Ship, tags: TagsByRow) -> Iterator[tuple[str, Sheet]]:
        """A register is looked at again, since it may have a matrix or tests beside it."""
        notes: list[str] = []
        sheet = keyed.sheet if keyed.layout else joined(keyed, self.links[keyed], tags, notes)
        if self.options.table_for(sheet) in UNUSED:
            return
        if keyed.layout and (tests := tests_beside(keyed.layout)):
            yield "log", tests
        if self.table in ("equipment", "positions"):
            return
        if matrix := None if sheet.part == CARD else matrix_in(sheet, ship):
            yield from self._from_matrix(keyed, matrix, ship)
        elif not keyed.layout:
            table = (
                self.table
                or (sheet.table if not self.links[keyed] else None)
                or self._table_of(replace(sheet, table=None), ship)
            )
            alone = len(self.chosen) == 1
            if table is None and alone and is_dated_list(sheet, for_sheet(self.options.mapping, sheet), ship):
                table = "log"
            if table in ("log", "moorings"):
                self.report.notes += (f"“{sheet.label}”: {each}" if sheet.label else each for each in notes)
                yield table, sheet
            if table == "log" and not self.table and (calls := calls_beside(sheet, ship)):
                yield "moorings", calls

    def histories(self, ship: Ship, tags: TagsByRow) -> Iterator[tuple[str, Sheet]]:
        """The logs, and then the port calls. `ship` has the file's own items and positions."""
        found = []
        for keyed in self.chosen:
            for history in self._histories_in(keyed, ship, tags):
                self._take(keyed)
                found.append((history[0] == "moorings", bool(self.links[keyed]), history))
        yield from (history for *_, history in sorted(found, key=lambda each: each[:2]))
        self._name_the_rest(ship, tags)

    def _name_the_rest(self, ship: Ship, tags: TagsByRow) -> None:
        looked_up = [link.target for each in self.taken for link in self.links[each]]
        rest = [each for each in self.chosen if each not in (*self.taken, *looked_up)]
        for keyed in rest:
            sheet, left_by_user = keyed.sheet, self.options.table_for(keyed.sheet) is not None
            if not left_by_user and _may_withdraw(joined(keyed, self.links[keyed], tags, []), ship):
                self._ask(
                    sheet, "was not recognised, but may say that a rope is withdrawn or damaged. What is one row?"
                )
            else:
                why = (
                    "You chose to leave it out."
                    if left_by_user
                    else "No ropes, drums, inspections or port calls were found on it."
                )
                self.report.left_out.append(LeftOut(sheet.label, None, why))
        if not self.taken and not self.report.asked:
            raise Refused(
                f"No table was recognised in the first {HEADING_ROWS} rows. "
                "Say what a row of the sheet is, and which row has the headings."
            )


def _may_withdraw(sheet: Sheet, ship: Ship) -> bool:
    """Whether it names a usable item under such a title or beside such a word, or dates such a word."""
    usable, titled = {name_key(item.tag) for item in ship.usable}, bool(OUT_OF_USE.search(sheet.name))
    for row in sheet.rows:
        texts = [text for text in texts_of(row) if text]
        says_so = any(may_be_withdrawn(text) or standing_in(text) in (*WITHDRAWN, "repair") for text in texts)
        words = {
            name_key(word) for text in texts for word in (text, *re.split(r"[\s,;:]+", text)) if not word.isdecimal()
        }
        if ((says_so or titled) and words & usable) or (says_so and any(map(earliest_day_in, texts))):
            return True
        titled = titled or (says_so and not any(re.search("[0-9]", text) for text in texts))
    return False

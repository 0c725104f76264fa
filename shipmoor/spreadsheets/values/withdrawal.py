"""Read an item's fitness, however a sheet gives it. A withdrawn rope must never be imported as a good spare."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from shipmoor.errors import Refused
from shipmoor.fields import NO, YES
from shipmoor.logbook import clock
from shipmoor.ship.records import RESULTS
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import earliest_day_in
from shipmoor.spreadsheets.formats.sheets import datetime_from_serial, text_of
from shipmoor.spreadsheets.model.rows import Row
from shipmoor.spreadsheets.words.vocabulary import (
    DEFECT,
    FITNESS_LABELS,
    MARKS,
    WITHDRAWN,
    fitness_in,
    fitness_in_title,
    may_be_withdrawn,
    means_unknown,
)
from shipmoor.units import DEFAULT_PARSING_OPTIONS, ParsingOptions, normalize_for_matching, parse_day, show_day

_DAY_WITHIN = re.compile(r"[0-9]{1,4}[-/. ](?:[0-9]{1,2}|[A-Za-z]{3,9})[-/. ][0-9]{2,4}")
_NO_DAY = re.compile(r"(0001|1753|1899|1900)-.*|0?1[-/.]0?1[-/.](0001|1900).*|[0:.]+")  # how programs write a blank
_BEGINS_WITH_WITHDRAWAL = re.compile(
    r"(?i)\W*((this |the )?(rope|line|wire|tail) )?((was|is|now|has been) )?"
    r"(condemned|retired|scrapped|discarded|withdrawn|(off-?)?landed|disposed|do not use|out of (use|service)|unfit)\b"
)
_DENIAL = re.compile(r"(?i)(not|still)\b.*")  # as in "not yet" and "still in use"
_MAY_BE_FORMER = re.compile(r"(?i)\b(old|former|previous|removed|replaced|archived?|obsolete|inactive|damaged)\b")
_MIXED_SECTION = re.compile(r"(?i)[&/+]|\b(and|or|incl\w*|in (use|service)|criteria)\b")


def worse_result(first: str | None, second: str | None) -> str | None:
    """Return the worse of two inspection results."""
    return max(filter(None, (first, second)), key=list(RESULTS).index, default=None)


@dataclass
class SheetFitness:
    """What a sheet says about one item's fitness.

    `ended` has the keys "condemned" and "landed" where they apply, each with its date if the sheet gives one.
    """

    ended: dict[str, date | None] = field(default_factory=dict)
    result: str | None = None
    void: bool = False
    said: list[str] = field(default_factory=list)  # the sheet's own words, for the record

    def end(self, how: str, day: date | None, said: str) -> None:
        """Record that the item was "condemned" or "landed", and the sheet's words for it. A known date is kept."""
        self.ended[how] = self.ended.get(how) or day
        self.said.append(said)

    def absorb(self, other: "SheetFitness") -> None:
        """Add what another row says about the same item."""
        self.ended |= {how: self.ended.get(how) or day for how, day in other.ended.items()}
        self.result = worse_result(self.result, other.result)
        self.said += other.said

    @property
    def day(self) -> date | None:
        return min(filter(None, self.ended.values()), default=None)

    @property
    def remarks(self) -> str:
        return f"The ship's sheet says: {'; '.join(dict.fromkeys(self.said))}"[:2000]

    def __str__(self) -> str:
        if not self.ended:
            return RESULTS.get(self.result, "") if self.result else ""
        return ", ".join(
            f"{how} on {show_day(day)}" if day else f"{how} (no date given)" for how, day in self.ended.items()
        )


def fitness_of_row(row: Row) -> SheetFitness:
    """Return the fitness among a row's values. An empty one is added if the row has none."""
    standing: SheetFitness = row.values.setdefault("standing", SheetFitness())
    return standing


def is_withdrawn(row: Row) -> bool:
    return bool("standing" in row.values and fitness_of_row(row).ended)


def _day_within(text: str, habits: ParsingOptions) -> date | None:
    """Return the first date inside a longer text, unless it is unreadable or in the future."""
    match = _DAY_WITHIN.search(text)
    if not match:
        return None
    try:
        day = parse_day(match[0], habits)
    except Refused:
        return None
    return day if day <= clock.latest_day() else None


def is_blank_or_placeholder(text: str) -> bool:
    """Return whether a text is blank, means unknown, or is a program's placeholder for no date."""
    return means_unknown(text) or bool(_NO_DAY.fullmatch(text))


def _means_not_withdrawn(column: str, text: str) -> bool:
    if is_blank_or_placeholder(text) or text.casefold() in NO:
        return True
    fitness = fitness_in(text)
    if _DENIAL.fullmatch(text) and fitness not in (*WITHDRAWN, "repair"):
        return True
    return fitness == "good" and column != "withdrawn_reason"


def read_withdrawal(row: Row, column: str, heading: str, text: str, habits: ParsingOptions) -> None:
    """Add to the row what a cell of condemned, landed, withdrawn_reason, fit_for_use or open_defect says.

    The cell may hold a date, a yes or no, or words.
    """
    quote = f"{heading}: {text}"
    if column == "open_defect":
        if not (is_blank_or_placeholder(text) or text.casefold() in NO or fitness_in(text) == "good"):
            row.values["damage_said"] = quote
    elif column == "fit_for_use":
        if text.casefold() in NO | {"✗", "✘"}:
            fitness_of_row(row).end("condemned", None, quote)
        elif not (means_unknown(text) or text.casefold() in YES | MARKS):
            raise Refused(f"“{text[:40]}” is neither yes nor no.")
    elif not _means_not_withdrawn(column, text):
        text = text_of(datetime_from_serial(text) or text)
        day = parse_day(text, habits) if earliest_day_in(text) else _day_within(text, habits)
        if day and day > clock.latest_day():
            raise Refused(f"{show_day(day)} is in the future.")
        fitness_of_row(row).end("landed" if column == "landed" else "condemned", day, quote.removesuffix("T00:00:00"))


def _section_meaning(section: str) -> str | None:
    """Return the fitness that a section's title gives its items, or None if the user must be asked."""
    if not (may_be_withdrawn(section) or _MAY_BE_FORMER.search(section)):
        return "good"
    meaning = fitness_in_title(section)
    return meaning if meaning in WITHDRAWN and not _MIXED_SECTION.search(section) else None


def is_mixed_section(section: str) -> bool:
    """Return whether a title covers both sorts of item, as "Ropes in use and retired" does.

    A sheet's own columns then tell which is which.
    """
    return bool(_MIXED_SECTION.search(section))


def remark_meaning(text: str) -> str | None:
    """Return "good" or "condemned" for a remark, or None if the user must be asked.

    A word for withdrawal is not enough, because the remark may be about the rope that this one replaced.
    """
    if not may_be_withdrawn(text):
        return "good"
    return "condemned" if _BEGINS_WITH_WITHDRAWAL.match(text) and fitness_in(text) in WITHDRAWN else None


def answered_meaning(text: str, presumed: str | None, settled: Mapping[str, str]) -> str | None:
    """Return the meaning that the user gave to a text, or `presumed` if the user gave none."""
    answer = settled.get(normalize_for_matching(text))
    if answer is None:
        return presumed
    return answer if answer in (*FITNESS_LABELS, DEFECT) else fitness_in(answer)


def check_fitness(
    row: Row,
    statuses: list[tuple[str, str]],
    section: str,
    ship: Ship,
    results: Sequence[tuple[str, str]] = (),
    settled: Mapping[str, str] | None = None,
    habits: ParsingOptions = DEFAULT_PARSING_OPTIONS,
) -> list[str]:
    """Put the item's fitness among the row's values, and return the words whose meaning must be asked.

    `statuses` and `results` are headings with their cells. `settled` is the user's meaning of a word, by its fold.
    """
    known = ship.item_with_tag(row.values.get("tag") or "")
    unknown_words = []

    def apply(quote: str, text: str, presumed: str | None, at_inspection: bool = False) -> None:
        meaning = answered_meaning(text, presumed, settled or {})
        if meaning is None:
            unknown_words.append(text)
        elif meaning == DEFECT:
            row.values["damage_said"] = quote
        elif meaning == "void":
            fitness_of_row(row).void = True
        elif meaning in WITHDRAWN and not (meaning == "unfit" and at_inspection):
            fitness_of_row(row).end("landed" if meaning == "landed" else "condemned", _day_within(text, habits), quote)
        elif meaning != "good" or at_inspection:
            fitness = fitness_of_row(row)
            fitness.result = worse_result(fitness.result, meaning)
            fitness.said.append(quote)

    inspected = bool(row.values.get("last_inspected") or row.values.get("last_detailed"))
    for cells, at_inspection in ((statuses, False), (results, inspected)):
        for heading, text in cells:
            if not means_unknown(text):
                apply(f"{heading}: {text}", text, fitness_in(text), at_inspection)
    apply(section, section, _section_meaning(section))
    for name in ("tag", "location", "remarks", "footnote"):
        text = row.values.get(name) or ""
        is_already_stored = known and text in (known.tag, known.particulars.get(name))
        if not text or is_already_stored or is_withdrawn(row):
            continue
        apply(text, text, remark_meaning(text))
        if is_withdrawn(row):
            row.warnings.append(f"The sheet says “{text[:60]}”, so it is taken as withdrawn.")
        elif fitness_in(text) in ("repair", "unfit") and text not in unknown_words:
            row.warnings.append(f"The sheet says “{text[:60]}”, but it comes in as fit for use. Log what is wrong.")
    return [] if is_withdrawn(row) else unknown_words

"""Recognise one heading: which column it is, and in what unit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import NamedTuple

from shipmoor.fields import DATE_TYPES, NUMERIC_TYPES, Field, Type
from shipmoor.spreadsheets.words.columns import FITNESS_COLUMNS, TABLES, Column
from shipmoor.spreadsheets.words.heading_words import UNITS, split_heading, standard_spellings, words_of
from shipmoor.units import FORCE_SPELLINGS, LENGTH_SPELLINGS, METRES, normalize_for_matching, spellings_of, word_set

# How certain a match is. EXACT is the column's own name, and LOOSE its label or an alias. WORDED has the right words in
# another order or spelling. NEAR is only ever proposed. A column that the user chose has a certainty above EXACT.
EXACT, LOOSE, WORDED, VAGUE, NEAR = 3, 2, 1.5, 1, 0.5
# Any other heading for the same column takes priority over these: a ship arrives before it is all fast.
_VAGUE = re.compile(
    r"(arrival|departure|start|end)(time|date)?|arrived|sailed|departed|from(date)?|to|actual|"
    r"(item|line|rope|wire|tail|winch)(no)?|ref(erence)?|size|hours|hrs|status|"
    r"reason|description|findings"
)
# Words in brackets that leave a figure's meaning as it is.
_NEUTRAL_NOTE = re.compile(
    r"(?i)\b(min(imum)?|dry|wet|new|spliced|nom(inal)?|approx|original|total|actual|measured|rated|each|"
    r"as|per|cert(ificate|ified)?|supplied|to date|in|1 ?(-|to) ?7)\b"
)
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_TRAILING_UNIT = re.compile(r"(?i)^(.+?)[\s_,/-]+(?:in[\s_]+)?(\S+?)\.?$")
_FILLER = re.compile(r"(?i)\b(mooring|ropes?|lines?|wires?|nominal|the|of|name|no|nr|number|original|new)\b")
_IGNORED_WORDS = word_set("mooring the of name current present nominal original is has was in for to on at flag done")
_HOURS_QUALIFIERS = frozenset({"running", "total", "working", "use", "date"})
_GRADE_QUALIFIERS = word_set("outer inner external internal zone average worst overall end a b c d last line")
_WITHDRAWAL_QUALIFIERS = frozenset({"date", "taken", "put", "from", "use", "status", "line", "tail", "out", "off"})
_ACTION_WORDS = frozenset({"inspected", "fitted", "test", "turned", "condemned", "landed", "removed", "cropped", "end"})
# With one of these words, a heading means a different figure or date from the column that it resembles.
_MEANING_CHANGERS = word_set(
    "next due planned expected scheduled remaining left this month monthly year years ship design previous old tail "
    "eye shackle winch brake max min residual test key by circ circumference before after per set point"
)


class Match(NamedTuple):
    column: Column | None
    unit: str | None = None  # as written, in lower case
    certainty: float = 0


@dataclass
class Heading:
    place: int
    text: str
    column: Column | None
    unit: str | None
    certainty: float
    example: str = ""
    values: list[str] = field(default_factory=list)  # a sample of the column's cells, without blanks and "N/A"
    proposed: Column | None = None  # a near match, which is not used until the user confirms it


def unit_word(text: str) -> str:
    """Return a unit as it is looked up: "in kN." and "(kN)" both give "kn"."""
    return re.sub(r"^in |[\s.()\[\]]", "", text.casefold().strip())


def is_unit(text: str) -> bool:
    return unit_word(text) in FORCE_SPELLINGS or unit_word(text) in LENGTH_SPELLINGS


def _heading_key(text: str) -> str:
    return re.sub(r"number$|nr$", "no", normalize_for_matching(text.replace("#", "no")))


@cache
def _columns_by_key(table: str) -> dict[str, Column]:
    """Return a table's columns by each heading key. A name overrides an alias, and an alias overrides a label."""
    columns = TABLES[table].values()
    labels = {_heading_key(column.field.label): column for column in columns}
    aliases = {_heading_key(alias): column for column in columns for alias in column.aliases}
    names = {_heading_key(column.name): column for column in columns}
    return labels | aliases | names


def _unit_in_note(note: str) -> str:
    """Return what remains of a note in brackets without its neutral words. That should be a unit, or nothing."""
    return unit_word(_NEUTRAL_NOTE.sub("", note)).strip(",;")


def _note_suits_field(field: Field, note: str) -> bool:
    """Return whether a figure still belongs to this field when its heading has this note in brackets."""
    word = _unit_in_note(note)
    if field.type is Type.FORCE:
        return not word or word in FORCE_SPELLINGS
    if field.unit in METRES:
        return not word or word in LENGTH_SPELLINGS or word.startswith("circ")
    return not word or word in spellings_of(field.unit)


@lru_cache(maxsize=4000)
def match_heading(table: str, heading: str) -> Match:
    """Return the column that a heading names, with its unit and the certainty of the match.

    "Hours (this month)" and "MBL (ship design)" are different figures from hours and MBL, so they match nothing.
    """
    match = _match_text(table, heading)
    if match.column and match.column.field.type in NUMERIC_TYPES:
        notes = [
            note
            for note in _BRACKETS.findall(heading)
            if _heading_key(note) not in _columns_by_key(table) or is_unit(note)
        ]
        if not all(_note_suits_field(match.column.field, note) for note in notes or [match.unit or ""]):
            return Match(None, match.unit)
        stated_units = filter(is_unit, map(_unit_in_note, notes))
        match = match._replace(unit=next(stated_units, match.unit))
    if match.certainty == LOOSE and _VAGUE.fullmatch(_heading_key(_BRACKETS.sub("", heading))):
        return match._replace(certainty=VAGUE)
    return match


def column_of(table: str, heading: str) -> str | None:
    """Return the name of the heading's column, unless it only nearly matches."""
    match = match_heading(table, heading)
    return match.column.name if match.column and match.certainty > NEAR else None


def _misspelt_column(key: str, columns: dict[str, Column]) -> Column | None:
    """Return the column whose heading key differs from this one by a typing error."""
    if len(key) <= 6:
        return None
    similar_keys = [other for other in columns if other[:3] == key[:3] and abs(len(other) - len(key)) < 2]
    closest = get_close_matches(key, similar_keys, 1, 0.9)
    return columns[closest[0]] if closest else None


def _match_text(table: str, heading: str) -> Match:
    """Match a heading as written; then without its unit and filler words; then as a typing error or by its words."""
    columns = _columns_by_key(table)
    if not heading or len(heading) > 120:
        return Match(None)
    notes = _BRACKETS.findall(heading)
    bare = _BRACKETS.sub(" ", heading).strip()
    unit = next((unit_word(note) for note in notes if is_unit(note)), None)

    if column := columns.get(_heading_key(bare)) or columns.get(_heading_key(heading)):
        other_notes = (
            unit_word(note)
            for note in notes
            if _heading_key(note) not in columns or _heading_key(note) in ("utc", "gmt")
        )
        is_own_name = _heading_key(column.name) in (_heading_key(bare), _heading_key(heading))
        return Match(column, unit or next(other_notes, None), EXACT if is_own_name else LOOSE)

    trailing = _TRAILING_UNIT.match(bare)
    if trailing and is_unit(trailing[2]):
        bare, unit = trailing[1], unit_word(trailing[2])
    if "hours" in words_of(" ".join(notes)):  # "Life limit (hrs)" is not the running hours
        with_hours = _match_word_set(table, f"{bare} hours")
        if with_hours.column:
            return with_hours._replace(unit=None)
    for text in (bare, _FILLER.sub("", bare.replace("_", " ")), *notes):
        if column := columns.get(_heading_key(text)):
            return Match(column, unit, LOOSE)

    by_words = _match_word_set(table, bare)
    if not by_words.column and (column := _misspelt_column(_heading_key(bare), columns)):
        return Match(column, unit, NEAR if is_critical(column) else LOOSE)
    return by_words._replace(unit=unit or by_words.unit)


def is_critical(column: Column) -> bool:
    """Return whether a wrong guess at this column could change a verdict: a strength, a date, hours or a status."""
    is_status = column.name in (*FITNESS_COLUMNS, "result", "abrasion", "void", "valid")
    return is_status or column.field.type in (Type.FORCE, *DATE_TYPES) or column.field.unit in ("h", "months", "days")


@cache
def _columns_by_word_set(table: str) -> dict[frozenset[str], Column]:
    """Return a table's columns by the words of each of their headings.

    A date column is found with or without the word "date", unless those words belong to another column.
    """
    columns = TABLES[table].values()
    headings = [(text, column) for column in columns for text in (column.field.label, *column.aliases)]
    names = [(column.name, column) for column in columns]
    as_written = {words_of(text) - _IGNORED_WORDS: column for text, column in headings + names}
    dates = [(words_of(text) - _IGNORED_WORDS, column) for text, column in headings if column.field.type in DATE_TYPES]

    by_words = {words - {"date"}: column for words, column in dates if len(words) > 2}
    by_words |= {words | {"date"}: column for words, column in dates}
    by_words |= {
        words: column for words, column in as_written.items() if "date" not in words or column.field.type in DATE_TYPES
    }
    return {words: column for words, column in by_words.items() if words}


def _withdrawal_column(words: frozenset[str]) -> str | None:
    """Return the name of the column for a heading that asks when or why an item was withdrawn, or None."""
    phrases = ({"condemned"}, {"landed"}, {"out", "use"}, {"taken", "out"}, {"removed", "use"})
    if not any(phrase <= words for phrase in phrases):
        return None
    other_words = words - _WITHDRAWAL_QUALIFIERS - {"condemned", "landed", "removed"}
    if other_words == {"reason"}:
        return "withdrawn_reason"
    if other_words:
        return None
    return "landed" if "landed" in words else "condemned"


def _word_set_variants(table: str, words: frozenset[str]) -> Iterator[frozenset[str]]:
    """Yield the words, and then what remains as more of them are dropped because they describe the whole sheet."""
    yield words
    if table == "log" and "date" in words and not words & {"last", "next", "due", "removed", "condemned"}:
        yield words - _ACTION_WORDS - {"line", "tail", "brake", "detailed", "routine", "visual"}
    if table == "log" and "by" in words and words & _ACTION_WORDS:
        yield frozenset({"by"})
    if table == "equipment" and "hours" in words:
        yield words - _HOURS_QUALIFIERS - {"line"}
    if "grade" in words and all(word in _GRADE_QUALIFIERS or word.isdecimal() for word in words - {"grade"}):
        yield frozenset({"grade"})
    if table == "log" and words & {"condition", "diameter"}:
        yield frozenset(word for word in words - _GRADE_QUALIFIERS if not word.isdecimal())
    yield words - {"line"}
    if words - {"line", "no"}:
        yield words - {"line", "no"}


def _column_for_words(table: str, words: frozenset[str]) -> Column | None:
    name = _withdrawal_column(words)
    if name is not None and name in TABLES[table]:
        return TABLES[table][name]
    columns = _columns_by_word_set(table)
    return next((columns[variant] for variant in _word_set_variants(table, words) if variant in columns), None)


def _match_word_set(table: str, heading: str) -> Match:
    """Match a heading by its words in any order. The last word of a figure's heading may be its unit."""
    words = split_heading(heading)
    attempts: list[tuple[list[str], str | None]] = [(words, None)]
    if len(words) > 1 and words[-1] in UNITS:
        attempts.append((words[:-1], words[-1]))
    for name_words, unit in attempts:
        column = _column_for_words(table, frozenset(standard_spellings(name_words)) - _IGNORED_WORDS)
        if column and (unit is None or column.field.type in NUMERIC_TYPES):
            return Match(column, unit, WORDED)
    return Match(None)


def near_columns(table: str, heading: str) -> list[Column]:
    """Return the columns whose words the heading contains among others, with the fullest match first."""
    words = words_of(heading) - _IGNORED_WORDS
    matches = []
    for column_words, column in _columns_by_word_set(table).items():
        if column_words < words and _MEANING_CHANGERS.isdisjoint(words - column_words):
            is_generic = column_words <= {"date", "no", "id", "line", "tail", "use", "type", "l"}
            if not is_generic or column_words == {"date"}:
                matches.append((len(column_words), column))
    return [column for _, column in sorted(matches, key=lambda match: -match[0])]

"""Recognising one heading: which column it is, and in what unit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import NamedTuple

from shipmoor.fields import DATES, FIGURES, Field, Type
from shipmoor.spreadsheets.words.columns import STANDING_COLUMNS, TABLES, Column
from shipmoor.spreadsheets.words.heading_words import UNITS, spelt_words, usual, words_of
from shipmoor.units import FORCE_SPELLINGS, LENGTH_SPELLINGS, METRES, fold, spellings_of, word_set

# How sure a match is. WORDED has the right words in another order or spelling. NEAR is only ever proposed.
EXACT, LOOSE, WORDED, VAGUE, NEAR = 3, 2, 1.5, 1, 0.5
# These give way to any other heading for their column: a ship arrives before she is all fast.
_VAGUE = re.compile(
    r"(arrival|departure|start|end)(time|date)?|arrived|sailed|departed|from(date)?|to|actual|"
    r"(item|line|rope|wire|tail|winch)(no)?|ref(erence)?|size|hours|hrs|status|"
    r"reason|description|findings"
)
# Words in brackets that leave a figure's meaning as it is.
_HARMLESS = re.compile(
    r"(?i)\b(min(imum)?|dry|wet|new|spliced|nom(inal)?|approx|original|total|actual|measured|rated|each|"
    r"as|per|cert(ificate|ified)?|supplied|to date|in|1 ?(-|to) ?7)\b"
)
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_TRAILING_UNIT = re.compile(r"(?i)^(.+?)[\s_,/-]+(?:in[\s_]+)?(\S+?)\.?$")
_FILLER = re.compile(r"(?i)\b(mooring|ropes?|lines?|wires?|nominal|the|of|name|no|nr|number|original|new)\b")
_IDLE = word_set("mooring the of name current present nominal original is has was in for to on at flag done")
_OF_HOURS = frozenset({"running", "total", "working", "use", "date"})
_OF_A_GRADE = word_set("outer inner external internal zone average worst overall end a b c d last line")
_OF_WITHDRAWAL = frozenset({"date", "taken", "put", "from", "use", "status", "line", "tail", "out", "off"})
_DEEDS = frozenset({"inspected", "fitted", "test", "turned", "condemned", "landed", "removed", "cropped", "end"})
# With one of these a heading speaks of another figure or day than the column that it resembles.
_OTHERWISE = word_set(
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
    values: list[str] = field(default_factory=list)  # a sample of the known ones
    proposed: Column | None = None  # a near match, which is not used until the user says so


def unit_word(text: str) -> str:
    return re.sub(r"^in |[\s.()\[\]]", "", text.casefold().strip())


def is_unit(text: str) -> bool:
    return unit_word(text) in FORCE_SPELLINGS or unit_word(text) in LENGTH_SPELLINGS


def _key(text: str) -> str:
    return re.sub(r"number$|nr$", "no", fold(text.replace("#", "no")))


@cache
def _known(table: str) -> dict[str, Column]:
    columns = TABLES[table].values()
    labels = {_key(each.field.label): each for each in columns}
    aliases = {_key(alias): each for each in columns for alias in each.aliases}
    return labels | aliases | {_key(each.name): each for each in columns}


def _suits(field: Field, note: str) -> bool:
    """Whether a figure is still this field's, with such a note in its heading."""
    word = unit_word(_HARMLESS.sub("", note)).strip(",;")
    if field.type is Type.FORCE:
        return not word or word in FORCE_SPELLINGS
    if field.unit in METRES:
        return not word or word in LENGTH_SPELLINGS or word.startswith("circ")
    return not word or word in spellings_of(field.unit)


@lru_cache(maxsize=4000)
def match_heading(table: str, heading: str) -> Match:
    """ "Hours (this month)" and "MBL (ship design)" are other figures than hours and MBL, so they match nothing."""
    match = _match_words(table, heading)
    if match.column and match.column.field.type in FIGURES:
        notes = [each for each in _BRACKETS.findall(heading) if _key(each) not in _known(table) or is_unit(each)]
        if not all(_suits(match.column.field, each) for each in notes or [match.unit or ""]):
            return Match(None, match.unit)
        stated = (unit_word(_HARMLESS.sub("", each)).strip(",;") for each in notes)
        match = match._replace(unit=next(filter(is_unit, stated), match.unit))
    if match.certainty == LOOSE and _VAGUE.fullmatch(_key(_BRACKETS.sub("", heading))):
        return match._replace(certainty=VAGUE)
    return match


def column_of(table: str, heading: str) -> str | None:
    """Return the name of the heading's column, unless it only nearly matches."""
    match = match_heading(table, heading)
    return match.column.name if match.column and match.certainty > NEAR else None


def _match_words(table: str, heading: str) -> Match:
    known = _known(table)
    if not heading or len(heading) > 120:
        return Match(None)
    bracketed, bare = _BRACKETS.findall(heading), _BRACKETS.sub(" ", heading).strip()
    unit = next((unit_word(each) for each in bracketed if is_unit(each)), None)
    if column := known.get(_key(bare)) or known.get(_key(heading)):
        others = (unit_word(each) for each in bracketed if _key(each) not in known or _key(each) in ("utc", "gmt"))
        return Match(
            column, unit or next(others, None), EXACT if _key(column.name) in (_key(bare), _key(heading)) else LOOSE
        )
    if (trailing := _TRAILING_UNIT.match(bare)) and is_unit(trailing[2]):
        bare, unit = trailing[1], unit_word(trailing[2])
    if "hours" in words_of(" ".join(bracketed)) and (timed := _by_words(table, f"{bare} hours")).column:
        return timed._replace(unit=None)  # "Life limit (hrs)" is not the hours run
    spellings = [_key(bare), _key(_FILLER.sub("", bare.replace("_", " "))), *map(_key, bracketed)]
    column = next((known[each] for each in spellings if each in known), None)
    if column is None and len(spellings[0]) > 6:  # a slip of the finger
        alike = [key for key in known if key[:3] == spellings[0][:3] and abs(len(key) - len(spellings[0])) < 2]
        near = get_close_matches(spellings[0], alike, 1, 0.9)
        if near and not _by_words(table, bare).column:
            return Match(known[near[0]], unit, NEAR if is_critical(known[near[0]]) else LOOSE)
    if column is None:
        worded = _by_words(table, bare)
        return worded._replace(unit=unit or worded.unit)
    return Match(column, unit, LOOSE)


def is_critical(column: Column) -> bool:
    """Whether a wrong guess could change a verdict: a strength, a date, hours or a status."""
    kept_apart = (*STANDING_COLUMNS, "result", "abrasion", "void", "valid")
    return (
        column.field.type in (Type.FORCE, *DATES) or column.field.unit in ("h", "months") or column.name in kept_apart
    )


@cache
def _by_word_set(table: str) -> dict[frozenset[str], Column]:
    """A day's column is known with or without the word "date", unless those words are another column's."""
    columns = TABLES[table].values()
    texts = [(text, each) for each in columns for text in (each.field.label, *each.aliases)]
    named = {words_of(text) - _IDLE: each for text, each in (*texts, *((each.name, each) for each in columns))}
    days = [(words_of(text) - _IDLE, each) for text, each in texts if each.field.type in DATES]
    undated = {words - {"date"}: each for words, each in days if len(words) > 2}
    dated = {words | {"date"}: each for words, each in days}
    by_words = (
        undated
        | dated
        | {words: each for words, each in named.items() if "date" not in words or each.field.type in DATES}
    )
    return {words: each for words, each in by_words.items() if words}


def _withdrawal_column(words: frozenset[str]) -> str | None:
    out = words & {"condemned", "landed"} or {"out", "use"} <= words or {"taken", "out"} <= words
    if not (out or {"removed", "use"} <= words):
        return None
    rest = words - _OF_WITHDRAWAL - {"condemned", "landed", "removed"}
    if rest == {"reason"}:
        return "withdrawn_reason"
    return None if rest else "landed" if "landed" in words else "condemned"


def _readings(table: str, words: frozenset[str]) -> Iterator[frozenset[str]]:
    """The words, and then those that are left when more and more of them are taken as said of the whole sheet."""
    yield words
    if table == "log" and "date" in words and not words & {"last", "next", "due", "removed", "condemned"}:
        yield words - _DEEDS - {"line", "tail", "brake", "detailed", "routine", "visual"}
    if table == "log" and "by" in words and words & _DEEDS:
        yield frozenset({"by"})
    if table == "equipment" and "hours" in words:
        yield words - _OF_HOURS - {"line"}
    if "grade" in words and all(each in _OF_A_GRADE or each.isdecimal() for each in words - {"grade"}):
        yield frozenset({"grade"})
    if table == "log" and words & {"condition", "diameter"}:
        yield frozenset(each for each in words - _OF_A_GRADE if not each.isdecimal())
    yield words - {"line"}
    if len(words - {"line", "no"}) > 0:
        yield words - {"line", "no"}


def _by_words(table: str, heading: str) -> Match:
    spelt, columns = spelt_words(heading), TABLES[table]
    endings = [(spelt, None), *([(spelt[:-1], spelt[-1])] if len(spelt) > 1 and spelt[-1] in UNITS else [])]
    for listed, unit in endings:
        words = frozenset(usual(listed)) - _IDLE
        column = columns.get(_withdrawal_column(words) or "")
        known = _by_word_set(table)
        column = column or next((known[each] for each in _readings(table, words) if each in known), None)
        if column and (unit is None or column.field.type in FIGURES):
            return Match(column, unit, WORDED)
    return Match(None)


def near_columns(table: str, heading: str) -> list[Column]:
    """Those whose words the heading holds among others, the fullest match first."""
    words = words_of(heading) - _IDLE
    held = [
        (len(each), column)
        for each, column in _by_word_set(table).items()
        if each < words
        and not (
            (words - each) & _OTHERWISE
            or (each <= {"date", "no", "id", "line", "tail", "use", "type", "l"} and each != {"date"})
        )
    ]
    return [column for _, column in sorted(held, key=lambda pair: -pair[0])]

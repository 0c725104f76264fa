"""Recognising one heading: which column it is, and in what unit."""

import re
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import NamedTuple

from shipmoor.fields import FIGURES, Field, Type
from shipmoor.spreadsheets.columns import TABLES, Column
from shipmoor.units import FORCE_SPELLINGS, LENGTH_SPELLINGS, METRES, fold, spellings_of

EXACT, LOOSE, VAGUE = 3, 2, 1
# These give way to any other heading for their column: a ship arrives before she is all fast.
_VAGUE = re.compile(r"(arrival|departure)(time)?|(item|line|rope|wire|tail)(no)?|ref(erence)?|size|hours|hrs|status")
# Words in brackets that leave a figure's meaning as it is.
_HARMLESS = re.compile(
    r"(?i)\b(min(imum)?|dry|wet|new|spliced|nom(inal)?|approx|original|total|actual|measured|rated|each|"
    r"as|per|cert(ificate|ified)?|supplied|to date|in|1 ?(-|to) ?7)\b"
)
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_TRAILING_UNIT = re.compile(r"(?i)^(.+?)[\s_,/-]+(?:in[\s_]+)?(\S+?)\.?$")
_FILLER = re.compile(r"(?i)\b(mooring|ropes?|lines?|wires?|nominal|the|of|name|no|nr|number|original|new)\b")


class Match(NamedTuple):
    column: Column | None
    unit: str | None = None  # as written, in lower case
    certainty: int = 0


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
    spellings = [_key(bare), _key(_FILLER.sub("", bare.replace("_", " "))), *map(_key, bracketed)]
    column = next((known[each] for each in spellings if each in known), None)
    if column is None and len(spellings[0]) > 6:  # a slip of the finger
        alike = [key for key in known if key[:3] == spellings[0][:3] and abs(len(key) - len(spellings[0])) < 2]
        near = get_close_matches(spellings[0], alike, 1, 0.9)
        column = known[near[0]] if near else None
    return Match(column, unit, LOOSE if column else 0)

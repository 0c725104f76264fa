"""Reduce a heading to the set of its words, so that their order, spelling and spacing do not count."""

import re
from functools import lru_cache

from shipmoor.units import FORCE_SPELLINGS, LENGTH_SPELLINGS, meanings_by_word

_STANDARD_SPELLINGS = meanings_by_word({
    "no": "no nr num number nos", "id": "id ident identification identifier code",
    "date": "date dt dated day datetime since", "hours": "hours hour hrs hr",
    "line": "line lines rope ropes wire wires hawser hawsers mainline", "tail": "tail tails pennant pennants",
    "shackle": "shackle shackles link", "winch": "winch winches", "drum": "drum drums",
    "fitting": "fitting fittings chock bitt bitts bollard fairlead roller",
    "certificate": "certificate cert certs", "maker": "maker makers manufacturer mfr manuf",
    "diameter": "diameter dia diam", "length": "length len lgth", "material": "material matl fibre fiber",
    "max": "max maximum limit allowed allowable permitted", "min": "min minimum",
    "received": "received recd rcvd receipt receive",
    "fitted": "fitted fit installed installation install rigged assigned attached commissioned",
    "inspected": "inspected inspection inspections inspect insp check checked checks examined",
    "turned": "turned turning reversed reversal e4e efe rotated", "use": "use used usage service",
    "condemned": "condemned condemn condemnation retired retirement retire discarded discard withdrawn withdrawal "
    "scrapped scrap decommissioned rejected",
    "landed": "landed landing offlanded disposed disposal ashore offloaded",
    "removed": "removed removal unrigged uninstalled", "reason": "reason reasons cause why",
    "grade": "grade grades grading rating abrasion", "condition": "condition cond result outcome",
    "remarks": "remarks remark comments comment notes note observation observations",
    "void": "void voided deleted delete cancelled canceled", "position": "position pos",
    "break": "break breaking", "test": "test tested", "running": "running run",
})  # fmt: skip
_OTHER_WORDS = (
    "mooring the of name current present nominal original is has was in on at by to for from out off taken put first "
    "last latest next due total working tag asset unique item equipment key kind type load force strength design "
    "safe brake holding capacity rendering mbl mbs ldbf tdbf swl wll bhc port berth fast made cast let go all side "
    "time end zone outer inner external internal average worst overall done status state active valid flag life "
    "months board detailed routine visual construction location station call residual cropped measured broken "
    "serviceable product supplied delivered tbl oid arrival departure alongside duration serial master detail details"
)
_WORDS = {word: word for word in _OTHER_WORDS.split()} | _STANDARD_SPELLINGS
UNITS = frozenset(FORCE_SPELLINGS) | frozenset(LENGTH_SPELLINGS)
_TOKEN = re.compile(r"[A-Z]+(?=[A-Z][a-z]{2})|[A-Z]?[a-z]+|[A-Z]+|[0-9]+|[^\W\d_]+")


@lru_cache(maxsize=8000)
def _split_into_known_words(letters: str) -> tuple[str, ...] | None:
    """Return the fewest known words that spell these letters, or None. The last word may be a unit."""
    if letters in _WORDS or letters in UNITS:
        return (letters,)
    splits = []
    for end in range(2, len(letters)):
        if letters[:end] in _WORDS and (rest := _split_into_known_words(letters[end:])):
            splits.append((letters[:end], *rest))
    return min(splits, key=len, default=None)


def _split_chunk(chunk: str) -> list[str]:
    """Return the words in a run of letters or digits: split at capitals if that gives known words, else by spelling."""
    tokens = [token.casefold() for token in _TOKEN.findall(chunk)]
    if all(token in _WORDS for token in tokens[:-1]) and _split_into_known_words(tokens[-1]) == (tokens[-1],):
        return tokens
    if words := _split_into_known_words(chunk.casefold()):
        return list(words)
    return [word for token in tokens for word in _split_into_known_words(token) or [token]]


def split_heading(heading: str) -> list[str]:
    """Return a heading's words in order and in lower case. Words that were run together are separated."""
    text = heading[:120].replace("#", " no ").replace("E4E", "EFE")
    return [word for chunk in re.findall(r"[^\W\d_]+|[0-9]+", text) for word in _split_chunk(chunk)]


def standard_spellings(words: list[str]) -> list[str]:
    """Return each word in its standard spelling. A final "on" or "at", as in "Fitted on", becomes "date"."""
    standard = [_WORDS.get(word, word) for word in words]
    if len(words) > 1 and words[-1] in ("on", "at"):
        standard[-1] = "date"
    return standard


@lru_cache(maxsize=8000)
def words_of(heading: str) -> frozenset[str]:
    """Return the set of a heading's words, in their standard spellings."""
    return frozenset(standard_spellings(split_heading(heading)))

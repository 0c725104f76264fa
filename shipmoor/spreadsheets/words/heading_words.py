"""A heading as the set of its words, so that their order, spelling and spacing do not count."""

import re
from functools import lru_cache

from shipmoor.units import FORCE_SPELLINGS, LENGTH_SPELLINGS, by_word

_USUAL = by_word({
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
_PLAIN = (
    "mooring the of name current present nominal original is has was in on at by to for from out off taken put first "
    "last latest next due total working tag asset unique item equipment key kind type load force strength design "
    "safe brake holding capacity rendering mbl mbs ldbf tdbf swl wll bhc port berth fast made cast let go all side "
    "time end zone outer inner external internal average worst overall done status state active valid flag life "
    "months board detailed routine visual construction location station call residual cropped measured broken "
    "serviceable product supplied delivered tbl oid arrival departure alongside duration serial master detail details"
)
_WORDS = {word: word for word in _PLAIN.split()} | _USUAL
UNITS = frozenset(FORCE_SPELLINGS) | frozenset(LENGTH_SPELLINGS)
_TOKEN = re.compile(r"[A-Z]+(?=[A-Z][a-z]{2})|[A-Z]?[a-z]+|[A-Z]+|[0-9]+|[^\W\d_]+")


@lru_cache(maxsize=8000)
def _parted(run: str) -> tuple[str, ...] | None:
    """The fewest known words that spell it. The last may be a unit."""
    if run in _WORDS or run in UNITS:
        return (run,)
    splits = ((run[:end], *rest) for end in range(2, len(run)) if run[:end] in _WORDS and (rest := _parted(run[end:])))
    return min(splits, key=len, default=None)


def spelt_words(heading: str) -> list[str]:
    """In order and in lower case, with words that were run together parted."""
    words: list[str] = []
    for chunk in re.findall(r"[^\W\d_]+|[0-9]+", heading[:120].replace("#", " no ").replace("E4E", "EFE")):
        tokens = [each.casefold() for each in _TOKEN.findall(chunk)]
        known = all(each in _WORDS for each in tokens[:-1]) and _parted(tokens[-1]) == (tokens[-1],)
        words += (
            tokens
            if known
            else _parted(chunk.casefold()) or [word for each in tokens for word in _parted(each) or [each]]
        )
    return words


def usual(words: list[str]) -> list[str]:
    """Each in its usual spelling. A closing "on" or "at" asks for a date."""
    dated = len(words) > 1 and words[-1] in ("on", "at")
    return [_WORDS.get(each, each) for each in (words[:-1] if dated else words)] + (["date"] if dated else [])


@lru_cache(maxsize=8000)
def words_of(heading: str) -> frozenset[str]:
    return frozenset(usual(spelt_words(heading)))

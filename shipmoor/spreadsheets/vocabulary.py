"""The words that ships use for kinds, fibres, events and results."""

import re
from difflib import get_close_matches
from functools import lru_cache

from shipmoor.fields import Field
from shipmoor.units import fold


def _by_word(words: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, listed in words.items() for word in listed.split()}


_MATERIALS = _by_word({
    "wire": "wire wires steel swr gswr iwrc",
    "hmpe": "hmpe uhmwpe uhmpe hppe dyneema spectra amsteel plasma steelite acera lankoforce highmoduluspolyethylene",
    "aramid": "aramid kevlar twaron technora",
    "polyester": "polyester pes pet dacron terylene",
    "nylon": "nylon polyamide pa pa6 pa66 perlon",
    "polypropylene": "polypropylene polyprop pp polysteel danline polyolefin",
    "mixed": "mixed mix blend blended composite euroflex",
    "natural": "natural manila sisal hemp coir",
})  # fmt: skip
# The first kind that has a word in the text is taken: a "rope tail" is a tail, and a "tail shackle" a shackle.
_KINDS = {
    "shackle": "shackle shackles link links tonsberg mandal",
    "tail": "tail tails pennant pennants pendant stretcher",
    "winch": "winch winches",
    "capstan": "capstan capstans",
    "fitting": "fitting fittings chock chocks bitt bitts bollard bollards fairlead fairleads roller rollers",
    "gear": "gear anchor anchors chain windlass stopper stoppers messenger heaving",
    "line": "line lines rope ropes wire wires hawser hawsers mainline",
}
_SYNONYMS = {
    "event": _by_word({
        "inspection": "inspected inspect routine routineinspection visual visualinspection monthlyinspection",
        "detailed inspection": "detailed fullinspection annualinspection",
        "fit": "fitted rig rigged install installed",
        "remove": "removed unrig unrigged",
        "end-for-end": "endforended e4e efe reversed endtoend",
        "crop": "cropped cropping",
        "condemn": "condemned retired",
        "dispose": "disposed disposal landed",
        "residual test": "residual residualstrengthtest",
        "brake test": "bhctest brakerenderingtest renderingtest",
        "lubrication": "lubricated greased",
        "repair": "repaired",
        "splice": "spliced respliced",
    }),
    "result": _by_word({"good": "ok satisfactory sat pass passed", "monitor": "watch", "unfit": "failed fail"}),
    "service": _by_word({
        "head": "headline headlines", "stern": "sternline sternlines",
        "breast": "breastline breastlines fwdbreast aftbreast", "spring": "springs springline fwdspring aftspring",
    }),
    "side": _by_word({"port": "p ps portside", "starboard": "s sb stbd", "centre": "c cl center"}),
    "kind": {"l": "line", "t": "tail"},
}  # fmt: skip
_UNKNOWN = frozenset({"", "na", "nil", "none", "unknown", "notknown", "notavailable", "tba", "tbc", "nk", "null"})
_CONSTRUCTION = re.compile(r"(?i)\b[0-9]{1,2} ?[x×] ?[0-9]{1,2}(?:[ -]?(?:WS|IWRC|FC)\b)*|\b[0-9]{1,2}[ -]?strand")


def means_unknown(text: str) -> bool:
    """N/A, a dash, a question mark and the like."""
    return len(text) < 16 and fold(text) in _UNKNOWN


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


@lru_cache(maxsize=2000)
def material_in(text: str) -> str | None:
    core = re.split(r"(?i)\b(?:with|w/)|\w+ (?:jacket|cover|sheath)", text)[0] or text  # a jacket's fibre bears no load
    found = set()
    for word in (fold(core), *_words(core)):
        near = (
            [word] if word in _MATERIALS else get_close_matches(word, _MATERIALS, 1, 0.86) if 4 < len(word) < 15 else []
        )
        found |= {_MATERIALS[each] for each in near}
        if word == fold(core) and word in _MATERIALS:
            break
    if len(found) > 1:
        return "mixed" if found <= {"polyester", "polypropylene", "nylon", "mixed"} else None
    return found.pop() if found else None


def kinds_in(text: str) -> list[str]:
    words = set(_words(text))
    return [kind for kind, listed in _KINDS.items() if words.intersection(listed.split())]


def kind_in(text: str) -> str | None:
    """None for a text that names several, such as "Ropes & Tails"."""
    kinds = kinds_in(text)
    return kinds[0] if len(kinds) == 1 or (kinds and not re.search(r"(?i)[&/,+]|\b(and|or|with)\b", text)) else None


def construction_in(text: str) -> str | None:
    found = _CONSTRUCTION.search(text)
    return found[0] if found else None


def meaning_of(field: Field, text: str) -> str | None:
    """One of the field's choices."""
    key = fold(text)
    exact = next((choice for choice, label in field.choices.items() if key in (fold(choice), fold(label))), None)
    by_words = material_in if field.name == "material" else kind_in if field.name == "kind" else lambda _: None
    return exact or _SYNONYMS.get(field.name, {}).get(key) or by_words(text[:200])

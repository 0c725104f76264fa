"""The words that ships use for kinds, fibres, events and results."""

import re
from difflib import get_close_matches
from functools import lru_cache

from shipmoor.fields import Field
from shipmoor.units import by_word, fold

_MATERIALS = by_word({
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
    "event": by_word({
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
    "result": by_word({"good": "ok satisfactory sat pass passed", "monitor": "watch", "unfit": "failed fail"}),
    "service": by_word({
        "head": "headline headlines", "stern": "sternline sternlines",
        "breast": "breastline breastlines fwdbreast aftbreast", "spring": "springs springline fwdspring aftspring",
    }),
    "side": by_word({"port": "p ps portside", "starboard": "s sb stbd", "centre": "c cl center"}),
    "kind": {"l": "line", "t": "tail"},
}  # fmt: skip
_UNKNOWN = frozenset({"", "na", "nil", "none", "unknown", "notknown", "notavailable", "tba", "tbc", "nk", "null"})
OUT_OF_USE = re.compile(
    r"(?i)\b(condemn(ed)?|retired|scrap(ped)?|discarded|landed|off-?landed|disposed|ashore|withdrawn|unfit|"
    r"unserviceable|rejected|out of (use|service)|do not use|not to be used)\b"
)
DITTO = re.compile(r"""(?i)["”〃]{1,2}|''|,,|-? ?do\.? ?-?|ditto|(same )?as above|same""")
_NOT_BEARING = r"(?:jacket(?:ed)?|cover(?:ed)?|sheath|tails?|eyes?|guards?|sleeves?|coating|protection)\b"
_SAID_OF_STEEL = re.compile(r"steel|wires?|ropes?|core|galv\w*|stainless|mooring|iwrc|fc|ws|\w*[0-9]\w*|x")
_CONSTRUCTION = re.compile(r"(?i)\b[0-9]{1,2} ?[x×] ?[0-9]{1,2}(?:[ -]?(?:WS|IWRC|FC)\b)*|\b[0-9]{1,2}[ -]?strand")


def means_unknown(text: str) -> bool:
    """N/A, a dash, a question mark and the like."""
    return len(text) < 16 and fold(text) in _UNKNOWN


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


@lru_cache(maxsize=2000)
def material_in(text: str) -> str | None:
    # The fibre of a jacket or a tail is not the rope's.
    core = re.split(rf"(?i)\b(?:with|w/)(?=.*{_NOT_BEARING})|\w+ (?:jacket|cover|sheath)", text)[0] or text
    found = set()
    for word in (fold(core), *_words(core)):
        near = (
            [word] if word in _MATERIALS else get_close_matches(word, _MATERIALS, 1, 0.86) if 4 < len(word) < 15 else []
        )
        if near != ["steel"] or all(map(_SAID_OF_STEEL.fullmatch, _words(core))):  # "Super Steel" is a fibre rope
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
    if len(kinds) > 1 and re.search(r"(?i)[&/,+]|\b(and|or|with)\b", text):
        return None
    subject = re.split(r"(?i)\b(?:on|for|at)\b|\(", text)[0]
    kinds = kinds_in(subject) or kinds
    if kinds in (["winch", "line"], ["capstan", "line"]):  # a "winch rope" is a rope, and a "rope winch" a winch
        return [kind for word in _words(subject if kinds_in(subject) else text) for kind in kinds_in(word)][-1]
    return kinds[0] if kinds else None


def construction_in(text: str) -> str | None:
    found = _CONSTRUCTION.search(text)
    return found[0] if found else None


def meaning_of(field: Field, text: str) -> str | None:
    """One of the field's choices."""
    key = fold(text)
    exact = next((choice for choice, label in field.choices.items() if key in (fold(choice), fold(label))), None)
    by_words = material_in if field.name == "material" else kind_in if field.name == "kind" else lambda _: None
    return exact or _SYNONYMS.get(field.name, {}).get(key) or by_words(text[:200])

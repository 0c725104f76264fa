"""Recognise the words that ships use for kinds, fibres, events and results."""

import re
from collections.abc import Callable
from difflib import get_close_matches
from functools import lru_cache

from shipmoor.fields import Field
from shipmoor.units import meanings_by_word, name_key, normalize_for_matching, word_set

_MATERIALS = meanings_by_word({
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
    "event": meanings_by_word({
        "inspection": "inspected inspect check checked monthlycheck routine routineinspection visual "
        "visualinspection monthlyinspection",
        "detailed inspection": "detailed fullinspection annualinspection",
        "fit": "fitted rig rigged install installed putinuse putinservice putintoservice installedonwinch "
        "fittedonwinch installedondrum fittedondrum",
        "remove": "removed unrig unrigged",
        "end-for-end": "endforended e4e efe reversed endtoend turned turnedendforend",
        "crop": "cropped cropping",
        "condemn": "condemned retired discarded withdrawn scrapped",
        "dispose": "disposed disposal landed",
        "residual test": "residual residualstrengthtest",
        "brake test": "bhctest brakerenderingtest renderingtest",
        "lubrication": "lubricated greased",
        "repair": "repaired",
        "splice": "spliced respliced",
    }),
    "result": meanings_by_word({
        "good": "ok satisfactory sat pass passed verygood excellent new asnew sound fitforuse serviceable",
        "monitor": "watch fair",
        "unfit": "failed fail notfit notfitforuse unserviceable condemn condemned discard discarded reject rejected",
    }),
    "service": meanings_by_word({
        "head": "headline headlines", "stern": "sternline sternlines",
        "breast": "breastline breastlines fwdbreast aftbreast", "spring": "springs springline fwdspring aftspring",
    }),
    "side": meanings_by_word({
        "port": "p ps portside portsideto",
        "starboard": "s sb stb stbd stbdside starboardside", "centre": "c cl center",
    }),
    "kind": {"l": "line", "t": "tail"},
}  # fmt: skip
_UNKNOWN = frozenset({"", "na", "nil", "none", "unknown", "notknown", "notavailable", "tba", "tbc", "nk", "null"})
MARKS = frozenset("✓✔√☑✗✘×")
OUT_OF_USE = re.compile(
    r"(?i)\b(condemn(ed)?|retired|scrap(ped)?|discarded|landed|off-?landed|disposed|ashore|withdrawn|unfit|"
    r"unserviceable|rejected|out of (use|service)|do not use|not to be used)\b"
)
FITNESS_LABELS = {
    "good": "Fit for use", "monitor": "Fit for use, but to be watched", "repair": "Damaged", "unfit": "Unfit for use",
    "condemned": "Condemned or withdrawn", "landed": "Landed: no longer on board", "void": "Entered in error",
}  # fmt: skip
DEFECT = "defect"  # any word or column that reports damage may be given this meaning
WITHDRAWN = ("unfit", "condemned", "landed")
# The first that matches is taken.
_FITNESS_PATTERNS = {
    name: re.compile(rf"(?i)\b({pattern})\b")
    for name, pattern in {
        "void": r"^(void(ed)?|deleted|cancell?ed|duplicate|entered in error|"
        r"not (tested|done|inspected|checked))$",
        "landed": r"(?<!be )(?<!not )(?<!yet )((off-? ?)?(landed(?! on ?board)|loaded ashore)|offloaded|disposed|"
        r"lost overboard|"
        r"(sent|put|gone) ashore)|^(ashore|lost)$",
        "condemned": r"condemn(ed)?|retired?|scrap(ped)?|discard(ed)?|withdrawn|reject(ed)?|decommissioned|obsolete|"
        r"(out of|removed from|taken from) (use|service)|do not use|not to be used|written off|downgraded|"
        r"binned|cut up|red.?tag(ged)?|beyond repair|not for (mooring|use)|"
        r"(be|not|yet) (landed|disposed)|(for|awaiting) (disposal|landing)",
        "unfit": r"unfit|unserviceable|unusable|unsafe|not (fit|serviceable|usable|safe)|u/s|fail(ed)?|parted|broken|"
        r"cracked",
        "repair": r"damaged?|poor|bad|defective|replace|repair|quarantined?|not (good|ok)|unsatisfactory",
        "monitor": r"fair|monitor|watch|worn|chafed|average",
    }.items()
}
_CRITERION = re.compile(r"(?i)\b(discard|retire|condemn|scrap) (at|after|when|if|criteria|limit)\b")
_UNFIT = re.compile(r"(?i)\b(parted|unfit|not fit|unserviceable|unusable|unsafe)\b")
_NEGATED = re.compile(
    r"(?i)\b(no|not|nil|never|nearly|almost) (damaged?|defects?|condemned|retired|withdrawn|parted|broken|worn)\b"
)
# With one of these, a status may be about another rope, a part of this one, or a past or future withdrawal.
_QUALIFIERS = re.compile(
    r"(?i)\b(return(ed)?|back|reinstated|refitted|replac(es|ed|ing|ement)|old|previous|if|when|after|by|due|next|"
    r"sample|piece|end|eye|tail|yarns?|strands?|wires?|guard|sleeve)\b"
)
_GOOD_WORDS = word_set(
    "good ok okay new use service spare active satisfactory sound fit fitted rigged installed serviceable excellent "
    "stock store stored reserve unused onboard board available operational working standby normal pass passed"
)
_GOOD_OR_NEUTRAL_WORDS = _GOOD_WORDS | word_set("in on for very as brand condition order and drum winch like")
FOOTER = re.compile(
    r"(?i)[#* ]*((grand |sub ?)?totals?\b(?!\S*[0-9])|page [0-9]|date ?:|end of\b|"
    r"(checked|prepared|approved|verified|signed|updated|printed|exported|generated)\b)"
)
DITTO = re.compile(r"""(?i)["”〃]{1,2}|''|,,|-? ?do\.? ?-?|ditto|(same )?as above|same""")
_COVER_OR_ATTACHMENT = r"(?:jacket(?:ed)?|cover(?:ed)?|sheath|tails?|eyes?|guards?|sleeves?|coating|protection)\b"
_STEEL_WIRE_WORD = re.compile(r"steel|wires?|ropes?|core|galv\w*|stainless|mooring|iwrc|fc|ws|\w*[0-9]\w*|x")
_CONSTRUCTION = re.compile(r"(?i)\b[0-9]{1,2} ?[x×] ?[0-9]{1,2}(?:[ -]?(?:WS|IWRC|FC)\b)*|\b[0-9]{1,2}[ -]?strand")


def means_unknown(text: str) -> bool:
    """Return whether a text is blank, N/A, a dash, a question mark or the like."""
    return len(text) < 16 and normalize_for_matching(text) in _UNKNOWN and text not in MARKS


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", name_key(text))


def _material_word_like(word: str) -> str | None:
    """Return the known word for a material that this word is, allowing for a typing error."""
    if word in _MATERIALS:
        return word
    if 4 < len(word) < 15 and (closest := get_close_matches(word, _MATERIALS, 1, 0.86)):
        return closest[0]
    return None


@lru_cache(maxsize=2000)
def material_in(text: str) -> str | None:
    """Return the material that a description names, or None if it names none or several that do not blend."""
    # The fibre of a jacket or a tail is not the rope's.
    core = re.split(rf"(?i)\b(?:with|w/)(?=.*{_COVER_OR_ATTACHMENT})|\w+ (?:jacket|cover|sheath)", text)[0] or text
    whole, words = normalize_for_matching(core), _words(core)
    materials = set()
    for word in (whole, *words):
        known_word = _material_word_like(word)
        is_brand_name = known_word == "steel" and not all(map(_STEEL_WIRE_WORD.fullmatch, words))
        if known_word and not is_brand_name:  # "Super Steel" is a fibre rope
            materials.add(_MATERIALS[known_word])
        if word == whole and word in _MATERIALS:
            break
    if len(materials) > 1:
        return "mixed" if materials <= {"polyester", "polypropylene", "nylon", "mixed"} else None
    return materials.pop() if materials else None


def kinds_in(text: str) -> list[str]:
    words = set(_words(text))
    return [kind for kind, listed in _KINDS.items() if words.intersection(listed.split())]


def kind_in(text: str) -> str | None:
    """Return the kind of item that a text names. Return None if it lists several, as "Ropes & Tails" does."""
    kinds = kinds_in(text)
    if len(kinds) > 1 and re.search(r"(?i)[&/,+]|\b(and|or|with)\b", text):
        return None
    subject = re.split(r"(?i)\b(?:on|for|at)\b|\(", text)[0]
    kinds = kinds_in(subject) or kinds
    if kinds in (["winch", "line"], ["capstan", "line"]):  # a "winch rope" is a rope, and a "rope winch" a winch
        phrase = subject if kinds_in(subject) else text
        kinds_in_order = [kind for word in _words(phrase) for kind in kinds_in(word)]
        return kinds_in_order[-1]
    return kinds[0] if kinds else None


@lru_cache(maxsize=2000)
def fitness_in(text: str) -> str | None:
    """Return the fitness that a status gives an item, as a key of STANDINGS. Return None if it is unclear."""
    status = _NEGATED.sub("ok", text[:300].replace("_", " "))
    fitness = next((name for name, pattern in _FITNESS_PATTERNS.items() if pattern.search(status)), None)
    if fitness in WITHDRAWN and _QUALIFIERS.search(status):
        return None
    if fitness:
        return fitness
    words = _words(status)
    is_good = _GOOD_OR_NEUTRAL_WORDS.issuperset(words) and _GOOD_WORDS.intersection(words)
    return "good" if is_good else None


def may_be_withdrawn(text: str) -> bool:
    """Return whether free text has a word for withdrawal, whatever that word refers to.

    A criterion, as in "discard at 5000 h", does not count.
    """
    if not text:
        return False
    remainder = _CRITERION.sub("", _NEGATED.sub("", text[:4000]))
    patterns = (_FITNESS_PATTERNS["landed"], _FITNESS_PATTERNS["condemned"], _UNFIT)
    return any(pattern.search(remainder) for pattern in patterns)


def result_in(text: str) -> str | None:
    """Return the inspection result that a text gives, or None if it is unclear."""
    fitness = fitness_in(text)
    if fitness in WITHDRAWN:
        return "unfit"
    return None if fitness == "void" else fitness


def fitness_in_title(title: str) -> str | None:
    """Return the fitness that the title of a sheet or a section gives. There, "wires" and "tails" are whole items."""
    return fitness_in(re.sub(r"(?i)\b(wires?|tails?|old)\b", "", title))


def construction_in(text: str) -> str | None:
    found = _CONSTRUCTION.search(text)
    return found[0] if found else None


_FREE_TEXT_READERS: dict[str, Callable[[str], str | None]] = {
    "material": material_in,
    "kind": kind_in,
    "result": result_in,
}


def meaning_of(field: Field, text: str) -> str | None:
    """Return the choice of this field that a text means, or None."""
    key = normalize_for_matching(text)
    exact = next(
        (
            choice
            for choice, label in field.choices.items()
            if key in (normalize_for_matching(choice), normalize_for_matching(label))
        ),
        None,
    )
    if meaning := exact or _SYNONYMS.get(field.name, {}).get(key):
        return meaning
    read_free_text = _FREE_TEXT_READERS.get(field.name)
    return read_free_text(text[:200]) if read_free_text else None

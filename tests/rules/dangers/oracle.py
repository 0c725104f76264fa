"""Which dangers are open, worked out from a plain list of what happened. It uses nothing of shipmoor's."""

from dataclasses import dataclass
from datetime import date

DAMAGED, REINSPECT = "item.discard_criteria", "item.reinspection_needed"
PARTED, ASKED = "item.parted", "item.repair_needed"
WEAK, OVERLOADED, CONDEMNED = "line.residual_low", "line.wll_exceeded", "item.condemned_in_service"
CODES = frozenset({DAMAGED, REINSPECT, PARTED, ASKED, WEAK, OVERLOADED, CONDEMNED})

FIXED = ("B", "C", "W")
LOOKS = ("good", "detailed", "unfit", "worn", "worn at the eye", "worn in the middle", "repair asked")
WORK = ("crop", "splice of no length", "repair", "maintenance")


@dataclass
class Fact:
    number: int  # in the order of entry
    what: str
    tag: str
    day: date
    entered: date  # by the computer's clock
    claim: object = None  # of work: "all", "the repair", "blank repair row", the number of a fact, or nothing
    signed: bool = False
    place: str | None = None


def in_order(facts):
    return sorted(facts, key=lambda fact: (fact.day, fact.number))


def follows(remedy, raised, today):
    """One dated after today ends nothing until its day, nor ever a danger that was entered after it."""
    was_still_to_come = remedy.number < raised.number and remedy.day > raised.entered
    return (remedy.day, remedy.number) > (raised.day, raised.number) and remedy.day <= today and not was_still_to_come


def can_remedy(work, raised):
    """Every crop takes 3 m from end A, where the eye is."""
    match raised.what:
        case "parted":
            return work.what == "crop"
        case "worn in the middle":
            return work.what == "repair" and work.signed
        case "worn at the eye":
            return work.what == "crop" or (work.what == "repair" and work.signed)
        case "condemn":
            return work.what == "repair"
    return work.what in ("crop", "repair")


def _says_so(work, raised):
    names_another = isinstance(work.claim, int) or work.claim == "no"
    return work.claim in ("all", raised.number) or (raised.what == "parted" and not names_another)


def _damage(raised, facts, today):
    done = (fact for fact in facts if fact.what in WORK and follows(fact, raised, today))
    work = next((fact for fact in done if _says_so(fact, raised) and can_remedy(fact, raised)), None)
    own_code = {"parted": PARTED, "condemn": CONDEMNED}.get(raised.what)
    if work is None:
        return own_code or DAMAGED
    sound = ("detailed",) if raised.what == "parted" else ("good", "detailed")
    if any(fact.what in sound and follows(fact, work, today) and follows(fact, raised, today) for fact in facts):
        return None
    return own_code or REINSPECT


def _requests(facts, today):
    waiting = []
    for fact in facts:
        if fact.what == "repair asked":
            waiting.append(fact)
        elif fact.what in WORK:
            open_to_it = [request for request in waiting if follows(fact, request, today)]
            one = fact.claim == "the repair" or (fact.claim == "blank repair row" and len(open_to_it) == 1)
            named = (
                open_to_it[-1:] if one else [request for request in open_to_it if fact.claim in ("all", request.number)]
            )
            waiting = [request for request in waiting if request not in named]
    return waiting


def _is_weak(test, facts, today):
    crop = next((fact for fact in facts if fact.what == "crop" and follows(fact, test, today)), None)
    better = (fact for fact in facts if fact.what == "tested at 90%" and fact.day > test.day)
    return not (crop and any(follows(retest, crop, today) and follows(retest, test, today) for retest in better))


def rigged(facts, until=date.max):
    """The line at each position."""
    lines = {}
    for fit in (fact for fact in in_order(facts) if fact.what == "fit" and fact.day <= until):
        lines = {place: tag for place, tag in lines.items() if tag != fit.tag} | {fit.place: fit.tag}
    return lines


def _at_p1_on(facts, day):
    """Tail T is always at P1. A load has no time of day, so it reaches each line that was there on its day."""
    fitted = {fact.tag for fact in facts if (fact.what, fact.place, fact.day) == ("fit", "P1", day)}
    before = rigged([fact for fact in facts if fact.day < day]).get("P1")
    return fitted | {before, "T"} if fitted or before else set()


def _is_overloaded(tag, facts, today):
    def reaches(load):
        return load.tag == tag or ("T" in (tag, load.tag) and {tag, load.tag} <= _at_p1_on(facts, load.day))

    looks = [fact for fact in facts if fact.tag == tag and fact.what in LOOKS]
    loads = (fact for fact in facts if fact.what == "overload" and reaches(fact))
    return any(not any(follows(look, load, today) for look in looks) for load in loads)


def open_dangers(all_facts, today):
    """Return the open dangers, as pairs of a finding's code and a tag."""
    found = set()
    for tag in {"T", *(fact.tag for fact in all_facts)}:
        facts = in_order(fact for fact in all_facts if fact.tag == tag)
        if condemned := [] if tag in FIXED else [fact for fact in facts if fact.what == "condemn"]:
            found |= {(CONDEMNED, tag)} if tag in ("T", *rigged(all_facts).values()) else set()
            if condemned[0].day <= today:
                continue
        harms = ("parted", "unfit", "condemn") if tag in FIXED else ("parted", "unfit")
        harm = (fact for fact in facts if fact.what in harms or fact.what.startswith("worn"))
        codes = {_damage(fact, facts, today) for fact in harm}
        codes.add(ASKED if _requests(facts, today) else None)
        codes.add(
            WEAK if any(fact.what == "tested at 55%" and _is_weak(fact, facts, today) for fact in facts) else None
        )
        codes.add(OVERLOADED if tag not in FIXED and _is_overloaded(tag, all_facts, today) else None)
        found |= {(code, tag) for code in codes if code}
    return found

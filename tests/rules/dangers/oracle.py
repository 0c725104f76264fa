"""Which dangers are open, worked out from a plain list of what happened. It uses nothing of shipmoor's."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

DAMAGED, REINSPECT = "item.discard_criteria", "item.reinspection_needed"
PARTED, ASKED = "item.parted", "item.repair_needed"
WEAK, OVERLOADED, CONDEMNED = "line.residual_low", "line.wll_exceeded", "item.condemned_in_service"
STRAINED, BRAKE_DUE, SUSPECT = "fitting.overloaded", "winch.brake_test_due", "line.batch_suspect"
CODES = frozenset({DAMAGED, REINSPECT, PARTED, ASKED, WEAK, OVERLOADED, CONDEMNED, STRAINED, BRAKE_DUE})

FIXED = ("B", "C", "W")
SISTERS = ("L", "L2", "S1", "S2")  # of one product
DETAILED, MEASURED = ("detailed", "measured in detail"), ("measured", "measured in detail")
SOUND = ("good", "detailed", *MEASURED)
LOOKS = (*SOUND, "unfit", "worn", "worn at the eye", "worn in the middle", "repair asked")
# In tonnes. Each load is over the WLL of 30 t. The chock's SWL is 64 t, and the brake is set to 36 t.
LOADS = {f"load of {tonnes} t": tonnes for tonnes in (31, 45, 46, 66)}
TESTS = {"tested at 55%": 33, "tested at 90%": 54}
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
    if raised.tag in FIXED:
        return work.what == "repair"
    return work.what == "crop" or (work.what == "repair" and work.signed)


def _says_so(work, raised):
    names_another = isinstance(work.claim, int) or work.claim == "no"
    return work.claim in ("all", raised.number) or (raised.what == "parted" and not names_another)


def _damage(raised, facts, today):
    done = (fact for fact in facts if fact.what in WORK and follows(fact, raised, today))
    work = next((fact for fact in done if _says_so(fact, raised) and can_remedy(fact, raised)), None)
    own_code = {"parted": PARTED, "condemn": CONDEMNED}.get(raised.what)
    if work is None:
        return own_code or DAMAGED
    sound = DETAILED if raised.what == "parted" else MEASURED if raised.what.startswith("worn") else SOUND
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


def _at_p1(facts, load):
    """Return what was at P1 for a load or a parting. Tail T and chock C always are.

    A load has no time of day, so it reaches each line that was there on its day. A parting does not reach a line
    that was rigged after the report.
    """
    fits = (fact for fact in facts if (fact.what, fact.place, fact.day) == ("fit", "P1", load.day))
    fitted = {fit.tag for fit in fits if load.what != "parted" or fit.number < load.number}
    before = rigged([fact for fact in facts if fact.day < load.day]).get("P1")
    return fitted | {before, "T", "C", "P1"} if fitted or before else set()


def _loads_on(tag, facts):
    """Return the loads and partings that reached a rope, the chock, or the brake of P1."""

    def reaches(load):
        if load.tag == tag:
            return load.what != "parted"
        are_two_lines = tag not in ("T", "C", "P1") and load.tag != "T"
        return not are_two_lines and {tag, load.tag} <= _at_p1(facts, load)

    return [fact for fact in facts if (fact.what in LOADS or fact.what == "parted") and reaches(fact)]


def _is_over(load, tonnes):
    return load.what == "parted" or LOADS[load.what] > tonnes


def _is_unanswered(load, answers, tag, facts, today):
    return not any(fact.tag == tag and fact.what in answers and follows(fact, load, today) for fact in facts)


def _is_overloaded(tag, facts, today, strength_t):
    return any(
        _is_unanswered(load, DETAILED if _is_over(load, 0.75 * strength_t) else LOOKS, tag, facts, today)
        for load in _loads_on(tag, facts)
    )


def _lead_and_brake(facts, today):
    for code, tag, most_t, answers in ((STRAINED, "C", 64, LOOKS), (BRAKE_DUE, "P1", 1.25 * 36, ("brake test",))):
        loads = (load for load in _loads_on(tag, facts) if _is_over(load, most_t))
        if any(_is_unanswered(load, answers, tag, facts, today) for load in loads):
            yield code, tag
    tested = max(fact.day for fact in facts if fact.what == "brake test" and fact.day <= max(today, fact.entered))
    if (today.year - 1, today.month, today.day) > (tested.year, tested.month, tested.day):
        yield BRAKE_DUE, "P1"


def _days_rigged(tag, facts, until):
    days = sorted({fact.day for fact in facts if fact.what == "fit" and fact.day < until} | {until})
    return sum((end - start).days for start, end in pairwise(days) if tag in rigged(facts, start).values())


def suspects(facts, today):
    """Return the ropes that a sister's failed test must put in doubt, and those that it may.

    It must, where a rope has no test of its own and has been rigged for as long. It may not, once the rope has passed
    a later test and the sister has not been rigged since its own.
    """
    must, may = set(), set()
    for failed in (fact for fact in facts if fact.what == "tested at 55%" and fact.tag in SISTERS):
        for tag in set(SISTERS) - {failed.tag}:
            own = [fact for fact in facts if fact.tag == tag and fact.what in (*TESTS, "condemn")]
            as_long = _days_rigged(tag, facts, today) >= _days_rigged(failed.tag, facts, max(today, failed.day))
            if as_long and not own:
                must.add(tag)
            passed = any(fact.what == "tested at 90%" and follows(fact, failed, today) for fact in own)
            if not passed or _days_rigged(failed.tag, facts, date.max) > _days_rigged(failed.tag, facts, failed.day):
                may.add(tag)
    return must, may


def open_dangers(all_facts, today, strengths_t):
    """Return the open dangers, as pairs of a finding's code and a tag. `strengths_t` has each rope's own strength."""
    found = set(_lead_and_brake(all_facts, today))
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
        codes.add(
            OVERLOADED if tag in strengths_t and _is_overloaded(tag, all_facts, today, strengths_t[tag]) else None
        )
        found |= {(code, tag) for code in codes if code}
    return found


def least_strengths(facts, break_forces_t):
    """Return each rope's strength at its worst test. The rules do not say which test a severe load is judged on."""
    return {
        tag: min([force_t, *(TESTS[fact.what] for fact in facts if fact.tag == tag and fact.what in TESTS)])
        for tag, force_t in break_forces_t.items()
    }

"""The state of each item in service: inspections, wear, age, loads and defects."""

from collections.abc import Iterator
from datetime import date

from shipmoor.rules.findings import Finding, found, set_by
from shipmoor.rules.rule import FAIL, Remedy
from shipmoor.rules.wear.judged_dangers import JUDGED_IN_PERCENT as JUDGED_IN_PERCENT
from shipmoor.rules.wear.judged_dangers import RESIDUAL_PERCENT as RESIDUAL_PERCENT
from shipmoor.rules.wear.judged_dangers import (
    Judged,
    cannot_be_judged,
    in_words,
    low_residual,
    said_in,
    standing_dangers,
)
from shipmoor.rules.wear.judged_dangers import judged_reading as judged_reading
from shipmoor.rules.wear.life import (
    Life,
    first_use,
    has_unrecorded_hours,
    inspection_clocks,
    job_clocks,
    life_of,
    turning_clocks,
)
from shipmoor.ship.dangers import DAMAGE, Cause
from shipmoor.ship.defects import Defect
from shipmoor.ship.items import FIXED, RIGGABLE, ROPES, Item
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship, remembered
from shipmoor.units import add_months, counted, show_day

_CODES = {
    Cause.PARTED: "item.parted",
    Cause.UNFIT: "item.discard_criteria",
    Cause.READING: "item.discard_criteria",
    Cause.REPAIR_ASKED: "item.repair_needed",
    Cause.RESIDUAL: "line.residual_low",
    Cause.OVERLOAD: "line.wll_exceeded",
    Cause.MARKING: "fitting.marking",
    Cause.CONDEMNED: "item.condemned_in_service",
}
_DANGERS_NAMED = 4


def _finding_for(code: str, item: Item, dangers: list[Judged]) -> Finding:
    more = f" And {counted(len(dangers) - _DANGERS_NAMED, 'more', 'more')}." if dangers[_DANGERS_NAMED:] else ""
    needed = next((each for each in dangers if not each.danger.work), dangers[0]).needed
    message = f"{in_words(dangers[:_DANGERS_NAMED])}{more} {needed}"
    origins = [each.set_by for each in dangers]
    cited = set_by(origins[0], code) if origins[0] and all(origins) and code == "item.discard_criteria" else None
    grounds = tuple(key for judged in dangers for key in judged.keys)
    return found(code, item, message, cited=cited, grounds=grounds, record_origin=dangers[0].danger.raised.origin)


def _danger_findings(ship: Ship, item: Item) -> Iterator[Finding]:
    """One for each code, however many dangers stand behind it."""
    by_code: dict[str, list[Judged]] = {}
    for each in standing_dangers(ship, item):
        worked_on = each.danger.work and each.danger.cause in DAMAGE
        by_code.setdefault("item.reinspection_needed" if worked_on else _CODES[each.danger.cause], []).append(each)
    return (_finding_for(code, item, dangers) for code, dangers in by_code.items())


def residual_finding(ship: Ship, rope: Item, mblsd_n: int | None) -> Finding | None:
    tests = (each for each in ship.history(rope).dangers if each.cause is Cause.RESIDUAL)
    low = list(filter(None, (low_residual(ship, each, mblsd_n) for each in tests)))
    return _finding_for("line.residual_low", rope, low) if low else None


def _inspection_findings(ship: Ship, item: Item, day: date) -> Iterator[Finding]:
    history, clocks = ship.history(item), inspection_clocks(ship, item)
    last = history.last_inspection
    if late := [clock for clock in clocks if clock.due and day > clock.due]:
        listed = " ".join(f"{clock.name} was due by {show_day(clock.due)}: {clock.reason}." for clock in late)
        code = "item.inspection_overdue"
        yield found(
            code,
            item,
            f"{listed} Inspect it now.",
            cited=set_by(late[0].origin, code),
            grounds=tuple(clock.name for clock in late),
        )
    undated = [clock.name.lower() for clock in clocks if clock.due is None]
    if waiting := [clock for clock in clocks if clock.unrecorded and clock not in late]:
        listed = " ".join(
            f"No {each.name.lower()} is on record; one is due by {show_day(each.due or day)}." for each in waiting
        )
        yield found("item.inspection_unknown", item, f"{listed} Enter the last one, or inspect it.")
    # Rigging gives a day to count from, but says nothing of how long it lay uninspected before.
    elif undated or not (last or item.received or item.in_service or late):
        what = " or ".join(undated) or "first inspection"
        yield found(
            "item.inspection_unknown",
            item,
            f"There is no date to count its {what} from. Inspect it, or enter when it came.",
        )
    # A fault ticked beside "good" must not pass in silence.
    if last and ((seen := Inspection(last)).result == "monitor" or (seen.result == "good" and seen.faults)):
        yield found("item.monitor", item, f"Noted on {said_in(last)}. Look at it again at each use.", last.id)
    if cannot_be_judged(item, history.dangers):
        yield found("item.discard_unknown", item, "Its diameter was measured. Enter its diameter when new.")


@remembered
def _hours_known_until(ship: Ship, day: date) -> date | None:
    notes = (each.day for each in ship.records(Event.NO_CALLS) if each.day <= day)
    return max(filter(None, (ship.calls.last_day_by(day), *notes)), default=None)


def _hours_finding(ship: Ship, item: Item, day: date) -> Finding | None:
    """For a rigged item that has a limit of hours."""
    stints = ship.stints(item)
    rigged = item.in_service or (None if stints[0].undated else stints[0].fitted.day) or item.received
    known = max(filter(None, (_hours_known_until(ship, min(day, ship.today)), item.hours_as_of, rigged)), default=None)
    if known and (day - known).days <= ship.settings.days_without_call:
        return None
    since = f"since {show_day(known)}" if known else "yet"
    advice = "Log the calls, or note that she lay at sea or laid up."
    return found("item.hours_unknown", item, f"It has a limit of hours, and no port call is logged {since}. {advice}")


def _life_findings(ship: Ship, item: Item, life: Life) -> Iterator[Finding]:
    by_age = life.months and life.ends_by_age and life.day >= life.ends_by_age
    if (reached := life.reached) and (limit := life.months if by_age else life.max_hours):
        code = "item.life_exceeded"
        yield found(code, item, f"{' '.join(reached)} Replace it.", cited=set_by(limit.origin, code))
    by_certificate = ship.settings.life_from == "certificate date" and item.kind in RIGGABLE
    undated_rope = item.kind in ROPES and not by_certificate and first_use(ship, item) is None
    if life.months and by_certificate and item.certificate_date is None:
        yield found("item.life_unknown", item, "Its life counts from its certificate. Enter the certificate date.")
    elif life.months and life.used and (life.start is None or (undated_rope and not reached)):
        yield found("item.life_unknown", item, "Its life cannot be counted. Enter when it was first used.")
    made, months = min(filter(None, (item.certificate_date, item.received)), default=None), ship.settings.stored_months
    if item.kind in ROPES and not life.used and made and life.day >= add_months(made, months):
        message = f"It has lain unused since {show_day(made)}, over {months} months (Company)."
        yield found("item.long_stored", item, f"{message} Ask the maker, or test a sample.", made, months)
    if life.max_hours and has_unrecorded_hours(ship, item):
        message = "It has a limit of hours, and was in use before her records start. Enter the hours already run."
        yield found("item.hours_unknown", item, message, "before the records", remedy=Remedy.EDIT_ITEM)
    elif life.max_hours and ship.position_of(item) and (finding := _hours_finding(ship, item, life.day)):
        yield finding


def _upkeep_findings(ship: Ship, item: Item, life: Life) -> Iterator[Finding]:
    day = life.day
    if turning := [clock for clock in turning_clocks(ship, item, day) if clock.due and day >= clock.due]:
        listed = " ".join(f"{clock.name} is due, {clock.reason}." for clock in turning)
        limits = (limit and limit.value for limit in (life.months, life.max_hours))
        figures = (len(ship.history(item).turns), len(ship.stints(item)), *limits, *(clock.reason for clock in turning))
        code = "line.end_for_end_due"
        yield found(code, item, f"{listed} Do it, and log it.", *figures, cited=set_by(turning[0].origin, code))
    for job, clock in job_clocks(ship, item):
        if clock.due and day > clock.due:
            message = f"“{clock.name}” was due by {show_day(clock.due)}, {clock.reason}. Do it, and log it."
            yield found("item.job_overdue", item, message, job.origin, clock.due, record_origin=job.origin)


@remembered
def condition_of(ship: Ship, item: Item, day: date) -> list[Finding]:
    """For an item that is on board and not condemned."""
    life = life_of(ship, item, day)
    return [
        *_danger_findings(ship, item),
        *_inspection_findings(ship, item, day),
        *_life_findings(ship, item, life),
        *_upkeep_findings(ship, item, life),
    ]


def _places_of(ship: Ship, item: Item) -> list[Position]:
    """A record that is dated ahead has not yet taken it off."""
    if item.kind in FIXED:
        return ship.served_by.get(item.id, [])
    last = ship.stints(item)[-1:]
    return [ship.positions[each.position_id] for each in last if each.ended is None or each.ended.day > ship.today]


def condition_findings(ship: Ship, day: date) -> Iterator[Finding]:
    for item in ship.usable:
        yield from condition_of(ship, item, day)
    for item in ship.items.values():
        history = ship.history(item)
        ended = history.condemned or history.disposed
        if ended is None:
            continue
        # A condemned fitting is a danger wherever it stands, and a record dated ahead has not yet ended anything.
        ending = (history.disposed,) if item.kind in FIXED else (history.condemned, history.disposed)
        if not any(each and each.day <= ship.today for each in ending):
            yield from _danger_findings(ship, item)
            if item.kind in FIXED and history.condemned:
                continue
        if used_at := _places_of(ship, item):
            what = "Condemned" if history.condemned else "Landed"
            places = ", ".join(each.name for each in used_at)
            message = f"{what} on {show_day(ended.day)}, and still in use at {places}. Replace it now."
            yield found("item.condemned_in_service", item, message)


def _subject(ship: Ship, defect: Defect) -> Item | Position | str:
    report = defect.report
    return ship.items.get(report.item_id or 0) or ship.positions.get(report.position_id or 0) or "ship"


def defect_findings(ship: Ship, day: date) -> Iterator[Finding]:
    for defect in ship.open_defects:
        what = f"{'Parted' if defect.parted else 'Reported'} on {said_in(defect.report)}."
        advice = "Close it with the action taken." if defect.seen else "The master has not yet seen this."
        level = FAIL if defect.parted or not defect.seen else None
        yield found(
            "defect.open",
            _subject(ship, defect),
            f"{what} {advice}",
            defect.report.id,
            level=level,
            grounds=(str(defect.report.origin),),
        )
    for defect in ship.defects:
        grounds = (str(defect.report.origin),)
        if defect.parted and defect.report.item_id is None:
            message = f"A line parted on {show_day(defect.report.day)}. Correct the report to say which."
            yield found(
                "item.parted", _subject(ship, defect), message, grounds=grounds, record_origin=defect.report.origin
            )
        if defect.parted_recently(day) and not defect.investigation:
            message = f"It parted on {show_day(defect.report.day)}. Attach the investigation report to the defect."
            yield found(
                "defect.no_investigation", _subject(ship, defect), message, defect.report.origin, grounds=grounds
            )

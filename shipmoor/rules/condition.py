"""The state of each item in service: inspections, wear, age, loads and defects."""

from collections.abc import Iterator
from datetime import date

from shipmoor.rules.checklists import ALL_MEASUREMENTS
from shipmoor.rules.criteria import criteria_of
from shipmoor.rules.defects import Defect
from shipmoor.rules.findings import FAIL, Finding, found
from shipmoor.rules.hours import Load
from shipmoor.rules.items import RIGGABLE, ROPES, Item, Kind
from shipmoor.rules.life import inspection_clocks, job_clocks, life_of, turning_clocks
from shipmoor.rules.positions import Position
from shipmoor.rules.records import Record
from shipmoor.rules.ship import Ship, remembered
from shipmoor.rules.strength import working_limit
from shipmoor.units import percent, show_day, tenths

RESIDUAL_PERCENT = 75  # industry
JUDGED_IN_PERCENT = ("diameter_mm", "section_loss", "wear")


def judged_reading(item: Item, name: str, value: float) -> tuple[str, str, float | None]:
    """The criterion that a measurement is held against, what to call it, and its figure in those terms."""
    if name != "diameter_mm":
        return f"max_{name}", ALL_MEASUREMENTS[name].label, tenths(value)
    left = value / item.diameter_mm if item.diameter_mm else None
    if item.kind is Kind.SHACKLE:
        return "max_wear", "Wear by diameter", left and tenths(100 * (1 - left))
    if item.is_wire:
        return "max_diameter_loss", "Diameter loss", left and tenths(100 * (1 - left))
    return "max_section_loss", "Cross-section lost, by diameter", left and tenths(100 * (1 - left**2))


def _discard_findings(ship: Ship, item: Item) -> Iterator[Finding]:
    worst = ship.history(item).worst
    criteria = criteria_of(ship, item) if worst else {}
    reasons, unjudged = [], False
    for (name, _), seen in worst.items():
        when = show_day(seen.day)
        if name == "unfit":
            reasons.append(f"Found unfit on {when}{': ' + seen.value.rstrip('.') if seen.value else ''}.")
        elif name not in ALL_MEASUREMENTS:
            reasons.append(f"{seen.value} found on {when}.")
        else:
            criterion, label, figure = judged_reading(item, name, seen.value)
            limit, unit = criteria.get(criterion), "%" * (name in JUDGED_IN_PERCENT)
            unjudged |= limit is not None and figure is None
            if limit and figure is not None and figure >= tenths(limit.value):
                reasons.append(
                    f"{label} {figure:g}{unit} on {when}; the limit is {limit.value:g}{unit} ({limit.origin})."
                )
    if reasons:
        yield found("item.discard_criteria", item, f"{' '.join(reasons)} Take it out of use.")
    if unjudged:
        yield found("item.discard_unknown", item, "Its diameter was measured. Enter its diameter when new.")


def _said(record: Record) -> str:
    notes = [*record.details.get("faults", {}).values(), *filter(None, [record.remarks])]
    return f"{show_day(record.day)}{': ' if notes else ''}{'; '.join(notes).rstrip('.')}"


def _inspection_findings(ship: Ship, item: Item, day: date) -> Iterator[Finding]:
    history, clocks = ship.history(item), inspection_clocks(ship, item)
    if late := [clock for clock in clocks if clock.due and day > clock.due]:
        listed = " ".join(f"{clock.name} was due by {show_day(clock.due)}: {clock.reason}." for clock in late)
        yield found("item.inspection_overdue", item, f"{listed} Inspect it now.")
    if undated := [clock.name.lower() for clock in clocks if clock.due is None]:
        message = f"There is no date to count its {' or '.join(undated)} from. Inspect it, or enter when it came."
        yield found("item.inspection_unknown", item, message)
    if history.repair_asked:
        message = f"A repair was asked for on {_said(history.repair_asked)}. Repair it, and log the repair."
        yield found("item.repair_needed", item, message)
    last = history.last_inspection
    # A fault ticked beside "good" must not pass in silence.
    if last and (
        last.details["result"] == "monitor" or (last.details["result"] == "good" and "faults" in last.details)
    ):
        yield found("item.monitor", item, f"Noted on {_said(last)}. Look at it again at each use.", last.id)
    if history.illegible_since:
        message = f"Its markings were found illegible on {show_day(history.illegible_since)}. Mark it again."
        yield found("fitting.marking", item, message)


def residual_finding(ship: Ship, rope: Item, mblsd_n: int | None) -> Finding | None:
    test = ship.history(rope).residual
    if test and mblsd_n and (share := percent(test.details["force_n"], mblsd_n)) <= RESIDUAL_PERCENT:
        message = (
            f"It tested at {ship.force(test.details['force_n'])} on {show_day(test.day)}: {share}% of MBLSD "
            f"{ship.force(mblsd_n)}, where it is retired at {RESIDUAL_PERCENT}%. Replace it."
        )
        return found("line.residual_low", rope, message)
    return None


def _overload_finding(ship: Ship, rope: Item) -> Finding | None:
    history, stints = ship.history(rope), ship.stints(rope)
    inspected = history.last_inspection.order if history.last_inspection else (date.min, 0)
    loads = ship.calls.loads_since(stints, inspected)
    loads += (Load(record.details["force_n"], record.day) for record in history.loads)
    # A lesser load at a weaker position may be the overload, so each is judged.
    return next(filter(None, (_load_finding(ship, rope, load) for load in sorted(loads, reverse=True))), None)


def _load_finding(ship: Ship, rope: Item, peak: Load) -> Finding | None:
    stints = ship.stints(rope)
    # It may have been moved since, so the load is held against each place where it has been that day or later.
    places: list[Position | None] = [
        ship.positions[stint.position_id] for stint in stints if not stint.ended or stint.ended.day >= peak.day
    ]
    for limit in (working_limit(ship, rope, position) for position in places or [None]):
        if limit.exceeded_by(peak.force_n):
            against = f"its WLL of {ship.force(limit.limit_n)}"
            if limit.reduced or limit.wll_n is None:
                against = f"{ship.force(limit.limit_n)}, which is {limit.share_percent}% of its own strength"
            message = f"It took {ship.force(peak.force_n)} on {show_day(peak.day)}, over {against}."
            return found("line.wll_exceeded", rope, f"{message} Inspect it before it is used again.")
    return None


def _age_findings(ship: Ship, item: Item, day: date) -> Iterator[Finding]:
    life = life_of(ship, item, day)
    if reached := life.reached:
        yield found("item.life_exceeded", item, f"{' '.join(reached)} Replace it.")
    by_certificate = ship.settings.life_from == "certificate date" and item.kind in RIGGABLE
    if life.months and by_certificate and item.certificate_date is None:
        yield found("item.life_unknown", item, "Its life counts from its certificate. Enter the certificate date.")
    elif life.months and life.used and life.start is None:
        yield found("item.life_unknown", item, "Its life cannot be counted. Enter when it was first used.")
    if turning := [clock for clock in turning_clocks(ship, item, day) if clock.due and day >= clock.due]:
        listed = " ".join(f"{clock.name} is due, {clock.reason}." for clock in turning)
        limits = (limit and limit.value for limit in (life.months, life.max_hours))
        figures = (len(ship.history(item).turns), len(ship.stints(item)), *limits, *(clock.reason for clock in turning))
        yield found("line.end_for_end_due", item, f"{listed} Do it, and log it.", *figures)
    for job, clock in job_clocks(ship, item):
        if clock.due and day > clock.due:
            message = f"“{clock.name}” was due by {show_day(clock.due)}, {clock.reason}. Do it, and log it."
            yield found("item.job_overdue", item, message, job.origin, clock.due)


@remembered
def condition_of(ship: Ship, item: Item, day: date) -> list[Finding]:
    """For an item that is on board and not condemned."""
    findings = [
        *_discard_findings(ship, item),
        *_inspection_findings(ship, item, day),
        *_age_findings(ship, item, day),
    ]
    if item.kind in ROPES:
        residual = residual_finding(ship, item, ship.mblsd_at(ship.position_of(item)))
        findings += filter(None, (residual, _overload_finding(ship, item)))
    return findings


def condition_findings(ship: Ship, day: date) -> Iterator[Finding]:
    for item in ship.usable:
        yield from condition_of(ship, item, day)
    for item in ship.items.values():
        history = ship.history(item)
        if ended := history.condemned or history.disposed:
            position = ship.position_of(item)
            if used_at := [position] if position else ship.served_by.get(item.id):
                what = "Condemned" if history.condemned else "Landed"
                places = ", ".join(each.name for each in used_at)
                message = f"{what} on {show_day(ended.day)}, and still in use at {places}. Replace it now."
                yield found("item.condemned_in_service", item, message)


def _subject(ship: Ship, defect: Defect) -> Item | Position | str:
    report = defect.report
    return ship.items.get(report.item_id or 0) or ship.positions.get(report.position_id or 0) or "ship"


def defect_findings(ship: Ship, day: date) -> Iterator[Finding]:
    for defect in ship.open_defects:
        what = f"{'Parted' if defect.parted else 'Reported'} on {_said(defect.report)}."
        advice = "Close it with the action taken." if defect.seen else "The master has not yet seen this."
        level = FAIL if defect.parted or not defect.seen else None
        yield found("defect.open", _subject(ship, defect), f"{what} {advice}", defect.report.id, level=level)
    for defect in ship.defects:
        if defect.parted_recently(day) and not defect.investigation:
            message = f"It parted on {show_day(defect.report.day)}. Attach the investigation report to the defect."
            yield found("defect.no_investigation", _subject(ship, defect), message, defect.report.origin)

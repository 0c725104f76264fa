"""Whether the plan is current, and whether what is rigged is enough."""

from collections.abc import Iterator

from shipmoor.rules.design_basis import design_in_force
from shipmoor.rules.findings import Finding, found
from shipmoor.rules.mooring_plan.draft import draft_plan, in_force, plan_changes
from shipmoor.rules.rule import FAIL, WARN, Effect, Remedy
from shipmoor.rules.wear.life import next_inspection
from shipmoor.ship.items import Item, Kind, Status
from shipmoor.ship.positions import ALONGSIDE, Position
from shipmoor.ship.record_kinds.plan import Deviation, PlanRevision
from shipmoor.ship.record_kinds.rigging import Move
from shipmoor.ship.records import Event, Record
from shipmoor.ship.settings import Settings
from shipmoor.ship.ship import Ship, remembered
from shipmoor.units import add_months, first_few, lowered, percent, show_day, show_number, tenths

SHORTEST_PERCENT = 93  # Rec.10 2.1.3
_CHANGES_NAMED = 3
_COUNTS = (
    ("head_stern_breast_lines", "head, stern and breast lines", ("head", "breast", "stern")),
    ("spring_lines", "springs", ("spring",)),
    ("lines", "lines in all", None),
)


def _currency_findings(ship: Ship) -> Iterator[Finding]:
    revision = ship.latest(Event.PLAN_REVISION)
    if revision is None:
        yield found("plan.none", "ship", "The master has approved no towing and mooring arrangements plan yet.")
    elif changes := plan_changes(ship):
        listed = first_few(list(map(str, changes)), _CHANGES_NAMED, "; ")
        message = f"Since revision {PlanRevision(revision).number}: {listed}. Approve a new one, or put it back."
        yield found("plan.out_of_date", "ship", message)


def _count_findings(ship: Ship, lines: list[tuple[Position, Item]]) -> Iterator[Finding]:
    plan, shortfalls, level = draft_plan(ship), [], WARN
    for name, words, services in _COUNTS:
        needed, origin = in_force(plan, name)
        if name == "lines" and origin == "calculated" and "spring_lines" in plan["calculated"]:
            continue  # already counted in its two parts
        rigged = sum(services is None or position.service in services for position, _ in lines)
        if needed and rigged < needed:
            shortfalls.append(f"{words}: {rigged} rigged, against {needed} {origin}")
            level = FAIL if origin == "documented" else level
    if lines and not any(in_force(plan, name)[0] for name, _, _ in _COUNTS):
        message = "Enter the number of lines from the ship's own plan, or work it out under Design basis."
        yield found("plan.lines_unknown", "ship", message)
    if shortfalls:
        cited = None if level is FAIL else design_in_force(ship).lines_source
        unplaced = any(position.service is None for position, _ in lines)
        advice = "Give each position its service, or rig more." if unplaced else "Rig more."
        yield found(
            "plan.too_few_lines",
            "ship",
            f"{'; '.join(shortfalls).capitalize()}. {advice}",
            *shortfalls,
            level=level,
            cited=cited,
        )


def _length_findings(ship: Ship, lines: list[tuple[Position, Item]]) -> Iterator[Finding]:
    plan = draft_plan(ship)
    design_m, origin = in_force(plan, "line_length_m")
    if not design_m:
        return
    lengths = [(line, ship.length_m(line)) for _, line in lines]
    for line, length_m in lengths:
        if length_m and tenths(100 * length_m / design_m) < SHORTEST_PERCENT:
            message = f"It is {length_m:g} m long, more than 7% under the {origin} {design_m:g} m. Replace it."
            yield found("plan.line_short", line, message, length_m, design_m)
    parts = [in_force(plan, name)[0] or 0 for name, _, _ in _COUNTS]
    count = parts[0] + parts[1] if parts[0] and "lines" not in plan["terms"] else parts[2]
    total_m, unknown = sum(length_m or 0 for _, length_m in lengths), sum(length_m is None for _, length_m in lengths)
    if lines and round(total_m, 3) < count * design_m:
        aside = f", not counting {unknown} of unknown length" if unknown else ""
        message = f"The rigged lines come to {show_number(total_m)} m{aside}, under {count} × {design_m:g} m."
        yield found("plan.line_short", "ship", f"{message} Rig longer lines, or more.", total_m, count * design_m)


def _design_findings(ship: Ship) -> Iterator[Finding]:
    design = design_in_force(ship)
    calculated_n = design.calculated_n
    if (stored := ship.design_basis.calculated) and design.differs_from(stored):
        message = "Its inputs now give other lines or another wind than were stored. Save the design basis again."
        yield found("plan.design_outdated", "ship", message, calculated_n, design.mooring.lines)
    if ship.mblsd_n and calculated_n and percent(ship.mblsd_n, calculated_n) < 100:
        message = f"The MBLSD of {ship.mblsd_text}, is under the calculated {ship.force(calculated_n)}."
        yield found(
            "plan.mblsd_low",
            "ship",
            f"{message} Check both with the Company.",
            ship.mblsd_n,
            calculated_n,
            cited=design.mooring_source,
        )
    for position in ship.open_positions:
        # Springs are as strong as the other lines. Any other position has at least the calculated strength.
        least_n = (
            ship.mblsd_n
            if position.service == "spring" or not calculated_n
            else min(calculated_n, ship.mblsd_n or calculated_n)
        )
        if position.mblsd_n and least_n and percent(position.mblsd_n, least_n) < 100:
            message = (
                f"Its own MBLSD of {ship.force(position.mblsd_n)} is under the {ship.force(least_n)} that the ship's "
                "lines should have, so no wind is assured. Check it with the Company."
            )
            cited = "Circ.1175/Rev.1 A.3.3.7" if position.service == "spring" else design.mooring_source
            yield found(
                "plan.mblsd_low", position, message, position.mblsd_n, least_n, cited=cited, remedy=Remedy.EDIT_PLAN
            )
    recorded = {each.position_id for each in ship.records(Event.DEVIATION) if Deviation(each).heading == "5.1.2"}
    for position in ship.open_positions if ship.particulars.is_new_ship and None not in recorded else ():
        # The last fitting is the fairlead at the ship's side; any before it turns the line.
        turns = [lead[0].tag for side in ALONGSIDE if len(lead := ship.lead(position, side)) > 1]
        if turns and position.id not in recorded:
            message = f"Its line turns at {turns[0]}. Record that in the plan's supplement."
            yield found("plan.deviation_undocumented", position, message, *position.fitting_ids)


@remembered
def unreviewed_changes(ship: Ship) -> list[Record]:
    """Approving a later plan reviews every change before it."""
    revision, reviewed = ship.latest(Event.PLAN_REVISION), {each.about for each in ship.records(Event.CHANGE_REVIEW)}
    since = revision.id if revision else 0
    return [
        each
        for each in ship.rigging.records
        if Move(each).unapproved and each.origin > since and each.origin not in reviewed
    ]


def plan_findings(ship: Ship) -> Iterator[Finding]:
    rigged = ((position, ship.rigged(position, Kind.LINE)) for position in ship.open_positions)
    lines = [(position, line) for position, line in rigged if line and not ship.history(line).condemned]
    yield from _currency_findings(ship)
    yield from _count_findings(ship, lines)
    yield from _length_findings(ship, lines)
    yield from _design_findings(ship)
    for change in unreviewed_changes(ship):
        what = f"rigged at {ship.positions[change.position_id].name}" if change.position_id else "unrigged"
        message = f"It was {what} on {show_day(change.day)} without the master's approval. The master reviews it."
        yield found("change.unreviewed", ship.items[change.item_id or 0], message, change.origin)


def _bars_a_spare(ship: Ship, finding: Finding) -> bool:
    """An inspection that is overdue is put right by inspecting, not by ordering; but after a year nothing is known."""
    if finding.code == "item.inspection_overdue":
        due = next_inspection(ship, ship.items[finding.item_id or 0])
        return due is not None and ship.judged_on(ship.today) > add_months(due, 12)
    return finding.level is FAIL or finding.has(Effect.NOT_COUNTED_AS_SPARE)


def spares_findings(ship: Ship, others: list[Finding]) -> Iterator[Finding]:
    spares = [item for item in ship.usable if item.kind is Kind.LINE and ship.status(item) is Status.SPARE]
    ids = {item.id for item in spares}
    unusable = {each.item_id: each for each in reversed(others) if each.item_id in ids and _bars_a_spare(ship, each)}
    usable, least = sum(item.id not in unusable for item in spares), ship.settings.least_spare_lines
    if usable < least:
        message = f"Usable spare lines on board: {usable}, against {least} (Company setting)."
        if why := [f"{item.tag} ({lowered(unusable[item.id].title)})" for item in spares if item.id in unusable]:
            message += f" Not counted: {', '.join(why)}. Put those right, or order more."
        else:
            message += " Order more."
        yield found(
            "spares.low",
            "ship",
            message,
            usable,
            least,
            cited=None if least == Settings.least_spare_lines else "Company setting",
        )

"""The mooring questions of SIRE 2.0 and RightShip's RISQ 3.2, by number, as far as the records can answer them."""

from collections.abc import Callable
from datetime import date
from functools import partial

from shipmoor.rules.catalogue import MUST_COME_OFF, UNSOUND, codes_with
from shipmoor.rules.decisions.usable_patterns import pattern_verdict
from shipmoor.rules.equipment.brake_jack import gauges_of, kits_of
from shipmoor.rules.equipment.leads import lines_by_service
from shipmoor.rules.equipment.strength import window
from shipmoor.rules.equipment.winches import calibration_due, has_brake, last_brake_test, last_stall_n
from shipmoor.rules.mooring_plan.draft import draft_plan, in_force, plan_is_current
from shipmoor.rules.rule import FAIL, Effect
from shipmoor.rules.survey import vetting_on_deck as on_deck
from shipmoor.rules.survey.requirements import Answer, Evidence, Requirement, first
from shipmoor.ship.criteria import criteria_of
from shipmoor.ship.items import ROPES, Item, Kind
from shipmoor.ship.measurements import WEAR_ZONES
from shipmoor.ship.positions import ALONGSIDE, SERVICES
from shipmoor.ship.procedures import LMP_TEXTS, MSMP_TEXTS, procedures_of
from shipmoor.ship.record_kinds.brakes import BrakeTest
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.record_kinds.register import ClassReview
from shipmoor.ship.record_kinds.work import Training
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship, remembered
from shipmoor.units import add_months, counted, fold, percent

_UNJUDGED = codes_with(Effect.CONDITION_UNKNOWN)
_WORN = codes_with(Effect.DAMAGED | Effect.PAST_LIMIT)


def _unwritten(ship: Ship, keys: tuple[str, ...]) -> tuple[object, str]:
    titles = "; ".join(each.title for each in procedures_of(ship, keys) if not each.adopted)
    return titles, f"The ship has not written and adopted: {titles}."


def _condemned(evidence: Evidence, *kinds: Kind) -> tuple[object, str]:
    """The rules of strength and of likeness pass over a condemned rope, so they say nothing while one is rigged."""
    ship = evidence.ship
    rigged = [ship.items[key] for key in ship.rigging.position_ids if ship.items[key].kind in kinds]
    return evidence.found("item.condemned_in_service", among=rigged), "Condemned, and still rigged:"


def _management_plan(evidence: Evidence) -> Answer:
    plan = draft_plan(evidence.ship)
    return first(
        "Parts A to G are written and adopted.",
        wanting=[
            _unwritten(evidence.ship, MSMP_TEXTS),
            evidence.no_lines,
            evidence.no_mblsd,
            (not plan.get("patterns"), "Part B has no mooring pattern."),
            (
                any(in_force(plan, name)[0] is None for name in ("wind_speed_ms", "current_speed_ms")),
                "Part B lacks the wind or the current that she is designed for. Give them in the terms of the plan.",
            ),
            (not plan_is_current(evidence.ship), "Part B rests on an arrangement that the master has not approved."),
        ],
    )


def _brakes(evidence: Evidence) -> Answer:
    ship = evidence.ship
    drums = sum(has_brake(ship, each) for each in ship.open_positions)
    winches = [item for item in ship.on_board if item.kind is Kind.WINCH]
    idle = [item for item in evidence.fixed if item.kind is Kind.WINCH and item.id not in ship.served_by]
    unnamed = ", ".join(
        each.name for each in ship.open_positions if ship.components(each) and not (each.winch_id or each.loose)
    )
    return first(
        f"{counted(drums, 'brake')} tested within 12 months, and set rightly.",
        [
            (evidence.found("winch.brake_test_due", "winch.brake_setting"), "Due for a test, or set wrongly:"),
            (evidence.found(*UNSOUND, among=winches), "Damaged, so that its test may no longer hold:"),
            (evidence.found("winch.stall_high"), "The winch stalls at over 50% of MBLSD:"),
        ],
        [
            (not drums, "No line position has a winch."),
            evidence.no_mblsd,
            (idle, "No line position, and so no test, names:"),
            (unnamed, f"No winch or bitts is named for {unnamed}, so no test is asked for."),
            (evidence.found("winch.gauge_overdue"), "Tested with a gauge out of calibration:"),
        ],
    )


def _brake_kit(evidence: Evidence) -> Answer:
    ship = evidence.ship
    kits, gauges = kits_of(ship), gauges_of(ship)
    tests = {each.name: (each, last_brake_test(ship, each)) for each in ship.open_positions if has_brake(ship, each)}

    def drums_without(has: Callable[[BrakeTest], object]) -> str:
        return ", ".join(name for name, (_, test) in tests.items() if not (test and has(BrakeTest(test))))

    ungauged = drums_without(lambda test: test.gauge_calibrated or test.gauge_due)
    unset = drums_without(lambda test: test.setting_torque_nm or test.setting_bar)
    unstalled = ", ".join(name for name, (position, _) in tests.items() if last_stall_n(ship, position) is None)
    return first(
        "The procedure is adopted and the gauge is in date. Each drum has its setting and its stall load.",
        [
            (
                evidence.found("item.calibration_due", *_WORN, among=kits + gauges),
                "Out of calibration, overdue or unsound:",
            )
        ],
        [
            _unwritten(ship, ("brakes",)),
            (not kits, "No test kit is in the register."),
            (not gauges, "No gauge is in the register."),
            ([each for each in gauges if not calibration_due(ship, each)], "No calibration date is entered for:"),
            (not tests, "No line position has a winch."),
            (ungauged, f"The last test names no calibrated gauge for {ungauged}."),
            (unset, f"The last test gives no setting for {unset}."),
            (unstalled, f"No stall load is recorded for {unstalled}."),
        ],
    )


def _patterns(evidence: Evidence) -> Answer:
    ship = evidence.ship
    patterns, last = draft_plan(ship).get("patterns", ()), ship.calls.calls[-1] if ship.calls.calls else None
    sides = " or ".join(side for side in ALONGSIDE if not any(each["side"] == side for each in patterns))

    def is_whole(pattern: dict[str, object]) -> bool:
        services = (each for each in SERVICES if pattern.get(f"least_{each}"))
        angles = (f"{service}_{way}_deg" for service in services for way in ("horizontal", "vertical"))
        return pattern.keys() >= {"weather", *angles}

    bare = ", ".join(each["name"] for each in patterns if not is_whole(each))
    usable = {each["side"] for each in patterns if pattern_verdict(ship, each, evidence.day).level != "fail"}
    barred = " or ".join(sorted({each["side"] for each in patterns} - usable))
    short = (each for each in evidence.found("pattern.unusable", "call.too_few_lines") if not each.acceptance)
    return first(
        f"{counted(len(patterns), 'pattern is', 'patterns are')} approved, and the last port call names its own.",
        [
            *((True, each.message) for each in short),
            (barred, f"Today she can lie in no pattern with {barred} side to. The plan says why."),
        ],
        [
            (sides, f"No pattern is stated for {sides} side to."),
            (bare, f"The greatest angles, or the weather that calls for more lines, are not all given for: {bare}."),
            (not plan_is_current(ship), "The master has not approved the plan as it now stands."),
            (not (last and last.pattern), "The last port call does not say which pattern was used."),
        ],
    )


def _line_plan(evidence: Evidence) -> Answer:
    neglect = evidence.found(
        *_WORN, "line.residual_low", "line.end_for_end_due", "item.certificate_missing", among=evidence.loose
    )
    return first(
        "It is adopted. Each item has its place and certificate, and is inspected, turned and retired on time.",
        [
            _condemned(evidence, Kind.LINE, Kind.TAIL, Kind.SHACKLE),
            (neglect, "Late for inspection or turning, unsound, or with no certificate:"),
            (
                [each for each in evidence.loose if not (evidence.ship.position_of(each) or each.location)],
                "With no place:",
            ),
        ],
        [
            _unwritten(evidence.ship, LMP_TEXTS),
            evidence.no_lines,
            (evidence.found(*_UNJUDGED, "item.hours_unknown", among=evidence.loose), "Cannot be judged:"),
        ],
    )


def _wear_zones(evidence: Evidence) -> Answer:
    ship = evidence.ship
    lines = [each for each in evidence.loose if each.kind is Kind.LINE and not each.is_wire and ship.position_of(each)]

    def is_graded(line: Item) -> bool:
        months = criteria_of(ship, line)["detailed_months"].value
        recent = (each for each in ship.history(line).readings if evidence.day <= add_months(each.day, months))
        return {name for each in recent for name in Inspection(each).readings} >= {each.name for each in WEAR_ZONES}

    return first(
        f"{counted(len(lines), 'fibre line has', 'fibre lines have')} outer and inner grades for both wear zones."
        if lines
        else "It does not apply: no fibre line is rigged. Wires are judged by their broken wires and diameter.",
        wanting=[
            evidence.no_lines,
            (
                [each for each in lines if not is_graded(each)],
                "Not graded in both wear zones within the detailed interval:",
            ),
        ],
    )


def was_trained(ship: Ship, splice: Record) -> bool:
    """Whoever made it was listed on that day, by name. An account's signature has the rank after a comma."""
    who = splice.done_by or splice.author
    names = {fold(who), fold(who.partition(",")[0])}
    return any(
        fold(Training(each).name) in names and each.day <= splice.day <= (Training(each).valid_until or date.max)
        for each in ship.records(Event.TRAINING)
    )


def _splices(evidence: Evidence) -> Answer:
    ship = evidence.ship
    spliced = [each for each in evidence.loose if ship.history(each).splices]
    untrained = [each for each in spliced if not all(was_trained(ship, one) for _, one in ship.history(each).splices)]
    courses = map(Training, ship.records(Event.TRAINING))
    trained = {fold(each.name) for each in courses if evidence.day <= (each.valid_until or date.max)}
    return first(
        f"{counted(len(trained), 'person is', 'people are')} listed as trained. "
        f"Ropes that they spliced: {len(spliced)}.",
        wanting=[
            evidence.no_lines,
            (untrained, "Spliced by someone who was not listed as trained on that day:"),
            (not trained, "Nobody is listed as trained to splice. List whoever does it, on board or ashore."),
        ],
    )


def _partings(evidence: Evidence) -> Answer:
    recent = sum(each.parted_recently(evidence.day) for each in evidence.ship.defects)
    return first(
        f"{counted(recent, 'parting')} in six months, each with its report."
        if recent
        else "None is recorded in the last six months.",
        [
            (evidence.found("defect.no_investigation"), "No investigation report:"),
            (evidence.found("item.parted"), "Parted, and neither condemned nor made good:"),
            (any(each.parted for each in evidence.ship.open_defects), "A parting is still open."),
        ],
        [evidence.no_lines],
    )


def class_review_of(ship: Ship, line: Item) -> Record | None:
    """It holds for the break force and the MBLSD that were reviewed."""
    figures = line.break_force_n, ship.mblsd_at(ship.position_of(line))
    own = (each for each in ship.records(Event.CLASS_REVIEW) if each.item_id == line.id)
    return next((each for each in own if (ClassReview(each).break_force_n, ClassReview(each).mblsd_n) == figures), None)


def _share_of_mblsd(ship: Ship, line: Item) -> float:
    return percent(ship.estimated_break_n(line) or line.break_force_n or 0, ship.mblsd_at(ship.position_of(line)) or 1)


def _those_over(ship: Ship, kind: Kind, ropes: list[Item]) -> str:
    """The inspector writes down their number and their percentages."""
    tags: dict[float, list[str]] = {}
    for each in ropes:
        tags.setdefault(_share_of_mblsd(ship, each), []).append(each.tag)
    shares = "; ".join(f"{', '.join(alike)} {share}%" for share, alike in tags.items())
    number = counted(len(ropes), f"{kind} is", f"{kind}s are")
    return f"{number} over {window(ship, kind)[1]:g}% of MBLSD: {shares}. " if ropes else ""


def _strength(evidence: Evidence) -> Answer:
    ship = evidence.ship
    over = [ship.items[each.item_id or 0] for each in evidence.found("line.ldbf_high")]
    count = _those_over(ship, Kind.LINE, over)
    return first(
        f"{count}Each has a class review." if over else "Each line and spare is at 100 to 105% of MBLSD.",
        [
            _condemned(evidence, Kind.LINE),
            (evidence.found("line.ldbf_low"), f"{count}Under MBLSD:"),
            ([each for each in over if not class_review_of(ship, each)], f"{count}No class review is attached to:"),
        ],
        [
            evidence.no_lines,
            evidence.no_mblsd,
            (evidence.found("line.ldbf_unknown", "line.ldbf_estimated"), f"{count}No LDBF from the maker for:"),
        ],
    )


def _components(kind: Kind, wrong: tuple[str, ...], lacking: str, unknown: str, evidence: Evidence) -> Answer:
    ship = evidence.ship
    rigged = [item for item in ship.on_board if item.kind is kind and ship.position_of(item)]
    items = rigged + [item for item in ship.usable if item.kind is kind and not ship.position_of(item)]
    over = [ship.items[each.item_id or 0] for each in evidence.found("tail.tdbf_high", among=items)]
    count = _those_over(ship, Kind.TAIL, over)
    met = f"{len(rigged)} rigged and {len(items) - len(rigged)} spare, each strong enough and in date."
    return first(
        met if items else "None is on board, and none is needed.",
        [
            (
                evidence.found(*wrong, *_WORN, *MUST_COME_OFF, among=items) + evidence.found(lacking),
                f"{count}Wrong, worn, overdue or missing:",
            )
        ],
        [
            evidence.no_lines,
            (not any(sort is Kind.LINE for _, sort in ship.rigging.slots), "No line is rigged."),
            evidence.no_mblsd,
            (evidence.found(unknown, *_UNJUDGED, among=items), "Cannot be judged:"),
        ],
    )


_tails = partial(_components, Kind.TAIL, ("tail.tdbf_high",), "line.tail_missing", "tail.tdbf_unknown")
_shackles = partial(_components, Kind.SHACKLE, (), "line.wire_without_shackle", "shackle.swl_unknown")


def _spares(evidence: Evidence) -> Answer:
    return first(
        f"At least {evidence.ship.settings.least_spare_lines} usable spare lines are on board.",
        [(not evidence.no_lines[0], each.message) for each in evidence.found("spares.low")],
        [evidence.no_lines, evidence.no_mblsd],
    )


def _approvals(evidence: Evidence) -> Answer:
    without = [each for each in evidence.loose if each.kind in ROPES and "approval" not in each.particulars]
    return first("Each rope has one.", wanting=[evidence.no_lines, (without, "Neither is entered for:")])


def _like_lines(evidence: Evidence) -> Answer:
    ship = evidence.ship

    def mixes(fitting: Item) -> bool:
        by_side = (
            [each for each in ship.served_by.get(fitting.id, ()) if fitting.id in each.lead_to(side)]
            for side in ALONGSIDE
        )
        return any(
            len({line.is_wire for each in positions if (line := ship.rigged(each, Kind.LINE))}) > 1
            for positions in by_side
        )

    in_use = [each for each in ship.open_positions if ship.rigged(each, Kind.LINE)]
    lines = {each.id: line for each in in_use if (line := ship.rigged(each, Kind.LINE))}
    partly_tailed = ", ".join(
        {
            service: None
            for service, keys in lines_by_service(ship, lines)
            if len({ship.rigged(ship.positions[key], Kind.TAIL) is None for key in keys}) > 1
        }
    )
    undescribed = [each for each in lines.values() if not (each.material and each.diameter_mm and each.break_force_n)]
    unplaced = ", ".join(each.name for each in in_use if not ship.services_of(each))
    return first(
        "The lines of each service are alike, and so are their tails.",
        [
            (evidence.found("service.mixed"), "Unlike lines or tails in:"),
            (partly_tailed, f"Some lines have a tail and some have none, in: {partly_tailed}."),
            _condemned(evidence, Kind.LINE, Kind.TAIL),
            ([each for each in evidence.fixed if mixes(each)], "Wire and fibre share:"),
        ],
        [
            (not in_use, "No line is rigged."),
            (unplaced, f"No service is given for {unplaced}."),
            (undescribed, "A material, size or strength is missing for:"),
        ],
    )


def _fails(evidence: Evidence) -> Answer:
    return first(
        "None is open.", [([each for each in evidence.findings if each.level is FAIL], "Open:")], [evidence.no_lines]
    )


_ROWS: tuple[tuple[str, str, Callable[[Evidence], Answer]], ...] = (
    ("brakes", "SIRE 9.1.1, RISQ 10.5: Brake tests", _brakes),
    ("brake_kit", "SIRE 9.1.1, RISQ 10.5: Test procedure, kit and settings", _brake_kit),
    ("winches", "SIRE 9.1.1, RISQ 10.8, 10.9, 10.15: Winches on deck", on_deck.winches),
    ("patterns", "SIRE 9.1.2: Mooring patterns", _patterns),
    ("lmp", "SIRE 9.1.3, RISQ 10.1: Line Management Plan", _line_plan),
    ("wear_zones", "SIRE 9.1.3: Wear zones", _wear_zones),
    ("splices", "SIRE 9.1.3: Splices by trained people", _splices),
    ("lines_on_deck", "SIRE 9.1.3: Lines, eyes and shackles on deck", on_deck.lines),
    ("partings", "SIRE 9.1.3: Partings", _partings),
    ("strength", "SIRE 9.1.4, RISQ 10.4: Strength of lines", _strength),
    ("tails", "SIRE 9.1.4, RISQ 10.4: Tails", _tails),
    ("shackles", "SIRE 9.1.4: Shackles", _shackles),
    ("spares", "SIRE 9.1.4: Spares", _spares),
    ("msmp", "SIRE 9.1.1 to 9.1.4: Mooring System Management Plan", _management_plan),
    ("approvals", "RISQ 10.3: Type approval or batch test", _approvals),
    ("like_lines", "RISQ 10.6, 10.10: Like lines in each service", _like_lines),
    ("stations", "RISQ 10.12, 10.13, 10.14: Mooring stations", on_deck.stations),
    (
        "fittings_on_deck",
        "RISQ 10.16, 10.17, 10.18, 10.22: Fittings, cables and towing booklet",
        on_deck.fittings,
    ),
    ("fails", "No fail is open", _fails),
)


@remembered
def vetting_readiness(ship: Ship, day: date) -> list[Requirement]:
    evidence = Evidence(ship, day)
    return [Requirement(key, title, "SIRE 2.0; RightShip", answer(evidence)) for key, title, answer in _ROWS]

"""Answers the mooring questions of SIRE 2.0 and RightShip's RISQ 3.2, by number, as far as the records can."""

from collections.abc import Callable
from datetime import date

from shipmoor.rules.catalogue import MUST_COME_OFF, RULES, UNSOUND, codes_with
from shipmoor.rules.decisions.usable_patterns import pattern_verdict
from shipmoor.rules.equipment.brake_jack import gauges_of, kits_of
from shipmoor.rules.equipment.leads import lines_by_service
from shipmoor.rules.equipment.strength import strength_window
from shipmoor.rules.equipment.winches import calibration_due, has_brake, last_brake_test, last_stall_n
from shipmoor.rules.findings import Finding
from shipmoor.rules.geometry.arrangement import greatest_angles_deg, least_lines
from shipmoor.rules.mooring_plan.contents import figure_in_force
from shipmoor.rules.mooring_plan.draft import draft_plan, plan_is_current
from shipmoor.rules.rule import FAIL, Effect, Remedy, SurveyRow
from shipmoor.rules.survey import vetting_on_deck as on_deck
from shipmoor.rules.survey.reconciling import doubts_strength, reconciled
from shipmoor.rules.survey.requirements import Answer, Evidence, Requirement, evaluate_requirement
from shipmoor.ship.criteria import criteria_of
from shipmoor.ship.items import LINES, RIGGABLE, ROPES, SHACKLES, Item, Kind
from shipmoor.ship.measurements import WEAR_ZONES
from shipmoor.ship.plan_types import (
    PlanPattern,
)
from shipmoor.ship.positions import SERVICES, SIDES_ALONGSIDE
from shipmoor.ship.procedures import LMP_TEXTS, MSMP_TEXTS, procedures_of
from shipmoor.ship.record_kinds.brakes import BrakeTest
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.record_kinds.register import ClassReview
from shipmoor.ship.record_kinds.work import Training
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship, cached_per_ship
from shipmoor.units import add_months, normalize_for_matching, percent, show_count

_UNJUDGED_CODES = codes_with(Effect.CONDITION_UNKNOWN)
_WORN_CODES = codes_with(Effect.DAMAGED | Effect.PAST_LIMIT)
_WORN_OUT_CODES = [code for code in MUST_COME_OFF if RULES[code].survey_row is SurveyRow.CRITERIA]


def _procedures_not_adopted(ship: Ship, keys: tuple[str, ...]) -> tuple[object, str]:
    titles = "; ".join(procedure.title for procedure in procedures_of(ship, keys) if not procedure.adopted)
    return titles, f"The ship has not written and approved: {titles}."


def _condemned_and_rigged(evidence: Evidence, *kinds: Kind) -> tuple[object, str]:
    """Return the problem of condemned items that are still rigged.

    The rules of strength and of likeness skip a condemned rope, so their silence proves nothing while one is rigged.
    """
    ship = evidence.ship
    rigged = [ship.items[item_id] for item_id in ship.rigging.position_ids if ship.items[item_id].kind in kinds]
    return evidence.found("item.condemned_in_service", among=rigged), "Condemned, and still rigged:"


def _management_plan(evidence: Evidence) -> Answer:
    plan = draft_plan(evidence.ship)
    lacks_weather = any(figure_in_force(plan, name)[0] is None for name in ("wind_speed_ms", "current_speed_ms"))
    return evaluate_requirement(
        "Parts A to G are written and approved.",
        wanting=[
            _procedures_not_adopted(evidence.ship, MSMP_TEXTS),
            evidence.no_lines,
            evidence.no_mblsd,
            (not plan.get("patterns"), "Part B has no mooring pattern."),
            (
                lacks_weather,
                "Part B lacks the design wind or current. Give them in the terms of the plan.",
            ),
            (not plan_is_current(evidence.ship), "Part B is based on an arrangement that the master has not approved."),
        ],
    )


def _brakes(evidence: Evidence) -> Answer:
    ship = evidence.ship
    brake_count = sum(has_brake(ship, position) for position in ship.open_positions)
    winches = [item for item in ship.on_board if item.kind is Kind.WINCH]
    unused_winches = [
        item for item in evidence.fixed if item.kind is Kind.WINCH and item.id not in ship.positions_using
    ]
    without_winch = ", ".join(
        position.name
        for position in ship.open_positions
        if ship.components(position) and not (position.winch_id or position.loose)
    )
    return evaluate_requirement(
        f"{show_count(brake_count, 'brake')} tested within 12 months, and set correctly.",
        against=[
            (evidence.found("winch.brake_test_due", "winch.brake_setting"), "Due for a test, or set incorrectly:"),
            (evidence.found(*UNSOUND, among=winches), "Damaged, so that its test may no longer hold:"),
            (evidence.found("winch.stall_high"), "The winch stalls at over 50% of MBLSD:"),
        ],
        wanting=[
            (not brake_count, "No line position has a winch."),
            evidence.no_mblsd,
            (unused_winches, "No line position, and so no test, names:"),
            (without_winch, f"No winch or bitts is named for {without_winch}, so no test is asked for."),
            (evidence.found("winch.gauge_overdue"), "Tested with a gauge out of calibration:"),
        ],
    )


def _brake_kit(evidence: Evidence) -> Answer:
    ship = evidence.ship
    kits, gauges = kits_of(ship), gauges_of(ship)
    drums = {position.name: position for position in ship.open_positions if has_brake(ship, position)}
    last_tests = {name: last_brake_test(ship, position) for name, position in drums.items()}

    def drums_whose_test_lacks(figure: Callable[[BrakeTest], object]) -> str:
        return ", ".join(name for name, test in last_tests.items() if not (test and figure(BrakeTest(test))))

    without_gauge = drums_whose_test_lacks(lambda test: test.gauge_calibrated or test.gauge_due)
    without_setting = drums_whose_test_lacks(lambda test: test.setting_torque_nm or test.setting_bar)
    without_stall = ", ".join(name for name, position in drums.items() if last_stall_n(ship, position) is None)
    unfit = evidence.found("item.calibration_due", *_WORN_CODES, among=kits + gauges)
    return evaluate_requirement(
        "The procedure is approved and the gauge is in date. Each drum has its setting and its stall load.",
        against=[(unfit, "Out of calibration, overdue or unsound:")],
        wanting=[
            _procedures_not_adopted(ship, ("brakes",)),
            (not kits, "No test kit is in the register."),
            (not gauges, "No gauge is in the register."),
            ([gauge for gauge in gauges if not calibration_due(ship, gauge)], "No calibration date is entered for:"),
            (not drums, "No line position has a winch."),
            (without_gauge, f"The last test names no calibrated gauge for {without_gauge}."),
            (without_setting, f"The last test gives no setting for {without_setting}."),
            (without_stall, f"No stall load is recorded for {without_stall}."),
        ],
    )


def _states_weather_and_angles(pattern: PlanPattern) -> bool:
    services = [service for service in SERVICES if least_lines(pattern, service)]
    return "weather" in pattern and all(None not in greatest_angles_deg(pattern, service) for service in services)


def _patterns(evidence: Evidence) -> Answer:
    ship = evidence.ship
    patterns = draft_plan(ship).get("patterns", ())
    last_call = ship.calls.calls[-1] if ship.calls.calls else None
    stated_sides = {pattern["side"] for pattern in patterns}
    usable_sides = {
        pattern["side"] for pattern in patterns if pattern_verdict(ship, pattern, evidence.day).level != "fail"
    }
    unstated = " or ".join(side for side in SIDES_ALONGSIDE if side not in stated_sides)
    unusable = " or ".join(sorted(stated_sides - usable_sides))
    incomplete = ", ".join(pattern["name"] for pattern in patterns if not _states_weather_and_angles(pattern))
    too_few_lines = evidence.found("pattern.unusable", "call.too_few_lines")
    return evaluate_requirement(
        f"{show_count(len(patterns), 'pattern is', 'patterns are')} approved, and the last port call names its own.",
        against=[
            *((True, finding.message) for finding in too_few_lines if not finding.acceptance),
            (unusable, f"No pattern can be used today with the {unusable} side alongside. The plan says why."),
        ],
        wanting=[
            (unstated, f"No pattern is stated for the {unstated} side."),
            (
                incomplete,
                f"The greatest angles, or the weather that calls for more lines, are not all given for: {incomplete}.",
            ),
            (not plan_is_current(ship), "The master has not approved the present plan."),
            (not (last_call and last_call.pattern), "The last port call does not say which pattern was used."),
        ],
    )


def _line_management_plan(evidence: Evidence) -> Answer:
    neglected = evidence.found(
        *_WORN_CODES, *_WORN_OUT_CODES, "line.end_for_end_due", "item.certificate_missing", among=evidence.loose
    )
    without_place = [item for item in evidence.loose if not (evidence.ship.position_of(item) or item.location)]
    return evaluate_requirement(
        "It is approved. Each item has its place and certificate, and is inspected, turned and retired on time.",
        against=[
            _condemned_and_rigged(evidence, Kind.LINE, Kind.TAIL, Kind.SHACKLE),
            (neglected, "Late for inspection or turning, unsound, or with no certificate:"),
            (without_place, "With no place:"),
        ],
        wanting=[
            _procedures_not_adopted(evidence.ship, LMP_TEXTS),
            evidence.no_lines,
            (evidence.found(*_UNJUDGED_CODES, "item.hours_unknown", among=evidence.loose), "Cannot be judged:"),
            (
                not any(evidence.ship.history(item).last_inspection for item in evidence.loose),
                "No inspection is recorded yet.",
            ),
        ],
        facts="It is approved.",
    )


def _has_wear_zone_grades(ship: Ship, line: Item, day: date) -> bool:
    """Return whether every wear zone of the line was graded within its interval for a detailed inspection."""
    months = criteria_of(ship, line)["detailed_months"].value
    recent = (record for record in ship.history(line).readings if day <= add_months(record.day, months))
    graded = {name for record in recent for name in Inspection(record).readings}
    return all(zone.name in graded for zone in WEAR_ZONES)


def _wear_zones(evidence: Evidence) -> Answer:
    ship = evidence.ship
    lines = [item for item in evidence.loose if item.kind is Kind.LINE and not item.is_wire and ship.position_of(item)]
    ungraded = [line for line in lines if not _has_wear_zone_grades(ship, line, evidence.day)]
    if lines:
        subject = show_count(len(lines), "fibre line has", "fibre lines have")
        met = f"{subject} outer and inner grades for both wear zones."
    else:
        met = "It does not apply: no fibre line is rigged. Wires are judged by their broken wires and diameter."
    return evaluate_requirement(
        met, wanting=[evidence.no_lines, (ungraded, "Not graded in both wear zones within the detailed interval:")]
    )


def was_trained(ship: Ship, splice: Record) -> bool:
    """Return whether whoever made the splice was listed, by name, as trained on that day."""
    splicer = splice.done_by or splice.author
    without_rank, _, _ = splicer.partition(",")  # an account's signature has the rank after a comma
    names = {normalize_for_matching(splicer), normalize_for_matching(without_rank)}
    for record in ship.records(Event.TRAINING):
        training = Training(record)
        if normalize_for_matching(training.name) in names and record.day <= splice.day <= (
            training.valid_until or date.max
        ):
            return True
    return False


def _splices(evidence: Evidence) -> Answer:
    ship = evidence.ship
    spliced = [item for item in evidence.loose if ship.history(item).splices]
    by_untrained = [
        rope for rope in spliced if not all(was_trained(ship, splice) for _, splice in ship.history(rope).splices)
    ]
    courses = map(Training, ship.records(Event.TRAINING))
    trained = {
        normalize_for_matching(course.name) for course in courses if evidence.day <= (course.valid_until or date.max)
    }
    return evaluate_requirement(
        f"{show_count(len(trained), 'person is', 'people are')} listed as trained. "
        f"Ropes that they spliced: {len(spliced)}.",
        wanting=[
            evidence.no_lines,
            (by_untrained, "Spliced, or cropped with no splice logged, by someone not listed as trained on that day:"),
            (not trained, "Nobody is listed as trained to splice. List whoever does it, on board or ashore."),
        ],
    )


def _partings(evidence: Evidence) -> Answer:
    recent_count = sum(defect.parted_recently(evidence.day) for defect in evidence.ship.defects)
    if recent_count:
        met = f"{show_count(recent_count, 'parting')} in six months, each with its report."
    else:
        met = "None is recorded in the last six months."
    return evaluate_requirement(
        met,
        against=[
            (evidence.found("defect.no_investigation"), "No investigation report:"),
            (evidence.found("item.parted"), "Parted, and neither condemned nor repaired:"),
            (any(defect.parted for defect in evidence.ship.open_defects), "A parting is still open."),
        ],
        wanting=[evidence.no_lines],
    )


def class_review_of(ship: Ship, line: Item) -> Record | None:
    """Return the class review of the line, if it was for the break force and the MBLSD that apply now."""
    mblsd_n = ship.mblsd_at(ship.position_of(line))
    for record in ship.records(Event.CLASS_REVIEW):
        review = ClassReview(record)
        if record.item_id == line.id and review.break_force_n == line.break_force_n and review.mblsd_n == mblsd_n:
            return record
    return None


def _items_of(ship: Ship, findings: list[Finding]) -> list[Item]:
    return [ship.items[finding.item_id] for finding in findings if finding.item_id]


def _percent_of_mblsd(ship: Ship, rope: Item) -> float:
    force_n = ship.estimated_break_n(rope) or rope.break_force_n
    mblsd_n = ship.mblsd_at(ship.position_of(rope))
    return percent(force_n or 0, mblsd_n or 1)


def _too_strong_sentence(ship: Ship, kind: Kind, ropes: list[Item]) -> str:
    """Return a sentence, with a trailing space, on the ropes that are over the window, or "" if there are none.

    It gives their number and their percentages, because the inspector writes those down.
    """
    if not ropes:
        return ""
    tags_by_share: dict[float, list[str]] = {}
    for rope in ropes:
        tags_by_share.setdefault(_percent_of_mblsd(ship, rope), []).append(rope.tag)
    shares = "; ".join(f"{', '.join(tags)} {share}%" for share, tags in tags_by_share.items())
    _, high = strength_window(ship, kind)
    return f"{show_count(len(ropes), f'{kind} is', f'{kind}s are')} over {high:g}% of MBLSD: {shares}. "


def _strength(evidence: Evidence) -> Answer:
    ship = evidence.ship
    too_strong = _items_of(ship, evidence.found("line.ldbf_high"))
    unreviewed = [line for line in too_strong if not class_review_of(ship, line)]
    preface = _too_strong_sentence(ship, Kind.LINE, too_strong)
    reviewed = f"{preface}Each has a class review." if too_strong else ""
    return evaluate_requirement(
        reviewed or "Each line and spare is at 100 to 105% of MBLSD.",
        against=[
            _condemned_and_rigged(evidence, Kind.LINE),
            (evidence.found("line.ldbf_low"), f"{preface}Under MBLSD:"),
            (unreviewed, f"{preface}No class review is attached to:"),
        ],
        wanting=[
            evidence.no_lines,
            evidence.no_mblsd,
            (evidence.found("line.ldbf_unknown", "line.ldbf_estimated"), f"{preface}No LDBF from the maker for:"),
        ],
        facts=reviewed,
    )


def _tails_or_shackles(evidence: Evidence, kind: Kind, missing_code: str, unknown_code: str) -> Answer:
    """Answer the row for one kind. The codes are those for a line that lacks one, and for an unknown strength."""
    ship = evidence.ship
    rigged = [item for item in ship.on_board if item.kind is kind and ship.position_of(item)]
    spares = [item for item in ship.usable if item.kind is kind and not ship.position_of(item)]
    items = rigged + spares
    too_strong = _items_of(ship, evidence.found("tail.tdbf_high", among=items))
    preface = _too_strong_sentence(ship, Kind.TAIL, too_strong)
    unfit = evidence.found("tail.tdbf_high", *_WORN_CODES, *MUST_COME_OFF, among=items)
    counts = f"{len(rigged)} rigged and {len(spares)} spare"
    return evaluate_requirement(
        f"{counts}, each strong enough and in date." if items else "None is on board, and none is needed.",
        against=[(unfit + evidence.found(missing_code), f"{preface}Wrong, worn, overdue or missing:")],
        wanting=[
            evidence.no_lines,
            (not any(rigged_kind is Kind.LINE for _, rigged_kind in ship.rigging.slots), "No line is rigged."),
            evidence.no_mblsd,
            (evidence.found(unknown_code, *_UNJUDGED_CODES, among=items), "Cannot be judged:"),
        ],
        facts=f"{counts}.",
    )


def _tails(evidence: Evidence) -> Answer:
    return _tails_or_shackles(evidence, Kind.TAIL, "line.tail_missing", "tail.tdbf_unknown")


def _shackles(evidence: Evidence) -> Answer:
    return _tails_or_shackles(evidence, Kind.SHACKLE, "line.wire_without_shackle", "shackle.swl_unknown")


def _spares(evidence: Evidence) -> Answer:
    has_no_lines, _ = evidence.no_lines
    too_few = [] if has_no_lines else evidence.found("spares.low")
    return evaluate_requirement(
        f"At least {evidence.ship.settings.least_spare_lines} usable spare lines are on board.",
        against=[(True, finding.message) for finding in too_few],
        wanting=[evidence.no_lines, evidence.no_mblsd],
    )


def _approvals(evidence: Evidence) -> Answer:
    unapproved = [item for item in evidence.loose if item.kind in ROPES and "approval" not in item.particulars]
    return evaluate_requirement(
        "Each rope has one.", wanting=[evidence.no_lines, (unapproved, "Neither is entered for:")]
    )


def _leads_wire_and_fibre(ship: Ship, fitting: Item) -> bool:
    """Return whether a wire and a fibre line both pass the fitting with the same side alongside."""
    for side in SIDES_ALONGSIDE:
        positions = [
            position for position in ship.positions_using.get(fitting.id, ()) if fitting.id in position.lead_to(side)
        ]
        lines = (ship.rigged(position, Kind.LINE) for position in positions)
        if len({line.is_wire for line in lines if line}) > 1:
            return True
    return False


def _partly_tailed_services(ship: Ship, lines: dict[int, Item]) -> list[str]:
    """Return the services in which some lines have a tail and some have none."""
    services = []
    for service, position_ids in lines_by_service(ship, lines):
        tails = [ship.rigged(ship.positions[position_id], Kind.TAIL) for position_id in position_ids]
        if any(tails) and not all(tails) and service not in services:
            services.append(service)
    return services


def _like_lines(evidence: Evidence) -> Answer:
    ship = evidence.ship
    lines = {position.id: line for position in ship.open_positions if (line := ship.rigged(position, Kind.LINE))}
    in_use = [position for position in ship.open_positions if position.id in lines]
    partly_tailed = ", ".join(_partly_tailed_services(ship, lines))
    undescribed = [line for line in lines.values() if not (line.material and line.diameter_mm and line.break_force_n)]
    without_service = ", ".join(position.name for position in in_use if not ship.services_of(position))
    return evaluate_requirement(
        "The lines of each service are alike, and so are their tails.",
        against=[
            (evidence.found("service.mixed"), "Different lines or tails in:"),
            (partly_tailed, f"Some lines have a tail and some have none, in: {partly_tailed}."),
            _condemned_and_rigged(evidence, Kind.LINE, Kind.TAIL),
            ([item for item in evidence.fixed if _leads_wire_and_fibre(ship, item)], "Wire and fibre share:"),
        ],
        wanting=[
            (not in_use, "No line is rigged."),
            (without_service, f"No service is given for {without_service}."),
            (undescribed, "A material, size or strength is missing for:"),
        ],
    )


def _fails(evidence: Evidence) -> Answer:
    fails = [finding for finding in evidence.findings if finding.level is FAIL]
    return evaluate_requirement("None is open.", against=[(fails, "Open:")], wanting=[evidence.no_lines])


# Each row has a key, the numbers of its questions, their topic, and the function that answers them.
_ROWS: tuple[tuple[str, str, str, Callable[[Evidence], Answer]], ...] = (
    ("brakes", "SIRE 9.1.1, RISQ 10.5", "Brake tests", _brakes),
    ("brake_kit", "SIRE 9.1.1, RISQ 10.5", "Test procedure, kit and settings", _brake_kit),
    ("winches", "SIRE 9.1.1, RISQ 10.8, 10.9, 10.15", "Winches on deck", on_deck.winches),
    ("patterns", "SIRE 9.1.2", "Mooring patterns", _patterns),
    ("lmp", "SIRE 9.1.3, RISQ 10.1", "Line Management Plan", _line_management_plan),
    ("wear_zones", "SIRE 9.1.3", "Wear zones", _wear_zones),
    ("splices", "SIRE 9.1.3", "Splices by trained people", _splices),
    ("lines_on_deck", "SIRE 9.1.3", "Lines, eyes and shackles on deck", on_deck.lines),
    ("partings", "SIRE 9.1.3", "Partings", _partings),
    ("strength", "SIRE 9.1.4, RISQ 10.4", "Strength of lines", _strength),
    ("tails", "SIRE 9.1.4, RISQ 10.4", "Tails", _tails),
    ("shackles", "SIRE 9.1.4", "Shackles", _shackles),
    ("spares", "SIRE 9.1.4", "Spares", _spares),
    ("msmp", "SIRE 9.1.1 to 9.1.4", "Mooring System Management Plan", _management_plan),
    ("approvals", "RISQ 10.3", "Type approval or batch test", _approvals),
    ("like_lines", "RISQ 10.6, 10.10", "Like lines in each service", _like_lines),
    ("stations", "RISQ 10.12, 10.13, 10.14", "Mooring stations", on_deck.stations),
    (
        "fittings_on_deck",
        "RISQ 10.16, 10.17, 10.18, 10.22",
        "Fittings, cables and towing booklet",
        on_deck.fittings,
    ),
    ("fails", "", "No open problems", _fails),
)


def _rows_for(evidence: Evidence, finding: Finding) -> set[str]:
    """Return the rows that answer for a finding. They are chosen by its subject, so that they take in any new rule."""
    subject, _, _ = finding.code.partition(".")
    is_of_care = finding.rule.survey_row in (SurveyRow.INSPECTION, SurveyRow.CRITERIA)
    is_of_strength = finding.code.startswith("line.ldbf_") or doubts_strength(finding)
    answers_for = {
        "brakes": finding.remedy is Remedy.TEST_BRAKE,
        "brake_kit": finding.code in ("winch.gauge_overdue", "item.calibration_due"),
        "patterns": subject in ("pattern", "call"),
        "lmp": evidence.is_on(finding, RIGGABLE) and is_of_care,
        "strength": evidence.is_on(finding, LINES) and is_of_strength,
        "tails": subject == "tail" or evidence.is_on(finding, {Kind.TAIL}),
        "shackles": subject == "shackle" or evidence.is_on(finding, SHACKLES),
        "like_lines": subject == "service",
    }
    return {row for row, answers in answers_for.items() if answers}


@cached_per_ship
def vetting_readiness(ship: Ship, day: date) -> list[Requirement]:
    """Return each vetting question with its answer."""
    evidence = Evidence(ship, day)
    findings_by_row: dict[str, list[Finding]] = {}
    for finding in evidence.findings:
        for row in _rows_for(evidence, finding):
            findings_by_row.setdefault(row, []).append(finding)
    requirements = []
    for key, questions, topic, answer_row in _ROWS:
        answer = answer_row(evidence)
        if key in findings_by_row:
            answer = reconciled(answer, findings_by_row[key])
        title = f"{questions}: {topic}" if questions else topic
        requirements.append(Requirement(key, title, "SIRE 2.0; RightShip", answer, questions, topic))
    return requirements

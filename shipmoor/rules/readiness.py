"""What a surveyor or a vetting inspector verifies on board, each worked out from the records."""

from collections.abc import Sequence
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from shipmoor.rules.checks import findings_of
from shipmoor.rules.findings import FAIL, WARN, Finding
from shipmoor.rules.leads import unled_positions
from shipmoor.rules.plan import current_revision
from shipmoor.rules.winches import has_brake
from shipmoor.ship.checklists import STOWAGE
from shipmoor.ship.criteria import criteria_of
from shipmoor.ship.items import FIXED, RIGGABLE, ROPES, Item, Kind
from shipmoor.ship.procedures import procedures_of
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship, remembered
from shipmoor.ship.views import Inspection, PlanRevision
from shipmoor.units import counted, show_day

_NO_LINES = "No lines are in the register."
_UNJUDGED = ("item.life_unknown", "item.discard_unknown", "item.inspection_unknown")


class State(StrEnum):
    MET = "Met"
    NOT_MET = "Not met"
    NO_EVIDENCE = "Lacking evidence"


class Answer(NamedTuple):
    state: State
    text: str
    about: Sequence[Item | Finding] = ()


class Requirement(NamedTuple):
    key: str
    title: str
    clause: str
    answer: Answer


def _first(met: str, against: Sequence[tuple[object, str]] = (), wanting: Sequence[tuple[object, str]] = ()) -> Answer:
    """Each pair is what was found and what to say of it. Only if nothing was found is the requirement met."""
    for state, pairs in ((State.NOT_MET, against), (State.NO_EVIDENCE, wanting)):
        for found, text in pairs:
            if found:
                return Answer(state, text, found if isinstance(found, list) else ())
    return Answer(State.MET, met)


class _Evidence:
    def __init__(self, ship: Ship, day: date, intact: bool = True) -> None:
        self.ship, self.day, self.findings, self.intact = ship, day, findings_of(ship, day), intact
        self.loose = [item for item in ship.usable if item.kind in RIGGABLE]
        self.fixed = [item for item in ship.usable if item.kind in FIXED]
        self.no_lines = (not any(item.kind is Kind.LINE for item in self.loose), _NO_LINES)
        self.no_mblsd = (ship.mblsd_n is None, "The MBLSD is not known.")
        self.no_fixed = (not self.fixed, "No winches or fittings are in the register.")

    def found(self, *codes: str, among: Sequence[Item] | None = None) -> list[Finding]:
        ids = None if among is None else {item.id for item in among}
        return [each for each in self.findings if each.code in codes and (ids is None or each.item_id in ids)]

    def procedures(self) -> Answer:
        missing = ", ".join(each.title.lower() for each in procedures_of(self.ship) if not each.adopted)
        return _first("The master has adopted all four.", wanting=[(missing, f"Not yet adopted: {missing}.")])

    def identification(self) -> Answer:
        unplaced = [item for item in self.loose if not self.ship.position_of(item) and not item.location]
        met = (
            f"{counted(len(self.loose), 'line, tail or shackle', 'lines, tails and shackles')}, each "
            "with its tag, type and place."
        )
        unseen = any(not each.seen for each in self.ship.open_defects)
        against = [
            (unplaced, "These have neither a position nor a stowage place:"),
            (unseen, "A defect is reported that the master has not yet seen."),
        ]
        return _first(met, against, [self.no_lines])

    def inspection(self) -> Answer:
        none_made = not any(self.ship.history(item).last_inspection for item in self.ship.usable)
        return _first(
            "Every item has an interval, and none is overdue.",
            [
                (self.found("item.inspection_overdue", "item.job_overdue"), "Overdue:"),
                (self.found("item.repair_needed"), "Awaiting repair:"),
            ],
            [
                self.no_lines,
                self.no_fixed,
                (self.found("item.inspection_unknown"), "No date to count from:"),
                (none_made, "No inspection is recorded yet."),
            ],
        )

    def criteria(self) -> Answer:
        in_use = [item for item in self.ship.on_board if item.kind not in RIGGABLE or self.ship.position_of(item)]
        worn = self.found("item.discard_criteria", "item.life_exceeded", "line.residual_low", among=in_use)
        without = [
            item
            for item in self.loose
            if not any(
                name.startswith("max_") and each.is_makers for name, each in criteria_of(self.ship, item).items()
            )
        ]
        unjudged = self.found("item.life_unknown", "item.discard_unknown")
        return _first(
            "Each line, tail and shackle has its maker's criteria, and none is due for replacement.",
            [(worn + self.found("item.condemned_in_service"), "Due for replacement, and still in use:")],
            [
                self.no_lines,
                (without, "No maker's criteria are entered, so the Company's values are used for:"),
                (unjudged, "Cannot be judged:"),
            ],
        )

    def markings(self) -> Answer:
        unchecked = [item for item in self.fixed if not self.ship.history(item).marking_checked]
        return _first(
            "All were legible when last checked.",
            [(self.found("fitting.marking"), "Found illegible:")],
            [
                self.no_fixed,
                (self.found("fitting.swl_unknown"), "No SWL is entered for:"),
                (unchecked, "No checklist has covered the markings of:"),
            ],
        )

    def storage(self) -> Answer:
        spares = [item for item in self.loose if item.kind in ROPES and not self.ship.position_of(item)]
        checks = [(item, self.ship.history(item).stowage_check) for item in spares]
        return _first(
            f"The stowage of {counted(len(spares), 'spare')} was sound when last checked.",
            [
                (
                    [item for item, check in checks if check and STOWAGE in Inspection(check).faults],
                    "Found badly stowed:",
                )
            ],
            [
                (not spares, "No spares are in the register."),
                ([item for item, check in checks if not check], "No checklist has covered the stowage of:"),
            ],
        )

    def records(self) -> Answer:
        never = [item for item in self.ship.usable if not self.ship.history(item).last_inspection]
        met = (
            "Every item has inspection records. They are kept "
            f"{counted(self.ship.settings.retention_years, 'year')}, and always until a survey."
        )
        return _first(
            met,
            [(not self.intact, "They were not intact when last verified.")],
            [self.no_lines, self.no_fixed, (never, "No inspection is recorded for:")],
        )

    def design(self) -> Answer:
        count = len(self.ship.records(Event.DESIGN_DOCUMENT))
        return _first(
            f"MBLSD is {self.ship.mblsd_text}, and design documents are attached.",
            wanting=[
                self.no_mblsd,
                (not count, "No original design document is attached."),
            ],
        )

    def certificates(self) -> Answer:
        unscanned = [item for item in self.loose if not self.ship.history(item).certificates]
        return _first(
            "Each line, tail and shackle has its certificate attached.",
            [(self.found("item.certificate_missing"), "Neither a number nor a scan:")],
            [self.no_lines, (unscanned, "A number but no scan, so the paper must be shown, for:")],
        )

    def plan(self) -> Answer:
        revision = current_revision(self.ship)
        stale = [(True, each.message) for each in self.found("plan.none", "plan.out_of_date")]
        met = (
            f"The rigging matches revision {PlanRevision(revision).number} of {show_day(revision.day)}."
            if revision
            else ""
        )
        return _first(met, stale, [(not self.ship.rigging.slots, "Nothing is rigged.")])

    def lines(self) -> Answer:
        rigged = sum(kind is Kind.LINE for _, kind in self.ship.rigging.slots)
        met = f"{counted(rigged, 'line is', 'lines are')} rigged, and none is too weak."
        for warning in self.found("plan.too_few_lines", "plan.mblsd_low"):
            met += f" A warning{', accepted' if warning.acceptance else ''}: {warning.message}"
        return _first(met, wanting=[self.no_lines, (not rigged, "No line is rigged."), self.no_mblsd])

    def fittings(self) -> Answer:
        met = "Each is sound, and strong enough for its line or its towing load."
        unled = [each.name for each in unled_positions(self.ship)]
        no_lead = f"No lead is given for {', '.join(unled)}, so its fittings are not held against its line."
        weak = (self.found("fitting.swl_low"), "Too weak for a loose rope that might be made fast there:")
        return _first(met, wanting=[self.no_fixed, self.no_mblsd, (tuple(unled), no_lead), weak])

    def fails(self) -> Answer:
        fails = [each for each in self.findings if each.level is FAIL]
        return _first("None is open.", [(fails, "Open:")], [self.no_lines])

    def brakes(self) -> Answer:
        drums = sum(has_brake(self.ship, each) for each in self.ship.open_positions)
        idle = [item for item in self.fixed if item.kind is Kind.WINCH and item.id not in self.ship.served_by]
        unnamed = tuple(
            each.name
            for each in self.ship.open_positions
            if self.ship.components(each) and not (each.winch_id or each.loose)
        )
        return _first(
            f"{counted(drums, 'brake')} tested within 12 months, and set rightly.",
            [(self.found("winch.brake_test_due", "winch.brake_setting"), "Due for a test, or set wrongly:")],
            [
                (not drums, "No position has a winch."),
                self.no_mblsd,
                (idle, "No position, and so no test, names:"),
                (unnamed, f"No winch or bitts is named for {', '.join(unnamed)}, so no test is asked for."),
                (self.found("winch.gauge_overdue"), "Tested with a gauge out of calibration:"),
            ],
        )

    def _components(self, kind: Kind, wrong: tuple[str, ...], lacking: str, unknown: str) -> Answer:
        items = [item for item in self.ship.on_board if item.kind is kind and self.ship.position_of(item)]
        worn = (
            "item.parted",
            "item.reinspection_needed",
            "line.wll_exceeded",
            "item.discard_criteria",
            "item.life_exceeded",
            "item.condemned_in_service",
            "item.inspection_overdue",
            "item.repair_needed",
            "defect.open",
        )
        return _first(
            f"{counted(len(items), kind.value)} rigged, each strong enough and in date."
            if items
            else "None is rigged, and none is needed.",
            [(self.found(*wrong, *worn, among=items) + self.found(lacking), "Wrong, worn, overdue or missing:")],
            [
                self.no_lines,
                (not any(sort is Kind.LINE for _, sort in self.ship.rigging.slots), "No line is rigged."),
                self.no_mblsd,
                (self.found(unknown, *_UNJUDGED, among=items), "Cannot be judged:"),
            ],
        )

    def tails(self) -> Answer:
        wrong = ("tail.tdbf_low", "tail.tdbf_high", "line.residual_low", "line.wll_exceeded")
        return self._components(Kind.TAIL, wrong, "line.tail_missing", "tail.tdbf_unknown")

    def shackles(self) -> Answer:
        return self._components(Kind.SHACKLE, ("shackle.swl_low",), "line.wire_without_shackle", "shackle.swl_unknown")

    def spares(self) -> Answer:
        short = [(not self.no_lines[0], each.message) for each in self.found("spares.low")]
        return _first(
            f"At least {self.ship.settings.least_spare_lines} usable spare lines are on board.",
            short,
            [self.no_lines, self.no_mblsd],
        )

    def partings(self) -> Answer:
        recent = [each for each in self.ship.defects if each.parted_recently(self.day)]
        unclosed = any(each.parted for each in self.ship.open_defects)
        return _first(
            f"{counted(len(recent), 'parting')} in six months, each with its report."
            if recent
            else "None is recorded in the last six months.",
            [
                (self.found("defect.no_investigation"), "No investigation report:"),
                (self.found("item.parted"), "Parted, and neither condemned nor made good:"),
                (unclosed, "A parting is still open."),
            ],
            [self.no_lines],
        )


_SURVEY = (
    ("procedures", _Evidence.procedures, "Procedures", "3.1"),
    ("identification", _Evidence.identification, "Identification and control", "3.3"),
    ("inspection", _Evidence.inspection, "Periodic inspection in the maintenance plan", "4.1.1, 4.4.1"),
    ("criteria", _Evidence.criteria, "Makers' replacement criteria", "4.3.1"),
    ("lines", _Evidence.lines, "Lines suit the design", "5"),
    ("fittings", _Evidence.fittings, "Fittings and winches", "4.4.1, 5.2"),
    ("markings", _Evidence.markings, "Markings", "4.4.2"),
    ("storage", _Evidence.storage, "Storage of spares", "4.4.5"),
    ("records", _Evidence.records, "Records", "4.4.3, 6.1"),
    ("design", _Evidence.design, "Original design records", "4.4.4"),
    ("certificates", _Evidence.certificates, "Certificates linked to items", "6.2"),
    ("plan", _Evidence.plan, "Plan up to date", "6.4"),
)
_VETTING = (
    ("brakes", _Evidence.brakes, "Brake tests"),
    ("tails", _Evidence.tails, "Tails"),
    ("shackles", _Evidence.shackles, "Shackles"),
    ("spares", _Evidence.spares, "Spares"),
    ("partings", _Evidence.partings, "Partings"),
    ("fails", _Evidence.fails, "No fail is open"),
)
# The row of the survey that answers for each fail and each unknown, by its code or else by the code's first word.
_ROWS = {
    "defect": "identification",
    "item.inspection_overdue": "inspection",
    "item.inspection_unknown": "inspection",
    "item.reinspection_needed": "inspection",
    "item.repair_needed": "inspection",
    "line.wll_exceeded": "inspection",
    "item": "criteria",
    "line.residual_low": "criteria",
    "fitting.marking": "markings",
    "fitting": "fittings",
    "winch": "fittings",
    "change": "records",
    "ship.clock_wrong": "records",
    "plan.none": "plan",
    "plan.out_of_date": "plan",
}


def _rows_for(ship: Ship, finding: Finding) -> set[str]:
    """Whatever is not listed is about the lines. No finding can so be left without a row."""
    row = _ROWS.get(finding.code) or _ROWS.get(finding.code.partition(".")[0], "lines")
    item = ship.items.get(finding.item_id or 0)
    unsound = (
        item
        and item.kind in FIXED
        and finding.code
        in ("item.condemned_in_service", "item.discard_criteria", "item.repair_needed", "item.reinspection_needed")
    )
    return {row, "fittings"} if unsound else {row}


def _listing(state: State, findings: list[Finding]) -> Answer:
    subjects: dict[str, list[str]] = {}
    for finding in findings:
        subjects.setdefault(finding.title, []).append(finding.subject)
    if len(subjects) == 1:
        return Answer(state, f"{findings[0].title}:", findings)
    parts = (f"{title} ({', '.join(names[:3])}{', …' if names[3:] else ''})." for title, names in subjects.items())
    return Answer(state, f"{' '.join(parts)} See:", findings)


def _agreeing_with(findings: list[Finding], answer: Answer) -> Answer:
    """A row can say no better than its findings do, and names each of its fails."""
    fails = [each for each in findings if each.level is FAIL]
    names_them_all = set(map(name_of, fails)) <= {"ship", *map(name_of, answer.about)}
    if fails and not (answer.state is State.NOT_MET and names_them_all):
        return _listing(State.NOT_MET, fails)
    if findings and answer.state is State.MET:
        return _listing(State.NO_EVIDENCE, findings)
    return answer


@remembered
def survey_readiness(ship: Ship, day: date, intact: bool = True) -> list[Requirement]:
    evidence = _Evidence(ship, day, intact)
    by_row: dict[str, list[Finding]] = {}
    for finding in (each for each in evidence.findings if each.level is not WARN):
        for row in _rows_for(ship, finding):
            by_row.setdefault(row, []).append(finding)
    return [
        Requirement(key, title, f"Circ.1620 {clause}", _agreeing_with(by_row.get(key, []), answer(evidence)))
        for key, answer, title, clause in _SURVEY
    ]


@remembered
def vetting_readiness(ship: Ship, day: date) -> list[Requirement]:
    evidence = _Evidence(ship, day)
    return [Requirement(key, title, "SIRE 2.0; RightShip", answer(evidence)) for key, answer, title in _VETTING]


def total_of(requirements: Sequence[Requirement], fails: int) -> str:
    met = f"{sum(each.answer.state is State.MET for each in requirements)} of {len(requirements)} met"
    return f"{met}, and {counted(fails, 'fail is', 'fails are')} open" if fails else met


def name_of(about: Item | Finding) -> str:
    return about.tag if isinstance(about, Item) else about.subject

"""Whether a spare, or a supplier's offer, may take a position (Circ.1620 section 5)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from shipmoor.rules.checks import compare, findings_by_item, findings_of
from shipmoor.rules.equipment.leads import tightest_bend
from shipmoor.rules.equipment.strength import estimate_finding, strength_at
from shipmoor.rules.findings import Finding
from shipmoor.rules.mooring_plan.draft import (
    Change,
    Plan,
    approved_plan,
    component_differences,
    differences,
    draft_plan,
    limits_at,
    same_words,
    specification,
)
from shipmoor.rules.rule import FAIL, Effect
from shipmoor.rules.wear.condition import condition_of, residual_finding
from shipmoor.rules.wear.life import inspection_clocks, life_of
from shipmoor.ship.items import MATERIALS, ROPES, Item, Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.replacement import CandidateReview, Offer
from shipmoor.ship.records import Event, Record
from shipmoor.ship.rigging import rigging_of
from shipmoor.ship.ship import Ship, remembered
from shipmoor.units import show_day

_LIMITS = "Circ.1175/Rev.1 5.3.4"
_LAST_OF_LIFE = 0.9  # Company


class Verdict(StrEnum):
    """Best first."""

    LIKE_FOR_LIKE = "like_for_like"
    NEEDS_PLAN_UPDATE = "needs_plan_update"
    NEEDS_REVIEW = "needs_review"
    UNKNOWN = "unknown"
    INELIGIBLE = "ineligible"

    @property
    def rank(self) -> int:
        return _RANKS[self]


_RANKS = {verdict: place for place, verdict in enumerate(Verdict)}


class Reason(NamedTuple):
    verdict: Verdict
    text: str
    clause: str
    key: str = ""  # for one that a review can settle: what the review must have covered

    def __str__(self) -> str:
        return f"{self.text} [{self.clause}]"


class Candidate(NamedTuple):
    item: Item
    verdict: Verdict
    reasons: list[Reason]

    @property
    def to_review(self) -> list[Reason]:
        return [reason for reason in self.reasons if reason.verdict is Verdict.NEEDS_REVIEW]


def offered_item(offer: Record) -> Item:
    """An offer is judged as an item that has no history. Its id is negative, so it is never one in the register."""
    offered = Offer(offer)
    return Item.of(-offer.origin, offered.supplier, offered.kind, offered.particulars)


def design_specification(ship: Ship, position: Position, kind: Kind) -> Plan | None:
    """What the approved plan has there; with no approved plan, what is rigged."""
    plan = approved_plan(ship) or draft_plan(ship)
    place: Plan = next((each for each in plan["positions"] if each["id"] == position.id), {})
    return place.get(kind)


def _because(verdict: Verdict, finding: Finding) -> Reason:
    return Reason(verdict, f"{finding.title}. {finding.message}", finding.source, f"{finding.code} {finding.figures}")


def _strength_reasons(ship: Ship, item: Item, position: Position) -> Iterator[Reason]:
    mblsd_n = ship.mblsd_at(position)
    if finding := strength_at(ship, item, position):
        verdicts = {"fail": Verdict.INELIGIBLE, "warn": Verdict.NEEDS_REVIEW, "unknown": Verdict.UNKNOWN}
        yield _because(verdicts[finding.level], finding)
    if finding := estimate_finding(ship, item):
        yield _because(Verdict.NEEDS_REVIEW, finding)
    if finding := residual_finding(ship, item, mblsd_n):
        yield _because(Verdict.INELIGIBLE, finding)
    if mblsd_n is None:
        yield Reason(Verdict.UNKNOWN, "The MBLSD is not known, so its strength cannot be judged.", "Circ.1620 5.1")
    for name, value in (("material", item.material), ("diameter", item.diameter_mm), ("length", item.length_m)):
        if value is None and item.kind in ROPES:
            yield Reason(Verdict.UNKNOWN, f"Its {name} is not known.", "Circ.1620 5.1")


def _condition_reasons(ship: Ship, item: Item, day: date) -> Iterator[Reason]:
    history, asked_on, day = ship.history(item), day, ship.judged_on(day)
    if ended := history.condemned or history.disposed:
        what = "condemned" if history.condemned else "landed"
        yield Reason(Verdict.INELIGIBLE, f"It was {what} on {show_day(ended.day)}.", "Circ.1620 4.3.1")
    for finding in condition_of(ship, item, day):
        if finding.has(Effect.CANDIDATE_NEEDS_REVIEW):
            yield _because(Verdict.NEEDS_REVIEW, finding)
        elif finding.has(Effect.CANDIDATE_UNKNOWN):
            yield _because(Verdict.UNKNOWN, finding)
        elif finding.level is FAIL and not finding.has(Effect.CANDIDATE_NOT_BARRED):
            yield _because(Verdict.INELIGIBLE, finding)
    for finding in findings_by_item(ship, asked_on).get(item.id, ()):
        if finding.code == "change.cleared_fail":
            yield _because(Verdict.INELIGIBLE, finding)
    life = life_of(ship, item, day)
    if life.share and life.share >= _LAST_OF_LIFE and not life.reached:
        yield Reason(
            Verdict.NEEDS_REVIEW, f"It has used {life.share:.0%} of its life.", "Circ.1620 5.3", "last of its life"
        )
    if item.kind in ROPES and not (life.used or item.received or item.certificate_date):
        yield Reason(Verdict.NEEDS_REVIEW, "Its age is not known.", "Circ.1620 5.3", "age")
    for defect in ship.open_defects:
        if defect.report.item_id == item.id:
            yield Reason(
                Verdict.INELIGIBLE, f"A defect of {show_day(defect.report.day)} is still open.", "Circ.1620 3.3.2"
            )
    for clock in inspection_clocks(ship, item):
        if clock.due and day > clock.due:
            text = f"Its {clock.name.lower()} was due by {show_day(clock.due)}."
            yield Reason(Verdict.NEEDS_REVIEW, text, "Circ.1620 4.1.1", f"{clock.name} {clock.due}")
    if not item.certificate_number and not history.certificates:
        yield Reason(Verdict.NEEDS_REVIEW, "It has no certificate number or scan.", "Circ.1620 6.2", "certificate")


def _suitability_reasons(ship: Ship, item: Item, position: Position) -> Iterator[Reason]:
    if bend := tightest_bend(ship, item, position):
        text = f"Its D/d would be {bend.ratio} at {bend.fitting.tag}, against the maker's minimum of {item.min_dd:g}."
        yield Reason(Verdict.NEEDS_REVIEW, text, "Circ.1620 5.1, 5.5", f"D/d {bend.fitting.id} {bend.ratio}")
    old = ship.rigged(position, item.kind)
    replaced = old.particulars if old else design_specification(ship, position, item.kind) or {}
    for name, word, sign in (("temperature_min_c", "lowest", 1), ("temperature_max_c", "highest", -1)):
        ours, theirs = item.particulars.get(name), replaced.get(name)
        if ours is not None and theirs is not None and sign * ours > sign * theirs:
            text = f"Its {word} working temperature is {ours:g} °C; that of the one it replaces is {theirs:g} °C."
            yield Reason(Verdict.NEEDS_REVIEW, text, "Circ.1620 5.1", f"{name} {ours} {theirs}")


def _limit_reasons(ship: Ship, line: Item, position: Position) -> Iterator[Reason]:
    limits = limits_at(draft_plan(ship), position.particulars)
    if line.material and line.material not in limits.get("allowed_materials", MATERIALS):
        allowed = ", ".join(MATERIALS[each] for each in limits["allowed_materials"])
        yield Reason(
            Verdict.INELIGIBLE, f"It is {MATERIALS[line.material]}, and the plan allows only {allowed}.", _LIMITS
        )
    if allowed := limits.get("allowed_construction", ""):
        if line.construction is None:
            yield Reason(
                Verdict.UNKNOWN, f"Its construction is not known, and the plan allows only {allowed}.", _LIMITS
            )
        elif not any(same_words(line.construction, each) for each in allowed.split(";")):
            yield Reason(Verdict.INELIGIBLE, f"It is {line.construction}, and the plan allows only {allowed}.", _LIMITS)
    sizes: tuple[tuple[str, float | None, Verdict, Any], ...] = (
        ("diameter_mm", line.diameter_mm, Verdict.INELIGIBLE, "{:g} mm".format),
        ("stiffness_n", line.stiffness_n, Verdict.NEEDS_PLAN_UPDATE, ship.force),
    )
    for name, value, verdict, show in sizes:
        low, high = limits.get(f"min_{name}"), limits.get(f"max_{name}")
        if value and ((low and value < low) or (high and value > high)):
            limit = (
                f"under the plan's least of {show(low)}"
                if low and value < low
                else f"over the plan's greatest of {show(high)}"
            )
            yield Reason(verdict, f"Its {name.partition('_')[0]} of {show(value)} is {limit}.", _LIMITS)


def _specification_reasons(ship: Ship, item: Item, position: Position) -> Iterator[Reason]:
    design = design_specification(ship, position, item.kind)
    against = "the approved plan" if approved_plan(ship) else "what is rigged"
    if design is None:
        yield Reason(
            Verdict.NEEDS_PLAN_UPDATE, f"There is no {item.kind} at {position.name} in {against}.", "Circ.1620 6.4"
        )
        return
    differing = list(component_differences(design, specification(ship, item), ship.settings.force_unit))
    for what, theirs, ours in differing:
        yield Reason(
            Verdict.NEEDS_PLAN_UPDATE, f"Its {what} is {ours}; in {against} it is {theirs}.", "Circ.1620 2.7, 5.1"
        )
    if not differing:
        yield Reason(
            Verdict.LIKE_FOR_LIKE,
            f"It has the same specification as {against}: {design['description']}.",
            "Circ.1620 2.7",
        )


def _after_reviews(ship: Ship, item: Item, position: Position, reason: Reason) -> Reason:
    for review in ship.records(Event.STRENGTH_REVIEW) if reason.verdict is Verdict.NEEDS_REVIEW else ():
        if (review.item_id, review.position_id) == (item.id, position.id) and reason.key in CandidateReview(
            review
        ).covers:
            text = f"{reason.text} Reviewed by {review.author} on {show_day(review.day)}."
            return reason._replace(verdict=Verdict.LIKE_FOR_LIKE, text=text)
    return reason


def judge(ship: Ship, item: Item, position: Position, day: date) -> Candidate:
    """The worst verdict that applies, with all the reasons."""
    ship = ship.on(day)
    reasons = [
        *_strength_reasons(ship, item, position),
        *(_condition_reasons(ship, item, day) if item.id in ship.items else ()),
        *(_limit_reasons(ship, item, position) if item.kind is Kind.LINE else ()),
        *_suitability_reasons(ship, item, position),
        *_specification_reasons(ship, item, position),
    ]
    reasons = sorted(
        (_after_reviews(ship, item, position, each) for each in reasons), key=lambda each: -each.verdict.rank
    )
    return Candidate(item, reasons[0].verdict, reasons)


@remembered
def candidates(ship: Ship, position: Position, kind: Kind, day: date) -> list[Candidate]:
    """All of that kind that are on board and not rigged: by verdict, and then by the life that each has left."""
    spares = (item for item in ship.on_board if item.kind is kind and not ship.position_of(item))
    judged = (judge(ship, item, position, day) for item in spares)
    return sorted(
        judged, key=lambda each: (each.verdict.rank, life_of(ship, each.item, day).share or 0, len(each.reasons))
    )


class Forecast(NamedTuple):
    appearing: list[Finding]
    clearing: list[Finding]
    plan_changes: list[Change]


def forecast(ship: Ship, item: Item, position: Position, day: date, condemning: bool = False) -> Forecast:
    """What rigging it there would do. Nothing is written."""
    if item.id not in ship.items:  # an offer would come new, with its certificate
        item = replace(item, received=day, certificate="1")
    items = {**ship.items, item.id: item}
    last_day = max([day, *(record.day for record in ship.rigging.records)])
    fit = Record(2**62, 2**62, Event.FIT, last_day, {}, item.id, position.id)
    after = replace(
        ship,
        items=items,
        rigging=rigging_of((*ship.rigging.records, fit), {key: each.kind for key, each in items.items()}),
    )
    if condemning and (old := ship.rigged(position, item.kind)) and old.id != item.id:
        condemned = replace(ship.history(old), condemned=fit._replace(event=Event.CONDEMN))
        after = replace(after, histories={**ship.histories, old.id: condemned})
    changes = differences(approved_plan(ship) or draft_plan(ship), draft_plan(after), ship.settings.force_unit)
    return Forecast(*compare(findings_of(ship, day), findings_of(after, day)), changes)

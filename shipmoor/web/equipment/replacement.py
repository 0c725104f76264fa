"""Pages for replacing an item: what must come off, the candidates, the master's decision, and the work itself."""

from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from flask import Blueprint, abort, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.comparison import points_to_weigh, side_by_side
from shipmoor.errors import Refused
from shipmoor.fields import Field, Type, choice
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck.inspections import points_for
from shipmoor.logbook.equipment import replacement
from shipmoor.logbook.equipment.swap import Swap, record_swap
from shipmoor.logbook.read import search
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.checks import findings_by_item
from shipmoor.rules.decisions import replacements
from shipmoor.rules.decisions.due import quantity_to_order, reasons_to_replace
from shipmoor.rules.decisions.eligibility import (
    Candidate,
    Verdict,
    candidates,
    forecast,
    judge_candidate,
    judge_fitted,
    offered_item,
)
from shipmoor.rules.decisions.replacements import (
    is_out_of_date,
    proposals,
    replaced_by,
    replacement_needs,
    retirement_timeline,
    spares_to_swap,
)
from shipmoor.rules.mooring_plan.plan_checks import unreviewed_changes
from shipmoor.rules.record_checks import clearings
from shipmoor.rules.rule import FAIL, Effect
from shipmoor.rules.wear.judged_dangers import open_dangers
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import RIGGABLE, Item, Kind
from shipmoor.ship.orders import open_orders
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.declaration import REMARKS
from shipmoor.ship.record_kinds.replacement import Offer, Proposal
from shipmoor.ship.records import RESULTS, Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship, cached_per_ship
from shipmoor.store.models import RecordRow
from shipmoor.web.equipment.attachments import download
from shipmoor.web.log.record_forms import event_fields
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, flash_outcome, picker, uploads
from shipmoor.web.support.security import allow, require
from shipmoor.web.support.templating import page

pages = Blueprint("replacement", __name__, url_prefix="/replace")

_REVIEW = Field(
    "review", "Your review", Type.PARAGRAPHS,
    help=("Answer each point marked “Needs review”. For a line stronger than 105% of MBLSD, check the limits of the "
        "fittings, winch brake and supporting structure (Circ.1620 5.2). This also answers its strength warnings."),
)  # fmt: skip
_DECISION_REASON = EVENTS[Event.DECISION].remarks
_OLD_STATE = choice("old_state", "Condition", {"damaged": "Damaged", "sound": "Not damaged"}, required=True)
_SWAP_REASON = Field("remarks", "Why it comes off", required=True)
_SPARE_RESULT = choice("result", "Result of the inspection", RESULTS, required=True)
_SPARE_REMARKS = Field("spare_remarks", "If not Good: what is wrong")
_CONDEMN = Field("condemn", "Condemn the old one", Type.TICK, help="It can never be used again.")
_MOST_DAMAGE_RECORDS = 4


class _Row(NamedTuple):
    """An item to replace, with what decides its next step."""

    need: replacements.Need
    best: Candidate | None
    swappable: list[Candidate]
    proposal: replacements.Proposal | None

    @property
    def cannot_wait(self) -> bool:
        """Whether the item must come off, or must not be used until it is repaired or replaced."""
        return self.need.now or any(finding.level is FAIL for finding in self.need.findings)


class _Spares(NamedTuple):
    kind: Kind
    on_board: int
    failing: int


def _position(position_id: int | None) -> Position:
    return visit.or_404(visit.ship().position_or_none(position_id))


def _item(item_id: int | None) -> Item:
    return visit.or_404(visit.ship().item_or_none(item_id))


def _requested_kind() -> Kind:
    kind = request.args.get("kind", Kind.LINE)
    return Kind(kind) if kind in RIGGABLE else abort(404)


def _assessment(item: Item, position: Position, fate: str | None = None) -> dict[str, Any]:
    """Return the template values that judge the item for the position.

    `fate` is what becomes of the item that is taken off. By default, one that must come off is condemned.
    """
    ship, today = visit.ship(), visit.today()
    old = ship.rigged(position, item.kind)
    if not fate:
        fate = "condemned" if old and reasons_to_replace(ship, old, today) else "spare"
    return {
        "position": position,
        "candidate": judge_candidate(ship, item, position, today),
        "old": old,
        "fate": fate,
        "rows": side_by_side(ship, item, position),
        "points": points_to_weigh(ship, item, position),
        "forecast": forecast(ship, item, position, today, condemning=fate == "condemned"),
    }


def _now() -> dict[str, Any]:
    """Return today's date and, while alongside, the time, which divides the call's hours between the two items."""
    at = f"{clock.now().astimezone():%H:%M}" if visit.ship().calls.alongside else None
    return {"day": visit.today(), "at": at}


def _review_fields(candidate: Candidate) -> list[Field]:
    return [_REVIEW] if candidate.to_review else []


def _open_proposals(ship: Ship) -> list[replacements.Proposal]:
    return [proposal for proposal in proposals(ship).values() if proposal.open]


def _proposals_for(ship: Ship, position: Position, kind: Kind) -> list[replacements.Proposal]:
    return [
        proposal
        for proposal in _open_proposals(ship)
        if proposal.record.position_id == position.id and _item(proposal.record.item_id).kind is kind
    ]


@cached_per_ship
def _rows(ship: Ship, day: date) -> list[_Row]:
    rows = []
    for need in replacement_needs(ship, day):
        best = next(iter(candidates(ship, need.position, need.kind, day)), None)
        proposed = _proposals_for(ship, need.position, need.kind)
        proposal = next((proposal for proposal in proposed if not is_out_of_date(ship, proposal)), None)
        rows.append(_Row(need, best, spares_to_swap(ship, need.position, need.kind, day), proposal))
    return rows


@cached_per_ship
def _spares(ship: Ship, day: date) -> list[_Spares]:
    """Count the spares of each kind that the ship uses, and those of them that have a fail."""
    findings, counts = findings_by_item(ship, day), []
    for kind in (Kind.LINE, Kind.TAIL, Kind.SHACKLE):
        if any(item.kind is kind for item in ship.on_board):
            spares = [item for item in ship.usable if item.kind is kind and not ship.position_of(item)]
            failing = sum(any(finding.level is FAIL for finding in findings.get(item.id, ())) for item in spares)
            counts.append(_Spares(kind, len(spares), failing))
    return counts


def _evidence(old: Item | None, *record_ids: int) -> dict[str, Any]:
    """Return the template values that show why an item comes off: its findings, and the photos of its damage."""
    ship, ids = visit.ship(), set(record_ids)
    findings = []
    if old:
        shown = Effect.DAMAGED | Effect.MUST_REPLACE | Effect.MAY_NEED_REPLACING
        findings = [
            finding
            for finding in findings_by_item(ship, visit.today()).get(old.id, ())
            if finding.has(shown) or finding.code in ("defect.open", "item.monitor")
        ]
        damage = {judged.danger.raised.id for judged in open_dangers(ship, old)}
        damage.update(defect.report.id for defect in ship.open_defects if defect.report.item_id == old.id)
        damage.update(record.id for record in ship.history(old).watched)
        ids.update(sorted(damage)[-_MOST_DAMAGE_RECORDS:])
    entries = (search.entry(visit.connection(), record_id) for record_id in sorted(ids, reverse=True))
    return {"old_findings": findings, "photos": [file for entry in entries if entry for file in entry.attachments]}


@pages.get("")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    rows = _rows(ship, today)
    in_rows = {row.proposal.record.origin for row in rows if row.proposal}
    return page(
        "equipment/replacement/index.html",
        now=[row for row in rows if row.need.now],
        not_to_use=[row for row in rows if row.cannot_wait and not row.need.now],
        soon=[row for row in rows if not row.cannot_wait],
        proposals=[proposal for proposal in _open_proposals(ship) if proposal.record.origin not in in_rows],
        is_out_of_date=is_out_of_date,
        timeline=retirement_timeline(ship, today),
        spares=_spares(ship, today),
        on_order=open_orders(ship).values(),
        unreviewed=unreviewed_changes(ship),
        cleared=[clearing for clearing in clearings(ship) if clearing.awaits_review],
    )


@pages.get("/<int:position_id>")
@allow(Role.SURVEYOR)
def position(position_id: int) -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    position, kind = _position(position_id), _requested_kind()
    newest_offers = reversed(ship.records(Event.OFFER))
    offered = [offered_item(record) for record in newest_offers if Offer(record).kind == kind]
    return page(
        "equipment/replacement/position.html",
        position=position,
        kind=kind,
        old=ship.rigged(position, kind),
        candidates=candidates(ship, position, kind, today),
        swappable=spares_to_swap(ship, position, kind, today),
        proposals=_proposals_for(ship, position, kind),
        is_out_of_date=is_out_of_date,
        offers=[judge_candidate(ship, item, position, today) for item in offered[:10]],
    )


@pages.route("/<int:position_id>/swap/<int:item_id>", methods=["GET", "POST"])
@allow(Role.CREW)
def swap(position_id: int, item_id: int) -> ResponseReturnValue:
    """Take this item off, and inspect and fit a like-for-like spare, in one form."""
    ship, today = visit.ship(), visit.today()
    position, old = _position(position_id), _item(item_id)
    if old.kind not in RIGGABLE:
        abort(404)
    is_rigged = ship.position_of(old) == position
    spares = spares_to_swap(ship, position, old.kind, today) if is_rigged else []
    # Any item of the kind is read, so that the logbook can say why one that the page offered no longer qualifies.
    tags = {item.id: item.tag for item in ship.on_board if item.kind is old.kind}
    when = [field for field in event_fields(Event.FIT, old) if field.name != "remarks"]
    form = Form(
        [_OLD_STATE, _SWAP_REASON, picker("spare", "Spare", tags, required=True), _SPARE_RESULT, _SPARE_REMARKS, *when],
        {**_now(), "spare": request.args.get("spare", type=lambda text: text if text in map(str, tags) else None)},
    )

    def save(writing: Writing) -> tuple[bool, Writing]:
        values = form.values
        swapped = Swap(
            day=date.fromisoformat(values["day"]),
            position_id=position_id,
            old_id=item_id,
            damaged=values["old_state"] == "damaged",
            reason=values["remarks"],
            spare_id=int(values["spare"]),
            result=values["result"],
            spare_remarks=values["spare_remarks"],
            photos=uploads(),
            at=values["at"],
            done_by=values["done_by"],
        )
        return record_swap(writing, swapped), writing

    back = url_for(".position", position_id=position_id, kind=old.kind)
    if form.saved(f"Swap {old.tag}", save, None):
        spare_tag, is_damaged = tags[int(form.values["spare"])], form.values["old_state"] == "damaged"
        unfit = f" {old.tag} is recorded as unfit: do not use it." if is_damaged else ""
        is_fitted, writing = form.result
        if not is_fitted:
            flash(f"{spare_tag} failed its inspection and was not fitted. {old.tag} is still rigged.{unfit}", "fail")
            return redirect(back)
        to_sign = "" if visit.person().role is Role.MASTER else " The master signs next."
        flash_outcome(f"{spare_tag} is rigged at {position.name}.{unfit}{to_sign}", writing.outcome)
        return redirect(url_for(".index"))
    return page(
        "equipment/replacement/swap.html",
        form=form,
        position=position,
        old=old,
        is_rigged=is_rigged,
        spares=spares,
        points=dict.fromkeys(point for spare in spares for point in points_for(ship, spare.item)),
        back=back,
    )


@pages.route("/<int:position_id>/with/<int:item_id>", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def candidate(position_id: int, item_id: int) -> ResponseReturnValue:
    """Judge an item for a position, and propose it. The master's own proposal is approved at once."""
    item = _item(item_id)
    if item.kind not in RIGGABLE:
        abort(404)
    assessed = _assessment(item, _position(position_id))
    by_master = visit.person().role is Role.MASTER
    remarks = [_DECISION_REASON, *_review_fields(assessed["candidate"])] if by_master else [REMARKS]
    form = Form([*EVENTS[Event.PROPOSAL].fields, *remarks], {"old_item": assessed["fate"]})

    def propose(writing: Writing) -> int:
        values = form.values
        origin = replacement.propose(writing, item_id, position_id, values["old_item"], values["remarks"])
        if by_master:
            replacement.decide(writing, origin, "approved", values["remarks"], values.get("review"))
        return origin

    if form.sent:
        require(Role.OFFICER)
    done = "Approved. Record it here when it is done." if by_master else "Proposed to the master."
    if form.saved(f"Propose {item.tag}", propose, done):
        return redirect(url_for(".proposal", origin=form.result))
    swappable = spares_to_swap(visit.ship(), assessed["position"], item.kind, visit.today())
    can_swap = any(spare.item.id == item_id for spare in swappable)
    return page("equipment/replacement/candidate.html", form=form, can_swap=can_swap, **assessed)


@pages.route("/proposals/<int:origin>", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def proposal(origin: int) -> ResponseReturnValue:
    """Show a proposal with the form for its next step: the decision, and then carrying it out."""
    proposal = visit.or_404(proposals(visit.ship()).get(origin))
    record = proposal.record
    item = _item(record.item_id)
    assessed = _assessment(item, _position(record.position_id), Proposal(record).old_item)
    is_officer = visit.person().role.covers(Role.OFFICER)
    if request.method == "POST":
        require(Role.CREW if proposal.approved else Role.OFFICER)
    if proposal.decision is None:
        form = Form([*EVENTS[Event.DECISION].fields, _DECISION_REASON, *_review_fields(assessed["candidate"])])

        def decide(writing: Writing) -> None:
            values = form.values
            replacement.decide(writing, origin, values["result"], values["remarks"], values.get("review"))

        if form.saved(f"Decide on {item.tag}", decide, "Decided."):
            return redirect(url_for(".proposal", origin=origin))
    else:
        stowage = [Field("location", "Where the old one is stowed")] if assessed["old"] and is_officer else []
        form = Form([*stowage, *event_fields(Event.FIT, item)], _now())

        def carry_out(writing: Writing) -> None:
            replacement.carry_out(writing, origin, date.fromisoformat(form.values["day"]), form.values)

        if form.saved(f"Replace with {item.tag}", carry_out, f"{item.tag} is rigged."):
            return redirect(url_for("plan.index" if is_officer else ".index"))
    replaced = visit.ship().item_or_none(Proposal(record).replaces)
    return page(
        "equipment/replacement/proposal.html",
        form=form,
        proposal=proposal,
        replaced=replaced,
        out_of_date=is_out_of_date(visit.ship(), proposal),
        **_evidence(replaced if proposal.open else None),
        **assessed,
    )


@pages.route("/<int:position_id>/offers/new", methods=["GET", "POST"])
@allow(Role.OFFICER)
def new_offer(position_id: int) -> ResponseReturnValue:
    position, kind = _position(position_id), _requested_kind()
    form = Form([field for field in EVENTS[Event.OFFER].fields if field.applies_to_kind(kind) and field.name != "kind"])

    def save(writing: Writing) -> RecordRow:
        return log(writing, Draft(Event.OFFER, visit.today(), details={**form.values, "kind": kind.value}))

    if form.saved("Enter an offer", save):
        return redirect(url_for(".offer", position_id=position_id, origin=form.result.id))
    title = f"A supplier's offer of a {kind} for {position.name}"
    back = url_for(".position", position_id=position_id, kind=kind)
    return page(
        "form.html",
        form=form,
        title=title,
        back=back,
        button="Check the offer",
        intro="An offer is not added to the equipment list.",
    )


@pages.route("/<int:position_id>/offers/<int:origin>", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def offer(position_id: int, origin: int) -> ResponseReturnValue:
    """Judge a supplier's offer for a position, and order it."""
    ship, today = visit.ship(), visit.today()
    record = visit.or_404(next((record for record in ship.records(Event.OFFER) if record.origin == origin), None))
    item, position = offered_item(record), _position(position_id)
    form = Form(EVENTS[Event.ORDER].fields, {"quantity": quantity_to_order(ship, position, item.kind, today)})

    def order(writing: Writing) -> None:
        judged = judge_candidate(writing.ship, item, position, today)
        if judged.verdict is Verdict.INELIGIBLE:
            raise Refused(f"This offer cannot be used here. {judged.reasons[0].text}")
        log(writing, Draft(Event.ORDER, today, details=form.values, about=origin, submission=form.submission()))

    if form.sent:
        require(Role.OFFICER)
    if form.saved(f"Order from {item.tag}", order, "It is on order."):
        return redirect(url_for(".index"))
    return page("equipment/replacement/candidate.html", form=form, offer=record, **_assessment(item, position))


@pages.route("/changes/<int:origin>", methods=["GET", "POST"])
@allow(Role.MASTER)
def review(origin: int) -> ResponseReturnValue:
    """Review a fail that was cleared by an edit, or a change of rigging that was made without approval."""
    ship = visit.ship()
    awaiting = {clearing.record.origin: clearing for clearing in clearings(ship) if clearing.awaits_review}
    clearing = awaiting.get(origin)
    change = next((record for record in unreviewed_changes(ship) if record.origin == origin), None)
    if clearing is None and change is None:
        abort(404)
    old = replaced_by(ship, change) if change else None
    form = Form(
        [EVENTS[Event.CHANGE_REVIEW].remarks, replace(_CONDEMN, label=f"Condemn {old.tag}") if old else _CONDEMN]
    )

    def save(writing: Writing) -> None:
        replacement.review_change(writing, origin, form.values["remarks"], bool(form.values["condemn"]))

    if form.saved("Review a change", save, "Signed."):
        return redirect(url_for(".index"))
    judged = None
    if change and change.position_id:
        judged = judge_fitted(ship, _item(change.item_id), _position(change.position_id), old, visit.today())
    return page(
        "equipment/replacement/review.html",
        form=form,
        clearing=clearing,
        change=change,
        old=old,
        may_condemn=old in ship.usable and not (old and ship.position_of(old)),
        candidate=judged,
        **(_evidence(old, change.id) if change else {}),
    )


@pages.get("/<int:position_id>/specification.pdf")
@allow(Role.SURVEYOR)
def specification(position_id: int) -> ResponseReturnValue:
    from shipmoor.documents.papers.purchase import purchase_pdf

    quantity = visit.int_argument("quantity")
    return download(
        purchase_pdf(visit.ship(), _position(position_id), visit.today(), quantity), "purchase-specification.pdf"
    )

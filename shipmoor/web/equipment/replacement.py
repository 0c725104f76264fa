"""Pages for replacing an item: what must come off, the candidates, the master's decision, and the work itself."""

from datetime import date
from typing import Any

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.comparison import points_to_weigh, side_by_side
from shipmoor.errors import Refused
from shipmoor.fields import Field, Type
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import replacement
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.decisions.due import quantity_to_order, reasons_to_replace
from shipmoor.rules.decisions.eligibility import Candidate, Verdict, candidates, forecast, judge_candidate, offered_item
from shipmoor.rules.decisions.replacements import proposals, replacement_needs
from shipmoor.rules.mooring_plan.plan_checks import unreviewed_changes
from shipmoor.rules.record_checks import clearings
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import RIGGABLE, Item, Kind
from shipmoor.ship.orders import open_orders
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.declaration import REMARKS
from shipmoor.ship.record_kinds.replacement import Offer, Proposal
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.store.models import RecordRow
from shipmoor.web.equipment.attachments import download
from shipmoor.web.log.record_forms import event_fields
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import allow, require
from shipmoor.web.support.templating import page

pages = Blueprint("replacement", __name__, url_prefix="/replace")

_REVIEW = Field(
    "review", "Your review", Type.PARAGRAPHS,
    help=("For a line over the window (Circ.1620 5.2): the limits of the fittings, winch "
        "brake and supporting structure. It also answers the warnings that the line's strength will raise there."),
)  # fmt: skip
_DECISION_REASON = EVENTS[Event.DECISION].remarks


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


def _review_fields(candidate: Candidate) -> list[Field]:
    return [_REVIEW] if candidate.to_review else []


@pages.get("")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    choices = [(need, candidates(ship, need.position, need.kind, today)) for need in replacement_needs(ship, today)]
    return page(
        "equipment/replacement/index.html",
        now=[(need, items) for need, items in choices if need.now],
        soon=[(need, items) for need, items in choices if not need.now],
        proposals=[proposal for proposal in proposals(ship).values() if proposal.open],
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
        offers=[judge_candidate(ship, item, position, today) for item in offered[:10]],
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
    done = "Approved. Record it below once it is done." if by_master else "Proposed to the master."
    if form.saved(f"Propose {item.tag}", propose, done):
        return redirect(url_for(".proposal", origin=form.result))
    return page("equipment/replacement/candidate.html", form=form, **assessed)


@pages.route("/proposals/<int:origin>", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def proposal(origin: int) -> ResponseReturnValue:
    """Show a proposal with the form for its next step: the decision, and then carrying it out."""
    proposal = visit.or_404(proposals(visit.ship()).get(origin))
    record = proposal.record
    item = _item(record.item_id)
    assessed = _assessment(item, _position(record.position_id), Proposal(record).old_item)
    if request.method == "POST":
        require(Role.OFFICER)
    if proposal.decision is None:
        form = Form([*EVENTS[Event.DECISION].fields, _DECISION_REASON, *_review_fields(assessed["candidate"])])

        def decide(writing: Writing) -> None:
            values = form.values
            replacement.decide(writing, origin, values["result"], values["remarks"], values.get("review"))

        if form.saved(f"Decide on {item.tag}", decide, "Decided."):
            return redirect(url_for(".proposal", origin=origin))
    else:
        stowage = [Field("location", "Where the old one is stowed")] if assessed["old"] else []
        form = Form([*stowage, *event_fields(Event.FIT, item)], {"day": visit.today()})

        def carry_out(writing: Writing) -> None:
            replacement.carry_out(writing, origin, date.fromisoformat(form.values["day"]), form.values)

        if form.saved(f"Replace with {item.tag}", carry_out, f"{item.tag} is rigged."):
            return redirect(url_for("plan.index"))
    return page("equipment/replacement/proposal.html", form=form, proposal=proposal, **assessed)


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
        "form.html", form=form, title=title, back=back, button="Judge it", intro="It does not go into the register."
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
            raise Refused(f"This offer is ineligible. {judged.reasons[0].text}")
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
    form = Form([EVENTS[Event.CHANGE_REVIEW].remarks])
    awaiting = {clearing.record.origin: clearing for clearing in clearings(ship) if clearing.awaits_review}
    clearing = awaiting.get(origin)
    change = next((record for record in unreviewed_changes(ship) if record.origin == origin), None)
    if clearing is None and change is None:
        abort(404)

    def save(writing: Writing) -> None:
        replacement.review_change(writing, origin, form.values["remarks"])

    if form.saved("Review a change", save, "Reviewed."):
        return redirect(url_for(".index"))
    judged = None
    if change and change.position_id:
        judged = judge_candidate(ship, _item(change.item_id), _position(change.position_id), visit.today())
    if clearing:
        title = "Review a fail that was cleared on paper"
        intro = "Look at the gear. If the change was wrong, put it back first. The surveyor sees your review."
    else:
        title, intro = "Review a change made without approval", ""
    return page(
        "equipment/replacement/review.html",
        form=form,
        title=title,
        intro=intro,
        clearing=clearing,
        about=change,
        back=url_for(".index"),
        candidate=judged,
    )


@pages.get("/<int:position_id>/specification.pdf")
@allow(Role.SURVEYOR)
def specification(position_id: int) -> ResponseReturnValue:
    from shipmoor.documents.papers.purchase import purchase_pdf

    quantity = visit.int_argument("quantity")
    return download(
        purchase_pdf(visit.ship(), _position(position_id), visit.today(), quantity), "purchase-specification.pdf"
    )

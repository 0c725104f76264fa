"""The master's review of replacements, from what must come off to carrying it out."""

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
from shipmoor.rules.decisions.due import must_come_off, quantity_to_order
from shipmoor.rules.decisions.eligibility import Candidate, Verdict, candidates, forecast, judge, offered_item
from shipmoor.rules.decisions.replacements import needs, proposals
from shipmoor.rules.mooring_plan.plan_checks import unreviewed_changes
from shipmoor.rules.record_checks import clearings
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import RIGGABLE, Item, Kind
from shipmoor.ship.orders import open_orders
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.declaration import REMARKS
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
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
        "brake and supporting structure."),
)  # fmt: skip
_DECISION_REASON = EVENTS[Event.DECISION].remarks


def _position(position_id: int) -> Position:
    return visit.or_404(visit.ship().positions.get(position_id))


def _kind() -> Kind:
    kind = request.args.get("kind", Kind.LINE)
    return Kind(kind) if kind in RIGGABLE else abort(404)


def _assessment(item: Item, position: Position, fate: str | None = None) -> dict[str, Any]:
    """`fate` is what becomes of the item taken off; by default, one that must come off is condemned."""
    ship, today = visit.ship(), visit.today()
    old = ship.rigged(position, item.kind)
    fate = fate or ("condemned" if old and must_come_off(ship, old, today) else "spare")
    return {
        "position": position,
        "candidate": judge(ship, item, position, today),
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
    listed = [(need, candidates(ship, need.position, need.kind, today)) for need in needs(ship, today)]
    return page(
        "equipment/replacement/index.html",
        now=[each for each in listed if each[0].now],
        soon=[each for each in listed if not each[0].now],
        proposals=[each for each in proposals(ship).values() if each.open],
        on_order=open_orders(ship).values(),
        unreviewed=unreviewed_changes(ship),
        cleared=[each for each in clearings(ship) if each.awaits_review],
    )


@pages.get("/<int:position_id>")
@allow(Role.SURVEYOR)
def position(position_id: int) -> ResponseReturnValue:
    ship, today, position, kind = visit.ship(), visit.today(), _position(position_id), _kind()
    offered = [offered_item(each) for each in ship.records(Event.OFFER)[::-1] if each.details["kind"] == kind]
    return page(
        "equipment/replacement/position.html",
        position=position,
        kind=kind,
        old=ship.rigged(position, kind),
        candidates=candidates(ship, position, kind, today),
        offers=[judge(ship, item, position, today) for item in offered[:10]],
    )


@pages.route("/<int:position_id>/with/<int:item_id>", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def candidate(position_id: int, item_id: int) -> ResponseReturnValue:
    item = visit.or_404(visit.ship().items.get(item_id))
    assessed = _assessment(item, _position(position_id)) if item.kind in RIGGABLE else abort(404)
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
    if form.saved(
        f"Propose {item.tag}",
        propose,
        "Approved. Record it below once it is done." if by_master else "Proposed to the master.",
    ):
        return redirect(url_for(".proposal", origin=form.result))
    return page("equipment/replacement/candidate.html", form=form, **assessed)


@pages.route("/proposals/<int:origin>", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def proposal(origin: int) -> ResponseReturnValue:
    ship = visit.ship()
    proposal = visit.or_404(proposals(ship).get(origin))
    item = ship.items[proposal.record.item_id or 0]
    assessed = _assessment(item, _position(proposal.record.position_id or 0), proposal.record.details["old_item"])
    if request.method == "POST":
        require(Role.OFFICER)
    if proposal.decision is None:
        form = Form([*EVENTS[Event.DECISION].fields, _DECISION_REASON, *_review_fields(assessed["candidate"])])

        def decide(writing: Writing) -> None:
            replacement.decide(
                writing, origin, form.values["result"], form.values["remarks"], form.values.get("review")
            )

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
    position, kind = _position(position_id), _kind()
    form = Form([each for each in EVENTS[Event.OFFER].fields if each.suits(kind) and each.name != "kind"])

    def keep(writing: Writing) -> Any:
        return log(writing, Draft(Event.OFFER, visit.today(), details={**form.values, "kind": kind.value}))

    if form.saved("Enter an offer", keep):
        return redirect(url_for(".offer", position_id=position_id, origin=form.result.id))
    title, back = (
        f"A supplier's offer of a {kind} for {position.name}",
        url_for(".position", position_id=position_id, kind=kind),
    )
    return page(
        "form.html", form=form, title=title, back=back, button="Judge it", intro="It does not go into the register."
    )


@pages.route("/<int:position_id>/offers/<int:origin>", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def offer(position_id: int, origin: int) -> ResponseReturnValue:
    record = visit.or_404(next((each for each in visit.ship().records(Event.OFFER) if each.origin == origin), None))
    item, position = offered_item(record), _position(position_id)
    form = Form(
        EVENTS[Event.ORDER].fields, {"quantity": quantity_to_order(visit.ship(), position, item.kind, visit.today())}
    )

    def order(writing: Writing) -> None:
        if (judged := judge(writing.ship, item, position, visit.today())).verdict is Verdict.INELIGIBLE:
            raise Refused(f"This offer is ineligible. {judged.reasons[0].text}")
        log(writing, Draft(Event.ORDER, visit.today(), details=form.values, about=origin, submission=form.submission()))

    if form.sent:
        require(Role.OFFICER)
    if form.saved(f"Order from {item.tag}", order, "It is on order."):
        return redirect(url_for(".index"))
    return page("equipment/replacement/candidate.html", form=form, offer=record, **_assessment(item, position))


@pages.route("/changes/<int:origin>", methods=["GET", "POST"])
@allow(Role.MASTER)
def review(origin: int) -> ResponseReturnValue:
    ship, form = visit.ship(), Form([EVENTS[Event.CHANGE_REVIEW].remarks])
    clearing = next((each for each in clearings(ship) if each.awaits_review and each.record.origin == origin), None)
    change = next((each for each in unreviewed_changes(ship) if each.origin == origin), None)
    visit.or_404(clearing or change)
    if form.saved(
        "Review a change",
        lambda writing: replacement.review_change(writing, origin, form.values["remarks"]),
        "Reviewed.",
    ):
        return redirect(url_for(".index"))
    judged = None
    if change and change.position_id:
        judged = judge(ship, ship.items[change.item_id or 0], _position(change.position_id), visit.today())
    return page(
        "equipment/replacement/review.html",
        form=form,
        title="Review a fail that was cleared on paper" if clearing else "Review a change made without approval",
        intro=clearing
        and "Look at the gear. If the change was wrong, put it back first. The surveyor sees your review.",
        clearing=clearing,
        about=change,
        back=url_for(".index"),
        candidate=judged,
    )


@pages.get("/<int:position_id>/specification.pdf")
@allow(Role.SURVEYOR)
def specification(position_id: int) -> ResponseReturnValue:
    from shipmoor.documents.papers.purchase import purchase_pdf

    quantity = visit.whole_argument("quantity")
    return download(
        purchase_pdf(visit.ship(), _position(position_id), visit.today(), quantity), "purchase-specification.pdf"
    )

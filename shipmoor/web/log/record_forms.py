"""One form for each plain kind of record, and for correcting or voiding any."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from flask import Blueprint, abort, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.fields import Field
from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck import repairs
from shipmoor.logbook.deck.brake_tests import corrected
from shipmoor.logbook.read import search
from shipmoor.logbook.read.search import Entry, Search
from shipmoor.logbook.records import Draft, kept_details, require_amending, void, write
from shipmoor.rules.wear.judged_dangers import in_words
from shipmoor.ship.dangers import WORK
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import Item, Kind, Status
from shipmoor.ship.record_kinds.declaration import DAY, DONE_BY, REASON
from shipmoor.ship.records import INSPECTIONS, Event, Record
from shipmoor.ship.roles import Role
from shipmoor.web.log.records import STANDING_LISTS
from shipmoor.web.support import visit
from shipmoor.web.support.forms import UNSHOWN, Form, picked, picker, uploads
from shipmoor.web.support.security import allow, require
from shipmoor.web.support.templating import page

pages = Blueprint("record_forms", __name__, url_prefix="/records")
CORRECTION_REASON = replace(REASON, label="Reason for the correction")
_TITLES = {
    Event.FIT: "Rig",
    Event.CONDEMN: "Condemn",
    Event.DISPOSE: "Land for disposal",
    Event.DEFECT_CLOSED: "Close the defect",
}


def event_fields(event: Event, item: Item | None) -> Iterator[Field]:
    form = EVENTS[event]
    suited = (each for each in form.fields if item is None or each.suits(item.kind))
    yield from (replace(each, group=UNSHOWN) if item and each.name in repairs.SAYING else each for each in suited)
    trained = ", ".join(each.details["name"] for each in visit.ship().records(Event.TRAINING))
    done_by = replace(DONE_BY, help=f"{DONE_BY.help} Trained to splice: {trained or 'nobody is listed'}.")
    yield from (DAY, form.remarks)
    yield from ([done_by if event is Event.SPLICE else DONE_BY] if form.work else [])


def item_picker(items: list[Item], **more: Any) -> Field:
    ship, kinds = visit.ship(), list(Kind)
    labels = {}
    for item in sorted(items, key=lambda each: kinds.index(each.kind)):
        position, status = ship.position_of(item), ship.status(item)
        where = f" at {position.name}" if position else "" if status is Status.IN_SERVICE else f", {status}"
        labels[item.id] = f"{item.tag} ({item.kind}{where})"
    return picker("item_id", "Item", labels, **more)


def _subject_fields(event: Event, item: Item | None, old: Record | None = None) -> Iterator[Field]:
    ship, form = visit.ship(), EVENTS[event]
    if form.kinds and (item is None or old):
        items = [
            each
            for each in ship.items.values()
            if each.kind in form.kinds and (each is item or event is Event.HOLD or not ship.history(each).disposed)
        ]
        yield item_picker(items, required=not form.optional_item)
    if form.position is not False:
        labels = {}
        for each in ship.listed_positions if old else ship.open_positions:
            there = ship.rigged(each, item.kind) if item and event is Event.FIT else None
            labels[each.id] = each.name + (f" (now {there.tag})" if there else "")
        yield picker("position_id", "Line position", labels, required=bool(form.position))


def _danger_fields(event: Event, item: Item | None, old: Record | None = None) -> Iterator[Field]:
    if item and event in WORK and (offered := repairs.open_to(visit.ship(), item, event, old)):
        labels = {origin: in_words(listed) for origin, listed in offered.items()}
        help = "What is not ticked stays open. After work on damage or a parting, it must be inspected again."
        if event is Event.REPAIR and visit.person().role is Role.MASTER:
            help += " By ticking damage, you sign for its repair."
        yield picker("deals_with", "Which of these does it deal with?", labels, many=True, help=help)


def _write(writing: Writing, form: Form, draft: Draft, item: Item | None, old: Record | None = None) -> Any:
    values = form.values
    if item is None or draft.event not in WORK or values.get("remedies") or values.get("repairs"):
        return write(writing, draft, old.id if old else None, values.get("reason", ""))
    offered = repairs.open_to(writing.ship, item, draft.event, old) if draft.item_id == item.id else {}
    draft = repairs.dealing_with(draft, offered, offered.keys() & map(int, values.get("deals_with") or ()))
    row = write(writing, draft, old.id if old else None, values.get("reason", ""))
    writing.current()
    repairs.refuse_what_is_left(writing.ship, item, draft)
    return row


def draft_from(form: Form, event: Event, item_id: int | None, about: int | None = None) -> Draft:
    values, files = form.values, uploads()
    return Draft(
        event,
        date.fromisoformat(values["day"]),
        picked(values["item_id"]) if "item_id" in values else item_id,
        picked(values.get("position_id")),
        values,
        values.get("remarks"),
        values.get("done_by"),
        about,
        files,
        submission=form.submission(files),
    )


def place_of(event: Event, item_id: int | None, position_id: int | None) -> str:
    """The page on which a record of this kind is seen."""
    if event is Event.DEFECT or Event.DEFECT in EVENTS[event].answers:
        return url_for("defects.index")
    for name, (listed, _, _) in STANDING_LISTS.items():
        if event is listed:
            return url_for("records.standing_list", name=name)
    if event in (Event.HOLD, Event.HOLD_LIFTED):
        return url_for("retention.index")
    if event is Event.NO_CALLS:
        return url_for("calls.index")
    if event is Event.PLAN_TERMS:
        return url_for("plan.index")
    if item_id:
        return url_for("register.item", item_id=item_id)
    return url_for("positions.position", position_id=position_id) if position_id else url_for("records.index")


@pages.route("/new/<name>", methods=["GET", "POST"])
@allow(Role.CREW)
def new(name: str) -> ResponseReturnValue:
    event = next((each for each, form in EVENTS.items() if each == name and form.plain), None) or abort(404)
    require(EVENTS[event].role)
    ship, kind = visit.ship(), EVENTS[event]
    item, position_id = ship.items.get(visit.whole_argument("item") or 0), visit.whole_argument("position")
    about = visit.whole_argument("about") if kind.answers else None
    answered = search.entries(visit.connection(), Search(origin=about, in_force=True)) if about else []
    earlier = ship.latest(event) if not kind.correctable else None  # each of these replaces the last
    stored = {**(earlier.details if earlier else {}), "day": visit.today(), "position_id": position_id}
    form = Form((*_subject_fields(event, item), *_danger_fields(event, item), *event_fields(event, item)), stored)
    title = _TITLES.get(event, kind.label) + (f": {item.tag}" if item else "")

    def keep(writing: Writing) -> Any:
        return _write(writing, form, draft_from(form, event, item.id if item else None, about), item)

    if form.saved(title, keep, "Recorded."):
        return redirect(place_of(event, form.result.item_id, form.result.position_id))
    return page(
        "form.html",
        form=form,
        title=title,
        intro=kind.intro,
        back=place_of(event, item.id if item else None, position_id),
        files=f"Attach {kind.file}" if kind.file else "Photos or documents",
        shrinks=not kind.file,  # a paper that is asked for is kept as it came
        button="Record it",
        about=answered[0].record if answered else None,
        open_groups=[each.group for each in kind.fields],
    )


def amendable(record_id: int) -> Entry:
    entry = visit.or_404(search.entry(visit.connection(), record_id))
    require_amending(visit.person(), entry.record.event, entry.author_id)
    return entry


def typed_values(record: Record) -> Mapping[str, Any]:
    named = ("day", "item_id", "position_id", "remarks", "done_by")
    return {**record.details, **{name: getattr(record, name) for name in named}}


@pages.route("/<int:record_id>/correct", methods=["GET", "POST"])
@allow(Role.CREW)
def amend(record_id: int) -> ResponseReturnValue:
    old = amendable(record_id).record
    if old.event in INSPECTIONS or old.event is Event.PORT_CALL:
        return redirect(
            url_for("inspections.amend" if old.event in INSPECTIONS else "calls.amend", record_id=record_id)
        )
    if old.event in (Event.PATTERN, Event.TOWING):
        return redirect(url_for("patterns.edit" if old.event is Event.PATTERN else "patterns.towing", key=old.origin))
    item = visit.ship().items.get(old.item_id or 0)
    fields = (
        *_subject_fields(old.event, item, old),
        *_danger_fields(old.event, item, old),
        *event_fields(old.event, item),
        CORRECTION_REASON,
    )
    ticked = [str(each.danger.raised.origin) for each in repairs.dealt_with_by(visit.ship(), item, old)] if item else []
    form = Form(fields, {**typed_values(old), "deals_with": ticked})

    def keep(writing: Writing) -> int:
        draft = draft_from(form, old.event, old.item_id)
        derived = {
            name: value for name, value in kept_details(old.event, old.details).items() if name not in repairs.SAYING
        }
        if draft.day != old.day:
            derived.pop("undated", None)
        if draft.position_id != old.position_id:
            derived.pop("winch_id", None)
        draft = replace(draft, derived=derived, done_by=form.values.get("done_by", old.done_by))
        if old.event is Event.BRAKE_TEST:
            draft = corrected(writing.ship, old, draft)
        return int(_write(writing, form, draft, item, old).id)

    if form.saved(f"Correct record {record_id}", keep, "Corrected. Both versions stay on record."):
        return redirect(url_for("records.record", record_id=form.result))
    return page(
        "form.html",
        form=form,
        title=f"Correct: {EVENTS[old.event].label}",
        files="More photos or documents",
        intro="The first version stays visible.",
        back=url_for("records.record", record_id=record_id),
        open_groups=[each.group for each in fields],
    )


@pages.route("/<int:record_id>/void", methods=["GET", "POST"])
@allow(Role.CREW)
def strike_out(record_id: int) -> ResponseReturnValue:
    old, form = amendable(record_id).record, Form([REASON])
    back = url_for("records.record", record_id=record_id)
    if form.saved(
        f"Strike out record {record_id}", lambda writing: void(writing, record_id, form.values["reason"]), "Struck out."
    ):
        return redirect(back)
    intro = "It will no longer count, and stays visible with your reason."
    return page(
        "form.html",
        form=form,
        title="Strike out this record",
        intro=intro,
        about=old,
        back=back,
        button="Strike it out",
    )

"""Port calls."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from flask import Blueprint, abort, flash, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.mooring_plan.patterns import pattern_title
from shipmoor.errors import Refused
from shipmoor.fields import Field, Type, choice
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck import port_calls
from shipmoor.logbook.read import search
from shipmoor.logbook.read.search import Search
from shipmoor.logbook.records import write
from shipmoor.rules.checks import position_state
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship.events import EVENTS
from shipmoor.ship.hours import calls_from
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.declaration import REMARKS
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.units import Habits, parse_instant, parse_offset
from shipmoor.web.log.record_forms import CORRECTION_REASON, amendable
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, picked, picker
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("calls", __name__, url_prefix="/calls")

_FIELD = {each.name: each for each in EVENTS[Event.PORT_CALL].fields}
_OFFSETS = [
    f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
    for minutes in sorted({*range(-720, 841, 30), 345, 525, 765, 825})
]
_LONG = Field("long", "Yes, she was alongside that long", Type.TICK)


def _fields(old: Record | None, letting_go: bool) -> list[Field]:
    ship = visit.ship()
    positions = {each.id: each.name for each in (ship.listed_positions if old else ship.open_positions)}
    offsets = dict.fromkeys([*_OFFSETS, *([old.details["all_fast"][-6:]] if old else [])])
    named = {each: ship.items[each].tag for each in old.details.get("lines", ())} if old else {}
    patterns = {each["id"]: pattern_title(each) for each in draft_plan(ship).get("patterns", ())}
    if old and "pattern" in old.details:
        patterns.setdefault(old.details["pattern"], old.details["pattern_name"])
    return [
        _FIELD["port"],
        _FIELD["berth"],
        _FIELD["side"],
        *([picker("pattern", "Pattern", patterns), Field("ticked_for", "Ticked for")] if patterns else []),
        Field("all_fast", "All fast", required=True),
        Field("let_go", "Let go", help="" if letting_go else "Leave blank while she is alongside."),
        choice("offset", "These times are in", {each: f"UTC{each}" for each in offsets}, required=True),
        picker("positions", "Lines run", {key: _standing(ship.positions[key]) for key in positions}, many=True),
        *([picker("lines", "Ropes used", named, many=True)] if named else []),
        _FIELD["weather"],
        REMARKS,
        *(Field(f"load{key}", name, Type.FORCE, group="loads") for key, name in positions.items()),
        _LONG,
    ]


def _stored(old: Record | None) -> dict[str, Any]:
    ship = visit.ship()
    if old is None:
        last = ship.calls.calls[-1] if ship.calls.calls else None
        offset = (last.all_fast if last else clock.now().astimezone()).isoformat()[-6:]
        return {
            "offset": offset,
            "positions": [str(each) for each in ship.positions],
        }
    details = old.details
    all_fast = datetime.fromisoformat(details["all_fast"])
    times = {
        name: f"{datetime.fromisoformat(details[name]).astimezone(all_fast.tzinfo):%Y-%m-%dT%H:%M}"
        for name in ("all_fast", "let_go")
        if name in details
    }
    return {
        **details,
        **times,
        **{f"load{key}": force_n for key, force_n in details.get("loads", {}).items()},
        "offset": details["all_fast"][-6:],
        "positions": [str(each) for each in details.get("positions", ship.positions)],
        "lines": [str(each) for each in details.get("lines", ())],
        "remarks": old.remarks,
        **dict.fromkeys(("pattern", "ticked_for"), str(details.get("pattern", ""))),
    }


def _named_lines(old: Record | None, ticked: list[str] | None) -> dict[int, float | None]:
    """An imported call may name its ropes. Those that stay ticked keep their hours."""
    hours = old.details.get("hours", {}) if old else {}
    return {int(each): hours.get(each) for each in ticked or ()}


def _pattern_lines() -> dict[str, list[str]]:
    """The positions that each choice of pattern ticks."""
    ship = visit.ship()
    in_use = [str(each.id) for each in ship.open_positions]
    patterns = {str(each.origin): each.details["lines"] for each in ship.records(Event.PATTERN)}
    return {"": in_use} | {key: [each for each in in_use if each in lines] for key, lines in patterns.items()}


def _lines_run(values: dict[str, Any]) -> set[int]:
    """With no script, the ticks do not follow the pattern. Then the exceptions to the one before are carried over."""
    ticked, chosen, lines = set(values["positions"] or ()), values.get("pattern"), _pattern_lines()
    if chosen in lines and chosen != values["ticked_for"]:
        was = set(lines.get(values["ticked_for"] or "", ticked))
        ticked = set(lines[chosen]) - (was - ticked) | (ticked - was)
    return set(map(int, ticked))


def _standing(position: Position) -> str:
    state = position_state(visit.ship(), position, clock.today())
    return position.name + {"fail": " (FAIL today)", "empty": " (no line today)"}.get(state, "")


def _say_what_was_run(used: set[int], open_call: bool) -> None:
    ship = visit.ship()
    if left := ", ".join(each.name for each in ship.open_positions if each.id not in used):
        flash(f"Not run: {left}. If that is wrong, correct the call.", "clear")
    failing = (each for each in ship.open_positions if position_state(ship, each, clock.today()) == "fail")
    if open_call and (names := ", ".join(each.name for each in failing if each.id in used)):
        flash(f"She is moored on lines that have a fail: {names}. Tell the master now.", "fail")


def _call_form(title: str, old: Record | None, letting_go: bool = False) -> ResponseReturnValue:
    form = Form(_fields(old, letting_go) + [CORRECTION_REASON] * bool(old and not letting_go), _stored(old))

    def keep(writing: Writing) -> None:
        values, ship = form.values, writing.ship
        habits = Habits(offset=parse_offset(values["offset"]))
        for name in ("all_fast", "let_go"):
            try:
                values[name] = values[name] and parse_instant(values[name], habits)
            except Refused as refusal:
                raise Refused(str(refusal), name) from None
        if old and letting_go:
            values["all_fast"] = old.details["all_fast"]
        used = _lines_run(values)
        loads = {each: values[f"load{each}"] for each in ship.positions if values.get(f"load{each}")}
        every = used >= {int(each) for each in form["positions"].spec.choices}
        lines = _named_lines(old, values.get("lines"))
        if old and "untimed" in old.details:
            values["untimed"] = not used and values["all_fast"] == datetime.fromisoformat(old.details["all_fast"])
        draft = port_calls.port_call(ship, values, None if every and (used or not lines) else used, loads, lines)
        draft = port_calls.in_pattern(ship, draft, picked(values.get("pattern")), old)
        if (days := port_calls.days_if_long(draft.details)) and not values["long"]:
            raise Refused(
                f"That is {days} days alongside. Check the month; if it is right, tick this and save.", "long"
            )
        if old and letting_go:
            port_calls.let_go(writing, old.id, draft)
        else:
            write(
                writing,
                replace(draft, submission=form.submission()),
                old.id if old else None,
                values.get("reason", ""),
            )

    if form.saved(title, keep, "Port call saved. Its hours go to whatever was rigged."):
        _say_what_was_run(_lines_run(form.values), not form.values["let_go"])
        return redirect(url_for(".index"))
    return page(
        "deck/port_calls/form.html",
        form=form,
        title=title,
        letting_go=old if letting_go else None,
        pattern_lines=_pattern_lines(),
    )


@pages.get("")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    entries = search.entries(visit.connection(), Search(events=[Event.PORT_CALL], in_force=True))
    records = [entry.record for entry in entries]
    return page("deck/port_calls/index.html", calls=list(zip(calls_from(records), records, strict=True)))


@pages.route("/new", methods=["GET", "POST"])
@allow(Role.CREW)
def new() -> ResponseReturnValue:
    return _call_form("Log a port call", None)


@pages.route("/<int:record_id>/let-go", methods=["GET", "POST"])
@allow(Role.CREW)
def let_go(record_id: int) -> ResponseReturnValue:
    old = visit.or_404(search.entry(visit.connection(), record_id)).record
    return _call_form("Let go", old, letting_go=True) if old.event is Event.PORT_CALL else abort(404)


@pages.route("/<int:record_id>/correct", methods=["GET", "POST"])
@allow(Role.CREW)
def amend(record_id: int) -> ResponseReturnValue:
    old = amendable(record_id).record
    return _call_form("Correct a port call", old) if old.event is Event.PORT_CALL else abort(404)

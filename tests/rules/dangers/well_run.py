"""What a well-run ship does about each fail and warning. Nothing is accepted, voided or loosened."""

from shipmoor.logbook import clock
from shipmoor.logbook.equipment import replacement
from shipmoor.logbook.master import plan
from shipmoor.logbook.records import Upload
from shipmoor.logbook.recovery import redating
from shipmoor.rules.checks import findings_of
from tests.deck import add, inspect, set_position
from tests.rules.dangers.oracle import FIXED
from tests.support import act, log_record, t
from tests.web.pages import PDF


def _look(book, finding, day):
    reading = {} if finding.subject in FIXED else {"section_loss": 5}
    inspect(book, finding.subject, on=day, detailed=True, **reading)


def _repair(book, finding, day):
    if finding.subject == "T":
        return _renew(book, finding, day)
    if finding.subject not in FIXED:
        log_record(book, "crop", finding.subject, day=day, length_m=3, end="A", remedies=True)
    log_record(book, "repair", finding.subject, day=day, remedies=True, remarks="Made good")
    return _look(book, finding, day)


def _renew(book, finding, day):
    ship = book.ship()
    old, tag = ship.items[finding.item_id], f"N{len(ship.items)}"
    position = ship.position_of(old)
    new = {"swl_n": t(64)} if old.tag in FIXED else {}
    add(book, tag, old.kind.value, at=position and position.name, on=day, received=day, **new)
    for served_position in ship.positions_using.get(old.id, ()):
        set_position(book, served_position.name, lead=[tag])
    if not ship.history(old).condemned:
        log_record(book, "condemn", old.tag, day=day)
    log_record(book, "dispose", old.tag, day=day)


def _test_strength(book, finding, day):
    log_record(book, "residual test", finding.subject, day=day, force_n=t(54))


def _answer(event, **details):
    return lambda book, finding, day: log_record(book, event, day=day, about=int(finding.grounds[0]), **details)


def _review(book, finding, _):
    act(book, replacement.review_change, int(finding.figures), "Seen on deck")


def ways_out(prefers_repair):
    harm = _repair if prefers_repair else _renew
    return {
        "record.future_dated": lambda book, _, day: act(book, redating.redate, day),
        "item.parted": harm,
        "item.discard_criteria": harm,
        "item.repair_needed": harm,
        "item.condemned_in_service": lambda book, finding, day: (harm if finding.subject in FIXED else _renew)(
            book, finding, day
        ),
        **dict.fromkeys(("line.residual_low", "item.life_exceeded", "line.ldbf_low"), _renew),
        **dict.fromkeys(("item.reinspection_needed", "line.wll_exceeded", "item.inspection_overdue"), _look),
        **dict.fromkeys(("item.monitor", "fitting.overloaded"), _look),
        "line.batch_suspect": _test_strength if prefers_repair else _renew,
        "line.end_for_end_due": lambda book, finding, day: log_record(book, "end-for-end", finding.subject, day=day),
        "plan.line_short": _renew,
        "defect.open": _answer("defect closed", remarks="Dealt with"),
        "defect.no_investigation": _answer("investigation", uploads=[Upload("report.pdf", PDF)]),
        "winch.brake_test_due": lambda book, finding, day: log_record(
            book, "brake test", None, "P1", day, force_n=t(36)
        ),
        "spares.low": lambda book, _, day: add(book, f"N{len(book.ship().items)}", received=day),
        "change.cleared_fail": _review,
        "change.unreviewed": _review,
        **dict.fromkeys(("plan.none", "plan.out_of_date"), lambda book, *_: act(book, plan.approve, None, "Seen")),
    }


def resolve_findings(book, prefers_repair, most_steps=80):
    """Remedy the fails and warnings one at a time, and return those that are left."""
    day, ways = clock.today(), ways_out(prefers_repair)
    if book.ship().clock_is_behind:
        act(book, redating.declare_clock_was_wrong, "The clock ran ahead")
    for _ in range(most_steps):
        left = [finding for finding in findings_of(book.ship(), day) if finding.level != "unknown"]
        first = next((finding for code in ways for finding in left if finding.code == code), None)
        if first is None:
            break
        ways[first.code](book, first, day)
    return [(finding.code, finding.subject, finding.message) for finding in left]

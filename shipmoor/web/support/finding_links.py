"""Where each finding is seen, and the button that deals with it."""

from typing import NamedTuple

from flask import url_for

from shipmoor.rules.findings import CANNOT_BE_DECLARED, UNKNOWN, WARN, Finding
from shipmoor.ship.items import RIGGABLE
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.web.support import visit


class Button(NamedTuple):
    label: str
    address: str


class _Page(NamedTuple):
    label: str
    endpoint: str
    role: Role = Role.OFFICER


_DESIGN = _Page("Open the design basis", "design.index", Role.MASTER)
_REVIEW = _Page("Review it", "replacement.index", Role.MASTER)
_PLAN = _Page("Open the plan", "plan.index")
_DEFECTS = _Page("Open the defect", "defects.index")
_DATES = _Page("Settle the dates", "dates.index")
# Put right on one page, whatever they are about.
_PAGES = {
    "ship.mblsd_unknown": _DESIGN,
    "plan.mblsd_low": _DESIGN,
    "plan.design_outdated": _DESIGN,
    "change.unreviewed": _REVIEW,
    "change.cleared_fail": _REVIEW,
    "spares.low": _Page("Order more", "replacement.index"),
    "ship.clock_wrong": _DATES,
    "record.future_dated": _DATES,
    "item.hours_unknown": _Page("Log the port calls", "calls.index"),
    "call.too_few_lines": _Page("Open the port calls", "calls.index"),
    "station.point_open": _Page("Answer it again", "deck_round.index"),
    "defect.open": _DEFECTS,
    "defect.no_investigation": _DEFECTS,
}
_TO_INSPECT = frozenset({
    "item.inspection_overdue", "item.inspection_unknown", "item.reinspection_needed", "line.wll_exceeded",
    "item.monitor",
})  # fmt: skip
_TO_REPLACE = frozenset({
    "item.condemned_in_service", "item.discard_criteria", "item.life_exceeded", "line.residual_low", "line.ldbf_low",
    "tail.tdbf_low", "shackle.swl_low", "plan.line_short", "line.too_thin", "line.ldbf_high", "tail.tdbf_high",
})  # fmt: skip
_TO_LOG = {
    "item.repair_needed": ("Log the repair", Event.REPAIR),
    "fitting.marking": ("Log the re-marking", Event.REMARKING),
    "line.end_for_end_due": ("Log end-for-end", Event.END_FOR_END),
    "item.long_stored": ("Log a strength test", Event.RESIDUAL_TEST),
}
_TO_ADD = {"line.tail_missing": "tail", "line.wire_without_shackle": "shackle"}
_OF_THE_LEAD = frozenset(
    {
        "line.dd_low",
        "fitting.shared",
        "fitting.swl_low",
        "fitting.fleet_angle",
        "plan.deviation_undocumented",
        "position.lead_doubtful",
    }
)


def _has_a_page(finding: Finding) -> bool:
    own_mblsd = finding.code == "plan.mblsd_low" and finding.position_id
    own_hours = finding.code == "item.hours_unknown" and finding.figures
    return finding.code in _PAGES and not (own_mblsd or own_hours)


def finding_url(finding: Finding) -> str:
    if finding.code == "item.parted":
        origin = int(finding.grounds[0])
        return url_for("partings.parting", origin=origin) if finding.item_id else url_for("defects.index")
    if _has_a_page(finding):
        return url_for(_PAGES[finding.code].endpoint)
    if finding.item_id:
        return url_for("register.item", item_id=finding.item_id)
    if finding.position_id:
        return url_for("positions.position", position_id=finding.position_id)
    return url_for("plan.index")


def _for_an_item(ship: Ship, finding: Finding, is_master: bool) -> Button | None:
    item, code = ship.items[finding.item_id or 0], finding.code
    position = ship.position_of(item)
    if code in _TO_INSPECT:
        return Button("Inspect it", url_for("inspections.new", item_id=item.id))
    if code in _TO_LOG:
        return Button(_TO_LOG[code][0], url_for("record_forms.new", name=_TO_LOG[code][1], item=item.id))
    if code == "item.job_overdue":
        job = finding.figures.split()[0]
        return Button("Log the job", url_for("record_forms.new", name=Event.MAINTENANCE, item=item.id, about=job))
    if position and (code in _TO_REPLACE or code in _TO_ADD):
        address = url_for("replacement.position", position_id=position.id, kind=_TO_ADD.get(code, item.kind))
        return Button(f"Rig a {_TO_ADD[code]}" if code in _TO_ADD else "Replace", address)
    if code in _TO_REPLACE and finding.level is not WARN:
        if item.kind not in RIGGABLE:
            return Button("Log the repair", url_for("record_forms.new", name=Event.REPAIR, item=item.id))
        return Button("Condemn", url_for("record_forms.new", name=Event.CONDEMN, item=item.id)) if is_master else None
    if code in _OF_THE_LEAD or (code == "line.dd_unknown" and position and not ship.possible_lead(position)):
        return Button("Change the leads", url_for("grids.positions"))
    label = "Enter the figure" if finding.level is UNKNOWN else "Check its particulars"
    return Button(
        label,
        url_for("grids.items", kind=item.kind)
        if finding.level is UNKNOWN
        else url_for("item_forms.edit", item_id=item.id),
    )


def button_for(ship: Ship, finding: Finding) -> Button | None:
    """For officers and the master, where their role allows it. Crew keep a page with nothing more on it."""
    role, code = visit.person().role, finding.code
    if not role.covers(Role.OFFICER) or finding.acceptance:
        return None
    if code == "item.parted":
        return Button("Deal with the parting", finding_url(finding))
    if _has_a_page(finding):
        return Button(_PAGES[code].label, finding_url(finding)) if role.covers(_PAGES[code].role) else None
    if finding.item_id:
        return _for_an_item(ship, finding, role is Role.MASTER)
    if code.startswith("winch."):
        return Button("Log brake tests", url_for("brakes.sheet"))
    if code == "plan.deviation_undocumented":
        return Button("Record it", url_for("record_forms.new", name=Event.DEVIATION, position=finding.position_id))
    if code == "plan.lines_unknown" and role is Role.MASTER:
        return Button("Enter the number", url_for("record_forms.new", name=Event.PLAN_TERMS))
    return Button(_PLAN.label, url_for(_PLAN.endpoint))


def may_set_aside(finding: Finding) -> bool:
    """Whether the master may accept this warning, or declare this figure unobtainable."""
    if finding.acceptance or finding.code in ("change.unreviewed", *CANNOT_BE_DECLARED):
        return False
    return finding.level in (WARN, UNKNOWN)

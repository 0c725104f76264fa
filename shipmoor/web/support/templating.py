"""What every template can use."""

import hashlib
from pathlib import Path
from typing import Any

from flask import Flask, g, render_template, url_for
from jinja2 import StrictUndefined
from werkzeug.routing import IntegerConverter

from shipmoor import units
from shipmoor.documents import wording
from shipmoor.documents.mooring_plan.patterns import pattern_title
from shipmoor.rules.equipment.winches import calibration_due
from shipmoor.rules.mooring_plan import draft
from shipmoor.rules.survey.readiness import name_of
from shipmoor.ship.events import EVENTS, view_of
from shipmoor.ship.items import KIND_LABELS
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.web.support import deck_svg, visit
from shipmoor.web.support.finding_links import button_for, may_set_aside
from shipmoor.web.support.finding_links import finding_url as finding_url

_A_YEAR_S = 365 * 86400


class _RowId(IntegerConverter):
    regex = "[0-9]{1,15}"  # what SQLite can hold


def last_restore(ship: Ship) -> str:
    """When a backup was last restored, in a form that sorts; blank if none was."""
    return max((each.entered_at.isoformat() for each in ship.records(Event.RESTORED) if each.entered_at), default="")


def page(template: str, status: int = 200, **values: Any) -> tuple[str, int]:
    """A page inside the frame, with the notices that follow the master everywhere."""
    ship, person = visit.snapshot().ship, g.get("person")
    frame = {
        "ship": ship,
        "person": person,
        "today": visit.today(),
        "unseen_defects": [],
        "plan_stale": False,
    }
    if ship and person:
        frame["plan_stale"] = bool(draft.plan_changes(ship))
        if person.role is Role.MASTER:
            frame["unseen_defects"] = [defect for defect in ship.open_defects if not defect.seen]
    frame["may"] = {role.value: bool(person and person.role.covers(role)) for role in Role}
    if (form := values.get("form")) is not None and form.status:
        status = form.status
    return render_template(template, **frame, **values), status


def install(app: Flask) -> None:
    digests = {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest()[:10]
        for path in Path(app.static_folder or "").iterdir()
    }
    app.config["SEND_FILE_MAX_AGE_DEFAULT"] = _A_YEAR_S  # the address changes with the content
    app.url_map.converters["int"] = _RowId
    environment = app.jinja_env
    environment.undefined, environment.trim_blocks, environment.lstrip_blocks = StrictUndefined, True, True
    environment.filters |= {
        "day": units.show_day,
        "instant": units.show_instant,
        "number": units.show_number,
        "counted": units.counted,
        "unique_subjects": lambda about: list({name_of(each): each for each in reversed(about)}.values())[::-1],
        "view": view_of,
        "record_title": wording.title_of,
    }
    environment.globals |= {
        "asset": lambda name: url_for("static", filename=name, v=digests[name]),
        "finding_url": finding_url,
        "button_for": lambda finding: button_for(visit.ship(), finding),
        "may_set_aside": may_set_aside,
        "deck_html": deck_svg.deck_html,
        "calibration_due": calibration_due,
        "last_restore": last_restore,
        "svg": deck_svg.svg,
        "pattern_title": pattern_title,
        "summary_of": wording.summary_of,
        "facts_of": wording.facts_of,
        "percent": units.percent,
        "Event": Event,
        "EVENTS": EVENTS,
        "KINDS": KIND_LABELS,
    }

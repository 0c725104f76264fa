"""Code reads a record through its view, and never by a key."""

import ast
import re
from pathlib import Path

import pytest

import shipmoor
from shipmoor.ship import views
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import CRITERIA_FIELDS
from shipmoor.ship.measurements import MEASUREMENTS, measurement_named
from shipmoor.ship.record_kinds.brakes import BrakeTest
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.records import Event
from shipmoor.ship.settings import Settings
from tests.deck import damage, inspect
from tests.support import log_record, t
from tests.web.pages import entries

PACKAGE = Path(shipmoor.__file__).parent


def test_only_the_views_touch_a_records_details():
    """The one module that writes records also builds and copies their JSON."""
    touching = {
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute) and node.attr == "details" and not is_a_column(node)
    }
    assert touching <= {"ship/views.py", "logbook/records.py"}


def is_a_column(node):
    return isinstance(node.value, ast.Name) and node.value.id == "RecordRow"


def test_no_template_touches_a_records_details():
    templates = shipmoor.bundled_folder("templates").rglob("*.html")
    assert [path.name for path in templates if re.search(r"\.details\b", path.read_text("utf-8"))] == []


@pytest.mark.parametrize("event", [Event.JOB, Event.CHECKPOINT, Event.PRODUCT, Event.RESIDUAL_TEST, Event.PROCEDURE])
def test_a_view_names_the_fields_that_its_form_stores(event):
    keys = {member.key for member in vars(EVENTS[event].view).values() if isinstance(member, views.Detail)}
    assert keys and keys <= {field.name for field in EVENTS[event].fields}


@pytest.mark.parametrize("family", MEASUREMENTS)
def test_each_measurement_has_a_limit_that_a_maker_and_the_company_can_set(family):
    limits = {measurement_named(field.name, family).limit for field in MEASUREMENTS[family]}
    assert limits <= {field.name for field in CRITERIA_FIELDS}
    assert all(getattr(Settings(), limit) for limit in limits)


def test_a_view_gives_what_was_stored_and_a_default_for_what_was_not(deck):
    inspect(deck, "L", "monitor", abrasion=3, **damage(12, "B"))
    log_record(deck, "brake test", position="P1", force_n=t(36))
    seen = Inspection(entries(deck, "inspection")[0].record)
    test = BrakeTest(entries(deck, "brake test")[0].record)
    assert (seen.result, seen.readings, seen.marks, seen.faults) == ("monitor", {"abrasion": 3}, [("B", 12, 0, "")], {})
    assert (test.force_n, test.gauge_calibrated) == (353_039, None)

"""The rules read a record through its view, and never by a key."""

import ast
from pathlib import Path

import pytest

import shipmoor
from shipmoor.ship import views
from shipmoor.ship.events import EVENTS
from shipmoor.ship.records import Event
from tests.deck import damage, inspect
from tests.support import note, t
from tests.web.pages import entries

PACKAGE = Path(shipmoor.__file__).parent


def test_only_the_views_touch_a_records_details():
    paths = [*PACKAGE.glob("rules/**/*.py"), *PACKAGE.glob("ship/*.py")]
    touching = {
        path.name
        for path in paths
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute) and node.attr == "details"
    }
    assert touching == {"views.py"}


@pytest.mark.parametrize(
    ("view", "event"),
    [(views.Job, Event.JOB), (views.Checkpoint, Event.CHECKPOINT), (views.MakersCriteria, Event.PRODUCT),
     (views.ResidualTest, Event.RESIDUAL_TEST), (views.ProcedureText, Event.PROCEDURE)],
)  # fmt: skip
def test_a_view_names_the_fields_that_its_form_stores(view, event):
    keys = {each.key for each in vars(view).values() if isinstance(each, views.Detail)}
    assert keys and keys <= {each.name for each in EVENTS[event].fields}


def test_a_view_gives_what_was_stored_and_a_default_for_what_was_not(deck):
    inspect(deck, "L", "monitor", abrasion=3, **damage(12, "B"))
    note(deck, "brake test", position="P1", force_n=t(36))
    seen = views.Inspection(entries(deck, "inspection")[0].record)
    test = views.BrakeTest(entries(deck, "brake test")[0].record)
    assert (seen.result, seen.readings, seen.marks, seen.faults) == ("monitor", {"abrasion": 3}, [("B", 12, 0, "")], {})
    assert (test.force_n, test.gauge_calibrated) == (353_039, None)

"""Plans enter the typed code by a cast, so these tests check that the declared types are true."""

import zipfile
from dataclasses import fields
from pathlib import Path
from typing import get_args, get_origin, get_type_hints, is_typeddict

import pytest

from shipmoor.logbook.book import Logbook
from shipmoor.logbook.master.plan import revisions
from shipmoor.rules.design.mooring import Mooring
from shipmoor.rules.mooring_plan.contents import PLAN_FITTING_FIELDS
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship import plan_types
from shipmoor.ship.drawing import DRAWING_FIELDS
from shipmoor.ship.patterns import PATTERN_FIELDS, TOWING_FIELDS
from shipmoor.ship.plan_terms import DEVIATION_FIELDS, SPECIFICATION, TERMS_FIELDS
from shipmoor.ship.positions import LEAD_FIELDS, POSITION_FIELDS
from shipmoor.ship.record_kinds.plan import PlanRevision

RELEASED_FOLDERS = sorted((Path(__file__).parents[2] / "released").glob("*/data-folder.zip"))


def key_errors(value, declared, path="plan"):
    """Yield each key, at any depth, that is not declared, or is required and absent."""
    if is_typeddict(declared):
        types = get_type_hints(declared)
        yield from (f"{path}.{key} is absent" for key in sorted(declared.__required_keys__ - value.keys()))
        for key, member in value.items():
            if key in types:
                yield from key_errors(member, types[key], f"{path}.{key}")
            else:
                yield f"{path}.{key} is not declared"
    elif get_origin(declared) is list:
        for member in value:
            yield from key_errors(member, get_args(declared)[0], path)


def assert_plans_are_as_declared(book):
    plans = [draft_plan(book.ship())]
    with book.engine.connect() as connection:
        plans += [PlanRevision(revision).plan for revision in revisions(connection)]
    assert len(plans) > 1
    assert {error for plan in plans for error in key_errors(plan, plan_types.Plan)} == set()


def test_the_demos_plans_have_the_declared_keys(demo):
    assert_plans_are_as_declared(demo)


@pytest.mark.parametrize("archive_path", RELEASED_FOLDERS, ids=lambda path: path.parent.name)
def test_the_plans_that_a_release_stored_have_the_declared_keys(archive_path, tmp_path):
    with zipfile.ZipFile(archive_path) as archive:
        archive.extractall(tmp_path / "data")
    with Logbook(tmp_path / "data") as book:
        assert_plans_are_as_declared(book)


def test_a_wrong_key_deep_in_a_plan_is_noticed(demo):
    plan = {**draft_plan(demo.ship()), "fittings": [{"id": 1, "tag": "C1", "knd": "fitting"}]}
    assert list(key_errors(plan, plan_types.Plan)) == [
        "plan.fittings.kind is absent",
        "plan.fittings.knd is not declared",
    ]


@pytest.mark.parametrize(
    ("declared", "copied_fields"),
    [
        (plan_types.PlanTerms, TERMS_FIELDS),
        (plan_types.CalculatedFigures, fields(Mooring)),
        (plan_types.PlanPosition, (*POSITION_FIELDS, *LEAD_FIELDS)),
        (plan_types.PlanFitting, PLAN_FITTING_FIELDS),
        (plan_types.PlanDeviation, DEVIATION_FIELDS),
        (plan_types.PlanPattern, PATTERN_FIELDS),
        (plan_types.PlanTowing, TOWING_FIELDS),
        (plan_types.PlanDrawing, DRAWING_FIELDS),
    ],
)
def test_every_field_that_is_copied_into_a_plan_is_declared(declared, copied_fields):
    assert {field.name for field in copied_fields} <= get_type_hints(declared).keys()


def test_every_property_of_a_specification_is_declared():
    assert set(SPECIFICATION) <= get_type_hints(plan_types.PlanComponent).keys()

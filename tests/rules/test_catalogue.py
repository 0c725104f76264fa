"""Each rule is declared once, in full."""

import ast
from pathlib import Path

import pytest

import shipmoor
from shipmoor.rules.catalogue import RULES
from shipmoor.rules.rule import FAIL, Effect, SurveyRow
from shipmoor.rules.survey.readiness import survey_readiness
from tests.support import TODAY

PACKAGE = Path(shipmoor.__file__).parent


@pytest.mark.parametrize("code", RULES)
def test_a_rule_states_who_acts_its_remedy_its_survey_row_and_its_effects(code):
    assert [name for name, value in RULES[code]._asdict().items() if value is None] == []


def test_every_survey_row_that_a_rule_can_name_is_in_the_survey(bare):
    assert set(SurveyRow) <= {requirement.key for requirement in survey_readiness(bare.ship(), TODAY)}


def test_only_a_fail_demands_a_replacement():
    assert {rule.level for rule in RULES.values() if rule.has(Effect.MUST_REPLACE)} == {FAIL}


def test_no_other_module_keeps_a_list_of_codes():
    """A list of three or more would have to be kept up by hand whenever a rule is added."""
    lists = [
        path.name
        for path in PACKAGE.rglob("*.py")
        if path.parent.name != "demo" and path.name != "catalogue.py"
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if sum(getattr(part, "value", None) in RULES for part in elements_of(node)) > 2
    ]
    assert lists == []


def elements_of(node):
    parts = node.keys if isinstance(node, ast.Dict) else getattr(node, "elts", ())
    return [part for part in parts if isinstance(part, ast.Constant)]

"""Each finding has one short line of facts, and says each fault and each date once."""

import ast
from datetime import timedelta
from pathlib import Path

import pytest

import shipmoor
from shipmoor.rules.checks import findings_of
from tests.deck import add, day, finding, inspect
from tests.support import TODAY, log_record, t


def test_no_rule_makes_a_finding_without_facts():
    sources = {path: path.read_text("utf-8") for path in Path(shipmoor.__file__).parent.rglob("*.py")}
    calls = {
        f"{path.name}:{node.lineno}": {keyword.arg for keyword in node.keywords}
        for path, source in sources.items()
        if "new_finding(" in source
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("new_finding")
    }
    assert len(calls) > 80
    assert [place for place, keywords in calls.items() if "facts" not in keywords] == []


@pytest.mark.parametrize("ship_name", ["sample", "demo"])
def test_facts_are_short_and_in_one_unit_with_no_clause(request, ship_name):
    ship = request.getfixturevalue(ship_name).ship()
    for raised in (*findings_of(ship, TODAY), *findings_of(ship, TODAY + timedelta(days=3000))):
        assert 2 <= len(raised.facts.replace("·", "").split()) <= 16, raised
        assert not any(text in raised.facts for text in ("kN", "Circ.", "None", "\n")), raised


def test_only_a_rigged_item_names_its_place(deck):
    log_record(deck, "residual test", "L", force_n=t(43.5), day=day("2026-11-20"))
    add(deck, "S", ldbf_n=t(72))
    add(deck, "R", at="P2", ldbf_n=t(54))
    assert finding(deck, "line.residual_low").facts == "Drum P1 · tested at 72.5% of MBLSD, limit 75% · 20 Nov 2026"
    assert finding(deck, "line.ldbf_high").facts == "LDBF 120.0% of MBLSD, limit 105%"
    assert finding(deck, "line.ldbf_low").facts == "At P2 · LDBF 90.0% of MBLSD, minimum 100%"


def test_one_inspection_gives_its_date_and_each_fault_once(deck):
    inspect(deck, "L", "unfit", day("2026-11-20"), faults=["fusion", "chemicals"], remarks="Fused yarns in the eye.")
    unfit = finding(deck, "item.discard_criteria")
    assert unfit.facts == "Drum P1 · fused yarns in the eye; chemical attack · 20 Nov 2026"
    assert unfit.message.startswith("On 20 Nov 2026: Found unfit: Fused yarns in the eye. Chemical attack found. Take")


def test_a_fault_that_is_found_again_is_named_once_with_both_dates(deck):
    for on in ("2026-11-18", "2026-11-20"):
        inspect(deck, "L", "unfit", day(on), faults=["chemicals"])
    unfit = finding(deck, "item.discard_criteria")
    assert unfit.facts == "Drum P1 · chemical attack · 20 Nov 2026"
    assert unfit.message.startswith("On 18 Nov 2026 and 20 Nov 2026: Found unfit. Chemical attack found. Take")


def test_remarks_that_deny_a_ticked_fault_do_not_hide_it(deck):
    inspect(deck, "L", "unfit", faults=["chemicals"], remarks="No chemical attack at the eye")
    assert "Chemical attack found." in finding(deck, "item.discard_criteria").message


@pytest.mark.parametrize("remarks", ["Chafed near the eye,\nand " * 20, "绳" * 300], ids=["words", "no spaces"])
def test_long_remarks_are_cut_in_the_facts_only(deck, remarks):
    inspect(deck, "L", "monitor", remarks=remarks)
    watched = finding(deck, "item.monitor")
    assert len(watched.facts) < 80
    assert "…" in watched.facts
    assert remarks.strip() in watched.message

"""Levels, sources, order and the master's acceptance."""

import pytest

from shipmoor.errors import Refused
from shipmoor.logbook.master.ship_setup import accept_warning, change_particulars
from shipmoor.rules.catalogue import RULES
from shipmoor.rules.checks import findings_of, state_of
from tests.deck import accept, add, day, finding
from tests.support import TODAY, act, change_item, log_record, t

LEVELS = {
    "fail": """line.ldbf_low tail.tdbf_low shackle.swl_low line.wire_without_shackle fitting.swl_low fitting.tow_low
        item.inspection_overdue item.discard_criteria item.repair_needed item.life_exceeded item.condemned_in_service
        line.residual_low line.wll_exceeded fitting.marking winch.brake_test_due winch.brake_setting
        defect.no_investigation""",
    "warn": """line.ldbf_high line.nylon_not_wet tail.tdbf_high line.too_thin line.dd_low line.tail_missing
        line.jacketed service.mixed fitting.weaker_than_line fitting.shared winch.brake_low winch.brake_high
        winch.hauling winch.auto_rendering item.certificate_missing item.monitor line.end_for_end_due spares.low""",
    "unknown": """line.ldbf_unknown tail.tdbf_unknown line.dd_unknown fitting.swl_unknown shackle.swl_unknown
        winch.brake_unknown ship.mblsd_unknown item.inspection_unknown""",
}


@pytest.mark.parametrize("level", LEVELS)
def test_each_code_has_its_published_level(level):
    assert [code for code in LEVELS[level].split() if RULES[code].level != level] == []


@pytest.mark.parametrize(
    ("code", "authority"),
    [("line.ldbf_low", "IMO"), ("line.too_thin", "class"), ("winch.hauling", "class"), ("tail.tdbf_low", "industry")],
)
def test_a_rule_says_whose_it_is(code, authority):
    assert RULES[code].authority == authority


def test_findings_come_worst_first(sample):
    levels = [finding.level for finding in findings_of(sample.ship(), TODAY)]
    assert levels == sorted(levels, key=["fail", "warn", "unknown"].index)
    assert len(set(levels)) == 3


@pytest.mark.parametrize(
    ("dates", "guidance"),
    [
        ({"contract_date": day("2023-12-31")}, True),
        ({"contract_date": day("2024-01-01")}, False),
        ({"contract_date": None, "keel_date": day("2024-06-30")}, True),
        ({"contract_date": None, "keel_date": day("2024-07-01")}, False),
        ({"delivery_date": day("2026-12-31")}, True),
        ({"delivery_date": day("2027-01-01")}, False),
        ({"contract_date": None, "keel_date": None, "delivery_date": None}, False),
    ],
)
def test_the_circulars_for_new_ships_are_guidance_for_an_older_one(deck, dates, guidance):
    act(deck, change_particulars, dates)
    change_item(deck, "L", ldbf_n=t(50), jacketed=True)
    weak = finding(deck, "line.ldbf_low")
    assert (weak.level, "guidance" in weak.source) == ("fail", False)
    assert weak.source.startswith("Circ.1620 5.1" if guidance or not any(dates.values()) else "Circ.1619")
    change_item(deck, "L", material="nylon")
    assert ("guidance" in finding(deck, "line.nylon_not_wet").source) == guidance
    assert "guidance" not in finding(deck, "line.jacketed").source


def test_an_accepted_warning_stays_listed_until_its_figures_change(deck):
    change_item(deck, "L", ldbf_n=t(65))
    accept(deck, "line.ldbf_high")
    change_item(deck, "L", location="Forecastle")
    assert finding(deck, "line.ldbf_high").acceptance.remarks == "Reviewed with the Company"
    change_item(deck, "L", ldbf_n=t(66))
    assert finding(deck, "line.ldbf_high").acceptance is None


def test_an_acceptance_covers_no_other_item(deck):
    change_item(deck, "L", jacketed=True)
    accept(deck, "line.jacketed")
    add(deck, "X", jacketed=True)
    ship = deck.ship()
    assert [state_of(ship, ship.item_with_tag(tag), TODAY) for tag in ("L", "X")] == ["accepted", "warn"]


@pytest.mark.parametrize(
    ("ldbf_n", "code", "reason"),
    [(t(50), "line.ldbf_low", "Fine"), (None, "line.ldbf_unknown", "Fine"), (t(65), "line.ldbf_high", " ")],
)
def test_only_a_warning_is_accepted_and_only_with_a_reason(deck, ldbf_n, code, reason):
    change_item(deck, "L", ldbf_n=ldbf_n)
    with pytest.raises(Refused):
        act(deck, accept_warning, finding(deck, code).key, reason)


def test_a_condemned_spare_is_never_called_clear(deck):
    add(deck, "X")
    log_record(deck, "condemn", "X")
    assert state_of(deck.ship(), deck.ship().item_with_tag("X"), TODAY) == "condemned"

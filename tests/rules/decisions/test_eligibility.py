from datetime import date

import pytest

from shipmoor.logbook.master.design import set_design_basis
from shipmoor.rules.decisions.eligibility import candidates, forecast, judge_candidate
from shipmoor.ship.items import Kind
from tests.deck import add, inspect
from tests.support import TODAY, act, add_item, change_item, codes, log_record, run, run_json, t


def verdicts(book, position="W1-1", *options):
    return {
        candidate["tag"]: candidate
        for candidate in run_json(book.folder, "eligibility", position, *options)["candidates"]
    }


def test_the_sample_gives_the_five_verdicts_best_first(sample):
    assert [(tag, candidate["verdict"]) for tag, candidate in verdicts(sample).items()] == [
        ("R17", "like_for_like"),
        ("R10452-0 / 220871", "needs_plan_update"),
        ("R21", "needs_review"),
        ("R19", "unknown"),
        ("R20", "ineligible"),
    ]


def test_a_candidate_gets_all_its_reasons_with_figures_and_clauses(sample):
    reasons = " ".join(verdicts(sample)["R20"]["reasons"])
    for expected in ("89.2%", "Circ.1620 5.1, 5.2", "no certificate", "Circ.1620 6.2", "52 mm", "26 mm"):
        assert expected in reasons


def test_tails_are_judged_on_their_own_window(sample):
    assert {tag: candidate["verdict"] for tag, candidate in verdicts(sample, "w1-1", "--kind", "tail").items()} == {
        "RT17": "needs_review",
        "RT18": "ineligible",
    }


@pytest.mark.parametrize(
    ("event", "details"),
    [
        ("condemn", {}),
        ("inspection", {"result": "unfit"}),
        ("inspection", {"result": "repair"}),
        ("defect", {"remarks": "Cut"}),
        ("load", {"force_n": t(30.1)}),
        ("residual test", {"force_n": t(45)}),
    ],
)
def test_a_spare_with_a_fault_is_ineligible(sample, event, details):
    log_record(sample, event, "R17", **details)
    assert verdicts(sample)["R17"]["verdict"] == "ineligible"


@pytest.mark.parametrize(
    ("particulars", "verdict"),
    [
        ({"opening_hours": 12000}, "ineligible"),
        ({"length_m": None}, "unknown"),
        ({"diameter_mm": None}, "unknown"),
        ({"certificate": None}, "needs_review"),
        ({"ldbf_n": t(60.6)}, "like_for_like"),
        ({"ldbf_n": t(60.7)}, "needs_plan_update"),
        ({"construction": "12 STRAND", "manufacturer": "Another", "stiffness_n": t(2000)}, "like_for_like"),
        ({"construction": "8-strand"}, "needs_plan_update"),
        ({"jacketed": True}, "needs_plan_update"),
    ],
)
def test_what_makes_the_same_specification(sample, particulars, verdict):
    change_item(sample, "R17", **particulars)
    assert verdicts(sample)["R17"]["verdict"] == verdict


@pytest.mark.parametrize(
    ("received", "verdict"), [(date(2026, 9, 1), "like_for_like"), (date(2026, 8, 30), "needs_review")]
)
def test_an_overdue_inspection_needs_review(sample, received, verdict):
    add_item(sample, "Old", "line", **{**sample.ship().item_with_tag("R17").particulars, "received": received})
    assert verdicts(sample)["Old"]["verdict"] == verdict


@pytest.mark.parametrize(
    ("limit", "verdict"),
    [
        ({"max_diameter_mm": 26}, "like_for_like"),
        ({"max_diameter_mm": 25.9}, "ineligible"),
        ({"min_diameter_mm": 27}, "ineligible"),
        ({"allowed_materials": ["wire"]}, "ineligible"),
        ({"allowed_construction": "8-strand; 12 strand"}, "like_for_like"),
        ({"allowed_construction": "8-strand"}, "ineligible"),
    ],
)
def test_the_plans_limits(sample, limit, verdict):
    log_record(sample, "plan terms", **limit)
    assert verdicts(sample)["R17"]["verdict"] == verdict


def test_with_no_mblsd_nothing_is_like_for_like(sample):
    act(sample, set_design_basis, None, "documented", {}, "The figure was another ship's.")
    assert {candidate["verdict"] for candidate in verdicts(sample).values()} == {"unknown"}


def test_it_is_held_against_the_approved_plan_and_not_what_is_rigged(approved):
    log_record(approved, "fit", "R21", "W1-1")
    assert verdicts(approved)["R17"]["verdict"] == "like_for_like"


def test_the_forecast_is_what_then_happens(approved):
    ship, before = approved.ship(), codes(approved)
    expected = forecast(ship, ship.item_with_tag("R21"), ship.position_named("M1-5"), TODAY)
    assert codes(approved) == before
    log_record(approved, "fit", "R21", "M1-5")
    assert (
        {(finding.code, finding.subject) for finding in expected.clearing}
        == before - codes(approved)
        == {("line.dd_low", "R5")}
    )
    assert {(finding.code, finding.subject) for finding in expected.appearing} == codes(approved) - before
    assert {("plan.out_of_date", "ship"), ("service.mixed", "breast"), ("fitting.weaker_than_line", "C5")} <= codes(
        approved
    )


def test_an_unknown_position_is_refused_with_the_known_ones(sample):
    assert "W1-1" in run(sample.folder, "eligibility", "W9", status=2).stderr


@pytest.mark.parametrize(
    "particulars",
    [
        {"received": "2026-08-01"},
        {"received": None},
        {"certificate_date": "2020-01-01"},
        {"in_service": "2022-03-01"},
        {"min_dd": 15},
        {"temperature_min_c": -10},
    ],
    ids=["overdue", "of unknown age", "long stored", "near its end", "bent too tightly", "for milder weather"],
)
def test_a_spares_condition_can_need_review(deck, particulars):
    change_item(deck, "L", temperature_min_c=-40)
    add(deck, "Sound")
    add(deck, "X", **particulars)
    if "in_service" in particulars:
        inspect(deck, "X", detailed=True)
    ship = deck.ship()
    verdicts = [
        judge_candidate(ship, ship.item_with_tag(tag), ship.position_named("P1"), TODAY).verdict
        for tag in ("Sound", "X")
    ]
    assert verdicts == ["like_for_like", "needs_review"]


def test_like_spares_rank_by_the_life_that_they_have_left(deck):
    for tag, first_used in (("A", "2023-06-01"), ("B", "2025-06-01"), ("D", None)):
        add(deck, tag, in_service=first_used)
        inspect(deck, tag, detailed=True)
    ship = deck.ship()
    assert [candidate.item.tag for candidate in candidates(ship, ship.position_named("P1"), Kind.LINE, TODAY)] == [
        "D",
        "B",
        "A",
    ]

"""What must not pass unseen, what must not alarm, and whose figure each limit is."""

from dataclasses import replace

import pytest

from shipmoor.documents.plan_content import design_facts, edition_of, plan_tables
from shipmoor.logbook import plan, register
from shipmoor.rules.checks import findings_of
from shipmoor.rules.eligibility import candidates, judge
from shipmoor.rules.findings import RULES, found
from shipmoor.rules.plan import draft_plan, plan_is_current
from shipmoor.rules.readiness import name_of, survey_readiness
from shipmoor.ship.items import Kind
from tests.deck import add, day, finding, inspect, place
from tests.support import (
    TODAY,
    act,
    add_item,
    change_item,
    client_for,
    codes,
    item_id,
    note,
    pdf_pages,
    run,
    run_json,
    t,
)
from tests.web.pages import item_page, words


def rows(book):
    return {each["key"]: each["state"] for each in run_json(book.folder, "survey", status=1)["survey"]}


@pytest.mark.parametrize("code", [code for code, rule in RULES.items() if rule.level == "fail"] + ["defect.open"])
def test_every_fail_turns_a_row_that_names_it_to_not_met(deck, code):
    ship = replace(deck.ship())  # with nothing remembered
    ship.answers[findings_of.__wrapped__, TODAY] = [
        found(code, ship.tagged("L"), "It fails.", level=RULES["plan.none"].level)
    ]
    (row,) = (each for each in survey_readiness(ship, TODAY) if each.answer.state == "Not met")
    assert code in ("plan.none", "plan.out_of_date") or "L" in map(name_of, row.answer.about)


def test_weak_lines_and_fittings_are_not_met_and_both_headlines_count_the_fails(deck):
    change_item(deck, "L", ldbf_n=t(30))
    change_item(deck, "C", swl_n=t(20))
    assert (rows(deck)["lines"], rows(deck)["fittings"]) == ("not_met", "not_met")
    text = run(deck.folder, "survey", status=1).output
    assert text.count("met, and 4 fails are open") == 2  # those two, the untested brake, and no plan


def test_the_survey_command_judges_another_day_and_refuses_a_period_that_runs_backwards(deck):
    missed = run_json(deck.folder, "survey", "--on", "2026-12-20", "--from", "2026-11-15", status=1)["missed"]
    assert missed == [{"tag": "L", "due": "2026-12-01"}]
    assert "cannot begin after" in run(deck.folder, "survey", "--from", "2027-01-01", status=2).stderr


def test_condemned_bitts_in_no_lead_fail_and_are_marked_until_they_are_made_good(deck):
    add(deck, "TB", "fitting", tow_n=t(80), purpose=["normal towing"], loading_method="One eye", fleet_angle_deg=45)
    act(deck, plan.approve, None, "For the test")
    surveyor = client_for(deck, "surveyor")

    def card():
        return pdf_pages(surveyor.get("/plan/pilot.pdf").data)[0]

    assert all(each in card() for each in ("80 t", "Method of loading", "One eye", "45°"))
    note(deck, "condemn", "TB")
    assert codes(deck, "TB") == {"item.condemned_in_service"}
    assert "CONDEMNED DO NOT USE" in card() and "80 t" not in card()
    assert "CONDEMNED DO NOT USE" in words(surveyor.get("/plan"))
    note(deck, "repair", "TB", remarks="Renewed the barrel", remedies=True)
    inspect(deck, "TB")
    assert (codes(deck, "TB"), "CONDEMNED" in card()) == (set(), False)


def test_approval_says_what_the_fittings_lack(deck):
    assert "No method of loading for C" in words(client_for(deck, "master").get("/plan"))
    assert "No limiting fleet angle for C" in run(deck.folder, "plan", "show").output


@pytest.mark.parametrize(
    ("particulars", "at", "code"),
    [
        ({"certificate_date": "2014-05-01", "opening_hours": 9000}, "P2", "item.life_unknown"),
        ({"certificate_date": "2011-12-01"}, None, "item.long_stored"),
        *(
            ({"certificate": word}, None, "item.certificate_missing")
            for word in ("lost", "No", "pending", "n/a", "TBA")
        ),
        ({"certificate": "A-1", "diameter_mm": 44}, None, "item.certificate_shared"),
    ],
)
def test_a_ropes_past_and_papers_are_looked_at(deck, particulars, at, code):
    add(deck, "X", at=at, **particulars)
    assert code in codes(deck, "X")


@pytest.mark.parametrize(("measured_mm", "fails"), [(50, True), (66.8, True), (66.9, False)])  # 88% of 76 is 66.88
def test_chain_is_discarded_beyond_12_percent(deck, measured_mm, fails):
    add_item(deck, "Chain", "gear", type="chafe chain", diameter_mm=76, received=TODAY)
    inspect(deck, "Chain", diameter_mm=measured_mm)
    assert ("item.discard_criteria" in codes(deck, "Chain")) == fails


@pytest.mark.parametrize(("calibrated", "warned"), [("2025-12-01", False), ("2025-11-30", True)])
def test_a_gauge_is_in_date_for_a_year(deck, calibrated, warned):
    note(deck, "brake test", position="P1", force_n=t(36), gauge_calibrated=calibrated)
    assert ("winch.gauge_overdue" in codes(deck, "P1")) == warned


def test_a_drum_that_names_no_winch_leaves_the_brake_tests_lacking_evidence(deck):
    note(deck, "brake test", position="P1", force_n=t(36))
    add(deck, "X", at="P2")
    assert run_json(deck.folder, "survey", status=1)["vetting"][0]["state"] == "no_evidence"


def test_springs_with_a_lower_mblsd_of_their_own_assure_no_wind(deck):
    note(deck, "plan terms", wind_speed_ms=25)
    assert (
        "NOT ASSURED"
        not in dict(design_facts(draft_plan(deck.ship()), "t"))["Acceptable wind: 30-second mean, from any direction"]
    )
    place(deck, "P2", service="spring", mblsd_n=200_000)
    add(deck, "X", at="P2", ldbf_n=200_000)
    assert finding(deck, "plan.mblsd_low").source.startswith("Circ.1175/Rev.1 A.3.3.7")
    assert "25 m/s (documented). NOT ASSURED" in str(design_facts(draft_plan(deck.ship()), "t"))


@pytest.mark.parametrize(
    ("particulars", "code"),
    [
        ({"purpose": ["other towing"], "tow_n": 100_000}, "fitting.tow_low"),
        ({"purpose": ["other towing"], "tow_n": 1_177_000}, None),  # 80% of her 1,471 kN tow line
        ({"purpose": ["normal towing"], "tow_n": 100_000, "towing_load_n": 800_000}, "fitting.tow_low"),
        ({"purpose": ["normal towing"]}, "fitting.tow_unknown"),
    ],
)
def test_towing_bitts_are_held_against_their_purpose(deck, particulars, code):
    add(deck, "TB", "fitting", **particulars)
    assert codes(deck, "TB") == {code} - {None}


def test_a_fibre_tail_sets_the_wll_of_its_wire(deck):
    change_item(deck, "L", material="wire")
    add(deck, "T", "tail", at="P1")
    assert plan_tables(draft_plan(deck.ship()), "t")[0].rows[0][-1] == "60 t / 30 t"


@pytest.mark.parametrize("unlike", [{"ldbf_n": t(70)}, {"stiffness_n": 9_000_000}])
def test_lines_of_one_service_must_be_alike_in_strength_and_stiffness(deck, unlike):
    change_item(deck, "L", stiffness_n=5_000_000)
    add(deck, "X", at="P2", **unlike)
    assert codes(deck, "head") == {"service.mixed"}


def test_unlike_tails_in_one_service_are_named(deck):
    add(deck, "X", at="P2")
    add(deck, "T1", "tail", at="P1")
    add(deck, "T2", "tail", at="P2", length_m=22)
    assert "tails" in finding(deck, "service.mixed").message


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
    verdicts = [judge(ship, ship.tagged(tag), ship.position_named("P1"), TODAY).verdict for tag in ("Sound", "X")]
    assert verdicts == ["like_for_like", "needs_review"]


def test_like_spares_rank_by_the_life_that_they_have_left(deck):
    for tag, first_used in (("A", "2023-06-01"), ("B", "2025-06-01"), ("D", None)):
        add(deck, tag, in_service=first_used)
        inspect(deck, tag, detailed=True)
    ship = deck.ship()
    assert [each.item.tag for each in candidates(ship, ship.position_named("P1"), Kind.LINE, TODAY)] == ["D", "B", "A"]


def test_a_figure_made_known_is_no_change_of_rigging(deck):
    change_item(deck, "L", ldbf_n=None, mbl_n=t(66))
    act(deck, plan.approve, None, "For the test")
    act(deck, register.change_item, item_id(deck, "L"), {"ldbf_n": t(60)})
    assert plan_is_current(deck.ship())


def test_the_drawing_and_the_winch_say_what_it_is_that_fails(deck):
    def word():
        return edition_of(deck.ship(), None, TODAY).marks[deck.ship().position_named("P1").id][1]

    assert word() == "Brake FAIL"
    assert "W Fail" in words(client_for(deck, "crew").get(item_page(deck, "W")))
    add(deck, "T", "tail", at="P1", ldbf_n=t(50))
    assert word() == "Tail FAIL"
    inspect(deck, "L", "unfit")
    assert word() == "FAIL"


@pytest.mark.parametrize(("own", "authority"), [({}, "Company"), ({"max_months": 12}, "maker")])
def test_a_limit_carries_the_authority_of_whoever_set_it(deck, own, authority):
    add(deck, "T", "tail", in_service=day("2024-01-01"), **own)
    assert finding(deck, "item.life_exceeded").authority == authority


@pytest.mark.parametrize(("received", "usable"), [("2025-09-01", 1), ("2025-08-30", 0)])
def test_a_spare_over_a_year_overdue_is_not_counted_as_usable(deck, received, usable):
    add(deck, "S", received=received)
    assert f"on board: {usable}," in finding(deck, "spares.low").message

"""The vetting rows. One deck meets them all, and each test spoils it in one way."""

import shutil

import pytest

from shipmoor.logbook.book import Logbook
from shipmoor.logbook.deck.port_calls import with_pattern
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.master.guided_start import adopt_procedures
from shipmoor.logbook.master.plan import approve
from shipmoor.logbook.records import log
from shipmoor.rules.survey.vetting import vetting_readiness
from shipmoor.ship.criteria import criteria_of
from shipmoor.ship.procedure_texts import ALL_TITLES
from tests.deck import add, add_pattern, call_draft, day, fresh_deck, inspect, moor, set_position
from tests.support import TODAY, act, add_item, change_item, client_for, codes, item_id, log_record, run_json, t
from tests.web.pages import PDF, PageForm, send, words

ZONES = {"zone_a_outer": 2, "zone_a_inner": 1, "zone_b_outer": 1, "zone_b_inner": 1}
ROUND = "/survey/round"


def answer(book, value="yes", only="", **more):
    client = client_for(book, "crew")
    names = [name for name in PageForm(client.get(ROUND)).values if "_" in name and name.endswith(only)]
    points = [name for name in names if not name.endswith(("remarks", "token", "done_by"))]
    return send(client, ROUND, **dict.fromkeys(points, value), **more)


def unmet(book, on=TODAY):
    return {row.key: row.answer.state for row in vetting_readiness(book.ship(), on) if row.answer.state != "Met"}


@pytest.fixture(scope="module")
def vetted_folder(built, tmp_path_factory):
    with fresh_deck(built) as book:
        for tag in ("S1", "S2"):
            add(book, tag, location="Rope store")
        for tag in ("L", "S1", "S2"):
            change_item(book, tag, approval="batch test")
        inspect(book, "L", **ZONES)
        add_item(book, "Kit", "gear", bore_mm=70, calibrated="2026-10-01", received="2026-11-01")
        figures = {"gauge_calibrated": "2026-10-01", "setting_torque_nm": 300, "stall_n": t(25)}
        log_record(book, "brake test", position="P1", force_n=t(36), **figures)
        log_record(book, "splicing training", day=day("2026-01-01"), name="Bosun", trained_by="The maker")
        log_record(book, "plan terms", lines=1, wind_speed_ms=25, current_speed_ms=1)
        act(book, adopt_procedures, ALL_TITLES)
        limits = {"head_horizontal_deg": 50, "head_vertical_deg": 25, "weather": "Over 30 knots"}
        key, _ = (add_pattern(book, side, side, {"P1": "head"}, **limits) for side in ("port", "starboard"))
        act(
            book,
            log,
            with_pattern(book.ship(), call_draft(book, "2026-11-10T08:00+00:00", "2026-11-11T08:00+00:00"), key),
        )
        answer(book)
        act(book, approve, None, None)
        book.close()
        return shutil.copytree(book.folder, tmp_path_factory.mktemp("vetted") / "data")


@pytest.fixture
def vetted(vetted_folder, tmp_path):
    with Logbook(shutil.copytree(vetted_folder, tmp_path / "vetted")) as book:
        yield book


def test_a_well_run_ship_meets_every_row_and_each_question_has_one(vetted):
    assert unmet(vetted) == {}
    titles = " ".join(row["title"] for row in run_json(vetted.folder, "survey", status=1)["vetting"])
    risq = (1, 3, 4, 5, 6, 8, 9, 10, 12, 13, 14, 15, 16, 17, 18, 22)
    numbers = set(titles.replace(",", " ").replace(":", " ").split())
    assert {*(f"9.1.{n}" for n in (1, 2, 3, 4)), *(f"10.{n}" for n in risq)} <= numbers


NOT_MET, LACKING = "Not met", "Lacking evidence"
SPOILED = {
    "no approval": (lambda b: change_item(b, "S1", approval=None), {"approvals": LACKING}),
    "a gauge out of date": (lambda b: change_item(b, "Kit", calibration_due="2026-11-30"), {"brake_kit": NOT_MET}),
    "a test with no setting": (
        lambda b: log_record(b, "brake test", position="P1", force_n=t(36)),
        {"brake_kit": LACKING},
    ),
    "a call in no pattern": (lambda b: moor(b, "2026-11-20T08:00+00:00"), {"patterns": LACKING}),
    "a dark station": (lambda b: answer(b, "no", "_lighting"), {"stations": NOT_MET}),
    "a line reeled wrongly": (
        lambda b: answer(b, "no", "_reeling"),
        dict.fromkeys(("winches", "patterns", "fails"), NOT_MET),
    ),
    "a spare tail that is too weak": (
        lambda b: add(b, "T", "tail", ldbf_n=t(54), location="Store", approval="batch test"),
        {"tails": NOT_MET, "fails": NOT_MET},
    ),
    "an unfit winch": (
        lambda b: inspect(b, "W", "unfit"),
        dict.fromkeys(("brakes", "winches", "patterns", "fails"), NOT_MET),
    ),
    "a cracked chock": (
        lambda b: log_record(b, "defect", "C", remarks="Cracked"),
        dict.fromkeys(("fittings_on_deck", "patterns", "fails"), NOT_MET),
    ),
    "a condemned line that is still rigged": (
        lambda b: log_record(b, "condemn", "L"),
        dict.fromkeys(("lmp", "strength", "like_lines", "patterns", "fails"), NOT_MET),
    ),
    "a worn chafe guard": (lambda b: inspect(b, "L", "monitor", faults=["chafe_guard"]), {"lines_on_deck": NOT_MET}),
    "a grooved chock": (lambda b: inspect(b, "C", "monitor", faults=["grooving"]), {"fittings_on_deck": NOT_MET}),
    "a thin lining": (lambda b: inspect(b, "W", "monitor", faults=["lining"]), {"winches": NOT_MET}),
    "an untrained splice that was cut off": (
        lambda b: [
            log_record(b, "splice", "S1", done_by="Cadet"),
            log_record(b, "splice", "S1", by="crew", length_m=3),
        ],
        {},
    ),
    "an untrained splice at the other end": (
        lambda b: [
            log_record(b, "splice", "S1", done_by="Cadet", end="B"),
            log_record(b, "splice", "S1", by="crew", end="A"),
        ],
        {"splices": LACKING},
    ),
    "an untrained splicer": (lambda b: log_record(b, "splice", "S1", done_by="Cadet"), {"splices": LACKING}),
    "a trained splicer": (lambda b: log_record(b, "splice", "S1", by="crew"), {}),
    "a splice from before the training": (
        lambda b: log_record(b, "splice", "S1", by="crew", day=day("2025-12-31")),
        {"splices": LACKING},
    ),
    "a spare with only an MBL": (
        lambda b: add(b, "S3", ldbf_n=None, mbl_n=t(66), location="Store", approval="batch test"),
        {"strength": LACKING},
    ),
}


@pytest.mark.parametrize(("spoil", "expected"), SPOILED.values(), ids=SPOILED)
def test_one_fault_shows_in_its_own_row(vetted, spoil, expected):
    spoil(vetted)
    assert unmet(vetted) == expected


def test_nothing_on_deck_is_presumed(deck):
    rows = ("winches", "lines_on_deck", "stations", "fittings_on_deck", "msmp", "lmp", "wear_zones", "patterns")
    assert [unmet(deck)[key] for key in rows] == [LACKING] * len(rows)


def test_a_management_plan_with_no_design_weather_lacks_evidence(vetted):
    log_record(vetted, "plan terms", lines=1)
    act(vetted, set_design_basis, t(60), "documented", {}, "Her particulars are lost")
    act(vetted, approve, None, None)
    assert unmet(vetted) == {"msmp": LACKING}


def test_lines_are_not_called_alike_with_a_figure_missing_or_a_tail_on_only_one(deck):
    set_position(deck, "P2", service="head")
    add(deck, "M", at="P2")
    assert "like_lines" not in unmet(deck)
    change_item(deck, "M", diameter_mm=None)
    assert unmet(deck)["like_lines"] == LACKING
    add(deck, "T", "tail", at="P1")
    assert unmet(deck)["like_lines"] == NOT_MET


def test_tails_that_are_over_are_counted_with_their_percentages(vetted):
    add(vetted, "T", "tail", ldbf_n=t(108))
    [row] = (row for row in vetting_readiness(vetted.ship(), TODAY) if row.key == "tails")
    assert row.answer.text.startswith("1 tail is over 130% of MBLSD: T 180")


@pytest.mark.parametrize(
    ("construction", "limit"),
    [("6x36 WS IWRC RHLL", 4), ("6x36WS LHLL", 4), ("6×36WS-IWRC 1770 B zZ", 4), ("6x36 RHRL sZ, fully galv.", 7)],
)
def test_langs_lay_is_known_by_the_letters_on_a_certificate(deck, construction, limit):
    add(deck, "X", material="wire", construction=construction)
    assert criteria_of(deck.ship(), deck.ship().item_with_tag("X"))["max_broken_wires_6d"].value == limit


def test_a_yes_lapses_and_a_no_holds_until_a_later_yes(vetted):
    assert ("stations" in unmet(vetted, day("2027-03-01")), unmet(vetted, day("2027-03-02"))["stations"]) == (
        False,
        LACKING,
    )
    answer(vetted, "no", "_stoppers")
    answer(vetted, "none", "_stoppers")
    answer(vetted, "yes", "_stoppers", day="2026-11-30")
    for name in ("P1", "P2"):
        set_position(vetted, name, station="Forecastle")
    assert ("station.point_open", "Mooring deck") in codes(vetted, day=day("2028-01-01"))
    answer(vetted, "yes", "_stoppers")
    assert ("station.point_open", "Mooring deck") not in codes(vetted)


def test_an_over_strength_line_is_counted_and_needs_a_class_review_of_those_figures(vetted):
    def row():
        return next(row.answer for row in vetting_readiness(vetted.ship(), TODAY) if row.key == "strength")

    change_item(vetted, "S1", ldbf_n=t(66))
    assert (row().state, row().text) == (
        NOT_MET,
        "1 line is over 105% of MBLSD: S1 110.0%. No class review is attached to:",
    )
    officer = client_for(vetted, "officer")
    page = send(
        officer, f"/documents/new/review?item={item_id(vetted, 'S1')}", society="Class", files=[("letter.pdf", PDF)]
    )
    assert row().state == "Met" and "letter.pdf" in words(page)
    change_item(vetted, "S1", ldbf_n=t(72))
    assert row().state == NOT_MET


def test_wire_and_fibre_may_not_share_a_lead(vetted):
    set_position(vetted, "P2", lead=["C"], service="spring")
    add(vetted, "Wire", at="P2", material="wire")
    assert unmet(vetted)["like_lines"] == NOT_MET


@pytest.mark.parametrize("zone", ZONES)
def test_a_wear_zones_grade_discards_as_any_abrasion_does(deck, zone):
    inspect(deck, "L", **{zone: 5})
    assert codes(deck, "L") == set()
    inspect(deck, "L", **{zone: 6})
    assert codes(deck, "L") == {"item.discard_criteria"}


@pytest.mark.parametrize(
    ("construction", "limits"),
    [
        ("6x36 WS IWRC", (7, 14)),
        ("6 × 36 Lang's lay", (4, 7)),
        ("Langs lay 6*36", (4, 7)),
        ("6X19 Seale", (3, 6)),
        ("6xS(19)+IWRC", (3, 6)),
        ("36x19", (7, 14)),
        (None, (7, 14)),
    ],
)
def test_a_wires_construction_sets_its_limit_of_broken_wires_and_the_maker_comes_first(deck, construction, limits):
    def now():
        criteria = criteria_of(deck.ship(), deck.ship().item_with_tag("X"))
        return criteria["max_broken_wires_6d"].value, criteria["max_broken_wires_30d"].value

    add(deck, "X", material="wire", construction=construction)
    assert now() == limits
    change_item(deck, "X", max_broken_wires_6d=9)
    assert now() == (9, limits[1])

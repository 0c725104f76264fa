"""When the plan is current, and the rules about what it must hold."""

from datetime import date

import pytest

from shipmoor.errors import NotAllowed, Outdated, Refused
from shipmoor.logbook.equipment import register
from shipmoor.logbook.master import plan
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.master.plan import approve, draft_digest
from shipmoor.logbook.master.ship_setup import change_particulars
from shipmoor.logbook.read import search
from shipmoor.logbook.records import void
from shipmoor.rules.checks import findings_of
from shipmoor.rules.mooring_plan.draft import plan_is_current
from tests.deck import add, finding
from tests.support import PASSWORD, TODAY, act, change_item, codes, item_id, log_record, position_id, run, run_json, t


def change_position(book, name, **values):
    act(book, register.save_position, position_id(book, name), values)


KEEPS = {
    "a like-for-like swap": lambda book: log_record(book, "fit", "R17", "W1-1"),
    "an end-for-end": lambda book: log_record(book, "end-for-end", "R1"),
    "a new tag and maker": lambda book: change_item(book, "R1", manufacturer="Another", certificate="X"),
    "a splice of the same kind": lambda book: log_record(book, "splice", "R1"),
    "a crop of a spare": lambda book: log_record(book, "crop", "R17", length_m=5),
}
BREAKS = {
    "a crop": lambda book: log_record(book, "crop", "R1", length_m=0.5),
    "a tail added": lambda book: log_record(book, "fit", "RT17", "M6-16"),
    "a tail removed": lambda book: log_record(book, "remove", "RT1"),
    "an emptied position": lambda book: log_record(book, "dispose", "R16"),
    "a new kind of splice": lambda book: log_record(book, "splice", "R1", splice="buried"),
    "a changed lead": lambda book: change_position(book, "W1-1", lead=[item_id(book, "B1")]),
    "a changed connection": lambda book: (
        change_position(book, "W1-1", connection="cow hitch"),
        act(book, approve, None, "Seen"),
        change_position(book, "W1-1", connection="shackle"),
    ),
    "a position's MBLSD": lambda book: change_position(book, "W1-1", mblsd_n=t(59)),
    "the ship's MBLSD": lambda book: act(
        book, set_design_basis, t(59), "documented", book.ship().design["inputs"], "Slip"
    ),
    "a changed SWL": lambda book: change_item(book, "C1", swl_n=t(64.1)),
    "a corrected LDBF": lambda book: change_item(book, "R1", ldbf_n=t(62)),
    "an LDBF that was only an MBL": lambda book: change_item(book, "R1", ldbf_n=None, mbl_n=t(60)),
    "a new limit": lambda book: log_record(book, "plan terms", max_diameter_mm=40),
}


@pytest.mark.parametrize("change", [*KEEPS, *BREAKS])
def test_which_changes_need_a_new_revision(approved, change):
    (KEEPS | BREAKS)[change](approved)
    assert plan_is_current(approved.ship()) == (change in KEEPS)
    assert ("plan.out_of_date" in codes(approved, "ship")) == (change in BREAKS)


def test_putting_things_back_makes_it_current_again(approved):
    log_record(approved, "fit", "R21", "W1-1")
    crop = log_record(approved, "crop", "R2", length_m=10)
    assert [change.partition(":")[0] for change in run_json(approved.folder, "plan", "show")["changes"]] == [
        "W1-1",
        "W1-1",
        "W1-2",
    ]
    log_record(approved, "fit", "R1", "W1-1")
    act(approved, void, crop, "It was another line.")
    assert run_json(approved.folder, "plan", "show") == {"revision": 1, "current": True, "changes": []}


def test_small_steps_do_not_drift_past_the_approved_break_force(approved):
    change_item(approved, "R1", ldbf_n=t(60.5))
    assert plan_is_current(approved.ship())
    change_item(approved, "R1", ldbf_n=t(61))
    assert not plan_is_current(approved.ship())


def test_each_route_leaves_one_stored_revalidation(approved, tmp_path):
    log_record(approved, "fit", "R17", "W1-1")
    (sheet := tmp_path / "log.csv").write_text("date,event,tag,length_m\n2026-11-30,crop,R2,40\n2026-11-30,crop,R4,5\n")
    run(approved.folder, "import", sheet, "--as", "log")
    with approved.engine.connect() as connection:
        imported, swap = (revalidation.outcome for revalidation in search.revalidations(connection, plan_only=True)[:2])
    assert (swap["swaps"], swap["like_for_like"], swap["plan"]) == (["W1-1: R1 off, R17 on"], True, "current")
    assert (len(imported["changes"]), imported["like_for_like"], imported["plan"]) == (2, False, "out of date")
    assert {finding["code"] for finding in imported["appeared"]} == {"plan.out_of_date", "plan.line_short"}


def test_approval_needs_the_master_the_password_and_with_a_fail_open_a_reason(sample):
    def attempt(user, password, *more, status=2):
        arguments = ("plan", "approve", "--user", user, "--password-stdin", *more)
        return run(sample.folder, *arguments, stdin=f"{password}\n", status=status).stderr

    assert "do not match" in attempt("master", "wrong", "--reason", "x")
    assert "Only the master" in attempt("officer", PASSWORD, "--reason", "x")
    assert "needs a reason" in attempt("master", PASSWORD)
    assert run_json(sample.folder, "plan", "show") == {"revision": None, "current": False, "changes": []}
    attempt("master", PASSWORD, "--reason", "In hand", status=0)
    assert run_json(sample.folder, "plan", "show")["revision"] == 1


@pytest.mark.parametrize(
    "change", [BREAKS["a crop"], lambda book: log_record(book, "inspection", "R2", result="unfit")]
)
def test_approval_covers_exactly_the_draft_that_was_shown(sample, change):
    shown = draft_digest(sample.ship(), TODAY)
    change(sample)
    with pytest.raises(Outdated):
        act(sample, approve, shown, "In hand")


def test_a_revision_cannot_be_voided(approved):
    revision = approved.ship().latest("plan revision").id
    with pytest.raises(NotAllowed):
        act(approved, void, revision, "No", by="officer")
    with pytest.raises(Refused, match="cannot be changed"):
        act(approved, void, revision, "No")


def level_of(book, code):
    return next((finding.level for finding in findings_of(book.ship(), TODAY) if finding.code == code), None)


@pytest.mark.parametrize(
    ("terms", "level"),
    [({"head_stern_breast_lines": 12, "spring_lines": 4}, None), ({"head_stern_breast_lines": 13}, "fail"),
     ({"head_stern_breast_lines": 6, "spring_lines": 5}, "fail"), ({"lines": 16}, None), ({"lines": 17}, "fail")],
)  # fmt: skip
def test_too_few_lines_against_the_documents(sample, terms, level):
    log_record(sample, "plan terms", **terms)
    assert level_of(sample, "plan.too_few_lines") == level


def test_too_few_springs_against_a_calculation_only_warns(sample):
    for tag in ("R7", "R8"):
        log_record(sample, "remove", tag)
    assert level_of(sample, "plan.too_few_lines") is None
    log_record(sample, "condemn", "R9")
    assert level_of(sample, "plan.too_few_lines") == "warn"


@pytest.mark.parametrize(("cropped_m", "short"), [(34, False), (34.2, True)])
def test_a_line_may_be_7_percent_short(sample, cropped_m, short):
    log_record(sample, "crop", "R1", length_m=cropped_m)
    assert ("plan.line_short" in codes(sample, "R1")) == short


@pytest.mark.parametrize(("length_m", "short"), [(218, False), (218.2, True)])
def test_the_total_length_must_be_there(sample, length_m, short):
    log_record(sample, "plan terms", lines=16, line_length_m=length_m)  # the ship has 15 × 220 + 190 = 3,490 m
    assert ("plan.line_short" in codes(sample, "ship")) == short


@pytest.mark.parametrize(("mblsd_n", "low"), [(585_000, False), (584_000, True)])
def test_a_documented_mblsd_under_the_calculated_one(sample, mblsd_n, low):
    act(sample, set_design_basis, mblsd_n, "documented", sample.ship().design["inputs"], "From the yard")
    assert ("plan.mblsd_low" in codes(sample, "ship")) == low


def test_a_new_ships_bent_lead_needs_a_supplement_entry(sample):
    def undocumented():
        return {subject for code, subject in codes(sample) if code == "plan.deviation_undocumented"}

    assert undocumented() == set()
    act(sample, change_particulars, {"contract_date": date(2024, 1, 1)})
    assert undocumented() == {"M1-5", "M4-11"}
    log_record(
        sample,
        "deviation",
        position="M1-5",
        heading="5.1.2",
        deviation="Turns",
        justification="Pipes",
        measures="Keep out",
    )
    assert undocumented() == {"M4-11"}


def test_a_figure_made_known_is_no_change_of_rigging(deck):
    change_item(deck, "L", ldbf_n=None, mbl_n=t(66))
    act(deck, plan.approve, None, "For the test")
    act(deck, register.change_item, item_id(deck, "L"), {"ldbf_n": t(60)})
    assert plan_is_current(deck.ship())


@pytest.mark.parametrize(("received", "usable"), [("2025-09-01", 1), ("2025-08-30", 0)])
def test_a_spare_over_a_year_overdue_is_not_counted_as_usable(deck, received, usable):
    add(deck, "S", received=received)
    assert f"on board: {usable}," in finding(deck, "spares.low").message

"""The start of the ship's records, estimated strengths, and figures that cannot be obtained."""

import re

import pytest

from shipmoor import demo
from shipmoor.documents.mooring_plan.content import edition_of
from shipmoor.errors import Refused
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.master import plan
from shipmoor.logbook.master.ship_setup import change_particulars, declare_unobtainable
from shipmoor.rules.checks import findings_of
from shipmoor.rules.mooring_plan.draft import current_revision
from tests.deck import add, day, finding, inspect, set_position, set_settings
from tests.support import (
    SAMPLES,
    TODAY,
    act,
    change_item,
    client_for,
    codes,
    log_record,
    pdf_pages,
    position_id,
    run,
    run_json,
    t,
)
from tests.web.pages import PageForm, link, links, send, words

UNKNOWN, OVERDUE = "item.inspection_unknown", "item.inspection_overdue"


def start(book, text):
    act(book, change_particulars, {"records_start": text})


def survey(book, *flags):
    return run_json(book.folder, "survey", *flags, status=1)


@pytest.mark.parametrize("dates", [{"received": None}, {"received": "2019-05-01"}])
def test_a_clock_with_no_record_is_unknown_for_one_interval_and_then_overdue(deck, dates):
    start(deck, "2026-11-15")
    add(deck, "B", "fitting", **dates)
    assert [codes(deck, "B", day(iso_day)) for iso_day in ("2027-02-15", "2027-02-16")] == [{UNKNOWN}, {OVERDUE}]
    assert [gap for gap in survey(deck, "--on", "2027-03-01")["missed"] if gap["tag"] == "B"] == [
        {"tag": "B", "due": "2027-02-15"}
    ]


def test_each_clock_is_unknown_by_itself_and_an_item_that_came_later_is_not(deck):
    start(deck, "2026-11-15")
    inspect(deck, "L")
    add(deck, "New", received="2026-11-20")
    assert "No detailed inspection is on record; one is due by 15 Nov 2027" in str(run_json(deck.folder, "show", "L"))
    assert codes(deck, "New") == set()


def test_nothing_before_the_start_is_missed_or_late_but_an_old_inspection_is_still_overdue(deck):
    start(deck, "2026-11-15")
    add(deck, "S", received="2020-01-01", in_service="2023-01-01")
    for inspected in ("2021-01-01", "2024-01-01"):
        inspect(deck, "S", on=day(inspected), detailed=True)
    assert (survey(deck)["missed"], survey(deck)["late_entries"], codes(deck, "S")) == ([], 0, {OVERDUE})
    inspect(deck, "S", on=day("2026-11-16"))
    assert survey(deck)["late_entries"] == 1


def test_moving_the_start_later_is_cleared_by_an_edit_and_it_cannot_be_in_the_future(deck):
    start(deck, "2026-01-01")
    add(deck, "B", "fitting", received=None)
    inspect(deck, "B", on=day("2026-10-01"))
    act(deck, plan.approve, None, "This ends the set-up")
    start(deck, "2026-11-30")
    cleared = survey(deck)["cleared"]
    assert (survey(deck)["missed"], [fail["subject"] for fail in cleared]) == ([], ["B", "ship"])
    assert "was 01 Jan 2026, is now 30 Nov 2026" in cleared[0]["changes"][0]
    with pytest.raises(Refused, match="in the future"):
        start(deck, "2027-01-01")


def test_a_ship_file_gives_the_start_and_the_spliced_share(tmp_path):
    text = "records_start = 2026-10-01\n" + (SAMPLES / "ship.toml").read_text() + "\n[company]\nspliced_percent = 90\n"
    (tmp_path / "ship.toml").write_text(text)
    run(tmp_path / "data", "init", tmp_path / "ship.toml")
    with Logbook(tmp_path / "data") as book:
        assert (book.ship().particulars.records_start, book.ship().settings.spliced_percent) == (day("2026-10-01"), 90)
    (tmp_path / "ship.toml").write_text(text.replace("spliced_percent", "splice_percent"))
    assert "Did you mean “spliced_percent”" in run(tmp_path / "other", "init", tmp_path / "ship.toml", status=2).stderr


@pytest.mark.parametrize(
    ("kind", "mbl_t", "expected"),
    [
        ("line", 68, {"line.ldbf_estimated"}),  # 61.2 t
        ("line", 66, {"line.ldbf_estimated", "line.ldbf_low"}),  # 59.4 t
        ("line", 80, {"line.ldbf_estimated", "line.ldbf_high"}),
        ("tail", 85, {"tail.tdbf_estimated"}),  # 76.5 t
    ],
)
def test_an_estimate_is_held_against_the_window_and_always_shown_as_one(deck, kind, mbl_t, expected):
    add(deck, "X", kind, ldbf_n=None, mbl_n=t(mbl_t))
    assert [code.endswith("_unknown") for code in codes(deck, "X")] == [True]
    set_settings(deck, spliced_percent=90)
    shown = run_json(deck.folder, "show", "X")
    assert (codes(deck, "X"), shown["ldbf_kn"]) == (expected, None)
    assert all("stimate" in finding.message for finding in findings_of(deck.ship(), TODAY) if finding.subject == "X")
    assert "(estimate)" in words(client_for(deck, "master").get("/items"))


def test_a_declared_figure_leaves_the_headline_and_is_never_a_pass(deck):
    change_item(deck, "C", contact_diameter_mm=None)
    log_record(deck, "brake test", position="P1", force_n=t(36))
    act(deck, plan.approve, None, None)
    master = client_for(deck, "master")
    send(master, link(master.get("/"), "It cannot be obtained"), remarks="Checked at the chock each round")
    assert "missing" not in re.search("<h1>(.*?)</h1>", master.get("/").text, re.DOTALL)[1]
    assert "Checked at the chock each round" in words(client_for(deck, "surveyor").get("/survey"))
    assert {row["key"]: row["state"] for row in survey(deck)["survey"]}["lines"] == "no_evidence"
    (listed,) = (finding for finding in run_json(deck.folder, "check")["findings"] if finding["subject"] == "L")
    assert (listed["level"], listed["accepted"], listed["declared"]) == ("unknown", False, True)
    assert edition_of(deck.ship(), current_revision(deck.ship()), TODAY).level != "clear"


def test_a_fail_is_never_declared_and_a_declared_clock_still_runs_out(deck):
    start(deck, "2026-11-15")
    with pytest.raises(Refused, match="cannot be declared"):
        act(deck, declare_unobtainable, finding(deck, "plan.none").key, "None")
    master = client_for(deck, "master")
    send(master, link(master.get("/"), "These 3 cannot be obtained"), remarks="On paper")
    assert OVERDUE in codes(deck, "L", day("2026-12-16"))


def test_one_reason_accepts_many_and_not_one_whose_figures_have_changed_since(deck):
    for number in range(6):
        add(deck, f"S{number}", ldbf_n=t(70))
    master = client_for(deck, "master")
    address = link(master.get("/"), "Accept all 6")
    opened = PageForm(master.get(address))
    change_item(deck, "S0", ldbf_n=t(90))
    page = send(master, address, opened, status=422, remarks="Reviewed")
    send(master, address, PageForm(page))
    high = [finding for finding in findings_of(deck.ship(), TODAY) if finding.code == "line.ldbf_high"]
    assert [finding.subject for finding in high if not finding.acceptance] == ["S0"]


def test_too_few_spares_says_why_each_was_not_counted(deck):
    add(deck, "A", ldbf_n=None)
    add(deck, "B", ldbf_n=t(50))
    assert "Not counted: A (LDBF not known), B (line too weak)" in finding(deck, "spares.low").message


@pytest.mark.parametrize("role", ["crew", "officer", "master"])
def test_every_button_beside_a_finding_opens_for_its_role(sample, role):
    client = client_for(sample, role)
    buttons = set(re.findall(r'<a class="button small" href="([^"]*)"', client.get("/findings").text))
    assert len(buttons) > 10
    assert {client.get(button.replace("&amp;", "&")).status_code for button in buttons} == {200}
    assert "button small" not in client_for(sample, "surveyor").get("/findings").text


def test_the_register_sorts_by_any_column_with_the_unknown_last(deck):
    add(deck, "A", ldbf_n=None)
    add(deck, "Z", ldbf_n=t(50))
    master = client_for(deck, "master")

    def order(page):
        return [text for text, address in links(page) if re.fullmatch(r"/items/\d+", address)][:3]

    by_share = master.get(link(master.get("/items"), "Of MBLSD"))
    assert (order(by_share), "83.3%" in words(by_share)) == (["Z", "L", "A"], True)
    assert order(master.get(link(by_share, "Of MBLSD ▲"))) == ["L", "Z", "A"]
    sorts = {address for _, address in links(by_share) if "sort=" in address}
    assert (len(sorts), {master.get(address).status_code for address in sorts}) == (12, {200})


def test_the_purchase_specification_gives_a_quantity_and_one_strength(deck):
    change_item(deck, "L", ldbf_n=None, mbl_n=t(68))
    text = " ".join(
        pdf_pages(client_for(deck, "master").get(f"/replace/{position_id(deck, 'P1')}/specification.pdf").data)
    )
    assert ("Quantity 2" in text, "60 t" in text, "68 t" in text) == (
        True,
        True,
        False,
    )  # the two spares that the ship lacks


def test_an_order_stays_open_until_all_of_it_has_come(deck):
    officer = client_for(deck, "officer")
    offer = {"supplier": "Quotation 3", "material": "Polyester", "diameter_mm": "40", "length_m": "200", "ldbf_n": "61"}
    page = send(officer, f"/replace/{position_id(deck, 'P1')}/offers/new", **offer)
    page = send(officer, page.request.path, quantity="3")
    send(officer, link(page, "Receive"), tag="N1", count="2")
    page = officer.get("/replace")
    assert "1 line from Quotation 3" in words(page)
    send(officer, link(page, "Receive"), tag="N3")
    assert "On order" not in words(officer.get("/replace"))
    assert [(item.ldbf_n, item.received) for item in map(deck.ship().item_with_tag, ("N1", "N2", "N3"))] == [
        (t(61), TODAY)
    ] * 3


def test_the_second_demo_is_a_bulk_carrier_with_no_fail_and_no_gap(tmp_path):
    with Logbook(demo.demo_folder(tmp_path / "data", "bulk-carrier")) as book:
        states = {finding.state for finding in findings_of(book.ship(), TODAY)}
        assert (states, survey(book)["missed"], survey(book)["cleared"]) == ({"warn", "declared", "accepted"}, [], [])
        assert "Made-up demo" in words(client_for(book, "master", demo=True).get("/"))


def test_weak_bitts_are_named_while_a_loose_rope_may_use_them(deck):
    add(deck, "B", "fitting", swl_n=t(30))
    add(deck, "X", at="P2")
    set_position(deck, "P2", loose=True)
    assert (finding(deck, "fitting.swl_low").subject, finding(deck, "fitting.swl_low").level) == ("B", "warn")


def test_hours_from_before_the_records_are_unknown_until_they_are_entered(deck):
    start(deck, "2026-11-15")
    add(deck, "X", in_service="2024-01-01", max_hours=5000)
    assert "item.hours_unknown" in codes(deck, "X")
    change_item(deck, "X", opening_hours=3000)
    assert "item.hours_unknown" not in codes(deck, "X")

"""Gaps in the period, and the filters that lead to their records."""

import re
from datetime import date

import pytest

from shipmoor.logbook.read.gaps import gaps_in
from tests.deck import add, amend, day, inspect, moor, void_record
from tests.support import TODAY, client_for, log_record, run
from tests.web.pages import link, links, words
from tests.years import clock_at


def gaps(book, since=None, until=TODAY):
    with book.engine.connect() as connection:
        return gaps_in(book.ship_on(connection), since, until)


def missed(book, tag, since=None, until=TODAY):
    return [(gap.what, gap.due, gap.done) for gap in gaps(book, since, until).missed if gap.item.tag == tag]


def listed(response):
    return {int(found[1]) for _, address in links(response) if (found := re.fullmatch(r"/records/(\d+)", address))}


def test_an_interval_missed_by_a_day_stays_a_gap_after_it_is_made_good(deck):
    add(deck, "X", at="P2", on=day("2026-08-01"), received=day("2026-08-01"))
    for done in ("2026-09-01", "2026-10-02", "2026-11-02"):
        inspect(deck, "X", on=day(done))
    assert missed(deck, "X") == [("Routine inspection", day("2026-10-01"), day("2026-10-02"))]
    assert missed(deck, "X", day("2026-10-03")) == []
    assert missed(deck, "X", day("2026-10-03"), day("2026-12-03")) == [("Routine inspection", day("2026-12-02"), None)]


def test_a_spare_has_three_months_and_a_detailed_inspection_its_own_year(deck):
    add(deck, "S", received=day("2025-11-01"))
    for done in ("2026-02-01", "2026-05-01", "2026-08-01", "2026-11-01"):
        inspect(deck, "S", on=day(done))
    assert missed(deck, "S") == [("Detailed inspection", day("2026-11-01"), None)]


def test_late_entries_corrections_and_imports_are_counted_and_lead_to_their_records(deck, tmp_path):
    (tmp_path / "log.csv").write_text("date,event,tag,result\n2026-11-02,inspection,L,good\n")
    with clock_at(date(2026, 12, 10)):
        log_record(deck, "lubrication", "L", day=date(2026, 12, 3))
        late = log_record(deck, "lubrication", "L", day=date(2026, 12, 2))
        corrections = {amend(deck, late, "lubrication", "W")}
        corrections.add(void_record(deck, moor(deck, "2026-12-09T08:00+00:00", "2026-12-09T09:00+00:00")))
        run(deck.folder, "import", tmp_path / "log.csv", "--as", "log")
        client = client_for(deck, "surveyor")
        page = client.get("/survey?since=2026-12-05")
        assert listed(client.get(link(page, "Entered over 7 days late: 1"))) == {late}
        assert listed(client.get(link(page, "Corrected or cancelled: 2"))) == corrections
        assert len(listed(client.get(link(page, "Imported: 1")))) == 1


def test_a_surveyor_filters_records_by_period_item_and_kind(deck):
    first, second = (inspect(deck, "L", on=day(iso_day)) for iso_day in ("2026-11-10", "2026-11-20"))
    winch, greased = (
        inspect(deck, "W", on=day("2026-11-20")),
        log_record(deck, "lubrication", "W", day=day("2026-11-21")),
    )
    client = client_for(deck, "surveyor")
    for query, expected in {
        "since=2026-11-10&until=2026-11-20": {first, second, winch},
        "since=2026-11-11&until=2026-11-21": {second, winch, greased},
        "tag=l&event=inspections": {first, second},
        "kind=winch&until=2026-11-30": {winch, greased},
        "event=lubrication": {greased},
    }.items():
        assert listed(client.get(f"/records?{query}")) == expected, query


@pytest.mark.parametrize("address", ["/survey?since=soon", "/records?since=soon", "/records?tag=soon"])
def test_a_filter_that_cannot_be_read_says_so(deck, address):
    response = client_for(deck, "surveyor").get(address)
    assert response.status_code in (400, 422)
    assert "soon" in words(response)


def test_an_item_condemned_before_the_period_is_no_gap_in_it(deck):
    add(deck, "S", received=day("2026-01-01"))
    log_record(deck, "condemn", "S", day=day("2026-06-01"))
    assert missed(deck, "S", day("2026-06-01")) == [("Routine inspection", day("2026-04-01"), None)]
    assert missed(deck, "S", day("2026-06-02")) == []


def test_the_gaps_that_are_still_open_come_first_on_the_page(sample):
    page = words(client_for(sample, "surveyor").get("/survey"))
    assert re.search(r"Due by Done (R12 \w+ inspection 08 \w+ 202\d not done ){2}", page)

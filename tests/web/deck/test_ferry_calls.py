"""A ferry's port calls: two taps for each, or one total for a period."""

import re
from datetime import UTC, datetime, timedelta
from html import unescape

import pytest
import time_machine

from shipmoor.logbook.master.ship_setup import change_particulars
from shipmoor.logbook.records import Draft, log
from shipmoor.ship.records import Event
from tests.deck import add, add_pattern, day, hours, moor
from tests.sizes import sized
from tests.support import NOW, act, client_for, codes, log_record, position_id, run, run_json
from tests.web.pages import PageForm, entries, marked_fields, send, words

NOVEMBER = {"first_day": "2026-11-01", "last_day": "2026-11-30", "calls": "180", "hours": "360"}


@pytest.fixture
def bosun(deck):
    return client_for(deck, "crew")


def button(page):
    """Return the words on the page's first one-tap button, its address and what it sends."""
    address, inner = re.search(r'call-now"\s+method="post"\s+action="([^"]*)">(.*?)</form>', page.text, re.S).groups()
    values = {name: unescape(value) for name, value in re.findall(r'name="(\w+)"\s+value="([^"]*)"', inner)}
    return " ".join(re.sub("<[^>]*>", " ", inner).split()), address, values


def tap(client, page):
    _, address, values = button(page)
    return client.post(address, data=values, follow_redirects=True)


def use(book, tag="L"):
    return hours(book, tag).moorings, pytest.approx(hours(book, tag).total, abs=0.01)


def test_a_ferry_needs_two_taps_a_call(deck, bosun):
    pattern, count = add_pattern(deck, "Ramp", "starboard", {"P1": "head"}), sized(quick=5, full=180)
    with time_machine.travel(NOW, tick=False) as traveller:
        for number in range(count):
            if number % 30 == 29:  # a sign-in lasts a week
                bosun = client_for(deck, "crew")
            if number < 2:
                typed = ({"port": "Dover", "berth": "7", "pattern": str(pattern)}, {"port": "Calais"})[number]
                page = send(bosun, "/calls/all-fast", **typed)
            else:
                page = bosun.get("/calls")
                assert button(page)[0] == ("All fast now Dover, 7 · Ramp", "All fast now Calais")[number % 2]
                page = tap(bosun, page)
            traveller.shift(timedelta(minutes=90))
            assert button(page)[0] == "Let go now"
            tap(bosun, page)
            traveller.shift(timedelta(minutes=150))
        assert use(deck) == (count, count * 1.5)
    at_dover = [call for call in deck.ship().calls.calls if call.port == "Dover"]
    assert [(call.berth, call.side, call.pattern) for call in at_dover] == [("7", "starboard", pattern)] * (
        (count + 1) // 2
    )


def test_a_ship_with_no_habit_is_proposed_no_berth(deck, bosun):
    for port, number in (("Recife", "02"), ("Santos", "10"), ("Recife", "20")):
        send(bosun, "/calls/new", port=port, all_fast=f"2026-11-{number}T08:00", let_go=f"2026-11-{number}T18:00")
    assert "call-now" not in bosun.get("/calls").text
    assert button(bosun.get("/calls/all-fast"))[0] == "Recife"


def test_a_tap_on_a_page_that_is_out_of_date_saves_nothing(deck, bosun):
    with time_machine.travel(NOW + timedelta(seconds=10), tick=False) as traveller:
        stale = send(bosun, "/calls/all-fast", port="Dover")
        assert "already logged" in words(send(bosun, "/calls/all-fast", status=422, port="Calais"))
        traveller.shift(20)
        tap(bosun, bosun.get("/calls"))
        traveller.shift(5)
        send(bosun, "/calls/all-fast", port="Calais")
        assert "Nothing was saved" in words(tap(bosun, stale))
        first, second = deck.ship().calls.calls
        send(bosun, f"/calls/{second.record_id}/correct", port="Dunkirk", reason="Wrong port")
    assert (first.end - first.start, deck.ship().calls.alongside.port) == (20, "Dunkirk")


def test_let_go_now_asks_for_the_time_if_the_call_was_forgotten(deck, bosun):
    moor(deck, "2026-11-02T08:00+00:00")
    assert "29 days ago" in words(tap(bosun, bosun.get("/calls")))
    assert deck.ship().calls.alongside


def test_a_month_in_one_form_is_shared_between_the_ropes_that_were_rigged(deck, bosun):
    add(deck, "S")
    log_record(deck, "fit", "S", "P1", day=day("2026-11-21"))
    page = send(bosun, "/calls/period", **NOVEMBER)
    assert "180 calls 01 Nov 2026 to 30 Nov 2026 360 h" in words(page)
    # 6 calls and 12 hours a day. L was rigged for 20 days, from noon on the 1st, and S for the last 9.5.
    assert (use(deck), use(deck, "S")) == ((120, 240), (57, 114))


def test_a_rope_with_undated_rigging_gets_nothing_from_before_its_first_use(deck, bosun):
    spare, drum = add(deck, "S", in_service=day("2026-11-21")), position_id(deck, "P2")
    act(deck, log, Draft(Event.FIT, day("2026-12-01"), spare, drum, derived={"listed": True, "undated": True}))
    send(bosun, "/calls/period", **NOVEMBER)
    assert use(deck, "S") == (60, 120)


def test_calls_logged_singly_count_once_whenever_they_are_entered(deck, bosun):
    moor(deck, "2026-11-10T08:00+00:00", "2026-11-10T18:00+00:00")
    page = send(bosun, "/calls/period", **NOVEMBER | {"first_day": "2026-11-02"})
    assert "Already logged in this period: 1 call, 10 h" in words(page)
    moor(deck, "2026-11-30T20:00+00:00", "2026-12-01T03:00+00:00")  # 3 hours of it are in December
    assert use(deck) == (180, 363)
    period = deck.ship().calls.periods[0]
    page = send(bosun, f"/calls/{period.record_id}/correct", calls="1", hours="5", reason="Wrong ship")
    assert "more than your total" in words(page) and use(deck) == (2, 17)


@pytest.mark.parametrize(
    ("typed", "field"),
    [({"hours": "721"}, "hours"), ({"hours": "0"}, "hours"), ({"last_day": "2026-10-30"}, "last_day")],
)
def test_an_impossible_period_is_refused_at_its_field(bosun, typed, field):
    assert marked_fields(send(bosun, "/calls/period", status=422, **NOVEMBER | typed)) == [field]


def test_the_next_period_begins_where_the_last_ended_and_cannot_overlap_it(bosun):
    send(bosun, "/calls/period", **NOVEMBER | {"last_day": "2026-11-20"})
    assert PageForm(bosun.get("/calls/period"))["first_day"] == "2026-11-21"
    refused = send(bosun, "/calls/period", status=422, **NOVEMBER | {"first_day": "2026-11-20", "hours": "9"})
    assert "Two totals cover the same days" in words(refused)


@pytest.mark.parametrize("times", ["2026-11-02T00:00Z,2026-11-30T00:00Z", "2026-11-02,2026-11-29"])
def test_a_period_is_imported_and_exported(deck, tmp_path, times):
    moor(deck, "2026-11-02T00:00+00:00", "2026-11-02T02:00+00:00")  # at the period's first instant
    (sheet := tmp_path / "calls.csv").write_text(f"all_fast,let_go,calls,hours\n{times},168,250.5\n")
    assert run_json(deck.folder, "import", sheet, "--as", "moorings")["added"] == 1
    shown = run_json(deck.folder, "show", "L")
    assert (shown["moorings"], shown["hours"]) == (168, 250.5)
    run(deck.folder, "export", "--as", "moorings", "-o", exported := tmp_path / "out.csv")
    assert ",250.5,168" in exported.read_text()
    again = run_json(deck.folder, "import", exported, "--as", "moorings")
    assert (again["added"], again["updated"], len(entries(deck, "port call"))) == (0, 0, 2)
    assert deck.ship().calls.periods[0].let_go == datetime(2026, 11, 30, tzinfo=UTC)


def test_a_column_of_call_numbers_is_not_a_count(deck, tmp_path):
    for heading, number in (("Call no", "10"), ("Call", "12")):
        row = f"{number},2026-11-{number}T00:00Z,2026-11-{number}T05:00Z,5"
        (sheet := tmp_path / "calls.csv").write_text(f"{heading},All fast,Let go,Hours\n{row}\n")
        run(deck.folder, "import", sheet, "--as", "moorings")
    assert use(deck) == (2, 10)


def test_only_periods_that_reach_back_to_first_use_make_the_hours_known(deck, bosun):
    act(deck, change_particulars, {"records_start": "2026-12-01"})
    add(deck, "Old", at="P2", on=day("2026-01-01"), received=day("2026-01-01"), max_hours=9000)
    send(bosun, "/calls/period", **NOVEMBER)
    assert "item.hours_unknown" in codes(deck, "Old")
    assert "At least 360" in run(deck.folder, "show", "Old").stdout
    send(bosun, "/calls/period", first_day="2026-01-01", last_day="2026-10-31", calls="1824", hours="3648")
    assert "item.hours_unknown" not in codes(deck, "Old")
    assert "At least" not in run(deck.folder, "show", "Old").stdout
    assert use(deck, "Old") == (2001, 4002)  # less the half day before it was rigged


def test_a_rope_that_is_moved_during_a_call_has_one_mooring(deck):
    moor(deck, "2026-11-10T08:00+00:00", "2026-11-10T18:00+00:00")
    moor(deck, "2026-11-12T08:00+00:00", "2026-11-12T09:00+00:00", positions=["P1"])
    moor(deck, "2026-11-14T08:00+00:00", "2026-11-14T10:00+00:00")
    log_record(deck, "fit", "L", "P2", day=day("2026-11-10"))
    assert use(deck) == (2, 12)

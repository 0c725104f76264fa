from unittest.mock import ANY

import pytest

from tests.support import TODAY, codes, position_id
from tests.web.pages import PageForm, entries, item_page, link, marked_fields, send, words

R1_HOURS, R3_HOURS = 2116.5, 2080.1
CALL = {"port": "Busan", "all_fast": "2026-11-26T08:00", "let_go": "2026-11-27T14:30", "offset": "+09:00"}  # 30.5 h


def hours(book, tag):
    return pytest.approx(book.ship().hours(book.ship().item_with_tag(tag), TODAY).total, abs=0.01)


def drums(book, *names):
    return [str(position_id(book, name)) for name in names]


def latest_call(book):
    return entries(book, "port call", in_force=True)[0].record


def test_a_calls_hours_go_to_the_lines_at_the_positions_used(sample, crew):
    send(crew, "/calls/new", **CALL, positions=drums(sample, "W1-1"))
    assert (hours(sample, "R1"), hours(sample, "R3")) == (R1_HOURS + 30.5, R3_HOURS)
    assert "Hours 2,147 of 12,000" in words(crew.get(item_page(sample, "R1")))


def test_each_call_starts_from_all_the_positions(sample, crew):
    send(crew, "/calls/new", **CALL, positions=drums(sample, "W1-1", "M5-13"))
    assert set(PageForm(crew.get("/calls/new")).values["positions"]) == set(map(str, sample.ship().positions))


def test_a_call_sent_twice_counts_once(sample, crew):
    opened = PageForm(crew.get("/calls/new"))
    for _ in range(2):
        send(crew, "/calls/new", opened, **CALL)
    assert hours(sample, "R1") == R1_HOURS + 30.5


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"all_fast": "2026-10-29T08:00", "let_go": "2026-11-01T08:00"}, "all_fast"),  # the ship was at Melbourne
        ({"let_go": "2026-11-25T08:00"}, "let_go"),
        ({"let_go": "2026-12-05T08:00"}, "let_go"),
        ({"all_fast": "yesterday"}, "all_fast"),
        ({"positions": []}, "positions"),
    ],
)
def test_an_impossible_call_is_refused_at_its_field(sample, crew, typed, field):
    refused = send(crew, "/calls/new", status=422, **CALL | typed)
    assert (marked_fields(refused), PageForm(refused)["port"]) == ([field], "Busan")
    assert hours(sample, "R1") == R1_HOURS


def test_a_call_of_over_fourteen_days_is_queried_and_then_taken(sample, crew):
    queried = send(crew, "/calls/new", status=422, **CALL | {"all_fast": "2026-11-07T14:30"})
    assert "20 days alongside" in words(queried)
    send(crew, "/calls/new", PageForm(queried), long="yes")
    assert hours(sample, "R1") == R1_HOURS + 20 * 24


def test_the_ship_is_shown_alongside_until_anyone_of_the_crew_lets_go(sample, officer, crew):
    send(officer, "/calls/new", **CALL | {"let_go": ""}, berth="7", weather="Calm")
    home = crew.get("/")
    assert "Alongside at Busan since 26 Nov 2026" in words(home)
    address = link(crew.get("/calls"), "Let go, with details")
    assert marked_fields(send(crew, address, status=422)) == ["let_go"]
    send(crew, address, let_go=CALL["let_go"])
    assert "Alongside" not in words(crew.get("/"))
    assert hours(sample, "R1") == R1_HOURS + 30.5
    assert {"port": "Busan", "berth": "7", "weather": "Calm"}.items() <= latest_call(sample).details.items()


def test_the_hours_come_right_after_a_correction_and_after_a_void(sample, crew):
    send(crew, "/calls/new", **CALL)
    send(crew, f"/calls/{latest_call(sample).id}/correct", let_go="2026-11-26T18:00", reason="From the bell book")
    assert hours(sample, "R1") == R1_HOURS + 10
    send(crew, f"/records/{latest_call(sample).id}/void", reason="At anchor only")
    assert hours(sample, "R1") == R1_HOURS


@pytest.mark.parametrize(("tonnes", "overloaded"), [("30", False), ("30.5", True)])
def test_a_peak_load_over_the_wll_asks_for_an_inspection(sample, crew, tonnes, overloaded):
    send(crew, "/calls/new", **CALL, **{f"load{position_id(sample, 'W1-1')}": tonnes})
    assert ("line.wll_exceeded" in codes(sample, "R1")) is overloaded


def test_correcting_the_port_keeps_the_times_positions_and_loads(sample, crew):
    load = {f"load{position_id(sample, 'W1-1')}": "333.3 kN"}
    send(crew, "/calls/new", **CALL, **load, positions=drums(sample, "W1-1", "W1-2"))
    first = latest_call(sample)
    send(crew, f"/calls/{first.id}/correct", port="Ulsan", reason="Wrong port")
    assert latest_call(sample).details == {**first.details, "port": "Ulsan", "loads_noted": ANY}


def test_a_correction_gives_no_hours_to_a_position_that_was_not_used_and_has_since_been_closed(sample, officer):
    unused = position_id(sample, "M6-16")
    others = [str(key) for key in sample.ship().positions if key != unused]
    send(officer, "/calls/new", **CALL, positions=others)
    send(officer, item_page(sample, "R16", "unrig"))
    send(officer, f"/positions/{unused}/edit", closed="yes")
    send(officer, f"/calls/{latest_call(sample).id}/correct", port="Ulsan", reason="Wrong port")
    assert hours(sample, "R16") == R3_HOURS  # like R3, it was not used at Brisbane


def test_the_let_go_form_does_not_say_to_leave_its_time_blank(crew):
    send(crew, "/calls/new", **CALL | {"let_go": ""})
    assert "Leave blank while" not in words(crew.get(link(crew.get("/calls"), "Let go, with details")))

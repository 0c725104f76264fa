from tests.support import codes, item_id, position_id
from tests.web.pages import PageForm, entries, item_page, marked_fields, record_form, send, words


def place_of(book, tag):
    position = book.ship().position_of(book.ship().item_with_tag(tag))
    return position and position.name


def test_a_position_is_added_with_its_winch_and_its_lead_in_order(sample, officer):
    winch, roller, chock = (item_id(sample, tag) for tag in ("W1", "PR1", "C1"))
    typed = {"service": "spring", "station": "Forecastle", "winch_id": winch, "lead0": roller, "lead2": chock}
    assert "Winch and lead W1 › PR1 › C1" in words(send(officer, "/positions/new", name="W1-3", **typed))
    assert sample.ship().position_named("W1-3").service == "spring"


def test_two_positions_cannot_share_a_name(officer):
    assert marked_fields(send(officer, "/positions/new", status=422, name="w1-1")) == ["name"]


def test_a_changed_lead_is_judged_at_once(sample, officer):
    page = send(officer, f"/positions/{position_id(sample, 'M1-5')}/edit", lead0="")
    assert "Cleared: R5: Line bent too tightly" in words(page)


def test_the_second_of_two_people_editing_one_position_overwrites_nothing(sample, officer, master):
    address = f"/positions/{position_id(sample, 'W1-1')}/edit"
    opened = PageForm(officer.get(address))
    send(master, address, service="breast")
    assert "Service is now Breast" in words(send(officer, address, opened, 409, station="Bow"))
    assert sample.ship().position_named("W1-1").service == "breast"


def test_a_position_that_holds_a_line_cannot_be_closed(sample, officer):
    send(officer, f"/positions/{position_id(sample, 'W1-1')}/edit", status=422, closed="yes")
    assert not sample.ship().position_named("W1-1").closed


def test_rigging_a_spare_makes_a_spare_of_the_line_that_was_there(sample, officer):
    send(officer, record_form(sample, "fit", position="W1-1"), item_id="R17 (line, spare)")
    assert [place_of(sample, tag) for tag in ("R17", "R1", "RT1")] == ["W1-1", None, "W1-1"]


def test_a_weak_line_that_was_really_rigged_is_recorded_and_flagged(sample, officer):
    page = words(send(officer, record_form(sample, "fit", "R20"), position_id="W1-1 (now R1)"))
    assert "Rigged at W1-1" in page
    assert "Line too weak" in page


def test_a_moved_line_is_never_on_two_drums(sample, officer):
    send(officer, record_form(sample, "fit", "R1"), position_id="W1-2 (now R2)")
    ship = sample.ship()
    assert [[item.tag for item in ship.components(ship.position_named(name))] for name in ("W1-1", "W1-2")] == [
        ["RT1"],
        ["R1", "RT2"],
    ]


def test_an_unrigged_tail_gets_a_stowage_place_and_its_line_is_judged_again(sample, officer):
    page = words(send(officer, item_page(sample, "RT1", "unrig"), location="Rope store"))
    assert "Spare · Rope store" in page
    assert "R1: Stiff line with no tail" in page


def test_rotated_lines_change_places_once_though_the_form_is_sent_twice(sample, officer):
    address = item_page(sample, "R1", "rotate")
    opened = PageForm(officer.get(address))
    for _ in range(2):
        send(officer, address, opened, other="R13 at M5-13")
    assert [place_of(sample, tag) for tag in ("R1", "R13", "RT1")] == ["M5-13", "W1-1", "W1-1"]
    assert len(entries(sample, "fit", source="web")) == 2


def test_a_condemned_line_fails_until_it_is_off_the_drum_and_is_then_landed(sample, master):
    send(master, record_form(sample, "condemn", "R9"))
    assert "item.condemned_in_service" in codes(sample, "R9")
    send(master, item_page(sample, "R9", "unrig"))
    page = words(send(master, record_form(sample, "dispose", "R9"), port="Rotterdam", facility="Port reception"))
    assert "Disposed on 01 Dec 2026" in page
    assert "Rotterdam" in page
    assert codes(sample, "R9") == set()
    assert ">R9<" not in master.get("/items").text
    assert ">R9<" in master.get("/items?status=disposed").text

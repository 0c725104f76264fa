from datetime import timedelta
from types import SimpleNamespace

import pytest
import time_machine

from shipmoor.logbook.book import Logbook
from shipmoor.web.support import security
from tests.support import NOW, PASSWORD, client_for, person, t
from tests.web.pages import PageForm, item_page, link, marked_fields, send, words


@pytest.fixture
def stranger(sample):
    return client_for(sample, csrf=True)


@pytest.fixture
def stopwatch(monkeypatch):
    watch = SimpleNamespace(seconds=0, monotonic=lambda: watch.seconds)
    monkeypatch.setattr(security, "time", watch)
    return watch


def sign_in(client, username="crew", password=PASSWORD, status=200, address="/login"):
    return send(client, address, status=status, username=username, password=password)


def is_signed_in(client):
    return client.get("/items").status_code == 200


def account_page(book, username):
    return f"/accounts/{person(book, username).id}"


def test_a_scanned_label_opens_its_item_after_signing_in(sample, stranger):
    wanted = item_page(sample, "R1")
    assert sign_in(stranger, " Crew ", address=stranger.get(wanted).location).request.path == wanted


@pytest.mark.parametrize("elsewhere", ["//other.invalid", "/\\other.invalid", "http://other.invalid", "/%09/other"])
def test_signing_in_never_leads_off_the_site(sample, elsewhere):
    response = client_for(sample).post(f"/login?next={elsewhere}", data={"username": "crew", "password": PASSWORD})
    assert response.location == "/"


@pytest.mark.parametrize("username", ["crew", "nobody"])
def test_a_wrong_password_and_an_unknown_name_get_the_same_answer(stranger, username):
    assert "user name and password do not match" in words(sign_in(stranger, username, "a wrong guess", 401))
    assert not is_signed_in(stranger)


def test_after_five_wrong_guesses_even_the_right_password_must_wait(stranger, stopwatch):
    for _ in range(5):
        sign_in(stranger, password="a wrong guess", status=401)
    assert "Too many wrong tries" in words(sign_in(stranger, status=429))
    stopwatch.seconds += 5
    sign_in(stranger, password="a wrong guess", status=401)
    stopwatch.seconds += 9
    sign_in(stranger, status=429)
    stopwatch.seconds += 1
    sign_in(stranger)
    assert is_signed_in(stranger)


def test_guessing_at_one_account_does_not_lock_out_another(stranger, stopwatch):
    for _ in range(5):
        sign_in(stranger, password="a wrong guess", status=401)
    sign_in(stranger, "master")
    assert is_signed_in(stranger)


def test_guessing_across_many_names_is_slowed_too(stranger, stopwatch):
    for number in range(25):
        sign_in(stranger, f"guess{number}", status=401)
    assert "Too many wrong tries" in words(sign_in(stranger, "another", status=429))


def test_no_password_is_stored_as_typed(sample):
    files = [path for path in sample.folder.rglob("*") if path.is_file()]
    assert files
    assert not [path for path in files if PASSWORD.encode() in path.read_bytes()]


def test_a_form_with_another_persons_csrf_token_is_refused(crew, officer):
    theirs = PageForm(officer.get("/defects/new"))
    crew.get("/defects/new")
    assert "Nothing was saved" in words(send(crew, "/defects/new", theirs, 400, remarks="Chafed"))
    assert "0 open defects" in words(crew.get("/defects"))


def test_signing_out_ends_the_sign_in(sample):
    client = client_for(sample, "crew")
    client.post("/logout")
    assert not is_signed_in(client)


def test_one_click_sign_in_exists_only_in_the_demo(sample):
    client = client_for(sample)
    assert client.post("/login/demo", data={"role": "master"}).status_code == 404
    assert not is_signed_in(client)


def test_closing_an_account_ends_its_sign_in_for_good(sample, master, crew, stranger):
    send(master, account_page(sample, "crew"), closed="yes")
    assert not is_signed_in(crew)
    assert "closed or has expired" in words(sign_in(stranger, status=401))
    send(master, account_page(sample, "crew"), closed=[])
    assert not is_signed_in(crew)
    sign_in(stranger)
    assert is_signed_in(stranger)


def test_a_surveyors_account_works_through_its_last_day_and_no_longer(master, stranger):
    address = link(master.get("/accounts"), "Add a surveyor")
    send(master, address, username="class", password=PASSWORD, last_day="2026-12-03")
    sign_in(stranger, "class")
    with time_machine.travel(NOW + timedelta(days=2)):
        assert is_signed_in(stranger)
        assert stranger.get("/defects/new").status_code == 403
    with time_machine.travel(NOW + timedelta(days=3)):
        assert not is_signed_in(stranger)
        assert "closed or has expired" in words(sign_in(stranger, "class", status=401))


def test_a_lowered_role_holds_from_the_next_page(sample, master, officer):
    send(master, account_page(sample, "officer"), role="crew")
    assert officer.get("/items/new/line").status_code == 403


def test_the_only_master_cannot_close_their_own_account(sample, master):
    assert "no master's account" in words(send(master, account_page(sample, "master"), status=422, closed="yes"))
    assert is_signed_in(master)


def test_a_changed_password_ends_the_sign_ins_on_other_phones(sample, crew, stranger):
    other_phone, new = client_for(sample, "crew"), "another long password"
    send(crew, "/accounts/password", status=422, current="a wrong guess", password=new, again=new)
    send(crew, "/accounts/password", current=PASSWORD, password=new, again=new)
    assert (is_signed_in(crew), is_signed_in(other_phone)) == (True, False)
    sign_in(stranger, status=401)
    sign_in(stranger, password=new)


@pytest.fixture
def new(tmp_path):
    with Logbook(tmp_path / "new", create=True) as book:
        yield book


def set_up(client, form=None, status=200, **changes):
    typed = {
        "code": client.application.config["SETUP_CODE"], "master_name": "Master", "username": "master",
        "password": PASSWORD, "again": PASSWORD, "name": "First Ship", "type": "tug", "mblsd_n": "60",
    }  # fmt: skip
    return send(client, "/setup", form, status, **typed | changes)


def test_the_first_run_makes_the_ship_and_signs_the_master_in(new):
    client = client_for(new, csrf=True)
    assert client.get("/", follow_redirects=True).request.path == "/setup"
    assert "No lines are in the register yet" in words(set_up(client))
    assert (new.ship().particulars.name, new.ship().mblsd_n) == ("First Ship", t(60))


def test_the_first_run_needs_the_code_from_the_console_which_no_page_shows(new):
    client = client_for(new, csrf=True)
    refused = set_up(client, status=422, code="AAAA-0000")
    assert marked_fields(refused) == ["code"]
    assert PageForm(refused)["name"] == "First Ship"
    assert client.application.config["SETUP_CODE"] not in refused.text
    assert not is_signed_in(client)


def test_guessing_the_first_run_code_is_slowed(new, stopwatch):
    client = client_for(new, csrf=True)
    for _ in range(5):
        set_up(client, status=422, code="AAAA-0000")
    assert "Too many wrong tries" in words(set_up(client, status=422))


def test_a_refused_first_run_leaves_nothing_half_made(new):
    client = client_for(new, csrf=True)
    set_up(client, status=422, password="short", again="short")
    set_up(client, name="Second Try")
    assert new.ship().particulars.name == "Second Try"


def test_the_first_run_code_works_once(new):
    first = client_for(new, csrf=True)
    second = first.application.test_client()
    opened = PageForm(second.get("/setup"))
    set_up(first)
    assert set_up(second, opened, username="second").request.path == "/login"
    assert not is_signed_in(second)


def test_a_button_pressed_after_the_sign_in_has_ended_says_so_and_leads_home(stranger):
    address = stranger.post("/defects/1/seen").location
    assert "Nothing was saved" in words(stranger.get(address))
    assert sign_in(stranger, address=address).request.path == "/"


def test_the_sign_in_page_stops_offering_the_first_run_once_it_is_done(new):
    client = client_for(new, csrf=True)
    set_up(client)
    assert "First run" not in words(client.get("/login"))

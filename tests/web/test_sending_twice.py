"""What counts as the same send, and two people who save at one moment."""

import shutil
import threading
from datetime import timedelta
from functools import partial

import pytest
import time_machine

from shipmoor.logbook.book import Logbook
from shipmoor.web.support import _receipts, visit
from shipmoor.web.support.forms import Form
from tests.deck import inspect, sql
from tests.support import NOW, PASSWORD, change_item, client_for, item_id, log_record, t
from tests.web.pages import PDF, PageForm, entries, send, words
from tests.web.sending import PATIENCE_S, another_tab, before_next_transaction, journal_length, together

OFFER, LINES = "/replace/1/offers/new", "/grid/items/line"


@pytest.fixture
def officer(deck):
    return client_for(deck, "officer", csrf=True)


def offers(book):
    return len(book.ship().records("offer"))


def test_a_changed_form_a_new_opening_and_a_post_without_the_token_are_new_entries(deck, officer):
    form = PageForm(officer.get(OFFER))
    assert "sent twice" not in words(send(officer, OFFER, form, supplier="A"))
    again = words(send(officer, OFFER, form, supplier="A"))
    assert "Saved." in again and "sent twice, and saved once" in again and offers(deck) == 1
    send(officer, OFFER, form, supplier="B")
    send(officer, OFFER, supplier="A")
    assert offers(deck) == 3
    for _ in range(2):
        officer.post(OFFER, data={"supplier": "A", "csrf_token": form["csrf_token"]})
    assert offers(deck) == 5


def test_another_file_under_the_same_name_is_a_new_entry(deck, officer):
    address = f"/documents/new/certificate?item={item_id(deck, 'L')}"
    form = PageForm(officer.get(address))
    for content in (PDF, PDF, PDF + b"\n"):
        send(officer, address, form, files=[("scan.pdf", content)])
    assert len(entries(deck, "certificate")) == 2


def test_a_kept_page_with_no_day_is_a_new_entry_on_the_next_day(deck, officer):
    form = PageForm(officer.get("/defects/new"))
    send(officer, "/defects/new", form, remarks="Chafe")
    with time_machine.travel(NOW + timedelta(days=1)):
        send(officer, "/defects/new", form, remarks="Chafe")
    assert len(entries(deck, "defect")) == 2


@pytest.mark.parametrize("killed", [False, True], ids=["after the answer", "before the answer"])
def test_a_form_sent_again_after_a_restart_is_saved_once(deck, officer, monkeypatch, killed):
    typed = PageForm(officer.get(OFFER)).filled(supplier="A")
    if killed:
        monkeypatch.setattr(_receipts, "_keep_answer", lambda *_: None)
    first = officer.post(OFFER, data=typed)
    with Logbook(deck.folder) as reopened:
        second = another_tab(officer, client_for(reopened).application).post(OFFER, data=typed)
    assert (second.location, offers(deck)) == ("/" if killed else first.location, 1)


def test_a_receipt_for_an_entry_that_the_records_lack_does_not_count(deck, officer, tmp_path):
    """A restore leaves such a receipt, and so does a commit that fails."""
    earlier = shutil.copytree(deck.folder, tmp_path / "earlier")
    typed = PageForm(officer.get(OFFER)).filled(supplier="A")
    officer.post(OFFER, data=typed)
    shutil.copytree(deck.folder / "receipts", earlier / "receipts")
    with Logbook(earlier) as book:
        inspect(book, "L")  # it takes the lost entry's number
        client_for(book, "officer").post(OFFER, data=typed)
        assert offers(book) == 1


def test_a_form_is_saved_though_its_receipt_cannot_be(deck, officer):
    (deck.folder / "receipts").touch()
    send(officer, OFFER, supplier="A")
    assert offers(deck) == 1


def test_old_receipts_are_deleted(deck, officer):
    send(officer, OFFER, supplier="A")
    (old,) = (deck.folder / "receipts").iterdir()
    with time_machine.travel(max(old.stat().st_mtime, NOW.timestamp()) + 31 * 86400):
        send(client_for(deck, "officer"), OFFER, supplier="B")
    assert not old.exists()


def test_a_second_click_gets_the_same_status_file_until_the_records_change(deck, officer):
    form = PageForm(officer.get("/office"))
    assert send(officer, "/office", form).data == send(officer, "/office", form).data
    inspect(deck, "L", "unfit")
    send(officer, "/office", form)
    assert len(deck.ship().records("status file")) == 2


def test_a_new_password_sent_twice_is_not_said_to_be_unsaved(deck, officer):
    new = "another long password"
    typed = PageForm(officer.get("/accounts/password")).filled(current=PASSWORD, password=new, again=new)
    another_tab(officer).post("/accounts/password", data=typed)  # the answer, with its new cookie, is lost
    said = words(officer.post("/accounts/password", data=typed, follow_redirects=True))
    assert "Your password is changed." in said and "Nothing was saved" not in said


def post_after_both_have_read(monkeypatch, client, address, *forms):
    """Send the forms from two threads, neither of which writes until both have read."""
    both_have_read, waited, end_read = threading.Barrier(2), set(), visit.end_read_transaction

    def wait_then_end_read():
        if threading.get_ident() not in waited and visit.g.get("has_checked"):
            waited.add(threading.get_ident())
            both_have_read.wait(PATIENCE_S)
        end_read()

    def mark_checked(form):
        visit.g.has_checked = True
        return valid(form)

    valid = Form.valid
    monkeypatch.setattr(Form, "valid", mark_checked)
    monkeypatch.setattr(visit, "end_read_transaction", wait_then_end_read)
    answers = together(*(partial(another_tab(client).post, address, data=form) for form in forms))
    monkeypatch.undo()
    return answers


def test_of_two_people_who_save_one_cell_together_the_second_is_told(deck, officer, monkeypatch):
    cell = f"item{item_id(deck, 'L')}_length_m"
    forms = [PageForm(officer.get(LINES)).filled(**{cell: text}) for text in ("180", "190")]
    answers = post_after_both_have_read(monkeypatch, officer, LINES, *forms)
    by_status = {answer.status_code: (answer, form[cell]) for answer, form in zip(answers, forms, strict=True)}
    assert deck.ship().item_with_tag("L").length_m == float(by_status[302][1])
    refused, typed = by_status[422]
    assert "Someone else changed this row" in words(refused) and PageForm(refused)[cell] == typed


def test_two_people_who_save_different_rows_together_are_both_saved(deck, officer, monkeypatch):
    forms = [PageForm(officer.get("/grid/positions")).filled(**{f"at{key}_station": "Poop"}) for key in (1, 2)]
    post_after_both_have_read(monkeypatch, officer, "/grid/positions", *forms)
    assert [position.station for position in deck.ship().open_positions] == ["Poop", "Poop"]


@pytest.mark.parametrize("same_opening", [True, False])
def test_a_new_last_inspected_that_is_saved_twice_together_is_one_inspection(deck, officer, monkeypatch, same_opening):
    row = f"item{item_id(deck, 'L')}"
    typed = {f"{row}_last_inspected": "20 Nov 2026", f"{row}_last_result": "Good"}
    forms = [PageForm(officer.get(LINES)).filled(**typed) for _ in range(2)]
    if same_opening:
        answers = together(*[partial(another_tab(officer).post, LINES, data=forms[0]) for _ in range(2)])
    else:
        answers = post_after_both_have_read(monkeypatch, officer, LINES, *forms)
    assert sorted(answer.status_code for answer in answers) == [302, 302 if same_opening else 422]
    assert len(entries(deck, "inspection")) == 1


def test_a_cell_that_another_program_changes_while_the_grid_waits_for_the_lock_is_kept(deck, officer):
    with Logbook(deck.folder) as other:
        before_next_transaction(deck, lambda: change_item(other, "L", length_m=150))
        send(officer, LINES, status=422, **{f"item{item_id(deck, 'L')}_length_m": "190"})
    assert deck.ship().item_with_tag("L").length_m == 150


def test_a_brake_test_that_arrives_just_before_another_is_asked_about(deck, officer):
    before_next_transaction(deck, lambda: log_record(deck, "brake test", position="P1", force_n=t(20)))
    assert "already has a test" in words(send(officer, "/brakes/test", status=422, at1_force_n="36"))


def test_a_procedure_that_changes_just_before_it_is_adopted_is_not_adopted_unread(deck):
    master, address = client_for(deck, "master"), "/management-plan/adopt"
    before_next_transaction(deck, lambda: log_record(deck, "procedure", section="use", text="Nobody has read this."))
    before = journal_length(deck)
    send(master, address, status=422, adopt=["use-0"])
    assert journal_length(deck) == before + 1


def test_a_file_is_whole_when_its_form_is_run_again(deck, officer):
    before_next_transaction(deck, lambda: inspect(deck, "L"))
    send(officer, f"/documents/new/certificate?item={item_id(deck, 'L')}", files=[("scan.pdf", PDF)])
    assert sql(deck, "SELECT size FROM attachment") == [(len(PDF),)]

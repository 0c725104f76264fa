"""Signing out ends that sign-in for good, and a ship always keeps a master."""

import pytest

from shipmoor.errors import Refused
from shipmoor.logbook import accounts
from tests.support import PASSWORD, act, client_for, person
from tests.web.pages import PageForm, send


def test_a_copied_cookie_ends_with_sign_out_and_another_phone_stays_signed_in(deck):
    phone, other_phone = client_for(deck, "crew"), client_for(deck, "crew")
    name = phone.application.config["SESSION_COOKIE_NAME"]
    cookie = phone.get_cookie(name).value

    def status_with_copy(client):
        client.set_cookie(name, cookie)
        return client.get("/items").status_code

    assert status_with_copy(client_for(deck)) == 200
    phone.post("/logout")
    assert [status_with_copy(phone), status_with_copy(client_for(deck))] == [302, 302]  # also after a restart
    assert other_phone.get("/items").status_code == 200


def test_one_master_always_has_no_last_day(deck):
    leaving = {"role": "master", "last_day": "2027-03-01"}
    with pytest.raises(Refused, match="After 01 Mar 2027 no master could sign in"):
        act(deck, accounts.change_account, person(deck, "master").id, leaving, False)
    act(deck, accounts.add_account, "relief", PASSWORD, {"role": "master"})
    act(deck, accounts.change_account, person(deck, "master").id, leaving, False)
    for values, closed in (({"role": "master"}, True), ({"role": "officer"}, False), (leaving, False)):
        with pytest.raises(Refused, match="no master could sign in"):
            act(deck, accounts.change_account, person(deck, "relief").id, values, closed)


def test_a_page_that_was_opened_earlier_does_not_reopen_a_closed_account(deck):
    master, crew_id = client_for(deck, "master"), person(deck, "crew").id
    opened_earlier = PageForm(master.get(f"/accounts/{crew_id}"))
    send(master, f"/accounts/{crew_id}", closed="yes")
    send(master, f"/accounts/{crew_id}", opened_earlier, status=409, rank="Able seaman")
    assert person(deck, "crew").closed

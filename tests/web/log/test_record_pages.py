"""The wording of the record pages and of the forms that follow from fields."""

import pytest

from shipmoor.spreadsheets.words.headings import column_of
from tests.deck import add
from tests.support import client_for, log_record
from tests.web.pages import link, send, words


def test_cancelling_a_record_has_a_way_back_that_is_not_also_called_cancel(deck):
    address = f"/records/{log_record(deck, 'crop', 'L', length_m=2)}"
    master = client_for(deck, "master")
    form = link(master.get(address), "Cancel this record")
    assert link(master.get(form), "Keep the record") == address
    assert "This version no longer counts" in words(send(master, form, reason="Wrong line"))


def test_filters_that_are_set_are_counted_and_can_be_cleared(deck):
    page = client_for(deck, "crew").get("/records?tag=L&since=2026-01-01&kind=")
    assert "Filters (2 set)" in words(page)
    assert link(page, "Clear") == "/records"


def test_a_tails_strength_is_labelled_tdbf(deck):
    shown = words(client_for(deck, "master").get(f"/items/{add(deck, 'T', 'tail')}/edit"))
    assert "TDBF" in shown
    assert "LDBF" not in shown


@pytest.mark.parametrize("side", ["port", "starboard"])
@pytest.mark.parametrize("ending", ["to", "alongside"])
def test_a_lead_imports_under_its_old_label_and_its_new_one(side, ending):
    assert column_of("positions", f"Lead, {side} side {ending}") == f"lead_{side}"

"""The plan and the design basis agree on towing loads."""

import pytest

from shipmoor.documents.mooring_plan.content import edition_of
from shipmoor.documents.mooring_plan.pdf import plan_pdf
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.master.patterns import save_towing
from tests.deck import add
from tests.support import TODAY, act, change_item, client_for, codes, pdf_pages, t
from tests.web.pages import words


@pytest.fixture
def towed(deck):
    """The design basis has a towing load of 40 t, and the arrangement leaves its own blank."""
    act(deck, set_design_basis, t(60), "documented", {"towing_load_n": t(40)}, "From the yard")
    fittings = [add(deck, tag, "fitting", tow_n=t(40)) for tag in ("B", "K")]
    act(deck, save_towing, None, {"name": "Bow tug", "purpose": "normal towing"}, fittings)
    return deck


def test_a_blank_towing_load_is_printed_as_that_of_the_design_basis(towed):
    client = client_for(towed, "surveyor")
    printed = plan_pdf(towed.ship(), edition_of(towed.ship(), None, TODAY), TODAY)
    for text in (words(client.get("/plan?tab=towing")), " ".join(pdf_pages(printed))):
        assert "40 t (392.3 kN), from the design basis" in text
        assert "implies a design load" not in text


def test_a_higher_tow_is_shown_in_both_documents_with_the_design_load_that_it_implies(towed):
    change_item(towed, "B", tow_n=t(64))
    sentence = (
        "B: TOW 64 t (627.6 kN) is above the design basis's greatest TOW of 40 t (392.3 kN). "
        "It implies a design load of at least 80 t (784.5 kN)"
    )
    client = client_for(towed, "surveyor")
    assert all(sentence in words(client.get(address)) for address in ("/plan?tab=towing", "/design"))


def test_a_fitting_must_bear_the_load_that_a_blank_takes(towed):
    change_item(towed, "B", tow_n=t(30), towing_load_n=t(30))
    assert "fitting.tow_low" in codes(towed, "B")

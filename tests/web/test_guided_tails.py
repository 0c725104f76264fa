"""The guided start adds tails, their connection and roller fairleads, and guesses no figure."""

import pytest

from tests.support import client_for
from tests.web.pages import marked_fields, send, words

DECK = {"station0_winches": "1", "station0_drums": "2", "station0_loose": "1", "material": "hmpe"}


def test_each_drum_gets_a_tail_and_a_loose_rope_gets_none(bare):
    tails = {"tail_material": "polyester", "spare_tails": "1", "connection": "Cow hitch", "store": "Store"}
    page = send(client_for(bare, "officer"), "/start/deck", **DECK, **tails, station0_fairleads="1")
    ship = bare.ship()
    rigging = {
        position.name: ({item.tag for item in ship.components(position)}, position.particulars.get("connection"))
        for position in ship.open_positions
    }
    assert rigging == {
        "W1-1": ({"R1", "T1"}, "Cow hitch"),
        "W1-2": ({"R2", "T2"}, "Cow hitch"),
        "Loose 1": ({"R3"}, None),
    }
    assert ship.item_with_tag("T3").particulars == {"material": "polyester", "location": "Store"}
    assert ship.item_with_tag("RF1").particulars == {"type": "roller fairlead", "location": "Forecastle"}
    assert "1 of 9 done" in words(page)


@pytest.mark.parametrize(
    ("typed", "marked"),
    [
        (DECK | {"spare_tails": "2"}, "tail_material"),
        (DECK | {"connection": "Cow hitch"}, "tail_material"),
        ({"station0_bitts": "2", "tail_material": "nylon"}, "tail_material"),
        ({"spare_tails": "2", "tail_material": "nylon", "connection": "Cow hitch"}, "connection"),
    ],
)
def test_an_answer_about_tails_that_would_be_lost_is_refused(bare, typed, marked):
    page = send(client_for(bare, "officer"), "/start/deck", status=422, **typed)
    assert (marked_fields(page), bare.ship().items) == ([marked], {})


def test_the_first_use_of_the_rigged_ropes_leaves_spares_and_typed_dates_alone(bare):
    officer, grid = client_for(bare, "officer"), "/grid/items/line?start=1"
    send(officer, "/start/deck", **DECK, spares="1")
    own_date = {f"item{bare.ship().item_with_tag('R2').id}_in_service": "04 Mar 2024"}
    send(officer, grid, rigged_first_used="2025-03-01", **own_date)
    days = [str(bare.ship().item_with_tag(f"R{number}").in_service) for number in (1, 2, 3, 4)]
    assert days == ["2025-03-01", "2024-03-04", "2025-03-01", "None"]
    for unused in ("2025-04-01", "soon"):
        assert marked_fields(send(officer, grid, rigged_first_used=unused, status=422)) == ["rigged_first_used"]

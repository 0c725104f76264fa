import pytest

from shipmoor.errors import Outdated, Refused
from shipmoor.logbook.deck.port_calls import days_if_long, let_go
from tests.deck import call_draft, hours, moor
from tests.support import act, t

CALL = ("2026-11-10T08:00+08:00", "2026-11-11T08:00+08:00")


@pytest.mark.parametrize(
    "other",
    [
        CALL,
        ("2026-11-10T23:59Z", "2026-11-12T00:00Z"),
        ("2026-11-09T00:00Z", "2026-11-10T00:01Z"),
        ("2026-11-10T05:00Z", "2026-11-10T06:00Z"),
        ("2026-11-09T00:00Z", "2026-11-12T00:00Z"),
        ("2026-11-09T00:00Z", None),
    ],
)
def test_the_ship_cannot_be_at_two_berths(deck, other):
    moor(deck, *CALL)
    with pytest.raises(Refused, match="two berths"):
        moor(deck, *other)
    assert hours(deck).total == 24


def test_one_call_may_begin_as_another_ends(deck):
    moor(deck, *CALL)
    moor(deck, "2026-11-11T00:00Z", "2026-11-11T05:00Z")
    assert hours(deck).total == 29


@pytest.mark.parametrize(
    ("times", "more", "field"),
    [
        ((CALL[0], CALL[0]), {}, "let_go"),
        (("2026-11-10T08:00", CALL[1]), {}, "all_fast"),
        ((CALL[0], "2026-12-03T00:00Z"), {}, "let_go"),
        (CALL, {"positions": []}, "positions"),
        (CALL, {"positions": ["P1"], "loads": {"P2": t(10)}}, "positions"),
        (CALL, {"loads": {"P1": -5}}, "loads"),
    ],
)
def test_an_impossible_call_is_refused_at_its_field(deck, times, more, field):
    with pytest.raises(Refused) as refusal:
        moor(deck, *times, **more)
    assert refusal.value.field == field


@pytest.mark.parametrize(("until", "days"), [("2026-11-15T00:00Z", None), ("2026-11-15T00:01Z", 14), (None, None)])
def test_a_call_of_over_14_days_is_queried(until, days):
    assert days_if_long({"all_fast": "2026-11-01T00:00Z", "let_go": until}) == days


def test_any_of_the_crew_may_let_go_and_only_once(deck):
    call = moor(deck, CALL[0], by="officer")
    assert deck.ship().calls.alongside.record_id == call
    act(deck, let_go, call, call_draft(deck, *CALL), by="crew")
    assert (deck.ship().calls.alongside, hours(deck).total) == (None, 24)
    with pytest.raises(Outdated):
        act(deck, let_go, call, call_draft(deck, *CALL), by="crew")


def test_the_ship_cannot_let_go_before_the_all_fast_on_record(deck):
    call = moor(deck, CALL[0])
    with pytest.raises(Refused, match="after all fast"):
        act(deck, let_go, call, call_draft(deck, "2026-11-05T00:00Z", "2026-11-06T00:00Z"))

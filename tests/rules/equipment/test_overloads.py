"""Loads and residual strength, on an MBLSD of 60 t."""

import pytest

from tests.deck import add, day, inspect, moor, set_position
from tests.support import change_item, codes, log_record, t

OVERLOADED = "line.wll_exceeded"
CALL = ("2026-11-10T08:00+08:00", "2026-11-12T08:00+08:00")


@pytest.mark.parametrize("kind", ["line", "tail"])
@pytest.mark.parametrize(("tonnes", "expected"), [(45, {"line.residual_low"}), (45.03, set())])
def test_a_rope_is_retired_at_75_percent_of_mblsd_not_of_its_own_strength(deck, kind, tonnes, expected):
    add(deck, "X", kind)
    log_record(deck, "residual test", "X", force_n=t(tonnes))
    inspect(deck, "X")
    assert codes(deck, "X") == expected


@pytest.mark.parametrize(
    ("particulars", "residual", "limit"),
    [
        ({}, None, 30),
        ({"material": "wire"}, None, 33),
        ({"ldbf_n": t(80)}, None, 30),
        ({"ldbf_n": t(50)}, None, 25),
        ({}, 48, 24),
    ],
)
def test_a_load_is_judged_on_the_least_of_design_break_force_and_residual(deck, particulars, residual, limit):
    change_item(deck, "L", **particulars)
    if residual:
        log_record(deck, "residual test", "L", force_n=t(residual))
    log_record(deck, "load", "L", force_n=t(limit))
    assert OVERLOADED not in codes(deck, "L")
    log_record(deck, "load", "L", force_n=t(limit + 0.1))
    assert OVERLOADED in codes(deck, "L")


def test_an_overload_stays_open_until_an_inspection_after_it(deck):
    log_record(deck, "load", "L", day=day("2026-11-20"), force_n=t(35))
    log_record(deck, "load", "L", force_n=t(10))
    inspect(deck, "L", on=day("2026-11-19"))
    assert codes(deck, "L") == {OVERLOADED}
    inspect(deck, "L")
    assert codes(deck, "L") == set()


def test_a_port_calls_peak_load_goes_to_the_line_and_tail_rigged_then(deck):
    add(deck, "T", "tail", at="P1")
    add(deck, "Beside", at="P2")
    add(deck, "Later", at="P1", on=day("2026-11-20"))
    moor(deck, *CALL, loads={"P1": t(31), "P2": t(30)})
    assert {subject for code, subject in codes(deck) if code == OVERLOADED} == {"L", "T"}


def test_an_inspection_during_the_call_does_not_clear_its_peak_load(deck):
    moor(deck, *CALL, loads={"P1": t(31)})
    inspect(deck, "L", on=day("2026-11-11"))
    assert codes(deck, "L") == {OVERLOADED}
    inspect(deck, "L", on=day("2026-11-13"))
    assert codes(deck, "L") == set()


def test_moving_a_line_to_a_stronger_position_does_not_hide_its_overload(deck):
    set_position(deck, "P1", mblsd_n=t(50))
    log_record(deck, "load", "L", day=day("2026-11-10"), force_n=t(27))
    log_record(deck, "fit", "L", "P2", day("2026-11-15"))
    assert OVERLOADED in codes(deck, "L")


@pytest.mark.parametrize("at_a_call", [False, True])
def test_a_greater_load_within_another_positions_limit_does_not_clear_an_overload(deck, at_a_call):
    set_position(deck, "P1", mblsd_n=t(50))
    log_record(deck, "fit", "L", "P2", day("2026-11-15"))
    for position, on, tonnes in (("P1", "2026-11-10", 27), ("P2", "2026-11-20", 29)):
        if at_a_call:
            moor(deck, f"{on}T06:00Z", f"{on}T20:00Z", loads={position: t(tonnes)})
        else:
            log_record(deck, "load", "L", day=day(on), force_n=t(tonnes))
    assert OVERLOADED in codes(deck, "L")

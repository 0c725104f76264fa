"""The log and moorings tables, from clean CSV."""

import pytest

from tests.deck import add, amend, dump, hours, sql, void_record
from tests.support import codes, run, run_json

LOG = "date,event,tag,position,result,force,length_m,abrasion\n"
MOORINGS = "all_fast,let_go,positions\n"
CALL = "2026-11-10T06:00+08:00,2026-11-11T06:00+08:00,"


@pytest.fixture
def load(deck, tmp_path):
    def load(table, *rows, options=(), status=0):
        path = tmp_path / "table.csv"
        path.write_text({"log": LOG, "moorings": MOORINGS}[table] + "".join(f"{row}\n" for row in rows))
        arguments = (deck.folder, "import", path, "--as", table, *options)
        return run(*arguments, status=status).stderr if status else run_json(*arguments)

    return load


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("inspection,L,,monitor,,,", ("item.monitor", "L")),
        ("detailed inspection,L,,good,,,6", ("item.discard_criteria", "L")),
        ("defect,L,,,,,", ("defect.open", "L")),
        ("condemn,L,,,,,", ("item.condemned_in_service", "L")),
        ("residual test,L,,,45 t,,", ("line.residual_low", "L")),
        ("load,L,,,300 kN,,", ("line.wll_exceeded", "L")),
        ("brake test,,P1,,40 t,,", ("winch.brake_setting", "P1")),
    ],
)
def test_an_imported_event_is_judged(deck, load, row, expected):
    assert load("log", f"2026-11-20,{row}")["added"] == 1
    assert expected in codes(deck)


@pytest.mark.parametrize(("step", "expected"), [(1, set()), (-1, {"line.wll_exceeded"})])
def test_rows_of_one_day_apply_in_file_order(deck, load, step, expected):
    load("log", *["2026-11-20,load,L,,,35 t,,", "2026-11-20,inspection,L,,good,,,"][::step])
    assert codes(deck, "L") == expected


@pytest.mark.parametrize(("when", "before"), [("2026-11-10", 6), ("2026-11-10T09:00+08:00", 3)])
def test_an_imported_fit_divides_the_hours_and_makes_a_spare_of_the_old_line(deck, load, when, before):
    add(deck, "X")
    load("log", f"{when},fit,X,P1,,,,")
    load("moorings", CALL)
    old = run_json(deck.folder, "show", "L")
    assert (old["status"], old["hours"], hours(deck, "X").total) == ("spare", before, 24 - before)


def test_two_like_rows_are_two_records_and_importing_them_again_adds_nothing(deck, load):
    crops = ["2026-11-20,crop,L,,,,10,"] * 2
    assert [load("log", *crops)[count] for count in ("added", "unchanged")] == [2, 2]
    assert run_json(deck.folder, "show", "L")["length_m"] == 180


def test_importing_again_does_not_bring_back_what_was_corrected_or_voided(deck, load):
    rows = ("2026-11-20,inspection,L,,unfit,,,", "2026-11-21,inspection,L,,repair,,,")
    load("log", *rows)
    (first,), (second,) = sql(deck, "SELECT id FROM record WHERE event = 'inspection'")
    amend(deck, first, "inspection", "L", result="good")
    void_record(deck, second)
    assert (load("log", *rows)["added"], codes(deck, "L")) == (0, set())


@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("log", "2026-11-21,inspection,Nowhere,,good,,,"),
        ("log", "2026-11-21,inspection,L,,,,,"),
        ("log", "2026-11-21,inspection,L,,annual,,,"),
        ("log", "2026-12-03,inspection,L,,good,,,"),
        ("log", "2026-11-21,fit,L,P9,,,,"),
        ("log", "2026-11-21,load,L,,,35,,"),
        ("log", "2026-11-21,crop,L,,,,250,"),
        ("moorings", "2026-11-11T05:00+08:00,2026-11-12T06:00+08:00,"),
        ("moorings", "2026-11-15T06:00+08:00,2026-11-14T06:00+08:00,"),
        ("moorings", "2026-11-15T06:00,2026-11-16T06:00,"),
        ("moorings", "2026-11-15T06:00+08:00,2026-11-16T06:00+08:00,P9"),
    ],
)
def test_one_wrong_row_refuses_the_whole_file(deck, load, table, row):
    before = dump(deck)
    assert load(table, {"log": "2026-11-20,end-for-end,L,,,,,", "moorings": CALL}[table], row, status=2)
    assert dump(deck) == before


def test_a_dry_run_counts_and_keeps_nothing(deck, load):
    before = dump(deck)
    assert load("moorings", CALL, options=["--dry-run"])["added"] == 1
    assert dump(deck) == before


@pytest.mark.parametrize(("positions", "total"), [("", 24), ("P1;P2", 24), ("P2", 0)])
def test_blank_positions_mean_all(deck, load, positions, total):
    load("moorings", CALL + positions)
    assert hours(deck).total == total


def test_a_known_call_is_completed_by_a_later_import(deck, load):
    load("moorings", "2026-11-10T06:00+08:00,,")
    assert (load("moorings", CALL)["updated"], hours(deck).total) == (1, 24)


def test_a_call_of_over_14_days_is_imported_with_a_warning(load):
    (warning,) = load("moorings", "2026-10-10T06:00+08:00,2026-11-13T06:00+08:00,")["warnings"]
    assert "34 days" in warning

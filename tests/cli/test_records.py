"""`check`, `show` and `verify`."""

import pytest

from tests.deck import add, sql
from tests.support import log_record, run, run_json


def test_check_gives_each_finding_with_its_figures_and_source(sample):
    findings = run_json(sample.folder, "check", status=1)["findings"]
    (weak,) = (finding for finding in findings if finding["code"] == "line.ldbf_low")
    assert (weak["level"], weak["subject"]) == ("fail", "R20")
    assert "89.2%" in weak["message"] and weak["source"].startswith("Circ.1620 5.1, 5.2")
    assert "line.ldbf_low  R20" in run(sample.folder, "check", status=1).stdout


@pytest.mark.parametrize(("on", "overdue"), [("2026-12-01", []), ("02 Dec 2026", ["L"])])
def test_check_judges_due_dates_on_the_day_given(deck, on, overdue):
    findings = run_json(deck.folder, "check", "--on", on, status=1)["findings"]
    assert [finding["subject"] for finding in findings if finding["code"] == "item.inspection_overdue"] == overdue


@pytest.mark.parametrize(
    "arguments",
    [("check", "--on", "soon"), ("check", "--on", "03/04/2026"), ("check", "--on", "9999-01-01"), ("show", "L9"),
     ("verify", "--seal", "12")],
)  # fmt: skip
def test_wrong_input_gives_status_2_and_only_a_cause(deck, arguments):
    result = run(deck.folder, *arguments, "--json", status=2)
    assert result.stderr and not result.stdout


@pytest.mark.parametrize("arguments", [("check",), ("show", "L"), ("verify",)])
def test_a_mistyped_folder_is_refused_and_not_made(tmp_path, arguments):
    assert "No ship" in run(tmp_path / "none", *arguments, status=2).stderr
    assert not (tmp_path / "none").exists()


def test_the_folder_may_come_from_the_environment(deck, monkeypatch):
    monkeypatch.setenv("SHIPMOOR_DATA", str(deck.folder))
    assert run_json(None, "show", "L")["position"] == "P1"


def test_show_gives_the_published_keys_with_null_for_the_unknown(sample):
    expected = {
        "tag": "R10452-0 / 220871", "kind": "line", "status": "spare", "position": None, "material": "hmpe",
        "manufacturer": "Maker C", "diameter_mm": 28, "length_m": 220, "ldbf_kn": 617.8, "hours": 0,
        "received": "2026-06-10",
    }  # fmt: skip
    shown = run_json(sample.folder, "show", "r10452-0 / 220871")
    assert {key: shown[key] for key in expected} == expected
    assert shown["wll_kn"] == pytest.approx(294.2, abs=0.01)
    assert run_json(sample.folder, "show", "R19")["ldbf_kn"] is None


def test_show_follows_an_item_through_its_life(deck):
    add(deck, "X")
    for event, position, status in [
        ("fit", "P1", "in_service"), ("remove", None, "spare"), ("condemn", None, "condemned"),
        ("dispose", None, "disposed"),
    ]:  # fmt: skip
        log_record(deck, event, "X", position)
        shown = run_json(deck.folder, "show", "X")
        assert (shown["status"], shown["position"]) == (status, position)


def test_verify_exits_with_1_once_a_record_is_altered(deck):
    intact = run_json(deck.folder, "verify")
    assert (intact["ok"], intact["problems"]) == (True, [])
    assert run_json(deck.folder, "verify", "--seal", intact["seal"])["ok"]
    sql(deck, "UPDATE record SET details = 'spoilt' WHERE event = 'fit'")
    damaged = run_json(deck.folder, "verify", status=1)
    assert not damaged["ok"] and "fit of L" in damaged["problems"][0]
    assert "shipmoor verify" in run(deck.folder, "check", status=2).stderr


@pytest.mark.parametrize("spoil", [lambda data: data[: len(data) // 2], lambda data: b"x" * len(data)])
def test_verify_calls_a_broken_database_damaged(deck, spoil):
    deck.close()
    database = deck.folder / "shipmoor.db"
    database.write_bytes(spoil(database.read_bytes()))
    assert run_json(deck.folder, "verify", status=1)["ok"] is False


def test_verify_does_not_call_an_emptied_database_intact(deck):
    deck.close()
    (deck.folder / "shipmoor.db").write_bytes(b"")
    assert run_json(deck.folder, "verify", status=1)["ok"] is False

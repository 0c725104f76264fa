import pytest

from tests.deck import add, hours
from tests.support import codes, run, run_json

LOOSE = (
    "tag,kind,material,loose,location,in_service\nA,line,mixed,yes,Poop,2026-11-01\nB,line,mixed,yes,Poop,2026-11-01\n"
)


def bring(book, tmp_path, table, text, **options):
    (tmp_path / "sheet.csv").write_text(text)
    return run(book.folder, "import", tmp_path / "sheet.csv", "--as", table, **options)


def test_each_side_has_its_own_lead_and_the_plain_lead_serves_the_other(deck, tmp_path):
    add(deck, "S", "fitting")
    bring(deck, tmp_path, "positions", "position,lead,lead_starboard\nP1,C,S > C\n")
    ship = deck.ship()
    tags = [[fitting.tag for fitting in ship.lead(ship.position_named("P1"), side)] for side in ("port", "starboard")]
    assert tags == [["C"], ["S", "C"]]
    row = run_json(deck.folder, "export", "--as", "positions")["rows"][0]
    assert (row["lead"], row["lead_starboard"]) == ("C", "S > C")


def test_loose_ropes_are_in_use_at_their_station_and_come_in_once(deck, tmp_path):
    bring(deck, tmp_path, "equipment", LOOSE)
    assert "2 unchanged" in bring(deck, tmp_path, "equipment", LOOSE).output
    ship = deck.ship()
    assert [(ship.status(ship.item_with_tag(tag)), ship.station_of(ship.item_with_tag(tag))) for tag in "AB"] == [
        ("in_service", "Poop")
    ] * 2
    assert not [subject for code, subject in codes(deck) if code.startswith("winch") and "Loose" in subject]
    run(deck.folder, "export", "--as", "equipment", "-o", tmp_path / "all.csv")
    assert run_json(deck.folder, "import", tmp_path / "all.csv", "--as", "equipment")["updated"] == 0
    bring(deck, tmp_path, "equipment", LOOSE.replace("yes", "no", 1))
    assert run_json(deck.folder, "show", "A")["status"] == "spare"


@pytest.mark.parametrize(
    ("positions", "lines", "expected"),
    [("", "", [10, 10, 10]), ("P1", "", [10, 0, 0]), ("P1", "A", [10, 10, 0]), ("", "B", [10, 0, 10])],
)
def test_a_loose_rope_has_the_hours_of_the_calls_that_used_it(deck, tmp_path, positions, lines, expected):
    bring(deck, tmp_path, "equipment", LOOSE)
    call = f"2026-11-10T08:00+00:00,2026-11-10T18:00+00:00,port,{positions},{lines}"
    bring(deck, tmp_path, "moorings", f"all_fast,let_go,side,positions,lines\n{call}\n")
    assert [hours(deck, tag).total for tag in "LAB"] == expected


def test_a_rope_cannot_be_both_loose_and_on_a_drum(deck, tmp_path):
    refused = bring(deck, tmp_path, "equipment", "tag,kind,material,loose,position\nA,line,mixed,yes,P1\n", status=2)
    assert "is also put on P1" in refused.output

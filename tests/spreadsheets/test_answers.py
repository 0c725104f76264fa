"""Questions, their answers, and what a preview shows."""

import pytest

from tests.deck import dump
from tests.spreadsheets.makers import as_workbook
from tests.spreadsheets.results import hours, kept, places, records
from tests.support import t

HEAD = "Tag,Kind,Material,LDBF"


def test_a_problem_on_the_last_sheet_keeps_out_the_first(bare, take):
    content = as_workbook(Ropes=f"{HEAD}\nA1,line,hmpe,61 t", Checks="Rope,Date,Result\nA1,never,good")
    before = dump(bare)
    assert "“Checks”, row 2" in take(content, refused=True)
    assert dump(bare) == before


def test_refused_rows_can_be_skipped_with_what_depends_on_them(bare, take):
    content = as_workbook(
        Ropes=f"{HEAD},Drum,Length\nA1,line,hmpe,61 t,D1,200\nA2,line,hmpe,61 t,D1,200\nA3,line,hmpe,weak,,200",
        Log="Date,Event,Tag,Result,Length\n2026-11-01,inspection,A1,good\n2026-11-01,inspection,A2,good\n"
        "2026-11-02,crop,A1,,250",
        Calls="All fast,Let go\n2026-09-01 06:00Z,2026-10-02 06:00Z\n2026-09-10 06:00Z,2026-09-11 06:00Z",
    )
    result = take(content, "--skip-refused")
    assert {(row["sheet"], row["row"]) for row in result["left_out"]} == {
        ("Ropes", 3),
        ("Ropes", 4),
        ("Log", 3),
        ("Log", 4),
        ("Calls", 2),
    }
    assert (places(bare), hours(bare), len(records(bare, "inspection", "crop"))) == ({"A1": "D1"}, {"A1": 24}, 1)
    assert [table["added"] for table in result["tables"]] == [1, 1, 1]


def test_a_preview_gives_old_and_new_and_names_the_fail_that_would_clear(bare, take, load):
    take(f"{HEAD},Drum\nA1,line,hmpe,50 t,D1\n")
    result = load(f"{HEAD},Drum\nA1,line,hmpe,61 t,D2\n", "--dry-run")
    assert [(change["what"], change["was"][:4], change["now"][:4]) for change in result["changes"]] == [
        ("LDBF", "50 t", "61 t"),
        ("Position", "D1", "D2"),
    ]
    (cleared,) = result["cleared"]
    assert cleared.startswith("A1: Line too weak")
    assert bare.ship().item_with_tag("A1").ldbf_n == t(50)


@pytest.mark.parametrize(("answer", "total"), [("keep", 50), ("take", 0)])
def test_hours_never_fall_without_a_question(bare, take, answer, total):
    take(kept("three-lines.csv"))
    take(kept("hours-without-times.xlsx"))
    content = "Tag,Kind,Running hours\nL1,line,0\n"
    assert "gives L1 0 hours, where 50 are counted" in take(content, refused=True)
    take(content, "--lower-hours", answer)
    assert hours(bare)["L1"] == total


def test_answers_are_remembered_for_next_months_copy(bare, take):
    first = "Rope,Typ,Bruchlast\nA1,Superflex,61\n"
    take(
        first,
        "--kind",
        "line",
        "--map",
        "Typ=material",
        "--map",
        "Bruchlast=ldbf",
        "--value",
        "Superflex=mixed",
        "--force-unit",
        "t",
    )
    result = take(f"{first}A2,Superflex,62\n")
    assert "remembered" in result["warnings"][0]
    assert (bare.ship().item_with_tag("A2").material, bare.ship().item_with_tag("A2").ldbf_n) == ("mixed", t(62))
    assert take(f"{first}A3,Superflex,62\n", "--afresh", refused=True)


def test_what_was_true_of_one_copy_is_not_remembered(take, load):
    take("ID,Material\nT1,nylon\n", "--kind", "tail")
    assert "--kind" in take("ID,Material\nA1,hmpe\n", refused=True)
    load("Rope no,Result\nT1,good\n", "--set", "date=2026-11-01", table="log")
    assert "gives the date" in take("Rope no,Result\nT1,good\n", table="log", refused=True)


def test_a_file_that_proves_its_order_of_dates_overrules_a_remembered_one(bare, take):
    take("Tag,Kind,Received\nW1,winch,03/04/2025\n", "--dates", "dmy")
    take("Tag,Kind,Received\nW2,winch,03/04/2025\nW3,winch,03/25/2025\n")
    assert [item.received.month for item in bare.ship().items.values()] == [4, 3, 3]


def test_a_damaged_file_of_answers_only_means_being_asked_again(bare, take):
    take("Tag,Kind,SWL\nC1,fitting,64\n", "--force-unit", "t")
    (bare.folder / "import-answers.json").write_text('{"a": [1')
    assert "--force-unit" in take("Tag,Kind,SWL\nC2,fitting,64\n", refused=True)


def test_a_given_value_fills_gaps_and_replaces_nothing(bare, take):
    take("Tag,Kind,Material\nA1,line,hmpe\n")
    take("Tag,Kind,Material\nA2,line,\nA3,line,wire\nW1,winch,\n", "--set", "material=mixed")
    take("Tag,Kind\nA1,line\n", "--set", "material=mixed", "--set", "manufacturer=Q=R")
    assert [item.material for item in bare.ship().items.values()] == ["hmpe", "mixed", "wire", None]
    assert bare.ship().item_with_tag("A1").manufacturer == "Q=R"
    assert "no column “colour”" in take("Tag,Kind\nA1,line\n", "--set", "colour=red", refused=True)

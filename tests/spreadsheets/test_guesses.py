"""What is never guessed about a workbook's structure, and how the user says it instead."""

import pytest

from shipmoor.spreadsheets.formats.text_files import code_pages_for
from tests.spreadsheets.makers import as_workbook
from tests.spreadsheets.results import hours, kept, places, records, subjects
from tests.support import SAMPLES, t

ROPES = "Id,Tag,Kind,Material,MBL (t)\n1,A1,line,hmpe,61\n2,A2,line,hmpe,61\n3,A3,line,hmpe,61"


def misread(name):
    return (SAMPLES / "misread" / name).read_bytes()


@pytest.fixture
def lines(take):
    take(kept("three-lines.csv"))


@pytest.mark.parametrize(
    "content", [misread("flag-then-tag.xlsx"), "Line no,Material,Pennant,Asset tag\n1,HMPE,no,L-01\n2,Nylon,yes,T-01\n"]
)
def test_a_flag_is_no_tag_and_starts_no_group_of_columns(bare, take, content):
    assert take(content)["format"] == "tables"
    assert {item.tag: item.kind for item in bare.ship().items.values()} == {"L-01": "line", "T-01": "tail"}


def test_a_card_with_two_dates(bare, take):
    take(misread("card-with-two-dates.xlsx"))
    assert records(bare, "inspection", "condemn") == [("R-21", "2026-02-15", "good"), ("R-21", "2026-05-16", "unfit")]


@pytest.mark.parametrize("heading", ["Rendering Test", "Rendering Test (tnf)"])
def test_brake_tests_once_their_columns_are_pointed_out(bare, take, lines, heading):
    said = ("--holds", "Sheet1=brake test", "--map", "Winch Location=position", "--map", f"{heading}=force")
    take(misread("brakes-with-symbols.xlsx"), *said, "--headings-row", "Sheet1=4", "--last-row", "Sheet1=7")
    assert records(bare, "brake test") == [("D1", "2026-11-14", t(36.4)), ("D2", "2026-11-14", t(35.8))]


def test_two_tables_on_one_sheet_are_imported_in_turn(bare, load):
    content = as_workbook(Stock="CONDEMNED\nID,Material,Dia\nA1,hmpe,26\n\nTAILS\nID,Material,Length\nT1,nylon,11")
    assert "second table" in load(content, table=None, refused=True)
    load(content, "--headings-row", "Stock=6", table=None)
    assert (places(bare), bare.ship().item_with_tag("T1").kind) == ({"T1": "spare"}, "tail")
    result = load(content, "--last-row", "stock=3", "--holds", "Stock=line", table=None)
    assert (places(bare)["A1"], bare.ship().item_with_tag("A1").diameter_mm) == ("condemned", 26)
    assert any("3 rows below row 3" in warning for warning in result["warnings"])


def test_a_marked_row_is_not_remembered_and_may_lie_far_down(bare, load):
    content = "notes\n" * 60 + "Tag,Kind\nW1,winch\nW2,winch\n"
    assert load(content, "--headings-row", "61", "--last-row", "62")["added"] == 1
    assert load(content, "--headings-row", "61")["added"] == 1


@pytest.mark.parametrize(
    ("flag", "value", "cause"),
    [
        ("--headings-row", "Ropes=9", "blank"),
        ("--last-row", "Ropes=x", "number"),
        ("--last-row", "Lines=2", "no sheet"),
    ],
)
def test_a_mark_that_names_no_row_is_refused(take, flag, value, cause):
    assert cause in take(as_workbook(Ropes=ROPES), flag, value, refused=True)


@pytest.mark.parametrize("heading", ["ItemId", "Equipment key", "Asset ID"])
def test_small_numbers_that_happen_to_match_join_nothing(bare, take, heading):
    checks = f"{heading},Date,Result\n1,2026-11-01,Unfit\n2,2026-11-01,Good"
    content = as_workbook(Ropes=ROPES, Hardware="Id,Tag,Kind\n1,S1,shackle\n2,S2,shackle", Gear_checks=checks)
    assert f"“{heading}” on “Gear checks”" in take(content, "--skip-refused", refused=True)
    take(content, "--same", f"Gear checks: {heading}=Hardware")
    assert subjects(bare, "item.discard_criteria") == {"S1"}


def test_a_sheets_own_numbers_are_not_taken_for_numbered_ropes(take):
    ropes = "Rope no,Material,MBL (t)\n1,hmpe,61\n2,hmpe,61"
    content = as_workbook(Ropes=ropes, Inspections="Id,GearPK,Date,Result\n1,7,2026-11-01,Unfit\n2,8,2026-11-01,Good")
    assert "“Id” on “Inspections” numbers the rows" in take(content, refused=True)


@pytest.mark.parametrize("keys", ["1,7,8,9", "0,1,1,0"], ids=["few resolve", "0 and 1"])
def test_a_named_sheet_is_not_joined_unless_nearly_all_values_are_its_keys(take, keys):
    rows = "".join(f"\n{key},2026-11-0{day},Good" for day, key in enumerate(keys.split(","), 1))
    assert "--same" in take(as_workbook(Ropes=ROPES, Checks=f"RopeId,Date,Result{rows}"), refused=True)


def test_a_sheet_that_only_shares_a_word_is_not_the_drums(take):
    kits, fitted = "Id,Name\n1,Jack A\n2,Jack B", "RopeId,WinchId,Fitted on\n1,1,2026-01-05\n2,2,2026-01-05"
    content = as_workbook(Ropes=ROPES, WinchTestKit=kits, Drum_fittings=fitted)
    assert "“WinchId” on “Drum fittings”" in take(content, refused=True)


@pytest.mark.parametrize(
    "log",
    [
        "Id,RopeId,RunningHours,RopeTail" + "".join(f"\n{row},{row % 3 + 1},12,{row % 2}" for row in range(1, 13)),
        "Rope no,Material,Certificate,Hours" + "\nB1,hmpe,K-1,12\nB2,hmpe,K-2,12" * 3,
    ],
    ids=["by key", "by tag"],
)
def test_a_log_of_hours_never_creates_an_item(bare, take, log):
    content, flags = as_workbook(Usage=log, Ropes=ROPES), ("--offer-tags", "--skip-refused", "--set", "material=mixed")
    assert '--holds "Usage=' in take(content, *flags, "--kind", "line", refused=True)
    take(content, "--holds", "Usage=")
    assert len(bare.ship().items) == 3


@pytest.mark.parametrize(
    "totals", ["Rope no,Running hours\nA1,900\nA2,40\nA9,7", "RopeId,Running hours\n1,900\n2,40\n9,7"]
)
def test_a_list_of_hours_to_date_updates_ropes_and_adds_none(bare, take, totals):
    result = take(as_workbook(Rope_hours=totals, Ropes=ROPES), "--skip-refused", "--holds", "Rope hours=equipment")
    assert hours(bare) == {"A1": 900, "A2": 40, "A3": 0}
    assert [(row["sheet"], row["row"]) for row in result["left_out"]] == [("Rope hours", 4)]


def test_skipping_refused_rows_does_not_hide_a_wrong_guess_of_the_sheet(bare, take, lines):
    rows = "".join(f"\n{tag},2026-11-01,Good" for tag in ("L1", "Pump 1", "Pump 2", "Fan 1", "Fan 2"))
    content = as_workbook(Checks=f"Item,Date,Condition{rows}")
    assert "4 of 5 rows of “Checks” do not fit" in take(content, "--skip-refused", refused=True)
    take(content, "--skip-refused", "--holds", "Checks=inspection", "--map", "Item=tag")
    assert records(bare, "inspection") == [("L1", "2026-11-01", "good")]


def test_skipping_refused_rows_does_not_hide_a_wrong_guess_of_a_column(bare, take):
    content = "Tag,Kind,Size\nS1,shackle,40\nS2,shackle,large\nS3,shackle,small\nS4,shackle,large\n"
    assert "column “Size”" in take(content, "--skip-refused", table="equipment", refused=True)
    assert take(content, "--map", "Size=", table="equipment")["added"] == 4


@pytest.mark.parametrize(
    ("content", "answer"),
    [
        ("Tag,Kind,Damage seen\nL1,line,no\nL2,line,yes\n", ("--map", "Damage seen=open_defect")),
        ("Tag,Kind,Status\nL1,line,good\nL2,line,hockled\n", ("--value", "hockled=defect")),
        ("Date,Tag,Result\n2026-11-01,L1,good\n2026-11-01,L2,hockled\n", ("--value", "hockled=defect")),
        ("Date,Tag,Result,Damaged\n2026-11-01,L1,good,no\n2026-11-01,L2,good,yes\n", ("--map", "Damaged=open_defect")),
        (as_workbook(Sheet="Tag,Date,Note\nL2,2026-11-01,damaged", Ropes=ROPES), ("--holds", "Sheet=defect")),
    ],
    ids=["a register's column", "a status", "a result", "a log's column", "a sheet"],
)
def test_damage_can_always_be_taken_as_a_defect(bare, take, lines, content, answer):
    assert answer[1].partition("=")[2] in take(content, refused=True)
    take(content, *answer)
    assert (subjects(bare, "defect.open"), places(bare)["L2"]) == ({"L2"}, "D2")


def test_a_question_about_a_group_of_columns_names_the_real_sheet(take):
    message = take(kept("row-per-drum-untagged-tails.xlsx"), refused=True)
    assert "” (the tail columns) gives the material" in message


def test_damage_beside_a_good_result_is_asked_about(bare, take):
    take(as_workbook(Ropes=ROPES))
    checks = "Date,Rope,Result,Damage\n2026-11-20,A1,good,two strands cut\n2026-11-20,A2,good,no damage"
    assert "Damage" in take(as_workbook(Inspections=checks), refused=True)
    take(as_workbook(Inspections=checks), "--map", "Damage=open_defect")
    assert subjects(bare, "defect.open") == {"A1"}


def test_a_dated_withdrawal_of_no_known_rope_is_asked_about(take):
    checks = "No,Date,Where,Result\n1,2026-11-20,aft spring,condemned"
    assert "--holds" in take(as_workbook(Ropes=ROPES, Inspections=checks), refused=True)


@pytest.mark.parametrize("heading, numbers", [("Line", "010"), ("Item", "123")])
def test_a_flag_or_a_row_number_is_not_taken_for_a_numeric_tag(bare, load, heading, numbers):
    rows = "".join(f"\n{number},2026-11-20,unfit" for number in numbers)
    content = as_workbook(Ropes=ROPES.replace(",A", ","), Inspections=f"{heading},Date,Result{rows}")
    load(content, "--skip-refused", table=None, refused=True)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Sheet1": "Line No,Running hours\nA9,120"},
        {"Line hours": "Line No,Material,Running hours\nA9,hmpe,120"},
        {"Line inspections": "Line No,Material,Diameter (mm),Inspected\nA9,hmpe,44,2026-11-20"},
    ],
)
def test_a_list_of_hours_or_inspections_adds_an_item_only_when_told_to(bare, take, sheets):
    assert "adds no items" in take(as_workbook(**sheets), refused=True)
    take(as_workbook(**sheets), "--holds", f"{next(iter(sheets))}=line", "--set", "material=hmpe")
    assert places(bare) == {"A9": "spare"}


def test_a_well_named_column_that_most_rows_contradict_is_asked_about(load, take):
    take(as_workbook(Ropes=ROPES))
    rows = "".join(f"\nweek {number},A1,unfit" for number in range(5))
    content = as_workbook(Inspections=f"Date,Rope,Result\n2026-11-20,A1,good{rows}")
    assert "5 of 6 rows do not fit" in load(content, "--skip-refused", table=None, refused=True)


def test_a_sheet_that_is_taken_as_defects_keeps_its_words(bare, take):
    take(as_workbook(Ropes=ROPES))
    notes = "Date,Rope,What happened,Action\n2026-11-20,A1,Parted at Dover,none yet"
    take(as_workbook(Notes=notes), "--holds", "Notes=defect")
    assert bare.ship().defects[0].report.remarks == "What happened: Parted at Dover; Action: none yet"
    assert subjects(bare, "item.parted") == {"A1"}


def test_a_last_row_above_the_headings_is_refused(take):
    content = as_workbook(Ropes=f"Register\n\n{ROPES}")
    assert "above the headings in row 3" in take(content, "--last-row", "Ropes=2", refused=True)


@pytest.mark.parametrize("code_page", ["cp866", "koi8_r"])
def test_the_older_cyrillic_code_pages_are_offered(take, code_page):
    content = "tag,kind,material,remarks\nA1,line,hmpe,Канат новый".encode(code_page)
    assert code_pages_for(content)[code_page].startswith("“Канат новый”")
    assert "--encoding" in take(content, refused=True)


def test_an_answer_for_one_sheet_is_asked_again_when_the_sheet_is_renamed(load):
    register = "tag,kind,material,Xyz\nZ1,line,hmpe,2025-03-14\nZ2,line,hmpe,"
    load(as_workbook(Jan=register), "--map", "Jan: Xyz=", table=None)
    assert "column “Xyz” on “Feb”" in load(as_workbook(Feb=register), table=None, refused=True)

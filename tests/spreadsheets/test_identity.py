"""Which item a row is about."""

import pytest

from shipmoor.logbook.equipment import register
from tests.spreadsheets.makers import as_workbook
from tests.spreadsheets.results import places, records, subjects
from tests.support import act, add_item, item_id, t

HEAD = "Tag,Kind,Material,LDBF (t),Certificate"


def rename(book, tag, new):
    act(book, register.change_item, item_id(book, tag), {"tag": new})


def strengths(book):
    return {item.tag: item.break_force_n for item in book.ship().items.values()}


def test_a_second_untagged_import_takes_a_free_tag_and_hides_no_fail(bare, take):
    take("Kind,Material,LDBF (t)\nline,hmpe,50\n", "--offer-tags")
    take("Kind,Material,LDBF (t)\nline,hmpe,61\n", "--offer-tags")
    assert strengths(bare) == {"LINE-1": t(50), "LINE-2": t(61)}
    assert subjects(bare, "line.ldbf_low") == {"LINE-1"}


def test_an_offered_tag_is_none_that_an_item_used_to_have(bare, take):
    add_item(bare, "LINE-1", "line", material="wire")
    rename(bare, "LINE-1", "R9")
    take(f"{HEAD}\n,line,hmpe,61,\n", "--offer-tags")
    assert set(strengths(bare)) == {"R9", "LINE-2"}


@pytest.fixture
def known(bare, take):
    take(f"{HEAD},Received\nHL-2,line,hmpe,50,K-1,2024-01-01\n")


@pytest.mark.parametrize("row", ["HL2,line,hmpe,61,", "hl 02,line,hmpe,61,", "FWD-1,line,hmpe,61,K-1"])
@pytest.mark.parametrize(("answer", "count"), [("HL-2", 1), ("", 2)])
def test_a_tag_that_looks_like_a_known_item_is_a_question(bare, take, known, row, answer, count):
    tag = row.partition(",")[0]
    assert f'--same "{tag}=…"' in take(f"{HEAD}\n{row}\n", refused=True)
    take(f"{HEAD}\n{row}\n", "--same", f"{tag}={answer}")
    assert (len(strengths(bare)), strengths(bare)["HL-2"]) == (count, t(61) if answer else t(50))


def test_an_earlier_tag_is_a_question_in_a_log_too(bare, take, known):
    rename(bare, "HL-2", "R9")
    content = "Date,Rope,Result\n2026-12-01,HL-2,unfit\n"
    assert "used to be tagged HL-2" in take(content, refused=True)
    take(content, "--same", "HL-2=R9")
    assert records(bare, "inspection") == [("R9", "2026-12-01", "unfit")]


def test_ropes_of_one_batch_share_a_certificate_without_a_question(take, known):
    assert take(f"{HEAD}\nHL-2,line,hmpe,50,K-1\nHL-3,line,hmpe,50,K-1\n")["added"] == 1


def test_a_new_rope_under_an_old_tag_does_not_overwrite_the_old_one(bare, take, known):
    content = f"{HEAD},Received\nHL-2,line,hmpe,61,K-9,2026-12-01\n"
    assert "has the certificate K-1" in take(content, refused=True)
    take(content, "--same", "HL-2 (K-9)=")
    assert strengths(bare) == {"HL-2": t(50), "HL-2 (K-9)": t(61)}


def test_a_retired_rope_whose_tag_is_in_use_again_comes_in_beside_the_new_one(bare, take):
    take(as_workbook(Retired=f"{HEAD}\nF1,line,hmpe,60,K-1", Ropes=f"{HEAD}\nF1,line,hmpe,61,K-2"))
    assert places(bare) == {"F1": "spare", "F1 (K-1)": "condemned"}


def test_sheets_that_each_number_their_rows_do_not_update_each_other(bare, take):
    content = as_workbook(Ropes="Id,Material,MBL (t)\n1,hmpe,52", Tails="Id,Material,MBL (t)\n1,nylon,79")
    take(content, "--offer-tags")
    assert strengths(bare) == {"1": t(52), "TAIL-1": t(79)}


@pytest.mark.parametrize(
    "sheet",
    [
        {"Winches": "Id,Drum name,MBL (t)\n1,D1,71"},
        {"Sheet1": "Id,Drum name,Station,MBL (t)\n1,D1,Poop,71"},
        {"Checks": "Rope no,Date,Result,MBL (t)\n1,2026-12-01,good,71"},
    ],
    ids=lambda sheet: next(iter(sheet)),
)
def test_a_sheet_of_another_kind_never_updates_a_rope(bare, take, sheet):
    add_item(bare, "1", "line", material="hmpe", mbl_n=t(52))
    assert "would change ropes" in take(as_workbook(**sheet), table="equipment", refused=True)


def test_a_code_beside_a_serial_number_is_proposed_as_the_tag(bare, take):
    content = "Id,Kind,Material,Merkmal\n1,line,hmpe,AX-01\n2,line,hmpe,AX-02\n"
    assert "“Merkmal”" in take(content, refused=True)
    take(content, "--map", "Merkmal=tag")
    assert set(strengths(bare)) == {"AX-01", "AX-02"}


def test_an_item_on_two_sheets_is_one_item_and_they_must_agree(bare, take):
    ropes = f"{HEAD},Drum\nA1,line,hmpe,61,K-1,"
    assert "LDBF is 55 t" in take(as_workbook(Ropes=ropes, More=f"{HEAD}\nA1,line,hmpe,55,K-1"), refused=True)
    assert take(as_workbook(Ropes=ropes, Rigging="Drum,Rope no\nD1,A1"))["added"] == 1
    assert places(bare) == {"A1": "D1"}

"""Sheets that could be read wrongly without anyone noticing."""

from datetime import timedelta

import pytest

from tests.spreadsheets.makers import as_text, as_xlsx
from tests.support import run_json, t

HEAD = "ID,Kind,Material"


def test_a_line_that_a_row_takes_off_its_position_is_named(bare, load):
    assert load(f"{HEAD},Position\nA1,line,hmpe,P1\n")["warnings"] == []
    (warning,) = load(f"{HEAD},Position\nA2,line,hmpe,P1\nT1,tail,nylon,P1\n")["warnings"]
    assert "A1 is rigged there now" in warning
    assert bare.ship().position_of(bare.ship().item_with_tag("A1")) is None


def test_a_location_that_names_drums_rigs_the_lines(bare, load):
    load(f"{HEAD},Location\nA1,line,hmpe,Winch 1 Port\nA2,line,hmpe,Bosun store\nW1,winch,,Winch deck\n")
    shown = [run_json(bare.folder, "show", tag) for tag in ("A1", "A2", "W1")]
    assert [(item["position"], item["location"]) for item in shown] == [
        ("Winch 1 Port", None),
        (None, "Bosun store"),
        (None, "Winch deck"),
    ]


@pytest.mark.parametrize("second", ["ID,Material,Dia,Length", "ID,Material,Length"])
def test_a_second_table_is_neither_dropped_nor_read_under_the_first_headings(load, second):
    content = f"ID,Material,Dia\nA1,hmpe,26\n\n{second}\nT1,nylon,60\n"
    assert "Row 4 starts a second table" in load(content, "--kind", "line", refused=True)


def test_records_that_begin_like_footers_are_kept(load):
    assert load("ID,Dia\nMaster link 2,40\n# 3,40\nTotal,80\nMaster,Date\n", "--kind", "shackle")["added"] == 2
    calls = "By,Port,All fast,Let go\nMaster,Ulsan,2026-11-01 06:00Z,2026-11-02 06:00Z\n"
    assert load(calls, table="moorings")["added"] == 1


def test_a_record_with_no_digit_is_not_taken_for_a_second_row_of_headings(load):
    rows = [HEAD.split(","), ["AA", "line", "pp"], ["AB", "line", "pp"]]
    assert load(as_xlsx(rows, lambda sheet: sheet.merge_cells("C1:D1")))["added"] == 2


@pytest.mark.parametrize(
    ("headings", "cells", "name", "value"),
    [
        (["Hours (this month)", "Total hours"], [20, 4000], "opening_hours", 4000),
        (["MBL (ship design)", "MBL of line (t)"], ["60 t", 50], "mbl_n", t(50)),
        (["MBL (min, kN)"], [500], "mbl_n", 500_000),
        (["Length (yds)"], [100], "length_m", 91.44),
        (["Size (inch circ)"], [8], "diameter_mm", None),
        (["Max months (years)"], [5], "max_months", None),
        (["Date uninstalled"], ["2024-01-01"], "in_service", None),
        (["Line No"], [1], "material", "nylon"),
        (["Hours"], [timedelta(hours=1234, minutes=30)], "opening_hours", 1234.5),
    ],
)
def test_a_heading_is_not_taken_for_one_that_it_resembles(bare, load, headings, cells, name, value):
    load(as_xlsx([[*headings, *HEAD.split(",")], [*cells, "A1", "line", "nylon"]]))
    assert bare.ship().item_with_tag("A1").particulars.get(name) == value


def test_a_workbook_cell_is_what_it_shows(bare, load):
    def sheet(mbl, number_format="General"):
        rows = [[*HEAD.split(","), "MBL"], ["A1", "line", "pp", mbl]]
        return as_xlsx(rows, lambda sheet: setattr(sheet["D2"], "number_format", number_format))

    assert "#REF!" in load(sheet("#REF!"), refused=True)
    load(sheet(600, '0.0 "kN"'), "--force-unit", "t")
    assert bare.ship().item_with_tag("A1").mbl_n == 600_000


def test_ditto_marks_repeat_the_cell_above_and_a_dash_is_no_tag(bare, load):
    load(as_text([[*HEAD.split(","), "MBL"], ["A1", "line", "pp", "30 t"], ["-", "-do-", '"', '"']]), "--offer-tags")
    item = bare.ship().item_with_tag("LINE-1")
    assert (item.material, item.mbl_n) == ("polypropylene", t(30))


@pytest.mark.parametrize("words", ["Super Steel", "Nylon with wire core"])
def test_a_doubtful_material_is_asked_about(load, words):
    assert "is not known" in load(f"{HEAD}\nA1,line,{words}\n", refused=True)


def test_a_winch_rope_is_a_line_and_a_mixed_section_has_no_kind(bare, load):
    load(f"{HEAD}\nA1,Winch rope,Galvanised steel\nA2,Rope winch,\n")
    assert [item.kind for item in bare.ship().items.values()] == ["line", "winch"]
    assert "--kind" in load("ID,Material\nTAILS\nT1,nylon\nSPARE ROPES AND TAILS\nR1,hmpe\n", refused=True)


@pytest.mark.parametrize(
    "content",
    [
        "All fast (UTC),Time zone\n2026-11-01 06:30,+8\n",
        "All fast date,All fast time (UTC)\n2026-11-01,0630\n",
        "Arrival,Berthed\n2026-11-01 01:00Z,01 Nov 2026 14.30 hrs\n",
    ],
)
def test_all_fast_is_read_at_the_right_instant(bare, load, content):
    load(content, "--offset", "+08:00", table="moorings")
    assert bare.ship().calls.calls[0].all_fast.utctimetuple()[:5] == (2026, 11, 1, 6, 30)

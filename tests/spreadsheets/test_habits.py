"""Each kind of habit that ships' sheets have."""

from datetime import date, datetime

import pytest

from tests.spreadsheets.makers import as_text, as_xlsx
from tests.support import log_record, run_json, t


@pytest.fixture
def line(bare, load):
    """Import one line with one more column, and give it as stored."""

    def with_cell(heading, cell, *flags):
        load(as_text([["tag", "kind", "material", heading], ["R1", "line", "hmpe", cell]]), *flags)
        return bare.ship().item_with_tag("R1").particulars

    return with_cell


@pytest.mark.parametrize(
    ("heading", "cell", "name", "value"),
    [
        ("LDBF [MT]", "60", "ldbf_n", t(60)),
        ("ldbf_kn", "1 275", "ldbf_n", 1_275_000),
        ("L.D.B.F. in tonnes", "60,5", "ldbf_n", t(60.5)),
        ("Line Design Break Force (LDBF)", "60 tonnes", "ldbf_n", t(60)),
        ("LDBF (kN)", "60 t", "ldbf_n", t(60)),
        ("Min. Breaking Load (kgf)", "60,000", "mbl_n", t(60)),
        ("MBL", "132,000.0 lbf", "mbl_n", 587_165),
        ("MBL", "588.399 kN", "mbl_n", 588_399),
        ("MBL (T)", "0", "mbl_n", None),
        ("MBL (T)", "N/A", "mbl_n", None),
        ("Rope Dia.", "54 mm Ø", "diameter_mm", 54),
        ("Size", '1 1/2"', "diameter_mm", 38.1),
        ("Dia (inch)", "2", "diameter_mm", 50.8),
        ("Diamter", "-", "diameter_mm", None),
        ("Length", "220 MTR", "length_m", 220),
        ("Length (ft)", "720", "length_m", 219.456),
        ("Cert #", "00731", "certificate", "00731"),
        ("Certificate Number", '="007"', "certificate", "007"),
        ("Cert. No.", "N/A", "certificate", None),
        ("Date Rcvd", "01 Dec 2017", "received", "2017-12-01"),
        ("Received (dd/mm/yyyy)", "03/04/2025", "received", "2025-04-03"),
        ("Received", "45420", "received", "2024-05-08"),
        ("Running Hrs", "120", "hours_as_of", "2026-12-01"),
        ("Winch", "Bosun store", "location", "Bosun store"),
    ],
)
def test_a_cell_under_its_heading(line, heading, cell, name, value):
    assert line(heading, cell).get(name) == value


@pytest.mark.parametrize(
    ("word", "material"),
    [
        ("Dyneema SK78", "hmpe"),
        ("UHMWPE", "hmpe"),
        ("HMPE with polyester jacket", "hmpe"),
        ("Polypropelene", "polypropylene"),
        ("PP/PES", "mixed"),
        ("Polyamide", "nylon"),
        ("GSWR 6x36", "wire"),
        ("Kevlar", "aramid"),
        ("Manila", "natural"),
    ],
)
def test_fibre_names(bare, load, word, material):
    load(as_text([["tag", "kind", "material"], ["R1", "line", word]]))
    assert bare.ship().item_with_tag("R1").material == material


def test_an_unknown_trade_name_is_settled_once_for_all_its_rows(bare, load):
    content = "tag,kind,material\nR1,line,Superflex\nR2,line,Superflex\n"
    assert "“Superflex” (2 rows)" in load(content, refused=True)
    load(content, "--value", "superflex=mixed")
    assert {item.material for item in bare.ship().items.values()} == {"mixed"}


@pytest.mark.parametrize(
    "content",
    [
        "ID,Type,Description\nA1,HMPE,Mooring rope\nA2,Nylon,Rope tail\n",
        "ID,Type,Made of\nA1,Rope,HMPE\nA2,Pennant,Nylon\n",
        "ID,Material,Tail?\nA1,HMPE,No\nA2,Nylon,Yes\n",
        "ID,Material,Maker\nMOORING LINES\nA1,HMPE,X\nTAILS\nA2,Nylon,X\nTotal,2\n",
    ],
)
def test_lines_and_tails_are_told_apart(bare, load, content):
    load(content)
    assert [(item.kind, item.material) for item in bare.ship().items.values()] == [("line", "hmpe"), ("tail", "nylon")]


def test_a_sheet_of_one_kind_asks_which(bare, load):
    assert "--kind" in load("ID,Material\nA1,Nylon\n", refused=True)
    load("ID,Material\nA1,Nylon\n", "--kind", "tail")
    assert bare.ship().item_with_tag("A1").kind == "tail"


def test_rows_without_a_tag_are_offered_one(bare, load):
    content = "kind,material,Cert No\nline,hmpe,0042\nline,hmpe,77\nline,hmpe,77\ntail,nylon,\n"
    assert "offered “0042”" in load(content, refused=True)
    load(content, "--offer-tags")
    assert {item.tag for item in bare.ship().items.values()} == {"0042", "77-1", "77-2", "TAIL-1"}
    assert load(content, "--offer-tags")["unchanged"] == 4


def test_a_column_can_be_mapped_or_left_out(line, load):
    assert line("Bruchlast", "60", "--map", "Bruchlast=ldbf", "--force-unit", "t")["ldbf_n"] == t(60)
    assert "mbl_n" not in line("MBL", "rubbish", "--map", "MBL=")
    assert "no heading “Nope”" in load("tag,kind\nW1,winch\n", "--map", "Nope=swl", refused=True)


def test_one_date_decides_for_the_whole_file(bare, load):
    rows = "tag,kind,received\nW1,winch,03/04/2025\nW2,winch,04/25/2025\n"
    assert "dates disagree" in load(rows + "W3,winch,25/04/2025\n", refused=True)
    load(rows)
    assert bare.ship().item_with_tag("W1").received == date(2025, 3, 4)


def test_other_figures_can_show_a_thousands_mark_but_never_a_small_1_220(bare, load):
    assert "could mean" in load("tag;kind;swl\nC1;fitting;1.220 kN\nC2;fitting;640.5 kN\n", refused=True)
    load("tag;kind;swl\nC1;fitting;1.220 kN\nC2;fitting;640,5 kN\n")
    assert bare.ship().item_with_tag("C1").swl_n == 1_220_000


@pytest.mark.parametrize(
    ("columns", "cells", "warning"),
    [
        ("diameter_mm,ldbf", "26,60 kN", "Check the unit"),
        ("diameter_mm,ldbf", "26,600 t", "Check the unit"),
        ("mbl,wll", "60 t,60 t", "WLL"),
        ("received,in_service", "2025-02-01,2025-01-01", "before it was received"),
        ("diameter_mm,ldbf,wll", "26,60 t,30 t", None),
    ],
)
def test_what_looks_wrong_is_warned_of(load, columns, cells, warning):
    warnings = load(f"tag,kind,material,{columns}\nR1,line,hmpe,{cells}\n")["warnings"]
    assert [warning in message for message in warnings] == ([True] if warning else [])


def test_all_rows_or_none_with_every_problem_named(load):
    message = load(
        "tag,kind,material,length_m,position\nR1,line,hmpe,220,A\nR2,line,hmpe,-5,\nr1,line,wire,,\nR4,line,,,\nR5,line,hmpe,,A\n",
        refused=True,
    )
    assert [line[:5] for line in message.splitlines()[1:]] == ["Row 3", "Row 4", "Row 5", "Row 6"]


def test_a_column_left_out_changes_nothing_and_an_old_sheet_undoes_no_rigging(sample, load):
    assert load("tag,kind,remarks\nR1,line,Stiff\n", book=sample)["updated"] == 1
    assert run_json(sample.folder, "show", "R1")["ldbf_kn"] == t(60) / 1000
    log_record(sample, "fit", "R17", "W1-1")
    assert load("tag,kind,position\nR1,line,W1-1\nR17,line,\n", book=sample)["unchanged"] == 2
    assert run_json(sample.folder, "show", "R17")["position"] == "W1-1"


@pytest.mark.parametrize(
    "content",
    [
        as_xlsx([["Port", "All Fast", "All Gone"], ["Ulsan", datetime(2026, 11, 2, 6, 30), datetime(2026, 11, 4)]]),
        "Port,All fast date,All fast time,Let go date,Let go time\nUlsan,02-Nov-2026,0630,04-Nov-2026,00:00\n",
    ],
    ids=["cells", "separate times"],
)
def test_port_call_times_without_an_offset_ask_for_one(bare, load, content):
    assert "--offset" in load(content, table="moorings", refused=True)
    load(content, "--offset", "+09:00", table="moorings")
    (call,) = bare.ship().calls.calls
    assert (call.all_fast.isoformat(), call.let_go.isoformat()) == (
        "2026-11-02T06:30:00+09:00",
        "2026-11-04T00:00:00+09:00",
    )


def test_a_row_of_units_under_the_headings(bare, load):
    load("tag,kind,material,dia,length,ldbf,hours\n,,,inch,m,t,h\nR1,line,hmpe,1,220,60,5\n")
    item = bare.ship().item_with_tag("R1")
    assert (item.diameter_mm, item.ldbf_n, item.opening_hours) == (25.4, t(60), 5)

"""Layouts and headings in other words and figures than the samples'."""

import csv
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shipmoor.spreadsheets.words.headings import NEAR, match_heading
from tests.spreadsheets.makers import as_workbook
from tests.spreadsheets.results import hours, kept, places, records, subjects
from tests.support import SAMPLES, run_json, t


@pytest.fixture
def lines(take):
    take(kept("three-lines.csv"))


@given(
    st.sampled_from([
        ("equipment", "date received", "received"), ("equipment", "max running hours", "max_hours"),
        ("equipment", "total running hours", "running_hours"), ("equipment", "last inspection date", "last_inspected"),
        ("equipment", "certificate number", "certificate"), ("equipment", "rope diameter", "diameter_mm"),
        ("equipment", "withdrawal reason", "withdrawn_reason"), ("equipment", "installation date", "in_service"),
        ("equipment", "minimum breaking load", "mbl"), ("log", "inspection date", "date"),
        ("log", "outer grade", "abrasion"), ("moorings", "cast off date", "let_go"),
    ]),
    st.randoms(use_true_random=False),
    st.sampled_from(["", " ", "_", "-"]),
    st.sampled_from([str.upper, str.lower, str.capitalize]),
)  # fmt: skip
def test_a_heading_is_known_by_its_words_in_any_order_and_spacing(case, chance, between, spelling):
    table, heading, column = case
    words = chance.sample(heading.split(), len(heading.split()))
    match = match_heading(table, between.join(map(spelling, words)))
    assert (match.column and match.column.name, match.certainty > NEAR) == (column, True)


@pytest.mark.parametrize(
    ("heading", "cell", "column", "stored"),
    [
        ("Date Recieved", "2025-01-05", "received", {"received": "2025-01-05"}),
        ("Guaranteed MBL (t)", "66", "mbl", {"mbl_n": t(66)}),
    ],
)
def test_a_near_match_for_a_strength_or_a_date_is_proposed_and_not_used(bare, take, heading, cell, column, stored):
    content = f"Tag,Kind,Material,{heading}\nA1,line,hmpe,{cell}\n"
    assert f"{column} (Yes" in take(content, refused=True)
    take(content, "--map", f"{heading}={column}")
    assert bare.ship().item_with_tag("A1").particulars == {"material": "hmpe", **stored}


def test_a_tails_strength_is_never_its_lines(bare, take):
    take("Tag,Kind,Material,LDBF (t),TDBF (t),Tail MBL (t)\nA1,line,hmpe,,76,80\nT1,tail,nylon,,77,\n")
    assert [item.break_force_n for item in bare.ship().items.values()] == [None, t(77)]


@pytest.mark.parametrize(
    "content",
    [
        "Winch,Rope no,Material,MBL (t),Pennant no,Material,MBL (t)\nW1,A1,hmpe,66,T1,nylon,80\nW2,A2,hmpe,67,-,-,-\n",
        ",MOORING ROPE,,,TAIL,,\nWinch,No,Type,MBL (t),No,Type,MBL (t)\nW1,A1,hmpe,66,T1,nylon,80\nW2,A2,hmpe,67,,,\n",
        "Drum,RopeID,RopeMaterial,RopeMBL,TailID,TailMaterial,TailMBL\n,,,t,,,t\nW1,A1,hmpe,66,T1,nylon,80\nW2,A2,hmpe,67\n",
    ],
)
def test_column_groups(bare, take, content):
    take(content)
    assert {item.tag: (item.kind, item.material, item.mbl_n) for item in bare.ship().items.values()} == {
        "A1": ("line", "hmpe", t(66)),
        "A2": ("line", "hmpe", t(67)),
        "T1": ("tail", "nylon", t(80)),
    }
    assert places(bare) == {"A1": "W1", "A2": "W2", "T1": "W1"}


def test_a_sheet_whose_every_heading_says_tail(bare, take):
    take("Tail no,Tail material,Tail MBL (t),Date received\nT1,nylon,80,2026-01-05\n")
    tail = bare.ship().item_with_tag("T1")
    assert (tail.kind, tail.mbl_n, tail.received) == ("tail", t(80), date(2026, 1, 5))


@pytest.mark.parametrize(
    "content",
    [
        "MOORING HOURS 2026\nRope no,Drum,Sep,Oct,Nov,Total\nL1,D1,40,12.5,,52.5\nL2,D2,40,,0,40\n",
        "Hours\nMonth,D1,D2,D3\nSep-26,40,40,\nOct-26,12.5,,\n",
        "Port,Ulsan,Busan\nAll fast,2026-09-01 06:00Z,2026-10-01 06:00Z\nLet go,2026-09-02 22:00Z,2026-10-01 18:30Z\n"
        "L1,x,x\nL2,x,\n",
        "Date,Port,Rope no,Hours\n2026-09-01,Ulsan,L1,40\n2026-09-01,Ulsan,L2,40\n2026-10-01,Busan,L1,12.5\n",
        'Port,All fast,Let go,Ropes used\nUlsan,2026-09-01 06:00Z,2026-09-02 22:00Z,"L1, L2"\n'
        "Busan,2026-10-01 06:00Z,2026-10-01 18:30Z,L1\n",
        "Date,Port,All fast,Let go,lines\n2026-09-01,Ulsan,00:00,20:00,L1;L2\n2026-09-05,Ulsan,0000,2000,L1;L2\n"
        "2026-10-01,Busan,06:00,18:30,L1\n",
    ],
    ids=["months across", "drums across", "calls across", "a long list", "ropes used", "times of one day"],
)
def test_hours_in_any_layout(bare, take, lines, content):
    take(content, "--offset", "+00:00")
    assert hours(bare) == {"L1": 52.5, "L2": 40, "L3": 0}


def test_figures_that_only_rise_may_be_running_totals(bare, take, lines):
    content = as_workbook(Hours="Date,L1,L2\n2026-09-30,40,40\n2026-10-31,52,40\n2026-11-30,70,45")
    assert '--holds "Hours=…"' in take(content, refused=True)
    take(content, "--holds", "Hours=totals")
    assert hours(bare) == {"L1": 70, "L2": 45, "L3": 0}


def test_a_tail_gets_its_lines_hours_and_hours_by_day_join_their_call(bare, take, lines):
    take("Tag,Kind,Material,Drum,Date in use\nT1,tail,nylon,D1,2026-02-01\n")
    calls = "Port,All fast,Let go\nUlsan,2026-09-01 06:00Z,2026-09-02 12:00Z"
    assert take(as_workbook(Hours="Date,L1,L2\n2026-09-01,30,8", Calls=calls))["added"] == 1
    assert hours(bare) == {"L1": 30, "L2": 8, "L3": 0, "T1": 30}


def test_a_rope_in_a_matrix_that_is_not_in_the_register_is_not_passed_over(take, lines):
    assert "“L7” is not in the register" in take("Date,Port,L1,L7\n2026-09-01,Ulsan,5,5\n", refused=True)


@pytest.mark.parametrize(
    "content",
    [
        "Date,Checked by,L1,L2\n2026-11-20,Mate,OK,Failed\n",
        "ROPE INSPECTION\nDate: 20 Nov 2026\nRope no,Condition\nL1,Good\nL2,Unfit\n",
        "Rope,Date,Condition (outer),Condition (inner)\nL1,2026-11-20,Good,Good\nL2,2026-11-20,Good,Unfit\n",
        "Rope,Date,External rating A,Internal rating A,External rating B\nL1,2026-11-20,2,3,5\nL2,2026-11-20,2,6,1\n",
        "Inspection grades\nRope no,20/11/2026\nL1,5\nL2,6\n",
    ],
    ids=["ropes across", "a form", "two results", "zones", "grades across"],
)
def test_inspections_in_any_layout(bare, take, lines, content):
    take(content)
    assert [record[:2] for record in records(bare, "inspection")] == [("L1", "2026-11-20"), ("L2", "2026-11-20")]
    assert subjects(bare, "item.discard_criteria") == {"L2"}


def test_a_list_of_what_is_due_is_not_taken_as_done(bare, take, lines):
    content = as_workbook(
        Inspection_plan="Rope no,Date\nL1,2026-12-01", Calls="All fast,Let go\n2026-09-01 06:00Z,2026-09-02 12:00Z"
    )
    assert take(content)["left_out"][0]["sheet"] == "Inspection plan"
    assert records(bare, "inspection") == []


def test_a_list_with_no_event_or_date_asks_once(bare, take, lines):
    content = "Rope no,Date\nL1,2026-11-01\nL2,2026-11-02\n"
    assert take(content, refused=True).count("Answer with") == 1
    take(content, "--set", "event=end-for-end")
    assert len(records(bare, "end-for-end")) == 2


def test_the_register_and_the_log_name_one_inspection_once(bare, take):
    take(
        as_workbook(
            Inspections="Rope no,Date,Result\nA1,2026-12-01,monitor",
            Ropes="Tag,Material,Last inspected,Condition\nA1,hmpe,2026-12-01,Good",
        )
    )
    assert records(bare, "inspection") == [("A1", "2026-12-01", "monitor")]


def test_cards_with_other_labels_and_hours(bare, take):
    def card(used):
        labels = f"TAIL RECORD\nMaterial: Nylon\nTDBF (t):,76\nCert. no:,K-{used}"
        return f"{labels}\n\nDate,Port,Hours\n2026-09-01,Ulsan,{used}"

    take(as_workbook(T1=card(12), T2=card(30)))
    assert hours(bare) == {"T1": 12, "T2": 30}
    assert (bare.ship().item_with_tag("T2").kind, bare.ship().item_with_tag("T2").ldbf_n) == ("tail", t(76))


def test_another_programs_export(bare, take):
    content = as_workbook(
        tblOperations="OpId,PortName,FastDatetime,CastDatetime,DeleteStatus\n"
        "7,Ulsan,2026-09-01 06:00Z,2026-09-01 16:00Z,0\n8,Busan,2026-10-01 06:00Z,2026-10-02 06:00Z,1",
        OpRopes="Id,OpId,RopeId\n1,7,2\n2,8,1\n3,7,99",
        RopeInspection="Id,RopeId,InspectDate,InspectBy,ExternalRating_A,InternalRating_A\n1,1,2026-11-20,Mate,2,7",
        MooringRopeDetail="Id,RopeTypeId,DiaMeter,MBL,CertificateNumber,UniqueID,OutofServiceDate,IsActive,RopeTail\n"
        "1,5,30,66 t,K-1,2,,1,0\n2,5,30,66 t,K-2,HL-2,,1,0\n3,6,60,80 t,K-3,RT-1,2026-05-01,0,1",
        MooringRopeType="Id,RopeType\n5,HMPE\n6,Nylon",
        MooringWinchDetail="Id,DrumName,Location\n1,Fwd 1,Forecastle\n2,Aft 1,Poop",
        AssignRopeToWinch="Id,RopeId,WinchId,AssignedDate,RemovedDate\n1,2,1,2026-01-01,2026-06-01\n2,2,2,2026-06-01,",
        Users="Id,Name\n1,Master",
    )
    result = take(content)
    assert places(bare) == {"2": "spare", "HL-2": "Aft 1", "RT-1": "condemned"}
    assert hours(bare) == {"2": 0, "HL-2": 10, "RT-1": 0}
    assert subjects(bare, "item.discard_criteria") == {"2"}
    assert {(row["sheet"], row["row"]) for row in result["left_out"]} == {
        ("tblOperations", 3),
        ("OpRopes", 3),
        ("OpRopes", 4),
        ("Users", None),
    }


def test_the_four_tables_in_one_workbook_give_what_they_give_one_by_one(bare, sample, take):
    tables = ("moorings", "log", "positions", "equipment")
    take(as_workbook(**{name: list(csv.reader((SAMPLES / f"{name}.csv").read_text().splitlines())) for name in tables}))
    assert (places(bare), hours(bare)) == (places(sample), hours(sample))
    ours, theirs = (sorted(map(str, run_json(book.folder, "check", status=1)["findings"])) for book in (bare, sample))
    assert ours == theirs


def test_calls_that_name_their_ropes_export_and_import_unchanged(bare, take, lines, tmp_path):
    take(kept("hours-without-times.xlsx"))
    take("All fast,Let go,lines\n2026-11-01 06:00Z,2026-11-02 06:00Z,L1 (5 h);L2\n")
    run_json(bare.folder, "export", "--as", "moorings", "-o", tmp_path / "out.csv")
    assert take((tmp_path / "out.csv").read_bytes())["unchanged"] == 3


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Hours 2026\nRope,B/F,Oct,Nov,Total\nL1,2000,30,20,2050\nL2,,8,,8\n", (2050, 8)),
        ("Hours\nMonth,L1,L2\nBrought forward,2000,\nOct 2026,30,8\nNov 2026,20,\n", (2050, 8)),
        ("Hours 2026\nRope,Oct,Nov,Total\nL1,30,20,2050\nL2,8,,8\n", (2050, 8)),
        ("Hours 2026\nRope,Sep,Oct,Nov,Total\nL1,10,20,30,60\nL2,1,2,3,6\n", (60, 6)),
        ("Port,Arrived,Sailed,L1,L2\nUlsan,2026-09-01 06:00Z,2026-09-02 06:00Z,1,0\n", (24, 0)),
        ("Port,All fast,Let go,Rope\nUlsan,2026-09-01 06:00Z,2026-09-02 06:00Z,L1\n,,,L2\n", (24, 24)),
        ("All fast,Let go,Fwd lines,Aft lines,Status\n2026-09-01 06:00Z,2026-09-02 06:00Z,L1,L2,Completed\n", (24, 24)),
        ("Date,Rope,Hours\n2026-09-01,L1/L2,12:30\n", (12.5, 12.5)),
        ("All fast,All clear date,All clear time,Drums\n2026-10-14 06:00Z,2026-10-15,18:00Z,D1 & D2\n", (36, 36)),
    ],
)
def test_no_hours_are_lost_beside_or_below_a_table(bare, take, lines, content, expected):
    take(content)
    assert hours(bare) == {"L1": expected[0], "L2": expected[1], "L3": 0}


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("Rope,Inspection date,Abrasion,Pass/Fail\nL1,2026-12-01,3,Pass\nL2,2026-12-01,3,Fail\n", ()),
        ("Rope,Inspection date,Fit for use?\nL1,2026-12-01,Yes\nL2,2026-12-01,No\n", ()),
        ("Rope,Date,Result,Eye,Mid,Drum end\nL1,2026-12-01,Good,2,3,3\nL2,2026-12-01,Good,2,3,7\n", ()),
        ("Grades: 1 = new to 4 = discard\nRope,Date,Grade\nL1,2026-12-01,1\nL2,2026-12-01,4\n", ()),
        ("Rope,Date,Grade (1-5)\nL2,2026-12-01,5\n", ("--value", "5=unfit")),
        ("G = Good; U = Unfit\nRope,Nov 2026,Dec 2026\nL1,G,G\nL2,G,U\n", ()),
        ("Drum,Inspection date,Result\nD1,2026-12-01,Good\nD2,2026-12-01,Scrap\n", ()),
        ("Date,Rope,Event,Condition\n2026-12-01,L2,Removed,Unfit\n", ()),
        ("Date,Rope,Condition,Remarks\n2026-12-01,L2,Fair,Not for mooring\n", ("--value", "Not for mooring=unfit")),
    ],
)
def test_a_rope_found_unfit_fails_however_the_list_says_so(bare, take, lines, content, flags):
    if flags:
        assert "--value" in take(content, refused=True)
    take(content, *flags)
    assert subjects(bare, "item.discard_criteria") == {"L2"}


@pytest.mark.parametrize(("heading", "live", "void"), [("IsVoid", "0", "-1"), ("Record state", "Final", "Deleted")])
def test_a_void_inspection_clears_nothing(bare, take, lines, heading, live, void):
    take(f"Rope,Date,Result,{heading}\nL1,2026-12-01,good,{live}\nL2,2026-12-01,good,{void}\n")
    assert records(bare, "inspection") == [("L1", "2026-12-01", "good")]


def test_a_status_beside_a_matrix_withdraws_the_rope(bare, take, lines):
    take("Rope,Oct 2026,Nov 2026,Status\nL1,Good,Good,In use\nL2,Good,Good,Condemned\n")
    assert subjects(bare, "item.condemned_in_service") == {"L2"}


def test_the_condition_of_a_tail_or_shackle_is_its_own(bare, take, lines):
    take("Tag,Kind,Material,Drum,Date in use\nT1,tail,nylon,D1,2026-02-01\nS1,shackle,,D1,2026-02-01\n")
    take("Date,Drum,Wire condition,Tail condition\n2026-11-01,D1,Good,Unfit\n")
    take("Date,Rope no,Rope condition,Shackle condition\n2026-12-01,L1,Good,Cracked\n")
    assert subjects(bare, "item.discard_criteria") == {"T1", "S1"}


def test_tests_beside_a_list_and_a_brake_that_failed(bare, take, lines):
    take("Tag,Kind,Material,Residual strength (t),Test date\nL1,line,hmpe,30,2026-10-01\n")
    take("Drum,Station,Last brake test,Rendering load (t)\nD1,Poop,2026-10-01,36\n")
    take("Winch,Test date,Slipped at (t),Result\nD2,2026-10-01,36,Failed\nD3,2026-10-01,,Not tested\n")
    assert records(bare, "brake test") == [("D1", "2026-10-01", t(36)), ("D2", "2026-10-01", t(36))]
    assert (subjects(bare, "line.residual_low"), subjects(bare, "winch.brake_test_due")) == ({"L1"}, {"D2"})


def test_a_parting_in_a_calls_remarks_opens_a_defect(bare, take, lines):
    take("All fast,Let go,Remarks\n2026-09-01 06:00Z,2026-09-02 06:00Z,L2 parted in the swell\n")
    assert subjects(bare, "defect.open") == {"L2"}


def test_a_stamp_on_a_card_and_a_life_in_years(bare, take):
    take(
        as_workbook(
            A1="ROPE CARD\nRope no,A1\nMaterial,HMPE\nService life (years),4\n"
            "*** CONDEMNED ***\nDate,Result\n2026-10-01,Good"
        )
    )
    assert (places(bare), bare.ship().item_with_tag("A1").particulars["max_months"]) == ({"A1": "condemned"}, 48)


def test_a_key_never_beats_a_ropes_own_number(bare, take):
    ropes = "RopeID,RopeNo,Material,MBL (t)\n1,2,hmpe,60\n2,1,hmpe,61"
    take(as_workbook(tblRope=ropes, tblInspection="InspID,RopeID,InspDate,Result\n1,1,2026-12-01,Unfit"))
    assert (subjects(bare, "item.discard_criteria"), bare.ship().item_with_tag("2").mbl_n) == ({"2"}, t(60))


def test_poor_weather_is_no_result(bare, take, lines):
    take("Date,Event,Tag,Result,Weather\n2026-12-01,inspection,L1,good,Poor\n")
    assert records(bare, "inspection") == [("L1", "2026-12-01", "good")]

"""Digimoor's export. The samples' results were worked out apart from the code."""

import random
from datetime import date, datetime

import pytest

from shipmoor.logbook.equipment.register import change_item, save_position
from shipmoor.logbook.master.ship_setup import change_particulars
from shipmoor.rules.wear.life import turning_clocks
from shipmoor.spreadsheets.model.options import Options
from shipmoor.spreadsheets.read import read_table
from tests.deck import dump
from tests.sizes import sized
from tests.spreadsheets.digimoor import ANSWERS, Export
from tests.spreadsheets.results import hours, places, records, subjects
from tests.support import TODAY, act, add_item, item_id, log_record, position_id, t

ROPES, CALLS, USES = "MooringRopeDetail", "MOperationBirthDetail", "MOUsedWinchTbl"
RIGGING = {"HM-01": "W1 - 1", "RT-01": "W1 - 1", "SW-01": "W1 - 2", "RT-02": "W1 - 2", "PP-01": "Loose 1"}


@pytest.fixture
def first(take):
    return take(Export("first").file, *ANSWERS)


def rigging(book):
    return {tag: place for tag, place in places(book).items() if place not in ("spare", "in_service", "condemned")}


def left_out(result, sheet):
    return {row["row"]: row["why"] for row in result["left_out"] if row["sheet"] == sheet}


def test_it_asks_only_for_the_offset_and_the_fibre(take):
    message = take(Export("first").file, refused=True)
    assert (message.count("Answer with"), "--offset" in message, '--value "Kapa=' in message) == (2, True, True)


def test_the_register(bare, first):
    ship = bare.ship()
    kinds = {
        kind: [item.tag for item in ship.items.values() if item.kind == kind]
        for kind in ("line", "tail", "shackle", "gear")
    }
    assert kinds == {
        "line": ["HM-01", "HM-02", "PP-01", "PP-02", "PP-03", "SW-01"],
        "tail": ["RT-01", "RT-02"],
        "shackle": ["TS-1"],
        "gear": ["CG-1", "FW-1", "KIT-1", "ST-1"],
    }
    assert len(ship.items) == 13
    line = ship.item_with_tag("HM-01")
    assert (line.material, line.diameter_mm, line.ldbf_n, line.mbl_n) == ("hmpe", 28, t(61.2), t(68))
    assert [ship.item_with_tag(tag).material for tag in ("SW-01", "RT-01", "PP-02")] == ["wire", "polyester", "mixed"]
    assert (
        ship.item_with_tag("TS-1").mbl_n,
        ship.item_with_tag("CG-1").certificate,
        ship.item_with_tag("SW-01").ldbf_n,
    ) == (None,) * 3
    assert records(bare, "condemn") == [("HM-02", "2026-07-20")]


def test_rigging_hours_and_calls(bare, first):
    ship = bare.ship()
    assert rigging(bare) == RIGGING
    assert {ship.item_with_tag(tag).in_service for tag in RIGGING} == {date(2025, 4, 1)}
    assert [hours(bare)[tag] for tag in ("HM-01", "SW-01", "PP-01")] == [1250, 1310.5, 420]
    assert ship.item_with_tag("HM-01").hours_as_of == date(2026, 8, 31)
    assert [(call.port, call.side, len(call.lines)) for call in ship.calls.calls] == [
        ("Sikka", "port", 5),
        ("Durban", "starboard", 5),
    ]


def test_an_outboard_end_is_set_without_counting_as_an_end_for_end(bare, first):
    ship = bare.ship()
    wire, line = ship.item_with_tag("SW-01"), ship.item_with_tag("HM-01")
    assert (ship.history(wire).outboard_end, ship.history(line).outboard_end) == ("B", "A")
    assert turning_clocks(ship, wire, TODAY) == turning_clocks(ship, line, TODAY)
    assert ship.hours(wire, TODAY).since_turned == 1310.5


def test_inspections_and_events(bare, first):
    assert subjects(bare, "item.discard_criteria") == {"RT-01", "TS-1"}
    assert [record[0] for record in records(bare, "inspection")] == ["HM-01", "RT-01", "TS-1", "ST-1"]
    assert subjects(bare, "defect.open") == {"PP-03"}
    assert bare.ship().length_m(bare.ship().item_with_tag("PP-01")) == 210
    assert left_out(first, "MooringLooseEquipInspection").keys() == {4}
    assert (left_out(first, ROPES).keys(), left_out(first, USES).keys()) == ({9}, {2, 3, 4, 5, 6})


def test_the_result_is_given_in_the_ships_terms(first):
    """Both tails are past their life of 18 months."""
    assert first["format"] == "digimoor"
    assert first["summary"].startswith(
        "6 lines, 2 tails, 1 shackle, 4 items of gear, 3 drums, 1 withdrawn, 2 port calls"
    )
    assert {message.partition(":")[0] for message in first["unfit"]} == {"RT-01", "RT-02", "TS-1", "PP-03", "HM-02"}


def test_a_later_export_adds_what_is_new_and_the_older_then_changes_nothing(bare, take, first):
    take(Export("second").file)
    assert (len(bare.ship().calls.calls), hours(bare)["HM-01"], rigging(bare)) == (3, 1298, RIGGING)
    assert subjects(bare, "item.discard_criteria") == {"RT-01", "TS-1"}
    before = dump(bare)
    take(Export("first").file)
    assert dump(bare) == before


def test_the_exports_in_the_other_order_give_the_same_ship(bare, take):
    take(Export("second").file, *ANSWERS)
    assert rigging(bare) == {tag: place.replace("W1 - ", "Drum ") for tag, place in RIGGING.items()}
    take(Export("first").file)
    assert (len(bare.ship().calls.calls), hours(bare)["HM-01"], rigging(bare)) == (3, 1298, RIGGING)
    assert subjects(bare, "item.discard_criteria") == {"RT-01", "TS-1"}
    assert bare.ship().history(bare.ship().item_with_tag("SW-01")).outboard_end == "B"


def test_what_was_corrected_on_board_is_kept(bare, take, first):
    act(bare, change_item, item_id(bare, "HM-01"), {"tag": "Fwd head", "mbl_n": t(67), "manufacturer": "Maker Q"})
    act(bare, save_position, position_id(bare, "W1 - 1"), {"name": "Fwd port"})
    log_record(bare, "fit", "PP-02", "W1 - 2", day=date(2026, 10, 5))
    take(Export("second").set(ROPES, 3, Length=215).file)
    line = bare.ship().item_with_tag("Fwd head")
    assert (line.mbl_n, line.manufacturer, line.length_m, hours(bare)["Fwd head"]) == (t(67), "Maker Q", 215, 1298)
    assert (places(bare)["Fwd head"], places(bare)["PP-02"], places(bare)["SW-01"]) == ("Fwd port", "W1 - 2", "spare")
    assert (len(bare.ship().items), len(bare.ship().positions)) == (13, 4)


def test_flags_that_it_does_not_need_are_ignored(bare, take):
    flags = ("--force-unit", "kN", "--kind", "tail", "--map", "Nothing=tag", "--set", "colour=red", "--offer-tags")
    take(Export("first").file, *ANSWERS, *flags, "--holds", "RopeTail=log", "--headings-row", "Vessel=9")
    assert (bare.ship().item_with_tag("HM-01").mbl_n, len(bare.ship().items)) == (t(68), 13)


def test_an_old_file_with_no_tags_and_few_sheets_asks_three_questions(bare, take):
    export = Export("first").without(f"{ROPES}.UniqueId", "RopeTail.UniqueID", "MooringWinchDetail", "ChafeGuard")
    export.set(ROPES, 9, RopeTypeId=5).set(ROPES, 5, RopeTypeId=6)
    assert take(export.file, refused=True).count("Answer with") == 3
    take(export.file, *ANSWERS, "--offer-tags", "--value", "Braided=nylon", "--value", "Synthetic Fiber=other")
    assert (places(bare)["MK-25-413"], places(bare)["MK-25-412"]) == ("Drum 1", "Drum 2")
    assert subjects(bare, "item.discard_criteria") == {"MK-25-411", "TS-1"}
    take(Export("second").file)  # a newer version of the program, which has tags
    assert (len(bare.ship().items), hours(bare)["MK-25-413"]) == (13, 1298)


@pytest.mark.parametrize("sheet", Export("first").workbook.sheetnames)
def test_any_other_sheet_may_be_absent(bare, sheet):
    options = Options.from_answers({"offset": "+00:00", "words": {"Kapa": "mixed"}})
    reading = read_table(Export("first").without(sheet).file, "", options, bare.ship())
    is_needed = sheet in (ROPES, "MooringRopeType", "Vessel")
    assert reading.export is None if is_needed else reading.export and not reading.report.refused


def test_another_imo_number_is_queried(bare, take):
    act(bare, change_particulars, {"name": "Sample Tanker", "type": "oil tanker", "imo_number": "IMO 9000001"})
    message = take(Export("first").set("Vessel", imo=9000013).file, *ANSWERS, refused=True)
    assert ("IMO 9000013" in message, "IMO 9000001" in message) == (True, True)
    take(Export("first").set("Vessel", imo=9000013).file, *ANSWERS, "--same", "IMO 9000013=ship")
    take(Export("second").set("Vessel", imo=9000001).file)


def test_a_call_on_the_exports_last_day_is_not_counted_twice(bare, take):
    take(Export("first").set("Vessel", DateTo=datetime(2026, 7, 22)).file, *ANSWERS)
    assert hours(bare)["HM-01"] == 1250


def test_hours_that_were_counted_on_board_are_never_lowered(bare, take, first):
    log_record(bare, "port call", all_fast="2026-09-20T00:00+00:00", let_go="2026-09-24T00:00+00:00")
    result = take(Export("second").file)
    assert hours(bare)["HM-01"] == 1250 + 48 + 96
    assert any("higher count is kept" in warning for warning in result["warnings"])


def test_a_record_that_is_changed_or_deleted_in_digimoor_counts_once(bare, take, first):
    later = Export("first").set("Vessel", DateTo=datetime(2026, 9, 30)).set("RopeCropping", 1, LengthofCroppedRope=12)
    later.set("MooringRopeInspection", 1, ExternalRating_B=7).set(CALLS, 3, IsActive=False)
    later.set(CALLS, 9, PortName="Durban", FastDatetime=datetime(2026, 7, 22, 12), CastDatetime=datetime(2026, 7, 23))
    take(later.set(ROPES, 3, CurrentRunningHours=1238).file)
    ship = bare.ship()
    assert (ship.length_m(ship.item_with_tag("PP-01")), hours(bare)["HM-01"]) == (208, 1238)
    assert [call.all_fast.hour for call in ship.calls.calls] == [6, 12]
    assert subjects(bare, "item.discard_criteria") == {"HM-01", "RT-01", "TS-1"}
    assert take(Export("first").file)["added"] == 0


def test_a_tag_that_is_given_to_the_replacement_keeps_the_two_ropes_apart(bare, take, first):
    later = Export("second").set(ROPES, 1, OutofServiceDate=datetime(2026, 9, 2), ReasonOutofService="Damaged")
    later.set(ROPES, 10, RopeTypeId=3, RopeTail=1, UniqueId="RT-01", CertificateNumber="MK-26-1", MBL=77)
    take(later.set("AssignRopeToWinch", 6, RopeId=10, WinchId=1, AssignedDate=datetime(2026, 9, 3), IsActive=True).file)
    assert (places(bare)["RT-01"], places(bare)["RT-01 (MK-26-1)"]) == ("condemned", "W1 - 1")
    assert (subjects(bare, "item.discard_criteria"), subjects(bare, "item.condemned_in_service")) == ({"TS-1"}, set())


def test_ropes_that_are_already_in_the_register_are_not_entered_twice(bare, take):
    add_item(bare, "HM-01", "line", material="hmpe", manufacturer="Maker Q")
    add_item(bare, "Wire 7", "line", material="wire", certificate="MK-25-414")
    take(Export("first").file, *ANSWERS)
    assert (len(bare.ship().items), places(bare)["Wire 7"]) == (13, "W1 - 2")
    assert bare.ship().item_with_tag("HM-01").manufacturer == "Maker Q"


def test_the_events_that_the_samples_lack(bare, take):
    day = datetime(2026, 8, 20)
    export = Export("first").set("RopeSplicingRecord", RopeId=5, SplicingDoneDate=day, SplicingDoneBy="Bosun")
    export.set("RopeEndtoEnd2", RopeId=4, EndtoEndDoneDate=day, CurrentOutboadEndinUse=False)
    export.set("ResidualLabTest", RopeId=3, LabTestDate=day, TestResults=74)
    export.set("ResidualLabTest", RopeId=6, LabTestDate=day, TestResults="90 %")
    export.set("RopeDisposal", RopeId=7, DisposalDate=day, DisposalPortName="Durban")
    export.set("LooseEDisposal", LooseETypeId=4, LooseECertiNo="FW-90", DisposalDate=day)
    export.set("LooseEDamageRecord", LooseETypeId=6, CertificateNumber="FW-1-FW-90", DamageReason="Kinked")
    export.set("LooseEDamageRecord", LooseETypeId=3, CertificateNumber="Test-1", DamageDate=day)
    result = take(export.file, *ANSWERS)
    assert records(bare, "splice", "dispose") == [(tag, "2026-08-20") for tag in ("PP-01", "HM-02", "ST-1")]
    history = bare.ship().history(bare.ship().item_with_tag("SW-01"))
    assert (history.outboard_end, len(history.turns), history.last_turned) == ("B", 1, day.date())
    assert (subjects(bare, "line.residual_low"), subjects(bare, "defect.open")) == ({"HM-01"}, {"PP-03", "FW-1"})
    assert left_out(result, "LooseEDamageRecord").keys() == {3}


def test_a_rope_that_moved_between_drums_and_one_that_came_off(bare, take):
    export = Export("first").set("AssignRopeToWinch", 1, IsActive=False).set("AssignRopeToWinch", 4, IsActive=False)
    export.set("AssignRopeToWinch", RopeId=3, WinchId=3, AssignedDate=datetime(2026, 8, 2), IsActive=True)
    take(export.file, *ANSWERS)
    assert [places(bare)[tag] for tag in ("HM-01", "RT-02", "HM-02")] == ["W1 - 3", "spare", "condemned"]


def test_a_bad_cell_or_row_costs_no_rope_and_no_bad_news(bare, take):
    export = Export("first").set(ROPES, 4, DiaMeter="thick", OutofServiceDate=datetime(2062, 1, 1))
    export.set("MooringRopeInspection", 2, InspectDate=None).set("RopeCropping", 1, LengthofCroppedRope=400)
    export.set(CALLS, 1, IsActive=True).set("MooringRopeInspection", RopeId=77, InspectDate=datetime(2026, 8, 1))
    result = take(export.file, *ANSWERS)
    assert (subjects(bare, "item.condemned_in_service"), len(bare.ship().items)) == ({"SW-01"}, 13)
    assert subjects(bare, "item.discard_criteria") == {"RT-01", "TS-1"}
    assert [left_out(result, sheet).keys() for sheet in ("RopeCropping", CALLS)] == [{2}, {2}]
    assert 5 in left_out(result, "MooringRopeInspection")


@pytest.mark.parametrize("seed", range(sized(quick=1, full=4)))
def test_random_cells_never_crash_the_reader_or_add_a_question(bare, load, seed):
    chance, export = random.Random(seed), Export("first")
    junk = [None, "NULL", 0, 1, -3, 2.5, 10**9, "x" * 300, "a;b", True, datetime(1900, 1, 1), datetime(2099, 1, 1)]
    for sheet in export.workbook:
        for row in sheet.iter_rows(min_row=2) if sheet.title != "MooringRopeType" else ():
            for cell in (
                cell for cell in row if chance.random() < 0.12 and sheet.cell(1, cell.column).value != "RopeTypeId"
            ):
                cell.value = chance.choice(junk)
    assert load(export.file, *ANSWERS, "--offer-tags", table=None)["format"] == "digimoor"


def test_a_new_export_of_an_earlier_period_has_the_newest_register(bare, take, first):
    take(Export("second").file)
    again = Export("first").set(ROPES, 3, ModifiedDate=datetime(2026, 12, 1), CurrentRunningHours=1400, Length=180)
    take(again.set("MooringRopeInspection", 1, ExternalRating_B=7).file)
    assert (hours(bare)["HM-01"], bare.ship().item_with_tag("HM-01").length_m) == (1400, 180)
    assert "HM-01" in subjects(bare, "item.discard_criteria")


def test_an_export_that_seems_older_still_withdraws_a_rope_and_names_a_changed_record(bare, take, first):
    take(Export("second").file)
    older = Export("first").set(ROPES, 4, ReasonOutofService="Parted")
    result = take(older.set("MooringRopeInspection", 1, ExternalRating_B=7).file)
    assert subjects(bare, "item.condemned_in_service") == {"SW-01"}
    assert sum("A later export says otherwise" in warning for warning in result["warnings"]) == 1


def test_an_export_with_no_period_is_dated_by_its_last_entry(bare, take):
    take(Export("first").without("Vessel.DateTo").file, *ANSWERS)
    take(Export("second").file)
    assert hours(bare)["HM-01"] == 1298


@pytest.mark.parametrize("is_active", [True, False])
def test_an_older_export_leaves_the_present_rigging(bare, take, is_active):
    take(Export("second").file, *ANSWERS)
    take(Export("first").set("AssignRopeToWinch", 1, RopeId=6, IsActive=is_active).file)
    assert (rigging(bare), places(bare)["PP-02"]) == (RIGGING, "spare")


def test_an_older_export_leaves_the_outboard_end_and_a_deleted_rope(bare, take):
    newer = Export("first").set("Vessel", DateTo=datetime(2026, 10, 31)).set(ROPES, 9, DeleteStatus=True)
    take(newer.file, *ANSWERS)
    turn = {"RopeId": 4, "EndtoEndDoneDate": datetime(2026, 8, 3), "CurrentOutboadEndinUse": False}
    take(Export("first").set("RopeEndtoEnd2", **turn).file)
    ship = bare.ship()
    assert (ship.history(ship.item_with_tag("SW-01")).outboard_end, ship.item_with_tag("PP-03")) == ("B", None)


def test_a_strength_that_is_taken_out_in_digimoor_goes_here_too(bare, take, first):
    take(Export("second").set(ROPES, 3, LDBF=0, MBL=50).file)
    line = bare.ship().item_with_tag("HM-01")
    assert (line.ldbf_n, line.mbl_n, "HM-01" in subjects(bare, "line.ldbf_low")) == (None, t(50), True)


def test_new_damage_and_a_reinstated_rope_are_pointed_out(take, first):
    later = Export("second").set(ROPES, 3, DamageObserved="Mooring Operation")
    later.set(ROPES, 7, OutofServiceDate=None, ReasonOutofService=None, OtherReason=None, DamageObserved=None)
    warnings = " ".join(take(later.file)["warnings"])
    assert (warnings.count("notes earlier damage"), warnings.count("no longer has it out of service")) == (1, 1)


def test_an_active_assignment_holds_though_it_is_dated_before_an_inactive_one(bare, take):
    old = {"RopeId": 3, "WinchId": 3, "AssignedDate": datetime(2026, 7, 2), "IsActive": False}
    take(Export("first").set("AssignRopeToWinch", **old).file, *ANSWERS)
    assert places(bare)["HM-01"] == "W1 - 1"


def test_a_crop_or_a_disposal_with_no_date_is_kept(bare, take):
    export = Export("first").set("RopeCropping", 1, CroppedDate=None, LengthofCroppedRope=60)
    take(export.set("RopeDisposal", RopeId=9).file, *ANSWERS)
    ship = bare.ship()
    assert (ship.length_m(ship.item_with_tag("PP-01")), ship.status(ship.item_with_tag("PP-03"))) == (160, "disposed")


def test_an_export_that_was_changed_by_hand_is_not_misread_unseen(take):
    titled = Export("first")
    titled.workbook["MooringRopeInspection"].insert_rows(1)
    titled.workbook["MooringRopeInspection"]["A1"] = "Inspections"
    assert "“MooringRopeInspection” are not in row 1" in take(titled.file, *ANSWERS, refused=True)
    result = take(Export("first").set("AssignRopeToWinch", 1, AssignedDate="02/07/2026").file, *ANSWERS)
    assert any("“AssignedDate” cannot be read" in warning for warning in result["warnings"])

import re

from tests.support import codes, item_id, log_record
from tests.web.pages import PageForm, entries, item_page, link, marked_fields, photo, record_form, send, words


def correction_form(client, record_id):
    return client.get(f"/records/{record_id}/correct", follow_redirects=True).request.path


def test_a_correction_needs_a_reason_and_both_versions_stay_visible(sample, crew):
    crop = log_record(sample, "crop", "R1", by="crew", length_m=50)
    address = link(crew.get(f"/records/{crop}"), "Correct")
    assert marked_fields(send(crew, address, status=422, length_m="5")) == ["reason"]
    versions = words(send(crew, address, length_m="5", reason="A zero too many")).partition("All versions")[2]
    assert all(phrase in versions for phrase in ("50 m", " 5 m", "A zero too many"))
    assert "Along the line 215 m" in words(crew.get(item_page(sample, "R1")))


def test_a_record_logged_against_the_wrong_line_is_moved_to_the_right_one(sample, crew):
    crop = log_record(sample, "crop", "R1", by="crew", length_m=20)
    send(crew, f"/records/{crop}/correct", item_id=item_id(sample, "R2"), reason="Wrong drum")
    ship = sample.ship()
    assert [ship.length_m(ship.item_with_tag(tag)) for tag in ("R1", "R2")] == [220, 200]


def test_a_voided_inspection_no_longer_counts_and_stays_in_the_history(sample, crew):
    inspection = log_record(sample, "detailed inspection", "R12", by="crew", result="good")
    send(crew, f"/records/{inspection}/void", reason="It was R11")
    assert "item.inspection_overdue" in codes(sample, "R12")
    assert "Reason: It was R11" in words(crew.get(item_page(sample, "R12")))


def test_correcting_only_the_remarks_of_an_inspection_keeps_all_that_was_found(sample, crew):
    found = {
        "result": "repair", "detailed": "yes", "faults": ["cuts", "fusion"], "abrasion": "4", "diameter_mm": "24.5",
        "damage0_at_m": "0", "damage0_end": "B", "damage1_at_m": "40", "damage1_end": "A", "damage1_note": "Cut",
        "day": "2026-11-28", "done_by": "Able Seaman", "files": [("cut.jpg", photo())],
    }  # fmt: skip
    send(crew, item_page(sample, "R12", "inspect"), **found)
    [first] = entries(sample, "detailed inspection", "R12")
    send(crew, correction_form(crew, first.record.id), remarks="Near the eye", reason="Remarks left out")
    [now] = entries(sample, "detailed inspection", "R12", in_force=True)
    assert now.record.remarks == "Near the eye"
    assert (now.record.details, now.record.day) == (first.record.details, first.record.day)
    assert (now.record.done_by, [attachment.name for attachment in now.attachments]) == ("Able Seaman", ["cut.jpg"])


def test_a_correction_keeps_a_fault_whose_checklist_point_has_since_been_withdrawn(sample, master):
    point = log_record(
        sample, "checklist point", family="fitting", fault="Sharp edge", guidance="Feel it.", discard=True
    )
    [key] = re.findall(r'value="(company\d+)"', master.get(item_page(sample, "C1", "inspect")).text)
    send(master, item_page(sample, "C1", "inspect"), result="monitor", faults=[key])
    send(master, f"/records/{point}/void", reason="Dropped from the manual")
    address = correction_form(master, entries(sample, "inspection", "C1")[0].record.id)
    send(master, address, remarks="Inboard side", reason="Remarks left out")
    assert "item.discard_criteria" in codes(sample, "C1")


def test_a_correction_clears_an_unfit_entered_by_mistake_but_a_later_good_does_not(sample, officer):
    [unfit] = entries(sample, "detailed inspection", "RT3")
    send(officer, item_page(sample, "RT3", "inspect"), result="good")
    assert "item.discard_criteria" in codes(sample, "RT3")
    address = correction_form(officer, unfit.record.id)
    measured = dict.fromkeys(("abrasion", "section_loss", "diameter_mm"), "")
    send(officer, address, result="good", reason="It was another tail", **measured)
    assert "item.discard_criteria" not in codes(sample, "RT3")


def test_crew_cannot_change_another_persons_record(sample, crew):
    inspection = log_record(sample, "inspection", "R1", by="officer", result="unfit")
    assert "Correct</a>" not in crew.get(f"/records/{inspection}").text
    token = PageForm(crew.get("/defects/new"))["csrf_token"]
    for address in (f"/records/{inspection}/void", f"/inspections/{inspection}/correct"):
        typed = {"csrf_token": token, "reason": "Looks fine", "result": "good", "day": "2026-12-01"}
        assert crew.post(address, data=typed).status_code == 403
    assert "item.discard_criteria" in codes(sample, "R1")


def test_an_officer_cannot_undo_the_masters_condemnation(sample, officer):
    assert officer.get(f"/records/{log_record(sample, 'condemn', 'R9')}/void").status_code == 403


def test_the_second_of_two_corrections_to_one_record_is_refused(sample, crew, officer):
    send(crew, record_form(sample, "crop", "R1"), length_m="50")
    address = f"/records/{entries(sample, 'crop', 'R1')[0].record.id}/correct"
    opened = PageForm(crew.get(address))
    send(officer, address, length_m="5", reason="Measured")
    assert "already been corrected" in words(send(crew, address, opened, 422, length_m="15", reason="Guessed"))
    assert sample.ship().length_m(sample.ship().item_with_tag("R1")) == 215

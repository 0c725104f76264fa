"""What an inspection card offers and says, without JavaScript."""

import re

from tests.support import add_item, codes, item_id, log_record, position_id
from tests.web.pages import PageForm, entries, item_page, send, words


def round_of(book, *tags):
    return f"/rounds/0123456789ab?items={','.join(str(item_id(book, tag)) for tag in tags)}"


def grades_in(page):
    return re.findall(r'aria-label="Grade ([^"]*)"', page.text)


def test_each_rope_is_graded_on_its_own_scale_with_its_discard_grade(sample, crew):
    add_item(sample, "L5", "line", material="polyester", abrasion_scale="5-1", max_abrasion=2)
    own = ["5, new", "4", "3", "2, discard", "1, discard"]
    page = crew.get(item_page(sample, "L5", "inspect"))
    assert grades_in(page) == own
    assert "The maker's chart governs. Discard at 2" in words(page)
    assert [PageForm(page)[name] for name in ("result", "faults", "abrasion", "damage0_at_m", "damage0_end")] == [
        ""
    ] * 5
    usual = ["1, new", "2", "3", "4", "5", "6, discard", "7, discard"]
    assert grades_in(crew.get(round_of(sample, "L5", "R1"))) == own + usual


def test_a_refused_form_keeps_a_grade_that_is_not_on_the_scale(sample, crew):
    refused = send(crew, item_page(sample, "R1", "inspect"), status=422, result="good", abrasion="9")
    assert PageForm(refused)["abrasion"] == "9"


def test_a_routine_inspection_says_that_the_detailed_one_is_still_due(sample, crew):
    one_item = send(crew, item_page(sample, "R12", "inspect"), result="good")
    assert "Still due for R12. Detailed inspection was due by" in words(one_item)
    on_a_round = send(crew, round_of(sample, "R12"), **{f"i{item_id(sample, 'R12')}-result": "good"})
    assert "Still due. R12: Detailed inspection was due by" in words(on_a_round)


def test_a_round_takes_a_typed_place_and_a_detailed_tick_for_one_rope(sample, crew):
    prefix = f"i{item_id(sample, 'R12')}-"
    address, tick = round_of(sample, "R1", "R12"), {f"{prefix}detailed": "yes"}
    assert "R12: Result is needed" in words(send(crew, address, status=422, **tick))
    typed = {f"{prefix}result": "monitor", f"{prefix}damage0_at_m": "12", f"{prefix}damage0_end": "B"}
    assert "Still due" not in words(
        send(crew, address, **tick, **typed, **{f"i{item_id(sample, 'R1')}-result": "good"})
    )
    [detailed] = entries(sample, "detailed inspection", source="web")
    assert [dict(place) for place in detailed.record.details["damage"]] == [{"at_m": 12, "end": "B"}]
    assert "item.inspection_overdue" not in codes(sample, "R12")


def test_the_measurements_open_when_one_must_be_taken_again(sample, crew):
    address = item_page(sample, "R1", "inspect")
    assert '<details class="fold">' in crew.get(address).text
    send(crew, address, result="unfit", section_loss="40", damage0_at_m="2", damage0_end="A", damage0_extent_m="1")
    log_record(sample, "crop", "R1", by="officer", end="A", length_m=10, remedies=True)
    page = crew.get(address)
    assert '<details class="fold" open>' in page.text
    assert "Measure again: Cross-section lost" in words(page)
    assert 'data-again="yes"' in crew.get(round_of(sample, "R1")).text
    assert "Measure again after the repair: Cross-section lost." in words(send(crew, address, result="good"))


def test_the_brake_sheet_marks_the_drum_that_it_was_opened_for(sample, crew):
    page = words(crew.get(f"/brakes/test?drum={position_id(sample, 'W1-2')}"))
    assert re.findall(r"(\S+?) ?Test this drum", page) == ["W1-2"]
    assert "Test this drum" not in words(crew.get("/brakes/test?drum=999"))

import re
from io import BytesIO

import pytest
from PIL import Image

from tests.support import add_item, change_item, codes
from tests.web.pages import PageForm, entries, item_page, link, marked_fields, photo, record_form, send, words


def inspect(client, book, tag, status=200, **typed):
    return send(client, item_page(book, tag, "inspect"), status=status, **typed)


def test_an_inspection_clears_the_overdue_finding_and_sets_the_next_date(sample, crew):
    page = words(inspect(crew, sample, "R12", result="good", detailed="yes"))
    assert "Cleared: R12: Inspection overdue" in page
    assert "Routine inspection by 01 Jan 2027" in page


def test_a_routine_inspection_does_not_count_as_an_overdue_detailed_one(sample, crew):
    inspect(crew, sample, "R12", result="good")
    assert "item.inspection_overdue" in codes(sample, "R12")


def test_no_result_is_marked_beforehand_and_a_refusal_keeps_the_rest(sample, crew):
    refused = inspect(crew, sample, "R1", 422, faults=["cuts", "eyes"], remarks="Two yarns", damage0_at_m="12")
    form = PageForm(refused)
    assert marked_fields(refused) == ["result"]
    assert (form["faults"], form["remarks"], form["damage0_at_m"]) == ("cuts; eyes", "Two yarns", "12")


def test_an_inspection_sent_twice_is_recorded_once(sample, crew):
    address = item_page(sample, "R1", "inspect")
    opened = PageForm(crew.get(address))
    for _ in range(2):
        send(crew, address, opened, result="monitor", files=[("eye.jpg", photo())])
    [entry] = entries(sample, "inspection", "R1")
    assert len(entry.attachments) == 1


@pytest.mark.parametrize(
    ("tag", "points"),
    [
        ("R1", ("Abrasion", "Cuts", "Kinks", "Heat damage", "Chemical", "Eye splice", "Chafe guard", "Jacket")),
        ("Wire", ("Broken wires", "diameter", "Corrosion", "Deformation", "Lubrication", "Stowage")),
        ("Link", ("Wear", "Crack", "Wrong way round")),
        ("C1", ("SWL", "Grooving", "Roller", "Foundation")),
        ("W1", ("Brake lining", "Controls", "Control markings")),
    ],
)
def test_each_kind_has_its_own_checklist(sample, crew, tag, points):
    add_item(sample, "Wire", "line", material="wire")
    add_item(sample, "Link", "shackle")
    page = words(crew.get(item_page(sample, tag, "inspect")))
    assert [point for point in points if point not in page] == []


def test_the_company_adds_a_point_of_its_own(sample, master, crew):
    point = {
        "family": "fitting",
        "fault": "Paint on the bearing face",
        "guidance": "It must be bare.",
        "discard": "yes",
    }
    send(master, "/records/new/checklist point", **point)
    [key] = re.findall(r'value="(company\d+)"', crew.get(item_page(sample, "C1", "inspect")).text)
    assert "Paint on the bearing face found" in words(inspect(crew, sample, "C1", result="monitor", faults=[key]))
    assert "item.discard_criteria" in codes(sample, "C1")


def test_the_form_shows_last_time_and_warns_of_a_jacket_and_a_tight_bend(sample, crew):
    change_item(sample, "R5", jacketed=True)
    inspect(crew, sample, "R5", result="monitor", remarks="Fluffy at the roller")
    page = words(crew.get(item_page(sample, "R5", "inspect")))
    assert "Fluffy at the roller" in page
    assert "Jacketed" in page
    assert "Bent too tightly at PR1 (D/d 11.5)" in page


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ({}, set()),
        ({"faults": ["cuts"]}, {"item.monitor"}),
        ({"faults": ["fusion"]}, {"item.monitor", "item.discard_criteria"}),
        ({"section_loss": "24.9"}, set()),
        ({"section_loss": "25"}, {"item.discard_criteria"}),
    ],
)
def test_good_beside_a_fault_or_a_bad_measurement_does_not_pass(sample, crew, typed, found):
    inspect(crew, sample, "R1", result="good", **typed)
    assert codes(sample, "R1") == found


def test_measurements_are_charted_against_the_discard_limit(sample, crew):
    inspect(crew, sample, "R1", result="good", section_loss="5", day="2026-06-01")
    page = words(inspect(crew, sample, "R1", result="good", section_loss="12"))
    assert "01 Jun 2026: 5% 01 Dec 2026: 12%" in page and "Cross-section lost: 12%, limit 25%" in page


def test_damage_keeps_its_place_through_an_end_for_end_and_a_crop(sample, crew):
    damage = {"damage0_at_m": "30", "damage0_end": "B", "damage0_extent_m": "2", "damage0_note": "Glazed"}
    assert "188 m from A, 30 m from B: Glazed" in words(inspect(crew, sample, "R1", result="monitor", **damage))
    assert "End B (outboard)" in words(send(crew, record_form(sample, "end-for-end", "R1")))
    page = send(crew, record_form(sample, "crop", "R1"), length_m="20")
    assert "188 m from A, 10 m from B: Glazed" in words(page)
    assert 'class="damage" x="94.0%"' in page.text


@pytest.mark.parametrize("typed", [{"damage0_at_m": "191", "damage0_end": "A"}, {"damage0_at_m": "20"}])
def test_damage_beyond_a_cropped_line_or_from_no_end_is_refused(sample, crew, typed):
    assert marked_fields(inspect(crew, sample, "R8", 422, result="monitor", **typed)) == ["damage0_at_m"]


def test_a_photo_taken_sideways_has_an_upright_thumbnail_and_its_original_is_kept(sample, crew):
    sideways = photo((1600, 800), orientation=6)  # to be turned a quarter clockwise, so red comes to the top
    page = inspect(crew, sample, "R1", result="monitor", files=[("eye.jpg", sideways)])
    [(original, thumbnail)] = re.findall(r'<a class="photo" href="([^"]+)"><img src="([^"]+)"', page.text)
    with crew.get(thumbnail) as small, crew.get(original) as whole:
        image = Image.open(BytesIO(small.data))
        assert whole.data == sideways
    red, _, blue = image.getpixel((80, 40))
    assert image.size == (160, 320)
    assert red > 200 > blue


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("eye.heic", b"\x00\x00\x00\x18ftypheic" + bytes(64)),
        ("page.html", b"<!doctype html><h1>A page</h1>"),
        ("drawing.svg", b'<svg xmlns="http://www.w3.org/2000/svg"/>'),
        ("page.jpg", b"<!doctype html><h1>A page</h1>"),
    ],
)
def test_a_file_that_is_no_showable_photo_is_kept_and_never_served_as_a_page(sample, crew, name, content):
    address = link(inspect(crew, sample, "R1", result="monitor", files=[(name, content)]), name)
    for size in ("", "?size=thumbnail"):
        with crew.get(address + size) as response:
            assert (response.mimetype, response.data) == ("application/octet-stream", content)
            assert response.headers["Content-Disposition"].startswith("attachment")
            assert "sandbox" in response.headers["Content-Security-Policy"]


def test_an_empty_photo_refuses_the_whole_inspection_and_asks_for_the_files_again(sample, crew):
    refused = inspect(crew, sample, "R1", 422, result="unfit", files=[("eye.jpg", photo()), ("empty.jpg", b"")])
    assert "Choose the files again" in words(refused)
    assert entries(sample, "inspection", "R1") == []

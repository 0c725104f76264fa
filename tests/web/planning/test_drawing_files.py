"""The yard's drawing is rendered once, in a child process, while other people can save."""

import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from io import BytesIO

import pytest
from PIL import Image

from shipmoor.demo.papers import placeholder_pdf
from shipmoor.store import _child, drawings, photos
from tests.drawings import many_strokes, nested_forms
from tests.sizes import sized
from tests.support import client_for
from tests.web.pages import entries, item_page, marked_fields, photo, send, words

MARKS = {"length_m": "180", "breadth_m": "30", "bow_x": "90", "bow_y": "50", "stern_x": "10", "stern_y": "50"}
PDF = placeholder_pdf("Arrangement").content


@pytest.fixture(autouse=True)
def _small_sheets_and_no_hurry(monkeypatch):
    monkeypatch.setattr(drawings, "_RENDER_SECONDS", 600)
    monkeypatch.setattr(drawings, "SHEET_PIXELS", sized(quick=400, full=drawings.SHEET_PIXELS))


def upload(officer, content, status=200, **typed):
    return send(officer, "/plan/drawing", status=status, files=[("yard", content)], **typed)


def sheet_of(officer, marking_page):
    request = marking_page.request
    with officer.get(f"{request.path}/sheet.jpg", query_string=request.args) as reply:
        return Image.open(BytesIO(reply.data))


def saved(image, kind, **options):
    image.save(output := BytesIO(), kind, **options)
    return output.getvalue()


def test_a_drawing_is_rendered_once_and_never_under_the_write_lock(sample, officer, monkeypatch):
    steps = []

    def note(name):
        function = getattr(drawings, name)

        def noted(*arguments, **options):
            steps.append((name, sample._holds_file_lock))
            return function(*arguments, **options)

        monkeypatch.setattr(drawings, name, noted)

    note("run_in_child")
    note("crop_deck")
    marking = upload(officer, PDF)
    assert sheet_of(officer, marking).format == "JPEG"
    send(officer, marking.request.full_path, **MARKS)
    assert sample.ship().latest("arrangement drawing")
    assert steps == [("run_in_child", False), ("crop_deck", False)]


def test_a_defect_is_saved_while_a_drawing_is_held_and_only_one_more_drawing_waits(sample, crew, monkeypatch):
    held, released, renders = threading.Event(), threading.Event(), []

    def hold(*arguments, **options):
        renders.append(arguments)
        held.set()
        assert released.wait(60)
        return _child.run_in_child(*arguments, **options)

    monkeypatch.setattr(drawings, "run_in_child", hold)
    officers = [client_for(sample, "officer") for _ in range(3)]

    def post(officer):
        return officer.post("/plan/drawing", data={"page": "1", "files": (BytesIO(PDF), "yard.pdf")})

    with ThreadPoolExecutor(3) as pool:
        try:
            replies = [pool.submit(post, officer) for officer in officers]
            assert held.wait(60)
            assert "Another drawing is being read" in words(next(as_completed(replies, 60)).result())
            send(crew, "/defects/new", remarks="The brake slips")
            assert entries(sample, "defect", source="web") and not entries(sample, "design document")
        finally:
            released.set()
    assert sorted(reply.result().status_code for reply in replies) == [302, 302, 422]
    assert len(renders) == 1


@pytest.mark.parametrize("make", [many_strokes, nested_forms])
def test_a_pdf_that_needs_too_much_memory_is_refused_and_the_next_is_read(sample, officer, monkeypatch, make):
    megabytes = sized(quick=150, full=300)
    monkeypatch.setattr(_child, "MEMORY_MB", megabytes)
    refused = upload(officer, make(), 422)
    assert f"too complex to show: it needs more than {megabytes} MB of memory" in words(refused)
    assert entries(sample, "design document") == []
    upload(officer, PDF)


def test_each_page_of_a_tiff_can_be_chosen(officer):
    second = Image.new("L", (300, 100), 200)
    tiff = saved(Image.new("1", (200, 200)), "TIFF", save_all=True, append_images=[second])
    marking = upload(officer, tiff, page="2")
    sheet = sheet_of(officer, marking)
    assert (sheet.size, sheet.getpixel((5, 5))) == ((300, 100), (200, 200, 200))
    assert "Show that page" in words(marking)
    assert "no page 3. Its last page is 2." in words(officer.get(marking.request.path + "?page=3"))


def test_a_photo_has_no_second_page(officer):
    refused = upload(officer, photo(), 422, page="2")
    assert "no page 2. Its last page is 1." in words(refused) and marked_fields(refused) == ["page"]


def test_a_pdf_may_begin_with_a_line_break(sample, officer):
    upload(officer, b"\r\n" + PDF)
    assert entries(sample, "design document")[0].attachments[0].media_type == "application/pdf"
    assert photos.media_type_of(b"\xef\xbb\xbf\n" + PDF, "a") == "application/pdf"
    assert photos.media_type_of(b"PK\x03\x04 a zip that holds " + PDF, "a") == "application/octet-stream"


def test_an_a0_scan_of_one_bit_at_300_dpi_is_read(officer):
    scan = Image.new("1", (14_043, 9_933), 1)  # 1189 by 841 mm
    scan.paste(0, (0, 0, 7_000, 5_000))
    tiff = saved(scan, "TIFF", compression="group4")
    assert photos.media_type_of(tiff, "a") == "image/tiff"
    if sized(quick=True, full=False):  # the quick run renders a part of it
        tiff = saved(scan.crop((6_500, 0, 7_689, 841)), "TIFF", compression="group4")
    sheet = sheet_of(officer, upload(officer, tiff)).convert("L")
    assert sheet.width / sheet.height == pytest.approx(1189 / 841, abs=0.01)
    assert (sheet.getpixel((5, 5)), sheet.getpixel((sheet.width - 5, 5))) == (0, 255)


def test_a_damaged_photo_is_not_searched_to_its_end_for_a_header():
    start, rest = photo()[:20], photo()[20:]
    assert photos.media_type_of(start + bytes(100) + rest, "a") == "image/jpeg"
    assert photos.media_type_of(start + bytes(10**6) + rest, "a") == "application/octet-stream"


def test_a_photo_that_stops_its_decoder_is_tried_once_and_served_as_it_came(sample, crew, monkeypatch):
    tries = []

    def stop(*arguments, **options):
        tries.append(arguments)
        raise _child.Stopped

    monkeypatch.setattr(photos, "run_in_child", stop)
    send(crew, item_page(sample, "R1", "inspect"), result="monitor", files=[("eye.jpg", photo())])
    [file] = entries(sample, "inspection", source="web")[0].attachments
    for size in ("thumbnail", "large"):
        with crew.get(f"/files/{file.id}?size={size}") as reply:
            assert reply.data == photo()
    assert len(tries) == 1

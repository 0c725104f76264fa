"""Rounds as the server sees them, and without JavaScript. tests/browser has the phone's side."""

import re

from tests.support import add_item, codes, item_id, pdf_pages
from tests.web.pages import PageForm, entries, item_page, link, links, send, words


def round_of(client, title):
    return link(client.get("/rounds"), title)


def tags_in(page):
    return re.findall(r'<b class="tag">(.*?)</b>', page.text)


def marks(book, **by_tag):
    """R1="good", or R1={"result": "unfit", "remarks": "Cut"}."""
    return {
        f"i{item_id(book, tag)}-{name}": value
        for tag, entry in by_tag.items()
        for name, value in ({"result": entry} if isinstance(entry, str) else entry).items()
    }


def recorded(book):
    ship = book.ship()
    return sorted(
        (ship.subject_of(entry.record), entry.record.details["result"])
        for entry in entries(book, "inspection", source="web")
    )


def test_a_stations_round_goes_drum_by_drum_and_nothing_is_marked_beforehand(crew):
    page = crew.get(round_of(crew, "Main deck aft"))
    assert tags_in(page) == ["R9", "RT9", "R10", "RT10", "M3", "C9", "C10"]
    assert [sent for name, sent in PageForm(page).values.items() if name.endswith("-result")] == [[]] * 7


def test_the_round_of_everything_due_holds_only_that(crew):
    assert tags_in(crew.get(round_of(crew, "Everything due"))) == ["R12"]


def test_a_long_round_is_split_and_leaves_no_item_out(sample, crew):
    stored = {f"G{number}" for number in range(61)}
    for tag in stored:
        add_item(sample, tag, "gear", location="Hold")
    assert {tag for part in (1, 2) for tag in tags_in(crew.get(round_of(crew, f"Hold, part {part}")))} == stored


def test_only_the_marked_items_are_recorded_and_sending_twice_records_once(sample, crew):
    address = round_of(crew, "Forecastle")
    opened, typed = PageForm(crew.get(address)), marks(sample, R1="good", R2={"result": "unfit", "remarks": "Cut"})
    for _ in range(2):
        assert "Found unfit on 01 Dec 2026: Cut" in words(send(crew, address, opened, **typed))
    assert recorded(sample) == [("R1", "good"), ("R2", "unfit")]


def test_a_round_sent_again_with_more_marked_records_only_what_is_new(sample, crew):
    address = round_of(crew, "Forecastle")
    send(crew, address, **marks(sample, R1="good"))
    send(crew, address, **marks(sample, R1="good", W1="repair"))
    assert recorded(sample) == [("R1", "good"), ("W1", "repair")]


def test_a_round_with_nothing_marked_is_refused(crew):
    assert "No item is marked" in words(send(crew, round_of(crew, "Forecastle"), status=422))


def test_a_refused_round_keeps_its_marks_and_remarks(sample, crew):
    typed = marks(sample, R1="good", R2={"result": "repair", "remarks": "Eye"})
    refused = send(crew, round_of(crew, "Forecastle"), status=422, day="2026-12-25", **typed)
    assert {name: PageForm(refused)[name] for name in typed} == typed
    assert recorded(sample) == []


def test_remarks_with_no_result_are_not_dropped_in_silence(sample, crew):
    typed = marks(sample, R1="good", R2={"remarks": "Strand cut through"})
    refused = send(crew, round_of(crew, "Forecastle"), status=422, **typed)
    assert "R2: Result is needed" in words(refused)
    assert {name: PageForm(refused)[name] for name in typed} == typed


def test_a_detailed_round_counts_as_detailed(sample, crew):
    send(crew, round_of(crew, "Everything due"), detailed="yes", **marks(sample, R12="good"))
    assert "item.inspection_overdue" not in codes(sample, "R12")


def test_a_round_sent_under_another_sign_in_is_credited_to_whoever_opened_it(sample, crew, officer):
    address = round_of(crew, "Forecastle")
    opened = PageForm(crew.get(address))
    send(officer, address, opened, csrf_token=officer.get("/rounds/token").json["token"], **marks(sample, R1="good"))
    [entry] = entries(sample, "inspection", "R1")
    assert "Bosun" in entry.record.done_by
    assert "Chief Officer" in entry.record.author


def test_the_paper_sheet_lists_the_round_with_last_time_and_the_checklists(sample, crew):
    add_item(sample, '<b>&"', "shackle", location="Bosun store")
    [address] = [href for label, href in links(crew.get("/rounds")) if label == "Paper sheet" and "Bosun" in href]
    text = " ".join(pdf_pages(crew.get(address).data))
    expected = (
        "Round sheet: Bosun store",
        "R10452-0 / 220871",
        '<b>&"',
        "24 Nov 2026: good",
        "Wrong way round",
        "Stowage",
    )
    assert [phrase for phrase in expected if phrase not in text] == []


def test_a_failed_line_is_not_shown_as_merely_good_last_time(sample, crew):
    send(crew, item_page(sample, "R10", "inspect"), result="good", faults=["cuts"])
    assert "Too little strength left" in words(crew.get(round_of(crew, "Main deck aft")))
    [text] = pdf_pages(crew.get(f"/rounds/sheet.pdf?items={item_id(sample, 'R9')},{item_id(sample, 'R10')}").data)
    assert "M3-9 NOT TO BE USED. 24 Nov 2026: good" in text
    assert "M3-10 01 Dec 2026: good. Cuts" in text


def test_a_refused_figure_is_named_with_its_item(sample, crew):
    address = round_of(crew, "Forecastle")
    data = PageForm(crew.get(address)).values | marks(sample, R1={"result": "good", "diameter_mm": "nan"})
    response = crew.post(address, data=data, headers={"Accept": "application/json"})
    assert response.status_code == 422
    assert response.json["error"].startswith("R1: Least diameter")

"""The fault card on a phone: one screen, few taps, and nothing chosen for the inspector."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.rounds import PHOTO, card, mark, send
from tests.browser.test_every_page import faults_of
from tests.support import item_id
from tests.web.pages import entries

TOP_BAR_PX = 52


def round_address(book, *tags):
    return f"/rounds/0123456789ab?title=Deck&items={','.join(str(item_id(book, tag)) for tag in tags)}"


@pytest.mark.parametrize("on_a_round", [True, False], ids=["round", "one item"])
def test_a_fault_with_grade_place_and_photo_is_one_screen_and_six_taps(sample, site, phone, on_a_round):
    phone.set_viewport_size({"width": 390, "height": 800})
    one_item = f"/items/{item_id(sample, 'R2')}/inspect"
    phone.goto(site.url + (round_address(sample, "R1", "R2", "R3") if on_a_round else one_item))
    phone.evaluate("window.taps = 0; addEventListener('pointerdown', () => { taps += 1; }, true)")
    entry = card(phone, "R2") if on_a_round else phone.locator(".entry")
    button = phone.get_by_role("button", name="Send" if on_a_round else "Record it")

    entry.get_by_role("radio", name="Repair").tap()
    expect(entry.locator("input:checked")).to_have_count(1)
    expect(entry.get_by_label("Measured from").first).to_have_value("")
    scrolled = phone.evaluate("scrollY")
    with phone.expect_file_chooser() as chooser:
        entry.get_by_label("Take a photo").tap()
    chooser.value.set_files({"name": "cut.jpg", "mimeType": "image/jpeg", "buffer": PHOTO})
    expect(entry.get_by_role("img")).to_be_visible()
    entry.get_by_role("checkbox", name="Cuts").tap()
    entry.get_by_role("radio", name="Grade 4").tap()
    entry.locator(".rope-length").tap()  # in the middle of 220 m
    expect(entry).to_contain_text("110 m from end A")

    box, bar_top = entry.bounding_box(), button.locator("..").bounding_box()["y"]
    assert phone.evaluate("scrollY") == scrolled
    assert 0 <= box["y"] < box["y"] + box["height"] <= bar_top < 800
    assert box["height"] <= bar_top - TOP_BAR_PX
    expect(phone.get_by_role("navigation", name="Main")).to_be_hidden()
    assert faults_of(phone) == []
    assert phone.evaluate("taps") == 5
    button.tap()  # the sixth
    expect(phone.get_by_role("main")).to_contain_text("All sent" if on_a_round else "Inspection recorded")
    [stored] = entries(sample, "inspection", source="web")
    details = stored.record.details
    assert (details["result"], list(details["faults"]), details["abrasion"]) == ("repair", ["cuts"], 4)
    assert ([dict(place) for place in details["damage"]], len(stored.attachments)) == ([{"at_m": 110, "end": "A"}], 1)


def test_a_grade_and_a_place_survive_a_reload_and_can_be_taken_back(sample, site, phone):
    phone.goto(site.url + round_address(sample, "R2"))
    mark(phone, "R2", "Monitor")
    phone.get_by_role("radio", name="Grade 7").tap()
    phone.locator(".rope-length").tap()
    phone.reload()
    expect(phone.get_by_role("radio", name="Grade 7")).to_be_checked()
    expect(phone.get_by_role("slider")).to_have_value("110")
    phone.get_by_role("radio", name="No grade").tap()
    phone.get_by_role("button", name="No place").tap()
    send(phone, "All sent")
    [stored] = entries(sample, "inspection", source="web")
    assert not {"abrasion", "damage"} & stored.record.details.keys()


def test_a_grade_typed_in_release_1_1_0_is_not_dropped_by_a_later_change(sample, site, phone, expected_errors):
    expected_errors.append("status of 422")
    item, page = item_id(sample, "R2"), round_address(sample, "R2")
    left = {
        **{"id": "old", "item": str(item), "round": "0123456789ab", "title": "the round “Deck”", "revision": 0},
        **{"page": page, "address": f"{page}&entry={item}", "inspector": "", "common": {}, "photos": []},
        "values": {f"i{item}-result": ["monitor"], f"i{item}-abrasion": ["9"]},
    }
    phone.evaluate(
        "(left) => localStorage.setItem('entry:old', JSON.stringify({ ...JSON.parse(left), markedAt: Date.now() }))",
        json.dumps(left),
    )
    phone.goto(site.url + page)
    phone.get_by_role("checkbox", name="Cuts").tap()
    send(phone, "1 not yet sent")
    expect(card(phone, "R2").locator(".state")).to_contain_text("Abrasion grade")


def test_after_sending_the_round_says_what_is_still_due_and_why(sample, site, phone):
    phone.goto(site.url + round_address(sample, "R1", "R12"))
    mark(phone, "R1", "Good")
    send(phone, "All sent. 1 still due")
    expect(phone.locator("#still-due")).to_contain_text("Not marked on this round: R12")
    mark(phone, "R12", "Good")
    send(phone, "2 of 2 marked. All sent")
    expect(phone.locator("#still-due")).to_contain_text("R12: Detailed inspection was due by")


def test_only_the_rope_that_is_ticked_is_recorded_as_detailed(sample, site, phone):
    phone.goto(site.url + round_address(sample, "R1", "R12"))
    card(phone, "R12").get_by_label("Detailed inspection was due").tap()
    mark(phone, "R12", "Good")
    mark(phone, "R1", "Good")
    send(phone, "All sent")
    expect(phone.locator("#still-due")).to_be_hidden()
    [detailed] = entries(sample, "detailed inspection", source="web")
    assert detailed.record.item_id == item_id(sample, "R12")

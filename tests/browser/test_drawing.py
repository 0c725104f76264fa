"""Tapping the yard's drawing, and the deck drawing's labels as Chromium draws them."""

from itertools import combinations

import pytest
from PIL import Image
from playwright.sync_api import expect

from shipmoor.logbook.equipment.register import change_item
from shipmoor.logbook.master.guided_start import Station, create_deck_layout
from tests.deck import add, add_pattern
from tests.support import act, item_id

BOXES = """(selector) => [...document.querySelectorAll(selector)].map((each) => each.getBoundingClientRect())
    .filter((box) => box.width).map((box) => [box.left, box.top, box.right, box.bottom])"""


def tap(page, across, down):
    """At that share of the picture."""
    canvas = page.locator(".canvas")
    canvas.locator("img").evaluate("(picture) => picture.decode()")
    box = canvas.bounding_box()
    canvas.click(position={"x": across * box["width"], "y": down * box["height"]})


def test_an_officer_taps_the_ships_ends_its_fittings_and_a_lead(deck, serve, desk, tmp_path):
    """The ship is 200 m by 40 m, so the deck's picture is 208 m by 52 m."""
    add(deck, "R", "fitting")
    Image.new("RGB", (1500, 500), "white").save(tmp_path / "yard.png")
    site = serve(deck)
    desk.goto(f"{site.url}/plan/drawing")
    site.sign_in(desk, "officer")
    desk.get_by_label("PDF or photo").set_input_files(tmp_path / "yard.png")
    desk.get_by_role("button", name="Upload").click()
    desk.get_by_label("Length overall").fill("200")
    desk.get_by_label("Breadth").fill("40")
    tap(desk, 0.9, 0.5)
    tap(desk, 0.1, 0.5)
    desk.get_by_role("button", name="Save").first.click()

    spots = {"W": (60, 0), "C": (70, 18), "R": (70, -5)}
    for x_m, y_m in spots.values():
        tap(desk, 0.5 + x_m / 208, 0.5 - y_m / 52)
    desk.locator("#tapping").get_by_role("button", name="Save").click()
    desk.get_by_role("link", name="Tap the leads").click()
    for x_m, y_m in (spots["R"], spots["C"]):
        tap(desk, 0.5 + x_m / 208, 0.5 - y_m / 52)
    desk.locator("#tapping").get_by_role("button", name="Save").click()
    expect(desk.get_by_text("1 row: saved")).to_be_visible()

    placed = deck.ship().item_with_tag("C").particulars
    assert (placed["x_m"], placed["y_m"]) == pytest.approx((70, 18), abs=0.3)
    desk.goto(f"{site.url}/plan?tab=patterns")
    expect(desk.get_by_text("P1: W > R (turns 11")).to_contain_text("> C, 34 m inboard")  # 11.2 m, then 23 m
    expect(desk.locator("svg.level image")).to_be_visible()


@pytest.mark.parametrize("winches", [2, 6])
def test_labels_keep_apart_and_are_44_px_on_a_ship_of_8_or_24_drums(bare, serve, desk, phone, winches):
    act(
        bare,
        create_deck_layout,
        [Station(name, winches, 2 * winches, 0, 6, 6, 4) for name in ("Forecastle", "Poop")],
        0,
        None,
        "mixed",
    )
    act(bare, change_item, item_id(bare, "R1"), {"tag": "WMW-10452-0 / 220871"})
    services = [("head", "breast", "spring"), ("stern", "breast", "spring")]
    places = bare.ship().open_positions
    add_pattern(
        bare,
        lines={position.name: services[position.station == "Poop"][n // 2 % 3] for n, position in enumerate(places)},
    )
    site = serve(bare)
    for page in (desk, phone):
        page.goto(f"{site.url}/plan")
        site.sign_in(page, "crew")
        texts, plates = (page.evaluate(BOXES, f".deck {selector}") for selector in ("text", ".plate"))
        assert len(plates) == 4 * winches
        assert min(min(right - left, bottom - top) for left, top, right, bottom in plates) >= 44
        for boxes in (texts, plates):
            shrunk = [(left, top + 1, right, bottom - 1) for left, top, right, bottom in boxes]  # a line's leading
            assert not [
                (a, b)
                for a, b in combinations(shrunk, 2)
                if a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
            ]


def test_one_tap_on_a_pattern_ticks_its_lines(sample, serve, phone):
    add_pattern(sample, "Two and two", lines={"W1-1": "head", "M2-7": "spring", "M3-9": "spring", "M6-16": "stern"})
    site = serve(sample)
    phone.goto(f"{site.url}/calls/new")
    site.sign_in(phone, "crew")
    phone.get_by_label("Two and two").check()
    expect(phone.locator("[name=positions]:checked")).to_have_count(4)
    phone.get_by_label("W1-2", exact=True).first.check()
    phone.get_by_label("All fast").fill("2026-11-26T08:00")
    phone.get_by_role("button", name="Save").click()
    expect(phone.get_by_text("Two and two: 5 lines")).to_be_visible()

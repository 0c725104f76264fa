"""A round on a phone, where there is often no Wi-Fi."""

import pytest
from playwright.sync_api import expect

from tests.browser.rounds import (
    CUT_R2,
    GOOD_R1,
    OFFLINE,
    card,
    choose_photo,
    find_a_cut,
    mark,
    open_round,
    recorded,
    reopened,
    says,
    send,
)
from tests.support import add_item, codes

CAMERA_TAPS = 3  # outside the page: choose the camera, the shutter, and keep the picture


def test_a_round_of_24_items_with_one_fault_and_a_photo_takes_at_most_40_taps(sample, site, phone, record_property):
    for number in range(9):  # the forecastle has 15 already
        add_item(sample, f"Stopper {number}", "gear", location="Forecastle")
    taps = []
    phone.expose_function("tapped", lambda: taps.append(1))
    phone.add_init_script("addEventListener('pointerdown', () => tapped(), true)")
    phone.reload()

    open_round(phone)
    tags = phone.locator(".entry .tag").all_inner_texts()
    assert len(tags) == 24
    expect(phone.get_by_role("radio", checked=True)).to_have_count(0)
    for tag in tags:
        find_a_cut(phone, tag) if tag == "R2" else mark(phone, tag, "Good")
    assert phone.evaluate("document.documentElement.scrollWidth") == 390
    send(phone, "24 of 24 marked. All sent.")

    record_property("taps", len(taps) + CAMERA_TAPS)
    assert 24 <= len(taps) <= 40 - CAMERA_TAPS
    assert recorded(sample) == sorted(CUT_R2 if tag == "R2" else (tag, "good", [], []) for tag in tags)
    assert "item.repair_needed" in codes(sample, "R2")


def test_a_round_made_out_of_range_is_sent_when_the_connection_returns(sample, site, phone, expected_errors):
    expected_errors.append(OFFLINE)
    open_round(phone)
    phone.context.set_offline(True)
    mark(phone, "R1", "Good")
    find_a_cut(phone, "R2")
    send(phone, "2 not yet sent. No connection")
    assert recorded(sample) == []
    phone.context.set_offline(False)
    says(phone, "All sent")
    assert recorded(sample) == [GOOD_R1, CUT_R2]


def test_a_closed_tab_keeps_the_round_and_every_page_says_that_it_is_not_sent(sample, site, phone):
    open_round(phone)
    mark(phone, "R1", "Good")
    find_a_cut(phone, "R2")
    tab = reopened(phone, f"{site.url}/items")
    tab.get_by_role("link", name="Not yet sent: 2 from the round “Forecastle”").tap()
    expect(card(tab, "R2").get_by_role("checkbox", name="Cuts")).to_be_checked()
    expect(card(tab, "R2").get_by_role("img")).to_be_visible()
    send(tab, "All sent")
    assert recorded(sample) == [GOOD_R1, CUT_R2]
    tab.goto(site.url)
    expect(tab.get_by_text("Not yet sent")).to_have_count(0)


@pytest.mark.parametrize("part_sent", [False, True], ids=["nothing sent", "part sent"])
def test_a_closed_round_reopens_out_of_range(sample, site, phone, expected_errors, part_sent):
    expected_errors.append(OFFLINE)
    address = open_round(phone)
    mark(phone, "R1", "Good")
    if part_sent:
        send(phone, "All sent")
    phone.context.set_offline(True)
    find_a_cut(phone, "R2")
    tab = reopened(phone, address)
    says(tab, "2 of 15 marked")
    tab.context.set_offline(False)
    send(tab, "All sent")
    assert recorded(sample) == [GOOD_R1, CUT_R2]


def test_a_round_outlives_an_expired_sign_in(sample, site, phone, expected_errors):
    expected_errors.append("status of 401")
    open_round(phone)
    mark(phone, "R1", "Good")
    find_a_cut(phone, "R2")
    phone.context.clear_cookies()
    send(phone, "2 not yet sent. Your sign-in has expired")
    phone.get_by_role("link", name="Sign in").tap()
    phone.wait_for_url("**/login?*")
    site.sign_in(phone, "crew")
    says(phone, "All sent")
    assert recorded(sample) == [GOOD_R1, CUT_R2]


def test_a_double_tap_on_send_records_once(sample, site, phone):
    open_round(phone)
    mark(phone, "R1", "Good")
    phone.get_by_role("button", name="Send").evaluate("button => { button.click(); button.click(); }")
    says(phone, "All sent")
    assert recorded(sample) == [GOOD_R1]


def test_a_refused_entry_stays_on_the_phone_while_the_others_go(sample, site, phone, expected_errors):
    expected_errors.append("status of 422")
    open_round(phone)
    mark(phone, "R1", "Good")
    find_a_cut(phone, "R2")
    card(phone, "R2").get_by_text("Measurements and remarks").tap()
    card(phone, "R2").get_by_label("Damage at").fill("500")
    send(phone, "1 not yet sent")
    expect(card(phone, "R2")).to_contain_text("R2 is only 220 m long")
    assert recorded(sample) == [GOOD_R1]
    card(phone, "R2").get_by_label("Damage at").fill("50")
    send(phone, "All sent")
    assert recorded(sample) == [GOOD_R1, CUT_R2]


def test_a_fault_ticked_before_any_result_survives_a_closed_tab(sample, site, phone):
    address = open_round(phone)
    card(phone, "W1").get_by_role("button", name="Details").tap()
    card(phone, "W1").get_by_role("checkbox", name="Brake lining").tap()
    tab = reopened(phone, address)
    mark(tab, "W1", "Good")
    send(tab, "All sent")
    assert recorded(sample) == [("W1", "good", ["lining"], [])]


def test_a_photo_that_is_still_being_stored_when_send_is_tapped_goes_with_its_entry(sample, site, phone):
    open_round(phone)
    phone.evaluate("""() => {
        const read = File.prototype.arrayBuffer, slow = new Promise((resolve) => { window.finishReading = resolve; });
        File.prototype.arrayBuffer = function () { return slow.then(() => read.call(this)); };
    }""")
    mark(phone, "R2", "Repair")
    card(phone, "R2").get_by_role("checkbox", name="Cuts").tap()
    choose_photo(phone, "R2")
    with phone.expect_response("**/rounds/token"):
        phone.get_by_role("button", name="Send").tap()
    phone.evaluate("fetch('/rounds/token').then(finishReading)")
    says(phone, "All sent")
    assert recorded(sample) == [CUT_R2]


def test_an_entry_begun_during_a_slow_send_is_neither_locked_nor_sent_half_written(sample, site, phone):
    open_round(phone)
    mark(phone, "R1", "Good")
    phone.evaluate("""() => {
        const ask = fetch, slow = new Promise((resolve) => { window.connect = resolve; });
        window.fetch = (...request) => slow.then(() => ask(...request));
    }""")
    send(phone, "Sending")
    mark(phone, "R2", "Repair")
    expect(card(phone, "R2").get_by_role("checkbox", name="Cuts")).to_be_enabled()
    phone.evaluate("connect()")
    says(phone, "1 not yet sent")
    assert recorded(sample) == [GOOD_R1]


def test_clear_asks_before_it_deletes_a_photo(sample, site, phone):
    open_round(phone)
    for tag, answer in (("R1", lambda dialog: dialog.accept()), ("R2", lambda dialog: dialog.dismiss())):
        find_a_cut(phone, tag)
        phone.once("dialog", answer)
        card(phone, tag).get_by_role("button", name="Clear").tap()
    send(phone, "1 of 15 marked. All sent")
    assert recorded(sample) == [CUT_R2]

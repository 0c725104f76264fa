"""A round on a phone, where there is often no Wi-Fi."""

import hashlib
import json
from datetime import timedelta

import pytest
from PIL import Image
from playwright.sync_api import expect

from shipmoor.logbook.backups import daily_backup
from shipmoor.logbook.people import CONSOLE
from shipmoor.logbook.restoring import restore_in_place
from shipmoor.store.files import attachment_name
from tests.deck import pattern
from tests.support import TODAY, add_item, codes, item_id
from tests.web.pages import entries, photo

PHOTO = photo((1600, 1200))
OFFLINE = "ERR_INTERNET_DISCONNECTED"
CAMERA_TAPS = 3  # outside the page: choose the camera, the shutter, and keep the picture


@pytest.fixture
def site(serve, sample, phone):
    """The bosun is signed in on the phone."""
    site = serve(sample)
    site.sign_in(phone, "crew")
    return site


def open_round(page, title="Forecastle"):
    page.get_by_role("link", name="Start a round").tap()
    page.get_by_role("link", name=title, exact=True).tap()
    page.wait_for_url("**/rounds/*")
    return page.url


def card(page, tag):
    return page.locator(".entry").filter(has=page.get_by_text(tag, exact=True))


def mark(page, tag, result):
    card(page, tag).get_by_role("radio", name=result).tap()


def choose_photo(page, tag, content=PHOTO):
    with page.expect_file_chooser() as chooser:
        card(page, tag).get_by_label("Add a photo").tap()
    chooser.value.set_files({"name": "cut.jpg", "mimeType": "image/jpeg", "buffer": content})


def find_a_cut(page, tag):
    mark(page, tag, "Repair")
    card(page, tag).get_by_role("checkbox", name="Cuts").tap()
    choose_photo(page, tag)
    expect(card(page, tag).get_by_role("img")).to_be_visible()


def send(page, saying):
    page.get_by_role("button", name="Send").tap()
    says(page, saying)


def says(page, text):
    expect(page.locator("#progress")).to_contain_text(text)


def reopened(page, address):
    context = page.context
    page.close()
    tab = context.new_page()
    tab.goto(address)
    return tab


def recorded(book):
    """Tag, result, faults and the photos' digests of each inspection that the phone sent."""
    ship = book.ship()
    return sorted(
        (
            ship.subject_of(each.record),
            each.record.details["result"],
            list(each.record.details.get("faults", ())),
            [file.sha256 for file in each.attachments],
        )
        for each in entries(book, "inspection", source="web")
    )


GOOD_R1, CUT_R2 = ("R1", "good", [], []), ("R2", "repair", ["cuts"], [hashlib.sha256(PHOTO).hexdigest()])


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


def test_an_entry_whose_reply_was_lost_is_sent_again_and_recorded_once(sample, site, phone, expected_errors):
    expected_errors.append("net::ERR_")
    open_round(phone)
    find_a_cut(phone, "R2")
    site.loses_replies = True
    send(phone, "1 not yet sent. No connection")
    assert recorded(sample) == [("R2", "repair", ["cuts"], [])]  # a photo follows its result
    site.loses_replies = False
    send(phone, "All sent")
    assert recorded(sample) == [CUT_R2]


def test_a_result_changed_after_a_lost_reply_corrects_the_first(sample, site, phone, expected_errors):
    expected_errors.append("net::ERR_")
    open_round(phone)
    mark(phone, "R1", "Unfit")
    site.loses_replies = True
    send(phone, "1 not yet sent. No connection")
    site.loses_replies = False
    mark(phone, "R1", "Good")
    send(phone, "All sent")
    good, unfit = entries(sample, "inspection", source="web")
    assert (good.replaces, good.in_force, unfit.in_force) == (unfit.record.id, True, False)
    assert "change.cleared_fail" in codes(sample, "R1")


def test_each_entry_has_the_day_and_the_person_of_its_marking(sample, site, phone):
    phone.clock.install(time="2031-05-05T12:00:00")  # the phone's own date is wrong, and must not matter
    address = open_round(phone)
    mark(phone, "R1", "Good")
    phone.clock.set_system_time("2031-05-08T12:30:00")
    phone.goto(f"{site.url}/more")
    expect(phone.locator("#unsent")).to_contain_text("An entry has waited")
    phone.get_by_role("button", name="Sign out").tap()
    phone.wait_for_url("**/login")
    site.sign_in(phone, "officer")
    phone.goto(address)
    mark(phone, "R2", "Unfit")
    send(phone, "All sent")
    first, second = (entries(sample, "inspection", tag, source="web")[0].record for tag in ("R1", "R2"))
    assert (first.day, "Bosun" in first.done_by) == (TODAY - timedelta(days=3), True)
    assert (second.day, second.done_by, "Chief Officer" in second.author) == (TODAY, None, True)


def test_the_heading_reaches_earlier_marks_only_when_asked(sample, site, phone):
    open_round(phone)
    mark(phone, "R1", "Good")
    phone.get_by_label("Detailed inspection").check()
    mark(phone, "R2", "Good")
    expect(card(phone, "R2")).to_contain_text("Not yet sent (detailed)")
    send(phone, "All sent")
    assert recorded(sample) == [GOOD_R1]
    mark(phone, "R3", "Good")
    phone.get_by_label("Date, if it was earlier").fill("2026-11-28")
    phone.get_by_role("button", name="Use this for the 1 already marked too").tap()
    send(phone, "3 of 15 marked. All sent")
    assert [each.record.day.day for each in entries(sample, "detailed inspection", source="web")] == [1, 28]


def test_one_persons_unsent_unfit_cannot_be_overwritten_by_the_next(sample, site, phone):
    address = open_round(phone)
    mark(phone, "R1", "Unfit")
    site.sign_in(tab := phone.context.new_page(), "officer")
    tab.goto(address)
    expect(card(tab, "R1").get_by_role("radio", name="Good")).to_be_disabled()
    send(tab, "All sent")
    assert recorded(sample) == [("R1", "unfit", [], [])]


def test_what_a_restore_lost_is_sent_again_and_nothing_twice(sample, site, phone):
    open_round(phone)
    mark(phone, "R1", "Good")
    send(phone, "All sent")
    backup = daily_backup(sample)
    mark(phone, "R2", "Unfit")
    send(phone, "2 of 15 marked. All sent")
    restore_in_place(sample, backup, CONSOLE, "A trial", False, False)
    assert recorded(sample) == [GOOD_R1]
    with phone.expect_response(f"**entry={item_id(sample, 'R2')}"):
        phone.goto(site.url)
    assert recorded(sample) == [GOOD_R1, ("R2", "unfit", [], [])]


def test_a_large_photo_shrinks_upright_and_one_can_be_removed(sample, site, phone):
    open_round(phone)
    mark(phone, "R2", "Repair")
    choose_photo(phone, "R2")
    choose_photo(phone, "R2", photo((6000, 4000), orientation=6))
    expect(card(phone, "R2").get_by_role("img")).to_have_count(2)
    card(phone, "R2").get_by_role("button", name="Remove photo").first.tap()
    send(phone, "All sent")
    [file] = entries(sample, "inspection", source="web")[0].attachments
    with Image.open(sample.folder / attachment_name(file.sha256)) as picture:
        assert picture.size == (1334, 2000)


def test_a_refused_photo_does_not_hold_its_result_back(sample, site, phone, expected_errors, monkeypatch):
    expected_errors.append("status of 422")
    monkeypatch.setattr("shipmoor.store.photos.GREATEST_PIXELS", 10**6)
    open_round(phone)
    find_a_cut(phone, "R2")
    send(phone, "1 not yet sent")
    expect(card(phone, "R2")).to_contain_text("million pixels")
    assert recorded(sample) == [("R2", "repair", ["cuts"], [])]
    card(phone, "R2").get_by_role("button", name="Remove photo").tap()
    says(phone, "All sent")


def test_a_defect_is_reported_out_of_range_and_goes_from_any_page(sample, site, phone, expected_errors):
    expected_errors.append(OFFLINE)
    with phone.expect_request_finished(lambda request: "defect.js" in request.url):
        open_round(phone)
    phone.context.set_offline(True)
    phone.get_by_role("link", name="Report a defect").tap()
    phone.get_by_label("What is wrong").fill("Roller seized")
    phone.get_by_label("Take a photo").set_input_files({"name": "a.jpg", "mimeType": "image/jpeg", "buffer": PHOTO})
    expect(phone.get_by_role("img")).to_be_visible()
    phone.get_by_role("button", name="Report it").tap()
    expect(phone.get_by_text("No connection")).to_contain_text("Tell the master in person now")
    expect(phone.get_by_label("What is wrong")).to_be_disabled()
    context = phone.context
    phone.close()
    context.set_offline(False)
    tab = context.new_page()
    with tab.expect_response("**/outbox/photo"):
        tab.goto(f"{site.url}/items")
    expect(tab.get_by_text("Not yet sent")).to_have_count(0)
    [report] = entries(sample, "defect")
    assert (report.record.remarks, len(report.attachments)) == ("Roller seized", 1)


def test_a_round_that_release_1_0_0_left_on_the_phone_arrives(sample, site, phone):
    first, second = item_id(sample, "R1"), item_id(sample, "R2")
    left = {
        "title": "Forecastle",
        "url": f"/rounds/0123456789ab?title=Forecastle&items={first},{second}",
        "openedBy": "Able Seaman",
        "heading": {"day": ["2026-11-29"]},
        "entries": {
            first: {"values": {f"i{first}-result": ["good"]}, "photos": []},
            second: {"values": {f"i{second}-result": ["repair"], f"i{second}-faults": ["cuts"]}, "photos": ["old"]},
        },
    }
    phone.evaluate(
        """([round, bytes]) => new Promise((resolve) => {
            localStorage.setItem("round:0123456789ab", round);
            const opening = indexedDB.open("shipmoor", 1);
            opening.onupgradeneeded = () => opening.result.createObjectStore("photos");
            opening.onsuccess = () => {
                const photo = { name: "cut.jpg", type: "image/jpeg", bytes: new Uint8Array(bytes).buffer };
                const writing = opening.result.transaction("photos", "readwrite");
                writing.objectStore("photos").put(photo, "old");
                writing.oncomplete = resolve;
            };
        }).then(() => null)""",
        [json.dumps(left), list(PHOTO)],
    )
    phone.reload()
    phone.get_by_role("link", name="Not yet sent: 2 from the round “Forecastle”").tap()
    send(phone, "All sent")
    assert recorded(sample) == [GOOD_R1, CUT_R2]
    records = [each.record for each in entries(sample, "inspection", source="web")]
    assert {(each.day.isoformat(), each.done_by) for each in records} == {("2026-11-29", "Able Seaman")}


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
    card(phone, "R2").get_by_label("Damage at").fill("500")
    send(phone, "1 not yet sent")
    expect(card(phone, "R2")).to_contain_text("R2 is only 220 m long")
    assert recorded(sample) == [GOOD_R1]
    card(phone, "R2").get_by_label("Damage at").fill("50")
    send(phone, "All sent")
    assert recorded(sample) == [GOOD_R1, CUT_R2]


def test_a_fault_ticked_before_any_result_survives_a_closed_tab(sample, site, phone):
    address = open_round(phone)
    card(phone, "W1").get_by_role("button", name="Checklist and photo").tap()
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


def test_a_port_calls_exceptions_outlast_a_change_of_pattern(sample, site, phone):
    pattern(sample, "Port")
    pattern(sample, "Short", "starboard", {"W1-1": "head", "W1-2": "head", "M6-15": "stern"})
    phone.goto(f"{site.url}/calls/new")
    phone.get_by_role("radio", name="Port").tap()
    phone.get_by_role("checkbox", name="W1-2").tap()
    phone.get_by_role("radio", name="Short").tap()
    expect(phone.locator("[name=positions]:checked")).to_have_count(2)

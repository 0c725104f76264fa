"""Doing a round on a phone, for the tests of rounds and of the outbox."""

import hashlib

from playwright.sync_api import expect

from tests.web.pages import entries, photo

PHOTO = photo((1600, 1200))
OFFLINE = "ERR_INTERNET_DISCONNECTED"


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
            ship.subject_of(entry.record),
            entry.record.details["result"],
            list(entry.record.details.get("faults", ())),
            [file.sha256 for file in entry.attachments],
        )
        for entry in entries(book, "inspection", source="web")
    )


GOOD_R1, CUT_R2 = ("R1", "good", [], []), ("R2", "repair", ["cuts"], [hashlib.sha256(PHOTO).hexdigest()])

"""Every page that a link leads to: accessible, within a phone's width, and (by the fixtures) free of console errors."""

import math
import re
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.base import AXE_SCRIPT

from shipmoor.logbook.book import Logbook
from tests.sizes import sized
from tests.support import SAMPLES, log_record

FILES = re.compile(r"\.(pdf|csv|xlsx|json)\b|^/files/|/archives/|download")
MOST_PAGES = sized(quick=10, full=math.inf)
FAULTS = """async () => {
  const { violations } = await axe.run({ resultTypes: ["violations"], preload: false });
  const faults = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 100)}`);
  const { scrollWidth, clientWidth } = document.documentElement;
  return scrollWidth > clientWidth ? [...faults, "scrolls sideways"] : faults;
}"""


def sort_of(address):
    """One page represents all that differ only in a number or a filter."""
    path = urlsplit(address).path
    return re.sub(r"/[0-9a-f]{12,}|/\d+", "/N", path) + "".join(re.findall(r"tab=\w+|revision=0", address))


def faults_of(page):
    # The check's own script is run by the browser's debugger, so the page's security policy stays in force.
    page.evaluate(AXE_SCRIPT)
    return page.evaluate(FAULTS)


def crawl(site, page, starts):
    waiting, seen, faults = list(starts), set(), {}
    while waiting and len(faults) < MOST_PAGES:
        address = waiting.pop(0)
        if FILES.search(address) or (sort_of(address) in seen and address not in starts):
            continue
        seen.add(sort_of(address))
        assert page.goto(site.url + address).status == 200, address
        page.evaluate("document.querySelectorAll('details').forEach((each) => each.open = true)")
        faults[address] = faults_of(page)
        waiting += [
            link
            for link in page.eval_on_selector_all("a[href^='/']", "all => all.map((a) => a.getAttribute('href'))")
            if link not in starts
        ]
    return faults


def test_every_page_on_a_phone(demo, serve, phone):
    ship = demo.ship()
    change = log_record(demo, "fit", "L21", "W1-1", by="officer")
    offer = log_record(demo, "offer", supplier="A quotation with a long name of its own", kind="line")
    site, worn = serve(demo, demo=True), ship.item_with_tag("L3").id
    phone.goto(f"{site.url}/login")
    faults = {"/login": faults_of(phone)}
    phone.get_by_role("button", name="Master").click()
    faults |= crawl(
        site,
        phone,
        [
            "/",
            f"/items/{worn}",
            f"/replace/changes/{change}",
            f"/replace/1/offers/{offer}",
            "/plan/revisions?from=1&to=0",
        ],
    )
    assert len(faults) > sized(quick=MOST_PAGES, full=70)
    assert {address: listed for address, listed in faults.items() if listed} == {}


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_main_pages_at_a_desk_by_day_and_by_night(demo, serve, desk, scheme):
    site, faults = serve(demo, demo=True), {}
    desk.emulate_media(color_scheme=scheme)
    desk.goto(f"{site.url}/login")
    desk.get_by_role("button", name="Master").click()
    item = f"/items/{demo.ship().item_with_tag('T37').id}"
    for address in sized(quick=("/", item), full=("/", "/items", item, "/replace", "/plan", "/survey")):
        desk.goto(site.url + address)
        faults[address] = faults_of(desk)
    assert {address: listed for address, listed in faults.items() if listed} == {}


def test_the_pages_that_only_a_form_leads_to(bare, serve, phone, tmp_path):
    site, faults = serve(bare), {}
    site.sign_in(phone, "master")
    faults["empty home"] = faults_of(phone)
    for address, button, arrived in (
        ("/import", "Show me the rows", "Ready to import"),
        ("/survey/pack", "Build the pack", "is ready"),
        ("/backups", "Make a backup", "is ready"),
    ):
        phone.goto(site.url + address)
        if address == "/import":
            phone.get_by_label("File").set_input_files(SAMPLES / "as-kept" / "register.xlsx")
        phone.get_by_role("button", name=button).click()
        phone.get_by_role("heading", name=arrived).wait_for()
        faults[address] = faults_of(phone)
    with Logbook(tmp_path / "new", create=True) as book, type(site)(book).running() as new:
        phone.goto(new.url)
        faults["first run"] = faults_of(phone)
    assert {address: listed for address, listed in faults.items() if listed} == {}

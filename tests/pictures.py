"""Make the manual's pictures from the two made-up ships: `python -m tests.pictures`."""

import shutil
import tempfile
from io import BytesIO
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from shipmoor import demo
from shipmoor.logbook.book import Logbook
from tests.browser.conftest import Site
from tests.support import run

PICTURES = Path(__file__).parent.parent / "docs/pictures"
DESK, PHONE = {"width": 1100, "height": 760}, {"width": 390, "height": 700}


def keep(page, name):
    Image.open(BytesIO(page.screenshot())).convert("RGB").quantize(128).save(PICTURES / f"{name}.png", optimize=True)


def on_board(browser, site):
    for name, role, path in (
        ("home", "master", "/"),
        ("master", "master", "/replace"),
        ("officer", "officer", "/plan"),
        ("surveyor", "surveyor", "/survey"),
    ):
        site.sign_in(page := browser.new_page(viewport=DESK), role)
        page.goto(site.url + path)
        if name == "officer":
            page.locator("svg.level").first.evaluate("drawing => drawing.scrollIntoView({block: 'center'})")
        keep(page, name)
    site.sign_in(page := browser.new_page(viewport=PHONE), "crew")
    page.goto(f"{site.url}/rounds")
    page.get_by_role("link", name="Forecastle", exact=True).click()
    page.get_by_role("radio", name="Good").first.check()
    page.get_by_role("radio", name="Repair").nth(1).check()
    page.locator(".entry").first.evaluate("card => card.scrollIntoView()")
    keep(page, "crew")


with tempfile.TemporaryDirectory() as name, sync_playwright() as driver:
    scratch, browser = Path(name), driver.chromium.launch(executable_path=shutil.which("chromium"))
    (mail := scratch / "mail").mkdir()
    for which in ("tanker", "bulk-carrier"):
        with Logbook(scratch / which, create=True) as book:
            demo.build(book, which)
            for number in range(2):
                run(book.folder, "status", "-o", mail / f"{which}-{number}")
            if which == "tanker":
                with Site(book, demo=True).running() as site:
                    on_board(browser, site)
    run(None, "fleet", mail)
    page = browser.new_page(viewport=DESK | {"height": 420})
    page.goto((mail / "report/index.html").as_uri())
    keep(page, "office")

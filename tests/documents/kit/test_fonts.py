"""Names in every PDF."""

import unicodedata
from io import BytesIO
from pathlib import Path

import matplotlib
import pytest
from pypdf import PdfReader

from shipmoor.documents.survey.pack import build_pack
from shipmoor.logbook.master.ship_setup import change_particulars
from tests.deck import set_settings
from tests.documents.survey.test_pack import contents_of
from tests.support import act, change_item, client_for, item_id, pdf_pages, position_id
from tests.web.pages import send

NAMES = "Łódź Ægir Ωκεανός Надія Hải Phượng"
DEJAVU, GEORGIAN = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), "\N{GEORGIAN LETTER AN}"


def every_pdf(book, tmp_path):
    set_settings(book, label_address="http://ship-office:8620")
    client, line = client_for(book, "master"), item_id(book, "L")
    addresses = (
        "/design.pdf", "/plan/plan.pdf", "/plan/pilot.pdf", "/management-plan.pdf",
        f"/replace/{position_id(book, 'P1')}/specification.pdf", f"/labels.pdf?item={line}",
        f"/rounds/sheet.pdf?items={line}",
    )  # fmt: skip
    build_pack(book, tmp_path / "pack.zip")
    pdfs = {address: client.get(address).data for address in addresses}
    pdfs["report"] = contents_of(tmp_path / "pack.zip")["report.pdf"]
    return {name: " ".join(pdf_pages(content)) for name, content in pdfs.items()}


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_latin_greek_cyrillic_and_vietnamese_names_print_in_every_pdf(deck, tmp_path, form):
    act(deck, change_particulars, {"name": unicodedata.normalize(form, NAMES)})
    assert [name for name, text in every_pdf(deck, tmp_path).items() if NAMES not in text or "[U+" in text] == []


def test_a_letter_that_the_font_lacks_prints_as_its_code_in_every_pdf(deck, tmp_path):
    act(deck, change_particulars, {"name": "Star 海"})
    change_item(deck, "L", certificate="証-1")
    texts = every_pdf(deck, tmp_path)
    assert [name for name, text in texts.items() if "Star [U+6D77]" not in text] == []
    assert "[U+8A3C]-1" in texts["report"] and "Another font can be set" in texts["report"]


def test_an_extra_font_supplies_the_letter_and_its_loss_brings_the_code_back(deck, tmp_path):
    act(deck, change_particulars, {"name": f"Star {GEORGIAN}"})
    master, code = client_for(deck, "master", csrf=True), f"[U+{ord(GEORGIAN):04X}]"
    assert code in pdf_pages(master.get("/design.pdf").data)[0]
    send(master, "/settings/installation", font_path=str(DEJAVU))
    content = master.get("/design.pdf").data
    assert GEORGIAN in pdf_pages(content)[0] and code not in pdf_pages(content)[0]
    assert any(
        "DejaVu" in font["/BaseFont"] for font in PdfReader(BytesIO(content)).pages[0]["/Resources"]["/Font"].values()
    )
    set_settings(deck, font_path=str(tmp_path / "gone.ttf"))
    assert code in pdf_pages(master.get("/design.pdf").data)[0]


def test_a_file_that_is_no_font_is_refused(deck):
    send(client_for(deck, "master", csrf=True), "/settings/installation", font_path=__file__, status=422)
    assert deck.ship().settings.font_path is None

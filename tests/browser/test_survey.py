import threading
import zipfile

from playwright.sync_api import expect

from shipmoor.documents.survey import pack
from tests.browser.test_first_run import follow
from tests.support import pdf_pages, run_json


def test_a_surveyor_goes_from_sign_in_to_a_downloaded_and_verified_pack(sample, serve, desk, tmp_path, monkeypatch):
    progress_seen, print_report = threading.Event(), pack.survey_report_pdf
    monkeypatch.setattr(pack, "survey_report_pdf", lambda contents: progress_seen.wait(30) and print_report(contents))
    site, main = serve(sample), desk.get_by_role("main")
    site.sign_in(desk, "surveyor")
    follow(desk, "Survey")
    expect(main.get_by_role("listitem").filter(has_text="Periodic inspection")).to_contain_text("Overdue: R12")

    follow(desk, "Survey pack")
    desk.get_by_role("button", name="Build the pack").click()
    expect(main.get_by_role("progressbar", name="Printing the report")).to_be_visible()
    progress_seen.set()
    expect(main).to_contain_text("Intact:")
    seal, path = desk.locator("#seal").inner_text(), tmp_path / "pack.zip"
    with desk.expect_download() as download:
        follow(desk, "Download the pack")
    download.value.save_as(path)

    follow(desk, "Survey")
    follow(desk, "Verify the records")
    desk.get_by_label("An earlier seal").fill(seal)
    desk.get_by_text("Verify a survey pack instead").click()
    desk.get_by_label("Survey pack (zip file)").set_input_files(path)
    desk.get_by_role("button", name="Verify", exact=True).click()
    expect(main.get_by_role("heading", level=1)).to_have_text("Verify a survey pack")
    expect(main).to_contain_text("matches the seal")
    assert run_json(None, "verify", path, "--seal", seal)["ok"]

    with zipfile.ZipFile(path) as archive:
        assert seal in pdf_pages(archive.read("report.pdf"))[0]
        archive.extractall(tmp_path / "unzipped")
    desk.goto((tmp_path / "unzipped" / "index.html").as_uri())
    expect(main).to_contain_text(seal)

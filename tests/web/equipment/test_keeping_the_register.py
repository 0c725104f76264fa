import pytest

from tests.support import client_for, codes, item_id, t
from tests.web.pages import PDF, PageForm, entries, item_page, link, marked_fields, send, words

LINE = {"material": "hmpe", "diameter_mm": "26", "length_m": "220", "ldbf_n": "61"}


def test_a_delivery_of_sixteen_lines_is_entered_once(sample, officer):
    send(officer, "/items/new/line", tag="N01", count="16", certificate="D-100", number_certificates="yes", **LINE)
    delivered = [item for item in sample.ship().items.values() if item.tag.startswith("N")]
    assert [(item.tag, item.certificate, item.ldbf_n) for item in delivered] == [
        (f"N{number:02}", f"D-{99 + number}", t(61)) for number in range(1, 17)
    ]


def test_a_delivery_that_runs_into_a_taken_tag_adds_nothing(sample, officer):
    refused = send(officer, "/items/new/line", status=422, tag="r0", count="3", **LINE)
    assert marked_fields(refused) == ["tag"]
    assert "“R1” is already in the register" in words(refused)
    assert sample.ship().item_with_tag("r0") is None


def test_adding_more_like_an_item_copies_its_figures_but_not_its_certificate_or_hours(sample, officer):
    form = PageForm(officer.get(link(officer.get(item_page(sample, "R1")), "Add more like it")))
    assert (form["ldbf_n"], form["diameter_mm"]) == ("60 t", "26")
    assert [form[name] for name in ("tag", "certificate", "opening_hours", "in_service")] == [""] * 4


@pytest.mark.parametrize(
    ("kind", "asked", "not_asked"),
    [
        (
            "line",
            {"ldbf_n", "splice", "linear_density_kg_m", "tenacity_n_tex", "stiffness_n", "temperature_min_c",
             "temperature_max_c", "compression_fatigue", "corrosion_protection", "end_for_end_months"},
            {"swl_n", "brake_capacity_n", "tow_n"},
        ),
        ("tail", {"ldbf_n", "material", "length_m"}, {"swl_n", "end_for_end_months"}),
        ("shackle", {"swl_n", "max_wear"}, {"ldbf_n", "material", "brake_capacity_n"}),
        ("winch", {"brake_capacity_n", "hauling_n"}, {"ldbf_n", "material", "length_m"}),
        ("capstan", {"hauling_n"}, {"brake_capacity_n", "ldbf_n"}),
        ("fitting", {"swl_n", "tow_n", "contact_diameter_mm"}, {"ldbf_n", "hauling_n", "opening_hours"}),
        ("gear", {"swl_n", "mass_kg"}, {"ldbf_n", "brake_capacity_n", "tow_n"}),
    ],
)  # fmt: skip
def test_a_form_asks_only_for_what_its_kind_has(officer, kind, asked, not_asked):
    assert PageForm(officer.get(f"/items/new/{kind}")).values.keys() & (asked | not_asked) == asked


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("ldbf_n", ("nan", "inf", "-60", "0", "60000", "1e999", "sixty")),
        ("diameter_mm", ("NaN", "-26", "2600")),
        ("length_m", ("nan", "-1", "220000")),
        ("count", ("nan", "0", "1.5", "1000")),
        ("received", ("2026-12-25", "0026-01-01", "2026-02-30")),
    ],
)
def test_an_impossible_figure_is_refused_at_its_field_and_the_typing_is_kept(sample, officer, name, figures):
    for figure in figures:
        typed = {**LINE, "tag": "N1", "remarks": "First line\nSecond <line>", name: figure}
        refused = send(officer, "/items/new/line", status=422, **typed)
        assert marked_fields(refused) == [name], figure
        assert {name: PageForm(refused)[name] for name in typed} == typed
    assert sample.ship().item_with_tag("N1") is None


def test_a_weak_line_is_recorded_and_flagged_at_once(sample, officer):
    page = words(send(officer, "/items/new/line", tag="N1", **LINE | {"ldbf_n": "54"}))
    assert "Line too weak" in page.partition("Overview")[2]
    assert "90%" in page


@pytest.mark.parametrize("tag", ["R10452-1 / 220872", '<b>&"', "Ø 5%?#'+"])
def test_an_awkward_tag_is_shown_as_typed_and_can_be_found(sample, master, tag):
    send(master, "/items/new/line", tag=tag, **LINE | {"ldbf_n": "54"})
    send(master, f"/records/new/fit?item={item_id(sample, tag)}", position_id="W1-1 (now R1)")
    send(master, f"/defects/new?item={item_id(sample, tag)}", remarks="Chafed")
    assert master.get("/find", query_string={"tag": tag.lower()}).location == item_page(sample, tag)
    assert PageForm(master.get(item_page(sample, tag, "edit")))["tag"] == tag
    round_page = link(master.get("/rounds"), "Forecastle")
    for address in ("/", "/items", "/positions", "/records", "/defects", "/due", "/revalidations", round_page):
        page = master.get(address)
        assert tag in words(page), address
        assert '<b>&"' not in page.text


def test_saving_an_untouched_form_changes_nothing(sample, officer):
    before = dict(sample.ship().items)
    for tag in ("R10452-0 / 220871", "R1", "RT1", "W1", "B1"):
        send(officer, item_page(sample, tag, "edit"))
    assert sample.ship().items == before


def test_changed_particulars_are_judged_at_once_and_the_old_value_stays_in_the_history(sample, officer):
    page = words(send(officer, item_page(sample, "PR2", "edit"), swl_n="64"))
    assert "Cleared: PR2: Fitting too weak" in page
    assert "44 t" in page.partition("Latest records")[2]
    assert codes(sample, "PR2") == {"change.cleared_fail"}


def test_the_second_of_two_people_editing_one_item_is_told_what_the_first_changed(sample, officer, master):
    address = item_page(sample, "R17", "edit")
    opened = PageForm(officer.get(address))
    send(master, address, ldbf_n="55")
    refused = send(officer, address, opened, 409, location="Steering gear room")
    assert "LDBF is now 55 t" in words(refused)
    assert PageForm(refused)["location"] == "Steering gear room"
    assert sample.ship().item_with_tag("R17").location == "Bosun store"
    send(officer, address, PageForm(refused), ldbf_n="55")
    item = sample.ship().item_with_tag("R17")
    assert (item.ldbf_n, item.location) == (t(55), "Steering gear room")


def test_one_certificate_covers_many_items(sample, officer):
    covered = [str(item_id(sample, tag)) for tag in ("R19", "R20")]
    send(officer, "/documents/new/certificate", title="Batch 7", items=covered, files=[("batch.pdf", PDF)])
    surveyor = client_for(sample, "surveyor")
    for tag in ("R19", "R20"):
        with surveyor.get(link(surveyor.get(item_page(sample, tag)), "batch.pdf")) as scan:
            assert (scan.mimetype, scan.data) == ("application/pdf", PDF)
    assert "batch.pdf" not in surveyor.get(item_page(sample, "R21")).text
    assert "Batch 7 batch.pdf R19, R20" in words(surveyor.get("/documents"))


def test_a_certificate_needs_both_a_file_and_an_item(sample, officer):
    address = "/documents/new/certificate"
    assert marked_fields(send(officer, address, status=422, files=[("batch.pdf", PDF)])) == ["items"]
    assert "Attach the certificate" in words(send(officer, f"{address}?item={item_id(sample, 'R20')}", status=422))
    assert entries(sample, "certificate") == []


def test_a_design_document_with_no_item_belongs_to_the_ship(officer):
    assert "deck.pdf The ship" in words(send(officer, "/documents/new/design", files=[("deck.pdf", PDF)]))


def test_an_items_page_shows_its_figures_against_their_limits(sample, crew):
    page = crew.get(item_page(sample, "R5"))
    assert "100.0% of MBLSD; the window is 100.0 to 105.0" in page.text
    assert "Working load limit (WLL): 30 t" in words(page)
    assert "at PR1: 11.5; the maker's minimum is 15" in words(page)

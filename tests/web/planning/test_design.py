from shipmoor.logbook import clock
from shipmoor.logbook.master.ship_setup import change_particulars
from shipmoor.logbook.records import Draft, log
from shipmoor.ship.records import Event
from tests.support import act, client_for, codes, pdf_pages, t

BIG = {"equipment_number": "3000", "a1_m2": "3500"}  # 700 kN


def test_the_page_and_the_pdf_show_each_step_with_its_clause(bare):
    client = client_for(bare, "surveyor")
    for text in (client.get("/design").text, " ".join(pdf_pages(client.get("/design.pdf").data))):
        for expected in ("60 t (588.4 kN), documented", "0.1 × 2,350 + 350", "A.3.2.1", "2,987.6"):
            assert expected in text
        assert "[U+" not in text


def test_a_calculation_replaces_a_documented_mblsd_only_with_a_reason(sample):
    master = client_for(sample, "master")
    master.post("/design/edit", data={**BIG, "basis": "documented", "mblsd_n": "60 t"})
    assert (sample.ship().mblsd_n, sample.ship().design["calculated"]["mblsd_n"]) == (t(60), 700_000)

    refused = master.post("/design/edit", data={**BIG, "basis": "calculated"})
    assert "Give your reason" in refused.text
    assert sample.ship().mblsd_n == t(60)

    master.post("/design/edit", data={**BIG, "basis": "calculated", "remarks": "The yard's figure was for her sister."})
    assert "line.ldbf_low" in codes(sample, "R1")
    assert "71.4 t (700 kN), calculated" in master.get("/plan?tab=design").text
    assert master.get("/design").text.count("/design?record=") == 3


def test_tiers_are_typed_as_rows(bare):
    hull = {"displacement_t": "1000", "breadth_m": "12", "freeboard_m": "2", "side_area_m2": "200"}
    form = {**hull, "basis": "documented", "mblsd_n": "60", "tiers2_height_m": "2,5"}
    master = client_for(bare, "master")
    assert "Breadth 3” is needed" in master.post("/design/edit", data=form).text
    page = master.post("/design/edit", data={**form, "tiers2_breadth_m": "8"}, follow_redirects=True)
    assert "<b>228</b>" in page.text  # 100 + 2 × 4.5 × 12 + 20


def test_a_change_of_ship_type_is_calculated_again_and_keeps_the_documented_mblsd(bare):
    act(bare, change_particulars, {"type": "gas carrier"})
    assert (bare.ship().design["calculated"]["head_stern_breast_lines"], bare.ship().mblsd_n) == (8, t(60))


def test_the_working_does_not_describe_an_old_ship_as_new(bare):
    page = client_for(bare, "surveyor").get("/design").text
    assert "For a new ship under 3,000 GT" in page and "New, and" not in page


def _page_and_pdf(client):
    return client.get("/design").text, " ".join(" ".join(pdf_pages(client.get("/design.pdf").data)).split())


def test_service_chain_and_wire_are_typed_on_the_form_and_shown_with_their_clauses(bare):
    master = client_for(bare, "master")
    form = {
        "basis": "documented", "mblsd_n": "60 t", "equipment_number": "160", "length_m": "30",
        "tug_notation": "tug", "bollard_pull_n": "300 kN", "service": "specified coastal",
        "capstan_hauling_n": "100 kN", "capstan_brake_n": "160 kN",
        "chain_grade": "2", "chain_stopper": "no", "wire_for_chain": "yes",
    }  # fmt: skip
    master.post("/design/edit", data=form)
    for text in _page_and_pdf(master):
        for expected in ("2 anchors of 360 kg", "0.8 × 179", "10.3.3", "412.5 m", "250 kN", "(600 kN)", "Rec.10 1.3.2"):
            assert expected in text
        assert "[U+" not in text
    assert bare.ship().design["inputs"]["chain_stopper"] is False


def test_the_wind_that_a_low_mblsd_holds_is_shown_in_the_summary(bare):
    master = client_for(bare, "master")
    master.post("/design/edit", data={**BIG, "a1_m2": "6500", "basis": "documented", "mblsd_n": "60 t"})
    for text in _page_and_pdf(master):
        assert "19.2 m/s, which is under the floor" in text.split("Which rules apply")[0]  # 25 × √(588.4 / 1,000)


def test_a_missing_figure_is_named_by_its_label_and_not_its_key(bare):
    for text in _page_and_pdf(client_for(bare, "surveyor")):
        assert "Greatest capstan hauling force" in text
        assert "capstan_hauling" not in text and "chain_breaking" not in text


def test_a_basis_saved_with_figures_since_corrected_says_so_until_it_is_saved_again(bare):
    master, old = client_for(bare, "master"), bare.ship().design
    assert "has been corrected" not in master.get("/design").text
    details = {**old, "inputs": {**old["inputs"], "naval": True}}  # with a merchant ship's lines
    act(bare, log, Draft(Event.DESIGN_BASIS, clock.today(), details=details, derived=details))
    assert all("has been corrected" in text for text in _page_and_pdf(master))
    master.post("/design/edit", data={**BIG, "naval": "yes", "basis": "documented", "mblsd_n": "60 t"})
    assert "has been corrected" not in master.get("/design").text

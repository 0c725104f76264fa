import pytest
from pytest import approx

from shipmoor.demo.outfit import EXPOSURE
from shipmoor.documents.berth_content import verdict_of
from shipmoor.logbook.berths import save_berth, save_exposure
from shipmoor.rules.berth_check import check_berth
from shipmoor.ship.berths import berths_of
from tests.support import TODAY, act, change_item, client_for, note, pdf_pages, position_id, t

QUAY = {"name": "Jetty <1>", "side": "starboard", "quay_m": 6, "low_water_m": 0, "high_water_m": 3}
SPACING = {"spacing_m": 25, "setback_m": 30, "fender_spacing_m": 30}


@pytest.fixture
def berth(sample):
    """An officer makes a simple quay from the pages."""
    officer = client_for(sample, "officer")
    assert officer.get("/berths/new").location == "/berths/ship"
    assert officer.post("/berths/ship", data=EXPOSURE).status_code == 302
    return int(officer.post("/berths/new", data=QUAY | SPACING).location.rpartition("/")[2])


def changed(book, key, **values):
    act(book, save_berth, key, {**berths_of(book.ship())[key].details, **values})
    return check_berth(book.ship(), key, TODAY)


def flags(check):
    return " ".join(text for _, text in check.flags)


def test_the_page_and_the_report_give_the_result_and_own_up_to_defaults(sample, berth):
    surveyor = client_for(sample, "surveyor")
    page, report = (
        surveyor.get(f"/berths/{berth}").text,
        " ".join(pdf_pages(surveyor.get(f"/berths/{berth}/report.pdf").data)),
    )
    for expected in (
        "25 m/s of wind and 1 m/s of current",
        "MBLSD needed",
        "If any one line is lost",
        "passing ships",
        "40 times the break force, for hmpe",
        "Rough current coefficients",
        "W2-3: RT3, unfit for use",
        "24 winds × 6 currents",
    ):
        assert expected in page
        assert expected in report
    assert "Jetty &lt;1&gt;" in page
    assert "[U+" not in report


def test_it_uses_what_is_rigged_today(sample, berth):
    before = {each.position.name: each for each in check_berth(sample.ship(), berth, TODAY).rigged}
    assert (before["W1-1"].limit_n, before["M3-9"].limit_n) == approx((t(30), t(43) / 2), abs=1)
    note(sample, "fit", "R20", "W1-1")
    note(sample, "remove", "R2")
    check = check_berth(sample.ship(), berth, TODAY)
    assert (check.rigged[0].line.tag, check.rigged[0].limit_n, len(check.rigged)) == ("R20", t(53.5) / 2, 15)
    assert "W1-2 has no line now" in flags(check)


def test_a_light_load_on_unfit_lines_is_no_all_clear(sample, berth):
    check = changed(sample, berth, wind_ms=5)
    assert check.greatest_share < 100
    assert verdict_of(check)[0] == "fail"
    assert "brake would render" not in flags(check)


def test_a_gale_overloads_the_brakes_and_the_mblsd_needed_is_twice_the_greatest_load(sample, berth):
    check = changed(sample, berth, wind_ms=58)
    assert "over its brake's tested setting of 36 t" in flags(check)
    assert check.mblsd_needed_n == approx(2000 * max(each.tension_kn for each in check.worst))
    assert min(check.limiting_winds.values()) < 58


def test_at_the_limiting_wind_the_worst_line_is_at_its_limit(sample, berth):
    limit_ms = min(check_berth(sample.ship(), berth, TODAY).limiting_winds.values())
    assert 98.5 < changed(sample, berth, wind_ms=limit_ms).greatest_share <= 100


def test_with_no_fenders_she_is_not_held_and_no_load_is_given(sample, berth):
    check = changed(sample, berth, fenders=[])
    assert (check.greatest_share, check.mblsd_needed_n) == (None, None)
    assert "She is not held" in client_for(sample, "crew").get(f"/berths/{berth}").text


def test_her_own_figures_replace_the_defaults(sample, berth):
    table = "0 -0,2 0 0\n90 0 1.5 0\n180 0.2 0 0"
    act(sample, save_exposure, {**EXPOSURE, "loaded_current_table": table, "ballast_current_table": table})
    change_item(sample, "R1", stiffness_n=t(2000))
    check = check_berth(sample.ship(), berth, TODAY)
    assert not any("current" in each or "R1" in whose for each, whose in check.defaults.items())
    assert check.conditions[0].mooring.lines[0].stretch.greatest_kn == approx(2000 * 9.80665)


def test_editing_leads_by_hand(sample, berth):
    officer, names = client_for(sample, "officer"), ("W1-1", "W1-2", "W2-3", "W2-4")
    rows = {"bollards1_x_m": "130", "bollards1_setback_m": "30", "fenders0_x_m": "0"}  # the first bollard is blanked
    form = {**QUAY, **rows, **{f"lead{position_id(sample, name)}": "2" for name in names}}
    assert (
        "no bollard 1"
        in officer.post(f"/berths/{berth}/edit", data={**form, f"lead{position_id(sample, 'M1-5')}": "1"}).text
    )
    assert "Bollard 1 has 4 lines" in officer.post(f"/berths/{berth}/edit", data=form, follow_redirects=True).text
    officer.post(f"/berths/{berth}/edit", data={**form, "closed": "yes"})
    assert berths_of(sample.ship()) == {}


def test_a_bad_table_is_refused_at_its_field(sample):
    answer = client_for(sample, "officer").post(
        "/berths/ship", data={**EXPOSURE, "loaded_wind_table": "0 1 0 0\n90 0 1 0"}
    )
    assert 'id="loaded_wind_table-error">The angles' in answer.text


def test_a_spring_on_her_far_side_is_flagged(sample, berth):
    assert "far side" not in flags(check_berth(sample.ship(), berth, TODAY))
    change_item(sample, "C7", x_m=40, y_m=16)
    assert "far side from the quay: M2-7." in flags(check_berth(sample.ship(), berth, TODAY))


def test_fenders_beyond_her_ends_do_not_hold_her(sample, berth):
    check = changed(sample, berth, fenders=[{"x_m": -400}, {"x_m": 400}])
    assert check.greatest_share is None
    assert "Fender 2 is beyond her ends" in flags(check)


def test_the_mblsd_needed_is_credited_to_rec_10_only_in_its_weather(sample, berth):
    surveyor = client_for(sample, "surveyor")
    assert "MBLSD needed (Rec.10 A.5.9)" in surveyor.get(f"/berths/{berth}").text
    changed(sample, berth, wind_ms=12)
    assert "A.5.9" not in surveyor.get(f"/berths/{berth}").text

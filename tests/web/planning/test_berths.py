import numpy as np
import pytest
from pytest import approx

from shipmoor.berth_check.check import check_berth
from shipmoor.berth_check.content import verdict_of
from shipmoor.berth_check.saving import save_berth, save_exposure
from shipmoor.demo.outfit import EXPOSURE
from shipmoor.errors import Refused
from shipmoor.ship.berths import berths_of
from tests.deck import add_pattern, set_position, void_record
from tests.support import TODAY, act, change_item, client_for, log_record, pdf_pages, position_id, t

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
    before = {line.position.name: line for line in check_berth(sample.ship(), berth, TODAY).rigged}
    assert (before["W1-1"].limit_n, before["M3-9"].limit_n) == approx((t(30), t(43) / 2), abs=1)
    log_record(sample, "fit", "R20", "W1-1")
    log_record(sample, "remove", "R2")
    check = check_berth(sample.ship(), berth, TODAY)
    assert (check.rigged[0].line.tag, check.rigged[0].limit_n, len(check.rigged)) == ("R20", t(53.5) / 2, 15)
    assert "W1-2 has no line now" in flags(check)


def test_a_light_load_on_unfit_lines_is_no_all_clear(sample, berth):
    check = changed(sample, berth, wind_ms=5)
    assert check.greatest_load_percent < 100
    assert verdict_of(check)[0] == "fail"
    assert "brake would render" not in flags(check)


def test_a_gale_overloads_the_brakes_and_the_mblsd_needed_is_twice_the_greatest_load(sample, berth):
    check = changed(sample, berth, wind_ms=58)
    assert "over its brake's tested setting of 36 t" in flags(check)
    assert check.mblsd_needed_n == approx(2000 * max(worst.tension_kn for worst in check.worst))
    assert min(check.limiting_winds.values()) < 58


def test_at_the_limiting_wind_the_worst_line_is_at_its_limit(sample, berth):
    limit_ms = min(check_berth(sample.ship(), berth, TODAY).limiting_winds.values())
    assert 98.5 < changed(sample, berth, wind_ms=limit_ms).greatest_load_percent <= 100


def test_with_no_fenders_the_ship_is_not_held_and_no_load_is_given(sample, berth):
    check = changed(sample, berth, fenders=[])
    assert (check.greatest_load_percent, check.mblsd_needed_n) == (None, None)
    assert "The ship is not held" in client_for(sample, "crew").get(f"/berths/{berth}").text


def test_the_ships_own_figures_replace_the_defaults(sample, berth):
    table = "0 -0,2 0 0\n90 0 1.5 0\n180 0.2 0 0"
    act(sample, save_exposure, {**EXPOSURE, "loaded_current_table": table, "ballast_current_table": table})
    change_item(sample, "R1", stiffness_n=t(2000))
    check = check_berth(sample.ship(), berth, TODAY)
    assert not any("current" in default or "R1" in whose for default, whose in check.defaults.items())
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


def test_a_spring_on_the_far_side_is_flagged(sample, berth):
    assert "far side" not in flags(check_berth(sample.ship(), berth, TODAY))
    change_item(sample, "C7", x_m=40, y_m=16)
    assert "side away from the quay: M2-7." in flags(check_berth(sample.ship(), berth, TODAY))


def test_fenders_beyond_the_ends_do_not_hold_the_ship(sample, berth):
    check = changed(sample, berth, fenders=[{"x_m": -400}, {"x_m": 400}])
    assert check.greatest_load_percent is None
    assert "Fender 2 is beyond the ship's ends" in flags(check)


def test_the_mblsd_needed_is_credited_to_rec_10_only_in_its_weather(sample, berth):
    surveyor = client_for(sample, "surveyor")
    assert "MBLSD needed (Rec.10 A.5.9)" in surveyor.get(f"/berths/{berth}").text
    changed(sample, berth, wind_ms=12)
    assert "A.5.9" not in surveyor.get(f"/berths/{berth}").text


def test_the_pattern_gives_the_side_the_lines_and_the_limits_of_their_angles(sample, berth):
    """C7 is 3 m inside the line of the fenders, its bollard 27 m behind it and 30 m aft: 45°."""
    change_item(sample, "C7", x_m=40, y_m=13.1, z_m=20)
    key = add_pattern(
        sample, lines={"M2-7": "spring", "W1-1": "head"}, spring_horizontal_deg=10, spring_vertical_deg=30
    )
    leads = {str(position_id(sample, name)): 1 for name in ("M2-7", "M1-5")}
    check = changed(sample, berth, pattern=key, bollards=[{"x_m": 10, "setback_m": 27}], leads=leads)
    assert (check.berth["side"], [line.position.name for line in check.rigged]) == ("port", ["M2-7"])
    assert check.angles[0][:2] == (45, 12.6)  # in ballast at high water: 9.5 m down in 42.43 m
    assert "Over the greatest horizontal angle: M2-7 (45°, against 10°)" in flags(check)
    assert "too few head lines: 0" in flags(check) and "vertical" not in flags(check)


def test_a_head_line_that_leads_astern_is_flagged(sample, berth):
    """Its bollard is 30 m aft of C1, and 30 m across: 135° from ahead."""
    change_item(sample, "C1", x_m=80, y_m=13.1, z_m=20)
    key = add_pattern(sample, lines={"W1-1": "head"}, head_horizontal_deg=60)
    leads = {str(position_id(sample, "W1-1")): 1}
    check = changed(sample, berth, pattern=key, bollards=[{"x_m": 50, "setback_m": 27}], leads=leads)
    assert "W1-1 (135°, against 60°)" in flags(check) and "These do not: W1-1" in flags(check)


def test_a_factor_for_shallow_water_cannot_lessen_the_current(sample):
    with pytest.raises(Refused, match="1 or more"):
        act(sample, save_exposure, {**EXPOSURE, "loaded_depth_factors": "1.1 0.2; 3 0.1"})


def test_a_stretch_curve_is_a_share_of_the_ropes_break_force(sample, berth):
    change_item(sample, "R1", ldbf_n=600_000, stretch_curve="10 0,5; 50 1.5")
    assert check_berth(sample.ship(), berth, TODAY).conditions[0].mooring.lines[0].stretch.points == (
        (0.005, 60),
        (0.015, 300),
    )
    report = " ".join(pdf_pages(client_for(sample, "officer").get(f"/berths/{berth}/report.pdf").data))
    assert "curve: 60 kN at 0.5%, 300 kN at 1.5%" in report
    for wrong in ("0.5 10; 1.5 50", "10 1; 5 2", "10", "ten 1"):
        with pytest.raises(Refused):
            change_item(sample, "R1", stretch_curve=wrong)


def test_a_shifted_ship_is_the_same_as_a_berth_moved_the_other_way(sample, berth):
    details, shifted = berths_of(sample.ship())[berth].details, changed(sample, berth, shift_m=9)
    moved = [
        changed(
            sample,
            berth,
            shift_m=None,
            **{key: [{**point, "x_m": point["x_m"] + by} for point in details[key]] for key in ("bollards", "fenders")},
        )
        for by in (-9, 0, 9)
    ]
    assert (
        shifted.greatest_load_percent
        == max(moved_check.greatest_load_percent for moved_check in moved)
        > moved[1].greatest_load_percent
    )


def test_shallow_water_is_unknown_until_the_ship_has_its_own_factors(sample, berth):
    """At low water the ship has 15 m under a draught of 12.5 m: 1.2, half way from 1.1 to 1.3."""
    assert "The ship has no factors for shallow water" in flags(changed(sample, berth, depth_m=15))
    act(sample, save_exposure, {**EXPOSURE, "loaded_depth_factors": "1.1 4; 1.3 3", "ballast_depth_factors": "2 1.5"})
    check = check_berth(sample.ship(), berth, TODAY)
    assert "shallow" not in flags(check)
    abeam_kn = check.conditions[1].water.loads(1.025, 1, np.array([90]))[0, 1]
    assert abs(abeam_kn) == approx(0.5 * 1.025 * 2 * 183 * 12.5 * 3.5)
    assert "Loaded, at low water, the ship would be aground" in flags(changed(sample, berth, depth_m=12))


def test_a_cross_current_and_ocimfs_environment_add_their_cases(sample, berth):
    plain, crossed = changed(sample, berth), changed(sample, berth, cross_current_ms=0.8)
    assert crossed.greatest_load_percent > plain.greatest_load_percent
    assert 270 in {worst.current_deg for worst in crossed.worst}  # from starboard, off the quay
    check = changed(sample, berth, ocimf=True)
    assert check.wind_ms == 30.87
    assert {angle: round(ms, 2) for angle, ms in check.conditions[0].currents if angle < 100} == {
        0: 1.54,
        10: 1.03,
        90: 0.39,
    }
    assert "OCIMF" in verdict_of(check)[1]


def test_results_by_service_give_a_mean_only_where_every_line_is_on_a_winch(sample, berth):
    check = check_berth(sample.ship(), berth, TODAY)
    assert {service.name: len(service.lines) for service in check.services} == {
        "Head lines": 4, "Forward breast lines": 2, "Forward springs": 2, "Aft springs": 2, "Aft breast lines": 2,
        "Stern lines": 4,
    }  # fmt: skip
    assert all(
        0 < service.mean_kn <= max(check.worst[n].tension_kn for n in service.lines) for service in check.services
    )
    set_position(sample, "W1-1", winch="B1")
    assert {service.mean_kn for service in check_berth(sample.ship(), berth, TODAY).services} == {None}


def test_a_berth_says_so_when_its_pattern_has_left_the_plan(sample, berth):
    key = add_pattern(sample, "Short stay", "starboard")
    assert "no longer in the plan" not in flags(changed(sample, berth, pattern=key))
    void_record(sample, key)
    assert "Its pattern is no longer in the plan" in flags(check_berth(sample.ship(), berth, TODAY))

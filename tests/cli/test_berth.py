import pytest
from pytest import approx

from tests.support import SAMPLES, run, run_json

SAMPLE = (SAMPLES / "berth.toml").read_text()
FENDERS = (
    "fender = [{ x_m = 40, y_m = 16, stiffness_kn_m = 3000 }, { x_m = -40, y_m = 16, curve = [[0, 0], [0.5, 1500]] }]\n"
)


@pytest.fixture
def case(tmp_path):
    def written(text):
        (tmp_path / "case.toml").write_text(text)
        return tmp_path / "case.toml"

    return written


def test_the_sample():
    result = run_json(None, "berth", SAMPLES / "berth.toml")
    assert [line["tension_kn"] for line in result["lines"]] == approx(
        [83.5, 161.3, 103.6, 45.0, 184.5, 135.1], abs=0.05
    )
    assert (result["surge_m"], result["sway_m"]) == approx((0.084, -0.249), abs=0.0005)
    assert result["lines"][4]["percent_of_wll"] == approx(100 * 184.5 / 294, abs=0.05)


def test_an_overload_and_no_equilibrium_both_exit_with_1(case):
    assert "OVER" in run(None, "berth", case(SAMPLE.replace("-500", "-1500")), status=1).stdout
    adrift = run_json(None, "berth", case(SAMPLE.replace("-500", "500")), status=1)
    assert (adrift["equilibrium"], adrift["sway_m"], adrift["lines"][0]["tension_kn"]) == (False, None, None)
    fenders = run_json(None, "berth", case(SAMPLE.replace("-500", "500") + FENDERS))["fenders"]
    assert sum(fender["reaction_kn"] for fender in fenders) > 500


def test_wind_is_the_load_that_the_formula_gives(case):
    wind = '[wind]\nspeed_ms = 25\nfrom_deg = 90\nship = "tanker, loaded"\n'
    wind += "front_area_m2 = 600\nside_area_m2 = 1500\nlength_m = 180\n"
    by_wind = run_json(None, "berth", case(SAMPLE.replace("fy_kn = -500", "fy_kn = 0") + wind))
    by_hand = run_json(None, "berth", case(SAMPLE.replace("-500", str(-0.38125 * 1500 * 0.7))))
    assert by_wind["sway_m"] == approx(by_hand["sway_m"])
    assert "Blendermann" in by_wind["notes"][0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("ea_kn = 20000", "ea_kn = nan", "Head: ea_kn"),
        ("ea_kn = 20000", "ea_kn = 0", "above zero"),
        ("ea_kn = 20000", "curve = [[0.02, 100], [0.01, 200]]", "must both rise"),
        ("pretension_kn", "pretention_kn", "Did you mean “pretension_kn”"),
        ("[86, 6, 8]", "[86, 6]", "fairlead needs 3 numbers"),
        ("[130, 40, 3]", "[86, 6, 8]", "too near"),
        ("fx_kn = 100", 'fx_kn = "100"', "fx_kn must be a number"),
        (SAMPLE, "", "no lines"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_case_is_refused_with_its_cause(case, old, new, cause):
    assert cause in run(None, "berth", case(SAMPLE.replace(old, new, 1)), status=2).stderr

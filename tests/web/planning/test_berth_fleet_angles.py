"""A fairlead's limiting fleet angle is checked at a berth, even if coordinates are missing."""

import pytest

from shipmoor.berth_check.check import check_berth
from shipmoor.berth_check.saving import save_berth, save_exposure
from shipmoor.demo.outfit import EXPOSURE
from tests.support import TODAY, act, change_item, position_id


@pytest.mark.parametrize("winch", [{}, {"x_m": 0, "y_m": 6}], ids=["no coordinates", "coordinates"])
@pytest.mark.parametrize(("bollard_x_m", "is_over"), [(63.14, True), (1, False)])
def test_a_line_led_at_81_degrees_from_a_chock_limited_to_30_is_flagged(deck, winch, bollard_x_m, is_over):
    """The bollard is 10 m out from the chock, and tan 81° is 6.314."""
    change_item(deck, "C", x_m=0, y_m=16.1, fleet_angle_deg=30)
    change_item(deck, "W", type="split drum", **winch)
    act(deck, save_exposure, EXPOSURE)
    berth = {
        "name": "Jetty", "side": "port", "quay_m": 6, "low_water_m": 0, "high_water_m": 3,
        "bollards": [{"x_m": bollard_x_m, "setback_m": 10}], "fenders": [{"x_m": -30}, {"x_m": 30}],
        "leads": {str(position_id(deck, "P1")): 1},
    }  # fmt: skip
    key = act(deck, save_berth, None, berth)
    check = check_berth(deck.ship(), key, TODAY)
    flags = " ".join(text for _, text in check.flags)
    assert ("Over the greatest fleet angle: P1 (81°, against 30°)." in flags) == is_over
    assert ("only estimated for P1" in flags) == (not winch)

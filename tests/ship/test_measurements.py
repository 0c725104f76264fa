"""A measurement states its limit, and which way is worse."""

import pytest

from shipmoor.fields import number
from shipmoor.ship import measurements
from shipmoor.ship.measurements import Measurement, is_looser, measurement_named

LINING = Measurement(number("lining_mm", "Lining left", "mm", 0, 50), "min_lining", smaller_is_worse=True)


@pytest.mark.parametrize(
    ("measurement", "failing"),
    [
        (LINING, [4, 5]),
        (measurement_named("broken_wires_6d"), [5, 6]),
        (measurement_named("diameter_mm", "wire"), [5, 6]),  # as the percentage that is lost
        (measurement_named("diameter_mm", "gear"), [6]),  # chain may lose exactly its limit
    ],
)
def test_which_figures_fail_against_a_limit_of_5(measurement, failing):
    assert [figure for figure in (4, 5, 6) if measurement.fails(figure, 5)] == failing


def test_a_lower_minimum_and_a_higher_maximum_are_looser(monkeypatch):
    monkeypatch.setitem(measurements._BY_LIMIT, "min_lining", LINING)
    assert [is_looser(name, 4, 5) for name in ("min_lining", "max_wear", "max_months")] == [True, False, False]
    assert [is_looser(name, 6, 5) for name in ("min_lining", "max_wear", "max_months")] == [False, True, True]

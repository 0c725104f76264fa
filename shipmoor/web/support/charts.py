"""Lays out the small charts on an item's page. Coordinates are percentages of the chart's width and height."""

from datetime import date
from typing import NamedTuple

from shipmoor.rules.wear.judged_dangers import JUDGED_IN_PERCENT, judged_reading
from shipmoor.ship.criteria import criteria_of
from shipmoor.ship.items import Item
from shipmoor.ship.measurements import ALL_MEASUREMENTS
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.ship import Ship

_MIN_MARK_WIDTH = 1.2  # so that damage at a single point is visible
_PLOT_LEFT, _PLOT_WIDTH = 4, 92
_PLOT_BOTTOM, _PLOT_HEIGHT = 80, 62  # y grows downwards


class Mark(NamedTuple):
    """One stretch of damage on the wear map, with its distance from each end of the rope."""

    left: float
    width: float
    from_a_m: float
    from_b_m: float
    note: str
    day: date


def wear_map(ship: Ship, rope: Item) -> list[Mark]:
    """Return the damage along the rope as it is now, with end A at the left."""
    history, length_m = ship.history(rope), ship.length_m(rope)
    if not length_m:
        return []
    marks = []
    for damage in history.damage:
        start_m = min(length_m, max(0, damage.from_m - history.cropped_a_m))
        end_m = min(length_m, max(0, damage.to_m - history.cropped_a_m))
        width = max(_MIN_MARK_WIDTH, 100 * (end_m - start_m) / length_m)
        left = min(100 - width, 100 * start_m / length_m)
        marks.append(Mark(round(left, 2), round(width, 2), start_m, length_m - end_m, damage.note, damage.day))
    return marks


class Chart(NamedTuple):
    """One measurement over time, against its limit."""

    label: str
    limit: float
    limit_y: float
    points: list[tuple[float, float, date, float]]  # x, y, day, figure


def _chart(label: str, limit: float, series: list[tuple[date, float]]) -> Chart:
    figures = [figure for _, figure in series]
    low, high = min(0, *figures), max(limit, *figures)
    first_day = series[0][0]
    span_days = (series[-1][0] - first_day).days

    def x_of(day: date) -> float:
        if not span_days:
            return 50.0
        return round(_PLOT_LEFT + _PLOT_WIDTH * (day - first_day).days / span_days, 1)

    def y_of(figure: float) -> float:
        return round(_PLOT_BOTTOM - _PLOT_HEIGHT * (figure - low) / (high - low), 1)

    return Chart(label, limit, y_of(limit), [(x_of(day), y_of(figure), day, figure) for day, figure in series])


def measurement_charts(ship: Ship, item: Item) -> list[Chart]:
    """Return a chart for each measurement of the item that has both readings and a limit."""
    inspections = [(record.day, Inspection(record).readings) for record in ship.history(item).readings]
    if not inspections:
        return []
    criteria = criteria_of(ship, item)
    charts = []
    for name in ALL_MEASUREMENTS:
        judged = [
            (day, judged_reading(item, name, readings[name])) for day, readings in inspections if name in readings
        ]
        series = [(day, reading.figure) for day, reading in judged if reading.figure is not None]
        if not series:
            continue
        _, first = judged[0]
        if first.criterion in criteria:
            label = f"{first.label} (%)" if name in JUDGED_IN_PERCENT else first.label
            charts.append(_chart(label, criteria[first.criterion].value, series))
    return charts

"""Where things go in the small drawings of an item's page. Places are percentages of the drawing."""

from datetime import date
from typing import NamedTuple

from shipmoor.rules.wear.condition import JUDGED_IN_PERCENT, judged_reading
from shipmoor.ship.criteria import criteria_of
from shipmoor.ship.items import Item
from shipmoor.ship.measurements import ALL_MEASUREMENTS
from shipmoor.ship.ship import Ship


class Mark(NamedTuple):
    left: float
    width: float
    from_a_m: float
    from_b_m: float
    note: str
    day: date


def wear_map(ship: Ship, rope: Item) -> list[Mark]:
    """Damage along the rope as it is now, with end A at the left."""
    history, length_m = ship.history(rope), ship.length_m(rope)
    if not length_m:
        return []
    marks = []
    for damage in history.damage:
        start, end = (min(length_m, max(0, metres - history.cropped_a_m)) for metres in (damage.from_m, damage.to_m))
        width = max(1.2, 100 * (end - start) / length_m)
        left = min(100 - width, 100 * start / length_m)
        marks.append(Mark(round(left, 2), round(width, 2), start, length_m - end, damage.note, damage.day))
    return marks


class Chart(NamedTuple):
    label: str
    limit: float
    limit_y: float
    points: list[tuple[float, float, date, float]]  # x, y, day, figure


def measurement_charts(ship: Ship, item: Item) -> list[Chart]:
    readings, charts = ship.history(item).readings, []
    criteria = criteria_of(ship, item) if readings else {}
    for name in ALL_MEASUREMENTS:
        judged = [
            (each.day, *judged_reading(item, name, each.details[name])) for each in readings if name in each.details
        ]
        series = [(day, figure) for day, _, _, figure in judged if figure is not None]
        if not series or judged[0][1] not in criteria:
            continue
        limit, figures = criteria[judged[0][1]].value, [figure for _, figure in series]
        low, high = min(0, *figures), max(limit, *figures)
        first, days = series[0][0], (series[-1][0] - series[0][0]).days
        heights = [round(80 - 62 * (figure - low) / (high - low), 1) for figure in (limit, *figures)]
        points = [
            (round(4 + 92 * (day - first).days / days, 1) if days else 50.0, y, day, figure)
            for (day, figure), y in zip(series, heights[1:], strict=True)
        ]
        in_percent = name in JUDGED_IN_PERCENT
        charts.append(Chart(judged[0][2] + " (%)" * in_percent, limit, heights[0], points))
    return charts

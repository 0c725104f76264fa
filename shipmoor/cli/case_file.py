"""Reading CASE.toml. docs/berth.md gives its keys."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from shipmoor.berth.model import Curve, Fender, Line
from shipmoor.berth.solver import Array, Mooring
from shipmoor.berth.weather import AIR_T_M3, WATER_T_M3, Body, Table, check_table
from shipmoor.berth.wind_types import BLENDERMANN
from shipmoor.cli.toml_files import read_toml, refuse_unknown_keys
from shipmoor.errors import Refused

Part = TypeVar("Part")
_MOST_PARTS, _GREATEST, _TINY = 200, 1e9, 1e-6


class _Keys:
    def __init__(self, table: Any, known: str) -> None:
        refuse_unknown_keys(table, known.split(), "here")
        self.table = table

    def number(self, key: str, default: float | None = None, least: float = -_GREATEST) -> float:
        return _number(self.table.get(key, default), key, least)

    def row(self, key: str, width: int) -> tuple[Any, ...]:
        return _row(self.table.get(key), key, width)

    def rows(self, key: str, width: int) -> tuple[Any, ...]:
        rows = self.table.get(key, [])
        if not isinstance(rows, list) or len(rows) > _MOST_PARTS:
            raise Refused(f"{key} must be a list of at most {_MOST_PARTS} rows.")
        return tuple(_row(each, key, width) for each in rows)

    def curve(self, linear_key: str) -> Curve:
        if (linear_key in self.table) == ("curve" in self.table):
            raise Refused(f"give either {linear_key} or curve.")
        if linear_key in self.table:
            return Curve.linear(self.number(linear_key, least=_TINY))
        return Curve(tuple(point for point in self.rows("curve", 2) if point != (0, 0)))


def _number(value: Any, key: str, least: float = -_GREATEST) -> float:
    if value is None:
        raise Refused(f"{key} is needed.")
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= _GREATEST:
        raise Refused(
            f"{key} must be a number{' above zero' if least > 0 else ', not negative' * (least == 0)}, up to 1e9."
        )
    return float(value)


def _row(value: Any, key: str, width: int) -> tuple[float, ...]:
    if not isinstance(value, list) or len(value) != width:
        raise Refused(f"{key} needs {width} numbers in square brackets.")
    return tuple(_number(each, key) for each in value)


def _line(table: Any, name: str) -> Line:
    keys = _Keys(table, "name fairlead bollard inboard_m ea_kn curve pretension_kn wll_kn tail")
    tail = _Keys(table["tail"], "length_m ea_kn curve") if "tail" in table else None
    return Line(
        name, keys.row("fairlead", 3), keys.row("bollard", 3), keys.curve("ea_kn"), keys.number("wll_kn", least=_TINY),
        keys.number("inboard_m", 0, least=0), keys.number("pretension_kn", 0, least=0),
        tail.number("length_m", least=_TINY) if tail else 0, tail.curve("ea_kn") if tail else None,
    )  # fmt: skip


def _fender(table: Any, name: str) -> Fender:
    keys = _Keys(table, "name x_m y_m stiffness_kn_m curve gap_m")
    if keys.number("y_m") == 0:
        raise Refused("y_m is the ship's side, so it cannot be 0.")
    return Fender(
        name, keys.number("x_m"), keys.number("y_m"), keys.curve("stiffness_kn_m"), keys.number("gap_m", 0, least=0)
    )


def _coefficients(keys: _Keys) -> Table:
    check_table(table := keys.rows("table", 4))
    return table


def _wind(table: Any, _: str) -> Array:
    keys = _Keys(table, "speed_ms from_deg ship table front_area_m2 side_area_m2 length_m centre_m")
    if not table.get("table") and str(table.get("ship")) not in BLENDERMANN:
        raise Refused(f"give a table, or as ship one of: {'; '.join(BLENDERMANN)}.")
    front, side, length = (keys.number(key, least=_TINY) for key in ("front_area_m2", "side_area_m2", "length_m"))
    body = Body(front, side, length, _coefficients(keys), table.get("ship"), keys.number("centre_m", 0))
    return body.loads(AIR_T_M3, keys.number("speed_ms", least=0), np.array(keys.number("from_deg")))


def _current(table: Any, _: str) -> Array:
    keys = _Keys(table, "speed_ms from_deg table length_m breadth_m draught_m")
    length, breadth, draught = (keys.number(key, least=_TINY) for key in ("length_m", "breadth_m", "draught_m"))
    body = Body(breadth * draught, length * draught, length, _coefficients(keys))
    return body.loads(WATER_T_M3, keys.number("speed_ms", least=0), np.array(keys.number("from_deg")))


def _load(table: Any, _: str) -> Array:
    keys = _Keys(table, "fx_kn fy_kn mz_knm")
    return np.array([keys.number(key, 0) for key in ("fx_kn", "fy_kn", "mz_knm")])


def _parts(case: dict[str, Any], key: str, read: Callable[[Any, str], Part]) -> list[Part]:
    tables = case.get(key, [])
    tables = tables if isinstance(tables, list) else [tables]
    if len(tables) > _MOST_PARTS:
        raise Refused(f"{key}: at most {_MOST_PARTS}.")
    parts = []
    for number, table in enumerate(tables, 1):
        name = str(table.get("name", f"{key} {number}")) if isinstance(table, dict) else key
        try:
            parts.append(read(table, name))
        except Refused as refusal:
            raise Refused(f"{name}: {str(refusal).removeprefix('here: ').removeprefix('here ')}") from None
    return parts


def read_case(path: Path) -> tuple[Mooring, Array, list[str]]:
    """The mooring, the whole load on the ship, and notes of any default used."""
    case = read_toml(path)
    refuse_unknown_keys(case, ("load", "line", "fender", "wind", "current"), path.name)
    loads = [*_parts(case, "load", _load), *_parts(case, "wind", _wind), *_parts(case, "current", _current)]
    defaults = {
        "wind": "Wind is by Blendermann's open-water coefficients.",
        "current": "Current is by shipmoor's own rough coefficients.",
    }
    notes = [note for key, note in defaults.items() if key in case and "table" not in case[key]]
    return Mooring(_parts(case, "line", _line), _parts(case, "fender", _fender)), sum(loads, np.zeros(3)), notes

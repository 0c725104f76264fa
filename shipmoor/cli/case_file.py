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
_MAX_PARTS = 200
_MAX_NUMBER = 1e9
_MIN_POSITIVE = 1e-6


class _TableReader:
    """Reads and checks the values of one TOML table. `known` lists its keys, with spaces between them."""

    def __init__(self, table: Any, known: str) -> None:
        refuse_unknown_keys(table, known.split(), where="")  # `_read_parts` adds the table's name
        self.table = table

    def number(self, key: str, default: float | None = None, least: float = -_MAX_NUMBER) -> float:
        return _number(self.table.get(key, default), key, least)

    def row(self, key: str, width: int) -> tuple[Any, ...]:
        return _row(self.table.get(key), key, width)

    def rows(self, key: str, width: int) -> tuple[Any, ...]:
        rows = self.table.get(key, [])
        if not isinstance(rows, list) or len(rows) > _MAX_PARTS:
            raise Refused(f"{key} must be a list of at most {_MAX_PARTS} rows.")
        return tuple(_row(row, key, width) for row in rows)

    def curve(self, linear_key: str) -> Curve:
        """Return the table's `curve`, or a straight one whose slope is under `linear_key`."""
        if (linear_key in self.table) == ("curve" in self.table):
            raise Refused(f"give either {linear_key} or curve.")
        if linear_key in self.table:
            return Curve.linear(self.number(linear_key, least=_MIN_POSITIVE))
        return Curve(tuple(point for point in self.rows("curve", 2) if point != (0, 0)))


def _number(value: Any, key: str, least: float = -_MAX_NUMBER) -> float:
    if value is None:
        raise Refused(f"{key} is needed.")
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= _MAX_NUMBER:
        raise Refused(f"{key} must be a number{_lower_bound_text(least)}, up to 1e9.")
    return float(value)


def _lower_bound_text(least: float) -> str:
    if least > 0:
        return " above zero"
    return ", not negative" if least == 0 else ""


def _row(value: Any, key: str, width: int) -> tuple[float, ...]:
    if not isinstance(value, list) or len(value) != width:
        raise Refused(f"{key} needs {width} numbers in square brackets.")
    return tuple(_number(figure, key) for figure in value)


def _read_line(table: Any, name: str) -> Line:
    reader = _TableReader(table, "name fairlead bollard inboard_m ea_kn curve pretension_kn wll_kn tail")
    tail = _TableReader(table["tail"], "length_m ea_kn curve") if "tail" in table else None
    return Line(
        name,
        reader.row("fairlead", 3),
        reader.row("bollard", 3),
        reader.curve("ea_kn"),
        reader.number("wll_kn", least=_MIN_POSITIVE),
        reader.number("inboard_m", 0, least=0),
        reader.number("pretension_kn", 0, least=0),
        tail.number("length_m", least=_MIN_POSITIVE) if tail else 0,
        tail.curve("ea_kn") if tail else None,
    )


def _read_fender(table: Any, name: str) -> Fender:
    reader = _TableReader(table, "name x_m y_m stiffness_kn_m curve gap_m")
    if reader.number("y_m") == 0:
        raise Refused("y_m is the ship's side, so it cannot be 0.")
    return Fender(
        name,
        reader.number("x_m"),
        reader.number("y_m"),
        reader.curve("stiffness_kn_m"),
        reader.number("gap_m", 0, least=0),
    )


def _coefficients(reader: _TableReader) -> Table:
    table = reader.rows("table", 4)
    check_table(table)
    return table


def _read_wind(table: Any, _: str) -> Array:
    reader = _TableReader(table, "speed_ms from_deg ship table front_area_m2 side_area_m2 length_m centre_m")
    if not table.get("table") and str(table.get("ship")) not in BLENDERMANN:
        raise Refused(f"give a table, or as ship one of: {'; '.join(BLENDERMANN)}.")
    front_area_m2 = reader.number("front_area_m2", least=_MIN_POSITIVE)
    side_area_m2 = reader.number("side_area_m2", least=_MIN_POSITIVE)
    length_m = reader.number("length_m", least=_MIN_POSITIVE)
    body = Body(
        front_area_m2, side_area_m2, length_m, _coefficients(reader), table.get("ship"), reader.number("centre_m", 0)
    )
    return body.loads(AIR_T_M3, reader.number("speed_ms", least=0), np.array(reader.number("from_deg")))


def _read_current(table: Any, _: str) -> Array:
    reader = _TableReader(table, "speed_ms from_deg table length_m breadth_m draught_m")
    length_m = reader.number("length_m", least=_MIN_POSITIVE)
    breadth_m = reader.number("breadth_m", least=_MIN_POSITIVE)
    draught_m = reader.number("draught_m", least=_MIN_POSITIVE)
    body = Body(breadth_m * draught_m, length_m * draught_m, length_m, _coefficients(reader))
    return body.loads(WATER_T_M3, reader.number("speed_ms", least=0), np.array(reader.number("from_deg")))


def _read_load(table: Any, _: str) -> Array:
    reader = _TableReader(table, "fx_kn fy_kn mz_knm")
    return np.array([reader.number(key, 0) for key in ("fx_kn", "fy_kn", "mz_knm")])


def _read_parts(case: dict[str, Any], key: str, read: Callable[[Any, str], Part]) -> list[Part]:
    """Read the table or tables under `key`. A refusal names the table that caused it."""
    tables = case.get(key, [])
    tables = tables if isinstance(tables, list) else [tables]
    if len(tables) > _MAX_PARTS:
        raise Refused(f"{key}: at most {_MAX_PARTS}.")
    parts = []
    for number, table in enumerate(tables, 1):
        name = str(table.get("name", f"{key} {number}")) if isinstance(table, dict) else key
        try:
            parts.append(read(table, name))
        except Refused as refusal:
            raise Refused(f"{name}: {refusal}") from None
    return parts


def read_case(path: Path) -> tuple[Mooring, Array, list[str]]:
    """Return the mooring, the total load on the ship, and a note for each default that was used."""
    case = read_toml(path)
    refuse_unknown_keys(case, ("load", "line", "fender", "wind", "current"), path.name)
    loads = [
        *_read_parts(case, "load", _read_load),
        *_read_parts(case, "wind", _read_wind),
        *_read_parts(case, "current", _read_current),
    ]
    defaults = {
        "wind": "Wind is by Blendermann's open-water coefficients.",
        "current": "Current is by shipmoor's own rough coefficients.",
    }
    notes = [note for key, note in defaults.items() if key in case and "table" not in case[key]]
    mooring = Mooring(_read_parts(case, "line", _read_line), _read_parts(case, "fender", _read_fender))
    return mooring, sum(loads, np.zeros(3)), notes

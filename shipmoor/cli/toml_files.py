"""Reading SHIP.toml and other TOML files, as Windows editors save them."""

import codecs
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from difflib import get_close_matches
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from shipmoor.cli.common import read_file
from shipmoor.errors import Refused
from shipmoor.fields import Field, Type
from shipmoor.rules.design.inputs import DESIGN_FIELDS, ROW_LISTS, checked_inputs
from shipmoor.ship.particulars import BASIS, MBLSD, SHIP_FIELDS
from shipmoor.ship.settings import COMPANY_FIELDS

_GREATEST = 1024 * 1024


def read_toml(path: Path) -> dict[str, Any]:
    content = read_file(path, _GREATEST)
    if len(content) > _GREATEST:
        raise Refused(f"{path.name} is over 1 MB, so it cannot be the right file.")
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(
            content.decode("utf-16" if utf16 else "utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
        )
    except UnicodeDecodeError:
        raise Refused(f"{path.name} is not UTF-8 text. Save it again as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise Refused(f"{path.name} is not valid TOML: {error}") from None


def refuse_unknown_keys(table: Any, known: Iterable[str], where: str) -> None:
    """A misspelt key must not quietly become a missing figure."""
    if not isinstance(table, dict):
        raise Refused(f"{where} must be a table of keys and values.")
    known = list(known)
    for key in table:
        if key not in known:
            near = get_close_matches(key.lower(), known, 1)
            raise Refused(f"{where}: “{key}” is not a known key.{f' Did you mean “{near[0]}”?' if near else ''}")


def key_of(field: Field) -> str:
    return field.name.removesuffix("_n") if field.type is Type.FORCE else field.name


def values_of(table: Mapping[str, Any], fields: Iterable[Field]) -> dict[str, Any]:
    values = {}
    for each in fields:
        value = table.get(key_of(each))
        if isinstance(value, datetime):
            value = value.date()
        try:
            # A bare number for a force has no unit, and is asked about as it would be in a sheet.
            as_text = isinstance(value, str) or (value is not None and each.type in (Type.FORCE, Type.TEXT))
            values[each.name] = each.read(str(value)) if as_text and not isinstance(value, date) else each.check(value)
        except Refused as refusal:
            raise Refused(f"{key_of(each)}: {refusal}") from None
    return {name: value for name, value in values.items() if value is not None}


def rows_of(table: Mapping[str, Any], name: str, columns: Sequence[Field]) -> list[dict[str, Any]]:
    rows = table.get(name, [])
    if not isinstance(rows, list):
        raise Refused(f"{name} must be a list, such as {name} = [{{ {key_of(columns[0])} = ... }}].")
    read = []
    for place, row in enumerate(rows, 1):
        refuse_unknown_keys(row, map(key_of, columns), f"{name} {place}")
        try:
            read.append(values_of(row, columns))
        except Refused as refusal:
            raise Refused(f"{name} {place}, {refusal}") from None
    return read


class ShipFile(NamedTuple):
    particulars: dict[str, Any]
    mblsd_n: int | None
    basis: str | None
    inputs: dict[str, Any]
    settings: Mapping[str, Any] = MappingProxyType({})


def read_ship_file(path: Path) -> ShipFile:
    table = read_toml(path)
    refuse_unknown_keys(table, [*map(key_of, SHIP_FIELDS), "design", "company"], path.name)
    company = table.get("company", {})
    refuse_unknown_keys(company, map(key_of, COMPANY_FIELDS), "[company]")
    settings = values_of(company, (each for each in COMPANY_FIELDS if key_of(each) in company))
    design = table.get("design", {})
    refuse_unknown_keys(design, [*map(key_of, (MBLSD, BASIS, *DESIGN_FIELDS)), *ROW_LISTS], "[design]")
    stated, inputs = values_of(design, (MBLSD, BASIS)), values_of(design, DESIGN_FIELDS)
    for name, (_, _, columns) in ROW_LISTS.items():
        inputs[name] = rows_of(design, name, columns)
    return ShipFile(
        values_of(table, SHIP_FIELDS), stated.get("mblsd_n"), stated.get("basis"), checked_inputs(inputs), settings
    )

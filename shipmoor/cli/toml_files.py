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

_MAX_BYTES = 1024 * 1024


def read_toml(path: Path) -> dict[str, Any]:
    content = read_file(path, _MAX_BYTES)
    if len(content) > _MAX_BYTES:
        raise Refused(f"{path.name} is over 1 MB, so it cannot be the right file.")
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except UnicodeDecodeError:
        raise Refused(f"{path.name} is not UTF-8 text. Save it again as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise Refused(f"{path.name} is not valid TOML: {error}") from None


def refuse_unknown_keys(table: Any, known: Iterable[str], where: str) -> None:
    """Raise Refused unless this is a table with only known keys, so that a misspelt key is not taken as missing.

    `where` names the table in the message. Leave it empty if the caller adds the name.
    """
    if not isinstance(table, dict):
        problem = "must be a table of keys and values."
        raise Refused(f"{where} {problem}" if where else problem)
    known = list(known)
    for key in table:
        if key not in known:
            problem = f"“{key}” is not a known key."
            if close_matches := get_close_matches(key.lower(), known, 1):
                problem += f" Did you mean “{close_matches[0]}”?"
            raise Refused(f"{where}: {problem}" if where else problem)


def key_of(field: Field) -> str:
    """Return the field's key in a TOML file. A force is written with its unit, so its key has no "_n"."""
    return field.name.removesuffix("_n") if field.type is Type.FORCE else field.name


def _checked_value(field: Field, value: Any) -> Any:
    if isinstance(value, datetime):
        value = value.date()
    if value is None or isinstance(value, date):
        return field.check(value)
    # A bare number for a force has no unit. Reading it as text asks for the unit, as a spreadsheet's import would.
    if isinstance(value, str) or field.type in (Type.FORCE, Type.TEXT):
        return field.read(str(value))
    return field.check(value)


def values_of(table: Mapping[str, Any], fields: Iterable[Field]) -> dict[str, Any]:
    """Return the table's checked values for these fields, by field name and without the blanks."""
    values = {}
    for field in fields:
        key = key_of(field)
        try:
            values[field.name] = _checked_value(field, table.get(key))
        except Refused as refusal:
            raise Refused(f"{key}: {refusal}") from None
    return {name: value for name, value in values.items() if value is not None}


def rows_of(table: Mapping[str, Any], name: str, columns: Sequence[Field]) -> list[dict[str, Any]]:
    """Return the checked values of each row in the table's list of this name."""
    rows = table.get(name, [])
    if not isinstance(rows, list):
        raise Refused(f"{name} must be a list, such as {name} = [{{ {key_of(columns[0])} = ... }}].")
    checked_rows = []
    for number, row in enumerate(rows, 1):
        refuse_unknown_keys(row, map(key_of, columns), f"{name} {number}")
        try:
            checked_rows.append(values_of(row, columns))
        except Refused as refusal:
            raise Refused(f"{name} {number}, {refusal}") from None
    return checked_rows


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
    settings = values_of(company, (field for field in COMPANY_FIELDS if key_of(field) in company))
    design = table.get("design", {})
    refuse_unknown_keys(design, [*map(key_of, (MBLSD, BASIS, *DESIGN_FIELDS)), *ROW_LISTS], "[design]")
    stated = values_of(design, (MBLSD, BASIS))
    inputs = values_of(design, DESIGN_FIELDS)
    for name, (_, _, columns) in ROW_LISTS.items():
        inputs[name] = rows_of(design, name, columns)
    return ShipFile(
        values_of(table, SHIP_FIELDS), stated.get("mblsd_n"), stated.get("basis"), checked_inputs(inputs), settings
    )

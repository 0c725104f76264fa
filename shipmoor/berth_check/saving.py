"""Saves the ship's draughts and areas, and berths. Each save is a new version; the earlier ones stay."""

from collections.abc import Mapping
from typing import Any

from shipmoor.errors import Refused
from shipmoor.fields import check_values
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.records import Draft, log, require_version
from shipmoor.ship.berth_fields import BERTH_FIELDS, BOLLARD_COLUMNS, EXPOSURE_FIELDS, FENDER_COLUMNS, LOADINGS
from shipmoor.ship.berths import berths_of
from shipmoor.ship.curves import parse_curve, parse_pairs
from shipmoor.ship.record_kinds.plan import Pattern
from shipmoor.ship.records import Event


def save_exposure(writing: Writing, values: Mapping[str, Any]) -> None:
    """Save the ship's draughts, areas and coefficients. Raise Refused, with the field, if one cannot be right."""
    from shipmoor.berth_check.conditions import coefficients

    values = check_values(EXPOSURE_FIELDS, values)
    for loading in LOADINGS:
        for name in (f"{loading}_wind_table", f"{loading}_current_table"):
            try:
                coefficients(values.get(name))
            except Refused as refusal:
                raise Refused(str(refusal), name) from None
        name = f"{loading}_depth_factors"
        if any(factor < 1 for _, factor in parse_pairs(values.get(name), name)):
            raise Refused("Shallow water never lessens the current's force, so each factor must be 1 or more.", name)
        if f"{loading}_wind" not in values and f"{loading}_wind_table" not in values:
            raise Refused("Choose the nearest type of ship, or give the ship's own coefficients.", f"{loading}_wind")
        if values[f"{loading}_draught_m"] >= values["deck_m"]:
            raise Refused("At this draught the fairleads would be under water.", f"{loading}_draught_m")
    log(writing, Draft(Event.EXPOSURE, clock.today(), details=values))


def save_berth(writing: Writing, key: int | None, values: Mapping[str, Any], seen_record_id: int | None = None) -> int:
    """Save a new version of the berth with this key, or a new berth if `key` is None. Return its key.

    Besides the fields, `values` holds `bollards`, `fenders`, and `leads`: a bollard's number for each position's id.
    It may name a `pattern`, which then gives the side.
    """
    patterns = writing.ship.records(Event.PATTERN)
    pattern = next((record for record in patterns if record.origin == values.get("pattern")), None)
    details = check_values(BERTH_FIELDS, {**values, "side": Pattern(pattern).side} if pattern else values)
    parse_curve(details.get("fender_curve"), "fender_curve")  # only to refuse a curve that cannot be read
    if details["low_water_m"] > details["high_water_m"]:
        raise Refused("Low water is above high water.", "low_water_m")
    derived: dict[str, Any] = {
        "bollards": [check_values(BOLLARD_COLUMNS, bollard) for bollard in values["bollards"]],
        "fenders": [check_values(FENDER_COLUMNS, fender) for fender in values["fenders"]],
        "leads": dict(values["leads"]),
    }
    if pattern:
        derived["pattern"] = pattern.origin
    for position_id, bollard in derived["leads"].items():
        if int(position_id) not in writing.ship.positions or not 1 <= bollard <= len(derived["bollards"]):
            raise Refused(f"There is no bollard {bollard}.", f"lead{position_id}")
    if key:
        latest = berths_of(writing.ship).get(key)
        require_version("this berth", latest.id if latest else 0, seen_record_id)
        derived["berth"] = key
        if values.get("closed"):
            derived["closed"] = True
    row = log(writing, Draft(Event.BERTH, clock.today(), details=details, derived=derived))
    writing.current()
    return key or row.id

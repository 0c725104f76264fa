"""Reads the export's inspections, work and damage as rows of the log table."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from shipmoor.errors import Refused
from shipmoor.ship.records import Event
from shipmoor.spreadsheets.digimoor._export import ROPES, Export, Source
from shipmoor.spreadsheets.digimoor._register import GEAR
from shipmoor.spreadsheets.model.rows import Row
from shipmoor.units import normalize_for_matching, parse_number, show_day

_DISPOSAL = Event.DISPOSE, "DisposalDate", {"port": "DisposalPortName", "facility": "ReceptionFacilityName"}
_DAMAGE = Event.DEFECT, "DamageDate", dict[str, str]()
# By sheet: the event, the heading of its date, and the headings of its other columns.
# Where a string has two headings, parted by a space, the first that has a value counts.
EVENT_SHEETS: dict[str, tuple[Event, str, dict[str, str]]] = {
    "RopeDamageRecord": _DAMAGE,
    "LooseEDamageRecord": _DAMAGE,
    "MooringRopeInspection": (Event.INSPECTION, "InspectDate", {"by": "InspectBy"}),
    "MooringLooseEquipInspection": (Event.INSPECTION, "InspectDate", {"by": "InspectBy"}),
    "RopeCropping": (Event.CROP, "CroppedDate", {"length_m": "LengthofCroppedRope", "end": "CroppedOutboardEnd"}),
    "RopeSplicingRecord": (Event.SPLICE, "SplicingDoneDate", {"by": "SplicingDoneBy"}),
    "RopeEndtoEnd2": (Event.END_FOR_END, "EndtoEndDoneDate", {}),
    "ResidualLabTest": (Event.RESIDUAL_TEST, "LabTestDate ServiceTestDate", {}),
    "RopeDisposal": _DISPOSAL,
    "LooseEDisposal": _DISPOSAL,
}
# Digimoor's zones are where the rope lies, and shipmoor's are its ends. So the zones' figures stay in the remarks.
_ZONES = {"A": "at the fairlead", "B": "at the drum"}
_RATINGS = {"ExternalRating": "Outer grade", "InternalRating": "Inner grade", "AverageRating": "Average grade"}
_IN_EACH_ZONE = _RATINGS | {
    "LengthOFAbrasion": "Abraded length", "DistanceOutboard": "Metres from the eye", "CutYarnCount": "Cut yarns",
    "LengthOFGlazing": "Metres glazed",
}  # fmt: skip
_REMARKS = {
    **{f"{name}_{zone}": f"{label} {at}" for zone, at in _ZONES.items() for name, label in _IN_EACH_ZONE.items()},
    "Chafe_guard_condition": "Chafe guard", "Twist": "Turns per metre", "Condition": "Condition",
    "DamageObserved": "Damage found at", "DamageLocation": "Place", "DamageReason": "Cause",
    "IncidentReport": "Incident report", "IncidentActlion": "Action", "ReasonofCropping": "Reason",
    "SplicingMethod": "Method", "WinchCrossShifting": "Moved to another winch", "TestResults": "Per cent left",
    "Location": "Place of the sample", "Remarks": "Remarks",
}  # fmt: skip
_ADVERSE_EVENTS = (Event.DEFECT, Event.RESIDUAL_TEST, Event.DISPOSE, Event.CROP)
_CONDITIONS = {"excellent": "good", "good": "good", "acceptable": "good", "notacceptable": "unfit"}
_WATCH_GRADE, _DISCARD_GRADE = 5, 7  # as Digimoor's users apply them; the ship's own limit is judged as well


def _figures(source: Source, *headings: str) -> Iterator[float]:
    """Yield the numbers under these headings, without those that are zero or unreadable."""
    for heading in headings:
        with suppress(Refused):
            if figure := parse_number(source.text(heading), "%"):
                yield figure


def _inspection(source: Source) -> dict[str, Any]:
    """Return an inspection's values from its condition in words, or else from its worst grade."""
    if condition := source.text("Condition"):
        return {
            "result": _CONDITIONS.get(normalize_for_matching(condition), "repair")
        }  # an unknown word is never taken for good
    grade = max(_figures(source, *(f"{name}_{zone}" for name in _RATINGS for zone in _ZONES)), default=0)
    if grade < 1:
        raise Refused("It gives no rating or condition.")
    result = None
    if grade >= _DISCARD_GRADE:
        result = "unfit"
    elif grade >= _WATCH_GRADE:
        result = "monitor"
    return {"abrasion": min(round(grade), _DISCARD_GRADE), "result": result}


def _residual_test(source: Source, rope: Mapping[str, Any], mblsd_n: int | None) -> dict[str, Any]:
    """Return a residual test's values.

    The export does not say what its percentage is of, so the least of the possible strengths is taken.
    """
    percent = next(_figures(source, "TestResults"), None)
    strength_n = min(filter(None, (rope.get("ldbf_n"), rope.get("mbl_n"), mblsd_n)), default=None)
    if percent and strength_n:
        return {"force_n": round(strength_n * percent / 100)}
    return {"event": Event.DEFECT.value}  # a result that cannot be judged goes to the master


def _possible_labels(text: str) -> set[str]:
    """Return the folded labels that the text may hold. It is one label, or two labels joined by a dash."""
    labels = {text}
    for dash in re.finditer("-", text):
        labels |= {text[: dash.start()], text[dash.end() :]}
    return set(map(normalize_for_matching, labels)) - {""}


def _keys_meant(source: Source, items: Mapping[str, dict[str, Any]]) -> list[str]:
    """Return the key of the rope or gear that a row is about. A label may fit several."""
    if "Loose" not in source.sheet:
        return [f"{ROPES} {source.text('RopeId')}"]
    sheet, type_name = GEAR.get(source.text("LooseETypeId"), ("", None))
    if source.reference("LooseEtbPK"):
        return [f"{sheet} {source.text('LooseEtbPK')}"]
    labels = _possible_labels(source.text("Number", "CertificateNumber", "LooseECertiNo"))
    of_type = {
        key: item for key, item in items.items() if key.split()[0] == sheet and type_name in (None, item.get("type"))
    }
    for name in ("tag", "certificate"):
        if keys := [key for key, item in of_type.items() if normalize_for_matching(item.get(name) or "") in labels]:
            return keys
    return []


def event_row(export: Export, source: Source, items: Mapping[str, dict[str, Any]], mblsd_n: int | None) -> Row:
    """Return the row of the log table for one row of an event's sheet. Raise `Refused` if it cannot be a record.

    `items` holds the values of the register's rows, by their keys.
    """
    event, date_headings, columns = EVENT_SHEETS[source.sheet]
    matching_items = [items[key] for key in _keys_meant(source, items) if key in items]
    values: dict[str, Any] = {"event": event.value, "remarks": source.describe(**_REMARKS)[:3000]}
    if len(matching_items) == 1:
        values["tag"] = matching_items[0]["tag"]
    elif matching_items and event is Event.DEFECT:
        values["remarks"] += f". It is one of: {', '.join(item['tag'] for item in matching_items)}"[:900]
    else:
        named = "several items" if matching_items else "no item that is taken from this file"
        raise Refused(f"It names {named}. {values['remarks'][:200]}".strip())
    if event is Event.INSPECTION:
        values |= _inspection(source)
    elif event is Event.RESIDUAL_TEST:
        values |= _residual_test(source, matching_items[0], mblsd_n)
    row = source.as_row("log", columns, **values)
    day = source.day(*date_headings.split())
    if day is None and (event in _ADVERSE_EVENTS or values.get("result") not in (None, "good")):
        day = source.day("CreatedDate") or export.as_of  # an adverse record is never dropped for lack of a date
        row.warnings.append(f"Its date is missing or wrong, so it is dated {show_day(day)}.")
    if day is None:
        raise Refused("Its date is missing, unreadable or in the future.")
    row.values["date"] = day.isoformat()
    return row

"""A record in words, the same on pages and in documents."""

from collections.abc import Iterator, Mapping
from typing import Any

from shipmoor.fields import shown
from shipmoor.logbook.read.field_lookup import field_for
from shipmoor.rules.design import Design
from shipmoor.rules.design.inputs import DESIGN_FIELDS, ROW_LISTS
from shipmoor.ship.deck_round import ANSWERS, DECK_POINT
from shipmoor.ship.events import EVENTS
from shipmoor.ship.measurements import WEAR_ZONES
from shipmoor.ship.particulars import BASES, SHIP_FIELDS
from shipmoor.ship.patterns import PATTERN_HEAD, SERVICE_NAMES, limit_fields
from shipmoor.ship.procedures import Procedure
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.units import percent, show_day, show_number

# Beside each of these marks, these fields are only stand-ins, and are not shown as facts.
_STAND_INS = {"untimed": ("all_fast", "let_go"), "result_unstated": ("result",), "deals_with": ("remedies", "repairs")}
_ZONE_NAMES = frozenset(each.name for each in WEAR_ZONES)
PACK_CAVEAT = (
    "A pack's PDFs, workbook and index are checked only against its own manifest, which could be rewritten with "
    "them. The zip's SHA-256, noted when it was made, shows that it is the same file."
)


def title_of(record: Record) -> str:
    if record.event is Event.PARTICULARS:
        return "Entered in the register" if "first" in record.details else "Particulars changed"
    return "Line parted" if record.details.get("parted") else EVENTS[record.event].label


def _changes(record: Record, unit: str) -> Iterator[tuple[str, str]]:
    for name, (was, now) in record.details["changes"].items():
        each = field_for(record, name)
        earlier = "" if "first" in record.details else f" (was {each.show(was, unit)})"
        yield each.label, each.show(now, unit) + earlier


def _damage(mark: Mapping[str, Any]) -> str:
    extent = f", over {mark['extent_m']:g} m" if mark.get("extent_m") else ""
    return f"{mark['at_m']:g} m from end {mark['end']}{extent}{': ' + mark['note'] if 'note' in mark else ''}"


def _use_of(ship: Ship, call: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if "pattern" in call:
        yield "Pattern", call["pattern_name"]
    if "short" in call:
        yield "Too few lines", "; ".join(call["short"])
    if call.get("positions") != []:
        yield "Lines run", ", ".join(ship.positions[each].name for each in call.get("positions", ())) or "all"
    if "lines" in call:
        hours = {int(item_id): f" ({show_number(each)} h)" for item_id, each in call.get("hours", {}).items()}
        yield "Ropes", ", ".join(ship.items[each].tag + hours.get(each, "") for each in call["lines"])
    for position_id, force_n in call.get("loads", {}).items():
        yield f"Peak load at {ship.positions[int(position_id)].name}", ship.force(force_n)


def _services_of(ship: Ship, pattern: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for service, words in SERVICE_NAMES.items():
        if names := [ship.positions[int(key)].name for key, each in pattern["lines"].items() if each == service]:
            limits = shown(limit_fields(service), pattern, ship.settings.force_unit)
            yield (
                words.capitalize(),
                "; ".join([", ".join(names), *(f"{name.lower()} {text}" for name, text in limits)]),
            )


def _answers_of(round_: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """What was wrong comes first, so that a shortened summary keeps it."""
    yield "Station", round_["station"]
    for answer in ("no", "none", "yes"):
        if texts := [DECK_POINT[key].text for key, each in round_["answers"].items() if each == answer]:
            yield ANSWERS[answer], "; ".join(texts)


def facts_of(ship: Ship, record: Record) -> list[tuple[str, str]]:
    details, unit = record.details, ship.settings.force_unit
    if record.event is Event.PARTICULARS:
        return list(_changes(record, unit))
    stand_ins = [name for mark, names in _STAND_INS.items() if mark in details for name in names]
    fields = (each for each in EVENTS[record.event].fields if each.name not in stand_ins)
    facts = shown([each for each in fields if each.name not in _ZONE_NAMES], details, unit)
    if details.keys() & _ZONE_NAMES:
        grades = (details.get(each.name, "–") for each in WEAR_ZONES)
        facts.append(("Wear zones (outer/inner)", "A {}/{}, B {}/{}".format(*grades)))
    if "result_unstated" in details:
        facts.insert(0, ("Result", "not stated in the ship's sheet"))
    if record.item_id and record.position_id:
        facts.insert(0, ("Line position", ship.positions[record.position_id].name))
    if "faults" in details:
        facts.append(("Faults", ", ".join(details["faults"].values())))
    facts += (("Damage", _damage(mark)) for mark in details.get("damage", ()))
    if record.event is Event.PORT_CALL:
        facts += _use_of(ship, details)
    if record.event is Event.PATTERN:
        facts = shown(PATTERN_HEAD, details, unit) + list(_services_of(ship, details))
    if record.event is Event.DECK_ROUND:
        facts += _answers_of(details)
    if record.event is Event.TOWING:
        facts.append(("Lead", " > ".join(ship.items[key].tag for key in details["fittings"])))
    if record.event is Event.MAINTENANCE and record.about:
        facts += (("Job", job.details["title"]) for job in ship.records(Event.JOB) if job.origin == record.about)
    if details.get("deals_with"):
        facts.append(("Deals with", details["dealt_with"]))
    if "signed" in details and (details.get("deals_with") or details.get("remedies")):
        facts.append(("Signed for by", "the master"))
    facts += (("Change", each) for each in details.get("edits", ()))
    if "undated" in details:
        facts.append(("Since", "a date that was not recorded"))
    if "summary" in details:
        facts.insert(0, ("About", details["summary"]))
    return facts


def in_full(ship: Ship, record: Record) -> str:
    """All that it says, on one line."""
    facts = (f"{label}: {value}" for label, value in facts_of(ship, record))
    return " · ".join([*facts, *filter(None, [record.remarks])])


def summary_of(ship: Ship, record: Record, longest: int = 300) -> str:
    """One line, for lists."""
    text = (record.remarks or "") if "first" in record.details else in_full(ship, record)
    return text if len(text) <= longest else f"{text[:longest]}…"


def design_summary(ship: Ship, design: Design) -> list[tuple[str, str]]:
    mooring, number = design.mooring, design.equipment.for_lines
    in_force = f"{ship.force(design.mblsd_n)}, {BASES[design.basis].lower()}" if design.basis else "Not known"
    calculated = ship.force(design.calculated_n) if design.calculated_n else "Cannot be worked out yet"
    if design.mblsd_n and design.calculated_n and percent(design.mblsd_n, design.calculated_n) < 100:
        calculated += ", which is more than the MBLSD in force"
    summary = [("Ship design minimum breaking load (MBLSD) in force", in_force), ("MBLSD as calculated", calculated)]
    if mooring.lines:
        springs = f", {mooring.spring_lines} of them springs" if mooring.spring_lines else ""
        summary.append(("Lines as calculated", f"{mooring.lines} of {mooring.line_length_m:g} m{springs}"))
    if number:
        summary.append(("Equipment number for lines", show_number(number)))
    paragraphs = ", ".join(str(each) for each, applies in design.paragraphs.items() if applies)
    doubt = "; the others cannot all be told yet" * (None in design.paragraphs.values())
    return [*summary, ("SOLAS II-1/3-8 paragraphs that apply", paragraphs + doubt)]


def design_inputs(ship: Ship, record: Record | None) -> list[tuple[str, str]]:
    if record is None:
        return []
    inputs, unit = record.details["inputs"], ship.settings.force_unit
    pairs = shown(SHIP_FIELDS, record.details["particulars"], unit) + shown(DESIGN_FIELDS, inputs, unit)
    for name, (_, title, columns) in ROW_LISTS.items():
        rows = [
            ", ".join(f"{label.lower()} {text}" for label, text in shown(columns, row, unit))
            for row in inputs.get(name, ())
        ]
        pairs += [(title, "\n".join(rows))] if rows else []
    return pairs


def procedure_standing(procedure: Procedure) -> str:
    if not procedure.adopted:
        what = "DRAFT" if procedure.draft else "The ship has not written this part. This is a DRAFT: the starting text"
        return f"{what}. The master has not adopted it."
    last = procedure.adopted[-1]
    return f"Revision {len(procedure.adopted)}, adopted by {last.author} on {show_day(last.day)}."

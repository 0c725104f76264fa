"""The towing and mooring arrangements plan as plain data, and how two plans differ (Circ.1620 2.7, 6.4)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from shipmoor.fields import Field, Type
from shipmoor.rules.geometry.arrangement import lead_of
from shipmoor.ship.items import FIXED, ITEM_FIELD, Item, Kind
from shipmoor.ship.patterns import PATTERN_FIELDS, RANKS, TOWING_FIELDS
from shipmoor.ship.plan_terms import DEVIATION_FIELDS as DEVIATION_FIELDS
from shipmoor.ship.plan_terms import DEVIATION_HEADINGS as DEVIATION_HEADINGS
from shipmoor.ship.plan_terms import SPECIFICATION as SPECIFICATION
from shipmoor.ship.plan_terms import TERMS_FIELDS as TERMS_FIELDS
from shipmoor.ship.positions import ALONGSIDE, LINE_LIMIT_FIELDS, POSITION_FIELDS, Position
from shipmoor.ship.record_kinds.plan import Deviation, Pattern, PlanRevision, Towing
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship, remembered
from shipmoor.ship.views import View
from shipmoor.units import fold, lowered, percent, show_force

Plan = Mapping[str, Any]
COMPONENTS = (Kind.LINE, Kind.TAIL, Kind.SHACKLE)
BREAK_FORCE_TOLERANCE_PERCENT = 1

_FITTING_FIELDS = tuple(
    ITEM_FIELD[name]
    for name in (
        "type", "location", "side", "x_m", "y_m", "swl_n", "tow_n", "towing_load_n", "purpose", "loading_method",
        "fleet_angle_deg", "contact_diameter_mm", "brake_capacity_n",
    )
)  # fmt: skip
_POSITION_FIELDS = tuple(each for each in POSITION_FIELDS if each.name not in ("closed", "mblsd_n"))


class Change(NamedTuple):
    subject: str
    what: str
    was: str
    now: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.what} was {self.was}, is now {self.now}"


def specification(ship: Ship, item: Item) -> dict[str, Any]:
    stated = {name: item.particulars[name] for name in SPECIFICATION if name in item.particulars}
    if length_m := ship.length_m(item):
        stated["length_m"] = length_m
    if splice := ship.history(item).new_splice:
        stated |= {"splice": splice, "respliced": True}
    return {
        "id": item.id,
        "tag": item.tag,
        "kind": item.kind.value,
        "description": item.description,
        **stated,
    }


def _place(ship: Ship, position: Position) -> dict[str, Any]:
    rigged = {kind.value: specification(ship, item) for kind in COMPONENTS if (item := ship.rigged(position, kind))}
    return {
        **position.particulars,
        "id": position.id,
        "name": position.name,
        "mblsd_n": ship.mblsd_at(position),
        "winch_id": position.winch_id,
        "lead": list(position.lead),
        **rigged,
    }


def _arrangements(ship: Ship) -> dict[str, Any]:
    """Each part is left out while she has none, as it is from the plans that release 1.0.0 stored."""
    patterns = sorted(
        ship.records(Event.PATTERN), key=lambda each: (Pattern(each).side, RANKS.index(Pattern(each).rank), each.origin)
    )
    towing, drawing = sorted(ship.records(Event.TOWING), key=lambda each: each.origin), ship.latest(Event.DRAWING)
    parts = {
        "patterns": [{"id": each.origin, **Pattern(each).values} for each in patterns],
        "towing": [
            {"id": each.origin, **Towing(each).values, "tags": [ship.items[key].tag for key in Towing(each).fittings]}
            for each in towing
        ],
        "drawing": drawing and dict(View(drawing).values),
    }
    return {name: part for name, part in parts.items() if part}


@remembered
def draft_plan(ship: Ship) -> Plan:
    """The plan as things stand. Approving it stores exactly this."""
    terms, particulars = ship.latest(Event.PLAN_TERMS), ship.particulars
    fixed = [
        {"id": item.id, "tag": item.tag, "kind": item.kind.value}
        | {each.name: item.particulars[each.name] for each in _FITTING_FIELDS if each.name in item.particulars}
        for item in ship.items.values()
        if item.kind in FIXED and (item.id in ship.served_by or not ship.history(item).disposed)
    ]
    deviations = [
        {"id": record.id, "position": record.position_id and ship.subject_of(record), **Deviation(record).values}
        for record in ship.records(Event.DEVIATION)
    ]
    return {
        "ship": {"name": particulars.name, "type": particulars.type, "imo_number": particulars.imo_number},
        "mblsd_n": ship.mblsd_n,
        "basis": ship.design_basis.basis,
        "calculated": dict(ship.design_basis.calculated),
        "hull": {name: ship.design_basis.inputs.get(name) for name in ("length_m", "breadth_m")},
        "terms": dict(View(terms).values) if terms else {},
        "positions": [
            _place(ship, each) for each in ship.positions.values() if not each.closed or ship.components(each)
        ],
        "fittings": fixed,
        "deviations": deviations,
        **_arrangements(ship),
    }


def in_force(plan: Plan, name: str) -> tuple[Any, str]:
    """A figure of the plan, and whether it is documented or calculated."""
    if name in plan["terms"]:
        return plan["terms"][name], "documented"
    return plan["calculated"].get(name), "calculated"


def limits_at(plan: Plan, position: Mapping[str, Any]) -> dict[str, Any]:
    """A position's own limits on lines come before the ship's."""
    stated = {**plan["terms"], **position}
    return {each.name: stated[each.name] for each in LINE_LIMIT_FIELDS if each.name in stated}


def _strength_of(component: Plan) -> tuple[str, int | None]:
    if component["kind"] == Kind.SHACKLE:
        return "SWL", component.get("swl_n")
    if "ldbf_n" in component or component.get("material") == "wire":
        return "break force", component.get("ldbf_n") or component.get("mbl_n")
    return "MBL", component.get("mbl_n")


def component_differences(old: Plan, new: Plan, unit: str) -> Iterator[tuple[str, str, str]]:
    """What keeps two components from having the same specification: the property, and both values.

    A figure that is only made known, of the same item, is no change of rigging.
    """
    # Two different items cannot be called alike on a figure that neither states.
    another = old["id"] != new["id"]
    needed = () if new["kind"] == Kind.SHACKLE else ("material", "diameter_mm", "length_m")
    for name in (
        "type",
        "material",
        "construction",
        "jacketed",
        "diameter_mm",
        "length_m",
        "stiffness_n",
        "splice",
    ):
        was, now = old.get(name), new.get(name)
        if was is None and not another and name not in ("jacketed", "splice"):
            differs = False
        elif name == "jacketed":
            differs = bool(was) != bool(now)
        elif name in ("stiffness_n", "splice") and None in (was, now):
            differs = name == "splice" and ("respliced" in old or "respliced" in new)
        elif name in ("type", "construction", "splice"):
            differs = not same_words(was, now)
        else:
            differs = was != now or (was is None and another and name in needed)
        if differs:
            label = "length" if name == "length_m" else lowered(ITEM_FIELD[name].label)
            yield label, ITEM_FIELD[name].show(was, unit), ITEM_FIELD[name].show(now, unit)
    if not another and "ldbf_n" not in old and old.get("mbl_n") == new.get("mbl_n") and new["kind"] != Kind.SHACKLE:
        return
    (was_name, was_n), (now_name, now_n) = _strength_of(old), _strength_of(new)
    if was_name != now_name and old.get("mbl_n") and new.get("mbl_n") and "ldbf_n" not in old:  # both state an MBL
        now_name, now_n = was_name, new["mbl_n"]
    if was_n and now_n:
        alike = was_name == now_name and abs(percent(now_n, was_n) - 100) <= BREAK_FORCE_TOLERANCE_PERCENT
    else:
        alike = was_n is None and not another
    if not alike:
        texts = [
            show_force(n, unit) + (" as an MBL" if n and name == "MBL" else "")
            for name, n in map(_strength_of, (old, new))
        ]
        yield "SWL" if now_name == "SWL" else "break force", texts[0], texts[1]


def same_words(first: str | None, second: str | None) -> bool:
    return fold((first or "").replace("×", "x")) == fold((second or "").replace("×", "x"))


def _field_changes(subject: str, fields: tuple[Field, ...], old: Plan, new: Plan, unit: str) -> Iterator[Change]:
    for each in fields:
        was, now = old.get(each.name), new.get(each.name)
        if was != now and not (each.type is Type.TEXT and same_words(was, now)):
            yield Change(subject, lowered(each.label), each.show(was, unit), each.show(now, unit))


def _named(component: Plan | None) -> str:
    return f"{component['tag']} ({component['description']})" if component else "none"


def _position_changes(old: Plan, new: Plan, tags: Mapping[int | None, str], unit: str) -> Iterator[Change]:
    name = new.get("name") or old["name"]
    for kind in COMPONENTS:
        was, now = old.get(kind), new.get(kind)
        if was and now:
            for what, *values in component_differences(was, now, unit):
                tagged = (
                    values if was["id"] == now["id"] else [f"{values[0]} [{was['tag']}]", f"{values[1]} [{now['tag']}]"]
                )
                yield Change(name, f"the {kind}'s {what}", *tagged)
        elif was or now:
            yield Change(name, f"the {kind}", _named(was), _named(now))
    if not (old and new):
        return
    yield from _field_changes(name, _POSITION_FIELDS, old, new, unit)
    if old["winch_id"] != new["winch_id"]:
        yield Change(name, "the winch", tags.get(old["winch_id"], "none"), tags.get(new["winch_id"], "none"))
    leads = {side: (lead_of(old, side), lead_of(new, side)) for side in ALONGSIDE}
    named = {"the lead": leads["port"]} if leads["port"] == leads["starboard"] else {}
    for what, both in (named or {f"the lead, {side} side to": pair for side, pair in leads.items()}).items():
        if both[0] != both[1]:
            yield Change(name, what, *(" > ".join(tags[key] for key in lead) or "none" for lead in both))


def _paired(old: Plan, new: Plan, part: str) -> Iterator[tuple[Plan, Plan]]:
    before, after = ({each["id"]: each for each in plan.get(part, ())} for plan in (old, new))
    for key in after | before:
        if before.get(key) != after.get(key):
            yield before.get(key, {}), after.get(key, {})


def differences(old: Plan, new: Plan, unit: str) -> list[Change]:
    """Empty exactly when `new` needs no new revision."""
    changes = []
    if old["mblsd_n"] != new["mblsd_n"]:
        changes.append(Change("Ship", "MBLSD", show_force(old["mblsd_n"], unit), show_force(new["mblsd_n"], unit)))
    terms = [{each.name: in_force(plan, each.name)[0] for each in TERMS_FIELDS} for plan in (old, new)]
    changes += _field_changes("Ship", TERMS_FIELDS, terms[0], terms[1], unit)
    tags = {each["id"]: each["tag"] for each in (*old["fittings"], *new["fittings"])}
    for was, now in _paired(old, new, "positions"):
        changes += _position_changes(was, now, tags, unit)
        designs = was.get("mblsd_n"), now.get("mblsd_n")
        if was and now and designs[0] != designs[1] and designs != (old["mblsd_n"], new["mblsd_n"]):
            changes.append(Change(now["name"], "MBLSD", show_force(designs[0], unit), show_force(designs[1], unit)))
    for was, now in _paired(old, new, "fittings"):
        if was and now:
            changes += _field_changes(now["tag"], _FITTING_FIELDS, was, now, unit)
        elif (was or now)["kind"] == Kind.FITTING:
            changes.append(Change((was or now)["tag"], "the fitting", *_presence(was, now)))
    for was, now in _paired(old, new, "deviations"):
        if not (was and now):
            heading = DEVIATION_HEADINGS[(was or now)["heading"]]
            changes.append(Change("Supplement", f"an entry under “{heading}”", *_presence(was, now)))
    return [*changes, *_arrangement_changes(old, new, unit)]


def _arrangement_changes(old: Plan, new: Plan, unit: str) -> Iterator[Change]:
    names = {str(each["id"]): each["name"] for each in (*old["positions"], *new["positions"])}
    for part, what, fields in (
        ("patterns", "the pattern", PATTERN_FIELDS),
        ("towing", "the towing arrangement", TOWING_FIELDS),
    ):
        labelled = tuple(
            replace(each, label=f"{each.group}: {lowered(each.label)}") if each.group else each for each in fields
        )
        for was, now in _paired(old, new, part):
            if not (was and now):
                yield Change((was or now)["name"], what, *_presence(was, now))
                continue
            yield from _field_changes(now["name"], labelled, was, now, unit)
            if was.get("fittings") != now.get("fittings"):
                yield Change(now["name"], "the lead", " > ".join(was["tags"]), " > ".join(now["tags"]))
            before, after = was.get("lines", {}), now.get("lines", {})
            for key in (each for each in names if before.get(each) != after.get(each)):
                yield Change(now["name"], names[key], before.get(key, "not run"), after.get(key, "not run"))
    was, now = old.get("drawing", {}), new.get("drawing", {})
    if any(was.get(name) != now.get(name) for name in ("deck", "length_m")):
        again = ", marked again" if was.get("summary") == now.get("summary") else ""
        yield Change("Ship", "the yard's drawing", was.get("summary", "none"), now.get("summary", "none") + again)


def _presence(was: Plan, now: Plan) -> tuple[str, str]:
    return "listed" if was else "not listed", "listed" if now else "not listed"


def approved_plan(ship: Ship) -> Plan | None:
    revision = ship.latest(Event.PLAN_REVISION)
    return PlanRevision(revision).plan if revision else None


@remembered
def plan_changes(ship: Ship) -> list[Change]:
    approved = approved_plan(ship)
    return differences(approved, draft_plan(ship), ship.settings.force_unit) if approved else []


def current_revision(ship: Ship) -> Record | None:
    """The last approved revision, while the rigging matches it."""
    return None if plan_changes(ship) else ship.latest(Event.PLAN_REVISION)


def plan_is_current(ship: Ship) -> bool:
    return current_revision(ship) is not None


def missing_from(plan: Plan) -> list[str]:
    """What Circ.1175/Rev.1 5.2 asks for of each fitting, and the plan does not give."""
    wanted = {
        "location": ("location", "x_m"),
        "type": ("type",),
        "SWL or TOW": ("swl_n", "tow_n"),
        "method of loading": ("loading_method",),
        "limiting fleet angle": ("fleet_angle_deg",),
    }
    fittings = [each for each in plan["fittings"] if each["kind"] == Kind.FITTING]
    lacking = {
        what: [each["tag"] for each in fittings if each.keys().isdisjoint(names)] for what, names in wanted.items()
    }
    return [f"No {what} for {', '.join(tags)}" for what, tags in lacking.items() if tags]

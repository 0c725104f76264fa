"""Finds the differences between two plans that call for a new revision (Circ.1620 2.7, 6.4)."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from shipmoor.fields import Field, Type
from shipmoor.rules.geometry.arrangement import lead_of
from shipmoor.rules.mooring_plan.contents import COMPONENTS, PLAN_FITTING_FIELDS, Plan, figure_in_force
from shipmoor.ship.field_changes import field_changes
from shipmoor.ship.items import ITEM_FIELDS_BY_NAME, Kind
from shipmoor.ship.patterns import PATTERN_FIELDS, TOWING_FIELDS
from shipmoor.ship.plan_terms import DEVIATION_HEADINGS, TERMS_FIELDS
from shipmoor.ship.positions import POSITION_FIELDS, SIDES_ALONGSIDE
from shipmoor.units import lower_first, normalize_for_matching, percent, show_force

BREAK_FORCE_TOLERANCE_PERCENT = 1

_POSITION_FIELDS = tuple(field for field in POSITION_FIELDS if field.name not in ("closed", "mblsd_n"))
_COMPONENT_PROPERTIES = (
    "type", "material", "construction", "jacketed", "diameter_mm", "length_m", "stiffness_n", "splice",
)  # fmt: skip


class Change(NamedTuple):
    subject: str
    what: str
    was: str
    now: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.what} was {self.was}, is now {self.now}"


def same_words(first: str | None, second: str | None) -> bool:
    """Return whether two texts are the same once they are folded, with "×" read as "x"."""
    return normalize_for_matching((first or "").replace("×", "x")) == normalize_for_matching(
        (second or "").replace("×", "x")
    )


def _property_differs(name: str, old: Plan, new: Plan) -> bool:
    was, now = old.get(name), new.get(name)
    if name == "jacketed":
        return bool(was) != bool(now)
    if name == "splice":
        if was is None or now is None:
            return "respliced" in old or "respliced" in new
        return not same_words(was, now)
    if was is None and old["id"] == new["id"]:
        return False
    if name in ("type", "construction"):
        return not same_words(was, now)
    if name == "stiffness_n":
        return was is not None and now is not None and was != now
    if was is None and now is None:
        # Two different ropes cannot be called alike on a material, diameter or length that neither states.
        return bool(new["kind"] != Kind.SHACKLE)
    return bool(was != now)


def _strength_of(component: Plan) -> tuple[str, int | None]:
    """Return the name of the strength that a component is compared on, and its value in newtons."""
    if component["kind"] == Kind.SHACKLE:
        return "SWL", component.get("swl_n")
    if "ldbf_n" in component or component.get("material") == "wire":
        return "break force", component.get("ldbf_n") or component.get("mbl_n")
    return "MBL", component.get("mbl_n")


def _strength_differs(old: Plan, new: Plan) -> bool:
    is_same_item = old["id"] == new["id"]
    had_no_ldbf = "ldbf_n" not in old
    if is_same_item and had_no_ldbf and old.get("mbl_n") == new.get("mbl_n") and new["kind"] != Kind.SHACKLE:
        return False
    was_name, was_n = _strength_of(old)
    now_name, now_n = _strength_of(new)
    if was_name != now_name and had_no_ldbf and old.get("mbl_n") and new.get("mbl_n"):
        now_name, now_n = was_name, new["mbl_n"]  # both state an MBL, so those are compared
    if was_n and now_n:
        return was_name != now_name or abs(percent(now_n, was_n) - 100) > BREAK_FORCE_TOLERANCE_PERCENT
    return was_n is not None or not is_same_item


def _strength_text(component: Plan, unit: str) -> str:
    name, force_n = _strength_of(component)
    text = show_force(force_n, unit)
    return f"{text} as an MBL" if force_n and name == "MBL" else text


def component_differences(old: Plan, new: Plan, unit: str) -> Iterator[tuple[str, str, str]]:
    """Yield each property in which two components' specifications differ: its label, the old value and the new.

    Entering a figure that was missing for the same item is not a change of rigging.
    """
    for name in _COMPONENT_PROPERTIES:
        if _property_differs(name, old, new):
            field = ITEM_FIELDS_BY_NAME[name]
            label = "length" if name == "length_m" else lower_first(field.label)
            yield label, field.show(old.get(name), unit), field.show(new.get(name), unit)
    if _strength_differs(old, new):
        label = "SWL" if new["kind"] == Kind.SHACKLE else "break force"
        yield label, _strength_text(old, unit), _strength_text(new, unit)


def _field_changes(subject: str, fields: Iterable[Field], old: Plan, new: Plan, unit: str) -> Iterator[Change]:
    """Yield a change for each field that differs, except for a text that still has the same words."""
    for field, was, now in field_changes(fields, old, new, unit):
        if not (field.type is Type.TEXT and same_words(old.get(field.name), new.get(field.name))):
            yield Change(subject, lower_first(field.label), was, now)


def _changed_entries(old: Plan, new: Plan, part: str) -> Iterator[tuple[Plan, Plan]]:
    """Yield the old and the new version of each entry that differs in one part of the plan. An absent one is empty."""
    old_entries = {entry["id"]: entry for entry in old.get(part, ())}
    new_entries = {entry["id"]: entry for entry in new.get(part, ())}
    for entry_id in new_entries | old_entries:
        if old_entries.get(entry_id) != new_entries.get(entry_id):
            yield old_entries.get(entry_id, {}), new_entries.get(entry_id, {})


def _added_or_removed(subject: str, what: str, was: Plan, now: Plan) -> Change:
    return Change(subject, what, "listed" if was else "not listed", "listed" if now else "not listed")


def _ship_changes(old: Plan, new: Plan, unit: str) -> Iterator[Change]:
    if old["mblsd_n"] != new["mblsd_n"]:
        yield Change("Ship", "MBLSD", show_force(old["mblsd_n"], unit), show_force(new["mblsd_n"], unit))
    old_terms = {field.name: figure_in_force(old, field.name)[0] for field in TERMS_FIELDS}
    new_terms = {field.name: figure_in_force(new, field.name)[0] for field in TERMS_FIELDS}
    yield from _field_changes("Ship", TERMS_FIELDS, old_terms, new_terms, unit)


def _component_text(component: Plan | None) -> str:
    return f"{component['tag']} ({component['description']})" if component else "none"


def _component_changes(name: str, old_place: Plan, new_place: Plan, unit: str) -> Iterator[Change]:
    for kind in COMPONENTS:
        old, new = old_place.get(kind), new_place.get(kind)
        if old and new:
            for label, was, now in component_differences(old, new, unit):
                if old["id"] != new["id"]:
                    was, now = f"{was} [{old['tag']}]", f"{now} [{new['tag']}]"
                yield Change(name, f"the {kind}'s {label}", was, now)
        elif old or new:
            yield Change(name, f"the {kind}", _component_text(old), _component_text(new))


def _lead_changes(name: str, old_place: Plan, new_place: Plan, tags: Mapping[int | None, str]) -> Iterator[Change]:
    def lead_text(fitting_ids: list[int]) -> str:
        return " > ".join(tags[fitting_id] for fitting_id in fitting_ids) or "none"

    by_side = {side: (lead_of(old_place, side), lead_of(new_place, side)) for side in SIDES_ALONGSIDE}
    if by_side["port"] == by_side["starboard"]:
        by_label = {"the lead": by_side["port"]}
    else:
        by_label = {f"the lead, {side} side to": leads for side, leads in by_side.items()}
    for label, (was, now) in by_label.items():
        if was != now:
            yield Change(name, label, lead_text(was), lead_text(now))


def _position_changes(old: Plan, new: Plan, unit: str) -> Iterator[Change]:
    tags = {fitting["id"]: fitting["tag"] for fitting in (*old["fittings"], *new["fittings"])}
    for was, now in _changed_entries(old, new, "positions"):
        name = now.get("name") or was["name"]
        yield from _component_changes(name, was, now, unit)
        if not (was and now):
            continue
        yield from _field_changes(name, _POSITION_FIELDS, was, now, unit)
        if was["winch_id"] != now["winch_id"]:
            yield Change(name, "the winch", tags.get(was["winch_id"], "none"), tags.get(now["winch_id"], "none"))
        yield from _lead_changes(name, was, now, tags)
        was_n, now_n = was.get("mblsd_n"), now.get("mblsd_n")
        follows_the_ship = (was_n, now_n) == (old["mblsd_n"], new["mblsd_n"])  # that change is listed once
        if was_n != now_n and not follows_the_ship:
            yield Change(name, "MBLSD", show_force(was_n, unit), show_force(now_n, unit))


def _fitting_changes(old: Plan, new: Plan, unit: str) -> Iterator[Change]:
    for was, now in _changed_entries(old, new, "fittings"):
        fitting = now or was
        if was and now:
            yield from _field_changes(fitting["tag"], PLAN_FITTING_FIELDS, was, now, unit)
        elif fitting["kind"] == Kind.FITTING:
            yield _added_or_removed(fitting["tag"], "the fitting", was, now)


def _deviation_changes(old: Plan, new: Plan) -> Iterator[Change]:
    for was, now in _changed_entries(old, new, "deviations"):
        if not (was and now):
            heading = DEVIATION_HEADINGS[(was or now)["heading"]]
            yield _added_or_removed("Supplement", f"an entry under “{heading}”", was, now)


def _with_group_in_label(field: Field) -> Field:
    return replace(field, label=f"{field.group}: {lower_first(field.label)}") if field.group else field


def _arrangement_changes(old: Plan, new: Plan, unit: str) -> Iterator[Change]:
    """Yield the changes to the mooring patterns and the towing arrangements."""
    position_names = {str(place["id"]): place["name"] for place in (*old["positions"], *new["positions"])}
    for part, what, fields in (
        ("patterns", "the pattern", PATTERN_FIELDS),
        ("towing", "the towing arrangement", TOWING_FIELDS),
    ):
        for was, now in _changed_entries(old, new, part):
            name = (now or was)["name"]
            if not (was and now):
                yield _added_or_removed(name, what, was, now)
                continue
            yield from _field_changes(name, map(_with_group_in_label, fields), was, now, unit)
            if was.get("fittings") != now.get("fittings"):
                yield Change(name, "the lead", " > ".join(was["tags"]), " > ".join(now["tags"]))
            old_services, new_services = was.get("lines", {}), now.get("lines", {})
            for key, position_name in position_names.items():
                if old_services.get(key) != new_services.get(key):
                    yield Change(
                        name, position_name, old_services.get(key, "not run"), new_services.get(key, "not run")
                    )


def _drawing_changes(old: Plan, new: Plan) -> Iterator[Change]:
    was, now = old.get("drawing", {}), new.get("drawing", {})
    if any(was.get(name) != now.get(name) for name in ("deck", "length_m")):
        again = ", marked again" if was.get("summary") == now.get("summary") else ""
        yield Change("Ship", "the yard's drawing", was.get("summary", "none"), now.get("summary", "none") + again)


def differences(old: Plan, new: Plan, unit: str) -> list[Change]:
    """Return how `new` differs from `old`. The list is empty exactly when `new` needs no new revision."""
    return [
        *_ship_changes(old, new, unit),
        *_position_changes(old, new, unit),
        *_fitting_changes(old, new, unit),
        *_deviation_changes(old, new),
        *_arrangement_changes(old, new, unit),
        *_drawing_changes(old, new),
    ]

"""The `check` and `show` commands."""

from pathlib import Path

import click

from shipmoor.cli.common import data_option, json_option, open_book, print_result
from shipmoor.cli.items import require_item_with_tag


@click.command()
@click.option("--on", metavar="DAY", help="Check due dates and ages on this day, not today.")
@data_option
@json_option
def check(on: str | None, folder: Path, as_json: bool) -> None:
    """List every finding. Exits with 1 if any is a fail."""
    from shipmoor.logbook import clock
    from shipmoor.rules.checks import findings_of
    from shipmoor.ship.record_kinds.declaration import DAY
    from shipmoor.units import parse_day, show_count, show_day

    day = parse_day(on) if on else clock.today()
    DAY.check(day)
    with open_book(folder) as book:
        ship = book.ship()
    findings = findings_of(ship, day)
    lines = [
        f"{ship.particulars.name} on {show_day(day)}: {show_count(len(findings), 'finding')}. MBLSD: {ship.mblsd_text}."
    ]
    for finding in findings:
        state = f"  ({finding.state})" if finding.acceptance else ""
        lines.append(f"{finding.level.upper():8}{finding.code}  {finding.subject}{state}")
        lines.append(f"{'':8}{finding.message} [{finding.citation}]")
    data = {"on": day, "findings": [finding.as_json() for finding in findings]}
    print_result(as_json, data, "\n".join(lines), negative=any(finding.level == "fail" for finding in findings))


def _kilonewtons(force_n: float | None) -> float | None:
    return round(force_n) / 1000 if force_n else force_n


@click.command()
@click.argument("tag")
@data_option
@json_option
def show(tag: str, folder: Path, as_json: bool) -> None:
    """Show one item."""
    from shipmoor.logbook import clock
    from shipmoor.rules.checks import findings_by_item
    from shipmoor.rules.equipment.strength import working_limit
    from shipmoor.rules.survey.logged_hours import hours_are_complete
    from shipmoor.ship.items import RIGGABLE, ROPES

    with open_book(folder) as book:
        ship = book.ship()
    item = require_item_with_tag(ship, tag, earlier_too=True)
    position, today = ship.position_of(item), clock.today()
    wll_n = working_limit(ship, item, position).wll_n if item.kind in ROPES else None
    data = {
        "tag": item.tag,
        "kind": item.kind.value,
        "status": ship.status(item).value,
        "position": position.name if position else None,
        "material": item.material,
        "manufacturer": item.manufacturer,
        "diameter_mm": item.diameter_mm,
        "length_m": ship.length_m(item),
        "ldbf_kn": _kilonewtons(item.design_break_n),
        "mbl_kn": _kilonewtons(item.mbl_n),
        "swl_kn": _kilonewtons(item.swl_n),
        "wll_kn": _kilonewtons(wll_n),
        "hours": round(ship.hours(item, today).total, 2) if item.kind in RIGGABLE else None,
        **{
            name: item.particulars.get(name)
            for name in ("received", "in_service", "certificate", "location", "remarks")
        },
        "moorings": ship.hours(item, today).moorings if item.kind in RIGGABLE else None,
    }
    shown = dict(data)
    if item.kind in RIGGABLE and not hours_are_complete(ship, item, today):
        shown |= {name: f"At least {data[name]}" if data[name] else "Not known" for name in ("hours", "moorings")}
    findings = findings_by_item(ship, today).get(item.id, [])
    lines = [f"{name:14}{'-' if value is None else value}" for name, value in shown.items()]
    lines += (f"{finding.level.upper():14}{finding.code}: {finding.message}" for finding in findings)
    print_result(as_json, data | {"findings": [finding.as_json() for finding in findings]}, "\n".join(lines))


COMMANDS = (check, show)

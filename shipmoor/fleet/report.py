"""The office's folder: static pages that open in any browser, and one workbook."""

from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

import shipmoor
from shipmoor.errors import Refused
from shipmoor.fleet.ships import OUR_FOLDER, Reported, Unread
from shipmoor.fleet.totals import ProductLife, lives, purchases
from shipmoor.spreadsheets.exporting import as_xlsx
from shipmoor.store.files import make_folder, replacing
from shipmoor.units import counted, show_day, show_number

_STYLE = Path(shipmoor.__file__).parent / "web/static/site.css"


def _life_cells(life: ProductLife) -> list[Any]:
    spreads = (each or (None, None, None, 0) for each in (life.months, life.hours, life.residual_percent))
    return [life.product, life.retired, life.in_use, *(figure for each in spreads for figure in each), life.causes]


def _workbook(ships: Sequence[Reported], unread: Sequence[Unread]) -> bytes:
    def sheet(head: str, rows: Iterable[Sequence[Any]]) -> list[Sequence[Any]]:
        return [head.split("|"), *rows]

    def summary(ship: Reported) -> tuple[Any, ...]:
        cover, restores = ship.cover, "; ".join(f"{show_day(each.day)}: {each.reason}" for each in ship.restores)
        state = "; ".join(words for _, words in ship.notes)
        return (
            cover.name,
            cover.imo_number,
            state,
            cover.day,
            ship.age_days,
            ship.counts["fail"],
            ship.history.value,
            ship.why,
            restores,
            cover.seal,
        )

    spreads = "|".join(
        f"{name}: {part}"
        for name in ("Months", "Hours", "Residual %")
        for part in ("least", "median", "greatest", "ropes")
    )
    return as_xlsx(
        {
            "Ships": sheet(
                "Ship|IMO number|State|Reported|Days old|Fails|History|Why|Restores|Seal", map(summary, ships)
            ),
            "To buy": sheet("Specification|In 90 days|In 365 days|First needed by|Ships", purchases(ships)),
            "Lives": sheet(f"Product|Retired|In use|{spreads}|Causes", map(_life_cells, lives(ships))),
            "Findings": sheet(
                "Ship|State|Code|About|Finding|Details",
                ((s.cover.name, *each) for s in ships for each in s.news.findings),
            ),
            "Ropes": sheet(
                "Ship|Tag|Kind|What|Maker|Product|Where|Break force (kN)|% of MBLSD|Months|Hours|Retires|"
                "Retired because|"
                "Residual %",
                ((s.cover.name, *each) for s in ships for each in s.news.ropes),
            ),
            "Partings": sheet(
                "Ship|Date|Rope|What happened|Closed|Investigated",
                ((s.cover.name, *each) for s in ships for each in s.news.partings),
            ),
            "Not read": sheet("File|Why", unread),
        }
    )


def write_report(folder: Path, ships: Sequence[Reported], unread: Sequence[Unread], day: date) -> None:
    if (folder / "index.html").exists() and not (folder / OUR_FOLDER).exists():
        raise Refused(f"{folder} holds other pages. Choose an empty folder.")
    environment = Environment(
        loader=FileSystemLoader(shipmoor.bundled_folder("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= {"day": show_day, "number": show_number, "counted": counted}
    render = environment.get_template

    def write(name: str, content: bytes) -> None:
        with replacing(folder / name) as file:
            file.write(content)

    workbook = _workbook(ships, unread)
    (make_folder(folder) / OUR_FOLDER).touch()
    write("fleet.xlsx", workbook)
    write("site.css", _STYLE.read_bytes())
    names = [f"ship-{number}.html" for number in range(1, len(ships) + 1)]
    for name, ship in zip(names, ships, strict=True):
        write(name, render("fleet/ship.html").render(ship=ship, day=day).encode())
    shared = {"ships": ships, "unread": unread, "day": day, "purchases": purchases(ships), "lives": lives(ships)}
    for name in ("buy.html", "lives.html", "index.html"):
        write(name, render(f"fleet/{name}").render(shared).encode())
    for stale in (each for each in folder.glob("ship-[0-9]*.html") if each.name not in names):
        stale.unlink()

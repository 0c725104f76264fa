"""What the fleet must buy, and the life that each maker's product has really reached."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from statistics import median
from typing import NamedTuple

from shipmoor.fleet.ships import Reported
from shipmoor.fleet.status_file import NEVER_USED, Need, Rope
from shipmoor.units import fold, name_key, tenths


class Purchase(NamedTuple):
    specification: str
    in_90_days: int
    in_365_days: int
    first_by: date
    ships: str


def purchases(ships: Sequence[Reported]) -> list[Purchase]:
    needs: dict[str, list[tuple[Reported, Need]]] = {}
    for ship in ships:
        for need in ship.news.needs:
            needs.setdefault(name_key(need.specification), []).append((ship, need))

    def purchase(alike: list[tuple[Reported, Need]]) -> Purchase:
        soon, in_a_year = (sum(need.quantity for _, need in alike if need.within_days == days) for days in (90, 365))
        names = (
            f"{ship.cover.name}{' (silent)' if ship.is_silent else ''}: {need.quantity}"
            for ship, need in alike
            if need.within_days == 365
        )
        return Purchase(alike[0][1].specification, soon, in_a_year, min(need.by for _, need in alike), "; ".join(names))

    return sorted(map(purchase, needs.values()), key=lambda each: (each.first_by, each.specification))


class Spread(NamedTuple):
    least: float
    median: float
    greatest: float
    ropes: int


def _spread(figures: Iterable[float | None]) -> Spread | None:
    known = [each for each in figures if each is not None]
    return Spread(min(known), tenths(median(known)), max(known), len(known)) if known else None


class ProductLife(NamedTuple):
    product: str
    retired: int
    in_use: int  # still going, and so in none of the figures
    months: Spread | None
    hours: Spread | None
    residual_percent: Spread | None
    causes: str


def _used_ropes(ships: Sequence[Reported]) -> Iterator[Rope]:
    """A sister that was set up from a copy of the folder has the same retired ropes, and these count once."""
    retired = set()
    for ship in ships:
        for rope in (each for each in ship.news.ropes if each.cause != NEVER_USED):
            if not rope.cause or (ship.cover.origin, rope) not in retired:
                yield rope
        retired |= {(ship.cover.origin, each) for each in ship.news.ropes if each.cause}


def lives(ships: Sequence[Reported]) -> list[ProductLife]:
    """Of products of which a rope has been retired. The one that is best known comes first."""
    products: dict[tuple[str, ...], list[Rope]] = {}
    for rope in _used_ropes(ships):
        names = (rope.maker or "", rope.product or rope.description, rope.kind)
        products.setdefault(tuple(fold(each) or each for each in names), []).append(rope)

    def life(ropes: list[Rope]) -> ProductLife:
        model, retired = ropes[0], [each for each in ropes if each.cause]
        causes = Counter(each.cause for each in retired).most_common()
        return ProductLife(
            f"{model.maker or 'Maker not stated'}: {model.product or model.description} ({model.kind}s)",
            len(retired),
            sum(not each.cause and each.months is not None for each in ropes),
            _spread(each.months for each in retired),
            _spread(each.hours for each in retired),
            _spread(each.residual_percent for each in retired),
            "; ".join(f"{cause}: {count}" for cause, count in causes),
        )

    return sorted((each for each in map(life, products.values()) if each.retired), key=lambda each: -each.retired)

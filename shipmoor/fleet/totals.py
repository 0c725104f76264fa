"""What the fleet must buy, and the life that each maker's product has really reached."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from statistics import median
from typing import NamedTuple

from shipmoor.fleet.ships import ShipSummary
from shipmoor.fleet.status_file import NEVER_USED, Need, Rope
from shipmoor.units import name_key, normalize_for_matching, round_to_tenth


class Purchase(NamedTuple):
    specification: str
    in_90_days: int
    in_365_days: int
    first_by: date
    ships: str


def _combine_needs(needs: list[tuple[ShipSummary, Need]]) -> Purchase:
    """Return the total of the ships' needs for one specification."""
    in_a_year = [(ship, need) for ship, need in needs if need.within_days == 365]
    per_ship = []
    for ship, need in in_a_year:
        silent = " (silent)" if ship.is_silent else ""
        per_ship.append(f"{ship.cover.name}{silent}: {need.quantity}")
    _, first_need = needs[0]
    return Purchase(
        specification=first_need.specification,
        in_90_days=sum(need.quantity for _, need in needs if need.within_days == 90),
        in_365_days=sum(need.quantity for _, need in in_a_year),
        first_by=min(need.by for _, need in needs),
        ships="; ".join(per_ship),
    )


def purchases(ships: Sequence[ShipSummary]) -> list[Purchase]:
    """Return what the fleet must buy, by specification, with the most urgent first."""
    needs: dict[str, list[tuple[ShipSummary, Need]]] = {}
    for ship in ships:
        for need in ship.news.needs:
            needs.setdefault(name_key(need.specification), []).append((ship, need))
    return sorted(map(_combine_needs, needs.values()), key=lambda purchase: (purchase.first_by, purchase.specification))


class Spread(NamedTuple):
    least: float
    median: float
    greatest: float
    ropes: int


def _spread(figures: Iterable[float | None]) -> Spread | None:
    known = [figure for figure in figures if figure is not None]
    return Spread(min(known), round_to_tenth(median(known)), max(known), len(known)) if known else None


class ProductLife(NamedTuple):
    product: str
    retired: int
    in_use: int  # not yet retired, and so in none of the figures
    months: Spread | None
    hours: Spread | None
    residual_percent: Spread | None
    causes: str


def _identity(origin: str, rope: Rope) -> tuple[object, ...]:
    """Return what is the same for one retired rope, whichever release reported it."""
    hours = round(rope.logged_hours or rope.hours or 0)
    return origin, rope.tag, rope.description, rope.months, hours, rope.retires, rope.cause


def _used_ropes(ships: Sequence[ShipSummary]) -> Iterator[Rope]:
    """Yield the fleet's ropes, except those that were retired unused.

    A sister ship that was set up from a copy of the data folder has the same retired ropes. These count once.
    """
    already_counted: set[tuple[object, ...]] = set()
    for ship in ships:
        origin = ship.cover.origin
        for rope in ship.news.ropes:
            if rope.cause != NEVER_USED and _identity(origin, rope) not in already_counted:
                yield rope
        already_counted.update(_identity(origin, rope) for rope in ship.news.ropes if rope.cause)


def _product_life(ropes: list[Rope]) -> ProductLife:
    example = ropes[0]
    retired = [rope for rope in ropes if rope.cause]
    causes = Counter(rope.cause for rope in retired).most_common()
    return ProductLife(
        product=f"{example.maker or 'Maker not stated'}: {example.product or example.description} ({example.kind}s)",
        retired=len(retired),
        in_use=sum(not rope.cause and rope.months is not None for rope in ropes),
        months=_spread(rope.months for rope in retired),
        hours=_spread(rope.hours for rope in retired),
        residual_percent=_spread(rope.residual_percent for rope in retired),
        causes="; ".join(f"{cause}: {count}" for cause, count in causes),
    )


def lives_by_product(ships: Sequence[ShipSummary]) -> list[ProductLife]:
    """Return the life of each product that has a retired rope. The one with the most retired ropes comes first."""
    ropes_by_product: dict[tuple[str, ...], list[Rope]] = {}
    for rope in _used_ropes(ships):
        names = (rope.maker or "", rope.product or rope.description, rope.kind)
        key = tuple(normalize_for_matching(name) or name for name in names)
        ropes_by_product.setdefault(key, []).append(rope)
    product_lives = [_product_life(ropes) for ropes in ropes_by_product.values()]
    return sorted((life for life in product_lives if life.retired), key=lambda life: -life.retired)

"""`item void` and `item merge`."""

from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING

import click

from shipmoor.cli.common import answer, data_option, json_option, open_book
from shipmoor.errors import Refused

if TYPE_CHECKING:
    from shipmoor.ship.items import Item
    from shipmoor.ship.ship import Ship

_reason_option = click.option("--reason", required=True, help="It stays on record.")


def item_tagged(ship: "Ship", tag: str, earlier_too: bool = False) -> "Item":
    found = ship.item_known_as(tag) if earlier_too else ship.tagged(tag)
    if found is None:
        near = get_close_matches(tag, [each.tag for each in ship.items.values() if not ship.history(each).voided], 3)
        raise Refused(f"No item is tagged “{tag}”.{' Nearest: ' + ', '.join(near) if near else ''}")
    return found


@click.group()
def item() -> None:
    """Mend the register: an item entered in error, or twice."""


@item.command()
@click.argument("tag")
@_reason_option
@data_option
@json_option
def void(tag: str, reason: str, folder: Path, as_json: bool) -> None:
    """Strike out an item that was entered in error. Its records stay visible, and no longer count."""
    from shipmoor.logbook.equipment.void_and_merge import void_item
    from shipmoor.logbook.people import CONSOLE

    with open_book(folder) as book, book.writing(CONSOLE, f"Strike out {tag}") as writing:
        wrong = item_tagged(writing.ship, tag)
        void_item(writing, wrong.id, reason)
    answer(as_json, {"tag": wrong.tag}, f"{wrong.tag} is struck from the register.")


@item.command()
@click.argument("tag")
@click.option("--into", required=True, metavar="TAG", help="The entry that is kept.")
@_reason_option
@data_option
@json_option
def merge(tag: str, into: str, reason: str, folder: Path, as_json: bool) -> None:
    """Join an item that was entered twice. Both histories are kept."""
    from shipmoor.logbook.equipment.void_and_merge import merge_items
    from shipmoor.logbook.people import CONSOLE

    with open_book(folder) as book, book.writing(CONSOLE, f"Merge {tag} into {into}") as writing:
        twin, kept = item_tagged(writing.ship, tag), item_tagged(writing.ship, into)
        merge_items(writing, twin.id, kept.id, reason)
    answer(as_json, {"tag": kept.tag}, f"{twin.tag} is merged into {kept.tag}.")


COMMANDS = (item,)

"""The `item void` and `item merge` commands."""

from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING

import click

from shipmoor.cli.common import data_option, json_option, open_book, print_result
from shipmoor.errors import Refused

if TYPE_CHECKING:
    from shipmoor.ship.items import Item
    from shipmoor.ship.ship import Ship

_reason_option = click.option("--reason", required=True, help="It stays on record.")


def require_item_with_tag(ship: "Ship", tag: str, earlier_too: bool = False) -> "Item":
    """Return the item with this tag, or raise Refused with the nearest tags. `earlier_too` accepts a former tag."""
    match = ship.item_known_as(tag) if earlier_too else ship.item_with_tag(tag)
    if match is not None:
        return match
    tags = [item.tag for item in ship.items.values() if not ship.history(item).voided]
    message = f"No item is tagged “{tag}”."
    if nearest := get_close_matches(tag, tags, 3):
        message += f" Nearest: {', '.join(nearest)}"
    raise Refused(message)


@click.group()
def item() -> None:
    """Correct the register: an item entered in error, or twice."""


@item.command()
@click.argument("tag")
@_reason_option
@data_option
@json_option
def void(tag: str, reason: str, folder: Path, as_json: bool) -> None:
    """Remove an item that was entered in error. Its records stay visible, and no longer count."""
    from shipmoor.logbook.equipment.void_and_merge import void_item
    from shipmoor.logbook.people import CONSOLE

    with open_book(folder) as book, book.writing(CONSOLE, f"Remove {tag} from the register") as writing:
        voided = require_item_with_tag(writing.ship, tag)
        void_item(writing, voided.id, reason)
    print_result(as_json, {"tag": voided.tag}, f"{voided.tag} is removed from the register.")


@item.command()
@click.argument("tag")
@click.option("--into", required=True, metavar="TAG", help="The entry that is kept.")
@_reason_option
@data_option
@json_option
def merge(tag: str, into: str, reason: str, folder: Path, as_json: bool) -> None:
    """Merge an item that was entered twice. Both histories are kept."""
    from shipmoor.logbook.equipment.void_and_merge import merge_items
    from shipmoor.logbook.people import CONSOLE

    with open_book(folder) as book, book.writing(CONSOLE, f"Merge {tag} into {into}") as writing:
        duplicate, kept = require_item_with_tag(writing.ship, tag), require_item_with_tag(writing.ship, into)
        merge_items(writing, duplicate.id, kept.id, reason)
    print_result(as_json, {"tag": kept.tag}, f"{duplicate.tag} is merged into {kept.tag}.")


COMMANDS = (item,)

"""Finds tags and position names that look the same, but are typed in different alphabets."""

import unicodedata
from collections.abc import Iterator, Mapping

from shipmoor.logbook.book import Writing
from shipmoor.units import name_key

# Cyrillic and then Greek letters, each with the letter whose capital looks the same.
_SAME_CAPITALS = str.maketrans("авекмнорстухіјѕ" + "αβεζηικμνορτυχγπφ", "abekmhopctyxijs" + "abezhikmnoptyxгпф")


def visual_key(name: str) -> str:
    """Return a key that is the same for P1 in Latin, Cyrillic and Greek letters."""
    return name_key(name).translate(_SAME_CAPITALS)


def _with_alphabets(name: str) -> str:
    alphabets = dict.fromkeys(
        unicodedata.name(letter, "other").split()[0].title() for letter in name if letter.isalpha()
    )
    return f"{name} ({' and '.join(alphabets)} letters)"


def _new_look_alikes(what: str, before: Mapping[int, str], after: Mapping[int, str]) -> Iterator[str]:
    """Yield a message for each new or changed name that looks like another. The mappings hold names by id."""
    new_names = [name for key, name in after.items() if name != before.get(key)]
    if not new_names:
        return
    known = {visual_key(name): name for key, name in after.items() if name == before.get(key)}
    for name in new_names:
        other = known.setdefault(visual_key(name), name)
        if other != name:
            yield f"The {what} {_with_alphabets(name)} looks the same as {_with_alphabets(other)}."


def look_alike_messages(writing: Writing) -> Iterator[str]:
    """Yield a message for each tag or position name that this transaction has made to look like another."""
    before, after = writing.start.ship, writing.current().ship
    if before is None or after is None:
        return
    if "item" in writing.written:
        old_tags = {item.id: item.tag for item in before.items.values()}
        tags = {item.id: item.tag for item in after.items.values() if not after.history(item).voided}
        yield from _new_look_alikes("tag", old_tags, tags)
    if "position" in writing.written:
        old_names = {position.id: position.name for position in before.positions.values()}
        names = {position.id: position.name for position in after.positions.values()}
        yield from _new_look_alikes("position", old_names, names)


def look_alike_hint(name: str, known_names: Iterator[str]) -> str:
    """Return a sentence to follow "there is no such name" if a known name looks the same, or else no text."""
    for known in known_names:
        if visual_key(known) == visual_key(name) and name_key(known) != name_key(name):
            return f" You typed {_with_alphabets(name)}. Did you mean {_with_alphabets(known)}?"
    return ""

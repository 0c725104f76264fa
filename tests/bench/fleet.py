"""200 ships with five years of weekly files. Each has the demo tanker's status, and a chain of its own."""

import gzip
import hashlib
import json
from datetime import UTC, datetime, timedelta

from shipmoor import demo
from shipmoor.fleet import status_file
from shipmoor.fleet.sending import make_status
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import CONSOLE
from shipmoor.store import journal

SHIPS, WEEKS, ENTRIES_A_WEEK = 200, 260, 20


def build(folder, scratch):
    with Logbook(scratch / "demo", create=True) as book:
        demo.build(book)
        content, model = make_status(book, CONSOLE)
    news = json.loads(gzip.decompress(content).split(b"\n")[2])
    for ship in range(SHIPS):
        (own := folder / str(ship)).mkdir(parents=True)
        head = journal.Head(1, origin := hashlib.sha256(bytes([ship])).hexdigest())
        for week in range(WEEKS):
            made, links = datetime.now(UTC) - timedelta(weeks=WEEKS - week), []
            for action in ["Inspect L1"] * (ENTRIES_A_WEEK - 1) + [status_file.ACTION]:
                digests = [["record", head.number, head.hash[::-1]], ["revalidation", head.number, head.hash[1::2] * 2]]
                fields = [head.number + 1, 1, made.isoformat(), "Bosun", "web", action, head.hash, digests]
                links.append(json.dumps(fields, separators=(",", ":")).encode())
                head = journal.Head(head.number + 1, hashlib.sha256(links[-1]).hexdigest())
            cover = model._replace(
                name=f"Ship {ship}", made=made, day=made.date(), origin=origin, seal=head.seal, first=not week
            )
            (own / str(week)).write_bytes(status_file.encode(cover, news, links))

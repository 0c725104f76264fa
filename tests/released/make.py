"""Store a new release's data folder, backup, pack, seal, office files and interface.

Run it as `python -m tests.released.make`.
"""

import json
import shutil
import tempfile
from pathlib import Path

from shipmoor import __version__, demo
from shipmoor.fleet.company_file import company_file
from shipmoor.logbook.book import Logbook
from tests.released.interface import as_text, interface
from tests.support import run, run_json

target = Path(__file__).parent / __version__
target.mkdir()  # an earlier release's files are never written again
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    with Logbook(folder, create=True) as book:
        demo.build(book)
        ship = book.ship()
    (target / "company.json").write_bytes(company_file(ship))
    run(folder, "status", "-o", target / "status.shipmoor")
    shutil.make_archive(str(target / "data-folder"), "zip", folder)
    run(folder, "backup", "-o", target / "backup.zip")
    known = {
        "seal": run_json(folder, "pack", "-o", target / "pack.zip")["seal"],
        "plan": run_json(folder, "plan", "show"),
        "hours": {tag: run_json(folder, "show", tag)["hours"] for tag in ("L1", "L7", "L17", "T37")},
        "pages": [f"/items/{ship.item_with_tag('L3').id}", f"/berths/{ship.records('berth')[0].origin}"],
    }
(target / "known.json").write_text(json.dumps(known, indent=2) + "\n")
(target / "interface.json").write_text(as_text(interface()))

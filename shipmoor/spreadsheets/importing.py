"""Storing what was read: all rows or none, in one transaction with one revalidation."""

from dataclasses import replace

from shipmoor.errors import NotAllowed, Refused, StorageTrouble
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import Person
from shipmoor.logbook.revalidation import Outcome
from shipmoor.rules.roles import Role
from shipmoor.spreadsheets import equipment, log, moorings, positions
from shipmoor.spreadsheets.reading import Reading
from shipmoor.spreadsheets.rows import Progress, Tracked

_STORE = {"equipment": equipment.store, "positions": positions.store, "log": log.store, "moorings": moorings.store}


class _Abandoned(Exception):
    pass


def import_rows(
    book: Logbook,
    person: Person,
    reading: Reading,
    file_name: str,
    dry_run: bool = False,
    progress: Progress = lambda *_: None,
) -> Outcome | None:
    """Each row's outcome and problems go into the reading's report. If that is refused, nothing was changed."""
    report = reading.report
    if report.problems:
        return None
    name = "".join(filter(str.isprintable, file_name))[:100]
    try:
        with book.writing(
            replace(person, source="import"), f"Import {reading.table} from {name}", rehearsal=dry_run
        ) as writing:
            writing.require(Role.OFFICER, "import")
            _STORE[reading.table](writing, Tracked(report.rows, progress, 0.4, 0.8, "Checking the rows"))
            if report.refused:
                raise _Abandoned
            progress(0.8, "Revalidating the plan")
    except _Abandoned:
        return None
    except (NotAllowed, StorageTrouble):
        raise
    except Refused as refusal:
        report.problems.append(str(refusal))
        return None
    return writing.outcome

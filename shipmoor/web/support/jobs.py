"""Long work in a thread, with a page that shows how far it has come."""

import logging
import secrets
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flask import Response, abort, current_app, send_file
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.store.files import make_folder
from shipmoor.web.support import visit
from shipmoor.web.support.templating import page

_KEPT_S, _MOST_KEPT, _MOST_RUNNING = 86400, 8, 2
_QUICK_S = 1.0


@dataclass
class Job:
    kind: str
    person_id: int | None
    key: str = field(default_factory=lambda: secrets.token_hex(8))
    share: float = 0
    doing: str = "Starting"
    result: Any = None
    problem: str | None = None
    done: threading.Event = field(default_factory=threading.Event)

    def progress(self, share: float, doing: str) -> None:
        self.share, self.doing = share, doing


def _jobs() -> dict[str, Job]:
    jobs: dict[str, Job] = current_app.extensions.setdefault("jobs", {})
    return jobs


def scratch_folder() -> Path:
    """For files on their way in or out. Any that is a day old is cleared."""
    folder = make_folder(visit.book().folder / "scratch")
    for path in folder.iterdir():
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEPT_S:
                shutil.rmtree(path) if path.is_dir() else path.unlink()
    return folder


def start(kind: str, work: Callable[[Job], Any]) -> Job:
    """Waits a moment, so that quick work needs no progress page."""
    jobs, job = _jobs(), Job(kind, visit.person().id)
    if sum(not each.done.is_set() for each in list(jobs.values())) >= _MOST_RUNNING:
        raise Refused("The computer is busy with other long work. Try again in a minute.")
    for key in [key for key, each in list(jobs.items()) if each.done.is_set()][:-_MOST_KEPT]:
        jobs.pop(key, None)

    def run() -> None:
        try:
            job.result = work(job)
        except Refused as refusal:
            job.problem = str(refusal)
        except Exception:
            logging.getLogger(__name__).exception("A %s failed", kind)
            job.problem = "Something went wrong. The details are in shipmoor.log, in the data folder."
        finally:
            job.done.set()

    jobs[job.key] = job
    threading.Thread(target=run, daemon=True).start()
    job.done.wait(_QUICK_S)
    return job


def own_job(kind: str, key: str) -> Job:
    job = _jobs().get(key)
    return job if job and (job.kind, job.person_id) == (kind, visit.person().id) else abort(404)


def waiting_page(job: Job, title: str, back: str) -> ResponseReturnValue | None:
    """None once it has succeeded."""
    if job.done.is_set() and job.problem is None:
        return None
    return page("progress.html", 422 if job.problem else 200, job=job, title=title, back=back)


def send_zip(path: Path, name: str) -> Response:
    if not path.exists():
        raise Refused("That file is no longer here. Make it again.")
    response = send_file(path, "application/zip", True, name)
    response.headers["Cache-Control"] = "no-store"
    return response

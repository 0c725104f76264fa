"""Runs long work in a thread, with a page that shows its progress."""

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

from flask import Response, abort, current_app, g, send_file
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.store.files import make_folder
from shipmoor.web.support import visit
from shipmoor.web.support.templating import page

_SCRATCH_LIFETIME_S = 86400
_MAX_FINISHED_JOBS = 8
_MAX_RUNNING_JOBS = 2
_QUICK_JOB_S = 1.0


@dataclass
class Job:
    """One piece of long work. `share` is the part that is done, and `doing` describes the current step."""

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
    """Return the folder for uploads and downloads in progress, after deleting whatever in it is a day old."""
    folder = make_folder(visit.book().folder / "scratch")
    for path in folder.iterdir():
        with suppress(OSError):
            if time.time() - path.stat().st_mtime <= _SCRATCH_LIFETIME_S:
                continue
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
    return folder


def start(kind: str, work: Callable[[Job], Any]) -> Job:
    """Start the work in a thread, and wait a moment so that quick work needs no progress page.

    A form that is sent again gets the job that it started before, unless that failed.
    """
    jobs = _jobs()
    earlier = jobs.get(g.get("send_key", ""))
    if earlier and earlier.problem is None:
        return earlier
    known_jobs = list(jobs.values())  # a copy, because another request may add a job
    finished = [known for known in known_jobs if known.done.is_set()]
    if len(known_jobs) - len(finished) >= _MAX_RUNNING_JOBS:
        raise Refused("The computer is busy with other long work. Try again in a minute.")
    for old_job in finished[:-_MAX_FINISHED_JOBS]:
        jobs.pop(old_job.key, None)
    job = Job(kind, visit.person().id)
    job.key = g.get("send_key", job.key)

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
    job.done.wait(_QUICK_JOB_S)
    return job


def own_job(kind: str, key: str) -> Job:
    """Return the job, or answer 404 unless it is of this kind and the signed-in person started it."""
    job = _jobs().get(key)
    if job is None or job.kind != kind or job.person_id != visit.person().id:
        abort(404)
    return job


def waiting_page(job: Job, title: str, back: str) -> ResponseReturnValue | None:
    """Return the page that shows the job's progress or failure, or None once it has succeeded."""
    if job.done.is_set() and job.problem is None:
        return None
    return page("progress.html", 422 if job.problem else 200, job=job, title=title, back=back)


def send_zip(path: Path, name: str) -> Response:
    if not path.exists():
        raise Refused("That file is no longer here. Make it again.")
    response = send_file(path, "application/zip", as_attachment=True, download_name=name)
    response.headers["Cache-Control"] = "no-store"
    return response

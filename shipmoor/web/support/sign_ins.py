"""Tells whether a cookie's sign-in still holds. Signing out ends that one, and a restore ends them all."""

import hashlib
import logging
import secrets
import threading
from pathlib import Path

from flask import Flask, current_app, session

from shipmoor.errors import Refused
from shipmoor.store.files import atomic_write

_FILE = "ended-sign-ins.txt"
_MOST_KEPT = 5000  # by count, because the clock may be wrong; a cookie expires after a week in any case


class _Ended:
    """The ids of the sign-ins that were ended, oldest first. The file keeps them through a restart."""

    def __init__(self, folder: Path) -> None:
        self._path, self._lock = folder / _FILE, threading.Lock()
        try:
            self.ids = dict.fromkeys(self._path.read_text("ascii", "replace").split())
        except FileNotFoundError:
            self.ids = {}

    def add(self, sign_in_id: str) -> None:
        with self._lock:
            self.ids = dict.fromkeys([*self.ids, sign_in_id][-_MOST_KEPT:])
            try:
                with atomic_write(self._path) as file:
                    file.write("\n".join(self.ids).encode())
            except Refused:  # a full disk must not keep anyone signed in
                logging.getLogger(__name__).exception("A sign-out will be forgotten at the next start")


def install(app: Flask, folder: Path) -> None:
    app.extensions["ended_sign_ins"] = _Ended(folder)


def begin(restore_stamp: int) -> None:
    session.update(sign_in=secrets.token_hex(12), restore_stamp=restore_stamp)
    session.permanent = True


def _sign_in_id() -> str | None:
    """Return the id of this request's sign-in. Release 1.1.0 gave none, so its cookies share one for each account."""
    if "sign_in" in session:
        return str(session["sign_in"])
    return hashlib.sha256(session["_user_id"].encode()).hexdigest()[:24] if "_user_id" in session else None


def end() -> None:
    """End this request's sign-in, also for any copy of its cookie."""
    if sign_in_id := _sign_in_id():
        current_app.extensions["ended_sign_ins"].add(sign_in_id)
    session.clear()


def is_current(restore_stamp: int) -> bool:
    is_ended = _sign_in_id() in current_app.extensions["ended_sign_ins"].ids
    return not is_ended and session.get("restore_stamp", 0) == restore_stamp

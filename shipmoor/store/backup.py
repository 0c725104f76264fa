"""One consistent, verified zip of a data folder, made while it is in use; and restoring from it."""

import secrets
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from shipmoor.errors import Damaged, Refused, StorageTrouble
from shipmoor.store import verification
from shipmoor.store.engine import BUSY_TIMEOUT_S, DAMAGED, DATABASE, open_engine, trouble_from
from shipmoor.store.files import (
    ATTACHMENTS,
    attachment_name,
    file_digest,
    is_sha256,
    make_folder,
    new_folder,
    replacing,
    trouble_writing,
)
from shipmoor.store.migrate import known_revisions, revision_of, upgrade
from shipmoor.store.verification import Verdict
from shipmoor.store.zips import ARCHIVES, ZipReader, manifest_of, reading_zip, writing_zip

KIND = "backup"
_LOCK = "running.lock"
# The database goes aside first, and comes back last, so that it is never there without its files.
_SET_ASIDE = (DATABASE, f"{DATABASE}-wal", f"{DATABASE}-shm", ATTACHMENTS, ARCHIVES, "previews")


@contextmanager
def _workspace(folder: Path) -> Iterator[Path]:
    """On the data folder's own disk, so that a finished file can be moved into place at a stroke."""
    workspace = new_folder(folder / "scratch")
    try:
        yield workspace
    except OSError as error:
        raise trouble_writing(folder, error) from error
    finally:
        shutil.rmtree(workspace, ignore_errors=True)


def _copy_database(source: Path, target: Path) -> list[str]:
    """Returns the digests of the attachments that the copy refers to."""
    try:
        with closing(sqlite3.connect(source, timeout=60)) as live, closing(sqlite3.connect(target)) as copy:
            live.backup(copy)
            if copy.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise Damaged(DAMAGED)
            return [each for (each,) in copy.execute("SELECT DISTINCT sha256 FROM attachment")]
    except sqlite3.Error as error:
        raise trouble_from(error) or Damaged(DAMAGED) from error


def _verified(database: Path, folder: Path | None) -> Verdict:
    engine = open_engine(database)
    try:
        with engine.connect() as connection:
            return verification.verify(connection, folder)
    finally:
        engine.dispose()


def _copy_if_needed(source: Path, target: Path, sha256: str) -> None:
    if file_digest(target) != sha256:
        make_folder(target.parent)
        with source.open("rb") as reading, replacing(target) as writing:
            shutil.copyfileobj(reading, writing)


def _spare_if_good(path: Path) -> None:
    """A script that writes to one name each night must not replace the last good backup with damaged records."""
    earlier = manifest_of(path)
    if earlier.get("kind") == KIND and not earlier.get("problems"):
        with path.open("rb") as reading, replacing(path.with_stem(f"{path.stem}-last-good")) as writing:
            shutil.copyfileobj(reading, writing)


def make_backup(folder: Path, path: Path, files_beside: bool = False, verify: bool = True) -> Verdict:
    """With `files_beside`, attachments are kept next to the zip, where later backups find them already copied.

    Records that do not verify are backed up all the same, since they are all there is; the verdict says so.
    """
    with _workspace(folder) as workspace:
        digests = _copy_database(folder / DATABASE, workspace / DATABASE)
        verdict = _verified(workspace / DATABASE, folder) if verify else Verdict()
        if not verdict.ok:
            _spare_if_good(path)
        names = [
            *map(attachment_name, digests),
            *(f"{ARCHIVES}/{each.name}" for each in (folder / ARCHIVES).glob("*.zip")),
        ]
        beside: dict[str, str] = {}
        facts = {
            "made": datetime.now().astimezone(),
            "seal": verdict.seal,
            "problems": verdict.problems,
            "beside": beside,
        }
        with writing_zip(path, KIND, facts) as archive:
            archive.add_file(DATABASE, workspace / DATABASE, compress=True)
            for name in (name for name in names if (folder / name).is_file()):
                # A file that has gone bad here must not replace the good copy that an earlier backup made.
                sha256 = file_digest(folder / name) if files_beside else None
                if sha256 and (name.startswith(ARCHIVES) or name.endswith(sha256)):
                    _copy_if_needed(folder / name, path.parent / name, beside.setdefault(name, sha256))
                else:
                    archive.add_file(name, folder / name)
    written = Verdict()
    with reading_zip(path, written):
        if not written.ok:
            raise StorageTrouble(f"{path} did not read back as it was written. Check that disk. {written.problems[0]}")
    return verdict


@contextmanager
def running_lock(folder: Path, exclusive: bool = False) -> Iterator[None]:
    """A server holds it shared, and a restore alone. SQLite's file locks work alike on every system."""
    with closing(sqlite3.connect(folder / _LOCK, timeout=0.5, isolation_level=None, check_same_thread=False)) as lock:
        try:
            lock.executescript("BEGIN EXCLUSIVE" if exclusive else "BEGIN; SELECT count(*) FROM sqlite_master")
        except sqlite3.Error as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise trouble_from(error) or StorageTrouble(f"{folder / _LOCK} cannot be used: {error}.") from error
            raise Refused(
                f"shipmoor is running on {folder}. Stop it first." if exclusive else "A restore is under way."
            ) from None
        yield


@contextmanager
def writing_lock(folder: Path) -> Iterator[None]:
    """SQLite before 3.51.3 can lose a write that meets another process's checkpoint, so whole commits take turns."""
    with ExitStack() as held:
        try:
            lock = held.enter_context(
                closing(sqlite3.connect(folder / "writing.lock", timeout=BUSY_TIMEOUT_S, isolation_level=None))
            )
            lock.executescript("PRAGMA journal_mode=MEMORY; BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            raise trouble_from(error) or StorageTrouble(
                f"{folder / 'writing.lock'} cannot be used: {error}."
            ) from error
        yield


def _belongs(name: str) -> bool:
    folder, _, file = name.rpartition("/")
    is_archive = folder == ARCHIVES and file.endswith(".zip") and file.replace("-", "").replace(".", "").isalnum()
    return name == DATABASE or is_archive or (is_sha256(file) and name == attachment_name(file))


def _unpack(reader: ZipReader, source: Path, target: Path) -> list[str]:
    """Returns the names of the files that should lie beside the zip, and are missing or damaged."""
    inside, beside = reader.manifest["files"], reader.manifest.get("beside", {})
    if reader.manifest["kind"] != KIND or DATABASE not in inside or not isinstance(beside, dict):
        raise Refused(f"{source.name} is not a backup.")
    if stray := next((name for name in (*inside, *beside) if not _belongs(name)), None):
        raise Refused(f"{source.name} holds “{stray[:100]}”, which is no part of a data folder.")
    for name in inside:
        reader.unpack(name, make_folder((target / name).parent) / Path(name).name)
    lost = []
    for name, sha256 in beside.items():
        if file_digest(source.parent / name) == sha256:
            _copy_if_needed(source.parent / name, target / name, sha256)
        else:
            lost.append(name)
    return lost


def _stage(source: Path, target: Path, without_lost_files: bool) -> Verdict:
    checked = Verdict()
    with reading_zip(source, checked) as reader:
        if reader is None or not checked.ok:
            raise Refused(f"{source.name} cannot be restored. {' '.join(checked.problems[:5])}")
        lost = _unpack(reader, source, target)
    if lost and not without_lost_files:
        raise Refused(
            f"This daily backup keeps its files beside it, and {lost[0]} is missing or damaged ({len(lost)} in all). "
            "Copy the whole folder. If they are gone for good, restore without them (--without-lost-files)."
        )
    engine = open_engine(target / DATABASE)
    try:
        with engine.connect() as connection:
            revision = revision_of(connection)
    except StorageTrouble:
        raise Refused(f"{source.name} cannot be restored: the database in it is damaged.") from None
    finally:
        engine.dispose()
    if revision != known_revisions()[-1]:
        upgrade(target / DATABASE)
    verdict = _verified(target / DATABASE, target)
    problems = (_verified(target / DATABASE, None) if lost else verdict).problems
    if problems and not reader.manifest.get("problems") and reader.manifest.get("seal"):
        raise Refused(f"{source.name} cannot be restored: it was altered after it was made. {problems[0]}")
    for name in (name for name in lost if name.startswith(ARCHIVES)):
        verdict.report(f"The archive {name} is missing.")
    _skip_ids(target / DATABASE)
    return verdict


def _skip_ids(database: Path) -> None:
    """What is added next must not take the id of a lost item, which its label carries, or that of a lost position."""
    with closing(sqlite3.connect(database)) as connection, connection:
        for table in ("item", "position"):
            query = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = ?"
            (last,) = connection.execute(query, (table,)).fetchone()
            connection.execute("DELETE FROM sqlite_sequence WHERE name = ?", (table,))
            skipped = last + 10**6 + secrets.randbelow(10**9)
            connection.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", (table, skipped))


def _aside(folder: Path) -> Path:
    return new_folder(folder, f"set-aside-{datetime.now():%Y-%m-%d}-")


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """All or none. Windows will not move a file that another program has open, nor the folder that holds it."""
    with ExitStack() as undo:
        for source, target in moves:
            try:
                source.rename(target)
            except OSError as error:
                raise StorageTrouble(
                    f"{source} could not be moved ({error.strerror}), so nothing was restored. "
                    "Close any program that has it open, and try again."
                ) from error
            undo.callback(target.rename, source)
        undo.pop_all()


def restore(
    source: Path, folder: Path, dry_run: bool = False, without_lost_files: bool = False
) -> tuple[Verdict, Path | None]:
    """Nothing in `folder` is touched until the backup has verified. Returns where earlier data was set aside."""
    created, aside = [each for each in (folder / "scratch", folder) if not each.exists()], None
    try:
        with staged(source, folder, without_lost_files) as (unpacked, verdict):
            if dry_run:
                return verdict, None
            with running_lock(folder, exclusive=True):
                moves = [(unpacked / name, folder / name) for name in (ARCHIVES, ATTACHMENTS, DATABASE)]
                if any((folder / name).exists() for name in _SET_ASIDE):
                    aside = _aside(folder)
                    created.insert(0, aside)
                    moves[:0] = [(folder / name, aside / name) for name in _SET_ASIDE]
                _move_all([(source, target) for source, target in moves if source.exists()])
    finally:
        for path in created:
            with suppress(OSError):  # only if still empty
                path.rmdir()
    return verdict, aside


@contextmanager
def staged(source: Path, folder: Path, without_lost_files: bool) -> Iterator[tuple[Path, Verdict]]:
    """The backup, unpacked and verified."""
    with _workspace(folder) as workspace:
        yield workspace, _stage(source, workspace, without_lost_files)


def _copy_pages(source: Path, target: Path) -> None:
    """In one transaction, so it is safe while others read, and after a power cut."""
    try:
        with (
            closing(sqlite3.connect(source)) as origin,
            closing(sqlite3.connect(target, timeout=BUSY_TIMEOUT_S)) as copy,
        ):
            origin.backup(copy)
    except sqlite3.Error as error:
        raise trouble_from(error) or Damaged(DAMAGED) from error


def put_in_place(unpacked: Path, folder: Path) -> Path:
    """Restore while the site runs; the caller keeps writers out. Returns where the earlier records are kept."""
    kept = (
        make_folder(folder / "backups") / f"before-restore-{datetime.now():%Y-%m-%d-%H%M%S}-{secrets.token_hex(2)}.zip"
    )
    try:
        make_backup(folder, kept, files_beside=True, verify=False)
    except Damaged:
        kept = _aside(folder)
        _copy_pages(folder / DATABASE, kept / DATABASE)
    for path in (*unpacked.glob(f"{ATTACHMENTS}/*/*"), *unpacked.glob(f"{ARCHIVES}/*")):
        _copy_if_needed(path, folder / path.relative_to(unpacked), file_digest(path) or "")
    _copy_pages(unpacked / DATABASE, folder / DATABASE)
    return kept

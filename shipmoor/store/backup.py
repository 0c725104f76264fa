"""Makes one consistent, verified zip of a data folder while it is in use, and restores from such a zip."""

import os
import secrets
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from sqlalchemy import Engine, column, delete, func, insert, select, table
from sqlalchemy.exc import DBAPIError

from shipmoor.errors import Damaged, Refused, StorageError
from shipmoor.store import verification
from shipmoor.store.engine import BUSY_TIMEOUT_S, DAMAGED_MESSAGE, DATABASE, open_engine, storage_error_for
from shipmoor.store.files import (
    ATTACHMENTS,
    atomic_write,
    attachment_name,
    file_digest,
    is_sha256,
    make_folder,
    new_folder,
    replace_with_retries,
    write_error_for,
)
from shipmoor.store.migrate import known_revisions, revision_of, upgrade
from shipmoor.store.models import AttachmentRow
from shipmoor.store.verification import Verdict
from shipmoor.store.zips import ARCHIVES, ZipReader, manifest_of, reading_zip, writing_zip

KIND = "backup"
_RUNNING_LOCK = "running.lock"
# The database comes first: without its write-ahead log, it could open as it was some time before.
_DATABASE_FILES = (DATABASE, f"{DATABASE}-wal", f"{DATABASE}-shm")
_SQLITE_SEQUENCE = table("sqlite_sequence", column("name"), column("seq"))


@contextmanager
def _workspace(folder: Path) -> Iterator[Path]:
    """Yield a temporary folder on the data folder's own disk, so that a finished file can be moved atomically."""
    workspace = new_folder(folder / "scratch")
    try:
        yield workspace
    except OSError as error:
        raise write_error_for(folder, error) from error
    finally:
        shutil.rmtree(workspace, ignore_errors=True)


@contextmanager
def _temporary_engine(database: Path) -> Iterator[Engine]:
    engine = open_engine(database)
    try:
        yield engine
    finally:
        engine.dispose()


def _copy_database(source: Path, target: Path) -> None:
    """Copy a database that may be in use. Raise `Damaged` if the copy fails SQLite's quick check."""
    try:
        with closing(sqlite3.connect(source, timeout=60)) as live, closing(sqlite3.connect(target)) as copy:
            live.backup(copy)
            if copy.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise Damaged(DAMAGED_MESSAGE)
    except sqlite3.Error as error:
        raise storage_error_for(error) or Damaged(DAMAGED_MESSAGE) from error


def _attachment_digests(database: Path) -> list[str]:
    try:
        with _temporary_engine(database) as engine, engine.connect() as connection:
            return list(connection.scalars(select(AttachmentRow.sha256).distinct()))
    except DBAPIError as error:
        raise Damaged(DAMAGED_MESSAGE) from error


def _verify_database(database: Path, folder: Path | None) -> Verdict:
    with _temporary_engine(database) as engine, engine.connect() as connection:
        return verification.verify(connection, folder)


def _copy_if_different(source: Path, target: Path, sha256: str) -> None:
    if file_digest(target) != sha256:
        make_folder(target.parent)
        with source.open("rb") as reading, atomic_write(target) as writing:
            shutil.copyfileobj(reading, writing)


def _preserve_last_good_backup(path: Path) -> None:
    """Copy the backup at `path` to a "-last-good" file, if it was made without problems.

    A script that writes to one name each night must not replace the last good backup with damaged records.
    """
    earlier = manifest_of(path)
    if earlier.get("kind") == KIND and not earlier.get("problems"):
        with path.open("rb") as reading, atomic_write(path.with_stem(f"{path.stem}-last-good")) as writing:
            shutil.copyfileobj(reading, writing)


def make_backup(folder: Path, path: Path, files_beside: bool = False, verify: bool = True) -> Verdict:
    """Write a backup of `folder` to `path`, and return the result of verifying the records.

    With `files_beside`, attachments are kept next to the zip, where later backups find them already copied.

    Records that do not verify are still backed up, because they are the only copy. The verdict lists their problems.
    """
    with _workspace(folder) as workspace:
        _copy_database(folder / DATABASE, workspace / DATABASE)
        digests = _attachment_digests(workspace / DATABASE)
        verdict = _verify_database(workspace / DATABASE, folder) if verify else Verdict()
        if not verdict.ok:
            _preserve_last_good_backup(path)
        names = [attachment_name(sha256) for sha256 in digests]
        names += [f"{ARCHIVES}/{zip_path.name}" for zip_path in (folder / ARCHIVES).glob("*.zip")]
        beside: dict[str, str] = {}  # digests by name, filled in below before the manifest is written
        facts = {
            "made": datetime.now().astimezone(),
            "seal": verdict.seal,
            "problems": verdict.problems,
            "beside": beside,
        }
        with writing_zip(path, KIND, facts) as archive:
            archive.add_file(DATABASE, workspace / DATABASE, compress=True)
            for name in names:
                if not (folder / name).is_file():
                    continue
                # A file that is damaged here must not replace the good copy that an earlier backup made.
                sha256 = file_digest(folder / name) if files_beside else None
                if sha256 and (name.startswith(ARCHIVES) or name.endswith(sha256)):
                    beside[name] = sha256
                    _copy_if_different(folder / name, path.parent / name, sha256)
                else:
                    archive.add_file(name, folder / name)
    read_back = Verdict()
    with reading_zip(path, read_back):
        if not read_back.ok:
            raise StorageError(f"{path} did not read back as it was written. Check that disk. {read_back.problems[0]}")
    return verdict


@contextmanager
def running_lock(folder: Path, exclusive: bool = False) -> Iterator[None]:
    """Hold the lock that keeps a restore and a server apart: a server holds it shared, and a restore exclusively.

    The lock is a SQLite file, because SQLite's file locks work alike on every system.
    """
    with closing(
        sqlite3.connect(folder / _RUNNING_LOCK, timeout=0.5, isolation_level=None, check_same_thread=False)
    ) as lock:
        try:
            # The lock file holds no data. The SELECT is only there to take SQLite's shared lock.
            lock.executescript("BEGIN EXCLUSIVE" if exclusive else "BEGIN; SELECT count(*) FROM sqlite_master")
        except sqlite3.Error as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise storage_error_for(error) or StorageError(
                    f"{folder / _RUNNING_LOCK} cannot be used: {error}."
                ) from error
            raise Refused(
                f"shipmoor is running on {folder}. Stop it first." if exclusive else "A restore is under way."
            ) from None
        yield


@contextmanager
def writing_lock(folder: Path) -> Iterator[None]:
    """Hold the lock that lets only one process commit at a time.

    SQLite before 3.51.3 can lose a write that coincides with another process's checkpoint.
    """
    path = folder / "writing.lock"
    with ExitStack() as stack:
        try:
            lock = stack.enter_context(closing(sqlite3.connect(path, timeout=BUSY_TIMEOUT_S, isolation_level=None)))
            lock.executescript("PRAGMA journal_mode=MEMORY; BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            raise storage_error_for(error) or StorageError(f"{path} cannot be used: {error}.") from error
        yield


def _is_data_folder_file(name: str) -> bool:
    folder, _, file = name.rpartition("/")
    is_archive = folder == ARCHIVES and file.endswith(".zip") and file.replace("-", "").replace(".", "").isalnum()
    is_attachment = is_sha256(file) and name == attachment_name(file)
    return name == DATABASE or is_archive or is_attachment


def _unpack(reader: ZipReader, source: Path, target: Path) -> list[str]:
    """Unpack a backup into `target`. Return the names of files kept beside the zip that are missing or damaged."""
    inside, beside = reader.manifest["files"], reader.manifest.get("beside", {})
    if reader.manifest["kind"] != KIND or DATABASE not in inside or not isinstance(beside, dict):
        raise Refused(f"{source.name} is not a backup.")
    if stray := next((name for name in (*inside, *beside) if not _is_data_folder_file(name)), None):
        raise Refused(f"{source.name} holds “{stray[:100]}”, which is no part of a data folder.")
    for name in inside:
        make_folder((target / name).parent)
        reader.unpack(name, target / name)
    lost = []
    for name, sha256 in beside.items():
        if file_digest(source.parent / name) == sha256:
            _copy_if_different(source.parent / name, target / name, sha256)
        else:
            lost.append(name)
    return lost


def _unpack_and_verify(source: Path, target: Path, without_lost_files: bool) -> Verdict:
    """Unpack a backup into `target`, upgrade it and verify it. Raise `Refused` if it cannot be restored."""
    zip_verdict = Verdict()
    with reading_zip(source, zip_verdict) as reader:
        if reader is None or not zip_verdict.ok:
            raise Refused(f"{source.name} cannot be restored. {' '.join(zip_verdict.problems[:5])}")
        lost = _unpack(reader, source, target)
    if lost and not without_lost_files:
        raise Refused(
            f"This daily backup keeps its files beside it, and {lost[0]} is missing or damaged ({len(lost)} in all). "
            "Copy the whole folder. If they are gone for good, restore without them (--without-lost-files)."
        )
    try:
        with _temporary_engine(target / DATABASE) as engine, engine.connect() as connection:
            revision = revision_of(connection)
    except StorageError:
        raise Refused(f"{source.name} cannot be restored: the database in it is damaged.") from None
    if revision != known_revisions()[-1]:
        upgrade(target / DATABASE)
    verdict = _verify_database(target / DATABASE, target)
    # Lost files are not evidence of tampering, so in that case only the database is judged.
    problems = _verify_database(target / DATABASE, None).problems if lost else verdict.problems
    verified_when_made = reader.manifest.get("seal") and not reader.manifest.get("problems")
    if problems and verified_when_made:
        raise Refused(f"{source.name} cannot be restored: it was altered after it was made. {problems[0]}")
    for name in lost:
        if name.startswith(ARCHIVES):
            verdict.report(f"The archive {name} is missing.")
    _mark_as_restored(target / DATABASE)
    return verdict


def _mark_as_restored(database: Path) -> None:
    """Give the database a new restore stamp, and advance the ids of items and positions by a large random amount.

    A new row must not take the id of an item or position that the restore lost. An item's label carries its id.
    """
    with _temporary_engine(database) as engine, engine.execution_options(writes=True).begin() as connection:
        connection.exec_driver_sql(f"PRAGMA user_version = {1 + secrets.randbelow(2**31 - 1)}")
        for table_name in ("item", "position"):
            is_this_table = _SQLITE_SEQUENCE.c.name == table_name
            last_id = select(func.coalesce(func.max(_SQLITE_SEQUENCE.c.seq), 0)).where(is_this_table)
            skip_to = connection.execute(last_id).scalar_one() + 10**6 + secrets.randbelow(10**9)
            connection.execute(delete(_SQLITE_SEQUENCE).where(is_this_table))
            connection.execute(insert(_SQLITE_SEQUENCE).values(name=table_name, seq=skip_to))


def _new_set_aside_folder(folder: Path) -> Path:
    return new_folder(folder, f"set-aside-{datetime.now():%Y-%m-%d}-")


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Move each source to its target. If one move fails, undo the others.

    Windows will not move a file that another program has open, nor the folder that holds it.
    """
    with ExitStack() as undo:
        for source, target in moves:
            try:
                source.rename(target)
            except OSError as error:
                raise StorageError(
                    f"{source} could not be moved ({error.strerror}), so nothing was restored. "
                    "Close any program that has it open, and try again."
                ) from error
            undo.callback(target.rename, source)
        undo.pop_all()


@contextmanager
def staged_backup(source: Path, folder: Path, without_lost_files: bool) -> Iterator[tuple[Path, Verdict]]:
    """Yield a temporary folder that holds the unpacked backup, and the result of verifying it."""
    created = [path for path in (folder / "scratch", folder) if not os.path.lexists(path)]
    try:
        with _workspace(folder) as workspace:
            yield workspace, _unpack_and_verify(source, workspace, without_lost_files)
    finally:
        for path in created:
            with suppress(OSError):  # only if still empty
                path.rmdir()


def _overwrite_database(source: Path, target: Path) -> None:
    """Copy `source` over `target` in one transaction, which is safe while others read, and after a power cut."""
    try:
        with (
            closing(sqlite3.connect(source)) as origin,
            closing(sqlite3.connect(target, timeout=BUSY_TIMEOUT_S)) as copy,
        ):
            origin.backup(copy)
    except sqlite3.Error as error:
        raise storage_error_for(error) or Damaged(DAMAGED_MESSAGE) from error


def _stored_files(folder: Path) -> list[Path]:
    """Return the paths of the attachments and archives, relative to the data folder."""
    paths = (*folder.glob(f"{ATTACHMENTS}/*/*"), *folder.glob(f"{ARCHIVES}/*"))
    return [path.relative_to(folder) for path in paths if path.is_file()]


def _move_files_in(unpacked: Path, folder: Path) -> None:
    """Add the backup's attachments and archives. That changes no record until the database follows."""
    for name in _stored_files(unpacked):
        if file_digest(folder / name) != file_digest(unpacked / name):
            make_folder((folder / name).parent)
            replace_with_retries(unpacked / name, folder / name)


def restore_while_running(unpacked: Path, folder: Path) -> Path:
    """Restore an unpacked backup while the site runs, and return where the earlier records are kept.

    The caller must keep writers out. The records change in one transaction.
    """
    name = f"before-restore-{datetime.now():%Y-%m-%d-%H%M%S}-{secrets.token_hex(2)}.zip"
    try:
        kept = make_folder(folder / "backups") / name
        make_backup(folder, kept, files_beside=True, verify=False)
    except StorageError:  # the records are damaged, or that folder cannot be written
        kept = _new_set_aside_folder(folder)
        _overwrite_database(folder / DATABASE, kept / DATABASE)
    _move_files_in(unpacked, folder)
    _overwrite_database(unpacked / DATABASE, folder / DATABASE)
    return kept


def _copy_aside(folder: Path, aside: Path) -> bool:
    """Copy the records to `aside`, and return whether there was a sound database among them."""
    for name in _stored_files(folder):
        make_folder((aside / name).parent)
        try:
            os.link(folder / name, aside / name)
        except OSError:  # not every file system has hard links
            shutil.copyfile(folder / name, aside / name)
    if not (folder / DATABASE).exists():
        return False
    try:
        _copy_database(folder / DATABASE, aside / DATABASE)
    except Damaged:
        for file_name in _DATABASE_FILES:
            (aside / file_name).unlink(missing_ok=True)
        return False
    return True


def restore_while_stopped(unpacked: Path, folder: Path) -> Path | None:
    """Restore an unpacked backup while no site runs, and return the folder that holds any earlier records.

    The caller must keep writers out. A sound database changes in one transaction. A damaged one is moved away first,
    so an interruption leaves the folder in need of a restore, as it was.
    """
    earlier_files, needed_files = _stored_files(folder), _stored_files(unpacked)
    database_names = [name for name in _DATABASE_FILES if (folder / name).exists()]
    aside = _new_set_aside_folder(folder) if earlier_files or database_names else None
    try:
        is_sound = aside is not None and _copy_aside(folder, aside)
        _move_files_in(unpacked, folder)
        if is_sound:
            _overwrite_database(unpacked / DATABASE, folder / DATABASE)
        else:
            moves = [(folder / name, aside / name) for name in database_names if aside and (folder / name).exists()]
            _move_all([*moves, (unpacked / DATABASE, folder / DATABASE)])
    except (Refused, OSError):
        if aside and (folder / DATABASE).exists():
            shutil.rmtree(aside, ignore_errors=True)
        raise
    for unneeded in set(earlier_files) - set(needed_files):
        with suppress(OSError):
            (folder / unneeded).unlink()
    return aside


def restore(
    source: Path, folder: Path, dry_run: bool = False, without_lost_files: bool = False
) -> tuple[Verdict, Path | None]:
    """Put exactly a backup's records into `folder`. Return the verdict, and the folder that holds any earlier data.

    It does not look at what is lost. The commands and pages use `logbook.recovery.restoring`, which does.
    """
    with staged_backup(source, folder, without_lost_files) as (unpacked, verdict):
        if dry_run:
            return verdict, None
        with running_lock(folder, exclusive=True), writing_lock(folder):
            return verdict, restore_while_stopped(unpacked, folder)

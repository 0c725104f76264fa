"""Zips that carry a manifest of digests: survey packs, archives and backups. docs/formats.md gives the format."""

import hashlib
import json
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from io import SEEK_END, BufferedIOBase
from pathlib import Path
from typing import IO, Any, cast

from sqlalchemy import Connection

from shipmoor import __version__
from shipmoor.errors import Refused
from shipmoor.store import journal
from shipmoor.store.files import atomic_write, file_digest
from shipmoor.store.journal import entries_of
from shipmoor.store.verification import Verdict, check_chain, parse_seal

FORMAT = 1
ARCHIVES = "archives"
MANIFEST, JOURNAL, ROWS = "manifest.json", "proof/journal.jsonl", "proof/rows.jsonl"
_MAX_MANIFEST_BYTES = 64 * 1024 * 1024
_MAX_LINE_BYTES = 64 * 1024 * 1024
# A zip may unpack to this many times its own size, or to this many bytes if that is more.
_MAX_EXPANSION_RATIO = 200
_ALWAYS_ALLOWED_BYTES = 256 * 1024 * 1024
# What the zipfile module raises for a damaged, encrypted or foreign entry.
ZIP_READ_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError, ValueError)


class ZipWriter:
    """Adds files to a zip, and collects their digests for the manifest."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.digests: dict[str, str | None] = {}

    def add(self, name: str, content: bytes) -> None:
        self._archive.writestr(name, content)
        self.digests[name] = hashlib.sha256(content).hexdigest()

    def add_file(self, name: str, path: Path, compress: bool = False) -> None:
        self._archive.write(path, name, zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED, 1)
        self.digests[name] = file_digest(path)

    def _add_lines(self, name: str, values: Iterable[Any]) -> None:
        digest = hashlib.sha256()
        with self._archive.open(name, "w", force_zip64=True) as file:
            for value in values:
                line = json.dumps(value, default=repr).encode() + b"\n"
                digest.update(line)
                file.write(line)
        self.digests[name] = digest.hexdigest()

    def add_journal(self, connection: Connection) -> None:
        self._add_lines(JOURNAL, ([list(fields), digests] for fields, digests in entries_of(connection)))

    def add_rows(self, rows: Mapping[str, Iterable[Mapping[str, Any]]]) -> None:
        self._add_lines(ROWS, ([table, row] for table, table_rows in rows.items() for row in table_rows))


@contextmanager
def writing_zip(path: Path, kind: str, facts: Mapping[str, Any]) -> Iterator[ZipWriter]:
    """Yield a writer for a new zip, then add the manifest. `facts` go into it with the values they have by then."""
    with (
        atomic_write(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3, strict_timestamps=False) as archive,
    ):
        writer = ZipWriter(archive)
        yield writer
        manifest = {"format": FORMAT, "kind": kind, "shipmoor": __version__, **facts, "files": writer.digests}
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1, default=str))


def _is_outside_folder(name: str) -> bool:
    return bool(re.search(r"^/|[:\x00]", name)) or ".." in name.split("/")


def _named_entries(archive: zipfile.ZipFile) -> list[tuple[str, zipfile.ZipInfo]]:
    """Return the zip's files by name. A zip that was unpacked and zipped again may have them all inside one folder."""
    named = [(entry.filename.replace("\\", "/"), entry) for entry in archive.infolist()]
    files = [(name, entry) for name, entry in named if not name.endswith("/")]
    manifest_names = [name for name, _ in files if name == MANIFEST or name.endswith(f"/{MANIFEST}")]
    prefix = min(manifest_names, key=len, default=MANIFEST).removesuffix(MANIFEST)
    # macOS adds a folder of its own beside the one that it zips.
    return [
        (name.removeprefix(prefix), entry) for name, entry in files if not (prefix and name.startswith("__MACOSX/"))
    ]


class ZipReader:
    """Reads a zip, and reports its problems to `verdict`. `manifest` is empty if the zip is unsafe or has none."""

    def __init__(self, archive: zipfile.ZipFile, size: int, verdict: Verdict) -> None:
        self.archive, self.verdict = archive, verdict
        self.manifest: dict[str, Any] = {}
        self._entries = _named_entries(archive)
        self._by_name = dict(self._entries)
        for entry in archive.infolist():
            if _is_outside_folder(entry.orig_filename.replace("\\", "/")):
                verdict.report(f"“{entry.orig_filename[:100]}” is a path outside the folder.")
        unpacked_bytes = sum(entry.file_size for _, entry in self._entries)
        if unpacked_bytes > max(_ALWAYS_ALLOWED_BYTES, _MAX_EXPANSION_RATIO * size):
            verdict.report("It would unpack to far more than any file that shipmoor writes.")
        if verdict.ok:
            self._read_manifest()

    def _read_manifest(self) -> None:
        try:
            with self.archive.open(self._by_name[MANIFEST]) as file:
                manifest = json.loads(file.read(_MAX_MANIFEST_BYTES))
            is_newer = manifest["format"] > FORMAT
            is_complete = isinstance(manifest["files"], dict) and "kind" in manifest
        except (*ZIP_READ_ERRORS, KeyError, TypeError, AttributeError):
            is_complete = False
        if not is_complete:
            self.verdict.report(f"Its {MANIFEST} is missing or damaged.")
            return
        if is_newer:
            raise Refused("This zip was written by a newer shipmoor. Install that version to read it.")
        self.manifest = manifest

    def check_files(self) -> None:
        """Report the files that were added, changed or removed since the manifest was written."""
        listed = self.manifest["files"]
        seen: set[str] = set()
        for name, entry in self._entries:
            if name in seen or (name != MANIFEST and name not in listed):
                self.verdict.report(f"{name} was added.")
            elif name != MANIFEST and self._digest(entry) != listed[name]:
                self.verdict.report(f"{name} was changed or damaged.")
            seen.add(name)
        for name in listed.keys() - seen - {MANIFEST}:
            self.verdict.report(f"{name} is missing.")
        self.verdict.files = len(listed)

    def _digest(self, entry: zipfile.ZipInfo) -> str:
        try:
            with self.archive.open(entry) as file:
                return hashlib.file_digest(cast(BufferedIOBase, file), "sha256").hexdigest()
        except ZIP_READ_ERRORS:
            return "unreadable"

    def lines(self, name: str) -> Iterator[Any]:
        """Yield the values of a JSON Lines file in the zip."""
        with self.archive.open(self._by_name[name]) as file:
            while line := file.readline(_MAX_LINE_BYTES):
                yield json.loads(line)

    def unpack(self, name: str, path: Path) -> None:
        with self.archive.open(self._by_name[name]) as source, atomic_write(path) as target:
            shutil.copyfileobj(source, target)


@contextmanager
def reading_zip(source: Path | IO[bytes], verdict: Verdict) -> Iterator[ZipReader | None]:
    """Yield a reader for a zip whose files have been checked against its manifest.

    Yield None if it is not a zip with a manifest. Either way, any problems are reported to `verdict`.
    """
    try:
        size = source.stat().st_size if isinstance(source, Path) else source.seek(0, SEEK_END)
        archive = zipfile.ZipFile(source)
    except ZIP_READ_ERRORS:
        verdict.report("It is not a zip file, or it is damaged.")
        yield None
        return
    with archive:
        reader = ZipReader(archive, size, verdict)
        if reader.manifest:
            reader.check_files()
        yield reader if reader.manifest else None


def _check_proof(reader: ZipReader, seal: str | None) -> None:
    """Check that the journal ends in the zip's seal, each row matches the journal, and each attachment its row."""
    verdict, manifest = reader.verdict, reader.manifest
    rows = {(table, row["id"]): row for table, row in reader.lines(ROWS)}
    journalled = {}

    def entries() -> Iterator[tuple[Any, Any]]:
        """Yield the journal's entries, and collect the latest digest of each row in the zip on the way."""
        for fields, digests in reader.lines(JOURNAL):
            for table, row_id, digest in digests:
                if (table, row_id) in rows:
                    journalled[table, row_id] = digest
            yield fields, digests

    check_chain(entries(), verdict, parse_seal(seal) if seal else None)
    if verdict.seal != manifest["seal"]:
        verdict.report("Its journal does not end in its seal.")
    for (table, row_id), row in rows.items():
        if journalled.get((table, row_id)) != journal.row_digest(row):
            verdict.report(f"{table.capitalize()} {row_id} is not as the journal has it.")
    verdict.rows = len(rows)
    file_digests = set(manifest["files"].values())
    for (table, _), row in rows.items():
        if table == "attachment" and row["sha256"] not in file_digests:
            verdict.report(f"The attachment “{row['name']}” is missing, or is not the file that was journalled.")
    for problem in manifest.get("problems", ()):
        verdict.report(f"Already when it was made: {problem}")


def verify_pack(source: Path | IO[bytes], seal: str | None = None) -> Verdict:
    """Verify a survey pack or an archive on its own, without the ship's database."""
    verdict = Verdict()
    if seal:
        parse_seal(seal)  # refuse a mistyped seal before reading the zip
    with reading_zip(source, verdict) as reader:
        if reader and reader.manifest["kind"] == "backup":
            raise Refused("This is a backup, not a survey pack. “shipmoor restore --dry-run” checks a backup.")
        if reader and verdict.ok:
            try:
                _check_proof(reader, seal)
            except (*ZIP_READ_ERRORS, KeyError, TypeError, AttributeError):
                verdict.report("Its journal or rows are missing or damaged.")
    return verdict


def manifest_of(path: Path) -> dict[str, Any]:
    """Return a zip's manifest without checking its files, or an empty dict if it cannot be read."""
    try:
        with zipfile.ZipFile(path) as archive:
            return ZipReader(archive, path.stat().st_size, Verdict()).manifest
    except (*ZIP_READ_ERRORS, Refused):
        return {}

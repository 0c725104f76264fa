"""Zips that carry a manifest of digests: survey packs, archives and backups. docs/formats.md gives the form."""

import hashlib
import json
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path
from typing import IO, Any, cast

from sqlalchemy import Connection

from shipmoor import __version__
from shipmoor.errors import Refused
from shipmoor.store import journal
from shipmoor.store.files import file_digest, replacing
from shipmoor.store.verification import Verdict, check_chain, entries_of, parse_seal

FORMAT = 1
ARCHIVES = "archives"
MANIFEST, JOURNAL, ROWS = "manifest.json", "proof/journal.jsonl", "proof/rows.jsonl"
_GREATEST_MANIFEST, _LONGEST_LINE = 64 * 1024 * 1024, 64 * 1024 * 1024
_GREATEST_EXPANSION, _ANY_EXPANSION_UNDER = 200, 256 * 1024 * 1024
# What the zipfile module raises for a damaged, encrypted or foreign entry.
UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError, ValueError)


class ZipWriter:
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
        self._add_lines(ROWS, ([table, row] for table, listed in rows.items() for row in listed))


@contextmanager
def writing_zip(path: Path, kind: str, facts: Mapping[str, Any]) -> Iterator[ZipWriter]:
    """`facts` go into the manifest as they stand at the end."""
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3, strict_timestamps=False) as archive,
    ):
        writer = ZipWriter(archive)
        yield writer
        manifest = {"format": FORMAT, "kind": kind, "shipmoor": __version__, **facts, "files": writer.digests}
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1, default=str))


def _leads_outside(name: str) -> bool:
    return bool(re.search(r"^/|[\\:\x00]", name)) or ".." in name.split("/")


class ZipReader:
    def __init__(self, archive: zipfile.ZipFile, size: int, verdict: Verdict) -> None:
        self.archive, self.verdict = archive, verdict
        self.manifest: dict[str, Any] = {}
        self._entries = [each for each in archive.infolist() if not each.is_dir()]
        for each in archive.infolist():
            if _leads_outside(each.orig_filename):
                verdict.report(f"“{each.orig_filename[:100]}” is a path outside the folder.")
        if sum(each.file_size for each in self._entries) > max(_ANY_EXPANSION_UNDER, _GREATEST_EXPANSION * size):
            verdict.report("It would unpack to far more than any file that shipmoor writes.")
        if verdict.ok:
            self._read_manifest()

    def _read_manifest(self) -> None:
        try:
            with self.archive.open(MANIFEST) as file:
                manifest = json.loads(file.read(_GREATEST_MANIFEST))
            newer, _ = manifest["format"] > FORMAT, (manifest["files"].items(), manifest["kind"])
        except (*UNREADABLE, KeyError, TypeError, AttributeError):
            self.verdict.report(f"Its {MANIFEST} is missing or damaged.")
            return
        if newer:
            raise Refused("This zip was written by a newer shipmoor. Install that version to read it.")
        self.manifest = manifest

    def check_files(self) -> None:
        listed, seen = self.manifest["files"], {MANIFEST: 0}
        for each in self._entries:
            seen[each.filename] = seen.get(each.filename, 0) + 1
            if seen[each.filename] > 1 or (each.filename != MANIFEST and each.filename not in listed):
                self.verdict.report(f"{each.filename} was added.")
            elif each.filename != MANIFEST and self._digest(each) != listed[each.filename]:
                self.verdict.report(f"{each.filename} was changed or damaged.")
        for name in listed.keys() - seen.keys():
            self.verdict.report(f"{name} is missing.")
        self.verdict.files = len(listed)

    def _digest(self, entry: zipfile.ZipInfo) -> str:
        try:
            with self.archive.open(entry) as file:
                return hashlib.file_digest(cast(BufferedIOBase, file), "sha256").hexdigest()
        except UNREADABLE:
            return "unreadable"

    def lines(self, name: str) -> Iterator[Any]:
        with self.archive.open(name) as file:
            while line := file.readline(_LONGEST_LINE):
                yield json.loads(line)

    def unpack(self, name: str, path: Path) -> None:
        with self.archive.open(name) as source, replacing(path) as target:
            shutil.copyfileobj(source, target)


@contextmanager
def reading_zip(source: Path | IO[bytes], verdict: Verdict) -> Iterator[ZipReader | None]:
    """None, with the cause in `verdict`, unless it is a zip with a manifest.

    Its files have been checked against that.
    """
    try:
        size = source.stat().st_size if isinstance(source, Path) else source.seek(0, 2)
        archive = zipfile.ZipFile(source)
    except UNREADABLE:
        verdict.report("It is not a zip file, or it is damaged.")
        yield None
        return
    with archive:
        reader = ZipReader(archive, size, verdict)
        if reader.manifest:
            reader.check_files()
        yield reader if reader.manifest else None


def _check_proof(reader: ZipReader, seal: str | None) -> None:
    """The journal must end in the zip's seal; each row must be the journal's; each attachment must be its row's."""
    verdict, manifest = reader.verdict, reader.manifest
    rows = {(table, row["id"]): row for table, row in reader.lines(ROWS)}
    journalled = {}

    def entries() -> Iterator[tuple[Any, Any]]:
        for fields, digests in reader.lines(JOURNAL):
            journalled.update({(table, key): digest for table, key, digest in digests if (table, key) in rows})
            yield fields, digests

    check_chain(entries(), verdict, parse_seal(seal) if seal else None)
    if verdict.seal != manifest["seal"]:
        verdict.report("Its journal does not end in its seal.")
    for (table, key), row in rows.items():
        if journalled.get((table, key)) != journal.row_digest(row):
            verdict.report(f"{table.capitalize()} {key} is not as the journal has it.")
    verdict.rows, digests = len(rows), set(manifest["files"].values())
    for (table, _), row in rows.items():
        if table == "attachment" and row["sha256"] not in digests:
            verdict.report(f"The attachment “{row['name']}” is missing, or is not the file that was journalled.")
    for problem in manifest.get("problems", ()):
        verdict.report(f"Already when it was made: {problem}")


def verify_pack(source: Path | IO[bytes], seal: str | None = None) -> Verdict:
    """A survey pack or an archive, on its own."""
    verdict = Verdict()
    if seal:
        parse_seal(seal)
    with reading_zip(source, verdict) as reader:
        if reader and reader.manifest["kind"] == "backup":
            raise Refused("This is a backup, not a survey pack. “shipmoor restore --dry-run” checks a backup.")
        if reader and verdict.ok:
            try:
                _check_proof(reader, seal)
            except (*UNREADABLE, KeyError, TypeError, AttributeError):
                verdict.report("Its journal or rows are missing or damaged.")
    return verdict


def manifest_of(path: Path) -> dict[str, Any]:
    """Without checking the files. Empty if it cannot be read."""
    try:
        with zipfile.ZipFile(path) as archive:
            return ZipReader(archive, path.stat().st_size, Verdict()).manifest
    except (*UNREADABLE, Refused):
        return {}

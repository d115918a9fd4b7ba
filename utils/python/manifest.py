# SPDX-License-Identifier: GPL-2.0-only
"""Writes files into a user's folder, and replaces or removes only those that we wrote there.

The folder's manifest lists those: after a title, each line has a writer, a checksum and a name,
with tabs between them. helper/compare/overlay-manifest.cc keeps the same list.
"""

import contextlib
import fcntl
import os
import zlib
from pathlib import Path
from typing import Callable, Iterable, Iterator, NamedTuple, Optional

from results import BadInput

NAME = ".art-overlay-files"
TITLE = "# art-overlay wrote these files, and may replace them"
# Stands for the checksum of a file that is still being written.
GROWING = "*"


class Entry(NamedTuple):
    writer: str
    checksum: str
    name: str


def checksum(content: bytes) -> str:
    return f"{zlib.crc32(content):08x}"


def read_plain(folder: Path, name: str) -> Optional[bytes]:
    """The content of a regular file inside a folder, if no symbolic link leads to it."""
    path = folder.resolve() / name
    inside = not os.path.isabs(name) and os.path.realpath(path) == str(path)
    return path.read_bytes() if inside and path.is_file() else None


class Output:
    """The files of one writer in one folder. Each method raises BadInput before it changes
    anything, if a file is in the way that is not ours."""

    def __init__(self, folder: Path, writer: str,
                 recognises: Callable[[str, bytes], bool] = lambda name, content: False):
        """The function knows, by name and content, the files of releases without a manifest."""
        self.folder = folder
        self.writer = writer
        self.recognises = recognises

    def names(self) -> set[str]:
        return {entry.name for entry in self._read() if entry.writer == self.writer}

    def check(self, names: Iterable[str]) -> None:
        entries = self._read()
        for name in sorted(names):
            path = self.folder / name
            if path.parent != self.folder and (path.parent.is_symlink() or path.parent.is_file()):
                raise BadInput(f"{path.parent} is a link or a file, where a folder is needed; "
                               "move it away, or give another --out")
            if not os.path.lexists(path):
                continue
            sums = {entry.checksum for entry in entries if entry.name == name}
            content = read_plain(self.folder, name)
            if content is None or not (sums & {checksum(content), GROWING} if sums
                                       else self.recognises(name, content)):
                cause = ("has been changed since it was written" if sums
                         else "is not known to be from an earlier run")
                raise BadInput(f"{path} {cause}; move it away, or give another --out")

    def write(self, files: dict[str, bytes], remove: Iterable[str] = ()) -> None:
        names = {*files, *remove}
        with self._lock():
            self.check(names)
            new = [Entry(self.writer, checksum(content), name) for name, content in files.items()]
            old = self._read()
            # With both the old and the new files listed, a later run can clear up after a crash.
            self._save(old + new)
            for name, content in files.items():
                self._put(name, content)
            for path in (self.folder / name for name in names - set(files)):
                path.unlink(missing_ok=True)
                if path.parent != self.folder and path.parent.is_dir() and not any(
                        path.parent.iterdir()):
                    path.parent.rmdir()
            self._save([entry for entry in old if entry.name not in names] + new)

    def begin(self, name: str) -> Path:
        """Makes an empty file for another process to write. Call end() when that has done."""
        self.write({name: b""})
        self._enter(name, GROWING)
        return self.folder / name

    def end(self, name: str) -> None:
        self._enter(name, checksum(read_plain(self.folder, name) or b""))

    def _enter(self, name: str, value: str) -> None:
        with self._lock():
            self._save([entry for entry in self._read() if entry.name != name]
                       + [Entry(self.writer, value, name)])

    @contextlib.contextmanager
    def _lock(self) -> Iterator[None]:
        self.folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(self.folder, os.O_RDONLY)
        try:
            with contextlib.suppress(OSError):  # Some network file systems have no locks.
                fcntl.flock(descriptor, fcntl.LOCK_EX)
            yield
        finally:
            os.close(descriptor)

    def _read(self) -> list[Entry]:
        if not os.path.lexists(self.folder / NAME):
            return []
        title, *lines = os.fsdecode(read_plain(self.folder, NAME) or b"").rstrip("\n").split("\n")
        if title != TITLE or any(line.count("\t") != 2 for line in lines):
            raise BadInput(f"{self.folder / NAME} is damaged; "
                           "move it away, with the files it lists")
        return [Entry(*line.split("\t")) for line in lines]

    def _save(self, entries: list[Entry]) -> None:
        self._put(NAME, os.fsencode("\n".join([TITLE, *map("\t".join, entries), ""])))

    def _put(self, name: str, content: bytes) -> None:
        """A reader finds the old file or the new one, and never half of one."""
        (self.folder / name).parent.mkdir(exist_ok=True)
        draft = self.folder / f"{NAME}.{os.getpid()}"
        try:
            draft.write_bytes(content)
            draft.replace(self.folder / name)
        finally:
            draft.unlink(missing_ok=True)

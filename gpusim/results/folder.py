"""What this process has read of an output folder, so that nothing is read twice unless it has changed."""

import collections
import functools
import logging
import math
from collections.abc import Iterable
from pathlib import Path

from gpusim.results.points import Curve
from gpusim.results.records import NewerFormatError, parse_record
from gpusim.results.rows import Row
from gpusim.support import text
from gpusim.support.checks import InputError

MAX_FILE_BYTES = 2**27
Version = tuple[int, ...] | None

log = logging.getLogger(__name__)


def version_of(path: Path) -> Version:
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


class Records:
    """The files in counts/. Each look-up checks the files that it returns, and no others."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._listed: Version = None
        self._read: dict[str, tuple[Version, Row | None]] = {}
        self._names: dict[Curve, dict[float, set[str]]] = collections.defaultdict(dict)

    def get(self, name: str) -> Row | None:
        path = self.folder / name
        if (version := version_of(path)) is None:
            self._read.pop(name, None)
            return None
        if name not in self._read or self._read[name][0] != version:
            try:
                row = parse_record(text.read_bytes(path, MAX_FILE_BYTES), path)
                curve = row.point.curve.with_digest("")
                self._names[curve].setdefault(row.point.value, set()).add(name)
            except NewerFormatError:
                raise
            except InputError as error:
                log.warning("%s Skipping it.", error)
                row = None
            self._read[name] = version, row
        return self._read[name][1]

    def _list(self) -> list[str]:
        names = [path.name for path in self.folder.iterdir()] if self.folder.is_dir() else []
        return sorted(name for name in names if name.startswith("p") and name.endswith(".json"))

    def notice_new_files(self) -> None:
        if (version := version_of(self.folder)) != self._listed:
            for name in self._list():
                if name not in self._read:
                    self.get(name)
            self._listed = version

    def wrote(self, name: str, before: Version) -> None:
        """`before` is the folder's version just before: our own file is no reason to list it again."""
        self.get(name)
        if before == self._listed:
            self._listed = version_of(self.folder)

    def all(self) -> list[Row]:
        return [row for name in self._list() if (row := self.get(name))]

    def of(self, curve: Curve, values: Iterable[float] | None) -> list[Row]:
        """Under any digest."""
        self.notice_new_files()
        by_value = self._names.get(curve.with_digest(""), {})
        names = [
            name for value in (by_value if values is None else values) for name in by_value.get(value, ())
        ]
        return [row for name in sorted(names) if (row := self.get(name))]


class Table:
    """results.csv."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.due = -math.inf
        """When, by the monotonic clock, a save should next bring it up to date."""
        self.refused = False
        self._hold([], None)

    def _hold(self, rows: list[Row], version: Version) -> None:
        self._version, self._rows = version, rows
        self._by_curve: dict[Curve, dict[float, list[Row]]] = collections.defaultdict(dict)
        for row in rows:
            self._by_curve[row.point.curve.with_digest("")].setdefault(row.point.value, []).append(row)

    def all(self) -> list[Row]:
        if (version := version_of(self.path)) != self._version:
            self._hold(self._parse() if version else [], version)
        return self._rows

    def _parse(self) -> list[Row]:
        from gpusim.results.readers import parse_results  # which a new folder does without

        try:
            content = text.read_bytes(self.path, MAX_FILE_BYTES)
        except InputError as error:
            if self.path.is_file() and self.path.stat().st_size > MAX_FILE_BYTES:
                raise
            log.warning("%s Going by counts/ alone.", error)
            return []
        try:
            decoded = text.decode(content, self.path)
            return parse_results(decoded, self.path) if decoded.strip() else []
        except NewerFormatError:
            raise
        except InputError as error:
            raise InputError(f"{error} Mend that file or move it away; the counts in counts/ stay.") from None

    def of(self, curve: Curve, values: Iterable[float] | None) -> list[Row]:
        """Under any digest."""
        self.all()
        by_value = self._by_curve.get(curve.with_digest(""), {})
        return [row for value in (by_value if values is None else values) for row in by_value.get(value, ())]


@functools.lru_cache(16)
def contents(folder: Path) -> tuple[Records, Table]:
    """Shared by the jobs that a sweep runs in one process. `folder` is absolute."""
    return Records(folder / "counts"), Table(folder / "results.csv")

"""An output folder that any number of jobs write to, and that any of them may be killed over.

Every file is replaced whole. A job writes only its own records in counts/, and results.csv is made from all
of them, so nothing waits for the end of a sweep.
"""

import contextlib
import errno
import functools
import hashlib
import logging
from collections.abc import Iterator
from pathlib import Path

import filelock

from gpusim.results.csv_reader import NewerFormatError, parse_results
from gpusim.results.csv_writer import COLUMNS, write_results
from gpusim.results.records import read_record, record_name, write_record
from gpusim.results.rows import Part, Point, Row, merge
from gpusim.support import files, text
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)

MAX_FILE_BYTES = 2**27
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


@functools.cache
def _warn_of_damage(path: Path) -> None:
    log.warning("Skipping %s, which is damaged.", path)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.table = folder / "results.csv"
        self._records = folder / "counts"

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Where the file system has no locks, results.csv can lag behind counts/ until the next write."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as stack:
            try:
                stack.enter_context(filelock.FileLock(self.folder / ".lock", timeout=60))
            except (NotImplementedError, filelock.Timeout):
                pass
            except OSError as error:
                if error.errno not in _NO_LOCKS:
                    raise
            yield

    def _recorded(self) -> Iterator[Row]:
        for path in sorted(self._records.glob("p*.json")):
            if row := read_record(path):
                yield row
            else:
                _warn_of_damage(path)

    def _tabulated(self) -> list[Row]:
        if not self.table.exists():
            return []
        try:
            content = text.decode(text.read_bytes(self.table, MAX_FILE_BYTES), self.table)
            return parse_results(content, self.table) if content.strip() else []
        except NewerFormatError:
            raise
        except InputError as error:
            raise InputError(f"{error} Mend that file or move it away; the counts in counts/ stay.") from None

    def rows(self) -> list[Row]:
        """All that the folder holds, even if only results.csv or only counts/ was kept."""
        return merge([*self._recorded(), *self._tabulated()])

    def save(self, point: Point, part: Part) -> None:
        path = self._records / record_name(point, part.seed, part.shard)
        with self.locked():
            known = read_record(path) if path.exists() else None
            if part.counts.frames > (known.counts.frames if known else 0):
                write_record(path, point, part)
            self.tabulate()

    def _keep_edits(self) -> None:
        """A table that was saved by another program may hold notes that ours would drop."""
        content = self.table.read_bytes() if self.table.exists() else b""
        if content.strip() and not content.startswith(",".join(COLUMNS).encode() + b"\n"):
            files.replace(
                self.folder / f"results-edited-{hashlib.sha256(content).hexdigest()[:8]}.csv", content
            )

    def tabulate(self) -> list[Row]:
        """Brings results.csv up to date. The caller holds the lock."""
        rows = self.rows()
        if rows:
            self._keep_edits()
            write_results(self.table, rows)
        return rows

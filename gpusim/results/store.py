"""An output folder that any number of jobs write to, and that any of them may be killed over.

Every file is replaced whole. A job writes only its own records in counts/, at a cost that does not grow with
the folder. results.csv is made from all of them, now and then and by `tabulate`.
"""

import contextlib
import hashlib
import logging
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from gpusim.results.csv_writer import FORMAT_1_COLUMNS, as_table, write_results
from gpusim.results.folder import contents, version_of
from gpusim.results.format_1 import with_inferred_digests
from gpusim.results.points import Curve, Point
from gpusim.results.records import write_record
from gpusim.results.rows import Part, Row, certainty, merge
from gpusim.support import files

log = logging.getLogger(__name__)

_TABLE_SECONDS = 3.0
_TABLE_SHARE = 0.02
"""The most of a run's time that goes into results.csv."""


def _first_columns(point: Point) -> tuple[object, ...]:
    settings = point.curve.settings
    return *(settings[name] for name in FORMAT_1_COLUMNS[:8]), point.on("ebn0_db")


def _has_locks(folder: Path) -> bool:
    """Without flock, filelock takes the file's existence for the lock, and would wait on one left by a kill."""
    if sys.platform != "win32":
        import fcntl

        try:
            with tempfile.TemporaryFile(dir=folder, prefix=".") as probe:
                fcntl.flock(probe.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.table = folder / "results.csv"
        self._records, self._table = contents(folder.absolute())
        self._holding = False

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Keeps other jobs out, where the file system has locks that end with their process. It may be nested."""
        import filelock  # slow to import, and no frame should wait for it

        with contextlib.ExitStack() as stack:
            if not self._holding:
                self.folder.mkdir(parents=True, exist_ok=True)
                if _has_locks(self.folder):
                    with contextlib.suppress(filelock.Timeout):
                        stack.enter_context(filelock.FileLock(self.folder / ".lock", timeout=60))
                self._holding = True
                stack.callback(setattr, self, "_holding", False)
            yield

    def check(self) -> None:
        """Raises InputError if the folder cannot be resumed. Asking again is cheap."""
        self._records.notice_new_files()
        self._table.all()

    def rows(self, curve: Curve | None = None, values: Collection[float] | None = None) -> list[Row]:
        """All that the folder holds, even if only results.csv or only counts/ was kept; or, cheaply, one
        curve's rows, or those of them at `values`."""
        if curve:
            return [row for row in self._namesakes(curve, values) if row.point.curve == curve]
        rows = merge(with_inferred_digests([*self._records.all(), *self._table.all()], self.folder))
        # A table that was cut short of its ids repeats the records. `_keep_edits` keeps it.
        identified = {_first_columns(row.point) for row in rows if row.point.point_id}
        return [row for row in rows if row.point.point_id or _first_columns(row.point) not in identified]

    def _namesakes(self, curve: Curve, values: Collection[float] | None) -> list[Row]:
        """The rows of these settings under any digest."""
        found = [*self._records.of(curve, values), *self._table.of(curve, values)]
        return merge(row for row in found if row.point.point_id)

    def resume(self, point: Point) -> Row:
        """The point's parts so far, perhaps none.

        Parts of the same id under another digest, or under none, are the same frames of the same code. They
        become this curve's too, and its records take the point's notes.
        """
        same = [
            row for row in self._namesakes(point.curve, [point.value]) if row.point.point_id == point.point_id
        ]
        (row,) = merge([Row(point, ()), *(Row(point, each.parts) for each in same)])
        if same and not any(e == row and point.notes.items() <= e.point.notes.items() for e in same):
            for part in row.parts:
                self.save(point, part)
        return row

    def claim(self, curve: Curve, point_at: Callable[[float], Point]) -> None:
        """Gives `curve` all rows of format 1 that prove to be its own, since `point_at` their Eb/N0 has their id."""
        if curve.digest:
            unclaimed = [r.point for r in self._namesakes(curve, None) if certainty(r.point.curve.digest) < 2]
            for value in sorted({point.value for point in unclaimed}):
                self.resume(point_at(value))

    def _name(self, point: Point, part: str) -> str:
        """Two digests can have a point in common. The second then has its records under other names."""
        usual = f"{point.point_id}{part}.json"
        own = f"{point.point_id}{part}-{hashlib.sha256(point.curve.digest.encode()).hexdigest()[:8]}.json"
        if point.curve.digest and self._records.get(own):
            return own
        holder = self._records.get(usual)
        taken = holder and holder.point.curve != point.curve and certainty(holder.point.curve.digest) == 2
        return own if taken else usual

    def save(self, point: Point, part: Part) -> None:
        """Keeps the longer of `part` and the one of its seed and shard that is there."""
        if not part.counts.frames:
            return
        with self.locked():
            name = self._name(point, f"-seed{part.seed}-shard{part.shard.index}of{part.shard.count}")
            if known := self._records.get(name):
                part = max(known.parts[0], part, key=lambda each: each.counts.frames)
                point = point.noting(**{**known.point.notes, **point.notes})
            if not known or known != Row(point, (part,)) or known.point.notes != point.notes:
                before = version_of(self._records.folder)
                write_record(self._records.folder / name, point, part)
                self._records.wrote(name, before)
            if time.monotonic() >= self._table.due or not (self._table.refused or self.table.exists()):
                self.tabulate()

    def _keep_edits(self) -> None:
        """A table that was saved by another program may hold notes that ours would drop."""
        content = self.table.read_bytes() if self.table.exists() else b""
        ours = (
            ",".join(names).encode() + b"\n" for names in (FORMAT_1_COLUMNS, as_table(self._table.all())[0])
        )
        if content.strip() and not content.startswith(tuple(ours)):
            name = f"results-edited-{hashlib.sha256(content).hexdigest()[:8]}.csv"
            files.replace(self.folder / name, content)

    def tabulate(self) -> list[Row]:
        """Brings results.csv up to date, and returns its rows. Call it at the end of a run."""
        with self.locked():
            started = time.thread_time()
            written: list[Row] = []
            # Where there are no locks, another job may save, and write a newer table, before ours is in place.
            for _ in range(3):
                if (rows := self.rows()) == written or not self._write(rows):
                    break
                written = rows
            pause = max(_TABLE_SECONDS, (time.thread_time() - started) / _TABLE_SHARE)
            self._table.due = time.monotonic() + pause
        return rows

    def _write(self, rows: list[Row]) -> bool:
        try:
            self._keep_edits()
            write_results(self.table, rows)
        except OSError as error:
            if not self._table.refused:
                log.warning(
                    "Cannot replace %s (%s); is it open in another program? counts/ holds all results, and "
                    "the next run there brings the table up to date.",
                    self.table,
                    error.strerror,
                )
            self._table.refused = True
            return False
        self._table.refused = False
        return True

"""Which entries of a file form a curve. Ours say so themselves; in other tables the columns and the order do."""

import collections
import dataclasses
import hashlib
import itertools
import logging
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from gpusim.results.points import AXES, Curve, Point
from gpusim.results.readers.cells import Cells
from gpusim.results.readers.columns import OWN, Entry, is_outcome, rate_columns
from gpusim.results.records import FORMAT_VERSION, NewerFormatError
from gpusim.results.rows import Row
from gpusim.support.checks import InputError
from gpusim.support.text import parse_count

log = logging.getLogger(__name__)


class _Read(NamedTuple):
    entry: Entry
    row: Row

    @property
    def family(self) -> tuple[int, Curve]:
        return self.entry.run, self.row.point.curve

    @property
    def spot(self) -> tuple[float, str, str]:
        """Rows of different seeds add up, and so repeat nothing."""
        return self.row.point.value, self.row.point.estimator, self.entry.cells.get("seed", "")


def _standard(entry: Entry) -> Iterator[Entry]:
    """With the vague names settled, and one entry for each curve of a table that has them side by side."""
    cells = dict(entry.cells)
    if "errors" in cells:
        cells.setdefault("frame_errors", cells.pop("errors"))
    if not {"ebn0_db", "esn0_db"} & cells.keys() and "snr" in cells:
        cells["ebn0_db"] = cells.pop("snr")
    if {"bler", "ber", "frame_errors"} & cells.keys():
        yield entry._replace(cells=cells)
        return
    curves: dict[str, dict[str, str]] = collections.defaultdict(dict)
    for column, (rate, name) in rate_columns(cells).items():
        if Cells(cells).has(column):
            curves[name][rate] = cells[column]
    for name, rates in curves.items():
        yield entry._replace(cells=cells | rates | {"options": f"{cells.get('options', '')} {name}".strip()})


def _read(entry: Entry, path: Path) -> _Read:
    # Rows that name no constructor are a curve of their own, under the file's name.
    cells = Cells({"constructor": f"{path.absolute().parent.name}/{path.name}", **entry.cells})
    try:
        version = cells.value("format_version", parse_count, FORMAT_VERSION)
        if version <= FORMAT_VERSION:
            return _Read(entry, cells.row())
    except InputError as error:
        raise InputError(f"{path}, {entry.place}: {error}") from None
    raise NewerFormatError(path, version)


def _is_setting(name: str, reads: Sequence[_Read]) -> bool:
    """A setting stays the same from point to point; what follows the SNR has a new value at each."""
    cells = [read.entry.cells.get(name, "").strip() for read in reads]
    values, spans = collections.defaultdict(set), collections.defaultdict(set)
    for read, cell in zip(reads, cells, strict=True):
        values[read.family].add(cell)
        spans[read.family, cell].add(read.row.point.value)
    if name in ("r", "rate", "code_rate") and all(read.row.point.curve.info_bits for read in reads):
        return any(len(each) > 1 for each in values.values())  # else N and K have said it
    if (
        not any(re.search(r"\d", cell) for cell in cells)
        or len({read.row.point.value for read in reads}) == 1
    ):
        return True
    lasting = sum(len(spans[read.family, cell]) > 1 for read, cell in zip(reads, cells, strict=True))
    return 2 * lasting > len(reads) or all(len(each) == 1 for each in values.values())


def _with_settings(reads: Sequence[_Read], path: Path) -> Iterator[_Read]:
    said = {name for read in reads for name in read.entry.cells.get("more_settings", "").split()}
    names = dict.fromkeys(name for read in reads for name in read.entry.cells)
    numeric = {name for read in reads for name, cell in read.entry.cells.items() if re.search(r"\d", cell)}
    unknown = [name for name in names if name not in (*OWN, *said) and not is_outcome(name, name in numeric)]
    settings = [name for name in unknown if _is_setting(name, reads)]
    if passed := [name for name in unknown if name not in (*settings, "r", "rate", "code_rate")]:
        log.info("%s: %s changes from point to point, and is taken for no setting.", path, ", ".join(passed))
    for entry, row in reads:
        more = {name: Cells(entry.cells).text(name) for name in settings}
        curve = Curve.of(row.point.curve.settings | more, row.point.curve.digest)
        yield _Read(entry, Row(dataclasses.replace(row.point, curve=curve), row.parts))


def _sweeps(reads: list[_Read], path: Path) -> list[list[Row]]:
    """Rows that no column tells apart: one curve, unless a point comes twice. Then their places must tell."""
    if len({read.spot for read in reads}) == len(reads):
        return [[read.row for read in reads]]
    steps = [b.row.point.value - a.row.point.value for a, b in itertools.pairwise(reads)]
    direction = 1 if sum(step > 0 for step in steps) >= sum(step < 0 for step in steps) else -1
    seen: collections.Counter[object] = collections.Counter()
    in_order, sweeps, number = all(step * direction >= 0 for step in steps), collections.defaultdict(list), 0
    for read, step in zip(reads, [0, *steps], strict=True):
        if in_order:  # sorted by the axis: the first of each value, the second of each, and so on
            number = seen[read.spot]
            seen[read.spot] += 1
        else:  # one sweep after another
            number += step * direction < 0 or (number, read.spot) in seen
            seen[number, read.spot] += 1
        sweeps[number].append(read.row)
    contents = {
        repr([(r.point.value, r.parts, r.bler, r.ber) for r in rows]): rows for rows in sweeps.values()
    }
    if len(contents) > 1:
        first = {read.spot: read for read in reversed(reads)}
        again = next(read for read in reads if first[read.spot] is not read)
        log.warning(
            "%s, %s repeats %s=%g, and no column tells the rows apart. They are drawn as %d curves, by their "
            "order; a column such as `decoder`, or `seed` for counts to be added, would settle it.",
            *(path, again.entry.place, again.row.point.axis, again.row.point.value, len(contents)),
        )
    return list(contents.values())


def _identified(rows: list[Row], place: tuple[int, int], source: str) -> Iterator[Row]:
    """Under a digest of their numbers and place, so that only a copy of the same file merges with them."""
    content = repr([place, *((row.point.value, row.counts, row.bler, row.ber) for row in rows)])
    digest = hashlib.sha256(content.encode()).hexdigest()[:16]
    for row in rows:
        old = row.point
        new = Point.of(
            old.curve.with_digest(digest), old.value, digest, axis=old.axis, estimator=old.estimator
        )
        yield Row(new.noting(**{**old.notes, "source": source}), row.parts)


def rows_of(entries: Sequence[Entry], path: Path) -> list[Row]:
    if any("snr" in entry.cells and not entry.cells.keys() & AXES[:2] for entry in entries):
        log.info("%s: its SNR is read as Eb/N0 in dB; if it is Es/N0, name the column esn0_db.", path)
    reads = [_read(each, path) for entry in entries for each in _standard(entry)]
    for entry, row in reads:
        if not row.parts and all(map(Cells(entry.cells).has, ("frames", "frame_errors"))):
            log.warning(
                "%s, %s: the counts do not give the BLER beside them; such rows keep the BLER.",
                path,
                entry.place,
            )
            break
    rows = [read.row for read in reads if read.row.point.point_id]
    families = collections.defaultdict(list)
    for read in _with_settings([read for read in reads if not read.row.point.point_id], path):
        families[read.family].append(read)
    for (run, _), family in families.items():
        sweeps = _sweeps(family, path)
        # What names its constructor and seed is a results.csv that lost columns. It merges as one, and gets no
        # ids, so that it gives way to the records that it was made from.
        cut = not run and {"constructor", "seed"} <= family[0].entry.cells.keys()
        for number, sweep in enumerate(sweeps, start=1):
            if cut:
                rows += (Row(r.point.under(f"part{number}"), r.parts) if sweeps[1:] else r for r in sweep)
            else:
                rows += _identified(
                    sweep, (run, number), f"{path}/part {number}" if sweeps[1:] else str(path)
                )
    return rows
